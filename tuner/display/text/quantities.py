"""Numbers in words and in engineers' units, for the terminal and the report alike."""

import math
import re
from collections.abc import Iterable
from typing import Any

from tuner.evaluation.criteria import LIMITED, SEEDLESS_LIMITS
from tuner.evaluation.intervals import Interval
from tuner.evaluation.lifetime_metrics import LIFETIME
from tuner.evaluation.summary import Driver, LimitCheck
from tuner.evaluation.tower_metrics import OF_THE_DESIGN
from tuner.optimise.findings import TunedVariable
from windtuner_sim.common.physics import RPM

NO_SAMPLING_ERROR = "With a single run at a wind speed, sampling error is not known."

_SHOWN_UNITS = {
    "rad/s": (1 / RPM, "rpm"),
    "N*m": (1e-6, "MN m"),
    "N": (1e-6, "MN"),
    "W*h": (1e-9, "GWh"),
    "W": (1e-6, "MW"),
    "Pa": (1e-6, "MPa"),
    "kg": (1e-3, "t"),
    "rad": (180 / math.pi, "deg"),
    "m/s**2": (1, "m/s²"),
    "-": (1, ""),
    "kN-m": (1e-3, "MN m"),  # this and the next are OpenFAST's, in time series
    "kW": (1e-3, "MW"),
}
_CUSTOMARY = {
    "pitch_rate_max": (180 / math.pi, "deg/s"),
    **dict.fromkeys(("overspeed", "speed_ripple", "ramp_overspeed"), (100, "%")),
}
_UNSTABLE_BELOW = {"gain_margin": 1, "phase_margin": 0, "modulus_margin": 0}  # such a value is no margin
_SHARE_OF = {
    **dict.fromkeys(("damping", "stability", "gain_margin"), " of critical"),
    "phase_margin": " of 180°",
    "modulus_margin": " of 1",
    "tower_damage": " of the stress",
}
_LIMIT_LABELS = {
    **{name: LIFETIME[name].label if name in LIFETIME else name.replace("_", " ") for name in LIMITED},
    **{name: limit.label for name, limit in SEEDLESS_LIMITS.items()},
}


def limit_label(name: str) -> str:
    """Return the words for a limit, which may be on a metric of a case's own."""
    return _LIMIT_LABELS.get(name) or metric_label(name)


def limits_among(names: Iterable[str], ending: str = "") -> list[str]:
    """Return the limits that have a name with this ending: the usual ones in their order, and then others."""
    found = dict.fromkeys(
        name.removesuffix(ending) for name in names if name.endswith(ending) and "." not in name
    )
    return [
        *(name for name in _LIMIT_LABELS if name in found),
        *(name for name in found if name not in _LIMIT_LABELS),
    ]


def shown_unit(unit: str) -> tuple[float, str]:
    """Return the factor from a stored unit to the one that people read, and that unit."""
    return _SHOWN_UNITS.get(unit, (1, unit))


def metric_quantity(name: str, value: float, unit: str, digits: int = 4) -> str:
    """Return a metric's value as `quantity` does, but for the few whose unit has another custom."""
    factor, shown = _CUSTOMARY.get(name, (1, ""))
    return f"{value * factor:z.{digits}g} {shown}" if shown else quantity(value, unit, digits)


def quantity(value: float, unit: str, digits: int = 4) -> str:
    """Return a value with its unit, such as `14.06 rpm`."""
    factor, name = shown_unit(unit)
    return f"{value * factor:z.{digits}g} {name}".strip()


def shown_setting(name: str, unit: str | None) -> tuple[float, str]:
    """Return the like of `shown_unit` for a setting or a case key. A frequency in rad/s stays so."""
    if unit == "rad":
        return shown_unit(unit)
    if unit == "rad/s" and re.search("rate$|Rat$|rate_max", name):
        return 180 / math.pi, "deg/s"
    if unit == "rad/s" and re.search("speed|Spd|exclusion_zone", name):
        return shown_unit(unit)
    if unit == "m" and "thickness" in name:
        return 1e3, "mm"
    return 1, "" if unit in (None, "-") else str(unit)


def setting_label(name: str, unit: str | None) -> str:
    """Return a setting's name with the unit in which it is shown."""
    return f"{name} [{shown}]" if (shown := shown_setting(name, unit)[1]) else name


