"""HydroDyn's members: cylinders between joints, with their coefficients and the water that fills them."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from windtuner_sim.common.arrays import Array
from windtuner_sim.files.deck.keywords import KeywordFile
from windtuner_sim.files.deck.offshore.columns import (
    AXIAL,
    BY_DEPTH,
    BY_MEMBER,
    JOINTS,
    MEMBERS,
    SECTIONS,
    SIMPLE,
    Table,
    table_lines,
    table_rows,
)
from windtuner_sim.files.deck.rows import Row, by_number, read_row
from windtuner_sim.files.omissions import Omissions

_COEFFICIENTS = "Cd", "Ca", "Cp", "AxCa", "AxCp", "Cb"
SHARES = (np.arange(100) + 0.5) / 100  # of a member's length, at which it is summed


class Cylinder(NamedTuple):
    """A member. Each pair is for its two ends."""

    row: Row
    joints: tuple[Row, Row]
    ends: Array  # [end, xyz] in m
    diameters: Array  # [m]
    bores: Array  # inner diameters [m]
    coefficients: dict[str, float]  # Cd, Ca, Cp, AxCa, AxCp and Cb, averaged over its wetted part
    diffracts: bool  # its Cp is MCF, for MacCamy and Fuchs's correction
    fill: tuple[float, float] | None  # the height up to which it is flooded [m], and with what [kg/m^3]

    def outward(self, end: int) -> Array:
        """Return the direction in which an end faces."""
        return (self.ends[end] - self.ends[1 - end]) / math.dist(*self.ends)

    def pieces(self, diameters: Array) -> tuple[Array, Array]:
        """Return the places [m] and volumes [m^3] of the pieces of a cylinder with its axis."""
        areas = math.pi / 4 * np.interp(SHARES, [0, 1], diameters) ** 2
        return _places(self.ends), areas * math.dist(*self.ends) / len(SHARES)


def _places(ends: Array) -> Array:
    return ends[0] + np.outer(SHARES, ends[1] - ends[0])


def _own_rows(member: Row, tables: dict[int, list[Row]]) -> list[tuple[Row, str]]:
    """Return the rows with a member's coefficients, each with the pattern of its columns' names."""
    if (model := member.number("MCoefMod")) not in tables:
        member.refuse(f"MCoefMod is {model:g}, expected 1, 2 or 3")
    if not (rows := tables[int(model)]):
        member.refuse(f"MCoefMod is {model:g}, but that table of coefficients is missing or empty")
    if model == 3:
        own = member.linked("MemberID", by_number(rows))
        return [(own, "Member{}1"), (own, "Member{}2")]
    return [(rows[0], "Simpl{}")] if model == 1 else [(row, "Dpth{}") for row in rows]


def _coefficient(rows: list[tuple[Row, str]], ends: Array, name: str) -> float:
    heights, columns = _places(ends)[:, 2], [(row, pattern.format(name)) for row, pattern in rows]
    known = np.array([1 if _is_mcf(row, column) else row.number(column, 1) for row, column in columns])
    if "dpth" in rows[0][0].heading:
        depths = np.array([row.number("Dpth") for row, _ in rows])
        values = np.interp(heights, np.sort(depths), known[np.argsort(depths)])
    else:
        values = np.interp(SHARES, np.linspace(0, 1, len(known)), known)
    return float(np.mean(values[heights < 0] if (heights < 0).any() else values))


def _is_mcf(row: Row, column: str) -> bool:
    return row.word(column, "").upper() == "MCF"


def _fills(file: KeywordFile, density: float) -> Iterator[tuple[float, tuple[float, float]]]:
    """Yield each flooded member's number, with its level and density."""
    for index in table_lines(file, Table("NFillGroups", ()))[1]:
        count = min(int(Row(file.place(index), ("fillnumm",), file.words(index)).number("FillNumM")), 1000)
        members = [f"FillMList({number + 1})" for number in range(count)]
        row = read_row(file, index, ["FillNumM", *members, "FillFSLoc", "FillDens"], text="FillDens")
        own = density if row.word("FillDens").lower() == "default" else row.number("FillDens")
        if own and not 100 <= own <= 25_000:
            row.refuse(f"FillDens is {own:g}, expected the density of a ballast in kg/m³")
        yield from ((row.number(member), (row.number("FillFSLoc"), own)) for member in members)


