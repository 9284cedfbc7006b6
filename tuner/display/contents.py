"""What the report of each kind of result holds."""

import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from tuner.display.html.page import Page, Section, write_page
from tuner.display.loop_sections import MARGINS_TITLE, loop_sections
from tuner.display.plots import loops as loop_plots
from tuner.display.plots import modes as mode_plots
from tuner.display.plots import sweeps as sweep_plots
from tuner.display.plots import tunings as tuning_plots
from tuner.display.plots.front import pareto_front
from tuner.display.plots.sweeps import Key
from tuner.display.text import comparisons
from tuner.display.text import modes as mode_tables
from tuner.display.text import tunings as text_tables
from tuner.display.text.assumptions import assumptions
from tuner.display.text.listings import MOVED
from tuner.display.text.quantities import counted
from tuner.display.text.robustness import least_margins
from tuner.display.text.sweeps import best_row, is_all_reference, is_ranked, sweep_tables, varies_conditions
from tuner.display.text.verdicts import search_note
from tuner.display.text.verification import side_by_side
from tuner.evaluation.summary import Comparison
from tuner.results.iterations import winning_rows
from tuner.results.record import Record
from tuner.results.summaries import (
    ComparisonSummary,
    EvaluationSummary,
    FirstFileSummary,
    ModesSummary,
    ParetoSummary,
    ReproductionSummary,
    ShownRun,
    SweepSummary,
    TuningSummary,
    VerificationSummary,
)
from tuner.table import Table, taken
from windtuner_sim.common.errors import InputError
from windtuner_sim.common.plot_style import house_style
from windtuner_sim.files.yaml_file import parse_yaml

_MOST_ROWS = 200


def _wind(result: Record) -> dict[str, Any]:
    wind: dict[str, Any] = parse_yaml(result.case, "case")["wind"]
    return wind


def _assumptions(result: Record, text: str = "") -> Section:
    is_offshore = re.search("^(monopile|platform):", result.turbine, re.MULTILINE)
    case = parse_yaml(result.case, "case")
    has_objective = result.kind != "pareto"  # which has its two metrics instead
    table = assumptions(case, result.tables, bool(is_offshore and case.get("sea")), has_objective)
    return Section("Assumptions", text, tables=[table])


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
    series = tuning_plots.series_and_spectra(result, _wind(result)["start_up"])
    text = f"The controllers in the same wind: {shown['wind_speed']:g} m/s, {run}."
    return Section("Time series and spectra", text, {"series": series})


def _comparison(
    result: Record, summary: Comparison, shown: ShownRun, wind: str, files: bool
) -> list[Section]:
    """Return the sections of a comparison in the `wind` described. `files` says that it came from files."""
    if summary["failure"]:
        return []
    run = "wind file" if files else "seed"
    bars = "With a single run at a wind speed, sampling error is not known."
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


def _evaluation(result: Record[EvaluationSummary]) -> list[Section]:
    summary, wind = result.summary, _wind(result)
    files = wind.get("files", ())
    words = counted(len(files), "wind file") if files else f"{counted(wind['seeds'], 'seed')} per wind speed"
    return [
        Section("", tables=[text_tables.changed_settings(result)]),
        _assumptions(result),
        *_comparison(result, summary, summary["series"], f"the case's own {words}", bool(files)),
        *(loop_sections(result, found) if (found := summary.get("robustness")) else []),
    ]


def _verification(result: Record[VerificationSummary]) -> list[Section]:
    summary = result.summary
    files = bool(_wind(result).get("files")) and " --seeds " not in summary["command"]
    return [
        Section("", "The sections below these tables show OpenFAST's runs.", tables=side_by_side(summary)),
        _assumptions(result),
        *_comparison(result, summary["openfast"], summary["series"], "the wind of the verification", files),
    ]


