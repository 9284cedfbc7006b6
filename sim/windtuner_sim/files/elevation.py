"""OpenFAST's .Elev file: the time and the wave elevation, at an even step."""

import math
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from windtuner_sim.common.errors import InputError, warn
from windtuner_sim.common.inputs import cached_while_unchanged
from windtuner_sim.environment.waves.sea import Elevation
from windtuner_sim.files.long_record import growing_starts, time_to_keep
from windtuner_sim.files.slips import warn_of_spike
from windtuner_sim.files.text import to_float

_LONGEST_STEP = 1.0  # [s]
_CRESTS = (0.02, 40.0)  # [m]
_CLOSED = 1e-3  # [m] a last row this near the first repeats it


def _rows(text: str, path: Path) -> list[tuple[float, float]]:
    """As in OpenFAST, any lines before the first row of numbers are a heading."""
    rows: list[tuple[float, float]] = []
    for number, line in enumerate(text.splitlines(), start=1):
        words = line.replace(",", " ").replace(";", " ").split()
        try:
            time, elevation = map(to_float, words)
            rows.append((time, elevation))
        except ValueError:
            if rows and words and not words[0].startswith(("#", "!", "%")):
                raise InputError(
                    f"{path}, line {number}: expected a time and an elevation, with decimal points."
                ) from None
    return rows


@cached_while_unchanged(64)
def _read(path: Path, duration: float | None) -> Elevation:
    for text, last_lines in growing_starts(path, duration):  # noqa: B007
        rows = np.array(_rows(text, path)).reshape(-1, 2)
        if rows[:, 0].max(initial=0) >= time_to_keep(duration):
            break
    if len(rows) < 8 or not np.isfinite(rows).all():
        raise InputError(f"{path}: expected at least 8 rows of a time [s] and a finite elevation [m].")
    time, values = rows.T
    step = float(np.ptp(time)) / (len(time) - 1)
    if not 0 < step <= _LONGEST_STEP or abs(time - step * np.arange(len(time))).max() > 0.1 * step:
        raise InputError(
            f"{path}: expected times from 0, at an even step of up to {_LONGEST_STEP:g} s. Resample the "
            "record."
        )
    if last_lines is not None:  # end where the surface is most like its start, to repeat without a jump
        first = 3 * len(values) // 4
        misfit = abs(values[first:-1] - values[0]) + abs(values[first + 1 :] - values[1])
        return Elevation(values[: first + int(misfit.argmin())], round(step, 9))
    return Elevation(values[:-1] if abs(values[-1] - values[0]) < _CLOSED else values, round(step, 9))


@dataclass(frozen=True)
class ElevationFile:
    """The waves of a file, which repeat after its end."""

    path: Path
    direction: float
    fresh_seed: int | None = None  # with one, the waves keep the file's amplitudes and get random phases
    duration: float | None = None  # of the run; of a far longer file, only the start is read [s]
    stamp: int = field(init=False)  # so that no cache outlives a change of the file

    def __post_init__(self) -> None:
        object.__setattr__(self, "stamp", self.path.stat().st_mtime_ns if self.path.is_file() else 0)

    def elevation(self) -> Elevation:
        """Return the surface."""
        values, step = own = _read(self.path, self.duration)
        if (crest := abs(values).max()) and not _CRESTS[0] <= crest <= _CRESTS[1]:
            warn(f"{self.path}: the highest wave reaches {crest:.3g} m, unlike any sea. Check its unit.")
        warn_of_spike(f"{self.path}: the elevation", np.arange(len(values), dtype=np.float64) * step, values)
        if self.fresh_seed is None:
            return own
        amplitudes = abs(np.fft.rfft(values - values.mean()))
        phases = np.random.default_rng(self.fresh_seed).uniform(0, math.tau, len(amplitudes))
        return Elevation(np.fft.irfft(amplitudes * np.exp(1j * phases), len(values)), step)

    def check_duration(self, duration: float) -> None:
        """Warn if a run is longer than the file."""
        values, step = self.elevation()
        if duration > (len(values) + 1) * step:
            warn(
                f"{self.path} holds {len(values) * step:g} s of waves, so a run of {duration:g} s meets "
                "them again."
            )


def elevation_text(elevation: Elevation) -> str:
    """Return the file of one period, with its first row repeated at the end as OpenFAST needs."""
    values = [*elevation.values, elevation.values[0]]
    return "Time (s), elevation (m)\n" + "".join(
        f"{i * elevation.time_step:.4f} {v:.5f}\n" for i, v in enumerate(values)
    )
