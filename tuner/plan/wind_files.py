"""What a case's wind files hold, and warnings of all in them that its runs do not honour."""

import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tuner.case.blocks import MAX_DURATION, Wind
from tuner.case.case import Case
from tuner.climate.lifetime import speed_clusters
from tuner.plan.load_cases import normal_operation
from windtuner_sim.common import cache
from windtuner_sim.common.errors import collecting_warnings, first_few, warn
from windtuner_sim.common.inputs import cached_while_unchanged
from windtuner_sim.environment.wind.turbulence import Turbulence
from windtuner_sim.files.wind_file import read_wind_and_history
from windtuner_sim.files.wind_history import Character, LeftOut
from windtuner_sim.run.scenario import Window

_SAME_SPEED = 0.25  # [m/s] wind files whose means are this close are seeds of one wind speed
_WIDEST_BIN = 1.0  # [m/s] of such files
_SAME_TURBULENCE = 1.35  # the ratio of standard deviations within which seeds lie
_SAME_SHEAR = 0.05  # of the exponent
_RESPONSE = 30.0  # [s] that the turbine needs to answer an event


class Survey(NamedTuple):
    """One wind file, as a run meets it."""

    path: Path
    speed: float  # the mean at the hub that sets its wind bin [m/s]
    character: Character
    left_out: LeftOut
    longest_run: float  # that it has wind for [s]
    digest: str  # of its wind
    warnings: tuple[str, ...]  # of its reader


Bins = dict[float, list[Survey]]  # by rising wind speed


@cached_while_unchanged(None)
def _survey(path: Path, window: Window, hub_height: float, radius: float) -> Survey:
    with collecting_warnings() as warnings:
        field, history = read_wind_and_history(path, hub_height, radius, window.end)
    character = history.character()
    # Turbulence has its nominal mean over its whole length. An event has the wind that counts.
    speed = history.mean_speed(window) if character.has_event else field.mean_speed
    digest = cache.digest(history.time.tobytes(), history.velocity.tobytes())
    return Survey(path, speed, character, history.left_out(window), history.longest_run, digest, (*warnings,))


@collecting_warnings()
def survey(case: Case, path: Path) -> Survey:
    """Read a wind file, once for as long as it stays the same."""
    turbine = case.model.turbine
    found = _survey(path, case.window, turbine.hub_height, turbine.tip_radius)
    for message in found.warnings:
        warn(message)
    return found


def by_speed(case: Case) -> Bins:
    """Return the case's wind files in bins. Where their means form no clusters, a bin is a whole m/s."""
    files = [survey(case, Path(name)) for name in case.wind.files]
    speeds = np.array([file.speed for file in files])
    bins = []
    for cluster in speed_clusters(speeds, _SAME_SPEED):
        steps = np.flatnonzero(np.diff(np.rint(speeds[cluster]))) + 1
        bins += np.split(cluster, steps) if np.ptp(speeds[cluster]) > _WIDEST_BIN else [cluster]
    return {round(float(speeds[each].mean()), 2): [files[index] for index in sorted(each)] for each in bins}


def _names(files: Iterable[Survey]) -> str:
    return first_few(file.path.name for file in files)


def warn_of_left_out(files: Sequence[Survey], window: Window) -> None:
    """Warn of events in the start-up and of wind after the run's end, with the window that has them all."""
    early = {file: since for file in files if (since := file.left_out.since) is not None}
    late = {file: until for file in files if (until := file.left_out.until) is not None}
    if not early and not late:
        return
    start_up, found = math.floor(10 * min(early.values(), default=window.start_up) + 1e-6) / 10, []
    wanted = max((t + _RESPONSE * file.character.has_event for file, t in late.items()), default=window.end)
    end = max(min(wanted, start_up + MAX_DURATION, *(file.longest_run for file in files)), window.end)
    duration = min(math.floor(10 * (end - start_up) + 1e-6) / 10, MAX_DURATION)
    if early:
        found.append(
            f"the wind of {_names(early)} has an event from {start_up:g} s, in the start-up of "
            f"{window.start_up:g} s, which does not count."
        )
    if late:
        found.append(
            f"the wind of {_names(late)} goes on until {max(late.values()):g} s, but the run ends at "
            f"{window.end:g} s."
        )
    keys = [f"wind.start_up={start_up:g}"] * bool(early) + [f"wind.duration={duration:g}"]
    advice = f"Set {' and '.join(keys)} to count it."
    if end + 1 < max(late.values(), default=0.0):
        advice = f"Set {' and '.join(keys)} to count all that one run can, and run the rest as another case."
    warn(f"{' Also, '.join(found)} {advice}")


