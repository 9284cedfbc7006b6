"""Cost models: named coefficients, the components that they price, and where they can be trusted."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np
from pydantic import model_validator

from tuner.results.site_summaries import CostModel
from tuner.site.energy import SERVICE_FACTOR, Design, Quantities
from windtuner_sim.common.errors import suggest
from windtuner_sim.common.schema import Block
from windtuner_sim.common.units import Number

Coefficients = Mapping[str, float]

# Fingersh, Hand and Laxson (2006), NREL/TP-500-40566, baseline technology, without a service crane.
_ROTOR_AND_TOWER = {
    "blade_material": 0.4019, "blade_offset": -955.24, "blade_labour": 2.7445,
    "blade_mass": 0.1452, "blade_mass_exponent": 2.9158, "hub": 4.25, "pitch": 2.28 * 0.2106, "spinner": 5.57,
    "shaft": 0.1, "yaw": 0.0678, "tower": 1.5, "tower_mass": 0.3973, "tower_offset": -1414.0,
}  # fmt: skip
# WISDEM dates the price of the advanced blade's material to 2003. It is not deflated here.
_ADVANCED = {
    "blade_offset": -21051.0, "blade_mass": 0.4948, "blade_mass_exponent": 2.53,
    "tower_mass": 0.2694, "tower_offset": 1779.0,
}  # fmt: skip
# The main frame's base hardware is a share of its cost, as in NREL's code of the model. Its platform weighs
# an eighth of the frame, and costs `platform` a kilogram. That code sizes the frame's mass from the rotor's
# loads, and this from the diameter alone.
_FRAME_PARTS = {"frame_hardware": 0.7, "platform": 8.7}
_TURBINE = _ROTOR_AND_TOWER | _FRAME_PARTS | {
    "bearings": 35.2, "gearbox": 16.45, "frame": 9.489, "generator": 65.0, "converter": 79.0,
    "cabling": 40.0, "cooling": 12.0, "brake": 1.9894, "cover": 11.537, "controls": 35000.0,
    "foundation": 303.24, "markup": 1.0,
}  # fmt: skip
_SINGLE_STAGE = _FRAME_PARTS | {"frame": 303.96, "frame_exponent": 1.067}
# Fitted to the ten costs of `published.DESIGNS`, about the standard turbine of 39 m and 500 kW.
_CALIBRATION = {
    "base": 380e3, "diameter_exponent": 1.719, "rating_exponent": 0.301,
    "two_blades": 0.925, "variable_speed": 0.924, "stall": 0.973,
}  # fmt: skip
# The budget paper's constraint. Against Fingersh, its tower costs ten times too much, and its shaft a tenth.
# It counts one blade, with miscopied exponents and a cost that is negative at the published diameter. The
# hub's mass is miscopied and its price applied twice, and the yaw system is missing.
_PRINTED = {
    "blades": 0.06, "hub": 2.65, "pitch": 0.48, "spinner": 103.05, "frame": 303.96, "shaft": 0.01,
    "tower": 3.17, "fixed": 384000 - 360089.4,
}  # fmt: skip
_PRINTED_EXPONENTS = {  # of the diameter
    "blades": 2.96, "hub": 2.35, "pitch": 2.65, "spinner": 1, "frame": 1.06, "shaft": 2.88, "fixed": 0,
}  # fmt: skip


def _rotor_and_tower(design: Design, c: Coefficients) -> Quantities:
    d, radius = design.diameter, design.diameter / 2
    blade = c["blade_material"] * radius**3 + c["blade_offset"] + c["blade_labour"] * radius**2.5025
    return {
        "blades": design.blades * blade / 0.72,
        "hub": c["hub"] * (0.954 * c["blade_mass"] * radius ** c["blade_mass_exponent"] + 5680.3),
        "pitch": c["pitch"] * (design.control != "stall") * d**2.6578 * design.blades / 3,
        "spinner": np.maximum(c["spinner"] * (18.5 * d - 520.5), 0),
        "shaft": c["shaft"] * d**2.887,
        "yaw": c["yaw"] * d**2.964,
        "tower": c["tower"]
        * (c["tower_mass"] * np.pi * np.square(radius) * design.hub_height + c["tower_offset"]),
    }


def _turbine(design: Design, c: Coefficients) -> Quantities:
    d, kilowatts = design.diameter, design.rating / 1e3
    components = _rotor_and_tower(design, c) | {
        "bearings": c["bearings"] * (8 * d / 600 - 0.033) * 0.0092 * d**2.5,
        "gearbox": c["gearbox"] * kilowatts**1.249,
        "frame": (c["frame"] * (1 + c["frame_hardware"]) + c["platform"] * 0.125 * 2.233) * d**1.953,
        "generator": c["generator"] * kilowatts,
        "converter": c["converter"] * (design.control == "variable-speed") * kilowatts,
        "cabling": c["cabling"] * kilowatts,
        "cooling": c["cooling"] * kilowatts,
        "brake": c["brake"] * kilowatts - 0.1141,
        "cover": c["cover"] * kilowatts + 3849.7,
        "controls": c["controls"],
        "foundation": c["foundation"] * (design.hub_height * np.pi / 4 * np.square(d)) ** 0.4037,
    }
    return {name: c["markup"] * cost for name, cost in components.items()}


def _with_service_factor(design: Design, c: Coefficients) -> Quantities:
    """Return the turbine's costs, with a gearbox that follows the service factor of Arbaoui and Asbik."""
    factor = SERVICE_FACTOR[design.control] / SERVICE_FACTOR["pitch"]
    return _turbine(design, {**c, "gearbox": c["gearbox"] * factor})


