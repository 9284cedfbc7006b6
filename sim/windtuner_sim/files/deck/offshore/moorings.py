"""A platform's lines from a file of MoorDyn or MAP++: segments from an anchor to a fairlead or a bridle."""

import cmath
import math
import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple, NoReturn

from windtuner_sim.common.errors import InputError
from windtuner_sim.common.schema import validate
from windtuner_sim.files.deck.keywords import KeywordFile, as_number
from windtuner_sim.files.deck.offshore import mooring_omissions
from windtuner_sim.files.deck.offshore.mooring_network import Held, Node, Span, groups, read_network
from windtuner_sim.files.deck.offshore.mooring_tables import MooringTables, read_tables
from windtuner_sim.files.omissions import Omissions
from windtuner_sim.turbine.foundation_data import Water
from windtuner_sim.turbine.mooring_data import STEEPEST, MooringLine

_MAP, _FEAMOORING, _MOORDYN = 1, 2, 3  # CompMooring
_TENSION_LEG = (
    "the line stands upright, as on a tension-leg platform, but the model has no tension legs. It has "
    "catenary and taut lines that slope"
)
_OFF_THE_SEABED = 0.02  # the share of the depth by which an anchor may miss it
_SLACK = 1.05  # the length, over the distance between its ends, of a line that is no tendon
_LEVEL = 0.05  # the slope of a line that stands for a spring, as in a basin, and needs no seabed
_CABLE = re.compile(r"cable|umbilical|power", re.IGNORECASE)


class _Run(NamedTuple):
    """Spans that follow each other without a fork."""

    spans: list[Span]
    nodes: list[Node]  # one more than the spans


class _Line(NamedTuple):
    """The draft of a `MooringLine`, and where the program reports the tension at its fairleads."""

    draft: dict[str, Any]
    tops: list[tuple[int, bool]]  # for each fairlead, its line's number, and whether it is at end B


def _ends(group: list[Span], held: Held) -> list[Node]:
    return [end for span in group for end in span.ends if end.held is held]


def _name(group: list[Span]) -> str:
    numbers = [str(number) for number in sorted(span.number for span in group if span.number)]
    return f"{group[0].row.place}: the model leaves out line{'s' * (len(numbers) > 1)} {', '.join(numbers)}"


def _cables(found: list[list[Span]]) -> list[list[Span]]:
    """Return the groups that their types' names or bending stiffness set apart from most others."""
    named = [group for group in found if any(_CABLE.search(span.kind.word("Name")) for span in group)]
    stiff = [group for group in found if any(as_number(span.kind.word("EI", "0")) != 0 for span in group)]
    either = [group for group in found if group in named or group in stiff]
    return next((cables for cables in (either, named) if 2 * len(cables) < len(found)), [])


def _moorings(spans: list[Span], omissions: Omissions) -> Iterator[list[Span]]:
    """Yield the groups of spans that hold the hull to the ground, and name the others."""
    found = list(groups(spans))
    cables = _cables(found)
    for group in found:
        if group in cables:
            omissions.major.append(
                f"{_name(group)} (type {group[0].kind.word('Name')}), taken for a power cable, with its "
                "pull on the hull. If it is a mooring line, give its type another name and an EI of 0."
            )
        elif (bodies := _ends(group, Held.FREE_BODY)) and _ends(group, Held.HULL):
            bodies[0].row.refuse(
                "a line from the hull ends on a free body, but the model's buoys and weights are points. "
                "Write it as a free point with M and V"
            )
        elif not _ends(group, Held.HULL):
            omissions.major.append(f"{_name(group)}, with no end on the hull.")
        elif not _ends(group, Held.GROUND):
            omissions.major.append(f"{_name(group)}, with no anchor, and so a weight on the hull.")
        else:
            yield group


