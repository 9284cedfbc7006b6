"""The forms of `wind.intensity`, and the curve that any but a single number comes to."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import AfterValidator, Discriminator, Field, Tag, ValidatorFunctionWrapHandler, WrapValidator

from tuner.climate.site import Site, nearest_to
from tuner.climate.turbulence import IntensityCurve, read_intensities, representative_intensities
from windtuner_sim.common.errors import InputError
from windtuner_sim.common.units import Number, Speed

if TYPE_CHECKING:
    from tuner.climate.measured.fit import Measured

OF_THE_SITE = "site"
_NUMBERS = re.compile(r"(?:[-+.,%\s]|\d(?:[eEdD](?=[-+\d]))?)*")


def _fraction(value: float) -> float:
    if not 0 <= value < 1:
        raise ValueError("expected a fraction between 0 and 1. For 14 %, write 0.14")
    return value


def is_file_name(value: object) -> bool:
    """Return whether a value of `wind.intensity` names a file."""
    is_text = isinstance(value, str) and value != OF_THE_SITE and not _NUMBERS.fullmatch(value)
    return is_text or isinstance(value, os.PathLike)


def _form(value: Any) -> str:
    if isinstance(value, list | tuple):
        return "pairs" if any(isinstance(each, list | tuple) for each in value) else "a list"
    return "a name" if value == OF_THE_SITE or is_file_name(value) else "a number"


def _as_written(value: Any, validate: ValidatorFunctionWrapHandler) -> Any:
    """An array is a list, and so is text with commas that cannot be decimal ones."""
    if isinstance(value, str) and "," in value and "." in value and not is_file_name(value):
        value = value.split(",")
    return validate(value.tolist() if hasattr(value, "tolist") else value)


Intensity = Annotated[Number, AfterValidator(_fraction)]
_Some = Field(min_length=1, max_length=1000)
Intensities = Annotated[
    Annotated[Intensity, Tag("a number")]
    | Annotated[tuple[Intensity, ...], _Some, Tag("a list")]
    | Annotated[tuple[tuple[Annotated[Speed, Field(ge=0, le=75)], Intensity], ...], _Some, Tag("pairs")]
    | Annotated[str, Tag("a name")],
    Discriminator(_form),
    WrapValidator(_as_written),
]


def _of_the_site(site: Site, record: "Measured[Site] | None", hub_height: float) -> IntensityCurve:
    """The mean speeds are sheared to the hub. Their deviations stay, as in IEC 61400-1's wind."""
    if not (site.file and record):
        raise InputError(
            "wind.intensity is 'site', but there is no site.file. Name a record of the wind that has "
            "standard deviations, or give the intensities themselves."
        )
    if not record.deviations:
        raise InputError(
            f"wind.intensity is 'site', but {site.file} is no time series, so it has no standard deviations. "
            "Give a time series as site.file, or the intensities themselves."
        )
    found = record.deviations(hub_height)
    at_hub, at_sensor = (
        nearest_to(record, z).weibull(z)[0] for z in (hub_height, found.height or hub_height)
    )
    source = f"the 90 % quantile of {found.name} in {Path(site.file).name}"
    return representative_intensities(found.speeds * at_hub / at_sensor, found.deviations, source)


def intensity_curve(
    given: Any, speeds: Sequence[Any], site: Site, record: "Measured[Site] | None", hub_height: float
) -> IntensityCurve | None:
    """Return the curve of `wind.intensity`, unless it is one number or none.

    `speeds` are in the order written [m/s], and `record` is what the `site`'s file holds.
    """
    if not isinstance(given, str | tuple):
        return None
    if given == OF_THE_SITE:
        return _of_the_site(site, record, hub_height)
    if isinstance(given, str):
        if not Path(given).exists():
            raise InputError(
                f"wind.intensity: there is no file {given}. Check the path, or give a fraction, a list "
                "or 'site'."
            )
        return read_intensities(Path(given))
    if _form(given) == "pairs":
        return IntensityCurve.of(given)
    if len(given) != len(speeds):
        raise InputError(
            f"wind.intensity has {len(given)} values, expected one for each of the {len(speeds)} wind.speeds "
            f"({', '.join(f'{speed:g}' for speed in speeds)} m/s). Or give pairs of a speed and an "
            "intensity, as in [[4, 0.3], [12, 0.16]]."
        )
    return IntensityCurve.of(zip(map(float, speeds), given, strict=True))
