"""The blades: their modes' equations, the loads that they put on the hub, and their root moments."""

from windtuner_controllers.maths import next_blade, sin_cos
from windtuner_sim.common.physics import GRAVITY
from windtuner_sim.kernel.constants import Constants, Pair
from windtuner_sim.kernel.motions import PITCH
from windtuner_sim.kernel.state import BladeState, HubLoad, Plant, Turned
from windtuner_sim.kernel.torsion import set_body_loads, twist_blade


def _turn(blade: BladeState, vector: Pair, turned: Turned) -> None:
    """Turn a vector of the blade through its pitch (eq. B2)."""
    turned.normal = blade.cos_pitch * vector.normal - blade.sin_pitch * vector.along
    turned.along = blade.sin_pitch * vector.normal + blade.cos_pitch * vector.along


def orient(model: Constants, plant: Plant) -> None:
    """Express the support's motions (eq. B4), gravity (eq. B5) and the modes in each blade's frame now."""
    sine, cosine = sin_cos(plant.rotor.position)
    axial_gravity, upward_gravity = GRAVITY * model.sin_tilt, -GRAVITY * model.cos_tilt
    if len(model.water) and len(model.water[0].hull):  # eq. F3
        axial_gravity -= upward_gravity * plant.water[0].base[PITCH].position
    for b in range(3):
        blade = plant.blades[b]
        blade.sin_azimuth, blade.cos_azimuth = sine, cosine
        blade.sin_pitch, blade.cos_pitch = sin_cos(blade.pitch)
        blade.gravity.normal = axial_gravity * model.cos_cone + upward_gravity * model.sin_cone * cosine
        blade.gravity.along = -upward_gravity * sine
        blade.outward_gravity = upward_gravity * model.cos_cone * cosine - axial_gravity * model.sin_cone
        for j in range(len(model.support)):
            hub, motion = model.support[j].hub, blade.support_motion[j]
            radial = hub.upward * cosine - hub.sideways * sine
            motion.normal = hub.axial * model.cos_cone + radial * model.sin_cone
            motion.along = -hub.upward * sine - hub.sideways * cosine
            motion.tilt = hub.nod * cosine + hub.yaw * sine
        for k in range(len(blade.modes)):
            mode, state = model.blade_modes[k], blade.modes[k]
            _turn(blade, mode.first_moment, state.first_moment)
            _turn(blade, mode.second_moment, state.second_moment)
            state.bending = state.position * blade.cos_pitch
        sine, cosine = next_blade(sine, cosine)


def _add_to_hub(
    model: Constants,
    blade: BladeState,
    normal: float,
    along: float,
    outward: float,
    moment: float,
    load: HubLoad,
) -> None:
    """Add a blade's forces [N], and the moment of its normal loads about the apex [N m] (eq. B6)."""
    radial = outward + normal * model.sin_cone
    load.axial += normal * model.cos_cone
    load.upward += radial * blade.cos_azimuth - along * blade.sin_azimuth
    load.sideways -= radial * blade.sin_azimuth + along * blade.cos_azimuth
    load.nod += moment * blade.cos_azimuth
    load.yaw += moment * blade.sin_azimuth


def load_blade(model: Constants, plant: Plant, blade: BladeState) -> None:
    """Complete the modal forces (eq. B3), and add the blade's loads to the hub's (eq. B6).

    Both still lack the terms of accelerations.
    """
    sine, cosine, spin = blade.sin_pitch, blade.cos_pitch, plant.rotor.rate
    spin_squared = spin * spin
    along, outward, moment = blade.force.along, 0.0, blade.moment.normal
    for k in range(len(blade.modes)):
        mode, state = model.blade_modes[k], blade.modes[k]
        first, second = state.first_moment, state.second_moment
        in_plane_mass = (
            sine * (sine * mode.normal_mass + cosine * mode.cross_mass) + cosine * cosine * mode.along_mass
        )
        # Per Ω²: the pull that cones the blade, less the stiffening of its tension.
        centrifugal = model.sin_cone * model.cos_cone * second.normal + in_plane_mass * state.position
        for other in range(len(blade.modes)):
            centrifugal -= mode.centrifugal_stiffness[other] * blade.modes[other].position
        if len(model.rod):
            centrifugal += model.rod[0].straightening[k]  # eq. K8
        stiffness = mode.stiffness + blade.outward_gravity * mode.gravity_stiffness
        weight = first.normal * blade.gravity.normal + first.along * blade.gravity.along
        resistance = stiffness * state.position + mode.damping * state.rate
        state.force += weight + spin_squared * centrifugal - resistance

        along += spin_squared * state.position * first.along
        moment -= spin_squared * state.position * second.normal
        outward += 2 * spin * state.rate * first.along
    _add_to_hub(model, blade, blade.force.normal, along, outward, moment, plant.hub_load)


