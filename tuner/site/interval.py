"""Interval arithmetic on arrays, so that one formula serves for numbers and for whole boxes of them.

Every operation rounds outward. NumPy does not promise correctly rounded exp, log and power, so results
are widened by at least 8 units in the last place. A bound of NaN means that nothing is known.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

_WIDEN, _TINY = 2.0**-49, 1e-150  # the second covers underflow, and keeps products clear of slow subnormals


class Interval(NDArrayOperatorsMixin):
    """The sets [low, high], element by element."""

    def __init__(self, low: Any, high: Any = None) -> None:
        self.low = np.asarray(low, float)
        self.high = self.low if high is None else np.asarray(high, float)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any) -> Any:
        if method != "__call__" or ufunc not in _RULES or any(isinstance(x, Sloped) for x in inputs):
            return NotImplemented
        with np.errstate(all="ignore"):
            return _RULES[ufunc](*map(as_interval, inputs))

    def sum(self, axis: int, keepdims: bool) -> "Interval":
        """Add along an axis, allowing for the rounding of every partial sum."""
        slack = self.low.shape[axis] * _WIDEN
        low, high = self.low - np.abs(self.low) * slack, self.high + np.abs(self.high) * slack
        return _outward(low.sum(axis, keepdims=keepdims), high.sum(axis, keepdims=keepdims))


def as_interval(value: Any) -> Interval:
    """Return numbers as intervals of no width."""
    return value if isinstance(value, Interval) else Interval(value)


def _outward(low: Any, high: Any) -> Interval:
    return Interval(low - (np.abs(low) * _WIDEN + _TINY), high + (np.abs(high) * _WIDEN + _TINY))


def _multiply(a: Interval, b: Interval) -> Interval:
    if a.low is a.high:
        a, b = b, a
    p, q = a.low * b.low, a.high * b.low
    low, high = np.minimum(p, q), np.maximum(p, q)
    if b.low is not b.high:
        p, q = a.low * b.high, a.high * b.high
        low, high = np.minimum(low, np.minimum(p, q)), np.maximum(high, np.maximum(p, q))
    return _outward(low, high)


def _divide(a: Interval, b: Interval) -> Interval:
    signed = (b.low > 0) | (b.high < 0)
    return _multiply(a, _outward(np.where(signed, 1 / b.high, np.nan), np.where(signed, 1 / b.low, np.nan)))


def _absolute(a: Interval) -> Interval:
    return Interval(np.maximum(np.maximum(a.low, -a.high), 0), np.maximum(-a.low, a.high))


def _rising(function: np.ufunc) -> Callable[[Interval], Interval]:
    return lambda a: _outward(function(a.low), function(a.high))


_RULES: dict[Any, Callable[..., Any]] = {
    np.add: lambda a, b: _outward(a.low + b.low, a.high + b.high),
    np.subtract: lambda a, b: _outward(a.low - b.high, a.high - b.low),
    np.negative: lambda a: Interval(-a.high, -a.low),
    np.multiply: _multiply,
    np.divide: _divide,
    np.absolute: _absolute,
    np.maximum: lambda a, b: Interval(np.maximum(a.low, b.low), np.maximum(a.high, b.high)),
    np.square: lambda a: _rising(np.square)(_absolute(a)),
    np.power: lambda a, b: np.exp(b * np.log(a)),  # for positive bases
    np.exp: _rising(np.exp),
    np.log: _rising(np.log),
    np.sqrt: _rising(np.sqrt),
}


class Sloped(NDArrayOperatorsMixin):
    """An interval together with intervals for its partial derivatives, stacked on a first axis."""

    def __init__(self, value: Any, slopes: Any) -> None:
        self.value, self.slopes = value, slopes

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any) -> Any:
        if method != "__call__" or ufunc not in _PARTIALS:
            return NotImplemented
        values = [x.value if isinstance(x, Sloped) else as_interval(x) for x in inputs]
        result = ufunc(*values)
        terms = [
            partial(x.slopes, result, *values)
            for x, partial in zip(inputs, _PARTIALS[ufunc], strict=True)
            if isinstance(x, Sloped)
        ]
        return Sloped(result, sum(terms[1:], terms[0]))

    def sum(self, axis: int, keepdims: bool) -> "Sloped":
        """Add along an axis that is counted from the end."""
        slopes = self.slopes * np.ones(self.value.low.shape)
        return Sloped(self.value.sum(axis, keepdims), slopes.sum(axis, keepdims))


def _step(a: Interval, b: Interval) -> Interval:
    """Enclose the derivative of max(a, b) with respect to a."""
    return Interval(a.low > b.high, ~(a.high < b.low))


# The chain rule for each argument, from its slopes s, the result y and the arguments.
_PARTIALS: dict[Any, Sequence[Callable[..., Any]]] = {
    np.add: (lambda s, y, a, b: s, lambda s, y, a, b: s),
    np.subtract: (lambda s, y, a, b: s, lambda s, y, a, b: -s),
    np.negative: (lambda s, y, a: -s,),
    np.multiply: (lambda s, y, a, b: s * b, lambda s, y, a, b: s * a),
    np.divide: (lambda s, y, a, b: s / b, lambda s, y, a, b: s * (-y / b)),
    np.absolute: (lambda s, y, a: s * (2 * _step(a, -a) - 1),),
    np.maximum: (lambda s, y, a, b: s * _step(a, b), lambda s, y, a, b: s * _step(b, a)),
    np.square: (lambda s, y, a: s * (2 * a),),
    np.power: (lambda s, y, a, b: s * (b * a ** (b - 1)), lambda s, y, a, b: s * (y * np.log(a))),
    np.exp: (lambda s, y, a: s * y,),
    np.log: (lambda s, y, a: s / a,),
    np.sqrt: (lambda s, y, a: s / (2 * y),),
}
