"""The limits on the closed loop's damping and margins, which need no runs."""

from collections.abc import Callable, Sequence

import numpy as np

from tuner.evaluation.conditions import Role
from tuner.evaluation.cost import Array, Limit
from tuner.evaluation.criteria import LINEAR_LIMITS, Criteria
from tuner.evaluation.design import Design
from tuner.evaluation.run_matrix import RunMatrix
from windtuner_sim.linear.damping import least_damping
from windtuner_sim.linear.margins import speed_loop_margins

_ABOVE_RATED = 0.3, 0.7, 1.1  # [m/s] with peak shaving, the pitch loop takes over only at the later ones
# Each value as the share in which its shortfall counts, and back: of critical damping, of the gain that makes
# the loop unstable, and of half a turn.
_SHARES: dict[str, tuple[Callable[[Array], Array], Callable[[Array], Array]]] = {
    "damping": (lambda ratio: ratio, lambda share: share),
    "gain_margin": (lambda factor: -1 / factor, lambda share: -1 / share),
    "phase_margin": (lambda angle: angle / 180, lambda share: share * 180),
}


def linearised_speeds(matrix: RunMatrix) -> tuple[float, ...]:
    """Return the runs' wind speeds and, in their span, three just above rated, where pitch damps least."""
    speeds = {float(each.speed) for each in matrix.of(Role.FATIGUE)}
    extras = (round(matrix.rated_wind + step, 1) for step in _ABOVE_RATED)
    return tuple(sorted(speeds | {extra for extra in extras if min(speeds) < extra < max(speeds)}))


def check_linearisable(criteria: Criteria, designs: Sequence[Design]) -> None:
    """Refuse a linear limit on a controller that has no linear model."""
    for name in criteria.linear:
        for design in designs:
            design.linear_tuning(f"limits.{LINEAR_LIMITS[name].key}")


def linear_limits(
    criteria: Criteria, matrix: RunMatrix, designs: Sequence[Design], quick: bool = True
) -> dict[str, Limit]:
    """Return those that the criteria set. A usage [design, wind speed] is 1 plus the shortfall.

    With `quick`, margins come from the reduced plant that a search can afford, and else from that of `modes`.
    """
    if not (bounds := criteria.linear):
        return {}
    speeds, loops = (
        linearised_speeds(matrix),
        [(each.model, each.linear_tuning("a limit")) for each in designs],
    )
    found: dict[str, Array] = {}
    if "damping" in bounds:
        found["damping"] = np.array([least_damping(*loop, speeds) for loop in loops])
    if bounds.keys() - {"damping"}:
        margins = np.array([speed_loop_margins(*loop, speeds, quick) for loop in loops])
        found["gain_margin"], found["phase_margin"] = margins[..., 0], margins[..., 1]
    limits = {}
    for name, least in bounds.items():
        bound, share = np.asarray(least), _SHARES[name][0]
        limits[name] = Limit(bound, 1 + share(bound) - share(found[name]))
    return limits


def reached(name: str, limit: Limit) -> float:
    """Return the least value, at any wind speed, of what a linear limit holds."""
    share, value = _SHARES[name]
    return float(value(share(limit.bound) + 1 - limit.usage.max()))
