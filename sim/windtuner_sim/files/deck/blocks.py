"""What the readers of a deck's modules share."""

import functools
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from pydantic import TypeAdapter, ValidationError

from windtuner_sim.common.errors import InputError
from windtuner_sim.files.deck.key_map import Key
from windtuner_sim.files.deck.keywords import KeywordFile
from windtuner_sim.files.draft import Sourced, attempt
from windtuner_sim.files.omissions import Omissions


@dataclass
class Reading:
    """One reading of a deck for one case."""

    changes: Mapping[str, Any]  # the case's turbine_changes, by dotted key
    is_rated: bool = False  # whether the case's controller gives the rating
    twists: bool = False  # whether the blades do. They are then BeamDyn's
    omissions: Omissions = field(default_factory=Omissions)
    # The files that were read, by their kind in `keys.TABLES`.
    files: dict[str, list[KeywordFile]] = field(default_factory=dict)

    def note(self, kind: str, file: KeywordFile) -> KeywordFile:
        """Return the file, whose keys will be checked against the table of its `kind`."""
        self.files.setdefault(kind, []).append(file)
        self.omissions.major += file.relabelled
        return file

    def own_or_given(self, read: Callable[[], float], key: str, quantity: Any) -> float:
        """Return the file's value that others are derived from, or the case's where the file has none."""
        try:
            return read()
        except InputError as error:
            try:
                given = float(TypeAdapter(quantity).validate_python(self.changes[key]))
            except (KeyError, ValidationError):
                raise error from None
            if not 0 < given < 1e30:
                raise
            return given


def drafted(file: KeywordFile, names: Mapping[str, str | Key], **readers: Callable[[], Any]) -> Sourced:
    """Return a block of what each reader finds. A key of `names` without one is read as it stands."""
    keys = {name: key if isinstance(key, Key) else Key(key) for name, key in names.items()}
    plain = {name: functools.partial(key.read, file) for name, key in keys.items()}
    values = {name: attempt(read) for name, read in (plain | readers).items()}
    return Sourced(file.path, {name: key.first for name, key in keys.items()}, values)


def runs_beamdyn(fst: KeywordFile) -> bool:
    """Return whether OpenFAST takes the deck's blades from BeamDyn."""
    return fst.integer("CompElast") == 2


def blade_file(file: KeywordFile, key: str, omissions: Omissions) -> KeywordFile:
    """Return the file of blade 1, which stands for all three."""
    first = file.open(f"{key}(1)")
    for other in (f"{key}(2)", f"{key}(3)"):
        if file.file(other) != first.path and _content(file.open(other)) != _content(first):
            omissions.major.append(
                f"{other} differs from {key}(1). All three blades are modelled as blade 1."
            )
    return first


def _content(file: KeywordFile) -> list[tuple[str, ...]]:
    return [line.values for line in file.lines[2:] if line.values]
