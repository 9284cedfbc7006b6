"""A wind climate and its measurements, as the summary of `site wind` holds them."""

from typing import NotRequired, TypedDict


class WindAtHeight(TypedDict):
    """The Weibull distribution at one height."""

    height_m: float | None  # None for the hub, where no height is given
    mean_speed: float  # [m/s]
    scale: float  # [m/s]
    shape: float


class Sensor(WindAtHeight):
    """A column of measured wind speeds, and the distribution fitted to it."""

    column: str  # its name in the file
    unit: str  # in which it was read
    valid: int  # readings
    invalid: int


class Gap(TypedDict):
    """A spell without valid readings at the site's height."""

    start: str  # date and time
    hours: float


class Coverage(TypedDict):
    """How complete a measurement series is. Without dates, only `rows` and `coverage` are known."""

    rows: int
    start: NotRequired[str]  # date and time
    end: NotRequired[str]
    step_s: NotRequired[float]
    gaps: NotRequired[int]
    repeated_rows: NotRequired[int]  # which count once
    coverage: float  # the fraction that has a valid reading at the site's height
