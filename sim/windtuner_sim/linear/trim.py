"""The operating points that a control law holds, and the wind at which its pitch loop takes over."""

import math

import numpy as np

from windtuner_controllers.interface import Commands, Sensors
from windtuner_sim.common.arrays import Array, Mask
from windtuner_sim.compiler.memory import LANES
from windtuner_sim.environment.wind.events import Steady
from windtuner_sim.environment.wind.rings import rotor_wind
from windtuner_sim.kernel.channels import CHANNELS
from windtuner_sim.linear.control import Copies, Trim, stepped
from windtuner_sim.linear.plant import COMMANDS
from windtuner_sim.run.lanes import Lane, run_group
from windtuner_sim.run.samples import sampled
from windtuner_sim.run.scenario import Scenario, Window
from windtuner_sim.run.tuning import Tuning
from windtuner_sim.turbine.model import Model
from windtuner_sim.turbine.steady import operating_points

_HOLDS = 0.0, 0.3, 1.0, 3.0, 15.0  # [s] after each, a law at an operating point still has its commands
_DRIFT = 1e-3  # to within this much: of pitch [rad], and of torque over the rated torque
_HUNTING = 0.03  # the drift beyond which even the mean of a run is no point of rest
_SETTLING = Window(300.0, 60.0)  # of a run that finds an operating point
# Near rated power both loops rest on their limits, where the law has two slopes. A trace of overspeed leaves
# the pitch loop alone in charge at full load, and a trace of underspeed leaves the torque loop so below it.
_TRACE, _TRACE_TIME = 1e-4, 2.0  # a share of the speed, and for how long [s]
_FULL_LOAD = 0.995  # of the rated torque
_BELOW_LEAST = 0.01  # [rad] a warm-up that aims this much lower leaves the pitch loop on its limit
# With the blades on their least pitch, feedback of the nacelle's motion acts one way only. A trace of that
# motion selects each side in turn, and the mean of the two slopes is the describing function of the limit.
_SWAY = {"nodding_acceleration": 2e-6, "fore_aft_acceleration": 2e-4}  # [rad/s^2], [m/s^2]
# A warm-up raises the speed by this share of what the demands lack, and goes this share of the way a second.
_STEERING = 0.2
_WARM = 0.01  # a warm-up is repeated if the demands then still lack more than this,
_NEARING = 0.95  # but less than this share of what they lacked half-way through it
_MOST_WARM_UPS = 8
_TAKEOVER_STEPS = 0.4, 0.05  # [m/s] of a coarse search, and of a fine one
_LATEST_TAKEOVER = 4.4  # [m/s] above rated wind


def _rated_torque(tuning: Tuning) -> float:
    return tuning.regulation.rated_power / tuning.regulation.rated_speed


def _row_length(tuning: Tuning) -> int:
    return tuning.law.state.size + Commands.size + Sensors.size


def _steered(
    tuning: Tuning, rows: Array, points: Array, dt: float, inertia: float, start: bool
) -> tuple[Array, Array]:
    """Lead a law's integrators towards the points' pitch and torque. Return its rows, and what is lacking.

    With an `inertia` [kg m^2] it sees a rigid rotor. With 0 it sees one without dynamics, which runs a little
    faster while either demand is too low, so that an unstable tuning comes to rest too.
    What is lacking is a share of the rated torque plus a pitch [rad], for each second and point.
    """
    (speed, pitch, torque), lacking, law = points, [], Copies(tuning, rows)
    demanded_torque, demanded_pitch = law.commands.torque, law.commands.blades[0].pitch
    generator_speed = np.asarray(law.sensors.generator_speed)
    rotor_speed = np.asarray(law.sensors.rotor_speed)
    excess, rated_torque = generator_speed / speed - 1, _rated_torque(tuning)
    # At partial load the pitch loop rests on its limit. A slow integrator would take hours to get there.
    name, unwound = tuning.law.pitch_integral, torque < _FULL_LOAD * rated_torque
    integral = law.states[tuning.law.state.names().index(name)] if name else np.zeros(len(rows))
    for second in range(round(tuning.law.warm_up)):
        integral[unwound] = -math.pi / 2
        law.advance(dt, 1.0, start=start and not second)
        lacking.append((torque - demanded_torque) / rated_torque + pitch - demanded_pitch)
        if inertia:
            excess += (torque - demanded_torque) / (inertia * speed)
        else:
            excess += _STEERING * (_STEERING * lacking[-1] - excess)
        generator_speed[:] = rotor_speed[:] = speed * (1 + excess)
    return law.rows, np.abs(lacking)


