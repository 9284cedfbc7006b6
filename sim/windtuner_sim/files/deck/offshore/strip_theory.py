"""Members outside the potential flow, as the tables of a hull (eq. H3).

Their buoyancy, added mass and waves' loads are linear, so they take the form that WAMIT's results have. The
terms are those of HydroDyn's Morison module.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from windtuner_sim.common.arrays import Array
from windtuner_sim.common.physics import GRAVITY
from windtuner_sim.environment.waves.loads import diffracted_inertia, water_velocity, wave_numbers
from windtuner_sim.files.deck.keywords import KeywordFile
from windtuner_sim.files.deck.offshore.hydrodyn import Cylinder, axial_coefficient, has_constant_hydrostatics
from windtuner_sim.turbine.coordinates import motion_at

_FREQUENCIES = np.append(np.arange(1, 64) * 0.025, np.arange(16, 33) * 0.1)  # [rad/s]
_HEADINGS_DEG = np.arange(-180.0, 181.0, 10.0)
_PIECES = 25  # of a member's wetted part


class _Piece(NamedTuple):
    """A part of a member, or its open face."""

    place: Array
    added_mass: Array  # 3 × 3 [kg]
    wave_mass: Array  # the force per acceleration of the water, 3 × 3 [kg]
    face: Array  # the force per dynamic pressure [m^2]
    diffracting_mass: Array = np.zeros((3, 3))  # that of the water which MacCamy and Fuchs's factor scales


def no_hull() -> dict[str, Any]:
    """Return the tables of a floater without potential flow, for its members to be added to."""
    matrices, loads = [0.0] * 4 * 36, [0.0] * len(_HEADINGS_DEG) * len(_FREQUENCIES) * 6
    axes = {"headings_deg": _HEADINGS_DEG.tolist(), "frequencies": _FREQUENCIES.tolist()}
    return {
        "volume": 0.0,
        "centre_of_buoyancy": [0.0, 0.0],
        "hydrostatic_stiffness": [0.0] * 36,
        "radiation": {
            "infinite_added_mass": [0.0] * 36,
            "frequencies": [0.5, 1, 2, 4],
            "added_mass": matrices,
            "damping": matrices,
        },
        "excitation": axes | {"real": loads, "imaginary": loads},
    }


def _wetted(member: Cylinder) -> Cylinder | None:
    """Return the member's part below the still water, from its lower end up."""
    order = np.argsort(member.ends[:, 2])
    (low, high), diameters = member.ends[order], member.diameters[order]
    if low[2] >= 0:
        return None
    share = 1.0 if high[2] <= 0 else low[2] / (low[2] - high[2])
    ends = np.array([low, low + share * (high - low)])
    return member._replace(ends=ends, diameters=np.interp([0, share], [0, 1], diameters))


def _hydrostatics(member: Cylinder) -> tuple[float, Array, Array]:
    """Return a wetted member's volume, that times its centre, and its stiffness over ρ g."""
    buoyant = member.coefficients["Cb"] if member.row.number("MHstLMod", 1) else 0.0
    member = member._replace(diameters=member.diameters * math.sqrt(max(buoyant, 0)))
    places, volumes = member.pieces(member.diameters)
    x, y, z = moment = volumes @ places
    stiffness = np.zeros((6, 6))
    stiffness[3, 3] = stiffness[4, 4] = z
    stiffness[3:5, 5] = -x, -y
    if (top := member.ends[1])[2] > -1e-6:
        rise = (top[2] - member.ends[0, 2]) / math.dist(*member.ends)
        area, heaving = math.pi / 4 * member.diameters[1] ** 2 / rise, motion_at(top)[2]
        second_moment = area * member.diameters[1] ** 2 / 16  # of the waterplane, about its own centre [m^4]
        stiffness += area * np.outer(heaving, heaving) + second_moment * np.diag([0, 0, 0, 1, 1, 0])
    return float(volumes.sum()), moment, stiffness


def _along(member: Cylinder, density: float) -> Iterator[_Piece]:
    own, length = member.coefficients, math.dist(*member.ends) / _PIECES
    axis = (member.ends[1] - member.ends[0]) / (length * _PIECES)
    axial = np.outer(axis, axis)
    growth = np.diff(member.diameters)[0] / 2 / _PIECES  # of the radius, per piece [m]
    for share in (np.arange(_PIECES) + 0.5) / _PIECES:
        radius = np.interp(share, [0, 1], member.diameters) / 2
        across = density * math.pi * radius**2 * length * (np.eye(3) - axial)
        added = own["Ca"] * across + own["AxCa"] * density * math.tau * radius**2 * abs(growth) * axial
        place = member.ends[0] + share * (member.ends[1] - member.ends[0])
        face = own["AxCp"] * math.tau * radius * growth * axis
        if member.diffracts:
            yield _Piece(place, added, added - own["Ca"] * across, face, across)
        else:
            yield _Piece(place, added, added + own["Cp"] * across, face)


