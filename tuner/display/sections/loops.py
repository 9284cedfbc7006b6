"""The sections of a report that show the controllers' loops."""

from tuner.display.html.page import Section
from tuner.display.plots import loops
from tuner.display.plots.sides import side_tables
from tuner.display.text.robustness import MARGINS, least_margins, margins_sentence, method
from tuner.display.text.table import TextTable
from tuner.evaluation.robustness import Robustness
from tuner.results.record import Record

MARGINS_TITLE = "Gain and phase margins"

# By the kind of table that each needs. Results of releases 1.0 and 1.1 have none of them.
_PLOTTED = {
    "gains": (
        "Gains over pitch",
        "The pitch loop's gains, from the rotor's overspeed. In a DISCON.IN they are negative, and "
        "divided by the gear ratio.",
        loops.gain_schedules,
    ),
    "loops": (
        "Bode and Nyquist plots",
        "Each loop is broken at its signal, with all others closed. It is shown where its Nyquist curve "
        "comes nearest to -1, and the pitch loop also in high wind. An idle loop has no curve.",
        loops.bode_and_nyquist,
    ),
    "steps": (
        "Steps in the wind",
        "Runs of the whole model in uniform wind and calm water. The ripple is that of the blades' passing.",
        loops.step_responses,
    ),
}


def _margins(result: Record, found: Robustness | None, table: TextTable | None) -> Section:
    if not any(side_tables(result, "margins")):
        text = "This result has none. `windtuner modes` finds them, unless a library hides its states."
        return Section(MARGINS_TITLE, text)
    text = "The plots show the least of any loop. Below the black lines it is unstable."
    if found:
        text = f"{margins_sentence(found)} {method(found)} {text}"
    elif not table:  # a result of release 1.1
        text = "Below the black lines it is unstable. These are the speed loop's."
    checks = (result.summary.get("controllers") or [result.summary])[0].get("limits", {})
    limits = {name: checks[name]["limit"] for name in MARGINS if name in checks}
    return Section(
        MARGINS_TITLE,
        text,
        {"loop_margins": loops.loop_margins(result, limits)},
        [table or least_margins(found)],
    )


def loop_sections(result: Record, found: Robustness | None, table: TextTable | None = None) -> list[Section]:
    """Return the margins, and whatever else the result holds. A `table` takes the place of those `found`."""
    return [
        _margins(result, found, table),
        *(
            Section(title, text, {kind: plot(result)})
            for kind, (title, text, plot) in _PLOTTED.items()
            if any(side_tables(result, kind))
        ),
    ]
