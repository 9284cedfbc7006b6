"""The `--out` folder of a command: nothing in it is overwritten unasked, and long work can be resumed."""

import base64
import hashlib
import io
import logging
import math
import os
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, cast

from tuner.case.case import Case
from tuner.display.result import Result, read_result, report
from tuner.results.record import Summary, write_result
from tuner.results.run_tables import add_site_tables
from windtuner_sim.common.errors import InputError, collected_warnings
from windtuner_sim.common.output import check_writable, refuse_overwrite
from windtuner_sim.common.schema import flattened
from windtuner_sim.files.text import opened
from windtuner_sim.files.turbine_file import turbine_text
from windtuner_sim.files.yaml_file import parse_yaml

OutPath = str | os.PathLike[str] | None

_SAVE_INTERVAL = 1.0  # [s] at most this much finished work is lost to a kill


def new_result(kind: str, case: Case) -> Result:
    """Return an empty, incomplete result that holds its inputs."""
    values = [value for _, value in flattened(case.to_dict())]
    names = [name for value in values for name in (value if isinstance(value, list) else [value])]
    paths = [Path(name) for name in names if isinstance(name, str) and Path(name).is_absolute()]
    files = {str(path): _sha256(path) for path in paths if path.is_file()}
    result: Result = Result(
        kind, case.to_yaml(), turbine_text(case.model.turbine), files=files, complete=False
    )
    add_site_tables(result, case)
    return result


def _sha256(path: Path) -> str:
    with opened(path) as stream:
        return hashlib.file_digest(cast(io.BufferedReader, stream), "sha256").hexdigest()


class Folder:
    """Where a result is kept as it grows. With no path, nothing is written."""

    def __init__(
        self,
        out: OutPath,
        result: Result,
        files: Iterable[str] = (),
        overwrite: bool = False,
        resume: bool | None = None,
    ) -> None:
        """Claim `out` for `result` and the other `files`. `resume` is None if the work cannot resume."""
        self.path = None if out is None else Path(out)
        self.previous: Result | None = None  # what an interrupted command left
        self._saved_at = -math.inf
        # These belong to the result that is about to be replaced.
        self._stale: list[Path] = []
        self._stale_plots: list[Path] = []
        if resume and (overwrite or self.path is None):
            raise InputError("--resume needs the --out of the earlier run, and does not go with --overwrite.")
        if self.path is None:
            return
        stored = self.path / "result.h5"
        others = [self.path / name for name in ("report.html", *files)]
        for path in (stored, *others, self.path / "figures" / "plot.png"):
            check_writable(path)
        if resume and stored.exists():
            self.previous = read_result(stored)
            _check_same_inputs(stored, self.previous, result)
            return
        refuse_overwrite([stored, *others], overwrite, "" if resume is None else "--resume or ")
        self.path.mkdir(parents=True, exist_ok=True)
        self._stale, self._stale_plots = others, _plots_of(self.path / "report.html")

    def save(self, result: Result) -> None:
        """Write result.h5."""
        if self.path:
            write_result(self.path / "result.h5", result)
        while self._stale_plots:
            self._stale_plots.pop().unlink(missing_ok=True)
        while self._stale and not result.complete:  # a complete result has its own files in their place
            self._stale.pop().unlink(missing_ok=True)
        self._saved_at = time.monotonic()

    def checkpoint(self, snapshot: Callable[[], Result]) -> None:
        """Save a snapshot, unless one has just been saved."""
        if self.path and time.monotonic() - self._saved_at >= _SAVE_INTERVAL:
            self.save(snapshot())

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
        summary: Any = result.summary
        summary["warnings"] = collected_warnings()
        result.complete = True
        self.save(result)
        if self.path:
            from tuner.display.contents import has_report

            if has_report(result):
                report(result, out=self.path, overwrite=True)
        return result


def _plots_of(report: Path) -> list[Path]:
    """Return the plots that were drawn with a report.

    It holds each one, so no file of the user's is taken.
    """
    page = report.read_bytes() if report.is_file() else b""
    plots = (path for path in report.with_name("figures").glob("*.png") if path.is_file())
    return [path for path in plots if (image := path.read_bytes()) and base64.b64encode(image) in page]


def _inputs(result: Result, path: Path) -> dict[str, Any]:
    """Return the case's keys with each file known by its content, so that a project may move."""

    def known(value: Any) -> Any:
        return (
            [known(item) for item in value]
            if isinstance(value, list)
            else result.files.get(str(value), value)
        )

    return {key: known(value) for key, value in flattened(parse_yaml(result.case, path))}


def _check_same_inputs(path: Path, previous: Result, result: Result) -> None:
    old, new = _inputs(previous, path), _inputs(result, path)
    differences = [
        name for name, digest in result.files.items() if previous.files.get(name, digest) != digest
    ]
    differences += [key for key in {**old, **new} if old.get(key) != new.get(key)]
    differences += [
        name
        for name in ("kind", "turbine", "package_version")
        if getattr(previous, name) != getattr(result, name)
    ]
    if differences:
        raise InputError(
            f"cannot resume {path}: it was made with another {', '.join(differences[:5])}. "
            "Repeat the same command, or start afresh with --overwrite."
        )
