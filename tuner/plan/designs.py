"""The designs of a case: its controller's, its reference's, and all that a search may reach."""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import replace

from tuner.case.case import Case, baseline_model, turbines_of
from tuner.case.controller import Controller
from tuner.case.load import load_case
from tuner.case.turbines import TURBINE
from tuner.evaluation.design import Design
from tuner.optimise.findings import TunedVariable
from tuner.optimise.settings import Variable
from tuner.optimise.space import Axis, Point, Space, named
from tuner.plan import turbine_variables
from windtuner_controllers.search_range import SearchRange
from windtuner_sim.common.errors import InputError, quietly
from windtuner_sim.common.units import to_si
from windtuner_sim.turbine.changes import unit_of_key
from windtuner_sim.turbine.model import build_model

_RETREATS = 6  # times that a default bound goes half-way back to the start, if no turbine is possible there
_RECENT = 64  # designs that a space keeps, with all that has been derived of them


def design_of(case: Case, controller: Controller | None = None) -> Design:
    """Return the case's turbine with a controller, by default the case's own."""
    return Design(case.model, controller or case.controller, case.source)


def reference_of(case: Case) -> Design:
    """Return the design that costs 1."""
    return Design(baseline_model(case), case.reference, case.source, is_reference=True)


def _changed(case: Case, values: Mapping[str, float], source: str = "tuning") -> Design:
    """Return the case's design with these variables set."""
    changes = tuple((name, each) for name, each in values.items() if name.startswith(TURBINE))
    settings = {name: each for name, each in values.items() if not name.startswith(TURBINE)}
    if not changes:
        return design_of(case, case.controller.changed(settings, case.model, source))
    with quietly():  # of the many that are tried, only the one that is kept gets its warnings
        of_turbine = {name.removeprefix(TURBINE): each for name, each in changes}
        turbine = turbines_of(case).own.further(of_turbine, source).turbine
        model = build_model(turbine, case.simulation.elements, case.simulation.time_step)
        controller = case.controller.following(case.model.turbine.rating, model, source)
        return Design(model, controller.changed(settings, model, source), case.source, changes=changes)


def given_number(case: Case, name: str) -> float:
    """Return the value that the case gives a variable."""
    if name.startswith(TURBINE):
        return turbine_variables.number(case, name.removeprefix(TURBINE))
    return case.controller.number(name, case.model)


def _possible_bound(case: Case, name: str, start: float, bound: float) -> float:
    for _ in range(_RETREATS):
        try:
            _changed(case, {name: bound})
        except InputError:
            bound = (start + bound) / 2
        else:
            return bound
    return start


def _bounds(case: Case, name: str, variable: Variable, unit: str, usual: SearchRange) -> tuple[float, float]:
    start, ends = given_number(case, name), []
    if not start and None in (variable.lower, variable.upper):
        raise InputError("it starts at 0, so it has no default bounds. Give lower and upper.")
    defaults = sorted((start * usual.lower, start * usual.upper))
    for given, default in zip((variable.lower, variable.upper), defaults, strict=True):
        if given is None:
            ends.append(_possible_bound(case, name, start, default) if name.startswith(TURBINE) else default)
            continue
        try:
            ends.append(float(to_si(given, unit)))  # type: ignore[arg-type]
        except ValueError as error:
            raise InputError(f"a bound is {given!r}, {error}.") from None
    lower, upper = ends
    if not lower < upper:
        raise InputError(f"lower ({lower:g}) must be below upper ({upper:g}).")
    return lower, upper


def _axis(case: Case, name: str, variable: Variable) -> Axis:
    start, key, of_turbine = given_number(case, name), name.removeprefix(TURBINE), name.startswith(TURBINE)
    if of_turbine:
        unit, usual = unit_of_key(key), turbine_variables.search_range(key)
    else:
        unit, usual = case.controller.unit(name), case.controller.search_range(name)
        if reason := case.controller.why_idle(name):
            raise InputError(f"it has no effect, since {reason}.")
    lower, upper = _bounds(case, name, variable, unit, usual)
    ends = [_changed(case, {name: end}, "at a bound") for end in (lower, upper)]
    if of_turbine:
        turbine_variables.refuse_idle(key, *ends)
    start = min(max(start, lower), upper)
    return Axis(name, unit, start, lower, upper, variable.step, usual.step, of_turbine, usual.is_set_point)


def design_axes(case: Case) -> list[Axis]:
    """Return the case's design variables. One that starts outside its bounds starts at the nearer bound."""
    variables = case.optimiser.variables or dict.fromkeys(case.controller.default_variables(), Variable())
    axes = []
    for name, variable in variables.items():
        try:
            axes.append(_axis(case, name.removeprefix("controller."), variable))
        except InputError as error:
            raise InputError(f"{case.source}: optimiser.variables.{name}: {error}") from None
    _changed(case, {axis.name: axis.start for axis in axes}, f"{case.source}: optimiser.variables")
    return axes


def case_at(case: Case, axes: Sequence[Axis], point: Point) -> Case:
    """Return the case with the design variables at a point."""
    design = _changed(case, named(axes, point))
    if design.changes:
        case = load_case(case, {"baseline": case.baseline, **dict(design.changes)})
    return case.bound(design.model, case.source, controller=design.controller)


def tuned_variables(case: Case, axes: Sequence[Axis], point: Point) -> dict[str, TunedVariable]:
    """Return each design variable at its start and at a point."""
    found = {}
    for axis, value in zip(axes, point, strict=True):
        found[axis.name] = TunedVariable(
            start=axis.start, value=value, lower=axis.lower, upper=axis.upper, unit=axis.unit
        )
        if (given := given_number(case, axis.name)) != axis.start:
            found[axis.name]["given"] = given
    return found


def space_of(case: Case, axes: Sequence[Axis] | None = None, for_search: bool = False) -> Space:
    """Return the designs that the case gives along the axes, by default its own.

    Those `for_search` meet the wind as the case's own turbine does, if they have its rotor. Another tower
    bends the wind only a little otherwise, and to sample all wind anew takes far longer than the runs.
    """
    axes = axes or design_axes(case)

    def design(point: Point) -> Design:
        if for_search and not any(axis.of_turbine for axis in axes):
            own = design_of(case, case.controller.tried(named(axes, point), case.model))
            _ = own.tuning  # which refuses what does not go together
            return own
        own = _changed(case, named(axes, point))
        stands_in = for_search and turbine_variables.differs_in_tower_wind_only(own.model, case.model)
        return replace(own, wind_of=case.model) if stands_in else own

    return Space(axes, functools.lru_cache(maxsize=_RECENT)(design))
