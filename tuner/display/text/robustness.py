"""A design's stability and margins in words."""

from typing import Final

from tuner.display.text.quantities import counted, limit_label, listed
from tuner.display.text.table import TextTable
from tuner.evaluation.probes import LimitCycle
from tuner.evaluation.robustness import Instability, LeastMargin, Robustness

MARGINS: Final = "gain_margin", "phase_margin", "modulus_margin"
_MOST_SPEEDS = 4  # more are given by their span


def _actuator(found: Robustness) -> str:
    whose = {"controller": "the controller's own", "turbine": "the turbine's", "assumed": "an assumed"}
    return f"{whose[found['actuator']]} pitch actuator of {found['actuator_frequency']:.3g} Hz"


def margin_value(name: str, least: LeastMargin) -> str:
    """Return a margin as a factor, an angle or a distance."""
    return f"{least['value']:.1f}°" if name == "phase_margin" else f"{least['value']:.2f}"


def speeds_in_words(speeds: list[float]) -> str:
    """Return wind speeds as a list, or as a span if they are many."""
    if len(speeds) > _MOST_SPEEDS:
        return f"{len(speeds)} wind speeds from {min(speeds):g} to {max(speeds):g} m/s"
    return f"{listed([f'{speed:g}' for speed in speeds])} m/s"


def _instability(found: Robustness, each: Instability) -> str:
    how = f"with {each['turbine'] or _actuator(found)}" if each["with_actuator"] else "without an actuator"
    mode = f"{each['frequency']:.3g} Hz, damping {each['damping']:.3f}"
    return f"{how} at {speeds_in_words(each['wind_speeds'])} ({mode})"


def instabilities(found: Robustness) -> str:
    """Return how and where a loop is unstable. Uncertain turbines are named only if the case's own is not."""
    own = [each for each in found["instabilities"] if not each["turbine"]]
    return ", and ".join(_instability(found, each) for each in own or found["instabilities"])


def is_unstable_itself(found: Robustness) -> bool:
    """Return whether a loop is unstable on the case's own turbine, so that it has no margins."""
    return any(not each["turbine"] for each in found["instabilities"])


def with_limit_cycles(text: str, cycles: list[LimitCycle]) -> str:
    """Return the text, and after it a sentence on any limit cycles."""
    speeds = [cycle["wind_speed"] for cycle in cycles]
    return f"{text} It keeps oscillating in steady wind of {speeds_in_words(speeds)}." if speeds else text


def margins_sentence(found: Robustness) -> str:
    """Return the least margins, and what they were taken with."""
    if is_unstable_itself(found):
        return f"It is unstable {instabilities(found)}."
    margins = [
        f"{limit_label(name)} {margin_value(name, least)}" for name in MARGINS if (least := found[name])
    ]
    both = " and without one" * found["without_actuator"]
    text = f"With {_actuator(found)}{both}, it is stable" + (
        f", and every loop has at least {listed(margins)}." if margins else "."
    )
    if restless := found["restless"]:
        text += f" That leaves out {speeds_in_words(restless)}, where the controller does not come to rest."
    if not found["stable"]:
        return f"{text} But it is unstable {instabilities(found)}."
    count = len(found["uncertain_turbines"])
    return f"{text} It is stable on {counted(count, 'uncertain turbine')} too." if count else text


def least_margins(found: Robustness | None) -> TextTable:
    """Return each least margin, and where it is."""
    rows = [
        [
            limit_label(name) + ", falling" * least["falling"],
            margin_value(name, least),
            least["loop"],
            f"{least['wind_speed']:g}",
            f"{least['frequency']:.3g}" if least["frequency"] else "",
            "with" if least["with_actuator"] else "without",
        ]
        for name in MARGINS
        if found and (least := found[name])
    ]
    title = f"Least margins, at a sample time of {found['sample_time']:g} s" if found else ""
    return TextTable(title, ["margin", "least", "loop", "at m/s", "at Hz", "actuator"], rows)


def method(found: Robustness) -> str:
    """Return on what the margins were taken."""
    both = " and as its deck runs it, without one" * found["without_actuator"]
    text = f"Each loop is broken in turn, at a sample time of {found['sample_time']:g} s, with "
    text += f"{_actuator(found)}{both}. The pitch loop takes over at {found['takeover_wind']:g} m/s."
    turbines = found["uncertain_turbines"]
    return f"{text} The uncertain turbines have {'; '.join(turbines)}." if turbines else text
