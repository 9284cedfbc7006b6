"""What a site's tables of turbulence and of seas share: columns that are found by name, and checked."""

import re
from typing import NamedTuple

import numpy as np

from tuner.climate.measured.labels import split_units
from tuner.climate.measured.screening import in_metres_a_second
from windtuner_sim.common.arrays import Array
from windtuner_sim.common.errors import InputError, warn
from windtuner_sim.common.units import to_si
from windtuner_sim.files.table import Table

_SPELLINGS = {
    **dict.fromkeys(("sec", "secs", "second", "seconds"), "s"),
    **dict.fromkeys(("metre", "metres", "meter", "meters"), "m"),
    **dict.fromkeys(("degree", "degrees", "º"), "deg"),
    **dict.fromkeys(("radian", "radians"), "rad"),
    **dict.fromkeys(("percent", "pct"), "%"),
    **dict.fromkeys(("-", "–", "1", "fraction"), ""),
    "feet": "ft",
}


class Quantity(NamedTuple):
    """A column of a site's table."""

    names: tuple[str, ...]  # ours, and then the others that people give it
    unit: str | None  # SI; None where only the values' proportions count
    low: float
    high: float
    advice: str = "Check its unit."  # for a value outside that range
    least_usual: float = 0.0  # one between 0 and this is more likely a slip

    def place_in(self, table: Table) -> int | None:
        """Return its column, if the table has one."""
        return table.find(*self.names)

    def unit_in(self, table: Table) -> str:
        """Return the unit that the table states for it, or an empty text."""
        index = self.place_in(table)
        unit = "" if index is None else table.units[index].lower()
        return _SPELLINGS.get(unit, unit)

    def read(self, table: Table, assumed_unit: str = "") -> Array:
        """Return its values in SI units, or raise an InputError that names the line at fault."""
        if (index := self.place_in(table)) is None:
            raise InputError(
                f"{table.path} has no column '{self.names[0]}' among {', '.join(filter(None, table.names))}. "
                "Add it, or rename the one that holds it."
            )
        values, unit = table.numbers(index), self.unit_in(table) or assumed_unit
        if unit == "%" and table.text(index)[0].endswith("e-2") and values.max() < 1:
            unit = ""  # each cell had the sign too
        if self.unit == "m/s" and (known := split_units(unit)[0]):
            values = in_metres_a_second(values, known[0])
        elif unit and self.unit is not None:
            try:
                values = values * float(to_si(f"1 {unit}", self.unit))  # type: ignore[arg-type]
            except ValueError:
                expected = self.unit or "a fraction or %"
                raise InputError(
                    f"{table.path}: {table.names[index]} is in '{unit}'. Use {expected}."
                ) from None
        for row in np.flatnonzero((values < self.low) | (values > self.high))[:1]:
            expected = f"{self.low:.3g} to {self.high:.3g} {self.unit or ''}".strip()
            raise InputError(
                f"{table.path}, line {table.lines[row]}: {table.names[index]} is {table.text(index)[row]}, "
                f"expected {expected.replace(' to inf', ' or more')}. {self.advice}"
            )
        # A hindcast of thousands of rows has a few that are truly so small.
        if len(tiny := np.flatnonzero((values > 0) & (values < self.least_usual))) > len(values) / 2000:
            warn(
                f"{table.path}, line {table.lines[tiny[0]]}: {table.names[index]} is only "
                f"{table.text(index)[tiny[0]]}. Check its unit and its decimal mark."
            )
        return values


WIND_SPEED = Quantity(
    ("wind_speed", "wind_speeds", "mean_wind_speed", "speed", "wind", "ws", "vhub", "uhub", "u", "v"),
    "m/s",
    0,
    75,
    least_usual=0.05,
)


def warn_of_other_columns(table: Table, *quantities: Quantity) -> None:
    """Warn of the columns of numbers that are none of these. An unnamed one only counts the rows."""
    used = {quantity.place_in(table) for quantity in quantities}
    others = [table.names[index] for index in table.numeric if index not in used]
    if others := [name for name in others if not re.fullmatch(r"|Unnamed: \d+", name)]:
        read = ", ".join(quantity.names[0] for quantity in quantities)
        warn(f"{table.path}: {', '.join(others)}: not used. The columns that are read are {read}.")
