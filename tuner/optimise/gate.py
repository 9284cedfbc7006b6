"""The seedless limits as a gate: a search spends its runs only on designs that have passed it.

These limits are exact and cheap. So their slopes are plain differences, and a design that misses them is
moved inside by the least step that will do, before any turbulence is run.
"""

import functools
import math
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

import numpy as np
from scipy.optimize import lsq_linear

from tuner.evaluation.design import Design
from tuner.evaluation.seedless import Guide, Seedless
from tuner.optimise.space import Array, Axis, Point, Space, bounds, coordinates, settings_at
from windtuner_sim.common.errors import InputError

_NUDGE = 0.05  # in coordinates
# A greater usage gets slopes. Those of the ripple are dear, and say nothing while the speed settles.
_WATCHED = {"stability": 0.98, "gain_margin": 0.85, "ramp_overspeed": 0.0, "speed_ripple": 0.985}
_USUALLY_WATCHED = 0.92
AIM, _ENOUGH = 0.006, 0.002  # how far inside each limit a step aims, and how far it must come
_FAR_OUTSIDE = 0.01  # a greater excess makes a cut
_SET_POINT_LENGTH = 5.0  # times as long a step of a set point counts, since it may cost energy unseen
_DAMPINGS = np.geomspace(0.005, 10, 30)  # the shortfall that a step of 1 counts as
_RESIZING = 2.0  # the factor by which the reach of a step grows or shrinks
_LEAST_REACH, _FIRST_REACH, _GREATEST_REACH = 0.02, 0.7, 1.5  # a step's length, in coordinates
_PROGRESS = 0.98  # a step must cut the miss to this share
_LEAPS = -2.0, -1.0, 1.0  # in coordinates
_LEAPING, _SCATTERED = 5, 6  # settings that leap, and designs at random
_RESTARTS, _MOST_STEPS = 3, 40

Slopes = dict[Guide, Array]  # by each coordinate


class Guided(Protocol):
    """Smooth usages, at most 1 where their limits are met."""

    axes: Sequence[Axis]
    limits: Sequence[str]  # that they stand for

    def usages(self, point: Point) -> dict[Guide, float] | None:
        """Return them, or None where the settings do not go together."""

    def slopes(self, point: Point) -> Slopes:
        """Return the slopes of those that are near their limits or beyond."""

    def slopes_of(self, point: Point, guides: Sequence[Guide]) -> Slopes:
        """Return the slopes of some."""


class Gate:
    """The guides of the designs in a space. `check` judges one design."""

    def __init__(self, space: Space, limits: Sequence[str], check: Callable[[Design], Seedless]) -> None:
        self.axes, self.limits, self._space = space.axes, limits, space
        self.check = functools.lru_cache(maxsize=8)(lambda point: check(space.design(point)))
        self.usages, self.slopes = functools.cache(self._usages), functools.cache(self._slopes)

    def _usages(self, point: Point) -> dict[Guide, float] | None:
        try:
            found = self.check(point)
        except InputError:
            return None
        return {guide: each.usage for guide, each in found.guides.items()}

    def _slopes(self, point: Point) -> Slopes:
        usages = self.usages(point) or {}
        near = [
            guide for guide, used in usages.items() if used > _WATCHED.get(str(guide[0]), _USUALLY_WATCHED)
        ]
        return self.slopes_of(point, near) if near else {}

    def slopes_of(self, point: Point, guides: Sequence[Guide]) -> Slopes:
        """Return the slopes of some guides, by forward differences."""
        place = coordinates(self.axes, point)
        nudges = np.where(place + _NUDGE > bounds(self.axes)[1], -_NUDGE, _NUDGE)
        sides = [
            (*point[:index], axis.value(place[index] + nudges[index]), *point[index + 1 :])
            for index, axis in enumerate(self.axes)
        ]
        designs, _ = self._space.designs(sides, self._space.design(point))
        return {
            guide: change / nudges for guide, change in self.check(point).changes(guides, designs).items()
        }


def _miss(gate: Guided, point: Point) -> float:
    """Return the root of the sum of the squared shortfalls."""
    usages = gate.usages(point)
    if usages is None:
        return math.inf
    return math.hypot(*(max(used - 1 + _ENOUGH, 0) for used in usages.values()))


class Planes(NamedTuple):
    """Usages that are linear in the coordinates: levels + slopes @ (place - centre)."""

    levels: Array
    slopes: Array


def tangents(gate: Guided, centre: Point) -> Planes:
    """Return the planes of the guides that are near their limits at a centre."""
    usages, slopes = gate.usages(centre) or {}, gate.slopes(centre)
    return Planes(
        np.array([usages[guide] for guide in slopes]), np.reshape([*slopes.values()], (-1, len(centre)))
    )


