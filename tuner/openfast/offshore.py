"""What OpenFAST is given offshore: the waves, the floater's mean offset, and the foundation's outputs."""

import math
import re
from pathlib import Path
from typing import Any

from tuner.case.case import Case
from tuner.openfast.deck import Deck
from windtuner_sim.environment.waves import sea
from windtuner_sim.environment.waves.loads import heading_weights, wave_loads
from windtuner_sim.files.deck.key_map import PLATFORM
from windtuner_sim.files.text import read_text
from windtuner_sim.kernel import channels
from windtuner_sim.run.scenario import Scenario
from windtuner_sim.turbine.data import Turbine

_FROM_A_FILE = 5  # WaveMod
_MAP = 1  # CompMooring
# From the title of MoorDyn's or SubDyn's channels to their end.
_CHANNELS = re.compile(
    r"^([ \t]*-{3}[^\n]*(?:OUTPUTS|OutList)[^\n]*\n)(?:(?![ \t\"]*(?:END|-{3}))[^\n]*\n)*",
    re.MULTILINE | re.IGNORECASE,
)
_MAP_LINE = re.compile(
    r"^([ \t]*\d+[ \t]+[A-Za-z]\S*[ \t]+#?[\d.]\S*[ \t]+\d+[ \t]+\d+)(?![ \t]*[-+#\d.])[^\n]*", re.MULTILINE
)


def mean_offset(case: Case, scenario: Scenario, wind: float, speed: float, pitch: float) -> dict[str, float]:
    """Return ElastoDyn's initial displacements of a floater at an operating point."""
    model = case.model
    if not (model.offshore and model.turbine.platform):
        return {}
    offset = model.offshore.coordinates.base @ model.mean_position(
        wind, speed, pitch, wave_loads(model, scenario.sea).drift
    )
    return {
        key: round(math.degrees(x) if i >= 3 else x, 3) + 0.0
        for i, (key, x) in enumerate(zip(PLATFORM.values(), offset.tolist(), strict=True))
    }


def without_drift(turbine: Turbine, heading: float) -> dict[str, int]:
    """Return HydroDyn's keys that turn the drift loads off, if the model has none at this heading [rad]."""
    platform = turbine.platform
    if not platform or (platform.drift and heading_weights(platform.drift.headings_deg, heading) is not None):
        return {}
    return dict.fromkeys(("MnDrift", "NewmanApp", "DiffQTF", "SumQTF"), 0)


def wave_keys(waves: sea.Sea, root_name: str) -> dict[str, Any]:
    """Return the keys that make OpenFAST read these waves from `root_name`.Elev."""
    values, step = waves.elevation()
    return {
        **{"WaveMod": _FROM_A_FILE, "WvKinFile": root_name, "WaveTMax": len(values) * step, "WaveDT": step},
        **{"WvLowCOff": sea.LOWEST, "WvHiCOff": sea.HIGHEST, "WaveDirMod": 0},
        "WaveDir": round(180 - (180 - math.degrees(waves.direction)) % 360, 6),
    }


def _with_channels(deck: Deck, key: str, names: list[str]) -> dict[Path, bytes]:
    path = deck.main.file(key)
    text, count = _CHANNELS.subn(
        lambda match: match[1] + "".join(f"{name}\n" for name in names), read_text(path), count=1
    )
    if not count:
        deck.main.refuse(key, "and that file has no section of output channels. Add one")
    return {path: re.sub(r"(?m)^[ \t]*\d(?=[ \t]+OutSwtch)", "2", text).encode()}


def with_outputs(deck: Deck, turbine: Turbine) -> dict[Path, bytes]:
    """Return the file of SubDyn or of the mooring, changed so that OpenFAST writes what the metrics need."""
    if turbine.monopile:
        return _with_channels(
            deck,
            "SubFile",
            [name for name, channel in channels.WRITTEN.items() if channel.source == channels.SUBDYN],
        )
    if not (turbine.platform and turbine.platform.lines and deck.main.integer("CompMooring", 0)):
        return {}
    if deck.main.integer("CompMooring") == _MAP:
        path = deck.main.file("MooringFile")
        return {path: _MAP_LINE.sub(r"\1  tension_fair", read_text(path)).encode()}
    return _with_channels(
        deck, "MooringFile", [f"FairTen{line + 1}" for line in range(len(turbine.platform.lines))]
    )
