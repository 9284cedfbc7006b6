"""HydroDyn's members: cylinders between joints, with their coefficients and the water that fills them."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from windtuner_sim.files.deck.keywords import KeywordFile, as_number
from windtuner_sim.files.deck.offshore.rows import Row, by_number, rows_below, table_rows
from windtuner_sim.turbine.coordinates import Array

_SHARES = (np.arange(100) + 0.5) / 100  # of a member's length, at which it is summed


class Cylinder(NamedTuple):
    """A member. Each pair is for its two ends."""

    row: Row
    joints: tuple[Row, Row]
    ends: Array  # [end, xyz] in m
    diameters: Array  # [m]
    bores: Array  # inner diameters [m]
    coefficients: dict[str, float]  # Cd, Ca, Cp, AxCa and AxCp, averaged over its wetted part
    fill: tuple[float, float] | None  # the height up to which it is flooded [m], and with what [kg/m^3]

    def outward(self, end: int) -> Array:
        """Return the direction in which an end faces."""
        return (self.ends[end] - self.ends[1 - end]) / math.dist(*self.ends)

    def pieces(self, diameters: Array) -> tuple[Array, Array]:
        """Return the places [m] and volumes [m^3] of the pieces of a cylinder with its axis."""
        areas = math.pi / 4 * np.interp(_SHARES, [0, 1], diameters) ** 2
        return _places(self.ends), areas * math.dist(*self.ends) / len(_SHARES)


def _places(ends: Array) -> Array:
    return ends[0] + np.outer(_SHARES, ends[1] - ends[0])


def _coefficient(file: KeywordFile, member: Row, ends: Array, name: str) -> float:
    heights, model = _places(ends)[:, 2], member.number("MCoefMod")
    if model == 1:
        heading = next((i for i, line in enumerate(file.lines) if line.values[:1] == ("SimplCd",)), None)
        if heading is None or not (rows := rows_below(file, heading - 1)):
            member.refuse("MCoefMod is 1, but the file has no table headed SimplCd")
        return rows[0].number(f"Simpl{name}")
    if model == 2:
        if not (rows := table_rows(file, "NCoefDpthCyl", "NCoefDpth")):
            member.refuse("MCoefMod is 2, but the table of coefficients by depth is empty")
        table = sorted((row.number("Dpth"), row.number(f"Dpth{name}")) for row in rows)
        values = np.interp(heights, *np.transpose(table))
    else:
        own = member.linked("MemberID", by_number(table_rows(file, "NCoefMembersCyl", "NCoefMembers")))
        values = np.interp(_SHARES, [0, 1], [own.number(f"Member{name}{end}") for end in (1, 2)])
    return float(np.mean(values[heights < 0] if (heights < 0).any() else values))


def _fills(file: KeywordFile, density: float) -> Iterator[tuple[float, tuple[float, float]]]:
    """Yield each flooded member's number, with its level and density."""
    for row in table_rows(file, "NFillGroups"):
        count = int(row.number("FillNumM"))
        numbers = [
            density if word.strip("\"'").lower() == "default" else as_number(word)
            for word in row.words[1 : count + 3]
        ]
        values = [number for number in numbers if number is not None]
        if len(values) != count + 2:
            row.refuse(f"expected {count} members, then FillFSLoc and FillDens")
        yield from ((member, (values[-2], values[-1])) for member in values[:-2])


def read_cylinders(file: KeywordFile, density: float) -> list[Cylinder]:
    """Return the file's members."""
    joints = by_number(table_rows(file, "NJoints"))
    sections = by_number(table_rows(file, "NPropSetsCyl", "NPropSets"))
    fills, cylinders = dict(_fills(file, density)), []
    for row in table_rows(file, "NMembers"):
        if row.number("MSecGeom", 1) != 1:
            row.refuse("this member is rectangular, but the model has only cylinders")
        pair = row.linked("MJointID1", joints), row.linked("MJointID2", joints)
        ends = np.array([[joint.number(f"Joint{axis}i") for axis in "xyz"] for joint in pair])
        if not math.dist(*ends):
            row.refuse("the member's joints are at one place")
        own = [row.linked(f"MPropSetID{end}", sections) for end in (1, 2)]
        diameters, walls = (
            np.array([section.number(key) for section in own]) for key in ("PropD", "PropThck")
        )
        coefficients = {
            name: _coefficient(file, row, ends, name) for name in ("Cd", "Ca", "Cp", "AxCa", "AxCp")
        }
        cylinders.append(
            Cylinder(
                row,
                pair,
                ends,
                diameters,
                diameters - 2 * walls,
                coefficients,
                fills.get(row.number("MemberID")),
            )
        )
    return cylinders


def axial_coefficient(file: KeywordFile, joint: Row, name: str) -> float:
    """Return a joint's AxCd, AxCa or AxCp."""
    return joint.linked("JointAxID", by_number(table_rows(file, "NAxCoef"))).number(name)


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
