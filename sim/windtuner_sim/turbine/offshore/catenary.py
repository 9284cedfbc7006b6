"""An elastic line of segments over a level seabed without friction (eq. C1 and C3)."""

import functools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import PchipInterpolator

from windtuner_sim.common.arrays import Array, Complex, Mask
from windtuner_sim.turbine.bisection import bisected

Places = Complex  # x + iz from the anchor [m]

_PULLS = 400  # the horizontal forces that are solved for
_LEAST_WEIGHT = 1e-3  # [N/m] as the equations divide by it
_STEEPEST = 20.0  # the greatest asinh(V/H)
_HALVINGS = 45  # of the search for a vertical force
_PIECES = 200  # of each segment


class Stretch(NamedTuple):
    """A uniform segment."""

    length: float  # unstretched [m]
    weight: float  # in water [N/m]
    stiffness: float  # EA [N]
    load: float = 0.0  # the weight in water of what is fixed to its end towards the anchor [N]


class Sweeps(NamedTuple):
    """The motion of each piece of a line [span, segment, piece], per motion of its fairlead."""

    lifted: Array  # across the line, for a step outwards
    drawn: Array  # along it
    raised: Array  # across it, for a step upwards
    swung: Array  # sideways, for a step sideways


def _at_least(values: Array, keys: Array) -> Array:
    """Return the value of each row at which its key is least."""
    return np.take_along_axis(values, keys.argmin(axis=1)[:, None], axis=1)


