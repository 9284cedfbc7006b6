"""Older windIO, seen with the keys and units of windIO 2.1.

Each part is recognised by its own keys, since windIO's converter leaves those that it fails on as they were.
"""

import math
from contextlib import suppress
from dataclasses import replace

from windtuner_sim.common.physics import RPM
from windtuner_sim.files.windio.node import Node

_IN_DEGREES, _IN_RPM = 180 / math.pi, 1 / RPM  # per rad, and per rad/s
# windIO 1 lists the upper triangle of a 6×6 matrix row by row.
_TRIANGLE = [f"K{row}{column}" for row in range(1, 7) for column in range(row, 7)]


def normalised(root: Node) -> Node:
    """Return the file with the keys of windIO 2.1. Its nodes still name the file's own keys in errors."""
    version, parts = root["windIO_version"], root["components"]
    major = version.text().lower().removeprefix("v").split(".")[0] if version else ""
    if major not in ("", "1", "2"):
        version.refuse("but this windtuner reads windIO 1 and 2")
    first = bool(parts["blade.outer_shape_bem"] or major == "1" or (not major and parts["nacelle"]))
    moved = {
        "components.blade": _blade(parts["blade"]),
        "components.hub": _hub(parts["hub"], first),
        "components.tower": _tower(parts["tower"]),
        "airfoils": _airfoils(root["airfoils"]),
    }
    if parts["nacelle"]:
        moved |= _nacelle(parts["nacelle"])
    if whole := parts["RNA.elastic_properties"] or parts["RNA.elastic_properties_mb"]:
        moved["components.RNA.elastic_properties"] = _body(whole)
    return root.holding(moved | _control(root, first))


def _in_degrees(curve: Node, key: str = "values") -> Node:
    return curve.holding({key: curve[key].times(_IN_DEGREES)}) if isinstance(curve.value, dict) else curve


def _column(matrix: Node, index: int) -> Node:
    rows = matrix["values"]
    if not isinstance(rows.value, list):
        return rows
    values = [
        row[index] if isinstance(row, list) and len(row) == len(_TRIANGLE) else None for row in rows.value
    ]
    return replace(
        rows, value=values, key=f"{rows.key} (entry {index + 1} of the {len(_TRIANGLE)} in each row)"
    )


def _per_mass(inertia: Node, term: str, sign: int) -> Node:
    """Return the offset of the centre of mass that a term of the mass matrix holds."""
    moments, masses = _column(inertia, _TRIANGLE.index(term)), _column(inertia, 0)
    with suppress(TypeError, ZeroDivisionError):  # which is reported if the column is read
        return replace(
            moments, value=[sign * a / b for a, b in zip(moments.value, masses.value, strict=True)]
        )
    return moments


def _with_beam(part: Node, first: bool) -> Node:
    """Move the 6×6 matrices of windIO 1. Their axes are those of windIO 2."""
    beam = part["elastic_properties_mb.six_x_six"]
    if beam:
        stiffness, inertia = beam["stiff_matrix"], beam["inertia_matrix"]
        terms = {name: _column(stiffness, index) for index, name in enumerate(_TRIANGLE)}
        beam = beam.holding(
            {
                "stiffness_matrix": stiffness.holding(terms),
                "inertia_matrix.mass": _column(inertia, 0),
                "inertia_matrix.cm_x": _per_mass(inertia, "K26", 1),
                "inertia_matrix.cm_y": _per_mass(inertia, "K16", -1),
                "twist": _in_degrees(beam["twist"]),
            }
        )
    if part["structure.elastic_properties"] or not (beam or first):
        return part
    return part.holding({"structure.elastic_properties": replace(beam, hint="")})


def _blade(blade: Node) -> Node:
    if shape := blade["outer_shape_bem"]:
        airfoils = shape["airfoil_position"]
        if isinstance(airfoils["labels"].value, list) and isinstance(airfoils["grid"].value, list):
            names, places = airfoils["labels"].entries(), airfoils["grid"].entries()
            if len(names) != len(places):
                airfoils["labels"].refuse(
                    f"{len(names)} labels for {len(places)} grid points. Give one for each"
                )
            pairs = [
                {"name": name, "spanwise_position": place} for name, place in zip(names, places, strict=True)
            ]
            airfoils = replace(airfoils, value=pairs)
        outer = shape.holding({"twist": _in_degrees(shape["twist"]), "airfoils": airfoils})
        blade = blade.holding({"outer_shape": outer, "reference_axis": shape["reference_axis"]})
    return _with_beam(blade, bool(shape))


