"""`reproduce site`: the four papers' published values beside ours."""

from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

import numpy as np

from tuner.climate.site import Site
from tuner.display.study import Study
from tuner.display.text.site import PAPERS
from tuner.results.site_summaries import (
    BladeSummary,
    BudgetSummary,
    DesignSummary,
    Evidence,
    GridSummary,
    PapersSummary,
    PublishedValue,
)
from tuner.results.verdicts import AGREES, within
from tuner.site import published
from tuner.site.blade_study import blade
from tuner.site.budget_study import budget
from tuner.site.case import load
from tuner.site.costs import Cost
from tuner.site.design_study import design
from tuner.site.energy import Design, EnergyModel, performance
from tuner.site.grid_study import grid
from tuner.table import table_of
from windtuner_sim.common.physics import RPM

_SHAPE: tuple[Literal["mean_chord_m", "root_twist_deg"], ...] = "mean_chord_m", "root_twist_deg"


class _Basis(NamedTuple):
    """What our value rests on, and whether the published one had a part in choosing that."""

    evidence: Evidence
    words: str = ""


_NO_CHOICE = _Basis("independent")
_SUBSTITUTE_COSTS = _Basis("independent", "model arbaoui, 2002 USD as EUR")
_CHOSEN_DESIGN = _Basis("inferred", "a design chosen to match")


def _row(quantity: str, theirs: float, ours: Any, tolerance: float, basis: _Basis) -> PublishedValue:
    """Return a comparison. `tolerance` is relative."""
    ours = float(np.squeeze(ours))
    difference = ours / theirs - 1
    return {
        "quantity": quantity,
        "published": float(theirs),
        "ours": ours,
        "difference_%": round(100 * difference, 3) + 0.0,  # never -0.0
        "tolerance_%": round(100 * tolerance, 3),
        "verdict": within(difference, difference, -tolerance, tolerance),
        "evidence": basis.evidence,
        "basis": basis.words,
    }


def _count(rows: list[PublishedValue]) -> str:
    """Return how many rows agree, with the independent checks apart from the others."""
    checks, others = (
        [row["verdict"] == AGREES for row in rows if (row["evidence"] == "independent") == independent]
        for independent in (True, False)
    )
    return (
        f"agreement in {sum(checks)} of {len(checks)} independent checks, and in {sum(others)} of "
        f"{len(others)} values that our inputs were fitted to or inferred from."
    )


def _turbine(
    diameter: float, kilowatts: float, wind: float, height: float, rpm: float, blades: int, control: str
) -> Design:
    return Design(diameter, kilowatts * 1e3, wind, height, rpm * RPM, blades, control)


def _site_specific(study: Study[DesignSummary]) -> Iterator[PublishedValue]:
    site, calibration = load("paper-design").site(), Cost(model="calibration")
    turbines = {name: _turbine(*row[0]) for name, row in published.DESIGNS.items()}
    energy = {
        name: performance(turbine, site, EnergyModel())["aep_gwh"] for name, turbine in turbines.items()
    }
    for name, (_, aep, _) in published.DESIGNS.items():
        yield _row(
            f"AEP [GWh], {name}", aep, energy[name], 0.015, _Basis("inferred", "inputs chosen to match")
        )
    for model, basis in (
        (Cost(model="arbaoui"), _SUBSTITUTE_COSTS),
        (calibration, _Basis("fitted", "calibration to these values")),
    ):
        for name, (_, _, cost) in published.DESIGNS.items():
            yield _row(f"Cost [millions], {name}", cost, model.total(turbines[name]) / 1e6, 0.05, basis)
    for scenario, gain in zip(study.summary["scenarios"], published.GAINS, strict=True):
        quantity = f"Gain in quality index [%], scenario {scenario['design']}"
        basis = _Basis("independent", "model arbaoui, the paper's grid")
        yield _row(quantity, gain, 100 * (scenario["relevance"] - 1), 0.1, basis)


def _weak_grid(study: Study[GridSummary]) -> Iterator[PublishedValue]:
    stall = _turbine(37, 500, 9, 35, 30, 3, "stall")
    for mean, (model, measured) in published.NTK_500.items():
        ours = 1e3 * performance(stall, Site(mean_speed=mean), EnergyModel())["aep_gwh"]
        yield _row(
            f"AEP [MWh] at {mean} m/s, model", model, ours, 0.08 if mean == 4 else 0.05, _CHOSEN_DESIGN
        )
        yield _row(f"AEP [MWh] at {mean} m/s, measured", measured, ours, 0.05, _CHOSEN_DESIGN)
    summary, basis = study.summary, _Basis("inferred", "a generator chosen to come near")
    variable, constant = (
        each["largest_rating_kw"] for each in (summary["variable_speed"], summary["constant_speed"])
    )
    yield _row("Largest rating [kW], variable speed", published.VARIABLE_SPEED_KW, variable, 0.03, _NO_CHOICE)
    yield _row("Largest rating [kW], constant speed", published.CONSTANT_SPEED_KW, constant, 0.03, basis)
    yield _row("Crossover X/R", published.CROSSOVER, summary["crossover_x_over_r"], 0.03, basis)
    site = load("paper-design").site()
    for control, (aep, cost) in published.ON_THE_GRID.items():
        turbine = _turbine(50, published.VARIABLE_SPEED_KW, 10, 45, 25, 2, control)
        energy = performance(turbine, site, EnergyModel())["aep_gwh"]
        yield _row(f"AEP [GWh], {control}", aep, energy, 0.02, _CHOSEN_DESIGN)
        millions = Cost(model="arbaoui").total(turbine) / 1e6
        yield _row(f"Cost [millions], {control}", cost, millions, 0.05, _SUBSTITUTE_COSTS)


