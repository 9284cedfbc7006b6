"""The values that a variable of a site study may take."""

import math
from typing import Annotated, Any, Generic, Self, TypeVar

import numpy as np
from pydantic import Field, model_validator

from windtuner_sim.common.errors import suggest
from windtuner_sim.common.schema import Block

T = TypeVar("T", bound=float)
MOST_POINTS = 5_000_000  # of a grid of designs


def as_list(value: Any) -> Any:
    """Return a list for a single value."""
    return value if isinstance(value, list | tuple) else [value]


class Domain(Block, Generic[T]):
    """The values of a variable: one value, a list, `{min, max, step}`, or a continuous `{min, max}`."""

    min: T | None = None
    max: T | None = None
    step: Any = None
    values: Annotated[tuple[T, ...], Field(min_length=1)] | None = None

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, data: Any) -> Any:
        if isinstance(data, Domain):
            return data
        if not isinstance(data, dict):
            return {"values": as_list(data)}
        for key in data:
            if key not in cls.model_fields:
                raise ValueError(f"unknown key '{key}'. {suggest(str(key), ('min', 'max', 'step'))}")
        return data

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.values is not None:
            if (self.min, self.max, self.step) != (None, None, None):
                raise ValueError("give either values or a range")
        elif self.min is None or self.max is None or self.min > self.max:
            raise ValueError("give both min and max, with min no greater than max")
        elif self.step is not None and (self.max - self.min) / self.step > MOST_POINTS:
            raise ValueError("the step is too fine. Check its unit, or remove it for a continuous range")
        return self

    def pieces(self) -> list[tuple[float, float]]:
        """Return the domain as closed ranges; a single value is a range of no width."""
        if self.values is not None:
            return [(value, value) for value in sorted(set(self.values))]
        assert self.min is not None and self.max is not None
        if self.step is None:
            return [(self.min, self.max)]
        count = math.floor((self.max - self.min) / self.step + 1e-9) + 1
        return [(value, value) for value in (self.min + self.step * np.arange(count)).tolist()]

    @property
    def continuous(self) -> bool:
        """Whether the domain holds every number of a range."""
        return self.values is None and self.step is None and self.min != self.max
