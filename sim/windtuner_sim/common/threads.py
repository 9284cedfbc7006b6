"""How work is shared among the cores."""

import functools
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from contextvars import copy_context
from typing import TypeVar

from threadpoolctl import ThreadpoolController

from windtuner_sim.common.errors import InputError

T = TypeVar("T")

_blas = functools.cache(ThreadpoolController)


def thread_count() -> int:
    """Return $WINDTUNER_THREADS, or the number of cores that this process may use."""
    asked = os.environ.get("WINDTUNER_THREADS")
    if not asked:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if not asked.isdecimal() or int(asked) < 1:
        raise InputError(f"WINDTUNER_THREADS is '{asked}', expected a whole number from 1.")
    return int(asked)


def one_thread() -> AbstractContextManager[object]:
    """Keep the linear algebra on one thread. On matrices this small, more only wait for each other."""
    return _blas().limit(limits=1)


@contextmanager
def thread_pool(threads: int) -> Iterator[ThreadPoolExecutor]:
    """Yield a pool that drops the tasks that it has not begun, if the block is left early."""
    with one_thread():
        pool = ThreadPoolExecutor(threads)
        try:
            yield pool
        finally:
            pool.shutdown(cancel_futures=True)


def side_by_side(tasks: Sequence[Callable[[], object]]) -> None:
    """Do tasks on the threads, each of which is too small to keep them all busy."""
    if len(tasks) == 1:
        tasks[0]()
        return
    with thread_pool(thread_count()) as pool:
        for done in [pool.submit(copy_context().run, task) for task in tasks]:
            done.result()


@contextmanager
def meanwhile(task: Callable[[], T]) -> Iterator[Future[T]]:
    """Do a task beside the block, or with a single thread after it. An interruption waits for the task.

    Its result is there once the block has ended. Python runs on one core at a time, so this pays where one
    of the two is mostly runs.
    """
    if thread_count() == 1:
        done: Future[T] = Future()
        yield done
        done.set_result(task())
        return
    with thread_pool(1) as pool:
        done = pool.submit(copy_context().run, task)
        yield done
        done.result()
