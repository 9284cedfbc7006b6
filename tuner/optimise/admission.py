"""The least move that gives a design its seedless limits, without a run in turbulence."""

import functools
import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.optimize import lsq_linear

from tuner.evaluation.criteria import Criteria
from tuner.evaluation.design import Design
from tuner.evaluation.seedless import Seedless
from tuner.optimise.gate import AIM, ENOUGH, Gate, Guided, Slopes, miss, passes
from tuner.optimise.space import Point, Space, bounds, coordinates, settings_at
from tuner.progress import Progress, silent

_SET_POINT_LENGTH = 5.0  # times as long a step of a set point counts, since it may cost energy unseen
_DAMPINGS = np.geomspace(0.005, 10, 30)  # the shortfall that a step of 1 counts as
_RESIZING = 2.0  # the factor by which the reach of a step grows or shrinks
_LEAST_REACH, _FIRST_REACH, _GREATEST_REACH = 0.02, 0.7, 1.5  # a step's length, in coordinates
_PROGRESS = 0.98  # a step must cut the miss to this share
_LEAPS = -2.0, -1.0, 1.0  # in coordinates
_LEAPING, _SCATTERED = 5, 6  # settings that leap, and designs at random
_RESTARTS, _MOST_STEPS = 3, 40

Check = Callable[[Criteria, bool, Design], Seedless]  # the second says whether it is thorough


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
        if not 0 < (before := miss(gate, point)) < np.inf or reach < _LEAST_REACH:
            break
        missed = {guide for guide, used in (gate.usages(point) or {}).items() if used > 1 - ENOUGH}
        own = slopes if slopes and missed <= slopes.keys() else gate.slopes(point)
        trial = _stepped(gate, point, own, reach)
        move = float(np.linalg.norm(coordinates(gate.axes, trial) - coordinates(gate.axes, point)))
        left = miss(gate, trial)
        if own is not slopes:
            reach = min(reach * _RESIZING, _GREATEST_REACH) if left < _PROGRESS * before else move / _RESIZING
        point = trial if left < before else point
        slopes = own if left < before / 2 else None  # those that served well serve again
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
        tried.add(landing := min(leaps, key=lambda each: miss(gate, each)))
        end = admitted(gate, landing, _FIRST_REACH, _MOST_STEPS)
        best = end if miss(gate, end) < miss(gate, best) else best
    return best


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
