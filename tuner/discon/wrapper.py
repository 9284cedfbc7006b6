"""The wrapper: a library that calls another, and gives its pitch demands a delay and an actuator.

It can also wind the torque down in a normal stop, which ServoDyn cannot do for a library.
It finds its two files in the working folder. The library inside sees its own demands, not the wrapper's.
"""

import functools
import os
from collections.abc import Callable
from typing import Annotated

from numba import types

from tuner.discon.blades import Blade, follow, measured_pitch, write_pitch
from tuner.discon.libc import CHARS, Pointer, call_discon, fclose, fgetc, fopen, is_null, static, text
from tuner.discon.loading import PATH_SIZE, Load
from tuner.discon.parameters import FORMAT_VERSION, Actuation, Actuator, actuator_values
from tuner.discon.reader import WORD_SIZE, Report, fail, read_parameters
from windtuner_controllers import bladed
from windtuner_controllers.fields import Fields
from windtuner_controllers.shutdown import Shutdown, stopping_torque
from windtuner_sim.compiler.records import Record
from windtuner_sim.turbine import data

_SETTINGS_NAME = "windtuner_wrapper.in"
_TARGET_NAME = "windtuner_wrapper.target"  # two lines: the library's path, and its procedure
_HISTORY = 2**16  # calls; the longest delay of a turbine, at a step of 0.1 ms
_PITCH_SLOTS = bladed.PITCH_RATE_DEMAND - bladed.PITCH_DEMAND_1 + 1
_NEVER = 1e9  # [s]
_LINE_FEED = 10


class Settings(Fields):
    """The numbers of the wrapper's parameter file."""

    format_version: float
    delay: float  # [s]
    wind_down: float  # when a normal stop begins [s]
    actuator: Actuator


class Memory(Fields):
    """What the wrapper keeps between calls."""

    calls: float
    last_demand: float  # the library's, of blade 1 [rad]
    blades: Annotated[list[Blade], 3]
    shutdown: Shutdown


def wrapper_files(
    library: str,
    procedure: str,
    actuator: data.Actuator,
    actuation: Actuation,
    delay: float,
    wind_down: float,
) -> dict[str, bytes]:
    """Return the files that tell the wrapper what to call, and what to do to its demands."""
    settings = Settings().update(
        format_version=FORMAT_VERSION,
        delay=delay,
        wind_down=min(wind_down, _NEVER),
        actuator=actuator_values(actuator, actuation),
    )
    numbers = zip(Settings.names(), settings.array.tolist(), strict=True)
    return {
        _SETTINGS_NAME: "".join(f"{name} {value!r}\n" for name, value in numbers).encode(),
        _TARGET_NAME: os.fsencode(f"{library}\n{procedure}\n"),
    }