@dataclass(frozen=True)
class Catenary:
    """A line, from the anchor up. Forces `h` and `v` are those at its fairlead, as columns [N]."""

    segments: tuple[Stretch, ...]
    anchor_height: float = 0.0  # above the seabed [m]

    @functools.cached_property
    def _columns(self) -> tuple[Array, Array, Array, Array]:
        lengths, weights, stiffnesses, loads = np.transpose(self.segments)
        return lengths, np.where(abs(weights) < _LEAST_WEIGHT, _LEAST_WEIGHT, weights), stiffnesses, loads

    @functools.cached_property
    def _starts(self) -> Array:
        """How far along the line each segment begins [m]."""
        return np.cumsum(self._columns[0]) - self._columns[0]

    @functools.cached_property
    def _carried(self) -> Array:
        """The weight above each segment's lower end [N]."""
        lengths, weights, _, loads = self._columns
        return np.cumsum((lengths * weights + loads)[::-1])[::-1] - loads

    @functools.cached_property
    def _totals(self) -> tuple[float, float]:
        """The weight of all that sinks, and the buoyancy of all that floats [N]."""
        lengths, weights, _, loads = self._columns
        parts = np.append(lengths * weights, loads)
        return float(parts[parts > 0].sum()), float(-parts[parts < 0].sum())

    def _rises(self, h: Array, v: Array, lengths: Array) -> Array:
        """Return how far these first lengths of each segment climb, if they hang free."""
        _, weights, stiffnesses, _ = self._columns
        low = v - self._carried
        high = low + weights * lengths
        return lengths * (low + high) * (1 / (np.hypot(h, low) + np.hypot(h, high)) + 0.5 / stiffnesses)

    def _lowest(self, h: Array, v: Array) -> tuple[Array, Array, Array]:
        """Return where along a free line each segment is lowest, its height there, and the fairlead's."""
        lengths, weights, *_ = self._columns
        whole = self._rises(h, v, lengths)
        dips = np.where(weights > 0, np.clip((self._carried - v) / weights, 0, lengths), 0.0)
        if weights[-1] < 0:  # the upper end of any other buoyant segment counts as the next one's start
            dips[:, -1] = lengths[-1] * (whole[:, -1] < 0)
        ends = np.cumsum(whole, axis=1)
        return self._starts + dips, ends - whole + self._rises(h, v, dips), ends[:, -1:]

    def _rise(self, h: Array, v: Array) -> Array:
        """Return the fairlead's height above the anchor. The line touches down where it would be lowest."""
        _, heights, top = self._lowest(h, v)
        return top - np.minimum(heights.min(axis=1, keepdims=True) + self.anchor_height, 0)

    def _lengths_to(self, along: Array) -> Array:
        return np.clip(along[..., None] - self._starts, 0, self._columns[0])

    def _gain(self, h: Array, v: Array, along: Array) -> Places:
        """Return where the points `along` a free line are, less where they would lie on the seabed."""
        h, v, lengths, weights = h[..., None], v[..., None], self._lengths_to(along), self._columns[1]
        low = v - self._carried
        spans = h / weights * (np.arcsinh((low + weights * lengths) / h) - np.arcsinh(low / h))
        return np.sum(spans - lengths + 1j * self._rises(h, v, lengths), axis=-1)

    def _arch(self, h: Array, split: int) -> tuple[Array, Array, Array]:
        """Return v, and the feet along the line, of the arch that lifts the start of the segment `split`."""

        def feet(v: Array) -> tuple[Array, Array]:
            along, heights, _ = self._lowest(h, v)
            return np.insert(along, 0, 0, axis=1), np.insert(heights, 0, -self.anchor_height, axis=1)

        def descends(v: Array) -> Mask:
            before, after = np.hsplit(feet(v)[1], [split + 1])
            return after.min(axis=1, keepdims=True) < before.min(axis=1, keepdims=True)

        sinking, floating = self._totals
        v = bisected(descends, np.full_like(h, -floating), np.full_like(h, sinking), _HALVINGS)
        first, last = map(_at_least, *(np.hsplit(each, [split + 1]) for each in feet(v)))
        return v, first, last

    def _off_the_seabed(self, h: Array, v: Array) -> Iterator[tuple[Array, Array, Array]]:
        """Yield v and the ends of each part that hangs free: arches under buoys, and last the fairlead's."""
        along, heights, _ = self._lowest(h, v)
        touches = heights.min(axis=1, keepdims=True) < -self.anchor_height
        touchdown, done = _at_least(along, heights) * touches, np.zeros_like(h)
        _, weights, _, loads = self._columns
        for split in np.flatnonzero((loads < 0) | np.append(self.anchor_height > 0, weights[:-1] < 0)):
            level, first, last = self._arch(h, int(split))
            first = np.clip(first, done, touchdown)
            done = np.clip(last, first, touchdown)
            yield level, first, done
        yield v, touchdown, np.full_like(h, math.inf)

    def shape(self, forces: Array, along: ArrayLike) -> Places:
        """Return the points `along` the line [m], for each row (H, V) of `forces`."""
        h, v, points = forces[:, :1], forces[:, 1:], np.atleast_1d(along)
        places = points + h * np.sum(self._lengths_to(points) / self._columns[2], axis=-1) + 0j
        for level, first, last in self._off_the_seabed(h, v):
            places += self._gain(h, level, np.clip(points, first, last)) - self._gain(h, level, first)
        return places

    def _curve(self, rises: ArrayLike) -> tuple[Array, Array]:
        """Return the spans [rise, pull], and (H, V) for each."""
        weight, heights = sum(self._totals), np.repeat(rises, _PULLS)[:, None]
        pulls = np.geomspace(1e-4 * weight, max(1e3 * weight, self._columns[2].min()), _PULLS)
        h = np.resize(pulls, heights.shape)
        most = np.full_like(h, _STEEPEST)
        slopes = bisected(lambda slope: self._rise(h, h * np.sinh(slope)) < heights, -most, most, _HALVINGS)
        forces = np.hstack([h, h * np.sinh(slopes)])
        spans = self.shape(forces, self._columns[0].sum()).real
        return spans.reshape(-1, _PULLS), forces.reshape(-1, _PULLS, 2)

    def forces(self, spans: ArrayLike, rise: float) -> Array:
        """Return (H, V) at the fairlead for each span [N]."""
        return self.table(spans, [rise])[0]

    def table(self, spans: ArrayLike, rises: ArrayLike) -> Array:
        """Return the forces at the fairlead [rise, span, (H, V)]."""
        rows = []
        for known, forces in zip(*self._curve(rises), strict=True):
            grows = np.diff(np.maximum.accumulate(known), prepend=-math.inf) > 0  # but for rounding, all do
            known, (h, v) = known[grows], forces[grows].T
            smooth = PchipInterpolator(known, np.column_stack([np.log(h), np.arcsinh(v / h)]))
            log, slope = smooth(np.clip(spans, known[0], known[-1])).T
            rows.append(np.stack([np.exp(log), np.exp(log) * np.sinh(slope)], axis=-1))
        return np.array(rows)

    def span_at(self, tension: float, rise: float) -> float:
        """Return the span at which the fairlead has this tension [m]."""
        (spans,), (forces,) = self._curve(rise)
        return float(np.interp(tension, np.hypot(*forces.T), spans))

    def pieces(self, spans: Array, rise: float) -> Places:
        """Return the ends of the line's pieces [span, segment, end]."""
        along = np.linspace(self._starts, self._starts + self._columns[0], _PIECES + 1, axis=1)
        return self.shape(self.forces(spans, rise), along.ravel()).reshape(-1, *along.shape)

    def sweeps(self, spans: Array, rise: float) -> Sweeps:
        """Return how the line moves with its fairlead."""
        nudge, points = 1e-3 * (rise + self.anchor_height), self.pieces(spans, rise)
        into_line = np.exp(-1j * np.angle(np.diff(points)))

        def middles(ends: Places) -> Places:
            return (ends[..., 1:] + ends[..., :-1]) / 2

        def motion(outwards: float, upwards: float) -> Places:
            further = self.pieces(spans + outwards, rise + upwards)
            nearer = self.pieces(spans - outwards, rise - upwards)
            return middles(further - nearer) / (2 * nudge) * into_line

        pulled, swung = motion(nudge, 0), middles(points).real / spans[:, None, None]
        return Sweeps(pulled.imag, pulled.real, motion(0, nudge).imag, swung)
