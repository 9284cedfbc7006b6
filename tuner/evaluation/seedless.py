"""The limits that no turbulence enters: those of the linear model, and those of runs in smooth wind."""

import bisect
import functools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from tuner.evaluation.cost import Limit
from tuner.evaluation.criteria import LINEAR_LIMITS, PROBED_LIMITS, Criteria
from tuner.evaluation.design import Design
from tuner.evaluation.loop_survey import LoopSurvey, Place, linearised_speeds
from tuner.evaluation.probes import (
    LimitCycle,
    Probe,
    limit_cycles,
    probed,
    ramp_probe,
    ripple_probes,
    shares_of_rated,
)
from tuner.evaluation.readings import AMPLE, Reading, reached, usage
from tuner.evaluation.robustness import Robustness, robustness
from tuner.evaluation.run_matrix import RunMatrix
from tuner.evaluation.runner import Runner
from windtuner_sim.common.arrays import Array
from windtuner_sim.common.threads import meanwhile
from windtuner_sim.run.metrics import RunMetrics

_BANDS = -0.3, 0.3, 1.5, 4.0, 8.0  # [m/s] from the takeover. The worst wind speed of each guides a search
# A guide's slope by what its limit holds. They are such that like shortfalls are about as hard to mend.
_PER_DAMPING, _PER_OVERSPEED, _PER_LOG_RIPPLE = 10.0, 2.0, 0.05

Guide = tuple[object, ...]  # a limit, a part of it, and a band of wind speeds
Spot = Place | Probe


class Watched(NamedTuple):
    """A smooth usage, at most 1 where its limit is met, and where in its band it is greatest."""

    usage: float
    spot: Spot


def check_linearisable(criteria: Criteria, designs: Sequence[Design]) -> None:
    """Refuse a linear limit on a controller that has no linear model."""
    for name in (name for name in LINEAR_LIMITS if name in criteria.seedless):
        for design in designs:
            design.linear_tuning(f"limits.{key}" if (key := LINEAR_LIMITS[name].key) else "uncertainty")


def value_of(name: str, limit: Limit) -> float:
    """Return the worst value of what a seedless limit holds."""
    bound, used = float(limit.bound), float(limit.usage.max())
    if name in LINEAR_LIMITS:
        return reached(name, bound, used)
    return used * bound if name == "speed_ripple" else used * (1 + bound) - 1


