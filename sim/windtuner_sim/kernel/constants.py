"""The reduced turbine: what the time loop reads and never changes. Symbols are those of docs/theory/model.md.

A unit "per coordinate" is given for a coordinate in metres, as those of tower and blades are.
"""

from typing import Annotated

from windtuner_controllers.fields import SharedFields
from windtuner_sim.kernel.dofs import (
    BLADE_MODES,
    BODY_LOADS,
    DEMAND_LAGS,
    ROD,
    SECTIONS,
    SUPPORT,
    TOWER_SECTIONS,
    WATER,
)
from windtuner_sim.kernel.water_constants import Water

MAX_ELEMENTS = 20


class Pair(SharedFields):
    """A vector that turns with the pitch, at zero pitch."""

    normal: float  # [the unit of the field that holds it]
    along: float  # [the unit of the field that holds it]


class ElementShape(SharedFields):
    """How a blade mode moves an element, at zero pitch."""

    normal: float  # φₙ [m/m]
    along: float  # φₐ [m/m]
    slope: float  # φₙ′, by which it turns the element from the wind [rad/m]


class Element(SharedFields):
    """A blade element."""

    radius: float  # r, from the apex along the pitch axis [m]
    twist: float  # θ [rad]
    cone: float  # γₑ: precone and the slope of the prebend [rad]
    force_scale: float  # ½ ρ c Δr, times the polar table's unit [kg/m]
    travel: float  # 2 Δt / c: semi-chords in a step, per speed [s/m]
    area_share: float  # of the swept area [-]
    near_wake_ratio: float  # τ₁/τ₂ [-]
    span_share: float  # r/R [-]
    unsteady: float  # the share of its strip on which the lift lags [-]
    shapes: Annotated[list[ElementShape], BLADE_MODES]


class BladeMode(SharedFields):
    """A blade mode (eq. B2)."""

    inverse_mass: float  # 1/m, with the correction of eq. I3 [1/kg]
    stiffness: float  # k [N/m]
    damping: float  # d [N s/m]
    centrifugal_stiffness: Annotated[list[float], BLADE_MODES]  # k_c against each mode, per Ω² [kg]
    gravity_stiffness: float  # k_g, per outward acceleration [kg/m]
    normal_mass: float  # ∫ μ φₙ² at zero pitch [kg]
    cross_mass: float  # 2 ∫ μ φₙ φₐ [kg]
    along_mass: float  # ∫ μ φₐ² [kg]
    first_moment: Pair  # s = ∫ μ φ [kg]
    second_moment: Pair  # i = ∫ μ r φ [kg m]
    tip: Pair  # φ(R) [m/m]


class RodAnswer(SharedFields):
    """How a twist or a torque answers each load on a blade (eq. K4)."""

    out: Annotated[list[float], SECTIONS]  # per force on each element, out of the plane [rad/N or m]
    ahead: Annotated[list[float], SECTIONS]  # and ahead in it [rad/N or m]
    torque: Annotated[list[float], SECTIONS]  # per torque on each element [rad/(N m) or -]
    body: Annotated[list[float], BODY_LOADS]  # [rad or N m, per the body load's unit]


class RodSection(SharedFields):
    """A blade element as a part of the rod."""

    chord: float  # c [m]
    twist: RodAnswer
    arms: Annotated[list[float], SECTIONS]  # its bending moment per force on each element [m]
    body_bending: Annotated[list[Pair], BODY_LOADS]  # [N m, per the body load's unit]
    cos_axis: float  # of the angle of its principal axes [-]
    sin_axis: float  # [-]
    softness: float  # Δr (1/EI_f − 1/EI_e) [1/(N m)]
    turn: Pair  # Δu₀′: the change of the unloaded blade's slope along it [rad]


class Rod(SharedFields):
    """The blade as a rod that twists."""

    sections: Annotated[list[RodSection], SECTIONS]
    tip_twist: RodAnswer
    root_torque: RodAnswer
    first_moment: Pair  # s₀ = ∫ μ u₀, of the unloaded blade's centres of mass [kg m]
    second_moment: Pair  # i₀ = ∫ μ r u₀ [kg m^2]
    straightening: Annotated[list[float], BLADE_MODES]  # the modal force of eq. K8, per Ω² [kg m]


class HubMotion(SharedFields):
    """h: how the rotor's apex moves in the shaft's frame, per coordinate."""

    axial: float  # downwind [m/m]
    upward: float  # [m/m]
    sideways: float  # to the left, seen from upwind [m/m]
    nod: float  # rotation about the sideways axis [rad/m]
    yaw: float  # rotation about the upward axis [rad/m]


