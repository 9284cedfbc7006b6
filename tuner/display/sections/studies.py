"""The reports of studies of many designs."""

from collections.abc import Iterable

import numpy as np

from tuner.display.html.page import Section
from tuner.display.plots import sweeps as sweep_plots
from tuner.display.plots.front import pareto_front
from tuner.display.plots.sweeps import Key
from tuner.display.sections.assumptions import assumptions_section, wind_of
from tuner.display.sections.loops import MARGINS_TITLE
from tuner.display.sections.tunings import tuning
from tuner.display.text import studies
from tuner.display.text.quantities import counted
from tuner.display.text.sweeps import best_row, is_all_reference, is_ranked, sweep_tables, varies_conditions
from tuner.results.record import Record
from tuner.results.summaries import ParetoSummary, ReproductionSummary, SweepSummary
from tuner.table import Table, taken

_MOST_ROWS = 200


def _rows_of(table: Table, key: str) -> Table:
    """Return the rows in which `key` is varied."""
    return taken(table, np.isin(table["varied"], (key, "")))


def _keys(result: Record, table: Table, names: Iterable[str]) -> list[Key]:
    """Release 1.0.0 stored some values as text, such as `13 rpm`, which carries its own unit."""
    return [
        Key(
            name,
            None if table[name].dtype.kind == "U" else result.units.get(name),
            name in result.get("logarithmic", ()) or sweep_plots.is_spread_out(table[name]),
        )
        for name in names
    ]


def sweep(result: Record[SweepSummary]) -> list[Section]:
    """Return the sections of `sweep`."""
    summary, table, sections = result.summary, result.tables["sweep"], []
    keys = _keys(result, table, summary["keys"])
    together = len(keys) > 1 and summary["mode"] != "one-at-a-time"
    is_absolute, objective = varies_conditions(summary["keys"]), summary.get("objective", "cost")
    winds = "wind files" if wind_of(result).get("files") else "seeds"
    bands = f" Bands are 95 % intervals over the {winds}." if np.isfinite(table["cost_low"]).any() else ""
    if is_absolute and "tower_del" in table:
        plots = {
            f"metrics_{number}": sweep_plots.absolute_lines(
                _rows_of(table, key.name), key, [other for other in keys if together and other != key]
            )
            for number, key in enumerate(keys, start=1)
        }
        sections.append(Section("Lifetime metrics", f"These are absolute values.{bands}", plots))
    if not (is_absolute and is_all_reference(summary["rows"])):
        is_plane = len(keys) == 2 and all(key.unit and np.ptp(table[key.name]) for key in keys)
        if together and is_plane and len(table["cost"]) > 3:
            best = best_row(summary["rows"], objective) if is_ranked(summary) else None
            plots = {
                "contours": sweep_plots.sweep_contours(
                    table, keys, objective, best["point"] if best else None
                )
            }
        else:
            plots = {
                f"sweep_{number}": sweep_plots.sweep_lines(
                    _rows_of(table, key.name), key, not together, objective=objective
                )
                for number, key in enumerate(keys, start=1)
            }
        text = f"Changes are against the reference under the same conditions.{'' if together else bands}"
        sections.append(Section("Cost and reserves", text, plots))
    tables = sweep_tables(summary, _MOST_ROWS, {key.name: key.unit for key in keys if key.unit})
    text = "A value that the sweep varies takes the place of the one that is given here."
    return [
        *sections,
        Section("Points", "sweep.csv has every metric.", tables=tables),
        assumptions_section(result, text),
    ]


def pareto(result: Record[ParetoSummary]) -> list[Section]:
    """Return the sections of `pareto`."""
    return [
        Section("", "", {"pareto": pareto_front(result)}, [studies.front(result.summary)]),
        assumptions_section(result),
    ]


def reproduction(result: Record[ReproductionSummary]) -> list[Section]:
    """Return the claims, the paper's sweeps and its tuning."""
    many, few, plots = result.tables["sweep_many_seeds"], result.tables["sweep"], {}
    for index, name in enumerate(dict.fromkeys(few["varied"])):
        rows = _rows_of(many, name)
        (key,) = _keys(result, rows, [name])
        figure = sweep_plots.sweep_lines(rows, key, few_seeds=_rows_of(few, name))
        figure.suptitle(f"The paper's figures {2 * index + 2} (left and middle) and {2 * index + 3} (right)")
        plots[f"figures_{2 * index + 2:02d}_{2 * index + 3:02d}"] = figure
    text = (
        f"Dashed: the case's own {counted(wind_of(result)['seeds'], 'seed')} per wind speed. Solid, with "
        f"95 % bands: up to {result.summary['many_seeds']} other seeds. Reserves are to the case's limits."
    )
    tuned = tuning(
        Record("tune", result.case, result.turbine, result.summary["tuning"], result.tables, result.units)
    )
    tuned[0].title, tuned[0].text = "Section 5: the automatic tuning", result.summary["tuning"]["verdict"]
    convergence = next(each for each in tuned if each.title == "Convergence")
    convergence.title += " (the paper's figures 14 and 15)"
    return [
        Section("", tables=[studies.claims(result.summary), studies.choices(result.summary)]),
        Section("Section 4: the six sweeps", text, plots),
        *(section for section in tuned if section.title != MARGINS_TITLE or section.plots),
    ]
