"""A damaged result, case or turbine file gives the same answer, a warning or a refusal."""

import random
import shutil

import numpy as np
import pytest
from support import FIXTURES

import tuner
from tuner.results.record import write_result
from windtuner_sim.files.series import TimeSeries, read_series, write_series

BLOCK = 4096


def blanked_and_cut(content):
    """Yield the file with each block zeroed in turn, and cut at each block and just short of its end."""
    for start in range(0, len(content), BLOCK):
        block = content[start : start + BLOCK]
        if any(block):
            yield content[:start] + bytes(len(block)) + content[start + BLOCK :]
        yield content[:start]
    yield from (content[:-count] for count in (1, 73))


@pytest.mark.parametrize("read", [tuner.read_result, tuner.load_case])
def test_a_result_with_a_block_zeroed_a_bit_flipped_or_its_end_cut_is_refused(tmp_path, read):
    path, chance = tmp_path / "result.h5", random.Random(1)
    write_result(path, tuner.read_result(FIXTURES / "result-v1.h5"))
    whole = path.read_bytes()
    read(path)
    flips = [*chance.sample(range(len(whole)), 20), len(whole) - 1, len(whole) - 70]
    flipped = (whole[:at] + bytes([whole[at] ^ 4]) + whole[at + 1 :] for at in flips)
    for damaged in (*blanked_and_cut(whole), *flipped):
        path.write_bytes(damaged)
        with pytest.raises(tuner.InputError, match=r"result\.h5 is damaged"):
            read(path)


def test_a_time_series_with_a_block_zeroed_or_its_end_cut_is_the_same_or_refused(tmp_path):
    path, values = tmp_path / "run.h5", np.random.default_rng(1).normal(size=(30, 100))
    channels = {f"C{index}": row for index, row in enumerate(values)}
    write_series(path, TimeSeries(np.arange(100.0), channels, dict.fromkeys(channels, "kN")))
    for damaged in list(blanked_and_cut(path.read_bytes())):
        path.write_bytes(damaged)
        try:
            assert np.array_equal([read_series(path)[name] for name in channels], values)
        except tuner.InputError as error:
            assert "run.h5" in str(error)


def test_the_stored_result_of_version_2_runs_on_its_own_copies(tmp_path):
    path = shutil.copy(FIXTURES / "result-v2.h5", tmp_path)
    result = tuner.read_result(path)
    case = tuner.load_case(path)
    assert case.model.turbine.name == "small" and case.controller.parameters() == result["parameters"]
