"""A turbine as data. These blocks are also windtuner's own turbine file format.

Axes: x downwind, y to the left seen from upwind, z up. The rotor is upwind, has three blades, and turns
clockwise seen from upwind. Speeds, torques and inertias are referred to the low-speed shaft.
"""

import math
from typing import Annotated, Self

import numpy as np
from pydantic import ConfigDict, Field, field_validator, model_validator

from windtuner_sim.common.errors import suggest
from windtuner_sim.common.schema import Block
from windtuner_sim.common.units import (
    AngularSpeed,
    Hertz,
    Inertia,
    Kilograms,
    Metres,
    Number,
    Pascals,
    Radians,
    Seconds,
    Speed,
    Unit,
    Watts,
)
from windtuner_sim.kernel.dofs import Foundation
from windtuner_sim.turbine.checks import MAX_STATIONS, check_angle, check_columns, check_shapes
from windtuner_sim.turbine.foundation_data import Column, Monopile, Platform, Water
from windtuner_sim.turbine.torsion_data import BladeTorsion

FORMAT_VERSION = 4  # each version only adds keys, so an older file reads as it is
SAMPLE_TIMES = 0.002, 0.05  # [s] a shorter one changes no margin, and a longer one is a `demand_delay`

Polynomial = tuple[float, float, float, float, float]  # coefficients of x² to x⁶, for x from 0 to 1

# The bounds in this file are far from any turbine. They catch wrong units, and keep single precision finite.
_MASS, _STIFFNESS, _TWIST = (1e-3, 1e6), (1e-2, 1e16), (-120, 120)


class UnsteadyConstants(Block):
    """An airfoil's constants for `aerodynamics.minnema_pierce_polars`."""

    zero_lift_angle_deg: Number = Field(ge=-30, le=30)
    """AeroDyn's alpha0."""
    normal_slope: Number = Field(gt=0, le=30)
    """AeroDyn's C_nalpha: the slope of the normal force coefficient [1/rad]."""
    zero_lift_drag: Number = Field(ge=0, le=10)
    """AeroDyn's Cd0."""