class Direction(SharedFields):
    """What a coordinate of the support does fore-aft, or side to side."""

    top: float  # deflection of the tower's top, downwind or to the left [m/m]
    sway_moment: float  # a: of all weights about the base, per coordinate [N m/m]
    inertia_moment: float  # b: about the base, per acceleration [kg m]


class SupportCoordinate(SharedFields):
    """A degree of freedom of the support, with its row of each matrix (eq. T1)."""

    mass: Annotated[list[float], SUPPORT]  # M, with the correction of eq. I3 [kg]
    damping: Annotated[list[float], SUPPORT]  # C [N s/m]
    stiffness: Annotated[list[float], SUPPORT]  # K [N/m]
    weight: float  # w: generalised force of the weights and the buoyancy [N]
    drag: float  # D: generalised force per squared wind speed [kg/m]
    hub: HubMotion
    lean: float  # ℓ: what it adds to the shaft's tilt against the wind [rad/m]
    roll: float  # ρ: of the nacelle about the shaft [rad/m]
    geared_roll: float  # ρ̃ = ρ (1 − 1/N): the share of it that twists the shaft [rad/m]
    imu: float  # u: motion of the nacelle's accelerometer along the shaft [m/m]
    top_motion: float  # of the tower's top, downwind, with that of its base [m/m]
    settling_stiffness: float  # k of eq. I5; infinite for a platform, which starts at its mean offset [N/m]
    fore_aft: Direction
    side_side: Direction


class SectionMoment(SharedFields):
    """By how much a moment at a section of the tower differs from that at its base (eq. L6)."""

    hub: HubMotion  # Δh: per load on the hub
    sway_moments: Annotated[list[float], SUPPORT]  # Δa, per coordinate [N m/m]
    inertia_moments: Annotated[list[float], SUPPORT]  # Δb, per acceleration [kg m]
    drag_moment: float  # ΔD, per squared wind speed [kg]


class TowerSection(SharedFields):
    """A section of the tower above its base."""

    fore_aft: SectionMoment
    side_side: SectionMoment


class Lag(SharedFields):
    """A first-order section that a pitch demand passes on its way to the actuator (eq. P1)."""

    direct: float  # b₀ [-]
    delayed: float  # b₁ [-]
    memory: float  # a₁ [-]


class Constants(SharedFields):
    """The reduced turbine, for one time step."""

    dt: float  # Δt [s]

    tip_radius: float  # R [m]
    hub_radius: float  # r_h [m]
    overhang: float  # o: from the tower's axis to the apex, along the shaft [m]
    shaft_height: float  # z_s: from the tower's top up to the shaft [m]
    sin_cone: float  # sin γ [-]
    cos_cone: float  # cos γ [-]
    sin_tilt: float  # sin δ [-]
    cos_tilt: float  # cos δ [-]

    root_first_moment: float  # S_h = ∫ μ (r − r_h) of a blade [kg m]
    root_second_moment: float  # I_h = ∫ μ r (r − r_h) [kg m^2]
    blade_modes: Annotated[list[BladeMode], BLADE_MODES]
    rod: Annotated[list[Rod], ROD]

    support: Annotated[list[SupportCoordinate], SUPPORT]
    about_base_x: HubMotion  # per radian of a rigid turn about the base, which gives the moments there
    about_base_y: HubMotion
    weight_moment: float  # M_w: of the overhang, about the base [N m]
    drag_moment: float  # D_b: of the tower's drag, per squared wind speed [kg]
    tower_sections: Annotated[list[TowerSection], len(TOWER_SECTIONS) - 1]
    water: Annotated[list[Water], WATER]

    rotor_mass: float  # of hub and blades [kg]
    rotor_inertia: float  # J_r, about the shaft [kg m^2]
    rotor_transverse_inertia: float  # J_t, about a diameter [kg m^2]
    rotor_first_moment: float  # S_r: hub and blades times their distance downwind of the apex [kg m]
    generator_inertia: float  # J_g [kg m^2]
    gear_ratio: float  # N [-]
    gearbox_efficiency: float  # η_b [-]
    generator_efficiency: float  # η_g [-]
    shaft_stiffness: float  # k_s [N m/rad]
    shaft_damping: float  # d_s [N m s/rad]
    shaft_rigidity: float  # σ of eq. I4: 0 for an explicit spring, 1 for a rigid shaft [-]

    demand_lags: Annotated[list[Lag], DEMAND_LAGS]
    actuator_stiffness: float  # k_β of eq. P1: the change of pitch rate in a step, per error [1/s]
    actuator_memory: float  # m_β: the share of the rate that outlasts a step [-]
    max_pitch_rate: float  # [rad/s]

    tilt_skew: float  # κ_up in level wind along x [-]
    dynamic_inflow: float  # 1 if the wake lags, else 0 [-]
    elements: Annotated[list[Element], MAX_ELEMENTS]
