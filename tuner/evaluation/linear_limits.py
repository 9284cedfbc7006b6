"""The limits on the closed loop's damping and margins, which need no runs."""

from collections.abc import Callable, Sequence

import numpy as np

from tuner.case.case import Case
from tuner.case.controller import Controller
from tuner.case.limits import LINEAR_LIMITS
from tuner.evaluation.cost import Array, Limit
from tuner.evaluation.load_cases import Role
from tuner.evaluation.run_matrix import RunMatrix
from windtuner_sim.common.errors import InputError
from windtuner_sim.linear.damping import least_damping
from windtuner_sim.linear.margins import speed_loop_margins
from windtuner_sim.run.tuning import Tuning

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
    speeds = {float(wind_bin.speed) for wind_bin in matrix.of(Role.FATIGUE)}
    extras = (round(matrix.rated_wind + step, 1) for step in _ABOVE_RATED)
    return tuple(sorted(speeds | {extra for extra in extras if min(speeds) < extra < max(speeds)}))


def linearisable(case: Case, controller: Controller, asker: str) -> Tuning:
    """Return the controller's tuning, unless its states are hidden in a library."""
    tuning = controller.linearisable(case.model).tuning(case.model)
    if tuning.library:
        raise InputError(
            f"{case.source}: {asker} cannot linearise a controller that is a compiled library. "
            "For ROSCO, write 'controller: {rosco: DISCON.IN}'. For another, try a step with `windtuner "
            "simulate --steady U --step-to V`."
        )
    return tuning


def _bounds(case: Case) -> dict[str, float]:
    given = {name: getattr(case.limits, limit.key) for name, limit in LINEAR_LIMITS.items()}
    return {name: bound for name, bound in given.items() if bound is not None}


def check_linearisable(case: Case, controllers: Sequence[Controller]) -> None:
    """Refuse a linear limit on a controller that has no linear model."""
    for name in _bounds(case):
        for controller in controllers:
            linearisable(case, controller, f"limits.{LINEAR_LIMITS[name].key}")


def linear_limits(
    case: Case, matrix: RunMatrix, controllers: Sequence[Controller], quick: bool = True
) -> dict[str, Limit]:
    """Return those that the case sets. A usage [controller, wind speed] is 1 plus the shortfall.

    With `quick`, margins come from the reduced plant that a search can afford, and else from that of `modes`.
    """
    if not (bounds := _bounds(case)):
        return {}
    speeds = linearised_speeds(matrix)
    tunings = [each.linearisable(case.model).tuning(case.model) for each in controllers]
    found: dict[str, Array] = {}
    if "damping" in bounds:
        found["damping"] = np.array([least_damping(case.model, tuning, speeds) for tuning in tunings])
    if bounds.keys() - {"damping"}:
        margins = np.array([speed_loop_margins(case.model, tuning, speeds, quick) for tuning in tunings])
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