def _calibrated(design: Design, c: Coefficients) -> Quantities:
    control = {"stall": c["stall"], "pitch": 1.0, "variable-speed": c["variable_speed"]}[design.control]
    size = (design.diameter / 39) ** c["diameter_exponent"] * (design.rating / 500e3) ** c["rating_exponent"]
    return {"turbine": c["base"] * control * size * (1 + (c["two_blades"] - 1) * (3 - design.blades))}


def _sized_components(design: Design, c: Coefficients) -> Quantities:
    frame = c["frame"] * (1 + c["frame_hardware"]) * design.diameter ** c["frame_exponent"]
    platform = c["platform"] * 0.125 * 1.295 * design.diameter**1.953
    return _rotor_and_tower(design, c) | {"frame": frame + platform}


def _printed(design: Design, c: Coefficients) -> Quantities:
    parts = {name: c[name] * design.diameter**exponent for name, exponent in _PRINTED_EXPONENTS.items()}
    return parts | {"tower": c["tower"] * design.diameter**2 * design.hub_height}


@dataclass(frozen=True)
class _Model:
    title: str
    currency: str
    components: Callable[[Design, Coefficients], Quantities]
    coefficients: Coefficients
    diameters: tuple[float, float] = (0, np.inf)  # the valid ranges
    ratings: tuple[float, float] = (0, np.inf)


_DOLLARS, _RATINGS = "2002 USD", (750e3, 5e6)
# Below the least diameters the blade's material cost is negative. The other bounds are our own caution.
_BASELINE_SIZES, _ADVANCED_SIZES = (26.7, 130.0), (74.8, 130.0)


