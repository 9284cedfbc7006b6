"""The channels that `loads` looks for by itself: wind, pitch and power."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from tuner.postprocess.excerpt import Excerpt
from windtuner_sim.common.arrays import Array
from windtuner_sim.common.errors import InputError, warn
from windtuner_sim.files.uniform_wind import METRES_PER_SECOND


class Known(NamedTuple):
    """How a quantity is found, and brought to its unit."""

    metric: str  # that needs it
    names: tuple[str, ...]  # OpenFAST's
    description: str | None  # a pattern for HAWC2's
    factors: Mapping[str, float]  # by unit, the first of which is ours
    usual_peak: tuple[float, float]  # outside which a channel without a unit is likely in another


_WIND = Known(
    "wind speed",
    ("Wind1VelX", "WindVxi", "WindHubVelX", "RtVAvgxh"),
    r"Free wind speed Vy, gl",
    METRES_PER_SECOND,
    (0, math.inf),
)
PITCH = Known(
    "ADC",
    ("BldPitch1", "BlPitch1", "PtchPMzc1", "PtchPMzb1"),
    r"pitch ?1 angle$",
    {"deg": 1, "°": 1, "degrees": 1, "rad": 180 / math.pi},
    (math.pi / 2, math.inf),
)
POWER = Known("mean power", ("GenPwr",), None, {"kW": 1, "W": 1e-3, "MW": 1e3}, (0, 1e5))


def _find(excerpt: Excerpt, known: Known) -> tuple[str, float] | None:
    """Return the channel, and the factor to our unit. Of several described alike, none is taken."""
    described = excerpt.described(known.description) if known.description else []
    name = excerpt.find(*known.names) or (described[0] if len(described) == 1 else None)
    if name is None:
        return None
    unit = excerpt.units[name].strip("-")
    factor = known.factors.get(unit, known.factors.get(unit.lower())) if unit else 1.0
    if factor is None:
        raise InputError(f"{excerpt.source}: {name} is in {unit}, expected {next(iter(known.factors))}.")
    return name, factor


def known_signal(excerpt: Excerpt, known: Known) -> Array | None:
    """Return a channel that the user did not ask for, in our unit, if it can be had."""
    try:
        if not (found := _find(excerpt, known)):
            return None
        name, factor = found
        signal = excerpt.signal(name) * factor
    except InputError as error:
        warn(f"no {known.metric}. {error}")
        return None
    low, high = known.usual_peak
    if not excerpt.units[name].strip("-") and signal.any() and not low <= np.abs(signal).max() <= high:
        unit = next(iter(known.factors))
        warn(f"{name} has no unit, and is taken to be in {unit}. Check that, and head it '{name} [{unit}]'.")
    return signal


def mean_wind(excerpt: Excerpt) -> float | None:
    """Return the mean wind of the whole file [m/s]: a box has its nominal mean over its whole length."""
    try:
        found = _find(excerpt, _WIND)
    except InputError as error:
        warn(f"no {_WIND.metric}. {error}")
        return None
    speed = float(excerpt.series[found[0]].mean()) * found[1] if found else math.nan
    return speed if math.isfinite(speed) else None
