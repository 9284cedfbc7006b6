"""A monopile under the tower: the two bend as one beam, in its two lowest modes each way (eq. O2)."""

from typing import NamedTuple

import numpy as np
from scipy import linalg
from scipy.integrate import cumulative_trapezoid

from windtuner_sim.common.arrays import Array
from windtuner_sim.common.errors import InputError
from windtuner_sim.common.physics import GRAVITY
from windtuner_sim.kernel import dofs
from windtuner_sim.turbine.coordinates import Coordinates
from windtuner_sim.turbine.foundation_data import Monopile, Soil, Water
from windtuner_sim.turbine.offshore.strips import Strip, strip_edges

_POINTS = 201
# From the six motions of the pile's top to its shift and its slope: downwind, and to the left.
_PLANES = np.array(
    [[[1, 0, 0, 0, 0, 0], [0, 0, 0, 0, 1, 0]], [[0, 1, 0, 0, 0, 0], [0, 0, 0, -1, 0, 0]]], float
)
_NAMES = (dofs.FORE_AFT, dofs.SECOND_FORE_AFT), (dofs.SIDE_SIDE, dofs.SECOND_SIDE_SIDE)


class Pile(NamedTuple):
    """A monopile in the support's coordinates."""

    coordinates: Coordinates
    heights: Array  # [m]
    shapes: Array  # [direction, height, coordinate]: its deflection downwind and to the left
    wave_masses: Array  # at each height, the force per acceleration of the water [kg]
    strips: list[Strip]
    sway_moments: Array  # Δa of eq. O1 [direction, coordinate]
    inertia_moments: Array  # Δb
    # The deflection under the overhanging weight that the higher modes hold (eq. O2).
    base_at_rest: Array  # the six motions of the pile's top
    bending_at_rest: float  # of the tower's top against its base [m]


def _spring(spring: Soil) -> Array:
    return np.array([[spring.lateral, spring.coupling], [spring.coupling, spring.rotational]])


def _static_shapes(pile: Monopile, heights: Array) -> tuple[Array, Array, Array]:
    """Return deflection and slope [height, 2] for a unit shift and slope of the top, and the stiffness."""
    if frame := pile.frame:
        shapes = np.column_stack(
            [np.interp(heights, pile.height, own) for own in (frame.per_shift, frame.per_slope)]
        )
        return shapes, np.gradient(shapes, heights, axis=0), _spring(frame.top)
    assert pile.stiffness
    moments = np.column_stack([heights[-1] - heights, np.ones(len(heights))])  # of unit loads at the top
    at_seabed = np.zeros((2, 2))
    if soil := pile.soil:
        at_seabed = np.linalg.solve(_spring(soil), [[1, 0], moments[0]])
    curvatures = moments / np.interp(heights, pile.height, pile.stiffness)[:, None]
    slopes = at_seabed[1] + cumulative_trapezoid(curvatures, heights, axis=0, initial=0)
    deflections = at_seabed[0] + cumulative_trapezoid(slopes, heights, axis=0, initial=0)
    stiffness = np.linalg.inv([deflections[-1], slopes[-1]])
    return deflections @ stiffness, slopes @ stiffness, (stiffness + stiffness.T) / 2


def _both_ways(matrix: Array) -> Array:
    """Return the 6 × 6 matrix of one that holds for a shift and a slope in each direction."""
    return np.einsum("dai,ab,dbj->ij", _PLANES, matrix, _PLANES)


def _lowest_modes(whole: Coordinates, name: str) -> Array:
    """Return two modes fore-aft and two sideways as columns, with a greatest deflection of about 1."""
    modes = []
    for direction, base in enumerate(([0, 4], [1, 3])):
        own = [*base, *(6 + np.flatnonzero([dof.lateral == direction for dof in whole.names[6:]]))]
        squares, vectors = linalg.eigh(whole.stiffness[np.ix_(own, own)], whole.mass[np.ix_(own, own)])
        if squares[0] <= 0:
            raise InputError(
                f"{name}: the monopile buckles under the turbine. Check its stiffness and the soil's."
            )
        for vector in vectors.T[:2]:
            mode = np.zeros(len(whole.names))
            mode[own] = vector
            modes.append(mode / max(whole.top[direction] @ mode, mode[direction], *mode[6:], key=abs))
    return np.transpose(modes)