def cuts(gate: Guided, centre: Point, point: Point) -> Planes | None:
    """Return the planes of the guides that a point misses by much, or None if there are none.

    Each is the tangent there, turned if need be so that it gives the centre no more than its true usage.
    """
    usages, at_centre = gate.usages(point) or {}, gate.usages(centre) or {}
    move = coordinates(gate.axes, point) - coordinates(gate.axes, centre)
    if not move.any() or not (missed := [guide for guide, used in usages.items() if used > 1 + _FAR_OUTSIDE]):
        return None
    by_guide = gate.slopes_of(point, missed)
    slopes, own = (np.array([values[guide] for guide in missed]) for values in (by_guide, usages))
    levels = np.minimum(own - slopes @ move, [at_centre.get(guide, 1 - AIM) for guide in missed])
    return Planes(levels, slopes + np.outer(own - slopes @ move - levels, move / (move @ move)))


def _stepped(gate: Guided, point: Point, slopes: Slopes, reach: float) -> Point:
    """Return the nearest design that the slopes put inside the limits, or as near to that as `reach` allows.

    The step is shortened by damping, and not by a box, which would move every weak setting to its edge.
    It moves the turbine only if it has no controller to move, since each new one is slow to linearise.
    """
    usages, place, (lower, upper) = gate.usages(point) or {}, coordinates(gate.axes, point), bounds(gate.axes)
    guides = [guide for guide in slopes if guide in usages]
    rows, count = np.reshape([slopes[guide] for guide in guides], (-1, len(place))), len(guides)
    if not all(of_turbine := [axis.of_turbine for axis in gate.axes]):
        rows[:, of_turbine] = 0
    # The unknowns are the step, and what each guide then has to spare.
    shortfalls, length = np.hstack([rows, np.eye(count)]), np.eye(len(place), len(place) + count)
    length *= np.array([[_SET_POINT_LENGTH if axis.is_set_point else 1.0] for axis in gate.axes])
    wanted = np.append([1 - AIM - usages[guide] for guide in guides], np.zeros(len(place)))
    least = np.append(np.minimum(lower - place, 0), np.zeros(count))
    most = np.append(np.maximum(upper - place, 1e-9), np.full(count, np.inf))
    for damping in _DAMPINGS:
        solved = lsq_linear(np.vstack([shortfalls, damping * length]), wanted, (least, most), "bvls").x
        if np.linalg.norm(length @ solved) <= reach:
            break
    moved = settings_at(gate.axes, place + solved[: len(place)])
    return moved if all(of_turbine) else tuple(np.where(of_turbine, point, moved).tolist())


def admitted(gate: Guided, point: Point, reach: float, steps: int, slopes: Slopes | None = None) -> Point:
    """Return a design near `point` that passes the gate, or else the nearest to passing that `steps` reach.

    It is the method of Levenberg and Marquardt on the shortfalls. `slopes` from nearby are tried first.
    """
    for _ in range(steps):
        if not 0 < (miss := _miss(gate, point)) < np.inf or reach < _LEAST_REACH:
            break
        missed = {guide for guide, used in (gate.usages(point) or {}).items() if used > 1 - _ENOUGH}
        own = slopes if slopes and missed <= slopes.keys() else gate.slopes(point)
        trial = _stepped(gate, point, own, reach)
        move = float(np.linalg.norm(coordinates(gate.axes, trial) - coordinates(gate.axes, point)))
        left = _miss(gate, trial)
        if own is not slopes:
            reach = min(reach * _RESIZING, _GREATEST_REACH) if left < _PROGRESS * miss else move / _RESIZING
        point = trial if left < miss else point
        slopes = own if left < miss / 2 else None  # those that served well serve again
    return point


def _leaps(gate: Guided, point: Point) -> list[Point]:
    """Return designs far from one whose slopes lead nowhere, as where a gain is much too high.

    The settings that act most leap one at a time, each with all its positions. Then all do so at random.
    """
    place, (lower, upper) = coordinates(gate.axes, point), bounds(gate.axes)
    effects = np.linalg.norm([*gate.slopes(point).values(), np.zeros(len(point))], axis=0)
    stems = np.array([re.sub(r"\.\d+$", "", axis.name) for axis in gate.axes])
    strongest = sorted(dict.fromkeys(stems[effects > 0]), key=lambda stem: -effects[stems == stem].sum())
    places = [place + leap * (stems == stem) for stem in strongest[:_LEAPING] for leap in _LEAPS]
    scattered = np.random.default_rng(0).uniform(lower, upper, (_SCATTERED * bool(strongest), len(point)))
    return [settings_at(gate.axes, each) for each in (*places, *np.where(effects > 0, scattered, place))]


def first_admitted(gate: Guided, start: Point, may_leap: bool = True) -> Point:
    """Return a design that passes the gate, or the nearest found. Where the way is barred, it leaps."""
    tried, best = {start}, admitted(gate, start, _FIRST_REACH, _MOST_STEPS)
    for _ in range(_RESTARTS * may_leap):
        if passes(gate, best) or not (leaps := [each for each in _leaps(gate, best) if each not in tried]):
            break
        tried.add(landing := min(leaps, key=lambda each: _miss(gate, each)))
        end = admitted(gate, landing, _FIRST_REACH, _MOST_STEPS)
        best = end if _miss(gate, end) < _miss(gate, best) else best
    return best


def passes(gate: Guided, point: Point) -> bool:
    """Return whether a design is inside every limit of the gate."""
    return not _miss(gate, point)
