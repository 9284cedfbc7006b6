"""Of a file that is far longer than the run, only the start is read, so that memory goes to what is used."""

import math
import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from windtuner_sim.files.text import LARGEST_RECORD, MEGABYTE, decoded, opened, read_text

_FIRST_LINES, _LAST_LINES = MEGABYTE // 4, 4096  # [bytes]
_SHORTEST_BOX = 1200.0  # [s] that is kept; the statistics of a shorter stretch scatter too much
_WRAP = 60.0  # [s] of a periodic box's end, which what is downwind of the tower meets first


def time_to_keep(duration: float | None) -> float:
    """Return how much of a record a run of `duration` needs, with some to tell what follows it [s]."""
    return math.inf if duration is None else 2 * duration


class TextStart(NamedTuple):
    """The first lines of a text file."""

    text: str
    last_lines: str | None  # of the file; None if `text` is all of it


def growing_starts(path: Path, duration: float | None) -> Iterator[TextStart]:
    """Yield a file's first lines, then twice as many, and at last the whole file."""
    size = _FIRST_LINES
    with opened(path) as stream:
        while duration is not None and 2 * size < min(os.fstat(stream.fileno()).st_size, LARGEST_RECORD):
            stream.seek(0)
            start = stream.read(size)
            stream.seek(-_LAST_LINES, os.SEEK_END)
            end = decoded(start[:4] + stream.read(), path)  # with the mark of its encoding
            yield TextStart(decoded(start, path).rpartition("\n")[0], end.partition("\n")[2])
            size *= 2
    yield TextStart(read_text(path, LARGEST_RECORD), None)


def steps_to_keep(steps: int, time_step: float, periodic: bool, duration: float | None) -> list[range]:
    """Return the stretches of a box's time steps that a run of `duration` [s] needs."""
    first, last = max(time_to_keep(duration), _SHORTEST_BOX) / time_step + 2, periodic * _WRAP / time_step
    if first + last >= steps:
        return [range(steps)]
    return [range(int(first)), range(steps - math.ceil(last), steps)]


def read_steps(stream: BinaryIO, dtype: str, width: int, stretches: Sequence[range]) -> NDArray[Any]:
    """Return [step, value] of the stretches, where the stream stands at step 0 and is known to hold them."""
    start, values = stream.tell(), np.empty((sum(map(len, stretches)), width), dtype)
    parts = np.split(values, np.cumsum([len(stretch) for stretch in stretches[:-1]], dtype=int))
    for stretch, part in zip(stretches, parts, strict=True):
        stream.seek(start + stretch.start * values[0].nbytes)
        stream.readinto(part)  # type: ignore[attr-defined]
    stream.seek(start)
    return values
