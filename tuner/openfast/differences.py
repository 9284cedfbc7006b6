"""How a deck differs from the case's turbine in what its copy cannot change, as warnings."""

import math
import re
from collections.abc import Collection, Iterator
from typing import Any

import numpy as np

from tuner.openfast.changes import has_free_wake
from tuner.openfast.deck import EACH_BLADE, Deck, distinct_files
from tuner.openfast.tower import at_shares
from windtuner_sim.common.arrays import Array
from windtuner_sim.common.errors import InputError, quietly, warn
from windtuner_sim.common.inputs import collecting_inputs
from windtuner_sim.common.schema import flattened
from windtuner_sim.files.deck.key_map import PLATFORM
from windtuner_sim.files.deck.keywords import KeywordFile
from windtuner_sim.files.deck.offshore.foundation import SUPPORT_MODULES
from windtuner_sim.files.turbine_file import read_turbine
from windtuner_sim.turbine.data import Turbine

_SAME, _SAME_COLUMN = 1e-3, 0.01  # relative
_OFFSETS = (
    "prebend",
    "sweep",
    *(f"{of}_centre_{way}" for of in ("shear", "mass") for way in ("downwind", "aft")),
)
# Of columns that pass through zero, and that are zero if they are left out.
_MARGINS = {
    "twist_deg": (0.1, " deg"),
    **dict.fromkeys(_OFFSETS, (0.05, " m")),
    **dict.fromkeys(("flap_coupling", "edge_coupling"), (0.01, "")),
}
_POLAR_MARGINS = {"lift": 0.01, "drag": 0.002, "moment": 0.005}
_ANGLES_DEG = np.linspace(-10, 25, 71)  # of attack, in operation
_STATIONS = {
    "blade_structure": "span",
    "blade_torsion": "span",
    "blade_shape": "span",
    "tower_structure": "height",
    "tower_shape": "height",
}
# The controller brings the rating, and `pitch_path` places the actuator. Airfoils are compared by station.
_APART = {"format_version", "name", "rating", "actuator", "airfoils", "tower_steel"}
_FOUNDATION = {"water", "monopile", "platform"}
_WAVE_TABLES = r"platform\.(excitation|drift|radiation\.(?!infinite))"  # which may be thinned out


def read_quietly(deck: Deck) -> Turbine | None:
    """Return the deck's turbine, without the warnings of what a model of it would leave out."""
    try:
        with quietly(), collecting_inputs(alone=True):
            return read_turbine(deck.main.path.absolute())
    except InputError as error:
        warn(
            f"the blade, tower and airfoil tables of {deck.main.path.name} are not checked against the "
            f"case's, because windtuner cannot model that deck: {error}"
        )
        return None


def name_differences(deck: Deck, ours: Turbine, theirs: Turbine | None, settled: Collection[str]) -> None:
    """Warn of all in which the deck's copy is still not the turbine that windtuner runs."""
    if theirs and (found := list(_differences(ours, theirs, settled))):
        warn(
            f"{deck.main.path}: OpenFAST runs the deck's values, and windtuner the case's, of "
            f"{'; '.join(found)}. To compare like with like, make the deck the case's turbine."
        )
    if ours.flexibility.torsion and not deck.beamdyn:
        warn(
            f"{deck.main.path}: the case's blades twist, but OpenFAST runs ElastoDyn's, which do not. "
            "That is another plant. Give a deck with BeamDyn (CompElast 2)."
        )
    if extras := list(_extras(deck, ours)):
        warn(
            f"{deck.main.path}: OpenFAST runs with {', '.join(extras)}, and windtuner without. "
            "Their loads differ for that reason too."
        )


def _extras(deck: Deck, ours: Turbine) -> Iterator[str]:
    if ours.flexibility.foundation:  # or else the copy is clamped too
        is_fixed = not (ours.monopile or ours.platform)
        modules = SUPPORT_MODULES if is_fixed else ("CompSoil", "CompIce")
        yield from (f"{SUPPORT_MODULES[key]} ({key})" for key in modules if deck.main.integer(key, 0))
        if is_fixed and (free := [key for key in PLATFORM if deck.elastodyn.flag(key, False)]):
            yield f"a base that moves ({', '.join(free)})"
    if used := [
        key for key in ("NumBStC", "NumNStC", "NumTStC", "NumSStC") if deck.servodyn.integer(key, 0) > 0
    ]:
        yield f"structural controllers ({', '.join(used)})"
    if ours.water and ours.flexibility.foundation and deck.sea and deck.sea.integer("CurrMod", 0):
        yield "a current (CurrMod)"
    if deck.main.flag("MirrorRotor", False):
        yield "a rotor that turns the other way (MirrorRotor)"
    if deck.elastodyn.flag("Furling", False):
        yield "furling (Furling)"
    if deck.tower and deck.tower.integer("NTwCMass", 0) > 0:
        yield "point masses on the tower (NTwCMass)"
    if deck.beamdyn and not ours.flexibility.torsion:
        yield "blades that twist (CompElast 2)"
    if any(file.flag("UsePitchAct", False) for file in deck.beamdyn):
        yield "BeamDyn's pitch actuator (UsePitchAct)"
    if _unlike(deck.blades) or _unlike(deck.beamdyn):
        yield "blades of unlike structure (BldFile)"
    if deck.aerodyn:
        if _unlike(distinct_files(deck.aerodyn, *(f"ADBlFile{blade}" for blade in EACH_BLADE))):
            yield "blades of unlike shape (ADBlFile)"
        if has_free_wake(deck.aerodyn):
            yield "a free vortex wake (OLAF)"


