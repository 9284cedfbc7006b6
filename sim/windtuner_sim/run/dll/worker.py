"""The program of a worker process. It reads pickled jobs, and answers each with an exit status.

Each run gets a fork of the worker, which never loads a library itself, so no state passes from run to run.
Where there is no fork, the worker makes one run and ends.
"""

import ctypes
import faulthandler
import os
import pickle
import signal
import sys
import threading
import time
import traceback
from contextlib import suppress
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from windtuner_controllers import bladed
from windtuner_sim.common.physics import BLADES
from windtuner_sim.compiler.native import native
from windtuner_sim.kernel.loop import time_loop
from windtuner_sim.run.dll.exchange import (
    LOG_NAME_BYTES,
    OUTPUT_NAME,
    SHARED,
    Finished,
    Job,
    constant_slots,
    input_name,
)
from windtuner_sim.run.dll.law import CALLS_LIBRARY, Settings
from windtuner_sim.run.lanes import run_group, trimmed_run
from windtuner_sim.run.metrics import Counting
from windtuner_sim.run.rainflow import damage_of_reversals
from windtuner_sim.run.tuning import Library
from windtuner_sim.turbine.model import Model

# For Windows. Python's default would not find a library's Fortran runtime on the PATH, as OpenFAST does.
_BESIDE_IT_AND_ON_THE_PATH = 0x8  # LOAD_WITH_ALTERED_SEARCH_PATH
_NO_ERROR_DIALOGS = 0x8003  # SEM_FAILCRITICALERRORS, SEM_NOGPFAULTERRORBOX and SEM_NOOPENFILEERRORBOX


def load_kernels(model: Model, counting: Counting) -> None:
    """Compile or load all the machine code that a run needs."""
    native(time_loop(CALLS_LIBRARY, model.layout, counting.extras))
    damage_of_reversals(np.zeros((1, 2)), np.ones(1), np.ones(1))


def _watch(job: Job, swap: NDArray[np.float32], timeout: float) -> None:
    """End this process once the run's clock has stood still for `timeout`.

    faulthandler's timer needs no interpreter lock, so it also ends a library that hangs as it is loaded.
    """
    report = job.folder.hung.open("w")

    def postpone() -> None:
        faulthandler.dump_traceback_later(timeout, exit=True, file=report)

    def follow(seen: float) -> None:
        while True:
            time.sleep(timeout / 10)
            if (now := float(swap[bladed.TIME])) > seen:
                seen = now
                postpone()

    postpone()
    threading.Thread(target=follow, args=(0.0,), daemon=True).start()


def _procedure(library: Library) -> Any:
    """Return the library's procedure, or the reason why there is none."""
    try:
        return ctypes.CDLL(library.path, winmode=_BESIDE_IT_AND_ON_THE_PATH)[library.procedure]
    except OSError as error:
        reason = str(error).removeprefix(f"{library.path}: ")
        return f"cannot be loaded: {reason}. Give a shared library that is built for this machine."
    except AttributeError:
        return f"has no procedure '{library.procedure}'. Give its name as controller.procedure."


def _run(model: Model, counting: Counting, job: Job) -> None:
    """Leave the outcome in the run's folder, unless the library fails."""
    library, folder = job.lane.tuning.library, job.folder
    assert library is not None
    shared = np.memmap(folder.shared, SHARED, "w+", shape=1)
    swap = shared["swap"][0]
    for slot, value in constant_slots(model.turbine, job.lane).items():
        swap[slot] = value
    _watch(job, swap, library.timeout)
    procedure = _procedure(library)
    if isinstance(procedure, str):
        folder.outcome.write_bytes(pickle.dumps(procedure))
        return
    own_input = ctypes.create_string_buffer(input_name(library))
    output_name = ctypes.create_string_buffer(OUTPUT_NAME, LOG_NAME_BYTES)
    arguments = {
        "swap": swap.ctypes.data,
        "flag": shared["flag"].ctypes.data,
        "input_name": ctypes.addressof(own_input),
        "output_name": ctypes.addressof(output_name),
        "message": shared["message"].ctypes.data,
    }
    Settings(job.lane.tuning.settings).update(
        procedure=ctypes.cast(procedure, ctypes.c_void_p).value, **arguments
    )
    outcome = run_group(model, [job.lane], counting, vector=False, keep_samples=job.keep_samples)
    (failed_at,) = outcome.metrics["failed_at"]
    if swap[bladed.STATUS] < 0 and failed_at > swap[bladed.TIME] + model.time_step / 2:
        return  # a library that fails only once the turbine has run away is not to blame
    collective_only = swap[bladed.PITCH_DEMAND] and not swap[bladed.PITCH_DEMAND_1 :][:BLADES].any()
    folder.outcome.write_bytes(pickle.dumps(Finished(outcome, bool(collective_only))))
    swap[bladed.STATUS] = -1
    procedure(*map(ctypes.c_void_p, arguments.values()))


def _run_and_exit(model: Model, counting: Counting, job: Job) -> NoReturn:
    status = 1
    try:
        printed = os.open(job.folder.printed, os.O_WRONLY | os.O_CREAT | os.O_APPEND)
        os.dup2(printed, 1)
        os.dup2(printed, 2)
        os.chdir(job.folder.working)
        _run(model, counting, job)
        status = 0
    except Exception:
        traceback.print_exc()
    finally:
        os._exit(status)


def main() -> None:
    """Serve jobs until standard input ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the simulator decides what an interrupt means
    if sys.platform == "win32":
        ctypes.windll.kernel32.SetErrorMode(_NO_ERROR_DIALOGS)  # a crash would wait for a click
    else:
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    jobs, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb", buffering=0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    with suppress(EOFError, BrokenPipeError, pickle.UnpicklingError):
        model, counting = pickle.load(jobs)
        load_kernels(model, counting)
        while True:
            job = pickle.load(jobs)
            trimmed_run(model, [job.lane], False)  # here its cache outlasts the run
            if not hasattr(os, "fork"):
                _run_and_exit(model, counting, job)
            if not (child := os.fork()):
                answers.close()
                _run_and_exit(model, counting, job)
            pickle.dump(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), answers)


if __name__ == "__main__":
    main()
