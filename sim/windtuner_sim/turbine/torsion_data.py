"""What a blade's twist depends on, beyond its bending. The block is part of the turbine file format."""

from typing import Self

from pydantic import model_validator

from windtuner_sim.common.schema import Block
from windtuner_sim.turbine.checks import MAX_STATIONS, check_columns
from windtuner_sim.turbine.foundation_data import Column

_OFFSET, _COUPLING = (-50, 50), (-0.99, 0.99)


class BladeTorsion(Block):
    """The blade as a rod that twists. Offsets are those at zero pitch, and a column that is left out is 0."""

    span: Column
    """Distance from the root along the pitch axis [m], rising from 0 to the blade's length."""
    stiffness: Column
    """Torsional stiffness GJ about the shear centre [N m^2]."""
    prebend: Column | None = None
    """From the pitch axis to the rod's axis [m], positive downwind. By default, `blade_shape.prebend`."""
    sweep: Column | None = None
    """From the pitch axis to the rod's axis [m], positive aft, against the rotation."""
    shear_centre_downwind: Column | None = None
    """From the rod's axis to the shear centre [m]."""
    shear_centre_aft: Column | None = None
    """From the rod's axis to the shear centre [m]."""
    mass_centre_downwind: Column | None = None
    """From the rod's axis to the centre of mass [m]."""
    mass_centre_aft: Column | None = None
    """From the rod's axis to the centre of mass [m]."""
    flap_coupling: Column | None = None
    """Bend-twist coupling: the rate of twist per flapwise moment, times √(EI GJ). It is positive if bending
    downwind twists the blade towards feather."""
    edge_coupling: Column | None = None
    """The same for an edgewise moment that bends the blade towards its leading edge."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        offsets = [f"{centre}_centre_{way}" for centre in ("shear", "mass") for way in ("downwind", "aft")]
        check_columns(
            self,
            MAX_STATIONS,
            span=(0, 500),
            stiffness=(1e-2, 1e16),
            **dict.fromkeys(("prebend", "sweep", *offsets), _OFFSET),
            flap_coupling=_COUPLING,
            edge_coupling=_COUPLING,
        )
        if self.span[0] != 0:
            raise ValueError(f"span starts at {self.span[0]:g}, expected 0. Measure it from the blade's root")
        return self
