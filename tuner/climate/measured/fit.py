"""A Weibull distribution fitted to measured wind speeds."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Generic, TypedDict, TypeVar

import numpy as np

from tuner.climate.lifetime import weibull_scale
from tuner.climate.measured import sampling, screening
from tuner.climate.measured.air import Air, read_air
from tuner.climate.measured.atlas import Atlas, read_atlas
from tuner.climate.measured.columns import STATE_UNIT
from tuner.climate.measured.deviations import Deviations, read_deviations
from tuner.climate.measured.frequencies import Histogram, check_bins, read_histogram, read_tab
from tuner.climate.measured.levels import (
    Level,
    check_gaps,
    fit_shear,
    for_the_shear,
    levels_of,
    only_wind,
    well_covered,
)
from tuner.climate.measured.logger_file import LoggerFile, find_table, read_lines
from tuner.climate.measured.sensors import read_mast
from tuner.climate.measured.settings import FileSettings, Remarks
from tuner.climate.measured.timestamps import DAY, HOUR
from tuner.climate.summaries import Coverage, Gap, Sensor, WindAtHeight
from windtuner_sim.common.arrays import Array
from windtuner_sim.common.errors import InputError
from windtuner_sim.files.text import in_memory

_USUAL_MEANS = (2.0, 11.0)  # m/s
_INCREDIBLE_MEAN = 16.0  # m/s, where no unit is stated
_ROTOR = (40.0, 200.0)  # [m] the heights of an atlas that give the shear
_USUAL_HUB = 100.0  # [m]
_SET_SHAPE = "Set site.shape, such as 2, and the file gives only the mean."
_OF_A_SERIES = "columns", "day_first", "select", "flags"

FittedSite = TypeVar("FittedSite")


class Fit(TypedDict):
    """The keys of a site block that a file gives. A mast's are at its highest well-covered height."""

    scale: float
    shape: float
    height: float | None
    shear: float | None


@dataclass(frozen=True)
class Measured(Generic[FittedSite]):
    """The fitted site, and the state of the measurements behind it, named as in `WindSummary`."""

    site: FittedSite
    speeds: Array  # equally likely speeds at the site's height [m/s]
    columns: list[Sensor]
    gaps: list[Gap]
    record: Coverage
    cautions: list[str]
    notes: list[str]
    profile: tuple[WindAtHeight, ...] = ()  # rising, where the file's heights give the wind between them
    air: Air | None = None
    deviations: Callable[[float], Deviations] | None = None  # of a time series, nearest to a height [m]


def _fit_weibull(speeds: Array, weights: Array) -> tuple[float, float]:
    """Return the (scale, shape) with the readings' mean and mean cube, which keeps their energy."""
    mean = float(np.average(speeds, weights=weights))
    pattern = math.log(np.average(speeds**3, weights=weights) / mean**3)
    low, high = 0.2, 50.0
    for _ in range(60):
        shape = (low + high) / 2
        wider = math.lgamma(1 + 3 / shape) - 3 * math.lgamma(1 + 1 / shape) > pattern
        low, high = (shape, high) if wider else (low, shape)
    return weibull_scale(mean, shape), shape


def _sensor(name: str, height: float | None, unit: str | None, speeds: Array, weights: Array) -> Sensor:
    valid = np.isfinite(speeds)
    scale, shape = _fit_weibull(speeds[valid], weights[valid])
    return {
        "column": name,
        "height_m": height,
        "unit": unit or "m/s (assumed)",
        "valid": int(valid.sum()),
        "invalid": int((~valid).sum()),
        "mean_speed": float(np.average(speeds[valid], weights=weights[valid])),
        "scale": scale,
        "shape": shape,
    }


def _check_mean(path: Path, name: str, unit: str | None, mean: float, remarks: Remarks) -> None:
    """Caution or refuse where the mean [m/s] casts doubt on the unit."""
    if unit is None and mean > _INCREDIBLE_MEAN:
        raise InputError(
            f"{path}: {name} has no unit, and its mean of {mean:.1f} is too high for m/s. {STATE_UNIT}"
        )
    if not _USUAL_MEANS[0] <= mean <= _USUAL_MEANS[1]:
        remarks.cautions.append(
            f"the mean of {name}, {mean:.1f} m/s, is unusual for a site. Check the column and its unit, "
            "which site.unit sets."
        )


def _distribution(
    path: Path, speeds: Array, weights: Array, given_shape: float | None, remarks: Remarks
) -> tuple[float, float]:
    """Return the Weibull (scale, shape) of the readings. With a given shape, only their mean counts."""
    if given_shape:
        return weibull_scale(float(np.average(speeds, weights=weights)), given_shape), given_shape
    scale, shape = _fit_weibull(speeds, weights)
    if shape > 12:
        raise InputError(f"{path}: the speeds vary too little for wind, as long-term means do. {_SET_SHAPE}")
    if not 1.1 <= shape <= 4.5:
        cause = "means over long periods" if shape > 2 else "faulty readings"
        remarks.cautions.append(
            f"the Weibull shape of {shape:.2f} is unusual, and suggests {cause}. {_SET_SHAPE}"
        )
    return scale, shape


