"""The look-up tables of wind, induction and polars: their shapes, and interpolation in them.

A table holds pairs of int16, so that one 64-bit load brings all that a linear interpolation needs.
"""

import math

from windtuner_controllers.maths import clip, floor
from windtuner_sim.compiler.memory import Table, read_two, skip

AZIMUTHS = 36  # wind samples per ring; a multiple of 3, so that the blades share their weights
WIND_UNIT = 1 / 512  # [m/s]
INDUCTION_UNIT = 1 / 16384  # [-]
SKEW_UNIT = 1 / 16384  # [-]
RATIO_STEPS = 128  # induction table: intervals of normal / (normal + in-plane wind) from 0 to 1
PITCH_STEPS = 102  # and its intervals of pitch
PITCH_START, PITCH_STEP = math.radians(-10), math.radians(1)
POLAR_STEPS = 1440  # intervals of the angle of attack around the circle


def wind_row_length(elements: int) -> int:
    """Return the entries of one instant of a wind table.

    It has a closed ring per element, and then four pairs, each followed by that of the next instant: the
    wind at hub and tower, the wind across the hub with a spare, the cross-flow, and the wake's skew.
    """
    return elements * (AZIMUTHS + 1) + 8


def split(position: float, steps: int) -> tuple[float, float]:
    """Return the interval of a table that holds `position`, and the fraction of it."""
    inside = clip(position, 0.0, steps - 0.001)
    whole = floor(inside)
    return whole, inside - whole


def linear(table: Table, fraction: float) -> tuple[float, float]:
    """Return the pair that lies `fraction` of the way from this entry to the next."""
    a, b, next_a, next_b = read_two(table)
    return a + fraction * (next_a - a), b + fraction * (next_b - b)


def bilinear(table: Table, fraction: float, row_length: int, row_fraction: float) -> tuple[float, float]:
    """Return the pair that also lies `row_fraction` of the way to the next row."""
    a, b = linear(table, fraction)
    next_a, next_b = linear(skip(table, 1, row_length), fraction)
    return a + row_fraction * (next_a - a), b + row_fraction * (next_b - b)
