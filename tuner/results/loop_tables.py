"""The tables that a result stores of its controllers' loops: gains, margins, responses and steps."""

from collections.abc import Iterator, Mapping
from contextlib import suppress

import numpy as np

from tuner.evaluation.design import Design
from tuner.evaluation.readings import AMPLE
from tuner.evaluation.seedless import Seedless
from tuner.evaluation.series import run_series
from tuner.results.record import Record
from tuner.table import Table, joined, table_of
from windtuner_sim.common.errors import SimulationError
from windtuner_sim.common.threads import one_thread
from windtuner_sim.environment.wind.events import Step
from windtuner_sim.linear.margins import LOOPS
from windtuner_sim.run.scenario import Scenario, Window

STEP_CHANNELS = "RotSpeed", "BldPitch1", "GenPwr", "TwrBsMyt", "PtfmPitch"

_SHOWN_FREQUENCIES = 1e-3, 5.0  # [Hz]
_BELOW_CUT_OUT = 3.0  # [m/s] where high wind is shown
_APART = 1.0  # [m/s] a loop is shown at a further wind speed only if that is so far from the others
_STEP, _STEP_WINDS = 1.0, (-3.5, 0.5)  # [m/s] its size, and where it starts from the rated wind
_STEP_WINDOW, _STEP_WINDOW_AFLOAT = Window(300.0, 90.0), Window(900.0, 300.0)
_STEP_SAMPLES, _BEFORE_STEP = 600, 0.1  # that are kept of a run, and the share of them before the step

Shown = tuple[str, float, bool]  # a loop, a wind speed [m/s], and whether there is an actuator


def add_loop_margins(result: Record, name: str, check: Seedless) -> None:
    """Store each margin at each wind speed: the least of any loop, with an actuator or without."""
    least: dict[float, dict[str, float]] = {}
    for place, each in check.read:
        own = least.setdefault(place.trim.wind, dict(AMPLE))
        if each.limit in own:
            own[each.limit] = min(own[each.limit], each.value)
    rows = [
        {"wind_speed": wind, **{key: value if value < AMPLE[key] else np.nan for key, value in own.items()}}
        for wind, own in sorted(least.items())
    ]
    result.tables[f"margins_{name}"] = table_of(rows)
    result.units["phase_margin"] = "deg"


def _weakest(check: Seedless) -> dict[str, Shown]:
    """Return where each loop's Nyquist curve comes nearest to -1. An instability is the speed loop's."""
    with_one, found = check.survey.tuning.pitch_paths[0], {}
    for place, each in sorted(check.read, key=lambda pair: -pair[1].value):
        speed_loop = "torque" if place.trim.wind < check.survey.takeover else "pitch"
        if each.limit == "modulus_margin" and (each.value > 0 or each.part == speed_loop):
            found[each.part] = each.part, place.trim.wind, place.meets_actuator == with_one
    return found


def _shown(checks: list[Seedless], high_wind: float) -> Iterator[Shown]:
    """Yield each loop where it is weakest. The reference counts only for pitch, or a loop of its own."""
    first, *others = map(_weakest, checks)
    for loop in LOOPS:
        places = [each[loop] for each in others if loop in each]
        places += [first[loop]] if loop in first and (loop == "pitch" or not places) else []
        places += [(loop, high_wind, True)] * (loop == "pitch")
        apart: list[Shown] = []
        for place in places:
            apart += [place] * all(abs(place[1] - other[1]) >= _APART for other in apart)
        yield from sorted(apart)


def _responses(check: Seedless, shown: list[Shown]) -> Iterator[Table]:
    for loop, wind, with_actuator in shown:
        closed = check.survey.closed_at(wind, with_actuator)
        if closed and (response := closed.loops.get(loop)):
            kept = np.clip(response.frequencies, *_SHOWN_FREQUENCIES) == response.frequencies
            where = {
                "loop": loop,
                "wind_speed": wind,
                "with_actuator": with_actuator,
                "stable": closed.is_stable,
            }
            gain = response.gain[kept]
            values = {"frequency": response.frequencies[kept], "real": gain.real, "imaginary": gain.imag}
            yield {name: np.full(len(gain), each) for name, each in where.items()} | {
                name: each.astype(np.float32) for name, each in values.items()
            }


def _steps(design: Design, winds: list[float], units: dict[str, str]) -> Iterator[Table]:
    """Yield the run through each step in calm water, unless it diverges. Time counts from the step."""
    window = _STEP_WINDOW_AFLOAT if design.model.platform_frequency else _STEP_WINDOW
    for wind in winds:
        with suppress(SimulationError):
            series = run_series(design, Scenario(Step(wind, wind + _STEP, window.start_up), window))
            times = np.linspace(-_BEFORE_STEP, 1, _STEP_SAMPLES) * window.duration
            names = STEP_CHANNELS if design.model.platform_frequency else STEP_CHANNELS[:-1]
            units |= {"Time": "s", **{name: series.units[name] for name in names}}
            yield {"wind_speed": np.full(len(times), wind), "Time": times} | {
                name: np.interp(window.start_up + times, series.time, series[name]).astype(np.float32)
                for name in names
            }


def add_loops(result: Record, checks: Mapping[str, Seedless]) -> None:
    """Store the loops of controllers on one turbine, by the ending of their tables' names.

    The first is the reference. Of a library that hides its states there are only the steps, and any gains.
    """
    first = next(iter(checks.values())).design
    rating = first.model.turbine.rating
    high_wind = float(round(rating.cut_out - _BELOW_CUT_OUT))
    linear = {name: check for name, check in checks.items() if check.robustness}
    rated = next(iter(linear.values())).design.takeover_wind if linear else first.rated_wind
    starts = [*(round(2 * (rated + offset)) / 2 for offset in _STEP_WINDS), high_wind]
    winds = sorted({min(max(wind, rating.cut_in), rating.cut_out - _STEP) for wind in starts})
    tables: dict[str, list[Table]] = {}
    with one_thread():
        shown = list(_shown(list(linear.values()), high_wind)) if linear else []
        for name, check in linear.items():
            add_loop_margins(result, name, check)
            tables[f"loops_{name}"] = list(_responses(check, shown))
    for name, check in checks.items():
        schedule = check.design.controller.pitch_gains(check.design.model)
        tables[f"gains_{name}"] = [schedule._asdict()] if schedule else []
        tables[f"steps_{name}"] = list(_steps(check.design, winds, result.units))
    result.tables |= {name: joined(parts) for name, parts in tables.items() if parts}
    result.units |= {
        "wind_speed": "m/s",
        "frequency": "Hz",
        "pitch": "rad",
        "kp": "rad/(rad/s)",
        "ki": "rad/rad",
    }


def add_steady_curves(result: Record, name: str, check: Seedless) -> None:
    """Store where the controller holds the turbine in each steady wind."""
    model = check.design.model
    wind, speed, pitch, torque = np.transpose([trim[:4] for trim in check.survey.trims if trim.at_rest])
    result.tables[f"steady_{name}"] = {
        "wind_speed": wind,
        "power": model.turbine.drivetrain.generator_efficiency * torque * speed,
        "rotor_speed": speed,
        "pitch": pitch,
        "thrust": model.surfaces.thrust(wind, speed, pitch),
    }
    result.units |= {"power": "W", "rotor_speed": "rad/s", "pitch": "rad", "thrust": "N"}
