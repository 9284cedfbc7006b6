"""The numbers of a turbine as design variables. A key is that of `turbine_changes`."""

import re

import numpy as np

from tuner.case.case import Case, turbines_of
from tuner.evaluation.design import Design
from windtuner_controllers.search_range import SearchRange
from windtuner_sim.common.errors import InputError, suggest
from windtuner_sim.environment.wind.rings import geometry_key
from windtuner_sim.turbine.changes import FACTOR, numbers
from windtuner_sim.turbine.model import Model

_USUAL = SearchRange(2 / 3, 1.5, 0.15)
_RANGES = {
    r"line_length|platform\.lines\..*length|platform\.(mass|volume)": SearchRange(0.98, 1.02, 0.3),
    r"hub_height|tower_diameter\..*|rating\.rated_.*": SearchRange(0.85, 1.15, 0.25),
}
# These act without changing the constants of the time loop, so `refuse_idle` cannot judge them.
_ACTING_APART = r"tower_steel\.|rating\.cut_|actuator\.sample_time|platform\.|water\.|monopile\."


def number(case: Case, key: str) -> float:
    """Return one of the numbers of the case's turbine."""
    own = turbines_of(case).own
    if key in (found := numbers(own.given, own.changes)):
        return found[key]
    if parts := [name for name in found if name.rpartition(".")[0] == key]:
        whole = f"{key}.{FACTOR}"
        advice = f"Vary all as {whole}, or one as" if whole in parts else "Vary one, such as"
        raise InputError(f"it has several values. {advice} {next(each for each in parts if each != whole)}.")
    single = [name for name in found if not name.rpartition(".")[2].isdecimal()]
    hint = suggest(key, single)
    hint = hint if hint.startswith("Did") else "Name a number of the turbine format, which has a value."
    raise InputError(f"'{key}' is not a number of this turbine. {hint}")


def search_range(key: str) -> SearchRange:
    """Return a variable's default bounds and step."""
    return next((own for pattern, own in _RANGES.items() if re.fullmatch(pattern, key)), _USUAL)


def refuse_idle(key: str, lower: Design, upper: Design) -> None:
    """Refuse a variable whose designs at its two bounds would make the same runs."""

    def all_that_runs(design: Design) -> tuple[object, ...]:
        model, tuning = design.tuning.controlled(design.model), design.tuning
        tables = model.constants.array, model.induction, model.polars, tuning.settings
        return geometry_key(model), tuning.library, *(np.asarray(table).tobytes() for table in tables)

    if re.match(_ACTING_APART, key) or all_that_runs(lower) != all_that_runs(upper):
        return
    if key.startswith("rating."):
        raise InputError(
            "it has no effect, since the controller has another rating of its own. Give it the turbine's."
        )
    raise InputError("it has no effect on the runs of this turbine under this controller. Remove it.")


def differs_in_tower_wind_only(model: Model, other: Model) -> bool:
    """Return whether two turbines meet a wind otherwise, but only by their towers' width or height."""
    own, theirs = (
        (each.hub, each.blade_shape.span, each.blade_shape.prebend, each.tip_radius)
        for each in (model.turbine, other.turbine)
    )
    return own == theirs and geometry_key(model) != geometry_key(other)
