"""The aerodynamics, from the files of AeroDyn 14, which OpenFAST had up to version 3.5."""

import statistics
from collections.abc import Mapping
from typing import Any

import numpy as np

from windtuner_sim.common.errors import InputError
from windtuner_sim.files.deck.blocks import Reading, drafted
from windtuner_sim.files.deck.keywords import KeywordFile
from windtuner_sim.files.deck.rows import read_row
from windtuner_sim.files.draft import Lacking, Sourced, attempt
from windtuner_sim.turbine.checks import MAX_STATIONS

_CHOICES = {
    "StallMod": ("BEDDOES", "STEADY"),
    "InfModel": ("DYNIN", "EQUIL", "EQUILDA", "EQUILDT", "EQUILDB"),  # drag in the axial, tangential or both
    "IndModel": ("NONE", "WAKE", "SWIRL"),
    "TLModel": ("PRANDTL", "GTECH", "NONE"),
    "HLModel": ("PRANDTL", "NONE"),
}
_SHAPE_NAMES = {"span": "RNodes", "chord": "Chord", "twist_deg": "AeroTwst", "airfoil": "NFoil"}
_POLAR_NAMES = {"alpha_deg": "Alpha", "lift": "Cl", "drag": "Cd"}
_COUNT_OF_TABLES, _HEADER = 2, 14  # lines of an airfoil file before that count, and before its rows


def is_aerodyn14(file: KeywordFile) -> bool:
    """Return whether a deck's AeroFile is of that version."""
    return "StallMod" in file


def read_aerodyn14(file: KeywordFile, draft: Mapping[str, Any], reading: Reading) -> dict[str, Any]:
    """Return the drafts of the turbine's aerodynamic blocks, by name. `draft` has its hub."""
    root = draft["hub"]["radius"]
    blade = root if isinstance(root, Lacking) else attempt(lambda: _blade(file, root))
    shape, polars = (blade, blade) if isinstance(blade, Lacking) else blade
    return {"aerodynamics": _options(file, reading), "blade_shape": shape, "airfoils": polars}


def _choice(file: KeywordFile, key: str) -> str:
    if (word := file.text(key).upper()) not in _CHOICES[key]:
        file.refuse(key, f"expected one of {', '.join(_CHOICES[key])}")
    return word


def _options(file: KeywordFile, reading: Reading) -> Sourced:
    stall, inflow, induction, tip, hub = (_choice(file, key) for key in _CHOICES)
    is_dynamic = inflow == "DYNIN"
    reading.omissions.leave_out(
        {
            "dynamic stall (StallMod BEDDOES)": stall == "BEDDOES",
            "the airfoils' pitching moment (UseCm)": file.text("UseCm").upper() == "USE_CM",
            "the generalised dynamic wake, for which Øye's model stands (InfModel DYNIN)": is_dynamic,
            "Georgia Tech's tip loss, for which Prandtl's stands (TLModel)": tip == "GTECH",
        }
    )
    return drafted(
        file,
        {"air_density": "AirDens"},
        induction=lambda: induction != "NONE",
        tangential_induction=lambda: induction == "SWIRL",
        tip_loss=lambda: is_dynamic or tip != "NONE",
        hub_loss=lambda: is_dynamic or hub != "NONE",
        axial_drag=lambda: inflow in ("EQUILDA", "EQUILDB"),
        tangential_drag=lambda: inflow in ("EQUILDT", "EQUILDB"),
        dynamic_inflow=lambda: is_dynamic,
        unsteady_airfoil=lambda: stall == "BEDDOES",
        tower_influence=lambda: False,
        tower_drag=lambda: False,
    )


def _blade(file: KeywordFile, root: float) -> tuple[Sourced, dict[str, Sourced | Lacking]]:
    """The nodes are the middles of elements, so the first and the last also hold at the blade's ends."""
    radii, twist, widths, chord, numbers = np.array(
        file.columns("BldNodes", "RNodes", "AeroTwst", "DRNodes", "Chord", "NFoil")
    )
    edges = root + np.append(0, widths.cumsum())
    if not np.allclose(radii, (edges[1:] + edges[:-1]) / 2, atol=0.002 * edges[-1]):
        file.refuse("BldNodes", "but its RNodes are not the middles of the DRNodes from HubRad on. Check all")
    count = file.integer("NumFoil", low=1, high=MAX_STATIONS)
    if unknown := set(numbers) - set(range(1, count + 1)):
        raise InputError(f"{file.path}: NFoil has {min(unknown):g}, expected 1 to NumFoil, which is {count}.")
    names = {int(n): f"{file.file_listed('FoilNm', int(n) - 1).stem}_{n:g}" for n in sorted(set(numbers))}
    nodes = [0, *range(len(radii)), -1]
    values = {
        "span": (np.r_[edges[0], radii, edges[-1]] - root).tolist(),
        "chord": chord[nodes].tolist(),
        "twist_deg": twist[nodes].tolist(),
        "airfoil": [names[int(number)] for number in numbers[nodes]],
    }
    polars: dict[str, Sourced | Lacking] = {
        name: _polar(file.open_listed("FoilNm", number - 1)) for number, name in names.items()
    }
    return Sourced(file.path, _SHAPE_NAMES, values), polars


def _polar(file: KeywordFile) -> Sourced:
    """An airfoil file has no keys: AeroDyn goes by position, and its rows end with the file."""
    lines = [index for index in range(_HEADER, len(file.lines)) if file.words(index)]
    if not (lines and (count := file.words(_COUNT_OF_TABLES))):
        raise InputError(f"{file.path}: expected AeroDyn 14's {_HEADER} lines of header, and then the polar.")
    if count[0] != "1":
        raise InputError(f"{file.place(_COUNT_OF_TABLES)}: the file has {count[0]} tables. Keep one.")
    columns = list(_POLAR_NAMES.values())
    has_moment = statistics.mode(len(file.lines[index].values) for index in lines) > len(columns)
    rows = (read_row(file, index, columns + ["Cm"] * has_moment) for index in lines)
    # The NREL 5MW's own DU25 has a row twice.
    points = dict.fromkeys(tuple(map(row.number, columns)) for row in rows)
    alpha, lift, drag = map(list, zip(*points, strict=True))
    if len(set(lift)) == len(set(drag)) == 1:  # a constant table holds at every angle
        alpha, lift, drag = [-180, 180], lift[:1] * 2, drag[:1] * 2
    return Sourced(file.path, _POLAR_NAMES, {"alpha_deg": alpha, "lift": lift, "drag": drag})
