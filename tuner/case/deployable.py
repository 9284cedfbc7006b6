"""What `init` adds to a turbine and its controller, so that their tuning can be put on that turbine.

docs/how-to/tuning.md gives the reason for each limit.
"""

from contextlib import suppress
from typing import Any

from tuner.case.case import Case
from tuner.case.classical import ClassicalController
from tuner.case.limits import EQUAL_ENERGY
from tuner.case.written import CONTROLLERS
from tuner.evaluation.design import Design
from tuner.evaluation.lifetime_metrics import lifetime_metrics
from windtuner_sim.common.errors import InputError
from windtuner_sim.kernel.dofs import Foundation

_MARGINS = {"gain_margin": 2.0, "phase_margin": 30.0}
_ON_LAND = {"speed_ripple": 0.0025, "ramp_overspeed": 0.098}
_AFLOAT = {"speed_ripple": 0.0045, "ramp_overspeed": 0.195}
_AGAINST_THE_REFERENCE = {
    "aep_ratio": EQUAL_ENERGY,
    "speed_std_ratio": 1.3,
    "power_std_ratio": 1.3,
    "adc_ratio": 1.5,
}
_CLASSICAL_FLOATING_DUTY = 2.5  # the derived pitch loop of a floater is so slow that it hardly moves
# The cost trades one load for another, and weighs some not at all. None may rise by more than this.
_LOAD_RATIO = 1.05
_LOADS = (
    *("blade_del", "tower_del", "shaft_del", "seabed_del", "power_max"),
    *("blade_max", "tower_max", "shaft_max", "hub_max", "seabed_max", "platform_pitch_max", "tension_max"),
)
_MANY_VARIABLES, _MORE_ITERATIONS = 20, 18  # as with floating feedback, where the default ends too soon
_SECOND_KNOT, _LAST_KNOT = 3.5, 2.0  # [m/s] of the pitch schedule: above the takeover, and below cut-out


def deployable_limits(foundation: Foundation, is_classical: bool, is_linearisable: bool) -> dict[str, Any]:
    """Return dotted keys for the limits and the uncertainty."""
    floats = foundation is Foundation.FLOATER
    limits = (
        (_MARGINS if is_linearisable else {}) | (_AFLOAT if floats else _ON_LAND) | _AGAINST_THE_REFERENCE
    )
    limits |= {f"{name}_ratio": _LOAD_RATIO for name in _LOADS if name in lifetime_metrics(foundation)}
    if floats and is_classical:
        limits["adc_ratio"] = _CLASSICAL_FLOATING_DUTY
    keys: dict[str, Any] = {f"limits.{name}": value for name, value in limits.items()}
    return keys | ({"uncertainty": {}} if is_linearisable else {})


def schedule_knots(takeover: float, cut_out: float) -> list[float]:
    """Return the wind speeds [m/s] at which the pitch loop is tuned."""
    last = cut_out - _LAST_KNOT
    second = min(takeover + _SECOND_KNOT, (takeover + last) / 2)
    return sorted({round(2 * knot) / 2 for knot in (takeover, second, last)})


def deployable_keys(case: Case) -> dict[str, Any]:
    """Return `deployable_limits`, and what each controller needs in order to meet them."""
    model, design = case.model, Design(case.model, case.controller)
    is_classical = isinstance(case.reference, ClassicalController)
    keys = deployable_limits(model.layout.foundation, is_classical, design.is_linearisable)
    knots = schedule_knots(design.takeover_wind, model.turbine.rating.cut_out)
    for name in CONTROLLERS:
        settings = getattr(case, name).robust_settings(model, knots, is_reference=name == "reference")
        keys |= {f"{name}.{key}": value for key, value in settings.items()}
    return keys


def search_keys(case: Case) -> dict[str, Any]:
    """Return dotted keys for the variables, with wider bounds where a robust tuning needs them."""
    variables: dict[str, list[float] | None] = {}
    with suppress(InputError):  # nothing is known of an unknown library's entries
        for name, factors in case.controller.wide_variables().items():
            start = case.controller.number(name, case.model)
            variables[name] = factors and sorted(float(f"{start * factor:.2g}") for factor in factors)
    keys: dict[str, Any] = {"optimiser.variables": variables} if variables else {}
    if len(variables) >= _MANY_VARIABLES and "max_iterations" not in case.optimiser.model_fields_set:
        keys["optimiser.max_iterations"] = _MORE_ITERATIONS
    return keys
