"""The designs of a case: its controller's, its reference's, and all that a search may reach."""

from collections.abc import Sequence

from tuner.case.case import Case
from tuner.case.controller import Controller
from tuner.evaluation.design import Design
from tuner.optimise.findings import TunedVariable
from tuner.optimise.settings import Variable
from tuner.optimise.space import Axis, Point, Space, named
from windtuner_sim.common.errors import InputError
from windtuner_sim.common.units import to_si


def design_of(case: Case, controller: Controller | None = None) -> Design:
    """Return the case's turbine with a controller, by default the case's own."""
    return Design(case.model, controller or case.controller, case.source)


def reference_of(case: Case) -> Design:
    """Return the design that costs 1."""
    return Design(case.model, case.reference, case.source, is_reference=True)


def _axis(case: Case, name: str, variable: Variable) -> Axis:
    start, unit = case.controller.number(name, case.model), case.controller.unit(name)
    usual = case.controller.search_range(name)
    if reason := case.controller.why_idle(name):
        raise InputError(f"it has no effect, since {reason}.")
    if not start and None in (variable.lower, variable.upper):
        raise InputError("it starts at 0, so it has no default bounds. Give lower and upper.")
    ends = []
    for given, default in zip(
        (variable.lower, variable.upper), sorted((start * usual.lower, start * usual.upper)), strict=True
    ):
        try:
            ends.append(default if given is None else float(to_si(given, unit)))  # type: ignore[arg-type]
        except ValueError as error:
            raise InputError(f"a bound is {given!r}, {error}.") from None
    lower, upper = ends
    if not lower < upper:
        raise InputError(f"lower ({lower:g}) must be below upper ({upper:g}).")
    for end in ends:
        case.controller.changed({name: end}, case.model, "at a bound")
    return Axis(name, unit, min(max(start, lower), upper), lower, upper, variable.step, usual.step)


def design_axes(case: Case) -> list[Axis]:
    """Return the case's design variables. One that starts outside its bounds starts at the nearer bound."""
    variables = case.optimiser.variables or dict.fromkeys(case.controller.default_variables(), Variable())
    axes = []
    for name, variable in variables.items():
        try:
            axes.append(_axis(case, name.removeprefix("controller."), variable))
        except InputError as error:
            raise InputError(f"{case.source}: optimiser.variables.{name}: {error}") from None
    case.controller.changed(
        {axis.name: axis.start for axis in axes}, case.model, f"{case.source}: optimiser.variables"
    )
    return axes


def controller_at(case: Case, axes: Sequence[Axis], point: Point) -> Controller:
    """Return the case's controller with the design variables at a point."""
    return case.controller.changed(named(axes, point), case.model)


def tuned_variables(case: Case, axes: Sequence[Axis], point: Point) -> dict[str, TunedVariable]:
    """Return each design variable at its start and at a point."""
    found = {}
    for axis, value in zip(axes, point, strict=True):
        found[axis.name] = TunedVariable(
            start=axis.start, value=value, lower=axis.lower, upper=axis.upper, unit=axis.unit
        )
        if (given := case.controller.number(axis.name, case.model)) != axis.start:
            found[axis.name]["given"] = given
    return found


def space_of(case: Case, axes: Sequence[Axis] | None = None) -> Space:
    """Return the designs that the case's controller gives along the axes, by default its own."""
    axes = axes or design_axes(case)
    return Space(axes, lambda point: design_of(case, controller_at(case, axes, point)))
