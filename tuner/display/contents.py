"""The report of each kind of result."""

from collections.abc import Callable
from pathlib import Path

from matplotlib.figure import Figure

from tuner.display.html.page import Page, Section, write_page
from tuner.display.sections import modes, studies, tunings
from tuner.results.record import Record
from windtuner_sim.common.errors import InputError
from windtuner_sim.common.plot_style import house_style
from windtuner_sim.files.yaml_file import parse_yaml

_KINDS: dict[str, tuple[str, Callable[[Record], list[Section]]]] = {
    "evaluate": ("Evaluation", tunings.evaluation),
    "tune": ("Tuning", tunings.tuning),
    "new-rosco": ("A first DISCON.IN", tunings.first_file),
    "compare": ("Comparison", tunings.comparison),
    "modes": ("Modes and margins", modes.modes),
    "verify": ("Verification in OpenFAST", tunings.verification),
    "sweep": ("Sweep", studies.sweep),
    "pareto": ("Trade-off", studies.pareto),
    "reproduce": ("Tibaldi et al. (2012) reproduced", studies.reproduction),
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
