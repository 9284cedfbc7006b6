"""Many controllers in many scenarios, as lane groups spread over threads."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context

import numpy as np

from windtuner_sim.common.arrays import Mask
from windtuner_sim.common.threads import thread_count, thread_pool
from windtuner_sim.compiler.memory import LANES
from windtuner_sim.environment.wind.field import Wind
from windtuner_sim.environment.wind.rings import RotorWind, geometry_key, rotor_wind, sampled_duration
from windtuner_sim.kernel.tables import wind_row_length
from windtuner_sim.run.lanes import Lane, Outcome, run_group
from windtuner_sim.run.metrics import USUAL_COUNTING, Counting, RunMetrics
from windtuner_sim.run.scenario import Scenario, Window
from windtuner_sim.run.tuning import Tuning
from windtuner_sim.turbine.model import Model

KeptWinds = dict[tuple[str, Wind, float], RotorWind]  # by the rotor's geometry, the recipe and the duration

_KEPT_BYTES = 6e8  # of wind in memory; what does not fit is read from the disk cache each time
_CHUNK_BYTES = 2e8  # of wind in flight per batch, but at least a lane group per thread
_BYTES_PER_SECOND = 20  # of an entry of a wind's table: two int16, at the usual step of 0.2 s


def _wind_key(scenario: Scenario) -> tuple[Wind, float]:
    return scenario.wind, sampled_duration(scenario.wind, scenario.window.end)


class Simulator:
    """Runs batches on one model. Results do not depend on the threads, or on a run's place in a batch."""

    _width = LANES  # runs in a group

    def __init__(
        self,
        model: Model,
        counting: Counting = USUAL_COUNTING,
        winds: KeptWinds | None = None,
        wind_of: Model | None = None,
    ) -> None:
        """Simulators that are given the same `winds` share them, and their limit on memory.

        The rotor meets the wind as that of `wind_of` does, by default as it does itself.
        """
        self.model, self.counting, self._wind_of = model, counting, wind_of or model
        self._kept, self._geometry = {} if winds is None else winds, geometry_key(self._wind_of)

    def run(
        self,
        tunings: Sequence[Tuning],
        scenarios: Sequence[Scenario],
        keep: bool = True,
        advanced: Callable[[int], object] = lambda runs: None,
        wanted: Mask | None = None,
    ) -> RunMetrics:
        """Return the metrics [tuning, scenario] of any tunings, each wind being made once.

        `keep` holds the winds, in memory and on disk. `advanced` hears of each finished group of runs.
        With `wanted`, only those runs are made, and the others are zeros.
        """
        wanted = np.ones((len(tunings), len(scenarios)), bool) if wanted is None else wanted
        metrics, threads = np.zeros((len(scenarios), len(tunings)), self.counting.record), thread_count()
        with thread_pool(threads) as pool:
            for places in self._chunks(scenarios, wanted, threads):
                chunk = [scenarios[place] for place in places]
                metrics[places] = self._run_chunk(pool, tunings, chunk, wanted.T[places], keep, advanced)
        return metrics.T

    def sample(self, tuning: Tuning, scenario: Scenario) -> Outcome:
        """Return one run with every step's samples."""
        lane = Lane(tuning, scenario, self._rotor_wind(scenario))
        return run_group(self.model, [lane], self.counting, keep_samples=True)

    def _chunks(self, scenarios: Sequence[Scenario], wanted: Mask, threads: int) -> Iterator[list[int]]:
        """Yield the places of scenarios that share a window, and whose wind fits in memory together."""
        by_window: dict[Window, list[int]] = {}
        for place in np.flatnonzero(wanted.any(axis=0)).tolist():
            by_window.setdefault(scenarios[place].window, []).append(place)
        for places in by_window.values():
            longest = max(_wind_key(scenarios[place])[1] for place in places)
            typical_bytes = _BYTES_PER_SECOND * longest * wind_row_length(len(self.model.rotor.elements))
            size = LANES * threads * max(int(_CHUNK_BYTES / (typical_bytes * LANES * threads)), 1)
            yield from (places[first : first + size] for first in range(0, len(places), size))

    def _run_chunk(
        self,
        pool: ThreadPoolExecutor,
        tunings: Sequence[Tuning],
        scenarios: list[Scenario],
        wanted: Mask,
        keep: bool,
        advanced: Callable[[int], object],
    ) -> RunMetrics:
        # In this thread's context, so that a wind file's warnings reach the command's result.
        distinct = {_wind_key(scenario): scenario for scenario in scenarios}
        making = {
            key: pool.submit(copy_context().run, self._rotor_wind, each, keep)
            for key, each in distinct.items()
        }
        winds = [(scenario, making[_wind_key(scenario)].result()) for scenario in scenarios]
        kept = self._kept | {(self._geometry, *_wind_key(scenario)): wind for scenario, wind in winds}
        if keep and sum(wind.table.nbytes for wind in kept.values()) < _KEPT_BYTES:
            self._kept.update(kept)
        # A group has one law and one pitch path. Its neighbouring lanes share a wind, and so its cache lines.
        alike: dict[object, list[tuple[int, int]]] = {}
        for row, column in np.argwhere(wanted).tolist():
            alike.setdefault((tunings[column].law, tunings[column].meets_actuator), []).append((row, column))
        groups = [
            own[first : first + self._width]
            for own in alike.values()
            for first in range(0, len(own), self._width)
        ]
        lanes = ([Lane(tunings[column], *winds[row]) for row, column in group] for group in groups)
        found = np.zeros(wanted.shape, self.counting.record)
        for group, metrics in zip(groups, pool.map(self._run_group, lanes), strict=True):
            found[*np.transpose(group)] = metrics
            advanced(len(metrics))
        return found

    def _run_group(self, lanes: Sequence[Lane]) -> RunMetrics:
        return run_group(self.model, lanes, self.counting).metrics

    def _rotor_wind(self, scenario: Scenario, keep: bool = True) -> RotorWind:
        key = _wind_key(scenario)
        return self._kept.get((self._geometry, *key)) or rotor_wind(self._wind_of, *key, comes_again=keep)