class Seedless:
    """One design against the seedless limits. Each part is found when it is first asked for.

    A `thorough` check has the whole linear model and more steady runs. The other is for searches and sweeps.
    """

    def __init__(
        self, criteria: Criteria, matrix: RunMatrix, design: Design, runner: Runner, thorough: bool
    ) -> None:
        check_linearisable(criteria, [design])
        self._bounds, self._uncertainty = criteria.seedless, criteria.uncertainty
        self._matrix, self.design, self._runner, self._thorough = matrix, design, runner, thorough
        self._rated_speed = matrix.rated_speed_of(design.model.turbine)

    @functools.cached_property
    def survey(self) -> LoopSurvey:
        """Where the loop is closed."""
        return LoopSurvey(self.design, linearised_speeds(self._matrix), self._uncertainty)

    @functools.cached_property
    def read(self) -> list[tuple[Place, Reading]]:
        """All that the linear model says of the design."""
        return self.survey.read_all(not self._thorough, "damping" in self._bounds)

    @functools.cached_property
    def robustness(self) -> Robustness | None:
        """Its stability and least margins, unless a library hides its states."""
        return robustness(self.survey, self.read) if self.design.is_linearisable else None

    def _run(self, probes: list[Probe]) -> tuple[list[Probe], RunMetrics]:
        return probes, probed(self._runner, [self.design], probes)[0]

    @functools.cached_property
    def _steady(self) -> tuple[list[Probe], RunMetrics]:
        return self._run(ripple_probes(self.design, self._thorough))

    @functools.cached_property
    def _ramp(self) -> tuple[list[Probe], RunMetrics]:
        return self._run([ramp_probe(self._matrix.rated_wind)])

    @property
    def limit_cycles(self) -> list[LimitCycle]:
        """The steady winds in which its rotor speed does not settle."""
        return limit_cycles(*self._steady, self._rated_speed)

    @property
    def is_stable(self) -> bool:
        """Whether no pole grows, and the speed settles or keeps within the case's own limit on its ripple."""
        if self.robustness and not self.robustness["stable"]:
            return False
        return "speed_ripple" in self._bounds or not self.limit_cycles

    def _shares(self, limit: str) -> Iterator[tuple[Probe, float]]:
        """Yield each probe of a limit, with the share of the rated speed that it holds."""
        probes, runs = self._steady if limit == "speed_ripple" else self._ramp
        yield from zip(probes, shares_of_rated(probes, runs, self._rated_speed).tolist(), strict=True)

    @functools.cached_property
    def limits(self) -> dict[str, Limit]:
        """Those that the criteria set. A linear one has a usage for each of the `linearised_speeds`."""
        limits, speeds = {}, np.array(linearised_speeds(self._matrix))
        for name, bound in self._bounds.items():
            if name in PROBED_LIMITS:
                share = max(share for _, share in self._shares(name))
                used = [share / bound if name == "speed_ripple" else (1 + share) / (1 + bound)]
            else:
                least = np.full(len(speeds), AMPLE.get(name, 1.0))
                for place, each in self.read:
                    if each.limit == name:
                        nearest = abs(speeds - place.trim.wind).argmin()
                        least[nearest] = min(least[nearest], each.value)
                used = [usage(name, bound, value) for value in least.tolist()]
            limits[name] = Limit(np.asarray(bound), np.array(used))
        return limits

    def _band(self, wind: float) -> int:
        return bisect.bisect(_BANDS, wind - self.design.takeover_wind)

    def _linear_guide(self, place: Place, each: Reading) -> tuple[Guide, float]:
        """Return the guide that a reading belongs to, and its smooth usage."""
        guide = *each[:3], *place[1:], self._band(place.trim.wind)
        if each.limit == "stability":
            return guide, 1 - _PER_DAMPING * each.value
        return guide, usage(each.limit, self._bounds[each.limit], each.smooth)

    def _probed_guide(self, probe: Probe, share: float) -> tuple[Guide, float]:
        bound = self._bounds[probe.limit]
        if probe.limit == "ramp_overspeed":
            return (probe.limit,), 1 + _PER_OVERSPEED * (share - bound)
        return (probe.limit, self._band(probe.wind)), 1 + _PER_LOG_RIPPLE * math.log(max(share / bound, 1e-3))

    @functools.cached_property
    def guides(self) -> dict[Guide, Watched]:
        """What a search steers by: the worst smooth usage of each limit, loop and band of wind speeds."""
        of_probes = [limit for limit in PROBED_LIMITS if limit in self._bounds]
        with meanwhile(lambda: [list(self._shares(limit)) for limit in of_probes]):
            read = self.read if self._bounds.keys() & LINEAR_LIMITS.keys() else []
        found: list[tuple[Guide, float, Spot]] = [
            (*self._linear_guide(place, each), place) for place, each in read if each.limit in self._bounds
        ]
        is_unstable = any(each.limit == "stability" and each.value < 0 for _, each in read)
        for limit in of_probes:
            if not (is_unstable and limit == "speed_ripple"):  # the steady runs would say nothing new
                found += [(*self._probed_guide(probe, share), probe) for probe, share in self._shares(limit)]
        return {guide: Watched(used, spot) for guide, used, spot in sorted(found, key=lambda each: each[1])}

    def changes(self, guides: Sequence[Guide], nearby: Sequence[Design]) -> dict[Guide, Array]:
        """Return how each guide differs for nearby designs, where it is worst for this one."""
        spots, designs = {guide: self.guides[guide].spot for guide in guides}, [self.design, *nearby]
        places = {guide: spot for guide, spot in spots.items() if isinstance(spot, Place)}
        probes = {guide: spot for guide, spot in spots.items() if isinstance(spot, Probe)}
        with meanwhile(lambda: self._probed_usages(probes, designs) if probes else {}) as of_probes:
            linear = self._linear_usages(places, designs) if places else {}
        return {
            guide: np.nan_to_num(own[1:] - own[0]) for guide, own in (linear | of_probes.result()).items()
        }

    def _probed_usages(self, spots: dict[Guide, Probe], designs: Sequence[Design]) -> dict[Guide, Array]:
        probes = [*spots.values()]
        rated_speeds = np.array([[self._matrix.rated_speed_of(each.model.turbine)] for each in designs])
        shares = shares_of_rated(probes, probed(self._runner, designs, probes), rated_speeds).T.tolist()
        return {
            guide: np.array([self._probed_guide(probe, share)[1] for share in own])
            for (guide, probe), own in zip(spots.items(), shares, strict=True)
        }

    def _linear_usages(self, spots: dict[Guide, Place], designs: Sequence[Design]) -> dict[Guide, Array]:
        """The operating points stay this design's. A usage is NaN where another loop would act at one."""
        places = list({id(place): place for place in spots.values()}.values())  # each once
        usages = {guide: np.full(len(designs), math.nan) for guide in spots}
        surveys = [self.survey.on(design.model) for design in designs]
        laws = [self.survey.laws(design.linear_tuning("a limit"), places) for design in designs]
        for place, own in zip(places, zip(*laws, strict=True), strict=True):
            for row, law in enumerate(own):
                is_alike = np.array_equal(law.d != 0, own[0].d != 0)
                read = surveys[row].read(place, law, True, "damping" in self._bounds) if is_alike else []
                for guide, used in (self._linear_guide(place, r) for r in read if r.limit in self._bounds):
                    if spots.get(guide) is place:
                        usages[guide][row] = used
        return usages
