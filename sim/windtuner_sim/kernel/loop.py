"""The one time loop, which serves every control law and every layout."""

import functools
from collections.abc import Callable
from typing import Any

from windtuner_controllers.fields import Fields
from windtuner_controllers.interface import Commands, Law, Sensors
from windtuner_controllers.maths import floor, maximum, minimum, where
from windtuner_sim.compiler.memory import (
    Doubles,
    Table,
    Tables,
    copy_first_run,
    flush_denormals,
    own_table,
    restore_float_mode,
    skip,
)
from windtuner_sim.kernel.aerodynamics import aerodynamic_loads
from windtuner_sim.kernel.blades import orient
from windtuner_sim.kernel.constants import Constants
from windtuner_sim.kernel.dofs import Foundation, Layout
from windtuner_sim.kernel.drivetrain import measure_speeds
from windtuner_sim.kernel.dynamics import accelerate, relax, settling_passes
from windtuner_sim.kernel.events import StopState, feather, generator_torque
from windtuner_sim.kernel.integration import advance, drive_pitch, find_rates
from windtuner_sim.kernel.metrics import Extras
from windtuner_sim.kernel.monitor import Sample, Totals, counter, places_of, sampler, watch
from windtuner_sim.kernel.offshore.hydrodynamics import no_water, water_loads
from windtuner_sim.kernel.offshore.tables import wave_pairs
from windtuner_sim.kernel.state import Plant
from windtuner_sim.kernel.support import (
    fore_aft_acceleration,
    move_base,
    nacelle_wind,
    nodding_acceleration,
    top_displacement,
)
from windtuner_sim.kernel.tables import wind_row_length

_ADRIFT = 1000.0  # [m]


class Run(Fields):
    """All of a run but its controller and its tables."""

    wind_rate: float  # rows of the wind table per step [-]
    wind_rows: float  # after which it repeats [-]
    wind_end: float  # the row at which wind that does not repeat stops changing [-]
    wind_per_metre: float  # rows by which the wind comes later to a floater that has moved downwind [1/m]
    wave_rate: float  # rows of the table of the waves per step [-]
    wave_rows: float  # after which it repeats [-]
    runaway_speed: float  # [rad/s]
    stop: StopState
    sensors: Sensors
    commands: Commands
    totals: Totals
    plant: Plant


def sense(model: Constants, plant: Plant, sensors: Sensors) -> None:
    """Begin a step (eq. I2), and read the sensors. Wind, loads and accelerations are one step old."""
    find_rates(model, plant)
    measure_speeds(model, plant)
    move_base(model, plant)
    sensors.rotor_speed, sensors.generator_speed = plant.rotor_speed, plant.generator_speed
    sensors.azimuth = plant.rotor.position
    sensors.hub_wind, sensors.cross_wind = nacelle_wind(plant)
    sensors.fore_aft_acceleration = fore_aft_acceleration(model, plant)
    sensors.nodding_acceleration = nodding_acceleration(model, plant)
    for b in range(3):
        sensors.blades[b].pitch = plant.blades[b].pitch
        sensors.blades[b].root_moment = plant.blades[b].root_moment.normal


def _row_at(tables: Tables, position: float, rows: float, row_length: int) -> tuple[Table, float]:
    """Return the last row of a table that repeats, and the fraction to the next (eq. A1 and S1)."""
    row = floor(position)
    return skip(own_table(tables), row - rows * floor((row + 0.5) / rows), row_length), position - row


def water_kernel(layout: Layout) -> Callable[..., None]:
    """Return the kernel of eq. F2, which on land is empty and so takes no time to compile."""
    return water_loads if layout.foundation in Foundation.OFFSHORE else no_water


@functools.cache
def time_loop(law: Law, layout: Layout, extras: Extras) -> Callable[..., int]:
    """Return the entry point that runs `law` on a turbine of this layout, for `compiler.native`."""
    start_law, step_law, floats = law.start, law.step, layout.foundation is Foundation.FLOATER
    probe, first_step = law.probe, -settling_passes(layout)
    count, keep_sample = counter(layout.foundation, extras), sampler(layout)
    load_water, wave_row_length = water_kernel(layout), 2 * wave_pairs(len(layout.support), layout.strips)
    demands, trace_length = Commands.size, Commands.size + law.state.size

    def run_group(
        model: Constants,
        elements: int,
        induction: Table,
        polars: Table,
        moorings: Table,
        winds: Tables,
        seas: Tables,
        run: Run,
        settings: Any,
        state: Any,
        first_counted: int,
        last_step: int,
        reversals: Doubles,
        samples: Any,
        trace: Doubles,
        keep_samples: int,
    ) -> int:
        mode = flush_denormals()
        plant, sensors, commands = run.plant, run.sensors, run.commands
        capacity = last_step - first_counted + 1
        for step in range(first_step, last_step + 1):
            time = sensors.time = model.dt * step
            sense(model, plant, sensors)
            if step == 0:
                start_law(settings, state, sensors, commands, model.dt)
            if step >= 0:
                probe(settings, model, plant)
                step_law(settings, state, sensors, commands, model.dt)
            plant.generator_torque = generator_torque(run.stop, time, plant.generator_speed, commands.torque)

            position = run.wind_rate * max(step, 0)
            if floats:  # eq. F3
                downwind = top_displacement(model, plant)
                downwind = where(abs(downwind) < _ADRIFT, downwind, 0.0)  # a diverged run stays in the table
                position = maximum(position - run.wind_per_metre * downwind, 0.0)
            position = minimum(position, run.wind_end)
            wind, instant = _row_at(winds, position, run.wind_rows, wind_row_length(elements))
            settling = step < 0
            orient(model, plant)
            aerodynamic_loads(model, plant, elements, wind, instant, induction, polars, settling)
            waves, instant = _row_at(seas, run.wave_rate * max(step, 0), run.wave_rows, wave_row_length)
            load_water(model, plant, waves, instant, moorings)
            accelerate(model, plant)
            if settling:
                relax(model, plant)
                continue

            watch(model, plant, run.totals, time, run.runaway_speed)
            if step >= first_counted:
                count(model, plant, run.totals, step == first_counted, reversals, capacity)
            if keep_samples:
                keep_sample(model, plant, samples[step])
                copy_first_run(commands, trace, step * trace_length)
                copy_first_run(state, trace, step * trace_length + demands)
            drive_pitch(model, plant, commands)
            feather(run.stop, time, model, plant)
            advance(model, plant)
        restore_float_mode(mode)
        return 0

    run_group.__annotations__.update(
        model=layout.sized(Constants),
        run=layout.sized(Run, places_of(extras).tally_count),
        settings=law.settings,
        state=law.state,
        samples=Sample,
    )
    return run_group
