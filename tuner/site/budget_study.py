"""`site budget`: the diameter and hub height that make the most of a sum of money."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from tuner.climate.lifetime import HOURS_PER_YEAR
from tuner.climate.site import Site, density, mean_speed
from tuner.display.study import Study
from tuner.results.site_summaries import BestSize, BudgetSummary
from tuner.site.blocks import BudgetProblem
from tuner.site.case import CaseLike, load
from tuner.site.energy import Design
from tuner.site.sizing import within
from tuner.table import table_of
from windtuner_sim.common.errors import InfeasibleError
from windtuner_sim.common.output import one_command
from windtuner_sim.common.schema import Overrides

_OBJECTIVES = {"power": "wind_power_kw", "aep": "aep_gwh"}  # each a method of `Purchase`, and a column
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)


def _largest(low: Any, high: Any, affordable: Callable[..., Any]) -> Any:
    """Return the largest sizes from `low` to `high` that are affordable, by bisection."""
    top = high
    for _ in range(45):
        middle = (low + high) / 2
        within_budget = affordable(middle)
        low, high = np.where(within_budget, middle, low), np.where(within_budget, high, middle)
    return np.where(affordable(top), top, low)


@dataclass(frozen=True)
class Purchase:
    """A budget problem at a site."""

    problem: BudgetProblem
    site: Site

    def design(self, diameter: Any, height: Any) -> Design:
        """Return the three-bladed, variable-speed turbine of a size."""
        rating = self.problem.specific_power * np.pi / 4 * diameter**2
        return Design(diameter, rating, None, height, None, 3, "variable-speed")

    def cost(self, diameter: Any, height: Any) -> Any:
        """Return the cost of a size."""
        return self.problem.cost.total(self.design(diameter, height))

    def wind_power_kw(self, diameter: Any, height: Any) -> Any:
        """Return the power in the wind through the rotor, at the hub's mean wind speed."""
        return (
            np.pi / 8e3 * self.problem.air_density * diameter**2 * mean_speed(*self.site.weibull(height)) ** 3
        )

    def aep_gwh(self, diameter: Any, height: Any) -> Any:
        """Return the annual energy of a power curve that is cubic up to the rating, and flat beyond."""
        problem = self.problem
        rated = (2 * problem.specific_power / (problem.air_density * problem.efficiency)) ** (1 / 3)
        knee = np.clip(rated, problem.cut_in, problem.cut_out)
        spans = (problem.cut_in, knee), (knee, problem.cut_out)
        speeds = np.concatenate([a + (b - a) * (_NODES + 1) / 2 for a, b in spans])
        weights = (
            np.concatenate([(b - a) / 2 * _WEIGHTS for a, b in spans]) * np.minimum(speeds / rated, 1) ** 3
        )
        chances = density(speeds, *self.site.weibull(np.asarray(height)[..., None]))
        return self.design(diameter, height).rating * (chances @ weights) * HOURS_PER_YEAR / 1e9

    def lowest(self, diameter: Any) -> Any:
        """Return the hub height that just keeps the clearance."""
        return diameter / 2 + self.problem.clearance

    def optimum(self, amount: float) -> BestSize:
        """Return the best size for an amount. Cost rises with both sizes, so bisection bounds each."""
        problem, merit = self.problem, getattr(self, _OBJECTIVES[self.problem.objective])
        low, top = problem.min_diameter, problem.max_hub_height
        if self.lowest(low) > top:
            raise InfeasibleError(
                "no feasible design: min_diameter, clearance and max_hub_height exclude each other."
            )
        if (least := self.cost(low, self.lowest(low))) > amount:
            raise InfeasibleError(
                "no feasible design: the smallest turbine that min_diameter and clearance allow costs "
                f"{least:,.0f}, above the budget of {amount:,.0f}. Raise budget.amount, or lower "
                "budget.min_diameter."
            )
        widest = min(problem.max_diameter, 2 * (top - problem.clearance))
        high = float(_largest(low, widest, lambda d: self.cost(d, self.lowest(d)) <= amount))
        for _ in range(5):  # each round narrows the diameters to those beside the best
            diameters = np.linspace(low, high, 61)[:, None]
            lowest = self.lowest(diameters)
            tallest = _largest(lowest, top, lambda h, d=diameters: self.cost(d, h) <= amount)
            heights = lowest + (tallest - lowest) * np.linspace(0, 1, 9)
            row, column = np.unravel_index(merit(diameters, heights).argmax(), heights.shape)
            low, high = diameters[max(row - 1, 0), 0], diameters[min(row + 1, 60), 0]
        diameter, height = float(diameters[row, 0]), float(heights[row, column])
        design, cost = self.design(diameter, height), float(self.cost(diameter, height))
        gaps = {
            "budget": cost / amount,
            "clearance": height / self.lowest(diameter),
            "max_hub_height": height / top,
            "min_diameter": diameter / problem.min_diameter,
            "max_diameter": diameter / problem.max_diameter,
        }
        return {
            "budget": amount,
            "diameter_m": diameter,
            "hub_height_m": height,
            "wind_power_kw": float(self.wind_power_kw(diameter, height)),
            "aep_gwh": float(self.aep_gwh(diameter, height)),
            "cost": cost,
            "active_limits": ", ".join(name for name, ratio in gaps.items() if abs(ratio - 1) < 1e-6),
            "outside_cost_model": not within(design._asdict(), problem.cost.valid_range()),
        }


@one_command()
def budget(case: CaseLike, overrides: Overrides = None) -> Study[BudgetSummary]:
    """Return the diameter and hub height with the most power or AEP, for this budget and others.

    Raises InfeasibleError if the budget buys no allowed turbine.
    """
    loaded = load(case, overrides)
    problem: BudgetProblem = loaded.block("budget")
    purchase = Purchase(problem, loaded.site("budget", height_matters=True))
    best = purchase.optimum(problem.amount)
    least = purchase.cost(problem.min_diameter, purchase.lowest(problem.min_diameter))
    amounts = [problem.amount * eighths / 8 for eighths in range(2, 25)]
    sweep = [purchase.optimum(amount) for amount in amounts if amount >= least]
    model = problem.cost.describe()
    components = problem.cost.components(purchase.design(best["diameter_m"], best["hub_height_m"]))
    costs = {name: float(cost) for name, cost in components.items()}
    notes = [
        f"Costs: {model['label']}.",
        f"The most {'AEP' if problem.objective == 'aep' else 'power in the wind'} comes from "
        f"a {best['diameter_m']:.2f} m rotor on a {best['hub_height_m']:.2f} m hub.",
    ]
    notes += ["That design lies outside the cost model's valid range."] * best["outside_cost_model"]
    summary: BudgetSummary = {
        "verdict": notes[1],
        "objective": problem.objective,
        "cost_model": model,
        "best": best,
        "cost_breakdown": costs,
        "against_budget": sweep,
        "notes": notes,
    }
    tables = {"budgets": table_of(sweep), "costs": table_of([{"design": "best"} | costs])}
    return Study(summary, tables, "budget", {"objective": _OBJECTIVES[problem.objective]})
