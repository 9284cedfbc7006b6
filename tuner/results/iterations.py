"""The path of a tuning, from its table `iterations`."""

import numpy as np
from numpy.typing import NDArray

from tuner.evaluation.cost import ROUND_OFF
from tuner.optimise.findings import Attempt
from tuner.table import Table


def _rank(iterations: Table, row: int, room: dict[str, float]) -> tuple[float, float]:
    """Rank a design as the search does: by its excess over the tightened limits, then by its objective."""
    objective = iterations.get("objective", iterations["cost"])[row]
    usages = [
        column[row].max() * (1 + room.get(name.removesuffix("_usage"), 0))
        for name, column in iterations.items()
        if name.endswith("_usage")
    ]
    excess = max(usages, default=0) - 1
    return np.inf if np.isinf(objective) else excess if excess > ROUND_OFF else 0, objective


def winning_rows(iterations: Table, attempts: list[Attempt]) -> list[NDArray[np.intp]]:
    """Return, for each attempt, the rows of its best start: its first point, and one for each iteration."""
    found = []
    for number, attempt in enumerate(attempts, start=1):
        rows = np.flatnonzero(iterations["attempt"] == number)
        starts = iterations["start"][rows]
        ends = rows[np.append(np.diff(starts) != 0, True)]
        _, winner = min((_rank(iterations, row, attempt["margins"]), row) for row in ends)
        found.append(rows[starts == iterations["start"][winner]])
    return found
