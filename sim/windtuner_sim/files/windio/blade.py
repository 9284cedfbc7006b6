"""A windIO blade: its shape, its polars and its beam."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.interpolate import PchipInterpolator

from windtuner_sim.common.arrays import Array
from windtuner_sim.common.errors import InputError
from windtuner_sim.files.omissions import Omissions
from windtuner_sim.files.sections import in_blade_axes, principal_axes
from windtuner_sim.files.windio.node import Curve, Node, common_grid
from windtuner_sim.turbine.checks import MAX_STATIONS
from windtuner_sim.turbine.data import BladeStructure


@dataclass(frozen=True)
class _Section:
    """An airfoil that the blade uses, with its polars and their weights."""

    thickness: float
    position: float | None
    polars: list[tuple[float, dict[str, Curve]]]  # each has its curves by our names
    aerodynamic_centre: float  # as a share of the chord, from the leading edge


def read_shape(blade: Node, library: Node, omissions: Omissions, twists: bool) -> dict[str, Any]:
    """Return `blade_shape` and `airfoils`, which holds a blend for each station."""
    blade.require("outer_shape.chord", "outer_shape.twist", "outer_shape.airfoils", "reference_axis")
    outer, axis = blade["outer_shape"], blade["reference_axis"]
    chord, twist = outer["chord"].distribution(), outer["twist"].distribution()
    entries = outer["airfoils"].entries()
    if len(entries) > 200:
        outer["airfoils"].refuse("expected at most 200 entries")
    sections = [_section(entry, library, omissions, twists) for entry in entries]
    if outer["rthick"]:
        thickness = outer["rthick"].distribution()
        if not 0.02 <= thickness.values.min() <= thickness.values.max() <= 2:
            omissions.major.append(
                f"{outer['rthick'].key} runs from {thickness.values.min():g} to {thickness.values.max():g}, "
                "and chooses the airfoils. Check that it is a fraction of the chord."
            )
    else:
        thickness = _thickness(entries, sections, common_grid(chord, twist))
    if 0 < np.abs(twist.values).max() < 0.7:
        omissions.major.append(
            f"{outer['twist'].key} is at most {np.abs(twist.values).max():.2g} deg. "
            "Check its unit: windIO 1 has radians, and windIO 2 degrees."
        )
    grid = common_grid(chord, twist, thickness)
    grid = grid[np.append(np.diff(grid) > 1e-3, True) | (grid == 0)]  # closer stations add only polars
    if len(grid) > MAX_STATIONS // 4:
        grid = np.linspace(0, 1, MAX_STATIONS // 4)
    omissions.leave_out(
        {
            "the blade's sweep": not twists and axis["y"] and axis["y"].curve().values.any(),
            "the blade's flaps": blade["aerodynamic_control"].value,
        }
    )
    blends = [_shares(sections, *place) for place in zip(grid, thickness(grid), strict=True)]
    airfoils = {f"station_{index}": _blend(shares) for index, shares in enumerate(blends)}
    shape = {
        "span": span_of(axis, grid),
        "chord": chord(grid).tolist(),
        "twist_deg": twist(grid).tolist(),
        "prebend": axis["x"].distribution()(grid).tolist(),
        "airfoil": list(airfoils),
    }
    if twists:
        shares = [sum(share * section.aerodynamic_centre for share, section in blend) for blend in blends]
        shape |= _aerodynamic_centres(blade, grid, np.array(shares))
    return {"blade_shape": shape, "airfoils": airfoils}


def _aerodynamic_centres(blade: Node, grid: Array, chord_shares: Array) -> dict[str, list[float]]:
    """Return the `prebend` and the `sweep` of the points that lie at these shares of the chord."""
    outer, axis = blade["outer_shape"], blade["reference_axis"]
    chord, twist = outer["chord"].distribution()(grid), np.radians(outer["twist"].distribution()(grid))
    if outer["pitch_axis"] and not outer["section_offset_y"]:  # as in windIO 1
        aft = (chord_shares - outer["pitch_axis"].distribution()(grid)) * chord
    else:
        outer.require("section_offset_y")
        aft = chord_shares * chord - outer["section_offset_y"].distribution()(grid)
    flapwise, sweep = (
        node.distribution()(grid) if node else 0 * grid for node in (outer["section_offset_x"], axis["y"])
    )
    downwind, aft = in_blade_axes(flapwise, aft, twist)
    return {"prebend": (axis["x"].distribution()(grid) + downwind).tolist(), "sweep": (sweep + aft).tolist()}


def _thickness(entries: list[Node], sections: list[_Section], grid: Array) -> Curve:
    """Return the relative thickness between the airfoils, by the monotone cubic that WISDEM uses."""
    positions = [entry["spanwise_position"].number(low=-0.001, high=1.001) for entry in entries]
    order = np.argsort(positions, kind="stable")
    known = np.array([section.thickness for section in sections])[order]
    knots = np.array(positions)[order] + 1e-9 * np.arange(len(order))  # two at one place are a step
    grid = common_grid(Curve(knots, known), Curve(grid, grid))
    if len(knots) == 1:
        return Curve(grid, np.full(len(grid), known[0]))
    return Curve(grid, PchipInterpolator(knots, known)(np.clip(grid, knots[0], knots[-1])).round(9))


def span_of(axis: Node, grid: Array) -> list[float]:
    along = axis["z"].distribution()(grid)
    return list((along - along[0]).tolist())


def _section(entry: Node, library: Node, omissions: Omissions, twists: bool) -> _Section:
    airfoil = library.named(entry["name"])
    offered = airfoil["polars"].entries()
    tags = [str(polar["configuration"].value) for polar in offered]
    if entry["configuration"]:
        names = entry["configuration"].entries()
        sets = [airfoil["polars"].named(name, "configuration") for name in names]
        repeated = any(tags.count(name.text()) > 1 for name in names)
        omissions.leave_out({"all but the first polar of each configuration": repeated})
    else:
        defaults = [polar for polar, tag in zip(offered, tags, strict=True) if tag.lower() == "default"]
        sets = (defaults or offered)[:1]
        omissions.leave_out({"all but each airfoil's default or first polar": offered[1:]})
    weights = entry["weight"].numbers() if entry["weight"] or len(sets) > 1 else np.ones(1)
    if len(weights) != len(sets) or len(sets) > 20 or abs(weights.sum() - 1) > 1e-3 or weights.min() < 0:
        entry["weight"].refuse("expected a share for each configuration, with a sum of 1")
    polars = []
    for weight, polar in zip(weights, sets, strict=True):
        first, *others = polar["re_sets"].entries()
        omissions.leave_out({"all but each polar's first Reynolds number": others})
        keys = {"lift": "cl", "drag": "cd"} | ({"moment": "cm"} if twists else {})
        curves = {ours: first[name].curve() for ours, name in keys.items()}
        for name, curve in zip(keys.values(), curves.values(), strict=True):
            if abs(curve.grid[0] + 180) > 1 or abs(curve.grid[-1] - 180) > 1:
                first[name]["grid"].refuse("expected angles from -180 to 180 degrees, or -π to π in windIO 1")
        polars.append((float(weight), curves))
    position = entry["spanwise_position"].number() if entry["spanwise_position"] else None
    centre = airfoil["aerodynamic_center"].number(0.25, low=0, high=1) if twists else 0.25
    return _Section(airfoil["rthick"].number(low=0.01, high=2), position, polars, centre)


def _shares(sections: list[_Section], position: float, thickness: float) -> list[tuple[float, _Section]]:
    """Return the airfoils whose thicknesses enclose this one. Of equally thick ones, the nearest counts."""
    known = sorted({section.thickness for section in sections})
    shares = []
    for value, unit in zip(known, np.eye(len(known)), strict=True):
        if share := float(np.interp(thickness, known, unit)):
            alike = [section for section in sections if section.thickness == value]
            shares.append((share, min(alike, key=lambda section: abs((section.position or 0) - position))))
    return shares


def _blend(shares: list[tuple[float, _Section]]) -> dict[str, list[float]]:
    parts = [(share * weight, curves) for share, section in shares for weight, curves in section.polars]
    grids = [curve.grid for _, curves in parts for curve in curves.values()]
    alpha: Array = np.unique(np.round(np.concatenate(grids), 2))
    if len(alpha) > 1441:
        alpha = np.linspace(-180, 180, 1441)
    return {"alpha_deg": alpha.tolist()} | {
        name: np.sum([weight * curves[name](alpha) for weight, curves in parts], axis=0).round(6).tolist()
        for name in parts[0][1]
    }


def edge_axis(blade: Node) -> int:
    """Return 4 or 5. The schema calls K44 flapwise, but published files have it edgewise, as BeamDyn does."""
    matrix = blade["structure.elastic_properties.stiffness_matrix"]
    return 4 if matrix.distribution("K44")(0.7) >= matrix.distribution("K55")(0.7) else 5


def beam_properties(blade: Node, omissions: Omissions) -> Node:
    """Return the block of the blade's mass and stiffness, which has at least what bending needs."""
    properties = blade["structure.elastic_properties"]
    if not properties:
        raise InputError(
            f"{blade.source}: add the missing {properties.key}, the blade's mass and stiffness. "
            "windtuner does not derive them from the layup; WISDEM writes them."
        )
    properties.require("inertia_matrix.mass", "stiffness_matrix.K44", "stiffness_matrix.K55")
    omissions.leave_out({"the blade's point masses": properties["point_mass"]})
    return properties


