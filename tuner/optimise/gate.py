"""The seedless limits as a gate: a search spends its runs only on designs that have passed it.

These limits are exact and cheap, so their slopes are plain differences. `admission` moves a design inside.
"""

import functools
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from tuner.evaluation.design import Design
from tuner.evaluation.seedless import Guide, Seedless
from tuner.optimise.space import Axis, Point, Space, bounds, coordinates
from windtuner_sim.common.arrays import Array
from windtuner_sim.common.errors import InputError

_NUDGE = 0.05  # in coordinates
# Above this usage a guide gets slopes. Those of the ripple are dear, and say nothing while the speed settles.
_WATCHED = {"stability": 0.98, "gain_margin": 0.85, "ramp_overspeed": 0.0, "speed_ripple": 0.985}
_USUALLY_WATCHED = 0.92
AIM, ENOUGH = 0.006, 0.002  # how far inside each limit a step aims, and how far it must come
_FAR_OUTSIDE = 0.01  # a greater excess makes a cut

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


def miss(gate: Guided, point: Point) -> float:
    """Return the root of the sum of the squared shortfalls."""
    usages = gate.usages(point)
    if usages is None:
        return math.inf
    return math.hypot(*(max(used - 1 + ENOUGH, 0) for used in usages.values()))


def passes(gate: Guided, point: Point) -> bool:
    """Return whether a design is inside every limit of the gate."""
    return not miss(gate, point)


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
