"""What the time loop reads of the foundation and the water.

A list of six is in the order of `motions`. Its units are given for a translation.
"""

from typing import Annotated

from windtuner_controllers.fields import SharedFields
from windtuner_sim.kernel.dofs import BRIDLES, HULL, LEGS, LINES, PILE, RADIATION_MODES, STRIPS, SUPPORT


class Row(SharedFields):
    """What each coordinate of the support contributes to one quantity."""

    of: Annotated[list[float], SUPPORT]  # [the quantity's unit/m]


class Six(SharedFields):
    """A number for each motion of the platform."""

    of: Annotated[list[float], 6]  # [the unit of the field that holds it]


class Strip(SharedFields):
    """A piece of a member, on which the water drags across two directions (eq. H2)."""

    first: Row  # its motion in the first direction, which is x on a pile
    second: Row  # and in the second, y
    drag: float  # ½ ρ C_d A [kg/m]
    lever: float  # its height above the seabed [m]


class RadiationMode(SharedFields):
    """One term of the fluid's memory (eq. H1)."""

    gain: float  # ω Δt/2 [-]
    damping: float  # ζ [-]
    loads: Annotated[list[float], 6]  # R, per band-passed velocity [N s/m]


class Hull(SharedFields):
    """A floater's terms that the support's matrices cannot hold."""

    quadratic_damping: Annotated[list[Six], 6]  # B_q, by rows [kg/m]
    radiation: Annotated[list[RadiationMode], 6 * RADIATION_MODES]
    skew_per_tilt: float  # dκ/dΓ of eq. A4 [1/rad]


class Vector(SharedFields):
    """A point, in the platform's axes."""

    x: float  # [m]
    y: float  # [m]
    z: float  # [m]


class Line(SharedFields):
    """A mooring line, and the axes of its table (eq. C1)."""

    end: Vector  # its fairlead, or the junction of its bridle at rest
    anchor: Vector
    least_span: float  # the table's first horizontal distance from the anchor [m]
    span_steps: float  # of the table, per metre [1/m]
    least_rise: float  # its first height above the anchor [m]
    rise_steps: float  # [1/m]
    force_unit: float  # of its forces [N]
    drag_unit: float  # of its c_r [kg/m]
    steepness: float  # s of eq. C2: how much a rise lifts the line, against a step outwards [-]
    swing_drag: float  # c_t [kg/m]


class Leg(SharedFields):
    """One leg of a bridle (eq. C4)."""

    fairlead: Vector
    length: float  # unstretched [m]
    spring: float  # EA/L [N/m]
    weight: float  # of all of it, in water [N]
    sag_tension: float  # at which a level leg's sag takes up as much as it stretches [N]


class Bridle(SharedFields):
    """The legs between a line's junction and the hull."""

    legs: Annotated[list[Leg], LEGS]
    middle: Vector  # of their fairleads, where the line's drag acts
    weight: float  # in water, of the junction and half of each leg [N]


class Pile(SharedFields):
    """What a monopile adds to the moments at the tower's base, on the way to the seabed (eq. O1)."""

    length: float  # from the seabed to the tower's base [m]
    tower_drag: float  # the wind's force on the tower, per squared speed [kg/m]
    wave_unit: float  # of the waves' moments in their table [N m]
    sway_moments: Annotated[list[Row], 2]  # Δa, fore-aft and sideways [N m/m]
    inertia_moments: Annotated[list[Row], 2]  # Δb [kg m]
    base_at_rest: Annotated[list[float], 6]  # of its top, in the modes that are left out (eq. O2) [m]
    bending_at_rest: float  # likewise, of the tower's top against its base [m]


class Water(SharedFields):
    """All that an offshore turbine has more."""

    base: Annotated[list[Row], 6]  # the motion of the platform, or of a pile's top [m/m]
    wave_units: Row  # of each coordinate's force in the table of the waves [N]
    strips: Annotated[list[Strip], STRIPS]
    pile: Annotated[list[Pile], PILE]
    hull: Annotated[list[Hull], HULL]
    lines: Annotated[list[Line], LINES]
    bridles: Annotated[list[Bridle], BRIDLES]
