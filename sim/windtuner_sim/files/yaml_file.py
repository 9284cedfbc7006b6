"""YAML in and out.

ruamel.yaml does the parsing, in C where ruamel.yaml.clib is installed. The data is built here from its
events, because its own composer recurses without limit in C and does not bound what aliases expand to.
"""

import copy
import io
import math
import os
import pickle
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NoReturn

from windtuner_sim.common.errors import InputError
from windtuner_sim.common.inputs import cached_while_unchanged
from windtuner_sim.files.text import MEGABYTE, in_memory, read_text, resolve, to_float
from windtuner_sim.files.yaml_tags import conversion

_LARGEST_FILE = 16 * MEGABYTE
_DEEPEST = 50
_MOST_ALIASED_VALUES = 500_000  # the IEA 22 MW's whole windIO file holds a fraction of this
_WORDS = {
    **dict.fromkeys(("", "~", "null", "Null", "NULL")),
    **dict.fromkeys(("true", "True", "TRUE"), True),
    **dict.fromkeys(("false", "False", "FALSE"), False),
    **dict.fromkeys((".nan", ".NaN", ".NAN"), math.nan),
    **dict.fromkeys((".inf", ".Inf", ".INF", "+.inf", "+.Inf", "+.INF"), math.inf),
    **dict.fromkeys(("-.inf", "-.Inf", "-.INF"), -math.inf),
}
_INTEGER = re.compile(r"[-+]?\d+(?:_\d{3})*", re.ASCII)
# A Fortran exponent counts only after a decimal point, since `1d3` may be a name or a hash.
_FLOAT = re.compile(r"[-+]?(?:(?:\d+\.\d*|\.\d+)(?:[eEdD][-+]?\d+)?|\d+[eE][-+]?\d+)", re.ASCII)
_OTHER_BASE = re.compile(r"0x[0-9a-fA-F]+|0o[0-7]+")
_TEXT_TAGS = (":str", "/str", "/unicode", ":binary")

# The C parser predates YAML 1.2. Inside brackets it ends a bare word at any ':' or '?', as in a web address.
# Characters of private use stand in for those while it parses, except in tags and directives.
_HIDE, _SHOW = {":": "\U0010fff0", "?": "\U0010fff1"}, {0x10FFF0: ":", 0x10FFF1: "?"}
_INSIDE_A_WORD = re.compile(
    r"""!(?<![^\s\[{,]!)\S*|%(?<![^\n]%).*|:(?<=[^\s"'\[\]{},]:)(?=[^\s\[\]{},])|\?(?<=[^\s\[{,]\?)"""
)
# What else it refuses of valid YAML is rare, and goes to the parser in Python, which is far slower.
_BEYOND_C = re.compile("unexpected ':'|alphabetic or numeric|escape")
_VERSION_1_2 = re.compile(r"^%(?=YAML +1\.2\b)", re.MULTILINE)


def _scalar(event: Any) -> Any:
    """Return the value as in YAML 1.2, where `1e6` is a number, and `no` and dates are text."""
    word, tag = event.value, event.tag or ""
    if not (tag.endswith(_TEXT_TAGS) or (event.style and not tag) or len(word) > 100):
        if _INTEGER.fullmatch(word):
            return int(word)
        if _FLOAT.fullmatch(word):
            return to_float(word)
        if _OTHER_BASE.fullmatch(word):
            return int(word, 0)
        if word in _WORDS:
            return _WORDS[word]
    if word.isascii():
        return word
    # JSON escapes a rare character as the two halves that it has in UTF-16.
    return word.translate(_SHOW).encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _extent(value: Any) -> tuple[int, int]:
    """Return the number of values in plain data, and its depth."""
    if not isinstance(value, dict | list):
        return 1, 0
    inner = [_extent(item) for item in (value.values() if isinstance(value, dict) else value)]
    return 1 + sum(count for count, _ in inner), 1 + max((depth for _, depth in inner), default=-1)


@dataclass(frozen=True)
class _Files:
    """What `!include` needs: the files being read, outermost first, and the data of those already read."""

    reading: tuple[Path, ...] = ()
    depth: int = 0  # at which the innermost is included
    finished: dict[Path, Any] = field(default_factory=dict)


