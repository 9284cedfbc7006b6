"""Output that cannot be written: its true cause, both before the work and in writing."""

import errno
import os
import sys
from contextlib import nullcontext
from pathlib import Path

import pytest
from support import link

from windtuner_sim.common.errors import InputError
from windtuner_sim.common.output import refuse_overwrite, write_text

both_ways = pytest.mark.parametrize(
    "attempt", [lambda path: refuse_overwrite([path], True), lambda path: write_text(path, "x")]
)


@both_ways
@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("file/result.h5", "file is a file, where a folder has to go"),
        ("file/deeper/result.h5", "file is a file, where a folder has to go"),
        ("link/result.h5", "link is a broken link"),
        ("folder.csv", "it is a folder, where a file has to go"),
        (f"{'n' * 300}.csv", "name is too long"),
        (f"new/{'n' * 300}/result.h5", "name is too long"),
        ("a\0b.csv", "not a file name"),
    ],
    ids=range(7),
)
def test_something_in_the_way(tmp_path, attempt, name, message):
    if sys.platform == "win32" and "long" in message:
        pytest.skip("Windows reports a name that is too long as one that is missing")
    (tmp_path / "file").write_text("mine")
    (tmp_path / "folder.csv").mkdir()
    if name.startswith("link"):
        link(tmp_path / "link", tmp_path / "gone")
    with pytest.raises(InputError, match=message) as caught:
        attempt(tmp_path / name)
    assert "space" not in str(caught.value) and not list(tmp_path.rglob(".*"))


@both_ways
@pytest.mark.parametrize(
    ("code", "message"),
    [
        (errno.EACCES, "no permission"),
        (errno.EROFS, "read-only"),
        (errno.ENOSPC, "disk is full. Free some space"),
        (errno.EDQUOT, "quota"),
        (errno.EIO, os.strerror(errno.EIO)),
    ],
)
def test_a_disk_that_refuses(tmp_path, monkeypatch, attempt, code, message):
    def refuse(*_, **__):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(Path, "open", refuse)
    with pytest.raises(InputError, match=message):
        attempt(tmp_path / "result.h5")


@pytest.mark.parametrize("refusals", [2, 99])
def test_a_file_that_windows_holds_open_is_waited_for_and_then_named(tmp_path, monkeypatch, refusals):
    path, replace, left = tmp_path / "run.csv", Path.replace, iter(range(refusals))
    path.write_text("old")

    def as_on_windows(partial, target):
        if next(left, None) is None:
            return replace(partial, target)
        error = PermissionError(errno.EACCES, "Access is denied")
        error.winerror = 5
        raise error

    monkeypatch.setattr(Path, "replace", as_on_windows)
    with pytest.raises(InputError, match="another program has it open") if refusals > 2 else nullcontext():
        write_text(path, "new")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old" if refusals > 2 else "new"]


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "run.csv")
    with pytest.raises(InputError, match="pipe"):
        refuse_overwrite([tmp_path / "run.csv"], True)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows may limit a whole path to 260 characters")
def test_the_check_leaves_nothing_and_the_longest_name_can_be_written(tmp_path):
    path = tmp_path / "new" / f"{'n' * 251}.csv"
    refuse_overwrite([path], False)
    assert not list(tmp_path.iterdir())
    write_text(path, "x")
    assert path.read_text() == "x"
