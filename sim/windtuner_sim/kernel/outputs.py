"""The formulas of channels that the equations of motion do not need. Each returns an SI value."""

from windtuner_controllers.maths import maximum, sqrt
from windtuner_sim.common.physics import GRAVITY
from windtuner_sim.kernel.blades import bent_first_moment
from windtuner_sim.kernel.constants import Constants
from windtuner_sim.kernel.state import BladeState, Plant


def electrical_power(model: Constants, plant: Plant) -> float:
    """Return the generator's output [W] (eq. D2)."""
    return plant.generator_torque * plant.generator_speed * model.generator_efficiency


def flap_moment(model: Constants, plant: Plant, blade: BladeState) -> float:
    """Return the root moment from the loads across the chord at zero twist [N m] (eq. L1)."""
    return blade.cos_pitch * blade.root_moment.normal + blade.sin_pitch * blade.root_moment.along


def edge_moment(model: Constants, plant: Plant, blade: BladeState) -> float:
    """Return the root moment from the loads along that chord [N m] (eq. L1)."""
    return blade.cos_pitch * blade.root_moment.along - blade.sin_pitch * blade.root_moment.normal


def root_resultant(model: Constants, plant: Plant, blade: BladeState) -> float:
    """Return the magnitude of the root's bending moment [N m] (eq. L1)."""
    root = blade.root_moment
    return sqrt(root.normal * root.normal + root.along * root.along)


def base_resultant(model: Constants, plant: Plant) -> float:
    """Return the magnitude of the bending moment at the tower's base [N m] (eq. L2)."""
    return sqrt(
        plant.fore_aft_moment * plant.fore_aft_moment + plant.side_side_moment * plant.side_side_moment
    )


def hub_nod_moment(model: Constants, plant: Plant) -> float:
    """Return the rotor's moment on the shaft at the apex, about the sideways axis [N m] (eq. L3)."""
    first_moment = model.rotor_first_moment + bent_first_moment(plant)
    moment = plant.hub_load.nod + first_moment * GRAVITY * model.cos_tilt
    for b in range(3):
        moment -= model.sin_cone * plant.blades[b].moment.along * plant.blades[b].sin_azimuth
    for j in range(len(model.support)):
        hub, motion = model.support[j].hub, plant.support[j]
        inertia = first_moment * hub.upward - model.rotor_transverse_inertia * hub.nod
        moment += (
            inertia * motion.acceleration - model.rotor_inertia * plant.rotor.rate * hub.yaw * motion.rate
        )
    return moment


def hub_yaw_moment(model: Constants, plant: Plant) -> float:
    """Return the rotor's moment on the shaft at the apex, about the upward axis [N m] (eq. L3)."""
    first_moment = model.rotor_first_moment + bent_first_moment(plant)
    moment = plant.hub_load.yaw
    for b in range(3):
        moment += model.sin_cone * plant.blades[b].moment.along * plant.blades[b].cos_azimuth
    for j in range(len(model.support)):
        hub, motion = model.support[j].hub, plant.support[j]
        inertia = first_moment * hub.sideways + model.rotor_transverse_inertia * hub.yaw
        moment += (
            model.rotor_inertia * plant.rotor.rate * hub.nod * motion.rate - inertia * motion.acceleration
        )
    return moment


def hub_resultant(model: Constants, plant: Plant) -> float:
    """Return the magnitude of the shaft's bending moment at the apex [N m] (eq. L3)."""
    nod, yaw = hub_nod_moment(model, plant), hub_yaw_moment(model, plant)
    return sqrt(nod * nod + yaw * yaw)


def tip_clearance(model: Constants, normal: float, ahead: float, sine: float, cosine: float) -> float:
    """Return a tip's distance from the tower's axis, or from its top once above that [m] (eq. L4).

    The tip is deflected by `normal` and `ahead` [m], at an azimuth of this sine and cosine.
    """
    axial = normal * model.cos_cone - model.tip_radius * model.sin_cone - model.overhang
    radial = normal * model.sin_cone + model.tip_radius * model.cos_cone
    upward = radial * cosine - ahead * sine
    sideways = -radial * sine - ahead * cosine
    downwind = axial * model.cos_tilt + upward * model.sin_tilt
    above = maximum(model.shaft_height - axial * model.sin_tilt + upward * model.cos_tilt, 0.0)
    return sqrt(downwind * downwind + sideways * sideways + above * above)


def tower_clearance(model: Constants, plant: Plant, blade: BladeState) -> float:
    """Return the clearance of this blade's tip [m] (eq. L4)."""
    ahead = 0.0  # the tip's deflection along the rotation
    for k in range(len(blade.modes)):
        tip = model.blade_modes[k].tip
        ahead += blade.modes[k].position * (blade.sin_pitch * tip.normal + blade.cos_pitch * tip.along)
    return tip_clearance(model, blade.tip_deflection, ahead, blade.sin_azimuth, blade.cos_azimuth)


def nacelle_acceleration(model: Constants, plant: Plant) -> float:
    """Return what the nacelle's accelerometer reads along the shaft, without gravity [m/s^2] (eq. L5)."""
    acceleration = 0.0
    for j in range(len(model.support)):
        acceleration += model.support[j].imu * plant.support[j].acceleration
    return acceleration
