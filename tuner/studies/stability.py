"""The turbine and its controller, linearised at each wind speed: modes, damping and margins."""

import math
from collections.abc import Iterable
from typing import Final

import numpy as np

from tuner.case.load import CaseLike, load_case
from tuner.display.result import Result
from tuner.display.text.modes import shortfalls, stability_verdict
from tuner.evaluation.design import Design
from tuner.evaluation.loop_survey import LoopSurvey, Place, linearised_speeds
from tuner.evaluation.resonance import speed_range, warn_of_resonance
from tuner.evaluation.robustness import robustness
from tuner.output_folder import Folder, new_result
from tuner.plan.conditions import build_run_matrix
from tuner.plan.criteria import criteria_of
from tuner.plan.designs import design_of
from tuner.results.summaries import LinearisedPoint, ModesSummary, NamedMode, Stability
from tuner.studies.negative_damping import negative_damping
from tuner.table import Table, table_of
from windtuner_sim.common.errors import warn
from windtuner_sim.common.inputs import PathLike
from windtuner_sim.common.output import one_command
from windtuner_sim.common.schema import Overrides
from windtuner_sim.common.threads import one_thread
from windtuner_sim.linear.control import Trim
from windtuner_sim.linear.margins import Margins, Response, closed_loop, margins
from windtuner_sim.linear.naming import Mode, named_modes
from windtuner_sim.linear.plant import airless_plant
from windtuner_sim.linear.system import connected

_LOOPS: Final = "open_loop", "closed_loop"
_POINTS = 1200  # of a Bode diagram
_CAMPBELL_SPEEDS = np.linspace(0.05, 1.25, 7)  # over the rated speed
_UNITS = {
    "wind_speed": "m/s",
    "rotor_speed": "rad/s",
    "pitch": "rad",
    "torque": "N*m",
    "frequency": "Hz",
    "gain_margin_frequency": "Hz",
    "crossover_frequency": "Hz",
    "phase_margin": "deg",
    "phase": "deg",
}


def _plain(found: list[Mode]) -> list[NamedMode]:
    return [{"name": mode.name, "frequency": mode.frequency, "damping": mode.damping} for mode in found]


def _analysed(survey: LoopSurvey, trim: Trim) -> tuple[LinearisedPoint, Response | None]:
    """Return the summary of an operating point as the case runs it, and its speed loop."""
    place = Place(trim, survey.tuning.meets_actuator)
    plant, (law,) = survey.plant(place), survey.laws(survey.tuning, [place])
    closed, named = closed_loop(plant, law, _POINTS), named_modes(connected(plant, law))
    stable = closed.is_stable
    loops = {name: margins(response) for name, response in closed.loops.items() if stable}
    margin = loops.get(closed.speed_loop or "", Margins())
    point: LinearisedPoint = {
        "wind_speed": trim.wind,
        "rotor_speed": trim.speed,
        "pitch": trim.pitch,
        "torque": trim.torque,
        "at_rest": trim.at_rest,
        "loop": closed.speed_loop or "none",
        "stable": stable,
        "damping": survey.damping(place, law),
        "gain_margin": margin.gain_margin,
        "gain_margin_frequency": margin.gain_margin_frequency,
        "phase_margin": margin.phase_margin,
        "crossover_frequency": margin.crossover_frequency,
        "modulus_margin": margin.modulus_margin,
        "loops": {name: each._asdict() for name, each in loops.items()},
        "open_loop": _plain(named_modes(plant, controlled=False)),
        "closed_loop": _plain(named),
    }
    return point, closed.loops.get(closed.speed_loop or "")


def _tables(summary: Stability, responses: list[Response | None]) -> dict[str, Table]:
    points = summary["points"]
    rows = [
        {k: math.nan if v is None else v for k, v in p.items() if k not in (*_LOOPS, "loops")} for p in points
    ]
    tables = {"points": table_of(rows), "parked": table_of(summary["parked"])}
    for loop in _LOOPS:
        tables[loop] = table_of([{"wind_speed": p["wind_speed"], **mode} for p in points for mode in p[loop]])
    columns = [
        [np.full(len(r.gain), p["wind_speed"]), r.frequencies, abs(r.gain), np.angle(r.gain, deg=True)]
        for p, r in zip(points, responses, strict=True)
        if r
    ]
    if columns:
        names = "wind_speed", "frequency", "gain", "phase"
        tables["loop_gain"] = dict(zip(names, np.hstack(columns), strict=True))
    return tables


def _campbell(design: Design) -> Table:
    """Return the structure's modes without air, against the rotor speed."""
    slowest, rated = speed_range(design)
    rows = [
        {"rotor_speed": speed, "in_operation": slowest <= speed <= rated, **mode}
        for speed in sorted({slowest, rated, *(rated * _CAMPBELL_SPEEDS).tolist()})
        for mode in _plain(named_modes(airless_plant(design.model, speed), controlled=False))
    ]
    return table_of(rows)


def _least(values: Iterable[float | None]) -> float | None:
    return min((value for value in values if value is not None), default=None)


@one_command()
def modes(
    case: CaseLike, *, out: PathLike | None = None, overrides: Overrides = None, overwrite: bool = False
) -> Result[ModesSummary]:
    """Linearise the case's turbine and `controller` at each of `wind.speeds`, near rated wind, and parked.

    `result["points"]` has the modes with the loop open and closed, and each loop's margins.
    `result["robustness"]` has the least margins of all.
    """
    case = load_case(case, overrides)
    design, criteria = design_of(case), criteria_of(case)
    design.linear_tuning("`modes`")  # refuses a library that hides its states
    warn_of_resonance(design)
    speeds = linearised_speeds(build_run_matrix(case))
    result: Result[ModesSummary] = new_result("modes", case)
    folder = Folder(out, result, overwrite=overwrite)
    with one_thread():
        survey = LoopSurvey(design, speeds, criteria.uncertainty, spanned=True)
        analysed = [_analysed(survey, trim) for trim in survey.trims if trim.wind in survey.asked]
        points, limits = [point for point, _ in analysed], case.limits
        if case.model.platform_frequency:
            for each in negative_damping(survey, points):
                warn(each)
        parked = named_modes(airless_plant(case.model), controlled=False, turning=False)
        result.tables["campbell"] = _campbell(design)
    stable, damping = all(point["stable"] for point in points), min(point["damping"] for point in points)
    stability: Stability = {
        "stable": stable,
        "feasible": stable,
        "damping": damping,
        "min_damping": limits.min_damping,
        "min_gain_margin": limits.gain_margin,
        "min_phase_margin": limits.phase_margin,
        "min_modulus_margin": limits.modulus_margin,
        "robustness": robustness(survey, survey.read_all(quick=False)),
        "gain_margin": _least(point["gain_margin"] for point in points) if stable else None,
        "phase_margin": _least(point["phase_margin"] for point in points) if stable else None,
        "parked": _plain(parked),
        "points": points,
    }
    stability["feasible"] = stable and not shortfalls(stability)
    result.summary = {**stability, "verdict": stability_verdict(stability)}
    if restless := ", ".join(f"{point['wind_speed']:g}" for point in points if not point["at_rest"]):
        warn(
            f"the controller does not come to rest in steady wind of {restless} m/s, so the linear model "
            "says little there. Look at a run of `windtuner simulate CASE --steady U --out run.csv`."
        )
    result.tables |= _tables(stability, [response for _, response in analysed])
    result.units |= _UNITS
    return folder.finish(result)
