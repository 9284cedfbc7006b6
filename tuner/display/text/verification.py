"""What OpenFAST found beside what windtuner found, as text tables and in words."""

from typing import Final

from tuner.display.text.quantities import (
    NO_SAMPLING_ERROR,
    change,
    change_with_interval,
    driver_label,
    limit_label,
    limit_status,
    limits_among,
    listed,
    metric_label,
    metric_quantity,
    reserve,
    shown_interval,
)
from tuner.display.text.table import TextTable
from tuner.display.text.verdicts import given_up
from tuner.evaluation.control_variate import CombinedEstimate
from tuner.evaluation.summary import Comparison, CostEstimate, total_estimate
from tuner.results.summaries import VerificationSummary

_DRIVERS: Final = "reference_driver", "driver"


def _cost(estimate: CostEstimate | CombinedEstimate) -> str:
    return change_with_interval(estimate["cost"], estimate["interval"])


def side_by_side(summary: VerificationSummary) -> list[TextTable]:
    """Return the costs, lifetime metrics and limits that each simulator found."""
    both = {"OpenFAST": summary["openfast"], "windtuner": summary["windtuner"]}
    found = {label: each for label, each in both.items() if not each["failure"]}
    first = summary["openfast"]
    costs = [
        [name, *(_cost(each["components"][name]) for each in found.values())] for name in first["components"]
    ]
    costs.append(["total", *(_cost(total_estimate(each)) for each in found.values())])
    if first.get("lcoe"):
        costs.append([metric_label("lcoe"), *(_cost(e["lcoe"]) if e["lcoe"] else "" for e in found.values())])
    if combined := summary.get("combined"):
        estimates = [*map(_cost, combined["components"].values()), _cost(combined), ""]
        costs = [[*row, estimate] for row, estimate in zip(costs, estimates, strict=False)]
    drivers = [
        [
            metric_label(name),
            *(driver_label(e["figures"][name][key]) for key in _DRIVERS for e in found.values()),
        ]
        for name, pair in first["figures"].items()
        if len(pair.get("load_cases", ())) > 1 and name != "overspeed"
    ]
    metrics = []
    for name in first["figures"]:
        pairs = [each["figures"][name] for each in found.values()]
        references = [metric_quantity(name, pair["reference"], pair["unit"]) for pair in pairs]
        changes = [change(pair["value"] / pair["reference"]) if pair["reference"] else "" for pair in pairs]
        metrics.append([metric_label(name), *references, *changes])
    limits = [
        [
            f"{limit_label(name)}, {label}",
            metric_quantity(name, limit["limit"], limit["unit"]),
            metric_quantity(name, limit["value"], limit["unit"]),
            reserve(limit["usage"]),
            limit_status(limit),
        ]
        for name in limits_among(name for each in found.values() for name in each["limits"])
        for label, each in found.items()
        if (limit := each["limits"].get(name))
    ]
    columns = [f"{what}, {label}" for what in ("reference", "change") for label in found]
    return [
        TextTable(
            "Cost against the reference, in the same wind"
            + ", and combined with many seeds" * bool(combined),
            ["component", *found, *["combined"] * bool(combined)],
            costs,
        ),
        TextTable("", ["lifetime metric", *columns], metrics),
        TextTable(
            "What drives each extreme",
            [
                "lifetime metric",
                *(f"{side}, {label}" for side in ("reference", "this tuning") for label in found),
            ],
            drivers,
        ),
        TextTable("", ["limit", "allowed", "reached", "reserve", "status"], limits),
    ]


def _objective(theirs: Comparison, ours: Comparison) -> str:
    if not theirs["objective"] or not ours["objective"] or (name := theirs["objective"]["name"]) == "cost":
        return ""
    found, own = change(theirs["objective"]["ratio"]), change(ours["objective"]["ratio"])
    return f" The objective, {metric_label(name)}, changes by {found} there, and by {own} in windtuner."


def _combined(combined: CombinedEstimate) -> str:
    objective = combined["objective"]
    text = (
        f" Combined with windtuner's runs on {combined['seeds']} seeds, OpenFAST's runs put the change of "
        f"the cost at {_cost(combined)}"
    )
    if objective["name"] != "cost":
        interval = shown_interval(objective["name"], objective["interval"])
        text += f", and that of the objective at {change_with_interval(objective['ratio'], interval)}"
    return text + "."


def verification_verdict(theirs: Comparison, ours: Comparison, combined: CombinedEstimate | None) -> str:
    """Return the outcome of OpenFAST's comparison and of windtuner's, in a few sentences."""
    own = (
        f"in windtuner {ours['failure']}"
        if ours["failure"]
        else f"windtuner gives {_cost(total_estimate(ours))}"
    )
    exceeded = listed(
        [
            f"{limit_label(name)} by {100 * (limit['usage'] - 1):.2f} %"
            for name, limit in theirs["limits"].items()
            if not limit["met"]
        ]
    )
    limits = f"OpenFAST exceeds the limit on {exceeded}." if exceeded else "OpenFAST meets every limit."
    limits = limits if theirs["limits"] else "No limit of the case follows from runs."
    loss = given_up(theirs).replace("It ", "In OpenFAST it ", 1)
    unknown = "" if theirs["interval"] else f" {NO_SAMPLING_ERROR}"
    estimate = _combined(combined) if combined else unknown
    cost = f"In OpenFAST the cost changes by {_cost(total_estimate(theirs))}; {own}."
    return f"{cost}{_objective(theirs, ours)} {loss} {limits}{estimate}"
