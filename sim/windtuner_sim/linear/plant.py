"""The turbine, linearised by differencing one step of the time loop."""

import functools
import math
import re
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from windtuner_controllers.fields import Fields, marked_names
from windtuner_controllers.interface import Commands, Sensors
from windtuner_sim.common.arrays import Array
from windtuner_sim.compiler.memory import Table
from windtuner_sim.compiler.native import native
from windtuner_sim.environment.waves.loads import wave_loads
from windtuner_sim.environment.wind import rings
from windtuner_sim.environment.wind.events import Step
from windtuner_sim.kernel import dynamics
from windtuner_sim.kernel.aerodynamics import aerodynamic_loads
from windtuner_sim.kernel.blades import orient
from windtuner_sim.kernel.constants import Constants
from windtuner_sim.kernel.dofs import Body, Layout
from windtuner_sim.kernel.dynamics import accelerate, relax
from windtuner_sim.kernel.integration import advance, drive_pitch
from windtuner_sim.kernel.loop import sense, water_kernel
from windtuner_sim.kernel.state import Carried, Plant
from windtuner_sim.linear.system import Names, System, averaged, in_fixed_frame, pruned
from windtuner_sim.turbine.model import Model

COMMANDS: Names = tuple(Commands.names())
INPUTS: Names = (*COMMANDS, "wind")
OUTPUTS: Names = tuple(name for name in Sensors.names() if name not in ("time", "azimuth", "cross_wind"))
LOADS: Names = "thrust", "shaft_torque", "fore_aft_moment", "side_side_moment"  # fields of the plant

_AZIMUTHS = (np.arange(4) + 0.25) * math.tau / 12  # over a third of a turn, after which the rotor repeats
_WIND_NUDGE = 0.25  # [m/s]
_TORQUE_NUDGE, _PITCH_NUDGE = 1e3, 0.005  # [N m], [rad]
_OF_MOTION = "position", "velocity", "acceleration"


class _Trial(Fields):
    """A state and the inputs of its step."""

    plant: Plant
    commands: Commands
    instant: float  # from 0 to 1 the wind rises by twice its nudge [-]
    sensors: Sensors


@functools.cache
def _trial_loop(layout: Layout) -> Callable[..., int]:
    """Return the entry point that steps trials as the time loop does, or brings them to rest."""
    load_water = water_kernel(layout)

    def step_trials(
        model: Constants,
        elements: int,
        induction: Table,
        polars: Table,
        moorings: Table,
        wind: Table,
        calm: Table,
        trials: Any,
        count: int,
        settling_passes: int,
    ) -> int:
        settling = settling_passes > 0
        for index in range(count):
            trial = trials[index]
            plant, commands = trial.plant, trial.commands
            sense(model, plant, trial.sensors)
            plant.generator_torque = commands.torque
            for _ in range(max(settling_passes, 1)):
                orient(model, plant)
                aerodynamic_loads(model, plant, elements, wind, trial.instant, induction, polars, settling)
                load_water(model, plant, calm, 0.0, moorings)
                accelerate(model, plant)
                if settling:
                    relax(model, plant)
                else:
                    drive_pitch(model, plant, commands)
                    advance(model, plant)
        return 0

    step_trials.__annotations__.update(model=layout.sized(Constants), trials=layout.sized(_Trial))
    return step_trials


class _Places(NamedTuple):
    """Where things lie in the array of a trial."""

    states: Names  # a degree of freedom goes by its name, as in "blades.0.flap.position"
    varied: list[int]  # the states, then the inputs
    nudges: Array  # of those
    sensed: list[int]  # the outputs, then the loads
    scratch: dict[str, int]  # the fields of the plant that no step may read before it writes them


def _carried(layout: Layout, elements: int) -> Iterator[tuple[str, str, float | None]]:
    """Yield each field of the plant that a step hands on, its name as a state, and its nudge."""
    dofs = layout.places()
    for field, marks in marked_names(layout.sized(Plant)):
        owner, _, last = field.rpartition(".")
        element = re.search(r"elements\.(\d+)", field)
        if (dof := dofs.get(owner)) and last in _OF_MOTION:
            blade = owner.partition("modes")[0] if dof.body is Body.BLADE else ""
            yield field, f"{blade}{dof.name}.{last}", dof.nudge if last == "position" else dof.rate_nudge
        elif not element or int(element[1]) < elements:
            yield from ((field, field, mark.nudge) for mark in marks if isinstance(mark, Carried))


