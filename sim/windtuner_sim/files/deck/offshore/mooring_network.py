"""How a mooring file's lines hang together: its points, the spans between them, and their groups."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum, auto

import numpy as np
from scipy.spatial.transform import Rotation

from windtuner_sim.files.deck.keywords import as_number
from windtuner_sim.files.deck.offshore.mooring_tables import MooringTables
from windtuner_sim.files.deck.rows import Row, by_number
from windtuner_sim.turbine.mooring_data import Point


class Held(Enum):
    """What holds a point."""

    HULL = auto()
    GROUND = auto()
    NOTHING = auto()
    FREE_BODY = auto()


_KINDS = {
    **dict.fromkeys(("vessel", "ves", "coupled", "cpld", "fairlead", "turbine", "t"), Held.HULL),
    **dict.fromkeys(("fix", "fixed", "anchor", ""), Held.GROUND),
    **dict.fromkeys(("free", "connect", "con", "point", "p"), Held.NOTHING),
}
_ROPE = {
    "mass": "MassDen",
    "diameter": "Diam",
    "drag": "Cd",
    "added_mass": "Ca",
    "axial_drag": "CdAx",
    "axial_added_mass": "CaAx",
}
_JOINT = {"mass": "M", "volume": "V", "drag_area": "CdA", "added_mass": "Ca"}
_ROD_STIFFNESS = 1e12  # [N] stands for a rigid rod's
_SEABED = "depth", "seabed", "ground", "floor"


@dataclass(eq=False)
class Node:
    """A point, or an end of a rod."""

    row: Row
    held: Held
    place: Point  # z is NaN for "on the seabed"
    joint: dict[str, float] = field(default_factory=dict)  # the keys of a `Joint` that are not zero
    spans: list["Span"] = field(default_factory=list)


@dataclass(eq=False)
class Span:
    """A row of the file's lines, or a rod that can swing."""

    row: Row
    kind: Row  # of its type
    number: int | None  # by which the program's channels know a line
    ends: tuple[Node, Node]  # A and B
    rope: dict[str, float]  # the keys of a `Rope`

    def __post_init__(self) -> None:
        for end in self.ends:
            end.spans.append(self)

    def beyond(self, node: Node) -> Node:
        """Return its other end."""
        return self.ends[self.ends[0] is node]

    @property
    def flags(self) -> set[str]:
        """The flags after a line's columns in a file of MAP, in lower case."""
        return {word.lower() for word in self.row.words[len(self.row.heading) :]}


def _named(row: Row, column: str, types: list[Row]) -> Row:
    name = row.word(column)
    exact = [kind for kind in types if kind.word("Name") == name]
    found = exact or [kind for kind in types if kind.word("Name").lower() == name.lower()]
    return found[0] if found else row.refuse(f"{column} is {name[:40]}, but there is no such type. Add it")


def _attached(row: Row, place: Point, bodies: dict[float, Row]) -> tuple[Held, Point]:
    """Return what holds a point, a rod or a body, and its place in the axes of the hull or the ground."""
    match = re.fullmatch(r"([a-z]*?)(\d*)(pin|pinned)?", row.word("Type").lower())
    if match and match[1] == "body" and (body := bodies.get(float(match[2] or 0))):
        angles = [body.number(name) for name in ("Roll", "Pitch", "Yaw")]
        turned = Rotation.from_euler("xyz", angles, degrees=True).apply(np.array(place))
        x, y, z = np.add(turned, [body.number(axis) for axis in "XYZ"])
        held = _attached(body, place, {})[0]
        swings = held is Held.NOTHING or "pin" in body.word("Type").lower()
        return Held.FREE_BODY if swings else held, (float(x), float(y), float(z))
    if not match or match[1] not in _KINDS or not (match[1] or match[3]):
        row.refuse(
            f"the type is {row.word('Type')[:40]}, expected Fixed, Vessel, Free, or a body that the file has"
        )
    if match[1] in ("turbine", "t") and match[2] != "1":
        row.refuse(f"the point is on {row.word('Type')}, but the model has no farm with shared lines")
    return _KINDS[match[1]], place


