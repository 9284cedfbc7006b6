"""Batches of runs under libraries. Each of the simulator's threads drives a worker process."""

import os
import pickle
import subprocess
import sys
import tempfile
import threading
import weakref
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from windtuner_sim.common.arrays import Mask
from windtuner_sim.common.errors import InputError, SimulationError
from windtuner_sim.environment.wind.events import Steady
from windtuner_sim.run.batch import KeptWinds, Simulator
from windtuner_sim.run.dll.exchange import Finished, Job, RunFolder
from windtuner_sim.run.dll.failure import Failure, diagnose, last_words
from windtuner_sim.run.dll.worker import load_kernels
from windtuner_sim.run.lanes import Lane, Outcome
from windtuner_sim.run.metrics import USUAL_COUNTING, Counting, RunMetrics
from windtuner_sim.run.scenario import Scenario, Window
from windtuner_sim.run.tuning import Library, Tuning
from windtuner_sim.turbine.model import Model

_TRIAL = Window(start_up=0.0, duration=5.0)
_COMMAND = (sys.executable, "-P", "-m", "windtuner_sim.run.dll.worker")
_ENVIRONMENT = {
    "OPENBLAS_NUM_THREADS": "1",  # a process that forks should have no threads
    "VECLIB_MAXIMUM_THREADS": "1",  # the same for the BLAS of macOS
    "GFORTRAN_UNBUFFERED_PRECONNECTED": "y",  # so that what is printed before a crash is not lost
}


class _Worker:
    """A worker process, which is started when it is needed and again if it has ended."""

    def __init__(self, model: Model, counting: Counting) -> None:
        self._setup = model, counting
        self._process: subprocess.Popen[bytes] | None = None
        self._home = tempfile.TemporaryDirectory(prefix="windtuner-", ignore_cleanup_errors=True)
        self._errors = Path(self._home.name, "errors")

    def _start(self) -> subprocess.Popen[bytes]:
        load_kernels(*self._setup)  # compiled here, once, rather than by every worker
        paths = os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path)
        environment = {**os.environ, **_ENVIRONMENT, "PYTHONPATH": paths}
        with self._errors.open("wb") as errors:
            pipe = subprocess.PIPE
            return subprocess.Popen(_COMMAND, stdin=pipe, stdout=pipe, stderr=errors, env=environment)

    def _submit(self, job: Job) -> int:
        """Return the exit status of the process that made the run."""
        messages = [job] if self._process else [self._setup, job]
        process = self._process = self._process or self._start()
        assert process.stdin and process.stdout
        with suppress(EOFError, OSError):
            process.stdin.write(b"".join(pickle.dumps(message, 5) for message in messages))
            process.stdin.flush()
            return int(pickle.load(process.stdout))
        self._stop()
        if not job.folder.printed.exists():
            reason = last_words(self._errors) or f"exit status {process.returncode}"
            raise SimulationError(f"a worker process ended before it could load the library: {reason}")
        return process.returncode

    def run(self, lane: Lane, keep_samples: bool) -> Finished | Failure:
        library = lane.tuning.library
        assert library is not None
        with tempfile.TemporaryDirectory(dir=self._home.name, ignore_cleanup_errors=True) as root:
            folder = RunFolder(Path(root))
            folder.working.mkdir()
            for name, content in library.files:
                (folder.working / name).parent.mkdir(parents=True, exist_ok=True)
                (folder.working / name).write_bytes(content)
            status = self._submit(Job(folder, lane, keep_samples))
            if not folder.outcome.exists():
                return diagnose(library, folder, status)
            outcome: Finished | str = pickle.loads(folder.outcome.read_bytes())
        if isinstance(outcome, str):
            raise InputError(f"{library.path} {outcome}")
        return outcome

    def _stop(self) -> None:
        if process := self._process:
            self._process = None
            process.communicate()  # closes its input, at which it ends

    def close(self) -> None:
        self._stop()
        self._home.cleanup()


def _close_all(workers: list[_Worker]) -> None:
    while workers:
        workers.pop().close()


class LibrarySimulator(Simulator):
    """Runs tunings that have a `library`."""

    _width = 1

    def __init__(
        self, model: Model, counting: Counting = USUAL_COUNTING, winds: KeptWinds | None = None
    ) -> None:
        super().__init__(model, counting, winds)
        self._lock = threading.Lock()
        self._idle: list[_Worker] = []
        self._failures: dict[Library | None, list[Failure]] = {}
        weakref.finalize(self, _close_all, self._idle)

    def close(self) -> None:
        """End the workers, and remove their folders."""
        _close_all(self._idle)

    def run(
        self,
        tunings: Sequence[Tuning],
        scenarios: Sequence[Scenario],
        keep: bool = True,
        advanced: Callable[[int], object] = lambda runs: None,
        wanted: Mask | None = None,
    ) -> RunMetrics:
        """A run in which a library fails counts as diverged. After a hang, so do its remaining runs."""
        self._failures.clear()
        return super().run(tunings, scenarios, keep, advanced, wanted)

    def failure(self, tuning: Tuning) -> str | None:
        """Return the earliest failure of a tuning's library in the last batch."""
        found = self._failures.get(tuning.library)
        return min(found).message if found else None

    def sample(self, tuning: Tuning, scenario: Scenario) -> Outcome:
        """Raise SimulationError if the library fails."""
        return self._finish(tuning, scenario).outcome

    def is_collective_only(self, tuning: Tuning) -> bool:
        """Return whether a library leaves each blade's own demand unset, in a short run at full load."""
        wind = Steady(0.8 * self.model.turbine.rating.cut_out)
        return self._finish(tuning, Scenario(wind, _TRIAL)).collective_only

    def _finish(self, tuning: Tuning, scenario: Scenario) -> Finished:
        ending = self._run(Lane(tuning, scenario, self._rotor_wind(scenario)), True)
        if isinstance(ending, Failure):
            raise SimulationError(ending.message)
        return ending

    def _run(self, lane: Lane, keep_samples: bool) -> Finished | Failure:
        with self._lock:
            worker = self._idle.pop() if self._idle else _Worker(self.model, self.counting)
        try:
            return worker.run(lane, keep_samples)
        finally:
            self._idle.append(worker)

    def _run_group(self, lanes: Sequence[Lane]) -> RunMetrics:
        (lane,) = lanes
        failures = self._failures.setdefault(lane.tuning.library, [])
        ending = next((f for f in failures if f.hung), None) or self._run(lane, False)
        if isinstance(ending, Finished):
            return ending.outcome.metrics
        failures.append(ending)
        metrics = np.zeros(1, self.counting.record)
        metrics["failed_at"] = ending.time
        return metrics