def _fold_pendants(group: list[Span], omissions: Omissions) -> None:
    """Take each span that ends in nothing out of the group, and add it to the point that it hangs from."""
    while tip := next((end for end in _ends(group, Held.NOTHING) if len(end.spans) == 1), None):
        span = tip.spans[0]
        root, rope = span.beyond(tip), span.rope
        own = {
            "mass": rope["mass"] * rope["length"],
            "volume": math.pi / 4 * rope["diameter"] ** 2 * rope["length"],
        }
        for key in ("mass", "volume", "drag_area"):
            root.joint[key] = root.joint.get(key, 0) + tip.joint.get(key, 0) + own.get(key, 0)
        root.spans.remove(span)
        group.remove(span)
        omissions.major.append(
            f"{span.row.place}: this pendant and its load are taken as fixed to the line, so they never "
            "reach the seabed or the surface by themselves."
        )


def _run(start: Node, span: Span) -> _Run:
    run = _Run([span], [start, span.beyond(start)])
    while (node := run.nodes[-1]).held is Held.NOTHING and len(node.spans) == 2:
        run.spans.append(node.spans[node.spans[0] is run.spans[-1]])
        run.nodes.append(run.spans[-1].beyond(node))
    return run


def _top(run: _Run) -> tuple[int, bool]:
    """Return the number of the last line of a run, and whether its upper end is B."""
    tops = [(span.number, span.ends[1] is node) for span, node in zip(run.spans, run.nodes[1:], strict=True)]
    return next(((number, is_b) for number, is_b in reversed(tops) if number), (0, True))


def _leg(run: _Run, omissions: Omissions) -> dict[str, Any]:
    """Return a bridle's leg as one uniform rope of the same weight and stretch."""
    ropes, joints = [span.rope for span in run.spans], [node.joint for node in run.nodes[1:-1]]
    if len(ropes) == 1:
        return ropes[0] | {"fairlead": run.nodes[-1].place}
    length = sum(rope["length"] for rope in ropes)
    mean = {key: sum(rope[key] * rope["length"] for rope in ropes) / length for key in ropes[0]}
    volume = sum(math.pi / 4 * rope["diameter"] ** 2 * rope["length"] for rope in ropes)
    if any(joints) or any(span.kind is not run.spans[0].kind for span in run.spans):
        omissions.minor.append("how the weight is spread along a bridle's leg")
    return mean | {
        "length": length,
        "mass": mean["mass"] + sum(joint.get("mass", 0) for joint in joints) / length,
        "diameter": math.sqrt(
            (volume + sum(joint.get("volume", 0) for joint in joints)) / length * 4 / math.pi
        ),
        "stiffness": length / sum(rope["length"] / rope["stiffness"] for rope in ropes),
        "fairlead": run.nodes[-1].place,
    }


def _seabed(tables: MooringTables, depth: float, omissions: Omissions) -> float | None:
    """Return the depth that the lines have, or None if a file of the seabed's shape gives it."""
    if not (option := tables.option(*mooring_omissions.DEPTH_OPTIONS)):
        return depth
    if (own := as_number(option.word("value"))) is None:
        omissions.major.append(
            f"{option.place}: the model leaves out the seabed's shape. Under each line it is level with the "
            "anchor."
        )
    elif abs(own - depth) > _OFF_THE_SEABED * depth:
        omissions.major.append(
            f"{option.place}: the lines have a depth of {own:g} m, but the rest of the deck has {depth:g} "
            "m. Check both."
        )
    return own