class Airfoil(Block):
    """A static polar over the full circle."""

    alpha_deg: Column
    """Angle of attack, rising from -180 to 180."""
    lift: Column
    """Lift coefficient."""
    drag: Column
    """Drag coefficient."""
    moment: Column | None = None
    """Pitching-moment coefficient about the aerodynamic centre, positive nose up. Only torsion uses it."""
    unsteady: UnsteadyConstants | None = None
    """Without them, the polar is always taken as it stands."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_columns(self, 5000, alpha_deg=(-181, 181), lift=(-10, 10), drag=(-0.1, 10), moment=(-5, 5))
        if self.alpha_deg[0] > -179 or self.alpha_deg[-1] < 179:
            raise ValueError(
                f"alpha_deg runs from {self.alpha_deg[0]:g} to {self.alpha_deg[-1]:g}. "
                "Extend the polar to cover -180 to 180 degrees"
            )
        return self


class BladeShape(Block):
    """The outer shape. Values, polars included, vary linearly between stations."""

    model_config = ConfigDict(coerce_numbers_to_str=True)  # an airfoil may be named 4412

    span: Column
    """Distance from the root along the pitch axis [m], rising from 0 to the blade's length."""
    chord: Column
    """Chord [m]."""
    twist_deg: Column
    """Aerodynamic twist, positive towards feather."""
    prebend: Column | None = None
    """The aerodynamic centre's offset from the pitch axis [m], positive downwind."""
    sweep: Column | None = None
    """The same, positive aft, against the rotation. Only torsion uses it."""
    airfoil: tuple[str, ...]
    """The name of each station's entry in `airfoils`."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_columns(
            self,
            MAX_STATIONS,
            span=(0, 510),
            chord=(0, 50),
            twist_deg=_TWIST,
            prebend=(-50, 50),
            sweep=(-50, 50),
            airfoil=None,
        )
        if self.span[0] > 0.02 * self.span[-1]:
            raise ValueError(f"span starts at {self.span[0]:g}, expected 0. Measure it from the blade's root")
        if min(self.chord[:-1]) < 1e-3:
            raise ValueError("chord must be positive at every station but the tip")
        return self


class BladeStructure(Block):
    """The blade as a twisted beam."""

    span: Column
    """Distance from the root along the pitch axis [m], rising from 0 to the blade's length."""
    mass: Column
    """Mass per length [kg/m]."""
    flap_stiffness: Column
    """Bending stiffness about the soft principal axis [N m^2]."""
    edge_stiffness: Column
    """Bending stiffness about the stiff principal axis [N m^2]."""
    twist_deg: Column
    """Twist of the principal axes, positive towards feather."""
    flap_shear_stiffness: Column | None = None
    """Shear stiffness GA in the flapwise direction [N]. Without it, shear does not deflect the blade."""
    edge_shear_stiffness: Column | None = None
    """The same, edgewise."""
    flap_damping: Number = Field(0.005, ge=0, lt=1)
    """Structural damping ratio of both flap modes."""
    edge_damping: Number = Field(0.005, ge=0, lt=1)
    """Structural damping ratio of the edge mode."""
    flap_tuner: Number = Field(1.0, ge=0.01, le=100)
    """Factor on the first flap mode's stiffness."""
    second_flap_tuner: Number = Field(1.0, ge=0.01, le=100)
    """Factor on the second flap mode's stiffness."""
    flap_shapes: tuple[Polynomial, Polynomial] | None = None
    """ElastoDyn's two flap shapes. With `edge_shape` they replace the beam's own modes, as in OpenFAST."""
    edge_shape: Polynomial | None = None
    """ElastoDyn's edge shape."""
    tip_mass: Kilograms = Field(0.0, ge=0, le=1e5)
    """Point mass at the tip."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        stiffness = {
            f"{way}{kind}_stiffness": _STIFFNESS for kind in ("", "_shear") for way in ("flap", "edge")
        }
        check_columns(self, MAX_STATIONS, span=(0, 500), mass=_MASS, **stiffness, twist_deg=_TWIST)
        if self.span[0] != 0 or self.span[-1] < 1.5:
            raise ValueError(
                f"span runs from {self.span[0]:g} to {self.span[-1]:g}, "
                "expected 0 to the blade's length in metres"
            )
        if bool(self.flap_shapes) != bool(self.edge_shape):
            raise ValueError("flap_shapes and edge_shape go together. Give both or neither")
        if bool(self.flap_shear_stiffness) != bool(self.edge_shear_stiffness):
            raise ValueError(
                "flap_shear_stiffness and edge_shear_stiffness go together. Give both or neither"
            )
        if self.flap_shapes and self.flap_shear_stiffness:
            raise ValueError(
                "ElastoDyn's shapes have no shear. Leave out the shapes or the shear stiffnesses"
            )
        check_shapes("flap_shapes", self.flap_shapes)
        check_shapes("edge_shape", [self.edge_shape] if self.edge_shape else None)
        return self


class Hub(Block):
    """The hub and where it sits."""

    radius: Metres = Field(gt=0, le=50)
    """From the rotor's apex to a blade's root."""
    cone: Radians = 0.0
    """Precone, positive upwind (away from the tower)."""
    tilt: Radians = 0.0
    """Shaft tilt, positive with the hub raised."""
    overhang: Metres = Field(gt=0, le=100)
    """From the tower's axis to the apex, upwind along the shaft."""
    shaft_height: Metres = Field(ge=0, le=50)
    """From the tower's top up to where the shaft crosses the tower's axis."""
    mass: Kilograms = Field(ge=0, le=1e8)
    """Hub mass, without blades."""
    mass_offset: Metres = Field(0.0, ge=-50, le=50)
    """From the apex to the hub's centre of mass, downwind along the shaft."""
    inertia: Inertia = Field(ge=0, le=1e11)
    """Hub inertia about the shaft."""

    @field_validator("cone", "tilt")
    @classmethod
    def _check_angle(cls, angle: float) -> float:
        return check_angle(angle, -20, 20)


class Nacelle(Block):
    """Everything on the tower's top but the rotor."""

    mass: Kilograms = Field(ge=0, le=1e8)
    """Nacelle mass."""
    downwind: Metres = Field(0.0, ge=-50, le=50)
    """From the tower's axis to the centre of mass."""
    height: Metres = Field(0.0, ge=-50, le=50)
    """From the tower's top to the centre of mass."""
    yaw_bearing_mass: Kilograms = Field(0.0, ge=0, le=1e8)
    """Point mass at the tower's top."""
    yaw_inertia: Inertia = Field(0.0, ge=0, le=1e11)
    """About the vertical through its centre of mass. It counts only on a floater."""
    imu_downwind: Metres = Field(0.0, ge=-50, le=50)
    """From the tower's axis to the accelerometer that the channel NcIMUTAxs reads."""
    imu_height: Metres = Field(0.0, ge=-50, le=50)
    """From the tower's top to that accelerometer."""


