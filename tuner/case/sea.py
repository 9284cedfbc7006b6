"""The `sea` block of a case."""

import math
from typing import Annotated, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from tuner.case.blocks import listed
from windtuner_sim.common.schema import Block
from windtuner_sim.common.units import Metres, Number, Radians, Seconds, Speed

_Many = Field(min_length=1, max_length=200), BeforeValidator(listed)
Heights = Annotated[tuple[Annotated[Metres, Field(ge=0, le=20)], ...], *_Many]
Periods = Annotated[tuple[Annotated[Seconds, Field(ge=2.5, le=30)], ...], *_Many]
COLUMNS = ("significant_height", "peak_period", "severe_height", "severe_period")


class Sea(Block):
    """The waves that an offshore turbine meets. The defaults are WEIS's, for the US East Coast."""

    speeds: Annotated[tuple[Speed, ...], *_Many] = tuple(map(float, range(4, 25, 2)))
    """Rising wind speeds, at which the next four keys are given. Each of those may also be one number for
    all. Values are interpolated, and held beyond the ends."""
    significant_height: Heights = (1.10, 1.18, 1.32, 1.54, 1.84, 2.19, 2.60, 3.06, 3.62, 4.03, 4.52)
    """Significant wave height Hs of the normal sea state. 0 is calm water."""
    peak_period: Periods = (8.52, 8.31, 8.01, 7.65, 7.44, 7.46, 7.64, 8.05, 8.52, 8.99, 9.45)
    """Peak period Tp of the normal sea state."""
    severe_height: Heights = (6.3, 8.0, 8.0, 8.1, 8.5, 8.5, 9.8, 9.8, 9.8, 9.8, 9.9)
    """Significant wave height of the severe sea state, which DLC 1.6 uses."""
    severe_period: Periods = (11.5, 12.7, 12.7, 12.8, 13.1, 13.1, 14.1, 14.1, 14.1, 14.1, 14.1)
    """Peak period of the severe sea state."""
    peak_factor: Number | None = Field(None, ge=1, le=7)
    """The peak factor γ of the JONSWAP spectrum. By default it falls from 5 to 1 as Tp/√Hs grows, as in
    IEC 61400-3."""
    heading: Radians = 0.0
    """The direction in which the waves travel: 0 is downwind, and 90 deg to the left of that."""
    files: tuple[str, ...] = ()
    """OpenFAST's .Elev files, or patterns, for normal operation: one in all, one for each of `wind.speeds`,
    or one for each of `wind.files`."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (np.diff(self.speeds) <= 0).any():
            raise ValueError("speeds must rise from each value to the next")
        if abs(self.heading) > math.tau:
            raise ValueError(
                "heading is over a whole turn. A bare number is in rad; for degrees write '30 deg'"
            )
        for name in COLUMNS:
            if name in self.model_fields_set and len(getattr(self, name)) not in (1, len(self.speeds)):
                raise ValueError(
                    f"{name} has {len(getattr(self, name))} values, expected one, or one for each of the "
                    f"{len(self.speeds)} speeds"
                )
        return self

    def resolved(self, files: tuple[str, ...]) -> Self:
        """Return the block with these files, and its default columns moved to its own speeds."""
        usual = type(self)()
        columns = {
            name: tuple(usual.at(name, speed) for speed in self.speeds)
            for name in COLUMNS
            if name not in self.model_fields_set
        }
        return self.model_copy(update={"files": files, **columns})

    def at(self, column: str, wind_speed: float) -> float:
        """Return one of COLUMNS at a wind speed."""
        return float(np.interp(wind_speed, self.speeds, np.resize(getattr(self, column), len(self.speeds))))
