"""The result that the public functions return: a record that can show itself."""

from pathlib import Path
from typing import TYPE_CHECKING

from tuner.display.outcome import Outcome
from tuner.display.text.listings import listings
from tuner.display.text.table import TextTable
from tuner.results.record import Record, Summary
from windtuner_sim.common.inputs import PathLike
from windtuner_sim.common.output import check_writable, refuse_overwrite

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Result(Record[Summary], Outcome):
    """What a command found. It is a mapping: `result["verdict"]` is short for `result.summary["verdict"]`.

    A type checker knows the keys of `summary`, while `result[key]` takes any key and may be of any type.
    """

    def figures(self) -> "dict[str, Figure]":
        """Return the plots of the report by name, as matplotlib figures."""
        from tuner.display.contents import figures  # matplotlib is slow to import

        return figures(self)

    def _text_tables(self) -> list[TextTable]:
        return listings(self)


def read_result(path: PathLike) -> Result:
    """Read a result.h5, or the one in a folder."""
    return Result.read(path)


def report(
    result: Result | PathLike,
    *,
    out: PathLike | None = None,
    overwrite: bool = False,
) -> Path:
    """Draw the report.html and figures/ of `result`, or of its file or folder, and return the report's path.

    Without `out`, a file's report replaces the one beside it, and a Result's goes to the working folder.
    """
    from tuner.display.contents import write_report

    if not isinstance(result, Result):
        path = Path(result)
        home = path if path.is_dir() else path.parent
        overwrite |= Path(out or home).resolve() == home.resolve()
        result, out = read_result(path), out or home
    folder = Path(out or ".")
    refuse_overwrite([folder / "report.html"], overwrite)
    check_writable(folder / "figures" / "plot.png")
    return write_report(result, folder)
