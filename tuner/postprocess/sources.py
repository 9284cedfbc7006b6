"""The time series that the arguments of `loads` name."""

import glob
import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from windtuner_sim.common.errors import warn
from windtuner_sim.common.inputs import PathLike
from windtuner_sim.common.series import TimeSeries
from windtuner_sim.files.hawc2 import sel_file
from windtuner_sim.files.series import read_series
from windtuner_sim.files.text import resolve

Source = PathLike | TimeSeries


def _paths(item: PathLike) -> list[Path]:
    """Patterns are expanded here, since Windows shells do not."""
    path = resolve(Path(), item)
    matches = [] if os.path.exists(path) else sorted(glob.glob(str(path)))  # noqa: PTH110, PTH207
    return [Path(name) for name in matches] or [path]


def each_series(files: Source | Iterable[Source]) -> Iterator[tuple[str, TimeSeries]]:
    """Yield each run's name and its series. The two files of a HAWC2 result are one run."""
    seen: dict[Path, Path] = {}
    for number, item in enumerate([files] if isinstance(files, str | os.PathLike | TimeSeries) else files, 1):
        if isinstance(item, TimeSeries):
            yield f"series {number}", item
            continue
        for path in _paths(item):
            sel = sel_file(path)
            run = (sel or (path.with_suffix(".out") if path.suffix == ".outb" else path)).absolute()
            if sel and run in seen and seen[run].suffix != path.suffix:
                continue
            if run in seen:
                warn(f"{seen[run]} and {path} are the same run, which counts twice. Name one of them.")
            seen[run] = path
            yield str(path), read_series(path)
