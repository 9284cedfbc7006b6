"""The turbine and its controller, linearised at each wind speed: modes, damping and margins."""

import math
from collections.abc import Iterable
from typing import Final

import numpy as np

from tuner.case.load import CaseLike, Overrides, load_case
from tuner.display.result import Result
from tuner.display.text.modes import negative_damping, shortfalls, stability_verdict
from tuner.evaluation.linear_limits import linearised_speeds
from tuner.output_folder import Folder, OutPath, new_result
from tuner.plan.conditions import build_run_matrix
from tuner.plan.designs import design_of
from tuner.results.summaries import LinearisedPoint, ModesSummary, NamedMode, Stability
from tuner.table import Table, table_of
from windtuner_sim.common.errors import collecting_warnings, warn
from windtuner_sim.linear.control import trims
from windtuner_sim.linear.damping import least_damping
from windtuner_sim.linear.margins import Margins, Response, margins, speed_loop
from windtuner_sim.linear.naming import Mode, named_modes
from windtuner_sim.linear.plant import parked_plant, running_plant
from windtuner_sim.linear.system import connected, one_thread
from windtuner_sim.run.tuning import Tuning
from windtuner_sim.turbine.model import Model

_LOOPS: Final = "open_loop", "closed_loop"
_NO_MARGINS = Margins(None, None, None, None, None)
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


def _analysed(
    model: Model, tuning: Tuning, speeds: tuple[float, ...]
) -> list[tuple[LinearisedPoint, Response | None]]:
    """Return the summary of each operating point, and its loop gain."""
    found, model = [], tuning.controlled(model)
    for trim, damping in zip(trims(model, tuning, speeds), least_damping(model, tuning, speeds), strict=True):
        plant = running_plant(model, trim.wind, trim.speed, trim.pitch)
        closed, response = named_modes(connected(plant, trim.control)), speed_loop(plant, trim.control)
        stable = all(mode.damping >= 0 for mode in closed)
        margin = margins(response) if stable and response else _NO_MARGINS
        point: LinearisedPoint = {
            "wind_speed": trim.wind,
            "rotor_speed": trim.speed,
            "pitch": trim.pitch,
            "torque": trim.torque,
            "at_rest": trim.at_rest,
            "loop": response.loop if response else "none",
            "stable": stable,
            "damping": float(damping),
            "gain_margin": margin.gain_margin,
            "gain_margin_frequency": margin.gain_margin_frequency,
            "phase_margin": margin.phase_margin,
            "crossover_frequency": margin.crossover_frequency,
            "modulus_margin": margin.modulus_margin,
            "open_loop": _plain(named_modes(plant, controlled=False)),
            "closed_loop": _plain(closed),
        }
        found.append((point, response))
    return found


def _tables(summary: Stability, responses: list[Response | None]) -> dict[str, Table]:
    points = summary["points"]
    rows = [{k: math.nan if v is None else v for k, v in p.items() if k not in _LOOPS} for p in points]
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


def _least(values: Iterable[float | None]) -> float | None:
    return min((value for value in values if value is not None), default=None)


@collecting_warnings()
def modes(
    case: CaseLike, *, out: OutPath = None, overrides: Overrides = None, overwrite: bool = False
) -> Result[ModesSummary]:
    """Linearise the case's turbine and `controller` at each of `wind.speeds`, and parked.

    The result has the modes with the loop open and closed, and the speed loop's margins;
    docs/how-to/stability.md lists its keys. With `out`, that folder gets result.h5, report.html and figures/.
    """
    case = load_case(case, overrides)
    tuning = design_of(case).linear_tuning("`modes`")
    speeds = linearised_speeds(build_run_matrix(case))
    result: Result[ModesSummary] = new_result("modes", case)
    folder = Folder(out, result, overwrite=overwrite)
    with one_thread():
        analysed = _analysed(case.model, tuning, speeds)
        parked = named_modes(parked_plant(case.model), controlled=False, turning=False)
    points, limits = [point for point, _ in analysed], case.limits
    stable, damping = all(point["stable"] for point in points), min(point["damping"] for point in points)
    stability: Stability = {
        "stable": stable,
        "feasible": stable,
        "damping": damping,
        "min_damping": limits.min_damping,
        "min_gain_margin": limits.gain_margin,
        "min_phase_margin": limits.phase_margin,
        "gain_margin": _least(point["gain_margin"] for point in points) if stable else None,
        "phase_margin": _least(point["phase_margin"] for point in points) if stable else None,
        "parked": _plain(parked),
        "points": points,
    }
    stability["feasible"] = stable and not shortfalls(stability)
    result.summary = {**stability, "verdict": stability_verdict(stability)}
    if undamped := negative_damping(stability):
        warn(undamped)
    if restless := ", ".join(f"{point['wind_speed']:g}" for point in points if not point["at_rest"]):
        warn(
            f"the controller does not come to rest in steady wind of {restless} m/s, so the linear model "
            "says little there. Look at a run of `windtuner simulate CASE --steady U --out run.csv`."
        )
    result.tables |= _tables(stability, [response for _, response in analysed])
    result.units |= _UNITS
    return folder.finish(result)
