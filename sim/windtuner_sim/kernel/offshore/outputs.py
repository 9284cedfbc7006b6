"""The formulas of the offshore channels. Each returns an SI value."""

from windtuner_controllers.maths import maximum, sqrt
from windtuner_sim.kernel.constants import Constants
from windtuner_sim.kernel.motions import SURGE, SWAY
from windtuner_sim.kernel.state import Plant


def platform_offset(model: Constants, plant: Plant) -> float:
    """Return how far the platform is from its place, horizontally [m] (eq. F1)."""
    surge, sway = plant.water[0].base[SURGE].position, plant.water[0].base[SWAY].position
    return sqrt(surge * surge + sway * sway)


def tension(plant: Plant, line: int) -> float:
    """Return the tension at a line's fairlead [N] (eq. C1), or 0 if there is no such line."""
    tensions = plant.water[0].tensions
    return tensions[line] if line < len(tensions) else 0.0


def greatest_tension(model: Constants, plant: Plant) -> float:
    """Return the greatest tension at any fairlead [N] (eq. C1)."""
    greatest = 0.0
    for line in range(len(plant.water[0].tensions)):
        greatest = maximum(plant.water[0].tensions[line], greatest)
    return greatest


def _down_the_pile(model: Constants, plant: Plant, direction: int, force: float) -> float:
    """Return what the pile adds to a moment, given the air's `force` above it in that direction (eq. O1)."""
    pile = model.water[0].pile[0]
    moment = pile.length * force + plant.water[0].seabed_moments[direction]
    for j in range(len(plant.support)):
        moment += pile.sway_moments[direction].of[j] * plant.support[j].position
        moment -= pile.inertia_moments[direction].of[j] * plant.support[j].acceleration
    return moment


def seabed_fore_aft(model: Constants, plant: Plant) -> float:
    """Return the seabed's reaction on the pile, about y [N m] (eq. O1)."""
    force = model.cos_tilt * plant.hub_load.axial + model.sin_tilt * plant.hub_load.upward
    force += model.water[0].pile[0].tower_drag * plant.tower_wind * abs(plant.tower_wind)
    return -plant.fore_aft_moment - _down_the_pile(model, plant, 0, force)


def seabed_side_side(model: Constants, plant: Plant) -> float:
    """Return the seabed's reaction on the pile, about x [N m] (eq. O1)."""
    return _down_the_pile(model, plant, 1, plant.hub_load.sideways) - plant.side_side_moment


def seabed_resultant(model: Constants, plant: Plant) -> float:
    """Return the magnitude of the bending moment at the seabed [N m] (eq. O1)."""
    x, y = seabed_side_side(model, plant), seabed_fore_aft(model, plant)
    return sqrt(x * x + y * y)
