"""Where runs are made."""

from contextlib import AbstractContextManager, closing

from tuner.evaluation.cluster import cluster_runner
from tuner.evaluation.runner import LocalRunner, Runner
from windtuner_sim.run.metrics import Exponents


def open_runner(exponents: Exponents, scheduler: str | None = None) -> AbstractContextManager[Runner]:
    """Return a runner on this machine, or on the Dask cluster at `scheduler`."""
    return cluster_runner(exponents, scheduler) if scheduler else closing(LocalRunner(exponents))
