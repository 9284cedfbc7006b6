"""The rotor whose blades bend and twist, in steady and uniform wind (eq. K9)."""

import functools
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.interpolate import NdBSpline, make_interp_spline

from windtuner_sim.common.arrays import Array
from windtuner_sim.common.physics import BLADES, GRAVITY
from windtuner_sim.kernel import dofs, tables
from windtuner_sim.kernel.monitor import MOST_TWIST
from windtuner_sim.turbine import bem, modal, steady
from windtuner_sim.turbine.data import Turbine
from windtuner_sim.turbine.torsion import Rod

_PASSES = 16
_RELAXATION = 0.05, 0.5, 1.0  # the least, the first and the most
_MOST_BENDING = 0.5  # of the radius. This and MOST_TWIST keep the tables finite far from any operating point
_TYPICAL_RADIUS = 0.75  # the share of the radius whose relative speed stands for the dynamic pressure
_SQUARED_SPEEDS = np.linspace(1, 1e4, 6)  # there [m²/s²]


class SteadyLoads(NamedTuple):
    """The rotor's loads, and the twist that goes with them."""

    torque: Array  # [N m]
    thrust: Array  # [N]
    twist: Array  # of each element, and last of the tip, towards feather [rad]


def _adapted(relaxation: Array, last: Array | None, residual: Array) -> Array:
    """Return each point's next relaxation, by Aitken's method.

    A fixed one fails where twist sheds much of its own load, as under strong bend-twist coupling.
    """
    if last is None:
        return relaxation
    change = residual - last
    factor = -np.sum(last * change, axis=0) / (np.sum(change**2, axis=0) + 1e-30)
    return np.clip(relaxation * factor, _RELAXATION[0], _RELAXATION[2])


class TwistedRotor:
    """The time loop's equations of one blade, without their rates and with the mean weight of a turn."""

    def __init__(
        self, turbine: Turbine, rotor: bem.Rotor, blade: modal.Blade, rod: Rod, induction: NDArray[np.int16]
    ) -> None:
        self.rotor, self._rod = rotor, rod
        self._modes = modal.moving_modes(turbine, blade)
        shape = len(rotor.elements), tables.PITCH_STEPS + 1, tables.RATIO_STEPS + 1, 2
        self._induction = np.moveaxis(induction.reshape(shape) * tables.INDUCTION_UNIT, -1, 1)

    def _air(self, wind: Array, speed: Array, angles: Array, facing: Array, sudden_pitch: float) -> Array:
        """Return the normal force, the force along the rotation and the torque on each element (eq. A6)."""
        from scipy.ndimage import map_coordinates  # 40 ms of start-up that other turbines need not pay

        rotor, loads = self.rotor, []
        for element, table, angle, share in zip(rotor.elements, self._induction, angles, facing, strict=True):
            normal = wind * math.cos(rotor.tilt) * math.cos(element.cone) * share
            along = speed * element.radius * math.cos(rotor.cone)
            place = [
                (angle - tables.PITCH_START) / tables.PITCH_STEP,
                tables.RATIO_STEPS * normal / (normal + along),
            ]
            axial, swirl = (map_coordinates(factor, place, order=1, mode="nearest") for factor in table)
            normal, along = normal * (1 - axial), along * (1 + swirl)
            attack, flow = np.arctan2(normal, along) - element.twist - angle, np.hypot(normal, along)
            lift, drag = element.polar(attack - sudden_pitch)
            length = element.width / math.cos(element.cone - rotor.cone)
            scale = rotor.options.air_density / 2 * element.chord * length * flow
            torque = -flow * element.chord * element.pitching_moment(attack - sudden_pitch)
            loads.append(
                scale * np.array([lift * along + drag * normal, lift * normal - drag * along, torque])
            )
        return np.swapaxes(loads, 0, 1)

    def _bent(self, force: Array, body: Array, bending: Array, pitch: Array) -> Array:
        """Return the modes' static deflections under these loads (eq. B3 and K8)."""
        spin_squared, static = body[dofs.SPIN_SQUARED], np.zeros_like(bending)
        apex, growth = (
            body[start : start + 2] for start in (dofs.APEX_ACCELERATION, dofs.ACCELERATION_GROWTH)
        )
        in_plane = np.array([np.sin(pitch), np.cos(pitch)])
        for k, (dof, mode) in enumerate(self._modes.items()):
            load = (
                np.tensordot(mode.shape.T, force, 2) - mode.first_moment @ apex - mode.second_moment @ growth
            )
            others = np.array([mode.centrifugal_stiffness.get(o, 0.0) * (o is not dof) for o in self._modes])
            load += spin_squared * (self._rod.straightening[k] - others @ bending)
            softening = np.sum(in_plane * (mode.mass_products @ in_plane), axis=0)
            static[k] = load / (mode.stiffness + spin_squared * (mode.centrifugal_stiffness[dof] - softening))
        most = _MOST_BENDING * self.rotor.tip_radius
        return np.clip(static, -most, most)

    def _twisted(self, force: Array, torque: Array, body: Array, twist: Array) -> Array:
        """Return the next twist of each element and of the tip (eq. K6 and K7)."""
        rod = self._rod
        out, ahead = rod.arms @ force + np.swapaxes(rod.body_bending @ body, 0, 1)
        cosine, sine = np.cos(rod.principal_angle)[:, None], np.sin(rod.principal_angle)[:, None]
        flap, edge, softness = cosine * out + sine * ahead, cosine * ahead - sine * out, rod.softness[:, None]
        resistance = rod.turn[:, :1] * out + rod.turn[:, 1:] * ahead + softness * (flap**2 - edge**2)
        static = rod.twist.to(force, torque + softness * flap * edge - resistance * twist[:-1], body)
        share = 1 / (1 + np.maximum(np.diag(rod.twist.by_torque) @ resistance, 0))
        return np.clip(twist + share * (static - twist), -MOST_TWIST, MOST_TWIST)

    def loads(
        self, wind: ArrayLike, speed: ArrayLike, pitch: ArrayLike, sudden_pitch: float = 0.0
    ) -> SteadyLoads:
        """Return the loads at each operating point. `sudden_pitch` is added with the wake frozen."""
        points = np.broadcast_arrays(*(np.asarray(each, float) for each in (wind, speed, pitch)))
        winds, speeds, pitches = (each.ravel() for each in points)
        rotor, modes = self.rotor, self._modes
        sine, cosine = np.sin(pitches + sudden_pitch), np.cos(pitches + sudden_pitch)
        body = np.zeros((dofs.body_load_count(len(modes)), len(winds)))
        for start, normal in (
            (dofs.APEX_ACCELERATION, -GRAVITY * math.sin(rotor.tilt) * math.cos(rotor.cone)),
            (dofs.ACCELERATION_GROWTH, -(speeds**2) * math.sin(rotor.cone) * math.cos(rotor.cone)),
        ):
            body[start : start + 2] = cosine * normal, -sine * normal
        body[dofs.SPIN_SQUARED] = speeds**2
        cones, radii = np.array([[each.cone, each.radius] for each in rotor.elements]).T[..., None]
        slopes = np.zeros((len(cones), len(modes)))
        for k, (dof, mode) in enumerate(modes.items()):
            slopes[:, k] = 0.0 if dof is dofs.EDGE else mode.slope[:, 0]
        twist, bending = np.zeros((len(cones) + 1, len(winds))), np.zeros((len(modes), len(winds)))
        relaxation, last = np.full(len(winds), _RELAXATION[1]), None
        for _ in range(_PASSES):
            slope = slopes @ bending * cosine
            facing = np.maximum(1 + slope * (cones - slope / 2), 0.5)
            normal, along, torque = self._air(winds, speeds, pitches + twist[:-1], facing, sudden_pitch)
            force = np.array([cosine * normal + sine * along, cosine * along - sine * normal])
            body[dofs.MODAL_LOADS + 1 :: 2] = speeds**2 * bending
            to_bend = self._bent(force, body, bending, pitches) - bending
            to_twist = self._twisted(force, torque, body, twist) - twist
            residual = np.vstack([to_bend / rotor.tip_radius, to_twist[:-1]])
            relaxation, last = _adapted(relaxation, last, residual), residual
            bending += relaxation * to_bend
            twist += relaxation * to_twist
        shape = points[0].shape
        return SteadyLoads(
            torque=BLADES * math.cos(rotor.cone) * np.sum(along * radii, axis=0).reshape(shape),
            thrust=BLADES * np.sum(normal * facing * np.cos(cones), axis=0).reshape(shape),
            twist=twist.reshape(-1, *shape),
        )


