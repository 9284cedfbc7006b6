"""The words on a command line that stand for one of a case's designs."""

import json

from tuner.case.case import Case, is_its_own_reference, origin_of
from tuner.case.controller import Controller
from tuner.evaluation.design import Design
from windtuner_sim.common.schema import flattened


def arguments_of(case: Case, design: Design) -> list[str]:
    """Return the case's name, the overrides that it was loaded with, and those by which a design differs."""
    assert isinstance(design.controller, Controller)
    settings: dict[str, object] = {}
    if origin := origin_of(case):
        values = dict(origin.written.values())
        for key in sorted(origin.written.overridden):
            block = {name: value for name, value in values.items() if name.startswith(f"{key}.")}
            settings |= block or {key: values.get(key)}
    if not design.is_reference:
        own, other = (
            dict(flattened(each.written(), "controller.")) for each in (design.controller, case.controller)
        )
        settings |= {key: value for key, value in own.items() if value != other.get(key)}
        settings |= dict(design.changes)
    words = ["CASE" if case.source == "case" else case.source]
    for key, value in settings.items():
        words += ["--set", f"{key}={value if isinstance(value, str) else json.dumps(value, default=str)}"]
    return words + ["--reference"] * (design.is_reference and not is_its_own_reference(case))


def whole_arguments_of(case: Case, design: Design) -> list[str]:
    """Return the same for a design whose controller is not that of the case's file."""
    assert isinstance(design.controller, Controller)
    block = json.dumps(design.controller.written(), default=str)
    return [*arguments_of(case, Design(case.model, case.controller)), "--set", f"controller={block}"]
