"""A parameter file such as ROSCO's DISCON.IN: read by name, and edited with every other byte kept.

An entry is a line `VALUES ! Name - remark`, or `Name = VALUES ! remark`. Its first `!` or its `=` may be
left out. HAWC2's `constant 5 VALUE` is the entry `constant_5`.
"""

import functools
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from windtuner_sim.files.text import to_float

_VALUE = r"""(?:"[^"]*"|'[^']*'|[-+]?\.?\d[\d.]*+(?:[eEdD][-+]?\d+)?(?![^\s,!#;]))"""
_VALUES = rf"(?P<values>{_VALUE}(?:[ \t,]+{_VALUE})*+)"
_NAME = r"(?P<name>constant[ \t]+\d+(?=[ \t]+[-+.\d])|[A-Za-z]\w*(?:\.\w+)*)"
_LAYOUTS = [
    re.compile(rf"[ \t]*{_VALUES}[ \t,]*[!#;]?[ \t]*{_NAME}", re.ASCII),
    re.compile(rf"[ \t]*{_NAME}(?:[ \t]*[=:]|[ \t])[ \t]*{_VALUES}[ \t,]*(?:[!#;]|$)", re.ASCII),
]
BYTE_ORDER_MARK = "\xef\xbb\xbf"  # of UTF-8, with one character for each byte


class Entry(NamedTuple):
    """A named line: numbers, or one quoted text."""

    name: str  # as the file spells it, but with _ for a dot
    numbers: tuple[float, ...]
    text: str | None
    spans: tuple[tuple[int, int], ...]  # where each value stands in the file
    line: int  # counted from 1


def _entry(number: int, offset: int, line: str) -> Entry | None:
    start = len(BYTE_ORDER_MARK) * line.startswith(BYTE_ORDER_MARK)
    match = next(filter(None, (layout.match(line, start) for layout in _LAYOUTS)), None)
    if not match:
        return None
    name = re.sub(r"\W+", "_", match["name"])
    words = list(re.compile(_VALUE, re.ASCII).finditer(line, *match.span("values")))
    spans = tuple((offset + word.start(), offset + word.end()) for word in words)
    if len(words) == 1 and words[0][0][0] in "\"'":
        return Entry(
            name, (), words[0][0][1:-1].encode("latin-1").decode(errors="surrogateescape"), spans, number
        )
    try:
        return Entry(name, tuple(to_float(word[0]) for word in words), None, spans, number)
    except ValueError:
        return None


def numbered_lines(content: bytes) -> Iterator[tuple[int, int, str]]:
    """Yield each line's number, its place in the file, and its text with one character for each byte."""
    lines = re.finditer(r"([^\r\n]*)(?:\r*\n|\r|$)", content.decode("latin-1"))
    return ((number, line.start(), line[1]) for number, line in enumerate(lines, start=1))


def all_entries(content: bytes) -> list[Entry]:
    """Return the entries in the file's order."""
    return [entry for line in numbered_lines(content) if (entry := _entry(*line))]


@functools.lru_cache(maxsize=64)
def entries(content: bytes) -> dict[str, Entry]:
    """Return the entries by their names in lower case. Of two with one name the last counts, as in ROSCO."""
    return {entry.name.lower(): entry for entry in all_entries(content)}


def _spelled(number: float, like: str) -> str:
    """Return seven digits, as many as the interface's single precision holds; a whole number stays whole."""
    word = f"{number + 0.0:.7g}"
    return word + ".0" if word.lstrip("-").isdigit() and not like.lstrip("+-").isdigit() else word


def edited(content: bytes, values: Mapping[str, Sequence[float] | str]) -> bytes:
    """Return the file with new values for some entries. Columns stay aligned where there is room.

    A number that does not change keeps its spelling. A table may get longer or shorter.
    """
    text, changes = content.decode("latin-1"), []
    for name, new in values.items():
        entry = entries(content)[name.lower()]
        first, last = entry.spans[0][0], entry.spans[-1][1]
        if isinstance(new, str):
            changes.append((first + 1, last - 1, new.encode(errors="surrogateescape").decode("latin-1")))
        elif len(new) != len(entry.numbers):
            like = text[slice(*entry.spans[0])]
            changes.append((first, last, " ".join(_spelled(number, like) for number in new)))
        else:
            for (start, end), old, number in zip(entry.spans, entry.numbers, new, strict=True):
                if not math.isclose(old, number, rel_tol=1e-12):
                    changes.append((start, end, _spelled(number, text[start:end])))
    for start, end, word in sorted(changes, reverse=True):
        spaces = len(text[end : end + 40]) - len(text[end : end + 40].lstrip(" "))
        padding = " " * max(end + spaces - start - len(word), 1) if spaces else ""
        text = text[:start] + word + padding + text[end + spaces :]
    return text.encode("latin-1")
