"""How the keys of one kind of file are classified.

Keys are listed in strings, apart by spaces, with every spelling that a version has used. `TipMass()` stands
for TipMass(1), TipMass(2) and so on.
"""

import functools
import math
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

from windtuner_sim.files.deck.keywords import KeywordFile
from windtuner_sim.files.deck.positions import plain
from windtuner_sim.turbine.data import Turbine


@dataclass(frozen=True)
class Switches:
    """A deck's values as numbers, for a rule to look at: True is 1, and a key that is absent is 0."""

    values: Mapping[str, float]  # by plain key
    file: KeywordFile  # the one whose keys are being checked
    turbine: Turbine  # as it is modelled

    def __getitem__(self, key: str) -> float:
        return self.values.get(plain(key), 0.0)


Test = Callable[[float, Switches], bool]


def one_of(*modelled: float) -> Test:
    return lambda value, _: any(math.isclose(value, each, rel_tol=0.005) for each in modelled)


def same_as(key: str) -> Test:
    return lambda value, deck: value == deck[key]


def floats(deck: Switches) -> object:
    return deck.turbine.platform


def after_the_run(time: float, deck: Switches) -> bool:
    return time >= min(deck["TMax"], 9998)  # decks write 9999 for never, whatever their TMax


@dataclass(frozen=True)
class Named:
    """Keys that a warning names, with their values, where the model differs from what they say."""

    keys: str
    effect: str  # reads on from "the model leaves out"; if `alone`, from "KEY is VALUE, "
    modelled: Test = field(default=one_of(0))  # whether the model does what this value says
    when: Callable[[Switches], object] = field(default=lambda _: True)  # whether OpenFAST uses the key
    alone: bool = False  # it changes what a tuning means, so it gets a warning of its own
    large: Callable[[float, Switches], str] = field(default=lambda *_: "")  # an estimate from `sizes`


def lists(keys: str, key: str) -> bool:
    """Return whether `key`, as a file spells it, is among `keys`."""
    return not _forms(key).isdisjoint(_listed(keys))


@functools.lru_cache(maxsize=2048)
def _forms(key: str) -> set[str]:
    return {plain(key), re.sub(r"\d$", "()", plain(key))}


@functools.cache
def _listed(keys: str) -> set[str]:
    return {key.lower() if key.endswith("()") else plain(key) for key in keys.split()}


@dataclass(frozen=True)
class KeyTable:
    """Every key and column of one kind of file."""

    honoured: str  # the readers use these, or refuse or warn of their values
    no_effect: Mapping[str, str]  # keys, by the reason why they do not change our results
    named: tuple[Named, ...] = ()
    columns: tuple[str, str] | None = None  # the key that counts its table's rows, and the first column
    leaves_out: str = ""  # a sentence with {} for the named keys, in place of "the model leaves out"
    # Yields the column, the word and the place of each cell in the file's other tables.
    cells: Callable[[KeywordFile], Iterable[tuple[str, str, str]]] = field(default=lambda _: ())

    @functools.cached_property
    def _known(self) -> set[str]:
        return _listed(" ".join([self.honoured, *self.no_effect.values(), *(row.keys for row in self.named)]))

    def __contains__(self, key: str) -> bool:
        return not _forms(key).isdisjoint(self._known)
