"""The policy of a tuning: search, leave room for fresh seeds, validate, and try again until it is proven."""

import functools
import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tuner.evaluation.evaluator import Evaluator
from tuner.evaluation.run_matrix import Pair
from tuner.evaluation.scores import badness
from tuner.evaluation.seedless import Seedless
from tuner.optimise.conflict import conflicting
from tuner.optimise.findings import Attempt, Optimum, Start, ValidationSummary
from tuner.optimise.journal import DesignRow, Journal, row_of
from tuner.optimise.objective import Objective, Response
from tuner.optimise.room import Room, corrected_room, expected_room
from tuner.optimise.search import search
from tuner.optimise.settings import Optimiser, Validation
from tuner.optimise.space import Point, Space, named
from tuner.optimise.stage import Stage
from tuner.optimise.trust_region import HandsOver, never
from tuner.optimise.validation import validate
from tuner.progress import Progress, silent

# A search that only has to step inside tighter limits: its iterations, and its move limit. In a wide box the
# estimate's noise would carry it away from the optimum.
_STEPS_BACK, _STEP_BACK = 3, 1.25
# It is a waste to polish a design that must then step back. So a search of at least this many iterations
# gives its last ones to the steps back, unless it is one of several starts, whose ends are compared.
_LONG_SEARCH = 10
_AGREEING_COST = 0.003  # starts agree if their objectives are this close


class Problem(NamedTuple):
    """What is to be tuned, and on which runs."""

    space: Space  # the designs that are validated
    searched: Space  # the same designs, or quicker stand-ins for them
    own: Callable[[int], Evaluator]  # of the search, on so many seeds
    fresh: Callable[[int], Evaluator]  # of an attempt's validation, counting from 0
    seeds: int  # of the first search
    most_seeds: int


class Outcome(NamedTuple):
    """An attempt's design, and how it did on the search's seeds and on fresh ones."""

    point: Point
    room: Room
    optimum: Optimum
    fresh: ValidationSummary
    runs: Pair  # on the fresh seeds
    last_check: Seedless
    conflict: list[str]  # the limits that no design met together

    @property
    def objective(self) -> float:
        """On the search's own seeds; less is better."""
        found = self.optimum["objective"]
        return badness(found["name"], found["ratio"]) if found else math.inf

    @property
    def standing(self) -> tuple[bool, ...]:
        """Greater is better. The size of the fresh gain plays no part, since choosing by it would bias it."""
        fresh = self.fresh
        return self.optimum["feasible"], fresh["holds"], fresh["feasible"], fresh["holds"] and fresh["proven"]

    def as_attempt(self, kept: bool) -> Attempt:
        """Return what a summary tells of it."""
        fresh = self.fresh
        return {
            "seeds": self.optimum["seeds"],
            "margins": self.room,
            "cost": self.optimum["cost"],
            "validation": {
                "cost": fresh["cost"],
                "interval": fresh["interval"],
                "feasible": fresh["feasible"],
                "holds": fresh["holds"],
                "proven": fresh["proven"],
            },
            "kept": kept,
        }


def _tightened(base: Objective, room: Room) -> Objective:
    def tighten(found: Response) -> Response:
        return found._replace(usage={name: u * (1 + room.get(name, 0)) for name, u in found.usage.items()})

    return base.posed(tighten)


