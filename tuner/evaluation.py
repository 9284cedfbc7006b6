"""One tuning against the reference."""

from tuner.case.load import CaseLike, Overrides, load_case
from tuner.judge.bench import Bench
from tuner.judge.plan import plan_runs
from tuner.judge.runner import open_runner
from tuner.judge.verdict import verdict
from tuner.progress import Progress, silent
from tuner.results.folder import Folder, OutPath, new_result
from tuner.results.result import Result
from tuner.results.tables import add_comparison
from tuner.results.wording import evaluation_verdict


def evaluate(
    case: CaseLike,
    *,
    out: OutPath = None,
    overrides: Overrides = None,
    overwrite: bool = False,
    progress: Progress = silent,
) -> Result:
    """Return the cost, loads and limits of the case's `controller`; the reference costs 1.

    With `out`, that folder gets result.h5 and report.html.
    """
    case = load_case(case, overrides)
    plan, result = plan_runs(case), new_result("evaluate", case)
    folder = Folder(out, result, overwrite=overwrite)
    with open_runner(case) as runner:
        bench = Bench(case, plan, runner, keep=False)
        runs = bench.score([case.controller], progress).runs[0]
    result.summary = verdict(case, plan, runs, bench.reference_runs)
    result.summary |= {"parameters": case.controller.parameters(), "reference": case.reference.parameters()}
    known = case.reference.numbers(case.model)  # such as a library's entries that only `controller` changes
    result["reference"].update({name: known[name] for name in result["parameters"] if name in known})
    result.summary["verdict"] = evaluation_verdict(result.summary)
    result.units |= {name: case.controller.unit(name) for name in result["parameters"]}
    add_comparison(result, case, plan, case.controller, runs, bench.reference_runs)
    return folder.finish(result)