class _Builder:
    """Turns the parser's events into plain data, in which each alias is a copy."""

    def __init__(self, events: Iterator[Any], source: object, files: _Files) -> None:
        self.events, self.source, self.files = events, source, files
        self.anchors: dict[str, tuple[Any, int, int]] = {}  # value, its number of values, its depth
        self.values = self.aliased = self.deepest = 0

    def fail(self, event: Any, problem: str) -> NoReturn:
        raise InputError(f"{self.source}, line {event.start_mark.line + 1}: {problem}")

    def document(self) -> Any:
        data = None
        for event in self.events:
            if type(event).__name__ == "DocumentStartEvent":
                value = self.node(next(self.events), self.files.depth)
                if value is not None and data is not None:
                    self.fail(event, "a second document starts here. Remove the '---'.")
                data = data if value is None else value
        return data

    def until(self, end: str) -> Iterator[Any]:
        while type(event := next(self.events)).__name__ != end:
            yield event

    def reach(self, event: Any, depth: int) -> None:
        self.deepest = max(self.deepest, depth)
        if depth > _DEEPEST:
            self.fail(event, f"blocks are nested over {_DEEPEST} deep. Check the brackets and indentation.")

    def node(self, event: Any, depth: int) -> Any:
        kind = type(event).__name__
        if kind == "AliasEvent":
            return self.alias(event, depth)
        values_before, deepest_before = self.values, self.deepest
        self.values, self.deepest = self.values + 1, 0
        self.reach(event, depth)
        if kind == "ScalarEvent":
            value = self.included(event, depth) if event.tag == "!include" else _scalar(event)
        elif kind == "SequenceStartEvent":
            value = [self.node(item, depth + 1) for item in self.until("SequenceEndEvent")]
        else:
            value = self.mapping(depth + 1)
        if event.tag and (event.tag, kind) != ("!include", "ScalarEvent"):
            value = self.tagged(event, value)
        if event.anchor:
            self.anchors[event.anchor] = value, self.values - values_before, self.deepest - depth
        self.deepest = max(self.deepest, deepest_before)
        return value

    def alias(self, event: Any, depth: int) -> Any:
        if event.anchor not in self.anchors:
            self.fail(event, f"*{event.anchor} refers to nothing. Define &{event.anchor} in full above it.")
        return self.repeated(event, depth, *self.anchors[event.anchor])

    def repeated(self, event: Any, depth: int, value: Any, count: int, height: int) -> Any:
        self.values += count
        self.aliased += count
        self.reach(event, depth + height)
        if self.aliased > _MOST_ALIASED_VALUES:
            self.fail(event, f"aliases expand to over {_MOST_ALIASED_VALUES:,} values. Use fewer aliases.")
        return copy.deepcopy(value)

    def tagged(self, event: Any, value: Any) -> Any:
        if not (convert := conversion(event.tag)):
            self.fail(event, f"the tag {event.tag} is not supported. Write the value itself.")
        try:
            return convert(value)
        except (TypeError, ValueError, LookupError, OverflowError):
            self.fail(event, f"the value does not suit its tag {event.tag}. Write the value itself.")

    def included(self, event: Any, depth: int) -> Any:
        """Return the data of another YAML file, as windIO's `!include` does."""
        name, files = event.value.translate(_SHOW), self.files
        if not files.reading or not name.lower().endswith((".yaml", ".yml", ".json")) or "\0" in name:
            self.fail(event, "!include stands in a YAML file and names another. Write the value itself.")
        path = resolve(files.reading[-1].parent, name)
        real = Path(os.path.realpath(path))
        if real in files.finished:
            return self.repeated(event, depth, files.finished[real], *_extent(files.finished[real]))
        if real in (Path(os.path.realpath(outer)) for outer in files.reading):
            self.fail(event, f"{name} includes itself. Remove this !include.")
        try:
            text = read_text(path, _LARGEST_FILE)
        except InputError as error:
            self.fail(event, str(error))
        value = _parse(text, path, _Files((*files.reading, path), depth + 1, files.finished))
        files.finished[real], (count, height) = value, _extent(value)
        self.values += count
        self.reach(event, depth + height)
        return value

    def mapping(self, depth: int) -> dict[Any, Any]:
        block, lines = {}, dict[Any, int]()
        for event in self.until("MappingEndEvent"):
            key = self.node(event, depth)
            if isinstance(key, list | dict):
                self.fail(event, "a key must be a single word. Check the brackets and colons.")
            if key in lines:
                self.fail(
                    event, f"duplicate key '{key}', first given on line {lines[key]}. Keep one of them."
                )
            lines[key] = event.start_mark.line + 1
            value = self.node(next(self.events), depth)
            if value is None and not getattr(event, "style", True) and re.match(r"[\w.]+:[^/\\]", str(key)):
                self.fail(event, f"'{key}' has no value. Put a space after the colon.")
            if key != "<<":
                block[key] = value
                continue
            for other in value if isinstance(value, list) else [value]:
                if not isinstance(other, dict):
                    self.fail(event, "'<<' merges blocks of keys. Write '<<: *name'.")
                block.update({name: item for name, item in other.items() if name not in block})
        return block


