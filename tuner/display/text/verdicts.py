"""What a study comes to, in a few sentences."""

import math
from collections import Counter

from tuner.display.text.quantities import (
    NO_SAMPLING_ERROR,
    bound_reached,
    change,
    change_interval,
    counted,
    limit_label,
    limit_status,
    listed,
    metric_label,
    reached_and_allowed,
    reserve,
    setting_words,
    shown_interval,
)
from tuner.display.text.robustness import instabilities, margins_sentence, with_limit_cycles
from tuner.evaluation.intervals import CONFIDENCE
from tuner.evaluation.robustness import Robustness
from tuner.evaluation.scores import badness
from tuner.evaluation.summary import Assessment, Comparison, LimitCheck
from tuner.results.summaries import Claim, FirstFileFindings, FrontDesign, TuningFindings
from tuner.results.verdicts import AGREES, DIFFERS, NOISE, NOT_ASSESSED, UNSTABLE

_NO_LIMITS = "The case sets no limits."
_LEAST_LOSS = 5e-5  # of the energy, which rounds to 0.01 %
_LEAST_SHOWN = 5e-4  # of another metric, which rounds to 0.1 %


def _exceeded(limits: dict[str, LimitCheck]) -> str:
    return listed(
        [
            f"{limit_label(name)} is {' against a limit of '.join(reached_and_allowed(name, limit))}"
            for name, limit in limits.items()
            if limit_status(limit) == "exceeded"
        ]
    )


def _equals_reference(summary: Assessment) -> bool:
    pairs = summary["figures"].values()
    return all(math.isclose(pair["value"], pair["reference"], rel_tol=1e-12) for pair in pairs)


def _is_loss(summary: Assessment) -> bool:
    """Return whether the objective's whole interval is worse than the reference."""
    found = summary.get("objective")
    return bool(found and all(badness(found["name"], end) > 1 for end in found["interval"] or [1.0]))


def given_up(summary: Assessment) -> str:
    """Return what a tuning gives up: energy first, and then every metric that is worse."""
    energy = summary["aep_ratio"] or 1.0
    loss = f"It gives up {100 * (1 - energy):.2f} % of the energy."
    text = loss if energy < 1 - _LEAST_LOSS else f"It keeps the energy ({change(energy)})."
    worse: dict[bool, list[tuple[float, str]]] = {True: [], False: []}
    for name, pair in summary["figures"].items():
        if pair["reference"] > 0 and name not in ("aep", "overspeed"):  # the peak rotor speed stands for that
            relative = pair["value"] / pair["reference"]
            is_clear = all(badness(name, end) > 1 for end in pair["interval"] or ())
            if badness(name, relative) > 1 + _LEAST_SHOWN:
                worse[is_clear].append(
                    (abs(relative - 1), f"{metric_label(name)} {100 * (relative - 1):+.1f} %")
                )
    for is_clear, lead in ((True, "Worse than the reference"), (False, "Worse within sampling error")):
        if worse[is_clear]:
            text += f" {lead}: {listed([words for _, words in sorted(worse[is_clear], reverse=True)])}."
    return text


def _proof(limits: dict[str, LimitCheck]) -> str:
    """Return how firmly limits hold of which none is broken."""
    if not (open_ones := {name: limit for name, limit in limits.items() if not limit["proven"]}):
        return "Every limit is proven." if limits else _NO_LIMITS
    reaches = [
        f"{limit_label(name)} ({limit_status(limit).removesuffix(', not proven')}, but its reserve may be "
        f"as low as {reserve((limit['interval'] or [limit['usage']])[-1])})"
        for name, limit in open_ones.items()
    ]
    return f"Not every limit is proven: {listed(reaches)}."


def _finding(fresh: Comparison, confidence: float = CONFIDENCE) -> str:
    """Return the change of the objective with its interval, and beside it those of the costs.

    An interval with more `confidence` than it states shares its risk with other attempts.
    """
    attempts = round((1 - CONFIDENCE) / (1 - confidence))
    allowance = f", allowing for up to {attempts} attempts" if attempts > 1 else ""
    objective, lcoe = fresh["objective"], fresh["lcoe"]
    assert objective and lcoe and fresh["cost"]
    costs = {"cost": fresh["cost"], "lcoe": lcoe["cost"]}
    interval = shown_interval(objective["name"], objective["interval"])
    band = f" (95 % interval {change_interval(interval)}{allowance})" if interval else ""
    clauses = [
        f"the {metric_label(objective['name'])} changes by {change(objective['ratio'])}{band}",
        *(f"the {metric_label(n)} by {change(cost)}" for n, cost in costs.items() if n != objective["name"]),
    ]
    return listed(clauses)


