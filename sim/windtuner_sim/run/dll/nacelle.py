"""The nacelle's motion and loads, which only a library is told of (eq. L3 and L5).

Vectors are (x, y, z) in the shaft's frame: downwind along it, to the left, and upwards across it.
"""

from windtuner_controllers.fields import Fields
from windtuner_sim.common.physics import GRAVITY
from windtuner_sim.kernel.blades import bent_first_moment
from windtuner_sim.kernel.constants import Constants
from windtuner_sim.kernel.offshore.vectors import Triple, cross
from windtuner_sim.kernel.outputs import hub_nod_moment, hub_yaw_moment
from windtuner_sim.kernel.state import Plant


class Nacelle(Fields):
    """The nacelle as a rigid body."""

    mass: float  # [kg]
    downwind: float  # from the tower's top to the centre of mass [m]
    height: float  # likewise [m]
    yaw_inertia: float  # about that centre [kg m^2]


def _from_apex(model: Constants, downwind: float, height: float) -> Triple:
    """Return where a point lies that is given from the tower's top [m]."""
    above = height - model.shaft_height
    along = model.overhang + downwind * model.cos_tilt - above * model.sin_tilt
    return along, 0.0, downwind * model.sin_tilt + above * model.cos_tilt


def angular_acceleration(model: Constants, plant: Plant) -> Triple:
    """Return how the nacelle's rolling, nodding and yawing speed up [rad/s^2]."""
    roll, nod, yaw = 0.0, 0.0, 0.0
    for j in range(len(model.support)):
        row, acceleration = model.support[j], plant.support[j].acceleration
        roll += row.roll * acceleration
        nod += row.hub.nod * acceleration
        yaw += row.hub.yaw * acceleration
    return roll, nod, yaw


def _acceleration(model: Constants, plant: Plant, point: Triple) -> Triple:
    """Return the acceleration of a point of the nacelle [m/s^2]."""
    x, y, z = cross(angular_acceleration(model, plant), point)
    for j in range(len(model.support)):
        hub, acceleration = model.support[j].hub, plant.support[j].acceleration
        x, y, z = x + hub.axial * acceleration, y + hub.sideways * acceleration, z + hub.upward * acceleration
    return x, y, z


def side_side_acceleration(model: Constants, plant: Plant) -> float:
    """Return the acceleration of the tower's top to the left [m/s^2]."""
    return _acceleration(model, plant, _from_apex(model, 0.0, 0.0))[1]


def _body_force(model: Constants, plant: Plant, mass: float, centre: Triple) -> Triple:
    """Return the weight and the inertia of a mass, as the leaning nacelle bears them [N]."""
    roll, nod, yaw = 0.0, 0.0, 0.0
    for j in range(len(model.support)):
        row, position = model.support[j], plant.support[j].position
        roll += row.roll * position
        nod += row.hub.nod * position
        yaw += row.hub.yaw * position
    gravity = GRAVITY * model.sin_tilt, 0.0, -GRAVITY * model.cos_tilt
    turned, (x, y, z) = cross(gravity, (roll, nod, yaw)), _acceleration(model, plant, centre)
    return mass * (gravity[0] + turned[0] - x), mass * (turned[1] - y), mass * (gravity[2] + turned[2] - z)


def shaft_force(model: Constants, plant: Plant) -> Triple:
    """Return the rotor's force on the shaft, with its weight [N]."""
    centre = (model.rotor_first_moment + bent_first_moment(plant)) / model.rotor_mass
    (x, y, z), load = _body_force(model, plant, model.rotor_mass, (centre, 0.0, 0.0)), plant.hub_load
    return load.axial + x, load.sideways + y, load.upward + z


def yaw_bearing_moments(model: Constants, plant: Plant, nacelle: Nacelle) -> tuple[float, float]:
    """Return the moments on the tower's top, about the sideways axis and about the tower's [N m]."""
    top, centre = _from_apex(model, 0.0, 0.0), _from_apex(model, nacelle.downwind, nacelle.height)
    of_rotor = cross(shaft_force(model, plant), top)
    arm = centre[0] - top[0], 0.0, centre[2] - top[2]
    own = cross(arm, _body_force(model, plant, nacelle.mass, centre))
    x = plant.shaft_torque + of_rotor[0] + own[0]
    y = hub_nod_moment(model, plant) + of_rotor[1] + own[1]
    z = hub_yaw_moment(model, plant) + of_rotor[2] + own[2]
    roll, _, yaw = angular_acceleration(model, plant)
    inertia = nacelle.yaw_inertia * (model.cos_tilt * yaw - model.sin_tilt * roll)
    return y, model.cos_tilt * z - model.sin_tilt * x - inertia
