"""The DISCON entry point, which runs any control law behind the Bladed interface."""

import functools
import math
from collections.abc import Callable
from typing import Annotated

from numba import types

from tuner.discon.blades import Blade, follow, measured_pitch, write_pitch
from tuner.discon.libc import CHARS, Pointer, static, text
from tuner.discon.parameters import Start, Turbine, layout, names
from tuner.discon.reader import WORD_SIZE, check_turbine, fail, is_as_exported, read_parameters
from windtuner_controllers import bladed
from windtuner_controllers.fields import Fields
from windtuner_controllers.interface import Commands, Law, Sensors
from windtuner_controllers.maths import maximum, minimum, sin_cos
from windtuner_sim.compiler.records import Record

ARGUMENTS = types.CPointer(types.float32), types.CPointer(types.int32), CHARS, CHARS, CHARS

_PITCHING = 1e-3  # [rad] above the least pitch


class Memory(Fields):
    """What the library keeps between calls, besides its parameters and the law's state."""

    running: float
    sensors: Sensors
    commands: Commands
    blades: Annotated[list[Blade], 3]


def _sense(swap: Pointer, gear_ratio: float, sensors: Sensors) -> bool:
    """Read the sensors, and return whether the speed and pitches are finite."""
    sensors.time = swap[bladed.TIME]
    sensors.generator_speed = swap[bladed.GENERATOR_SPEED] / gear_ratio
    sensors.rotor_speed = swap[bladed.ROTOR_SPEED]
    sensors.azimuth = swap[bladed.AZIMUTH]
    wind, (sine, cosine) = swap[bladed.HUB_WIND] * 1.0, sin_cos(swap[bladed.YAW_ERROR] * 1.0)
    sensors.hub_wind, sensors.cross_wind = wind * cosine, wind * sine
    sensors.fore_aft_acceleration = swap[bladed.FORE_AFT_ACCELERATION]
    sensors.nodding_acceleration = swap[bladed.NODDING_ACCELERATION]
    total = sensors.generator_speed
    for b in range(3):
        sensors.blades[b].pitch = measured_pitch(swap, b)
        sensors.blades[b].root_moment = swap[bladed.ROOT_MOMENT_1 + b]
        total += sensors.blades[b].pitch
    return math.isfinite(total)


def _steady_torque(start: Start, sensors: Sensors) -> float:
    speed = sensors.generator_speed
    full = start.rated_power / maximum(speed, 1e-3)
    pitch = (sensors.blades[0].pitch + sensors.blades[1].pitch + sensors.blades[2].pitch) / 3
    optimal = start.torque_gain * speed * speed
    # A slow rotor with pitched blades is idling or starting up, not at full load.
    return full if pitch > start.min_pitch + _PITCHING and optimal > 0.25 * full else minimum(optimal, full)


def _take_over(swap: Pointer, turbine: Turbine, memory: Memory) -> None:
    """Make the present pitch and torque the last demands. OpenFAST has no torque yet at its first call."""
    measured = swap[bladed.GENERATOR_TORQUE] * turbine.gear_ratio
    memory.commands.torque = measured if measured > 0 else _steady_torque(turbine.start, memory.sensors)
    for b in range(3):
        memory.commands.blades[b].pitch = memory.blades[b].pitch = memory.sensors.blades[b].pitch
        memory.blades[b].rate = 0.0


def _demand(swap: Pointer, turbine: Turbine, memory: Memory, dt: float) -> bool:
    """Write the demands, and return whether they are finite."""
    total = torque = memory.commands.torque
    for b in range(3):
        demand = memory.commands.blades[b].pitch
        follow(turbine.actuator, memory.blades[b], demand, dt)
        total += demand
    write_pitch(swap, memory.blades)
    swap[bladed.TORQUE_DEMAND], swap[bladed.CONTACTOR] = torque / turbine.gear_ratio, 1
    swap[bladed.BRAKE] = swap[bladed.YAW_TORQUE_DEMAND] = swap[bladed.YAW_RATE_DEMAND] = 0
    swap[bladed.PITCH_OVERRIDE] = swap[bladed.TORQUE_OVERRIDE] = swap[bladed.LOGGED_COUNT] = 0
    return math.isfinite(total)


@functools.cache
def entry_point(law: Law) -> Callable[..., int]:
    """Return DISCON for `law`. It takes `ARGUMENTS`."""
    start_law, step_law = law.start, law.step
    listed, count, state_size = "".join(f"{name} " for name in names(law)), len(names(law)), law.state.size
    doubles = types.CPointer(types.float64)
    own_memory = static("memory", Memory.size, Record(Memory, types.float64))
    own_parameters = static("parameters", count, Record(layout(law), types.float64))
    parameter_numbers = static("parameters", count, doubles)
    own_state = static("state", state_size, Record(law.state, types.float64))
    state_numbers = static("state", state_size, doubles)
    name_buffer, value_buffer = (static(word, WORD_SIZE // 8, CHARS) for word in ("name", "value"))

    def discon(swap: Pointer, failed: Pointer, path: Pointer, run_name: Pointer, message: Pointer) -> int:
        memory, parameters, state = own_memory(), own_parameters(), own_state()
        turbine, settings = parameters.turbine, parameters.settings
        report, dt = (message, int(swap[bladed.MESSAGE_SIZE]), path), swap[bladed.TIME_STEP] * 1.0
        if swap[bladed.STATUS] < 0:  # the last call, or a checkpoint
            failed[0] = 0
            return 0
        starting = swap[bladed.STATUS] == 0 or not memory.running
        failed[0], memory.running = -1, 0.0
        if starting and not (
            read_parameters(report, text(listed), count, parameter_numbers(), name_buffer(), value_buffer())
            and check_turbine(report, turbine)
        ):
            return 0
        if not (_sense(swap, turbine.gear_ratio, memory.sensors) and dt > 0):
            fail(
                report,
                text(""),
                text("expected a finite speed and pitch, and a time step (record 3) over 0."),
            )
            return 0
        if starting:
            for index in range(state_size):
                state_numbers()[index] = 0.0
            _take_over(swap, turbine, memory)
            start_law(settings, state, memory.sensors, memory.commands, dt)
        step_law(settings, state, memory.sensors, memory.commands, dt)
        if not _demand(swap, turbine, memory, dt):
            fail(report, text(""), text("the controller's demands are not finite. Check these parameters."))
            return 0
        failed[0], memory.running = 0, 1.0
        if starting and not is_as_exported(report, turbine, parameter_numbers(), count):
            failed[0] = 1  # a warning, after which the simulator goes on
        return 0

    return discon