def _anchor(
    run: _Run, seabed: float | None, depth: float, is_map: bool, omissions: Omissions
) -> dict[str, Any]:
    """Return the keys of a line that place its anchor, and the seabed under it."""
    row, (x, y, z) = run.nodes[0].row, run.nodes[0].place
    z = -(seabed or depth) if math.isnan(z) else z
    height = 0.0 if seabed is None else z + seabed
    if height < -_OFF_THE_SEABED * depth:
        row.refuse(f"the anchor is at {z:g} m, below the seabed at {z - height:g} m. Check Z and WtrDpth")
    top = run.nodes[-1].place
    if height > _OFF_THE_SEABED * depth and not abs(top[2] - z) < _LEVEL * math.dist((x, y), top[:2]):
        omissions.major.append(
            f"{row.place}: the anchor is at {z:g} m, so its line hangs from {height:g} m above the seabed. "
            "Check Z and WtrDpth."
        )
    elif height < 0 or (is_map and height < _OFF_THE_SEABED * depth):  # MAP lays a line level with its anchor
        height = 0.0
    if "omit_contact" in run.spans[0].flags:
        height += sum(span.rope["length"] for span in run.spans)
    own = {} if math.isclose(height - z, depth) else {"seabed_depth": height - z}
    return {"anchor": (x, y), "anchor_height": height, **own}


def _runs(group: list[Span]) -> tuple[_Run, list[_Run]]:
    """Return the run from a group's anchor, and the legs of its bridle."""
    anchor, *others = _ends(group, Held.GROUND)
    trunk = _run(anchor, next(span for span in group if anchor in span.ends))
    fork = trunk.nodes[-1]
    legs = [
        _run(fork, span) for span in fork.spans if span is not trunk.spans[-1] and fork.held is Held.NOTHING
    ]
    if others or any(leg.nodes[-1].held is not Held.HULL for leg in legs):
        fork.row.refuse(
            f"lines from this point {'go to several anchors' if others else 'fork again'}, but each of the "
            "model's runs from one anchor to one fairlead, or to one bridle"
        )
    return trunk, legs


def _line(
    group: list[Span], seabed: float | None, depth: float, is_map: bool, omissions: Omissions
) -> _Line | None:
    trunk, legs = _runs(group)
    draft: dict[str, Any] = trunk.spans[0].rope | _anchor(trunk, seabed, depth, is_map, omissions)
    draft["segments"] = {
        f"segment_{number}": span.rope | {"joint": node.joint or None}
        for number, (span, node) in enumerate(zip(trunk.spans[1:], trunk.nodes[1:], strict=False), start=2)
    }
    if legs:
        ropes = {f"leg_{number}": _leg(leg, omissions) for number, leg in enumerate(legs, start=1)}
        draft["bridle"] = {"joint": trunk.nodes[-1].joint or None, "legs": ropes}
    else:
        draft["fairlead"] = trunk.nodes[-1].place
    row, (x, y, height) = group[0].row, (legs or [trunk])[0].nodes[-1].place
    span = math.dist((x, y), draft["anchor"])
    rise = height + draft.get("seabed_depth", depth) - draft["anchor_height"]
    distance = math.hypot(span, rise)
    length = sum(each.rope["length"] for run in (trunk, *legs[:1]) for each in run.spans)
    if span < STEEPEST * rise and length > _SLACK * distance:
        omissions.major.append(
            f"{_name(group)}, hanging slack and nearly upright, and so a weight on the hull."
        )
        return None
    if span < STEEPEST * rise:
        row.refuse(_TENSION_LEG)
    if not 0.5 * distance < length < 5 * distance:
        row.refuse(
            f"the line is {length:.4g} m long, but its anchor is {distance:.4g} m from its "
            "fairlead. Check UnstrLen and the points, all in m"
        )
    validate(MooringLine, draft, row.place)
    tops = [_top(run) for run in legs or [trunk]]
    if is_map and not all(is_b for _, is_b in tops):
        omissions.major.append(
            f"{row.place}: MAP takes a line's second node for its fairlead, but here the first is on the "
            "hull, so OpenFAST puts a wrong force on it. The model takes it as meant. Swap the two."
        )
    return _Line(draft, tops)


def _turned(draft: Mapping[str, Any], turn: complex) -> dict[str, Any]:
    """Return a line's draft, turned about the tower."""
    own: dict[str, Any] = {
        key: _turned(value, turn) if isinstance(value, dict) else value for key, value in draft.items()
    }
    for key in own.keys() & {"anchor", "fairlead"}:
        point = turn * complex(*own[key][:2])
        own[key] = point.real, point.imag, *own[key][2:]
    return own


