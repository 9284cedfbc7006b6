"""Interval branch and prune: enclose every solution of a set of limits, and bracket the best.

A box is dropped only on proof. Each quantity is enclosed by the tighter of its natural interval extension
and its mean-value form, f(centre) + f'(box) (box - centre), whose excess is of second order in the width.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tuner.site.interval import Interval, Sloped, as_interval
from windtuner_sim.common.arrays import Array, Mask

Function = Callable[[Sequence[Any]], Mapping[str, Any]]  # from one column per variable to named quantities
Bounds = Mapping[str, tuple[float, float]]

_CHUNK = 256  # boxes evaluated together, so that the arrays stay in cache
_BATCH = 1024


@dataclass(frozen=True)
class Enclosure:
    """Bounds on one quantity, by box."""

    low: Array
    high: Array
    centre: Interval  # its value in the middle of the box
    smear: Array  # [box, variable]: how much of the width each variable accounts for
    rising: Mask  # [box, variable]: proved to rise with the variable
    falling: Mask


def _flat(value: Any, count: int) -> tuple[Array, Array]:
    interval = as_interval(value)
    low, high = (np.broadcast_to(x, (count, 1))[:, 0] for x in (interval.low, interval.high))
    return np.where(np.isnan(low), -np.inf, low), np.where(np.isnan(high), np.inf, high)


def _enclose(function: Function, low: Array, high: Array, names: Sequence[str]) -> dict[str, list[Any]]:
    count, size = low.shape
    middle, free = (low + high) / 2, np.flatnonzero((high > low).any(axis=0))
    columns: list[Any] = [Interval(low[:, [i]], high[:, [i]]) for i in range(size)]
    for row, i in enumerate(free):
        columns[i] = Sloped(columns[i], Interval(np.eye(len(free))[row][:, None, None]))
    whole, centre = function(columns), function([Interval(middle[:, [i]]) for i in range(size)])
    offsets = Interval(low.T[free, :, None], high.T[free, :, None]) - middle.T[free, :, None]
    found = {}
    for name in names:
        value, smear = whole[name], np.zeros(low.shape)
        rising, falling = np.zeros(low.shape, bool), np.zeros(low.shape, bool)
        if isinstance(value, Sloped):
            change = value.slopes * offsets
            natural, mean = _flat(value.value, count), _flat(centre[name] + change.sum(0, False), count)
            bounds = np.maximum(natural[0], mean[0]), np.minimum(natural[1], mean[1])
            smear[:, free] = (change.high - change.low)[..., 0].T
            rising[:, free] = (value.slopes.low > 0)[..., 0].T
            falling[:, free] = (value.slopes.high < 0)[..., 0].T
        else:
            bounds = _flat(value, count)
        found[name] = [*bounds, *_flat(centre[name], count), smear, rising, falling]
    return found


def enclose(function: Function, low: Array, high: Array, names: Sequence[str]) -> dict[str, Enclosure]:
    """Return sound bounds on the named quantities over boxes given as [box, variable] corners."""
    with np.errstate(all="ignore"):
        chunks = [
            _enclose(function, low[i : i + _CHUNK], high[i : i + _CHUNK], names)
            for i in range(0, len(low), _CHUNK)
        ]
    result = {}
    for name in names:
        a, b, c, d, *slopes = (
            np.concatenate(x) for x in zip(*(chunk[name] for chunk in chunks), strict=True)
        )
        result[name] = Enclosure(a, b, Interval(c, d), *slopes)
    return result


def _holds(value: Enclosure | Interval, bounds: tuple[float, float]) -> Mask:
    return (value.low >= bounds[0]) & (value.high <= bounds[1])


def _fails(value: Enclosure, bounds: tuple[float, float]) -> Mask:
    return (value.high < bounds[0]) | (value.low > bounds[1])


def _span(low: Array, high: Array) -> Array:
    widest = (high - low).max(axis=0)
    return np.where(widest > 0, widest, np.inf)


def _bisect(low: Array, high: Array, weight: Array) -> tuple[Array, Array]:
    rows, axis = np.arange(len(low)), weight.argmax(axis=1)
    lower_top, upper_bottom = high.copy(), low.copy()
    lower_top[rows, axis] = upper_bottom[rows, axis] = (low[rows, axis] + high[rows, axis]) / 2
    return np.concatenate([low, upper_bottom]), np.concatenate([lower_top, high])


def _weights(found: Mapping[str, Enclosure], open_: Mapping[str, Any], relative: Array) -> Array:
    """Rank each box's variables by their share in the width of the quantities that are still open."""
    weight = 0.1 * relative / np.maximum(relative.max(axis=1, keepdims=True), 1e-300)
    for name, factor in open_.items():
        with np.errstate(all="ignore"):
            share = found[name].smear / found[name].smear.sum(axis=1, keepdims=True)
        weight = weight + np.reshape(factor, (-1, 1)) * np.where(np.isfinite(share), share, 0)
    return weight


