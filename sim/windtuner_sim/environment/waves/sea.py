"""Irregular waves from the JONSWAP spectrum (eq. S1)."""

import math
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from scipy import fft

from windtuner_sim.common.arrays import Array

TIME_STEP = 0.25  # [s]
LOWEST, HIGHEST = 0.1, 3.2  # [rad/s] the frequencies of the waves that are made
_STREAM = 2  # keeps the waves' random numbers apart from the wind's


class Elevation(NamedTuple):
    """The water's surface at the origin, over one period."""

    values: Array  # [m]
    time_step: float  # [s]


class Sea(Protocol):
    """A hashable recipe for waves."""

    @property
    def direction(self) -> float:
        """Towards which they travel, from x towards y [rad]."""

    def elevation(self) -> Elevation:
        """Return the surface."""

    def __hash__(self) -> int: ...


def usual_peak_factor(height: float, period: float) -> float:
    """Return JONSWAP's γ as HydroDyn chooses it, after IEC 61400-3."""
    return math.exp(min(max(5.75 - 1.15 * period / math.sqrt(height), 0.0), math.log(5)))


def jonswap(frequencies: Array, height: float, period: float, peak_factor: float) -> Array:
    """Return the one-sided spectrum [m² s/rad] at frequencies over zero [rad/s]."""
    ratio = frequencies * period / math.tau
    peak = peak_factor ** np.exp(-0.5 * ((ratio - 1) / np.where(ratio <= 1, 0.07, 0.09)) ** 2)
    scale = 5 / 16 * height**2 * period / math.tau * (1 - 0.287 * math.log(peak_factor))
    return scale * ratio**-5 * np.exp(-1.25 * ratio**-4) * peak


@dataclass(frozen=True)
class IrregularSea:
    """Waves with the spectrum's own amplitudes and random phases.

    The same wind speed and seed always give the same phases.
    """

    height: float  # significant [m]
    period: float  # of the spectrum's peak [s]
    peak_factor: float | None
    direction: float
    wind_speed: float  # [m/s]
    seed: int
    duration: float  # they repeat no sooner [s]

    def elevation(self) -> Elevation:
        """Return the surface."""
        count = 4 * fft.next_fast_len(math.ceil(self.duration / TIME_STEP / 4), real=True)
        frequencies = math.tau * fft.rfftfreq(count, TIME_STEP)
        made, spectrum = (frequencies >= LOWEST) & (frequencies <= HIGHEST), np.zeros(len(frequencies))
        if self.height:
            peak_factor = self.peak_factor or usual_peak_factor(self.height, self.period)
            spectrum[made] = jonswap(frequencies[made], self.height, self.period, peak_factor)
        generator = np.random.default_rng([_STREAM, self.seed, round(1000 * self.wind_speed)])
        phases = generator.uniform(0, math.tau, len(spectrum))
        amplitudes = np.sqrt(2 * spectrum * frequencies[1]) * np.exp(1j * phases)
        return Elevation(fft.irfft(amplitudes, count) * count / 2, TIME_STEP)