def _unlike(files: list[KeywordFile]) -> bool:
    return len({tuple(line.values for line in file.lines[2:] if line.values) for file in files}) > 1


def _differences(ours: Turbine, theirs: Turbine, settled: Collection[str]) -> Iterator[str]:
    """Compare every key that is not settled, so that one without a deck key is never missed."""
    both_twist = ours.flexibility.torsion and theirs.flexibility.torsion
    apart, settled = _APART | _FOUNDATION, {*settled, "blade_shape.airfoil", "flexibility.torsion"}
    if not both_twist:
        apart.add("blade_torsion")
        settled.add("blade_shape.sweep")
    if ours.flexibility.torsion != theirs.flexibility.torsion:  # which is a warning of its own
        apart.add("blade_structure")
    own, other = (dict(flattened(turbine.model_dump(exclude=apart))) for turbine in (ours, theirs))
    for name, value in own.items():
        block, _, key = name.partition(".")
        if name in settled:
            continue
        if key in _MARGINS and (name != "blade_torsion.prebend" or value):
            own[name], other[name] = (
                side[name] or [0.0] * len(side[f"{block}.span"]) for side in (own, other)
            )
        elif value is None:  # the model finds its own mode shapes, or has no tower in the wind
            continue
        if difference := _difference(name, own, other):
            yield f"{name} ({difference})"
    yield from _foundation_differences(ours, theirs, settled)
    for coefficient, margin in _POLAR_MARGINS.items():
        if coefficient == "moment" and not both_twist:
            continue
        if (gap := np.abs(_polars(ours, coefficient) - _polars(theirs, coefficient)).max()) > margin:
            yield f"the airfoils' {coefficient} coefficients (up to {gap:.2g} apart)"


def _foundation_differences(ours: Turbine, theirs: Turbine, settled: Collection[str]) -> Iterator[str]:
    if not ours.flexibility.foundation or not (ours.monopile or ours.platform):
        return
    own, other = (
        dict(flattened(turbine.model_dump(include=_FOUNDATION, exclude_none=True)))
        for turbine in (ours, theirs)
    )
    for name in own | other:
        if ".axial_" in name and ".lines." in name and not own.get(name):
            continue  # older turbine files lack these small terms
        if name not in settled and not re.match(_WAVE_TABLES, name):
            a, b = (np.array(side.get(name) or (), float) for side in (own, other))
            if a.shape != b.shape or abs(a - b).max(initial=0) > _SAME * abs(a).max(initial=0):
                yield name


def _difference(name: str, own: dict[str, Any], other: dict[str, Any]) -> str | None:
    block, _, key = name.partition(".")
    ours, theirs = np.array(own[name], float), np.array(other.get(name), float)
    if other.get(name) is None:
        return None if block == "tower_shape" else "the deck has none"  # that is read only where it is used
    if ours.ndim == 0:
        same = math.isclose(ours, theirs, rel_tol=_SAME, abs_tol=1e-6)
        return None if same else f"{own[name]:g} in the case, {other[name]:g} in the deck"
    if key.endswith(("shape", "shapes")):
        same = ours.shape == theirs.shape and np.allclose(ours, theirs, rtol=_SAME, atol=_SAME)
        return None if same else "other mode shapes"
    if key == _STATIONS[block]:
        same = np.allclose(ours[[0, -1]], theirs[[0, -1]], rtol=0, atol=_SAME * np.ptp(ours))
        ends = f"{ours[0]:g} to {ours[-1]:g} m in the case, {theirs[0]:g} to {theirs[-1]:g} m in the deck"
        return None if same else ends
    ours, theirs = (at_shares(side[f"{block}.{_STATIONS[block]}"], side[name]) for side in (own, other))
    if key in _MARGINS:
        gap, (margin, unit) = np.abs(ours - theirs).max(), _MARGINS[key]
        return f"up to {gap:.2g}{unit} apart" if gap > margin else None
    gap = (np.abs(ours - theirs) / np.maximum(np.maximum(ours, theirs), 1e-9)).max()
    return f"up to {100 * gap:.0f} % apart" if gap > _SAME_COLUMN else None


def _polars(turbine: Turbine, coefficient: str) -> Array:
    """Return [angle of attack, share of the span]."""
    foils = [turbine.airfoils[name] for name in turbine.blade_shape.airfoil]
    columns = [getattr(foil, coefficient) or np.zeros(len(foil.alpha_deg)) for foil in foils]
    table = np.array([np.interp(_ANGLES_DEG, f.alpha_deg, c) for f, c in zip(foils, columns, strict=True)])
    return np.array([at_shares(turbine.blade_shape.span, row) for row in table.T])
