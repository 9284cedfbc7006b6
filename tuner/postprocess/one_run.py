"""The loads of one run, in the channels that the user chooses."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from tuner.postprocess.excerpt import Excerpt
from tuner.postprocess.known_channels import PITCH, POWER, known_signal
from tuner.postprocess.summary import ChannelLoads, RunLoads
from windtuner_sim.common.arrays import Array
from windtuner_sim.common.errors import InputError, suggest, warn
from windtuner_sim.files.slips import warn_of_spike
from windtuner_sim.run.rainflow import cycles


class Fatigue(NamedTuple):
    """How a channel's cycles are weighed."""

    wohler: float
    goodman: float | None  # the load at failure, if the mean is corrected for


def _equivalent_range(
    signal: Array, wohler: float, equivalent_cycles: float, closed: bool, ultimate: float | None
) -> float:
    """Return (Σ n rangeᵐ / N)^(1/m) of the exact rainflow cycles.

    The residue counts as half cycles, or if `closed` as the full cycles that it makes when the signal
    repeats. With an `ultimate` load, Goodman's line takes each range to zero mean:
    range / (1 − |mean| / ultimate).
    """
    if closed:  # from the highest peak round to itself, the half cycles pair up
        peak = int(signal.argmax())
        signal = np.concatenate([signal[peak:], signal[: peak + 1]])
    ranges, means, counts = cycles(signal)
    if not ranges.any():
        return 0.0
    if ultimate is not None:
        if (mean := np.abs(means).max()) >= ultimate:
            raise InputError(
                f"a cycle's mean is {mean:.6g}, but the ultimate load for Goodman's correction is only "
                f"{ultimate:g}. Give the load at failure, in the channel's unit."
            )
        ranges = ranges / (1 - np.abs(means) / ultimate)
    largest = ranges.max()  # scaling by it keeps the powers from overflowing
    return float(largest * (counts @ (ranges / largest) ** wohler / equivalent_cycles) ** (1 / wohler))


def choose_channels(
    excerpt: Excerpt,
    patterns: list[str],
    wohler: float | Sequence[float] | None,
    goodman: float | Sequence[float] | None,
) -> dict[str, Fatigue]:
    """Return the channels that the patterns select. Each setting is one value, or one for each pattern."""

    def each(option: str, values: float | Sequence[float] | None) -> list[float | None]:
        given = [None] if values is None else np.atleast_1d(values).astype(float).tolist()
        if len(given) not in (1, len(patterns)):
            raise InputError(f"{option} has {len(given)} values. Give one, or one for each --channel.")
        return given * (len(patterns) // len(given))

    chosen: dict[str, Fatigue] = {}
    for pattern, m, ultimate in zip(
        patterns, each("--wohler", wohler), each("--goodman", goodman), strict=True
    ):
        for name in excerpt.matching(pattern):
            choice = Fatigue(m or excerpt.usual_wohler(name), ultimate)
            if chosen.setdefault(name, choice) != choice:
                raise InputError(
                    f"{name} is chosen twice, with different settings. Run the command for each."
                )
    return chosen


def run_loads(
    excerpt: Excerpt, chosen: Mapping[str, Fatigue], closed: bool, max_pitch_rate: float
) -> RunLoads:
    """Return the metrics of a run by itself. `max_pitch_rate` is in deg/s."""
    channels = {}
    for name, (wohler, goodman) in chosen.items():
        if not (own := excerpt.find(name)):
            raise InputError(f"{excerpt.source} has no channel '{name}'. {suggest(name, excerpt.units)}")
        signal = excerpt.signal(own)
        warn_of_spike(f"{excerpt.source}: {own}", excerpt.time, signal)
        try:
            load = _equivalent_range(signal, wohler, excerpt.duration, closed, goodman)
        except InputError as error:
            raise InputError(f"{excerpt.source}: {name}: {error}") from None
        mean, std, low, high = map(float, (signal.mean(), signal.std(), signal.min(), signal.max()))
        unit = excerpt.units[own]
        if unit.upper() == "INVALID":
            warn(f"{name} is marked INVALID: OpenFAST could not compute it for this model, and wrote zeros.")
        channels[name] = ChannelLoads(
            unit, mean, std, low, high, max(high, -low), wohler, goodman, load, excerpt.description(own)
        )
    pitch, power = known_signal(excerpt, PITCH), known_signal(excerpt, POWER)
    return RunLoads(
        source=excerpt.source,
        start=float(excerpt.time[0]),
        end=float(excerpt.time[-1]),
        wind_speed=None,
        weight=1.0,
        adc=None
        if pitch is None
        else float(np.abs(np.diff(pitch)).sum()) / excerpt.duration / max_pitch_rate,
        mean_power_kw=None if power is None else float(power.mean()),
        channels=channels,
    )
