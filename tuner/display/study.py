"""What every site study returns, and how it is written."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic

from typing_extensions import TypeVar

from tuner.display.outcome import Outcome
from tuner.display.text.site import SITE_STUDIES
from tuner.display.text.site_headings import heading
from tuner.display.text.table import TextTable
from tuner.results.earlier import EarlierFiles, sign_report
from tuner.results.plain import plain, strict_json
from tuner.table import Table
from windtuner_sim.common.frames import data_frame
from windtuner_sim.common.inputs import Digests, PathLike, add_inputs, collected_inputs
from windtuner_sim.common.output import check_writable, one_command, refuse_overwrite, reserve, write_text
from windtuner_sim.files.table import write_csv

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# One of tuner.results.site_summaries.
Summary_co = TypeVar("Summary_co", bound=Mapping[str, Any], default=Any, covariant=True)


def _cell(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float) and math.isfinite(value):
        return f"{float(f'{value:.5g}'):z.12g}"
    return "-" if plain(value) is None else str(value)


@dataclass(frozen=True, repr=False)
class Study(Outcome, Generic[Summary_co]):
    """The result of a site study.

    It is a mapping of the keys of `summary`, which `--json` prints. `tables` maps names to {column: array}.
    """

    summary: Summary_co
    tables: dict[str, Table]
    _kind: str  # a key of `SITE_STUDIES`
    _facts: Mapping[str, Any] = field(default_factory=dict)  # what its plots need beyond the two above
    _inputs: Digests = field(default_factory=collected_inputs, compare=False)  # the files that it has read

    def __repr__(self) -> str:
        return f"Study(verdict={self['verdict']!r}, tables={list(self.tables)})"

    @property
    def remarks(self) -> list[str]:
        """The notes that the verdict does not hold."""
        return [note for note in self["notes"] if note not in self["verdict"]]

    def _text_tables(self) -> list[TextTable]:
        return list(self.listings())

    def to_pandas(self, table: str | None = None) -> Any:
        """Return one of the `tables` as a DataFrame, by default the first. It needs the extra `pandas`."""
        return data_frame(self._table(table or next(iter(self.tables), None)), {})

    def figures(self) -> "dict[str, Figure]":
        """Return the study's plots by name, as matplotlib figures."""
        from tuner.display.plots.site import PLOTS
        from windtuner_sim.common.plot_style import house_style

        with house_style():
            return PLOTS[self._kind](self, **self._facts)

    def listings(self) -> Iterator[TextTable]:
        """Yield the title, header and cells of each text table, to five significant digits."""
        currency = self.get("cost_model", {}).get("currency", "")
        for title, rows in SITE_STUDIES[self._kind].rows(self).items():
            if rows:
                header = [heading(name, currency) for name in rows[0]]
                yield TextTable(title, header, [list(map(_cell, row.values())) for row in rows])

    def write(self, out: PathLike, overwrite: bool = False) -> list[Path]:
        """Write summary.json, a CSV file per table, a PNG file per plot and report.html. Return the paths."""
        with one_command():
            return write_study(self, Path(out), overwrite)


def write_study(study: Study[Any], folder: Path, overwrite: bool) -> list[Path]:
    """Do what `Study.write` does, within a command that may have reserved the folder already."""
    from tuner.display.html.page import Page, Section, write_page

    figures, summary, report = study.figures(), folder / "summary.json", folder / "report.html"
    tables = {folder / f"{name}.csv": table for name, table in study.tables.items() if table}
    paths = [summary, *tables, *(folder / f"{name}.png" for name in figures), report]
    add_inputs(study._inputs)
    check_writable(summary)
    reserve(folder, is_folder=True)
    refuse_overwrite(paths, overwrite)
    earlier = EarlierFiles(folder, study._kind, paths)
    label = study.summary.get("cost_model", {}).get("label")
    for path, table in tables.items():
        extra = {"cost_model": label} if label else {}
        rows = zip(*(column.tolist() for column in table.values()), strict=True)
        write_csv(path, [*table, *extra], ([*plain(row), *extra.values()] for row in rows))
    sections = [
        *(Section("", remark) for remark in study.remarks),
        Section("Plots" if figures else "", plots=figures),
        Section("Tables", tables=list(study.listings())),
    ]
    write_page(Page(SITE_STUDIES[study._kind].title, study["verdict"], None, sections), folder, folder)
    write_text(summary, strict_json(study.summary) + "\n")
    sign_report(report, paths[:-1])
    earlier.remove(but=paths)
    return paths
