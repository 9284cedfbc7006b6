"""The `design`, `blade` and `budget` blocks of a site case."""

import math
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from tuner.site.costs import BudgetCost, Cost
from tuner.site.domain import MOST_POINTS, Domain, as_list
from tuner.site.energy import Control, EnergyModel, Operation
from windtuner_sim.common.errors import suggest
from windtuner_sim.common.schema import Block
from windtuner_sim.common.units import AngularSpeed, Metres, Number, Radians, Speed, Unit, Watts

_LIMITED = (
    "aep_gwh", "capacity_factor", "clearance", "cost", "efficiency", "power_coefficient", "quality_index",
    "rated_wind_speed", "specific_power", "tip_height", "tip_speed", "tip_speed_ratio",
)  # fmt: skip


def _in_watts(value: float) -> float:
    if not 5e3 <= value <= 1e8:
        raise ValueError("expected 5 kW to 100 MW. A bare number is in watts, so add the unit, as in 500 kW")
    return value


Length = Annotated[Metres, Field(ge=1, le=500)]
Rating = Annotated[Watts, AfterValidator(_in_watts)]
WindSpeed = Annotated[Speed, Field(ge=1, le=40)]
RotorSpeed = Annotated[AngularSpeed, Field(ge=0.01, le=300)]
Blades = Annotated[int, Field(ge=1, le=6)]
Share = Annotated[Number, Field(gt=0, le=1)]
Listed = BeforeValidator(as_list)


class Lengths(Domain[Length]):
    step: Metres | None = Field(None, gt=0)


class Ratings(Domain[Rating]):
    step: Watts | None = Field(None, ge=1e3)


class WindSpeeds(Domain[WindSpeed]):
    step: Speed | None = Field(None, gt=0)


class RotorSpeeds(Domain[RotorSpeed]):
    step: AngularSpeed | None = Field(None, gt=0)


class Limit(Block):
    """Bounds on a quantity, in the unit of its result column."""

    min: Number | None = None
    max: Number | None = None

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.bounds[0] > self.bounds[1]:
            raise ValueError("min is above max. Swap them")
        return self

    @property
    def bounds(self) -> tuple[float, float]:
        """The least and the greatest value allowed."""
        return -math.inf if self.min is None else self.min, math.inf if self.max is None else self.max


class Standard(Block):
    """The turbine that designs are compared with, and that the scenarios redesign."""

    diameter: Length
    rating: Rating
    design_wind_speed: WindSpeed
    hub_height: Length
    rotor_speed: RotorSpeed
    blades: Blades = 3
    control: Control = "pitch"


class DesignProblem(EnergyModel):
    """The designs to search, and their limits."""

    diameter: Lengths
    rating: Ratings
    design_wind_speed: WindSpeeds
    hub_height: Lengths
    rotor_speed: RotorSpeeds
    blades: Annotated[tuple[Blades, ...], Listed, Field(min_length=1)] = (2, 3)
    control: Annotated[tuple[Control, ...], Listed, Field(min_length=1)] = (
        "stall",
        "pitch",
        "variable-speed",
    )
    limits: dict[str, Limit] = {}  # noqa: RUF012
    """Limits by quantity. By default, clearance is at least 15 m and tip_speed at most 80 m/s."""
    exclude_flagged: bool = False
    """Leave out designs that never reach their rating or lie outside a model's valid range."""
    standard: Standard | None = None
    cost: Cost = Field(default_factory=Cost)
    tolerance: Number = Field(0.01, ge=1e-9, le=0.5)
    """Relative width to which the best index of continuous ranges is bracketed."""
    max_boxes: int = Field(60_000, ge=100, le=MOST_POINTS)
    """Boxes that the interval solver may examine in one search."""

    @field_validator("limits")
    @classmethod
    def _known_quantities(cls, limits: dict[str, Limit]) -> dict[str, Limit]:
        for name in limits:
            if name not in _LIMITED:
                raise ValueError(f"cannot limit '{name}'. {suggest(name, _LIMITED)}")
        return limits


class EfficiencyPoint(Block):
    """The generator's efficiency at one rotor speed."""

    rotor_speed: RotorSpeed
    efficiency: Share


class BladeProblem(Operation):
    """A fixed-pitch rotor, and the design wind speeds to compare."""

    radius: Metres = Field(gt=0, le=150)
    root_radius: Metres = Field(gt=0)
    blades: Blades = 3
    rotor_speed: RotorSpeed
    """Rated rotor speed."""
    over_speed: Number = Field(0.1, ge=0, le=1)
    """How far power tracking may exceed the rated speed, as a fraction."""
    rated_power: Watts = Field(ge=100)
    """Generator output at which the power is held."""
    design_wind_speed: WindSpeeds
    hub_height: Length | None = None
    """Needed where the site gives its wind at another height."""
    airfoil: str = "du21"
    """`du21`, or a table with the columns alpha (degrees), cl and cd."""
    design_angle: Radians | None = Field(None, ge=-0.2, le=0.5)
    """Design angle of attack, such as `7 deg`. By default, that of the best lift-to-drag ratio."""
    tip_correction: bool = True
    """Multiply the chord by Prandtl's tip factor."""
    generator_efficiency: Annotated[tuple[EfficiencyPoint, ...], Field(min_length=1)] | None = None
    """Efficiency against rotor speed, held beyond the ends. By default it is 1."""
    output_efficiency: Share = 1
    """Efficiency of cables and inverter, which counts in the AEP."""
    peak_cp: Number | None = Field(None, gt=0, le=16 / 27)
    """A known Cp at the design point, to which the computed curve is scaled."""
    hold_rated_power: bool = False
    """Assume rated power in all winds above the first that reaches it, even if stall prevents it."""
    mean_speeds: WindSpeeds = Field(default_factory=lambda: WindSpeeds(min=3, max=10, step=0.5))
    """Mean wind speeds at hub height for the AEP table."""
    cut_in: Speed = Field(3, ge=0.5)
    """Lowest wind speed of operation."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.root_radius >= self.radius:
            raise ValueError("root_radius must be less than radius")
        if self.rotor_speed * self.radius > 200:
            raise ValueError("rotor_speed puts the tip above 200 m/s. A bare number is in rad/s; add rpm")
        for name in ("design_wind_speed", "mean_speeds"):
            if getattr(self, name).continuous or len(getattr(self, name).pieces()) > 100:
                raise ValueError(f"give {name} as a list or with a step, and at most 100 values")
        return self


class BudgetProblem(Operation):
    """The diameter and hub height that a sum of money can buy."""

    amount: Number = Field(gt=0)
    """The budget, in the cost model's currency."""
    objective: Literal["power", "aep"] = "power"
    """The power in the wind at the mean speed, or the annual energy."""
    cost: BudgetCost = Field(default_factory=BudgetCost)
    clearance: Metres = Field(3, ge=0)
    """Least height of the blade tip."""
    min_diameter: Length = 20
    max_diameter: Length = 250
    max_hub_height: Length = 250
    efficiency: Number = Field(0.45, gt=0, le=16 / 27)
    """Electrical power over the power in the wind, below rated."""
    specific_power: Annotated[float, Unit("W/m**2")] = Field(350, ge=20, le=2000)
    """Rating over swept area."""

    @model_validator(mode="after")
    def _ordered_diameters(self) -> Self:
        if self.min_diameter > self.max_diameter:
            raise ValueError("min_diameter is above max_diameter. Swap them")
        return self
