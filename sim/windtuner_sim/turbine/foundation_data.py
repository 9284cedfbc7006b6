"""What carries an offshore turbine, as blocks of the turbine format.

Heights are above the still water. A list of six is in the order surge, sway, heave, roll, pitch, yaw, at the
point where the tower's axis meets the still water. A 6 × 6 matrix is one list, row after row. All is SI.
"""

import math
from typing import Annotated, Literal, Self, get_args

import numpy as np
from pydantic import Field, NonNegativeFloat, model_validator

from windtuner_sim.common.schema import Block
from windtuner_sim.common.units import Inertia, Kilograms, Metres, Number, Unit
from windtuner_sim.turbine.checks import MAX_STATIONS, check_columns
from windtuner_sim.turbine.mooring_data import Moored, Point

Column = tuple[float, ...]
Six = Annotated[Column, Field(min_length=6, max_length=6)]
Matrix = Annotated[Column, Field(min_length=36, max_length=36)]
Motion = Literal["surge", "sway", "heave", "roll", "pitch", "yaw"]

MOTIONS: tuple[Motion, ...] = get_args(Motion)


def _check_table(block: Block, axes: tuple[str, ...], per_point: int, *names: str) -> None:
    """Check that the axes rise, and that each named list has `per_point` values for each of their points."""
    for axis in dict.fromkeys(axes):
        if not getattr(block, axis) or (np.diff(getattr(block, axis)) <= 0).any():
            raise ValueError(f"{axis} must rise from each value to the next")
    count = per_point * math.prod(len(getattr(block, axis)) for axis in axes)
    for name in names:
        if len(getattr(block, name)) != count:
            raise ValueError(
                f"{name} has {len(getattr(block, name))} values, expected {count}: {per_point} for each of "
                f"{' by '.join(axes)}"
            )


class Water(Block):
    """The sea at rest."""

    depth: Metres = Field(gt=0, le=11_000)
    """From the still water to the seabed."""
    density: Annotated[float, Unit("kg/m**3")] = Field(1025.0, ge=900, le=1300)
    """Of the water."""


class Radiation(Block):
    """The hull's added mass and wave damping, from potential flow."""

    infinite_added_mass: Matrix
    """At infinite frequency."""
    frequencies: Column = Field(min_length=4)
    """Rising [rad/s]."""
    added_mass: Column
    """A matrix for each frequency."""
    damping: Column
    """Likewise."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        _check_table(self, ("frequencies",), 36, "added_mass", "damping")
        return self


class Excitation(Block):
    """The first-order loads of a wave whose elevation at the origin is the real part of exp(iωt)."""

    headings_deg: Column
    """Towards which the waves travel, rising, from x towards y."""
    frequencies: Column = Field(min_length=2)
    """Rising [rad/s]."""
    real: Column
    """Six loads for each frequency, heading after heading, per metre of amplitude."""
    imaginary: Column
    """Likewise."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        _check_table(self, ("headings_deg", "frequencies"), 6, "real", "imaginary")
        return self


class Drift(Block):
    """The quadratic transfer function of the difference-frequency loads."""

    headings_deg: Column
    """Of both waves, rising."""
    frequencies: Column = Field(min_length=2)
    """Rising [rad/s]."""
    real: Column
    """Six loads for each second frequency, for each first frequency, heading after heading, per square
    metre."""
    imaginary: Column
    """Likewise."""
    highest_difference: Annotated[float, Unit("rad/s")] | None = Field(None, gt=0)
    """Of two frequencies, beyond which the loads are left out."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        _check_table(self, ("headings_deg", "frequencies", "frequencies"), 6, "real", "imaginary")
        return self


class Member(Block):
    """A cylinder of the hull, for the viscous drag that potential flow lacks."""

    start: Point
    """One end of its axis [m]."""
    end: Point
    """The other [m]."""
    diameters: tuple[float, float]
    """At those ends [m]."""
    drag: Number = Field(ge=0, le=20)
    """Drag coefficient across its axis."""
    end_drag_areas: tuple[float, float] = (0.0, 0.0)
    """Drag coefficient times area, for flow along the axis at each end, as of a heave plate [m^2]."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if math.dist(self.start, self.end) < 1e-3 or min(self.diameters) <= 0 or min(self.end_drag_areas) < 0:
            raise ValueError("expected two different ends, diameters over 0, and drag areas of 0 or more")
        return self


