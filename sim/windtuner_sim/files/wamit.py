"""A hull's potential-flow data from WAMIT's output files, as blocks of the turbine format.

The files are without dimensions (WAMIT User Manual, version 7, chapters 3 and 5). L is the length that they
were scaled with, and each rotational index of an entry brings one more factor of it.
"""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from windtuner_sim.common.arrays import Array
from windtuner_sim.common.errors import InputError, warn
from windtuner_sim.common.physics import GRAVITY
from windtuner_sim.files.text import read_text, resolve, to_float

_IN_PLANE = [0, 2, 4]  # surge, heave and pitch, which no hull's file leaves out as zeros
_MEAN_DRIFT_FILES = 7, 8, 9


def _damaged(path: object, problem: str) -> NoReturn:
    raise InputError(f"{path}: {problem}. Restore the WAMIT file, or write it again.")


def _numbers(line: str) -> list[float]:
    try:
        return [float(word) for word in line.split()]
    except ValueError:
        return [to_float(word) for word in line.replace(",", " ").split()]


def _ends_within_a_number(lines: list[str]) -> bool:
    """Return whether the last number lacks digits that it has in the lines before, as a panel code's does."""
    widths = [len(line.split()[-1].lstrip("+-")) for line in lines[-6:] if line.strip()]
    return bool(lines[-1].strip()) and len(set(widths[:-1])) == 1 and widths[-1] < widths[0]


def _complex_loads(path: Path, rows: Array) -> Any:
    """Return the loads of rows that end in modulus, phase, real and imaginary part."""
    modulus, loads = rows[:, -4], rows[:, -2] + 1j * rows[:, -1]
    misfit = abs(abs(loads) - modulus) - 0.02 * abs(modulus) - 1e-4 * abs(modulus).mean()
    if modulus.any() and misfit.max() > 0:
        row = np.argmax(misfit)
        warn(
            f"{path}: mode {rows[row, -5]:g} at the period of {rows[row, 0]:g} s has a modulus of "
            f"{modulus[row]:g}, but its real and imaginary parts give {abs(loads[row]):g}. Those are used, "
            "as in OpenFAST. Check that the file is not damaged."
        )
    return loads


def _rows(path: Path, columns: str, limits_are_shorter: bool = False) -> Array:
    """Return the file's rows. Its first line may be a heading."""
    count, rows = len(columns.split(",")), []
    lines = read_text(path).split("\n")
    for number, line in enumerate(lines, start=1):
        try:
            row = _numbers(line)
        except ValueError:
            if number == 1 and not line.lstrip().startswith(tuple("+-.0123456789")):
                continue
            row = [math.nan]
        if limits_are_shorter and len(row) == count - 1 and row[0] <= 0:
            row.append(0.0)
        if row and (len(row) != count or not math.isfinite(sum(row))):
            _damaged(f"{path}, line {number}", f"expected {count} finite numbers: {columns}")
        rows += [row] if row else []
    if not rows:
        _damaged(path, "it has no rows")
    if _ends_within_a_number(lines):
        _damaged(f"{path}, line {len(lines)}", "the file ends within a number")
    return np.array(rows)


def _motions(path: Path, column: Array) -> NDArray[np.int_]:
    if (column > 6).any():
        raise InputError(
            f"{path} has {column.max():g} modes, so it is of several bodies or a flexible hull. "
            "The model has one rigid hull, with 6."
        )
    if (column < 1).any() or (column % 1).any():
        _damaged(path, "a mode's number is not a whole one from 1 to 6")
    return column.astype(int) - 1


def _frequencies(path: Path, periods: Array, least: int) -> tuple[Array, NDArray[np.int_]]:
    """Return the rising frequencies, and each period's place among them."""
    if (periods <= 0).any() or len(np.unique(periods)) < least:
        _damaged(path, f"expected {least} or more wave periods, all over zero")
    return np.unique(math.tau / periods, return_inverse=True)


def _gridded(path: Path, shape: tuple[int, ...], places: tuple[Any, ...], values: Any) -> Any:
    """Return the values in an array, with NaN where the file has none."""
    grid = np.full(shape, np.nan, values.dtype)
    grid[places] = values
    if not np.allclose(grid[places], values, rtol=1e-3):
        _damaged(path, "it gives the same entry twice, with different values")
    return grid


def _check_whole(path: Path, frequencies: Array, in_plane: Any) -> None:
    """`in_plane` has the frequency on its first axis, and surge, heave and pitch on its last."""
    if (gaps := np.isnan(in_plane).reshape(len(frequencies), -1).any(axis=1)).any():
        _damaged(path, f"rows are missing at the period of {math.tau / frequencies[np.argmax(gaps)]:.4g} s")


def _listed(values: Any) -> list[float]:
    return list(np.nan_to_num(values).ravel().tolist())


