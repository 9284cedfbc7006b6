"""The `--out` folder of a command: nothing in it is overwritten unasked, and long work can be resumed."""

import logging
import math
import time
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from tuner.case.case import Case
from tuner.case.stored import have_changed
from tuner.case.written import with_paths
from tuner.display.result import Result, read_result, report
from tuner.results.earlier import EarlierFiles
from tuner.results.inputs import copies_of, rested_on
from tuner.results.record import Summary, write_result
from tuner.results.run_tables import add_site_tables
from windtuner_sim.common.errors import InputError, collected_warnings, first_few, warn
from windtuner_sim.common.inputs import PathLike, absolute, changed_files, file_digest
from windtuner_sim.common.output import check_writable, refuse_overwrite, reserve
from windtuner_sim.common.schema import flattened
from windtuner_sim.files.turbine_file import turbine_text
from windtuner_sim.files.yaml_file import parse_yaml

_SAVE_INTERVAL = 1.0  # [s] about this much finished work is lost to a kill
_SAVING_SHARE = 0.01  # of the time, at most. A large result is saved less often


def new_result(kind: str, case: Case) -> Result:
    """Return an empty, incomplete result that holds its inputs: all that the command has read so far."""
    files, turbine = rested_on(case), turbine_text(case.model.turbine)
    result: Result = Result(kind, case.to_yaml(), turbine, files=files, complete=False)
    result.copies = copies_of(case, files)
    add_site_tables(result, case)
    return result


class Folder:
    """Where a result is kept as it grows, within `one_command`. With no path, nothing is written."""

    def __init__(
        self,
        out: PathLike | None,
        result: Result,
        files: Iterable[str] = (),
        overwrite: bool = False,
        resume: bool | None = None,
        renewed: Collection[str] = (),
    ) -> None:
        """Claim `out` for `result` and the other `files`. `resume` is None if the work cannot resume.

        Those `renewed` are inputs too. They stay until the end, when the command keeps a copy of them.
        """
        self.path = None if out is None else Path(out)
        self.previous: Result | None = None  # what an interrupted command left
        self._saved_at, self._interval, self._names = -math.inf, _SAVE_INTERVAL, list(files)
        if resume and (overwrite or self.path is None):
            raise InputError("--resume needs the --out of the earlier run, and does not go with --overwrite.")
        if self.path is None:
            result.copies = {}  # a loop that keeps its results would otherwise fill the memory
            return
        stored, *others = (self.path / name for name in ("result.h5", "report.html", *self._names))
        new = [path for path in (stored, *others) if path not in [self.path / name for name in renewed]]
        for path in (*new, self.path / "figures" / "plot.png"):
            check_writable(path)
        reserve(self.path, is_folder=True)
        if resume and stored.exists():
            self.previous = read_result(stored)
            _check_same_inputs(stored, self.previous, result)
        else:
            refuse_overwrite(new, overwrite, "" if resume is None else "--resume or ")
        self._earlier = EarlierFiles(self.path, result.kind, [stored, *others])

    def save(self, result: Result) -> None:
        """Write result.h5, and only then remove the files of the result that it replaces."""
        if self.path:
            stored = self.path / "result.h5"
            own = {name: self.path / name for name in self._names if result.complete}
            digests = {name: file_digest(str(path)) or "" for name, path in own.items()}
            result.outputs = self._earlier.inputs | digests
            write_result(stored, result if result.complete else replace(result, copies={}))
            self._earlier.remove(but=[stored, *own.values()])
        self._saved_at = time.monotonic()

    def checkpoint(self, snapshot: Callable[[], Result]) -> None:
        """Save a snapshot, unless one has just been saved."""
        if self.path and (now := time.monotonic()) - self._saved_at >= self._interval:
            self.save(snapshot())
            self._interval = max(_SAVE_INTERVAL, (self._saved_at - now) / _SAVING_SHARE)

    @contextmanager
    def saving(self, snapshot: Callable[[], Result]) -> Iterator[None]:
        """Save a snapshot if the work is interrupted."""
        try:
            yield
        except KeyboardInterrupt:
            if self.path:
                self.save(snapshot())
                logging.getLogger("windtuner").info("Interrupted. The same command with --resume carries on.")
            raise

    def finish(self, result: Result[Summary]) -> Result[Summary]:
        """Mark the result complete, with the command's warnings, and write it and its report."""
        if changed := changed_files(result.files):
            warn(
                f"{have_changed(changed)} since the case was loaded. The result is that of the earlier "
                "contents, or for a library, wind or waves of a mixture. Repeat the command."
            )
        summary: Any = result.summary
        summary["warnings"] = collected_warnings()
        result.complete = True
        self.save(result)
        if self.path:
            from tuner.display.contents import has_report

            if has_report(result):
                report(result, out=self.path, overwrite=True)
        return result


def _keys(result: Result, path: Path) -> dict[str, Any]:
    """Return the case's keys with each file known by its content, so that a project may move."""

    def known(_: str, names: list[str]) -> list[str]:
        return [result.files.get(absolute(Path(name)), Path(name).name) for name in names]

    return dict(flattened(with_paths(parse_yaml(result.case, path), known)))


def _other_files(previous: Result, result: Result) -> list[str]:
    """Return the files that have other contents now, or that only one of the two has read."""
    old, new = previous.files, result.files
    changed = [name for name in new if old.get(name, new[name]) != new[name] or new[name] not in old.values()]
    return changed or [name for name in old if old[name] not in new.values()]


def _check_same_inputs(path: Path, previous: Result, result: Result) -> None:
    old, new = _keys(previous, path), _keys(result, path)
    differences = _other_files(previous, result) or [
        *(key for key in {**old, **new} if old.get(key) != new.get(key)),
        *(
            name
            for name in ("kind", "turbine", "package_version")
            if getattr(previous, name) != getattr(result, name)
        ),
    ]
    if differences:
        raise InputError(
            f"cannot resume {path}: it was made with another {first_few(differences, 5)}. "
            "Repeat the same command on the same files, or start afresh with --overwrite."
        )
