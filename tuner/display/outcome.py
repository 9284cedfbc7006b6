"""What the results of tunings and of site studies have in common in Python."""

from abc import abstractmethod
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from tuner.results.table import Table
from tuner.display.text.table import TextTable
from windtuner_sim.common.errors import InputError, suggest
from windtuner_sim.common.frames import data_frame

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_ROWS = 20  # of a table in a notebook


class Outcome(Mapping[str, Any]):
    """A mapping of its summary's keys, with tables and plots."""

    summary: Any
    tables: dict[str, Table]

    def __getitem__(self, key: str) -> Any:
        return self.summary[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self.summary)

    def __len__(self) -> int:
        return len(self.summary)

    def __bool__(self) -> bool:
        return True  # also while the summary is still empty

    @abstractmethod
    def figures(self) -> "dict[str, Figure]":
        """Return the plots of the report by name, as matplotlib figures."""

    @abstractmethod
    def _headline_tables(self) -> list[TextTable]:
        """Return the tables that a notebook shows."""

    def plot(self, name: str | None = None) -> "Figure":
        """Return one of the `figures`, by default the first. A notebook shows it, and `savefig` saves it."""
        figures = self.figures()
        if not figures:
            raise InputError("this result has no plots.")
        if name is not None and name not in figures:
            raise InputError(f"there is no plot '{name}'. {suggest(name, figures)}")
        return figures[name or next(iter(figures))]

    def _table(self, name: str | None) -> Table:
        if name not in self.tables:
            raise InputError(f"there is no table '{name or ''}'. {suggest(name or '', self.tables)}")
        return self.tables[name]

    def to_pandas(self, table: str | None = None) -> Any:
        """Return one of the `tables` as a DataFrame, by default the first. It needs the extra `pandas`."""
        return data_frame(self._table(table or next(iter(self.tables), None)), {})

    def _repr_html_(self) -> str:
        from tuner.display.html.page import notebook_html

        tables = [
            TextTable(f"{each.title} (the first {_MOST_ROWS} rows)", each.header, each.rows[:_MOST_ROWS])
            if len(each.rows) > _MOST_ROWS
            else each
            for each in self._headline_tables()
        ]
        return notebook_html(self.get("verdict", repr(self)), tables, self.get("warnings", []))
