"""What OpenFAST is given offshore: the waves, the floater's mean offset, and the foundation's outputs."""

import math
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from tuner.case.case import Case
from tuner.openfast.deck import Deck
from windtuner_sim.common.errors import InputError
from windtuner_sim.common.series import TimeSeries
from windtuner_sim.environment.waves import sea
from windtuner_sim.environment.waves.loads import heading_weights, wave_loads
from windtuner_sim.files.deck.key_map import PLATFORM
from windtuner_sim.files.deck.offshore.moorings import fairlead_channels
from windtuner_sim.files.text import read_text
from windtuner_sim.kernel import channels
from windtuner_sim.run.scenario import Scenario
from windtuner_sim.turbine.data import Turbine

_FROM_A_FILE = 5  # WaveMod
_MAP, _MOORDYN = 1, 3  # CompMooring
_TITLE, _CHANNELS = r"[^\n]*-{3}[^\n]*\n", r"(?:(?![ \t\"]*END|[^\n]*-{3})[^\n]*\n)*"
# Each module's channels, after what leads up to them. SubDyn goes by position. MoorDyn goes by a word of the
# title, and takes one that also speaks of options for theirs.
_SUBDYN_CHANNELS = re.compile(rf"(\sNMOutputs\b[^\n]*\n(?:[^\n]*\n)*?[ \t]*-{{3}}[^\n]*\n){_CHANNELS}", re.I)
_MOORDYN_CHANNELS = re.compile(rf"^(?=[^#!\n]*OUTPUT)(?![^\n]*OPTIONS)({_TITLE}){_CHANNELS}", re.I | re.M)
# A row of MAP's lines, up to its flags.
_MAP_LINE = re.compile(
    r"^[ \t]*\d+[ \t]+[A-Za-z]\S*[ \t]+#?[\d.]\S*[ \t]+\d+[ \t]+\d+(?![ \t]*[-+#\d.])", re.M
)
_TENSION = re.compile(r"(FAIR|ANCH)TEN\d+|T(_a)?\[\d+\]", re.I)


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


def _subdyn_outputs(deck: Deck) -> str:
    names = [name for name, channel in channels.WRITTEN.items() if channel.source == channels.SUBDYN]
    text = read_text(deck.main.file("SubFile"))
    text, count = _SUBDYN_CHANNELS.subn(lambda match: match[1] + "\n".join(names) + "\n", text, count=1)
    if not count:
        deck.main.refuse("SubFile", "and that file has no list of output channels after NMOutputs. Add one")
    return re.sub(r"(?mi)^[ \t]*\d(?=[ \t]+OutSwtch)", "2", text)


def fairleads(deck: Deck, turbine: Turbine) -> list[tuple[str, ...]]:
    """Return each line's channels of the tension at the hull. A mooring that we cannot read has none."""
    if turbine.platform and turbine.water and deck.main.integer("CompMooring", 0) in (_MAP, _MOORDYN):
        with suppress(InputError):
            return fairlead_channels(deck.main, turbine.water)
    return []


def with_fairleads(series: TimeSeries, lines: list[tuple[str, ...]]) -> TimeSeries:
    """Return OpenFAST's output with the tensions of these `fairleads` under our names, and no others."""
    if not lines:
        return series
    others = {name: series[name] for name in series if not _TENSION.fullmatch(name)}
    tensions = {
        f"FAIRTEN{number}": np.max([series[name] for name in names], axis=0)
        for number, names in enumerate(lines, start=1)
        if all(name in series for name in names)
    }
    return TimeSeries(series.time, others | tensions, series.units | dict.fromkeys(tensions, "N"))


def with_outputs(deck: Deck, turbine: Turbine) -> dict[Path, str]:
    """Return the file of SubDyn or of the mooring, changed so that OpenFAST writes what the metrics need."""
    if turbine.monopile:
        return {deck.main.file("SubFile"): _subdyn_outputs(deck)}
    if not (names := "".join(f"{name}\n" for line in fairleads(deck, turbine) for name in line)):
        return {}
    path = deck.main.file("MooringFile")
    text = read_text(path).rstrip() + "\n"
    if deck.main.integer("CompMooring") == _MAP:
        return {path: _MAP_LINE.sub(r"\g<0>  tension_fair", text)}
    text, count = _MOORDYN_CHANNELS.subn(lambda match: match[1] + names, text, count=1)
    return {path: text if count else f"{text}--- OUTPUTS ---\n{names}END\n--- end of the file ---\n"}