def evaluation_verdict(summary: Comparison, robustness: Robustness | None) -> str:
    """Return the outcome of an evaluation in a few sentences."""
    if (cost := summary["cost"]) is None:
        return f"The tuning fails: {summary['failure']}."
    limits = "It meets every limit." if summary["limits"] else _NO_LIMITS
    if summary["interval"] and not summary["proven"]:
        limits = _proof(summary["limits"])
    if not summary["feasible"]:
        limits = f"It is not feasible: {_exceeded(summary['limits'])}."
    limits += f" {margins_sentence(robustness)}" if robustness else ""
    if _equals_reference(summary):
        return f"The tuning is the reference, or behaves exactly like it, so it costs 1. {limits}"
    noise = "" if summary["interval"] else f" {NO_SAMPLING_ERROR}"
    lcoe = f"The cost of energy changes by {change(summary['lcoe']['cost'])}." if summary["lcoe"] else ""
    band = f" (95 % interval {change_interval(summary['interval'])})" if summary["interval"] else ""
    finding = f"The tuning costs {cost:.4f}, {change(cost)} against the reference{band}. {lcoe}"
    return f"{finding} {given_up(summary)} {limits}{noise}"


def _no_design(summary: TuningFindings) -> str:
    """Return which limits conflict, and how near the best design came."""
    labels = [limit_label(name) for name in summary["conflict"]]
    text = f"No design meets the limits, of the {summary['evaluations']} that were tried."
    if len(labels) > 1:
        text += f" The limits on {listed(labels)} conflict."
    elif labels:
        text += f" None met the limit on {labels[0]}."
    variables = summary["variables"]
    design = ", ".join(setting_words(name, each["value"], each["unit"]) for name, each in variables.items())
    text += f" The nearest design is {design}, where on the optimiser's own runs"
    text += f" {summary['failure'] or _exceeded(summary['limits'])}."
    if summary["robustness"] and not summary["robustness"]["stable"]:
        text += f" It is unstable {instabilities(summary['robustness'])}."
    held = [name for name, each in variables.items() if bound_reached(each)]
    advice = f"widen the bounds that hold {listed(held)}, " if held else ""
    return f"{text} Loosen a limit, {advice}or tune more settings."


def _stability(summary: TuningFindings) -> str:
    """Return the tuning's margins, and any limit cycle."""
    found = summary["robustness"]
    text = (
        margins_sentence(found) if found else "Its margins are not known, since a library hides its states."
    )
    return with_limit_cycles(text, summary["limit_cycles"])


def _unstable_reference(summary: TuningFindings) -> str:
    """Return what to know of a reference that is unstable, or nothing."""
    before, in_deck, sentences = summary["reference_robustness"], summary["as_in_deck"], []
    if before and not before["stable"]:
        sentences.append(f"The reference is unstable {instabilities(before)}.")
    if in_deck and in_deck["cost"]:
        lead = "Against the reference as its deck runs it, with no actuator in either,"
        sentences.append(f"{lead} {_finding(in_deck)}. There {given_up(in_deck).replace('It', 'it', 1)}")
    return " ".join(sentences)


def _cause_of_loss(summary: TuningFindings) -> str:
    own = summary["objective"]
    if own and badness(own["name"], own["ratio"]) < 1:
        return "Its gain on the optimiser's own seeds was luck: raise wind.seeds."
    return (
        "The search found nothing better that meets the limits. See whether the reference meets them, and "
        "whether the variables and their bounds let the controller behave like it."
    )


def _on_fresh_seeds(summary: TuningFindings) -> str:
    fresh = summary["validation"]
    finding, stability = f"On fresh seeds {_finding(fresh, fresh['confidence'])}.", _stability(summary)
    if not fresh["feasible"]:
        return f"The tuning does not hold. {finding} But {_exceeded(fresh['limits'])}. {stability}"
    if not fresh["stable"]:
        advice = "No stable design was found within the bounds of optimiser.variables."
        return f"The tuning does not hold, since it is not stable. {stability} {advice} {finding}"
    if _equals_reference(fresh):
        same = "The best design found is the reference, or behaves exactly like it."
        return f"No gain is proven. {same} {_proof(fresh['limits'])} {stability}"
    if _is_loss(fresh):
        loss = "No gain is proven: the tuning is worse than the reference."
        return f"{loss} {finding} {_cause_of_loss(summary)} {given_up(fresh)} {stability}"
    if not fresh["holds"]:
        doubt = "That interval does not rule out a loss."
        return f"No gain is proven. {finding} {doubt} {given_up(fresh)} {_proof(fresh['limits'])} {stability}"
    return f"The tuning holds. {finding} {given_up(fresh)} {_proof(fresh['limits'])} {stability}"


