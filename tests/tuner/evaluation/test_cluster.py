"""A real Dask scheduler with two worker processes, on loopback."""

import os
import signal
import socket

import numpy as np
import pytest
from support import PLAIN

import tuner
from tuner.evaluation.dispatch import shares
from tuner.plan.conditions import build_run_matrix

distributed = pytest.importorskip("distributed", reason="the dask extra is not installed")

QUICK = {"wind.seeds": 4, "wind.duration": 100, "wind.start_up": 20}
SWEEP = PLAIN, {"controller.pitch_kp": "0.6:1.6:40"}


@pytest.mark.parametrize(("designs", "workers"), [(1, 2), (40, 2), (40, 5), (700, 3), (1, 100)])
def test_each_run_goes_to_one_worker_with_all_of_its_wind_and_the_workers_are_equally_busy(designs, workers):
    runs = build_run_matrix(tuner.load_case(PLAIN)).runs
    tasks = list(shares(runs, np.ones((designs, len(runs)), bool), workers))
    assert sorted(place for _, own in tasks for place in own) == list(range(len(runs)))
    homes = {(runs[place].wind, worker) for worker, own in tasks for place in own}
    assert len(homes) == len({run.wind for run in runs})
    assert np.ptp(np.bincount([worker for _, worker in homes], minlength=workers)) <= 1

    few = np.arange(len(runs))[None] % 3 == 1  # as in a later batch of a search
    later = {(runs[place].wind, worker) for worker, own in shares(runs, few, workers) for place in own}
    assert len(later) == few.sum() and later <= homes


@pytest.fixture
def cluster():
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1, "silence_logs": 50}
    with distributed.LocalCluster(n_workers=2, **options) as cluster, distributed.Client(cluster) as client:
        yield cluster.scheduler_address, client


@pytest.mark.slow
def test_a_cluster_gives_the_local_results_and_survives_a_killed_worker(cluster):
    address, client = cluster
    overrides = QUICK | {
        "optimiser": {"driver": "evolution", "population": 8, "generations": 1, "max_iterations": 1}
    }
    overrides |= {"validation": {"seeds": 4, "retries": 0}}
    assert (
        tuner.tune(PLAIN, overrides=overrides, scheduler=address).summary
        == tuner.tune(PLAIN, overrides=overrides).summary
    )

    victims = list(client.run(os.getpid).values())[:1]

    def kill_one(stage, done, total):
        if done and victims:
            os.kill(victims.pop(), getattr(signal, "SIGKILL", signal.SIGTERM))  # Windows has only the latter

    spread = tuner.sweep(*SWEEP, overrides=QUICK, scheduler=address, progress=kill_one)
    assert not victims and spread["rows"] == tuner.sweep(*SWEEP, overrides=QUICK)["rows"]


@pytest.mark.slow
def test_an_unreachable_scheduler_is_a_clear_error(windtuner, tmp_path):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))  # ours, and not listening
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        done = windtuner(
            "sweep",
            PLAIN,
            "--vary",
            "controller.eta=0.9,1",
            "--out",
            "out",
            "--scheduler",
            address,
            status=2,
        )
    assert "no Dask scheduler answered" in done.stderr and len(done.stderr.splitlines()) == 1
    assert not (tmp_path / "out" / "result.h5").exists()
