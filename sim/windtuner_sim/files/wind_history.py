"""A wind file's course over time, and which of it a run's window leaves out."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from windtuner_sim.common.arrays import Array
from windtuner_sim.run.scenario import Window

_CHANGE = 0.1  # [m/s] the least that is an event
_STILL = 0.01  # [m/s] the wind has not yet started to change, or has stopped
_STANDS_OUT = 0.35  # of the range of turbulence, which its other peaks hardly ever pass by more
_USUAL_DURATION = 600.0  # [s] for which that holds; a shorter stretch shows less of the range
_LAG = 1.0  # [s]
_SPARE_LENGTH = 0.1  # of the run; boxes are commonly made this much too long
_STRETCHES = 10  # turbulence goes up and down in nearly all of this many parts of a file


def rotor_points(hub_height: float, radius: float) -> tuple[Array, Array]:
    """Return y and z of the hub and of four points at 3/4 of the radius: up, down, left and right [m]."""
    reach = 0.75 * radius
    return reach * np.array([0.0, 0, 0, 1, -1]), hub_height + reach * np.array([0.0, 1, -1, 0, 0])


class LeftOut(NamedTuple):
    """What a file holds that does not count."""

    since: float | None  # when an event in the start-up begins [s]
    until: float | None  # when the wind after the run's end has ended [s]


class Character(NamedTuple):
    """What kind of wind a file holds."""

    turbulent: bool
    has_event: bool  # it changes, but is not turbulent
    deviation: float  # the standard deviation of u [m/s]
    gustiness: float  # that of its change in a second, which differs far less from seed to seed [m/s]
    shear: float  # the exponent of the mean profile


@dataclass(frozen=True)
class WindHistory:
    """The wind at `rotor_points`, from the file's first sample to its last. It is linear between them."""

    time: Array  # on the run's clock [s]
    velocity: Array  # [component, point, time] in m/s
    heights: Array  # of the points [m]
    period: float = math.inf  # [s]
    longest_run: float = math.inf  # that the file has wind for [s]
    file_end: float = 0.0  # only of a file so long that only its start was read [s]

    @cached_property
    def _signals(self) -> Array:
        """What the rotor feels, all in m/s: the mean of u, v and w, and the vertical and lateral shear."""
        _, up, down, left, right = self.velocity[0]
        return np.vstack([self.velocity.mean(axis=1), (up - down) / 2, (left - right) / 2])

    @cached_property
    def _turbulent(self) -> bool:
        speed = self.velocity[0, 0]
        parts = np.split(
            speed, np.searchsorted(self.time, np.linspace(self.time[0], self.time[-1], _STRETCHES + 1)[1:-1])
        )
        swings = [
            min((part - np.minimum.accumulate(part)).max(), (np.maximum.accumulate(part) - part).max())
            for part in parts
            if len(part)
        ]
        return sum(swing > _STILL for swing in swings) >= 0.8 * _STRETCHES

    def _between(self, start: float, end: float, signals: Array) -> tuple[Array, Array]:
        """Return the times from `start` to `end`, both included, and the signals at them."""
        time = np.concatenate([[start], self.time[(start < self.time) & (self.time < end)], [end]])
        return time, np.array([np.interp(time, self.time, signal) for signal in signals])

    def character(self) -> Character:
        """Return what kind of wind the file holds."""
        _, up, down, _, _ = self.velocity[0].mean(axis=-1)
        _, top, bottom, _, _ = self.heights
        has_profile = min(up, down, bottom, top - bottom) > 0
        changes = bool(np.ptp(self._signals, axis=1).max() > _CHANGE)
        speeds = self.velocity[0, 1:]
        later = np.array([np.interp(self.time + _LAG, self.time, speed) for speed in speeds])
        return Character(
            turbulent=self._turbulent,
            has_event=changes and not self._turbulent,
            deviation=float(speeds.std(axis=-1).mean()),
            gustiness=float((later - speeds).std()),
            shear=math.log(up / down) / math.log(top / bottom) if has_profile else 0.0,
        )

    def mean_speed(self, window: Window) -> float:
        """Return the mean horizontal speed at the hub during the time that counts [m/s]."""
        speed = np.hypot(*self.velocity[:2, :1])
        time, (counted,) = self._between(window.start_up, window.end, speed)
        return float(np.trapezoid(counted, time)) / window.duration

    def left_out(self, window: Window) -> LeftOut:
        """Return what does not count. Turbulence in the start-up is no loss, unless it stands out."""
        if self.file_end:
            return replace(self, file_end=0.0).left_out(window)._replace(until=self.file_end)
        if window.duration >= self.period:
            return LeftOut(None, None)
        again = max(window.end - self.period, 0.0)  # the start of a periodic box comes round until then
        if window.start_up >= self.period:  # the window lies in a later pass
            return self.left_out(Window(window.start_up % self.period, window.duration))._replace(until=None)
        last = float(self.time[-1])
        early = self._between(again, window.start_up, self._signals)
        late = self._between(window.end, max(last, window.end), self._signals)
        if not self._turbulent:
            return LeftOut(_change_begins(*early), _change_begins(late[0][::-1], late[1][:, ::-1]))
        counted = self._between(window.start_up, window.end, self._signals)[1]
        if again:
            counted = np.hstack([counted, self._between(0.0, again, self._signals)[1]])
        spare = last + min(float(self.time[0]), 0.0) - window.end  # a box that starts early also ends late
        margin = _STANDS_OUT * math.sqrt(max(_USUAL_DURATION / window.duration, 1.0))
        is_cut = spare > _SPARE_LENGTH * window.end or _stands_out(late[1], counted, margin)
        until = last if math.isinf(self.period) else self.period
        return LeftOut(0.0 if _stands_out(early[1], counted, margin) else None, until if is_cut else None)


def _change_begins(time: Array, signals: Array) -> float | None:
    """Return the last time before the signals leave their first values, if they go on to change."""
    change = np.abs(signals - signals[:, :1]).max(axis=0)
    return float(time[(change > _STILL).argmax() - 1]) if change.max() > _CHANGE else None


def _stands_out(signals: Array, counted: Array, margin: float) -> bool:
    """Return whether the signals pass the range of those that count by `margin` of that range."""
    low, high = counted.min(axis=1), counted.max(axis=1)
    beyond = np.maximum(signals.max(axis=1) - high, low - signals.min(axis=1))
    return bool(beyond.max() > _CHANGE + margin * (high - low).max())