def _equally_likely(speeds: Array, weights: Array) -> Array:
    """Return a sample in which each speed comes as often as its weight says."""
    if np.ptp(weights) == 0:
        return speeds
    shares = np.cumsum(weights) / weights.sum()
    count = max(len(speeds), 5000)
    return np.array(speeds[np.searchsorted(shares, (np.arange(count) + 0.5) / count)])


def _shear_without_fit(height: float | None, shear: float | None, remarks: Remarks) -> float | None:
    """Return the shear of a site with one height, and say what has to be assumed."""
    if height is None:
        remarks.cautions.append(
            "no height is given, so the wind is taken to be at hub height. Set site.height."
        )
        return None
    if shear is None:
        remarks.cautions.append("one height gives no shear, so 1/7 is assumed. Set site.shear.")
    return shear


def _refuse_keys(path: Path, kind: str, settings: FileSettings, *keys: str) -> None:
    for key in keys:
        if getattr(settings, key) is not None:
            raise InputError(f"{path} is {kind}, on which site.{key} has no effect. Remove it.")


def _of_histogram(
    path: Path, histogram: Histogram, settings: FileSettings, remarks: Remarks
) -> Measured[Fit]:
    _refuse_keys(path, "a table of frequencies", settings, *_OF_A_SERIES, "roughness")
    unit, height = settings.unit or histogram.unit, settings.height or histogram.height
    shares = histogram.shares
    if histogram.unit not in (None, unit):
        remarks.cautions.append(f"the bins are read in {unit}, as site.unit says, not in {histogram.unit}.")
    if histogram.height not in (None, height):
        remarks.cautions.append(f"site.height replaces the file's height of {histogram.height:g} m.")
    speeds = screening.in_metres_a_second(histogram.centres, unit)
    if shares.min() < 0 or np.count_nonzero(shares) < 3:
        raise InputError(f"{path}: the frequencies must not be negative, and must fill three bins or more.")
    check_bins(speeds, shares, remarks)
    remarks.notes.append("the file is a table of frequencies. Each bin counts at its middle.")
    scale, shape = _distribution(path, speeds, shares, settings.shape, remarks)
    sensor = _sensor(histogram.name, height, unit, speeds, shares)
    _check_mean(path, histogram.name, unit, sensor["mean_speed"], remarks)
    fit = Fit(
        scale=scale, shape=shape, height=height, shear=_shear_without_fit(height, settings.shear, remarks)
    )
    return Measured(
        fit,
        _equally_likely(speeds, shares),
        [sensor],
        [],
        {"rows": len(speeds), "coverage": 1.0},
        remarks.cautions,
        remarks.notes,
    )


def _profile(heights: list[Sensor], settings: FileSettings) -> tuple[WindAtHeight, ...]:
    """Return the wind at rising heights, unless the user gives the height or the law to take it from."""
    if settings.height or settings.shear is not None:
        return ()
    return tuple(
        WindAtHeight(
            height_m=own["height_m"],
            mean_speed=own["mean_speed"],
            scale=weibull_scale(own["mean_speed"], shape := settings.shape or own["shape"]),
            shape=shape,
        )
        for own in reversed(heights)
    )


def _of_atlas(path: Path, atlas: Atlas, settings: FileSettings, remarks: Remarks) -> Measured[Fit]:
    _refuse_keys(path, "a wind atlas", settings, *_OF_A_SERIES, "unit")
    histograms = atlas.over(path, settings.roughness, remarks)
    sensors = [_sensor(each.name, each.height, each.unit, each.centres, each.shares) for each in histograms]
    heights, means = atlas.heights[::-1], np.array([sensor["mean_speed"] for sensor in sensors])
    if settings.height and settings.height not in heights:
        listed = ", ".join(f"{height:g}" for height in atlas.heights)
        raise InputError(f"{path} gives the wind at {listed} m. Set site.height to one, or remove it.")
    own = histograms[abs(heights - (settings.height or _USUAL_HUB)).argmin()]
    shear, swept = settings.shear, (_ROTOR[0] <= heights) & (heights <= _ROTOR[1])
    if shear is None and len(heights) > 1:
        swept |= swept.sum() < 2
        shear = float(np.polyfit(np.log(heights[swept]), np.log(means[swept]), 1)[0])
    notes = remarks.notes.copy()
    found = _of_histogram(path, own, settings._replace(shear=shear, roughness=None), remarks)
    for sensor in sensors:
        sensor["valid"] = found.record["rows"] = atlas.roses.shape[-1]  # its sectors, and not our bins
    return replace(found, columns=sensors, notes=notes, profile=_profile(sensors, settings))