def _tower(tower: Node) -> Node:
    shape = tower["outer_shape_bem"] or tower["outer_shape"]
    if shape["reference_axis"] and not tower["reference_axis"]:
        tower = tower.holding({"reference_axis": shape["reference_axis"]})
    if tower["outer_shape_bem"] or shape["drag_coefficient"]:
        tower = tower.holding({"outer_shape": shape.holding({"cd": shape["drag_coefficient"]})})
    if tower["internal_structure_2d_fem"]:
        tower = tower.holding({"structure": tower["internal_structure_2d_fem"]})
    return _with_beam(tower, False)


def _airfoils(library: Node) -> Node:
    def polar(old: Node) -> Node:
        if not old["c_l"]:
            return old
        curves = old.holding({f"c{name}": _in_degrees(old[f"c_{name}"], "grid") for name in "ldm"})
        return old.holding({"re_sets": replace(old, value=[curves])})

    def airfoil(old: Node) -> Node:
        polars = old["polars"]
        if isinstance(polars.value, list) and polars.value:
            polars = replace(polars, value=[polar(entry) for entry in polars.entries()])
        return old.holding({"rthick": old["relative_thickness"] or old["rthick"], "polars": polars})

    if not isinstance(library.value, list) or not library.value:
        return library
    return replace(library, value=[airfoil(entry) for entry in library.entries()])


def _body(body: Node) -> Node:
    """Return a rigid body of windIO 1, which has two names for each property."""
    if not body:
        return body
    return body.holding(
        {
            "mass": body["mass"] or body["system_mass"],
            "inertia": body["inertia"] or body["system_inertia"],
            "location": body["location"] or body["center_mass"] or body["system_center_mass"],
        }
    )


def _hub(hub: Node, first: bool) -> Node:
    shape = hub["outer_shape_bem"] or hub
    moved = {
        "diameter": shape["diameter"],
        "cone_angle": shape["cone_angle"].times(_IN_DEGREES if first else 1),
        "cd": hub["cd"] or shape["drag_coefficient"],
        "elastic_properties": hub["elastic_properties"] or _body(hub["elastic_properties_mb"]),
    }
    return hub.holding(moved)


def _nacelle(nacelle: Node) -> dict[str, Node]:
    train, generator = nacelle["drivetrain"], nacelle["generator"]

    def placed(name: str) -> Node:
        return nacelle["outer_shape_bem"][name] or train[name]

    body = nacelle["elastic_properties_mb"] or train["elastic_properties_mb"]
    efficiencies = (
        block[name]
        for block in (generator, train)
        for name in ("generator_rpm_efficiency_user", "rpm_efficiency_user")
    )
    moved = {
        "outer_shape.uptilt": (placed("uptilt_angle") or placed("uptilt")).times(_IN_DEGREES),
        "outer_shape.overhang": placed("overhang"),
        "outer_shape.distance_tt_hub": placed("distance_tt_hub"),
        "outer_shape.cd": placed("drag_coefficient"),
        "gearbox.gear_ratio": train["gear_ratio"],
        "gearbox.efficiency": train["gearbox_efficiency"],
        "gearbox.damping_ratio": train["damping_ratio"],
        "generator.rpm_efficiency": next(filter(None, efficiencies), train["generator_rpm_efficiency_user"]),
        "elastic_properties": _body(body),
    }
    return {
        "components.drivetrain": replace(nacelle, value={}).holding(moved),
        "components.yaw.elastic_properties.mass": body["yaw_mass"],
    }


def _control(root: Node, first: bool) -> dict[str, Node]:
    """windIO 1 and 2.0 have the same blocks of control keys: the first in SI, the second in deg and rpm."""
    angle, speed = (_IN_DEGREES, _IN_RPM) if first else (1, 1)
    pitch, torque, limits = (root["control"][name] for name in ("pitch", "torque", "supervisory"))
    older = {
        "assembly.cut_in_wind_speed": limits["Vin"],
        "assembly.cut_out_wind_speed": limits["Vout"],
        "assembly.rated_power": limits["rated_power"],
        "control.max_allowable_blade_tip_speed": limits["maxTS"],
        "control.min_pitch_limit": pitch["min_pitch"].times(angle),
        "control.max_pitch_rate": pitch["max_pitch_rate"].times(angle),
        "control.min_rotor_speed": torque["VS_minspd"].times(speed),
    }
    return {key: node for key, node in older.items() if node and not root[key]} | {
        # windIO 2.1 has no key for these three, which bound the speed in operation.
        "control.torque.VS_maxspd": torque["VS_maxspd"].times(speed),
        "control.supervisory.minOmega": limits["minOmega"].times(_IN_RPM),
        "control.supervisory.maxOmega": limits["maxOmega"].times(_IN_RPM),
    }
