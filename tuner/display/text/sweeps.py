"""A sweep as text tables and in words.

A cost is relative to the reference under the same conditions. So where a sweep varies the conditions, such
as the site, absolute values are shown, and the costs of its points cannot be ranked. Those of several
turbines can, if a baseline fixes the reference's.
"""

from collections.abc import Mapping

import numpy as np

from tuner.display.text.quantities import (
    change,
    change_interval,
    counted,
    limit_label,
    limits_among,
    metric_label,
    metric_quantity,
    setting_label,
    setting_value,
    setting_words,
    share_of,
    shown_interval,
    shown_unit,
)
from tuner.display.text.table import TextTable, filled_table
from tuner.evaluation.lifetime_metrics import LIFETIME
from tuner.evaluation.scores import badness, ratio_column
from tuner.results.summaries import SweepRow, SweepSummary

ABSOLUTE = "aep", "blade_del", "tower_del", "shaft_del", "blade_max", "tower_max", "speed_max", "adc"
_OF_THE_TOWER = "tower_mass", "tower_damage", "tower_stress"  # where the case has them
_RANKABLE = "controller.", "turbine_changes."
Units = Mapping[str, str]


def varies_conditions(keys: list[str]) -> bool:
    """Return whether a sweep changes anything but the controller under test."""
    return not all(key.startswith("controller.") for key in keys)


def is_ranked(summary: SweepSummary) -> bool:
    """Return whether the points' costs compare. Releases 1.0 and 1.1 did not store that."""
    return summary.get("ranked", not varies_conditions(summary["keys"]))


def is_all_reference(rows: list[SweepRow]) -> bool:
    """Return whether the controller behaves like the reference at every point that has a cost."""
    return {round(row["cost"], 12) for row in rows if row["cost"]} == {1}


def _badness(row: SweepRow, objective: str) -> float:
    """Return what the points are ranked by, which is infinite where a run diverged."""
    relative = row.get(ratio_column(objective))
    return np.inf if relative is None else round(badness(objective, relative), 12)


def best_row(rows: list[SweepRow], objective: str) -> SweepRow | None:
    """Return the best feasible point of some that can be ranked, unless they are all alike."""
    feasible = [row for row in rows if row["status"] == "feasible"]
    ranks = {_badness(row, objective) for row in feasible} - {np.inf}
    if not ranks or len(ranks) == 1 < len(feasible):
        return None
    return min(feasible, key=lambda row: _badness(row, objective))


def superlative(objective: str) -> str:
    """Return the word for the point that ranks first."""
    return "cheapest" if objective == "cost" else "best"


def _relative_cells(row: SweepRow, limited: list[str], objective: str) -> list[str]:
    column = ratio_column(objective)
    low, high = row.get(f"{column}_low"), row.get(f"{column}_high")
    band = None if low is None or high is None else shown_interval(objective, [low, high])
    ranked = ["" if row.get(column) is None else change(row[column]), change_interval(band)]
    shares = [row[f"{name}_margin"] for name in limited]
    return [
        *ranked,
        *[change(row["cost"])] * (objective != "cost"),
        *("" if share is None else change(1 + share) for share in shares),
    ]


def sweep_tables(summary: SweepSummary, most: int, units: Units) -> list[TextTable]:
    """Return a sweep's rows: of a long one, the `most` best or the first. `units` are its keys'."""
    rows, keys, absolute = summary["rows"], summary["keys"], varies_conditions(summary["keys"])
    objective = summary.get("objective", "cost")
    which = (
        f" (the {superlative(objective) if is_ranked(summary) else 'first'} {most} of {len(rows)} points)"
        * (len(rows) > most)
    )
    if which and is_ranked(summary):
        rows = sorted(rows, key=lambda row: _badness(row, objective))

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
        names = [*ABSOLUTE, *(name for name in _OF_THE_TOWER if any(name in row for row in rows))]
        shown = {name: shown_unit(LIFETIME[name].unit) for name in names}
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
        limited = limits_among((name for row in rows for name in row), "_margin")
        header = [f"{limit_label(n)} reserve{share_of(n) and ', in %'}{share_of(n)}" for n in limited]
        cells = [_relative_cells(row, limited, objective) if row["cost"] else [] for row in rows]
        ranked = [metric_label(objective), "95 % band", *["cost"] * (objective != "cost")]
        tables.append(table("Against the reference", [*ranked, *header], cells))
    return tables


def _span(rows: list[SweepRow], name: str) -> str:
    values = [row[name] for row in rows if row.get(name) is not None]
    if not values or np.allclose(values, values[0], rtol=1e-9, atol=0):
        return ""
    low, high = (metric_quantity(name, end, LIFETIME[name].unit) for end in (min(values), max(values)))
    return f" The {metric_label(name)} ranges from {low} to {high}."


def sweep_verdict(rows: list[SweepRow], keys: list[str], units: Units, objective: str, ranked: bool) -> str:
    """Return how many points are feasible, and the best of them if they can be ranked."""
    counts = {
        status: [row["status"] for row in rows].count(status)
        for status in ("feasible", "infeasible", "unstable")
    }
    text = (
        f"{counted(len(rows), 'point')}: {', '.join(f'{n} {status}' for status, n in counts.items() if n)}."
    )
    feasible = [row for row in rows if row["status"] == "feasible"]
    column, label, first = ratio_column(objective), metric_label(objective), superlative(objective)
    ratios = sorted({round(row[column], 12) for row in feasible if row.get(column) is not None})
    if varies_conditions(keys):
        spanned = dict.fromkeys(name for name in ("aep", "tower_del", objective) if name in LIFETIME)
        text += "".join(_span(rows, name) for name in spanned)
    is_rankable = not ranked and all(key.startswith(_RANKABLE) for key in keys)
    hint = " Set baseline to {} to rank turbines." * is_rankable
    if len(ratios) == 1 < len(feasible):
        same = f"changes the {label} by {change(ratios[0])}"
        same = "behaves exactly like the reference" if is_all_reference(feasible) else same
        return f"{text} None is the {first}: at every feasible one, the controller {same}.{hint}"
    if not ranked and len(ratios) > 1:
        return (
            f"{text} The feasible ones change the {label} by {change_interval([ratios[0], ratios[-1]])}, "
            f"each against the reference under its own conditions, so they cannot be ranked.{hint}"
        )
    if not ratios:
        return text
    best = best_row(rows, objective) or feasible[0]
    where = ", ".join(setting_words(key, best[key], units[key]) for key in keys)
    found = change(best[column]) + f" of {label}" * (objective != "cost")
    which = first if len(feasible) > 1 else "only"
    return f"{text} The {which} feasible one is {where}, at {found} in this wind."
