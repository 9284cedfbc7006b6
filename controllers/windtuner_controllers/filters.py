"""Discrete filters with explicit state."""

import math

from windtuner_controllers.fields import Fields
from windtuner_controllers.maths import minimum


class SecondOrder(Fields):
    """The two integrators of a state-variable filter. At rest `low` equals the input and `band` is zero."""

    band: float
    low: float


def state_variable(state: SecondOrder, x: float, gain: float, damping: float) -> tuple[float, float]:
    """Return x through ω²/D and through 2ζωs/D, with D = s² + 2ζωs + ω², by the trapezoidal rule.

    `gain` is ω Δt/2. This form keeps its accuracy in float32, where a direct-form biquad does not.
    """
    high = (x - state.low - (2 * damping + gain) * state.band) / (1 + gain * (2 * damping + gain))
    band = state.band + gain * high
    low = state.low + gain * band
    state.band = band + gain * high
    state.low = low + gain * band
    return low, 2 * damping * band


def second_order(
    state: SecondOrder, x: float, frequency: float, damping: float, dt: float
) -> tuple[float, float]:
    """Return `state_variable` at a `frequency` in Hz, prewarped so that the step does not shift it."""
    angle = minimum(math.pi * frequency * dt, 1.4)  # [rad]; at π/2 it would reach the Nyquist frequency
    tangent = angle * (15 - angle * angle) / (15 - 6 * angle * angle)  # Padé's approximant of order 3/2
    return state_variable(state, x, tangent, damping)


def first_order(previous: float, x: float, time_constant: float, dt: float) -> float:
    """Return the next output of the lag 1/(1 + τs), by the backward Euler rule."""
    return previous + (x - previous) * dt / (time_constant + dt)
