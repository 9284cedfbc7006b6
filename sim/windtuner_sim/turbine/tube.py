"""The tower as a steel tube: its wall, and what each section can bear (docs/theory/tower.md)."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from windtuner_sim.common.arrays import Array
from windtuner_sim.common.physics import GRAVITY
from windtuner_sim.kernel.dofs import TOWER_SECTIONS
from windtuner_sim.turbine import modal
from windtuner_sim.turbine.data import TowerSteel, Turbine

_DENSITY = 8500.0  # [kg/m³] of steel with paint, bolts, welds and flanges (Jonkman et al. 2009)
_STEEL_LIKE = 0.6, 1.7  # the mass of a tower over that of its wall
_THIN_WALL, _SIZE_EXPONENT = 0.025, 0.25  # [m] a thicker wall's welds are weaker, by this power
# Meridional buckling by EN 1993-1-6, annex D.
_QUALITY = 25.0  # Q of fabrication class B
_CLAMPED = 6.0  # C_xb
_SQUASH, _PLASTIC_RANGE = 0.2, 0.6  # λ₀ and β
_BUCKLING_FACTOR = 1.1  # γ_M1


class Tube(NamedTuple):
    """Circular sections."""

    diameter: Array  # outer [m]
    thickness: Array  # of the wall [m]

    @property
    def area(self) -> Array:
        """Of the wall [m²]."""
        return math.pi * (self.diameter - self.thickness) * self.thickness

    @property
    def second_moment(self) -> Array:
        """Of that area, about a diameter [m⁴]."""
        return math.pi / 64 * (self.diameter**4 - (self.diameter - 2 * self.thickness) ** 4)


def heights_at(turbine: Turbine, shares: ArrayLike) -> Array:
    """Return the heights [m] at these shares of the way from the tower's base to its top."""
    base, *_, top = turbine.tower_structure.height
    return base + np.asarray(shares, float) * (top - base)


def tube_of(turbine: Turbine, heights: ArrayLike) -> Tube:
    """Return the steel tube that is as stiff as the tower (eq. E1).

    Its diameter is that of `tower_shape`. Without one, it is that which also gives the tower's mass.
    """
    tower, shape, at = turbine.tower_structure, turbine.tower_shape, np.asarray(heights, float)
    stiffness = np.interp(at, tower.height, np.minimum(tower.fore_aft_stiffness, tower.side_side_stiffness))
    second_moment = stiffness / turbine.tower_steel.youngs_modulus
    if shape:
        diameter = np.interp(at, shape.height, shape.diameter)
    else:
        area = np.interp(at, tower.height, tower.mass) / _DENSITY
        diameter = np.sqrt(8 * second_moment / area + 2 * area / math.pi)
    bore = np.maximum(diameter**4 - 64 / math.pi * second_moment, 0) ** 0.25
    return Tube(diameter, (diameter - bore) / 2)


def tower_mass(turbine: Turbine) -> float:
    """Return the mass of the tower alone [kg]."""
    return float(np.trapezoid(turbine.tower_structure.mass, turbine.tower_structure.height))


def unlike_steel(turbine: Turbine) -> str | None:
    """Return why the tower is no steel tube, if its mass shows that."""
    heights = turbine.tower_structure.height
    ratio = tower_mass(turbine) / (_DENSITY * float(np.trapezoid(tube_of(turbine, heights).area, heights)))
    if _STEEL_LIKE[0] < ratio < _STEEL_LIKE[1]:
        return None
    return f"the tower weighs {ratio:.2g} times as much as a steel tube of its diameter and stiffness"


def buckling_strength(tube: Tube, steel: TowerSteel) -> Array:
    """Return the design stress along the tube's axis at which its wall buckles [Pa] (eq. E4)."""
    radius, thickness = (tube.diameter - tube.thickness) / 2, tube.thickness
    length = steel.buckling_length / np.sqrt(radius * thickness)  # ω
    length_factor = np.clip(1 + 0.2 / _CLAMPED * (1 - 2 * length * thickness / radius), 0.6, 1.0)  # C_x
    critical = 0.605 * steel.youngs_modulus * length_factor * thickness / radius
    imperfection = 0.62 / (1 + 1.91 * (np.sqrt(radius / thickness) / _QUALITY) ** 1.44)  # α
    slenderness = np.sqrt(steel.yield_strength / critical)
    elastic_from = np.sqrt(imperfection / (1 - _PLASTIC_RANGE))  # λ_p
    plastic = 1 - _PLASTIC_RANGE * np.maximum(slenderness - _SQUASH, 0) / (elastic_from - _SQUASH)
    reduction = np.where(slenderness < elastic_from, plastic, imperfection / slenderness**2)  # χ
    return np.asarray(reduction * steel.yield_strength / _BUCKLING_FACTOR)


class Strength(NamedTuple):
    """Of each of the TOWER_SECTIONS."""

    section_modulus: Array  # bending moment per stress [m³]
    weight_stress: Array  # from all that it carries [Pa]
    buckling: Array  # [Pa]
    fatigue: Array  # the range that its weld bears 2 million times [Pa]


def strength_of(turbine: Turbine) -> Strength:
    """Return what turns the moments in the tower into stresses, and those into its use (eq. E2 to E4)."""
    heights, steel = heights_at(turbine, TOWER_SECTIONS), turbine.tower_steel
    tube = tube_of(turbine, heights)
    masses, shares = modal.carried_masses(turbine, modal.reduce_blade(turbine))
    return Strength(
        section_modulus=2 * tube.second_moment / tube.diameter,
        weight_stress=GRAVITY * (shares @ masses) / tube.area,
        buckling=buckling_strength(tube, steel),
        fatigue=steel.fatigue_strength * np.minimum(_THIN_WALL / tube.thickness, 1) ** _SIZE_EXPONENT,
    )
