"""What a result takes for granted, from the case that it stores."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from tuner.display.text.quantities import counted, metric_label
from tuner.display.text.table import TextTable

Keys = Mapping[str, Any]


def _listed(values: Keys) -> str:
    return ", ".join(f"{name} {value:g}" for name, value in values.items())


def _span(values: list[float], unit: str) -> str:
    low, high = min(values), max(values)
    return f"{low:g} {unit}" if low == high else f"{low:g} to {high:g} {unit}"


def _site(site: Keys) -> str:
    speed = (
        f"a mean of {site['mean_speed']:.4g}" if "mean_speed" in site else f"a scale of {site['scale']:.4g}"
    )
    law = f"Weibull with a shape of {site['shape']:.3g} and" if "shape" in site else "Rayleigh with"
    height = f"{site['height']:g} m" if "height" in site else "the hub"
    return f"{law} {speed} m/s at {height}"


def _wind(wind: Keys) -> Iterator[tuple[str, str]]:
    turbulence = f"IEC class {wind['turbulence_class']}, with a shear exponent of {wind['shear']:g}"
    if wind.get("files"):
        yield "Wind", f"{counted(len(wind['files']), 'file')}; any other turbulence is of {turbulence}"
    else:
        yield "Turbulence", turbulence
    if speeds := not wind.get("files") and wind.get("speeds"):
        yield "Wind speeds", ", ".join(f"{speed:g}" for speed in speeds) + " m/s"
    yield "A run", f"{wind['duration']:g} s, after a start-up of {wind['start_up']:g} s"


def _sea(sea: Keys) -> str:
    if sea.get("files"):
        return counted(len(sea["files"]), "file") + " of wave elevation"
    return (
        f"JONSWAP waves with a significant height of {_span(sea['significant_height'], 'm')} and a "
        f"peak period of {_span(sea['peak_period'], 's')}, heading {math.degrees(sea['heading']):g}°"
    )


def _load_cases(chosen: Keys) -> str:
    numbers = [f"DLC {number}" for number in chosen.get("dlc", ()) if number != "1.2"]
    switched = [
        name.replace("_", " ") for name in ("extreme_turbulence", "operating_gust") if chosen.get(name)
    ]
    return ", ".join(["normal operation", *numbers, *switched]) + ("" if numbers or switched else " only")


def assumptions(case: Keys, is_offshore: bool, has_objective: bool = True) -> TextTable:
    """Return the site, the wind, the sea, the load cases, the cost's constants and the objective."""
    cost = case["cost"]
    ultimate = "the mean of the runs' peaks" if cost["ultimate"] == "mean_of_maxima" else "the largest peak"
    rows = [
        ("Site", _site(case["site"])),
        *_wind(case["wind"]),
        *([("Sea", _sea(case["sea"]))] if is_offshore else []),
        ("Load cases", _load_cases(case["load_cases"])),
        ("Weights of the cost", _listed(cost["weights"])),
        ("Wöhler exponents", _listed(cost["wohler"])),
        ("Ultimate loads", f"{ultimate}, at the worst wind speed"),
    ]
    if has_objective:
        rows.append(("Objective", metric_label(case["optimiser"].get("objective", "cost"))))
    return TextTable("", ["assumption", "value"], [list(row) for row in rows])
