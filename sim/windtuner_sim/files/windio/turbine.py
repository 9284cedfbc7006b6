"""A turbine from a windIO file."""

import functools
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from windtuner_sim.common.errors import InputError
from windtuner_sim.common.physics import BLADES
from windtuner_sim.common.schema import validate
from windtuner_sim.files.draft import Lacking, attempt, will_move
from windtuner_sim.files.omissions import Omissions
from windtuner_sim.files.windio import control, size, tower, tower_top
from windtuner_sim.files.windio.blade import edge_axis, read_beam, read_shape
from windtuner_sim.files.windio.node import Node
from windtuner_sim.files.windio.torsion import read_twisting_blade
from windtuner_sim.files.windio.values import Values
from windtuner_sim.files.windio.versions import normalised
from windtuner_sim.kernel.dofs import EDGE, FLAP
from windtuner_sim.turbine import modal
from windtuner_sim.turbine.data import BladeStructure, TowerStructure, Turbine

_LEAST_DAMPING = 5e-5  # of a structure, as a ratio
_WIND = (
    "assembly.turbine_class",
    "assembly.turbulence_class",
    "environment.shear_exp",
    "environment.weib_shape_parameter",
    "environment.V_mean",
)


def read_windio(data: dict[str, Any], path: Path, changes: Mapping[str, Any], source: object) -> Turbine:
    """Return the turbine of the file's `data` with the dotted `changes` of the case `source`.

    What is left out or assumed is named in warnings, and all that is missing in one error.
    """
    root, values = normalised(Node(data, path)), Values(path, changes, source)
    parts, omissions = root["components"], values.omissions
    _check_scope(root, omissions)
    values.draft["name"] = path.stem
    if twists := will_move("torsion", values.changes, False):
        blocks = functools.cache(lambda: read_twisting_blade(parts["blade"], omissions))
        values.read("blade_structure", lambda: blocks()[0])
        values.read("blade_torsion", lambda: blocks()[1])
    else:
        values.read("blade_structure", lambda: read_beam(parts["blade"], omissions))
    shape = attempt(lambda: read_shape(parts["blade"], root["airfoils"], omissions, twists))
    values.draft |= dict.fromkeys(("blade_shape", "airfoils"), shape) if isinstance(shape, Lacking) else shape
    values.read("tower_structure", lambda: tower.read_structure(parts["tower"], root["materials"], omissions))
    values.read("tower_shape", lambda: tower.read_outline(parts["tower"]))
    tower_top.read_geometry(parts, values)
    size.fit_blade(root["assembly.rotor_diameter"], values)
    size.fit_tower(root["assembly.hub_height"], parts["tower.tower_mass_user"], values)
    tower_top.read_hub(parts["hub"], values)
    control.read_speeds(root, values)
    tower_top.read_drivetrain(root, values)
    control.read_rating(root, values)
    tower_top.read_nacelle(root, values)
    control.read_actuator(root["control"], values)
    _read_air(root, values)
    turbine = _damped(values.turbine(), parts, values)
    omissions.warn(path)
    return turbine


def has_torsion_data(data: dict[str, Any], path: Path) -> bool:
    """Return whether the file has all that a blade needs in order to twist."""
    try:
        root = normalised(Node(data, path))
        read_twisting_blade(root["components.blade"], Omissions())
        read_shape(root["components.blade"], root["airfoils"], Omissions(), twists=True)
    except InputError:
        return False
    return True


def _check_scope(root: Node, omissions: Omissions) -> None:
    parts, assembly = root["components"], root["assembly"]
    if assembly["number_of_blades"].number(BLADES) != BLADES:
        assembly["number_of_blades"].refuse("but the model has three blades, and its loads would not hold")
    if assembly["rotor_orientation"] and assembly["rotor_orientation"].text().lower() != "upwind":
        assembly["rotor_orientation"].refuse("but the model's rotor is upwind")
    if assembly["marine_hydro"].value and str(assembly["marine_hydro"].value).lower() not in ("no", "off"):
        assembly["marine_hydro"].refuse("but the model is of a wind turbine")
    if parts["floating_platform"]:
        parts["floating_platform"].refuse(
            "windtuner reads a floater from its OpenFAST deck, not from windIO. Name that deck's .fst. To "
            "tune on a fixed base, whose pitch loop can make a platform unstable, remove this block"
        )
    for name in ("monopile", "jacket"):
        if parts[name]:
            omissions.major.append(
                f"the tower stands on a fixed base, without the {name}, the soil and waves. "
                "The real tower's frequencies are lower, and its loads differ."
            )
    if root["TMDs"].value:
        omissions.major.append("the tuned mass dampers under TMDs are left out, so the tower is less damped.")
    omissions.leave_out({"the foundation's height": parts["foundation.height"].value})


def _read_air(root: Node, values: Values) -> None:
    if density := root["environment.air_density"]:
        values.read("aerodynamics.air_density", lambda: density.number(low=0.1, high=10))
    # As WISDEM and WEIS run these files.
    values.draft |= {"aerodynamics.axial_drag": True, "aerodynamics.tangential_drag": True}
    if stated := [f"{key} {str(root[key].value)[:20]}" for key in _WIND if root[key].value]:
        values.omissions.major.append(
            f"the case's wind and site blocks take the place of {', '.join(stated)}."
        )


def _damped(turbine: Turbine, parts: Node, values: Values) -> Turbine:
    """Turn windIO's damping, which is `mu` times the stiffness, into the ratios of the first modes."""
    blade = modal.reduce_blade(turbine)
    edge = 4 if isinstance(values.draft["blade_structure"], Lacking) else edge_axis(parts["blade"])
    modes: dict[str, dict[str, tuple[int, modal.BladeMode | modal.TowerMode]]] = {
        "blade": {"flap_damping": (9 - edge, blade.modes[FLAP]), "edge_damping": (edge, blade.modes[EDGE])},
        "tower": {
            "fore_aft_damping": (5, modal.reduce_tower(turbine, blade, True)[0]),
            "side_side_damping": (4, modal.reduce_tower(turbine, blade, False)[0]),
        },
    }
    changes = {}
    for part, model in (("blade", BladeStructure), ("tower", TowerStructure)):
        name, beam = f"{part}_structure", parts[part]["structure.elastic_properties"]
        block = dict(getattr(turbine, name))
        for key, (axis, mode) in modes[part].items():
            if values.in_case(f"{name}.{key}"):
                continue
            mu = None if isinstance(values.draft[name], Lacking) else beam["structural_damping.mu"]
            if mu and (factor := mu.numbers(6)[axis - 1]):
                block[key] *= float(factor * max(mode.stiffness, 0) / mode.damping)
            else:
                values.omissions.assumed.append(f"{name}.{key} {block[key]:g}")
            if 0 < block[key] < _LEAST_DAMPING:
                values.omissions.major.append(
                    f"the {part}'s structural_damping.mu gives a damping ratio of only {block[key]:.2g}. "
                    "Check its decimal point."
                )
        changes[name] = validate(model, block, parts.source, name)
    return turbine.model_copy(update=changes)
