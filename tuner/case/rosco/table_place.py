"""Where the Cp table lies that a DISCON.IN names."""

from pathlib import Path, PureWindowsPath

from tuner.case.dialect import Named, is_file
from windtuner_sim.common.errors import warn
from windtuner_sim.files.rosco.reading import is_one_word
from windtuner_sim.files.rosco.versions import Version
from windtuner_sim.files.text import resolve

FROM_ITS_FILE = Version(2, 5)  # before it, ROSCO followed the path from the folder in which OpenFAST ran
_LEVELS = 4  # of folders above the DISCON.IN, in which its deck may lie


def find_table(path: Path, text: str, version: Version, deck: Path) -> Named | None:
    """Return the table of PerfFileName, with a warning if this version of ROSCO would not find it."""
    decks = [folder for folder in (deck, *path.parents[:_LEVELS]) if any(folder.glob("*.[fF][sS][tT]"))]
    own, from_decks = resolve(path.parent, text), [resolve(folder, text) for folder in decks]
    followed = [*from_decks, own] if version < FROM_ITS_FILE else [own]
    if file := next(filter(is_file, followed), None):
        if not is_one_word(text):
            warn(
                f"{path}: ROSCO would stop on PerfFileName, since it reads a path only up to a space or a "
                "comma, and up to 200 characters. Files that windtuner writes name a copy."
            )
        return Named(file, must_copy=not is_one_word(text), from_deck=file != own)
    # The toolbox writes the table's place on its own machine.
    by_name = [resolve(folder, PureWindowsPath(text).name) for folder in path.parents[:2]]
    from_above = [resolve(folder, text) for folder in path.parents[1:_LEVELS]]
    if file := next(filter(is_file, [*from_decks, *by_name, *from_above]), None):
        warn(f"{path}: PerfFileName names '{text}', which is not there. Using {file}.")
        return Named(file, must_copy=True)
    return None
