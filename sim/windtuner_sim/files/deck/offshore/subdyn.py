"""A monopile, from SubDyn's beam and HydroDyn's members."""

import math
from typing import Any

import numpy as np

from windtuner_sim.files.deck.blocks import Reading
from windtuner_sim.files.deck.keywords import KeywordFile
from windtuner_sim.files.deck.offshore.hydrodyn import Cylinder, read_cylinders
from windtuner_sim.files.deck.offshore.rows import Row, by_number, table_rows
from windtuner_sim.files.draft import Sourced
from windtuner_sim.files.text import resolve
from windtuner_sim.turbine.coordinates import Array

_STEP = 1e-4  # [m] over which a section changes at a joint
_ON_THE_AXIS = 0.01  # [m]
_EMBEDDED = 0.5  # [m] a pile that reaches further below the seabed bends there too
_RIGID = 1e15  # [N/m or N m/rad]


def _section(member: Row, end: int, tubes: dict[float, Row]) -> list[float]:
    """Return the mass per length, the bending stiffness and the diameter at a member's end."""
    if member.word("MType", "1").lower() not in ("1", "1c"):
        member.refuse(f"MType is {member.word('MType')}, but the model's monopile is of circular beams only")
    tube = member.linked(f"MPropSetID{end}", tubes)
    outer, wall = tube.number("XsecD"), tube.number("XsecT")
    inner = outer - 2 * wall if wall > 0 else 0.0
    area, inertia = math.pi / 4 * (outer**2 - inner**2), math.pi / 64 * (outer**4 - inner**4)
    return [tube.number("MatDens") * area, tube.number("YoungE") * inertia, outer]


def _stations(file: KeywordFile, joints: dict[float, Row]) -> Array:
    """Return rows of the height and the section there, rising."""
    tubes, members = by_number(table_rows(file, "NPropSetsCyl", "NPropSets")), []
    stations: list[list[float]] = []
    for member in table_rows(file, "NMembers"):
        ends = [
            [member.linked(f"MJointID{end}", joints).number("JointZss"), *_section(member, end, tubes)]
            for end in (1, 2)
        ]
        members.append((sorted(ends), member))
    for (low, high), member in sorted(members, key=lambda each: each[0]):
        if high[0] - low[0] < 2 * _STEP or (stations and low[0] != stations[-1][0]):
            member.refuse("the members do not follow one another upwards, as those of a monopile do")
        if not stations or low != stations[-1]:
            stations.append([low[0] + _STEP, *low[1:]] if stations else low)
        stations.append(high)
    if not stations:
        file.refuse("NMembers", "expected the members of a monopile")
    return np.array(stations)


def _foot_flexibility(file: KeywordFile, reaction: Row) -> Array:
    """Return the shift and the slope of the pile's foot per force and moment."""
    free = [not reaction.number(column) for column in ("RctTDXss", "RctRDYss")]
    if not any(free):
        return np.zeros((2, 2))
    if not (name := reaction.word("SSIfile", "")):
        reaction.refuse("the pile's foot is free, but has no SSIfile. Lock it, or give the soil's stiffness")
    soil = KeywordFile(resolve(file.path.parent, name))
    lateral, rotational = (
        soil.number(key, _RIGID, low=1) if own else _RIGID
        for key, own in zip(("Kxx", "Ktyty"), free, strict=True)
    )
    coupling = soil.number("Kxty", 0) * all(free)
    if coupling**2 >= lateral * rotational:
        soil.refuse("Kxty", "expected less in size than the root of Kxx times Ktyty")
    return np.linalg.inv([[lateral, coupling], [coupling, rotational]]).astype(float)


def _soil(foot: Array, stations: Array, seabed: float) -> dict[str, float] | None:
    """Return the spring that stands for the soil and for any pile below the seabed, as in apparent fixity."""
    length = seabed - stations[0, 0]
    depths = length * (np.arange(200) + 0.5) / 200
    moments, to_foot = np.array([depths, np.ones(len(depths))]), np.array([[1, 0], [length, 1]])
    bending = moments * (length / len(depths) / np.interp(seabed - depths, stations[:, 0], stations[:, 2]))
    flexibility = to_foot.T @ foot @ to_foot + bending @ moments.T
    if not flexibility.any():
        return None
    (lateral, coupling), (_, rotational) = np.linalg.inv(flexibility).tolist()
    return {"lateral": lateral, "rotational": rotational, "coupling": coupling}


