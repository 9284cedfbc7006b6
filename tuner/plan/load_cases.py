"""The load cases: what each puts the turbine through, and what its runs count for.

They follow IEC 61400-1, table 2, as the generator of WEIS 2.0 sets it out; docs/how-to/load-cases.md says
where they differ. A new one is a function that makes its scenarios, a row of LOAD_CASES, and its number in
the case.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from tuner.case.case import Case, site_tables
from tuner.case.load_cases import DlcNumber
from tuner.evaluation.conditions import Role
from windtuner_sim.common.physics import GOLDEN
from windtuner_sim.environment.wind.events import CoherentGust, ExtremeShear, OperatingGust
from windtuner_sim.environment.wind.field import Wind
from windtuner_sim.environment.wind.turbulence import (
    REFERENCE_INTENSITY,
    Turbulence,
    extreme_sigma,
    normal_sigma,
)
from windtuner_sim.run.scenario import Scenario, Stop, Window

_USUAL_YAW_ERRORS = tuple(math.radians(angle) for angle in (-8, 0, 8))
_EVENT = Window(start_up=30.0, duration=30.0)  # an event begins as the start-up ends
_STOPPING = 20.0  # [s] by when the loads of a stop in turbulence have passed their peaks
_AROUND_RATED = (-2.0, 0.0, 2.0)  # [m/s]


class LoadCase(NamedTuple):
    """A kind of run. At each wind speed it has a run for each seed, or else a fixed set of events."""

    name: str  # as results store it
    dlc: DlcNumber | None
    role: Role
    safety_factor: float  # on its ultimate loads, in a case that names design load cases
    scenario: Callable[[Case, float, int], Scenario] | None = None  # of the mean wind speed and the seed
    events: Callable[[Case, float], list[Scenario]] | None = None  # of the wind speed
    speeds: Callable[[float, float], Sequence[float]] | None = None  # of rated and cut-out; or the case's
    switch: Callable[[Case], bool] = lambda case: False  # another way to ask for it than its number
    severe_sea: bool = False  # offshore, every other one has the normal sea of its wind speed
    upper_half: bool = False  # IEC 61400-1, 7.6.2: only the worse half of the seeds' extremes are averaged

    def is_wanted(self, case: Case) -> bool:
        """Return whether the case asks for it."""
        return self.dlc in case.load_cases.dlc or self.switch(case)

    def factor(self, case: Case) -> float:
        """Return its safety factor in the case."""
        chosen = case.load_cases.dlc
        own = chosen[self.dlc].safety_factor if self.dlc in chosen else None
        return own or (self.safety_factor if chosen else 1.0)


def _normal_sigma(case: Case, speed: float) -> float:
    wind = case.wind
    if curve := site_tables(case).intensity:
        return curve.at(speed) * speed
    if isinstance(wind.intensity, float):
        return wind.intensity * speed
    return normal_sigma(REFERENCE_INTENSITY[wind.turbulence_class], speed)


def _box(case: Case, speed: float, seed: int, sigma: float) -> Turbulence:
    wind = case.wind
    return Turbulence(speed, seed, sigma, wind.shear, case.window.end, wind.time_step, wind.grid_points)


def _yawed(case: Case, box: Turbulence) -> Turbulence:
    errors = case.load_cases.yaw_errors or (_USUAL_YAW_ERRORS if "1.2" in case.load_cases.dlc else (0.0,))
    return replace(box, yaw_error=errors[(box.seed - 1) % len(errors)])


def normal_operation(case: Case, speed: float, seed: int) -> Scenario:
    """Return a run in the normal turbulence model, with its seed's yaw error."""
    return Scenario(_yawed(case, _box(case, speed, seed, _normal_sigma(case, speed))), case.window)


def _energy(case: Case, speed: float, seed: int) -> Scenario:
    sigma = (case.load_cases.energy_intensity or 0.0) * speed
    return Scenario(_yawed(case, _box(case, speed, seed, sigma)), case.window)


def _extreme_turbulence(case: Case, speed: float, seed: int) -> Scenario:
    sigma = extreme_sigma(REFERENCE_INTENSITY[case.wind.turbulence_class], speed, case.load_cases.annual_mean)
    return Scenario(_box(case, speed, seed, sigma), case.window)


def _stop_in_turbulence(stop: Callable[[float], Stop]) -> Callable[[Case, float, int], Scenario]:
    """The run of normal operation is cut short, so that the stop meets a box with its slow eddies whole."""

    def scenario(case: Case, speed: float, seed: int) -> Scenario:
        start = max(case.wind.start_up, _EVENT.start_up)
        running = normal_operation(case, speed, seed)
        return running._replace(window=Window(start, _STOPPING), stop=stop(start))

    return scenario


