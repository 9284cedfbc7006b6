"""Warnings of keys that were given, but do not act as their writer is likely to think."""

import math
from collections.abc import Iterable, Iterator, Sequence
from operator import attrgetter

from tuner.case.blocks import default_speeds
from tuner.case.case import Case, baseline_model, has_tower_metrics, held_metrics, site_tables, turbines_of
from tuner.case.classical import ClassicalController
from tuner.case.controller import RATINGS, Controller, is_same_rating
from tuner.case.input_file_controller import InputFileController
from tuner.case.sea import Sea
from tuner.case.turbines import TURBINE
from tuner.case.written import CONTROLLERS, Written, is_setting
from tuner.evaluation.criteria import MARGIN_LIMITS
from tuner.evaluation.lifetime_metrics import OF_THE_TOWER
from windtuner_sim.common.errors import InputError
from windtuner_sim.turbine.tube import unlike_steel

_SHAPES_THE_POWER = ("aerodynamics.air_density", "blade_shape", "airfoils", "drivetrain.gearbox_efficiency")
_SIZES_THE_TOWER = "tower_diameter", "tower_thickness", "hub_height"
_NOTICEABLE = 0.005


def _without_effect(case: Case) -> Iterator[tuple[tuple[str, ...], str]]:
    """Yield keys that nothing reads in this case, and why."""
    extras, wind = case.load_cases, case.wind
    if wind.files:
        yield ("wind.speeds",), "wind.files gives the wind speeds"
    extreme = extras.extreme_turbulence or "1.3" in extras.dlc
    stops_in_gust = extras.dlc.keys() & {"2.3", "4.2"}
    if wind.intensity is not None and not extreme:
        yield ("wind.turbulence_class",), "wind.intensity takes its place"
    if not (extreme or extras.operating_gust or stops_in_gust):
        yield (
            ("load_cases.annual_mean",),
            "no load case that it sizes is on. site.mean_speed weighs the wind speeds",
        )
    if not (stops_in_gust or extras.dlc.keys() & {"1.4", "1.5"}):
        yield ("load_cases.rotor_positions",), "load_cases.dlc has none of 1.4, 1.5, 2.3 and 4.2"
    if not stops_in_gust:
        yield ("load_cases.stop_times",), "load_cases.dlc has neither 2.3 nor 4.2"
    if "4.2" not in extras.dlc:
        yield ("load_cases.stop_pitch_rate",), "load_cases.dlc does not have 4.2"
    if case.optimiser.driver != "evolution":
        yield ("optimiser.population", "optimiser.generations"), "optimiser.driver is not evolution"
    if not case.model.layout.blade:
        on_the_tip = ("tip_deflection", "tip_deflection_ratio", "tip_max", "tip_max_ratio")
        yield tuple(f"limits.{key}" for key in on_the_tip), "the blades are rigid"
    if case.model.turbine.drivetrain.stiffness is None:
        yield ("turbine_changes.drivetrain.damping",), "the shaft is rigid"
    blocks = case.controller, case.reference
    is_checked = case.uncertainty or any(getattr(case.limits, name) for name in MARGIN_LIMITS)
    if not (is_checked or any(block.tuning(case.model).meets_actuator for block in blocks)):
        keys = "turbine_changes.actuator.frequency", "turbine_changes.actuator.damping"
        reason = "the actuator acts on ROSCO or a library only with controller.pitch_actuator: true"
        yield keys, reason
        yield ("turbine_changes.actuator.max_rate",), f"{reason}. It only scales the duty cycle"


def _ignored_waves(case: Case, sea: Sea) -> Iterator[str]:
    extras, scatter, usual = case.load_cases, site_tables(case).scatter, Sea(speeds=sea.speeds).resolved(())
    reasons: dict[str, str] = {}
    if "1.6" not in extras.dlc:
        reasons |= dict.fromkeys(("severe_height", "severe_period"), "load_cases.dlc does not have 1.6")
    if scatter:
        reasons |= dict.fromkeys(("significant_height", "peak_period"), "sea.scatter takes its place")
        if scatter.headings and not (
            extras.dlc.keys() - {"1.2"} or extras.extreme_turbulence or extras.operating_gust
        ):
            reasons["heading"] = "sea.scatter has headings of its own"
    for name, reason in reasons.items():
        if getattr(sea, name) != getattr(usual, name):
            yield f"sea.{name} has no effect on the runs, since {reason}."


def _has_its_default(case: Case, key: str) -> bool:
    if key == "wind.speeds":
        return case.wind.speeds == default_speeds(case.model.turbine.rating)
    value_in = attrgetter(key)
    return not key.startswith(TURBINE) and value_in(case) == value_in(Case(turbine=case.turbine))


