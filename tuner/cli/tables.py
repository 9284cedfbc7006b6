"""Results as terminal tables."""

from typing import Any

from tuner.cli.console import print_table
from tuner.judge.cost import LIFETIME
from tuner.results.wording import LIMIT_LABELS, change, change_interval, limit_status, quantity


def print_comparison(summary: dict[str, Any], where: str) -> None:
    """Print the costs, figures and limits of a tuning against the reference."""
    if summary["failure"]:
        return
    costs = {**summary["components"], "total": summary}
    print_table(
        f"Cost {where}",
        ["component", "cost", "change", "95 % interval"],
        (
            [name, f"{c['cost']:.4f}", change(c["cost"]), change_interval(c["interval"])]
            for name, c in costs.items()
        ),
    )
    rows = []
    for name, figure in summary["figures"].items():
        value, reference, unit = figure["value"], figure["reference"], figure["unit"]
        relative = change(value / reference) if reference else ""
        rows.append([LIFETIME[name][0], quantity(reference, unit), quantity(value, unit), relative])
    print_table("", ["lifetime figure", "reference", "this tuning", "change"], rows)
    rows = [
        [
            LIMIT_LABELS[name],
            *(quantity(limit[key], limit["unit"]) for key in ("limit", "value")),
            change(limit["usage"]),
            change_interval(limit["interval"]),
            limit_status(limit),
        ]
        for name, limit in summary["limits"].items()
    ]
    if rows:
        print_table("", ["limit", "allowed", "reached", "excess", "95 % interval", ""], rows)


def print_tuning(summary: dict[str, Any]) -> None:
    """Print the variables, how the search went, and the validation."""
    rows = []
    for name, variable in summary["variables"].items():
        start, value = variable["start"], variable["value"]
        note = next(
            (
                f"at its {end} bound"
                for end in ("lower", "upper")
                if abs(value - variable[end]) <= 1e-6 * abs(value)
            ),
            "",
        )
        rows.append(
            [
                name,
                f"{start:.4g}",
                f"{value:.4g}",
                f"{value / start:.3g}" if start else "",
                variable["unit"],
                note,
            ]
        )
    print_table("Tuned settings", ["setting", "start", "tuned", "factor", "unit", ""], rows)
    if len(summary["starts"]) > 1:
        print_table(
            f"The starts {'agree' if summary['starts_agree'] else 'do not agree'}",
            ["start", "cost", *summary["variables"], ""],
            (
                [
                    str(number),
                    f"{start['cost']:.4f}" if start["cost"] else "",
                    *(f"{value:.4g}" for value in start["parameters"].values()),
                    "" if start["feasible"] else "not feasible",
                ]
                for number, start in enumerate(summary["starts"], start=1)
            ),
        )
    print_comparison(summary["validation"], f"on {summary['validation']['seeds']} fresh seeds per wind speed")
    if summary["cost"]:
        tries = f", in {len(summary['attempts'])} attempts" if len(summary["attempts"]) > 1 else ""
        print(
            f"On the optimiser's own {summary['seeds']} seeds: {change(summary['cost'])} ({summary['evaluations']} evaluations{tries})."
        )
