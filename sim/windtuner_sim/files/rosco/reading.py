"""Where ROSCO reads a DISCON.IN otherwise than a person does.

Since version 2.8 it knows no comments. It splits every line into words, takes an entry of n values from the
last line whose word n + 1 is the name, and takes many that it does not find as 0. Older versions read line by
line. What is only misspelt is mended here, and what could mean two things is refused.
"""

import difflib
import functools
import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple

from windtuner_sim.common.errors import InputError, warn
from windtuner_sim.files.discon import Entry, all_entries, entries, numbered_lines
from windtuner_sim.files.rosco.catalogue import CATALOGUE, SIZED_BY, TEXTS, Known, is_whole
from windtuner_sim.files.rosco.versions import BY_NAME, NEWEST, Numbers, Version, value
from windtuner_sim.files.text import narrowed, to_float

_WORD = re.compile(r"""[^ ,!;'"\t]+""")
_LONGEST_LINE, _LONGEST_WORD = 2048, 200  # characters, beyond which ROSCO reads none
_MISSPELT = 0.85  # how alike a name must be to one that the file lacks
_UNQUOTED = re.compile(
    rf"""(?:^|(?<=\r))([ \t]*)([^\s,!;'"]+)(?=[ \t]+![ \t]*(?:{"|".join(TEXTS)})\s)""".encode(),
    re.IGNORECASE | re.MULTILINE,
)
# The values on which version 2.10 stops though they do not act, and what it expects.
_POSITIVE = ("F_SSCornerFreq", "F_NotchFreqs", "F_NotchBetaDen")
_NOT_NEGATIVE = (
    *("DT_Out", "IPC_KI", "IPC_CornerFreqAct", "VS_Rgn2K", "VS_TSRopt", "SS_VSGain", "SS_PCGain", "WE_Jtot"),
    *("WE_RhoAir", "WE_FOPoles_N", "PerfTableSize"),
)


class _Mention(NamedTuple):
    """A line in which ROSCO would find a name, if the entry had as many values as words come before it."""

    line: int
    before: tuple[str, ...]


def is_one_word(text: str) -> bool:
    """Return whether ROSCO can read a text, such as a path. Quotes do not hold its words together."""
    return bool(_WORD.fullmatch(text)) and len(text.encode(errors="replace")) <= _LONGEST_WORD


def _respellings(content: bytes) -> Iterator[tuple[int, int, bytes, str]]:
    """Yield the start and end of what ROSCO stops on, what it can read in its place, and the fault."""
    for key, entry in entries(content).items():
        if key not in CATALOGUE or not entry.numbers:
            continue
        where, end = f"line {entry.line}: {entry.name}", entry.spans[-1][1]
        for span, number in zip(entry.spans, entry.numbers, strict=True):
            if is_whole(key) and number.is_integer() and not content[slice(*span)].lstrip(b"+-").isdigit():
                yield *span, b"%d" % number, f"{where} must be a whole number with no point or exponent"
        if CATALOGUE[key].length and content[end : end + 1] == b"!":
            yield end, end, b" ", f"{where} needs a space before its '!'"


def readable(original: bytes, source: object) -> bytes:
    """Return the file spelled so that ROSCO reads it, with a warning of each fault that it would stop on."""
    content, faults = narrowed(original, source), []
    if not original.endswith(content):
        faults.append("it is saved as UTF-16 or UTF-32")
    elif content != original and not content.lstrip().startswith(b"!"):
        faults.append("its first entry follows a byte-order mark")
    else:
        content = original
    content = _UNQUOTED.sub(rb'\1"\2"', content)  # which is all the same to ROSCO
    for start, end, new, fault in sorted(_respellings(content), reverse=True):
        content = content[:start] + new + content[end:]
        faults.append(fault)
    for fault in dict.fromkeys(reversed(faults)):
        warn(
            f"{source}: ROSCO would stop on this file, since {fault}. Files that windtuner writes are mended."
        )
    return content


