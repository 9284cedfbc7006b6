"""The text tables of `pareto`, `steps` and `reproduce`."""

import math

from tuner.display.text.quantities import change, metric_label, setting_label, setting_value
from tuner.display.text.table import TextTable
from tuner.results.summaries import ParetoSummary, ReproductionSummary, StepsSummary


def front(summary: ParetoSummary) -> TextTable:
    """Return the designs of a Pareto front."""
    names = summary["figures"]
    units = summary.get("units", {})  # release 1.0.0 stored none
    rows = [
        [
            *(
                change(ratios[name]) if ratios else "diverged"
                for ratios in (design["own"], design["fresh"])
                for name in names
            ),
            *(setting_value(n, value, units.get(n)) for n, value in design["parameters"].items()),
        ]
        for design in summary["front"]
    ]
    header = [f"{metric_label(name)}{where}" for where in ("", ", fresh seeds") for name in names]
    header += [setting_label(name, units.get(name)) for name in summary["variables"]]
    return TextTable("Pareto front, against the reference", header, rows)


def step_slopes(summary: StepsSummary) -> TextTable:
    """Return the objective's slope by each variable, for each finite-difference step."""
    rows = []
    for name, study in summary["variables"].items():
        *studied, used = (
            "none" if math.isnan(slope) else f"{100 * slope:+z.3f}{'*' * lopsided}"
            for slope, lopsided in zip([*study["slopes"], study["slope"]], study["lopsided"], strict=True)
        )
        rows.append([name, *studied, f"{study['step']:.3g}", used])
    header = ["variable", *(f"step {step:g}" for step in summary["steps"]), "step in use", "its slope"]
    title = "Slope of the objective, in % per unit of step"
    if any(any(study["lopsided"]) for study in summary["variables"].values()):
        title += ". A bound, or a jump of the cost, cut one side short (*) or both (none)"
    return TextTable(title, header, rows)


def claims(summary: ReproductionSummary) -> TextTable:
    """Return the paper's claims beside what was measured."""
    rows = [
        [claim["section"], claim["claim"], claim["measured"], claim["verdict"]] for claim in summary["claims"]
    ]
    return TextTable("The paper's claims", ["section", "claim", "measured", "verdict"], rows)


def choices(summary: ReproductionSummary) -> TextTable:
    """Return the trends that do not agree with the paper, under each choice that the paper leaves open."""
    rows = [
        [claim["claim"], *claim["choices"].values()] for claim in summary["claims"] if claim.get("choices")
    ]
    return TextTable("The same trends under other assumptions", ["claim", *summary["choices"]], rows)
