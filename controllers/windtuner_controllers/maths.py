"""Arithmetic that serves one run or a group of runs in SIMD lanes.

Lanes cannot branch on their own values, so compiled code chooses with `where`. The compiler replaces the
first five functions by single instructions; the others are built from them.
"""

import math


def where(condition: bool, if_true: float, if_false: float) -> float:
    """Return `if_true` in the runs where `condition` holds, and else `if_false`."""
    return if_true if condition else if_false


def any_lane(condition: bool) -> bool:
    """Return whether the condition holds in some lane. Use it only to skip work that changes nothing."""
    return bool(condition)


def sqrt(x: float) -> float:
    """Return the square root of `x`."""
    return math.sqrt(x)


def floor(x: float) -> float:
    """Return the greatest whole number not above x."""
    return float(math.floor(x))


def item(values: list[float], position: float) -> float:
    """Return an item of a record's list, at a whole number that may differ from lane to lane.

    Compiled code does not check that it lies within the list.
    """
    return values[int(position)]


def maximum(x: float, least: float) -> float:
    """Return the greater value, or `least` if x is NaN."""
    return where(x > least, x, least)


def minimum(x: float, most: float) -> float:
    """Return the lesser value, or `most` if x is NaN."""
    return where(x < most, x, most)


def clip(x: float, least: float, most: float) -> float:
    """Return `x`, held between `least` and `most`. NaN gives `least`."""
    return minimum(maximum(x, least), most)  # so the table indices of a diverged run stay in range


def cube_root(x: float) -> float:
    """Return the cube root to 1e-7 for x from 1e-9 to 1e9, by two of Halley's steps from x^(21/64)."""
    fourth = sqrt(sqrt(maximum(x, 1e-9)))
    sixteenth = sqrt(sqrt(fourth))
    root = fourth * sixteenth * sqrt(sqrt(sixteenth))
    for _ in range(2):
        cube = root * root * root
        root *= (cube + 2 * x) / (2 * cube + x)
    return root


def sin_cos(angle: float) -> tuple[float, float]:
    """Return the sine and the cosine of `angle` [rad], to within 2e-7."""
    # Taylor series of the half angle, which is first reduced to ±π/2.
    x = 0.5 * angle - math.pi * floor(angle * (0.5 / math.pi) + 0.5)
    s = x * x
    sine = x * (1 + s * (-1 / 6 + s * (1 / 120 + s * (-1 / 5040 + s * (1 / 362880 - s * (1 / 39916800))))))
    tail = -1 / 720 + s * (1 / 40320 + s * (-1 / 3628800 + s * (1 / 479001600)))
    cosine = 1 + s * (-1 / 2 + s * (1 / 24 + s * tail))
    return 2 * sine * cosine, (cosine - sine) * (cosine + sine)


def next_blade(sine: float, cosine: float) -> tuple[float, float]:
    """Return the sine and cosine of an azimuth a third of a turn further on."""
    half_root_three = 0.8660254037844386
    return half_root_three * cosine - 0.5 * sine, -half_root_three * sine - 0.5 * cosine


def arctan(x: float) -> float:
    """Return the arctangent to 1.2e-5 for |x| <= 1 (Abramowitz and Stegun, section 4.4)."""
    s = x * x
    return x * (0.9998660 + s * (-0.3302995 + s * (0.1801410 + s * (-0.0851330 + s * 0.0208351))))
