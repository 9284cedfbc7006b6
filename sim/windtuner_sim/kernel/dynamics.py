"""The equations of motion of all bodies together.

The blade modes are orthogonal, so they are eliminated one by one. That leaves a small symmetric system in the
accelerations of the support and of the rotor, which comes last.
"""

from windtuner_sim.kernel.blades import accelerate_blade, eliminate_blade, load_blade
from windtuner_sim.kernel.constants import Constants
from windtuner_sim.kernel.dofs import Layout
from windtuner_sim.kernel.drivetrain import set_up_drivetrain, shaft_torques, twist_shaft
from windtuner_sim.kernel.state import Motion, Plant
from windtuner_sim.kernel.support import set_up_support, sum_base_moments

_RELAXATION = 0.6  # below 1, since the loads follow the deflection
_SLOWER = 3  # times as many passes settle a blade that twists, since its loads follow much more strongly


def settling_passes(layout: Layout) -> int:
    """Return how many passes of eq. I5 find the static deflections and the steady wake."""
    return 12 * (_SLOWER if layout.sections else 1)


def _solve(plant: Plant) -> None:
    """Solve eq. D3, of which the upper triangle is filled, by Gaussian elimination."""
    equations, count = plant.equations, len(plant.equations)
    for i in range(count):
        pivot = equations[i]
        pivot.mass[i] = 1 / pivot.mass[i]
        for j in range(i + 1, count):
            factor = pivot.mass[j] * pivot.mass[i]
            equations[j].force -= factor * pivot.force
            for k in range(j, count):
                equations[j].mass[k] -= factor * pivot.mass[k]
    for back in range(count):
        i = count - 1 - back
        force = equations[i].force
        for j in range(i + 1, count):
            force -= equations[i].mass[j] * equations[j].acceleration
        equations[i].acceleration = force * equations[i].mass[i]


def accelerate(model: Constants, plant: Plant) -> None:
    """Solve eq. D3 for every acceleration, and sum the loads on shaft, blade roots and tower base."""
    hub = plant.hub_load
    hub.axial, hub.upward, hub.sideways, hub.nod, hub.yaw = 0.0, 0.0, 0.0, 0.0, 0.0
    for b in range(3):
        load_blade(model, plant, plant.blades[b])
    plant.thrust = hub.axial

    braking, elastic, explicit_torque = shaft_torques(model, plant)
    set_up_support(model, plant)
    set_up_drivetrain(model, plant, braking, explicit_torque)
    for b in range(3):
        eliminate_blade(model, plant, plant.blades[b])
    _solve(plant)

    for j in range(len(plant.support)):
        plant.support[j].acceleration = plant.equations[j].acceleration
    plant.rotor.acceleration = plant.equations[len(plant.support)].acceleration
    nacelle_torque = twist_shaft(model, plant, braking, elastic, explicit_torque)
    for b in range(3):
        accelerate_blade(model, plant, plant.blades[b])
    sum_base_moments(model, plant, nacelle_torque)


def _yield_to(motion: Motion, force: float, stiffness: float) -> None:
    """Move a coordinate by eq. I5."""
    motion.position += _RELAXATION * force / stiffness


def relax(model: Constants, plant: Plant) -> None:
    """After `accelerate`, move each deflection towards its static value (eq. I5) and stay at this time."""
    for i in range(len(plant.support)):
        force = 0.0
        for j in range(len(plant.support)):
            force += model.support[i].mass[j] * plant.support[j].acceleration
        for b in range(3):
            modes = plant.blades[b].modes
            for k in range(len(modes)):
                force += modes[k].coupling[i] * modes[k].acceleration
        _yield_to(plant.support[i], force, model.support[i].settling_stiffness)
    for j in range(len(plant.support)):
        plant.support[j].acceleration = 0.0
    for b in range(3):
        modes = plant.blades[b].modes
        for k in range(len(modes)):
            stiffness = model.blade_modes[k].stiffness * (_SLOWER if len(model.rod) else 1)
            _yield_to(modes[k], modes[k].force, stiffness)
            modes[k].acceleration = 0.0
    plant.twist.position = plant.generator_torque / (model.gearbox_efficiency * model.shaft_stiffness)
    plant.twist.acceleration, plant.rotor.acceleration = 0.0, 0.0