@dataclass(frozen=True)
class WamitFiles:
    """The files of one hull."""

    root: Path  # their name without the ending
    length: float  # L [m]
    density: float  # of the water [kg/m^3]

    def _path(self, ending: str) -> Path:
        return resolve(self.root.parent, f"{self.root.name}.{ending}")

    def _scales(self, power: int) -> Array:
        """Return ρ L^power for a force, and L times that for a moment."""
        return self.density * self.length ** (power + np.array([0, 0, 0, 1, 1, 1], float))

    def _matrix_scales(self, power: int) -> Array:
        return np.outer(self._scales(power), self._scales(0) / self.density)

    def hydrostatic_stiffness(self) -> list[float]:
        """Return the matrix of the .hst file."""
        path = self._path("hst")
        i, j, values = _rows(path, "i, j, C").T
        matrix = _gridded(path, (6, 6), (_motions(path, i), _motions(path, j)), values)
        if np.isnan(np.diag(matrix)[2:5]).any():
            _damaged(path, "the stiffness in heave, roll or pitch is missing")
        return _listed(GRAVITY * self._matrix_scales(2) * matrix)

    def radiation(self) -> dict[str, list[float]]:
        """Return the block of the .1 file."""
        path = self._path("1")
        rows = _rows(path, "period, i, j, A, B", limits_are_shorter=True)
        periods, i, j = rows[:, 0], _motions(path, rows[:, 1]), _motions(path, rows[:, 2])
        finite, infinite = periods > 0, periods == 0
        if not infinite.any():
            _damaged(path, "it lacks the added mass at infinite frequency, in rows with a period of 0")
        frequencies, place = _frequencies(path, periods[finite], least=4)
        added, damping = (
            _gridded(path, (len(frequencies), 6, 6), (place, i[finite], j[finite]), rows[finite, column])
            for column in (3, 4)
        )
        _check_whole(path, frequencies, added[:, _IN_PLANE, _IN_PLANE])
        scales = self._matrix_scales(3)
        at_infinity = _gridded(path, (6, 6), (i[infinite], j[infinite]), rows[infinite, 3])
        if not (at_infinity[_IN_PLANE, _IN_PLANE] > 0).all():
            _damaged(
                path, "the added mass at infinite frequency is missing or negative in surge, heave or pitch"
            )
        return {
            "infinite_added_mass": _listed(scales * at_infinity),
            "frequencies": _listed(frequencies),
            "added_mass": _listed(scales * added),
            "damping": _listed(scales * frequencies[:, None, None] * damping),
        }

    def _wave_loads(
        self, headings: Array, frequencies: Array, loads: Any, power: int
    ) -> dict[str, list[float]]:
        loads = GRAVITY * self._scales(power) * np.nan_to_num(loads)
        axes = {"headings_deg": _listed(headings), "frequencies": _listed(frequencies)}
        return axes | {"real": _listed(loads.real), "imaginary": _listed(loads.imag)}

    def excitation(self) -> dict[str, list[float]]:
        """Return the block of the .3 file."""
        path = self._path("3")
        rows = _rows(path, "period, heading, i, modulus, phase, real part, imaginary part")
        rows = rows[rows[:, 0] > 0]  # without the limits of zero and infinite frequency
        frequencies, place = _frequencies(path, rows[:, 0], least=2)
        headings, heading = np.unique(rows[:, 1], return_inverse=True)
        shape, places = (len(frequencies), len(headings), 6), (place, heading, _motions(path, rows[:, 2]))
        loads = _gridded(path, shape, places, _complex_loads(path, rows))
        _check_whole(path, frequencies, loads[..., _IN_PLANE])
        return self._wave_loads(headings, frequencies, loads.swapaxes(0, 1), power=2)

    def _quadratic_transfer(self, number: int) -> tuple[Array, Array, Any]:
        """Return headings, frequencies and Q of a file. One of mean drift gives only Q's diagonal."""
        is_mean = number in _MEAN_DRIFT_FILES
        path = self._path(str(number) if is_mean else f"{number}d")
        periods = "period" if is_mean else "first period, second period"
        rows = _rows(
            path, f"{periods}, first heading, second heading, i, modulus, phase, real part, imaginary part"
        )
        rows = np.hstack([rows[:, :1], rows]) if is_mean else rows
        # Both waves have one heading. A negative mode is about the moving origin.
        rows = rows[(rows[:, 2] == rows[:, 3]) & (rows[:, 4] > 0)]
        frequencies, place = _frequencies(path, rows[:, :2].ravel(), least=2)
        headings, heading = np.unique(rows[:, 2], return_inverse=True)
        shape = len(headings), len(frequencies), len(frequencies), 6
        places = heading, place[::2], place[1::2], _motions(path, rows[:, 4])
        loads = _gridded(path, shape, places, _complex_loads(path, rows))
        loads = np.where(np.isnan(loads), loads.swapaxes(1, 2).conj(), loads)  # a file may hold one triangle
        surge = loads[..., 0].diagonal(axis1=1, axis2=2).T if is_mean else loads[..., 0].swapaxes(0, 1)
        _check_whole(path, frequencies, surge)
        return headings, frequencies, loads

    def drift(self, number: int) -> dict[str, list[float]]:
        """Return the block of the .10d, .11d or .12d file."""
        return self._wave_loads(*self._quadratic_transfer(number), power=1)

    def newman_drift(self, number: int) -> dict[str, list[float]]:
        """Return the block that Newman (1974) makes of a file's mean drift, at the heading nearest 0."""
        headings, frequencies, loads = self._quadratic_transfer(number)
        nearest = np.argmin(abs(headings))
        mean = np.nan_to_num(loads[nearest].diagonal().T).real
        return self._wave_loads(headings[[nearest]], frequencies, (mean[:, None] + mean) / 2, power=1)