def _gust(case: Case, speed: float, start: float) -> OperatingGust:
    sigma = _normal_sigma(case, speed)
    return OperatingGust(speed, sigma, case.load_cases.annual_mean, case.wind.shear, start)


def _operating_gust(case: Case, speed: float, seed: int) -> Scenario:
    """Each seed starts the gust at another position of the rotor."""
    turn = math.tau / case.reference.tuning(case.model).regulation.rated_speed
    return Scenario(_gust(case, speed, case.wind.start_up + seed * GOLDEN % 1 * turn), case.window)


def _event_start(case: Case) -> float:
    """Return when an event begins [s]. A floater settles slowly, so it gets the case's whole start-up."""
    return max(case.wind.start_up, _EVENT.start_up) if case.model.turbine.platform else _EVENT.start_up


def _at_each_position(case: Case, events: Iterable[tuple[Wind, Stop]]) -> list[Scenario]:
    count, window = case.load_cases.rotor_positions, _EVENT._replace(start_up=_event_start(case))
    return [
        Scenario(wind, window, stop, math.tau / 3 * i / count) for wind, stop in events for i in range(count)
    ]


def _coherent_gusts(case: Case, speed: float) -> list[Scenario]:
    winds = (CoherentGust(speed, sign, case.wind.shear, _event_start(case)) for sign in (1, -1))
    return _at_each_position(case, ((wind, Stop()) for wind in winds))


def _extreme_shears(case: Case, speed: float) -> list[Scenario]:
    sigma, sides = _normal_sigma(case, speed), ((0, 1), (0, -1), (1, 0), (-1, 0))
    winds = (ExtremeShear(speed, sigma, side, case.wind.shear, _event_start(case)) for side in sides)
    return _at_each_position(case, ((wind, Stop()) for wind in winds))


def _stops_in_a_gust(stop: Callable[[Case, float], Stop]) -> Callable[[Case, float], list[Scenario]]:
    def events(case: Case, speed: float) -> list[Scenario]:
        gust = _gust(case, speed, _event_start(case))
        stops = (stop(case, gust.time + time) for time in case.load_cases.stop_times)
        return _at_each_position(case, ((gust, each) for each in stops))

    return events


def _around_rated(rated: float, cut_out: float) -> list[float]:
    return [rated + offset for offset in _AROUND_RATED]


def _around_rated_and_cut_out(rated: float, cut_out: float) -> list[float]:
    return [*_around_rated(rated, cut_out), cut_out]


# Its extremes stand for those of DLC 1.1, and so take that case's safety factor.
NORMAL = LoadCase(
    "normal", "1.2", Role.FATIGUE | Role.ULTIMATE, 1.25, normal_operation, switch=lambda case: True
)
GUST = LoadCase(
    "operating_gust",
    None,
    Role.ULTIMATE,
    1.35,
    _operating_gust,
    switch=lambda case: case.load_cases.operating_gust,
)
LOAD_CASES = (
    NORMAL,
    LoadCase(
        "energy",
        None,
        Role.ENERGY,
        1.0,
        _energy,
        switch=lambda case: case.load_cases.energy_intensity is not None,
    ),
    LoadCase(
        "extreme_turbulence",
        "1.3",
        Role.ULTIMATE,
        1.35,
        _extreme_turbulence,
        switch=lambda case: case.load_cases.extreme_turbulence,
    ),
    GUST,
    LoadCase("coherent_gust", "1.4", Role.ULTIMATE, 1.35, events=_coherent_gusts, speeds=_around_rated),
    LoadCase("extreme_shear", "1.5", Role.ULTIMATE, 1.35, events=_extreme_shears),
    LoadCase("severe_sea", "1.6", Role.ULTIMATE, 1.35, normal_operation, severe_sea=True),
    LoadCase("grid_loss", "2.1", Role.ULTIMATE, 1.35, _stop_in_turbulence(Stop.grid_loss), upper_half=True),
    LoadCase(
        "gust_with_grid_loss",
        "2.3",
        Role.ULTIMATE,
        1.1,
        events=_stops_in_a_gust(lambda case, time: Stop.grid_loss(time)),
        speeds=_around_rated_and_cut_out,
    ),
    LoadCase(
        "gust_in_normal_stop",
        "4.2",
        Role.ULTIMATE,
        1.35,
        events=_stops_in_a_gust(lambda case, time: Stop.normal(time, case.load_cases.stop_pitch_rate)),
        speeds=_around_rated_and_cut_out,
    ),
    LoadCase(
        "emergency_stop",
        "5.1",
        Role.ULTIMATE,
        1.35,
        _stop_in_turbulence(Stop.emergency),
        speeds=_around_rated_and_cut_out,
        upper_half=True,
    ),
)
