"""The run matrix: every run that a case asks for."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from tuner.case.case import Case
from tuner.case.controller import Controller
from tuner.case.lifetime_metrics import DEVIATIONS
from tuner.climate.lifetime import bin_probabilities
from tuner.evaluation import wind_files
from tuner.evaluation.load_cases import LOAD_CASES, NORMAL, LoadCase, Role
from tuner.evaluation.seas import elevation_files, sea_state
from windtuner_sim.common.errors import InputError
from windtuner_sim.environment.waves.sea import Sea
from windtuner_sim.files.wind_file import WindFile
from windtuner_sim.kernel.dofs import Foundation
from windtuner_sim.run.scenario import Scenario
from windtuner_sim.turbine import steady


class WindBin(NamedTuple):
    """The runs of one load case at one wind speed."""

    load_case: LoadCase
    speed: float  # [m/s]
    runs: slice
    probability: float  # of the wind speeds that it stands for; 0 if it counts only for ultimate loads

    @property
    def size(self) -> int:
        """The number of its runs."""
        return int(self.runs.stop - self.runs.start)

    @property
    def is_seeded(self) -> bool:
        """Whether its runs are samples of turbulence, rather than a fixed set of events."""
        return self.load_case.events is None


@dataclass(frozen=True)
class RunMatrix:
    """Runs in a fixed order, bin after bin."""

    scenarios: tuple[Scenario, ...]
    seeds: tuple[int, ...]  # that of a wind file or an event is its number within its bin
    bins: tuple[WindBin, ...]
    rated_wind: float  # at which the reference starts to pitch [m/s]
    rated_speed: float  # the reference's [rad/s]
    foundation: Foundation

    def of(self, role: Role) -> list[WindBin]:
        """Return the bins whose load case has this role."""
        return [wind_bin for wind_bin in self.bins if role in wind_bin.load_case.role]

    def above_rated(self) -> list[WindBin]:
        """Return the bins of normal operation above rated wind."""
        return [wind_bin for wind_bin in self.of(Role.FATIGUE) if wind_bin.speed > self.rated_wind]

    def places(self, counts: Iterable[int]) -> list[int]:
        """Return the places of the first runs of each bin, as many as its count."""
        every = range(len(self.scenarios))
        return [at for each, count in zip(self.bins, counts, strict=True) for at in every[each.runs][:count]]

    def thinned(self, counts: Sequence[int]) -> "RunMatrix":
        """Return the matrix of the runs at those `places`."""
        places, ends = self.places(counts), accumulate(counts)
        return replace(
            self,
            scenarios=tuple(self.scenarios[place] for place in places),
            seeds=tuple(self.seeds[place] for place in places),
            bins=tuple(
                wind_bin._replace(runs=slice(end - count, end))
                for wind_bin, count, end in zip(self.bins, counts, ends, strict=True)
            ),
        )

    def columns(self) -> dict[str, np.ndarray]:
        """Return each run's load case, wind speed and seed."""
        bins = [wind_bin for wind_bin in self.bins for _ in self.seeds[wind_bin.runs]]
        return {
            "load_case": np.array([wind_bin.load_case.name for wind_bin in bins]),
            "dlc": np.array([wind_bin.load_case.dlc or "" for wind_bin in bins]),
            "wind_speed": np.array([wind_bin.speed for wind_bin in bins]),
            "seed": np.array(self.seeds),
        }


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


def rated_wind(case: Case, controller: Controller) -> float:
    """Return the steady wind speed at which the blades start to pitch [m/s]."""
    model, turbine = case.model, case.model.turbine
    return steady.rated_wind(
        model.surfaces,
        controller.tuning(model).regulation,
        turbine.drivetrain.gearbox_efficiency,
        turbine.rating,
    )


def _own_speeds(case: Case, load_case: LoadCase, rated: float) -> list[float]:
    """Return the wind speeds of a load case that does not take those of normal operation."""
    chosen, rating = case.load_cases.dlc, case.model.turbine.rating
    if load_case.dlc in chosen and (given := chosen[load_case.dlc].speeds):
        return list(given)
    usual = load_case.speeds(rated, rating.cut_out) if load_case.speeds else ()
    return sorted({round(min(max(speed, rating.cut_in), rating.cut_out), 1) for speed in usual})


def _check_deviations(case: Case, matrix: RunMatrix) -> None:
    for name in DEVIATIONS:
        is_used = case.optimiser.objective == name or getattr(case.limits, name) or case.limits.ratio(name)
        if is_used and not matrix.above_rated():
            raise InputError(
                f"{case.source}: {name} is taken above rated wind ({matrix.rated_wind:.1f} m/s), but "
                "wind.speeds has no such speed. Add one."
            )


def build_run_matrix(case: Case, seeds: range | None = None) -> RunMatrix:
    """Return the case's runs. Given `seeds`, all turbulence is theirs, at the speeds of any wind files."""
    files = _wind_files(case, fresh=seeds is not None) if case.wind.files else {}
    speeds, turbine = list(files or case.wind.speeds or ()), case.model.turbine
    weibull, rated = case.site.weibull(turbine.hub_height), rated_wind(case, case.reference)
    probabilities = bin_probabilities(speeds, *weibull, turbine.rating.cut_in, turbine.rating.cut_out)
    own_seeds = seeds or range(case.wind.first_seed, case.wind.first_seed + case.wind.seeds)
    waves = elevation_files(case, speeds, files)
    scenarios: list[Scenario] = []
    numbers: list[int] = []
    bins = []
    for load_case in (each for each in LOAD_CASES if each.is_wanted(case)):
        own = dict.fromkeys(_own_speeds(case, load_case, rated), 0.0)
        for speed, probability in (own or dict(zip(speeds, probabilities, strict=True))).items():
            if load_case.events:
                runs = dict(enumerate(load_case.events(case, speed), start=1))
            elif files and load_case is NORMAL and seeds is None:
                runs = {
                    number: Scenario(file, case.window) for number, file in enumerate(files[speed], start=1)
                }
            else:
                assert load_case.scenario
                runs = {seed: load_case.scenario(case, speed, seed) for seed in own_seeds}
            for turn, (seed, scenario) in enumerate(runs.items()):
                sea: Sea | None = sea_state(case, speed, seed, load_case.severe_sea)
                if waves and load_case is NORMAL:
                    sea = replace(waves[speed][turn % len(waves[speed])], fresh_seed=seed if seeds else None)
                runs[seed] = scenario._replace(sea=sea)
            places = slice(len(scenarios), len(scenarios) + len(runs))
            bins.append(WindBin(load_case, speed, places, float(probability)))
            scenarios += runs.values()
            numbers += runs
    matrix = RunMatrix(
        tuple(scenarios),
        tuple(numbers),
        tuple(bins),
        rated,
        case.reference.tuning(case.model).regulation.rated_speed,
        turbine.foundation,
    )
    _check_deviations(case, matrix)
    return matrix
