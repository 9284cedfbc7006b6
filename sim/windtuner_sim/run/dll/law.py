"""The control law that calls a library's DISCON procedure. It runs in float64 only."""

import math

from windtuner_controllers import bladed
from windtuner_controllers.fields import Fields
from windtuner_controllers.interface import Commands, Law, Sensors, horizontal_wind
from windtuner_sim.compiler.memory import call_procedure, read_single, write_single
from windtuner_sim.kernel.constants import Constants
from windtuner_sim.kernel.motions import YAW
from windtuner_sim.kernel.outputs import electrical_power, hub_nod_moment, hub_yaw_moment
from windtuner_sim.kernel.state import Plant
from windtuner_sim.run.dll import nacelle

_LARGEST_DEMAND = 1e30


class Settings(Fields):
    """The addresses of the procedure and of its five arguments, and what the loop's constants lack."""

    procedure: float
    swap: float
    flag: float
    input_name: float
    output_name: float
    message: float
    gear_ratio: float
    nacelle: nacelle.Nacelle


class State(Fields):
    """The library keeps all other state itself."""

    status: float  # of the next call: 0 first, then 1; -1 once the library has failed


def start(settings: Settings, state: State, sensors: Sensors, commands: Commands, dt: float) -> None:
    """Close the generator's contactor; the first step initialises the library."""
    write_single(settings.swap, bladed.CONTACTOR, 1.0)


def _send_loads(settings: Settings, model: Constants, plant: Plant) -> None:
    swap, first = settings.swap, plant.blades[0]
    for b in range(3):
        write_single(swap, bladed.IN_PLANE_MOMENT_1 + b, plant.blades[b].root_moment.along)
    nod, yaw = hub_nod_moment(model, plant), hub_yaw_moment(model, plant)
    write_single(swap, bladed.ROTATING_HUB_MOMENTS, nod * first.cos_azimuth + yaw * first.sin_azimuth)
    write_single(swap, bladed.ROTATING_HUB_MOMENTS + 1, yaw * first.cos_azimuth - nod * first.sin_azimuth)
    write_single(swap, bladed.FIXED_HUB_MOMENTS, nod)
    write_single(swap, bladed.FIXED_HUB_MOMENTS + 1, yaw)
    moments = nacelle.yaw_bearing_moments(model, plant, settings.nacelle)
    forces = nacelle.shaft_force(model, plant)
    for axis in range(2):
        write_single(swap, bladed.YAW_BEARING_MOMENTS + axis, moments[axis])
    for axis in range(3):
        write_single(swap, bladed.SHAFT_FORCES + axis, forces[axis])
    write_single(swap, bladed.SHAFT_TORQUE, plant.shaft_torque)


def _send_platform(swap: float, model: Constants, plant: Plant) -> None:
    if not len(plant.water):
        return
    for i in range(6):
        motion, acceleration = plant.water[0].base[i], 0.0
        for j in range(len(plant.support)):
            acceleration += model.water[0].base[i].of[j] * plant.support[j].acceleration
        write_single(swap, bladed.PLATFORM_MOTIONS + i, motion.position)
        write_single(swap, bladed.PLATFORM_MOTIONS + 6 + i, motion.rate)
        write_single(swap, bladed.PLATFORM_MOTIONS + 12 + i, acceleration)
    write_single(swap, bladed.NACELLE_YAW, plant.water[0].base[YAW].position)


def probe(settings: Settings, model: Constants, plant: Plant) -> None:
    """Write what ServoDyn tells a library beyond the sensors of a law."""
    swap, turning = settings.swap, nacelle.angular_acceleration(model, plant)
    write_single(swap, bladed.SHAFT_POWER, plant.shaft_torque * plant.rotor_speed)
    write_single(swap, bladed.ELECTRICAL_POWER, electrical_power(model, plant))
    write_single(swap, bladed.GENERATOR_TORQUE, plant.generator_torque / model.gear_ratio)
    write_single(swap, bladed.SIDE_SIDE_ACCELERATION, nacelle.side_side_acceleration(model, plant))
    write_single(swap, bladed.ROLLING_ACCELERATION, turning[0])
    write_single(swap, bladed.YAWING_ACCELERATION, turning[2])
    _send_loads(settings, model, plant)
    _send_platform(swap, model, plant)


def _send(settings: Settings, sensors: Sensors, commands: Commands, dt: float) -> None:
    swap = settings.swap
    write_single(swap, bladed.TIME, sensors.time)
    write_single(swap, bladed.TIME_STEP, dt)
    write_single(swap, bladed.PITCH_1, sensors.blades[0].pitch)
    write_single(swap, bladed.PITCH_2, sensors.blades[1].pitch)
    write_single(swap, bladed.PITCH_2 + 1, sensors.blades[2].pitch)
    write_single(swap, bladed.LAST_PITCH_DEMAND, commands.blades[0].pitch)
    write_single(swap, bladed.GENERATOR_SPEED, sensors.generator_speed * settings.gear_ratio)
    write_single(swap, bladed.ROTOR_SPEED, sensors.rotor_speed)
    write_single(swap, bladed.YAW_ERROR, math.atan2(sensors.cross_wind, sensors.hub_wind))
    write_single(swap, bladed.HUB_WIND, horizontal_wind(sensors))
    write_single(swap, bladed.FORE_AFT_ACCELERATION, sensors.fore_aft_acceleration)
    write_single(swap, bladed.NODDING_ACCELERATION, sensors.nodding_acceleration)
    write_single(swap, bladed.AZIMUTH, sensors.azimuth)
    for b in range(3):
        write_single(swap, bladed.ROOT_MOMENT_1 + b, sensors.blades[b].root_moment)


def _receive(settings: Settings, commands: Commands) -> bool:
    """Take the demands, and return whether they are numbers."""
    swap, own_pitches = settings.swap, 0.0
    for b in range(3):
        own_pitches += abs(read_single(swap, bladed.PITCH_DEMAND_1 + b))
    for b in range(3):  # a library that sets only the collective demand leaves the blades' own at zero
        slot = bladed.PITCH_DEMAND if own_pitches == 0 else bladed.PITCH_DEMAND_1 + b
        commands.blades[b].pitch = read_single(swap, slot)
    connected = read_single(swap, bladed.CONTACTOR) != 0
    commands.torque = read_single(swap, bladed.TORQUE_DEMAND) * settings.gear_ratio if connected else 0.0
    return own_pitches + abs(commands.blades[0].pitch) + abs(commands.torque) < _LARGEST_DEMAND


def step(settings: Settings, state: State, sensors: Sensors, commands: Commands, dt: float) -> None:
    """Call the library. After a failure the time stays as it was, and the status is -1."""
    if state.status < 0:
        return
    write_single(settings.swap, bladed.STATUS, state.status)
    _send(settings, sensors, commands, dt)
    flag = call_procedure(
        settings.procedure,
        settings.swap,
        settings.flag,
        settings.input_name,
        settings.output_name,
        settings.message,
    )
    state.status = 1.0 if flag >= 0 and _receive(settings, commands) else -1.0
    write_single(settings.swap, bladed.STATUS, state.status)


CALLS_LIBRARY = Law(Settings, State, start, step, probe=probe)
