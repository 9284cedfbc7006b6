"""The text tables of each kind of result, which the terminal and a notebook show."""

from tuner.display.text import comparisons, modes, studies, tunings
from tuner.display.text.robustness import least_margins
from tuner.display.text.sweeps import sweep_tables
from tuner.display.text.table import TextTable
from tuner.display.text.verification import side_by_side
from tuner.results.record import Record

MOVED = "Moved from the first placement, to meet the limits"
_MOST_SWEEP_ROWS = 40


def listings(result: Record) -> list[TextTable]:
    """Return the tables of a result that have rows; none if its work is unfinished."""
    summary, tables = result.summary, []
    match result.kind if result.complete else "":
        case "evaluate":
            tables = [tunings.changed_settings(result)]
            tables += tunings.comparison(summary, "Cost against the reference")
        case "tune":
            fresh = summary["validation"]
            tables = [tunings.variables(summary), tunings.starts(summary), tunings.attempts(summary)]
            tables += tunings.comparison(fresh, f"Cost on {fresh['seeds']} fresh seeds per wind speed")
        case "new-rosco":
            tables = [tunings.variables(summary, MOVED), tunings.limits(summary["limits"])]
        case "compare":
            tables = [comparisons.settings(summary), *comparisons.loads(summary)]
            tables += [comparisons.limits(summary), comparisons.margins(summary)]
        case "verify":
            tables = side_by_side(summary)
        case "sweep":
            tables = sweep_tables(summary, _MOST_SWEEP_ROWS, result.units)
        case "modes":
            tables = [modes.parked(summary), modes.closed_loop(summary), modes.margins(summary)]
        case "pareto":
            tables = [studies.front(summary)]
        case "reproduce":
            tables = [studies.claims(summary), studies.choices(summary)]
        case "steps":
            tables = [studies.step_slopes(summary)]
    return [table for table in (*tables, least_margins(summary.get("robustness"))) if table.rows]
