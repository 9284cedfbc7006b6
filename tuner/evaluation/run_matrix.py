"""The run matrix: the runs of many conditions, in one fixed order."""

import functools
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from tuner.climate.lifetime import bin_probabilities, check_coverage
from tuner.climate.site import Site
from tuner.evaluation.conditions import Condition, Role
from tuner.table import Table
from windtuner_sim.common.arrays import Array
from windtuner_sim.common.errors import InputError, warn
from windtuner_sim.environment.waves.sea import IrregularSea
from windtuner_sim.kernel.dofs import Foundation
from windtuner_sim.run.metrics import RunMetrics
from windtuner_sim.run.scenario import Scenario
from windtuner_sim.turbine.data import Turbine


@dataclass(frozen=True)
class RunMatrix:
    """Runs, condition after condition."""

    conditions: tuple[Condition, ...]
    rated_wind: float  # at which the reference starts to pitch [m/s]
    rated_speed: float  # the reference's [rad/s]
    foundation: Foundation
    year: tuple[float, float, float, float]  # the Weibull scale [m/s] and shape, cut-in and cut-out [m/s]
    site: Site | None = None  # whose wind is known at any height
    turbine_speed: float | None = None  # the rated speed of the reference's turbine [rad/s]

    @functools.cached_property
    def runs(self) -> tuple[Scenario, ...]:
        """The wind, the sea and the events of every run."""
        return tuple(scenario for each in self.conditions for scenario in each.scenarios)

    @functools.cached_property
    def places(self) -> dict[Condition, slice]:
        """Where each condition's runs lie."""
        ends = accumulate(each.size for each in self.conditions)
        return {each: slice(end - each.size, end) for each, end in zip(self.conditions, ends, strict=True)}

    def of(self, role: Role) -> list[Condition]:
        """Return the conditions that have this role."""
        return self._by_role[role]

    @functools.cached_property
    def _by_role(self) -> dict[Role, list[Condition]]:
        return {role: [each for each in self.conditions if role in each.role] for role in Role}

    def blocks(self, conditions: Iterable[Condition]) -> list[tuple[Condition, slice]]:
        """Return conditions in blocks of like neighbours: the first of each, and where all their runs lie."""
        found: list[tuple[Condition, slice]] = []
        for each in conditions:
            own = self.places[each]
            if found and found[-1][1].stop == own.start and found[-1][0].pattern == each.pattern:
                found[-1] = found[-1][0], slice(found[-1][1].start, own.stop)
            else:
                found.append((each, own))
        return found

    def above_rated(self) -> list[Condition]:
        """Return the conditions of normal operation above rated wind."""
        return [each for each in self.of(Role.FATIGUE) if each.speed > self.rated_wind]

    @property
    def fewest_seeds(self) -> int:
        """The least number of seeds of any condition that chance enters."""
        return min(each.samples for each in self.conditions if each.is_seeded)

    def thinned(self, counts: Iterable[int]) -> "RunMatrix":
        """Return the matrix of each condition's first seeds, as many as its count."""
        fewer = (each.thinned(count) for each, count in zip(self.conditions, counts, strict=True))
        return replace(self, conditions=tuple(fewer))

    @functools.cached_property
    def shares(self) -> Array:
        """Each run's weight beside the others of its condition."""
        return np.concatenate([each.shares or np.ones(each.size) for each in self.conditions])

    @functools.cached_property
    def time_shares(self) -> Array:
        """For each run, its condition's share of the reference's life."""
        return np.concatenate([np.full(each.size, each.weight) for each in self.conditions])

    def time_shares_of(self, turbine: Turbine) -> Array:
        """Return the same for a turbine with its own hub height, cut-in and cut-out."""
        if not self.site:
            return self.time_shares
        speeds, rating = sorted({each.speed for each in self.of(Role.FATIGUE)}), turbine.rating
        shares = bin_probabilities(
            speeds, *self.site.weibull(turbine.hub_height), rating.cut_in, rating.cut_out
        )
        by_speed = dict(zip(speeds, shares.tolist(), strict=True))
        return np.concatenate([np.full(each.size, by_speed.get(each.speed, 0.0)) for each in self.conditions])

    def rated_speed_of(self, turbine: Turbine) -> float:
        """Return the speed against which overspeed is measured [rad/s]. It follows a turbine's own rating."""
        own = turbine.rating.rated_speed
        return self.rated_speed * (own / self.turbine_speed if own and self.turbine_speed else 1)

    def columns(self) -> Table:
        """Return what tells the runs apart: each one's condition and seed."""
        rows = [each for each in self.conditions for _ in each.seeds]
        return {
            "load_case": np.array([each.load_case for each in rows]),
            "dlc": np.array([each.dlc or "" for each in rows]),
            "wind_speed": np.array([each.speed for each in rows]),
            "seed": np.array([seed for each in self.conditions for seed in each.seeds]),
            **self._drawn_seas(),
        }

    def _drawn_seas(self) -> Table:
        """Return each run's sea and its share of its condition's time, if the seeds draw their seas."""
        if not any(each.shares for each in self.conditions):
            return {}
        seas = [run.sea for run in self.runs if isinstance(run.sea, IrregularSea)]
        return {
            "significant_height": np.array([sea.height for sea in seas]),
            "peak_period": np.array([sea.period for sea in seas]),
            "heading": np.array([sea.direction for sea in seas]),
            "share": np.concatenate(
                [self.shares[own] / self.shares[own].sum() for own in self.places.values()]
            ),
        }

    def covers_the_year(self) -> bool:
        """Return whether the wind speeds are enough for an AEP, and warn if not."""
        try:
            check_coverage(sorted({each.speed for each in self.of(Role.FATIGUE)}), *self.year)
        except InputError as error:
            warn(f"{error} The cost holds for the given speeds only.")
            return False
        return True

    def failure(self, runs: RunMetrics) -> str | None:
        """Return how one design's runs diverged, or None if none did."""
        failed = np.flatnonzero(np.isfinite(runs["failed_at"]))
        if not len(failed):
            return None
        first, seed = [(each, seed) for each in self.conditions for seed in each.seeds][failed[0]]
        where = "" if Role.FATIGUE in first.role else f" in {first.load_case.replace('_', ' ')}"
        return (
            f"{len(failed)} of {len(runs)} runs diverged, the first{where} at {first.speed:g} m/s "
            f"(seed {seed}) after {runs['failed_at'][failed[0]]:.1f} s"
        )


class Pair(NamedTuple):
    """One simulator's runs of a design and of the reference."""

    matrix: RunMatrix
    runs: RunMetrics
    reference_runs: RunMetrics
