"""Tables of how often each wind speed blows: WAsP's .tab files, and histograms."""

import re
from itertools import dropwhile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tuner.climate.measured import header, labels
from tuner.climate.measured.logger_file import STAMP, LoggerFile, Rows
from tuner.climate.measured.settings import Remarks
from windtuner_sim.common.arrays import Array
from windtuner_sim.common.errors import InputError

_FREQUENCY = re.compile(r"freq|h[aä]e?ufig|probab|occurr|percent|share|count|hours|per ?mille|pdf|%|‰")
_RANGE = re.compile(r"[\[(]?(\d+(?:\.\d+)?) ?(?:-|–|to|,|\.\.) ?<?(\d+(?:\.\d+)?)[\])]?")
_INSTEAD = "A time series, a WAsP .tab file, or site.scale and site.shape will do instead."


class Histogram(NamedTuple):
    """The share of the time in each bin of wind speed."""

    name: str
    centres: Array  # in `unit`
    shares: Array
    unit: str | None
    height: float | None  # [m]


def _numbers(text: str) -> list[float]:
    try:
        return [
            float(word)
            for word in re.split(r"[\s;]+|,\s", text.strip().replace(",", "." if "." not in text else " "))
        ]
    except ValueError:
        return []


def _centres(upper_edges: Array) -> Array:
    first = max(2 * upper_edges[0] - upper_edges[1], 0)
    return (upper_edges + np.concatenate([[first], upper_edges[:-1]])) / 2


def read_tab(path: Path, rows: Rows, remarks: Remarks) -> Histogram | None:
    """Return the all-sector histogram of a WAsP observed wind climate, or None for another kind of file.

    Under a title stand the position and height; the number of sectors and a speed factor; the sectors'
    frequencies; and for each bin its upper edge and its frequency within each sector.
    """
    lines = list(dropwhile(lambda row: not row, (_numbers(text) for line, text in rows[:400] if line > 1)))
    if len(lines) < 5 or len(lines[0]) != 3 or len(lines[1]) not in (3, 4) or len(lines[2]) != lines[1][0]:
        return None
    (_, _, height), (sectors, factor, *_), frequencies, *bins = lines
    if len(bins[0]) != sectors + 1:
        return None
    table = np.array(bins) if all(len(row) == sectors + 1 for row in bins) else np.zeros((2, 2))
    edges, within = table[:, 0], table[:, 1:]
    if not (np.all(np.diff(edges) > 0) and np.all(within >= 0) and min(frequencies) >= 0 and factor > 0):
        raise InputError(
            f"{path} is a WAsP table of frequencies, but not every row has a rising speed and {sectors:g} "
            "frequencies. Export it again."
        )
    totals = within.sum(axis=0)
    is_uneven = np.isclose(totals, 1000, rtol=0.02).any() and not np.allclose(
        totals[totals > 0], 1000, rtol=0.03
    )
    if is_uneven or not np.isclose(sum(frequencies), [1, 100, 1000], rtol=0.02).any():
        remarks.cautions.append(
            f"the sectors' frequencies sum to {sum(frequencies):g}, and those within each to between "
            f"{totals.min():g} and {totals.max():g}, where WAsP writes 100 and 1000. Check them."
        )
    shares = within / np.where(totals, totals, 1) @ np.array(frequencies)
    return Histogram("WAsP frequency table", factor * _centres(edges), shares, "m/s", height or None)


def check_bins(speeds: Array, shares: Array, remarks: Remarks) -> None:
    """Caution where a histogram over `speeds` [m/s] ends before its wind does, or has a hole or a spike."""
    speeds, shares = np.sort(speeds), shares[np.argsort(speeds)] / shares.sum()
    if (last := shares[-1] * speeds[-1] ** 3 / (shares @ speeds**3)) > 0.01:
        remarks.cautions.append(
            f"the last bin, at {speeds[-1]:.3g} m/s, still holds {last:.0%} of the wind's energy. If the "
            "table was cut short, the site is windier than its fit."
        )
    own, (low, high) = shares[1:-1], np.sort([shares[:-2], shares[2:]], axis=0)
    is_hole, is_spike = (low > 0.005) & (own < low / 20), (low > 0) & (own > 20 * high + 0.005)
    for speed in speeds[1:-1][is_hole | is_spike][:1]:
        remarks.cautions.append(f"the bin at {speed:.3g} m/s is far from those beside it. Check it.")


