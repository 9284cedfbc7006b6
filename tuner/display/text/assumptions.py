"""What a result takes for granted, from the case that it stores."""

import math
from collections.abc import Iterator, Mapping
from pathlib import PurePath
from typing import Any

from tuner.display.text.quantities import counted, metric_label
from tuner.display.text.table import TextTable
from tuner.table import Table
from windtuner_sim.common.schema import flattened

Keys = Mapping[str, Any]


def _listed(values: Keys) -> str:
    return ", ".join(f"{name} {value:g}" for name, value in values.items())


def _span(values: list[float], unit: str) -> str:
    low, high = min(values), max(values)
    return f"{low:g}{unit}" if low == high else f"{low:g} to {high:g}{unit}"


def _site(site: Keys) -> str:
    speed = (
        f"a mean of {site['mean_speed']:.4g}" if "mean_speed" in site else f"a scale of {site['scale']:.4g}"
    )
    law = f"Weibull with a shape of {site['shape']:.3g} and" if "shape" in site else "Rayleigh with"
    height = f"{site['height']:g} m" if "height" in site else "the hub"
    return f"{law} {speed} m/s at {height}"


def _turbulence(wind: Keys, curve: Table | None, has_extreme: bool) -> str:
    own = f"IEC class {wind['turbulence_class']}"
    if curve:
        words = f"the site's intensity by wind speed, from {curve['source'][0] or 'wind.intensity'}"
    elif "intensity" in wind:
        words = f"an intensity of {100 * wind['intensity']:g} % at every wind speed"
    else:
        return own
    return words + f" ({own} in extreme turbulence)" * has_extreme


def _wind(case: Keys, curve: Table | None) -> Iterator[tuple[str, str]]:
    wind, chosen = case["wind"], case["load_cases"]
    has_extreme = bool(chosen.get("extreme_turbulence")) or "1.3" in chosen.get("dlc", ())
    turbulence = f"{_turbulence(wind, curve, has_extreme)}, with a shear exponent of {wind['shear']:g}"
    if wind.get("files"):
        yield "Wind", f"{counted(len(wind['files']), 'file')}; any other turbulence has {turbulence}"
    else:
        yield "Turbulence", turbulence
    if curve:
        pairs = zip(curve["wind_speed"], curve["intensity"], strict=True)
        yield (
            "Turbulence intensity",
            ", ".join(f"{100 * each:.3g} % at {speed:.3g} m/s" for speed, each in pairs),
        )
    if speeds := not wind.get("files") and wind.get("speeds"):
        yield "Wind speeds", ", ".join(f"{speed:g}" for speed in speeds) + " m/s"
    yield "A run", f"{wind['duration']:g} s, after a start-up of {wind['start_up']:g} s"


def _sea(sea: Keys, scatter: Table | None) -> str:
    if sea.get("files"):
        return counted(len(sea["files"]), "file") + " of wave elevation"
    own = {**sea, "heading": [sea["heading"]], **(scatter or {})}
    headings = _span([*map(math.degrees, own["heading"])], "°")
    text = (
        f"JONSWAP waves with a significant height of {_span(own['significant_height'], ' m')} and a "
        f"peak period of {_span(own['peak_period'], ' s')}, heading {headings}"
    )
    if scatter:
        rows, speeds = counted(len(own["probability"]), "row"), _span(own["wind_speed"], " m/s")
        text += (
            f". The seeds draw them from the scatter table {PurePath(sea['scatter']).name} "
            f"({rows}, at {speeds}), and each run is weighted by its sea's probability at its wind speed"
        )
    return text


def _load_cases(chosen: Keys) -> str:
    numbers = [f"DLC {number}" for number in chosen.get("dlc", ()) if number != "1.2"]
    switched = [
        name.replace("_", " ") for name in ("extreme_turbulence", "operating_gust") if chosen.get(name)
    ]
    return ", ".join(["normal operation", *numbers, *switched]) + ("" if numbers or switched else " only")


def _changes(changes: Keys) -> str:
    words = [key if isinstance(value, list) else f"{key} {value}" for key, value in flattened(changes)]
    return f"with {', '.join(words)}" if words else "as it stands"


def assumptions(
    case: Keys, tables: Mapping[str, Table], is_offshore: bool, has_objective: bool = True
) -> TextTable:
    """Return the site, the wind, the sea, the load cases, the cost's constants and the objective."""
    cost = case["cost"]
    ultimate = "the mean of the runs' peaks" if cost["ultimate"] == "mean_of_maxima" else "the largest peak"
    rows = [
        ("Site", _site(case["site"])),
        *_wind(case, tables.get("turbulence")),
        *([("Sea", _sea(case["sea"], tables.get("scatter")))] if is_offshore else []),
        ("Load cases", _load_cases(case["load_cases"])),
        ("Weights of the cost", _listed(cost["weights"])),
        ("Wöhler exponents", _listed(cost["wohler"])),
        ("Ultimate loads", f"{ultimate}, at the worst wind speed"),
    ]
    for name, own in case.get("metrics", {}).items():
        weight = f", with a weight of {own['weight']:g} in the cost" * bool(own["weight"])
        rows.append((f"The metric {name}", f"{own['statistic']} of {own['channel']}{weight}"))
    if (baseline := case.get("baseline")) is not None:
        rows.append(("Baseline", f"the reference runs on the turbine {_changes(baseline)}"))
        rows.append(
            ("Turbine under test", f"the turbine {_changes(case['turbine_changes'])}, and any variables")
        )
    if has_objective:
        rows.append(("Objective", metric_label(case["optimiser"].get("objective", "cost"))))
    return TextTable("", ["assumption", "value"], [list(row) for row in rows])
