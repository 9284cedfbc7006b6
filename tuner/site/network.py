"""A turbine on a weak grid: a source behind an impedance (Arbaoui et al., 2010, corrected).

Voltages are line to line. Active power is positive when exported, and reactive power when absorbed. The paper
gives the voltage the sign of a load, and writes the flicker limit for its whole change and not for its swing.
"""

import math
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, field_validator, model_validator

from tuner.site.energy import Quantities, efficiencies
from windtuner_sim.common.errors import suggest
from windtuner_sim.common.schema import Block
from windtuner_sim.common.units import Hertz, Number, Unit, Watts

Volts = Annotated[float, Unit("V")]
_IMPEDANCES = (
    "stator_resistance",
    "stator_reactance",
    "rotor_resistance",
    "rotor_reactance",
    "magnetising_reactance",
)
# Typical magnitudes, per unit. They have not been checked against any real machine.
PRESETS = {
    "illustrative-small": [ohms / 1.32 for ohms in (0.00708, 0.0762, 0.00759, 0.23289, 3.44979)],
    "illustrative-2mw": [0.00488, 0.09241, 0.00549, 0.09955, 3.95279],
}
_LEAST_ROOT = 1e-12


class Generator(Block):
    """An induction generator's circuit: per unit of the rating, or in ohms if `voltage` is given."""

    stator_resistance: Number = Field(ge=0)
    stator_reactance: Number = Field(gt=0)
    rotor_resistance: Number = Field(ge=0)
    rotor_reactance: Number = Field(gt=0)
    magnetising_reactance: Number = Field(gt=0)
    voltage: Volts | None = Field(None, gt=0)
    """Terminal voltage."""


def _apparent(value: Any) -> Any:
    return value.replace("VA", "W") if isinstance(value, str) else value


class Grid(Block):
    """The connection point, its limits, and the reactive power of each kind of turbine."""

    voltage: Volts = Field(gt=0)
    """Nominal voltage."""
    short_circuit_power: Annotated[Watts, BeforeValidator(_apparent)]
    """Short-circuit power, such as `10 MVA`."""
    x_over_r: Number = Field(ge=0, le=100)
    """Reactance over resistance of the grid."""
    slow_limit: Number = Field(0.025, gt=0, le=0.3)
    """Largest change of voltage at rated power, as a fraction."""
    flicker_limit: Number = Field(0.00628, gt=0, le=0.1)
    """Largest voltage swing at 1 Hz, as a fraction. It falls as the frequency to the power 0.3."""
    power_swing: Number = Field(0.2, gt=0, le=1)
    """Dip below rated power at each blade passage, as a fraction."""
    flicker_frequency: Hertz = Field(1.5, gt=0)
    """Blade-passing frequency. `site design` uses each design's own."""
    generator: str | Generator = "illustrative-small"
    """The constant-speed turbine's generator: a preset or a circuit."""
    compensation: Number = Field(1, ge=0, le=2)
    """Capacitors, as a share of the generator's no-load reactive power."""
    reactive_ratio: Number | None = Field(None, ge=-2, le=2)
    """A fixed absorbed Q/P for constant speed, which takes the place of the generator and capacitors."""
    power_factor: Number = Field(1, ge=0.5, le=1)
    """Power factor of the variable-speed turbine."""
    reactive_power: Literal["absorbed", "supplied"] = "absorbed"
    """What the variable-speed turbine does with reactive power below a power factor of 1."""
    rating: Watts | None = Field(None, ge=5e3)
    """A rating, such as `600 kW`, for `site grid` to check."""

    @field_validator("short_circuit_power")
    @classmethod
    def _in_volt_amperes(cls, value: float) -> float:
        if not 1e4 <= value <= 1e10:
            raise ValueError("expected 10 kVA to 10,000 MVA. Add the unit, as in 10 MVA")
        return value

    @model_validator(mode="after")
    def _known_preset(self) -> Self:
        if isinstance(self.generator, str) and self.generator not in PRESETS:
            raise ValueError(f"unknown generator '{self.generator}'. {suggest(self.generator, PRESETS)}")
        return self

    def cautions(self) -> list[str]:
        """Return what a reader of constant-speed results must know."""
        if self.reactive_ratio is not None or not isinstance(self.generator, str):
            return []
        return [
            f"The generator '{self.generator}' is illustrative. Put your machine's circuit in grid.generator."
        ]

    def absorbed(self, power: Any, rating: Any, control: str) -> tuple[Any, Any]:
        """Return the reactive power [var], and a margin that is negative beyond the generator's pull-out."""
        if control == "variable-speed":
            sign = 1 if self.reactive_power == "absorbed" else -1
            return power * (sign * math.tan(math.acos(self.power_factor))), 1.0
        if self.reactive_ratio is not None:
            return power * self.reactive_ratio, 1.0
        base = rating  # the power at which the impedances are per unit
        if isinstance(self.generator, str):
            rs, xs, rr, xr, xm = PRESETS[self.generator]
        else:
            rs, xs, rr, xr, xm = (getattr(self.generator, name) for name in _IMPEDANCES)
            base = self.generator.voltage**2 if self.generator.voltage else rating
        shaft = power / base / efficiencies(rating, control)[1]
        b, z = 1 + 2 * (rs + rr) * shaft, (rs + rr) ** 2 + (xs + xr) ** 2
        margin = np.square(b) - 4 * z * np.square(shaft)
        leakage = 2 * (xs + xr) * np.square(shaft) / (b + np.sqrt(np.maximum(margin, _LEAST_ROOT)))
        return base * ((1 - self.compensation) / xm + leakage), margin

    def voltage_ratio(self, power: Any, absorbed: Any) -> tuple[Any, Any]:
        """Return U2/U1, and a margin that is negative where the grid has no operating point.

        Per unit of the short-circuit power: U2² = a + sqrt(a² - P² - Q²), with a = 1/2 + R P - X Q.
        """
        p, q = power / self.short_circuit_power, absorbed / self.short_circuit_power
        a = 0.5 + (p - self.x_over_r * q) / math.hypot(1, self.x_over_r)
        margin = np.square(a) - np.square(p) - np.square(q)
        return np.sqrt(np.maximum(a + np.sqrt(np.maximum(margin, _LEAST_ROOT)), _LEAST_ROOT)), margin

    def allowed_swing(self, frequency: Any) -> Any:
        """Return the flicker limit at a frequency [Hz], as a fraction of the voltage."""
        return self.flicker_limit * frequency**-0.3

    def effects(self, rating: Any, frequency: Any, control: str) -> Quantities:
        """Return what a turbine does to the voltage. It holds only where `grid_margin` is positive."""
        reduced = rating * (1 - self.power_swing)
        absorbed, pull_out = self.absorbed(rating, rating, control)
        full, collapse = self.voltage_ratio(rating, absorbed)
        dipped = self.voltage_ratio(reduced, self.absorbed(reduced, rating, control)[0])[0]
        return {
            "reactive_power_kvar": absorbed / 1e3,
            "voltage_change": full - 1,
            "flicker_ratio": np.abs(full - dipped) / self.allowed_swing(frequency),
            "grid_margin": -np.maximum(-pull_out, -collapse),
        }

    def limits(self) -> dict[str, tuple[float, float]]:
        """Return the bounds on the `effects`."""
        return {
            "voltage_change": (-self.slow_limit, self.slow_limit),
            "flicker_ratio": (-np.inf, 1.0),
            "grid_margin": (0.0, np.inf),
        }
