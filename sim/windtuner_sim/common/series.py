"""Signals over time, in OpenFAST's channel names and units."""

import html
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from windtuner_sim.common.arrays import Array
from windtuner_sim.common.errors import InputError, SimulationError, suggest
from windtuner_sim.common.frames import data_frame, dataset

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PLOTTED = ("Wind1VelX", "RotSpeed", "BldPitch1", "GenPwr", "TwrBsMyt")


class MissingChannelError(InputError, KeyError):
    """Bad input to a command, and a missing key to a mapping."""

    __str__ = InputError.__str__  # KeyError's would put the message in quotes


class DivergedError(SimulationError):
    """A single run left the range in which the model holds."""

    series: "TimeSeries"  # up to there
    left_bounds: bool  # if not, something ceased to be a number


class TimeSeries(Mapping[str, Array]):
    """Channels on one time axis: `series.time`, `series["RotSpeed"]`, `series.units["RotSpeed"]`.

    `time` is in seconds. `channels` and `units` map names, which may be asked for in any letter case.
    """

    def __init__(self, time: ArrayLike, channels: Mapping[str, ArrayLike], units: Mapping[str, str]) -> None:
        self.time: Array = np.asarray(time, float)
        self.units = {name: units.get(name, "") for name in channels}
        self._channels = {name: np.asarray(values, float) for name, values in channels.items()}
        self._names = {name.casefold(): name for name in channels}
        for name, values in self._channels.items():
            if values.ndim != 1 or values.shape != self.time.shape:
                raise InputError(
                    f"{name} has shape {values.shape}, expected one value at each of {self.time.size} times."
                )

    def __getitem__(self, name: str) -> Array:
        if name not in self:
            raise MissingChannelError(f"there is no channel '{name}'. {suggest(name, self)}")
        return self._channels[name if name in self._channels else self._names[name.casefold()]]

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and name.casefold() in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._channels)

    def __len__(self) -> int:
        return len(self._channels)

    def __bool__(self) -> bool:
        return True

    def __eq__(self, other: object) -> bool:
        return self is other  # arrays have no single answer to ==

    __hash__ = object.__hash__

    def __repr__(self) -> str:
        return f"<TimeSeries of {self.time.size} samples: {', '.join(self)}>"

    def _repr_html_(self) -> str:
        rows = [["channel", "unit", "mean", "least", "greatest"]]
        for name, values in self.items() if self.time.size else ():
            rows.append([name, self.units[name], *(f"{f(values):.5g}" for f in (np.mean, np.min, np.max))])
        cells = ("".join(f"<td>{html.escape(cell)}</td>" for cell in row) for row in rows)
        body = "".join(f"<tr>{row}</tr>" for row in cells)
        return f"<table><caption>{self.time.size} samples</caption>{body}</table>"

    def to_pandas(self) -> Any:
        """Return a DataFrame over `Time` [s], with the units in `attrs["units"]`."""
        return self._frame().set_index("Time")

    def to_xarray(self) -> Any:
        """Return a Dataset over `Time`, with each variable's unit in `attrs["units"]`."""
        return dataset(self._frame(), ["Time"])

    def _frame(self) -> Any:
        return data_frame({"Time": self.time, **self}, {"Time": "s", **self.units})

    def plot(self, *channels: str) -> "Figure":
        """Return a matplotlib figure of the named `channels`, or else of a few usual ones."""
        from windtuner_sim.common.plot_style import house_style, panels

        names = channels or [name for name in _PLOTTED if name in self] or list(self)[: len(_PLOTTED)]
        units = {name.casefold(): unit for name, unit in self.units.items()}
        with house_style():
            figure, all_axes = panels(len(names), 1, 1.6, sharex=True)
            for axes, name in zip(all_axes, names, strict=True):
                axes.plot(self.time, self[name], linewidth=0.8)
                axes.set_ylabel(f"{name} [{units[name.casefold()] or '-'}]")
            all_axes[-1].set_xlabel("time [s]")
        return figure
