"""The tables that a result stores of its site, and of a tuning's runs beside the reference's."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from tuner.case.case import Case, site_tables
from tuner.evaluation.conditions import Role
from tuner.evaluation.criteria import Criteria
from tuner.evaluation.design import Design
from tuner.evaluation.run_matrix import Pair, RunMatrix
from tuner.evaluation.series import run_series
from tuner.evaluation.tower_metrics import COLUMN_UNITS
from tuner.results.record import Record
from tuner.results.summaries import ShownRun
from tuner.table import table_of
from windtuner_sim.common.errors import SimulationError
from windtuner_sim.common.series import TimeSeries
from windtuner_sim.kernel.dofs import Foundation
from windtuner_sim.kernel.metrics import metric_table
from windtuner_sim.run.metrics import RunMetrics

SHOWN_CHANNELS = (
    "Wind1VelX",
    "RotSpeed",
    "BldPitch1",
    "GenPwr",
    "LSShftTq",
    "RootMyb1",
    "TwrBsMyt",
    "TwrBsMxt",
)
_SHOWN_AFLOAT = ("PtfmSurge", "PtfmPitch")


def add_site_tables(result: Record, case: Case) -> None:
    """Store the site's turbulence and seas, where the case gives them as tables."""
    curve, scatter = site_tables(case)
    if curve:
        pairs = zip(curve.speeds, curve.intensities, strict=True)
        rows = [{"wind_speed": speed, "intensity": each, "source": curve.source} for speed, each in pairs]
        result.tables["turbulence"] = table_of(rows)
        result.units["wind_speed"] = "m/s"
    if scatter:
        heights, periods, headings = zip(*scatter.seas, strict=True)
        columns = {"wind_speed": scatter.speeds, "significant_height": heights, "peak_period": periods}
        columns |= {"heading": headings} if scatter.headings else {}
        result.tables["scatter"] = {name: np.array(each) for name, each in columns.items()}
        result.tables["scatter"]["probability"] = np.array(scatter.probabilities)
        result.units |= {"wind_speed": "m/s", "significant_height": "m", "peak_period": "s", "heading": "rad"}


def add_runs(result: Record, name: str, criteria: Criteria, matrix: RunMatrix, runs: RunMetrics) -> None:
    """Store each run's metrics as the table `name`."""
    metrics = metric_table(criteria.own).values()
    units = {metric.name: metric.unit for metric in metrics if matrix.foundation in metric.on}
    units |= (COLUMN_UNITS if criteria.with_tower else {}) | {"failed_at": "s"}
    result.tables[name] = matrix.columns() | {metric: runs[metric].copy() for metric in units}
    result.units |= units | {"wind_speed": "m/s"}


def add_comparison(
    result: Record,
    criteria: Criteria,
    pair: Pair,
    design: Design,
    reference: Design,
    series_of: Callable[[str, int], TimeSeries] | None = None,
    name: str = "controller",
) -> ShownRun:
    """Store both controllers' runs, and a time series of each at the wind speed that pitches the most.

    Return which run that is. `series_of(side, run)` supplies the series where another simulator made the
    runs. The names of the design's tables end in `name`.
    """
    matrix, duty = pair.matrix, pair.reference_runs["adc"]
    shown = max(matrix.of(Role.FATIGUE), key=lambda c: (duty[matrix.places[c]].mean() * c.weight, c.speed))
    first = matrix.places[shown].start
    for side, own, metrics in (("reference", reference, pair.reference_runs), (name, design, pair.runs)):
        add_runs(result, f"runs_{side}", criteria, matrix, metrics)
        with suppress(SimulationError):
            series = series_of(side, first) if series_of else run_series(own, matrix.runs[first])
            kept = (*SHOWN_CHANNELS, *_SHOWN_AFLOAT * (matrix.foundation is Foundation.FLOATER))
            channels = {channel: series[channel].astype(np.float32) for channel in kept}
            result.tables[f"series_{side}"] = {"Time": series.time, **channels}
            result.units |= {"Time": "s", **series.units}
    return {"wind_speed": shown.speed, "seed": shown.seeds[0]}
