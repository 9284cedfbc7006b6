"""What the lines above a table say about its units, heights, dates and missing readings."""

import re
from collections.abc import Sequence

from tuner.climate.measured.labels import FOOT, length_in, split_units

_CHANNEL_START = re.compile(r"\W*channel\W*(\d+)\W*", re.IGNORECASE)
_ABOUT_SPEED = re.compile(r"unit|einheit|eenheid|speed|wind|geschw|vitesse|veloc|\bin\b", re.IGNORECASE)
_UNIT_KEY = re.compile(r"\W*((?:wind|speed|[ _])*)units?\b\W*(\w.*)", re.IGNORECASE)
_HEIGHT = re.compile(
    r"(?:^|[,;\t{\"]) *(?:(?:measur\w+|sensor|anemometer|instrument|wind|speed|hub|mess)[ _]?)*"
    r"(?:height|h[oö]e?he)(?P<key>(?:[ _]?(?:agl|a\.g\.l\.|above ground(?: level)?|in|m|ft|feet|\W))*?)"
    r"(?P<value>\d+(?:\.\d+|,\d(?!\d))?)(?P<unit> ?[,;\t]?(?:m|met(?:er|re)s?|ft|feet)\b)?"
    r"(?! ?[,;\t]? ?[\d.]|.{0,3}(?:asl|amsl|above sea))",
    re.IGNORECASE,
)
_MISSING_CODE = re.compile(
    r"(?:missing|no ?_?data|invalid|fill|error)[ _]?(?:data|values?|codes?)?"
    r"\W{0,3}?(-?\d+(?:\.\d+)?)(?!\d| ?%)",
    re.IGNORECASE,
)


def lines_about(header: Sequence[str], name: str) -> list[str]:
    """Return the lines that describe one column: its channel's block, or its entry in a legend."""
    if channel := re.match(r"ch(?:annel)?[ _]?(\d+)", name, re.IGNORECASE):
        block, current = [], None
        for line in header:
            if start := _CHANNEL_START.fullmatch(line):
                current = int(start[1])
            elif current == int(channel[1]):
                block.append(line)
        if block:
            return block
    entry = re.compile(rf"\W*{re.escape(name)}(?:\s*[:=]|\s)", re.IGNORECASE)
    return [line for line in header if name and entry.match(line)]


def units_in(lines: Sequence[str]) -> list[str]:
    """Return the units of speed that the lines state. One that is not known is returned as written."""
    keyed, mentioned, unknown = [], [], []
    for line in lines:
        # A quantity, such as a threshold of 0.5 m/s, does not give the unit of the table.
        text = re.sub(r"(?<![\w./])(?!0[.,]0?1 ?[mk]|1/10)\d+(?:\.\d+)? ?(?:k?m/[sh]|mph|knots)", "", line)
        if not _ABOUT_SPEED.search(line):  # two letters may as well be part of a name
            text = re.sub(r"(?i)(?<![\[(])\b(?:m ?s|kn|kt|fps)\b", "", text)
        units, key = split_units(text)[0], _UNIT_KEY.match(line)
        mentioned += units
        if key:
            keyed += units
            if not units and (key[1].strip() or re.match("english|imperial|us", key[2], re.IGNORECASE)):
                unknown.append(key[2].strip(' ,;\t"'))
    return list(dict.fromkeys(keyed or mentioned or unknown))


def heights_in(lines: Sequence[str]) -> set[tuple[float, bool]]:
    """Return the sensor heights that the lines state, each with whether it has a unit and so is in metres."""
    heights = set()
    for line in lines:
        if match := _HEIGHT.search(line):
            unit = re.search(r"(?<![a-z])(?:(f)(?:ee)?t|m)", f"{match['key']} {match['unit'] or ''}".lower())
            value = float(match["value"].replace(",", "."))
            heights.add((value * (FOOT if unit and unit[1] else 1), bool(unit)))
        elif at := re.search(r"(?i)(?:wind|speed|anemometer|measured).{0,30}?(?:\bat|@) ?(\d.{0,12})", line):
            heights.add((length_in(at[1]) or 0, True))
        elif re.fullmatch(r"\d+(?:[.,]\d+)? ?m - .*", line):  # windPRO's name for a height
            heights.add((length_in(line) or 0, True))
    return {height for height in heights if height[0]}


def missing_codes(header: Sequence[str]) -> list[float]:
    """Return the numbers that the header declares to stand for no reading."""
    return [float(match[1]) for line in header if (match := _MISSING_CODE.search(line))]


def states_day_first(lines: Sequence[str]) -> bool | None:
    """Return whether a date pattern in the lines, such as dd/mm/yyyy, starts with the day."""
    match = re.search(r"(?i)(?<![-/.\w])(?:(dd|tt)[-/.]mm|mm[-/.]dd)[-/.](?:yy|jj)", "\n".join(lines))
    return bool(match[1]) if match else None
