"""A sweep as text tables and in words.

A cost is relative to the reference under the same conditions. So where a sweep varies the conditions, such
as the turbine or the site, the costs of its points cannot be ranked, and absolute values are shown.
"""

from collections.abc import Mapping

import numpy as np

from tuner.display.text.quantities import (
    LIMIT_LABELS,
    change,
    change_interval,
    counted,
    metric_label,
    metric_quantity,
    setting_label,
    setting_value,
    setting_words,
    shown_unit,
)
from tuner.display.text.table import TextTable, filled_table
from tuner.display.text.tunings import share_of
from tuner.evaluation.lifetime_metrics import LIFETIME
from tuner.results.summaries import SweepRow, SweepSummary

ABSOLUTE = "aep", "blade_del", "tower_del", "shaft_del", "blade_max", "tower_max", "speed_max", "adc"
Units = Mapping[str, str]


def varies_conditions(keys: list[str]) -> bool:
    """Return whether a sweep changes anything but the controller under test."""
    return not all(key.startswith("controller.") for key in keys)


def is_all_reference(rows: list[SweepRow]) -> bool:
    """Return whether the controller behaves like the reference at every point that has a cost."""
    return {round(row["cost"], 12) for row in rows if row["cost"]} == {1}


def _relative_cells(row: SweepRow, limited: list[str]) -> list[str]:
    band = change_interval([row["cost_low"], row["cost_high"]]) if row["cost_low"] else ""
    shares = [row[f"{name}_margin"] for name in limited]
    return [change(row["cost"]), band, *("" if share is None else change(1 + share) for share in shares)]


def sweep_tables(summary: SweepSummary, most: int, units: Units) -> list[TextTable]:
    """Return a sweep's rows: of a long one, the `most` cheapest or the first. `units` are its keys'."""
    rows, keys, absolute = summary["rows"], summary["keys"], varies_conditions(summary["keys"])
    which = f" ({'the first' if absolute else 'the cheapest'} {most} of {len(rows)} points)" * (
        len(rows) > most
    )
    if which and not absolute:
        rows = sorted(rows, key=lambda row: row["cost"] or np.inf)

    def table(title: str, header: list[str], cells: list[list[str]]) -> TextTable:
        shown = [
            [
                *(setting_value(key, row[key], units.get(key), 5) for key in keys),
                *(own or [""] * len(header)),
                row["reason"] or row["status"],
            ]
            for row, own in zip(rows[:most], cells, strict=False)
        ]
        labels = [setting_label(key, units.get(key)) for key in keys]
        return filled_table(title + which, [*labels, *header, "status"], shown)

    tables = []
    if absolute:
        shown = {name: shown_unit(LIFETIME[name].unit) for name in ABSOLUTE}
        header = [metric_label(name) + f" [{unit}]" * bool(unit) for name, (_, unit) in shown.items()]
        values = [
            [
                "" if row.get(name) is None else f"{factor * row[name]:.4g}"
                for name, (factor, _) in shown.items()
            ]
            for row in rows
        ]
        tables.append(table("Lifetime metrics of the controller", header, values))
    if not (absolute and is_all_reference(summary["rows"])):
        limited = [name for name in LIMIT_LABELS if any(f"{name}_margin" in row for row in rows)]
        header = [f"{LIMIT_LABELS[n]} reserve{share_of(n) and ', in %'}{share_of(n)}" for n in limited]
        cells = [_relative_cells(row, limited) if row["cost"] else [] for row in rows]
        tables.append(table("Against the reference", ["cost", "95 % band", *header], cells))
    return tables


def _span(rows: list[SweepRow], name: str) -> str:
    values = [row[name] for row in rows if row.get(name) is not None]
    if not values or np.allclose(values, values[0], rtol=1e-9, atol=0):
        return ""
    low, high = (metric_quantity(name, end, LIFETIME[name].unit) for end in (min(values), max(values)))
    return f" The {metric_label(name)} ranges from {low} to {high}."


def sweep_verdict(rows: list[SweepRow], keys: list[str], units: Units) -> str:
    """Return how many points are feasible, and the cheapest of them if their costs can be ranked."""
    counts = {
        status: [row["status"] for row in rows].count(status)
        for status in ("feasible", "infeasible", "unstable")
    }
    text = (
        f"{counted(len(rows), 'point')}: {', '.join(f'{n} {status}' for status, n in counts.items() if n)}."
    )
    feasible = [row for row in rows if row["status"] == "feasible"]
    costs = sorted({round(row["cost"], 12) for row in feasible})
    if varies_conditions(keys):
        text += _span(rows, "aep") + _span(rows, "tower_del")
    if len(costs) == 1 < len(feasible):
        same = (
            "behaves exactly like the reference"
            if costs == [1]
            else f"changes the cost by {change(costs[0])}"
        )
        return f"{text} None is the cheapest: at every feasible one, the controller {same}."
    if varies_conditions(keys) and len(costs) > 1:
        return (
            f"{text} The feasible ones change the cost by {change_interval([costs[0], costs[-1]])}, each "
            "against the reference under its own conditions, so they cannot be ranked."
        )
    if not feasible:
        return text
    best = min(feasible, key=lambda row: row["cost"])
    where = ", ".join(setting_words(key, best[key], units[key]) for key in keys)
    which = "cheapest" if len(feasible) > 1 else "only"
    return f"{text} The {which} feasible one is {where}, at {change(best['cost'])} in this wind."
