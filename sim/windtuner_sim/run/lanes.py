"""One call of the time loop: a group of runs in float32 lanes, or one run in float64."""

import math
from collections.abc import Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from windtuner_controllers.fields import Fields
from windtuner_controllers.interface import Commands
from windtuner_sim.common.arrays import Array
from windtuner_sim.common.errors import InputError
from windtuner_sim.compiler.memory import LANES
from windtuner_sim.compiler.native import native
from windtuner_sim.environment.waves.loads import wave_loads
from windtuner_sim.environment.wind.rings import RotorWind
from windtuner_sim.kernel.loop import Run, time_loop
from windtuner_sim.kernel.monitor import Sample, places_of
from windtuner_sim.run.metrics import USUAL_COUNTING, Counting, RunMetrics, metrics_of_totals
from windtuner_sim.run.samples import Samples
from windtuner_sim.run.scenario import Scenario, Stop
from windtuner_sim.run.tuning import Tuning
from windtuner_sim.turbine.model import Model
from windtuner_sim.turbine.steady import own_operating_points

F = TypeVar("F", bound=Fields)

_RUNAWAY = 2.0  # times the rated speed


class Lane(NamedTuple):
    """One run of a group."""

    tuning: Tuning
    scenario: Scenario
    wind: RotorWind  # the scenario's, as the rotor meets it


class Outcome(NamedTuple):
    """What a group of runs gives."""

    metrics: RunMetrics
    samples: Samples  # without steps, unless they were asked for
    trace: Array  # likewise, the first run's commands and then its law's state [field, step]
    left: int  # the bound of `monitor` that the first run left, or 0


def _allocate(kind: type[F], vector: bool, count: int = 1) -> F:
    """Return zeroed records that start on a cache line."""
    width, dtype = (LANES, np.float32) if vector else (1, np.float64)
    length = count * kind.size * width
    spare = np.zeros(length + 16, dtype)
    skipped = -spare.ctypes.data % 64 // spare.itemsize
    return kind(spare[skipped : skipped + length].reshape(-1, width))


def trimmed_run(model: Model, lanes: Sequence[Lane], vector: bool, tallies: int = 0) -> Run:
    """Return the state of runs that start from their steady operating points. All lanes must be given."""
    regulations, winds = zip(
        *((lane.tuning.regulation, lane.wind.start_speed) for lane in lanes), strict=True
    )
    efficiency = model.turbine.drivetrain.gearbox_efficiency
    speed, pitch, torque = own_operating_points(model.surfaces, regulations, efficiency, winds)
    stop = Stop(*np.transpose([lane.scenario.stop for lane in lanes]))
    waves = [wave_loads(model, lane.scenario.sea) for lane in lanes]
    early = model.time_step / 2  # so that an event comes at the step nearest to its time
    run = _allocate(model.layout.sized(Run, tallies), vector).update(
        wind_rate=[model.time_step / lane.wind.time_step for lane in lanes],
        wind_rows=[len(lane.wind.table) - 1 for lane in lanes],
        wind_end=[math.inf if lane.wind.periodic else len(lane.wind.table) - 2 for lane in lanes],
        wind_per_metre=[1 / (lane.wind.convection_speed * lane.wind.time_step) for lane in lanes],
        wave_rate=[model.time_step / each.time_step for each in waves],
        wave_rows=[len(each.table) for each in waves],
        runaway_speed=[_RUNAWAY * lane.tuning.regulation.rated_speed for lane in lanes],
        stop={
            "torque_off": stop.torque_off - early,
            "feather": stop.feather - early,
            "pitch_rate": np.minimum(stop.pitch_rate, model.turbine.actuator.max_rate),
            "shutdown": {"time": stop.wind_down - early},
        },
        commands={"torque": torque},
        totals={"failed_at": math.inf},
        plant={"rotor": {"position": [lane.scenario.azimuth for lane in lanes], "velocity": speed}},
    )
    model.set_pitch(run.plant, run.commands, pitch)
    if model.offshore:
        points = zip(lanes, speed, pitch, waves, strict=True)
        positions = [
            model.mean_position(lane.wind.start_speed, w, b, own.drift) for lane, w, b, own in points
        ]
        for coordinate, position in zip(run.plant.support, np.transpose(positions), strict=True):
            coordinate.update(position=position)
    return run


def run_group(
    model: Model,
    lanes: Sequence[Lane],
    counting: Counting = USUAL_COUNTING,
    *,
    vector: bool = True,
    keep_samples: bool = False,
) -> Outcome:
    """Make runs that share a law, a window, and whether they meet the actuator."""
    width, law, window = LANES if vector else 1, lanes[0].tuning.law, lanes[0].scenario.window
    if vector and lanes[0].tuning.library:
        raise InputError(
            "this needs the controller's equations, so it does not work with controller.library."
        )
    padded = [*lanes, *[lanes[-1]] * (width - len(lanes))]
    first = round(window.start_up / model.time_step)
    last = first + max(round(window.duration / model.time_step), 1)
    places = places_of(counting.extras)
    run, settings = trimmed_run(model, padded, vector, places.tally_count), _allocate(law.settings, vector)
    settings.array[:] = np.transpose([lane.tuning.settings for lane in padded])
    waves = [wave_loads(model, lane.scenario.sea) for lane in padded]
    reversals = np.empty((places.reversal_count * width, last - first + 1))
    kept = last + 1 if keep_samples else 0
    samples, trace = _allocate(Sample, vector, kept), np.zeros((kept, Commands.size + law.state.size))
    native(time_loop(law, model.layout, counting.extras), vector)(
        lanes[0].tuning.controlled(model).constants.array.astype(run.array.dtype),
        len(model.rotor.elements),
        model.induction,
        model.polars,
        model.mooring_table,
        np.array([lane.wind.table.ctypes.data for lane in padded], np.uintp),
        np.array([each.table.ctypes.data for each in waves], np.uintp),
        run,
        settings,
        _allocate(law.state, vector),
        first,
        last,
        reversals,
        samples,
        trace,
        keep_samples,
    )
    totals = type(run.totals)(run.totals.array.astype(np.float64))
    metrics = metrics_of_totals(totals, reversals, counting, model.time_step, model.turbine.actuator.max_rate)
    by_run = samples.array.reshape(-1, Sample.size, width).T
    return Outcome(metrics[: len(lanes)], by_run[: len(lanes)], trace.T, int(np.ravel(totals.left)[0]))
