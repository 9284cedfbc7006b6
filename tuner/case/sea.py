"""The `sea` block of a case."""

import math
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from tuner.case.blocks import listed
from tuner.climate.scatter import HIGHEST_WAVES, PERIODS
from windtuner_sim.common.schema import Block
from windtuner_sim.common.units import Metres, Number, Radians, Seconds, Speed

_Many = Field(min_length=1, max_length=200), BeforeValidator(listed)
Heights = Annotated[tuple[Annotated[Metres, Field(ge=0, le=HIGHEST_WAVES)], ...], *_Many]
Periods = Annotated[tuple[Annotated[Seconds, Field(ge=PERIODS[0], le=PERIODS[1])], ...], *_Many]
COLUMNS = ("significant_height", "peak_period", "severe_height", "severe_period")


class Sea(Block):
    """The waves that an offshore turbine meets. The defaults are WEIS's, for the US East Coast."""

    speeds: Annotated[tuple[Speed, ...], *_Many] = tuple(map(float, range(4, 25, 2)))
    """Rising wind speeds, at which the next four keys are given. Values are interpolated, and one number
    stands for all."""
    significant_height: Heights = (1.10, 1.18, 1.32, 1.54, 1.84, 2.19, 2.60, 3.06, 3.62, 4.03, 4.52)
    """Significant wave height Hs of the normal sea state. 0 is calm water."""
    peak_period: Periods = (8.52, 8.31, 8.01, 7.65, 7.44, 7.46, 7.64, 8.05, 8.52, 8.99, 9.45)
    """Peak period Tp of the normal sea state."""
    severe_height: Heights = (6.3, 8.0, 8.0, 8.1, 8.5, 8.5, 9.8, 9.8, 9.8, 9.8, 9.9)
    """Significant wave height of the severe sea state, which DLC 1.6 uses."""
    severe_period: Periods = (11.5, 12.7, 12.7, 12.8, 13.1, 13.1, 14.1, 14.1, 14.1, 14.1, 14.1)
    """Peak period of the severe sea state."""
    peak_factor: Number | None = Field(None, ge=1, le=7)
    """The JONSWAP spectrum's γ; by default that of IEC 61400-3 for Tp/√Hs."""
    heading: Radians = 0.0
    """The direction in which the waves travel: 0 is downwind, and 90 deg to the left of that."""
    direction: Radians | None = Field(None, exclude=True)
    """Another name for `heading`."""
    scatter: str | None = Field(None, min_length=1)
    """A CSV file of seas in place of the normal sea state, with the columns `wind_speed`,
    `significant_height`, `peak_period`, `probability` and optionally `heading`."""
    files: tuple[str, ...] = ()
    """OpenFAST's .Elev files, or patterns, for normal operation: one in all, one for each of `wind.speeds`,
    or one for each of `wind.files`."""

    @model_validator(mode="before")
    @classmethod
    def _by_either_name(cls, keys: Any) -> Any:
        if not isinstance(keys, dict) or (direction := keys.get("direction")) is None:
            return keys
        if keys.get("heading") not in (None, direction):
            raise ValueError("direction is another name for heading, and they differ. Keep one")
        return keys | {"heading": direction}

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.scatter and self.files:
            raise ValueError("scatter and files both give the waves of normal operation. Keep one")
        if (np.diff(self.speeds) <= 0).any():
            raise ValueError("speeds must rise from each value to the next")
        if abs(self.heading) > math.tau:
            raise ValueError(
                f"{self.heading_key} is over a whole turn. A bare number is in rad; for degrees write "
                "'30 deg'"
            )
        for name in COLUMNS:
            if not self._is_at_usual_speeds(name) and len(getattr(self, name)) not in (1, len(self.speeds)):
                raise ValueError(
                    f"{name} has {len(getattr(self, name))} values, expected one, or one for each of the "
                    f"{len(self.speeds)} speeds. Or remove it to take its default"
                )
        return self

    def _is_at_usual_speeds(self, name: str) -> bool:
        """Return whether a column is the default: left out, or as `init` wrote it before `speeds` changed."""
        values, usual = getattr(self, name), type(self).model_fields[name].default
        return name not in self.model_fields_set or (values == usual and len(values) != len(self.speeds))

    @property
    def heading_key(self) -> str:
        """The name by which the case gives the heading."""
        return "heading" if self.direction is None else "direction"

    def resolved(self, files: tuple[str, ...]) -> Self:
        """Return the block with these files, and its default columns moved to its own speeds."""
        usual = type(self)()
        columns = {
            name: tuple(usual.at(name, speed) for speed in self.speeds)
            for name in COLUMNS
            if self._is_at_usual_speeds(name)
        }
        return self.model_copy(update={"files": files, **columns})

    def derived_columns(self) -> list[str]:
        """Return the columns of a resolved block that are the defaults at its speeds."""
        usual = type(self)(speeds=self.speeds).resolved(())
        return [name for name in COLUMNS if getattr(self, name) == getattr(usual, name)]

    def at(self, column: str, wind_speed: float) -> float:
        """Return one of COLUMNS at a wind speed."""
        return float(np.interp(wind_speed, self.speeds, np.resize(getattr(self, column), len(self.speeds))))