def _tuning(result: Record[TuningSummary]) -> list[Section]:
    summary = result.summary.copy()
    fresh = result.summary["validation"]
    iterations = result.tables["iterations"]
    summary["wind_files"] = len(_wind(result).get("files", ()))  # which release 1.0.0 did not store
    paths, objective = winning_rows(iterations, summary["attempts"]), summary.get("objective")
    return [
        Section("", tables=[text_tables.variables(summary)]),
        _assumptions(result),
        *_comparison(result, fresh, summary["series"], f"{fresh['seeds']} fresh seeds per wind speed", False),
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


def _first_file(result: Record[FirstFileSummary]) -> list[Section]:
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


def _side_by_side(result: Record[ComparisonSummary]) -> list[Section]:
    summary, files = result.summary, bool(_wind(result).get("files"))
    has_costs = any(not each["failure"] for each in summary["controllers"][1:])
    costs = {"component_costs": tuning_plots.compared_costs(result)} if has_costs else {}
    return [
        Section("", tables=[comparisons.settings(summary)]),
        _assumptions(result),
        Section("Costs and loads", "", costs, [*comparisons.loads(summary), comparisons.limits(summary)]),
        *_against_wind(result, "wind file" if files else "seed"),
        _time_series(result, summary["series"], files),
        *loop_sections(result, None, comparisons.margins(summary)),
    ]


def _modes(result: Record[ModesSummary]) -> list[Section]:
    summary, margins = result.summary, {"margins": mode_plots.margins(result)}
    if "loop_gain" in result.tables:
        margins["bode"] = mode_plots.loop_gains(result)
    by_rotor_speed = (
        {"campbell_by_rotor_speed": mode_plots.campbell(result)} if result.tables.get("campbell") else {}
    )
    return [
        Section(
            "Campbell diagram",
            "The structure without air, at zero pitch, as seen from the tower. A harmonic that crosses a "
            "mode within the grey band of operating speeds can excite it." * bool(by_rotor_speed),
            by_rotor_speed,
            [mode_tables.parked(summary)],
        ),
        Section(
            "In operation",
            "The same in the wind, with its damping. Torque and pitch demands are held.",
            {"campbell": mode_plots.modes_by_speed(result, "open_loop")},
        ),
        Section(
            "Closed loop",
            "With the controller, its filters and the pitch actuator.",
            {"closed_loop": mode_plots.modes_by_speed(result, "closed_loop")},
            [mode_tables.closed_loop(summary)],
        ),
        Section(
            "Margins",
            "The active loop is broken at its demand, and every other loop stays closed.",
            margins,
            [mode_tables.margins(summary), least_margins(summary.get("robustness"))],
        ),
    ]


def _rows_of(table: Table, key: str) -> Table:
    """Return the rows in which `key` is varied."""
    return taken(table, np.isin(table["varied"], (key, "")))


def _keys(result: Record, table: Table, names: Iterable[str]) -> list[Key]:
    """Release 1.0.0 stored some values as text, such as `13 rpm`, which carries its own unit."""
    return [
        Key(
            name,
            None if table[name].dtype.kind == "U" else result.units.get(name),
            name in result.get("logarithmic", ()) or sweep_plots.is_spread_out(table[name]),
        )
        for name in names
    ]


def _sweep(result: Record[SweepSummary]) -> list[Section]:
    summary, table, sections = result.summary, result.tables["sweep"], []
    keys = _keys(result, table, summary["keys"])
    together = len(keys) > 1 and summary["mode"] != "one-at-a-time"
    is_absolute, objective = varies_conditions(summary["keys"]), summary.get("objective", "cost")
    has_bands, bands = np.isfinite(table["cost_low"]).any(), ""
    if has_bands:
        bands = (
            f" Bands are 95 % intervals over the {'wind files' if _wind(result).get('files') else 'seeds'}."
        )
    if is_absolute and "tower_del" in table:
        plots = {
            f"metrics_{number}": sweep_plots.absolute_lines(
                _rows_of(table, key.name), key, [other for other in keys if together and other != key]
            )
            for number, key in enumerate(keys, start=1)
        }
        sections.append(Section("Lifetime metrics", f"These are absolute values.{bands}", plots))
    if not (is_absolute and is_all_reference(summary["rows"])):
        is_plane = len(keys) == 2 and all(key.unit and np.ptp(table[key.name]) for key in keys)
        if together and is_plane and len(table["cost"]) > 3:
            best = best_row(summary["rows"], objective) if is_ranked(summary) else None
            plots = {
                "contours": sweep_plots.sweep_contours(
                    table, keys, objective, best["point"] if best else None
                )
            }
        else:
            plots = {
                f"sweep_{number}": sweep_plots.sweep_lines(
                    _rows_of(table, key.name), key, not together, objective=objective
                )
                for number, key in enumerate(keys, start=1)
            }
        text = f"Changes are against the reference under the same conditions.{'' if together else bands}"
        sections.append(Section("Cost and reserves", text, plots))
    tables = sweep_tables(summary, _MOST_ROWS, {key.name: key.unit for key in keys if key.unit})
    text = "A value that the sweep varies takes the place of the one that is given here."
    return [
        *sections,
        Section("Points", "sweep.csv has every metric.", tables=tables),
        _assumptions(result, text),
    ]


def _pareto(result: Record[ParetoSummary]) -> list[Section]:
    return [
        Section("", "", {"pareto": pareto_front(result)}, [text_tables.front(result.summary)]),
        _assumptions(result),
    ]


def _reproduction(result: Record[ReproductionSummary]) -> list[Section]:
    many, few, plots = result.tables["sweep_many_seeds"], result.tables["sweep"], {}
    for index, name in enumerate(dict.fromkeys(few["varied"])):
        rows = _rows_of(many, name)
        (key,) = _keys(result, rows, [name])
        figure = sweep_plots.sweep_lines(rows, key, few_seeds=_rows_of(few, name))
        figure.suptitle(f"The paper's figures {2 * index + 2} (left and middle) and {2 * index + 3} (right)")
        plots[f"figures_{2 * index + 2:02d}_{2 * index + 3:02d}"] = figure
    text = (
        f"Dashed: the case's own {counted(_wind(result)['seeds'], 'seed')} per wind speed. Solid, with 95 % "
        f"bands: up to {result.summary['many_seeds']} other seeds. Reserves are to the case's limits."
    )
    tuning = _tuning(
        Record("tune", result.case, result.turbine, result.summary["tuning"], result.tables, result.units)
    )
    tuning[0].title, tuning[0].text = "Section 5: the automatic tuning", result.summary["tuning"]["verdict"]
    next(
        each for each in tuning if each.title == "Convergence"
    ).title = "Convergence (the paper's figures 14 and 15)"
    return [
        Section("", tables=[text_tables.claims(result.summary), text_tables.choices(result.summary)]),
        Section("Section 4: the six sweeps", text, plots),
        *(section for section in tuning if section.title != MARGINS_TITLE or section.plots),
    ]


_KINDS: dict[str, tuple[str, Callable[[Record], list[Section]]]] = {
    "evaluate": ("Evaluation", _evaluation),
    "tune": ("Tuning", _tuning),
    "new-rosco": ("A first DISCON.IN", _first_file),
    "compare": ("Comparison", _side_by_side),
    "modes": ("Modes and margins", _modes),
    "verify": ("Verification in OpenFAST", _verification),
    "sweep": ("Sweep", _sweep),
    "pareto": ("Trade-off", _pareto),
    "reproduce": ("Tibaldi et al. (2012) reproduced", _reproduction),
}


def has_report(result: Record) -> bool:
    """Return whether this kind of result has a report."""
    return result.kind in _KINDS


def figures(result: Record) -> dict[str, Figure]:
    """Return the plots of a result's report by name."""
    with house_style():
        return _page(result).plots if has_report(result) else {}


def _repeat(result: Record) -> Section:
    text = f"Made by windtuner {result.package_version}."
    command = result.summary.get("command")
    if result.kind in ("evaluate", "tune", "modes"):  # the case is all that they take
        command = f"windtuner {result.kind} case.yaml --out repeated"
    if command:
        lead = "Run" if result.kind == "reproduce" else "Save the case below as case.yaml, and run"
        text += f" {lead}: {command}"
    verbatim = {"The resolved case": result.case}
    if result.files:
        digests = "\n".join(f"{digest}  {name}" for name, digest in result.files.items())
        verbatim["The files that it reads, which must be unchanged (SHA-256)"] = digests
    return Section("To repeat this run", text, verbatim=verbatim)


def _page(result: Record) -> Page:
    (kind, contents), summary = _KINDS[result.kind], result.summary
    title = f"{kind}: {Path(parse_yaml(result.case, 'case')['turbine']).stem}"
    if not result.complete:
        advice = "The work was interrupted. Repeat its command with --resume."
        if result.kind == "verify":
            advice = (
                "OpenFAST's runs are not all collected. Run `windtuner verify` again with the same --out."
            )
        return Page(title, advice, False, [_repeat(result)])
    good = summary.get("feasible") and summary.get("validation", {}).get("holds", True)
    sections = [*contents(result), _repeat(result)]
    return Page(title, summary["verdict"], good, sections, summary.get("warnings", []))


def write_report(result: Record, folder: Path) -> Path:
    """Write a result's report.html and figures/ in `folder`, and return the report's path."""
    if not has_report(result):
        raise InputError(f"a result of `{result.kind}` has no report. Give one of: {', '.join(_KINDS)}.")
    with house_style():
        return write_page(_page(result), folder, folder / "figures")
