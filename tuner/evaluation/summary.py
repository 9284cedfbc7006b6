"""One design against the reference, as a summary holds it."""

from typing import NotRequired, TypedDict

import numpy as np

from tuner.evaluation.conditions import Role
from tuner.evaluation.cost import ROUND_OFF, Lifetime, Limit, peak_conditions
from tuner.evaluation.criteria import SEEDLESS_LIMITS, Criteria, limited_metric
from tuner.evaluation.intervals import CONFIDENCE, Interval, intervals
from tuner.evaluation.lifetime_metrics import DEVIATIONS, more_is_better
from tuner.evaluation.run_matrix import Pair, RunMatrix
from tuner.evaluation.scores import Scores, ratio_column, score_pair, statistics
from tuner.evaluation.seedless import value_of
from tuner.evaluation.tower_metrics import SECTION_COLUMNS


class CostEstimate(TypedDict):
    """A cost over the reference's: the total, or one component of it."""

    cost: float
    interval: Interval | None  # None if a wind speed has a single seed


class ObjectiveEstimate(TypedDict):
    """What the case seeks to improve, over the reference's."""

    name: str
    ratio: float
    interval: Interval | None


class Driver(TypedDict):
    """Where a lifetime extreme comes from."""

    load_case: str  # its name, or "floor"
    dlc: str | None  # its IEC number
    wind_speed: float | None  # [m/s]
    section: NotRequired[str]  # where in the tower, in words


class LoadCasePair(TypedDict):
    """An extreme in one load case, with its safety factor if it is a load."""

    dlc: str | None
    value: float
    reference: float


class SectionPair(TypedDict):
    """One of the tower's metrics at one section."""

    value: float
    reference: float


class MetricPair(TypedDict):
    """A lifetime metric of a controller, and of the reference."""

    value: float
    reference: float
    unit: str
    interval: Interval | None  # of the value over the reference
    driver: NotRequired[Driver]  # only for an extreme
    reference_driver: NotRequired[Driver]
    load_cases: NotRequired[dict[str, LoadCasePair]]  # by name
    sections: NotRequired[dict[str, SectionPair]]  # only for the tower, by a driver's words for each


class LimitCheck(TypedDict):
    """A limit, and how near a controller comes to it."""

    value: float  # what the controller reaches
    limit: float  # what is allowed
    unit: str  # of those two
    usage: float  # at most 1 where the limit is met
    interval: Interval | None  # of the usage
    met: bool
    proven: bool  # the usage's whole interval lies at or below 1
    broken: NotRequired[bool]  # only in a validation: the usage's whole interval lies above 1


class Assessment(TypedDict):
    """A controller against the reference. After a `failure` its numbers are None and its dicts are empty."""

    cost: float | None  # the reference costs 1
    lcoe: CostEstimate | None  # the cost of energy
    objective: ObjectiveEstimate | None
    feasible: bool  # no run diverged, and every limit is met
    proven: bool  # and every limit is proven
    failure: str | None  # how the runs diverged, if any did
    aep_gwh: float | None  # None also if the wind speeds cover too little of the year
    aep_ratio: float | None  # over the reference's, at the case's wind speeds
    max_rotor_speed: float | None  # [rad/s]
    max_tip_deflection: float | None  # [m]
    components: dict[str, CostEstimate]
    figures: dict[str, MetricPair]  # the lifetime metrics
    limits: dict[str, LimitCheck]


class Comparison(Assessment):
    """An assessment, with the sampling error of its cost."""

    interval: Interval | None  # None after a failure, or if a wind speed has a single seed


def total_estimate(comparison: Comparison) -> CostEstimate:
    """Return the total cost of a comparison without a failure, in the form of its components."""
    assert comparison["cost"] is not None
    return {"cost": comparison["cost"], "interval": comparison["interval"]}


def component_estimates(scores: Scores, bands: dict[str, Interval]) -> dict[str, CostEstimate]:
    """Return one design's cost of each component. `bands` are its `intervals`."""
    return {
        name: {"cost": float(cost), "interval": bands.get(f"{name}_cost")}
        for name, cost in scores.components.items()
    }


def objective_estimate(name: str, scores: Scores, bands: dict[str, Interval]) -> ObjectiveEstimate:
    """Return one design's objective over the reference's. `bands` are its `intervals`."""
    column = ratio_column(name)
    return {"name": name, "ratio": float(statistics(scores)[column]), "interval": bands.get(column)}


def _sources(matrix: RunMatrix, life: Lifetime, name: str) -> list[Driver]:
    """Return where each of an extreme's `peaks` comes from."""
    sources = [
        Driver(load_case=each.load_case, dlc=each.dlc, wind_speed=each.speed)
        for each in peak_conditions(matrix, name)
    ]
    if name == "tower_damage":
        first = matrix.of(Role.FATIGUE)[0]
        sources = [Driver(load_case=first.load_case, dlc=first.dlc, wind_speed=None)]
    if name in SECTION_COLUMNS:
        return [
            {**source, "section": words} for words in SECTION_COLUMNS[name].values() for source in sources
        ]
    return [*sources, Driver(load_case="floor", dlc=None, wind_speed=None)][: len(life.peaks[name])]


