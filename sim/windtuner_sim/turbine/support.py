"""The support's constants: its degrees of freedom, its matrices, and how it moves the nacelle (eq. T1)."""

import math
from typing import NamedTuple

import numpy as np
from scipy import linalg

from windtuner_sim.common.arrays import Array
from windtuner_sim.common.errors import InputError
from windtuner_sim.kernel import dofs
from windtuner_sim.kernel.constants import Constants
from windtuner_sim.turbine import modal
from windtuner_sim.turbine.coordinates import Coordinates, motion_at, tower_coordinates
from windtuner_sim.turbine.data import Turbine
from windtuner_sim.turbine.offshore.floater import Floater, on_platform
from windtuner_sim.turbine.offshore.monopile import on_monopile
from windtuner_sim.turbine.offshore.moving_base import on_moving_base
from windtuner_sim.turbine.offshore.reduced import Offshore

_DRAG_POINTS = 12


class Support(NamedTuple):
    """A tower and its foundation."""

    coordinates: Coordinates
    offshore: Offshore | None
    first_mode: modal.TowerMode  # fore-aft on a fixed base, whether or not it moves
    heights: Array  # where the wind on the tower is sampled [m]
    drags: Array  # at each, per squared wind speed [kg/m]
    drag_moments: Array  # theirs about the base [kg]

    def frequency(self, dof: dofs.DegreeOfFreedom) -> float | None:
        """Return the frequency of the mode that a coordinate takes most part in [Hz], if it moves."""
        own, body = self.coordinates, self.offshore and self.offshore.body
        if dof not in own.names:
            return None
        stiffness = body.stiffness(np.zeros(len(own.names))) if isinstance(body, Floater) else own.stiffness
        squares, modes = linalg.eigh((stiffness + stiffness.T) / 2, own.mass)
        participation = (modes * (own.mass @ modes))[own.names.index(dof)]
        return math.sqrt(max(squares[np.argmax(participation)], 0)) / math.tau


def reduce_support(turbine: Turbine, blade: modal.Blade) -> Support:
    """Return the support under a rigid nacelle and rotor."""
    base, top = turbine.tower_structure.height[0], turbine.tower_structure.height[-1]
    width = (top - base) / _DRAG_POINTS
    heights = base + (np.arange(_DRAG_POINTS, dtype=np.float64) + 0.5) * width
    shape, air = turbine.tower_shape, turbine.aerodynamics
    drags = np.zeros(_DRAG_POINTS)
    if shape and air.tower_drag:
        breadths = np.interp(heights, shape.height, np.multiply(shape.diameter, shape.drag), left=0)
        drags = air.air_density / 2 * width * breadths

    fore_aft, side_side = (modal.reduce_tower(turbine, blade, along, heights) for along in (True, False))
    if min(fore_aft[0].stiffness, side_side[0].stiffness) <= 0:
        raise InputError(f"{turbine.name}: the tower buckles under its top mass. Check tower_structure.")
    modes: dict[dofs.DegreeOfFreedom, modal.TowerMode] = {}
    if turbine.flexibility.fore_aft:
        modes |= zip((dofs.FORE_AFT, dofs.SECOND_FORE_AFT), fore_aft, strict=False)
    if turbine.flexibility.side_side:
        modes |= zip((dofs.SIDE_SIDE, dofs.SECOND_SIDE_SIDE), side_side, strict=False)
    coordinates, offshore = tower_coordinates(modes, drags), None
    if turbine.water and turbine.foundation in dofs.Foundation.OFFSHORE:
        carried = on_moving_base(
            turbine, blade, coordinates, base if turbine.monopile else 0.0, heights, drags
        )
        if turbine.monopile:
            offshore = Offshore(turbine, on_monopile(turbine.monopile, turbine.water, carried, turbine.name))
        elif turbine.platform:
            offshore = Offshore(turbine, on_platform(turbine, carried))
    coordinates = offshore.coordinates if offshore else coordinates
    return Support(coordinates, offshore, fore_aft[0], heights, drags, drags * (heights - base))


