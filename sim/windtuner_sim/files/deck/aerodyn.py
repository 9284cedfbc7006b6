"""The aerodynamics, from AeroDyn 15's main file and blade file.

Version 4 renamed three switches and changed their meaning. It still takes each of the old ones.
"""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from windtuner_sim.common.errors import InputError
from windtuner_sim.files.deck.airfoils import read_airfoils
from windtuner_sim.files.deck.blocks import Reading, blade_file, drafted
from windtuner_sim.files.deck.key_map import AERODYN
from windtuner_sim.files.deck.keywords import KeywordFile
from windtuner_sim.files.draft import Lacking, Sourced, attempt

_NO_WAKE, _EQUILIBRIUM_WAKE, FREE_WAKE = 0, 1, 3  # values of WakeMod
_STALL_ONLY = (6, 7)  # values of UA_Mod: the models of Øye and Boeing-Vertol have no lag of attached flow
_CURVE_TOLERANCE = 1.0  # [deg]


def read_aerodynamics(
    file: KeywordFile, fst: KeywordFile, draft: Mapping[str, Any], reading: Reading
) -> dict[str, Any]:
    """Return the drafts of the turbine's aerodynamic blocks, by name. `draft` has its hub and its rating."""
    options, tower = _options(file, fst, reading), None
    if any(
        options[name] is True or reading.changes.get(f"aerodynamics.{name}")
        for name in ("tower_influence", "tower_drag")
    ):
        names = {"height": "TwrElev", "diameter": "TwrDiam", "drag": "TwrCd"}
        tower = _table(file, "NumTwrNds", names)
    blade = attempt(lambda: reading.note("blade shape", blade_file(file, "ADBlFile", reading.omissions)))
    if isinstance(blade, Lacking):
        return {"aerodynamics": options, "tower_shape": tower, "blade_shape": blade, "airfoils": blade}
    names = {"span": "BlSpn", "chord": "BlChord", "twist_deg": "BlTwist", "prebend": "BlCrvAC"}
    shape = _table(blade, "NumBlNds", names | ({"sweep": "BlSwpAC"} if reading.twists else {}))
    found = attempt(lambda: read_airfoils(file, blade, fst, draft, reading))
    shape["airfoil"], polars = (found, found) if isinstance(found, Lacking) else found
    reading.omissions.leave_out(
        {
            "the blade's sweep (BlSwpAC)": not reading.twists
            and attempt(lambda: any(blade.columns("NumBlNds", "BlSwpAC")[0])),
            "a curve angle other than the prebend's slope (BlCrvAng)": attempt(lambda: _curves_apart(blade)),
        }
    )
    return {"aerodynamics": options, "tower_shape": tower, "blade_shape": shape, "airfoils": polars}


def _table(file: KeywordFile, count_key: str, names: Mapping[str, str]) -> Sourced:
    def column(key: str) -> list[float]:
        return file.columns(count_key, next(iter(names.values())), key)[-1]

    return drafted(file, names, **{name: partial(column, key) for name, key in names.items()})


def _curves_apart(blade: KeywordFile) -> bool:
    """Return whether the sections lean, on average over the span, otherwise than the prebend says."""
    span, prebend, angle = np.array(blade.columns("NumBlNds", "BlSpn", "BlCrvAC", "BlCrvAng"))
    widths, slopes = np.diff(span), np.degrees(np.arctan2(np.diff(prebend), np.diff(span)))
    return bool(abs(((angle[1:] + angle[:-1]) / 2 - slopes) @ widths) > _CURVE_TOLERANCE * widths.sum())


def _options(file: KeywordFile, fst: KeywordFile, reading: Reading) -> Sourced:
    keys = AERODYN["aerodynamics"]

    def in_the_wake(name: str) -> bool:
        return _wake(file) == FREE_WAKE or bool(keys[name].read(file))

    def air_density() -> float:
        source = fst if file.text("AirDens").lower() == "default" else file
        return source.number("AirDens", low=0.1, high=10)

    def share(number: float) -> float:
        """OpenFAST takes any number, and uses it only with unsteady airfoils."""
        return min(max(number, 0.0), 1.0)

    return drafted(
        file,
        keys,
        air_density=air_density,
        induction=lambda: _wake(file) != _NO_WAKE,
        tangential_induction=lambda: in_the_wake("tangential_induction"),
        tip_loss=lambda: in_the_wake("tip_loss"),
        hub_loss=lambda: in_the_wake("hub_loss"),
        skewed_wake=lambda: _wake(file) == FREE_WAKE or _is_skewed(file),
        dynamic_inflow=lambda: _is_dynamic(file, reading),
        unsteady_airfoil=lambda: _lift_lags(file),
        unsteady_start=lambda: share(file.number("UAStartRad", 0.0)),
        unsteady_end=lambda: share(keys["unsteady_end"].read(file)),
        tower_influence=lambda: file.integer("TwrPotent", low=0, high=2) > 0,
        tower_drag=lambda: file.flag("TwrAero"),
    )


def _wake(file: KeywordFile) -> int:
    if "WakeMod" not in file:
        return file.integer("Wake_Mod", low=0, high=3)
    if "Wake_Mod" in file:
        raise InputError(f"{file.path} has both WakeMod and Wake_Mod. Keep one.")
    wake = file.integer("WakeMod")
    if wake not in (0, 1, 2, 3, 10, 11, 12):  # version 3.5 adds 10 for the polar formulation
        file.refuse("WakeMod", "expected 0 to 3, or 10 to 12")
    return wake % 10


def _is_dynamic(file: KeywordFile, reading: Reading) -> bool:
    """Return whether the inflow is dynamic.

    OpenFAST 3.5 ignores DBEMT_Mod under WakeMod 1. It counts here too, so that a turbine has one model in
    every version's format, and because an equilibrium wake overstates what a tuning gains.
    """
    wake = _wake(file)
    if wake in (_NO_WAKE, FREE_WAKE):
        return wake == FREE_WAKE
    is_ignored = "WakeMod" in file and wake == _EQUILIBRIUM_WAKE
    dynamic = file.integer("DBEMT_Mod", 0 if is_ignored else None, high=3) > 0
    if dynamic and is_ignored and "aerodynamics.dynamic_inflow" not in reading.changes:
        written = file.integer("WakeMod")
        reading.omissions.major.append(
            f"WakeMod is {written}, so OpenFAST runs an equilibrium wake, but windtuner keeps the dynamic "
            f"inflow of DBEMT_Mod, as the same deck has in version 4. To match OpenFAST, set WakeMod to "
            f"{written + 1}, or turbine_changes.aerodynamics.dynamic_inflow to false."
        )
    return dynamic


def _is_skewed(file: KeywordFile) -> bool:
    if "SkewMod" in file:
        return file.integer("SkewMod", low=0, high=3) >= 2
    return file.integer("Skew_Mod", 1, high=1) == 1 and file.integer("SkewRedistr_Mod", 1) > 0


def _lift_lags(file: KeywordFile) -> bool:
    if "AFAeroMod" in file and file.integer("AFAeroMod", low=1, high=2) == 1:
        return False
    model = file.integer("UAMod" if "UAMod" in file else "UA_Mod", low=0, high=8)
    return model > 0 and model not in _STALL_ONLY
