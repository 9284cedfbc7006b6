"""What the linear limits read from a closed loop, and how much of each limit that uses."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from windtuner_sim.common.arrays import Array
from windtuner_sim.linear.margins import ClosedLoop, Response, margins, pole_damping

AMPLE = {"gain_margin": 100.0, "phase_margin": 180.0, "modulus_margin": 1.0}  # where no loop limits it
# Each value as the share in which its shortfall counts, and back: of critical damping, of the gain that makes
# the loop unstable, of half a turn, and of the distance from the origin to -1.
_SHARES: dict[str, tuple[Callable[[float], float], Callable[[float], float]]] = {
    "gain_margin": (lambda factor: -1 / factor, lambda share: -1 / share),
    "phase_margin": (lambda angle: angle / 180, lambda share: share * 180),
}
_PLAIN = float, float
# A margin jumps where a resonance's loop in the Nyquist curve first touches the axis or the unit circle. So
# a search is guided by the curve's distance from a slim diamond around each, in the Nichols chart.
_GAIN_PER_PHASE = 8.0  # [1/rad] 5° beside the axis counts as a factor of 2
_PHASE_PER_GAIN = 5.0  # [rad] 10 % beside the circle counts as 30°
_SLOW = 0.5  # [rad/s] slower and faster poles are read apart, since the structure's are never well damped


class Reading(NamedTuple):
    """One of the values that a limit holds at a place."""

    limit: str  # a key of LINEAR_LIMITS
    part: str  # a loop, or "slow" or "fast" poles
    falls: bool  # it is the margin against a falling gain
    value: float
    frequency: float | None  # [Hz]
    smooth: float  # the value or less, without its jumps


def usage(limit: str, bound: float, value: float) -> float:
    """Return 1 plus the shortfall of a value."""
    share = _SHARES.get(limit, _PLAIN)[0]
    return 1 + share(bound) - share(value)


def reached(limit: str, bound: float, used: float) -> float:
    """Return the value that has this usage."""
    share, value = _SHARES.get(limit, _PLAIN)
    return value(share(bound) + 1 - used)


def _loop_readings(loop: str, response: Response) -> Iterator[Reading]:
    found, gain = margins(response), response.gain
    size, turn = np.log(abs(gain).clip(1e-12)), abs(np.angle(-gain))

    def reading(
        limit: str, value: float | None, at: float | None, near: Array, falls: bool = False
    ) -> Reading:
        value = min(value or math.inf, AMPLE[limit])
        return Reading(limit, loop, falls, value, at, float(near.min(initial=value)))

    beside = np.exp(abs(size) + _GAIN_PER_PHASE * turn)
    yield reading("gain_margin", found.gain_margin, found.gain_margin_frequency, beside[size < 0])
    yield reading(
        "gain_margin", found.falling_gain_margin, found.falling_gain_margin_frequency, beside[size > 0], True
    )
    beside = np.degrees(turn + _PHASE_PER_GAIN * abs(size))
    yield reading("phase_margin", found.phase_margin, found.crossover_frequency, beside)
    peak = float(response.frequencies[abs(response.sensitivity).argmax()])
    yield reading("modulus_margin", found.modulus_margin, peak, np.zeros(0))


def readings(closed: ClosedLoop) -> list[Reading]:
    """Return the least damping of the slow and of the fast poles, and each loop's margins.

    An unstable loop has no margins. It gets less than none, by the rule of thumb that a damping ratio of
    0.01 is worth a degree of phase, so that a search can tell the way back.
    """
    found, ratios = [], pole_damping(closed.poles)
    for part, own in {"slow": abs(closed.poles) < _SLOW, "fast": abs(closed.poles) >= _SLOW}.items():
        pole = int(np.argmin(np.where(own, ratios, 2)))
        least = float(ratios[pole]) if own.any() else 1.0
        found.append(
            Reading("stability", part, False, least, float(abs(closed.poles[pole]) / math.tau), least)
        )
    of_loops = [each for loop, response in closed.loops.items() for each in _loop_readings(loop, response)]
    worst = min(found, key=lambda each: each.value)
    if (ratio := worst.value) < 0:
        lacking = {
            "gain_margin": 1 / (1 - 3 * ratio),
            "phase_margin": 100 * ratio,
            "modulus_margin": 2 * ratio,
        }
        parts = [each[:3] for each in of_loops] or [(limit, "none", False) for limit in lacking]
        of_loops = [Reading(*part, lacking[part[0]], worst.frequency, lacking[part[0]]) for part in parts]
    return found + of_loops
