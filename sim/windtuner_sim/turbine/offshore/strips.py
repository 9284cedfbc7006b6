"""The pieces of a hull or a pile on which Morison's equation acts (eq. H2)."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from windtuner_sim.common.arrays import Array
from windtuner_sim.turbine.coordinates import motion_at
from windtuner_sim.turbine.foundation_data import Member

_SURFACE_LAYER = 4.0  # [m] about the length of the uppermost strip
_GROWTH = 0.5  # of a strip's length with its depth, since waves die away downwards
_LEVEL_LENGTH = 30.0  # [m] the most that a strip reaches horizontally


class Strip(NamedTuple):
    """A piece that meets the water's velocity at one point."""

    place: Array  # [m]
    directions: Array  # [2, xyz]: the two in which it feels the flow; the second may be zero
    motions: Array  # [2, coordinate]: its own in those directions
    drag: float  # ½ ρ C_d A [kg/m]


def strip_edges(start: Array, end: Array) -> Array:
    """Return where a member's wetted part is cut, as shares of its length. A dry member has no cuts."""
    shares = np.linspace(0, 1, 1001)
    depths = -(start[2] + shares * (end[2] - start[2]))
    if not (wet := depths >= 0).any() or wet.sum() < 2:
        return np.empty(0)
    needed = np.maximum(
        abs(end[2] - start[2]) / (_SURFACE_LAYER + _GROWTH * depths[wet]),
        np.hypot(*(end - start)[:2]) / _LEVEL_LENGTH,
    )
    count = np.append(0, np.cumsum(needed[1:] * np.diff(shares[wet])))
    return np.interp(np.linspace(0, count[-1], max(round(count[-1]), 1) + 1), count, shares[wet])


def member_strips(member: Member, density: float, base: Array) -> Iterator[Strip]:
    """Yield the strips of a floater's member. `base` is the platform's motion per coordinate."""
    start, end = np.array(member.start), np.array(member.end)
    length = float(np.linalg.norm(end - start))
    axis = (end - start) / length

    def strip(share: float, directions: Array, drag_area: float) -> Strip:
        place = start + share * (end - start)
        return Strip(place, directions, directions @ motion_at(place)[:3] @ base, density / 2 * drag_area)

    edges, across = strip_edges(start, end) if member.drag else np.empty(0), np.linalg.svd(axis[None])[2][1:]
    for share, width in zip((edges[1:] + edges[:-1]) / 2, np.diff(edges), strict=True):
        yield strip(
            share, across, member.drag * float(np.interp(share, [0, 1], member.diameters)) * width * length
        )
    for share, point, drag_area in zip((0, 1), (start, end), member.end_drag_areas, strict=True):
        if drag_area and point[2] < 0:
            yield strip(share, np.array([axis, np.zeros(3)]), drag_area)
