"""A place in a windIO file, which names itself in errors."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from windtuner_sim.common.arrays import Array
from windtuner_sim.common.errors import InputError, suggest

_LONGEST = 5000


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e30


@dataclass(frozen=True)
class Curve:
    """Values on a grid, linear between its points."""

    grid: Array
    values: Array

    def __call__(self, points: ArrayLike) -> Array:
        return np.interp(np.asarray(points, float), self.grid, self.values)


def common_grid(*curves: Curve) -> Array:
    """Return the points from 0 to 1 that any of the curves has; those that only round-off parts are one."""
    points = np.concatenate([[0, 1], *(curve.grid for curve in curves)])
    return np.unique(np.round(np.clip(points, 0, 1), 6))


@dataclass(frozen=True)
class Node:
    """A value and its dotted key. It is false where the file has nothing.

    A block may hold nodes from elsewhere in the file, which keep their own keys and units.
    """

    value: Any
    source: object
    key: str = ""
    hint: str = ""
    factor: float = 1.0  # from the file's unit to that of windIO 2.1

    def __bool__(self) -> bool:
        return self.value is not None

    def __getitem__(self, dotted: str) -> "Node":
        node = self
        for name in dotted.split("."):
            if node and not isinstance(node.value, dict):
                node.refuse("expected a block of 'key: value' lines")
            block, hint = node.value or {}, node.hint
            if isinstance(block.get(name), Node):
                node = block[name]
                continue
            if block and name not in block and len(block) < 200:
                near = suggest(name, (str(key) for key, item in block.items() if not isinstance(item, Node)))
                quoted = near.removeprefix("Did you mean ").removesuffix("?")
                hint = f" Is {quoted} misspelt?" if near.startswith("Did you") else ""
            node = Node(block.get(name), self.source, f"{node.key}.{name}".lstrip("."), hint)
        return node

    def times(self, factor: float) -> "Node":
        return replace(self, factor=self.factor * factor)

    def holding(self, nodes: Mapping[str, "Node"]) -> "Node":
        """Return this block with other nodes at these dotted keys."""
        block = self
        for dotted, node in nodes.items():
            name, _, rest = dotted.partition(".")
            inner = block[name]  # which refuses anything but a block
            block = replace(
                block, value={**(block.value or {}), name: inner.holding({rest: node}) if rest else node}
            )
        return block

    def require(self, *keys: str) -> None:
        """Refuse a block that lacks any of the keys, and name them all."""
        missing = [self[key] for key in keys if not self[key]] if self else [self]
        if missing:
            hints = "".join(dict.fromkeys(node.hint for node in missing))
            raise InputError(
                f"{self.source}: add the missing {', '.join(node.key for node in missing)}.{hints}"
            )

    def refuse(self, reason: str) -> NoReturn:
        if not self:
            raise InputError(f"{self.source}: add the missing {self.key}.{self.hint}")
        shown = ":" if isinstance(self.value, dict | list) else f" is {repr(self.value)[:60]},"
        raise InputError(f"{self.source}: {self.key}{shown} {reason}.")

    def entries(self) -> list["Node"]:
        if not isinstance(self.value, list) or not 0 < len(self.value) <= _LONGEST:
            self.refuse(f"expected a list of 1 to {_LONGEST} entries")
        return [
            value if isinstance(value, Node) else Node(value, self.source, f"{self.key}.{i}")
            for i, value in enumerate(self.value)
        ]

    def named(self, name: "Node", key: str = "name") -> "Node":
        """Return the entry of this list whose `key` is what `name` says."""
        entries = {entry[key].text(): entry for entry in reversed(self.entries())}
        if name.text() not in entries:
            name.refuse(f"which {self.key} lacks. {suggest(name.text(), entries).removesuffix('.')}")
        return entries[name.text()]

    def text(self) -> str:
        if not self or isinstance(self.value, dict | list):
            self.refuse("expected a name")
        return str(self.value)

    def number(self, default: float | None = None, *, low: float = -1e30, high: float = 1e30) -> float:
        if not self and default is not None:
            return default
        if not _is_number(self.value):
            self.refuse("expected a number")
        low, high = low / self.factor, high / self.factor
        if not low <= self.value <= high:
            self.refuse(f"expected {f'at least {low:g}' if self.value < low else f'at most {high:g}'}")
        return float(self.value) * self.factor

    def first(self) -> float:
        """Return a number that stands alone or leads a vector."""
        return float(self.numbers()[0]) if isinstance(self.value, list) else self.number()

    def numbers(self, least: int = 1) -> Array:
        values = self.value
        if (
            not isinstance(values, list)
            or not least <= len(values) <= _LONGEST
            or not all(map(_is_number, values))
        ):
            self.refuse(f"expected a list of {least} to {_LONGEST} numbers")
        return np.array(values, float) * self.factor

    def curve(self, name: str = "values", positive: bool = False) -> Curve:
        """Return the list `name` of this block, on the block's `grid`."""
        grid, values = self["grid"].numbers(2), self[name].numbers(2)
        if len(grid) != len(values):
            self[name].refuse(f"{len(values)} values for {len(grid)} grid points. Give one for each")
        if np.any(np.diff(grid) < 0) or grid[0] == grid[-1]:
            self["grid"].refuse("expected rising values")
        if positive and values.min() < 1e-30:
            self[name].refuse(f"expected positive values, found {values.min():g}")
        # Two values at one point are a step. Parting them keeps it when curves are put on one grid.
        return Curve(grid + 2e-6 * np.append(False, np.diff(grid) < 1e-6), values)

    def distribution(self, name: str = "values", positive: bool = False) -> Curve:
        """Return a curve along a beam, whose grid runs from 0 to 1."""
        curve = self.curve(name, positive)
        if abs(curve.grid[0]) > 1e-3 or abs(curve.grid[-1] - 1) > 1e-3:
            self["grid"].refuse(f"runs from {curve.grid[0]:g} to {curve.grid[-1]:g}, expected 0 to 1")
        return curve
