"""What a report takes from the case that its result stores."""

import re
from typing import Any

from tuner.display.html.page import Section
from tuner.display.text.assumptions import assumptions
from tuner.results.record import Record
from windtuner_sim.files.yaml_file import parse_yaml


def wind_of(result: Record) -> dict[str, Any]:
    """Return the keys of the case's `wind`."""
    wind: dict[str, Any] = parse_yaml(result.case, "case")["wind"]
    return wind


def assumptions_section(result: Record, text: str = "") -> Section:
    """Return the table of what the result takes for granted, under this `text`."""
    is_offshore = re.search("^(monopile|platform):", result.turbine, re.MULTILINE)
    case = parse_yaml(result.case, "case")
    has_objective = result.kind != "pareto"  # which has its two metrics instead
    table = assumptions(case, result.tables, bool(is_offshore and case.get("sea")), has_objective)
    return Section("Assumptions", text, tables=[table])
