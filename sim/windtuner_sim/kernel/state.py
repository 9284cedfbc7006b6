"""The turbine's state, and what passes between the stages of a step.

Symbols are those of docs/theory/model.md.

What one step hands to the next is a `Motion`, or is marked `Carried`. Every other field is written before it
is read. The linear model checks that, so a state cannot drop out of it unnoticed.
"""

from typing import Annotated, NamedTuple

from windtuner_controllers.fields import Fields
from windtuner_sim.kernel.constants import MAX_ELEMENTS
from windtuner_sim.kernel.dofs import (
    BLADE_MODES,
    BODY_LOADS,
    BRIDLES,
    COUPLED,
    DEMAND_LAGS,
    HULL,
    LINES,
    RADIATION_MODES,
    SECTIONS,
    SUPPORT,
    WATER,
)


class Carried(NamedTuple):
    """Marks a field that the next step reads."""

    nudge: float | None  # to linearise it, in its own unit; None if it has no first-order effect


class Motion(Fields):
    """A degree of freedom in the leapfrog scheme (eq. I1). Its row in `dofs` has its unit and its nudges."""

    position: float  # [m or rad]
    velocity: float  # half a step behind the position [m/s or rad/s]
    acceleration: float  # [m/s^2 or rad/s^2]
    rate: float  # the velocity at the time of the position, not carried (eq. I2) [m/s or rad/s]


class ElementState(Fields):
    """The flow at a blade element."""

    far_wake: Annotated[float, Carried(0.2)]  # W_red [m/s]
    induced: Annotated[float, Carried(0.2)]  # W [m/s]
    slow_lag: Annotated[float, Carried(0.005)]  # y₁: how far the effective angle of attack trails [rad]
    fast_lag: Annotated[float, Carried(0.005)]  # y₂ [rad]
    attack: Annotated[float, Carried(0.005)]  # α [rad]
    normal: float  # Vₙ [m/s]
    along: float  # Vₐ, against the rotation [m/s]
    facing: float  # f: the cosine of the local cone angle, over that of the unbent blade [-]
    speed: float  # V [m/s]
    handed: float  # what one pass over the elements hands to the next, such as a position in a table [-]
    drag: float  # its coefficient, which is handed on beside that of the lift [the polars' unit]


class SectionState(Fields):
    """The twist of a blade element, and its loads in the axes of a blade at zero pitch."""

    twist: Annotated[float, Carried(0.005)]  # ε, towards feather [rad]
    out: float  # [N]
    ahead: float  # [N]
    torque: float  # towards feather [N m]


class Turned(Fields):
    """A vector in the blade's normal and along directions, at the present pitch."""

    normal: float  # [the unit of the field that holds it]
    along: float  # [the unit of the field that holds it]


class RootMoment(Fields):
    """The bending moment at a blade's root (eq. L1)."""

    normal: Annotated[float, Carried(1e4)]  # from the normal loads; a sensor reads it [N m]
    along: float  # from the loads along the rotation [N m]


class BladeMotion(Fields):
    """How a coordinate of the support moves a blade (eq. B4)."""

    normal: float  # eₙ, at the apex [m/m]
    along: float  # eₐ [m/m]
    tilt: float  # e_t: the growth of the normal motion with radius [rad/m]


class HubLoad(Fields):
    """F_h: the rotor's forces and moments at the apex, in the directions of `HubMotion` (eq. B6)."""

    axial: float  # [N]
    upward: float  # [N]
    sideways: float  # [N]
    nod: float  # [N m]
    yaw: float  # [N m]


class Equation(Fields):
    """A row of eq. D3: mass · accelerations = force."""

    mass: Annotated[list[float], COUPLED]  # only from the diagonal on [kg, kg m or kg m^2]
    force: float  # [N or N m]
    acceleration: float  # [m/s^2 or rad/s^2]


class BladeModeState(Motion):
    """A mode of one blade."""

    force: float  # all of eq. B3 but its accelerations [N]
    bending: float  # q cos β: the share of its deflection that is normal [m]
    first_moment: Turned  # s [kg]
    second_moment: Turned  # i [kg m]
    coupling: Annotated[list[float], COUPLED]  # c of eq. B4 [kg; kg m with the rotor]