def read_beam(blade: Node, omissions: Omissions) -> dict[str, Any]:
    """Return `blade_structure`: bending about the principal axes through each section's elastic centre."""
    properties = beam_properties(blade, omissions)
    matrix, mass = properties["stiffness_matrix"], properties["inertia_matrix"].distribution("mass", True)
    grid = common_grid(mass, matrix.distribution("K44", True), matrix.distribution("K55", True))

    def term(name: str) -> Array:
        return matrix.distribution(name)(grid) if matrix[name] else np.zeros(len(grid))

    e = edge_axis(blade)
    f, axial = 9 - e, np.where(term("K33") > 1e-30, term("K33"), np.inf)
    edge = term(f"K{e}{e}") - term(f"K3{e}") ** 2 / axial
    flap = term(f"K{f}{f}") - term(f"K3{f}") ** 2 / axial
    cross = term("K45") - term("K34") * term("K35") / axial
    flap, edge, turn = principal_axes(edge, flap, cross)
    omissions.major.append(
        "blade torsion, shear and their couplings with bending are left out, though a long, slender blade "
        "twists under load. To model them, set turbine_changes.flexibility.torsion to true."
    )
    twist = properties["twist"] or blade["outer_shape.twist"]
    return {
        "span": span_of(properties["reference_axis"] or blade["reference_axis"], grid),
        "mass": mass(grid).tolist(),
        "flap_stiffness": flap.tolist(),
        "edge_stiffness": edge.tolist(),
        "twist_deg": (twist.distribution()(grid) + np.degrees(turn)).tolist(),
    }


def mass_moment(blade: BladeStructure, hub_radius: float, power: int) -> float:
    """Return ∫ m rⁿ dr of one blade, with r from the apex."""
    radius = hub_radius + np.array(blade.span)
    return float(np.trapezoid(np.array(blade.mass) * radius**power, radius))
