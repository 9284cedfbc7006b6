"""The polars, from AeroDyn 15's airfoil files. The model has one table for each airfoil."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
from pydantic import ValidationError

from windtuner_sim.common.errors import InputError
from windtuner_sim.common.physics import USUAL_TIP_SPEED
from windtuner_sim.files.deck.blocks import Reading
from windtuner_sim.files.deck.keywords import KeywordFile
from windtuner_sim.files.draft import Lacking, Sourced, attempt
from windtuner_sim.turbine.checks import MAX_STATIONS
from windtuner_sim.turbine.data import Airfoil, UnsteadyConstants

_FIRST_TABLE, _BY_REYNOLDS_NUMBER = 1, 2  # values of AFTabMod; 3 chooses by a control, such as a flap's angle
_NAMES = {"alpha_deg": "Alpha", "lift": "Cl", "drag": "Cd", "moment": "Cm"}
_UNSTEADY_NAMES = {"zero_lift_angle_deg": "alpha0", "normal_slope": "C_nalpha", "zero_lift_drag": "Cd0"}
_AXIAL_FLOW = 0.1  # through the rotor at rated wind, over the tip's speed


def read_airfoils(
    main: KeywordFile, blade: KeywordFile, fst: KeywordFile, draft: Mapping[str, Any], reading: Reading
) -> tuple[list[str], dict[str, Sourced | Lacking]]:
    """Return the name of each station's airfoil, and the drafts of the polars by name."""
    (numbers,) = blade.columns("NumBlNds", "BlAFID")
    count = main.integer("NumAFfiles", low=1, high=MAX_STATIONS)
    labels: dict[float, str] = {}
    airfoils: dict[str, Sourced | Lacking] = {}
    for number in sorted(set(numbers)):
        if number not in range(1, count + 1):
            raise InputError(
                f"{blade.path}: BlAFID has {number:g}, expected 1 to NumAFfiles, which is {count}."
            )
        labels[number] = main.file_listed("AFNames", int(number) - 1).stem
        while labels[number] in airfoils:
            labels[number] += f"_{number:g}"
        reynolds = partial(_reynolds_number, main, blade, fst, draft, number)
        airfoils[labels[number]] = attempt(partial(_airfoil, main, int(number) - 1, reynolds, reading))
    return [labels[number] for number in numbers], airfoils


def _reynolds_number(
    main: KeywordFile, blade: KeywordFile, fst: KeywordFile, draft: Mapping[str, Any], number: float
) -> float:
    """Return the mean over the stations that use the airfoil `number`, at rated speed [millions]."""
    span, chord, numbers = np.array(blade.columns("NumBlNds", "BlSpn", "BlChord", "BlAFID"))
    root = draft["hub"]["radius"]
    radius = span + (0.0 if isinstance(root, Lacking) else root)
    tip = max(radius.max(), 1.0)
    speed = draft["rating"].get("rated_speed") or USUAL_TIP_SPEED / tip
    viscosity = (fst if main.text("KinVisc").lower() == "default" else main).positive("KinVisc")
    flow = speed * np.hypot(radius, _AXIAL_FLOW * tip)
    return max(float(np.mean((flow * chord)[numbers == number])) / viscosity / 1e6, 1e-6)


def _airfoil(main: KeywordFile, position: int, reynolds: Callable[[], float], reading: Reading) -> Sourced:
    file = main.open_listed("AFNames", position)
    tables, mode = file.parts("NumAlf"), main.integer("AFTabMod", _FIRST_TABLE, low=1, high=3)
    count = 1 if mode == _FIRST_TABLE else file.integer("NumTabs", 1, low=1)
    if count > len(tables):
        file.refuse("NumTabs", f"but NumAlf heads {len(tables)}. Make them agree")
    if count == 1:
        return _polar(reading.note("airfoil", tables[0]), main, reading)
    if mode == _BY_REYNOLDS_NUMBER:
        key, wanted = "Re", math.log(reynolds())
        places = [math.log(table.positive(key)) for table in tables[:count]]
        effect = (
            "the polars' change with speed (AFTabMod 2: each is taken at its Reynolds number at rated speed)"
        )
    else:
        key, wanted = "UserProp" if "UserProp" in file else "Ctrl", 0.0
        places = [table.number(key) for table in tables[:count]]
        effect = "flaps and other flow control (AFTabMod 3: each polar is taken at a control of 0)"
    reading.omissions.minor.append(effect)
    if min(np.diff(places)) <= 0:
        file.refuse(key, "and does not rise from each table to the next. Put the tables in order")
    index, share = divmod(float(np.interp(wanted, places, range(count))), 1)
    pair = [tables[int(index)], *([tables[int(index) + 1]] if share else [])]
    for table in dict.fromkeys([tables[0], *pair]):  # the first also has the file's heading
        reading.note("airfoil", table)
    polars = [_polar(table, main, reading) for table in pair]
    return _blend(polars[0], polars[1], share) if share else polars[0]


def _polar(table: KeywordFile, main: KeywordFile, reading: Reading) -> Sourced:
    places = {name: main.integer(f"InCol_{name}", low=1) - 1 for name in ("Alfa", "Cl", "Cd")}
    if reading.twists and main.flag("UseBlCm") and (column := main.integer("InCol_Cm", low=0)):
        places["Cm"] = column - 1
    alpha, *columns = table.numbered_columns("NumAlf", places)
    if all(len(set(column)) == 1 for column in columns):  # a constant table holds at every angle
        alpha, columns = [-180, 180], [column[:1] * 2 for column in columns]
    values = dict(zip(_NAMES, (alpha, *columns), strict=False))
    return Sourced(table.path, _NAMES, values | {"unsteady": _unsteady_constants(table)})


def _unsteady_constants(table: KeywordFile) -> UnsteadyConstants | None:
    """Return None unless the table gives all three. A cylinder's are 0, and AeroDyn can find its own."""
    try:
        return UnsteadyConstants(**{name: table.number(key) for name, key in _UNSTEADY_NAMES.items()})
    except (InputError, ValidationError):
        return None


def _blend(lower: Sourced, upper: Sourced, share: float) -> Sourced:
    """Return the polar that lies `share` of the way from `lower` to `upper`."""
    for polar in (lower, upper):
        polar.checked(Airfoil, polar)
    alpha = np.unique(np.round([*lower["alpha_deg"], *upper["alpha_deg"]], 6))
    values = {"alpha_deg": alpha.tolist(), "unsteady": (lower, upper)[round(share)]["unsteady"]}
    for name in {"lift", "drag", "moment"} & lower.keys():
        low, high = (np.interp(alpha, polar["alpha_deg"], polar[name]) for polar in (lower, upper))
        values[name] = (low + share * (high - low)).tolist()
    return Sourced(lower.path, _NAMES, values)
