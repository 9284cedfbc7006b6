"""`loads`: its arguments are checked, and its runs are pooled."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from tuner.climate.lifetime import HOURS_PER_YEAR, annual_energy, lifetime_del
from tuner.postprocess import cautions
from tuner.postprocess.cautions import Default
from tuner.postprocess.excerpt import Excerpt
from tuner.postprocess.known_channels import mean_wind
from tuner.postprocess.one_run import Fatigue, choose_channels, run_loads
from tuner.postprocess.sources import Source, each_series
from tuner.postprocess.summary import ChannelLoads, Loads, RunLoads
from tuner.postprocess.weights import lifetime_weights, nominal_speeds
from windtuner_sim.common.arrays import Array
from windtuner_sim.common.errors import InputError, collecting_warnings, warn

_RESIDUES = {"half": "as half cycles", "closed": "closed into full cycles"}
_PITCH_RATE, _SHAPE, _CUT_IN, _CUT_OUT, _YEARS = map(Default, (8, 2, 3, 25, 20))


@collecting_warnings()
def loads(
    files: Source | Iterable[Source],
    channels: str | Sequence[str] | None = None,
    *,
    wohler: float | Sequence[float] | None = None,
    start: float | None = None,
    end: float | None = None,
    residue: Literal["half", "closed"] = "half",
    goodman: float | Sequence[float] | None = None,
    equivalent_cycles: float | None = None,
    max_pitch_rate_deg_s: float = _PITCH_RATE,
    mean_speed: float | None = None,
    weibull_shape: float = _SHAPE,
    speeds: Sequence[float] | None = None,
    cut_in: float = _CUT_IN,
    cut_out: float = _CUT_OUT,
    years: float = _YEARS,
) -> Loads:
    """Return statistics, DELs, ultimate loads and ADC of `files`, which are paths, patterns or TimeSeries.

    `channels` are names or patterns, all by default. Only the time from `start` to `end` [s] counts.
    `wohler` (by default 10 for blade loads, else 4) and `goodman` (the load at failure) are one value, or one
    for each of `channels`. A DEL is a range, for `equivalent_cycles` or else one cycle a second. Rainflow's
    `residue` counts as half or closed cycles. ADC is 1 at `max_pitch_rate_deg_s`.

    Runs are pooled by their length. A site's `mean_speed` and `weibull_shape` weigh them instead, from
    `cut_in` to `cut_out` [m/s], which gives the loads of a life of `years`, and the AEP. `speeds` replaces
    the runs' measured wind speeds.
    """
    _check_range("--wohler", wohler, 1, 100)
    _check_range("--goodman", goodman, 1e-30, 1e100)
    _check_range("--equivalent-cycles", equivalent_cycles, 1e-3, 1e15)
    _check_range("--max-pitch-rate", max_pitch_rate_deg_s, 1e-3, 1e3)
    _check_range("--mean-speed", mean_speed, 1, 50)
    _check_range("--weibull-shape", weibull_shape, 0.5, 10)
    _check_range("--speeds", speeds, 0, 100)
    _check_range("--cut-in", cut_in, 0, 100)
    _check_range("--cut-out", cut_out, cut_in + 0.1, 101)
    _check_range("--years", years, 1e-6, 1e3)
    _check_range("--start", start, -1e12, 1e12)
    _check_range("--end", end, -1e12, 1e12)
    if residue not in _RESIDUES:
        raise InputError(f"--residue is '{residue}', expected half or closed.")
    if speeds is not None and mean_speed is None:
        raise InputError("--speeds is for lifetime metrics. Add the site's --mean-speed.")
    site = {"--weibull-shape": weibull_shape, "--cut-in": cut_in, "--cut-out": cut_out, "--years": years}
    cautions.warn_of_site(mean_speed, site)
    patterns = [channels] if isinstance(channels, str) else list(channels or ["*"])
    runs: list[RunLoads] = []
    chosen: dict[str, Fatigue] = {}
    for source, series in each_series(files):  # one at a time, so that a large set fits in memory
        excerpt = Excerpt(series, source, start, end)
        chosen = chosen or choose_channels(excerpt, patterns, wohler, goodman)
        run = run_loads(excerpt, chosen, residue == "closed", max_pitch_rate_deg_s)
        cautions.warn_of_further_channels(excerpt, patterns, chosen)
        runs.append(replace(run, wind_speed=mean_wind(excerpt)) if mean_speed else run)
        if mean_speed and speeds is None and runs[-1].wind_speed is None:
            raise InputError(
                f"{source} has no complete channel of hub wind, such as Wind1VelX. Give --speeds."
            )
    if not runs:
        raise InputError("there is no time series to analyse. Name at least one file.")
    lengths = np.array([run.end - run.start for run in runs])
    weights, covered, duration = lengths / lengths.sum(), False, float(lengths.sum())
    if mean_speed:
        bins = _bin_speeds(runs, speeds)
        weights, covered = lifetime_weights(bins, lengths, mean_speed, weibull_shape, cut_in, cut_out)
        runs = [replace(run, wind_speed=float(speed)) for run, speed in zip(runs, bins, strict=True)]
        duration = years * HOURS_PER_YEAR * 3600
    cycles = equivalent_cycles or duration
    adcs, powers = np.array([(run.adc, run.mean_power_kw) for run in runs], float).T
    result = Loads(
        channels={name: _pool(name, runs, weights, duration / cycles) for name in chosen},
        equivalent_cycles=cycles,
        duration=duration,
        convention=f"range, exact rainflow (ASTM E1049), residue {_RESIDUES[residue]}, "
        + ("no mean correction" if goodman is None else "Goodman's correction to zero mean"),
        lifetime=bool(mean_speed),
        adc=float(adcs @ weights) if np.isfinite(adcs).all() else None,
        aep_gwh=float(annual_energy(powers, weights)) / 1e6
        if covered and np.isfinite(powers).all()
        else None,
        runs=[replace(run, weight=float(weight)) for run, weight in zip(runs, weights, strict=True)],
    )
    cautions.warn_of_span(runs, start, end)
    cautions.warn_of_pitch_rate(result, max_pitch_rate_deg_s)
    cautions.warn_of_goodman(result)
    return result


def _bin_speeds(runs: Sequence[RunLoads], speeds: Sequence[float] | None) -> Array:
    """Return the wind speed [m/s] of each run's bin: the one given, or else from the run's own mean."""
    if speeds is None:
        return nominal_speeds([run.wind_speed or 0 for run in runs])
    if len(speeds) != len(runs):
        raise InputError(f"--speeds has {len(speeds)} values for {len(runs)} files. Give one for each.")
    cautions.warn_of_speeds(runs, speeds)
    return np.array(speeds)


def _check_range(option: str, values: float | Sequence[float] | None, low: float, high: float) -> None:
    for value in [] if values is None else np.atleast_1d(values):
        if not low <= value <= high:
            raise InputError(f"{option} is {value:g}, expected a number from {low:g} to {high:g}.")


def _pool(name: str, runs: Sequence[RunLoads], weights: Array, seconds_per_cycle: float) -> ChannelLoads:
    """Return a channel's metrics over all runs. Their own DELs are for one cycle a second."""
    per_run = [run.channels[name] for run in runs]
    first = per_run[0]
    for run, each in zip(runs, per_run, strict=True):
        if each.unit != first.unit:
            raise InputError(
                f"{name} is in '{first.unit}' in {runs[0].source}, but in '{each.unit}' in {run.source}. "
                "Give it one unit in all files."
            )
    if len(descriptions := dict.fromkeys(each.description for each in per_run)) > 1:
        one, other, *_ = descriptions
        warn(f"{name} is '{one}' in one file and '{other}' in another, but they are pooled as one channel.")
    means, stds, dels = np.array([(each.mean, each.std, each.del_) for each in per_run]).T
    mean, scale = float(np.average(means, weights=weights)), float(dels.max()) or 1.0
    return replace(
        first,
        mean=mean,
        std=math.sqrt(np.average(stds**2 + (means - mean) ** 2, weights=weights)),
        min=min(each.min for each in per_run),
        max=max(each.max for each in per_run),
        ultimate=max(each.ultimate for each in per_run),
        del_=scale * float(lifetime_del(dels / scale, weights * seconds_per_cycle, first.wohler)),
    )