def _in_the_water(
    cylinders: list[Cylinder], heights: Array, own_diameters: Array, reading: Reading
) -> dict[str, Any]:
    diameters, flooded, wetted = own_diameters.copy(), np.zeros(len(heights)), []
    for cylinder in cylinders:
        if abs(cylinder.ends[:, :2]).max() > _ON_THE_AXIS or cylinder.row.number("PropPot"):
            cylinder.row.refuse(
                "the model's monopile has upright members on the tower's axis, with PropPot False"
            )
        order = np.argsort(cylinder.ends[:, 2])
        low, high = cylinder.ends[order, 2]
        own = (heights >= low) & (heights <= high)
        diameters[own] = np.interp(heights[own], [low, high], cylinder.diameters[order])
        if cylinder.fill:
            level, density = cylinder.fill
            bores = np.interp(heights[own], [low, high], cylinder.bores[order])
            flooded[own] = density * math.pi / 4 * bores**2 * (heights[own] <= level if level < 0 else 1)
        wetted.append(max(min(high, 0) - max(low, heights[0]), 1e-9))
    mean = {
        name: float(np.average([c.coefficients[name] for c in cylinders], weights=wetted))
        for name in ("Cd", "Ca", "Cp")
    }
    reading.omissions.leave_out(
        {f"a pressure coefficient other than 1 (Cp {mean['Cp']:g})": abs(mean["Cp"] - 1) > 1e-3}
    )
    fill = {"flooded_mass": flooded.tolist()} if flooded.any() else {}
    return {"diameter": diameters.tolist(), "drag": mean["Cd"], "added_mass": mean["Ca"], **fill}


def _top(
    file: KeywordFile, joints: dict[float, Row], top: float, elastodyn: KeywordFile, reading: Reading
) -> dict[str, float]:
    mass, inertia = elastodyn.number("PtfmMass", low=0), elastodyn.number("PtfmPIner", low=0)
    for row in table_rows(file, "NCmass"):
        if abs((height := row.linked("CMJointID", joints).number("JointZss")) - top) < 1:
            mass, inertia = mass + row.number("JMass"), inertia + row.number("JMYY")
        elif row.number("JMass"):
            reading.omissions.minor.append(
                f"the monopile's point mass of {row.number('JMass'):g} kg at {height:g} m"
            )
    return {"top_mass": mass, "top_inertia": inertia}


def read_monopile(
    file: KeywordFile,
    elastodyn: KeywordFile,
    hydrodyn: KeywordFile,
    water: dict[str, float],
    reading: Reading,
) -> Sourced:
    """Return the draft of the `monopile` block."""
    joints, reactions = by_number(table_rows(file, "NJoints")), table_rows(file, "NReact")
    if not reactions:
        file.refuse("NReact", "so the substructure floats, but the model has no flexible hull")
    for joint in joints.values():
        if math.hypot(joint.number("JointXss"), joint.number("JointYss")) > _ON_THE_AXIS:
            joint.refuse(
                "this joint is off the tower's axis, as in a jacket or a tripod. The model has only monopiles"
            )
    if len(reactions) > 1:
        file.refuse("NReact", "but the model has one soil spring, at the seabed, and none along the pile")
    if hydrodyn.integer("PotMod"):
        hydrodyn.refuse("PotMod", "but the model's monopile has Morison's loads only")
    if not (cylinders := read_cylinders(hydrodyn, water["density"])):
        hydrodyn.refuse("NMembers", "so the waves load nothing. Add the monopile's member")

    stations = _stations(file, joints)
    seabed = -water["depth"] if stations[0, 0] < -water["depth"] - _EMBEDDED else stations[0, 0]
    heights = np.append(seabed, stations[stations[:, 0] > seabed, 0])
    mass, stiffness, diameters = (np.interp(heights, stations[:, 0], column) for column in stations.T[1:])
    values = {
        "height": heights.tolist(),
        "mass": mass.tolist(),
        "stiffness": stiffness.tolist(),
        **_in_the_water(cylinders, heights, diameters, reading),
        **_top(file, joints, heights[-1], elastodyn, reading),
        **(
            {"rayleigh_damping": file.numbers("RayleighDamp")} if file.integer("GuyanDampMod", 0) == 1 else {}
        ),
        "soil": _soil(_foot_flexibility(file, reactions[0]), stations, seabed),
    }
    return Sourced(file.path, {"height": "JointZss", "top_mass": "JMass"}, values)
