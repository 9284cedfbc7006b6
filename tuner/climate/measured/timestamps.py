"""The time of each row of a logger's file."""

import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta

import numpy as np

from windtuner_sim.common.arrays import Array
from windtuner_sim.common.errors import InputError
from windtuner_sim.files.table import Table

HOUR, DAY = 3600, 86400  # s
_DATE = re.compile(
    r"(?:[A-Za-z]{3,9},? )??(\d{1,4}|[A-Za-z]{3,9})[-/. ](\d{1,2}|[^\W\d]{3,9})[-/., ]+(\d{2,4}|\d)"
    r"\.?(?:[T_ ,:-]+(.*))?"
)
_CLOCK = re.compile(
    r"(\d{1,2}?)(?:[:.h-]?(\d\d)(?:[:.-]?(\d\d(?:[.,]\d+)?))?)?\s*(?:([AP])\.?M\.?)?"
    r"\s*\(?([A-Z]{1,4})?\s*(?:([-+])(\d\d?):?(\d\d)?)?\)?",
    re.IGNORECASE,
)
_COMPACT = re.compile(r"((?:19|20)\d\d)(0[1-9]|1[0-2])(?:([0-3]\d)(?:[T_ :-]?(\d.*))?)?")
_MONTHS = ("jan", "feb", "mar|mär", "apr", "may|mai", "jun", "jul", "aug", "sep", "oct|okt", "nov", "dec|dez")
_SUMMER_TIME = re.compile(r"[ECMP]DT|[CEW]EST|BST|MESZ")  # an hour ahead of the same place's winter time
# Numbers that count time: their range, their unit [s] and their value at the start of 1970.
_COUNTS = (
    (2e4, 8e4, DAY, 25569),  # a spreadsheet's days
    (7e5, 7.7e5, DAY, 719529),  # MATLAB's days
    (2.43e6, 2.5e6, DAY, 2440587.5),  # Julian days
    *((1e8 * per_second, 5e9 * per_second, 1 / per_second, 0) for per_second in (1, 1e3, 1e6, 1e9)),  # Unix
)
_PARTS = {
    "year": "year|yr|yy|yyyy|jahr|ann[eé]e|a[nñ]o",
    "month": "month|mo|mon|mm|monat|mois|mes",
    "day": "day|dy|dd|tag|jour|d[ií]a",
    "day of year": "doy|dayofyear|jday|julianday|yday|jd",
    "hour": "hour|hr|hh|hhmm|hrmn|hourminute|stunde|heure|hora|time|zeit|uhrzeit",
    "minute": "minute|min|mn|mi|mm",
    "second": "second|sec|ss",
}


def _clock(text: str) -> float:
    """Return the time [s] since midnight, in UTC if the text gives an offset from it."""
    clock = _CLOCK.fullmatch(text or "0")
    if not clock or int(clock[1]) > 24 or int(clock[2] or 0) > 59:
        raise ValueError(text)
    hour = int(clock[1]) % 12 + 12 * (clock[4].upper() == "P") if clock[4] else int(clock[1])
    hour -= bool(_SUMMER_TIME.fullmatch(clock[5] or ""))
    offset = int(f"{clock[6]}1") * (HOUR * int(clock[7]) + 60 * int(clock[8] or 0)) if clock[6] else 0
    return HOUR * hour + 60 * int(clock[2] or 0) + float((clock[3] or "0").replace(",", ".")) - offset


def _month(word: str) -> int:
    if word.isdigit():
        return int(word)
    return [bool(re.match(month, word.lower())) for month in _MONTHS].index(True) + 1


def _year(year: int) -> int:
    return year if year > 99 else year + (2000 if year < 70 else 1900)


def _midnight(year: int, month: int, day: int) -> float:
    return datetime(_year(year), month, day, tzinfo=UTC).timestamp()


def _seconds(cell: str, order: str) -> float:
    """Return a time [s since 1970]. `order`, such as "dmy", settles a date that could be read otherwise."""
    if compact := _COMPACT.fullmatch(cell) or re.fullmatch(r"(\d{4})[-/](\d\d)()()", cell):
        return _midnight(int(compact[1]), int(compact[2]), int(compact[3] or 1)) + _clock(compact[4])
    with suppress(ValueError):
        moment = datetime.fromisoformat(cell)
        return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    date = _DATE.fullmatch(re.sub(r"^(\d\d)([A-Za-z]{3})(?=\d)", r"\1-\2-", cell))
    if not date:
        raise ValueError(cell)
    if date[1].isalpha():
        order = "mdy"
    elif len(date[1]) == 4:
        order = "ymd"
    elif date[2].isalpha():
        order = "dmy"
    year, month, day = (date[order.index(part) + 1] for part in "ymd")
    return _midnight(int(year), _month(month), int(day)) + _clock(date[4])


def _counted(cells: list[str]) -> Array | None:
    """Return the times that plain numbers count, or None if they count from an unknown start."""
    numbers = np.array([float(cell.replace(",", ".")) for cell in cells])
    for low, high, unit, start in _COUNTS:
        if low < numbers.min() <= numbers.max() < high:
            times = (numbers - start) * unit
            rounded = unit == DAY and np.median(np.abs(np.diff(times))) > 50  # days have few decimals
            return np.round(times / 60) * 60 if rounded else times
    return None


