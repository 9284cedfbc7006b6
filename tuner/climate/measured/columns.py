"""Which columns of a table are mean wind speeds, in what unit, and at what height."""

import re
from dataclasses import dataclass, replace

import numpy as np

from tuner.climate.measured import header, labels
from tuner.climate.measured.logger_file import LoggerFile
from tuner.climate.measured.services import ISD, REANALYSIS, Service, service_of
from tuner.climate.measured.settings import FileSettings, Remarks
from windtuner_sim.common.arrays import Array
from windtuner_sim.common.errors import InputError
from windtuner_sim.files.table import Table

NAME_THEM = "Name the mean speeds and their heights in site.columns, such as {WS_top: 80, WS_low: 40}."
STATE_UNIT = "Set site.unit to m/s, km/h, knots, mph or whichever it is."


@dataclass(frozen=True)
class Column:
    """A column of mean wind speeds, or a pair of columns of their components."""

    name: str
    label: str
    indices: tuple[int, ...]
    height: float | None = None  # [m]
    unit: str | None = None  # None where nothing states it
    key: str | None = None  # in a long table, what marks this sensor's rows


def index_of(file: LoggerFile, name: str) -> int:
    """Return the column that the user names, with or without its unit."""
    table = file.table
    full = {f"{name}{unit}": i for i, (name, unit) in enumerate(zip(table.names, table.units, strict=True))}
    written = re.sub(r"[ _]*[(\[]([^()\[\]]*)[)\]]$", r"\1", name)
    return table.index(full.get(written, name) if written != name else name)


def _column(file: LoggerFile, index: int) -> Column:
    label = file.labels[index]
    return Column(file.table.names[index], label, (index,), labels.height_in(label))


def _joined_components(columns: list[Column]) -> tuple[list[Column], list[Column]]:
    """Return the speeds that pairs of components give, and the columns that are in no pair."""
    found = [(labels.component_of(column.label), column) for column in columns]
    north = {part[1]: column for part, column in found if part and part[0] == "north"}
    pairs = [
        replace(u, name=f"{u.name} and {v.name}", indices=u.indices + v.indices)
        for part, u in found
        if part and part[0] == "east" and (v := north.get(part[1]))
    ]
    paired = {index for pair in pairs for index in pair.indices}
    return pairs, [column for column in columns if column.indices[0] not in paired]


def _is_minimum(file: LoggerFile, column: Column) -> bool:
    """Return whether a name such as WS10min means a minimum, as it does beside WS10max."""
    name = column.name.lower()
    return "min" in name and name.replace("min", "max") in map(str.lower, file.table.names)


def _speeds_among(file: LoggerFile, columns: list[Column]) -> list[Column]:
    """Return the mean speeds. At each height, the columns whose labels leave the least doubt win."""
    possible, stated = [], set()  # `stated` names those with a unit of speed
    for column in columns:
        about = header.lines_about(file.header, column.name)
        vertical = any(re.search("vertic|propell", line, re.IGNORECASE) for line in about)
        other = labels.is_other_quantity(column.label, file.table.units[column.indices[0]])
        if not (other or vertical or _is_minimum(file, column)):
            possible.append(column if column.height else _with_height(file, column, about))
            if labels.split_units(column.label)[0] or header.units_in(about):
                stated.add(column.name)
    pairs, single = _joined_components(possible)
    ranks = (
        [
            c
            for c in single
            if labels.SPEED.search(labels.words_of(c.label)) or re.fullmatch(r"si\d+", c.name)
        ],
        [c for c in pairs if not re.match(r"[xy]\b(?! ?wind)", labels.words_of(c.label))],  # not coordinates
        [c for c in single if labels.WIND.search(labels.words_of(c.label))],
        [c for c in single if c.name in stated],
    )
    found: list[Column] = []
    for rank in ranks:
        taken = {column.height for column in found} | ({None} if found else set())
        found += [column for column in rank if column.height not in taken]
    bare = [c for c in single if c.height and re.fullmatch(r"[\d.]+ ?(?:m|ft)?", c.name)]
    return found or (bare if header.units_in(file.header) else [])


def _with_height(file: LoggerFile, column: Column, lines: list[str]) -> Column:
    """Return the column at the height that `lines` state, unless that may be in feet as well as metres."""
    heights = header.heights_in(lines)
    if len(heights) != 1:
        return column
    ((height, has_unit),) = heights
    units = labels.split_units(column.label)[0] or header.units_in(lines)
    return replace(column, height=height) if has_unit or not (is_imperial(file) or "mph" in units) else column


def is_imperial(file: LoggerFile) -> bool:
    """Return whether the file shows signs of US customary units."""
    sign = r"°\s?f\b|deg_? ?f\b|[(\[]f[)\]]|inhg|(?<![a-z])(?:ft|feet|english|imperial)(?![a-z])"
    return bool(re.search(sign, "\n".join([*file.labels, *file.header]).lower()))