def setting_value(name: str, value: Any, unit: str | None, digits: int = 4) -> str:
    """Return a setting's value in that unit, but without it."""
    if isinstance(value, float) or (type(value) is int and shown_setting(name, unit)[0] != 1):
        return f"{value * shown_setting(name, unit)[0]:z.{digits}g}"
    return "null" if value is None else str(value)


def setting_words(name: str, value: Any, unit: str | None) -> str:
    """Return a setting with its value and unit, such as `min_pitch = 0.5 deg`."""
    shown = "" if isinstance(value, str) else shown_setting(name, unit)[1]
    return f"{name} = {setting_value(name, value, unit, 5)} {shown}".strip()


def bound_reached(variable: TunedVariable) -> str | None:
    """Return "lower" or "upper" if a tuned variable lies on that bound."""
    ends = {"lower": variable["lower"], "upper": variable["upper"]}
    return next(
        (end for end, bound in ends.items() if math.isclose(variable["value"], bound, rel_tol=1e-5)), None
    )


def reserve(usage: float) -> str:
    """Return the share of a limit that is left, as a signed percentage. Below zero the limit is exceeded."""
    return change(2 - usage)


def share_of(limit: str) -> str:
    """Return what a limit's `reserve` is a share of, where that is not the limit itself."""
    return _SHARE_OF.get(limit, "")


def counted(count: int, noun: str) -> str:
    """Return a count with its noun, such as `1 seed` or `4 seeds`."""
    return f"{count} {noun}{'' if count == 1 else 's'}"


def listed(items: list[str]) -> str:
    """Return items as in `a, b and c`."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def change(ratio: float) -> str:
    """Return a ratio to the reference as a signed percentage."""
    return f"{100 * (ratio - 1):+z.2f} %" if math.isfinite(ratio) else "undefined"


def change_interval(interval: Interval | None) -> str:
    """Return an interval of ratios as percentages."""
    return f"{change(interval[0]).removesuffix(' %')} to {change(interval[1])}" if interval else ""


def change_with_interval(ratio: float, interval: Interval | None) -> str:
    """Return a `change`, and any interval of it in brackets."""
    return f"{change(ratio)} ({change_interval(interval)})" if interval else change(ratio)


def shown_interval(metric: str, interval: Interval | None) -> Interval | None:
    """Return a metric's interval, unless no seed enters that metric, which makes it a single point."""
    return None if metric in OF_THE_DESIGN else interval


def reached_and_allowed(name: str, limit: LimitCheck) -> tuple[str, str]:
    """Return a limit's two values; where it is not met, with enough digits to tell them apart."""
    if limit["value"] < _UNSTABLE_BELOW.get(name, -math.inf):
        return "none (unstable)", metric_quantity(name, limit["limit"], limit["unit"])
    for digits in range(4, 12):
        reached, allowed = (
            metric_quantity(name, each, limit["unit"], digits) for each in (limit["value"], limit["limit"])
        )
        if limit["met"] or reached != allowed:
            break
    return reached, allowed


def limit_status(limit: LimitCheck) -> str:
    """Return whether a limit is proven or merely met, allowing for sampling error on fresh seeds."""
    if limit["met"]:
        # Release 1.0.0 stored no such key.
        return {True: "proven", False: "met, not proven", None: "met"}[limit.get("proven")]
    return "exceeded" if limit.get("broken", True) else "met within sampling error"


def load_case_label(name: str, dlc: str | None) -> str:
    """Return a load case's number, or else its name."""
    return f"DLC {dlc}" if dlc else name.replace("_", " ")


def driver_label(driver: Driver | None) -> str:
    """Return where an extreme comes from, such as `DLC 2.3, 25 m/s`."""
    if driver is None:
        return ""
    label, speed = load_case_label(driver["load_case"], driver["dlc"]), driver["wind_speed"]
    return ", ".join(filter(None, [label, f"{speed:g} m/s" if speed else "", driver.get("section")]))


def metric_label(name: str) -> str:
    """Return the words for a lifetime metric, for `cost` or `lcoe`, or for a component's cost."""
    if name in LIFETIME:
        return LIFETIME[name].label
    return "cost of energy" if name == "lcoe" else name.replace("_", " ")
