"""Which rows of a table belong to which site and sensor, and which of them are flagged as bad."""

import re
from collections import Counter

import numpy as np
from numpy.typing import NDArray

from tuner.climate.measured import labels
from tuner.climate.measured.columns import Column, index_of
from tuner.climate.measured.logger_file import LoggerFile
from tuner.climate.measured.settings import FileSettings, Remarks
from windtuner_sim.common.arrays import Array, Mask
from windtuner_sim.common.errors import InputError

Cells = NDArray[np.str_]

_PLACE = re.compile(
    r"(?:stations?|stn|site|location|mast|tower|turbine|wtg|city|buoy|point)(?: ?(?:id|name|no|number|code))?"
)
_COORDINATE = re.compile("lat(?:itude)?|lon(?:g|gitude)?|x|y|easting|northing")  # which drift on a buoy
_HEIGHT = re.compile(
    r"(?:(?:measur\w+|sensor|hub) )?(?:height|h[oö]e?he|hgt|z)(?: (?:m|ft|agl|above ground))*"
)
_LEVEL = re.compile(r"(?:level|lev|altitude|alt|range|elevation|h)(?: (?:m|ft|agl))*")
_SENSOR = re.compile(r"(?:sensor|variable|parameter|channel|signal|quantity|tag)(?: (?:id|name))?")
_GOOD = {"", "ok", "good", "valid", "pass", "passed"}
_BAD = re.compile(r"bad|invalid|ic(?:e|ed|ing)|err(?:or)?|fail(?:ed)?|fault|suspect|missing|reject(?:ed)?")
_NO = {"0", "false", "no", "n"}
_LEAST_AVAILABILITY = 80.0  # % of a lidar's samples in one averaging period


def _plain(value: str | float) -> str:
    """Return a value in one spelling, so that 80, 80.0 and '80,0' are equal."""
    text = str(value).strip().lower()
    return f"{float(text.replace(',', '.')):.12g}" if re.fullmatch(r"[-+]?\d+(?:[.,]\d*)?", text) else text


def _cells(file: LoggerFile, index: int) -> Cells:
    written = file.table.text(index)
    plain = {cell: _plain(cell) for cell in set(written)}
    return np.array([plain[cell] for cell in written])


def _listed(cells: Cells) -> str:
    values = list(dict.fromkeys(cells.tolist()))
    return ", ".join(value or "empty" for value in values[:6]) + ", ..." * (len(values) > 6)


def selected(file: LoggerFile, settings: FileSettings) -> Mask:
    """Return the rows that `site.select` keeps."""
    kept = np.ones(len(file.table.lines), dtype=bool)
    for name, value in (settings.select or {}).items():
        cells = _cells(file, index_of(file, name))
        if not (matching := kept & (cells == _plain(value))).any():
            raise InputError(
                f"{file.table.path}: no row has {name} {_plain(value)}. In site.select, choose from: "
                f"{_listed(cells[kept])}."
            )
        kept = matching
    return kept


def sensor_keys(file: LoggerFile, kept: Mask, times: Array | None) -> Cells | None:
    """Return each row's height, quantity and unit in words, where a long table has columns for them."""
    repeats = times is not None and len(np.unique(times[kept])) < 0.75 * kept.sum()
    parts = []
    wide = any(labels.SPEED.search(labels.words_of(name)) and labels.length_in(name) for name in file.labels)
    for index, label in enumerate(file.labels):
        words = labels.words_of(label)
        is_height = not wide and (_HEIGHT.fullmatch(words) or (repeats and _LEVEL.fullmatch(words)))
        if is_height or _SENSOR.fullmatch(words) or re.fullmatch("(?:wind |speed )*units?", words):
            cells = np.array(file.table.text(index))
            if len(set(cells[kept])) <= min(200, kept.sum() / 12):
                unit = " ft" if "ft" in words.split() else " m"
                parts.append(
                    np.char.add(_cells(file, index), unit)
                    if is_height and index in file.table.numeric
                    else cells
                )
    return np.array([" ".join(row) for row in zip(*parts, strict=True)]) if parts else None


