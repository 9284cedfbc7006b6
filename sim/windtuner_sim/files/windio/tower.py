"""A windIO tower."""

from typing import Any

import numpy as np

from windtuner_sim.common.arrays import Array
from windtuner_sim.files.omissions import Omissions
from windtuner_sim.files.windio.node import Curve, Node, common_grid


def read_structure(tower: Node, materials: Node, omissions: Omissions) -> dict[str, Any]:
    """Return `tower_structure`."""
    properties = tower["structure.elastic_properties"]
    tower.require(
        "reference_axis.z", *(() if properties else ("outer_shape.outer_diameter", "structure.layers"))
    )
    height = tower["reference_axis.z"].distribution()
    if properties:
        matrix = properties["stiffness_matrix"]
        curves = [properties["inertia_matrix"].distribution("mass", True)]
        curves += [matrix.distribution("K55", True), matrix.distribution("K44", True)]  # x is downwind
        grid = common_grid(*curves)
        mass, fore_aft, side_side = (curve(grid) for curve in curves)
    else:
        diameter = tower["outer_shape.outer_diameter"].distribution(positive=True)
        grid, mass, fore_aft = _tube(tower["structure"], diameter, materials)
        side_side = fore_aft
    offsets = [tower["reference_axis"][name] for name in "xy"]
    omissions.leave_out(
        {
            "the tower's point masses": properties["point_mass"],
            "the tower's lean": any(offset and np.ptp(offset.curve().values) for offset in offsets),
        }
    )
    return {
        "height": height(grid).tolist(),
        "mass": mass.tolist(),
        "fore_aft_stiffness": fore_aft.tolist(),
        "side_side_stiffness": side_side.tolist(),
    }


def read_outline(tower: Node) -> dict[str, Any]:
    """Return `tower_shape`."""
    tower.require("reference_axis.z", "outer_shape.outer_diameter", "outer_shape.cd")
    diameter = tower["outer_shape.outer_diameter"].distribution(positive=True)
    drag = tower["outer_shape.cd"].distribution()
    grid = common_grid(diameter, drag)
    return {
        "height": tower["reference_axis.z"].distribution()(grid).tolist(),
        "diameter": diameter(grid).tolist(),
        "drag": drag(grid).tolist(),
    }


def _tube(structure: Node, diameter: Curve, materials: Node) -> tuple[Array, Array, Array]:
    """Return the grid, mass and bending stiffness of concentric layers, the first one outermost."""
    layers = structure["layers"].entries()
    if len(layers) > 20:
        structure["layers"].refuse("expected at most 20 entries")
    walls = [layer["thickness"].distribution() for layer in layers]
    grid = common_grid(diameter, *walls, Curve(np.linspace(0, 1, 21), np.zeros(21)))  # stiffness is cubic
    outer, mass, stiffness = diameter(grid) / 2, np.zeros(len(grid)), np.zeros(len(grid))
    for layer, wall in zip(layers, walls, strict=True):
        material, inner = materials.named(layer["material"]), outer - wall(grid)
        if inner.min() < 0:
            layer["thickness"].refuse("the wall is thicker than the tower's radius. Give it in metres")
        mass += material["rho"].number(low=0) * np.pi * (outer**2 - inner**2)
        stiffness += material["E"].number(low=0) * np.pi / 4 * (outer**4 - inner**4)
        outer = inner
    return grid, mass * structure["outfitting_factor"].number(1.0, low=1, high=10), stiffness
