"""Several controllers side by side, in words and text tables."""

import functools
from collections.abc import Callable

from tuner.display.text.quantities import (
    change,
    change_interval,
    change_with_interval,
    limit_label,
    limit_status,
    listed,
    metric_label,
    metric_quantity,
    reached_and_allowed,
    shown_interval,
    shown_setting,
)
from tuner.display.text.robustness import (
    MARGINS,
    is_unstable_itself,
    margin_value,
    margins_sentence,
    with_limit_cycles,
)
from tuner.display.text.table import TextTable, filled_table
from tuner.display.text.verdicts import given_up
from tuner.evaluation.summary import total_estimate
from tuner.results.summaries import ComparedController, ComparisonSummary

_LISTED = 3  # values of a table that are all shown; of a longer one, the first, the middle and the last


def _setting(values: list[float] | None, factor: float, digits: int) -> str:
    if values is None:
        return "none"
    if len(values) <= _LISTED:
        return ", ".join(f"{factor * each:z.{digits}g}" for each in values)
    return (
        " … ".join(f"{factor * values[place]:z.{digits}g}" for place in (0, len(values) // 2, -1))
        + f" ({len(values)})"
    )


def settings(summary: ComparisonSummary) -> TextTable:
    """Return the settings that differ, with up to as many digits as tell them apart."""
    rows = []
    for each in (each for each in summary["settings"] if each["acts"]):
        factor, unit = shown_setting(each["name"], each["unit"])
        for digits in range(3, 7):
            if len(set(cells := [_setting(values, factor, digits) for values in each["values"]])) > 1:
                break
        rows.append([each["name"], *cells, unit])
    idle = len(summary["settings"]) - len(rows)
    title = "Settings that differ" + f", without {idle} whose modes are off" * bool(idle)
    if any("…" in cell for row in rows for cell in row):
        title += ". A table shows its first, middle and last value, and its length"
    return filled_table(title, ["setting", *(each["name"] for each in summary["controllers"]), "unit"], rows)


def _row(
    label: str, controllers: list[ComparedController], cell: Callable[[ComparedController], str]
) -> list[str]:
    return [label, *("diverged" if each["failure"] else cell(each) for each in controllers)]


def _cost_cell(name: str, each: ComparedController) -> str:
    estimate = {**each["components"], "total": total_estimate(each), "lcoe": each["lcoe"]}[name]
    return change_with_interval(estimate["cost"], estimate["interval"]) if estimate else ""


def _metric_cell(name: str, each: ComparedController) -> str:
    metric = each["figures"][name]
    text = metric_quantity(name, metric["value"], metric["unit"])
    if not metric["reference"]:
        return text
    ratio = metric["value"] / metric["reference"]
    return f"{text}, {change_with_interval(ratio, shown_interval(name, metric['interval']))}"


def loads(summary: ComparisonSummary) -> list[TextTable]:
    """Return the costs and the lifetime metrics, as changes against the first controller."""
    first, *others = summary["controllers"]
    names = [each["name"] for each in summary["controllers"]]
    labels = {name: name for name in (*first["components"], "total")} | {"lcoe": metric_label("lcoe")}
    costs = [_row(label, others, functools.partial(_cost_cell, name)) for name, label in labels.items()]
    metrics = []
    for name, metric in first["figures"].items():
        label, *cells = _row(metric_label(name), others, functools.partial(_metric_cell, name))
        metrics.append([label, metric_quantity(name, metric["value"], metric["unit"]), *cells])
    return [
        TextTable(f"Costs against {names[0]}, with 95 % intervals", ["component", *names[1:]], costs),
        TextTable("Loads and energy, with 95 % intervals", ["lifetime metric", *names], metrics),
    ]


def _limit_cell(name: str, each: ComparedController) -> str:
    return f"{reached_and_allowed(name, each['limits'][name])[0]}, {limit_status(each['limits'][name])}"


def limits(summary: ComparisonSummary) -> TextTable:
    """Return what each controller reaches of the case's limits."""
    controllers, rows = summary["controllers"], []
    for name, limit in controllers[0]["limits"].items():
        label, *cells = _row(limit_label(name), controllers, functools.partial(_limit_cell, name))
        rows.append([label, reached_and_allowed(name, limit)[1], *cells])
    return TextTable("Limits", ["limit", "allowed", *(each["name"] for each in controllers)], rows)


def _margin_cell(name: str, each: ComparedController) -> str:
    if not (found := each["robustness"]):
        return "not known"
    if least := found[name]:  # type: ignore[literal-required]
        return f"{margin_value(name, least)} ({least['loop']}, {least['wind_speed']:g} m/s)"
    return "unstable" if is_unstable_itself(found) else "no bound"


def margins(summary: ComparisonSummary) -> TextTable:
    """Return each controller's least margins, with their loops and wind speeds."""
    controllers = summary["controllers"]
    rows = [[limit_label(name), *(_margin_cell(name, each) for each in controllers)] for name in MARGINS]
    return TextTable("Least margins", ["margin", *(each["name"] for each in controllers)], rows)


def _stability(each: ComparedController) -> str:
    text = margins_sentence(each["robustness"]) if each["robustness"] else "Its margins are not known."
    return with_limit_cycles(text, each["limit_cycles"])


def comparison_verdict(controllers: list[ComparedController]) -> str:
    """Return a line on each controller."""
    first, *others = controllers
    lines = [f"{first['name']} is the reference. {_stability(first)}"]
    for each in others:
        if each["cost"] is None:
            lines.append(f"{each['name']} fails: {each['failure']}. {_stability(each)}")
            continue
        band = (
            f"95 % interval {change_interval(each['interval'])}"
            if each["interval"]
            else "sampling error not known"
        )
        labels = [limit_label(name) for name, limit in each["limits"].items() if not limit["met"]]
        broken = f" It exceeds the limit on {listed(labels)}." if labels else ""
        lines.append(
            f"{each['name']} changes the cost by {change(each['cost'])} ({band}). "
            f"{given_up(each)}{broken} {_stability(each)}"
        )
    return "\n".join(lines)