class TowerStructure(Block):
    """The tower as a beam clamped at its first station."""

    height: Column
    """Height above ground or sea [m], rising from the base to the top."""
    mass: Column
    """Mass per length [kg/m]."""
    fore_aft_stiffness: Column
    """Bending stiffness [N m^2]."""
    side_side_stiffness: Column
    """Bending stiffness [N m^2]."""
    fore_aft_damping: Number = Field(0.01, ge=0, lt=1)
    """Structural damping ratio of the tower without its top mass, as in ElastoDyn."""
    side_side_damping: Number = Field(0.01, ge=0, lt=1)
    """The same, side to side."""
    fore_aft_tuner: Number = Field(1.0, ge=0.01, le=100)
    """Factor on the first fore-aft mode's stiffness."""
    side_side_tuner: Number = Field(1.0, ge=0.01, le=100)
    """Factor on the first side-side mode's stiffness."""
    fore_aft_shapes: tuple[Polynomial, ...] | None = Field(None, min_length=1, max_length=2)
    """ElastoDyn's shapes. The mode is then their best combination, as in OpenFAST, not the beam's own."""
    side_side_shapes: tuple[Polynomial, ...] | None = Field(None, min_length=1, max_length=2)
    """The same, side to side."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        stiffness = {"fore_aft_stiffness": _STIFFNESS, "side_side_stiffness": _STIFFNESS}
        check_columns(self, MAX_STATIONS, height=(-500, 1000), mass=_MASS, **stiffness)
        if self.height[-1] - self.height[0] < 1.5:
            raise ValueError("height spans less than 1.5 m. Give it in metres, not as a fraction")
        check_shapes("fore_aft_shapes", self.fore_aft_shapes)
        check_shapes("side_side_shapes", self.side_side_shapes)
        return self


class TowerShape(Block):
    """The tower as the wind meets it."""

    height: Column
    """Height above ground or sea [m], rising."""
    diameter: Column
    """Outer diameter [m]."""
    drag: Column
    """Drag coefficient."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_columns(self, MAX_STATIONS, height=(-500, 1000), diameter=(0.01, 100), drag=(0, 10))
        return self


class TowerSteel(Block):
    """What the tower's wall and its strength follow from. It changes no motion and no load."""

    youngs_modulus: Pascals = Field(210e9, ge=1e9, le=1e12)
    """With it, the tower's stiffness and diameter give the thickness of its wall."""
    yield_strength: Pascals = Field(345e6, ge=1e7, le=3e9)
    """Of the wall."""
    fatigue_strength: Pascals = Field(80e6, ge=1e6, le=1e9)
    """The welds' detail category: the range of stress that they bear 2 million times."""
    buckling_length: Metres = Field(15.0, ge=0.1, le=500)
    """Between the flanges that keep the wall round."""


class Drivetrain(Block):
    """Shaft, gearbox and generator."""

    gear_ratio: Number = Field(ge=0.1, le=1000)
    """Generator speed over rotor speed; 1 for direct drive."""
    generator_inertia: Inertia = Field(ge=1e-3, le=1e11)
    """Referred to the low-speed shaft: the generator's own inertia times the gear ratio squared."""
    stiffness: Annotated[float, Unit("N*m/rad")] | None = Field(None, ge=1, le=1e18)
    """Torsional stiffness of the shaft. Leave it out for a rigid shaft."""
    damping: Annotated[float, Unit("N*m*s/rad")] = Field(0.0, ge=0, le=1e14)
    """Torsional damping of the shaft."""
    gearbox_efficiency: Number = Field(1.0, ge=0.1, le=1)
    """Generator's mechanical power over shaft power."""
    generator_efficiency: Number = Field(1.0, ge=0.1, le=1)
    """Electrical power over the generator's mechanical power."""


class Actuator(Block):
    """The pitch actuator: second order, with a rate limit."""

    frequency: Hertz = Field(1.0, ge=0.01, le=1e4)
    """Natural frequency."""
    damping: Number = Field(0.7, gt=0, le=10)
    """Damping ratio."""
    max_rate: AngularSpeed = Field(math.radians(8), gt=0, le=100)
    """Rate limit."""
    demand_filter: Hertz | None = Field(None, ge=0.001)
    """Corner of a first-order low-pass filter on every controller's pitch demand, as ServoDyn's BPCutoff."""
    demand_delay: Seconds = Field(0.0, ge=0, le=5)
    """A delay of every controller's pitch demand, as ServoDyn's DLL_RAMP causes."""
    sample_time: Seconds | None = Field(None, ge=SAMPLE_TIMES[0], le=SAMPLE_TIMES[1])
    """Time between the controller's demands, as ServoDyn's DT. Margins are taken at this step, or at the
    simulation's if that is shorter. Without it, 0.01 s is assumed."""
    in_simulator: bool = False
    """The simulator has this actuator, as with OpenFAST 5's PitchDOF, so a library's demands meet it too."""

    @property
    def is_assumed(self) -> bool:
        """Whether nothing has said how quick it is."""
        usual = Actuator()
        return not self.in_simulator and (self.frequency, self.damping) == (usual.frequency, usual.damping)