def set_support(constants: Constants, turbine: Turbine, support: Support) -> None:
    """Fill in the support's constants, but for the water's."""
    own, nacelle = support.coordinates, turbine.nacelle
    along_shaft = _shaft_axes(turbine)[0]
    imu = along_shaft @ motion_at([nacelle.imu_downwind, 0, nacelle.imu_height])[:3] @ own.top
    for j, (record, dof) in enumerate(zip(constants.support, own.names, strict=True)):
        record.update(
            mass=own.mass[j], damping=own.damping[j], stiffness=own.stiffness[j], weight=own.weight[j]
        )
        record.update(
            drag=own.drag[j], hub=hub_motion(turbine, own.top[:, j]), imu=imu[j], top_motion=own.top[0, j]
        )
        for direction, name in enumerate(("fore_aft", "side_side")):
            moments = {
                "sway_moment": own.sway_moments[0, direction, j],
                "inertia_moment": own.inertia_moments[0, direction, j],
            }
            getattr(record, name).update(top=own.bending[direction, j], **moments)
        record.roll = float(along_shaft @ own.top[3:, j])
        record.geared_roll = record.roll * (1 - 1 / turbine.drivetrain.gear_ratio)
        record.lean = own.top[4, j] if dof in (dofs.FORE_AFT, dofs.PITCH) else 0.0
        record.settling_stiffness = math.inf if dof in dofs.PLATFORM else own.stiffness[j, j]
    about_base = motion_at([0, 0, np.ptp(turbine.tower_structure.height)])
    constants.update(
        about_base_x=hub_motion(turbine, about_base[:, 3]),
        about_base_y=hub_motion(turbine, about_base[:, 4]),
        weight_moment=support.first_mode.weight_moment,
        drag_moment=support.drag_moments.sum(),
    )
    _set_sections(constants, turbine, support)


def _set_sections(constants: Constants, turbine: Turbine, support: Support) -> None:
    """Fill in by how much the moments further up differ from those at the base (eq. L6)."""
    own, (base, *_, top) = support.coordinates, turbine.tower_structure.height
    sway, inertia = (moments[1:] - moments[0] for moments in (own.sway_moments, own.inertia_moments))
    for place, (section, share) in enumerate(
        zip(constants.tower_sections, dofs.TOWER_SECTIONS[1:], strict=True)
    ):
        rise = share * (top - base)
        shorter_lever = motion_at([0, 0, -rise]) - np.eye(6)
        section.fore_aft.update(
            hub=hub_motion(turbine, shorter_lever[:, 4]),
            sway_moments=sway[place, 0],
            inertia_moments=inertia[place, 0],
            drag_moment=-support.drags @ np.minimum(support.heights - base, rise),
        )
        section.side_side.update(  # a force to the left has a negative moment about x
            hub=hub_motion(turbine, shorter_lever[:, 3]),
            sway_moments=-sway[place, 1],
            inertia_moments=-inertia[place, 1],
        )


def _shaft_axes(turbine: Turbine) -> tuple[Array, Array]:
    """Return the directions downwind along the shaft, and upwards across it."""
    sine, cosine = math.sin(turbine.hub.tilt), math.cos(turbine.hub.tilt)
    return np.array([cosine, 0, -sine]), np.array([sine, 0, cosine])


def hub_motion(turbine: Turbine, top: Array) -> dict[str, Array]:
    """Return how the apex moves in the shaft's frame, for a motion of the tower's top."""
    axial, upward = _shaft_axes(turbine)
    apex = motion_at([0, 0, turbine.hub.shaft_height] - turbine.hub.overhang * axial) @ top
    return {
        "axial": axial @ apex[:3],
        "upward": upward @ apex[:3],
        "sideways": apex[1],
        "nod": apex[4],
        "yaw": upward @ apex[3:],
    }