@dataclass(frozen=True)
class Paving:
    """Boxes that together hold every solution."""

    low: Array
    high: Array
    proved: Mask  # every point of the box is a solution; the other boxes are undecided
    shares: Array  # of the volume of the domain


def pave(function: Function, low: Array, high: Array, limits: Bounds, most_boxes: int) -> Paving:
    """Bisect the boxes that are undecided, level by level, until `most_boxes` have been examined."""
    span = _span(low, high)
    share, used = 1 / len(low), 0
    kept = []
    while True:
        found = enclose(function, low, high, list(limits))
        holds = {name: _holds(found[name], bounds) for name, bounds in limits.items()}
        fails = {name: _fails(found[name], bounds) for name, bounds in limits.items()}
        inside = np.all(list(holds.values()), axis=0)
        undecided = ~inside & ~np.any(list(fails.values()), axis=0)
        used += len(low)
        last = not undecided.any() or used + 2 * undecided.sum() > most_boxes or share < 1e-30
        keep = inside | (undecided & last)
        kept.append((low[keep], high[keep], inside[keep], np.full(keep.sum(), share)))
        if last:
            low, high, proved, shares = (np.concatenate(x) for x in zip(*kept, strict=True))
            return Paving(low, high, proved, shares)
        weight = _weights(found, {name: ~holds[name] for name in limits}, (high - low) / span)
        low, high = _bisect(low[undecided], high[undecided], weight[undecided])
        share /= 2


@dataclass(frozen=True)
class Bracket:
    """The maximum lies in [low, high]. `point` is proved to meet the limits and to reach `low`."""

    low: float
    high: float
    point: Array | None


def maximise(
    function: Function,
    low: Array,
    high: Array,
    limits: Bounds,
    objective: str,
    floor: float,
    tolerance: float,
    most_boxes: int,
) -> Bracket:
    """Bracket the greatest `objective` in the boxes, to a relative `tolerance`, if it is above `floor`."""
    span = _span(low, high)
    best, point, ceiling, used = floor, None, floor, 0
    tops = np.full(len(low), np.inf)
    while len(low) and used < most_boxes:
        order = np.argsort(-tops, kind="stable")
        now, later = order[:_BATCH], order[_BATCH:]
        a, b = low[now], high[now]
        found = enclose(function, a, b, list(dict.fromkeys([*limits, objective])))
        goal, used = found[objective], used + len(now)
        sound = np.all([_holds(found[name].centre, bounds) for name, bounds in limits.items()], axis=0)
        reached = np.where(sound, goal.centre.low, -np.inf)
        if reached.max() > best:
            best, point = float(reached.max()), ((a + b) / 2)[reached.argmax()]
        alive = ~np.any([_fails(found[name], bounds) for name, bounds in limits.items()], axis=0)
        open_ = {name: ~_holds(found[name], bounds) for name, bounds in limits.items()}
        # Where the objective rises along a variable and no open limit can suffer, only that face matters.
        up, down = goal.rising.copy(), goal.falling.copy()
        for name, (least, most) in limits.items():
            value = found[name]
            safe_below, safe_above = (value.low >= least)[:, None], (value.high <= most)[:, None]
            up &= (safe_below | value.rising) & (safe_above | value.falling)
            down &= (safe_below | value.falling) & (safe_above | value.rising)
        a, b = np.where(up, b, a), np.where(down, a, b)
        weight = _weights(found, {**open_, objective: 2.0}, (b - a) / span) * (b > a)
        a, b = _bisect(a[alive], b[alive], weight[alive])
        low, high = np.concatenate([low[later], a]), np.concatenate([high[later], b])
        tops = np.concatenate([tops[later], np.tile(np.minimum(goal.high, tops[now])[alive], 2)])
        settled = tops <= best + tolerance * abs(best) if np.isfinite(best) else np.zeros(len(tops), bool)
        ceiling = max(ceiling, tops[settled].max(initial=-np.inf))
        low, high, tops = low[~settled], high[~settled], tops[~settled]
    return Bracket(best, float(max(best, ceiling, tops.max(initial=-np.inf))), point)