class Rating(Block):
    """Where the turbine is meant to run. A case's `controller` block may supply what is missing here."""

    rated_power: Watts | None = Field(None, ge=100, le=1e9)
    """Mechanical power into the generator: the electrical rating over `generator_efficiency`."""
    rated_speed: AngularSpeed | None = Field(None, ge=0.01)
    """Rated rotor speed."""
    min_speed: AngularSpeed | None = Field(None, ge=0)
    """Least rotor speed in operation."""
    min_pitch: Radians = 0.0
    """Pitch below rated wind."""
    cut_in: Speed = Field(3.0, gt=0)
    """Least wind speed in operation."""
    cut_out: Speed = Field(25.0, gt=0, le=60)
    """Greatest wind speed in operation."""

    @field_validator("min_pitch")
    @classmethod
    def _check_angle(cls, angle: float) -> float:
        return check_angle(angle, -10, 30)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.cut_in >= self.cut_out:
            raise ValueError("cut_in must be below cut_out")
        if self.rated_speed and self.min_speed and self.min_speed >= self.rated_speed:
            raise ValueError("min_speed must be below rated_speed. A bare number is in rad/s")
        return self


class Aerodynamics(Block):
    """The air, and which effects are modelled."""

    air_density: Annotated[float, Unit("kg/m**3")] = Field(1.225, ge=0.1, le=10)
    """Air density."""
    induction: bool = True
    """The wake slows the flow at the rotor."""
    tangential_induction: bool = True
    """The wake swirls."""
    tip_loss: bool = True
    """Prandtl's tip loss."""
    hub_loss: bool = True
    """Prandtl's hub loss."""
    axial_drag: bool = False
    """Drag counts in the axial induction."""
    tangential_drag: bool = False
    """Drag counts in the tangential induction."""
    skewed_wake: bool = True
    """Wind that is skewed to the shaft, as by tilt or a yaw error, redistributes the induction."""
    dynamic_inflow: bool = True
    """The induction lags the loads."""
    unsteady_airfoil: bool = True
    """The lift lags the angle of attack."""
    unsteady_start: Number = Field(0.0, ge=0, le=1)
    """It does so from this share of the tip's radius on, as AeroDyn's UAStartRad."""
    unsteady_end: Number = Field(1.0, ge=0, le=1)
    """And up to this share."""
    minnema_pierce_polars: bool = False
    """Loads come from the polars as AeroDyn's UA_Mod 3 distorts them. This is for comparing with OpenFAST."""
    tower_influence: bool = True
    """Potential flow around the tower reaches the blades."""
    tower_drag: bool = True
    """The wind pushes on the tower."""


class Flexibility(Block):
    """Which modes move; the others are rigid."""

    flap: bool = True
    """First flapwise blade mode."""
    second_flap: bool = True
    """Second flapwise blade mode."""
    edge: bool = True
    """First edgewise blade mode."""
    torsion: bool = False
    """The blades twist under their loads. It needs `blade_torsion`, and is on in a deck with BeamDyn."""
    fore_aft: bool = True
    """The fore-aft tower modes."""
    side_side: bool = True
    """The side-side tower modes."""
    foundation: bool = True
    """The monopile or the platform. Without it the tower is clamped at its base, and there are no waves."""


