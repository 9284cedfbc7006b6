"""A windIO blade that twists, from the whole of its 6 × 6 matrices."""

from typing import Any

import numpy as np

from windtuner_sim.common.arrays import Array
from windtuner_sim.common.errors import InputError
from windtuner_sim.files.omissions import Omissions
from windtuner_sim.files.sections import FLUTTER, Sections, stiffness_fault, twisting_blade
from windtuner_sim.files.windio.blade import beam_properties, edge_axis, span_of
from windtuner_sim.files.windio.node import Node, common_grid
from windtuner_sim.turbine.checks import MAX_STATIONS

_RIGID = 1e15  # [N] in shear or extension, where the file has no stiffness


def _stiffness(matrix: Node, grid: Array) -> Array:
    """Return the matrix at each point of the grid. The file has its upper triangle."""
    stiffness = np.zeros((len(grid), 6, 6))
    for row, column in zip(*np.triu_indices(6), strict=True):
        if matrix[name := f"K{row + 1}{column + 1}"]:
            stiffness[:, row, column] = stiffness[:, column, row] = matrix.distribution(name)(grid)
    for axis in range(3):
        if not stiffness[:, axis, axis].any():
            stiffness[:, axis, axis] = _RIGID
    for place, own in zip(grid, stiffness, strict=True):
        if fault := stiffness_fault(own):
            raise InputError(f"{matrix.source}: at {place:.3g} of the span, {matrix.key} {fault}.")
    return stiffness


def read_twisting_blade(blade: Node, omissions: Omissions) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return `blade_structure` and `blade_torsion`."""
    properties = beam_properties(blade, omissions)
    properties.require("stiffness_matrix.K66")
    matrix, inertia = properties["stiffness_matrix"], properties["inertia_matrix"]
    if edge_axis(blade) != 4:
        matrix["K44"].refuse(
            "is softer than K55, so the sections' axes are not BeamDyn's, and the signs of their couplings "
            "are unknown. For torsion, give them with x flapwise and y towards the trailing edge"
        )
    axis = properties["reference_axis"] or blade["reference_axis"]
    mass, prebend = inertia.distribution("mass", True), axis["x"].distribution()
    twist = (properties["twist"] or blade["outer_shape.twist"]).distribution()
    grid = common_grid(mass, matrix.distribution("K66", True), twist, prebend)
    if len(grid) > MAX_STATIONS:
        grid = np.linspace(0, 1, MAX_STATIONS)
    if not (inertia["cm_x"] and inertia["cm_y"]):
        omissions.assumed.append("blade_torsion.mass_centre_aft 0 m")
    centre = [inertia.distribution(key)(grid) if inertia[key] else 0 * grid for key in ("cm_x", "cm_y")]
    omissions.minor.append(FLUTTER)
    sweep = axis["y"].distribution()(grid) if axis["y"] else 0 * grid
    span, stiffness = np.array(span_of(axis, grid)), _stiffness(matrix, grid)
    return twisting_blade(
        Sections(span, prebend(grid), sweep, twist(grid), stiffness, mass(grid), np.array(centre))
    )
