"""A floater's mooring as a whole: its static load, its stiffness and its inertia."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from scipy.interpolate import RectBivariateSpline

from windtuner_sim.common.arrays import Array
from windtuner_sim.kernel.offshore.bridle import junction_step, leg_tension, line_stiffness
from windtuner_sim.kernel.offshore.vectors import Triple, cross, dot, plus, scaled, turned
from windtuner_sim.turbine.offshore.mooring_line import ReducedLine

_NUDGES = np.diag([0.01, 0.01, 0.01, 1e-4, 1e-4, 1e-4])  # [m and rad]
_SETTLED = 1e-6  # [m] a junction's last step
_UP = 0.0, 0.0, 1.0


def _triple(values: Array) -> Triple:
    x, y, z = values.tolist()
    return x, y, z


class _Held:
    """A line on a hull that is held at an offset."""

    def __init__(self, line: ReducedLine) -> None:
        self._horizontal, self._vertical = (
            RectBivariateSpline(line.rises, line.spans, line.forces[..., k]) for k in (0, 1)
        )
        self._anchor, self._end = _triple(line.anchor), _triple(line.end)
        self._bridle: Any = line.bridle  # has the fields of the kernels' record
        self._end = self.end(np.zeros(6))
        self.line = line._replace(end=np.array(self._end))

    def _from_anchor(self, offset: Array, arm: Triple) -> tuple[float, float, float, float]:
        """Return the direction (x, y) from the anchor, the rise and the span."""
        x, y, rise = plus(plus(_triple(offset[:3]), arm, 1.0), self._anchor, -1.0)
        span = math.hypot(x, y)
        return x / span, y / span, rise, span

    def _pull(self, offset: Array, arm: Triple) -> Triple:
        x, y, *place = self._from_anchor(offset, arm)
        horizontal = float(self._horizontal.ev(*place))
        return -horizontal * x, -horizontal * y, -float(self._vertical.ev(*place))

    def end(self, offset: Array, guess: Triple | None = None) -> Triple:
        """Return the line's fairlead, or the junction of its bridle (eq. C5), in the hull's axes."""
        end, angles, back = guess or self._end, _triple(offset[3:]), _triple(-offset[3:])
        for _ in range(100 if self._bridle else 0):
            arm = turned(end, angles)
            x, y, rise, span = self._from_anchor(offset, arm)
            pull = self._pull(offset, arm)
            outward, both = (float(self._horizontal.ev(rise, span, *order)) for order in ((0, 1), (1, 0)))
            upward, swing = float(self._vertical.ev(rise, span, 1, 0)), math.hypot(*pull[:2]) / span
            stiffness = line_stiffness(x, y, outward, upward, both, swing)
            step = junction_step(self._bridle, end, turned(_UP, back), turned(pull, back), stiffness)
            end = plus(end, step, 1.0)
            if dot(step, step) < _SETTLED**2:
                break
        return end

    def forces(self, offset: Array, guess: Triple | None = None) -> Iterator[tuple[Triple, Triple]]:
        """Yield each force on the hull, after its arm."""
        angles = _triple(offset[3:])
        arm = turned(self.end(offset, guess), angles)
        yield arm, self._pull(offset, arm)
        if self._bridle:
            yield arm, scaled(_UP, -self._bridle.weight)
            for leg in self._bridle.legs:
                yield turned(leg.fairlead, angles), scaled(_UP, -leg.weight / 2)

    def place(self, offset: Array) -> Array:
        """Return where the line's end is."""
        return offset[:3] + turned(self.end(offset), _triple(offset[3:]))

    def tension(self, offset: Array) -> float:
        """Return the greatest tension at the line's fairleads [N]."""
        if not self._bridle:
            return math.hypot(*next(self.forces(offset))[1])
        junction, up = self.end(offset), turned(_UP, _triple(-offset[3:]))
        return max(leg_tension(leg, junction, up) for leg in self._bridle.legs)


class Mooring:
    """All the lines, at rest. Those with a bridle come first."""

    def __init__(self, lines: list[ReducedLine]) -> None:
        self._held = [_Held(line) for line in sorted(lines, key=lambda line: not line.bridle)]
        self.lines = [held.line for held in self._held]
        self.bridles = [line.bridle for line in self.lines if line.bridle]

    @property
    def mass(self) -> Array:
        """What the lines add to the platform's 6 × 6 mass."""
        return sum((line.mass for line in self.lines), np.zeros((6, 6)))

    def _load(self, offset: Array, guesses: Sequence[Triple | None]) -> Array:
        forces = (
            each for held, end in zip(self._held, guesses, strict=True) for each in held.forces(offset, end)
        )
        return np.reshape([(*force, *cross(arm, force)) for arm, force in forces], (-1, 6)).sum(axis=0)

    def load(self, offset: Array) -> Array:
        """Return the six loads on the platform at an offset (eq. C1)."""
        return self._load(offset, [None] * len(self._held))

    def stiffness(self, offset: Array) -> Array:
        """Return the 6 × 6 stiffness at an offset."""
        ends = [held.end(offset) for held in self._held]
        changes = [self._load(offset - nudge, ends) - self._load(offset + nudge, ends) for nudge in _NUDGES]
        return np.transpose(changes) / (2 * _NUDGES.diagonal())

    def tensions(self, offset: Array) -> list[float]:
        """Return each line's greatest tension at a fairlead [N]."""
        return [held.tension(offset) for held in self._held]

    def overreaches(self, offset: Array) -> bool:
        """Return whether an offset takes a line beyond its table."""
        reaches = ((held.line, held.place(offset) - held.line.anchor) for held in self._held)
        return any(
            math.hypot(x, y) > line.spans[-1] or not line.rises[0] <= rise <= line.rises[-1]
            for line, (x, y, rise) in reaches
        )