def _warmed_up(tuning: Tuning, copies: Array, points: Array, dt: float, inertia: float) -> Array:
    """Start a law that does not take over smoothly. Where a slow integrator is still on its way, go on."""
    rows = np.arange(len(copies))
    for repeat in range(_MOST_WARM_UPS):
        copies[rows], lacking = _steered(tuning, copies[rows], points[:, rows], dt, inertia, not repeat)
        midway, last = lacking[len(lacking) // 2], lacking[-1]
        if not len(rows := rows[(last > _WARM) & (last < _NEARING * midway)]):
            break
    return copies


def _held(
    model: Model, tuning: Tuning, winds: Array, points: Array, dt: float, inertia: float = 0.0
) -> tuple[Array, Array]:
    """Start the law at points (speed, pitch, torque), and hold the speed. Return its rows and drift."""
    speed, pitch, torque = points
    copies = np.zeros((len(winds), _row_length(tuning)))
    commands = Commands(copies.T[tuning.law.state.size :]).update(torque=torque)
    sensors = Sensors(copies.T[-Sensors.size :])
    sensors.update(generator_speed=speed, rotor_speed=speed, hub_wind=winds)
    moment = model.surfaces.thrust(winds, speed, pitch) / 3 * (2 / 3 * model.turbine.tip_radius)
    for demand, blade in zip(commands.blades, sensors.blades, strict=True):
        demand.update(pitch=pitch)
        blade.update(pitch=pitch, root_moment=moment)
    aims = commands.array[: Commands.size].T.copy()
    if warm_up := tuning.law.warm_up:
        copies = _warmed_up(tuning, copies, points, model.time_step, inertia)
    scales, demands = np.where(np.array(COMMANDS) == "torque", _rated_torque(tuning), 1.0), []
    for stage, duration in enumerate(_HOLDS):
        copies = stepped(tuning, copies, dt, duration, start=not (stage or warm_up))
        demands.append(copies[:, -Commands.size - Sensors.size : -Sensors.size])
    return copies, (abs(np.array(demands) - aims) / scales).max(axis=(0, 2))


def _sensing(copies: Array, excess: Array | float, side: int = 0) -> Array:
    """Return the rows with their speeds greater by a share, and with a side of the sway."""
    sensors = Sensors((own := copies.copy()).T[-Sensors.size :])
    speed = sensors.generator_speed * (1 + excess)
    sensors.update(generator_speed=speed, rotor_speed=speed, **{name: side * x for name, x in _SWAY.items()})
    return own


def _is_between_regions(tuning: Tuning, copies: Array, dt: float) -> Mask:
    """Return where both the torque and the pitch rise with the speed. The turbine never stays so.

    Below _FULL_LOAD, `_steered` has unwound the pitch loop already. This catches the other points.
    """
    more, less = (
        Commands(stepped(tuning, _sensing(copies, excess), dt, dt).T[tuning.law.state.size :])
        for excess in (1e-7, -1e-7)
    )
    return np.asarray((more.torque > less.torque) & (more.blades[0].pitch > less.blades[0].pitch))


def _simulated_points(model: Model, tuning: Tuning, winds: Array, fallback: Array) -> Array:
    """Return the mean speed, pitch and torque that runs in steady wind end with, unless they diverge."""
    steady = [Scenario(Steady(float(wind)), _SETTLING) for wind in winds]
    lanes = [Lane(tuning, scenario, rotor_wind(model, scenario.wind, 0.0)) for scenario in steady]
    means, last = [], round(_SETTLING.duration / model.time_step)
    gear_ratio = model.turbine.drivetrain.gear_ratio
    for first in range(0, len(lanes), LANES):
        metrics, samples, *_ = run_group(model, lanes[first : first + LANES], keep_samples=True)
        pitch = np.mean([sampled(samples, name) for name in CHANNELS["BldPitch{}"].names], axis=0)
        speed, torque = sampled(samples, "GenSpeed") / gear_ratio, sampled(samples, "GenTq") * gear_ratio
        signals = np.array([speed, pitch, torque])[..., -last:]
        means.append(np.where(np.isinf(metrics["failed_at"])[:, None], signals, math.nan).mean(axis=-1))
    points = np.hstack(means)
    return np.where(np.isnan(points), fallback, points)


def _rigid_points(model: Model, tuning: Tuning, winds: Array) -> Array:
    efficiency = model.turbine.drivetrain.gearbox_efficiency
    return np.array(operating_points(model.surfaces, tuning.regulation, efficiency, tuple(winds.tolist())))


def takeover_wind(model: Model, tuning: Tuning) -> float:
    """Return the least steady wind in which the pitch loop holds rated power [m/s].

    It is the rated wind speed, unless peak shaving keeps the blades pitched further than the loop asks.
    """
    coarse, fine = _TAKEOVER_STEPS
    rated = model.rated_wind(tuning.regulation)

    def first_held(winds: Array) -> float:
        points = _rigid_points(model, tuning, winds)
        points[1] -= 2 * _DRIFT  # so that the loop is clear of the least pitch, and not just about on it
        drift = _held(model, tuning, winds, points, model.time_step)[1]
        return round(float(winds[np.argmax(drift < _DRIFT)]), 2)

    found = first_held(rated + np.arange(0, _LATEST_TAKEOVER, coarse))
    return first_held(found - np.arange(0, coarse, fine)[::-1]) if found > rated + fine else found


def trims(
    model: Model, tuning: Tuning, speeds: tuple[float, ...], dt: float, takeover: float = 0.0
) -> list[Trim]:
    """Return the operating point at each wind speed, for a law that is called every `dt` [s].

    The points are those that runs start from. The turbine may leave one, through peak shaving below the
    `takeover`, an exclusion zone or too little wind for its least speed. Then a run in steady wind finds
    where it goes.
    """
    winds, efficiency = np.array(speeds), model.turbine.drivetrain.gearbox_efficiency
    points = _rigid_points(model, tuning, winds)
    surplus = efficiency * model.surfaces.torque(winds, points[0], points[1]) - points[2]
    is_shaved = (points[1] > tuning.regulation.min_pitch) & (winds < takeover)
    leaves = is_shaved | (abs(surplus) / _rated_torque(tuning) > _DRIFT)
    copies, drift = np.zeros((len(winds), _row_length(tuning))), np.zeros(len(winds))
    if (tried := ~leaves).any():
        copies[tried], drift[tried] = _held(model, tuning, winds[tried], points[:, tried], dt)
    if (leaves := leaves | (drift > _DRIFT)).any():
        found = _simulated_points(model, tuning, winds[leaves], points[:, leaves])
        copies[leaves], drift[leaves] = _held(model, tuning, winds[leaves], found, dt)
        points[:, leaves] = found.round(3)  # so that like tunings share a cached plant
    if tuning.law.warm_up and (hunts := (drift > _HUNTING) & (winds < takeover)).any():
        # In low wind, a wind estimator and the torque loop can hunt unless the rotor's speed answers them.
        copies[hunts], drift[hunts] = _held(model, tuning, winds[hunts], points[:, hunts], dt, model.inertia)
    trace = np.where(points[2] > _FULL_LOAD * _rated_torque(tuning), _TRACE, -_TRACE)
    if tuning.law.warm_up:
        traced = stepped(tuning, _sensing(copies, trace), dt, _TRACE_TIME)
        if (again := leaves & _is_between_regions(tuning, traced, dt)).any():
            lower = points[:, again] - [[0], [_BELOW_LEAST], [0]]
            copies[again], trace[again] = _held(model, tuning, winds[again], lower, dt)[0], -_TRACE
    copies = np.stack(
        [stepped(tuning, _sensing(copies, trace, side), dt, _TRACE_TIME) for side in (1, -1)], axis=1
    )
    return [
        Trim(wind, speed, pitch, torque, bool(own < _HUNTING), held)
        for wind, (speed, pitch, torque), own, held in zip(
            speeds, points.T.tolist(), drift, copies, strict=True
        )
    ]
