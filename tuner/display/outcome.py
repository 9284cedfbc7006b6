"""What the results of tunings and of site studies have in common in Python."""

from abc import abstractmethod
from typing import TYPE_CHECKING

from tuner.display.text.table import TextTable
from tuner.results.findings import Findings
from windtuner_sim.common.errors import InputError, suggest

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_ROWS = 20  # of a table in a notebook


class Outcome(Findings):
    """Findings that plot themselves, and that a notebook shows."""

    @abstractmethod
    def figures(self) -> "dict[str, Figure]":
        """Return the plots of the report by name, as matplotlib figures."""

    @abstractmethod
    def _text_tables(self) -> list[TextTable]:
        """Return the tables that a notebook shows."""

    def plot(self, name: str | None = None) -> "Figure":
        """Return one of the `figures`, by default the first. A notebook shows it, and `savefig` saves it."""
        figures = self.figures()
        if not figures:
            raise InputError("this result has no plots.")
        if name is not None and name not in figures:
            raise InputError(f"there is no plot '{name}'. {suggest(name, figures)}")
        return figures[name or next(iter(figures))]

    def _repr_html_(self) -> str:
        from tuner.display.html.page import notebook_html

        tables = [
            TextTable(f"{each.title} (the first {_MOST_ROWS} rows)", each.header, each.rows[:_MOST_ROWS])
            if len(each.rows) > _MOST_ROWS
            else each
            for each in self._text_tables()
        ]
        return notebook_html(self.get("verdict", repr(self)), tables, self.get("warnings", []))
