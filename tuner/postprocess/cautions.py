"""Warnings of arguments to `loads` that have no effect, or that look like a slip of units."""

import math
from collections.abc import Collection, Mapping, Sequence

from tuner.postprocess.excerpt import Excerpt
from tuner.postprocess.summary import Loads, RunLoads
from windtuner_sim.common.errors import warn

_SLOWEST_ACTUATOR = 0.6  # [deg/s] any real limit in rad/s is below this, and any in deg/s above
_WINDIEST_SITE = 15.0  # [m/s]
_STEADIEST_SITE = 5.0  # as a Weibull shape
_WIDEST_MARGIN = 100.0  # of the load at failure over the largest load
_SPEED_SCATTER = 1.0  # [m/s] of a run's mean wind about its nominal speed, besides a tenth of it
_SAMPLES_APART = 1.0  # [s] by which a series may miss the time that was asked for


class Default(float):
    """An argument's default, which can be told from the same number given by the caller."""


def warn_of_site(mean_speed: float | None, options: Mapping[str, float]) -> None:
    """`options` are those that only lifetime metrics use, by their flags."""
    if mean_speed is None:
        if given := [flag for flag, value in options.items() if not isinstance(value, Default)]:
            warn(
                f"{', '.join(given)}: not used, since the runs are pooled by their length. Add the site's "
                "--mean-speed for lifetime metrics."
            )
        return
    if mean_speed > _WINDIEST_SITE:
        warn(
            f"--mean-speed is {mean_speed:g} m/s, more than any site's annual mean. Check that it is in m/s."
        )
    if (shape := options["--weibull-shape"]) > _STEADIEST_SITE:
        warn(f"--weibull-shape is {shape:g}, where sites have 1.5 to 3. Check that it is not the scale.")


def warn_of_further_channels(excerpt: Excerpt, patterns: Sequence[str], chosen: Collection[str]) -> None:
    """Warn of the channels that `patterns` select in this series, but that the first one did not have."""
    taken = {excerpt.find(name) for name in chosen}
    matching = (name for pattern in patterns if {*"*?"} & {*pattern} for name in excerpt.matching(pattern))
    if further := [name for name in dict.fromkeys(matching) if name not in taken]:
        warn(f"{', '.join(further)}: not analysed, since the first file has no such channel.")


def warn_of_span(runs: Sequence[RunLoads], start: float | None, end: float | None) -> None:
    """Warn where --start or --end lies outside a series, so that it leaves nothing out."""
    late = [run for run in runs if start and run.start > start + _SAMPLES_APART]
    short = [run for run in runs if end is not None and run.end < end - _SAMPLES_APART]

    def named(these: list[RunLoads]) -> str:
        return these[0].source + f" (and {len(these) - 1} more)" * (len(these) > 1)

    if late:
        warn(
            f"--start is {start:g} s, but {named(late)} only begins at {late[0].start:g} s, so nothing is "
            "left out. It is a time on the file's own clock."
        )
    if short:
        warn(f"--end is {end:g} s, but {named(short)} already ends at {short[0].end:g} s.")


def warn_of_speeds(runs: Sequence[RunLoads], speeds: Sequence[float]) -> None:
    """Warn where --speeds contradicts the wind that the runs recorded."""
    for run, given in zip(runs, speeds, strict=True):
        if run.wind_speed is not None and abs(run.wind_speed - given) > _SPEED_SCATTER + 0.1 * given:
            warn(
                f"--speeds gives {given:g} m/s for {run.source}, whose mean wind is {run.wind_speed:.1f} "
                "m/s. Give them in m/s and in the files' order, in which u11 comes before u5."
            )
            return


def warn_of_pitch_rate(result: Loads, limit: float) -> None:
    """Warn of a --max-pitch-rate that is not used, or cannot be in deg/s."""
    if result.adc is None:
        if not isinstance(limit, Default):
            source = next(run.source for run in result.runs if run.adc is None)
            warn(f"--max-pitch-rate gives no ADC, since {source} has no usable channel BldPitch1.")
    elif limit < _SLOWEST_ACTUATOR:
        warn(
            f"--max-pitch-rate is {limit:g} deg/s, slower than any actuator. If that is in rad/s, give "
            f"{math.degrees(limit):.3g}."
        )
    elif (duty := max(run.adc or 0 for run in result.runs)) > 1:
        warn(
            f"the pitch moves at {duty * limit:.3g} deg/s on average, above the --max-pitch-rate of "
            f"{limit:g} deg/s. Check that, and the pitch channel's unit."
        )


def warn_of_goodman(result: Loads) -> None:
    """Warn of a load at failure that cannot be in its channel's unit. One channel stands for each kind."""
    units: dict[float, set[str]] = {}
    found = {}
    for name, channel in reversed(result.channels.items()):
        if channel.goodman is None:
            continue
        units.setdefault(channel.goodman, set()).add(channel.unit)
        sizes = f"--goodman is {channel.goodman:g}, and {name} reaches {channel.ultimate:.5g} {channel.unit}"
        if channel.ultimate > channel.goodman:
            found["low"] = f"{sizes.strip()}, beyond failure."
        elif channel.goodman > _WIDEST_MARGIN * channel.ultimate > 0:
            found["high"] = f"{sizes.strip()}, so it corrects next to nothing."
    for load, these in units.items():
        if len(these) > 1:
            found["mixed"] = f"--goodman {load:g} is used for channels in {', '.join(sorted(these))}."
    for problem in found.values():
        warn(f"{problem} Give the load at failure in the channel's unit, once for each --channel.")
