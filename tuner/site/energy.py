"""The energy model of Arbaoui and Asbik (2010), corrected. Formulas take arrays or intervals alike.

The paper's efficiencies hold only with the rating in kW. The weak grid's paper multiplies Wilson's two terms,
drops the cube of the design wind speed from the rating, and misplaces a sign in the Weibull distribution.
"""

from typing import Annotated, Any, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from tuner.climate.lifetime import HOURS_PER_YEAR
from tuner.climate.site import Site, density
from windtuner_sim.common.schema import Block
from windtuner_sim.common.units import Number, Speed, Unit

Control = Literal["stall", "pitch", "variable-speed"]
Quantities = dict[str, Any]  # by name; numbers, arrays or intervals, as the design's variables are
SERVICE_FACTOR = {"stall": 2.0, "pitch": 1.75, "variable-speed": 1.25}  # by which a drivetrain is oversized
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(48)


class Operation(Block):
    """The air, and the wind speeds between which the turbine runs."""

    air_density: Annotated[float, Unit("kg/m**3")] = Field(1.225, ge=0.5, le=2)
    """Air density."""
    cut_in: Speed = Field(4, ge=0.5)
    """Lowest wind speed of operation."""
    cut_out: Speed = Field(25, le=50)
    """Highest wind speed of operation."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.cut_in >= self.cut_out:
            raise ValueError("cut_in must be below cut_out")
        return self


class EnergyModel(Operation):
    """What the energy model needs beside the design."""

    lift_to_drag: Number = Field(100, ge=25, le=1000)
    """The blades' lift-to-drag ratio."""


class Design(NamedTuple):
    """Designs of one control type, in SI units. Arrays are columns; wind speeds run along rows."""

    diameter: Any
    rating: Any
    design_wind_speed: Any
    hub_height: Any
    rotor_speed: Any
    blades: Any
    control: str


VARIABLES = Design._fields[:-1]  # all but the control, in the order of the solver's columns


def wilson(ratio: Any, blades: Any, lift_to_drag: float) -> Any:
    """Return Wilson's fit to the greatest power coefficient at a tip-speed ratio."""
    b = blades**0.67
    ideal = b / (1.48 / ratio + (b - 0.04) + 0.0025 * ratio)
    return 0.593 * (ideal - 1.92 * ratio / (2 + 1 / (blades * ratio)) / lift_to_drag)


def efficiencies(rating: Any, control: str) -> tuple[Any, Any]:
    """Return the efficiencies of the gearbox and the generator at a rated power [W]."""
    gearbox, best = 0.89 * (rating / 1e3) ** 0.012, 0.87 * (rating / 1e3) ** 0.014
    load = 1 / (best * SERVICE_FACTOR[control])
    return gearbox, 1 - (1 - best) * (5 * load + 1 / load) / 6


def power_share(speed: Any, rated_speed: Any, rating_ratio: Any) -> Any:
    """Return P/Pn = exp(-ln²(V/Vr) / 2L), with L = (2/9) ln(Pn/Pdes). It falls again above Vr."""
    steepness = -2.25 / np.log(np.maximum(rating_ratio, 1 + 1e-9))
    return np.exp(np.square(np.log(speed) - np.log(rated_speed)) * steepness)


def performance(design: Design, site: Site, model: EnergyModel) -> Quantities:
    """Return the aerodynamic and energy quantities, which hold only where `rating_ratio` exceeds 1."""
    tip_speed = design.rotor_speed * design.diameter / 2
    ratio = tip_speed / design.design_wind_speed
    cp = wilson(ratio, design.blades, model.lift_to_drag)
    gearbox, generator = efficiencies(design.rating, design.control)
    efficiency = cp * gearbox * generator
    specific_power = design.rating / (np.pi / 4 * np.square(design.diameter))
    # Vr = Vdes exp(3L), arranged so that Vdes occurs once, which keeps intervals narrow.
    cube = specific_power / np.maximum(model.air_density / 2 * efficiency, 1e-9)
    rating_ratio, rated_speed = cube / design.design_wind_speed**3, cube ** (2 / 3) / design.design_wind_speed
    # Gauss-Legendre quadrature in ln V, in which the power curve is a Gaussian.
    half = np.log(model.cut_out / model.cut_in) / 2
    speeds = model.cut_in * np.exp(half * (_NODES + 1))
    chances = density(speeds, *site.weibull(design.hub_height)) * (half * _WEIGHTS * speeds)
    capacity_factor = (power_share(speeds, rated_speed, rating_ratio) * chances).sum(-1, keepdims=True)
    return {
        "aep_gwh": capacity_factor * design.rating * (HOURS_PER_YEAR / 1e9),
        "capacity_factor": capacity_factor,
        "clearance": design.hub_height - design.diameter / 2,
        "tip_height": design.hub_height + design.diameter / 2,
        "tip_speed": tip_speed,
        "tip_speed_ratio": ratio,
        "power_coefficient": cp,
        "efficiency": efficiency,
        "specific_power": specific_power,
        "rating_ratio": rating_ratio,
        "rated_wind_speed": rated_speed,
    }
