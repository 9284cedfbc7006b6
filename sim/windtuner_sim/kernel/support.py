"""The support, which is all that carries the nacelle: its equations, and the moments at the tower's base."""

from windtuner_controllers.maths import sin_cos
from windtuner_sim.common.physics import GRAVITY
from windtuner_sim.kernel.blades import bent_first_moment
from windtuner_sim.kernel.constants import Constants, HubMotion, SectionMoment
from windtuner_sim.kernel.motions import YAW
from windtuner_sim.kernel.state import HubLoad, Plant


def _work(load: HubLoad, motion: HubMotion) -> float:
    """Return F_h · h of eq. T2: the generalised force of the hub's loads on a motion."""
    forces = load.axial * motion.axial + load.upward * motion.upward + load.sideways * motion.sideways
    return forces + load.nod * motion.nod + load.yaw * motion.yaw


def move_base(model: Constants, plant: Plant) -> None:
    """Find the six motions of a platform, or of a pile's top (eq. F1)."""
    if not len(plant.water):
        return
    for i in range(6):
        position, rate = model.water[0].pile[0].base_at_rest[i] if len(model.water[0].pile) else 0.0, 0.0
        for j in range(len(plant.support)):
            position += model.water[0].base[i].of[j] * plant.support[j].position
            rate += model.water[0].base[i].of[j] * plant.support[j].rate
        plant.water[0].base[i].position, plant.water[0].base[i].rate = position, rate


def set_up_support(model: Constants, plant: Plant) -> None:
    """Write eq. T2 under a rigid rotor, without the shaft's reaction."""
    wind_squared = plant.tower_wind * abs(plant.tower_wind)
    for i in range(len(model.support)):
        row, equation = model.support[i], plant.equations[i]
        force = _work(plant.hub_load, row.hub) + row.drag * wind_squared + row.weight
        if len(plant.water):
            force += plant.water[0].forces[i]
        for j in range(len(model.support)):
            force -= row.stiffness[j] * plant.support[j].position + row.damping[j] * plant.support[j].rate
        equation.force = force
        for j in range(i, len(model.support)):
            equation.mass[j] = row.mass[j]


def sum_base_moments(model: Constants, plant: Plant, nacelle_torque: float) -> None:
    """Find the moments at the tower's base (eq. L2); `nacelle_torque` is the drivetrain's reaction [N m]."""
    fore_aft = model.weight_moment + model.drag_moment * plant.tower_wind * abs(plant.tower_wind)
    side_side = model.cos_tilt * nacelle_torque
    for j in range(len(model.support)):
        motion, along, across = plant.support[j], model.support[j].fore_aft, model.support[j].side_side
        fore_aft += along.sway_moment * motion.position - along.inertia_moment * motion.acceleration
        side_side -= across.sway_moment * motion.position - across.inertia_moment * motion.acceleration
    fore_aft += GRAVITY * bent_first_moment(plant)
    plant.fore_aft_moment = fore_aft + _work(plant.hub_load, model.about_base_y)
    plant.side_side_moment = side_side + _work(plant.hub_load, model.about_base_x)


def moment_change(section: SectionMoment, plant: Plant) -> float:
    """Return what a moment at a section of the tower has more than that at its base [N m] (eq. L6)."""
    wind = plant.tower_wind
    change = _work(plant.hub_load, section.hub) + section.drag_moment * wind * abs(wind)
    for j in range(len(plant.support)):
        motion = plant.support[j]
        change += section.sway_moments[j] * motion.position - section.inertia_moments[j] * motion.acceleration
    return change


def fore_aft_deflection(model: Constants, plant: Plant) -> float:
    """Return how far the tower's top is downwind [m] (eq. L5)."""
    deflection = 0.0
    if len(model.water) and len(model.water[0].pile):
        deflection = model.water[0].pile[0].bending_at_rest
    for j in range(len(model.support)):
        deflection += model.support[j].fore_aft.top * plant.support[j].position
    return deflection


def side_side_deflection(model: Constants, plant: Plant) -> float:
    """Return how far the tower's top is to the left [m] (eq. L5)."""
    deflection = 0.0
    for j in range(len(model.support)):
        deflection += model.support[j].side_side.top * plant.support[j].position
    return deflection


def top_displacement(model: Constants, plant: Plant) -> float:
    """Return how far the tower's top is downwind of its place at rest [m] (eq. L5)."""
    displacement = 0.0
    for j in range(len(model.support)):
        displacement += model.support[j].top_motion * plant.support[j].position
    return displacement


def nacelle_wind(plant: Plant) -> tuple[float, float]:
    """Return the hub's wind along and across the nacelle, which yaws only with its base [m/s] (eq. F1)."""
    if not len(plant.water):
        return plant.hub_wind, plant.cross_wind
    sine, cosine = sin_cos(plant.water[0].base[YAW].position)
    return (
        cosine * plant.hub_wind + sine * plant.cross_wind,
        cosine * plant.cross_wind - sine * plant.hub_wind,
    )


def fore_aft_acceleration(model: Constants, plant: Plant) -> float:
    """Return the downwind acceleration of the tower's top [m/s^2] (eq. L5)."""
    acceleration = 0.0
    for j in range(len(model.support)):
        acceleration += model.support[j].top_motion * plant.support[j].acceleration
    return acceleration


def nodding_acceleration(model: Constants, plant: Plant) -> float:
    """Return the nacelle's angular acceleration about the sideways axis [rad/s^2] (eq. L5)."""
    acceleration = 0.0
    for j in range(len(model.support)):
        acceleration += model.support[j].hub.nod * plant.support[j].acceleration
    return acceleration
