"""What the tuner knows of a controller's input file, beyond the names and the numbers of its entries."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar, NamedTuple

from tuner.case.speed_loop import Loop, Slopes
from tuner.evaluation.design import GainSchedule
from windtuner_controllers.search_range import SearchRange
from windtuner_sim.files.discon import Entry
from windtuner_sim.files.rosco.versions import Numbers, Version
from windtuner_sim.files.text import resolve
from windtuner_sim.turbine.model import Model
from windtuner_sim.turbine.steady import Regulation


class Named(NamedTuple):
    """The file that an entry names."""

    path: Path
    must_copy: bool = False  # under a plain name, since the library could not read it where it is named
    mended: bytes | None = None  # its content, where the library could not read the file's own
    from_deck: bool = False  # the library looks from the deck's folder, wherever the input file lies


def is_file(path: Path) -> bool:
    """Return whether there is such a file. A quoted text need not be a name that the system allows."""
    with suppress(OSError, ValueError):
        return path.is_file()
    return False


@dataclass(frozen=True)
class Dialect:
    """The dialect of an unknown controller, of whose entries nothing is known. Known ones derive from it."""

    version: Version | None = None
    quiet: ClassVar[tuple[str, ...]] = ()  # the entries that are zero in every run of the library

    def readable(self, content: bytes, path: Path) -> bytes:
        """Return the input file with what its library could not read mended, and warn of that."""
        return content

    def named_file(self, path: Path, entry: Entry, numbers: Numbers, deck: Path) -> Named | None:
        """Return the file that an entry of the input file at `path` names, if there is one.

        `deck` is the folder in which OpenFAST runs.
        """
        file = resolve(path.parent, entry.text or "")
        return Named(file) if is_file(file) else None

    def can_follow(self, text: str) -> bool:
        """Return whether the library can read a path."""
        return True

    def check_reading(self, content: bytes, numbers: Numbers, path: Path) -> None:
        """Refuse an input file, with `numbers` written in, that its library would read otherwise."""

    def check_values(self, numbers: Numbers, path: Path) -> None:
        """Refuse values that its library would stop on. `check_reading` includes this."""

    def why_idle(self, name: str, numbers: Numbers) -> str | None:
        """Return why an entry has no effect and what to set, or None if it may have one."""
        return None

    def odd_magnitudes(self, numbers: Numbers, keys: Collection[str]) -> Iterator[str]:
        """Yield a remark on each of these entries whose size is unlikely, as in another unit."""
        yield from ()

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

    def rating_settings(
        self, ratings: Mapping[str, float], numbers: Numbers, model: Model
    ) -> dict[str, float]:
        """Return the keys that give the controller these ratings. An unknown one has keys of their names."""
        return dict(ratings)

    def pitch_gains(self, numbers: Numbers, model: Model) -> GainSchedule | None:
        """Return the pitch loop's gains over the pitch, on the low-speed shaft."""
        return None

    def excluded_speeds(self, numbers: Numbers) -> tuple[float, float] | None:
        """Return the band of rotor speeds that the controller keeps out of [rad/s]."""
        return None

    def loops(self, numbers: Numbers, model: Model, regulation: Regulation, kept: Slopes) -> dict[str, Loop]:
        """Return the loops whose poles may be given in place of their gains, on any `kept` slopes."""
        return {}

    def concerns(self, numbers: Numbers, model: Model, path: Path, pitch_actuator: bool) -> Iterator[str]:
        """Yield what is switched on but not modelled, and what does not fit the turbine."""
        yield from ()

    def individual_pitch_switch(self, numbers: Numbers) -> str | None:
        """Return the entry that pitches each blade on its own: "" if none does, None if that is unknown."""
        return None

    def check_library(self, library: Path, path: str, numbers: Numbers) -> None:
        """Refuse a library that would reject or misread the file."""
