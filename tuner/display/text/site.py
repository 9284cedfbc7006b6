"""The title of each site study, and the rows of its text tables."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from tuner.results.findings import Findings
from tuner.table import Row, rows_of, taken

Rows = Mapping[str, Sequence[Row]]  # by the table's title

PAPERS = {
    "design": "Site-specific design (Arbaoui and Asbik, 2010)",
    "grid": "Weak grid (Arbaoui, Asbik, Loudiyi and Benhamou, 2010)",
    "blade": "Design wind speed of a 10 kW fixed-pitch turbine",
    "budget": "Diameter and height under a budget",
}
FLAGS = {
    "never_rated": ("R", "would reach its rating only above cut-out"),
    "outside_energy_model": ("E", "lies outside the energy model's valid range"),
    "outside_cost_model": ("C", "lies outside the cost model's valid range"),
}
_BRIEF = (
    "design", "diameter_m", "rating_kw", "design_wind_speed", "hub_height_m", "rotor_speed_rpm", "blades",
    "control", "aep_gwh", "cost", "quality_index", "relevance",
)  # fmt: skip
_FRONT_SHOWN = 12


def _wind(study: Findings) -> Rows:
    return {
        "Measurements": [study["record"]] if "record" in study else [],
        "Sensors": study.get("columns", []),
        "Longest gaps": sorted(study.get("gaps", []), key=lambda gap: -gap["hours"])[:5],
        "Wind by height": study["profile"],
    }


def _brief(row: Row) -> Row:
    flags = "".join(letter for flag, (letter, _) in FLAGS.items() if row[flag])
    return {name: row[name] for name in _BRIEF if name in row} | {"flags": flags}


def _design(study: Findings) -> Rows:
    front = study["pareto"]
    spread = np.unique(np.linspace(0, len(front) - 1, _FRONT_SHOWN).round().astype(int))
    shown = {
        "Best designs": rows_of(taken(study.tables["designs"], slice(1 if study.tables["boxes"] else 5))),
        f"Energy-cost front ({len(spread)} of {len(front)} designs)": [front[place] for place in spread],
        "Redesigns of the standard turbine": [study["standard"], *study["scenarios"]]
        if study["standard"]
        else [],
    }
    return {title: [_brief(row) for row in rows] for title, rows in shown.items()}


def _grid(study: Findings) -> Rows:
    return {
        "Against X/R": [
            row for row in study["against_x_over_r"] if row["x_over_r"] in (0.5, 1, 2, 3, 4, 6, 10)
        ],
        "This grid": [study["constant_speed"], study["variable_speed"]],
        "The given rating": study["rating_check"],
    }


def _blade(study: Findings) -> Rows:
    winners = [
        max((row for row in study["aep"] if row["mean_speed"] == mean), key=lambda row: row["aep_kwh"])
        for mean in dict.fromkeys(row["mean_speed"] for row in study["aep"])
    ]
    return {
        "Rotors": study["rotors"],
        "Best by mean wind speed": [{"mean_speed": row["mean_speed"], **row} for row in winners],
        "At this site": study["options"],
    }


def _budget(study: Findings) -> Rows:
    return {"Against the budget": study["against_budget"][::2], "Best for this budget": [study["best"]]}


def _papers(study: Findings) -> Rows:
    return {
        title: [
            {name: value for name, value in row.items() if name != "paper"}
            for row in study["comparisons"]
            if row["paper"] == paper
        ]
        for paper, title in PAPERS.items()
    }


class SiteStudy(NamedTuple):
    """How a kind of site study is shown as text."""

    title: str
    rows: Callable[[Findings], Rows]


SITE_STUDIES = {
    "wind": SiteStudy("The site's wind", _wind),
    "design": SiteStudy("Turbine designs for the site", _design),
    "grid": SiteStudy("The largest turbine that the grid takes", _grid),
    "blade": SiteStudy("A fixed-pitch blade for the site", _blade),
    "budget": SiteStudy("The best size for the budget", _budget),
    "papers": SiteStudy("The site-sizing papers reproduced", _papers),
}
