"""The `uncertainty` block of a case. docs/how-to/stability.md gives the source of each default."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from tuner.case.blocks import listed
from windtuner_sim.common.schema import Block
from windtuner_sim.common.units import Number, Seconds, Unit

_LISTED = BeforeValidator(lambda given: () if given is None else listed(given))
_FEW = Field(max_length=8)
Factors = Annotated[tuple[Annotated[Number, Field(ge=0.1, le=3)], ...], _FEW, _LISTED]
Density = Annotated[float, Unit("kg/m**3"), Field(ge=0.5, le=2)]


class Uncertainty(Block):
    """The turbines on which a tuning must also be stable. Each value gives one, and `[]` gives none."""

    air_density: Annotated[tuple[Density, ...], _FEW, _LISTED] = (1.13, 1.34)
    """Air densities. The defaults are at sea level, at +40 and -10 °C."""
    rotor_performance: Factors = (0.9, 1.1)
    """Factors on the blades' lift and drag, as from soiling or an error of the polars."""
    actuator_frequency: Factors = (0.5,)
    """Factors on the pitch actuator's frequency."""
    delay: Annotated[tuple[Annotated[Seconds, Field(gt=0, le=2)], ...], _FEW, _LISTED] = (0.05,)
    """Further delays of both the torque and the pitch demand."""
    tower_frequency: Factors = (0.95, 1.05)
    """Factors on the frequency of the tower's first modes."""
    drivetrain_stiffness: Factors = (0.8, 1.2)
    """Factors on the shaft's torsional stiffness, unless it is rigid."""
    blade_mass: Factors = (1.05,)
    """Factors on the blades' mass, as from ice or from their manufacture."""
    blade_torsional_stiffness: Factors = (0.85, 1.15)
    """Factors on the blades' torsional stiffness, if they twist."""
    combined: bool = True
    """Also a turbine with the densest air, the slowest actuator and the longest delay at once."""
