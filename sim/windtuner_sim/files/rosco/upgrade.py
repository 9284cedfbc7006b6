"""An older DISCON.IN, rewritten for ROSCO 2.10 with every line kept that can be."""

import re
from collections.abc import Sequence

from windtuner_sim.common.errors import InputError, warn
from windtuner_sim.files.discon import BYTE_ORDER_MARK, edited, entries
from windtuner_sim.files.rosco.versions import (
    NEWEST,
    RENUMBERED,
    SPECIAL_MODES,
    Numbers,
    Version,
    file_version,
    in_todays_terms,
    numbers_of,
    special_modes,
    todays_numbers,
    value,
)
from windtuner_sim.files.rosco.writing import entry_line

# Entries that version 2.10 would ignore in silence, though they look as if they acted.
_REPLACED = ("f_notchtype", "f_notchcornerfreq", "f_notchbetanumden", "fa_hpf_cornerfreq", "vs_pwrfiltf")
_SWITCHES = (*SPECIAL_MODES, "VS_ConstPower", "TD_Mode", "PA_Mode")
_REMARKS = {  # of the entries whose values got another meaning
    "VS_ControlMode": "0: no torque, 1: k*omega^2, 2: TSR by wind estimate, 3: by power, 4: by torque",
    "Fl_Mode": "0: no floating feedback, 1: translational velocity, 2: rotational velocity",
}


def _compensations(today: Numbers) -> dict[str, Sequence[float]]:
    """Return the entries that keep the controller's behaviour, where version 2.10 changed an equation."""
    changes: dict[str, Sequence[float]] = {}
    if value(today, "VS_ControlMode") == 3:  # it now takes the generator's losses out of the measured power
        changes["VS_Rgn2K"] = [value(today, "VS_Rgn2K") * 100 / value(today, "VS_GenEff", 100)]
    if value(today, "WE_Mode") == 0:  # it now filters the anemometer at a tenth of this corner
        changes["F_WECornerFreq"] = [10 * value(today, "F_WECornerFreq")]
    return changes


def _warn_of_differences(today: Numbers, version: Version, source: object) -> None:
    if value(today, "IPC_ControlMode") and version < Version(2, 5):
        warn(
            f"{source}: ROSCO {NEWEST} band-passes the root moments, so its individual pitch acts "
            "otherwise. Tune IPC_KI again."
        )
    if value(today, "WE_Mode") == 0 and value(today, "PS_Mode"):
        warn(f"{source}: with WE_Mode 0, the least pitch follows the wind more quickly in ROSCO {NEWEST}.")


def _line(name: str, values: Sequence[float], remark: str) -> str:
    return entry_line(" ".join(f"{number:.7g}" for number in values), name, remark)


def upgraded(content: bytes, source: object) -> bytes:
    """Return the file as version 2.10 reads it. One of that version is returned as it is."""
    version, numbers = file_version(content), numbers_of(content)
    if version >= NEWEST:
        return content
    if beyond := special_modes(numbers):
        raise InputError(
            f"{source} sets {', '.join(beyond)}, whose entries windtuner cannot upgrade. Switch that off, or "
            "write the file anew with ROSCO's toolbox."
        )
    today = todays_numbers(numbers, version)
    changes = in_todays_terms(numbers, version) | _compensations(today)
    changes |= {name: [0.0] for name in _SWITCHES if name.lower() not in today}
    _warn_of_differences(today, version, source)
    remarks = _REMARKS if version < RENUMBERED else {}
    in_place = {name: new for name, new in changes.items() if name.lower() in numbers}
    text = edited(content, in_place).decode("latin-1").removeprefix(BYTE_ORDER_MARK)  # ROSCO cannot read it
    newline = "\r\n" if "\r\n" in text else "\n"

    lines = []
    for line in re.split(r"\r\n?|\n", text.rstrip()):
        entry = next(iter(entries(line.encode("latin-1")).values()), None)
        if entry and entry.name in remarks:
            lines.append(_line(entry.name, entry.numbers, remarks[entry.name]))
        elif not entry or entry.name.lower() not in _REPLACED:
            lines.append(line)
    origin = f"!    - File upgraded to ROSCO version {NEWEST} from {version} by windtuner"
    has_header = len(lines) > 1 and re.match(r"\s*!.*File written", lines[1])
    lines[1 : 2 if has_header else 1] = [origin]
    lines += ["", f"!------- ADDED FOR ROSCO {NEWEST} " + "-" * 50]
    lines += [
        _line(name, new, "As the older version behaved")
        for name, new in changes.items()
        if name not in in_place
    ]
    return newline.join([*lines, ""]).encode("latin-1")