class Turbine(Block):
    """Everything that the model needs to know of a turbine."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    format_version: int = FORMAT_VERSION
    """Version of the turbine file format."""
    name: str = "turbine"
    """A label for tables and reports."""
    rating: Rating = Rating()
    hub: Hub
    nacelle: Nacelle
    drivetrain: Drivetrain
    actuator: Actuator = Actuator()
    aerodynamics: Aerodynamics = Aerodynamics()
    flexibility: Flexibility = Flexibility()
    tower_structure: TowerStructure
    tower_shape: TowerShape | None = None
    """Leave it out for a tower that the wind does not meet."""
    tower_steel: TowerSteel = TowerSteel()
    blade_structure: BladeStructure
    blade_torsion: BladeTorsion | None = None
    """It counts only with `flexibility.torsion`."""
    blade_shape: BladeShape
    airfoils: dict[str, Airfoil] = Field(min_length=1, max_length=MAX_STATIONS)
    """Polars by name."""
    water: Water | None = None
    """Give it with a monopile or a platform."""
    monopile: Monopile | None = None
    platform: Platform | None = None

    @model_validator(mode="after")
    def _check_foundation(self) -> Self:
        if self.monopile and self.platform:
            raise ValueError("monopile and platform are both given. Keep one")
        if (self.monopile or self.platform) and not self.water:
            raise ValueError("add the missing water.depth")
        if self.monopile and self.water:
            ends, wanted = self.monopile.height, (-self.water.depth, self.tower_structure.height[0])
            if max(abs(ends[0] - wanted[0]), abs(ends[-1] - wanted[1])) > 0.5:
                raise ValueError(
                    f"monopile.height runs from {ends[0]:g} to {ends[-1]:g} m, expected from the seabed at "
                    f"{wanted[0]:g} m to the tower's base at {wanted[1]:g} m"
                )
        return self

    @model_validator(mode="after")
    def _check_torsion(self) -> Self:
        if not self.flexibility.torsion:
            return self
        if not self.blade_torsion:
            raise ValueError(
                "flexibility.torsion is true, but the turbine has no blade_torsion. Add at least its span "
                "and stiffness, or leave the torsion off"
            )
        end, length = self.blade_torsion.span[-1], self.blade_structure.span[-1]
        if abs(end - length) > 0.02 * length:
            raise ValueError(
                f"blade_torsion ends at a span of {end:g} m, but blade_structure at {length:g} m. "
                "Make them agree"
            )
        return self

    @property
    def foundation(self) -> Foundation:
        """What the tower stands on, as it is modelled."""
        if not self.flexibility.foundation or not (self.monopile or self.platform):
            return Foundation.FIXED
        return Foundation.MONOPILE if self.monopile else Foundation.FLOATER

    @model_validator(mode="after")
    def _check(self) -> Self:
        shape, length = self.blade_shape, self.blade_structure.span[-1]
        for name in shape.airfoil:
            if name not in self.airfoils:
                raise ValueError(
                    f"blade_shape.airfoil names '{name}', which airfoils lacks. "
                    + suggest(name, self.airfoils)
                )
        if not any(any(self.airfoils[name].lift) for name in shape.airfoil):
            raise ValueError("no airfoil of the blade has any lift. Check blade_shape.airfoil and the polars")
        has_constants = any(self.airfoils[name].unsteady for name in shape.airfoil)
        if self.aerodynamics.minnema_pierce_polars and not has_constants:
            raise ValueError(
                "aerodynamics.minnema_pierce_polars needs the airfoils' unsteady constants, which a deck "
                "gives as alpha0, C_nalpha and Cd0. Add those, or leave the key out"
            )
        if abs(shape.span[-1] - length) > 0.02 * length:
            raise ValueError(
                f"the blade's shape ends at a span of {shape.span[-1]:g} m, "
                f"but its structure at {length:g} m. Make them agree"
            )
        if self.hub_height <= self.tip_radius:
            raise ValueError(
                f"a blade reaches {self.tip_radius:g} m from a hub at {self.hub_height:.4g} m, "
                "so it hits the ground. Check the tower's height and the blade's span"
            )
        if self._tower_clearance() <= 0:
            raise ValueError(
                "an unloaded blade hits the tower. Check overhang, and the signs of cone, tilt and prebend"
            )
        if (tip_speed := (self.rating.rated_speed or 0) * self.tip_radius) > 200:
            raise ValueError(
                f"rating.rated_speed gives a tip speed of {tip_speed:.0f} m/s. "
                "A bare number is in rad/s on the low-speed shaft; for rpm write '12.1 rpm'"
            )
        return self

    def _tower_clearance(self) -> float:
        """Return the least gap between the tower and the axis of a blade that points down [m]."""
        hub, shape, tower = self.hub, self.blade_shape, self.tower_shape
        radius, lean = hub.radius + np.array(shape.span), hub.cone + hub.tilt
        gap = hub.overhang * math.cos(hub.tilt) + radius * math.sin(lean) - np.array(shape.prebend or 0.0)
        if tower:
            heights = self.hub_height - radius * math.cos(lean)
            gap -= np.interp(heights, tower.height, tower.diameter, right=0) / 2
        return float(gap.min())

    @property
    def tip_radius(self) -> float:
        """From the apex to a tip, along the coned pitch axis [m]."""
        return self.hub.radius + self.blade_structure.span[-1]

    @property
    def hub_height(self) -> float:
        """Height of the apex [m]."""
        rise = self.hub.shaft_height + self.hub.overhang * math.sin(self.hub.tilt)
        return self.tower_structure.height[-1] + rise