@functools.lru_cache(maxsize=16)
def _mentions(content: bytes) -> dict[str, list[_Mention]]:
    found: dict[str, list[_Mention]] = {}
    for number, _, line in numbered_lines(content):
        words = _WORD.findall(line[:_LONGEST_LINE])
        for place, word in enumerate(words):
            if place and word.lower() in CATALOGUE:
                found.setdefault(word.lower(), []).append(_Mention(number, tuple(words[:place])))
    return found


def _is_value(key: str, word: str) -> bool:
    try:
        return key in TEXTS or (word.lstrip("+-").isdigit() if is_whole(key) else to_float(word) is not None)
    except ValueError:
        return False


def _why_not_found(content: bytes, known: Known, entry: Entry, count: int, expected: int) -> str | None:
    """Return why ROSCO does not find an entry's own line, once the case has given it `count` values."""
    before = len(entry.numbers) or 1
    if any(
        mention.line == entry.line and len(mention.before) == before
        for mention in _mentions(content).get(known.name.lower(), ())
    ):
        if count == expected:
            return None
        reason = f", as {known.length} says" if known.length.lower() in CATALOGUE else ""
        hint = ". A comma separates values" if b"," in content[entry.spans[0][0] : entry.spans[-1][1]] else ""
        return f"{known.name} has {count} values, expected {expected}{reason}{hint}"
    if entry.text is not None and not is_one_word(entry.text):
        if known.name == "PerfFileName":  # which gets the name of a copy
            return None
        return f"{known.name} must be one word of up to {_LONGEST_WORD} characters, with no space or comma"
    if entry.spans[-1][1] - entry.spans[0][0] + len(known.name) + 3 > _LONGEST_LINE:
        return (
            f"{known.name} stands beyond the {_LONGEST_LINE} characters that ROSCO reads. Write fewer digits"
        )
    return f"write it as 'VALUES ! {known.name} - remark', with a space on each side of the name"


def _shadowed(known: Known, other: _Mention, entry: Entry | None, matters: bool, source: object) -> None:
    """Refuse a line that ROSCO takes for an entry though we do not, or warn if nothing comes of it."""
    is_sound = not known.length and _is_value(known.name.lower(), other.before[0])
    act = f"{'takes' if is_sound else 'stops on'} {' '.join(other.before)[:40]!r} here as {known.name}"
    message = f"{source}, line {other.line}: ROSCO, which reads comments too, {act}"
    if entry:
        message += f", in place of line {entry.line}. Remove line {other.line}, or the name from it."
    else:
        message += f". Remove the line, or write it as 'NUMBERS ! {known.name}' if it is meant."
    if matters or not is_sound:
        raise InputError(message)
    warn(message)


def _check_entry(content: bytes, known: Known, numbers: Numbers, version: Version, source: object) -> None:
    key, name = known.name.lower(), known.name
    entry, expected = entries(content).get(key), known.size(numbers)
    is_needed = known.is_needed(numbers) or any(table.is_needed(numbers) for table in SIZED_BY.get(name, ()))
    matters, own = bool(is_needed) or known.is_optional, entry.line if entry else 0
    count = 1 if entry and entry.text is not None else len(numbers.get(key, ()))
    fault = entry and _why_not_found(content, known, entry, count, expected)
    others = [m for m in _mentions(content).get(key, ()) if len(m.before) == expected and m.line != own]
    if entry and entry.text is not None and key not in TEXTS:
        raise InputError(f"{source}, line {own}: {name} is in quotes. Write bare numbers.")
    if others and (not entry or fault or others[-1].line > own):
        _shadowed(known, others[-1], entry, matters, source)
    elif not entry:
        if known.is_needed(numbers) and version == NEWEST:
            raise InputError(f"{source}: add the missing {name}, as a line 'VALUES ! {name}'.")
    elif fault:
        if is_needed or (matters and any(numbers[key])):
            outcome = "stop" if is_needed else "take it as 0"
            raise InputError(f"{source}, line {own}: {fault}. ROSCO would not find {name}, and {outcome}.")
    elif is_whole(key) and any(number % 1 for number in numbers[key]):
        raise InputError(f"{source}, line {own}: {name} must be a whole number.")
    elif entry.numbers and re.search(rb",\s*,", content[entry.spans[0][0] : entry.spans[-1][1]]):
        raise InputError(
            f"{source}, line {own}: {name} has two commas in a row, which skip a value. Keep one."
        )


