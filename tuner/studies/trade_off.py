"""The Pareto front between two metrics, by the ε-constraint method."""

import math

import numpy as np

from tuner.case.case import has_tower_metrics, with_own_laws
from tuner.case.foundation_keys import check_metric
from tuner.case.load import CaseLike, load_case
from tuner.display.result import Result
from tuner.display.text.verdicts import front_verdict
from tuner.evaluation.criteria import limited_metric
from tuner.evaluation.dispatch import open_runner
from tuner.evaluation.lifetime_metrics import LIFETIME, OF_THE_TOWER
from tuner.evaluation.scores import badness, ratio_column
from tuner.optimise.journal import Journal
from tuner.optimise.objective import Objective, Response, simulated
from tuner.optimise.search import search
from tuner.optimise.space import Point, named
from tuner.output_folder import Folder, new_result
from tuner.plan.conditions import build_run_matrix, fresh_seeds
from tuner.plan.criteria import counting_of, criteria_of, evaluator_of
from tuner.plan.designs import space_of
from tuner.progress import Progress, silent
from tuner.results.summaries import FrontDesign, ParetoSummary
from tuner.table import table_of
from windtuner_sim.common.errors import InfeasibleError, InputError, suggest
from windtuner_sim.common.inputs import PathLike
from windtuner_sim.common.output import one_command
from windtuner_sim.common.schema import Overrides

_TRADED = ("cost", "lcoe", *LIFETIME)  # besides the cost's components, and the case's own metrics
_MAX_POINTS = 50
_ITERATIONS = 6  # per design; each starts from its neighbour


def _ratio(response: Response, name: str) -> float:
    return response.metrics[ratio_column(name)]


def _badness(response: Response, name: str) -> float:
    return badness(name, _ratio(response, name))


def _posed(base: Objective, names: tuple[str, str], minimised: int, level: float | None = None) -> Objective:
    """Return the problem of one metric, with the other held to `level`. The limits on the two are dropped."""

    def pose(found: Response) -> Response:
        usage = {limit: values for limit, values in found.usage.items() if limited_metric(limit) not in names}
        if level is not None:
            usage["other"] = np.array([1 + _badness(found, names[1 - minimised]) - level])
        return Response(
            math.inf if math.isinf(found.objective) else _badness(found, names[minimised]),
            usage,
            found.metrics,
        )

    return base.posed(pose)


def _best(problem: Objective, points: list[Point]) -> Point:
    return min(points, key=lambda point: problem([point])[0].rank)


def _undominated(base: Objective, names: tuple[str, str], points: list[Point]) -> list[Point]:
    ranked = sorted(
        set(points), key=lambda point: ([_badness(base.seen[point], name) for name in names], point)
    )
    front: list[Point] = []
    for point in ranked:
        if not front or _badness(base.seen[point], names[1]) < _badness(base.seen[front[-1]], names[1]):
            front.append(point)
    return front


@one_command()
def pareto(
    case: CaseLike,
    first: str = "cost",
    second: str = "speed_max",
    *,
    points: int = 7,
    out: PathLike | None = None,
    overrides: Overrides = None,
    overwrite: bool = False,
    resume: bool = False,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Result[ParetoSummary]:
    """Return up to `points` designs along which neither metric can improve without the other getting worse.

    `first` and `second` are each `cost`, `lcoe`, a component's cost such as `tower_cost`, a lifetime metric
    such as `tower_del`, or one of the case's `metrics`. The case's limits hold, except those on these two.
    Each design is also run on fresh seeds.
    """
    names = first, second
    if first == second or not 2 <= points <= _MAX_POINTS:
        raise InputError(f"give two different metrics, and --points from 2 to the limit of {_MAX_POINTS}.")
    case = load_case(case, overrides)
    if OF_THE_TOWER.keys() & names and not has_tower_metrics(case):
        case = load_case(case, {"baseline": case.turbine_changes})  # the same turbine, with those metrics
    traded = (
        *_TRADED,
        *(f"{component}_cost" for component in criteria_of(case).weights),
        *(case.metrics or ()),
    )
    for name in names:
        if name not in traded:
            raise InputError(f"'{name}' is not a metric. {suggest(name, traded)}")
        check_metric(f"{case.source}: {name}", name, case.model.turbine)
    space, searched = space_of(case), with_own_laws(case)
    build_run_matrix(case).covers_the_year()  # for its warning
    result: Result[ParetoSummary] = new_result("pareto", case)
    folder = Folder(out, result, overwrite=overwrite, resume=resume)
    trials = folder.previous.tables.get("trials") if folder.previous else None
    journal = Journal(case.optimiser, trials, lambda: folder.checkpoint(snapshot))
    settings = case.optimiser.model_copy(
        update={"max_iterations": min(case.optimiser.max_iterations, _ITERATIONS)}
    )

    def snapshot() -> Result:
        result.tables |= journal.tables()
        return result

    with folder.saving(snapshot), open_runner(counting_of(case), scheduler) as runner:
        base = journal.objective(
            evaluator_of(searched, runner), space_of(searched, space.axes, for_search=True), case.wind.seeds
        )
        base([space.start])
        problems = [_posed(base, names, 0), _posed(base, names, 1)]
        for done in range(points):
            progress("Tracing the front", done, points)
            if done == 2:
                ends = [_badness(base.seen[_best(problem, list(base.seen))], second) for problem in problems]
                problems += [
                    _posed(base, names, 0, level) for level in np.linspace(ends[0], ends[1], points)[1:-1]
                ]
            search(problems[done], _best(problems[done], list(base.seen)), settings)
        allowed = [point for point in base.seen if not problems[0]([point])[0].excess]
        if not allowed:
            raise InfeasibleError(
                f"{case.source}: no design meets the limits that are not traded, of the {len(base.seen)} "
                "that were tried. Loosen them, or widen the bounds of optimiser.variables."
            )
        front = _undominated(base, names, [_best(problem, allowed) for problem in problems])
        progress("Validating on fresh seeds", points, points)
        fresh = simulated(evaluator_of(case, runner, fresh_seeds(case)), space)(front)

    def ratios(found: Response) -> dict[str, float]:
        return {name: _ratio(found, name) for name in names}

    designs: list[FrontDesign] = [
        {
            "parameters": named(space.axes, point),
            "own": ratios(base.seen[point]),
            "fresh": ratios(found) if math.isfinite(found.objective) else None,
        }
        for point, found in zip(front, fresh, strict=True)
    ]
    snapshot().tables["designs"] = table_of([ratios(base.seen[point]) for point in allowed])
    del result.tables["trials"]
    result.summary = {
        "figures": list(names),
        "variables": [axis.name for axis in space.axes],
        "units": {axis.name: axis.unit for axis in space.axes},
        "front": designs,
        "evaluations": len(journal),
        "verdict": front_verdict(designs, names),
        "command": f"windtuner pareto case.yaml {first} {second} --points {points} --out repeated",
    }
    return folder.finish(result)