def _ignored(case: Case, written: Written) -> Iterator[str]:
    given = dict(written.values())
    for keys, reason in _without_effect(case):
        for key in keys:
            if key in given and not _has_its_default(case, key):  # `init --full` writes every default
                yield f"{key} has no effect on the runs, since {reason}."
    for name in ("rotor_speed", "tip_deflection"):
        if (other := case.limits.replacing(name)) and f"limits.{name}_ratio" in given:
            yield (
                f"limits.{other} takes the place of limits.{name}_ratio, which has its default value. "
                "Remove the ratio, or give it another value to hold both."
            )
    of_the_sea = [key for key in given if key.startswith("sea.")]
    if of_the_sea and not case.model.offshore:
        yield "sea has no effect on the runs, since the turbine's base is fixed."
    elif case.sea:
        yield from _ignored_waves(case, case.sea)
    if case.wind.files and (case.load_cases.yaw_errors or "1.2" in case.load_cases.dlc):
        yield "wind.files run as they are. Yaw errors apply only to the wind that windtuner makes."
    own = {name: weight for name, weight in case.cost.weights if f"cost.weights.{name}" in given}
    kept = [f"{name} ({weight:g})" for name, weight in case.cost.weights if name not in own]
    if kept and sum(own.values()) >= 0.99:  # the defaults sum to less, so these were meant to be all
        yield (
            f"cost.weights sums to {sum(own.values()):g} without {' and '.join(kept)}, but a part that is "
            "left out keeps its default weight. Set it to 0 to leave it out of the cost."
        )


def _overruled(case: Case, written: Written) -> Iterator[str]:
    """Yield where the turbine was changed, but a controller keeps what was written for the one before."""
    is_other = "turbine" in written.overridden
    stale: dict[str, list[str]] = {}
    for label, model, turbine in zip(
        CONTROLLERS, (case.model, baseline_model(case)), turbines_of(case), strict=True
    ):
        block, changed = getattr(case, label), turbine.changes
        regulation, names = block.tuning(model).regulation, []
        for name in RATINGS:
            rating = getattr(model.turbine.rating, name)
            differs = rating is not None and not is_same_rating(getattr(regulation, name), rating)
            if differs and (is_other or f"rating.{name}" in changed):
                names.append(name)
        if isinstance(block, ClassicalController) and (
            is_other or any(k.startswith(_SHAPES_THE_POWER) for k in changed)
        ):
            best = model.best_torque_gain(regulation.min_pitch)
            names += [] if math.isclose(block.k_opt or 0, best, rel_tol=_NOTICEABLE) else ["k_opt"]
        if names and (label == "controller" or written.keys.get("reference") is not None):
            stale[label] = names
    if stale:
        names = list(dict.fromkeys(name for own in stale.values() for name in own))
        if isinstance(getattr(case, next(iter(stale))), InputFileController):
            fix = "Change them in the controller's input file."
        else:
            anew = " ".join(f'--set "{label}={{}}"' for label in stale)
            fix = f"Remove those keys, or derive the whole controller anew with {anew}."
        kept = ", ".join(names)
        yield f"the turbine has been changed, but the written controller wins: it keeps its {kept}. {fix}"


def _doubted(case: Case, written: Written) -> Iterator[str]:
    for label in CONTROLLERS:
        if label == "controller" or written.keys.get(label) is not None or label in written.settings:
            yield from (f"in {label}, {remark}" for remark in getattr(case, label).doubts())


def _unguarded(case: Case) -> Iterator[str]:
    """Yield what would make a comparison of two turbines say less than it seems to."""
    turbines, variables = turbines_of(case), case.optimiser.variables or {}
    if keys := [key for key in turbines.other_surroundings() if TURBINE + key not in variables]:
        yield (
            f"baseline differs from the turbine under test in {', '.join(keys)}, so the costs compare more "
            "than two designs. Give baseline the same, unless that is meant."
        )
    if has_tower_metrics(case) and (reason := unlike_steel(case.model.turbine)):
        yield f"{reason}, so its stresses mean little. Check tower_shape and tower_steel."
    sizes = [name for name in variables if name.removeprefix(TURBINE).startswith(_SIZES_THE_TOWER)]
    if sizes and (free := [name for name in OF_THE_TOWER if name not in held_metrics(case)]):
        yield (
            f"{sizes[0]} is a variable, and nothing limits {', '.join(free)}. A search pays with whatever "
            f"is free. Add limits such as {free[0]}_ratio: 1."
        )


def refuse_idle(keys: Iterable[str], controllers: Sequence[Controller]) -> None:
    """Refuse a sweep over a setting that acts in none of the controllers of its points."""
    for key in filter(is_setting, keys):
        name = key.removeprefix("controller.")
        if all(controller.why_idle(name) for controller in controllers):
            raise InputError(f"--vary {key} has no effect, since {controllers[0].why_idle(name)}.")


def unused_keys(case: Case, written: Written) -> list[str]:
    """Return a sentence for each key that does not act."""
    return [*_ignored(case, written), *_overruled(case, written), *_doubted(case, written), *_unguarded(case)]