def _metric_pair(
    matrix: RunMatrix, scores: Scores, name: str, unit: str, interval: Interval | None
) -> MetricPair:
    pair: MetricPair = {
        "value": float(scores.life.metrics[name]),
        "reference": float(scores.reference.metrics[name]),
        "unit": unit,
        "interval": interval,
    }
    if name in scores.life.peaks:
        sources = _sources(matrix, scores.life, name)
        worst = np.argmin if more_is_better(name) else np.argmax
        ours, theirs = scores.life.peaks[name], scores.reference.peaks[name]
        pair["driver"], pair["reference_driver"] = sources[worst(ours)], sources[worst(theirs)]
        pair["load_cases"] = {}
        for load_case, dlc in {source["load_case"]: source["dlc"] for source in sources}.items():
            own = np.array([source["load_case"] == load_case for source in sources])
            value, reference = (float(peaks[own][worst(peaks[own])]) for peaks in (ours, theirs))
            pair["load_cases"][load_case] = {"dlc": dlc, "value": value, "reference": reference}
        if sections := SECTION_COLUMNS.get(name):
            highest = (peaks.reshape(len(sections), -1).max(axis=1).tolist() for peaks in (ours, theirs))
            pair["sections"] = {
                words: {"value": value, "reference": reference}
                for words, value, reference in zip(sections.values(), *highest, strict=True)
            }
    return pair


def _limit_checks(criteria: Criteria, scores: Scores, bands: dict[str, Interval]) -> dict[str, LimitCheck]:
    checks: dict[str, LimitCheck] = {}
    for name, limit in scores.limits.items():
        interval = bands.get(f"{name}_usage")
        checks[name] = {
            "value": float(scores.life.metrics[limited_metric(name)]),
            "limit": float(limit.bound),
            "unit": criteria.unit(limited_metric(name)),
            "usage": float(limit.usage.max()),
            "interval": interval,
            "met": limit.is_met,
            "proven": limit.is_met and interval is not None and interval[1] <= 1 + ROUND_OFF,
        }
    return checks


def seedless_checks(limits: dict[str, Limit]) -> dict[str, LimitCheck]:
    """Return the checks of limits that have no sampling error, so that one which is met is proven."""
    return {
        name: {
            "value": value_of(name, limit),
            "limit": float(limit.bound),
            "unit": SEEDLESS_LIMITS[name].unit,
            "usage": float(limit.usage.max()),
            "interval": None,
            "met": limit.is_met,
            "proven": limit.is_met,
        }
        for name, limit in limits.items()
    }


def assess(
    criteria: Criteria, pair: Pair, seedless: dict[str, Limit], confidence: float = CONFIDENCE
) -> tuple[Assessment, Interval | None]:
    """Return the assessment of a design's runs, and apart from it the interval of its cost."""
    matrix = pair.matrix
    if reason := matrix.failure(pair.runs):
        return {
            "cost": None,
            "lcoe": None,
            "objective": None,
            "aep_gwh": None,
            "aep_ratio": None,
            "max_rotor_speed": None,
            "max_tip_deflection": None,
            "feasible": False,
            "proven": False,
            "failure": reason,
            "components": {},
            "figures": {},
            "limits": {},
        }, None
    scores = score_pair(criteria, pair)
    bands, metrics = intervals(criteria, pair, confidence), scores.life.metrics
    limits = _limit_checks(criteria, scores, bands) | seedless_checks(seedless)
    aep_gwh = float(metrics["aep"]) / 1e9 if matrix.covers_the_year() else None
    unknown = ("aep",) * (aep_gwh is None) + DEVIATIONS * (not matrix.above_rated())
    assessment: Assessment = {
        "cost": float(scores.cost),
        "lcoe": {"cost": float(scores.lcoe), "interval": bands.get("lcoe")},
        "objective": objective_estimate(criteria.objective, scores, bands),
        "feasible": all(limit["met"] for limit in limits.values()),
        "proven": all(limit["proven"] for limit in limits.values()),
        "failure": None,
        "aep_gwh": aep_gwh,
        "aep_ratio": float(statistics(scores)["aep_ratio"]),
        "max_rotor_speed": float(metrics["speed_max"]),
        "max_tip_deflection": float(metrics["tip_max"]),
        "components": component_estimates(scores, bands),
        "figures": {
            name: _metric_pair(matrix, scores, name, criteria.unit(name), bands.get(f"{name}_ratio"))
            for name in metrics
            if name not in unknown
        },
        "limits": limits,
    }
    return assessment, bands.get("cost")


def summarise(
    criteria: Criteria, pair: Pair, seedless: dict[str, Limit], confidence: float = CONFIDENCE
) -> Comparison:
    """Return the comparison of a design's runs with the reference's."""
    assessment, interval = assess(criteria, pair, seedless, confidence)
    return {"cost": assessment["cost"], "interval": interval, **assessment}
