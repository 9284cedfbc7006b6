"""The conditions that a case asks for."""

from dataclasses import replace
from typing import NamedTuple

from tuner.case.case import Case, at_baseline
from tuner.climate.lifetime import bin_probabilities
from tuner.climate.site import Site
from tuner.evaluation.conditions import Condition, Role
from tuner.evaluation.lifetime_metrics import DEVIATIONS
from tuner.evaluation.run_matrix import RunMatrix
from tuner.optimise.settings import MAX_SEEDS
from tuner.plan import wind_files
from tuner.plan.designs import reference_of
from tuner.plan.load_cases import LOAD_CASES, NORMAL, LoadCase
from tuner.plan.seas import drawn_seas, elevation_files, sea_state
from windtuner_sim.common.errors import InputError
from windtuner_sim.environment.waves.sea import IrregularSea, Sea
from windtuner_sim.files.wind_file import WindFile
from windtuner_sim.run.scenario import Scenario

_SEED_STRIDE = 10 * MAX_SEEDS  # between the first seeds of the optimiser and of each validation


class _Runs(NamedTuple):
    """The runs of one condition. The other fields are those of `Condition`."""

    by_number: dict[int, Scenario]
    events: int = 1
    is_seeded: bool = True
    shares: tuple[float, ...] = ()


def fresh_seeds(case: Case, attempt: int = 0) -> range:
    """Return seeds that neither the optimiser nor an earlier attempt's validation has seen."""
    first = case.wind.first_seed + _SEED_STRIDE * (attempt + 1)
    return range(first, first + case.validation.seeds)


def _wind_files(case: Case, fresh: bool) -> dict[float, list[WindFile]]:
    """Return the case's wind files by wind speed. With `fresh` seeds, generated wind stands in for them."""
    bins = wind_files.by_speed(case)
    if fresh:
        wind_files.warn_of_stand_in(case, bins)
    else:
        wind_files.warn_of_left_out([file for files in bins.values() for file in files], case.window)
        wind_files.warn_of_weighting(case, bins)
        wind_files.warn_of_idle_keys(case, bins)
    return {speed: [WindFile(file.path, case.window.end) for file in files] for speed, files in bins.items()}


def _own_speeds(case: Case, load_case: LoadCase, rated: float) -> list[float]:
    """Return the wind speeds of a load case that does not take those of normal operation."""
    chosen, rating = case.load_cases.dlc, case.model.turbine.rating
    if load_case.dlc in chosen and (given := chosen[load_case.dlc].speeds):
        return list(given)
    usual = load_case.speeds(rated, rating.cut_out) if load_case.speeds else ()
    return sorted({round(min(max(speed, rating.cut_in), rating.cut_out), 1) for speed in usual})


def _in_each_sea(events: list[Scenario], sea: IrregularSea | None, seeds: range) -> _Runs:
    """Return the events in the waves of each seed, numbered sea after sea. In calm water they run once."""
    if not (sea and sea.height):
        calm = [event._replace(sea=sea) for event in events]
        return _Runs(dict(enumerate(calm, start=1)), len(events), is_seeded=False)
    runs = [event._replace(sea=replace(sea, seed=seed)) for seed in seeds for event in events]
    return _Runs(dict(enumerate(runs, start=max(seeds[0] - 1, 0) * len(events) + 1)), len(events))


def lacking_deviations(case: Case, matrix: RunMatrix) -> dict[str, str]:
    """Return why each deviation is not known, if the runs give none."""
    reason = f"is taken above rated wind ({matrix.rated_wind:.1f} m/s), but wind.speeds has no such speed."
    return {} if matrix.above_rated() else {name: f"{case.source}: {name} {reason}" for name in DEVIATIONS}


def _at_any_height(case: Case) -> Site:
    """A site without a height is that at the case's hub. From there it follows the shear of the runs."""
    profile = {"height": case.model.turbine.hub_height, "shear": case.wind.shear}
    return case.site if case.site.height else case.site.model_copy(update=profile)


def build_run_matrix(case: Case, seeds: range | None = None) -> RunMatrix:
    """Return the case's runs. Given `seeds`, all turbulence is theirs, at the speeds of any wind files."""
    case = at_baseline(case)  # so that every design meets the same
    files = _wind_files(case, fresh=seeds is not None) if case.wind.files else {}
    speeds, turbine, reference = list(files or case.wind.speeds or ()), case.model.turbine, reference_of(case)
    year = (*case.site.weibull(turbine.hub_height), turbine.rating.cut_in, turbine.rating.cut_out)
    weights = dict(zip(speeds, bin_probabilities(speeds, *year).tolist(), strict=True))
    own_seeds = seeds or range(case.wind.first_seed, case.wind.first_seed + case.wind.seeds)
    waves = elevation_files(case, speeds, files)

    def in_turbulence(load_case: LoadCase, speed: float) -> _Runs:
        assert load_case.scenario
        if files and load_case is NORMAL and seeds is None:
            runs = {number: Scenario(file, case.window) for number, file in enumerate(files[speed], start=1)}
        else:
            runs = {seed: load_case.scenario(case, speed, seed) for seed in own_seeds}
        is_lasting = load_case.role & (Role.FATIGUE | Role.ENERGY)
        drawn = drawn_seas(case, speed, range(min(runs), max(runs) + 1)) if is_lasting else {}
        usual = None if drawn else sea_state(case, speed, min(runs), load_case.severe_sea)
        for turn, (seed, scenario) in enumerate(runs.items()):
            sea: Sea | None = drawn[seed][0] if drawn else usual and replace(usual, seed=seed)
            if waves and load_case is NORMAL:
                sea = replace(waves[speed][turn % len(waves[speed])], fresh_seed=seed if seeds else None)
            runs[seed] = scenario._replace(sea=sea)
        return _Runs(runs, shares=tuple(share for _, share in drawn.values()))

    def condition(load_case: LoadCase, speed: float, weight: float) -> Condition:
        if load_case.events:
            runs = _in_each_sea(load_case.events(case, speed), sea_state(case, speed, 0), own_seeds)
        else:
            runs = in_turbulence(load_case, speed)
        return Condition(
            load_case.name,
            speed,
            tuple(runs.by_number.values()),
            tuple(runs.by_number),
            weight,
            load_case.role,
            load_case.dlc,
            load_case.factor(case),
            runs.is_seeded,
            shares=runs.shares,
            events=runs.events,
            upper_half=load_case.upper_half,
        )

    conditions = []
    for each in (load_case for load_case in LOAD_CASES if load_case.is_wanted(case)):
        own_weights = dict.fromkeys(_own_speeds(case, each, reference.rated_wind), 0.0) or weights
        conditions += [condition(each, speed, weight) for speed, weight in own_weights.items()]
    rated = reference.rated_wind, reference.tuning.regulation.rated_speed
    matrix = RunMatrix(
        tuple(conditions), *rated, turbine.foundation, year, _at_any_height(case), turbine.rating.rated_speed
    )
    for name, reason in lacking_deviations(case, matrix).items():
        if case.optimiser.objective == name or getattr(case.limits, name):
            raise InputError(f"{reason} Add one.")
    return matrix