def _unit(file: LoggerFile, column: Column, service: Service | None) -> str | None:
    """Return the unit that the file states for a column. The statement nearest to the column counts."""
    table, index = file.table, column.indices[0]
    units = labels.split_units(column.label)[0]
    if not units and labels.has_unknown_unit(column.label, table.units[index]):
        units = [table.units[index] or column.label]
    units = units or header.units_in(header.lines_about(file.header, column.name))
    if not units and service:
        if not service.unit:
            raise InputError(
                f"{table.path}: {service.name} gives {column.name} in several units. {STATE_UNIT}"
            )
        units = [service.unit]
    units = units or header.units_in(file.header)
    if not units and REANALYSIS.fullmatch(table.names[index]) and len(column.indices) == 2:
        units = ["m/s"]
    if not units:  # a gust or a deviation may have the unit that the mean lacks
        others = {unit for label in file.labels for unit in labels.split_units(label)[0]}
        units = sorted(others - {"mm/s"})
    if len(units) > 1:
        raise InputError(f"{table.path}: {column.name} may be in {' or '.join(units)}. {STATE_UNIT}")
    if units and units[0] not in labels.UNIT_SIZES:
        raise InputError(
            f"{table.path}: {column.name} is in '{units[0]}', which is no known unit. {STATE_UNIT}"
        )
    return units[0] if units else None


def _with_unit(
    file: LoggerFile, column: Column, service: Service | None, unit: str | None, remarks: Remarks
) -> Column:
    if unit is None:
        return replace(column, unit=_unit(file, column, service))
    written = labels.split_units(column.label)[0] or header.units_in(file.header)
    if written and unit not in written:
        remarks.cautions.append(f"{column.name} is read in {unit}, as site.unit says, not in {written[0]}.")
    return replace(column, unit=unit)


def _only_sensor(
    file: LoggerFile, column: Column, service: Service | None, height: float | None, remarks: Remarks
) -> Column:
    """Return a file's one sensor, with the height that the user, the header or its service gives it."""
    if column.height is None:
        column = _with_height(file, column, file.header)
    if height:
        if column.height and abs(column.height - height) > 0.5:
            remarks.cautions.append(
                f"{column.name} is put at {height:g} m, as site.height says, not at {column.height:g} m."
            )
        return replace(column, height=height)
    if column.height is None and service and service.height:
        remarks.cautions.append(
            f"{column.name} is taken to be at the standard {service.height:g} m of {service.name}. "
            "Set site.height if this station differs."
        )
        return replace(column, height=service.height)
    if column.height is None and (stated := header.heights_in(file.header)):
        listed = " and ".join(f"{value:g}" for value, _ in sorted(stated))
        doubt = "may be in feet or metres" if len(stated) == 1 else "may each be the sensor's"
        remarks.cautions.append(f"the header's height is not used, since {listed} {doubt}.")
    return column


def _long_columns(file: LoggerFile, keys: list[str]) -> list[Column]:
    """Return a column for each of the `keys` by which a long table tells its sensors apart."""
    whole = [_column(file, index) for index in file.table.numeric]
    values = [c for c in whole if re.fullmatch("value|wert|reading|mean|avg", c.name, re.IGNORECASE)]
    return [
        replace(
            column,
            name=f"{column.name} {key}",
            label=f"{column.label} | {key}",
            height=labels.length_in(column.label) or labels.height_in(key) or column.height,
            key=key,
        )
        for column in _speeds_among(file, whole) or values
        for key in keys
        if len(column.indices) == 2 or not labels.is_other_quantity(f"{column.label} | {key}")
    ]


def find_columns(file: LoggerFile, keys: list[str], settings: FileSettings, remarks: Remarks) -> list[Column]:
    """Return the wind speed columns from the top down. `keys` mark the sensors of a long table."""
    table = file.table
    service, index = service_of(table) or (None, 0)
    if settings.columns:
        named = [replace(_column(file, index_of(file, n)), height=h) for n, h in settings.columns.items()]
        pairs, single = _joined_components(named)
        found = pairs + single
    elif service:
        found = [replace(_column(file, index), height=labels.length_in(file.labels[index]))]
        remarks.notes.append(f"the columns are those of {service.name}.")
    elif keys:
        found = _long_columns(file, keys)
        if len({c.indices for c in found}) == 1 and not labels.SPEED.search(table.names[found[0].indices[0]]):
            found = [c for c in found if labels.SPEED.search(labels.words_of(c.label))] or found
    else:
        found = _speeds_among(file, [_column(file, index) for index in table.numeric])
    if len(found) == 1 and not settings.columns:
        found = [_only_sensor(file, found[0], service, settings.height, remarks)]
    elif placed := [column for column in found if column.height]:
        if unplaced := [column.name for column in found if not column.height]:
            remarks.cautions.append(
                f"left out for want of a height: {', '.join(unplaced)}. To use one, list it in site.columns."
            )
        found = placed
    else:
        among = [column.name for column in found] or table.names
        raise InputError(
            f"{table.path}: cannot tell the wind speeds and their heights among {', '.join(among)}. "
            + NAME_THEM
        )
    if settings.columns or service:  # a column of units still counts
        units = sorted({unit for key in keys for unit in labels.split_units(key)[0]})
        found = [replace(column, label=" | ".join([column.label, *units])) for column in found]
    found = [_with_unit(file, column, service, settings.unit, remarks) for column in found]
    return sorted(found, key=lambda column: -(column.height or 0))


def readings(table: Table, index: int) -> Array:
    """Return a column's numbers as written. A word is no reading, except that `calm` is 0."""
    if service_of(table) == (ISD, index):  # direction, its quality, type, speed, its quality
        groups = [re.fullmatch(r"\d+,\w,\w,(\d+),[^2367]", cell) for cell in table.text(index)]
        return np.array([float(group[1]) if group else np.nan for group in groups])
    values = table.numbers(index, allow_words=True)
    if np.isnan(values).any():
        values[[cell.lower() == "calm" for cell in table.text(index)]] = 0
    return values
