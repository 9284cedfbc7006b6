"""The report of `modes`."""

from tuner.display.html.page import Section
from tuner.display.plots import modes as mode_plots
from tuner.display.text import modes as mode_tables
from tuner.display.text.robustness import least_margins
from tuner.results.record import Record
from tuner.results.summaries import ModesSummary


def modes(result: Record[ModesSummary]) -> list[Section]:
    """Return the Campbell diagrams, the closed loop and its margins."""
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
