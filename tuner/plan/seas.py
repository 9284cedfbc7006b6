"""The waves of a case's runs. A run's wind speed and seed give its waves, as they give its wind."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from tuner.case.case import Case, site_tables
from tuner.climate.scatter import SeaState
from windtuner_sim.common.errors import InputError
from windtuner_sim.environment.waves.sea import IrregularSea
from windtuner_sim.files.elevation import ElevationFile
from windtuner_sim.files.wind_file import WindFile

_LEAST_PERIOD = 600.0  # [s] so that a short run's spectrum is as finely resolved


def _waves(case: Case, state: SeaState, speed: float, seed: int) -> IrregularSea:
    assert case.sea
    heading = case.sea.heading if state.heading is None else state.heading
    duration = max(case.window.end, _LEAST_PERIOD)
    return IrregularSea(state.height, state.period, case.sea.peak_factor, heading, speed, seed, duration)


def sea_state(case: Case, speed: float, seed: int, severe: bool = False) -> IrregularSea | None:
    """Return the normal or the severe sea at a wind speed, or None on land."""
    if not (case.model.offshore and (sea := case.sea)):
        return None
    if (scatter := site_tables(case).scatter) and not severe:
        return _waves(case, scatter.expected(speed), speed, seed)
    columns = ("severe_height", "severe_period") if severe else ("significant_height", "peak_period")
    height, period = (sea.at(column, speed) for column in columns)
    return _waves(case, SeaState(height, period, None), speed, seed)


def drawn_seas(case: Case, speed: float, seeds: range) -> dict[int, tuple[IrregularSea, float]]:
    """Return each seed's sea and its share of the time, if the case has a scatter table."""
    scatter = site_tables(case).scatter
    drawn = zip(seeds, scatter.drawn(speed, seeds), strict=True) if scatter else ()
    return {seed: (_waves(case, state, speed, seed), share) for seed, (state, share) in drawn}


def elevation_file(case: Case, path: Path) -> ElevationFile:
    """Return the waves of a file, at the case's heading."""
    file = ElevationFile(path, case.sea.heading if case.sea else 0.0, duration=case.window.end)
    file.check_duration(case.window.end)
    return file


def elevation_files(
    case: Case, speeds: Sequence[float], winds: Mapping[float, Sequence[WindFile]]
) -> dict[float, list[ElevationFile]]:
    """Return the case's files by wind speed, for its runs to take in turn. `winds` are its wind files."""
    if not (case.model.offshore and case.sea and case.sea.files):
        return {}
    files = [elevation_file(case, Path(name)) for name in case.sea.files]
    if len(files) == 1:
        return dict.fromkeys(speeds, files)
    if winds and len(files) == len(case.wind.files):
        paired = dict(zip(map(Path, case.wind.files), files, strict=True))
        return {speed: [paired[wind.path] for wind in own] for speed, own in winds.items()}
    if not winds and len(files) == len(speeds):
        return {speed: [file] for speed, file in zip(speeds, files, strict=True)}
    key, count = ("wind.files", len(case.wind.files)) if winds else ("wind.speeds", len(speeds))
    raise InputError(
        f"{case.source}: sea.files has {len(files)} files, expected one, or one for each of the {count} "
        f"{key}."
    )
