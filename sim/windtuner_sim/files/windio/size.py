"""Blade and tower, scaled to the size that the file states.

WISDEM scales them so, and writes its results with the axes of the design that it started from.
"""

import math
from contextlib import suppress

import numpy as np

from windtuner_sim.files.draft import Lacking
from windtuner_sim.files.windio.node import Node
from windtuner_sim.files.windio.values import StillLackingError, Values

_AGREEMENT = 0.005  # of the stated size


def _tables(part: str, values: Values) -> list[dict[str, list[float]]]:
    tables = [values.draft.get(f"{part}_{kind}") for kind in ("structure", "torsion", "shape")]
    return [table for table in tables if table and not isinstance(table, Lacking)]


def _stretch(stated: Node, part: str, column: str, end: float, values: Values) -> None:
    """Move the part's last station to `end` [m], and say so."""
    tables = _tables(part, values)
    start = tables[0][column][0]
    length, wanted = tables[0][column][-1] - start, end - start
    if not 0 < 0.5 * length <= wanted <= 2 * length:
        outcome = "which is used."
    else:
        outcome = f"so it is scaled to {wanted:.5g} m, as in WISDEM. Set the key to 0 to keep the axis."
        for table in tables:
            table[column] = [start + (place - start) * wanted / length for place in table[column]]
    if not values.in_case(f"{part}_structure.{column}"):
        values.omissions.major.append(
            f"{stated.key} is {stated.number():g} m, but the {part}'s axis is {length:.5g} m long, {outcome}"
        )


def fit_blade(diameter: Node, values: Values) -> None:
    """Scale the blade's span to the rotor's diameter, unless that is 0 or they agree."""
    if not (radius := diameter.number(0.0) / 2) or not (tables := _tables("blade", values)):
        return
    with suppress(StillLackingError):
        hub, cone = values["hub.radius"], values["hub.cone"]
        span = tables[-1]["span"]
        arc = np.hypot(np.diff(span), np.diff(tables[-1].get("prebend", np.zeros(len(span))))).sum()
        definitions = ((hub + span[-1]) * math.cos(cone), hub + arc)  # those of windIO 2 and 1
        if all(abs(found - radius) > _AGREEMENT * radius for found in definitions):
            _stretch(diameter, "blade", "span", radius / math.cos(cone) - hub, values)


def fit_tower(hub_height: Node, mass: Node, values: Values) -> None:
    """Scale the tower's height to the hub's, and its mass to the stated total, unless those are 0."""
    if isinstance(beam := values.draft["tower_structure"], Lacking):
        return
    with suppress(StillLackingError):
        rise = values["hub.shaft_height"] + values["hub.overhang"] * math.sin(values["hub.tilt"])
        stated = hub_height.number(0.0)
        if stated and abs(beam["height"][-1] + rise - stated) > _AGREEMENT * stated:
            _stretch(hub_height, "tower", "height", stated - rise, values)
    if total := mass.number(0.0, low=0):
        beam["mass"] = (np.array(beam["mass"]) * total / np.trapezoid(beam["mass"], beam["height"])).tolist()
