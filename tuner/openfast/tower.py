"""The tables that make a deck's tower the case's, and how two beams' columns are compared."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from windtuner_sim.common.arrays import Array
from windtuner_sim.files.deck.editing import table_rows
from windtuner_sim.files.deck.key_map import TOWER_COLUMNS
from windtuner_sim.files.deck.keywords import KeywordFile
from windtuner_sim.turbine.data import TowerShape, Turbine
from windtuner_sim.turbine.mode_shapes import tower_polynomials

SAME_COLUMN = 1e-3  # relative
_SHARES = (np.arange(199) + 0.5) / 199  # of a beam's length; off round numbers, where tables have steps
_AXES = {"fore_aft": "FA", "side_side": "SS"}
_DIGITS = 9


def at_shares(stations: tuple[float, ...], values: ArrayLike) -> Array:
    """Return a column at the same shares of any beam's length."""
    places = stations[0] + _SHARES * (stations[-1] - stations[0])
    return np.interp(places, stations, np.asarray(values, float))


def along(turbine: Turbine, name: str) -> Array:
    """Return a dotted column of a tower or a blade, `at_shares` of its length."""
    block, _, column = name.partition(".")
    beam = getattr(turbine, block)
    stations = beam.height if block.startswith("tower") else beam.span
    return at_shares(stations, getattr(beam, column))


def _rounded(columns: Iterable[Any]) -> list[list[float]]:
    return [[float(f"{value:.{_DIGITS}g}") for value in row] for row in zip(*columns, strict=True)]


def structure_keys(ours: Turbine, theirs: Turbine) -> dict[str, Any]:
    """Return the keys of ElastoDyn's tower file that make it ours, unless factors on its columns do that."""
    shapes = [[getattr(each.tower_structure, f"{way}_shapes") for each in (ours, theirs)] for way in _AXES]
    is_reshaped = any(
        own and len(own) == len(old) and not np.allclose(own, old, rtol=SAME_COLUMN) for own, old in shapes
    )
    names = (f"tower_structure.{column}" for column in TOWER_COLUMNS)
    ratios = (along(ours, name) / along(theirs, name) for name in names)
    if all(np.allclose(each, each.mean(), rtol=SAME_COLUMN) for each in ratios) and not is_reshaped:
        return {}
    tower, heights = ours.tower_structure, np.array(ours.tower_structure.height)
    keys: dict[str, Any] = {factor: 1 for _, factor in TOWER_COLUMNS.values()}
    keys["NTwInpSt"] = _rounded(
        [(heights - heights[0]) / np.ptp(heights), *(getattr(tower, column) for column in TOWER_COLUMNS)]
    )
    for way, axis in _AXES.items():
        own = getattr(tower, f"{way}_shapes") or tower_polynomials(ours, way == "fore_aft")
        for mode, shape in enumerate(own, start=1):
            keys |= {f"Tw{axis}M{mode}Sh({power})": each for power, each in enumerate(shape, start=2)}
    return keys


def shape_keys(aerodyn: KeywordFile, ours: TowerShape, theirs: TowerShape) -> dict[str, Any]:
    """Return AeroDyn's table of the tower as ours, unless it is that. Its further columns stay."""
    heights = np.interp(_SHARES, [0, 1], [ours.height[0], ours.height[-1]])
    own, other = (
        [
            *(np.interp(heights, each.height, column) for column in (each.diameter, each.drag)),
            [np.ptp(each.height)],
        ]
        for each in (ours, theirs)
    )
    if np.allclose(np.concatenate(own), np.concatenate(other), rtol=SAME_COLUMN):
        return {}
    old = np.array(table_rows(aerodyn, "NumTwrNds")).T
    further = (np.interp(ours.height, old[0], column) for column in old[3:])
    return {"NumTwrNds": _rounded([ours.height, ours.diameter, ours.drag, *further])}
