"""The blocks of a case besides its controllers. docs/reference/case.md is generated from them."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag, model_validator

from tuner.case.intensity import OF_THE_SITE, Intensities
from tuner.optimise.settings import MAX_SEEDS
from windtuner_sim.common.schema import Block
from windtuner_sim.common.units import Number, Seconds, Speed
from windtuner_sim.kernel.constants import MAX_ELEMENTS
from windtuner_sim.kernel.metrics import USUAL_EXPONENTS
from windtuner_sim.turbine.data import Rating

MAX_RUNS = 200_000  # of one tuning
MAX_DURATION = 36_000.0  # [s]
MAX_STEPS = 1_000_000  # of one run
MAX_GRID_POINTS = 25
MAX_BOX_VALUES = 2e8  # 0.8 GB


def listed(values: Any) -> Any:
    """Return a list for a single number, or for text with commas."""
    if isinstance(values, str):
        return values.split(",")
    return [values] if isinstance(values, int | float) else values


def _rising(speeds: tuple[float, ...] | None) -> tuple[float, ...] | None:
    if speeds and (min(speeds) < 1 or max(speeds) > 40 or len(set(speeds)) < len(speeds)):
        raise ValueError("expected distinct wind speeds from 1 to 40 m/s")
    return speeds and tuple(sorted(speeds))


WindSpeeds = Annotated[
    Annotated[tuple[Speed, ...], Field(min_length=1, max_length=200)] | None,
    BeforeValidator(listed),
    AfterValidator(_rising),
]


if TYPE_CHECKING:
    Shear = float  # as it is in a loaded case
else:
    Shear = Annotated[
        Annotated[Number, Field(ge=-0.5, le=1), Tag("a number")] | Annotated[Literal["site"], Tag("a name")],
        Discriminator(lambda value: "a name" if value == OF_THE_SITE else "a number"),
    ]


class Wind(Block):
    """The wind of normal operation (DLC 1.2)."""

    speeds: WindSpeeds = None
    """Mean wind speeds at the hub, in m/s; by default every 2 m/s from cut-in to cut-out."""
    seeds: int = Field(12, ge=1, le=MAX_SEEDS)
    """Turbulence boxes per wind speed; 6 by default for a library."""
    first_seed: int = Field(1, ge=0, lt=2**31)
    """The seeds are this number and those that follow it."""
    turbulence_class: Literal["A", "B", "C"] = "B"
    """Category of the IEC normal turbulence model."""
    intensity: Intensities | None = None
    """The turbulence intensity, in place of `turbulence_class` except in extreme turbulence. Give a fraction,
    one for each of `speeds`, `[speed, intensity]` pairs, a CSV file with the columns `wind_speed` and
    `intensity`, or `site` for that of `site.file`."""
    shear: Shear = 0.2
    """Exponent of the power-law profile, or `site` for the site's."""
    start_up: Seconds = Field(60.0, ge=0, le=MAX_DURATION / 10)
    """The first part of each run, which no metric counts; 120 s by default on a floater."""
    duration: Seconds = Field(600.0, ge=1, le=MAX_DURATION)
    """The part of each run that counts."""
    grid_points: int = Field(13, ge=3, le=MAX_GRID_POINTS)
    """Points along each side of a turbulence box."""
    time_step: Seconds = Field(0.2, ge=0.01, le=1)
    """Time between a box's samples."""
    files: tuple[str, ...] = ()
    """Wind files, or patterns such as `wind/*.bts`, to run in place of `speeds` and `seeds`."""

    @model_validator(mode="after")
    def _fits_in_memory(self) -> Self:
        values = 3 * self.grid_points**2 * (self.start_up + self.duration) / self.time_step
        if values > MAX_BOX_VALUES:
            raise ValueError(
                f"a box would hold {values:.2g} values, and the limit is {MAX_BOX_VALUES:.0e}. "
                "Lower grid_points or duration, or raise time_step"
            )
        return self


def default_speeds(rating: Rating) -> tuple[float, ...]:
    """Return the wind speeds of a case that names none."""
    return tuple(np.arange(rating.cut_in, rating.cut_out + 1e-6, 2.0).tolist())


class Weights(Block):
    """Each component's share of the cost. The defaults are from Tibaldi, Hansen and Henriksen (2012)."""

    blade: Number = Field(0.311, ge=0)
    """The weight of the resultant bending moment at the blade roots."""
    tower: Number = Field(0.122, ge=0)
    """The weight of the resultant bending moment at the tower's base."""
    drivetrain: Number = Field(0.231, ge=0)
    """The weight of the shaft's torque."""
    pitch: Number = Field(0.042, ge=0)
    """The weight of the pitch actuators' duty cycle."""

    @model_validator(mode="after")
    def _not_all_zero(self) -> Self:
        if not any(self.model_dump().values()):
            raise ValueError("all are zero. Give at least one a positive weight")
        return self


class Wohler(Block):
    """Wöhler exponents of the damage-equivalent loads."""

    blade: Number = Field(USUAL_EXPONENTS["blade_del"], ge=1, le=20)
    """The exponent for the blade roots."""
    tower: Number = Field(USUAL_EXPONENTS["tower_del"], ge=1, le=20)
    """The exponent for the tower's base."""
    shaft: Number = Field(USUAL_EXPONENTS["shaft_del"], ge=1, le=20)
    """The exponent for the shaft."""


class Cost(Block):
    """How the loads and the energy are combined into one number."""

    weights: Weights = Weights()
    wohler: Wohler = Wohler()
    ultimate: Literal["mean_of_maxima", "largest"] = "mean_of_maxima"
    """How the seeds give an extreme: `mean_of_maxima`, which scatters less, or `largest`."""
    # That of the IEA Wind Task 37 3.4 MW land turbine, from its cost workbook and windIO file.
    # Blades, pitch system, shaft, bearing, gearbox, generator and tower cost $1.974 million of a capital of
    # $4.142 million. The fixed charge rate is 7.5 %, and operation costs $97,554 a year.
    load_share: Number = Field(0.36, ge=0, le=1)
    """The share of the cost of energy that scales with the four components' loads."""


class Simulation(Block):
    """The numerical model."""

    elements: int = Field(6, ge=3, le=MAX_ELEMENTS)
    """Aerodynamic elements per blade."""
    time_step: Seconds | None = Field(None, ge=0.001, le=0.1)
    """The integration step. The default is 0.05 s, or less where the turbine's modes need it."""