class Platform(Moored):
    """A rigid floating hull, which carries the tower at its first station."""

    mass: Kilograms = Field(gt=0, le=1e10)
    """With its ballast, without the turbine."""
    centre_of_mass: Point
    """[m]"""
    inertia: Point
    """In roll, pitch and yaw, about the centre of mass [kg m^2]."""
    volume: Annotated[float, Unit("m**3")] = Field(gt=0, le=1e7)
    """That it displaces at rest."""
    centre_of_buoyancy: tuple[float, float] = (0.0, 0.0)
    """x and y [m]."""
    free: tuple[Motion, ...] = Field(MOTIONS, min_length=1)
    """The motions that are not held."""
    hydrostatic_stiffness: Matrix
    """Of the buoyancy alone, without the moments of the weights."""
    radiation: Radiation
    excitation: Excitation
    drift: Drift | None = None
    """Leave it out for first-order waves only."""
    added_load: Six | None = None
    """A constant load, as HydroDyn's AddF0."""
    added_stiffness: Matrix | None = None
    """As AddCLin."""
    added_damping: Matrix | None = None
    """As AddBLin."""
    quadratic_damping: Matrix | None = None
    """As AddBQuad, on each velocity times its magnitude."""
    members: dict[str, Member] = Field(default_factory=dict, max_length=200)
    """By any names."""


class Soil(Block):
    """A spring, the same in every horizontal direction."""

    lateral: Annotated[float, Unit("N/m")] = Field(gt=0, le=1e16)
    """Force per displacement."""
    rotational: Annotated[float, Unit("N*m/rad")] = Field(gt=0, le=1e18)
    """Moment per rotation."""
    coupling: Annotated[float, Unit("N/rad")] = 0.0
    """Force downwind per rotation that takes the top downwind. It is negative for an embedded pile."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.coupling**2 >= self.lateral * self.rotational:
            raise ValueError("coupling must be smaller in size than the root of lateral times rotational")
        return self


class Frame(Block):
    """How a jacket or a tripod yields to loads at its top, the same in every horizontal direction."""

    top: Soil
    """Its stiffness there."""
    per_shift: Column
    """Its members' mean deflection at each `height`, when the top shifts by 1 m and does not tilt [m]."""
    per_slope: Column
    """And when the top tilts by 1 rad and does not shift [m]."""


class Monopile(Block):
    """A beam from the seabed to the tower's first station, or with `frame` what stands for a jacket."""

    height: Column
    """Rising from the seabed to the tower's base [m]."""
    mass: Column
    """Of the structure, per length [kg/m]."""
    stiffness: Column | None = None
    """Bending stiffness [N m^2]. Give this or `frame`."""
    diameter: Column
    """As the water meets it [m]."""
    flooded_mass: Column | None = None
    """Of the water inside, per length [kg/m]. It counts below the still water."""
    top_mass: Kilograms = Field(0.0, ge=0, le=1e8)
    """Of a transition piece at the top."""
    top_inertia: Inertia = Field(0.0, ge=0, le=1e12)
    """Its inertia about a horizontal axis through its centre of mass."""
    top_mass_height: Metres = Field(0.0, ge=-200, le=200)
    """Of that centre, above the top."""
    drag: Number = Field(1.0, ge=0, le=20)
    """Morison's drag coefficient."""
    added_mass: Number = Field(1.0, ge=0, le=20)
    """Morison's added-mass coefficient. The waves' inertia coefficient is 1 more."""
    diffraction_diameter: Metres | None = Field(None, gt=0, le=100)
    """With it, the waves' inertia coefficient is MacCamy and Fuchs's for this diameter instead."""
    rayleigh_damping: tuple[NonNegativeFloat, NonNegativeFloat] = (0.0, 0.0)
    """The structure's damping per its mass [1/s], and per its stiffness [s]."""
    soil: Soil | None = None
    """Leave it out for a pile that is clamped at the seabed."""
    frame: Frame | None = None
    """In place of `stiffness` and `soil`."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_columns(
            self,
            MAX_STATIONS,
            height=(-500, 200),
            mass=(1e-3, 1e6),
            stiffness=(1, 1e16),
            diameter=(0.01, 100),
            flooded_mass=(0, 1e7),
        )
        if not (self.frame or self.stiffness):
            raise ValueError("add the missing stiffness")
        if self.frame and (self.stiffness or self.soil):
            raise ValueError("frame takes the place of stiffness and soil. Keep it or them")
        if self.frame and not len(self.frame.per_shift) == len(self.frame.per_slope) == len(self.height):
            raise ValueError("frame.per_shift and frame.per_slope need one value for each height")
        return self
