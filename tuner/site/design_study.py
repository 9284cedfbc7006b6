"""`site design`: the turbines that suit a site (Arbaoui and Asbik, 2010)."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any, cast

import numpy as np

from tuner.case.intensity import OF_THE_SITE, intensity_curve
from tuner.climate.site import nearest_to
from tuner.display.study import Study
from tuner.display.text.site import FLAGS
from tuner.results.site_summaries import DesignSummary, SearchFacts, SizedDesign, WindAtHub
from tuner.site.blocks import Standard
from tuner.site.case import CaseLike, Loaded, load
from tuner.site.energy import Design
from tuner.site.search import Found, pieces_of, search
from tuner.site.sizing import Sizing, within
from tuner.table import Row, Table, rows_of, table_of, taken
from windtuner_sim.common.errors import InfeasibleError, InputError, SimulationError, quietly
from windtuner_sim.common.output import one_command
from windtuner_sim.common.schema import Overrides

_SEARCHING = "1 rotor", "2 drivetrain", "6 everything"  # the other scenarios switch one thing


def pareto_front(cost: Any, energy: Any) -> Any:
    """Return the indices, by rising cost, of the designs that no other beats in both cost and energy."""
    order = np.lexsort((-energy, cost))
    best_before = np.concatenate([[-np.inf], np.maximum.accumulate(energy[order])[:-1]])
    return order[energy[order] > best_before]


def _scenarios(sizing: Sizing, standard: Standard, whole: Found) -> tuple[dict[str, Table], list[str]]:
    """Return the best design of each redesign, which frees some variables and keeps the standard's others."""
    ranges = pieces_of(sizing.problem)
    fixed = {name: [(float(getattr(standard, name)),) * 2] for name in ranges}
    blades = 2.0 if standard.blades == 3 else 3.0
    control: str = standard.control
    changes: dict[str, tuple[Any, str]] = {
        "1 rotor": ({name: ranges[name] for name in ("diameter", "design_wind_speed")}, control),
        "2 drivetrain": ({name: ranges[name] for name in ("rating", "rotor_speed")}, control),
        "3 blade count": ({"blades": [(blades, blades)]}, control),
        "4 rotor control": ({}, "pitch" if control == "stall" else "stall"),
        "5 speed control": ({}, "pitch" if control == "variable-speed" else "variable-speed"),
    }
    best, notes = {}, []
    for name, (freed, kind) in changes.items():
        try:
            best[name] = taken(search(sizing, fixed | freed, [kind], with_boxes=False).designs, [0])
        except (InfeasibleError, SimulationError) as error:
            notes.append(f"Scenario {name}: {error}")
    return best | {"6 everything": taken(whole.designs, [0])}, notes


def _breakdown(sizing: Sizing, one: Table) -> dict[str, float]:
    costs = sizing.problem.cost.components(Design._make(one[name][0] for name in Design._fields))
    return {name: float(cost) for name, cost in costs.items()}


def _designs(table: Table) -> list[SizedDesign]:
    """Return the rows of a `Sizing.table`, whose column names a type checker cannot follow."""
    return cast(list[SizedDesign], rows_of(table))


def _scenario_notes(compared: list[SizedDesign]) -> list[str]:
    """Return why a redesign may lose to the standard, which comes first, or beat the best of all, last."""
    standard, *scenarios, best = compared
    notes = [
        f"Scenario {row['design']} loses to the standard, whose own values are not among the feasible "
        "designs that it searches."
        for row in (*scenarios, best)
        if row["design"] in _SEARCHING and row["quality_index"] < standard["quality_index"] * (1 - 1e-9)
    ]
    if better := [
        row["design"] for row in scenarios if row["quality_index"] > best["quality_index"] * (1 + 1e-9)
    ]:
        notes.append(
            f"Scenario {best['design']} keeps to the values of the design block. The others need not, and "
            f"these beat it: {', '.join(better)}."
        )
    return notes


def _notes(
    sizing: Sizing, facts: SearchFacts, designs: Table, compared: Sequence[Row], varied: set[str]
) -> list[str]:
    if facts["method"] == "grid":
        notes = [f"{facts['feasible']:,} of {facts['points']:,} designs are feasible."]
    else:
        low, high = facts["best_index"]
        notes = [
            f"The best quality index is proved to lie between {np.floor(low * 1e4) / 1e4} and "
            f"{np.ceil(high * 1e4) / 1e4}."
            + ("" if facts["converged"] else " Raise design.max_boxes to reach design.tolerance."),
            f"{facts['boxes']:,} boxes enclose every solution: {facts['proved_share']:.1%} of the domain is "
            f"proved feasible and {facts['undecided_share']:.1%} is undecided. The front comes from a "
            "sample of designs.",
        ]
    notes.append("The quality index is GWh a year per million of cost.")
    kinds = {(row["blades"], row["control"]) for row in compared} | {
        (blades, control) for blades in sizing.problem.blades for control in sizing.problem.control
    }
    if sizing.problem.cost.model != "calibration" and kinds != {(3, "variable-speed")}:
        notes.append(
            "Fingersh prices three blades and variable speed. We assume that constant speed saves the "
            "converter, that stall saves the pitch system too, and that its cost follows the blade count."
        )
    for flag, (letter, meaning) in FLAGS.items():
        if designs[flag].any():
            best = ", the best among them" if designs[flag][0] else ""
            notes.append(f"Flag {letter}: {meaning} ({designs[flag].sum():,} designs{best}).")
        elif any(row[flag] for row in compared):
            notes.append(f"Flag {letter}: {meaning}.")
    if any(designs[flag][0] for flag in FLAGS):
        notes.append("Set design.exclude_flagged to true to leave flagged designs out.")
    if sizing.problem.cost.model == "calibration" and varied & {"hub_height", "rotor_speed"}:
        notes.append(
            "Do not choose hub height or rotor speed from this: the calibration puts no cost on either."
        )
    if sizing.grid and set(sizing.problem.control) != {"variable-speed"}:
        notes += sizing.grid.cautions()
    return notes