def _fixed_pitch(study: Study[BladeSummary]) -> Iterator[PublishedValue]:
    rotors = {rotor["design_wind_speed"]: rotor for rotor in study.summary["rotors"]}
    scaled = _Basis("inferred", "published Cp, matched inputs")
    energy: dict[tuple[float, str, float], float] = {}
    for speed, (ratio, cp, watts) in published.ROTORS.items():
        rotor, polar = rotors[speed], _Basis("independent", "another polar of the airfoil")
        yield _row(
            f"Tip-speed ratio, {speed} m/s", ratio, rotor["tip_speed_ratio"], 0.001 / ratio, _NO_CHOICE
        )
        yield _row(f"Cp, {speed} m/s", cp, rotor["cp"], 0.05, polar)
        one = blade("paper-blade", {"blade.design_wind_speed": speed, "blade.peak_cp": cp})
        curves = one.tables["curves"]
        tracking = curves["wind_speed"].argmin()  # where the rotor is at its design tip-speed ratio
        ours = 1e3 * curves["rotor_power_kw"][tracking] * (speed / curves["wind_speed"][tracking]) ** 3
        yield _row(f"Rotor power [W], {speed} m/s", watts, ours, 1 / watts, scaled)
        energy |= {(speed, row["strategy"], row["mean_speed"]): row["aep_kwh"] for row in one.summary["aep"]}
    for (speed, strategy), (tolerance, values) in published.SMALL_AEP.items():
        for mean, theirs in zip(published.MEAN_SPEEDS, values, strict=True):
            quantity = f"AEP [kWh], {speed} m/s, {strategy}, mean {mean} m/s"
            yield _row(quantity, theirs, energy[speed, strategy, mean], tolerance, scaled)
    for mean, theirs in published.AEP_CHANGES.items():
        ours = 100 * (energy[8, "constant-speed", mean] / energy[9, "constant-speed", mean] - 1)
        yield _row(f"AEP of 8 against 9 m/s [%], mean {mean} m/s", theirs, ours, 0.1, scaled)
    plain = blade("paper-blade", {"blade.tip_correction": False}).summary["rotors"]
    for rotor, changes in zip(plain, published.SHAPE_CHANGES, strict=False):
        for name, theirs, points in zip(_SHAPE, changes, (0.5, 0.2), strict=True):
            quantity = f"Change in {' '.join(name.split('_')[:2])} [%], {rotor['design_wind_speed']:g} m/s"
            ours, basis = 100 * (rotor[name] / plain[-1][name] - 1), "matched root radius and chord"
            yield _row(quantity, theirs, ours, points / -theirs, _Basis("inferred", basis))


def _under_budget(study: Study[BudgetSummary]) -> Iterator[PublishedValue]:
    models = {
        _Basis("inferred", "the paper's own sums, with the terms that match"): "paper-sums",
        _Basis("independent", "the printed constraint"): "paper-printed",
    }
    rounded = {"budget.air_density": 0.471 * 8 / np.pi}  # the paper writes 0.471 for 1.2 π/8
    studies = {
        basis: budget("paper-budget", {"budget.cost.model": model} | rounded)
        for basis, model in models.items()
    }
    for basis, one in (studies | {_Basis("independent", "misprints corrected"): study}).items():
        for quantity, (name, theirs) in published.BUDGET.items():
            yield _row(quantity, theirs, one.summary["best"][name], 0.02 / theirs, basis)


def reproduce() -> Study[PapersSummary]:
    """Return the four papers' published values beside ours, with verdicts and plots."""
    sizing, network = design("paper-design"), grid("paper-grid")
    rotor, purchase = blade("paper-blade"), budget("paper-budget")
    studies: dict[str, Study] = {"design": sizing, "grid": network, "blade": rotor, "budget": purchase}
    compared = {
        "design": list(_site_specific(sizing)),
        "grid": list(_weak_grid(network)),
        "blade": list(_fixed_pitch(rotor)),
        "budget": list(_under_budget(purchase)),
    }
    rows: list[PublishedValue] = [
        {"paper": name, **row} for name, values in compared.items() for row in values
    ]
    notes = [f"{PAPERS[name]}: {_count(values)}" for name, values in compared.items()]
    notes.append("Only the independent checks test our models. The tolerances are our own.")
    sized = sizing.summary
    assert sized["standard"] is not None
    change = sized["scenarios"][4]["cost"] / sized["standard"]["cost"] - 1
    theirs = published.DESIGNS["scenario 5"][2] / published.DESIGNS["standard"][2] - 1
    notes.append(
        f"Variable speed changes the cost by {change:+.0%} with {sized['cost_model']['label']}, and by "
        f"{theirs:+.0%} in the paper: its preference is {'reversed' if change * theirs < 0 else 'confirmed'}."
    )

    summary = PapersSummary(
        verdict=f"Over the four papers, there is {_count(rows)}", comparisons=rows, notes=notes
    )
    return Study(summary, {"comparisons": table_of(rows)}, "papers", studies)
