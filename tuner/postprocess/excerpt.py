"""The stretch of one time series that is analysed, checked for gaps and missing values."""

import fnmatch
import re
from collections.abc import Sequence

import numpy as np

from windtuner_sim.common.arrays import Array
from windtuner_sim.common.errors import InputError, suggest, warn
from windtuner_sim.common.series import TimeSeries
from windtuner_sim.files.hawc2 import Hawc2Series

# The cost's resultant bending moments, each from the first pair of channels that the file has.
_RESULTANTS = {
    **{
        f"RootMxyb{k}": [
            (f"RootMxb{k}", f"RootMyb{k}"),
            (f"RootMxc{k}", f"RootMyc{k}"),
            (f"RootMEdg{k}", f"RootMFlp{k}"),
            (f"B{k}RootMxr", f"B{k}RootMyr"),
        ]
        for k in (1, 2, 3)
    },
    "TwrBsMxyt": [("TwrBsMxt", "TwrBsMyt")],
}
_BLADE = re.compile(r"(?:B\d)?Root[MF]|Spn\d[MF]L|B\dN\d+_?[MF](?:L[xyz]|[xyz][LR])", re.IGNORECASE)
_BLADE_DESCRIPTION = r"(?:Moment|Force).*blade"  # in HAWC2
_WITH_UNIT = re.compile(r"(.*?)[_ ]?[(\[]([^(\[]*)[)\]]")


class Excerpt:
    """The samples of `series` from `start` to `end`, with the resultant moments as further channels."""

    def __init__(self, series: TimeSeries, source: str, start: float | None, end: float | None) -> None:
        self.series, self.source, time = series, source, series.time
        if not (np.isfinite(time).all() and (np.diff(time) > 0).all()):
            raise InputError(f"{source}: Time must be finite and rise from row to row.")
        step = float(np.median(np.diff(time))) if len(time) > 1 else 0.0
        first = 0 if start is None else int(np.searchsorted(time, start - 1e-3 * step))
        last = len(time) if end is None else int(np.searchsorted(time, end + 1e-3 * step))
        self._rows, self.time = slice(first, last), time[first:last]
        if len(self.time) < 2:
            span = f"runs from {time[0]:g} to {time[-1]:g} s" if len(time) else "is empty"
            raise InputError(f"{source} {span}, which leaves under two samples. Check --start and --end.")
        if (gaps := np.flatnonzero(np.diff(self.time) > 1.6 * step)).size:
            row = first + gaps[0] + 1
            raise InputError(
                f"{source}: Time has a gap in row {row + 1}, from {time[row - 1]:g} to {time[row]:g} s; "
                f"the step is {step:g} s. Fill it, or leave it out with --start or --end."
            )
        self.duration = float(self.time[-1] - self.time[0])
        self._sensors = series.sensors if isinstance(series, Hawc2Series) else {}
        self.units, self._pairs = dict(series.units), {}
        for name, pairs in _RESULTANTS.items():
            for x, y in pairs:
                if name not in self.units and x in self.units and self.units[x] == self.units.get(y):
                    self.units[name], self._pairs[name] = self.units[x], (x, y)

    def find(self, *names: str) -> str | None:
        """Return the file's spelling of the first of `names` that it has."""
        spellings = {name.casefold(): name for name in self.units}
        found = (name if name in self.units else spellings.get(name.casefold()) for name in names)
        return next(filter(None, found), None)

    def description(self, name: str) -> str:
        """Return what the file says of a channel besides its name, as HAWC2's files do."""
        return self._sensors[name].description if name in self._sensors else ""

    def described(self, expression: str) -> list[str]:
        """Return the channels whose description starts with a regular expression."""
        return [name for name in self._sensors if re.match(expression, self.description(name), re.IGNORECASE)]

    def usual_wohler(self, name: str) -> float:
        """Return 10 for a load on a composite blade, and 4, for steel, for anything else."""
        return 10.0 if _BLADE.match(name) or name in self.described(_BLADE_DESCRIPTION) else 4.0

    def matching(self, pattern: str) -> Sequence[str]:
        """Return the channels that a name, or a pattern with `*` and `?`, selects.

        HAWC2's are also selected by their number, or by words of their description.
        """
        if name := self.find(pattern):
            return [name]
        if (parts := _WITH_UNIT.fullmatch(pattern)) and (name := self.find(parts[1])):
            if re.sub(r"[-·*. ]", "", parts[2]) != re.sub(r"[-·*. ]", "", self.units[name]):
                warn(f"--channel asks for {pattern}, but its values stay in the file's '{self.units[name]}'.")
            return [name]
        words = " ".join(pattern.casefold().split())
        names = (
            [name for name in self.units if fnmatch.fnmatchcase(name.casefold(), pattern.casefold())]
            or [name for name in self.units if re.sub(r"#\d+$", "", name).casefold() == words]
            or [name for name, sensor in self._sensors.items() if words.lstrip("#") == str(sensor.number)]
            or ([] if words.isdigit() else self.described(r".*\b" + fnmatch.translate(f"{words}*")))
        )
        if not names:
            raise InputError(f"{self.source} has no channel '{pattern}'. {suggest(pattern, self.units)}")
        return names

    def signal(self, name: str) -> Array:
        """Return the channel's finite values."""
        if name in self._pairs:
            x, y = self._pairs[name]
            return np.hypot(self.signal(x), self.signal(y))
        values = self.series[name][self._rows]
        if not (good := np.abs(values) < 1e100).all():
            bad = int(good.argmin())
            raise InputError(
                f"{self.source}: {name} is {'NaN or empty' if np.isnan(values[bad]) else values[bad]} in row "
                f"{self._rows.start + bad + 1} (t = {self.time[bad]:g} s). Mend it, or leave it out with "
                "--channel, --start or --end."
            )
        return values