@functools.cache
def _places(layout: Layout, elements: int) -> _Places:
    place = {name: index for index, name in enumerate(layout.sized(_Trial).names())}
    carried = list(_carried(layout, elements))
    nudges = {f"plant.{field}": nudge for field, _, nudge in carried if nudge}
    nudges |= {f"commands.{name}": _TORQUE_NUDGE if name == "torque" else _PITCH_NUDGE for name in COMMANDS}
    nudges["instant"] = 0.5
    scratch = set(layout.sized(Plant).names()) - {field for field, _, _ in carried}
    return _Places(
        states=tuple(state for _, state, nudge in carried if nudge),
        varied=[place[name] for name in nudges],
        nudges=np.array(list(nudges.values())),
        sensed=[place[f"sensors.{name}"] for name in OUTPUTS] + [place[f"plant.{name}"] for name in LOADS],
        scratch={field: place[f"plant.{field}"] for field in sorted(scratch)},
    )


def _check_states(step: Callable[[Array], None], settled: Array, places: _Places) -> None:
    """Raise if a step depends on a field that is not declared a state, which the model would leave out."""

    def depends_on(scratch: list[int]) -> bool:
        trials = np.tile(settled, (2, 1))
        trials[1, scratch] = math.nan
        step(trials)
        clean, poisoned = trials[:, places.varied + places.sensed]
        return not np.array_equal(clean, poisoned, equal_nan=True)

    if depends_on(list(places.scratch.values())):
        fields = ", ".join(field for field, place in places.scratch.items() if depends_on([place]))
        raise TypeError(f"a step reads {fields} before it writes them. Mark them Carried in kernel/state.py")


def whole_plant(model: Model, wind: float, speed: float, pitch: float, in_air: bool = True) -> System:
    """Return the turbine from INPUTS to OUTPUTS and LOADS, with every state that a step hands on."""
    turbine, dt, elements = model.turbine, model.time_step, len(model.rotor.elements)
    constants = model.own_constants()
    for element in () if in_air else constants.elements:
        element.force_scale = 0.0
    constants.max_pitch_rate = 1e9  # small motions never reach the limit, but the nudges would
    field = Step(wind - _WIND_NUDGE, wind + _WIND_NUDGE, 0.0).field(turbine.hub_height, turbine.tip_radius)
    table = rings.sample(model, field, field.time_step).table

    def run(trials: Array, settling_passes: int = 0) -> None:
        tables = model.induction, model.polars, model.mooring_table, table, wave_loads(model, None).table
        native(_trial_loop(model.layout))(constants, elements, *tables, trials, len(trials), settling_passes)

    trial = model.layout.sized(_Trial)
    rests = np.zeros((len(_AZIMUTHS), trial.size))
    rest = trial(rests.T).update(instant=0.5, plant={"rotor": {"position": _AZIMUTHS, "velocity": speed}})
    if in_air:
        torque = float(model.surfaces.torque(wind, speed, pitch))
        rest.commands.torque = torque * turbine.drivetrain.gearbox_efficiency
    model.set_pitch(rest.plant, rest.commands, pitch)
    for coordinate, position in zip(
        rest.plant.support, model.mean_position(wind, speed * in_air, pitch), strict=True
    ):
        coordinate.update(position=position)
    run(rests, 2 * dynamics.settling_passes(model.layout))

    states, varied, sizes, sensed, _ = places = _places(model.layout, elements)
    _check_states(run, rests[0], places)
    count, rows, steps = len(states), np.arange(len(varied)), []
    spans = 2 * np.append(sizes[:-1], _WIND_NUDGE)
    trials = np.empty((2, len(varied), trial.size))
    for azimuth, settled in zip(_AZIMUTHS, rests, strict=True):
        trials[:] = settled
        trials[:, rows, varied] += [sizes, -sizes]
        run(trials.reshape(-1, trial.size))
        more, less = trials.take(varied[:count] + sensed, axis=-1)
        (a, b), (c, d) = (np.hsplit(part, [count]) for part in np.vsplit((more - less).T / spans, [count]))
        steps.append(in_fixed_frame(System(a, b, c, d, states, dt), INPUTS, OUTPUTS + LOADS, azimuth, speed))
    return averaged(steps)


def _as_sensed(plant: System) -> System:
    return pruned(plant._replace(c=plant.c[: len(OUTPUTS)], d=plant.d[: len(OUTPUTS)]))


@functools.lru_cache(maxsize=192)
def running_plant(model: Model, wind: float, speed: float, pitch: float) -> System:
    """Return the turbine in uniform wind, from INPUTS to OUTPUTS, in multi-blade coordinates."""
    return _as_sensed(whole_plant(model, wind, speed, pitch))


def airless_plant(model: Model, speed: float = 0.0) -> System:
    """Return the turbine without air, at zero pitch and a rotor speed [rad/s]. Its generator is free."""
    return _as_sensed(whole_plant(model, _WIND_NUDGE * 2, speed, 0.0, in_air=False))