def _at_hub(loaded: Loaded, height: float) -> WindAtHub:
    """Return all that is known of the wind at this height [m]."""
    site, record, curve = loaded.block("site"), loaded.measured, None
    with quietly(), suppress(InputError):  # the study itself needs no turbulence
        curve = intensity_curve(OF_THE_SITE, (), site, record, height)
    return {
        "site": (nearest_to(record, height) if record else site).model_dump(exclude_none=True),
        "intensity": [[*pair] for pair in zip(curve.speeds, curve.intensities, strict=True)]
        if curve
        else None,
        "air_density": round(record.air.density_at(height), 4) if record and record.air else None,
    }


def _verdict(best: SizedDesign, currency: str) -> str:
    text = (
        f"The best design has a rotor of {best['diameter_m']:.4g} m with {best['blades']} blades, a "
        f"rating of {best['rating_kw']:.5g} kW, a hub height of {best['hub_height_m']:.4g} m and "
        f"{best['control']} control. It yields {best['aep_gwh']:.3g} GWh a year and costs "
        f"{best['cost']:,.0f} in {currency}."
    )
    if "relevance" in best:
        text += f" Its energy per cost is {best['relevance']:.2f} times the standard turbine's."
    return text


@one_command()
def design(case: CaseLike, overrides: Overrides = None) -> Study[DesignSummary]:
    """Return the feasible designs, the best, the energy-cost front and the redesign scenarios.

    Raises InfeasibleError, naming the limits, if no design meets them.
    """
    loaded = load(case, overrides)
    problem = loaded.block("design")
    pieces = pieces_of(problem)
    varied = {name for name, ranges in pieces.items() if ranges[0][0] < ranges[-1][1]}
    sizing = Sizing(problem, loaded.site("design", height_matters="hub_height" in varied), loaded.case.grid)
    found = search(sizing, pieces, problem.control)
    named, index = {"best": taken(found.designs, [0])}, None
    remarks: list[str] = []
    if standard := problem.standard:
        own = sizing.evaluate(
            np.array([[getattr(standard, name) for name in pieces]], float), standard.control
        )
        broken = [name for name, bounds in sizing.limits.items() if not within(own, {name: bounds})[0]]
        if own["rating_ratio"][0] <= 1 or own["efficiency"][0] <= 0:
            raise loaded.error(
                "design.standard: the model needs a rating above the power at the design wind speed, and a "
                "positive Cp. Lower design_wind_speed, or check the units."
            )
        scenarios, remarks = _scenarios(sizing, standard, found)
        named, index = {"standard": own} | scenarios, own["quality_index"][0]
        remarks += [
            f"The standard turbine itself breaks a limit: {sizing.describe_limit(name)}." for name in broken
        ]

    def table(designs: Table) -> Table:
        return sizing.table(designs) | ({"relevance": designs["quality_index"] / index} if index else {})

    designs = table(found.designs)
    front = taken(designs, pareto_front(designs["cost"], designs["aep_gwh"]))
    compared = [_designs({"design": np.array([name])} | table(one))[0] for name, one in named.items()]
    if standard and found.facts["method"] == "grid":  # the best of continuous ranges is only bracketed
        remarks += _scenario_notes(compared)
    costs = {name: _breakdown(sizing, one) for name, one in named.items()}
    model = problem.cost.describe()
    best = _designs(taken(designs, [0]))[0]
    summary: DesignSummary = {
        "verdict": _verdict(best, model["currency"]),
        **found.facts,
        "cost_model": model,
        "site": sizing.site.model_dump(exclude_none=True),
        "at_hub": _at_hub(loaded, best["hub_height_m"]),
        "flagged": {flag: int(designs[flag].sum()) for flag in FLAGS},
        "best": best,
        "standard": compared[0] if standard else None,
        "scenarios": compared[1:],
        "cost_breakdown": costs,
        "pareto": _designs(front),
        "notes": [
            f"Costs: {model['label']}.",
            *_notes(sizing, found.facts, designs, compared, varied),
            *remarks,
        ],
    }
    tables = {"designs": designs, "pareto": front, "scenarios": table_of(compared), "boxes": found.boxes}
    tables["costs"] = table_of([{"design": name} | components for name, components in costs.items()])
    return Study(summary, tables, "design")