def on_monopile(pile: Monopile, water: Water, carried: Coordinates, name: str) -> Pile:
    """Return the pile with the turbine, which is `carried` on a base that moves at the pile's top."""
    heights = np.linspace(pile.height[0], pile.height[-1], _POINTS)
    step = heights[1] - heights[0]
    bounds = np.append(heights - step / 2, heights[-1])
    widths, wetted = (np.diff(np.clip(bounds, heights[0], top)) for top in (None, 0))
    displaced = water.density * np.pi / 4 * np.interp(heights, pile.height, pile.diameter) ** 2 * wetted
    steel = np.interp(heights, pile.height, pile.mass) * widths
    steel[-1] += pile.top_mass
    flooded = np.interp(heights, pile.height, pile.flooded_mass or np.zeros(len(pile.height))) * wetted
    moving = steel + flooded + pile.added_mass * displaced

    deflections, slopes, stiffness = _static_shapes(pile, heights)
    damping = (
        pile.rayleigh_damping[0] * (deflections.T * steel) @ deflections
        + pile.rayleigh_damping[1] * stiffness
    )
    turbine_mass = carried.mass[0, 0]
    weight_above = GRAVITY * (turbine_mass + np.cumsum(steel[::-1])[::-1])
    stiffness = stiffness - (slopes.T * weight_above * widths) @ slopes
    # The transition piece's first and second moments of mass about the top.
    raised = pile.top_mass * pile.top_mass_height
    turning = pile.top_inertia + raised * pile.top_mass_height
    stiffness[1, 1] -= GRAVITY * raised
    mass = (deflections.T * moving) @ deflections + np.array([[0, raised], [raised, turning]])
    whole = carried.with_base_terms(_both_ways(mass), _both_ways(damping), _both_ways(stiffness), np.zeros(6))
    modes = _lowest_modes(whole, name)
    reduced = whole.combined([dof for pair in _NAMES for dof in pair], modes)

    bending = [0, 4, *range(6, len(whole.names))]
    left_out = -modes @ np.linalg.solve(reduced.stiffness, reduced.weight)
    left_out[bending] += np.linalg.solve(whole.stiffness[np.ix_(bending, bending)], whole.weight[bending])

    tops = _PLANES @ reduced.base
    shapes, levers = deflections @ tops, heights - heights[0]
    ends = np.array([[0, 0, heights[0]], [0, 0, heights[-1]]])
    edges = heights[0] + levers[-1] * strip_edges(*ends) if pile.drag else np.empty(0)
    strips = [
        Strip(
            np.array([0, 0, middle]),
            np.eye(2, 3),
            shapes[:, np.argmin(abs(heights - middle))],
            water.density / 2 * pile.drag * float(np.interp(middle, pile.height, pile.diameter)) * width,
        )
        for middle, width in zip((edges[1:] + edges[:-1]) / 2, np.diff(edges), strict=True)
    ]
    return Pile(
        reduced,
        heights,
        shapes,
        (1 + pile.added_mass) * displaced,
        strips,
        sway_moments=GRAVITY * (turbine_mass * tops[:, 0] + steel @ shapes + raised * tops[:, 1]),
        inertia_moments=levers[-1] * carried.mass[:2] @ modes
        + (moving * levers) @ shapes
        + raised * tops[:, 0]
        + (turning + raised * levers[-1]) * tops[:, 1],
        base_at_rest=whole.base @ left_out,
        bending_at_rest=float(whole.bending[0] @ left_out),
    )
