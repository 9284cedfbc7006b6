"""The reports that set controllers beside a reference."""

import numpy as np

from tuner.display.html.page import Section
from tuner.display.plots import loops as loop_plots
from tuner.display.plots import tunings as tuning_plots
from tuner.display.sections.assumptions import assumptions_section, wind_of
from tuner.display.sections.loops import loop_sections
from tuner.display.text import comparisons
from tuner.display.text import tunings as text_tables
from tuner.display.text.listings import MOVED
from tuner.display.text.quantities import NO_SAMPLING_ERROR, counted
from tuner.display.text.verdicts import search_note
from tuner.display.text.verification import side_by_side
from tuner.evaluation.summary import Comparison
from tuner.results.iterations import winning_rows
from tuner.results.record import Record
from tuner.results.summaries import (
    ComparisonSummary,
    EvaluationSummary,
    FirstFileSummary,
    ShownRun,
    TuningSummary,
    VerificationSummary,
)


def _as_in_deck(summary: TuningSummary) -> list[Section]:
    if not (found := summary.get("as_in_deck")) or found["failure"]:
        return []
    text = (
        "The reference is unstable with the pitch actuator. That flatters the gain above, and loosens each "
        "limit that is a ratio. Here both controllers run without it, on the same fresh seeds."
    )
    return [
        Section(
            "As the deck runs it", text, tables=[text_tables.costs(found, ""), text_tables.metrics(found)]
        )
    ]


def _against_wind(result: Record, run: str) -> list[Section]:
    runs = result.tables["runs_reference"]
    speeds = runs["wind_speed"][runs["load_case"] == "normal"]
    lines = "Each point is a single run of normal operation."
    if len(speeds) > len(set(speeds)):
        lines = (
            f"Lines are means over the {run}s of normal operation; bands span their 10th to 90th percentile."
        )
    return [
        Section("Power curve", lines, {"power_curve": tuning_plots.power_curve(result)}),
        Section(
            "Loads against wind speed",
            "A damage-equivalent load (DEL) is a range, at one cycle per second.",
            {"loads": tuning_plots.loads_by_speed(result)},
        ),
    ]


def _time_series(result: Record, shown: ShownRun, files: bool) -> Section:
    run = f"wind file {shown['seed']} of that speed" if files else f"seed {shown['seed']}"
    series = tuning_plots.series_and_spectra(result, wind_of(result)["start_up"])
    text = f"The controllers in the same wind: {shown['wind_speed']:g} m/s, {run}."
    return Section("Time series and spectra", text, {"series": series})


def _against_reference(
    result: Record, summary: Comparison, shown: ShownRun, wind: str, files: bool
) -> list[Section]:
    """Return the sections of a comparison in the `wind` described. `files` says that it came from files."""
    if summary["failure"]:
        return []
    run = "wind file" if files else "seed"
    bars = NO_SAMPLING_ERROR
    if summary["interval"]:
        bars = f"Black bars are 95 % intervals from a paired jackknife over the {run}s."
    sections = [
        Section(
            "Component costs",
            f"On {wind}. {bars}",
            {"component_costs": tuning_plots.component_costs(summary)},
            [text_tables.costs(summary, ""), text_tables.metrics(summary)],
        ),
        *_against_wind(result, run),
    ]
    if by_load_case := summary["figures"]["blade_max"].get("load_cases"):  # release 1.0.0 stored none
        several = len(by_load_case) > 1
        sections.append(
            Section(
                "Ultimate loads",
                "Loads carry their load case's safety factor. Dashed lines mark the greatest."
                if several
                else "These are of normal operation only. Design loads come from load_cases.dlc.",
                {"ultimate_loads": tuning_plots.ultimate_loads(result, summary)} if several else {},
                [text_tables.drivers(summary), text_tables.along_the_tower(summary)],
            )
        )
    if summary["limits"]:
        sections.append(
            Section(
                "Reserves to the limits",
                "A reserve is the share of a limit that is left.",
                {"margins": tuning_plots.reserves(summary)},
                [text_tables.limits(summary["limits"])],
            )
        )
    return [*sections, _time_series(result, shown, files)]


def evaluation(result: Record[EvaluationSummary]) -> list[Section]:
    """Return the sections of `evaluate`."""
    summary, wind = result.summary, wind_of(result)
    files = wind.get("files", ())
    words = counted(len(files), "wind file") if files else f"{counted(wind['seeds'], 'seed')} per wind speed"
    return [
        Section("", tables=[text_tables.changed_settings(result)]),
        assumptions_section(result),
        *_against_reference(result, summary, summary["series"], f"the case's own {words}", bool(files)),
        *(loop_sections(result, found) if (found := summary.get("robustness")) else []),
    ]


def verification(result: Record[VerificationSummary]) -> list[Section]:
    """Return the sections of `verify`."""
    summary = result.summary
    files = bool(wind_of(result).get("files")) and " --seeds " not in summary["command"]
    return [
        Section("", "The sections below these tables show OpenFAST's runs.", tables=side_by_side(summary)),
        assumptions_section(result),
        *_against_reference(
            result, summary["openfast"], summary["series"], "the wind of the verification", files
        ),
    ]


def tuning(result: Record[TuningSummary]) -> list[Section]:
    """Return the sections of `tune`."""
    summary = result.summary.copy()
    fresh = result.summary["validation"]
    iterations = result.tables["iterations"]
    summary["wind_files"] = len(wind_of(result).get("files", ()))  # which release 1.0.0 did not store
    paths, objective = winning_rows(iterations, summary["attempts"]), summary.get("objective")
    return [
        Section("", tables=[text_tables.variables(summary)]),
        assumptions_section(result),
        *_against_reference(
            result, fresh, summary["series"], f"{fresh['seeds']} fresh seeds per wind speed", False
        ),
        *_as_in_deck(summary),
        *loop_sections(result, summary.get("robustness")),
        Section(
            "Convergence",
            search_note(summary, [len(rows) - 1 for rows in paths])
            + " A dotted line marks where a further attempt starts." * (len(paths) > 1),
            {
                "convergence": tuning_plots.convergence(
                    iterations,
                    np.concatenate(paths),
                    summary["variables"],
                    objective["name"] if objective else "cost",
                )
            },
            [text_tables.starts(summary), text_tables.attempts(summary)],
        ),
    ]


def first_file(result: Record[FirstFileSummary]) -> list[Section]:
    """Return the sections of `new-rosco`."""
    summary = result.summary
    return [
        Section("", tables=[text_tables.variables(summary, MOVED), text_tables.limits(summary["limits"])]),
        Section(
            "Steady wind",
            "Where the new file holds the turbine. Peak shaving flattens the thrust near rated wind.",
            {"steady": loop_plots.steady_curves(result)},
        ),
        *loop_sections(result, summary["robustness"]),
    ]


def comparison(result: Record[ComparisonSummary]) -> list[Section]:
    """Return the sections of `compare`."""
    summary, files = result.summary, bool(wind_of(result).get("files"))
    has_costs = any(not each["failure"] for each in summary["controllers"][1:])
    costs = {"component_costs": tuning_plots.compared_costs(result)} if has_costs else {}
    return [
        Section("", tables=[comparisons.settings(summary)]),
        assumptions_section(result),
        Section("Costs and loads", "", costs, [*comparisons.loads(summary), comparisons.limits(summary)]),
        *_against_wind(result, "wind file" if files else "seed"),
        _time_series(result, summary["series"], files),
        *loop_sections(result, None, comparisons.margins(summary)),
    ]
