"""What the tuner knows of a controller's input file, beyond the names and the numbers of its entries."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

from tuner.case.speed_loop import Loop
from windtuner_controllers.search_range import SearchRange
from windtuner_sim.files.discon import Entry
from windtuner_sim.files.rosco.versions import Numbers, Version
from windtuner_sim.turbine.model import Model
from windtuner_sim.turbine.steady import Regulation


@dataclass(frozen=True)
class Dialect:
    """The dialect of an unknown controller, of whose entries nothing is known. Known ones derive from it."""

    version: Version | None = None
    quiet: ClassVar[tuple[str, ...]] = ()  # the entries that are zero in every run of the library

    def moved_file(self, path: Path, entry: Entry) -> Path | None:
        """Return where else the file lies that an entry of the input file at `path` names in vain."""
        return None

    def needed_files(self, numbers: Numbers) -> tuple[str, ...]:
        """Return the entries that must name a file that exists."""
        return ()

    def is_whole(self, name: str) -> bool:
        """Return whether an entry is a switch, a count or an index."""
        return False

    def search_range(self, name: str) -> SearchRange | None:
        """Return the default bounds of an entry that has its own. It may be named in any letter case."""
        return None

    def ratings(self, numbers: Numbers, model: Model) -> dict[str, float] | None:
        """Return where the file means to run the turbine, on the low-speed shaft."""
        return None

    def loops(self, numbers: Numbers, model: Model, regulation: Regulation) -> dict[str, Loop]:
        """Return the loops whose poles may be given in place of their gains."""
        return {}

    def concerns(self, numbers: Numbers, model: Model, path: Path, pitch_actuator: bool) -> Iterator[str]:
        """Yield what is switched on but not modelled, and what does not fit the turbine."""
        yield from ()

    def individual_pitch_switch(self, numbers: Numbers) -> str | None:
        """Return the entry that pitches each blade on its own: "" if none does, None if that is unknown."""
        return None

    def check_library(self, library: Path, path: str, numbers: Numbers) -> None:
        """Refuse a library that would reject or misread the file."""
