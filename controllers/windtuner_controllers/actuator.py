"""The pitch actuator: second order, with a rate limit. The simulator and exported libraries share it."""

import math

from windtuner_controllers.maths import clip

_MAX_PHASE_PER_STEP = 1.5  # [rad]


def coefficients(frequency: float, damping: float, dt: float) -> tuple[float, float]:
    """Return the `stiffness` [1/s] and `memory` [-] of a leapfrog step of `dt` [s]; `frequency` is in Hz.

    They are k_β and m_β of eq. P1 in docs/theory/model.md. An actuator too fast for the step becomes the
    fastest that the step can follow: it arrives at once.
    """
    phase = math.tau * frequency * dt
    if phase >= _MAX_PHASE_PER_STEP:
        return 1 / dt, 0.0
    mass = 1 + damping * phase + phase * phase / 12
    return phase * phase / (dt * mass), 1 - 2 * damping * phase / mass


def next_rate(rate: float, error: float, stiffness: float, memory: float, max_rate: float) -> float:
    """Return the pitch rate over the coming step [rad/s]; `error` is the demand less the pitch [rad]."""
    return clip(memory * rate + stiffness * error, -max_rate, max_rate)
