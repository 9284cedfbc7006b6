"""A floating platform under the turbine: its matrices (eq. F1), and where a steady load takes it."""

import math
from typing import NamedTuple

import numpy as np

from windtuner_sim.common.arrays import Array
from windtuner_sim.common.errors import InputError, warn
from windtuner_sim.common.physics import GRAVITY
from windtuner_sim.turbine.coordinates import Coordinates
from windtuner_sim.turbine.data import Turbine
from windtuner_sim.turbine.foundation_data import MOTIONS
from windtuner_sim.turbine.offshore.mooring import Mooring
from windtuner_sim.turbine.offshore.mooring_line import reduce_line
from windtuner_sim.turbine.offshore.moving_base import rigid_terms
from windtuner_sim.turbine.offshore.radiation import Memory, fit_memory
from windtuner_sim.turbine.offshore.strips import Strip, member_strips

_GREATEST_STEP = np.array([5, 5, 5, 0.05, 0.05, 0.05])  # of Newton's method [m and rad]
_GREATEST_THRUST = 120.0  # [m²/s²] Ct U² of any turbine in operation
# At rest in still air, the bounds beyond which a floater gets a warning, and is refused.
_HEAVES, _TILTS = (2.0, 10.0), (5.0, 15.0)  # [m] and [deg]
_OFFSETS = 0.02, 0.25  # over the depth
_LEAST_DEPTH = 150.0  # [m] that an offset is measured against
_ADRIFT = 0.5  # the offset under the greatest thrust, over the depth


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


def greatest_thrust(turbine: Turbine) -> float:
    """Return a bound on the rotor's steady thrust [N]."""
    return turbine.aerodynamics.air_density / 2 * math.pi * turbine.tip_radius**2 * _GREATEST_THRUST


def _check_rest(floater: Floater, depth: float, name: str) -> Array:
    """Return where the floater rests in still air. Refuse one that is unstable, or far from its place."""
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
    offset = own.base @ rest
    surge, sway, heave, roll, pitch, yaw = offset
    tilt, distance, doubts = math.degrees(math.hypot(roll, pitch)), math.hypot(surge, sway), []
    for what, value, (odd, absurd), cause in (
        ("a heave of {:.1f} m", heave, _HEAVES, "the platform's mass and volume"),
        ("a tilt of {:.1f}°", tilt, _TILTS, "the centres of mass and buoyancy"),
        ("an offset of {:.1f} m", distance, np.multiply(_OFFSETS, depth), "the lines and anchors"),
        ("a yaw of {:.1f}°", math.degrees(yaw), _TILTS, "the fairleads and anchors"),
    ):
        message = f"{name}: weight, buoyancy and lines balance at {what.format(value)}"
        if abs(value) > absurd:
            raise InputError(f"{message}, which is no floater's place of rest. Check {cause}.")
        if abs(value) > odd:
            doubts.append(f"{message}. Check {cause}.")
    if floater.mooring.overreaches(offset):
        raise InputError(
            f"{name}: weight, buoyancy and lines balance only with a line stretched far beyond its "
            "pretension. Check the lines' lengths and stiffnesses, and the platform's mass and volume."
        )
    for doubt in doubts:
        warn(doubt)
    return rest


def _check_held(floater: Floater, rest: Array, thrust: float, depth: float, name: str) -> None:
    """Refuse a floater that the thrust would carry off."""
    base = floater.coordinates.base
    offset = math.hypot(*(base @ floater.balance(thrust * base[0], rest))[:2])
    if not offset <= _ADRIFT * depth:
        how_far = f"by {offset:.0f} m" if math.isfinite(offset) else "without end"
        raise InputError(
            f"{name}: the mooring does not hold the floater: a thrust of {thrust / 1e3:.0f} kN moves it "
            f"{how_far}. Check the lines' lengths, masses and stiffnesses, and that none is missing."
        )


def on_platform(turbine: Turbine, carried: Coordinates) -> Floater:
    """Return the platform with the turbine, which is `carried` on a base that moves at the still water."""
    platform, water, name = turbine.platform, turbine.water, turbine.name
    assert platform and water
    mooring = Mooring(
        [reduce_line(line, water, f"{name}: mooring line {key}") for key, line in platform.lines.items()]
    )
    mass, stiffness, load = rigid_terms(np.array([platform.mass]), np.array([platform.centre_of_mass]))
    mass += (
        np.diag([0, 0, 0, *platform.inertia]) + _matrix(platform.radiation.infinite_added_mass) + mooring.mass
    )
    stiffness += _matrix(platform.hydrostatic_stiffness) + _matrix(platform.added_stiffness)
    x, y = platform.centre_of_buoyancy
    buoyancy = water.density * GRAVITY * platform.volume * np.array([0, 0, 1, y, -x, 0])
    load += buoyancy + (platform.added_load or 0)
    whole = carried.with_base_terms((mass + mass.T) / 2, _matrix(platform.added_damping), stiffness, load)

    free = [index for index in range(len(whole.names)) if index >= 6 or MOTIONS[index] in platform.free]
    own = whole.combined([whole.names[index] for index in free], np.eye(len(whole.names))[:, free])
    strips = [
        strip
        for member in platform.members.values()
        for strip in member_strips(member, water.density, own.base)
    ]
    floater = Floater(own, mooring, fit_memory(platform.radiation, whole.mass[:6, :6]), strips)
    depth = max(water.depth, _LEAST_DEPTH)
    _check_held(floater, _check_rest(floater, depth, name), greatest_thrust(turbine), depth, name)
    return floater
