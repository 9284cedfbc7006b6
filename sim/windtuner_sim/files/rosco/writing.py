"""A whole DISCON.IN, for any version of ROSCO. entries.txt has the layout."""

import functools
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from windtuner_sim.files.rosco.versions import NEWEST, OLDEST, RENUMBERED, Version

Value = float | Sequence[float] | str
Entries = dict[str, Value]  # by ROSCO's own spelling of their names


class _Row(NamedTuple):
    section: str
    name: str
    usual: str  # its value, as it is written
    remark: str


@functools.cache
def _rows(version: Version) -> list[_Row]:
    rows, section = [], ""
    for line in Path(__file__).with_name("entries.txt").read_text(encoding="utf-8").splitlines():
        if line.startswith("["):
            section = line.strip("[]")
        elif line and not line.startswith("#"):
            name, versions, usual, remark = (cell.strip() for cell in line.split("|"))
            first, _, last = versions.partition("-")
            if Version.of(first or "2.2") <= version <= Version.of(last or str(NEWEST)):
                rows.append(_Row(section, name, usual, remark))
    return rows


def entry_names(version: Version) -> list[str]:
    """Return the entries that a version has."""
    return [row.name for row in _rows(version)]


def _first(value: Value) -> float:
    return float(np.ravel(value)[0])


def _older_notch(today: Mapping[str, Value]) -> Iterator[tuple[str, Value]]:
    """Before version 2.9 there is one notch, which is the first of today's."""
    if today.get("F_NumNotchFilts"):
        on_speed, on_tower = (1 in np.ravel(today.get(f"F_{s}Notch_Ind", 0)) for s in ("GenSpd", "TwrTop"))
        yield "F_NotchType", on_speed + 2 * on_tower
        yield "F_NotchCornerFreq", _first(today["F_NotchFreqs"])
        yield "F_NotchBetaNumDen", [_first(today[f"F_NotchBeta{part}"]) for part in ("Num", "Den")]


def in_terms_of(version: Version, today: Mapping[str, Value]) -> Entries:
    """Return entries of version 2.10 in the terms of another, without those that it lacks."""
    own = dict(today)
    if version < RENUMBERED:
        tracks = _first(today["VS_ControlMode"]) >= 2
        own |= {"VS_ControlMode": 2 * tracks + _first(today["VS_ConstPower"]), **dict(_older_notch(today))}
        own["Fl_Kp"] = _first(today.get("Fl_Kp", 0.0))
    if version < Version(2, 4):
        own["Fl_Mode"] = min(_first(today.get("Fl_Mode", 0)), 1)
    return {name: own[name] for name in entry_names(version) if name in own}


def _spelled(value: Value) -> str:
    return f'"{value}"' if isinstance(value, str) else " ".join(f"{x + 0.0:.7g}" for x in np.ravel(value))


def entry_line(values: str, name: str, remark: str) -> str:
    """Return an entry in the columns of ROSCO's own files."""
    return f"{values:<19} ! {name:<20} - {remark}"


def discon_text(version: Version, entries: Mapping[str, Value], turbine: str) -> str:
    """Return the file. `entries` are in the version's terms, and must give all that has no usual value."""
    named = f"{OLDEST.major}.{OLDEST.minor}" if version == OLDEST else version
    lines = [
        f"! Controller of the turbine {turbine}",
        f"!    - File written by windtuner for ROSCO version {named}",
    ]
    section = ""
    for row in _rows(version):
        if row.section != section:
            lines += ["", f"!------- {(section := row.section)} ".ljust(80, "-")]
        values = _spelled(entries[row.name]) if row.name in entries or not row.usual else row.usual
        lines.append(entry_line(values, row.name, row.remark))
    return "\n".join([*lines, ""])