def _faces(file: KeywordFile, members: list[Cylinder], density: float) -> Iterator[_Piece]:
    """Yield what the members that meet at each joint under water leave open."""
    for joint in dict.fromkeys(joint for member in members for joint in member.joints):
        meeting = [(member, end) for member in members for end in (0, 1) if member.joints[end] == joint]
        if (place := meeting[0][0].ends[meeting[0][1]])[2] >= 0:
            continue
        radii = np.array([member.diameters[end] / 2 for member, end in meeting])
        outward = np.array([member.outward(end) for member, end in meeting])
        hemisphere = 2 / 3 * math.pi * radii**3 @ outward
        added = density * axial_coefficient(file, joint, "AxCa") * np.outer(hemisphere, hemisphere)
        added /= np.linalg.norm(hemisphere) or 1.0
        yield _Piece(
            place, added, added, -axial_coefficient(file, joint, "AxCp") * math.pi * radii**2 @ outward
        )


def _wave_loads(
    pieces: list[_Piece], table: dict[str, Any], depth: float, density: float, diameter: float | None
) -> Any:
    """Return the complex loads [heading, frequency, load] per wave amplitude."""
    frequencies, places = np.array(table["frequencies"]), np.array([piece.place for piece in pieces])
    levers = np.array([motion_at(piece.place)[:3].T for piece in pieces])
    masses = np.array([[piece.wave_mass for piece in pieces], [piece.diffracting_mass for piece in pieces]])
    per_acceleration = levers @ masses
    factors = diffracted_inertia(frequencies, depth, diameter)[:, None] if diameter else 0.0
    per_pressure = np.einsum("pia,pa->pi", levers, [piece.face for piece in pieces])
    loads = []
    for heading in np.radians(table["headings_deg"]):
        velocity = water_velocity(frequencies, depth, heading, places)
        forward = velocity[..., :2] @ [math.cos(heading), math.sin(heading)]
        pressure = density * (frequencies / wave_numbers(frequencies, depth))[:, None] * forward
        plain, diffracted = (np.tensordot(velocity, own, axes=([1, 2], [0, 2])) for own in per_acceleration)
        loads.append(1j * frequencies[:, None] * (plain + factors * diffracted) + pressure @ per_pressure)
    return np.array(loads)


def with_members(
    hull: dict[str, Any],
    file: KeywordFile,
    members: list[Cylinder],
    diameter: float | None,
    depth: float,
    density: float,
) -> dict[str, Any]:
    """Return the hull's tables with these members added. `diameter` is that for their diffraction [m]."""
    if not (wetted := [part for part in map(_wetted, members) if part]):
        return hull
    volume, moment, stiffness = (
        np.sum(each, axis=0) for each in zip(*map(_hydrostatics, wetted), strict=True)
    )
    stiffness *= not has_constant_hydrostatics(file)
    pieces = [
        *(piece for member in wetted for piece in _along(member, density)),
        *_faces(file, members, density),
    ]
    added = np.sum(
        [motion_at(piece.place)[:3].T @ piece.added_mass @ motion_at(piece.place)[:3] for piece in pieces],
        axis=0,
    )
    radiation, excitation = hull["radiation"], hull["excitation"]
    loads = _wave_loads(pieces, excitation, depth, density, diameter).ravel()
    whole = float(hull["volume"] + volume)
    return hull | {
        "volume": whole,
        "centre_of_buoyancy": (
            (hull["volume"] * np.array(hull["centre_of_buoyancy"]) + moment[:2]) / (whole or 1.0)
        ).tolist(),
        "hydrostatic_stiffness": (
            hull["hydrostatic_stiffness"] + density * GRAVITY * stiffness.ravel()
        ).tolist(),
        "radiation": radiation
        | {
            name: (np.reshape(radiation[name], (-1, 6, 6)) + added).ravel().tolist()
            for name in ("infinite_added_mass", "added_mass")
        },
        "excitation": excitation
        | {
            "real": (excitation["real"] + loads.real).tolist(),
            "imaginary": (excitation["imaginary"] + loads.imag).tolist(),
        },
    }
