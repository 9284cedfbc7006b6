"""Runs in smooth wind and calm water, which show what turbulence hides from the cost."""

import math
from collections.abc import Sequence
from typing import NamedTuple, TypedDict

import numpy as np

from tuner.evaluation.design import Design
from tuner.evaluation.runner import Runner
from windtuner_sim.common.arrays import Array
from windtuner_sim.environment.wind.events import Ramp, Step
from windtuner_sim.run.metrics import RunMetrics
from windtuner_sim.run.scenario import Scenario, Window

# From the wind in which the pitch loop takes over [m/s]. A flexible or tilted rotor's does so later.
_NEAR = -0.5, -0.2, 0.0, 0.1, 0.2, 0.3, 0.45, 0.6, 0.9, 1.4
_BETWEEN = -1.0, -0.35, -0.1, 0.05, 0.15, 0.25, 0.38, 0.52, 0.75, 1.1, 1.8
_FAR = -5.5, -2.5, 2.5, 8.0
_FAR_BETWEEN = -4.0, -1.6, 3.5, 5.0, 11.0, 60.0
_KICK, _KICK_TIME = 1.0, 10.0  # [m/s], [s] each steady run starts with a step of this size, at this time
_SETTLING, _SETTLING_AFLOAT = Window(600.0, 200.0), Window(1800.0, 300.0)  # a floater's surge settles slowly
_RISE, _RISE_TIME = 10.0, 60.0  # [m/s], [s] of the ramp
_RAMP = Window(200.0, 180.0)  # it begins as the start-up ends
_BELOW_RATED = 0.5  # [m/s] it starts from the last whole speed that is at least this far below rated
_CYCLE = 0.003  # a greater standard deviation over the rated speed is a limit cycle, not the blades' passing
_DIVERGED = 1.0  # the ripple or overspeed of a run that does not end

CYCLE_RIPPLE = math.sqrt(2) * _CYCLE  # the amplitude of such a cycle


class LimitCycle(TypedDict):
    """A steady wind in which the rotor speed does not settle."""

    wind_speed: float  # [m/s]
    speed_std: float | None  # of the rotor speed [rad/s]; None if the run diverged


class Probe(NamedTuple):
    """A run, and the limit that it serves."""

    limit: str  # a key of PROBED_LIMITS
    wind: float  # that it ends in [m/s]
    run: Scenario
    as_in_deck: bool = False  # without the actuator that the case adds


def ripple_probes(design: Design, thorough: bool) -> list[Probe]:
    """Return steady runs. Each follows a step up. Near rated, a `thorough` check adds a step down."""
    rating = design.model.turbine.rating
    window = _SETTLING_AFLOAT if design.model.platform_frequency else _SETTLING

    def winds(offsets: Sequence[float]) -> list[float]:
        # In less wind the rotor may coast, for longer than a run lasts.
        within = (
            min(max(design.takeover_wind + step, rating.cut_in + 2), rating.cut_out) for step in offsets
        )
        return sorted({round(wind, 2) for wind in within})

    steps = [
        (wind, kick)
        for wind in winds(_NEAR + _BETWEEN * thorough)
        for kick in (-_KICK, _KICK)[: 1 + thorough]
    ]
    steps += [(wind, -_KICK) for wind in winds(_FAR + _FAR_BETWEEN * thorough)]
    probes = [
        Probe("speed_ripple", wind, Scenario(Step(wind + kick, wind, _KICK_TIME), window))
        for wind, kick in steps
    ]
    differs = thorough and design.tuning.meets_actuator and design.tuning.may_bypass_actuator
    return probes + [probe._replace(as_in_deck=True) for probe in probes if differs]


def ramp_probe(rated_wind: float) -> Probe:
    """Return the run in which the wind rises through rated, which only integral action can follow."""
    first = float(math.floor(rated_wind - _BELOW_RATED))
    wind = Ramp(first, first + _RISE, _RAMP.start_up, _RISE_TIME)
    return Probe("ramp_overspeed", first + _RISE, Scenario(wind, _RAMP))


def probed(runner: Runner, designs: Sequence[Design], probes: Sequence[Probe]) -> RunMetrics:
    """Return the metrics [design, probe]."""
    in_deck = np.array([probe.as_in_deck for probe in probes])
    both = [*designs, *(design.as_in_its_deck() for design in designs if in_deck.any())]
    wanted = np.repeat([~in_deck, in_deck], len(designs), axis=0)[: len(both)]
    runs = runner.run(both, [probe.run for probe in probes], True, lambda count: None, wanted)
    return np.where(in_deck, runs[-len(designs) :], runs[: len(designs)])


def shares_of_rated(probes: Sequence[Probe], runs: RunMetrics, rated_speed: float | Array) -> Array:
    """Return what each probe's limit holds: the speed's greatest deviation from its mean, or from rated."""
    ripple = np.maximum(runs["speed_max"] - runs["speed_mean"], runs["speed_mean"] - runs["speed_min"])
    is_ramp = np.array([probe.limit == "ramp_overspeed" for probe in probes])
    deviation = np.where(is_ramp, runs["speed_max"] - rated_speed, ripple)
    return np.where(np.isinf(runs["failed_at"]), deviation / rated_speed, _DIVERGED)


def limit_cycles(probes: Sequence[Probe], runs: RunMetrics, rated_speed: float) -> list[LimitCycle]:
    """Return the wind speeds at which the rotor speed does not settle, with its standard deviation there."""
    deviations = np.where(np.isinf(runs["failed_at"]), runs["speed_std"], math.inf).tolist()
    worst = dict(sorted((probe.wind, each) for probe, each in zip(probes, deviations, strict=True)))
    return [
        {"wind_speed": wind, "speed_std": each if math.isfinite(each) else None}
        for wind, each in worst.items()
        if each > _CYCLE * rated_speed
    ]
