"""The blades' twist, which follows their loads without dynamics of its own (eq. K5 to K7).

A pair holds the components out of the plane of a blade at zero pitch, and ahead in it.
"""

from windtuner_controllers.maths import maximum
from windtuner_sim.kernel.constants import Constants, RodAnswer
from windtuner_sim.kernel.dofs import ACCELERATION_GROWTH, APEX_ACCELERATION, MODAL_LOADS, SPIN_SQUARED
from windtuner_sim.kernel.state import BladeState, Plant


def _answer(answer: RodAnswer, blade: BladeState) -> float:
    """Return a quantity that is linear in the blade's loads (eq. K4)."""
    by_out, by_ahead, by_torque, by_body = -0.0, -0.0, -0.0, -0.0  # four short chains overlap
    for e in range(len(blade.sections)):
        by_out += answer.out[e] * blade.sections[e].out
        by_ahead += answer.ahead[e] * blade.sections[e].ahead
        by_torque += answer.torque[e] * blade.sections[e].torque
    for j in range(len(blade.body_loads)):
        by_body += answer.body[j] * blade.body_loads[j]
    return (by_out + by_ahead) + (by_torque + by_body)


def set_body_loads(
    model: Constants,
    plant: Plant,
    blade: BladeState,
    normal: float,
    along: float,
    tilt: float,
    turning: float,
) -> None:
    """Find the body loads of eq. K5 from the rigid blade's acceleration at the apex, and its growth."""
    sine, cosine, loads = blade.sin_pitch, blade.cos_pitch, blade.body_loads
    spin_squared = plant.rotor.rate * plant.rotor.rate
    loads[APEX_ACCELERATION] = cosine * normal + sine * along
    loads[APEX_ACCELERATION + 1] = cosine * along - sine * normal
    loads[ACCELERATION_GROWTH] = cosine * tilt + sine * turning
    loads[ACCELERATION_GROWTH + 1] = cosine * turning - sine * tilt
    loads[SPIN_SQUARED] = spin_squared
    for k in range(len(blade.modes)):
        mode, state = model.blade_modes[k], blade.modes[k]
        # The twist acts in the next step. Inertia that is a step old would change the mode's damping.
        travel = model.dt * (state.velocity + model.dt * state.acceleration)
        loads[MODAL_LOADS + 2 * k] = state.acceleration - mode.stiffness * mode.inverse_mass * travel
        loads[MODAL_LOADS + 2 * k + 1] = spin_squared * state.position


def twist_blade(model: Constants, blade: BladeState) -> None:
    """Add the torques on the bent blade (eq. K6), and move the twist to its static value (eq. K7)."""
    rod, stiffening = model.rod[0], 0.0
    for e in range(len(blade.sections)):
        section, state = rod.sections[e], blade.sections[e]
        out, ahead = -0.0, -0.0  # the bending moments
        for j in range(len(blade.sections)):
            out += section.arms[j] * blade.sections[j].out
            ahead += section.arms[j] * blade.sections[j].ahead
        for j in range(len(blade.body_loads)):
            out += section.body_bending[j].normal * blade.body_loads[j]
            ahead += section.body_bending[j].along * blade.body_loads[j]
        flap = section.cos_axis * out + section.sin_axis * ahead
        edge = section.cos_axis * ahead - section.sin_axis * out
        resistance = section.turn.normal * out + section.turn.along * ahead
        resistance += section.softness * (flap * flap - edge * edge)
        state.torque += section.softness * flap * edge - resistance * state.twist
        stiffening += section.twist.torque[e] * resistance
    share = 1 / (1 + maximum(stiffening, 0.0))
    for e in range(len(blade.sections)):
        state = blade.sections[e]
        state.twist += share * (_answer(rod.sections[e].twist, blade) - state.twist)


def tip_twist(model: Constants, plant: Plant, blade: BladeState) -> float:
    """Return the tip's twist about the blade's outward axis [rad], which is against the pitch (eq. K3)."""
    return -_answer(model.rod[0].tip_twist, blade)


def pitching_moment(model: Constants, plant: Plant, blade: BladeState) -> float:
    """Return the root's moment about the blade's outward axis [N m], which is against the pitch (eq. K2)."""
    return -_answer(model.rod[0].root_torque, blade)