_NAMES, _COUNT = "".join(f"{name} " for name in Settings.names()), Settings.size
_DOUBLES = types.CPointer(types.float64)
_settings = static("settings", _COUNT, Record(Settings, types.float64))
_setting_numbers = static("settings", _COUNT, _DOUBLES)
_memory = static("memory", Memory.size, Record(Memory, types.float64))
_history = static("history", 3 * _HISTORY, _DOUBLES)  # a ring of the three blades' demands
_own_slots = static("own_slots", _PITCH_SLOTS, _DOUBLES)  # as the library left them
_procedure = static("procedure", 1, types.CPointer(types.intp))
_path = static("path", PATH_SIZE // 8, CHARS)
_name = static("name", WORD_SIZE // 8, CHARS)
_value = static("value", WORD_SIZE // 8, CHARS)


def _read_line(file: Pointer, line: Pointer, size: int) -> None:
    length, char = 0, fgetc(file)
    while char >= 0 and char != _LINE_FEED and length < size - 1:
        line[length] = char
        length, char = length + 1, fgetc(file)
    line[length] = 0


def _read_target(report: Report, path: Pointer, name: Pointer) -> bool:
    """Read the path of the library and the name of its procedure, and return whether that went well."""
    file = fopen(report[2], text("rb"))
    if is_null(file):
        return fail(report, text(""), text("cannot open this file. Run OpenFAST in the run's folder."))
    _read_line(file, path, PATH_SIZE)
    _read_line(file, name, WORD_SIZE)
    fclose(file)
    return True


def _start(swap: Pointer, memory: Memory, own: Pointer, history: Pointer) -> None:
    """Put the blades, and all the demands of the past, at rest at the measured pitch."""
    memory.calls, memory.last_demand = 0.0, swap[bladed.LAST_PITCH_DEMAND]
    for index in range(_PITCH_SLOTS):
        own[index] = swap[bladed.PITCH_DEMAND_1 + index]
    for b in range(3):
        memory.blades[b].pitch, memory.blades[b].rate = measured_pitch(swap, b), 0.0
        for call in range(_HISTORY):
            history[3 * call + b] = memory.blades[b].pitch


def _delayed(history: Pointer, blade: int, demand: float, call: int, steps: float) -> float:
    """Keep this call's demand, and return that of `steps` calls ago."""
    whole = int(steps)
    history[3 * (call % _HISTORY) + blade] = demand
    newer: float = history[3 * ((call - whole) % _HISTORY) + blade]
    older: float = history[3 * ((call - whole - 1) % _HISTORY) + blade]
    return newer + (steps - whole) * (older - newer)


def _pass_on(swap: Pointer, settings: Settings, memory: Memory, own: Pointer, history: Pointer) -> None:
    """Replace the library's demands. The pitch demands of the blades count, unless all three are zero."""
    dt = swap[bladed.TIME_STEP] * 1.0
    for index in range(_PITCH_SLOTS):
        own[index] = swap[bladed.PITCH_DEMAND_1 + index]
    collective = own[0] == 0 and own[1] == 0 and own[2] == 0
    for b in range(3):
        demand = swap[bladed.PITCH_DEMAND if collective else bladed.PITCH_DEMAND_1 + b] * 1.0
        if b == 0:
            memory.last_demand = demand
        late = _delayed(history, b, demand, int(memory.calls), settings.delay / dt)
        follow(settings.actuator, memory.blades[b], late, dt)
    write_pitch(swap, memory.blades)
    memory.shutdown.time = settings.wind_down
    time = swap[bladed.TIME] * 1.0
    speed = swap[bladed.GENERATOR_SPEED] * 1.0
    torque = swap[bladed.TORQUE_DEMAND] * 1.0
    swap[bladed.TORQUE_DEMAND] = stopping_torque(memory.shutdown, time, speed, torque)
    memory.calls += 1


@functools.cache
def entry_point(load: Load) -> Callable[..., int]:
    """Return the wrapper's DISCON, for the system that loads a library by `load`."""

    def discon(swap: Pointer, failed: Pointer, path: Pointer, run_name: Pointer, message: Pointer) -> int:
        # Storage that is shared must be asked for here, since each function would get its own.
        memory, own, history, procedure = _memory(), _own_slots(), _history(), _procedure()
        status, size = swap[bladed.STATUS], int(swap[bladed.MESSAGE_SIZE])
        if status == 0 or procedure[0] == 0:
            report, procedure[0] = (message, size, text(_SETTINGS_NAME)), 0
            target = message, size, text(_TARGET_NAME)
            has_settings = read_parameters(
                report, text(_NAMES), _COUNT, _setting_numbers(), _name(), _value()
            )
            if has_settings and _read_target(target, _path(), _name()):
                procedure[0] = load(target, _path(), _name())
            if procedure[0] == 0:
                failed[0] = -1
                return 0
            _start(swap, memory, own, history)
        swap[bladed.LAST_PITCH_DEMAND] = memory.last_demand
        for index in range(_PITCH_SLOTS):
            swap[bladed.PITCH_DEMAND_1 + index] = own[index]
        call_discon(procedure[0], swap, failed, path, run_name, message)
        if status >= 0 and failed[0] >= 0:
            _pass_on(swap, _settings(), memory, own, history)
        return 0

    return discon
