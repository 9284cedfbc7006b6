"""A keyword file with some values changed, and the rest of its text as it was."""

import math
import os
from collections.abc import Iterable, Mapping
from itertools import takewhile
from typing import Any

import numpy as np

from windtuner_sim.common.errors import InputError
from windtuner_sim.files.deck.keywords import KeywordFile, is_number, split_line
from windtuner_sim.files.text import read_text, to_float


def edited(file: KeywordFile, changes: Mapping[str, Any]) -> bytes:
    """Return the file in UTF-8, with the keys of `changes` set. A key that it lacks is an InputError.

    - A number, flag, text or path replaces the key's value, and a list of them its array.
    - A list of rows, under the key that counts a table's rows, replaces the table and the count.
    - A list of names under `OutList` replaces the first list of output channels.
    """
    lines = [f"{line}\n" for line in read_text(file.path).removesuffix("\n").split("\n")]
    for key, value in changes.items():
        if key.lower() == "outlist":
            if not file.channel_lists:
                raise InputError(f"{file.path}: no OutList that closes with END. Add one.")
            channels = file.channel_lists[0]
            lines[channels.start - 1] += "".join(f"{_word(name)}\n" for name in value)
            lines[channels.start : channels.stop] = [""] * len(channels)
            continue
        index = file.index(key)
        if np.ndim(value) == 2:
            first, *others = _table(file, key)
            lines[first] = "".join(f"{_words(row)}\n" for row in value)
            for other in others:
                lines[other] = ""
            value = len(value)
        lines[index] = _with_values(lines[index], _words(value if np.ndim(value) else [value]))
    return "".join(lines).encode()


def table_rows(file: KeywordFile, count_key: str) -> list[list[float]]:
    """Return the numbers of the table whose rows this key counts."""
    rows = (takewhile(is_number, file.lines[index].values) for index in _table(file, count_key))
    return [[to_float(word) for word in row] for row in rows]


def _table(file: KeywordFile, count_key: str) -> list[int]:
    for index in range(file.index(count_key) + 1, len(file.lines)):
        line = file.lines[index]
        if len(line.values) > 1 and is_number(line.values[0]):
            return file.row_indices(count_key, index)
    file.refuse(count_key, "but no table follows it")


def _with_values(text: str, values: str) -> str:
    """A shorter value is padded, so that the key stays in its column."""
    start, end = split_line(text).span
    return text[:start] + values.ljust(end - start) + text[end:]


def _words(values: Iterable[Any]) -> str:
    words = " ".join(map(_word, values))
    if not words:
        raise ValueError("a key needs at least one value")
    return words


def _word(value: Any) -> str:
    if isinstance(value, str | os.PathLike):
        return f'"{os.fspath(value)}"'
    if isinstance(value, bool | int | np.bool_ | np.integer):
        return str(value)
    if not math.isfinite(value):
        raise ValueError(f"cannot write {value} to an input file")
    return repr(float(value))