def _parsed(table: Table, cells: list[str], day_first: bool | None) -> Array | None:
    if not all(map(_COMPACT.fullmatch, cells[:: len(cells) // 50 + 1])):
        with suppress(ValueError):
            return _counted(cells)
    orders = ["dmy", "mdy", "ymd"] if day_first is None else ["dmy" if day_first else "mdy"]
    readings, furthest = {}, 0
    for order in orders[:1] if re.match(r"\d{4}", cells[0]) else orders:
        times = []
        with suppress(ValueError):
            for cell in cells:
                times.append(_seconds(cell, order))
            readings[order] = np.array(times)
        furthest = max(furthest, len(times))
    if not readings:
        raise InputError(
            f"{table.path}, line {table.lines[furthest]}: '{cells[furthest][:40]}' is not a date and time. "
            "Write it as 2024-01-31 13:50, or check site.day_first."
        )
    # A two-digit year stands first only if every other order scatters the rows over far more time.
    year_first = readings.pop("ymd", None)
    if year_first is not None and all(np.ptp(t) > 10 * np.ptp(year_first) for t in readings.values()):
        return year_first
    first, *others = readings.values()
    if others and not np.array_equal(first, others[0]):
        raise InputError(
            f"{table.path}: dates such as '{cells[-1]}' may start with the day or the month. "
            "Set site.day_first to true or false."
        )
    return first


def _parts(table: Table) -> dict[str, int]:
    """Return the columns that hold one part of the time each. Of two named MM, the first is the month."""
    names = [re.sub(r"[\W_]|utc|lst$", "", name.lower()) for name in table.names]
    parts: dict[str, int] = {}
    for part, pattern in _PARTS.items():
        found = [i for i, name in enumerate(names) if re.fullmatch(pattern, name) and i not in parts.values()]
        if found:
            parts[part] = found[0]
    return parts


def _time_of_day(table: Table, parts: dict[str, int]) -> Array:
    """Return the time [s] since midnight that columns of hours, minutes and seconds give."""
    if parts["hour"] not in table.numeric:
        return np.array([_clock(cell.split("-")[0].strip()) for cell in table.text(parts["hour"])])
    hours = table.numbers(parts["hour"])
    if np.nanmax(hours) > 24:  # hhmm
        return HOUR * (hours // 100) + 60 * (hours % 100)
    seconds = hours * (DAY if 0 < np.nanmax(hours) < 1 else HOUR)  # a spreadsheet counts in days
    for step, (part, size) in enumerate((("minute", 60), ("second", 1)), start=1):
        if parts.get(part) == parts["hour"] + step:  # elsewhere, "min" is a minimum
            seconds += size * table.numbers(parts[part])
    return np.round(seconds)


def _from_parts(table: Table, parts: dict[str, int]) -> Array:
    """Return the midnights that columns of years, months and days give."""
    years = table.text(parts["year"])
    if "month" not in parts:
        starts = np.array([_midnight(int(float(year)), 1, 1) for year in years])
        return starts + DAY * (table.numbers(parts.get("day of year", parts.get("day", 0))) - 1)
    days = table.text(parts["day"]) if "day" in parts else ["1"] * len(years)
    dates = zip(years, table.text(parts["month"]), days, strict=True)
    return np.array(
        [_midnight(int(float(y)), _month(m.partition(".")[0]), int(float(d))) for y, m, d in dates]
    )


def _date_column(table: Table) -> int | None:
    """Return the column of dates, with or without the time of day."""
    named = [
        i
        for i, name in enumerate(table.names)
        if re.search("time|date|datum|zeit|yyyymm|fecha|epoch", name.lower())
    ]
    first = {i: table.text(i)[0] for i in (*table.textual, *named)}
    dated = [i for i, cell in first.items() if _DATE.fullmatch(cell) or _COMPACT.fullmatch(cell)]
    changing = [i for i in dated if len(set(table.text(i))) > 1]
    others = [i for i in named if re.match(r"\d{5}|\d{4}[-/]|\d\d[A-Za-z]{3}\d", first[i])]
    return next(iter(changing + others + dated), None)


def read_times(table: Table, day_first: bool | None) -> Array | None:
    """Return each row's time [s since 1970], or None where the table has no dates."""
    parts, column = _parts(table), _date_column(table)
    times = None if column is None else _parsed(table, table.text(column), day_first)
    try:
        if times is None and "year" in parts and parts.keys() & {"month", "day", "day of year"}:
            times = _from_parts(table, parts)
        if times is not None and parts.get("hour", column) != column and not np.any(times % DAY):
            times = times + _time_of_day(table, parts)
        if times is not None and not np.isfinite(times).all():
            raise ValueError("an empty cell")
    except InputError:
        raise
    except (ValueError, OverflowError) as error:
        names = ", ".join(table.names[index] for index in parts.values())
        raise InputError(
            f"{table.path}: {names} do not give every row a time ({error}). Mend or remove those rows."
        ) from None
    return times


def stamp(seconds: float) -> str:
    """Return a time as text, to the minute."""
    return f"{datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=seconds):%Y-%m-%d %H:%M}"
