"""A monopile, a jacket or a tripod, from SubDyn's beams and HydroDyn's members."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from windtuner_sim.common.arrays import Array
from windtuner_sim.files.deck.keywords import KeywordFile
from windtuner_sim.files.deck.offshore.columns import (
    BEAMS,
    INTERFACES,
    MASSES,
    NODES,
    REACTIONS,
    TUBES,
    table_rows,
)
from windtuner_sim.files.deck.offshore.frame import read_frame
from windtuner_sim.files.deck.offshore.hydrodyn import (
    Cylinder,
    diffraction_diameter,
    potential_model,
    read_cylinders,
)
from windtuner_sim.files.deck.offshore.tubes import held, soil_stiffness, tube_at
from windtuner_sim.files.deck.rows import Row, by_number
from windtuner_sim.files.draft import Sourced
from windtuner_sim.files.omissions import Omissions

_STEP = 1e-4  # [m] over which a section changes at a joint
_ON_THE_AXIS = 0.01  # [m]
_EMBEDDED = 0.5  # [m] a pile that reaches further below the seabed bends there too


def _section(member: Row, end: int, tubes: dict[float, Row]) -> list[float]:
    """Return the mass per length, the bending stiffness and the diameter at a member's end."""
    tube = tube_at(member, end, tubes)
    return [tube.density * tube.area, tube.young * tube.inertia, tube.outer]


def _stations(file: KeywordFile, joints: dict[float, Row]) -> Array:
    """Return rows of the height and the section there, rising."""
    tubes, members = by_number(table_rows(file, TUBES)), []
    stations: list[list[float]] = []
    for member in table_rows(file, BEAMS):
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


def _foot_flexibility(file: KeywordFile, reaction: Row, omissions: Omissions) -> Array:
    """Return the shift and the slope of the pile's foot per force and moment."""
    stiffness, free, flexibility = soil_stiffness(file, reaction), ~held(reaction), np.zeros((6, 6))
    if (free & (np.diag(stiffness) < 1))[[0, 1, 3, 4]].any():
        reaction.refuse("the pile's foot is free. Lock it, or give the soil's stiffness in an SSIfile")
    for plane in ([0, 4], [1, 3]):
        own = np.ix_(*[[i for i in plane if free[i]]] * 2)
        flexibility[own] = np.linalg.inv(stiffness[own])
    fore_aft, sideways = flexibility[np.ix_([0, 4], [0, 4])], flexibility[np.ix_([1, 3], [1, 3])]
    if not np.allclose(abs(fore_aft), abs(sideways), rtol=0.01, atol=0):
        omissions.major.append(
            f"the pile's foot ({reaction.place}) is held otherwise sideways, by RctTDYss and RctRDXss or its "
            "SSIfile, but the model holds it as it is fore-aft."
        )
    omissions.leave_out(
        {"the sinking and turning of the pile's foot (RctTDZss, RctRDZss)": free[[2, 5]].any()}
    )
    return fore_aft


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


def _in_the_water(cylinders: list[Cylinder], heights: Array, own_diameters: Array) -> dict[str, Any]:
    diameters, flooded, wetted = own_diameters.copy(), np.zeros(len(heights)), []
    for cylinder in cylinders:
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
        for name in ("Cd", "Ca")
    }
    fill = {"flooded_mass": flooded.tolist()} if flooded.any() else {}
    return {"diameter": diameters.tolist(), "drag": mean["Cd"], "added_mass": mean["Ca"], **fill}


def _top(elastodyn: KeywordFile, points: list[tuple[float, float, float]], top: float) -> dict[str, float]:
    """Return the one body that ElastoDyn's platform and these masses, heights and inertias make."""
    platform = (
        elastodyn.number("PtfmMass", low=0),
        elastodyn.number("PtfmCMzt"),
        elastodyn.number("PtfmPIner", low=0),
    )
    masses, heights, inertias = np.transpose([platform, *points])
    centre = masses @ (heights - top) / (masses.sum() or 1.0)
    return {
        "top_mass": float(masses.sum()),
        "top_inertia": float(inertias.sum() + masses @ (heights - top - centre) ** 2),
        "top_mass_height": float(centre),
    }


def _point_masses(
    file: KeywordFile, joints: dict[float, Row], top: float, omissions: Omissions
) -> Iterator[tuple[float, float, float]]:
    """Yield the mass, the height and the inertia of each body at the pile's top, and name the others."""
    for row in table_rows(file, MASSES):
        height, mass = row.linked("CMJointID", joints).number("JointZss"), row.number("JMass")
        if abs(height - top) < 1:
            yield mass, height + row.number("MCGZ", 0), row.number("JMYY")
        elif mass or row.number("JMYY"):
            omissions.minor.append(f"the monopile's point mass of {mass:g} kg at {height:g} m (JMass)")
        differs = not math.isclose(row.number("JMXX"), row.number("JMYY"), rel_tol=0.01)
        omissions.leave_out({f"a point mass's other inertia in roll (JMXX {row.number('JMXX'):g})": differs})


