"""Work beside a block."""

import threading

import pytest

from windtuner_sim.common.errors import ModelWarning, collecting_warnings, quietly, warn
from windtuner_sim.common.threads import meanwhile


def test_the_task_and_the_block_go_on_together(monkeypatch):
    monkeypatch.setenv("WINDTUNER_THREADS", "2")
    both = threading.Barrier(2, timeout=30)
    with meanwhile(both.wait):
        both.wait()
    assert not both.broken


@pytest.mark.parametrize("threads", ["1", "2"])
def test_the_tasks_errors_and_warnings_reach_the_command(monkeypatch, threads):
    monkeypatch.setenv("WINDTUNER_THREADS", threads)
    with pytest.raises(ZeroDivisionError), meanwhile(lambda: 1 / 0):
        pass
    with pytest.warns(ModelWarning), collecting_warnings() as collected, meanwhile(lambda: warn("beside")):
        pass
    assert collected == ["beside"]


def test_a_quiet_task_does_not_silence_the_block(monkeypatch):
    monkeypatch.setenv("WINDTUNER_THREADS", "2")
    both = threading.Barrier(2, timeout=30)

    def task():
        with quietly():
            warn("unheard")
            both.wait()
            both.wait()

    with pytest.warns(ModelWarning) as heard, meanwhile(task):
        both.wait()
        warn("heard")
        both.wait()
    assert [str(each.message) for each in heard] == ["heard"]
