"""The tower and all on it, on a base that moves in six ways (eq. F1)."""

import math

import numpy as np
from scipy.linalg import block_diag

from windtuner_sim.common.arrays import Array
from windtuner_sim.common.physics import GRAVITY
from windtuner_sim.kernel.dofs import PLATFORM, TOWER_SECTIONS
from windtuner_sim.turbine import modal
from windtuner_sim.turbine.coordinates import Coordinates, motion_at
from windtuner_sim.turbine.data import Turbine
from windtuner_sim.turbine.tube import heights_at


def rigid_terms(masses: Array, places: Array) -> tuple[Array, Array, Array]:
    """Return the mass matrix of point masses about the origin, their weight's stiffness, and their weight."""
    shifts = np.array([motion_at(place)[:3] for place in places])
    x, y, z = GRAVITY * masses @ places
    stiffness = np.zeros((6, 6))
    stiffness[3, 3] = stiffness[4, 4] = -z
    stiffness[3:5, 5] = x, y
    return np.einsum("p,pai,paj->ij", masses, shifts, shifts), stiffness, -GRAVITY * masses @ shifts[:, 2]


def on_moving_base(
    turbine: Turbine, blade: modal.Blade, tower: Coordinates, origin: float, heights: Array, drags: Array
) -> Coordinates:
    """Return six coordinates of the base, at the height `origin`, and then the tower's modes.

    `drags` are the wind's on the tower at `heights`, per squared speed.
    """
    masses, places = modal.point_masses(turbine, blade)
    foot, top = turbine.tower_structure.height[0], turbine.tower_structure.height[-1]
    sections, is_carried = heights_at(turbine, TOWER_SECTIONS), modal.carried_masses(turbine, blade)[1]
    levers, places = is_carried * (places[:, 2] - sections[:, None]), places - [0, 0, origin]
    mass, stiffness, weight = rigid_terms(masses, places)
    rotor, tilt = modal.transverse_inertia(turbine, blade), turbine.hub.tilt
    upward = np.array([0, 0, 0, math.sin(tilt), 0, math.cos(tilt)])
    mass += np.diag([0, 0, 0, 0, rotor, turbine.nacelle.yaw_inertia]) + rotor * np.outer(upward, upward)

    # A mode couples by the force and the moment of its inertia, and the moment of the weight that it moves.
    momentum = tower.sway_moments[0] / GRAVITY
    about_origin = tower.inertia_moments[0] + (foot - origin) * momentum
    bodies, downwind, above = modal.top_masses(turbine, blade)
    yawing = (bodies * downwind) @ (tower.top[1] - above[:, None] * tower.top[3])
    by_mass = np.array([*momentum, -tower.weight / GRAVITY, -about_origin[1], about_origin[0], yawing])
    by_weight = np.zeros_like(by_mass)
    by_weight[3], by_weight[4] = tower.sway_moments[0, 1], -tower.sway_moments[0, 0]

    shifts = np.array([motion_at(place)[:3] for place in places])
    inertia_moments = np.einsum("sp,pai->sai", masses * levers, shifts[:, :2])
    inertia_moments[:, 0] -= (masses * places[:, 0]) @ shifts[:, 2]
    inertia_moments[:, 0, 4] += rotor
    sway_moments = np.zeros_like(inertia_moments)
    sway_moments[:, 0, 4], sway_moments[:, 1, 3] = np.outer([1, -1], GRAVITY * levers @ masses)
    return Coordinates(
        names=(*PLATFORM, *tower.names),
        mass=np.block([[mass, by_mass], [by_mass.T, tower.mass]]),
        damping=block_diag(np.zeros((6, 6)), tower.damping),
        stiffness=np.block([[stiffness, by_weight], [by_weight.T, tower.stiffness]]),
        weight=np.append(weight, tower.weight),
        drag=np.append([drags.sum(), 0, 0, 0, drags @ (heights - origin), 0], tower.drag),
        top=np.hstack([motion_at([0, 0, top - origin]), tower.top]),
        base=np.eye(6, 6 + len(tower.names)),
        bending=np.hstack([np.zeros((2, 6)), tower.bending]),
        sway_moments=np.dstack([sway_moments, tower.sway_moments]),
        inertia_moments=np.dstack([inertia_moments, tower.inertia_moments]),
    )