def read_cylinders(file: KeywordFile, density: float) -> list[Cylinder]:
    """Return the file's members."""
    file.index("NMGDepths")  # the last key that matters, which a file that was cut short lacks
    joints, sections = by_number(table_rows(file, JOINTS)), by_number(table_rows(file, SECTIONS))
    tables = {1: table_rows(file, SIMPLE), 2: table_rows(file, BY_DEPTH), 3: table_rows(file, BY_MEMBER)}
    fills, cylinders = dict(_fills(file, density)), []
    for number, row in (members := by_number(table_rows(file, MEMBERS))).items():
        if row.number("MSecGeom", 1) != 1:
            row.refuse("this member is rectangular, but the model has only cylinders")
        pair = row.linked("MJointID1", joints), row.linked("MJointID2", joints)
        ends = np.array([[joint.number(f"Joint{axis}i") for axis in "xyz"] for joint in pair])
        if not math.dist(*ends):
            row.refuse("the member's joints are at one place")
        own = [row.linked(f"MPropSetID{end}", sections) for end in (1, 2)]
        for section in own:
            if not 0 <= section.number("PropThck") <= section.number("PropD") / 2 > 0:
                section.refuse("expected a PropD over zero, and a PropThck of at most half of it, in metres")
        diameters, walls = (
            np.array([section.number(key) for section in own]) for key in ("PropD", "PropThck")
        )
        rows = _own_rows(row, tables)
        coefficients = {name: _coefficient(rows, ends, name) for name in _COEFFICIENTS}
        diffracts = _is_mcf(rows[0][0], rows[0][1].format("Cp"))
        bores = diameters - 2 * walls
        cylinders.append(
            Cylinder(row, pair, ends, diameters, bores, coefficients, diffracts, fills.get(number))
        )
    if strangers := sorted(fills.keys() - members.keys()):
        file.refuse("NFillGroups", f"and FillMList has member {strangers[0]:g}, but there is no such member")
    return cylinders


def diffraction_diameter(sea: KeywordFile, cylinders: list[Cylinder], omissions: Omissions) -> float | None:
    """Return the diameter [m] for MacCamy and Fuchs's correction, if one of these members takes it."""
    if not (own := [cylinder for cylinder in cylinders if cylinder.diffracts]):
        return None
    diameter, widest = sea.number("MCFD", 0), max(cylinder.diameters.max() for cylinder in own)
    if abs(widest - diameter) <= 0.1 * diameter:
        return diameter
    omissions.major.append(
        f"MCFD is {diameter:g} in {sea.path.name}, but a member with MCF is {widest:g} m wide, which the "
        "model takes instead. OpenFAST stops unless they agree within 10 %."
    )
    return float(widest)


def has_constant_hydrostatics(file: KeywordFile) -> bool:
    """Return whether the members' buoyancy and ballast load the hull as at rest, however it moves.

    That is so up to OpenFAST 2.5, before NBody came. Those decks give the stiffness of both in AddCLin.
    """
    return "NBody" not in file


def axial_coefficient(file: KeywordFile, joint: Row, name: str) -> float:
    """Return a joint's AxCd, AxCa or AxCp."""
    return joint.linked("JointAxID", by_number(table_rows(file, AXIAL))).number(name)


def _end_drag_area(file: KeywordFile, cylinders: list[Cylinder], own: Cylinder, end: int) -> float:
    """Return Cd A for the faces that a joint's members leave open, if `own` is its widest member.

    HydroDyn's axial drag is ¼ ρ AxCd A |v| v, so that a plate with two faces has AxCd.
    """
    meeting = [(c, e) for c in cylinders for e in (0, 1) if c.joints[e] is own.joints[end]]
    if max(meeting, key=lambda each: each[0].diameters[each[1]])[0] is not own:
        return 0.0
    faces = [math.pi / 4 * c.diameters[e] ** 2 * c.outward(e) for c, e in meeting]
    drag = axial_coefficient(file, own.joints[end], "AxCd")
    return drag / 2 * float(np.linalg.norm(np.sum(faces, axis=0)))


def drag_members(file: KeywordFile, cylinders: list[Cylinder]) -> dict[str, dict[str, Any]]:
    """Return a floater's `members`: those on which the water drags."""
    members = {}
    for own in cylinders:
        areas = [_end_drag_area(file, cylinders, own, end) for end in (0, 1)]
        if own.coefficients["Cd"] or any(areas):
            members[f"member_{own.row.word('MemberID')}"] = {
                "start": own.ends[0].tolist(),
                "end": own.ends[1].tolist(),
                "diameters": own.diameters.tolist(),
                "drag": own.coefficients["Cd"],
                "end_drag_areas": areas,
            }
    return members


def potential_model(file: KeywordFile) -> int:
    """Return PotMod, which up to FAST 8.10 was the flag HasWAMIT."""
    return int(file.flag("HasWAMIT")) if "HasWAMIT" in file else file.integer("PotMod")