def _beam(file: KeywordFile, cylinders: list[Cylinder], depth: float, omissions: Omissions) -> dict[str, Any]:
    """Return the keys of a pile that is one beam on one foot."""
    joints, (reaction,) = by_number(table_rows(file, NODES)), table_rows(file, REACTIONS)
    stations = _stations(file, joints)
    for row, column, end in (
        (reaction, "RJointID", 0),
        *((row, "IJointID", -1) for row in table_rows(file, INTERFACES)),
    ):
        if abs((height := row.linked(column, joints).number("JointZss")) - stations[end, 0]) > _EMBEDDED:
            row.refuse(
                f"{column} is a joint at {height:g} m, expected the pile's end at {stations[end, 0]:g} m"
            )
    seabed = -depth if stations[0, 0] < -depth - _EMBEDDED else stations[0, 0]
    heights = np.append(seabed, stations[stations[:, 0] > seabed, 0])
    mass, stiffness, diameters = (np.interp(heights, stations[:, 0], column) for column in stations.T[1:])
    return {
        "height": heights.tolist(),
        "mass": mass.tolist(),
        "stiffness": stiffness.tolist(),
        **_in_the_water(cylinders, heights, diameters),
        "soil": _soil(_foot_flexibility(file, reaction, omissions), stations, seabed),
    }


def _name_coefficients(cylinders: list[Cylinder], omissions: Omissions) -> None:
    """Name what the model's one set of coefficients cannot hold."""
    wetted = [each for each in cylinders if each.ends[:, 2].min() < 0] or cylinders
    drag, added, pressure = np.transpose(
        [[c.coefficients[name] for name in ("Cd", "Ca", "Cp")] for c in wetted]
    )
    odd = max(pressure, key=lambda value: abs(value - 1))
    omissions.leave_out(
        {
            f"a pressure coefficient other than 1 (Cp {odd:g})": abs(odd - 1) > 1e-3,
            "the differences between the members' Cd and Ca, of which it takes the mean": (
                max(np.ptp(drag), np.ptp(added)) > 0.05
            ),
            "that only some members have MCF": len({each.diffracts for each in wetted}) > 1,
        }
    )


def read_monopile(
    file: KeywordFile,
    elastodyn: KeywordFile,
    hydrodyn: KeywordFile,
    sea: KeywordFile,
    water: dict[str, float],
    omissions: Omissions,
) -> Sourced:
    """Return the draft of the `monopile` block."""
    joints, reactions = by_number(table_rows(file, NODES)), table_rows(file, REACTIONS)
    if not reactions:
        file.refuse("NReact", "so the substructure floats, but the model has no flexible hull")
    if potential_model(hydrodyn):
        hydrodyn.refuse("PotMod", "but the model's fixed substructure has Morison's loads only")
    if not (cylinders := read_cylinders(hydrodyn, water["density"])):
        hydrodyn.refuse("NMembers", "so the waves load nothing. Add the substructure's members")
    offsets = [math.hypot(joint.number("JointXss"), joint.number("JointYss")) for joint in joints.values()]
    if len(reactions) > 1 or max(offsets, default=0) > _ON_THE_AXIS:
        top = elastodyn.number("TowerBsHt", low=1 - water["depth"], high=200)
        values = read_frame(file, cylinders, -water["depth"], top, omissions) | _top(elastodyn, [], top)
    else:
        for cylinder in cylinders:
            if abs(cylinder.ends[:, :2]).max() > _ON_THE_AXIS:
                cylinder.row.refuse("this member is off the axis of SubDyn's monopile")
        values = _beam(file, cylinders, water["depth"], omissions)
        top = values["height"][-1]
        values |= _top(elastodyn, list(_point_masses(file, joints, top, omissions)), top)
    values["diffraction_diameter"] = diffraction_diameter(sea, cylinders, omissions)
    if file.integer("GuyanDampMod", 0) == 1:
        values["rayleigh_damping"] = file.numbers("RayleighDamp")
    _name_coefficients(cylinders, omissions)
    mass, roll, pitch = (elastodyn.number(f"Ptfm{key}") for key in ("Mass", "RIner", "PIner"))
    omissions.leave_out(
        {
            f"the platform's other inertia in roll (PtfmRIner {roll:g})": abs(roll - pitch) > 0.01 * pitch,
            **{
                f"the platform's mass off the tower's axis ({key})": mass and elastodyn.number(key)
                for key in ("PtfmCMxt", "PtfmCMyt")
            },
        }
    )
    names = {"height": "JointZss", "top_mass": "JMass", "top_mass_height": "PtfmCMzt's height above the top"}
    return Sourced(file.path, names, values)
