"""The least move that gives a design its seedless limits, without a run in turbulence."""

import functools
from collections.abc import Callable
from dataclasses import replace

from tuner.evaluation.criteria import Criteria
from tuner.evaluation.design import Design
from tuner.evaluation.seedless import Seedless
from tuner.optimise.gate import Gate, first_admitted, passes
from tuner.optimise.space import Point, Space
from tuner.progress import Progress, silent

Check = Callable[[Criteria, bool, Design], Seedless]  # the second says whether it is thorough


def _without(criteria: Criteria, *names: str) -> Criteria:
    seedless = {name: bound for name, bound in criteria.seedless.items() if name not in names}
    return criteria._replace(seedless=seedless, uncertainty=criteria.uncertainty * ("stability" in seedless))


def with_margins(
    space: Space, criteria: Criteria, check: Check, progress: Progress = silent
) -> tuple[Point, Seedless]:
    """Return the design near the start that meets the limits, or the nearest to that, and its thorough check.

    The quick linear model leads the way, and the uncertain turbines and the whole model join in only where
    they are needed. If the overspeed in the ramp cannot be had as well, the margins come first.
    Set points move as readily as gains, since a first draft's are no better founded.
    """
    space = space._replace(axes=[replace(axis, is_set_point=False) for axis in space.axes])
    point, given_up = space.start, tuple[str, ...]()
    last = functools.cache(lambda point: check(criteria, True, space.design(point)))
    stages = [(("stability",), False), ((), False), ((), True)] if space.axes else []
    for done, (left_out, thorough) in enumerate(stages):
        progress("Giving the loops their margins", done, len(stages))
        for dropped in dict.fromkeys([given_up, ("ramp_overspeed",)]):
            own, given_up = _without(criteria, *left_out, *dropped), dropped
            gate = Gate(space, list(own.seedless), functools.partial(check, own, thorough))
            if passes(gate, point := first_admitted(gate, point, may_leap=bool(dropped))):
                break
        else:
            break
        if all(limit.is_met for name, limit in last(point).limits.items() if name not in given_up):
            break
    return point, last(point)
