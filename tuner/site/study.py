"""What every site study returns, and how it is written."""

import json
import math
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic

import numpy as np
from numpy.typing import NDArray
from typing_extensions import TypeVar

from tuner.pages.outcome import Outcome
from tuner.pages.text_table import TextTable
from windtuner_sim.common.output import refuse_overwrite, write_text
from windtuner_sim.files.table import write_csv

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Columns = dict[str, NDArray[Any]]
Row = Mapping[str, Any]  # of any table
Plots = dict[str, "Figure"]  # by name
# One of tuner.site.summaries.
Summary_co = TypeVar("Summary_co", bound=Mapping[str, Any], default=Any, covariant=True)

_UNITS = {
    "m": "m", "kw": "kW", "kwh": "kWh", "gwh": "GWh", "kv": "kV", "kvar": "kvar", "rpm": "rpm", "deg": "deg",
    "n": "N", "nm": "N m", "s": "s", "%": "%",
}  # fmt: skip
_HEADINGS = {
    "aep": "AEP", "cp": "Cp", "x_over_r": "X/R", "scale": "Weibull scale [m/s]", "shape": "Weibull shape",
    "mean_speed": "mean speed [m/s]", "design_wind_speed": "design wind speed [m/s]",
    "rated_wind_speed": "rated wind speed [m/s]", "voltage_change": "voltage change [pu]",
    "flicker_ratio": "flicker over its limit", "quality_index": "quality index [GWh a year per million]",
    "relevance": "index over the standard's", "cost": "cost [currency]", "budget": "budget [currency]",
    "wind_power": "power in the wind", "hours": "length [h]",
}  # fmt: skip


def columns_of(rows: Sequence[Row]) -> Columns:
    """Return rows as columns."""
    return {name: np.array([row[name] for row in rows]) for name in (rows[0] if rows else ())}


def rows_of(columns: Columns) -> list[Row]:
    """Return columns as rows of plain Python values."""
    return [
        dict(zip(columns, row, strict=True))
        for row in zip(*(c.tolist() for c in columns.values()), strict=True)
    ]


def taken(columns: Columns, index: Any) -> Columns:
    """Return some rows of a table."""
    return {name: column[index] for name, column in columns.items()}


def joined(tables: Iterable[Columns]) -> Columns:
    """Return the rows of several tables as one."""
    listed = list(tables)
    return {name: np.concatenate([table[name] for table in listed]) for name in listed[0]}


def _finite(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _heading(name: str) -> str:
    """Return a column's name in words, with its unit."""
    stem, _, ending = name.rpartition("_")
    if name in _HEADINGS or not (stem and ending in _UNITS):
        return _HEADINGS.get(name, name.replace("_", " "))
    return f"{_heading(stem)} [{_UNITS[ending]}]"


def _cell(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float) and math.isfinite(value):
        return f"{float(f'{value:.5g}'):z.12g}"
    return "-" if _finite(value) is None else str(value)


@dataclass(frozen=True, repr=False)
class Study(Outcome, Generic[Summary_co]):
    """The result of a site study.

    It is a mapping of the keys of `summary`, which `--json` prints. `tables` maps names to {column: array}.
    """

    summary: Summary_co
    tables: dict[str, Columns]
    _shown: Mapping[str, Sequence[Row]]  # the rows of the text tables, by title
    _draw: Callable[[], Plots] = field(default=dict)
    _title: str = "Site study"

    def __repr__(self) -> str:
        return f"Study(verdict={self['verdict']!r}, tables={list(self.tables)})"

    @property
    def remarks(self) -> list[str]:
        """The notes that the verdict does not hold."""
        return [note for note in self["notes"] if note not in self["verdict"]]

    def _headline_tables(self) -> list[TextTable]:
        return list(self.listings())

    def figures(self) -> Plots:
        """Return the study's plots by name, as matplotlib figures."""
        from windtuner_sim.common.plot_style import house_style

        with house_style():
            return self._draw()

    def listings(self) -> Iterator[TextTable]:
        """Yield the title, header and cells of each text table, to five significant digits."""
        currency = self.get("cost_model", {}).get("currency")
        for title, rows in self._shown.items():
            if rows:
                header = [_heading(name).replace("[currency]", f"[{currency}]") for name in rows[0]]
                yield TextTable(title, header, [list(map(_cell, row.values())) for row in rows])

    def write(self, out: str | os.PathLike[str], overwrite: bool = False) -> list[Path]:
        """Write summary.json, a CSV file per table, a PNG file per plot and report.html. Return the paths."""
        from tuner.pages.page import Page, Section, write_page

        summary, figures = Path(out) / "summary.json", self.figures()
        tables = {Path(out) / f"{name}.csv": table for name, table in self.tables.items() if table}
        paths = [
            summary,
            *tables,
            *(Path(out) / f"{name}.png" for name in figures),
            Path(out) / "report.html",
        ]
        refuse_overwrite(paths, overwrite)
        label = self.summary.get("cost_model", {}).get("label")
        for path, table in tables.items():
            extra = {"cost_model": label} if label else {}
            rows = zip(*(column.tolist() for column in table.values()), strict=True)
            write_csv(path, [*table, *extra], ([*_finite(row), *extra.values()] for row in rows))
        sections = [
            *(Section("", remark) for remark in self.remarks),
            Section("Plots" if figures else "", plots=figures),
            Section("Tables", tables=list(self.listings())),
        ]
        write_page(Page(self._title, self["verdict"], None, sections), Path(out), Path(out))
        write_text(summary, json.dumps(_finite(self.summary), indent=2) + "\n")
        return paths
