"""A tuning beside the reference, and its search, as text tables."""

from tuner.display.text.quantities import (
    bound_reached,
    change,
    change_interval,
    driver_label,
    limit_label,
    limit_status,
    metric_label,
    metric_quantity,
    reached_and_allowed,
    reserve,
    setting_label,
    setting_value,
    share_of,
    shown_interval,
    shown_setting,
)
from tuner.display.text.table import TextTable, filled_table
from tuner.evaluation.summary import Assessment, Comparison, LimitCheck, total_estimate
from tuner.results.record import Record
from tuner.results.summaries import (
    EvaluationSummary,
    FirstFileFindings,
    TuningFindings,
)


def costs(summary: Comparison, title: str) -> TextTable:
    """Return each component of the cost, the total, and the cost of energy."""
    estimates = summary["components"] | {"total": total_estimate(summary)}
    if lcoe := summary.get("lcoe"):  # which release 1.0.0 did not store
        estimates[metric_label("lcoe")] = lcoe
    rows = [
        [name, f"{estimate['cost']:.4f}", change(estimate["cost"]), change_interval(estimate["interval"])]
        for name, estimate in estimates.items()
    ]
    return filled_table(title, ["component", "cost", "change", "95 % interval"], rows)


def metrics(summary: Assessment) -> TextTable:
    """Return the lifetime metrics beside the reference's."""
    rows = []
    for name, metric in summary["figures"].items():
        value, reference, unit = metric["value"], metric["reference"], metric["unit"]
        relative = ["", ""]  # of a metric that is zero, such as a rigid tower's acceleration
        if reference:
            relative = [
                change(value / reference),
                change_interval(shown_interval(name, metric.get("interval"))),
            ]
        values = (metric_quantity(name, each, unit) for each in (reference, value))
        rows.append([metric_label(name), *values, *relative])
    return filled_table("", ["lifetime metric", "reference", "this tuning", "change", "95 % interval"], rows)


def drivers(summary: Assessment) -> TextTable:
    """Return the load case and the wind speed that set each extreme."""
    rows = [
        [metric_label(name), driver_label(metric["reference_driver"]), driver_label(metric["driver"])]
        for name, metric in summary["figures"].items()
        if "driver" in metric and name != "overspeed" and (metric["value"] or metric["reference"])
    ]
    return TextTable("What drives each extreme", ["lifetime metric", "reference", "this tuning"], rows)


def along_the_tower(summary: Assessment) -> TextTable:
    """Return the tower's metrics at each section, since a limit on the worst lets the others rise to it."""
    cells: dict[str, dict[str, str]] = {}
    for name, metric in summary["figures"].items():
        for words, pair in metric.get("sections", {}).items():
            section, comma, way = words.partition(", ")
            ends = (
                metric_quantity(name, each, metric["unit"]) for each in (pair["reference"], pair["value"])
            )
            cells.setdefault(section, {})[metric_label(name) + comma + way] = " to ".join(ends)
    header = ["section", *next(iter(cells.values()), ())]
    rows = [[section, *row.values()] for section, row in cells.items()]
    return TextTable("Along the tower, from the reference to this tuning", header, rows)


def limits(checks: dict[str, LimitCheck]) -> TextTable:
    """Return each limit, and how near the tuning comes to it."""
    rows = [
        [
            limit_label(name),
            *reversed(reached_and_allowed(name, limit)),
            reserve(limit["usage"]) + share_of(name),
            change_interval([2 - usage for usage in reversed(shown_interval(name, limit["interval"]) or [])]),
            limit_status(limit),
        ]
        for name, limit in checks.items()
    ]
    return filled_table("", ["limit", "allowed", "reached", "reserve", "95 % interval", "status"], rows)


def comparison(summary: Comparison, title: str) -> list[TextTable]:
    """Return all the text tables of a comparison with the reference."""
    if summary["failure"]:
        return []
    extremes = drivers(summary), along_the_tower(summary)
    return [costs(summary, title), metrics(summary), *extremes, limits(summary["limits"])]


def variables(summary: TuningFindings | FirstFileFindings, title: str = "Tuned settings") -> TextTable:
    """Return a tuning's variables before and after."""
    rows = []
    for name, variable in summary["variables"].items():
        before, value = variable.get("given", variable["start"]), variable["value"]
        ends = [f"at its {end} bound"] if (end := bound_reached(variable)) else []
        shown = [setting_value(name, each, variable["unit"]) for each in (before, value, variable["start"])]
        moved = [f"started at the bound {shown[2]}"] * ("given" in variable)
        factor, unit = f"{value / before:z.3g}" if before else "", shown_setting(name, variable["unit"])[1]
        rows.append([name, *shown[:2], factor, unit, "; ".join(moved + ends)])
    return filled_table(title, ["setting", "before", "after", "factor", "unit", ""], rows)


def changed_settings(result: Record[EvaluationSummary]) -> TextTable:
    """Return the settings in which an evaluated controller differs from the reference."""
    ours, theirs = result.summary["parameters"], result.summary["reference"]
    rows = []
    for name in (name for name in {**ours, **theirs} if ours.get(name) != theirs.get(name)):
        factor, unit = shown_setting(name, result.units.get(name))
        for digits in range(4, 18):  # as many as tell the two apart
            cells = [
                f"{factor * side[name]:z.{digits}g}" if name in side else "off" for side in (theirs, ours)
            ]
            if cells[0] != cells[1]:
                break
        rows.append([name, *cells, unit])
    return TextTable("Changed settings", ["setting", "reference", "this tuning", "unit"], rows)


def starts(summary: TuningFindings) -> TextTable:
    """Return where each start of a search ended; nothing for a single start."""
    rows = [
        [
            str(number),
            f"{start['cost']:.4f}" if start["cost"] else "diverged",
            *(setting_value(n, v, summary["variables"][n]["unit"]) for n, v in start["parameters"].items()),
            "yes" if start["feasible"] else "no",
        ]
        for number, start in enumerate(summary["starts"], start=1)
    ]
    title = f"The starts {'agree' if summary['starts_agree'] else 'do not agree'}"
    names = [setting_label(name, variable["unit"]) for name, variable in summary["variables"].items()]
    return TextTable(title, ["start", "cost", *names, "feasible"], rows if len(rows) > 1 else [])


def attempts(summary: TuningFindings) -> TextTable:
    """Return each attempt of a tuning; nothing for a single one."""
    has_files = summary.get("wind_files")  # release 1.0.0 stored none
    rows = [
        [
            str(number),
            "" if has_files else str(attempt["seeds"]),
            ", ".join(
                f"{limit_label(name)} by {100 * share:.2f} %"
                for name, share in attempt["margins"].items()
                if share > 0
            ),
            *(
                change(cost) if cost else "diverged"
                for cost in (attempt["cost"], attempt["validation"]["cost"])
            ),
            "yes" if attempt["validation"]["holds"] else "no",
            {True: "yes", False: "no", None: ""}[attempt["validation"].get("proven")],
            "kept" if attempt.get("kept") else "",
        ]
        for number, attempt in enumerate(summary["attempts"], start=1)
    ]
    own = "the wind files" if has_files else "own seeds"
    header = ["attempt", "seeds", "limits tightened", f"cost on {own}", "cost on fresh seeds", "holds"]
    header += ["limits proven", ""]
    return filled_table("Attempts", header, rows if len(rows) > 1 else [])
