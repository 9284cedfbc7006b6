"""The entries of a DISCON.IN, each checked as it is read.

What ROSCO's library refuses is refused here too.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from windtuner_sim.common.arrays import Array
from windtuner_sim.common.errors import InputError
from windtuner_sim.files.rosco.versions import BY_NAME, Numbers, Version, value


@dataclass(frozen=True)
class Checked:
    """A file's entries in today's terms, with the case's changes."""

    numbers: Numbers
    version: Version
    source: str

    def _refuse(self, name: str, problem: str) -> InputError:
        return InputError(f"{self.source}: {name} {problem}. Correct it there, or as controller.{name}.")

    def values(self, name: str, count: int) -> list[float]:
        """Return an entry's `count` values. The libraries that read by position ignored any further ones."""
        found = list(self.numbers.get(name.lower(), ()))
        if not found:
            raise InputError(f"{self.source}: add the missing {name}, as a line 'VALUES ! {name}'.")
        if len(found) < count or (len(found) > count and self.version >= BY_NAME):
            raise self._refuse(name, f"has {len(found)} values, expected {count}")
        return found[:count]

    def number(self, name: str, holds: Callable[[float], bool] = lambda _: True, expected: str = "") -> float:
        """Return an entry that must be there, and for which `holds` is true."""
        (found,) = self.values(name, 1)
        if not holds(found):
            raise self._refuse(name, f"is {found:g}, expected {expected}")
        return found

    def positive(self, name: str) -> float:
        """Return an entry that must be over zero."""
        return self.number(name, lambda x: x > 0, "a number over 0")

    def at_least_zero(self, name: str) -> float:
        """Return an entry that must not be negative."""
        return self.number(name, lambda x: x >= 0, "0 or more")

    def optional(self, name: str) -> float:
        """Return an entry, or 0 if the file lacks it."""
        return value(self.numbers, name)

    def switch(self, name: str, most: int, least: int = 0) -> int:
        """Return a mode or a count, which is 0 if the file lacks it."""
        if (found := self.optional(name)) not in range(least, most + 1):
            raise self._refuse(name, f"is {found:g}, expected a whole number from {least} to {most}")
        return int(found)

    def table(self, count: int, points: str, *columns: str) -> list[Array]:
        """Return the entry of rising `points`, and those that give values at them."""
        found = [np.array(self.values(name, count)) for name in (points, *columns)]
        if not (np.diff(found[0]) > 0).all():
            raise self._refuse(points, "must rise from each value to the next")
        return found
