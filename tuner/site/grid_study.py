"""`site grid`: the largest turbine that a weak grid takes (Arbaoui et al., 2010)."""

from collections.abc import Callable
from decimal import ROUND_DOWN, Context
from typing import Any

import numpy as np

from tuner.display.study import Study
from tuner.results.site_summaries import Capacity, GridSummary, RatingCheck
from tuner.site.case import CaseLike, load
from tuner.site.network import Grid
from tuner.site.sizing import within
from tuner.table import table_of
from windtuner_sim.common.errors import InfeasibleError
from windtuner_sim.common.output import one_command
from windtuner_sim.common.schema import Overrides

KINDS = {"constant-speed": "pitch", "variable-speed": "variable-speed"}  # each with its control type
_LIMITS = {"stability": "grid_margin", "slow": "voltage_change", "flicker": "flicker_ratio"}
_RATIOS = np.round(np.arange(0.5, 10.01, 0.1), 1)


def _first(broken: Callable[[Any], Any], values: Any) -> float:
    """Return the last of rising `values` before `broken` first holds, or infinity if it never does."""
    for _ in range(5):
        found = np.flatnonzero(np.broadcast_to(broken(values), values.shape))
        if not len(found) or not found[0]:
            return np.inf if not len(found) else 0.0
        values = np.linspace(values[found[0] - 1], values[found[0]], 50)
    return float(values[0])


def largest_ratings(network: Grid, control: str) -> dict[str, float]:
    """Return the rating [W] up to which each limit holds. It is infinite if stability is lost first."""
    ratings, limits = network.short_circuit_power * np.geomspace(1e-6, 10, 1500), network.limits()

    def largest(*names: str) -> float:
        bounds = {name: limits[name] for name in names}
        return _first(
            lambda p: ~within(network.effects(p, network.flicker_frequency, control), bounds), ratings
        )

    stable = largest("grid_margin")
    found = {limit: largest(name, "grid_margin") for limit, name in _LIMITS.items() if limit != "stability"}
    return {limit: rating if rating < stable * (1 - 1e-7) else np.inf for limit, rating in found.items()} | {
        "stability": stable
    }


def _at(network: Grid, x_over_r: float) -> Grid:
    return network.model_copy(update={"x_over_r": float(x_over_r)})


def crossover(network: Grid) -> float:
    """Return the X/R above which variable speed admits more than constant speed under the slow limit."""

    def ahead(ratio: float) -> bool:
        constant, variable = (
            largest_ratings(_at(network, ratio), control)["slow"] for control in KINDS.values()
        )
        return variable > constant

    high = next((float(ratio) for ratio in _RATIOS if ahead(ratio)), None)
    if high is None or high == _RATIOS[0]:
        return np.nan
    low = high - 0.1
    for _ in range(12):
        middle = (low + high) / 2
        low, high = (low, middle) if ahead(middle) else (middle, high)
    return high


def _capacity(network: Grid, kind: str) -> Capacity:
    ratings = largest_ratings(network, KINDS[kind])
    governing = min(ratings, key=lambda limit: ratings[limit])
    largest = ratings[governing]
    return {
        "turbine": kind,
        "x_over_r": network.x_over_r,
        "largest_rating_kw": largest / 1e3,
        "least_short_circuit_ratio": network.short_circuit_power / largest if largest else np.inf,
        "governing_limit": governing,
        "slow_limit_kw": ratings["slow"] / 1e3,
        "flicker_limit_kw": ratings["flicker"] / 1e3,
        "stability_limit_kw": ratings["stability"] / 1e3,
    }


def _at_most(capacity: Capacity) -> str:
    """Return the largest rating, rounded down so that the grid does take it."""
    return f"{Context(5, ROUND_DOWN).create_decimal(capacity['largest_rating_kw']):f} kW"


def _check(network: Grid, kind: str, rating: float) -> RatingCheck:
    effects = network.effects(rating, network.flicker_frequency, KINDS[kind])
    broken = [limit for limit, name in _LIMITS.items() if not within(effects, {name: network.limits()[name]})]
    values = {name: np.nan if "stability" in broken else float(value) for name, value in effects.items()}
    return {
        "turbine": kind,
        "rating_kw": rating / 1e3,
        "reactive_power_kvar": values["reactive_power_kvar"],
        "voltage_kv": network.voltage * (1 + values["voltage_change"]) / 1e3,
        "voltage_change": values["voltage_change"],
        "flicker_ratio": values["flicker_ratio"],
        "broken_limits": "stability" if "stability" in broken else " and ".join(broken),
    }


@one_command()
def grid(case: CaseLike, overrides: Overrides = None) -> Study[GridSummary]:
    """Return the largest rating, the least short-circuit ratio and the governing limit, against X/R.

    Raises InfeasibleError if no turbine of `grid.rating` can connect.
    """
    network: Grid = load(case, overrides).block("grid")
    here = [_capacity(network, kind) for kind in KINDS]
    checked = [_check(network, kind, network.rating) for kind in KINDS] if network.rating else []
    if checked and all(row["broken_limits"] for row in checked):
        reasons = [
            f"{row['turbine']} breaks the {row['broken_limits']} limit (the most is {_at_most(most)})"
            for row, most in zip(checked, here, strict=True)
        ]
        raise InfeasibleError(f"the grid cannot take {checked[0]['rating_kw']:g} kW: {'; '.join(reasons)}.")
    sweep = [_capacity(_at(network, ratio), kind) for kind in KINDS for ratio in _RATIOS]
    profile = [
        _check(network, kind, share * max(row["largest_rating_kw"] for row in here) * 1e3)
        for kind in KINDS
        for share in np.linspace(0.01, 1.3, 130).tolist()
    ]
    crossing = crossover(network)
    notes = [
        f"A {row['turbine']} turbine may have up to {_at_most(row)}; the "
        f"{row['governing_limit']} limit governs."
        for row in here
    ]
    if np.isfinite(crossing):
        behind = [
            constant["x_over_r"]
            for constant, variable in zip(sweep[: len(_RATIOS)], sweep[len(_RATIOS) :], strict=True)
            if constant["x_over_r"] > crossing and variable["slow_limit_kw"] < constant["slow_limit_kw"]
        ]
        until = f", and less again at {behind[0]:g}" if behind else ""
        notes.append(
            f"Under the slow limit, variable speed admits more power from X/R = {crossing:.2f}{until}."
        )
    summary: GridSummary = {
        "verdict": " ".join(notes[: len(here)]),
        "constant_speed": here[0],
        "variable_speed": here[1],
        "crossover_x_over_r": crossing,
        "allowed_swing": network.allowed_swing(network.flicker_frequency),
        "rating_check": checked,
        "against_x_over_r": sweep,
        "notes": notes + network.cautions(),
    }
    tables = {"capacity": table_of(sweep), "voltage": table_of(profile)}
    facts = network.model_dump(include={"x_over_r", "slow_limit", "short_circuit_power"})
    return Study(summary, tables, "grid", facts | {"is_illustrative": bool(network.cautions())})
