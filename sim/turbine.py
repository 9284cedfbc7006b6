"""A turbine as data. These blocks are also windtuner's own turbine file format.

Axes: x downwind, y to the left seen from upwind, z up. The rotor is upwind, has three blades, and turns
clockwise seen from upwind. Speeds, torques and inertias are referred to the low-speed shaft.
"""

import math
from typing import Annotated

from pydantic import Field

from sim.schema import Block
from sim.units import AngularSpeed, Hertz, Inertia, Kilograms, Metres, Number, Radians, Speed, Unit, Watts

BLADES = 3
GRAVITY = 9.80665  # [m/s^2]

Column = tuple[float, ...]


Polynomial = tuple[float, float, float, float, float]  # coefficients of x² to x⁶, for x from 0 to 1


class Airfoil(Block):
    """A static polar over the full circle."""

    alpha_deg: Column
    """Angle of attack, rising from -180 to 180."""
    lift: Column
    """Lift coefficient."""
    drag: Column
    """Drag coefficient."""


class BladeShape(Block):
    """The outer shape. Values, polars included, vary linearly between stations."""

    span: Column
    """Distance from the root along the pitch axis [m], rising from 0 to the blade's length."""
    chord: Column
    """Chord [m]."""
    twist_deg: Column
    """Aerodynamic twist, positive towards feather."""
    prebend: Column | None = None
    """Offset from the pitch axis [m], positive downwind."""
    airfoil: tuple[str, ...]
    """The name of each station's entry in `airfoils`."""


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
    flap_damping: Number = Field(0.005, ge=0, lt=1)
    """Structural damping ratio of the flap mode."""
    edge_damping: Number = Field(0.005, ge=0, lt=1)
    """Structural damping ratio of the edge mode."""
    flap_tuner: Number = Field(1.0, gt=0)
    """Factor on the flap mode's stiffness."""
    second_flap_tuner: Number = Field(1.0, gt=0)
    """Factor on the second flap mode's stiffness."""
    flap_shapes: tuple[Polynomial, Polynomial] | None = None
    """ElastoDyn's two flap shapes. With `edge_shape` they replace the beam's own modes, as in OpenFAST."""
    edge_shape: Polynomial | None = None
    """ElastoDyn's edge shape."""
    tip_mass: Kilograms = Field(0.0, ge=0)
    """Point mass at the tip."""


class Hub(Block):
    """The hub and where it sits."""

    radius: Metres = Field(gt=0)
    """From the rotor's apex to a blade's root."""
    cone: Radians = Field(0.0, ge=-0.35, le=0.35)
    """Precone, positive upwind (away from the tower)."""
    tilt: Radians = Field(0.0, ge=-0.35, le=0.35)
    """Shaft tilt, positive with the hub raised."""
    overhang: Metres = Field(gt=0)
    """From the tower's axis to the apex, upwind along the shaft."""
    shaft_height: Metres = Field(ge=0)
    """From the tower's top up to where the shaft crosses the tower's axis."""
    mass: Kilograms = Field(ge=0)
    """Hub mass, without blades."""
    mass_offset: Metres = 0.0
    """From the apex to the hub's centre of mass, downwind along the shaft."""
    inertia: Inertia = Field(ge=0)
    """Hub inertia about the shaft."""


class Nacelle(Block):
    """Everything on the tower's top but the rotor."""

    mass: Kilograms = Field(ge=0)
    """Nacelle mass."""
    downwind: Metres = 0.0
    """From the tower's axis to the centre of mass."""
    height: Metres = 0.0
    """From the tower's top to the centre of mass."""
    yaw_bearing_mass: Kilograms = Field(0.0, ge=0)
    """Point mass at the tower's top."""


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
    fore_aft_tuner: Number = Field(1.0, gt=0)
    """Factor on the fore-aft mode's stiffness."""
    side_side_tuner: Number = Field(1.0, gt=0)
    """Factor on the side-side mode's stiffness."""
    fore_aft_shapes: tuple[Polynomial, ...] | None = Field(None, min_length=1, max_length=2)
    """ElastoDyn's shapes. The mode is then their best combination, as in OpenFAST, not the beam's own."""
    side_side_shapes: tuple[Polynomial, ...] | None = Field(None, min_length=1, max_length=2)
    """The same, side to side."""


class TowerShape(Block):
    """The tower as the wind meets it."""

    height: Column
    """Height above ground or sea [m], rising."""
    diameter: Column
    """Outer diameter [m]."""
    drag: Column
    """Drag coefficient."""


class Drivetrain(Block):
    """Shaft, gearbox and generator."""

    gear_ratio: Number = Field(gt=0)
    """Generator speed over rotor speed; 1 for direct drive."""
    generator_inertia: Inertia = Field(gt=0)
    """Referred to the low-speed shaft: the generator's own inertia times the gear ratio squared."""
    stiffness: Annotated[float, Unit("N*m/rad")] | None = Field(None, gt=0)
    """Torsional stiffness of the shaft. Leave it out for a rigid shaft."""
    damping: Annotated[float, Unit("N*m*s/rad")] = Field(0.0, ge=0)
    """Torsional damping of the shaft."""
    gearbox_efficiency: Number = Field(1.0, gt=0, le=1)
    """Generator's mechanical power over shaft power."""
    generator_efficiency: Number = Field(1.0, gt=0, le=1)
    """Electrical power over the generator's mechanical power."""


class Actuator(Block):
    """The pitch actuator: second order, with a rate limit."""

    frequency: Hertz = Field(1.0, gt=0)
    """Natural frequency."""
    damping: Number = Field(0.7, gt=0)
    """Damping ratio."""
    max_rate: AngularSpeed = Field(math.radians(8), gt=0)
    """Rate limit."""


class Rating(Block):
    """Where the turbine is meant to run. A case's `controller` block may supply what is missing here."""

    rated_power: Watts | None = Field(None, gt=0)
    """Mechanical power into the generator: the electrical rating over `generator_efficiency`."""
    rated_speed: AngularSpeed | None = Field(None, gt=0)
    """Rated rotor speed."""
    min_speed: AngularSpeed | None = Field(None, ge=0)
    """Least rotor speed in operation."""
    min_pitch: Radians = 0.0
    """Pitch below rated wind."""
    cut_in: Speed = Field(3.0, gt=0)
    """Least wind speed in operation."""
    cut_out: Speed = Field(25.0, gt=0)
    """Greatest wind speed in operation."""


class Aerodynamics(Block):
    """The air, and which effects are modelled."""

    air_density: Annotated[float, Unit("kg/m**3")] = Field(1.225, gt=0)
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
    """Shaft tilt redistributes the induction over the disc."""
    dynamic_inflow: bool = True
    """The induction lags the loads."""
    unsteady_airfoil: bool = True
    """The lift lags the angle of attack."""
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
    fore_aft: bool = True
    """First fore-aft tower mode."""
    side_side: bool = True
    """First side-side tower mode."""


class Turbine(Block):
    """Everything that the model needs to know of a turbine."""

    format_version: int = 1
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
    blade_structure: BladeStructure
    blade_shape: BladeShape
    airfoils: dict[str, Airfoil]
    """Polars by name."""

    @property
    def tip_radius(self) -> float:
        """From the apex to a tip, along the coned pitch axis [m]."""
        return self.hub.radius + self.blade_structure.span[-1]

    @property
    def hub_height(self) -> float:
        """Height of the apex [m]."""
        rise = self.hub.shaft_height + self.hub.overhang * math.sin(self.hub.tilt)
        return self.tower_structure.height[-1] + rise
