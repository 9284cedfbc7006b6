"""Plausible ranges, which catch a number that was written in another unit than SI.

A block's own bounds are what the model can run. These are narrower: what a turbine is likely to have.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

from windtuner_sim.common.errors import InputError, warn
from windtuner_sim.common.units import has_unit, to_si


class Plausible(NamedTuple):
    """The likely range of a quantity's magnitude. Zero is the same in every unit, and always passes."""

    unit: str  # SI, and empty for a pure number
    low: float
    high: float
    slips: tuple[str, ...] = ()  # the units that a bare number outside the range may have been meant in
    hint: str = ""  # another way to be far off

    def scaled(self, factor: float) -> "Plausible":
        """Return the range for a quantity that grows with the turbine."""
        return self._replace(low=self.low * factor, high=self.high * factor)

    def holds(self, value: object) -> bool:
        """Return whether a value lies in the range. What is no number is left to its block to refuse."""
        try:
            number = to_si(value, self.unit)
        except ValueError:
            return True
        return not isinstance(number, int | float) or not number or self.low <= abs(number) <= self.high

    def meant(self, value: object) -> list[str]:
        """Return the units in which an implausible bare number would be plausible."""
        if has_unit(value) or self.holds(value):
            return []
        return [unit for unit in self.slips if self.holds(f"{value} {unit}")]


def check_plausible(key: str, value: Any, expected: Plausible, source: object) -> None:
    """Refuse a bare number that is plausible only in another unit, and warn of any other implausible one."""
    if isinstance(value, list | tuple):
        for item in value:
            check_plausible(key, item, expected, source)
    elif (units := expected.meant(value)) == ["%"]:
        raise InputError(
            f"{source}: {key} is {value}, and a bare number is a factor, not per cent. "
            f"For {value} %, write {to_si(f'{value} %', ''):.6g} or '{value} %'. {expected.hint}".rstrip()
        )
    elif units:
        shown = to_si(f"{value} {expected.unit}", units[0])
        advice = "; ".join(f"for {unit} write '{value} {unit}'" for unit in units)
        raise InputError(
            f"{source}: {key} is {value}, and a bare number is in {expected.unit}, so that is {shown:.4g} "
            f"{units[0]}; {advice}. {expected.hint}If you do mean it, write '{value} {expected.unit}'."
        )
    elif not expected.holds(value):
        usual = f"{expected.low:.3g} to {expected.high:.3g} {expected.unit}".rstrip()
        warn(f"{source}: {key} is {value}, outside the usual {usual}. {expected.hint}Check its unit.")


def check_all_plausible(values: Mapping[str, Any], ranges: Mapping[str, Plausible], source: object) -> None:
    """Check each dotted key that has a range."""
    for key, value in values.items():
        if key in ranges:
            check_plausible(key, value, ranges[key], source)