def coefficient_table(twisted: TwistedRotor) -> Array:
    """Return the values that `TwistedSurfaces` passes through: [(Cp, Ct), relative speed, ratio, pitch]."""
    rotor, ratios = twisted.rotor, steady.RATIOS[:, None]
    wind = np.sqrt(_SQUARED_SPEEDS[:, None, None] / (1 + (_TYPICAL_RADIUS * ratios) ** 2))
    speed = ratios * wind / rotor.tip_radius
    torque, thrust, _ = twisted.loads(wind, speed, steady.PITCHES)
    force = rotor.options.air_density / 2 * math.pi * rotor.tip_radius**2 * wind**2
    return np.array([torque * speed / wind, thrust]) / force


def _spline(values: Array) -> NdBSpline:
    knots = []
    for axis, grid in enumerate((_SQUARED_SPEEDS, steady.RATIOS, steady.PITCHES)):
        along_axis = make_interp_spline(grid, values, axis=axis)
        knots.append(along_axis.t)
        values = np.moveaxis(along_axis.c, 0, axis)
    return NdBSpline(tuple(knots), values, 3)


class TwistedSurfaces(steady.Surfaces):
    """Cp and Ct that also depend on the dynamic pressure, since it twists the blades."""

    def __init__(self, twisted: TwistedRotor, table: Array) -> None:
        super().__init__(twisted.rotor, table)
        self.twisted = twisted

    @functools.cached_property
    def _splines(self) -> list[NdBSpline]:
        return [
            _spline(values) for values in self._table.reshape(2, -1, len(steady.RATIOS), len(steady.PITCHES))
        ]

    def _coefficient(self, which: int, wind: ArrayLike, ratio: Array, pitch: ArrayLike) -> Array:
        squared_speed = np.square(wind) * (1 + (_TYPICAL_RADIUS * ratio) ** 2)
        grids = _SQUARED_SPEEDS, steady.RATIOS, steady.PITCHES
        inside = (
            np.clip(x, *grid[[0, -1]]) for x, grid in zip((squared_speed, ratio, pitch), grids, strict=True)
        )
        return np.asarray(self._splines[which](np.stack(np.broadcast_arrays(*inside), axis=-1)))

    def _sudden_torque(self, wind: Array, speed: Array, pitch: Array, sudden_pitch: float) -> Array:
        return self.twisted.loads(wind, speed, pitch, sudden_pitch).torque