def _are_seeds(files: Sequence[Survey]) -> bool:
    gustiness = [file.character.gustiness for file in files]
    alike = max(gustiness) <= _SAME_TURBULENCE * min(gustiness)
    return alike and all(file.character.turbulent for file in files)


def warn_of_weighting(case: Case, bins: Bins) -> None:
    """Warn where it is misleading to count the files as seeds of normal operation."""
    rating = case.model.turbine.rating
    if outside := [speed for speed in bins if not rating.cut_in <= speed <= rating.cut_out]:
        warn(
            f"wind.files: the mean wind of {_names(file for speed in outside for file in bins[speed])} "
            f"({first_few(f'{speed:g}' for speed in outside)} m/s) is outside cut-in to cut-out "
            f"({rating.cut_in:g} to {rating.cut_out:g} m/s), where the DELs and the AEP have no weight. The "
            "turbine still runs in it, and it counts in the ultimate loads and the limits."
        )
    if events := [(file, speed) for speed in bins for file in bins[speed] if file.character.has_event]:
        warn(
            "wind.files: an event counts as normal operation at its mean wind speed, also in the DELs and "
            f"the AEP: {first_few(f'{file.path.name} at {speed:g} m/s' for file, speed in events)}."
        )
    for speed, files in bins.items():
        if len({file.digest for file in files}) < len(files):
            digests = [file.digest for file in files]
            copies = _names(file for file in files if digests.count(file.digest) > 1)
            warn(f"wind.files: {copies} hold the same wind, but count as different seeds. Keep one.")
        elif len(files) > 1 and not _are_seeds(files):
            averaged = case.cost.ultimate != "largest"
            fix = " Their peaks are averaged: set cost.ultimate=largest to take the highest." * averaged
            warn(
                f"wind.files: {_names(files)} count as seeds of {speed:g} m/s, but are not the same kind of "
                f"turbulence. They share that speed's weight, and the 95 % intervals do not hold.{fix}"
            )


def _differences(case: Case, bins: Bins) -> dict[str, str]:
    """Return how the case's generated wind differs from its files on average, by the key that sets it."""
    rows = []
    for speed, files in bins.items():
        generated = normal_operation(case, speed, 0).wind
        assert isinstance(generated, Turbulence)
        rows += [
            (speed, generated.sigma, own.deviation * own.turbulent, own.shear)
            for own in (file.character for file in files)
        ]
    speed, sigma, deviation, shear = np.mean(rows, axis=0).tolist()
    found = {}
    if max(deviation, sigma) > _SAME_TURBULENCE * min(deviation, sigma):
        found["turbulence_class" if case.wind.intensity is None else "intensity"] = (
            f"a turbulence intensity of {sigma / speed:.2f} where the files have {deviation / speed:.2f}"
        )
    if abs(shear - case.wind.shear) > _SAME_SHEAR:
        found["shear"] = f"a shear exponent of {case.wind.shear:g} where the files have {shear:z.2f}"
    return found


def warn_of_idle_keys(case: Case, bins: Bins) -> None:
    """Warn of keys that were set to shape the wind, and that the files contradict."""
    for key, difference in _differences(case, bins).items():
        if getattr(case.wind, key) != Wind.model_fields[key].default:
            warn(f"wind.{key} shapes generated wind only, and not wind.files. It gives {difference}.")


def warn_of_stand_in(case: Case, bins: Bins) -> None:
    """Warn where generated wind, which fresh seeds need, is not like the files that it stands in for."""
    differences = _differences(case, bins)
    events = [file for files in bins.values() for file in files if file.character.has_event]
    found = [f"They never meet the event in {_names(events)}."] * bool(events)
    if differences:
        found.append(f"They have {', and '.join(differences.values())}: see wind.intensity and wind.shear.")
    if found:
        warn(f"fresh seeds are generated wind, and not that of wind.files. {' '.join(found)}")