def _check_step(path: Path, step: float, remarks: Remarks) -> None:
    """Means over long periods hide the calms and the storms, so their shape is too high."""
    if step > 2 * DAY:
        raise InputError(f"{path}: means over {step / DAY:.0f} days give no Weibull shape. {_SET_SHAPE}")
    if step > 6 * HOUR:
        remarks.cautions.append(
            f"the step is {step / HOUR:g} hours. Means over so long, such as daily ones, give too high a "
            f"Weibull shape and too little energy. {_SET_SHAPE}"
        )


def _check_calms(name: str, speeds: Array, remarks: Remarks) -> None:
    """Caution where so many readings are at rest that they may be faults, and the mean too low."""
    lasting = sum(run.stop - run.start for run in screening.long_runs(speeds))
    zeros = np.sum(speeds == 0)
    if lasting > 0.01 * len(speeds) or zeros > 0.03 * len(speeds):
        remarks.cautions.append(
            f"{max(lasting, zeros) / len(speeds):.0%} of {name} is at rest, and counts as calm. If the "
            "sensor was iced, or the logger writes 0 for no reading, empty those cells."
        )


def _at_height(path: Path, levels: list[Level], height: float) -> Level:
    for level in levels:
        if abs(height - (level.height or 0)) <= 0.5:
            return level
    listed = ", ".join(f"{level.height:g}" for level in levels)
    raise InputError(f"{path} has sensors at {listed} m, but none at site.height. Remove site.height.")


def _of_mast(file: LoggerFile, settings: FileSettings, remarks: Remarks) -> Measured[Fit]:
    path = file.table.path
    _refuse_keys(path, "a series of measurements", settings, "roughness")
    mast = read_mast(file, settings, remarks)
    winds = mast.sensors if settings.columns else only_wind(mast.sensors, remarks)
    levels = levels_of(path, winds, bool(settings.columns), remarks)
    weights = np.ones(len(levels[0].speeds)) if mast.times is None else sampling.weights(mast.times, remarks)
    covered = well_covered(levels, weights, remarks)
    top = _at_height(path, levels, settings.height) if settings.height else covered[0]
    valid, rows = top.valid, int(mast.kept.sum())
    gaps: list[Gap] = []
    if mast.times is None:
        idle = " site.day_first has no effect." * (settings.day_first is not None)
        remarks.cautions.append(f"found no dates, so missing rows cannot be counted.{idle}")
        record: Coverage = {"rows": rows, "coverage": float(valid.mean())}
    else:
        record, gaps = sampling.record(mast.times, valid, rows, mast.repeated_rows)
        if not settings.shape:
            _check_step(path, record["step_s"] * len(np.unique(mast.times)) / len(mast.times), remarks)
        sampling.check_seasons(
            mast.times[valid], top.speeds[valid], weights[valid], record["step_s"], remarks
        )
    if record["coverage"] < 0.9:
        remarks.cautions.append(f"gaps leave only {record['coverage']:.0%} of the measurement series.")
    speeds = top.speeds[valid]
    _check_mean(path, top.name, top.sensors[0].column.unit, float(speeds.mean()), remarks)
    _check_calms(top.name, speeds, remarks)
    check_gaps(top, levels, weights, remarks)
    if len(levels) > 1 and settings.shear is None:
        shear: float | None = fit_shear(path, for_the_shear(covered, levels), weights, remarks)
    else:
        shear = _shear_without_fit(top.height, settings.shear, remarks)
    scale, shape = _distribution(path, speeds, weights[valid], settings.shape, remarks)
    sensors = [
        _sensor(series.column.name, level.height, series.column.unit, series.speeds, weights)
        for level in levels
        for series in level.sensors
    ]
    fit = Fit(scale=scale, shape=shape, height=top.height, shear=shear)
    profile = _profile(
        [_sensor(each.name, each.height, None, each.speeds, weights) for each in covered], settings
    )
    sound = mast._replace(sensors=[series for level in covered for series in level.sensors])
    return Measured(
        fit,
        _equally_likely(speeds, weights[valid]),
        sensors,
        gaps,
        record,
        remarks.cautions,
        remarks.notes,
        profile,
        read_air(file, mast.kept),
        partial(read_deviations, file, sound, settings.unit),
    )


def read_measured(path: Path, settings: FileSettings) -> Measured[Fit]:
    """Return the fit to a time series, a table of frequencies or a wind atlas, with its sensors and gaps."""
    remarks = Remarks()
    with in_memory(path):
        rows = read_lines(path)
        if atlas := read_atlas(path, rows):
            return _of_atlas(path, atlas, settings, remarks)
        if tab := read_tab(path, rows, remarks):
            return _of_histogram(path, tab, settings, remarks)
        file = find_table(path, rows, remarks)
        if histogram := read_histogram(file):
            return _of_histogram(path, histogram, settings, remarks)
        return _of_mast(file, settings, remarks)
