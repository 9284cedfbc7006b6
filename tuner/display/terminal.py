"""What commands print: text tables and JSON on standard output, progress on standard error."""

import re
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TextIO

from tuner.progress import Progress, silent
from tuner.results.plain import strict_json

if TYPE_CHECKING:
    from tuner.results.record import Record

_LONGEST_WORD = 24  # characters; only a longer one, such as a path, is folded in a table
# Every control code but tab and line feed, and the marks that change the direction of writing.
_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def harmless(text: str) -> str:
    """Return text with the characters that a terminal would obey spelt out, as JSON spells them."""
    return _CONTROLS.sub(lambda found: f"\\u{ord(found[0]):04x}", text)


class HarmlessStream:
    """A standard stream that passes on only `harmless` text, so that no file steers the terminal."""

    def __init__(self, stream: TextIO) -> None:
        self.unfiltered = stream  # for our own styles

    def write(self, text: str) -> int:
        """Write the text."""
        self.unfiltered.write(harmless(text))
        return len(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self.unfiltered, name)


def _unfiltered(stream: TextIO) -> TextIO:
    return getattr(stream, "unfiltered", stream)


def print_json(data: Mapping[str, Any]) -> None:
    """Print strict JSON, in which a number that is not finite is null."""
    print(strict_json(data))


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Print text cells, never read as markup. Columns of numbers are aligned to the right."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    title, header = harmless(title), [*map(harmless, header)]
    listed = [[*map(harmless, row)] for row in rows]
    table = Table(title=Text(title, "bold") if title else None, title_justify="left", box=box.SIMPLE_HEAD)
    for index, name in enumerate(header):
        numeric = index > 0 and all(row[index].lstrip("+-−±")[:1] in "0123456789" for row in listed)
        words = [word for cell in (name, *(row[index] for row in listed)) for word in cell.split()]
        longest = max(map(len, words), default=0)  # a number that is folded would read as two
        justify: Literal["right", "left"] = "right" if numeric else "left"
        table.add_column(Text(name), justify=justify, overflow="fold", min_width=min(longest, _LONGEST_WORD))
    for row in listed:
        table.add_row(*map(Text, row))
    Console(file=_unfiltered(sys.stdout), width=None if sys.stdout.isatty() else 160).print(table, crop=False)


def print_result(result: "Record", as_json: bool, out: Path | None = None, *files: str) -> None:
    """Print a result's summary as JSON, or else its text tables, its verdict and the files left in `out`."""
    from tuner.display.text.listings import listings

    if as_json:
        print_json(result.summary)
        return
    for table in listings(result):
        print_table(*table)
    if "verdict" in result:
        print(result["verdict"])
    if out:
        print("Wrote " + ", ".join(str(out / name) for name in (*files, "report.html", "result.h5")))


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """Yield a progress callback that draws on a terminal, and stays quiet in a pipe."""
    if not sys.stderr.isatty():
        yield silent
        return
    from rich import progress
    from rich.console import Console

    columns = progress.TextColumn("{task.description}", markup=False), progress.BarColumn()
    counts = progress.MofNCompleteColumn(), progress.TimeElapsedColumn()
    console = Console(file=_unfiltered(sys.stderr))
    with progress.Progress(*columns, *counts, console=console, transient=True) as bar:
        task = bar.add_task("Starting", total=None)
        yield lambda stage, done, total: bar.update(
            task, description=harmless(stage), completed=done, total=total
        )
