"""One run as a time series."""

import math
from contextlib import closing

from tuner.evaluation.conditions import Run
from tuner.evaluation.design import Design
from windtuner_sim.common.errors import SimulationError
from windtuner_sim.common.series import TimeSeries
from windtuner_sim.run.batch import Simulator
from windtuner_sim.run.dll.simulator import LibrarySimulator
from windtuner_sim.run.samples import series_of


def run_series(design: Design, run: Run) -> TimeSeries:
    """Return one run from t = 0, start-up included. Raise SimulationError if it diverges."""
    model, tuning, scenario = run.variation.of(design.model), design.tuning, run.scenario
    if tuning.library:
        with closing(LibrarySimulator(model)) as simulator:
            outcome = simulator.sample(tuning, scenario)
    else:
        outcome = Simulator(model).sample(tuning, scenario)
    if math.isfinite(failed_at := outcome.metrics["failed_at"][0]):
        raise SimulationError(
            f"{design.source}: the run diverged after {failed_at:.1f} s. The tuning is unstable."
        )
    return series_of(outcome.samples, model.time_step, model.layout.foundation)