def _repeated(lines: list[_Line], tables: MooringTables) -> Iterator[_Line]:
    """Yield the lines again at each angle of MAP's `repeat`, which runs clockwise from above."""
    if not (row := tables.option("repeat")):
        return
    for copy, word in enumerate(row.words[1:], start=1):
        if (angle := as_number(word)) is None or not abs(angle) <= 360:
            row.refuse("expected the angles at which to repeat the lines, in degrees up to 360")
        for draft, tops in lines:
            later = [(number + copy * len(tables["lines"]), is_b) for number, is_b in tops]
            yield _Line(_turned(draft, cmath.rect(1, -math.radians(angle))), later)


def _refuse_module(fst: KeywordFile, module: int) -> NoReturn:
    """Refuse another program's mooring. If no conversion of its file would help, say that."""
    if module == _FEAMOORING and fst.file("MooringFile").is_file():
        file = fst.open("MooringFile")
        for line in file.parts("LDrftFair") if "LDrftFair" in file else ():
            span = abs(line.number("LRadAnch") - line.number("LRadFair"))
            if span < STEEPEST * (line.number("LDpthAnch") - line.number("LDrftFair")):
                line.refuse("LRadAnch", f"so {_TENSION_LEG}")
    fst.refuse("CompMooring", "but windtuner reads the moorings of MAP (1) and MoorDyn (3) only")


def _read(fst: KeywordFile, depth: float, density: float, omissions: Omissions) -> list[_Line]:
    """Return a deck's lines in the order of our channels."""
    if not (module := fst.integer("CompMooring", 0)):
        return []
    if module not in (_MAP, _MOORDYN):
        _refuse_module(fst, module)
    file, own = fst.open("MooringFile"), Omissions()
    tables = read_tables(file, module == _MAP)
    points, spans = read_network(tables)
    mooring_omissions.note_points(points, tables.is_map, own)
    mooring_omissions.note_the_rest(tables, density, own)
    seabed, lines, kept = _seabed(tables, depth, own), [], []
    for group in list(_moorings(spans, own)):
        mooring_omissions.note_lines(group, own)
        _fold_pendants(group, own)
        if line := _line(group, seabed, depth, tables.is_map, own):
            lines.append(line)
        kept += [span.row for span in group]
    if not lines:
        raise InputError(
            f"{file.path}: no line runs from an anchor to the hull. Check the types of its points."
        )
    if rods := [row for row in tables["rods"] if row not in kept]:
        numbers = ", ".join(row.word("ID") for row in rods)
        own.major.append(
            f"{rods[0].place}: the model leaves out the mass, buoyancy and drag of rods ({numbers})."
        )
    omissions.major += dict.fromkeys(own.major)
    omissions.minor += own.minor
    return sorted([*lines, *_repeated(lines, tables)], key=lambda line: "bridle" not in line.draft)


def read_lines(fst: KeywordFile, water: Mapping[str, float], omissions: Omissions) -> dict[str, Any]:
    """Return the drafts of the `lines` of a deck's platform."""
    lines = _read(fst, water["depth"], water["density"], omissions)
    return {f"line_{number}": line.draft for number, line in enumerate(lines, start=1)}


def fairlead_channels(fst: KeywordFile, water: Water) -> list[tuple[str, ...]]:
    """Return, for each of the model's lines, OpenFAST's channels of the tension at its fairleads.

    MoorDyn calls a line's end B its fairlead, whichever end is on the hull. MAP's T is the upper end's.
    """
    names = ("T[{}]", "T[{}]") if fst.integer("CompMooring", 0) == _MAP else ("AnchTen{}", "FairTen{}")
    lines = _read(fst, water.depth, water.density, Omissions())
    return [tuple(names[is_b].format(number) for number, is_b in line.tops) for line in lines]
