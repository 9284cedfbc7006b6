"""The list of the files that were read, and the lock on a place that is being written."""

import hashlib
import subprocess
import sys

import pytest

from windtuner_sim.common.errors import InputError
from windtuner_sim.common.inputs import cached_while_unchanged, collecting_inputs
from windtuner_sim.common.output import one_command, reserve, write_text
from windtuner_sim.files.text import read_text


def test_a_cache_hides_neither_a_read_nor_an_edit(tmp_path):
    outer, inner, calls = tmp_path / "outer", tmp_path.resolve() / "inner", []
    outer.write_text("inner")

    @cached_while_unchanged(4)
    def read(path):
        calls.append(path)
        return read_text(path.with_name(read_text(path)))

    for text in ("one", "one", "two"):
        inner.write_text(text)
        with collecting_inputs() as files:
            assert read(outer) == text
        assert len(files) == 2 and files[str(inner)] == hashlib.sha256(text.encode()).hexdigest()
    assert len(calls) == 2


def test_a_command_replaces_no_file_that_it_has_read_under_any_name(tmp_path):
    (tmp_path / "sub").mkdir()
    (tmp_path / "a").write_text("input")
    with one_command(), pytest.raises(InputError, match="which is an input"):
        read_text(tmp_path / "sub" / ".." / "a")
        write_text(tmp_path / "a", "output")
    assert (tmp_path / "a").read_text() == "input"


@pytest.mark.parametrize("is_folder", [True, False])
def test_a_place_is_refused_while_another_has_it_and_free_once_that_is_killed(tmp_path, is_folder):
    program = (
        "import pathlib, sys; from windtuner_sim.common.output import *\n"
        f"with one_command(): reserve(pathlib.Path(sys.argv[1]), {is_folder}); print(flush=True); input()"
    )
    out, pipes = tmp_path / "out", {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", program, out], **pipes) as other:
        other.stdout.readline()
        with one_command(), pytest.raises(InputError, match="in use by another"):
            reserve(out, is_folder)
        other.kill()
        other.wait()
    with one_command():
        reserve(out, is_folder)
    assert [path for path in tmp_path.rglob("*") if path.is_file()] == []
