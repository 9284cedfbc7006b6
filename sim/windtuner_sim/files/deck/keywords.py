"""One input file of OpenFAST or ROSCO: lines of `values key - description`, and tables.

Keys match in any letter case, and `BldFile(1)` is `BldFile1`.
"""

import copy
import difflib
import itertools
import math
import re
import statistics
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple, NoReturn

from windtuner_sim.common.errors import InputError, warn
from windtuner_sim.files.deck.includes import read_lines
from windtuner_sim.files.deck.positions import key_between, plain
from windtuner_sim.files.text import resolve, to_float

_MOST_WORDS = 5000  # on a line
_MOST_PARTS = 1000
_WORD = re.compile(r"""@?"[^"]*"|@?'[^']*'|!|[^\s,;!]+""")
_KEY = re.compile(r"[A-Za-z]\w*(?:\(\d+\))?", re.ASCII)
_COMMENT = re.compile(r"[!#%]|--|==")
_DECIMAL_COMMA = re.compile(r"(?<![\w.,])[-+]?\d+,\d+(?:[eEdD][-+]?\d+)?(?![\w.,])")
# Numbers apart by spaces, other than one number with its thousands set apart.
_OLD_VALUES = re.compile(r"[^\s,;]+(?:\s+(?!\d{3}(?:\.\d*)?(?!\S))[^\s,;]+)+")
_FLAGS = {"t": True, "true": True, "f": False, "false": False}


class Line(NamedTuple):
    """The words before a line's key, and the key. A row of a table has none, and a comment has neither."""

    values: tuple[str, ...] = ()
    key: str = ""
    span: tuple[int, int] = (0, 0)  # of the values, in the line's text


def is_number(word: str) -> bool:
    with suppress(ValueError):
        to_float(word)
        return True
    return False


def as_number(word: str) -> float | None:
    """Return the number that a word spells, 1 or 0 for a flag, and None for any other."""
    if is_number(word):
        return to_float(word)
    flag = _FLAGS.get(word.lower().strip("."))
    return None if flag is None else float(flag)


def split_line(text: str) -> Line:
    words: list[re.Match[str]] = []
    key, remark = "", False
    for match in _WORD.finditer(text):
        word = match[0]
        if len(words) >= _MOST_WORDS or (not words and _COMMENT.match(word)):
            break
        if word == "!" and not remark:  # ROSCO's keys follow one
            remark = True
        elif not remark and (not words or is_number(word) or word[0] in "\"'" or word.lower() in _FLAGS):
            words.append(match)
        else:
            key = found[0] if (found := _KEY.match(word)) else ""
            break
    if not words:
        return Line()
    return Line(tuple(word[0] for word in words), key, (words[0].start(), words[-1].end()))


def _unquoted(word: str) -> str:
    return word.removeprefix("@").strip("\"'").strip()


