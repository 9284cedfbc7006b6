"""One run as a time series, in OpenFAST's channel names, signs and units."""

from pathlib import Path

from tuner.case.blocks import Wind
from tuner.case.case import Case, at_baseline
from tuner.case.load import CaseLike
from tuner.case.load import load_case as loaded
from tuner.case.load_cases import LoadCases
from tuner.case.own_law import OwnLawController
from tuner.evaluation.series import run_series
from tuner.plan.conditions import build_run_matrix, fresh_seeds
from tuner.plan.designs import design_of
from tuner.plan.load_cases import normal_operation
from tuner.plan.seas import drawn_seas, elevation_file, sea_state
from tuner.plan.wind_files import survey, warn_of_left_out
from tuner.studies.divergence import causes
from windtuner_sim.common.errors import InputError, collecting_warnings, suggest, warn
from windtuner_sim.common.inputs import PathLike
from windtuner_sim.common.schema import Overrides, flattened
from windtuner_sim.common.series import DivergedError, TimeSeries
from windtuner_sim.environment.waves.sea import Sea
from windtuner_sim.environment.wind.events import Steady, Step
from windtuner_sim.files.wind_file import WindFile
from windtuner_sim.run.scenario import Scenario, Stop

_SHAPING = ("turbulence_class", "intensity", "shear", "grid_points", "time_step")  # keys of generated wind
_YAWING = ("yaw_errors", "dlc")  # the keys of load_cases that turn it
_OF_MANY_RUNS = (
    *("wind.speeds", "wind.seeds", "wind.files"),
    *("site", "cost", "metrics", "limits", "optimiser", "validation"),
)


def _warn_of_unused(
    case: Case, overrides: Overrides, own_wind: str | None, seed: int | None, reference: bool
) -> None:
    """`own_wind` is the option that takes the place of the case's turbulence, if any."""
    changed = [key for key, _ in flattened(overrides or {})]
    idle = [
        *_OF_MANY_RUNS,
        "controller" if reference else "reference",
        *["wind.first_seed"] * (bool(own_wind and not case.model.offshore) or seed is not None),
    ]
    idle += [f"load_cases.{key}" for key in LoadCases.model_fields if own_wind or key not in _YAWING]
    if unused := [key for key in changed if any(f"{key}.".startswith(f"{block}.") for block in idle)]:
        warn(f"{', '.join(unused)}: not used by this single run of the controller.")
    shaping = [
        f"wind.{key}"
        for key in _SHAPING
        if f"wind.{key}" in changed or getattr(case.wind, key) != Wind.model_fields[key].default
    ]
    if own_wind and shaping:
        warn(
            f"{', '.join(shaping)}: not used with {own_wind}, only with --wind-speed. For steady wind with "
            "shear, give that with wind.intensity=0."
        )


def _sea(case: Case, waves: PathLike | None, speed: float, seed: int) -> Sea | None:
    if waves and not case.model.offshore:
        raise InputError(f"--waves needs an offshore turbine, but the base of {case.turbine} is fixed.")
    files = [waves] if waves else case.sea.files if case.sea and case.model.offshore else ()
    if len(files) > 1:
        raise InputError(
            f"{case.source}: sea.files has {len(files)} files, and this is one run. Choose one with --waves."
        )
    if files:
        return elevation_file(case, Path(files[0]))
    first = seed - (seed - case.wind.first_seed) % case.wind.seeds  # so that it is the run of `evaluate`
    drawn = drawn_seas(case, speed, range(first, first + case.wind.seeds))
    return drawn[seed][0] if drawn else sea_state(case, speed, seed)


def _run_of(case: Case, load_case: str, speed: float, seed: int | None) -> Scenario:
    """Return one of the runs that `evaluate` makes, or that `tune` makes on fresh seeds."""
    for seeds in (None, *(fresh_seeds(case, attempt) for attempt in range(case.validation.retries + 1))):
        conditions = build_run_matrix(case, seeds).conditions
        if not (named := [each for each in conditions if each.load_case == load_case]):
            names = [each.load_case for each in conditions]
            raise InputError(f"{case.source} has no load case '{load_case}'. {suggest(load_case, names)}")
        if not (own := next((each for each in named if f"{each.speed:g}" == f"{speed:g}"), None)):
            speeds = ", ".join(f"{each.speed:g}" for each in named)
            raise InputError(f"--wind-speed is {speed:g}, but {load_case} runs at {speeds} m/s. Choose one.")
        if seed is None or seed in own.seeds:
            return own.scenarios[0 if seed is None else own.seeds.index(seed)]
    raise InputError(
        f"--seed is {seed}, and {load_case} has no run of that number. Leave it out for the first."
    )


