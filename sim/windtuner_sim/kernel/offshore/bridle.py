"""A bridle: the pull of its legs, and the step of its junction towards their balance with the line.

The static mooring calls these kernels too, with tuples in place of the records.
"""

from windtuner_controllers.maths import clip, cube_root, maximum, minimum, sqrt, where
from windtuner_sim.kernel.offshore.vectors import Triple, cross, dot, plus, scaled
from windtuner_sim.kernel.water_constants import Bridle, Leg

Matrix = tuple[Triple, Triple, Triple]

_LEAST_LEVEL = 1e-4  # of a leg's squared cosine, which keeps a little sag in an upright one
_LONGEST_STEP = 0.1  # over a leg's length


def leg_pull(leg: Leg, junction: Triple, up: Triple) -> tuple[Triple, float, float, float]:
    """Return a leg's direction and length to its fairlead, its tension and its stiffness (eq. C4)."""
    reach = leg.fairlead.x - junction[0], leg.fairlead.y - junction[1], leg.fairlead.z - junction[2]
    chord = sqrt(dot(reach, reach))
    direction = scaled(reach, 1 / chord)
    steepness = dot(direction, up)
    unit = leg.sag_tension * cube_root(maximum(1 - steepness * steepness, _LEAST_LEVEL))
    stretch = (chord - leg.length) * leg.spring / unit
    # Newton's method on u - 1/u² = stretch, from below, where it cannot overshoot.
    u = where(stretch > 0, maximum(stretch, 1.0), 1 / sqrt(1 + abs(stretch)))
    for _ in range(3):
        u *= (3 + stretch * u * u) / (2 + u * u * u)
    return direction, chord, unit * u, leg.spring / (1 + 2 / (u * u * u))


def leg_tension(leg: Leg, junction: Triple, up: Triple) -> float:
    """Return the tension at a leg's fairlead [N] (eq. C4)."""
    direction, _, tension, _ = leg_pull(leg, junction, up)
    force = plus(scaled(direction, tension), up, 0.5 * leg.weight)
    return sqrt(dot(force, force))


def _with_spring(matrix: Matrix, direction: Triple, along: float, across: float) -> Matrix:
    """Return a stiffness of eq. C5, with that of a spring along and across a direction."""
    x = plus(matrix[0], direction, (along - across) * direction[0])
    y = plus(matrix[1], direction, (along - across) * direction[1])
    z = plus(matrix[2], direction, (along - across) * direction[2])
    return (x[0] + across, x[1], x[2]), (y[0], y[1] + across, y[2]), (z[0], z[1], z[2] + across)


def line_stiffness(x: float, y: float, outward: float, upward: float, both: float, swing: float) -> Matrix:
    """Return the stiffness, for eq. C5, of a line that runs from its anchor in the direction (x, y).

    The others are dH/d(span), dV/d(rise), dH/d(rise) and H/span [N/m].
    """
    outward, upward = maximum(outward, 0.0), maximum(upward, 0.0)
    most = sqrt(outward * upward)  # a table's slopes need not be those of an energy
    both, more = clip(both, -most, most), outward - swing
    return (
        (swing + more * x * x, more * x * y, both * x),
        (more * x * y, swing + more * y * y, both * y),
        (both * x, both * y, upward),
    )


def junction_step(bridle: Bridle, junction: Triple, up: Triple, pull: Triple, stiffness: Matrix) -> Triple:
    """Return one step of Newton's method for the junction, given the line's pull and stiffness (eq. C5)."""
    force = plus(pull, up, -bridle.weight)
    for index in range(len(bridle.legs)):
        direction, chord, tension, spring = leg_pull(bridle.legs[index], junction, up)
        force = plus(force, direction, tension)
        stiffness = _with_spring(stiffness, direction, spring, tension / chord)
    size = 1 / (stiffness[0][0] + stiffness[1][1] + stiffness[2][2])  # keeps the determinant in range
    a, b, c = scaled(stiffness[0], size), scaled(stiffness[1], size), scaled(stiffness[2], size)
    step = dot(force, cross(b, c)), dot(force, cross(c, a)), dot(force, cross(a, b))
    step = scaled(step, size / dot(a, cross(b, c)))
    longest = _LONGEST_STEP * bridle.legs[0].length
    return scaled(step, minimum(longest / sqrt(dot(step, step) + 1e-20), 1.0))