class KeywordFile:
    """The values of one file, by key. Every error names the file, the line and the key.

    With `includes`, a line `@name` stands for that file's lines, here and in the files that this one opens.
    Such a file cannot be edited, as its lines are no longer those on disk.
    """

    def __init__(self, path: Path, includes: bool = False) -> None:
        self.path, self._includes = path, includes
        self._sources = read_lines(path, includes)
        self._texts = [source.text for source in self._sources]
        self.lines = [split_line(text) for text in self._texts]
        self.channel_lists: list[range] = []  # the lines between each OutList and its END
        self._places: dict[str, list[int]] = {}
        written = (index for index, text in enumerate(self._texts) if text.strip())
        has_banner = self._texts[next(written, 0)].lstrip().startswith(("--", "=="))
        self._title = next(written, None) if has_banner else None  # free text follows OpenFAST's banner
        heading = None
        for index, line in enumerate(self.lines):
            first = _unquoted(line.values[0]).lower() if line.values else ""
            if heading is not None and first.startswith("end"):
                self.channel_lists.append(range(heading + 1, index))
                heading = None
            elif first.startswith("outlist"):
                heading = index
            elif heading is None and line.key and index != self._title:
                self._places.setdefault(plain(line.key), []).append(index)
        self.relabelled = list(self._read_by_position())  # a sentence on each

    def _read_by_position(self) -> Iterator[str]:
        """Give each line whose label repeats another's the key that is missing at its place."""
        if all(len(places) == 1 for places in self._places.values()):
            return
        keyed = list(self._settings())
        for before, index, after in zip([None, *keyed], keyed, [*keyed[1:], None], strict=False):
            label = self.lines[index].key
            if len(self._places[plain(label)]) == 1:
                continue
            first, last = ("" if i is None else self.lines[i].key for i in (before, after))
            if key := key_between(first, last, self._places):
                self._places[plain(label)].remove(index)
                self._places[plain(key)] = [index]
                self.lines[index] = self.lines[index]._replace(key=key)
                yield (
                    f"{self.place(index)} repeats the label {label}. It is read as {key}, since OpenFAST "
                    "goes by position. Correct the label."
                )

    def __contains__(self, key: str) -> bool:
        return plain(key) in self._places

    def entries(self) -> Iterator[tuple[str, str, str]]:
        """Yield the key as spelt, the first value and the place of each line that sets a key."""
        for index in self._settings():
            yield self.lines[index].key, _unquoted(self.lines[index].values[0]), self.place(index)

    def _settings(self) -> Iterator[int]:
        """Yield the lines that set a key. A table's heading, a row with a remark and free text set none."""
        for index in sorted(index for places in self._places.values() for index in places):
            values, _, (_, end) = self.lines[index]
            before, after = _KEY.split(self._texts[index][end:], maxsplit=1)
            first, is_single = values[0], len(values) == 1
            is_setting = is_single and (as_number(first) is not None or _unquoted(first).lower() == "default")
            mark = r"(\(\w*\))?\s*" + ("[-!]" if is_single else "-")
            is_described = re.match(mark, after) or (first[0] in "\"'" and not after.strip())
            if is_setting or (is_described and "!" not in before):
                yield index

    def words(self, index: int) -> tuple[str, ...]:
        """Return every word of a line, up to a remark."""
        return tuple(_WORD.findall(self._texts[index].partition("!")[0])[:_MOST_WORDS])

    def refuse_decimal_comma(self, index: int) -> None:
        """Refuse a row that has a comma within a number, though spaces part its other cells."""
        text = self._texts[index].partition("!")[0]
        if (comma := _DECIMAL_COMMA.search(text)) and re.search(r"[^\s,][\s;]+[-+.\d]", text):
            self._fail(
                index,
                f"{comma[0]} has a decimal comma, but OpenFAST parts cells at commas. "
                f"Write {comma[0].replace(',', '.')}",
            )

    def place(self, index: int) -> str:
        """Return the file and the number of a line, for a message."""
        return self._sources[index].place

    def parts(self, last_key: str) -> list["KeywordFile"]:
        """Return the file cut after each line of a key that repeats, such as an airfoil's NumAlf."""
        self.index(last_key, repeats=True)
        ends, parts = self._places[plain(last_key)][:_MOST_PARTS], []
        for start, end in itertools.pairwise([-1, *ends]):
            part = copy.copy(self)
            part._places = {}
            for index in range(start + 1, end + 1):
                if key := plain(self.lines[index].key):
                    part._places.setdefault(key, []).append(index)
            parts.append(part)
        return parts

    def index(self, key: str, repeats: bool = False) -> int:
        """Return the index of the key's line: the first one if it `repeats`, and otherwise the only one."""
        places = self._places.get(plain(key))
        if not places:
            near = difflib.get_close_matches(plain(key), self._places, n=1, cutoff=0.8)
            hint = ""
            if near:
                index = self._places[near[0]][0]
                spelt, number = self.lines[index].key, self._sources[index].number
                hint = f", or check the spelling of '{spelt}' on line {number}"
            raise InputError(f"{self.path}: {key} is missing. Add a line of its value, then {key}{hint}.")
        if len(places) > 1 and not repeats:
            first = self._sources[places[0]].number
            self._fail(places[1], f"duplicate key {key}, first given on line {first}. Keep one")
        return places[0]

    def _fail(self, index: int, problem: str) -> NoReturn:
        raise InputError(f"{self._sources[index].place}: {problem}.")

    def refuse(self, key: str, reason: str) -> NoReturn:
        """Raise an InputError that reads on from "KEY is VALUE, "."""
        index = self.index(key, repeats=True)
        written = self._texts[index][slice(*self.lines[index].span)]
        self._fail(index, f"{key} is {written[:60]}, {reason}")

    def text(self, key: str, repeats: bool = False) -> str:
        """Return the key's one value, without quotes."""
        values, _, span = self.lines[index := self.index(key, repeats)]
        written = self._texts[index][slice(*span)]
        if self._includes and _OLD_VALUES.fullmatch(written) and all(map(is_number, values)):
            warn(
                f"{self.place(index)}: {key} is {written[:60]}. As in OpenFAST, only the first number counts."
            )
        elif len(values) > 1:
            self.refuse(key, "expected one value. Write numbers with a decimal point, and paths in quotes")
        return _unquoted(values[0])

    def _is_default(self, key: str) -> bool:
        return key not in self or _unquoted(self.lines[self.index(key)].values[0]).lower() == "default"

    def _finite(self, key: str, word: str) -> float:
        if not is_number(word) or not math.isfinite(value := to_float(word)):
            self.refuse(key, "expected a number")
        return value

    def number(
        self, key: str, default: float | None = None, *, low: float = -1e30, high: float = 1e30
    ) -> float:
        """Return the key's number. With a `default`, the key may be missing or say "default"."""
        if default is not None and self._is_default(key):
            return default
        value = self._finite(key, self.text(key))
        if not low <= value <= high:
            self.refuse(key, f"expected {f'at least {low:g}' if value < low else f'at most {high:g}'}")
        return value

    def positive(self, key: str, high: float = 1e30) -> float:
        value = self.number(key, high=high)
        if value < 1e-30:
            self.refuse(key, "expected a positive number")
        return value

    def numbers(self, key: str) -> list[float]:
        """Return the array on the key's line."""
        return [self._finite(key, word) for word in self.lines[self.index(key)].values]

    def array(self, key: str, count: int) -> list[float]:
        """Return the numbers that start on the key's line, and go on in the lines without a key below."""
        words = list(self.lines[self.index(key)].values)
        for line in (self.lines[index] for index in self._filled(self.index(key) + 1)):
            if len(words) >= count or line.key:
                break
            words += line.values
        if len(words) != count:
            self.refuse(key, f"expected {count} numbers from this line on")
        return [self._finite(key, word) for word in words]

    def integer(self, key: str, default: int | None = None, *, low: int = -1, high: int = 10_000) -> int:
        value = self.number(key, default, low=low, high=high)
        if value != int(value):
            self.refuse(key, "expected a whole number")
        return int(value)

    def flag(self, key: str, default: bool | None = None) -> bool:
        if default is not None and self._is_default(key):
            return default
        word = self.text(key).lower().strip(".")
        if word not in _FLAGS:
            self.refuse(key, "expected True or False")
        return _FLAGS[word]

    def file(self, key: str) -> Path:
        """Return the path that the key names, whether or not there is such a file."""
        return resolve(self.path.parent, self.text(key))

    def open(self, key: str) -> "KeywordFile":
        """Return the file that the key names."""
        return self._open(self.index(key), key, self.file(key))

    def open_listed(self, key: str, position: int) -> "KeywordFile":
        """Return one of the files that are named a line each, from the key's line on. The first is 0."""
        index, path = self._listed(key, position)
        return self._open(index, key, path)

    def file_listed(self, key: str, position: int) -> Path:
        """Return the path of the file that `open_listed` opens, whether or not there is one."""
        return self._listed(key, position)[1]

    def _listed(self, key: str, position: int) -> tuple[int, Path]:
        for count, index in enumerate(self._filled(self.index(key))):
            if count == position:
                return index, resolve(self.path.parent, _unquoted(self.lines[index].values[0]))
        self.refuse(key, f"and the file ends before entry {position + 1} of that list. Add it")

    def _open(self, index: int, key: str, path: Path) -> "KeywordFile":
        try:
            return KeywordFile(path, self._includes)
        except InputError as error:
            raise InputError(f"{self._sources[index].place}: {key}: {error}") from None

    def _filled(self, start: int) -> Iterator[int]:
        return (index for index in range(start, len(self.lines)) if self.lines[index].values)

    def row_indices(self, count_key: str, start: int) -> list[int]:
        """Return the lines of a table from `start` on, past any units, comments and empty lines."""
        count = self.text(count_key, repeats=True)
        if not re.fullmatch(r"\+?\d{1,5}", count, re.ASCII) or not int(count):
            self.refuse(count_key, "expected the number of rows of its table")
        rows: list[int] = []
        for index in self._filled(start):
            line = self.lines[index]
            if not rows and line.values[0].startswith(("(", "[")):
                continue
            if line.key and len(line.values) == 1:
                break
            rows.append(index)
            if len(rows) == int(count):
                return rows
        self.refuse(count_key, f"but its table has {len(rows)} rows. Make them agree")

    def columns(self, count_key: str, *names: str) -> list[list[float]]:
        """Return the named columns of the table whose rows `count_key` counts."""
        index, heading = self._heading(count_key, names)
        header = [word.lower() for word in heading]
        if missing := [name for name in names if name.lower() not in header]:
            self._fail(index, f"the table has no column {missing[0]}. Check its heading")
        return self.table_at(count_key, index + 1, {name: header.index(name.lower()) for name in names})

    def column_names(self, count_key: str, name: str) -> list[str]:
        """Return the heading of the table that `count_key` counts, which has the column `name`."""
        words = self._heading(count_key, (name,))[1]
        return list(itertools.takewhile(_KEY.fullmatch, words))

    def _heading(self, count_key: str, names: tuple[str, ...]) -> tuple[int, list[str]]:
        wanted = {name.lower() for name in names}
        for index in self._filled(self.index(count_key) + 1):
            words = list(self.words(index))
            if words and not is_number(words[0]) and wanted & {word.lower() for word in words}:
                return index, words
        raise InputError(f"{self.path}: no table headed {' '.join(names)} follows {count_key}. Add it.")

    def numbered_columns(self, count_key: str, places: dict[str, int]) -> list[list[float]]:
        """Return columns, by name and place from 0, of the table just below the first `count_key`."""
        return self.table_at(count_key, self.index(count_key, repeats=True) + 1, places)

    def row(self, index: int) -> list[float]:
        """Return the numbers of a line without a key."""
        words = self.lines[index].values
        if not all(is_number(word) and abs(to_float(word)) < 1e30 for word in words):
            self._fail(index, "expected only numbers")
        return [to_float(word) for word in words]

    def table_at(self, count_key: str, start: int, places: dict[str, int]) -> list[list[float]]:
        """Return columns, by name and place from 0, of the table that begins at the line `start`."""
        table: list[list[float]] = [[] for _ in places]
        rows = self.row_indices(count_key, start)
        usual = statistics.mode(len(self.lines[index].values) for index in rows)
        for index in rows:
            words = self.lines[index].values
            text = self._texts[index][slice(*self.lines[index].span)]
            if len(words) != usual or "." not in text or len(rows) == 1:
                self.refuse_decimal_comma(index)
            if max(places.values()) < len(words) < usual:
                self._fail(
                    index, f"the row has {len(words)} cells, and the others {usual}. Give each a value"
                )
            for column, (name, place) in zip(table, places.items(), strict=True):
                word = words[place] if place < len(words) else ""
                if not is_number(word) or not abs(value := to_float(word)) < 1e30:
                    self._fail(index, f"expected a number for {name} in column {place + 1}")
                column.append(value)
        return table
