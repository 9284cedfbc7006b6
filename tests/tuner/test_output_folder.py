"""How often a long command saves its work."""

import pytest
from support import PLAIN

import tuner
from tuner import output_folder
from windtuner_sim.common.output import one_command


@pytest.mark.parametrize(("seconds_to_save", "interval"), [(0.001, 1.0), (0.05, 5.0)])
def test_checkpoints_come_each_second_unless_they_would_take_over_a_hundredth_of_the_time(
    tmp_path, monkeypatch, seconds_to_save, interval
):
    now, saved_at = 0.0, []
    monkeypatch.setattr(output_folder, "time", type("Clock", (), {"monotonic": lambda: now}))

    def snapshot():
        nonlocal now
        saved_at.append(now)
        now += seconds_to_save
        return result

    with one_command():
        result = output_folder.new_result("sweep", tuner.load_case(PLAIN))
        folder = output_folder.Folder(tmp_path, result)
        while len(saved_at) < 3:
            folder.checkpoint(snapshot)
            now += 0.01
    assert saved_at == pytest.approx([0, interval, 2 * interval], rel=0.03)
    assert not tuner.read_result(tmp_path).complete