class BladeState(Fields):
    """A blade: its states, its place in this step, and its loads."""

    pitch: Annotated[float, Carried(0.005)]  # β [rad]
    pitch_rate: Annotated[float, Carried(0.005)]  # over the last step [rad/s]
    pitch_lags: Annotated[list[float], DEMAND_LAGS, Carried(0.005)]  # z of eq. P1 [rad]
    modes: Annotated[list[BladeModeState], BLADE_MODES]
    sin_pitch: float  # [-]
    cos_pitch: float  # [-]
    sin_azimuth: float  # [-]
    cos_azimuth: float  # [-]
    support_motion: Annotated[list[BladeMotion], SUPPORT]
    gravity: Turned  # gₙ and gₐ [m/s^2]
    outward_gravity: float  # g_r [m/s^2]
    skew: float  # κ towards this blade [-]
    force: Turned  # F, aerodynamic [N]
    moment: Turned  # M, aerodynamic, about the apex [N m]
    root_moment: RootMoment
    tip_deflection: float  # normal [m]
    elements: Annotated[list[ElementState], MAX_ELEMENTS]
    sections: Annotated[list[SectionState], SECTIONS]
    body_loads: Annotated[list[float], BODY_LOADS]  # b of eq. K5 [m/s^2, or 1/s^2]


class BaseMotion(Fields):
    """One of the six motions of the platform, or of a pile's top."""

    position: float  # ξ [m or rad]
    rate: float  # [m/s or rad/s]
    load: float  # on a floater, besides the waves and the support's matrices [N or N m]


class FluidMemory(Fields):
    """The two integrators of a term of eq. H1, which is linear, so that any nudge will do."""

    band: Annotated[float, Carried(0.01)]  # [m/s or rad/s]
    low: Annotated[float, Carried(0.01)]  # [m/s or rad/s]


class Radiation(Fields):
    """The waves that the hull has made."""

    modes: Annotated[list[FluidMemory], 6 * RADIATION_MODES]


class Junction(Fields):
    """How far a bridle's junction is from its place of rest, in the hull's axes."""

    x: Annotated[float, Carried(1e-4)]  # [m]
    y: Annotated[float, Carried(1e-4)]  # [m]
    z: Annotated[float, Carried(1e-4)]  # [m]


class WaterState(Fields):
    """The foundation in the water."""

    base: Annotated[list[BaseMotion], 6]
    forces: Annotated[list[float], SUPPORT]  # on each coordinate, of waves, drag and moorings [N]
    elevation: float  # η [m]
    seabed_moments: Annotated[list[float], 2]  # of the water's loads downwind, and to the left [N m]
    radiation: Annotated[list[Radiation], HULL]
    junctions: Annotated[list[Junction], BRIDLES]
    tensions: Annotated[list[float], LINES]  # at the fairleads [N]
    overreach: float  # how far the furthest fairlead is beyond its line's table [-]


class Plant(Fields):
    """The turbine's state, and the loads that go with it."""

    rotor: Motion  # ψ: about the shaft, in a frame that does not roll with the nacelle
    twist: Motion  # ϑ: of the shaft, rotor less generator
    support: Annotated[list[Motion], SUPPORT]  # x
    wake_rate: Annotated[float, Carried(None)]  # 1/τ₁; it multiplies a lag, which is zero at rest [1/s]
    hub_wind: Annotated[float, Carried(0.25)]  # a sensor reads it [m/s]
    cross_wind: Annotated[float, Carried(None)]  # at the hub, to the left; a sensor reads it [m/s]
    tower_wind: float  # U_t [m/s]
    rotor_speed: float  # relative to the nacelle [rad/s]
    generator_speed: float  # likewise [rad/s]
    generator_torque: float  # Q_g [N m]
    thrust: float  # [N]
    shaft_torque: float  # Q_s [N m]
    fore_aft_moment: float  # at the tower's base [N m]
    side_side_moment: float  # [N m]
    hub_load: HubLoad
    water: Annotated[list[WaterState], WATER]
    equations: Annotated[list[Equation], COUPLED]
    blades: Annotated[list[BladeState], 3]