class Attempts:
    """The attempts of one tuning. Their history grows as they are made."""

    def __init__(
        self, settings: Optimiser, validation: Validation, journal: Journal, progress: Progress = silent
    ) -> None:
        self._settings, self._validation = settings, validation
        self._journal, self._progress = journal, progress
        iterations, reach = min(settings.max_iterations, _STEPS_BACK), min(settings.move_limit, _STEP_BACK)
        self._local = settings.model_copy(update={"driver": "slsqp", "starts": 1})
        self._nearby = self._local.model_copy(update={"max_iterations": iterations, "move_limit": reach})
        self._spared = _STEPS_BACK if settings.max_iterations >= _LONG_SEARCH else 0
        self.outcomes: list[Outcome] = []
        self.iterations: list[DesignRow] = []
        self.starts: list[Start] = []
        self.starts_agree: bool | None = None

    def run(self, problem: Problem) -> Outcome:
        """Search and validate, again while the gain or a limit is not proven. Return the best outcome."""
        point, seeds, room = problem.space.start, problem.seeds, Room()
        confidence = self._validation.confidence
        for attempt in range(self._validation.retries + 1):
            is_repeat = attempt > 0 and seeds == self.outcomes[-1].optimum["seeds"]
            if not is_repeat:
                stage = Stage(self._journal, problem.own(seeds), problem.searched, seeds)
            point, room, optimum = self._optimise(stage, point, room, is_repeat)
            design, last = problem.space.design(point), stage.last_check(point)
            fresh, runs = validate(problem.fresh(attempt), design, last, confidence, self._progress)
            conflict = [] if optimum["feasible"] else conflicting(optimum["limits"], stage.base.seen.values())
            self.outcomes.append(outcome := Outcome(point, room, optimum, fresh, runs, last, conflict))
            if (fresh["holds"] and fresh["proven"]) or not (optimum["feasible"] and fresh["stable"]):
                break
            if fresh["holds"] or not all(limit["met"] for limit in fresh["limits"].values()):
                room = room | corrected_room(optimum["limits"], fresh)
            elif seeds == problem.most_seeds or outcome.objective > 1 - self._settings.tolerance:
                break  # there are no more seeds, or there is no gain to prove
            else:
                seeds = min(2 * seeds, problem.most_seeds)
        return max(reversed(self.outcomes), key=lambda each: each.standing)

    def _optimise(
        self, stage: Stage, start: Point, room: Room, is_repeat: bool
    ) -> tuple[Point, Room, Optimum]:
        """Search with the limits tightened by `room`. Return the best point, its room, and how it did."""
        objective = _tightened(stage.base, room)
        words = f"Optimising on {len(stage.evaluator.matrix.runs)} runs"
        wanted = functools.cache(functools.partial(self._wanted_room, stage, room))

        def lacks_room(best: Point) -> bool:
            if is_repeat or not self._validation.retries or objective([best])[0].excess:
                return False
            return bool(_tightened(stage.base, wanted(best))([best])[0].excess)

        def hands_over(best: Point, iterations_left: int) -> bool:
            return self._settings.starts == 1 and iterations_left <= self._spared and lacks_room(best)

        settings = self._nearby if is_repeat else self._settings
        searches = self._search(objective, start, settings, words, hands_over)
        winner = min(searches, key=lambda each: objective([each[-1]])[0].rank)
        if len(searches) == self._settings.starts:
            self._compare_starts(stage.base, [each[-1] for each in searches])
        best = winner[-1]
        if lacks_room(best) and (further := self._with_more_room(stage.base, best, room, wanted(best))):
            winner.extend(further)
            room = wanted(best)
        rows = [list(zip(each, stage.base(each), strict=True)) for each in searches]
        while not stage.base([winner[-1]])[0].excess and stage.guard(winner[-1]):
            settings = self._nearby if stage.last_check(winner[-1]).is_stable else self._local
            (further,) = self._search(_tightened(stage.base, room), winner[-1], settings, "Making it stable")
            rows[searches.index(winner)] += zip(further[1:], stage.base(further[1:]), strict=True)
            winner.extend(further[1:])
        for number, each in enumerate(rows, start=1):
            for iteration, (point, found) in enumerate(each):
                place = {"attempt": len(self.outcomes) + 1, "start": number, "iteration": iteration}
                self.iterations.append(place | row_of(stage.base.axes, point, found))
        assessment = stage.assessed(winner[-1], stage.last_check(winner[-1]).limits)
        return winner[-1], room, {**assessment, "seeds": stage.seeds, "iterations": len(winner) - 1}

    def _wanted_room(self, stage: Stage, room: Room, best: Point) -> Room:
        limits = stage.assessed(best, {})["limits"]
        return room | expected_room(limits, stage.evaluator.matrix.fewest_seeds, self._validation)

    def _with_more_room(self, base: Objective, best: Point, room: Room, wanted: Room) -> list[Point]:
        """Return the way to a design that fresh seeds are likely to prove, if that is worth it."""
        objective, inside = _tightened(base, room), _tightened(base, wanted)
        (further,) = self._search(inside, best, self._nearby, "Leaving room for fresh seeds")
        before, after = inside([best, further[-1]])
        is_worthwhile = (  # proof must cost neither the gain nor another limit
            after.excess < before.excess / 2
            and after.objective < 1
            and not objective([further[-1]])[0].excess
        )
        return further[1:] if is_worthwhile else []

    def _search(
        self,
        objective: Objective,
        start: Point,
        settings: Optimiser,
        stage: str,
        hands_over: HandsOver = never,
    ) -> list[list[Point]]:
        generations = (settings.driver == "evolution") * (settings.generations + 1)
        total, done = settings.starts * (settings.max_iterations + generations), itertools.count(1)
        self._progress(stage, 0, total)
        return search(
            objective,
            start,
            settings,
            lambda: self._progress(stage, min(next(done), total), total),
            hands_over,
        )

    def _compare_starts(self, base: Objective, points: list[Point]) -> None:
        ends = base(points)
        self.starts = [
            {
                "cost": end.metrics["cost"] if np.isfinite(end.metrics["cost"]) else None,
                "feasible": not end.excess,
                "parameters": named(base.axes, point),
            }
            for point, end in zip(points, ends, strict=True)
        ]
        agree = (
            not any(end.excess for end in ends) and np.ptp([end.objective for end in ends]) <= _AGREEING_COST
        )
        self.starts_agree = bool(agree) if len(ends) > 1 else None
