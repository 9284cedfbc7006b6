"""A blade's 6 × 6 sections, as BeamDyn and windIO give them, turned into a beam that bends and twists.

A section's x axis is flapwise, y points to the trailing edge and z to the tip. Its matrices go from the
strains (shear x, shear y, extension, curvature about x, y and z) to the loads on the reference axis.
docs/theory/torsion.md gives the formulas.
"""

from typing import Any, NamedTuple

import numpy as np

from windtuner_sim.common.arrays import Array

FLUTTER = "the torsion's own vibration, and so flutter"  # which the model of such a blade leaves out
_ASYMMETRY = 0.01  # of a term, over the geometric mean of its two diagonal ones


class Sections(NamedTuple):
    """A blade at a number of stations."""

    span: Array  # [m]
    prebend: Array  # of the reference axis, downwind [m]
    sweep: Array  # aft [m]
    twist_deg: Array  # of the sections' axes, towards feather
    stiffness: Array  # [station, 6, 6]
    mass: Array  # per length of the axis [kg/m]
    mass_centre: Array  # [(x, y), station] [m]


def principal_axes(edge: Array, flap: Array, cross: Array) -> tuple[Array, Array, Array]:
    """Return the flapwise and edgewise stiffness about the principal axes, and their turn to feather [rad].

    This is Mohr's circle, turned by at most 45°, so that a round root keeps its axes.
    """
    sign = np.where(edge >= flap, 1, -1)
    mean, radius = (edge + flap) / 2, sign * np.hypot((edge - flap) / 2, cross)
    return mean - radius, mean + radius, np.arctan2(-2 * cross * sign, np.abs(edge - flap)) / 2


def stiffness_fault(matrix: Array) -> str | None:
    """Return why no section can have this stiffness matrix, if so. It reads on from "the matrix"."""
    diagonal = np.diag(matrix)
    if diagonal[least := int(np.argmin(diagonal))] < 1e-6:
        return f"has a K{least + 1}{least + 1} of {diagonal[least]:g}, expected a positive stiffness"
    scaled = matrix / np.sqrt(np.outer(diagonal, diagonal))
    row, column = np.add(np.unravel_index(np.argmax(abs(scaled - scaled.T)), scaled.shape), 1)
    if abs(scaled - scaled.T).max() > _ASYMMETRY:
        return f"has a K{row}{column} that differs from its K{column}{row}. Make it symmetric"
    if np.linalg.eigvalsh(scaled)[0] < 1e-9:
        row, column = np.add(np.unravel_index(np.argmax(abs(np.triu(scaled, 1))), scaled.shape), 1)
        return f"is not positive definite. Check its couplings, of which K{row}{column} is the strongest"
    return None


def in_blade_axes(x: Array, y: Array, angle: Array) -> tuple[Array, Array]:
    """Return an offset in a section's axes as (downwind, aft) at zero pitch."""
    cosine, sine = np.cos(angle), np.sin(angle)
    return cosine * x + sine * y, cosine * y - sine * x


def twisting_blade(sections: Sections) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the columns of `blade_structure` and of `blade_torsion`."""
    compliance = np.moveaxis(np.linalg.inv(sections.stiffness), 0, -1)
    bending = np.moveaxis(np.linalg.inv(np.moveaxis(compliance[3:5, 3:5], -1, 0)), 0, -1)
    flap, edge, turn = principal_axes(bending[0, 0], bending[1, 1], bending[0, 1])
    by_load, twist = compliance[5], np.radians(sections.twist_deg)  # the rate of twist about z, per load
    torsional = 1 / by_load[5]
    # Feather is about −z. A moment about y bends the blade downwind, and one about x bends it ahead.
    by_flap = -np.cos(turn) * by_load[4] - np.sin(turn) * by_load[3]
    by_edge = -np.cos(turn) * by_load[3] + np.sin(turn) * by_load[4]
    flap_shear, edge_shear = (1 / (compliance[i, i] - by_load[i] ** 2 * torsional) for i in range(2))
    axis = np.array([sections.prebend, sections.sweep])
    length_per_span = np.sqrt(1 + np.sum(np.gradient(axis, sections.span, axis=1) ** 2, axis=0))
    structure = {
        "span": sections.span,
        "mass": sections.mass * length_per_span,
        "flap_stiffness": flap,
        "edge_stiffness": edge,
        "twist_deg": sections.twist_deg + np.degrees(turn),
        "flap_shear_stiffness": flap_shear,
        "edge_shear_stiffness": edge_shear,
    }
    rod = {
        "span": sections.span,
        "stiffness": torsional,
        "prebend": sections.prebend,
        "sweep": sections.sweep,
        "flap_coupling": by_flap * np.sqrt(flap * torsional),
        "edge_coupling": by_edge * np.sqrt(edge * torsional),
    }
    shear_centre = np.array([-by_load[1], by_load[0]]) * torsional
    for name, (x, y) in (("shear", shear_centre), ("mass", sections.mass_centre)):
        rod[f"{name}_centre_downwind"], rod[f"{name}_centre_aft"] = in_blade_axes(x, y, twist)
    return {k: v.tolist() for k, v in structure.items()}, {k: v.tolist() for k, v in rod.items()}
