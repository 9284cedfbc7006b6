"""A floating platform under the turbine: its matrices (eq. F2), and where a steady load takes it."""

import math
from typing import NamedTuple

import numpy as np

from windtuner_sim.common.errors import InputError, warn
from windtuner_sim.common.physics import GRAVITY
from windtuner_sim.turbine.coordinates import Array, Coordinates
from windtuner_sim.turbine.foundation_data import MOTIONS, Platform, Water
from windtuner_sim.turbine.offshore.mooring import Mooring, reduce_line
from windtuner_sim.turbine.offshore.moving_base import rigid_terms
from windtuner_sim.turbine.offshore.radiation import Memory, fit_memory
from windtuner_sim.turbine.offshore.strips import Strip, member_strips

_GREATEST_STEP = np.array([5, 5, 5, 0.05, 0.05, 0.05])  # of Newton's method [m and rad]
_OFF_DRAFT = 2.0  # [m]


class Floater(NamedTuple):
    """A platform in the support's coordinates."""

    coordinates: Coordinates
    mooring: Mooring
    memory: Memory
    strips: list[Strip]

    def stiffness(self, position: Array) -> Array:
        """Return the support's stiffness, with that of the lines at this position."""
        base = self.coordinates.base
        return self.coordinates.stiffness + base.T @ self.mooring.stiffness(base @ position) @ base

    def balance(self, force: Array, start: Array) -> Array:
        """Return the position at which a steady `force` on the coordinates is held, or NaN if it is not."""
        own, position = self.coordinates, start
        for _ in range(60):
            left = (
                force
                + own.weight
                - own.stiffness @ position
                + self.mooring.load(own.base @ position) @ own.base
            )
            step = np.linalg.lstsq(self.stiffness(position), left, rcond=1e-14)[0]
            size = np.max(abs(own.base @ step) / _GREATEST_STEP)
            position = position + step / max(size, 1.0)
            if size < 1e-3:
                return position
        return np.full_like(start, math.nan)


def _matrix(values: tuple[float, ...] | None) -> Array:
    return np.reshape(values or np.zeros(36), (6, 6))


def _check_rest(floater: Floater, name: str) -> None:
    own = floater.coordinates
    rest = floater.balance(np.zeros(len(own.names)), np.zeros(len(own.names)))
    soft = np.diag(floater.stiffness(np.nan_to_num(rest))) <= 0
    if soft.any() or np.isnan(rest).any():
        where = (
            f"nothing holds it in {own.names[np.argmax(soft)].name}" if soft.any() else "it finds no balance"
        )
        raise InputError(
            f"{name}: the floater is not stable: {where}. Check the platform's mass, buoyancy and lines."
        )
    if abs(heave := (own.base @ rest)[2]) > _OFF_DRAFT:
        warn(
            f"{name}: weight, buoyancy and lines balance at a heave of {heave:.1f} m. Check the platform's "
            "mass and volume."
        )


def on_platform(platform: Platform, water: Water, carried: Coordinates, name: str) -> Floater:
    """Return the platform with the turbine, which is `carried` on a base that moves at the still water."""
    mooring = Mooring(
        [reduce_line(line, water, f"{name}: mooring line {key}") for key, line in platform.lines.items()]
    )
    mass, stiffness, load = rigid_terms(np.array([platform.mass]), np.array([platform.centre_of_mass]))
    mass += (
        np.diag([0, 0, 0, *platform.inertia]) + _matrix(platform.radiation.infinite_added_mass) + mooring.mass
    )
    stiffness += _matrix(platform.hydrostatic_stiffness) + _matrix(platform.added_stiffness)
    x, y = platform.centre_of_buoyancy
    load += water.density * GRAVITY * platform.volume * np.array([0, 0, 1, y, -x, 0]) + (
        platform.added_load or 0
    )
    whole = carried.with_base_terms((mass + mass.T) / 2, _matrix(platform.added_damping), stiffness, load)

    free = [index for index in range(len(whole.names)) if index >= 6 or MOTIONS[index] in platform.free]
    own = whole.combined([whole.names[index] for index in free], np.eye(len(whole.names))[:, free])
    strips = [
        strip
        for member in platform.members.values()
        for strip in member_strips(member, water.density, own.base)
    ]
    floater = Floater(own, mooring, fit_memory(platform.radiation, whole.mass[:6, :6]), strips)
    _check_rest(floater, name)
    return floater