def _point(row: Row, bodies: dict[float, Row]) -> Node:
    height = math.nan if row.word("Z").lower() in _SEABED else row.number("Z")
    held, place = _attached(row, (row.number("X"), row.number("Y"), height), bodies)
    if held is Held.HULL and math.isnan(height):
        row.refuse(f"Z is {row.word('Z')}, but the point is on the hull. Give its height")
    joint = {key: value for key, column in _JOINT.items() if (value := row.number(column, 0))}
    for key in (key for key, value in joint.items() if value < 0):
        row.refuse(f"{_JOINT[key]} is {joint[key]:g}, expected 0 or more")
    return Node(row, held, place, joint)


def _rope(kind: Row) -> dict[str, float]:
    return {key: kind.number(column, 0) for key, column in _ROPE.items()}


def _rod_ends(row: Row, tables: MooringTables, bodies: dict[float, Row]) -> tuple[Node, Node]:
    """Return a rod's ends. If it can swing, a span joins them."""
    places = ((row.number(f"X{end}"), row.number(f"Y{end}"), row.number(f"Z{end}")) for end in "ab")
    first, second = (Node(row, *_attached(row, place, bodies)) for place in places)
    if not (length := math.dist(first.place, second.place)) or not row.number("NumSegs"):
        return first, first
    if first.held is Held.NOTHING or "pin" in row.word("Type").lower():
        second.held, kind = Held.NOTHING, _named(row, "RodType", tables["rod types"])
        Span(row, kind, None, (first, second), _rope(kind) | {"length": length, "stiffness": _ROD_STIFFNESS})
    return first, second


def _end(row: Row, column: str, nodes: dict[str, Node]) -> Node:
    word = row.word(column).lower()
    number = as_number(word)
    name = f"{number:g}" if number is not None else re.sub(r"^(point|connect|con|p|c)|(?<=^r)od", "", word)
    return nodes.get(name) or row.refuse(
        f"{column} is {word[:40]}, but there is no such point or end of a rod"
    )


def _stiffness(kind: Row) -> float:
    """Return EA. Of a viscoelastic line's values, the first is the static one."""
    if (value := as_number(kind.word("EA").partition("|")[0])) is None:
        kind.refuse(
            f"EA is {kind.word('EA')[:40]}, but the model's lines have one constant stiffness. Give the "
            "slope of that curve at the line's mean tension"
        )
    return value


def read_network(tables: MooringTables) -> tuple[list[Node], list[Span]]:
    """Return the file's points, and its lines."""
    bodies = by_number(tables["bodies"])
    nodes = {f"{number:g}": _point(row, bodies) for number, row in by_number(tables["points"]).items()}
    points = list(nodes.values())
    for number, row in by_number(tables["rods"]).items():
        nodes[f"r{number:g}a"], nodes[f"r{number:g}b"] = _rod_ends(row, tables, bodies)
    spans = []
    for position, row in enumerate(tables["lines"], start=1):
        kind = _named(row, "LineType", tables["types"])
        ends = _end(row, "AttachA", nodes), _end(row, "AttachB", nodes)
        if ends[0] is ends[1]:
            row.refuse("the line starts and ends at the same point. Check AttachA and AttachB")
        rope = _rope(kind) | {"length": row.number("UnstrLen"), "stiffness": _stiffness(kind)}
        spans.append(Span(row, kind, position, ends, rope))
    return points, spans


def groups(spans: list[Span]) -> Iterator[list[Span]]:
    """Yield the spans that free points join, in the order of their first lines."""
    seen: set[Span] = set()
    for first in (span for span in spans if span not in seen):
        group = [first]
        seen.add(first)
        for span in group:
            for other in (each for end in span.ends if end.held is Held.NOTHING for each in end.spans):
                if other not in seen:
                    seen.add(other)
                    group.append(other)
        yield group
