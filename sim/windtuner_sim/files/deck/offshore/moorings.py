"""Mooring lines from a file of MoorDyn, version 1 or 2, or of MAP++. Both go by sections and column order."""

import math
from collections.abc import Iterator
from typing import Any

from windtuner_sim.common.errors import InputError
from windtuner_sim.files.deck.keywords import KeywordFile, as_number
from windtuner_sim.files.deck.offshore.rows import Row, by_number
from windtuner_sim.files.omissions import Omissions

# A section, by words that its title may hold. The first match counts.
_TITLES = {
    "types": ("LINE DICTIONARY", "LINE TYPES"),
    "ignored": ("ROD TYPES", "ROD DICTIONARY", "OUTPUT"),
    "points": ("POINT", "CONNECTION", "NODE PROPERTIES"),
    "lines": ("LINES", "LINE PROPERTIES", "LINE LIST"),
    "options": ("OPTIONS",),
    "bodies": ("BODIES", "BODY LIST", "BODY PROPERTIES"),
    "rods": ("RODS", "ROD LIST", "ROD PROPERTIES"),
    "line failures": ("FAILURE",),
    "controlled lines": ("CONTROL",),
    "external loads": ("EXTERNAL",),
}
_POINTS = "ID Type X Y Z"
_COLUMNS = {
    "MoorDyn 2": {
        "types": "Name Diam MassDen EA BA EI Cd Ca",
        "lines": "ID LineType AttachA AttachB UnstrLen",
    },
    "MoorDyn 1": {
        "types": "Name Diam MassDen EA BA Ca Cat Cd",
        "lines": "ID LineType UnstrLen NumSegs AttachA AttachB",
    },
    "MAP": {"types": "Name Diam MassDen EA", "lines": "ID LineType UnstrLen AttachA AttachB"},
}
_ON_THE_HULL, _ON_THE_SEABED = ("vessel", "ves", "coupled", "cpld"), ("fix", "fixed", "anchor")
_LEFT_OUT = {
    "wavekin": "waves on the lines",
    "waterkin": "waves on the lines",
    "currents": "currents on the lines",
    "mu_kt": "the lines' friction on the seabed",
    "mu_ka": "the lines' friction on the seabed",
}
_OFF_THE_SEABED = 0.02  # the share of the depth by which an anchor may miss it


def _sections(file: KeywordFile, program: str) -> dict[str, list[Row]]:
    """Return each section's rows. A table's heading ends with its line of units."""
    sections: dict[str, list[Row]] = {}
    name = "ignored"
    for index in range(len(file.lines)):
        words = file.words(index)
        if words and words[0].startswith("---"):
            title = " ".join(words).upper()
            name = next(
                (name for name, signs in _TITLES.items() if any(sign in title for sign in signs)), "ignored"
            )
        elif words and words[0].startswith("("):
            sections[name] = []
        elif words and not words[0].startswith("#"):
            heading = _POINTS if name == "points" else _COLUMNS[program].get(name, "")
            words = tuple(word.lstrip("#") or "0" for word in words)  # MAP's mark of a first guess
            sections.setdefault(name, []).append(
                Row(file.place(index), tuple(heading.lower().split()), words)
            )
    return sections


def _ends(line: Row, points: dict[float, Row], depth: float) -> dict[str, list[float]]:
    ends = {}
    for point in (line.linked(column, points) for column in ("AttachA", "AttachB")):
        kind, place = point.word("Type").lower(), [point.number("X"), point.number("Y")]
        height = -depth if point.word("Z").lower() in ("depth", "seabed") else point.number("Z")
        if kind in _ON_THE_HULL:
            ends["fairlead"] = [*place, height]
        elif kind not in _ON_THE_SEABED:
            point.refuse(
                f"a line ends at a point of type {kind}, but the model has no lines of several segments, "
                "bridles, clump weights or buoys. Each line runs from an anchor to the hull"
            )
        elif abs(height + depth) > _OFF_THE_SEABED * depth:
            point.refuse(f"the anchor is at {height:g} m, but the model's lie on the seabed, at {-depth:g} m")
        else:
            ends["anchor"] = place
    if len(ends) < 2:
        line.refuse("expected a line from an anchor to the hull")
    return ends


def _repeated(line: dict[str, Any], options: list[Row]) -> Iterator[dict[str, Any]]:
    """Yield the line turned about the tower by each angle of MAP's `repeat`."""
    for row in (row for row in options if row.words[0].lower() == "repeat"):
        for word in row.words[1:]:
            if (angle := as_number(word)) is None:
                row.refuse("expected the angles at which to repeat the lines")
            turn = complex(math.cos(math.radians(angle)), math.sin(math.radians(angle)))
            points = {key: turn * complex(*line[key][:2]) for key in ("fairlead", "anchor")}
            yield line | {key: [point.real, point.imag, *line[key][2:]] for key, point in points.items()}


def read_lines(file: KeywordFile, is_map: bool, depth: float, omissions: Omissions) -> dict[str, Any]:
    """Return the drafts of a platform's `lines`."""
    sections = _sections(file, "MAP" if is_map else "MoorDyn 1" if "NTypes" in file else "MoorDyn 2")
    for name in ("bodies", "rods", "line failures", "controlled lines", "external loads"):
        for row in (row for row in sections.get(name, ()) if as_number(row.words[0])):
            row.refuse(f"the model's mooring has no {name}")
    if missing := [name for name in ("types", "points", "lines") if not sections.get(name)]:
        raise InputError(
            f"{file.path} has no rows under a title with {_TITLES[missing[0]][0]}. Check CompMooring."
        )
    types = {row.word("Name").lower(): row for row in sections["types"]}
    points = by_number(sections["points"])
    lines = []
    for row in sections["lines"]:
        kind = types.get(row.word("LineType").lower()) or row.refuse(
            f"there is no line type {row.word('LineType')}"
        )
        if as_number(kind.word("EA")) is None:
            kind.refuse(f"EA is {kind.word('EA')[:40]}, but the model's lines have one constant stiffness")
        columns = {"mass": "MassDen", "diameter": "Diam", "stiffness": "EA"}
        if not is_map:
            columns |= {"drag": "Cd", "added_mass": "Ca"}
        own = {name: kind.number(column) for name, column in columns.items()}
        lines.append({**_ends(row, points, depth), "length": row.number("UnstrLen"), **own})
    options = sections.get("options", [])
    lines += [turned for line in lines for turned in _repeated(line, options)]
    for value, name in (row.words[:2] for row in options if len(row.words) > 1):
        if name.lower() in _LEFT_OUT and as_number(value) != 0:
            omissions.minor.append(f"{_LEFT_OUT[name.lower()]} ({name})")
    return {f"line_{number}": line for number, line in enumerate(lines, start=1)}
