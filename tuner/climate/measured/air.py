"""The density of a site's air, from the temperature and the pressure that a logger writes beside the wind."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from tuner.climate.measured import labels
from tuner.climate.measured.columns import is_imperial
from tuner.climate.measured.logger_file import LoggerFile
from tuner.climate.measured.services import service_of
from windtuner_sim.common.arrays import Array, Mask
from windtuner_sim.common.errors import InputError
from windtuner_sim.common.physics import GRAVITY

# Of the standard atmosphere, ISO 2533.
_GAS_CONSTANT = 287.05  # of dry air [J/(kg K)]
_LAPSE_RATE = 0.0065  # [K/m]
_FREEZING = 273.15  # [K]
_USUAL_TEMPERATURE = 288.15  # [K]

_TEMPERATURE = labels.word_pattern("temp(?!o)", "t|ta|tair|air ?t|atmp|tmp|tas")
_PRESSURE = labels.word_pattern("press|baro|luftdruck", "p|ps|sp|bp|pres|pair|psfc")
_DENSITY = labels.word_pattern("air ?densit|luftdichte", "rho|^density")
_OF_SOMETHING_ELSE = labels.word_pattern(
    "std|deviat|sigma|max|minim|diff|delta|grad|tend|water|soil|dew|wet|potent|virtual|appar|intern|logger|"
    "panel|cabinet|batt|gear|bearing|oil|generator|vapo|reduc|ptemp|skin",
    "s ?d|min|int|in|inside|sea|sst|m?slp?|qnh|qff|ground|box|cpu",
)
# The pressure at a site and its air's temperature lie in so narrow a range that their size tells their unit.
_PRESSURES = (55e3, 110e3)  # [Pa]
_PASCALS = (1.0, 10.0, 100.0, 1e3, 3386.39, 1e5)  # in one Pa, 0.1 hPa, hPa, kPa, inHg and bar
_TEMPERATURES = (_FREEZING - 55, _FREEZING + 55)
_DENSITIES = (0.6, 1.7)
_MILLIMETRE_OF_MERCURY = 133.322  # [Pa]
_FEWEST_READINGS = 12


class Air(NamedTuple):
    """The mean state of a site's air."""

    density: float  # [kg/m³]
    temperature: float  # [K]
    height: float | None  # [m]; None where the record gives none
    source: str  # the columns

    def density_at(self, height: float | None) -> float:
        """Return the density [kg/m³] at a height [m]: ρ ∝ T^(g / (R L) - 1), where T falls by L a metre."""
        rise = height - self.height if height and self.height else 0.0
        cooler = 1 - _LAPSE_RATE * rise / self.temperature
        return self.density * math.pow(cooler, GRAVITY / (_GAS_CONSTANT * _LAPSE_RATE) - 1)


class _Readings(NamedTuple):
    name: str
    height: float | None  # [m]
    values: Array  # in SI units; NaN where there is none


def _columns(file: LoggerFile, kind: re.Pattern[str], rows: Mask) -> Iterator[tuple[int, Array]]:
    """Yield the columns of a kind, from the top down. One of zeros has no sensor."""
    found = [
        index
        for index in file.table.numeric
        if kind.search(words := labels.words_of(file.table.names[index]))
        and not _OF_SOMETHING_ELSE.search(re.sub(r"\bin (?:deg|[hk]?pa|[ckf]\b)|in ?hg|above .*", "", words))
        and not labels.FLAG.search(words)
    ]
    for index in sorted(found, key=lambda index: -(labels.height_in(file.labels[index]) or 0)):
        with suppress(InputError):  # the wind does not need it
            if np.nan_to_num(values := file.table.numbers(index, allow_words=True)[rows]).any():
                yield index, values


def _within(
    file: LoggerFile, index: int, options: list[Array], limits: tuple[float, float]
) -> _Readings | None:
    """Return the first of the `options`, each in another unit, in which most readings are possible."""
    for values in options:
        possible = (limits[0] <= values) & (values <= limits[1])
        if possible.sum() >= max(np.isfinite(values).sum() / 2, _FEWEST_READINGS):
            height = labels.height_in(file.labels[index])
            return _Readings(file.table.names[index], height, np.where(possible, values, np.nan))
    return None


def _temperature(file: LoggerFile, index: int, values: Array) -> _Readings | None:
    label = file.labels[index].lower()
    is_fahrenheit = re.search(r"(?<![a-z])(?:deg)?f(?:ahrenheit)?(?![a-z])", label) or (
        is_imperial(file) and not re.search(r"(?<![a-z])(?:deg)?c(?:el[cs]ius)?(?![a-z])", label)
    )
    celsius = (values - 32) / 1.8 if is_fahrenheit else values
    return _within(file, index, [values, celsius + _FREEZING], _TEMPERATURES)


def _pressure(file: LoggerFile, index: int, values: Array) -> _Readings | None:
    is_mercury = re.search("mm ?hg|torr", file.labels[index].lower())
    sizes = [_MILLIMETRE_OF_MERCURY] if is_mercury else _PASCALS
    return _within(file, index, [values * size for size in sizes], _PRESSURES)


def read_air(file: LoggerFile, rows: Mask) -> Air | None:
    """Return the air in these rows of a record: its own density, or else ρ = p / (R T) of dry air."""
    for index, values in _columns(file, _DENSITY, rows):
        if given := _within(file, index, [values], _DENSITIES):
            return Air(float(np.nanmean(given.values)), _USUAL_TEMPERATURE, given.height, given.name)
    if (service := service_of(file.table)) and service[0].height:  # stations on land reduce it to sea level
        return None
    warmth = next(
        filter(None, (_temperature(file, *each) for each in _columns(file, _TEMPERATURE, rows))), None
    )
    pressure = next(filter(None, (_pressure(file, *each) for each in _columns(file, _PRESSURE, rows))), None)
    if not (warmth and pressure):
        return None
    rise = pressure.height - warmth.height if pressure.height and warmth.height else 0.0
    temperatures = warmth.values - _LAPSE_RATE * rise  # beside the barometer
    densities = pressure.values / (_GAS_CONSTANT * temperatures)
    if np.isfinite(densities).sum() < _FEWEST_READINGS:
        return None
    means = float(np.nanmean(densities)), float(np.nanmean(temperatures))
    return Air(*means, pressure.height, f"{warmth.name} and {pressure.name}")