def _bins(file: LoggerFile, index: int) -> Array | None:
    """Return the column's values if they only rise or only fall, as bins do and measurements do not."""
    if index not in file.table.numeric or len(file.table.lines) < 5:
        return None
    values = file.table.numbers(index, allow_words=True)
    steps = np.diff(values[np.isfinite(values)])
    return values if len(steps) > 3 and (np.all(steps > 0) or np.all(steps < 0)) else None


def _bin_centres(file: LoggerFile, columns: list[int]) -> Array | None:
    """Return the middle of each bin, if `columns` hold bins."""
    table = file.table
    ranges = [_RANGE.fullmatch(cell) for cell in table.text(columns[0])]
    if columns[0] in table.textual and 2 * sum(map(bool, ranges)) > len(ranges):
        return np.array([(float(r[1]) + float(r[2])) / 2 if r else np.nan for r in ranges])
    edges = [values for index in columns if (values := _bins(file, index)) is not None]
    if len(edges) != 1:
        return (edges[0] + edges[1]) / 2 if edges else None
    values, words = edges[0], labels.words_of(file.labels[columns[0]])
    steps = np.diff(values)
    if re.search("cent(?:re|er)|mid", words) or np.allclose(steps, 2 * values[0]):
        return values
    if np.all(steps > 0) and re.search(r"\b(?:upper|to|end|max)\b", words):
        return _centres(values)
    if np.all(steps > 0) and re.search(r"\b(?:lower|from|start|min)\b", words):
        return np.array(values + np.append(steps, steps[-1]) / 2)
    raise InputError(
        f"{table.path} is no time series but a table by wind speed, such as one of frequencies. If so, add "
        f"'centre', 'upper' or 'lower' to the name {table.names[columns[0]]}, to say where in its bin each "
        f"speed lies. {_INSTEAD}"
    )


def read_histogram(file: LoggerFile) -> Histogram | None:
    """Return the histogram that a table holds, or None if it is a series of readings."""
    table = file.table
    if len(table.lines) > 400 or any(
        STAMP.search(table.text(i)[-1]) and not _RANGE.fullmatch(table.text(i)[-1]) for i in table.textual
    ):
        return None
    words = [labels.words_of(label) for label in file.labels]
    counts = [i for i in table.numeric if _FREQUENCY.search(file.labels[i].lower()) and "cum" not in words[i]]
    speeds = [
        i
        for i, own in enumerate(words)
        if i not in counts
        and (
            labels.SPEED.search(own)
            or labels.WIND.search(own)
            or labels.split_units(file.labels[i])[0]
            or re.search(r"\b(?:bin|class|from|to|lower|upper)\b", own)
        )
    ]
    centres = _bin_centres(file, speeds) if speeds else None
    if centres is None:
        if any(
            re.search("freq|probab|occurr", words[i]) and "hz" not in file.labels[i].lower() for i in counts
        ):
            raise InputError(
                f"{table.path} is a table of frequencies, but not by bins of wind speed. {_INSTEAD}"
            )
        return None
    totals = [i for i in table.numeric if words[i] in ("all", "total", "all sectors")]
    if not counts and not totals:
        raise InputError(
            f"{table.path} is no time series but a table by wind speed, and no column is named as its "
            f"frequency. {_INSTEAD}"
        )
    first, *others = (np.nan_to_num(table.numbers(i, allow_words=True)) for i in totals or counts)
    differ = any(
        np.abs(o * first.sum() - first * o.sum()).max() > 0.005 * first.sum() * o.sum() for o in others
    )
    if (
        differ
        or first[np.isnan(centres)].sum() > 0.002 * first.sum()
        or len(set(np.sign(np.diff(first))) - {0}) < 2
    ):
        raise InputError(
            f"{table.path} is a table of frequencies, but it needs one column of them, not cumulative, and "
            f"both ends of every bin. {_INSTEAD}"
        )
    label, known = " ".join(file.labels[i] for i in speeds), np.isfinite(centres)
    units = labels.split_units(label)[0] or header.units_in(file.header)
    if len(units) > 1 or not set(units) <= labels.UNIT_SIZES.keys():
        raise InputError(
            f"{table.path}: the bins may be in {' or '.join(units)}. Put one unit in their name."
        )
    stated = [height for height, has_unit in header.heights_in(file.header) if has_unit]
    height = labels.length_in(" ".join(file.labels)) or (stated[0] if len(stated) == 1 else None)
    return Histogram(table.names[speeds[0]], centres[known], first[known], next(iter(units), None), height)