def _series(case: Case, run: Scenario) -> TimeSeries:
    """Of a built-in law's many states, only the integrators are of use to anyone but its author."""
    design, is_own = design_of(case), isinstance(case.controller, OwnLawController)
    states = [name for name in design.tuning.law.state.names() if is_own or "integral" in name]
    try:
        return run_series(design, run, states)
    except DivergedError as error:
        if error.left_bounds:
            error.args = (" ".join([str(error), *causes(design, error.series)]),)
        raise


@collecting_warnings()
def simulate(
    case: CaseLike,
    *,
    wind: PathLike | None = None,
    wind_speed: float | None = None,
    seed: int | None = None,
    steady: float | None = None,
    step_to: float | None = None,
    grid_loss: float | None = None,
    waves: PathLike | None = None,
    load_case: str | None = None,
    reference: bool = False,
    overrides: Overrides = None,
) -> TimeSeries:
    """Run the case's `controller` once, for `wind.start_up` plus `wind.duration`.

    Give one of three winds: `wind`, a file; `wind_speed` [m/s], the case's turbulence, with `seed` or else
    `wind.first_seed`; or `steady` [m/s], uniform wind, which jumps to `step_to` after the start-up if given.
    From `grid_loss` [s] on the generator gives no torque, and 0.2 s later the blades feather at the
    actuator's greatest rate.

    Offshore, the run has the normal sea of its wind speed and seed, or else the .Elev file `waves`.

    With `load_case`, such as "normal", it is the run of `evaluate` or `tune` that has this `wind_speed` and
    `seed`. With `reference`, it is the reference's.

    A run that diverges raises SimulationError, whose `series` holds it up to there.
    """
    if sum(choice is not None for choice in (wind, wind_speed, steady)) != 1:
        raise InputError("give exactly one of --wind FILE, --wind-speed U and --steady U.")
    if seed is not None and (wind_speed is None or seed < 0):
        raise InputError("--seed is a whole number from 0, and goes with --wind-speed.")
    if step_to is not None and steady is None:
        raise InputError("--step-to goes with --steady, which gives the wind before the step.")
    for option, speed in {"--wind-speed": wind_speed, "--steady": steady, "--step-to": step_to}.items():
        if speed is not None and not 1 <= speed <= 40:
            raise InputError(f"{option} is {speed:g}, expected a wind speed from 1 to 40 m/s.")
    if load_case and (wind_speed is None or grid_loss is not None or waves):
        raise InputError("--load-case goes with --wind-speed and --seed. It has its own events and waves.")
    case = loaded(case, overrides)
    case = at_baseline(case) if reference else case
    if load_case and wind_speed:
        return _series(case, _run_of(case, load_case, wind_speed, seed))
    window = case.window
    _warn_of_unused(
        case, overrides, None if wind_speed else "--steady" if steady else "--wind", seed, reference
    )
    seed = case.wind.first_seed if seed is None else seed
    if wind is not None:
        warn_of_left_out([surveyed := survey(case, Path(wind))], window)
        wind_speed = surveyed.speed
        scenario = Scenario(WindFile(Path(wind), window.end), window)
    elif wind_speed is not None:
        scenario = normal_operation(case, float(wind_speed), seed)
    else:
        assert steady is not None
        scenario = Scenario(
            Steady(steady) if step_to is None else Step(steady, step_to, window.start_up), window
        )
    scenario = scenario._replace(sea=_sea(case, waves, wind_speed or steady or 0.0, seed))
    if grid_loss is not None:
        if not 0 <= grid_loss < window.end:
            raise InputError(
                f"--grid-loss is {grid_loss:g} s, but the run lasts from 0 to {window.end:g} s. "
                "Give a time within it, or raise wind.duration."
            )
        if grid_loss < window.start_up:
            warn(
                f"--grid-loss is {grid_loss:g} s, in the start-up of {window.start_up:g} s, which the "
                f"statistics leave out. Give a later time, or set wind.start_up={grid_loss:g}."
            )
        scenario = scenario._replace(stop=Stop.grid_loss(grid_loss))
    return _series(case, scenario)