def eliminate_blade(model: Constants, plant: Plant, blade: BladeState) -> None:
    """Find how each mode couples to support and rotor (eq. B4), and take it out of eq. D3."""
    rotor = len(plant.support)
    for k in range(len(blade.modes)):
        state = blade.modes[k]
        first, second = state.first_moment, state.second_moment
        for j in range(rotor):
            motion = blade.support_motion[j]
            state.coupling[j] = (
                first.normal * motion.normal + first.along * motion.along + second.normal * motion.tilt
            )
        state.coupling[rotor] = second.along * model.cos_cone
    for i in range(rotor + 1):
        equation = plant.equations[i]
        for k in range(len(blade.modes)):
            state = blade.modes[k]
            share = state.coupling[i] * model.blade_modes[k].inverse_mass
            equation.force -= share * state.force
            for j in range(i, rotor + 1):
                equation.mass[j] -= share * state.coupling[j]


def accelerate_blade(model: Constants, plant: Plant, blade: BladeState) -> None:
    """Find the modal accelerations (eq. B3), root moments (eq. L1) and tip deflection (eq. L4).

    The modes' inertia is added to the hub's loads (eq. B6). A blade that twists gets its next twist.
    """
    spin_squared, hub_radius = plant.rotor.rate * plant.rotor.rate, model.hub_radius
    # The rigid blade's acceleration less gravity: at the apex, and its growth with radius.
    normal, along = -blade.gravity.normal, -blade.gravity.along
    tilt = -spin_squared * model.sin_cone * model.cos_cone
    turning = plant.rotor.acceleration * model.cos_cone
    for j in range(len(plant.support)):
        acceleration, motion = plant.support[j].acceleration, blade.support_motion[j]
        normal += acceleration * motion.normal
        along += acceleration * motion.along
        tilt += acceleration * motion.tilt
    root_normal = blade.moment.normal - model.root_first_moment * normal - model.root_second_moment * tilt
    root_along = blade.moment.along - model.root_first_moment * along - model.root_second_moment * turning

    force_normal, force_along, moment_normal, moment_along = 0.0, 0.0, 0.0, 0.0  # of the modes' inertia
    tip = 0.0
    for k in range(len(blade.modes)):
        mode, state = model.blade_modes[k], blade.modes[k]
        first, second, force = state.first_moment, state.second_moment, state.force
        for j in range(len(plant.equations)):
            force -= state.coupling[j] * plant.equations[j].acceleration
        state.acceleration = mode.inverse_mass * force
        force_normal -= first.normal * state.acceleration
        force_along -= first.along * state.acceleration
        moment_normal -= second.normal * state.acceleration
        moment_along -= second.along * state.acceleration
        root_normal -= state.position * (spin_squared * second.normal + blade.outward_gravity * first.normal)
        root_along -= state.position * (spin_squared * hub_radius + blade.outward_gravity) * first.along
        tip += state.position * (blade.cos_pitch * mode.tip.normal - blade.sin_pitch * mode.tip.along)
    if len(model.rod):
        set_body_loads(model, plant, blade, normal, along, tilt, turning)
        twist_blade(model, blade)
        # Eq. K8: the unloaded blade's curve counts as a deflection does.
        sine, cosine = blade.sin_pitch, blade.cos_pitch
        curve, weighted = model.rod[0].first_moment, model.rod[0].second_moment
        root_normal -= spin_squared * (cosine * weighted.normal - sine * weighted.along)
        root_normal -= blade.outward_gravity * (cosine * curve.normal - sine * curve.along)
        pull = spin_squared * hub_radius + blade.outward_gravity
        root_along -= pull * (sine * curve.normal + cosine * curve.along)
    blade.root_moment.normal = root_normal + moment_normal - hub_radius * (blade.force.normal + force_normal)
    blade.root_moment.along = root_along + moment_along - hub_radius * (blade.force.along + force_along)
    blade.tip_deflection = tip
    _add_to_hub(model, blade, force_normal, force_along, 0.0, moment_normal, plant.hub_load)


def bent_first_moment(plant: Plant) -> float:
    """Return S_q of eq. L2: the blades' mass times how far they are bent downwind [kg m]."""
    moment = 0.0
    for b in range(3):
        modes = plant.blades[b].modes
        for k in range(len(modes)):
            moment += modes[k].position * modes[k].first_moment.normal
    return moment
