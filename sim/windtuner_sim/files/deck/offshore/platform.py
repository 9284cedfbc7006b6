"""A floating platform, from ElastoDyn's mass and HydroDyn's hull."""

from typing import Any

import numpy as np

from windtuner_sim.common.arrays import Array
from windtuner_sim.files.deck.key_map import PLATFORM
from windtuner_sim.files.deck.keywords import KeywordFile
from windtuner_sim.files.deck.offshore.hydrodyn import (
    Cylinder,
    diffraction_diameter,
    drag_members,
    has_constant_hydrostatics,
    potential_model,
    read_cylinders,
)
from windtuner_sim.files.deck.offshore.strip_theory import no_hull, with_members
from windtuner_sim.files.draft import Sourced
from windtuner_sim.files.omissions import Omissions
from windtuner_sim.files.wamit import WamitFiles
from windtuner_sim.turbine.foundation_data import MOTIONS
from windtuner_sim.turbine.offshore.moving_base import rigid_terms

_ADDED = {
    "added_load": "AddF0",
    "added_stiffness": "AddCLin",
    "added_damping": "AddBLin",
    "quadratic_damping": "AddBQuad",
}


def _check_scope(hydrodyn: KeywordFile) -> None:
    if hydrodyn.integer("NBody", 1) != 1:
        hydrodyn.refuse("NBody", "but the model's hull is one rigid body")
    if "NAddDOF" in hydrodyn and any(hydrodyn.numbers("NAddDOF")):
        hydrodyn.refuse("NAddDOF", "but the model has no flexible hull")
    for key in ("PtfmRefxt", "PtfmRefyt", "PtfmRefzt", "PtfmRefztRot"):
        if hydrodyn.number(key, 0):
            hydrodyn.refuse(key, "but the model needs WAMIT files in the tower's axes, at the still water")


def _ballast(cylinders: list[Cylinder]) -> tuple[Array, Array]:
    """Return the masses [kg] and the places [m] of the pieces of what floods the members."""
    masses, places = np.empty(0), np.empty((0, 3))
    for cylinder in cylinders:
        if cylinder.fill:
            (level, density), (points, volumes) = cylinder.fill, cylinder.pieces(cylinder.bores)
            masses = np.append(masses, density * volumes * (points[:, 2] < level))
            places = np.vstack([places, points])
    return masses, places


def _mass(elastodyn: KeywordFile, masses: Array, places: Array) -> dict[str, Any]:
    """Return the mass, its centre and its inertia, with these pieces of ballast."""
    masses = np.append(elastodyn.positive("PtfmMass"), masses)
    places = np.vstack([[elastodyn.number(f"PtfmCM{axis}t") for axis in "xyz"], places])
    centre = masses / masses.sum() @ places
    squares = masses @ (places - centre) ** 2
    inertia = [elastodyn.number(f"Ptfm{axis}Iner", low=0) for axis in "RPY"] + (squares.sum() - squares)
    return {"mass": float(masses.sum()), "centre_of_mass": centre.tolist(), "inertia": inertia.tolist()}


def _drift(hydrodyn: KeywordFile, wamit: WamitFiles) -> dict[str, list[float]] | None:
    for key in ("DiffQTF", "NewmanApp", "MnDrift"):
        if number := hydrodyn.integer(key, 0):
            if number not in range(10 if key == "DiffQTF" else 7, 13):
                hydrodyn.refuse(key, "expected 0, or the ending of a WAMIT file of second-order loads")
            return wamit.drift(number) if key == "DiffQTF" else wamit.newman_drift(number)
    return None


def _added_terms(hydrodyn: KeywordFile, masses: Array, places: Array) -> dict[str, list[float]]:
    """The versions that have NBody apply them only with potential flow.

    In the others the ballast's weight gives no stiffness, which it does as part of the platform's mass.
    """
    if "NBody" in hydrodyn and not potential_model(hydrodyn):
        return {}
    added = {name: hydrodyn.array(key, 6 if name == "added_load" else 36) for name, key in _ADDED.items()}
    if has_constant_hydrostatics(hydrodyn) and len(masses):
        of_the_ballast = rigid_terms(masses, places)[1].ravel()
        added["added_stiffness"] = (added["added_stiffness"] - of_the_ballast).tolist()
    return {name: values for name, values in added.items() if any(values)}


def _potential_flow(hydrodyn: KeywordFile, density: float) -> dict[str, Any]:
    if (model := potential_model(hydrodyn)) == 0:
        return no_hull()
    if model != 1:
        hydrodyn.refuse("PotMod", "but the model takes potential flow from WAMIT files only, with PotMod 1")
    _check_scope(hydrodyn)
    stem = hydrodyn.file("WAMITFile" if "WAMITFile" in hydrodyn else "PotFile")
    wamit = WamitFiles(stem, hydrodyn.positive("WAMITULEN"), density)
    return {
        "volume": hydrodyn.number("PtfmVol0", low=0),
        "centre_of_buoyancy": [hydrodyn.number("PtfmCOBxt"), hydrodyn.number("PtfmCOByt")],
        "hydrostatic_stiffness": wamit.hydrostatic_stiffness(),
        "radiation": wamit.radiation(),
        "excitation": wamit.excitation(),
        "drift": _drift(hydrodyn, wamit),
    }


def read_platform(
    elastodyn: KeywordFile,
    hydrodyn: KeywordFile,
    sea: KeywordFile,
    water: dict[str, float],
    lines: dict[str, Any],
    omissions: Omissions,
) -> Sourced:
    """Return the draft of the `platform` block."""
    cylinders, hull = read_cylinders(hydrodyn, water["density"]), _potential_flow(hydrodyn, water["density"])
    # Without potential flow, HydroDyn ignores PropPot.
    outside = [each for each in cylinders if not (each.row.number("PropPot") and potential_model(hydrodyn))]
    ballast = _ballast(cylinders)
    values = {
        **_mass(elastodyn, *ballast),
        "free": [motion for motion, key in zip(MOTIONS, PLATFORM, strict=True) if elastodyn.flag(key)],
        **with_members(hull, hydrodyn, outside, diffraction_diameter(sea, outside, omissions), **water),
        **_added_terms(hydrodyn, *ballast),
        "members": drag_members(hydrodyn, cylinders),
        "lines": lines,
    }
    return Sourced(hydrodyn.path, {"volume": "PtfmVol0"} | _ADDED, values)