def tuning_verdict(summary: TuningFindings) -> str:
    """Return the outcome of a tuning in a few sentences."""
    if not summary["feasible"]:
        return _no_design(summary)
    fresh = summary["validation"]
    if fresh["cost"] is None:
        return f"The tuning does not hold: on fresh seeds, {fresh['failure']}."
    # The second comparison has its own paragraph, so that its figures are not taken for the first's.
    return f"{_on_fresh_seeds(summary)}\n{_unstable_reference(summary)}".rstrip()


def first_file_verdict(summary: FirstFileFindings, version: object, from_toolbox: bool) -> str:
    """Return whether a new DISCON.IN has its margins, and what to do next."""
    found, name = summary["robustness"], f"The new file for ROSCO {version}"
    stability = with_limit_cycles(margins_sentence(found) if found else "", summary["limit_cycles"])
    if summary["feasible"]:
        untried = "It has not been run in turbulence: `windtuner tune` does that, and lowers its cost."
        return f"{name} meets every limit on its loops. {stability} {untried}"
    is_unstable = found and found["instabilities"]  # and so has no margins to name
    broken = "" if is_unstable else _exceeded(summary["limits"])
    text = f"{name} cannot be deployed as it is{': ' * bool(broken)}{broken}. {stability}"
    if from_toolbox:
        return f"{text} It is what the toolbox's file asks for. `windtuner tune` gives it margins."
    return f"{text} No nearby design does better. Loosen a limit, or let `windtuner tune` move more settings."


def search_note(summary: TuningFindings, iterations: list[int]) -> str:
    """Return what a search found in the wind that it was fitted to. `iterations` are each attempt's."""
    wind = f"{counted(summary['seeds'], 'seed')} per wind speed"
    if summary["wind_files"]:
        wind = counted(summary["wind_files"], "wind file")
    found = change(summary["cost"]) if summary["cost"] else "no stable design"
    if (objective := summary.get("objective")) and objective["name"] != "cost":
        found = f"{metric_label(objective['name'])} {change(objective['ratio'])}"
    note = f"On the optimiser's own {wind}: {found}, after {counted(sum(iterations), 'iteration')}"
    if len(iterations) > 1:
        note += f" ({' + '.join(map(str, iterations))}, in {len(iterations)} attempts)"
    if len(summary["starts"]) > 1:
        note += f" from the best of {len(summary['starts'])} starts"
    return f"{note}. The whole search took {counted(summary['evaluations'], 'evaluation')}."


def reproduction_verdict(found: list[Claim], overrides: list[str]) -> str:
    """Return how many of a paper's claims hold. `overrides` are the keys in which its case was changed."""
    counts = Counter(claim["verdict"] for claim in found)
    text = (
        f"Of the paper's {len(found)} claims, {counts[AGREES]} agree with our runs, "
        f"{counts[DIFFERS]} differ and {counts[NOISE]} are within noise."
    )
    if counts[UNSTABLE]:
        text += f" For {counts[UNSTABLE]} the runs diverged."
    if counts[NOT_ASSESSED]:
        text += f" This case cannot assess {counts[NOT_ASSESSED]}."
    return text + (f" The paper's case was changed in {', '.join(overrides)}." if overrides else "")


def front_verdict(designs: list[FrontDesign], names: tuple[str, str]) -> str:
    """Describe the front by its ends: on fresh seeds, unless a run there diverged."""
    first, last, wind = designs[0]["fresh"], designs[-1]["fresh"], "on fresh seeds"
    if first is None or last is None:
        first, last, wind = designs[0]["own"], designs[-1]["own"], "in the optimiser's own wind"
    if len(designs) == 1:
        found = " and ".join(f"{metric_label(name)} {change(first[name])}" for name in names)
        text = f"No trade-off was found: one design is best in both, with {found}"
    else:
        spans = (
            f"{metric_label(name)} goes from {change(first[name])} to {change(last[name])}" for name in names
        )
        text = f"The front has {len(designs)} designs. Along it, {' as '.join(spans)}"
    diverged = sum(design["fresh"] is None for design in designs)
    caution = f" On fresh seeds, runs of {counted(diverged, 'design')} diverge." if diverged else ""
    return f"{text}, {wind}.{caution}"
