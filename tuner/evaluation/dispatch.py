"""Where runs are made: here, or on a Dask cluster, whose workers make their own wind from the seeds."""

import zlib
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from importlib.metadata import version
from typing import Any

import numpy as np

from tuner.evaluation.conditions import Run
from tuner.evaluation.design import Design
from tuner.evaluation.runner import Advanced, LocalRunner, Runner
from windtuner_sim.common.errors import InputError, SimulationError
from windtuner_sim.compiler.memory import LANES
from windtuner_sim.run.batch import Mask
from windtuner_sim.run.metrics import Counting, RunMetrics

_CONNECT_SECONDS = 4
_WORKER_SECONDS = 600  # a queue may take a while to start the first job


def _task(
    release: str, counting: Counting, designs: list[Design], runs: list[Run], wanted: Mask
) -> RunMetrics:
    if version("windtuner") != release:
        raise SimulationError(
            f"a worker has windtuner {version('windtuner')}, not {release}. Install the same on all."
        )
    with closing(LocalRunner(counting)) as runner:
        return runner.run(designs, runs, False, lambda count: None, wanted)


class _ClusterRunner:
    def __init__(self, client: Any, counting: Counting) -> None:
        self._client, self._counting = client, counting

    def run(
        self, designs: Sequence[Design], runs: Sequence[Run], keep: bool, advanced: Advanced, wanted: Mask
    ) -> RunMetrics:
        from distributed import KilledWorker, as_completed

        try:
            self._client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except TimeoutError:
            raise SimulationError(
                f"the scheduler has had no worker for {_WORKER_SECONDS} s. Start some."
            ) from None
        workers, places = list(self._client.nthreads()), {}
        for first in range(0, len(runs), LANES):
            chunk, wind = slice(first, first + LANES), runs[first].scenario.wind
            # Rendezvous hashing: wind keeps its worker, and so its cache, while others come and go.
            home = max(workers, key=lambda worker: zlib.crc32(repr((worker, wind)).encode()), default=None)
            where = {"workers": [home], "allow_other_workers": True} if home else {}
            if wanted[:, chunk].any():
                work = list(designs), list(runs[chunk]), wanted[:, chunk]
                places[
                    self._client.submit(
                        _task, version("windtuner"), self._counting, *work, pure=False, **where
                    )
                ] = chunk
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
