"""Where runs are made: here, or on a Dask cluster, whose workers make their own wind from the seeds."""

import functools
import math
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from importlib.metadata import version
from typing import Any

import numpy as np

from tuner.evaluation.design import Design
from tuner.evaluation.runner import Advanced, LocalRunner, Runner
from windtuner_sim.common.arrays import Mask
from windtuner_sim.common.errors import InputError, SimulationError
from windtuner_sim.run.metrics import Counting, RunMetrics
from windtuner_sim.run.scenario import Scenario

_CONNECT_SECONDS = 4
_WORKER_SECONDS = 600  # a queue may take a while to start the first job
_RUNS_PER_TASK = 512  # about a second on one core, which is all that a dying worker loses


@functools.cache
def _release() -> str:
    return version("windtuner")


def _task(
    release: str, counting: Counting, designs: list[Design], runs: list[Scenario], keep: bool, wanted: Mask
) -> RunMetrics:
    if _release() != release:
        raise SimulationError(f"a worker has windtuner {_release()}, not {release}. Install the same on all.")
    with closing(LocalRunner(counting)) as runner:
        return runner.run(designs, runs, keep, lambda count: None, wanted)


def shares(runs: Sequence[Scenario], wanted: Mask, workers: int) -> Iterator[tuple[int, list[int]]]:
    """Yield each task's worker, and the places of its runs.

    The winds are dealt out in turn. So the workers are equally busy, and each meets the same winds in every
    batch of a search, and finds them in its cache.
    """
    turns = {wind: turn for turn, wind in enumerate(dict.fromkeys(run.wind for run in runs))}
    homes = np.array([turns[run.wind] % workers for run in runs])
    for worker in range(workers):
        own = np.flatnonzero((homes == worker) & wanted.any(axis=0))
        if tasks := min(math.ceil(wanted[:, own].sum() / _RUNS_PER_TASK), len(own)):
            yield from ((worker, part.tolist()) for part in np.array_split(own, tasks))


class _ClusterRunner:
    def __init__(self, client: Any, counting: Counting) -> None:
        self._client, self._counting = client, counting

    def run(
        self,
        designs: Sequence[Design],
        runs: Sequence[Scenario],
        keep: bool,
        advanced: Advanced,
        wanted: Mask,
    ) -> RunMetrics:
        from distributed import KilledWorker, as_completed

        try:
            self._client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except TimeoutError:
            raise SimulationError(
                f"the scheduler has had no worker for {_WORKER_SECONDS} s. Start some."
            ) from None
        workers, places = sorted(self._client.nthreads()), {}
        for turn, own in shares(runs, wanted, max(len(workers), 1)):
            work = list(designs), [runs[place] for place in own], keep, wanted[:, own]
            where = {"workers": [workers[turn]], "allow_other_workers": True} if workers else {}
            task = self._client.submit(_task, _release(), self._counting, *work, pure=False, **where)
            places[task] = own
        metrics = np.zeros(wanted.shape, self._counting.record)
        try:
            for future in as_completed(places, loop=self._client.loop):
                metrics[:, places[future]] = future.result()
                advanced(int(wanted[:, places[future]].sum()))
        except KilledWorker:
            raise SimulationError(
                "one batch killed several workers in turn. Give them more memory."
            ) from None
        return metrics


@contextmanager
def open_runner(counting: Counting, address: str | None = None) -> Iterator[Runner]:
    """Yield a runner on this machine, or on the Dask scheduler at `address`."""
    if not address:
        with closing(LocalRunner(counting)) as runner:
            yield runner
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "--scheduler needs Dask. Install windtuner with its extra: pip install '.[dask]'."
        ) from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(
            f"--scheduler {address}: no Dask scheduler answered within {_CONNECT_SECONDS} s. "
            "Check that it runs, and give its address as tcp://HOST:PORT."
        ) from None
    with client:
        yield _ClusterRunner(client, counting)
