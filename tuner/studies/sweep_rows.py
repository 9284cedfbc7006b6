"""The rows of a sweep: what is measured at each point, and their form as a table."""

import json
import math
from collections.abc import Sequence

import numpy as np

from tuner.evaluation.criteria import Criteria
from tuner.evaluation.design import Design
from tuner.evaluation.evaluator import Evaluator
from tuner.evaluation.intervals import Interval, intervals
from tuner.evaluation.lifetime_metrics import LIFETIME
from tuner.evaluation.run_matrix import Pair
from tuner.evaluation.scores import statistics
from tuner.results.summaries import SweepRow
from tuner.table import Table, rows_of
from windtuner_sim.common.errors import SimulationError, warn
from windtuner_sim.run.metrics import RunMetrics


def row_units(criteria: Criteria) -> dict[str, str]:
    """Return the units of the lifetime metrics' columns."""
    names = (*LIFETIME, *(each.name for each in criteria.own))
    return {name + end: criteria.unit(name) for name in names for end in ("", "_low", "_high")}


def _banded(name: str, value: float, interval: Interval | None) -> SweepRow:
    low, high = interval or (None, None)
    return {name: value, f"{name}_low": low, f"{name}_high": high}


def _metrics(evaluator: Evaluator, runs: RunMetrics, found: dict[str, float], feasible: bool) -> SweepRow:
    if reason := evaluator.matrix.failure(runs):
        return {"status": "unstable", "reason": reason}
    bands = intervals(evaluator.criteria, Pair(evaluator.matrix, runs, evaluator.reference_runs))
    row: SweepRow = {"status": "feasible" if feasible else "infeasible", "reason": ""}
    for name, value in found.items():
        band = bands.get(name)
        if name.endswith("_usage"):
            row |= _banded(name.replace("_usage", "_margin"), 1 - value, band and [1 - band[1], 1 - band[0]])
        elif name != "aep" or evaluator.matrix.covers_the_year():
            row |= _banded(name, value, band)
    return row


def measured_rows(evaluator: Evaluator, designs: Sequence[Design]) -> list[SweepRow]:
    """Run the designs as one batch, and return each one's numbers with their 95 % bands."""
    try:
        scores = evaluator.score(designs)
    except SimulationError as error:  # the reference itself diverges here
        return [{"status": "unstable", "reason": str(error)}] * len(designs)
    for place in np.flatnonzero(np.isinf(scores.cost))[:1]:
        warn(f"a run diverged. {evaluator.showing(designs[place], scores.runs[place])}")
    found, feasible = statistics(scores), scores.feasible
    return [
        _metrics(
            evaluator, runs, {name: float(values[row]) for name, values in found.items()}, bool(feasible[row])
        )
        for row, runs in enumerate(scores.runs)
    ]


def as_table(rows: list[SweepRow], keys: list[str]) -> Table:
    """Return columns of numbers, with NaN for what a row lacks, or else of text."""
    columns = {"point": None, **dict.fromkeys(keys), "varied": None, "status": None, "reason": None}
    columns |= dict.fromkeys(("cost", "cost_low", "cost_high"))
    table = {}
    for name in columns | {name: None for row in rows for name in row}:
        cells = [row.get(name) for row in rows]
        if all(cell is None or type(cell) in (int, float) for cell in cells):
            table[name] = np.array([math.nan if cell is None else cell for cell in cells])
        else:
            table[name] = np.array([cell if isinstance(cell, str) else json.dumps(cell) for cell in cells])
    return table


def as_rows(table: Table) -> list[SweepRow]:
    """Return the rows that `as_table` was given, with None for what a row lacks."""
    return [{name: None if cell != cell else cell for name, cell in row.items()} for row in rows_of(table)]
