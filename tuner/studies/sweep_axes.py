"""The values that a sweep gives each key, and the points that they make together."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tuner.case.case import Case, at_baseline, turbines_of
from tuner.case.plausible import case_ranges
from tuner.case.written import CHANGES
from windtuner_sim.common.errors import InputError, suggest, warn
from windtuner_sim.common.schema import flattened
from windtuner_sim.common.units import has_unit, setting_unit, to_si
from windtuner_sim.files.yaml_file import parse_yaml
from windtuner_sim.turbine.changes import numbers, unit_of_key

MODES = ("grid", "one-at-a-time", "sobol")
MAX_POINTS = 100_000
_FORMS = "start:stop:count, start:stop:count:log or a list a,b,c, with an x in front for factors"


@dataclass(frozen=True)
class SweepAxis:
    """One key of a sweep."""

    key: str
    unit: str
    own: Any  # its value in the case, which it keeps while another key is varied alone
    values: tuple[Any, ...]
    span: tuple[float, float, bool] | None = None  # start, stop, and whether logarithmic, unless listed
    is_bare: bool = True  # its numbers were written without a unit, and so may be a slip

    def as_override(self, value: Any) -> Any:
        """Return one of its values as `--set` would get it."""
        return (
            value if self.is_bare or not self.unit or type(value) is not float else f"{value!r} {self.unit}"
        )

    def at(self, share: float) -> Any:
        """Return the value that lies `share` of the way along the axis."""
        if self.span is None:
            return self.values[min(int(share * len(self.values)), len(self.values) - 1)]
        start, stop, log = self.span
        value = start * (stop / start) ** share if log else start + (stop - start) * share
        return round(value) if type(self.own) is int else float(f"{value:.12g}")


def _lookup(case: Case, key: str) -> tuple[Any, str]:
    """Return a key's value in the case, and its unit."""
    head, _, rest = key.partition(".")
    if head in ("controller", "reference"):
        case = at_baseline(case) if head == "reference" else case
        try:
            return case.controller.number(rest, case.model), case.controller.unit(rest)
        except InputError:  # such as a part that is off; loading the points finds a wrong key
            expected = case_ranges(case.model).get(key)
            return None, expected.unit if expected else ""
    if head in CHANGES:
        own = turbines_of(case)[CHANGES.index(head)]
        values = dict(flattened(own.given.model_dump())) | numbers(own.given, own.changes)
        return values.get(rest), unit_of_key(rest)
    return dict(flattened(case.model_dump())).get(key), setting_unit(case, key)


def _number(value: Any, unit: str, decibels: bool) -> float:
    try:
        number = float(to_si(value, unit, decibels))  # type: ignore[arg-type]
    except (ValueError, TypeError) as error:
        raise InputError(f"{value!r} is not a number here: {error}.") from None
    if not math.isfinite(number):
        raise InputError(f"{value!r} is not a finite number.")
    return number


def _warn_of_mixed(key: str, values: Sequence[Any], unit: str) -> None:
    """A unit after the last value is easily taken to hold for them all."""
    bare = [value for value in values if not has_unit(value) and value not in (None, 0, "0")]
    if unit and bare and has_unit(values[-1]):
        warn(f"--vary {key}: {bare[0]} has no unit, so it is in {unit}. Give each value its own unit.")


def _parse(case: Case, key: str, spec: str | Sequence[Any], counted: bool) -> SweepAxis:
    own, unit = _lookup(case, key)
    scale = None
    if isinstance(spec, str) and spec[:1] == "x" and spec[1:2] in "0123456789.":
        scale, spec = _lookup(at_baseline(case), key)[0], spec[1:]
        if not scale or not isinstance(scale, int | float):
            raise InputError(
                "the reference has no number here to take factors of. Give the values themselves."
            )

    def number(value: Any) -> float:
        return (
            _number(value, unit, key.endswith("_margin"))
            if scale is None
            else scale * _number(value, "", True)
        )

    if isinstance(spec, str) and ":" in spec and not any(mark in spec for mark in ",[{"):
        start, stop, *rest = spec.split(":")
        log = rest[-1:] == ["log"]
        count = "".join(rest[: len(rest) - log]) if counted else "2"
        if len(rest) > 1 + log or not count.isdecimal() or not 1 <= int(count) <= MAX_POINTS:
            raise InputError(f"expected {_FORMS}. The limit of count is {MAX_POINTS}.")
        _warn_of_mixed(key, [start, stop], unit)
        span = number(start), number(stop), log
        if log and min(span[:2]) <= 0:
            raise InputError("a logarithmic range needs a positive start and stop.")
        ranged = SweepAxis(
            key, unit, own, (), span, scale is None and not (has_unit(start) and has_unit(stop))
        )
        return replace(ranged, values=tuple(dict.fromkeys(map(ranged.at, np.linspace(0, 1, int(count))))))
    values = (
        parse_yaml(f"[{spec}]", "the list") if isinstance(spec, str) else np.asarray(spec, object).tolist()
    )
    if not values:
        raise InputError(f"expected {_FORMS}.")
    _warn_of_mixed(key, values, unit)
    is_bare = scale is None and not all(has_unit(value) or not value for value in values)
    if scale is not None or isinstance(own, float) or (unit and not isinstance(own, tuple)):
        values = [None if value is None else number(value) for value in values]
    return SweepAxis(key, unit, own, tuple(values), is_bare=is_bare)


def sweep_axes(case: Case, vary: Mapping[str, str | Sequence[Any]], mode: str) -> list[SweepAxis]:
    """Return what each entry of `vary` asks for."""
    if mode not in MODES:
        raise InputError(f"--mode is '{mode}'. {suggest(mode, MODES)}")
    if not vary:
        raise InputError("nothing is varied. Give --vary KEY=START:STOP:COUNT.")
    found = []
    for key, spec in vary.items():
        try:
            found.append(_parse(case, key, spec, counted=mode != "sobol"))
        except InputError as error:
            raise InputError(f"--vary {key}={spec}: {error}") from None
    return found


def points(axes: list[SweepAxis], mode: str, samples: int) -> list[dict[str, Any]]:
    """Return the overrides of each point of the sweep."""
    sizes = [len(axis.values) for axis in axes]
    count = {"grid": math.prod(sizes), "one-at-a-time": sum(sizes), "sobol": samples}[mode]
    if not 1 <= count <= MAX_POINTS:
        raise InputError(
            f"the sweep has {count} points, and the limit is 1 to {MAX_POINTS}. Use fewer, or --mode sobol."
        )
    if mode == "one-at-a-time":
        return [{axis.key: value} for axis in axes for value in axis.values]
    if mode == "grid":
        rows: Any = itertools.product(*(axis.values for axis in axes))
    else:
        from scipy.stats import qmc

        shares = qmc.Sobol(len(axes), seed=0).random_base2(math.ceil(math.log2(count)))[:count]
        rows = ([axis.at(share) for axis, share in zip(axes, row, strict=True)] for row in shares)
    return [{axis.key: value for axis, value in zip(axes, row, strict=True)} for row in rows]
