"""Steady blade-element momentum theory for any rigid rotor (eq. A2).

The inflow angle is the root of Ning's (2014) single residual, found by bisection, with Prandtl's losses and
Buhl's (2005) correction for heavy loading.
"""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from windtuner_sim.common.arrays import Array
from windtuner_sim.turbine.data import Aerodynamics

_BISECTIONS = 26  # brackets the inflow angle to 2e-8 rad
_TYPICAL_INDUCTION = 0.25  # sets the wake's skew angle


@dataclass(frozen=True)
class Element:
    """A strip of blade, in SI units, with its polar."""

    radius: float  # from the apex, along the pitch axis
    width: float  # quadrature weight along the pitch axis
    chord: float
    twist: float
    alpha: Array  # rising from -pi to pi
    lift: Array
    drag: Array
    cone: float = 0.0  # local: precone plus the slope of the prebend, positive upwind
    moment: Array | None = None  # the pitching moment's coefficient, on a blade that twists

    def polar(self, alpha: Array) -> tuple[Array, Array]:
        """Return the lift and drag coefficients at any angle of attack [rad]."""
        wrapped = (alpha + np.pi) % (2 * np.pi) - np.pi
        return np.interp(wrapped, self.alpha, self.lift), np.interp(wrapped, self.alpha, self.drag)

    def pitching_moment(self, alpha: Array) -> Array:
        """Return the pitching moment's coefficient at any angle of attack [rad]."""
        assert self.moment is not None
        return np.interp((alpha + np.pi) % (2 * np.pi) - np.pi, self.alpha, self.moment)


@dataclass(frozen=True)
class Rotor:
    """Identical blades on a hub."""

    blades: int
    hub_radius: float
    tip_radius: float
    elements: tuple[Element, ...]
    options: Aerodynamics = field(default_factory=Aerodynamics)
    cone: float = 0.0
    tilt: float = 0.0


def _loss(rotor: Rotor, element: Element, sine: Array) -> Array:
    loss = np.ones_like(sine)
    gaps = []
    if rotor.options.tip_loss:
        gaps.append((rotor.tip_radius - element.radius) / element.radius)
    if rotor.options.hub_loss and rotor.hub_radius > 0:
        gaps.append((element.radius - rotor.hub_radius) / rotor.hub_radius)
    for gap in gaps:
        loss *= 2 / np.pi * np.arccos(np.exp(-rotor.blades / 2 * gap / sine))
    return np.maximum(loss, 1e-4)


def _momentum(rotor: Rotor, element: Element, inflow: Array, pitch: Array) -> tuple[Array, Array]:
    """Return 1/(1 - a) and a'/(1 + a') that balance the element's loads at this inflow angle."""
    options = rotor.options
    sine, cosine = np.sin(inflow), np.cos(inflow)
    lift, drag = element.polar(inflow - element.twist - pitch)
    loss = _loss(rotor, element, sine)
    loading = rotor.blades * element.chord / (8 * np.pi * element.radius * loss * sine)
    axial = loading * (lift * cosine + options.axial_drag * drag * sine) / sine
    swirl = loading * (lift * sine - options.tangential_drag * drag * cosine) / cosine
    # Buhl's thrust parabola, solved for 1/(1 - a); it joins momentum theory at a = 0.4.
    heavy = 5 / 3 - loss + np.sqrt(np.maximum(2 * loss * axial - loss * (4 / 3 - loss), 0))
    return np.where(axial > 2 / 3, heavy, 1 + axial), swirl * options.tangential_induction


def induction(
    rotor: Rotor, element: Element, speed_ratio: ArrayLike, pitch: ArrayLike
) -> tuple[Array, Array]:
    """Return the axial and tangential induction factors.

    `speed_ratio` is the element's in-plane over its normal wind speed, both undisturbed and positive.
    """
    ratio, angle = np.broadcast_arrays(np.asarray(speed_ratio, float), np.asarray(pitch, float))
    if not rotor.options.induction:
        return np.zeros(ratio.shape), np.zeros(ratio.shape)
    low, high = np.full(ratio.shape, 1e-5), np.full(ratio.shape, np.pi / 2 - 1e-5)
    for _ in range(_BISECTIONS):
        inflow = (low + high) / 2
        speed_up, swirl = _momentum(rotor, element, inflow, angle)
        above = ratio * np.sin(inflow) * speed_up > np.cos(inflow) * (1 - swirl)
        low, high = np.where(above, low, inflow), np.where(above, inflow, high)
    axial = 1 - 1 / np.maximum(speed_up, 0.5)
    return axial, np.clip(swirl / np.maximum(1 - swirl, 0.5), -1, 1)


def coefficients(
    rotor: Rotor, tip_speed_ratio: ArrayLike, pitch: ArrayLike, sudden_pitch: float = 0.0
) -> tuple[Array, Array]:
    """Return (Cp, Ct) in uniform wind; the arguments broadcast. Both refer to a disc of `tip_radius`.

    `sudden_pitch` is added to the pitch with the wake frozen.
    """
    ratio, angle = np.broadcast_arrays(np.asarray(tip_speed_ratio, float), np.asarray(pitch, float))
    torque, thrust = np.zeros(ratio.shape), np.zeros(ratio.shape)
    for element in rotor.elements:
        arm = element.radius * np.cos(rotor.cone) / rotor.tip_radius
        normal, in_plane = np.cos(rotor.tilt) * np.cos(element.cone), ratio * arm
        axial, tangential = induction(rotor, element, in_plane / normal, angle)
        normal, in_plane = normal * (1 - axial), in_plane * (1 + tangential)
        lift, drag = element.polar(np.arctan2(normal, in_plane) - element.twist - angle - sudden_pitch)
        length = element.width / np.cos(element.cone - rotor.cone)
        scale = rotor.blades * element.chord * length * np.hypot(normal, in_plane)
        thrust += scale * (lift * in_plane + drag * normal) * np.cos(element.cone)
        torque += scale * (lift * normal - drag * in_plane) * arm
    area = np.pi * rotor.tip_radius**2
    return torque * ratio / area, thrust / area


def wake_skew(rotor: Rotor, wind: Array) -> Array:
    """Return κ of eq. A4, upwards and to the left, for wind velocities [(u, v, w), time]."""
    sine, cosine = np.sin(rotor.tilt), np.cos(rotor.tilt)
    axial, across = wind[0] * cosine - wind[2] * sine, np.array([wind[0] * sine + wind[2] * cosine, wind[1]])
    size = np.hypot(across[0], across[1])
    angle = np.minimum((1 + 0.6 * _TYPICAL_INDUCTION) * np.arctan2(size, axial), np.pi / 2)
    return rotor.options.skewed_wake * 15 * np.pi / 32 * np.tan(angle / 2) * across / np.maximum(size, 1e-12)
