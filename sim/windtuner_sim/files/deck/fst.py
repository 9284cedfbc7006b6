"""A turbine from OpenFAST's main input file."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from windtuner_sim.common.errors import InputError
from windtuner_sim.common.physics import BLADES
from windtuner_sim.files.deck.aerodyn import read_aerodynamics
from windtuner_sim.files.deck.aerodyn14 import is_aerodyn14, read_aerodyn14
from windtuner_sim.files.deck.blocks import Reading, runs_beamdyn
from windtuner_sim.files.deck.elastodyn import read_structure, rigid_parts, yaw_inertia
from windtuner_sim.files.deck.keys import name_differences
from windtuner_sim.files.deck.keywords import KeywordFile
from windtuner_sim.files.deck.offshore.foundation import read_foundation
from windtuner_sim.files.deck.servodyn import generator_efficiency, read_control
from windtuner_sim.files.draft import Lacking, attempt, completed, will_move
from windtuner_sim.turbine.data import Turbine


def read_deck(path: Path, changes: Mapping[str, Any], source: object, is_rated: bool) -> Turbine:
    """Return the deck's turbine with the changes of the case `source`, and warn of what is left out."""
    reading = Reading(changes, is_rated)
    fst = reading.note("main", KeywordFile(path, includes=True))
    _check_scope(fst)
    reading.twists = will_move("torsion", changes, runs_beamdyn(fst))
    elastodyn, aerodyn, servodyn = _modules(fst, reading)
    draft = {"name": path.stem, **read_structure(elastodyn, fst, reading)}
    draft["drivetrain"]["generator_efficiency"] = attempt(lambda: generator_efficiency(servodyn, reading))
    draft |= read_control(servodyn, elastodyn, fst, reading)
    if is_aerodyn14(aerodyn):
        draft |= read_aerodyn14(reading.note("AeroDyn 14", aerodyn), draft, reading)
    else:
        draft |= read_aerodynamics(reading.note("AeroDyn", aerodyn), fst, draft, reading)
    draft |= read_foundation(fst, elastodyn, reading)
    if "platform" in draft:  # nothing else yaws
        draft["nacelle"]["yaw_inertia"] = attempt(lambda: yaw_inertia(elastodyn))
    turbine = completed(draft, changes, path, source)
    omissions = reading.omissions
    omissions.major += rigid_parts(turbine, changes)
    name_differences(reading.files, turbine, omissions)
    omissions.drop_given(changes)
    omissions.warn(path)
    return turbine


def _check_scope(fst: KeywordFile) -> None:
    if "EDFile" not in fst and ("ADAMSPrep" in fst or "AnalMode" in fst):
        raise InputError(
            f"{fst.path} is a deck of FAST 7 or older, which windtuner does not read. Convert it to FAST 8 "
            "or OpenFAST, or write the turbine in windtuner's own format."
        )
    if fst.integer("NRotors", 1) != 1:
        fst.refuse("NRotors", "but the model has one rotor")
    if fst.integer("MHK", 0):
        fst.refuse("MHK", "but the model is of a wind turbine, without buoyancy or added mass")
    if fst.integer("CompElast") not in (1, 2):
        fst.refuse("CompElast", "but the model needs the blades and tower of the full ElastoDyn. Set it to 1")


def _modules(fst: KeywordFile, reading: Reading) -> tuple[KeywordFile, KeywordFile, KeywordFile | None]:
    """Return the files of ElastoDyn, AeroDyn and ServoDyn. What no other file could mend is refused first."""
    elastodyn, aerodyn = attempt(lambda: fst.open("EDFile")), attempt(lambda: fst.open("AeroFile"))
    servodyn = attempt(lambda: fst.open("ServoFile")) if fst.integer("CompServo") else None
    if isinstance(elastodyn, KeywordFile):
        _check_layout(fst, reading.note("ElastoDyn", elastodyn))
    _check_aerodynamics(fst, aerodyn)
    if isinstance(elastodyn, Lacking) or isinstance(aerodyn, Lacking) or isinstance(servodyn, Lacking):
        files = (elastodyn, aerodyn, servodyn)
        raise InputError("\n".join(file.problem for file in files if isinstance(file, Lacking)))
    # The case's wind replaces InflowWind's, so that file may be absent.
    inflow = attempt(lambda: fst.open("InflowFile") if fst.integer("CompInflow") == 1 else None)
    for kind, file in {"ServoDyn": servodyn, "InflowWind": inflow}.items():
        if isinstance(file, KeywordFile):
            reading.note(kind, file)
    return elastodyn, aerodyn, servodyn


def _check_aerodynamics(fst: KeywordFile, file: KeywordFile | Lacking) -> None:
    module = fst.integer("CompAero")
    is_old = isinstance(file, KeywordFile) and is_aerodyn14(file)
    if is_old and module == 2:
        fst.refuse("CompAero", "which means AeroDyn 15, but AeroFile is a file of AeroDyn 14. Set it to 1")
    if module == 2 or (module == 1 and "CompSeaSt" not in fst and (is_old or isinstance(file, Lacking))):
        return
    # Version 4, which brought SeaState, gave AeroDyn 14's number to AeroDisk.
    names = {0: "no aerodynamics", 1: "AeroDisk" if "CompSeaSt" in fst else "AeroDyn 14"}
    has_file = isinstance(file, KeywordFile) and "NumAFfiles" in file
    fst.refuse(
        "CompAero",
        f"which means {names.get(module, 'external loads')}, but the model needs AeroDyn 15's blade and "
        f"airfoils. {'Set' if has_file else 'Name their file in AeroFile, and set'} CompAero to 2",
    )


def _check_layout(fst: KeywordFile, elastodyn: KeywordFile) -> None:
    if elastodyn.integer("NumBl") != BLADES:
        elastodyn.refuse(
            "NumBl", "but the model has three blades, and its loads would not hold for this rotor"
        )
    overhang = attempt(lambda: elastodyn.number("OverHang"))
    if not isinstance(overhang, Lacking) and overhang > 0:
        elastodyn.refuse("OverHang", "but the model has no downwind rotor. An upwind rotor's is negative")
    if elastodyn.flag("Furling", False):
        elastodyn.refuse("Furling", "but the model does not furl. Set it to False")
