"""The result of `modes` in words and text tables, for the terminal and the report alike."""

import math
from typing import Literal

from tuner.display.text.quantities import limit_label
from tuner.display.text.robustness import MARGINS, margins_sentence
from tuner.display.text.table import TextTable
from tuner.results.summaries import Stability
from windtuner_sim.common.physics import RPM

_SHOWN = (
    "speed loop",
    "second speed loop",
    "platform surge",
    "platform pitch",
    "tower fore-aft",
    "tower side-side",
    "drivetrain",
)


def _cell(value: float | None, form: str) -> str:
    return "" if value is None else format(value, form)


def parked(summary: Stability) -> TextTable:
    """Return the modes of the turbine at rest."""
    rows = [[m["name"], f"{m['frequency']:.3f}", f"{m['damping']:.4f}"] for m in summary["parked"]]
    return TextTable("Parked: no air, zero pitch, generator free", ["mode", "Hz", "damping"], rows)


def closed_loop(summary: Stability) -> TextTable:
    """Return the modes that the controller acts on, and any other that grows."""
    points = summary["points"]
    every = [mode for point in points for mode in point["closed_loop"]]
    names = [name for name in _SHOWN if any(mode["name"] == name for mode in every)]
    names = list(dict.fromkeys([*names, *(mode["name"] for mode in every if mode["damping"] < 0)]))
    rows = []
    for point in points:
        cells = {m["name"]: f"{m['frequency']:.3f} / {m['damping']:.3f}" for m in point["closed_loop"]}
        rows.append([f"{point['wind_speed']:g}", *(cells.get(name, "") for name in names)])
    return TextTable("Closed loop: frequency in Hz / damping ratio", ["m/s", *names], rows)


def margins(summary: Stability) -> TextTable:
    """Return each operating point with the margins of its speed loop."""
    rows = [
        [
            f"{point['wind_speed']:g}",
            f"{point['rotor_speed'] / RPM:.2f}",
            f"{math.degrees(point['pitch']):z.1f}",
            point["loop"] + ("" if point["stable"] else ", unstable"),
            f"{point['damping']:.3f}",
            _cell(point["gain_margin"], ".2f"),
            _cell(point["gain_margin_frequency"], ".3f"),
            _cell(point["phase_margin"], ".1f"),
            _cell(point["crossover_frequency"], ".3f"),
            _cell(point["modulus_margin"], ".2f"),
        ]
        for point in summary["points"]
    ]
    header = [
        "m/s",
        "rpm",
        "pitch °",
        "loop",
        "slow modes' damping",
        "gain margin ×",
        "at Hz",
        "phase margin °",
        "at Hz",
        "modulus margin",
    ]
    return TextTable("Margins of the speed loop", header, rows)


def shortfalls(summary: Stability) -> list[str]:
    """Return a sentence for each limit of the case that a stable loop misses."""
    found = summary["robustness"]
    bounds = summary["min_gain_margin"], summary["min_phase_margin"], summary["min_modulus_margin"]
    pairs = {"damping": (summary["damping"], summary["min_damping"])}
    for name, least, bound in zip(MARGINS, [found[name] for name in MARGINS], bounds, strict=True):
        if least:
            pairs[limit_label(name)] = least["value"], bound
    missed = [
        f"That {label}, {value:.4g}, is below the limit of {least:g}."
        for label, (value, least) in pairs.items()
        if least is not None and value < least
    ]
    is_asked = any(bounds) or found["uncertain_turbines"]
    return missed + ["So it does not meet the case's limits."] * bool(is_asked and not found["stable"])


def stability_verdict(summary: Stability) -> str:
    """Return the outcome in a sentence or two."""
    points = summary["points"]

    def where(key: Literal["damping", "gain_margin", "phase_margin"]) -> str:
        return next(f"at {point['wind_speed']:g} m/s" for point in points if point[key] == summary[key])

    if not summary["stable"]:
        speeds = ", ".join(f"{point['wind_speed']:g}" for point in points if not point["stable"])
        worst = min((mode for point in points for mode in point["closed_loop"]), key=lambda m: m["damping"])
        return (
            f"The closed loop is unstable at {speeds} m/s. The least damped mode is '{worst['name']}', "
            f"at {worst['frequency']:.3g} Hz with a damping ratio of {worst['damping']:.3f}."
        )
    clauses = [f"damping of the slow modes {summary['damping']:.2f} {where('damping')}"]
    if (gain := summary["gain_margin"]) is not None:
        clauses.append(
            f"the speed loop's gain margin × {gain:.2f} ({20 * math.log10(gain):.1f} dB) "
            + where("gain_margin")
        )
    if (phase := summary["phase_margin"]) is not None:
        clauses.append(f"its phase margin {phase:.0f}° {where('phase_margin')}")
    short = "".join(f" {sentence}" for sentence in shortfalls(summary))
    overall = margins_sentence(summary["robustness"])
    first, last = points[0]["wind_speed"], points[-1]["wind_speed"]
    speeds = f"every wind speed tried from {first:g} to {last:g} m/s" if first < last else f"{first:g} m/s"
    return f"The closed loop is stable at {speeds}. At worst: {'; '.join(clauses)}. {overall}{short}"