def check_values(numbers: Numbers, version: Version, source: object) -> None:
    """Refuse what version 2.10 refuses even where it has no effect."""
    if version != NEWEST:
        return

    def refuse(name: str, expected: str) -> InputError:
        return InputError(f"{source}: {name} must be {expected}, or ROSCO stops.")

    for name in _POSITIVE:
        if CATALOGUE[name.lower()].is_needed(numbers) and min(numbers[name.lower()]) <= 0:
            raise refuse(name, "over 0")
    for name in _NOT_NEGATIVE:
        if min(numbers.get(name.lower()) or [0]) < 0:
            raise refuse(name, "0 or more")
    if value(numbers, "LoggingLevel") not in range(4):
        raise refuse("LoggingLevel", "from 0 to 3")
    if value(numbers, "VS_MaxTq") < value(numbers, "VS_RtTq"):
        raise refuse("VS_MaxTq", "at least VS_RtTq")
    if value(numbers, "IPC_ControlMode") and value(numbers, "Flp_Mode"):
        raise refuse("Flp_Mode", "0 while IPC_ControlMode is on")


def _passed_over(content: bytes) -> Iterator[str]:
    """Yield each line that looks like an entry, but that ROSCO does not take."""
    last, by_line = entries(content), {entry.line: entry for entry in all_entries(content)}
    absent = {key: known.name for key, known in CATALOGUE.items() if key not in last and known.is_optional}
    for number, _, line in numbered_lines(content):
        if not (entry := by_line.get(number)):
            if re.match(r"\s*[-+]?\.?\d.*!", line):
                yield f"line {number} is no entry to ROSCO. Write it as 'VALUES ! Name', with plain spaces"
        elif (key := entry.name.lower()) not in CATALOGUE:
            for near in difflib.get_close_matches(key, absent, n=1, cutoff=_MISSPELT):
                yield f"line {number}: ROSCO has no {entry.name}. If {absent[near]} is meant, write that"
        elif (later := last[key].line) != number:
            yield f"line {number}: {entry.name} has no effect, since line {later} gives it too. Keep one"


def _shifting(content: bytes, version: Version) -> Iterator[str]:
    """Yield each added line, in a file that is read line by line."""
    lines = [line.strip() for _, _, line in numbered_lines(content)]
    for entry, following in itertools.pairwise(all_entries(content)):
        between = lines[entry.line : following.line - 1]
        is_heading = len(between) == 2 and not between[0]  # a blank line and a title
        is_twice = following.name.lower() == entry.name.lower()
        if is_twice or (not is_heading and any(not line or line.startswith("!") for line in between)):
            yield (
                f"line {entry.line + 1}: ROSCO {version} reads its file line by line, so an added line "
                f"before {following.name} makes it stop or misread what follows. Remove it"
            )


@functools.lru_cache(maxsize=16)
def _doubtful_lines(content: bytes, version: Version) -> list[str]:
    return list(_passed_over(content) if version >= BY_NAME else _shifting(content, version))


def check_reading(content: bytes, numbers: Numbers, version: Version, source: object) -> None:
    """Refuse a file, with `numbers` written in, that ROSCO would stop on or read otherwise than we do."""
    for known in CATALOGUE.values() if version >= BY_NAME else ():
        _check_entry(content, known, numbers, version, source)
    check_values(numbers, version, source)
    for remark in _doubtful_lines(content, version):
        warn(f"{source}, {remark}.")
