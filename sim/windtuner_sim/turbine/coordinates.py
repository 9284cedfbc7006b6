"""The support's coordinates: their matrices (eq. T1), and what each does to the tower's top and base."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np
from numpy.typing import ArrayLike

from windtuner_sim.common.arrays import Array
from windtuner_sim.kernel import dofs
from windtuner_sim.turbine import modal

_MATRICES = "mass", "damping", "stiffness"


@dataclass(frozen=True)
class Coordinates:
    """The last axis of each array is the coordinate. A motion has three translations and three rotations."""

    names: tuple[dofs.DegreeOfFreedom, ...]
    mass: Array
    damping: Array
    stiffness: Array
    weight: Array  # the constant force [N]
    drag: Array  # the wind's force on the tower, per squared speed [kg/m]
    top: Array  # the motion of the tower's top
    base: Array  # that of the platform, or of the pile's top
    bending: Array  # of the tower's top against its base, fore-aft and sideways [m/m]
    sway_moments: Array  # a of eq. L2, at each of the TOWER_SECTIONS and in those two directions [N m/m]
    inertia_moments: Array  # b [kg m]

    def combined(self, names: Sequence[dofs.DegreeOfFreedom], shapes: Array) -> "Coordinates":
        """Return new coordinates, each a column of `shapes` in the old ones."""
        arrays = {field.name: getattr(self, field.name) @ shapes for field in fields(self)[1:]}
        return Coordinates(tuple(names), **arrays | {name: shapes.T @ arrays[name] for name in _MATRICES})

    def with_base_terms(self, mass: Array, damping: Array, stiffness: Array, load: Array) -> "Coordinates":
        """Return the coordinates with 6 × 6 matrices and a constant load acting on the base."""
        added = zip(_MATRICES, (mass, damping, stiffness), strict=True)
        matrices = {name: getattr(self, name) + self.base.T @ matrix @ self.base for name, matrix in added}
        return replace(self, weight=self.weight + load @ self.base, **matrices)


def motion_at(arm: ArrayLike) -> Array:
    """Return the 6 × 6 matrix from a rigid body's motion at one point to that at `arm` from it."""
    matrix = np.eye(6)
    matrix[:3, 3:] = np.cross(np.eye(3), np.asarray(arm, float)).T
    return matrix


def tower_coordinates(modes: dict[dofs.DegreeOfFreedom, modal.TowerMode], drags: Array) -> Coordinates:
    """Return the modes of a tower on a fixed base. They are orthogonal, so its matrices are diagonal."""

    def each(name: str) -> Array:
        return np.array([getattr(mode, name) for mode in modes.values()], float)

    def by_section(name: str) -> Array:
        return each(name).reshape(len(modes), len(dofs.TOWER_SECTIONS)).T[:, None]

    sideways = np.array([dof.lateral for dof in modes], float)
    directions, top = np.array([1 - sideways, sideways]), np.zeros((6, len(modes)))
    top[:2] = directions * each("top")
    top[3] = -sideways * each("slope")
    top[4] = directions[0] * each("slope")
    return Coordinates(
        tuple(modes),
        mass=np.diag(each("mass")),
        damping=np.diag(each("damping")),
        stiffness=np.diag(each("stiffness")),
        weight=each("weight"),
        drag=directions[0] * np.array([drags @ mode.shape for mode in modes.values()]),
        top=top,
        base=np.zeros((6, len(modes))),
        bending=directions * each("top"),
        sway_moments=directions * by_section("sway_moments"),
        inertia_moments=directions * by_section("inertia_moments"),
    )
