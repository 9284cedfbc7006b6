"""A damaged result, case or turbine file gives the same answer, a warning or a refusal."""

import random
import re
import shutil
import warnings
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from support import FIXTURES, PLAIN

import tuner
from tuner.case.stored import tuning_text
from tuner.results.record import write_result
from windtuner_sim.files.series import TimeSeries, read_series, write_series
from windtuner_sim.files.turbine_file import read_turbine

BLOCK = 4096
NUMBER = r"(?<![\w.-])-?\d+\.?\d*(?:e[-+]?\d+)?(?![\w.])"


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


def test_a_result_of_version_1_with_a_block_zeroed_is_refused(tmp_path):
    """It has no checksum, but this one's numbers are too few to fill a block."""
    for damaged in list(blanked_and_cut((FIXTURES / "result-v1.h5").read_bytes())):
        (tmp_path / "result.h5").write_bytes(damaged)
        with pytest.raises(tuner.InputError, match="is damaged"):
            tuner.read_result(tmp_path)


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
    assert Path(case.wind.intensity).read_text() == "wind_speed,intensity\n4,0.2\n25,0.1\n"


def slips(text):
    """Return, for each kind of damage, every text that it makes."""
    lines = [line.partition("  #")[0] + "\n" for line in text.splitlines()]

    def each(pattern, new):
        for at, line in enumerate(lines):
            for found in re.finditer(pattern, "" if line.startswith("#") else line):
                changed = line[: found.start()] + new(found) + line[found.end() :]
                yield "".join([*lines[:at], changed, *lines[at + 1 :]])

    return {
        "cut": (text[:at] for at in range(len(text))),
        "indented": each(r"^(?=.)", lambda _: "  "),
        "outdented": each(r"^  ", lambda _: ""),
        "comma": each(r"(?<=\d)\.(?=\d)", lambda _: ","),
        "thousand": each(NUMBER, lambda number: f"{1000 * float(number[0]):g}"),
        "shifted": each(rf"{NUMBER}, (?=[-\d])", lambda _: ""),
    }


def silent_changes(path, text, read, left_out=(), count=12):
    """Return the changed line of each damaged file, of a seeded sample, that reads otherwise in silence."""

    def outcome(content):
        path.write_text(content)
        with warnings.catch_warnings(record=True, action="always") as caught:
            return read(path), {str(each.message) for each in caught}

    (sound, usual), chance, silent = outcome(text), random.Random(1), []
    for kind, texts in slips(text).items():
        every = [] if kind in left_out else list(texts)
        for damaged in chance.sample(every, min(count, len(every))):
            with suppress(tuner.InputError):
                found, said = outcome(damaged)
                if found != sound and said <= usual:
                    silent.append((kind, set(damaged.splitlines()) - set(text.splitlines())))
    return silent


def test_a_damaged_turbine_file_is_the_same_or_named(tmp_path):
    """A filter or an actuator of 1000 Hz is how one asks for no lag, so the file goes without them."""
    text = re.sub(r"frequency: 1, |demand_filter: 5, ", "", (FIXTURES / "turbine-v2.yaml").read_text())
    assert silent_changes(tmp_path / "small.yaml", text, read_turbine) == []


def test_a_damaged_case_is_the_same_or_named(tmp_path):
    """A list of wind speeds that lacks one is a sound list, so a case has no column that could shift."""
    keys = tuner.load_case(PLAIN, {"wind.speeds": [7.5, 11.4, 18.2]}).to_dict()
    del keys["wind"]["first_seed"]  # any is as good as another
    text = tuning_text("Tuned.", {name: keys[name] for name in ("turbine", "controller", "site", "wind")}, {})
    read = lambda path: tuner.load_case(path).to_dict()  # noqa: E731
    assert silent_changes(tmp_path / "case.yaml", text, read, left_out=["shifted"]) == []


def test_a_decimal_comma_in_a_list_is_named_and_a_list_without_spaces_is_not(tmp_path):
    (tmp_path / "case.yaml").write_text("turbine: nrel5mw\nwind: {speeds: [9,11,14]}  # or [9, 11,4]\n")
    with warnings.catch_warnings(action="error"):
        tuner.load_case(tmp_path / "case.yaml")
    (tmp_path / "case.yaml").write_text("turbine: nrel5mw\nwind: {speeds: [9, 11,4, 14]}\n")
    with pytest.warns(tuner.ModelWarning, match="line 2: 11,4 is read as two numbers"):
        tuner.load_case(tmp_path / "case.yaml")