class Cost(Block):
    """The cost model of a whole turbine."""

    models: ClassVar[dict[str, _Model]] = {
        "fingersh": _Model(
            "Fingersh 2006, turbine and foundation", _DOLLARS, _turbine, _TURBINE, _BASELINE_SIZES, _RATINGS
        ),
        "fingersh-advanced": _Model(
            "Fingersh 2006, turbine with advanced blades and tower, and foundation",
            _DOLLARS,
            _turbine,
            _TURBINE | _ADVANCED,
            _ADVANCED_SIZES,
            _RATINGS,
        ),
        "arbaoui": _Model(
            "Arbaoui and Asbik's factors on Fingersh 2006",
            _DOLLARS,
            _with_service_factor,
            _TURBINE | {"markup": 1.1},
            _BASELINE_SIZES,
            _RATINGS,
        ),
        "calibration": _Model(
            "calibration to the table of Arbaoui and Asbik, not a validated model",
            "EUR of the 2010 paper, which states no year",
            _calibrated,
            _CALIBRATION,
            (30, 60),
            (500e3, 2e6),
        ),
    }

    model: str = "fingersh"
    """The name of the model."""
    coefficients: dict[str, Number] = {}  # noqa: RUF012
    """Coefficients that replace the model's own."""
    currency: str | None = None
    """The currency and year of the costs, where changed coefficients have moved them."""

    @model_validator(mode="after")
    def _known(self) -> Self:
        if self.model not in self.models:
            raise ValueError(f"unknown model '{self.model}'. {suggest(self.model, self.models)}")
        for name, value in self.coefficients.items():
            if name not in (known := self.models[self.model].coefficients):
                raise ValueError(f"unknown coefficient '{name}'. {suggest(name, known)}")
            if value < 0 and not name.endswith("offset"):
                raise ValueError(f"the coefficient '{name}' is negative. Give 0 or more")
        if self.currency and not self.coefficients:
            raise ValueError("currency only labels changed coefficients. Change them too, or remove it")
        return self

    def describe(self) -> CostModel:
        """Return the model's name, currency and coefficients, and a label for every output."""
        model = self.models[self.model]
        currency = self.currency or model.currency
        changed = f", with changed {', '.join(self.coefficients)}" if self.coefficients else ""
        return {
            "name": self.model,
            "currency": currency,
            "label": f"{model.title}{changed} ({currency})",
            "coefficients": {**model.coefficients, **self.coefficients},
        }

    def components(self, design: Design) -> Quantities:
        """Return the cost of each component; they add up to the total."""
        model = self.models[self.model]
        return model.components(design, {**model.coefficients, **self.coefficients})

    def total(self, design: Design) -> Any:
        """Return the sum of the components."""
        return sum(self.components(design).values())

    def valid_range(self) -> dict[str, tuple[float, float]]:
        """Return the diameters [m] and ratings [W] for which the model holds."""
        model = self.models[self.model]
        return {"diameter": model.diameters, "rating": model.ratings}


class BudgetCost(Cost):
    """The cost of the components that grow with diameter and height, or of a whole turbine."""

    models: ClassVar[dict[str, _Model]] = {
        "fingersh": _Model(
            "Fingersh 2006, rotor, shaft, yaw, single-stage frame and tower",
            _DOLLARS,
            _sized_components,
            _ROTOR_AND_TOWER | _SINGLE_STAGE,
            _BASELINE_SIZES,
        ),
        "fingersh-advanced": _Model(
            "Fingersh 2006, advanced rotor, shaft, yaw, single-stage frame and tower",
            _DOLLARS,
            _sized_components,
            _ROTOR_AND_TOWER | _SINGLE_STAGE | _ADVANCED,
            _ADVANCED_SIZES,
        ),
        "fingersh-turbine": Cost.models["fingersh"],
        "paper-corrected": _Model(
            "the budget paper's components, with its misprints corrected",
            _DOLLARS,
            _sized_components,
            _ROTOR_AND_TOWER | _SINGLE_STAGE | dict.fromkeys(_FRAME_PARTS, 0.0),
            _BASELINE_SIZES,
        ),
        "paper-printed": _Model(
            "the budget paper's printed constraint, misprints included", _DOLLARS, _printed, _PRINTED
        ),
        "paper-sums": _Model(
            "the budget paper's own sums, misprints included",
            _DOLLARS,
            _printed,
            _PRINTED | {"hub": 1.45, "frame": 0, "shaft": 0},
        ),
    }