def _built(text: str, source: object, files: _Files) -> Any:
    from ruamel.yaml import YAML, YAMLError

    for_c = _INSIDE_A_WORD.sub(lambda match: _HIDE.get(match[0], match[0]), text)
    if _VERSION_1_2.search(text.partition("---")[0]):
        for_c = _VERSION_1_2.sub("#", for_c, count=1)
    try:
        return _Builder(YAML(typ="safe").parse(for_c), source, files).document()
    except YAMLError as error:
        if not _BEYOND_C.search(getattr(error, "problem", None) or ""):
            raise
    return _Builder(YAML(typ="safe", pure=True).parse(text), source, files).document()


def _is_second_comma(text: str, mark: Any) -> bool:
    line = "".join(text.split("\n")[mark.line : mark.line + 1])  # a mark may lie past the last line
    return bool(re.match(r", *,", line[max(mark.column - 1, 0) :]))


def _load(text: str, source: object, files: _Files) -> Any:
    from ruamel.yaml import YAMLError

    try:
        with in_memory(source):
            return _built(text, source, files)
    except InputError:
        raise
    except (YAMLError, ValueError, OverflowError, AssertionError) as error:
        # The parser raises the last three on a bad escape or %YAML directive.
        problem = getattr(error, "problem", None) or str(error).partition("\n")[0]
        mark, opening = getattr(error, "problem_mark", None), getattr(error, "context_mark", None)
        where = f", line {mark.line + 1}" if mark else ""
        if mark and opening and opening.line != mark.line:
            problem += f" (in what starts on line {opening.line + 1})"
        fix = "Check the indentation, brackets and quotes, and that a space follows each colon."
        if re.search(r'"[^"\n]*\\', text) and re.search("escape|hexa?decimal", problem):
            fix = "Put a path with backslashes in single quotes."
        elif mark and _is_second_comma(text, mark):
            fix = f"Remove the second comma, in column {mark.column + 1}."
        raise InputError(f"{source}{where}: not valid YAML: {problem}. {fix}") from None


def parse_yaml(text: str, source: object) -> Any:
    """Return the plain data that `text` spells; `source` names it in errors.

    YAML forbids tabs as indentation. They are accepted here unless the meaning depends on their width.
    """
    return _parse(text, source, _Files())


def _parse(text: str, source: object, files: _Files) -> Any:
    text = text.replace("\u00a0", " ")
    tab = re.search(r"^ *\t[ \t]*[^\s#]", text, re.MULTILINE)
    if not tab:
        return _load(text.replace("\t", " "), source, files)
    readings: list[Any] = []
    for width in (2, 8):
        try:
            readings.append(_load(text.expandtabs(width), source, files))
        except InputError as error:
            readings.append(error)
    if repr(readings[0]).split() != repr(readings[1]).split():
        line = text.count("\n", 0, tab.start()) + 1
        raise InputError(f"{source}, line {line}: indentation mixes tabs and spaces. Indent with spaces.")
    if isinstance(readings[0], InputError):
        raise readings[0]
    return readings[0]


def _read(path: Path) -> Any:
    return _parse(read_text(path, _LARGEST_FILE), path, _Files((path,)))


@cached_while_unchanged(16)
def _pickled(path: Path) -> bytes:
    """Return the file's data in a form from which each caller quickly gets a copy of its own."""
    return pickle.dumps(_read(path))


def read_yaml(path: Path) -> dict[str, Any]:
    """Return the block of keys that the file holds. It is parsed once, for as long as it stays the same."""
    # A pipe has no digest to tell a change by. Unlike Path.is_file, os.path.isfile never raises.
    data = pickle.loads(_pickled(path)) if os.path.isfile(path) else _read(path)  # noqa: PTH113
    if not isinstance(data, dict):
        found = "is empty" if data is None else "holds no keys"
        raise InputError(f"{path} {found}. Write lines of 'key: value', with a space after the colon.")
    return data


def yaml_text(data: Mapping[str, Any]) -> str:
    """Return plain data as YAML, in the order given, with lists of numbers inline."""
    from ruamel.yaml import YAML

    yaml = YAML(typ="safe", pure=True)
    yaml.default_flow_style = None
    yaml.representer.sort_base_mapping_type_on_output = False
    yaml.representer.ignore_aliases = lambda _: True
    stream = io.StringIO()
    yaml.dump(dict(data), stream)
    return stream.getvalue()