def refuse_several_sites(file: LoggerFile, rows: Mask, times: Array | None, speeds: Array) -> None:
    """Refuse the rows of one sensor if another column shows that they come from several places."""
    rows = rows & np.isfinite(speeds)
    moments = [] if times is None else times[rows].tolist()
    clashes = len(set(zip(moments, speeds[rows].tolist(), strict=False))) - len(set(moments))
    for index, name in enumerate(file.table.names):
        words = labels.words_of(name)
        named = _PLACE.fullmatch(words) or (clashes > 0.1 * rows.sum() and _COORDINATE.fullmatch(words))
        is_reading = labels.is_other_quantity(name) or labels.SPEED.search(words) or labels.WIND.search(words)
        if named or clashes > 0.1 * rows.sum():
            cells = _cells(file, index)[rows]
            # With the column that tells the series apart, each time has far fewer different readings.
            series = set(zip(moments, cells.tolist(), strict=False))
            explains = len(series) - len(set(moments)) > clashes / 2 and not is_reading
            if 1 < len(set(cells) - {""}) <= len(cells) / 12 and (named or explains):
                raise InputError(
                    f"{file.table.path} holds several series, one for each {name} ({_listed(cells)}). "
                    f"Choose one with site.select, such as {{{name}: {cells[0]}}}."
                )


def _is_about(file: LoggerFile, index: int, column: Column) -> bool:
    """Return whether a column is a quality flag of this sensor, or of the whole row."""
    words = labels.words_of(file.table.names[index])
    if not labels.FLAG.search(words) or re.search("time|date", words) or index in column.indices:
        return False
    subject = re.sub(rf"\S*(?:{labels.FLAG.pattern})\S*|\b(?:data|sample|code|is|control)\b", "", words)
    if labels.is_other_quantity(subject) or labels.height_in(file.labels[index]) not in (None, column.height):
        return False
    own = set(re.sub(r"\d+ ?m?\b|\bwind\b", "", subject).split())
    return own <= set(re.sub(r"\d+ ?m?\b", "", labels.words_of(column.label)).split()) | {"speed", "ws"}


def _known_flags(file: LoggerFile, index: int, cells: Cells) -> Mask | None:
    """Return the rows that a flag marks as bad, or None if its meaning is not plain."""
    words, values = labels.words_of(file.table.names[index]), set(cells.tolist()) - {""}
    if "avail" in words and index in file.table.numeric:
        share = file.table.numbers(index, allow_words=True)
        return share * (100 if np.nanmax(share) <= 1 else 1) < _LEAST_AVAILABILITY
    yes_or_no = values <= _NO | {"1", "true", "yes", "y"}
    if yes_or_no and re.search(r"\b(?:valid|ok)\b", words):
        return np.isin(cells, list(_NO))
    if re.search(r"(?:data|sample) status", words) or (
        yes_or_no and re.search("inval|disab|exclu|^ic| ic", words)
    ):
        return ~np.isin(cells, ["", *_NO])
    if all(value in _GOOD or _BAD.fullmatch(value) for value in values):
        return ~np.isin(cells, list(_GOOD))
    if "flag" in words and Counter(cells.tolist()).most_common(1)[0][0] in ("0", "", "false"):
        return ~np.isin(cells, ["", *_NO])
    return None


def flagged(
    file: LoggerFile, column: Column, speeds: Array, settings: FileSettings, remarks: Remarks
) -> dict[str, Mask]:
    """Return the rows that each quality flag marks as bad. One that is unclear, and matters, is refused."""
    if settings.flags is not None:
        given = {index_of(file, name): good for name, good in settings.flags.items()}
        return {
            file.table.names[index]: ~np.isin(_cells(file, index), [_plain(value) for value in good])
            for index, good in given.items()
            if labels.height_in(file.labels[index]) in (None, column.height)
        }
    found, valid = {}, np.isfinite(speeds)
    for index, name in enumerate(file.table.names):
        if not _is_about(file, index, column) or not valid.any():
            continue
        cells = _cells(file, index)
        counts = Counter(cells[valid].tolist())
        if (bad := _known_flags(file, index, cells)) is not None:
            found[name] = bad
        elif 1 < len(counts) <= 20:
            usual = counts.most_common(1)[0][0]
            fix = f"List its good values in site.flags, such as {{{name}: [{usual or repr('')}]}}."
            if (
                abs(speeds[valid & (cells == usual)].mean() - speeds[valid].mean())
                > 0.01 * speeds[valid].mean()
            ):
                raise InputError(
                    f"{file.table.path}: the mean of {column.name} depends on which values of {name} "
                    f"({_listed(cells[valid])}) mark good readings. {fix}"
                )
            remarks.cautions.append(f"the flag {name} is not applied, since its meaning is unknown. {fix}")
    return found
