"""Rotor, shaft and generator, and their reaction on the nacelle.

The shaft's torque is split as `explicit_torque` plus `implicit_inertia` times the rotor's acceleration
against the gearbox (eq. I4). That serves a flexible shaft at a long time step, and a rigid one, alike.
"""

from windtuner_sim.kernel.constants import Constants
from windtuner_sim.kernel.state import Plant


def measure_speeds(model: Constants, plant: Plant) -> None:
    """Find the rotor and generator speeds relative to the nacelle, which rolls with the support (eq. D2)."""
    rotor = plant.rotor.rate
    for j in range(len(model.support)):
        rotor -= model.support[j].roll * plant.support[j].rate
    # Without the shaft torque's growth since the last acceleration, the drivetrain mode reads 10 % high.
    growth = model.shaft_stiffness * plant.twist.velocity * model.dt * (1 - model.shaft_rigidity)
    plant.rotor_speed = rotor
    plant.generator_speed = rotor - plant.twist.rate + 0.5 * model.dt * growth / model.generator_inertia


def shaft_torques(model: Constants, plant: Plant) -> tuple[float, float, float]:
    """Return the generator's braking torque, the shaft's elastic one (eq. D2), and its explicit one [N m]."""
    braking = plant.generator_torque / model.gearbox_efficiency
    elastic = model.shaft_stiffness * plant.twist.position + model.shaft_damping * plant.twist.velocity
    return braking, elastic, elastic + model.shaft_rigidity * (braking - elastic)


def set_up_drivetrain(model: Constants, plant: Plant, braking: float, explicit_torque: float) -> None:
    """Write the rigid rotor's equation (eq. D1), and add the shaft's reaction to the support's (eq. T2)."""
    implicit_inertia, rotor = model.shaft_rigidity * model.generator_inertia, len(model.support)
    for i in range(rotor):
        row, equation = model.support[i], plant.equations[i]
        equation.force += row.geared_roll * explicit_torque + (row.roll - row.geared_roll) * braking
        for j in range(i, rotor):
            equation.mass[j] += implicit_inertia * (row.geared_roll * model.support[j].geared_roll)
        equation.mass[rotor] = -implicit_inertia * row.geared_roll
    torque = -explicit_torque
    for b in range(3):
        torque += plant.blades[b].moment.along * model.cos_cone
    plant.equations[rotor].force = torque
    plant.equations[rotor].mass[rotor] = model.rotor_inertia + implicit_inertia


def twist_shaft(
    model: Constants, plant: Plant, braking: float, elastic: float, explicit_torque: float
) -> float:
    """Find the shaft's torque and its twist's acceleration (eq. D2 and I4), once the rotor's is known.

    Return the torque that the drivetrain puts on the nacelle [N m].
    """
    against_gearbox, rigidity = plant.rotor.acceleration, model.shaft_rigidity
    for j in range(len(model.support)):
        against_gearbox -= model.support[j].geared_roll * plant.support[j].acceleration
    generator = (elastic - braking) / model.generator_inertia
    plant.twist.acceleration = (1 - rigidity) * (against_gearbox - generator)
    plant.shaft_torque = explicit_torque + rigidity * model.generator_inertia * against_gearbox
    return plant.shaft_torque + (braking - plant.shaft_torque) / model.gear_ratio
