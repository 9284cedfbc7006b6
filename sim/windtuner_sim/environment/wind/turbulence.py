"""IEC 61400-1 (edition 3) Kaimal turbulence by Veers's method.

As in the standard and in TurbSim, the longitudinal component is coherent across the grid and the other two
are not. Amplitudes follow the spectrum and phases are random, so a box repeats after its duration.
"""

import functools
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from windtuner_sim.common.arrays import Array
from windtuner_sim.environment.wind.field import WindField, turned

Points = NDArray[np.int_]  # of a grid, counted up each column in turn

REFERENCE_INTENSITY = {"A": 0.16, "B": 0.14, "C": 0.12}

_SIGMA_RATIOS = np.array([1.0, 0.8, 0.5])
_LENGTH_RATIOS = np.array([8.1, 2.7, 0.66])
_MARGIN = 8 / 7  # the grid's width over the rotor's
_DECAY_STEP = 0.02  # rounding ln(decay) to this moves a coherence by 0.004 at most
_INCOHERENT = 0.002  # neighbours less coherent than this are taken as independent
_PHASES = np.exp(2j * np.pi * np.arange(256) / 256).astype(np.complex64)


def normal_sigma(reference_intensity: float, speed: float) -> float:
    """Return the standard deviation of the normal turbulence model [m/s]."""
    return reference_intensity * (0.75 * speed + 5.6)


def extreme_sigma(reference_intensity: float, speed: float, annual_mean: float) -> float:
    """Return the standard deviation of the extreme turbulence model [m/s]."""
    return 2 * reference_intensity * (0.072 * (annual_mean / 2 + 3) * (speed / 2 - 4) + 10)


def scale_parameter(hub_height: float) -> float:
    """Return the standard's Λ1 [m]."""
    return 0.7 * min(hub_height, 60.0)


@functools.lru_cache(maxsize=400)
def _coherence_factor(points: int, spacing: float, level: int) -> NDArray[np.float32]:
    """Return the Cholesky factor of exp(-decay × distance), with decay = exp(level × _DECAY_STEP).

    Frequency and wind speed enter the coherence only through that decay, so a few hundred factors serve
    every box of a grid.
    """
    y, z = np.divmod(np.arange(points**2), points)
    offsets = np.arange(points)
    by_offset = np.exp(-math.exp(level * _DECAY_STEP) * spacing * np.hypot(offsets[:, None], offsets))
    factor = np.linalg.cholesky(by_offset[np.abs(y[:, None] - y), np.abs(z[:, None] - z)])
    return np.where(np.abs(factor) > 1e-12, factor, 0).astype(np.float32)  # denormals are slow


@dataclass(frozen=True)
class Turbulence:
    """The recipe of one box. The same recipe always gives the same box."""

    speed: float  # mean at the hub [m/s]
    seed: int
    sigma: float  # longitudinal standard deviation [m/s]
    shear: float  # power-law exponent
    duration: float
    time_step: float = 0.2
    points: int = 13  # per side
    yaw_error: float = 0.0  # by which the wind is turned clockwise, seen from above [rad]

    @property
    def samples(self) -> int:
        """The length of a period: even, quick to transform, and at least the duration."""
        return 2 * fft.next_fast_len(max(math.ceil(self.duration / self.time_step / 2 - 1e-9), 2))

    def offsets(self, hub_height: float, radius: float) -> Array:
        """Return how far the grid's columns lie to the left of the hub, and its rows above it [m]."""
        half_width = min(_MARGIN * radius, hub_height - 0.1)
        return np.linspace(-half_width, half_width, self.points)

    def field(self, hub_height: float, radius: float, only: Points | None = None) -> WindField:
        """Return the box around a rotor. Below it, the tower meets the lowest row's turbulence.

        With `only`, those points have the same wind as in the whole box, and the others have none.
        """
        y, only = self.offsets(hub_height, radius), np.arange(self.points**2) if only is None else only
        frequencies = fft.rfftfreq(self.samples, self.time_step)
        generator = np.random.default_rng([self.seed, round(1000 * self.speed)])
        phases = generator.integers(256, size=(3, self.points**2, len(frequencies)), dtype=np.uint8)
        spectrum = _PHASES.take(phases[:, only])
        coherent = self._coherent(phases[0], only, frequencies, y[1] - y[0], hub_height)
        spectrum[0, :, : coherent.shape[1]] = coherent

        transit = _LENGTH_RATIOS[:, None] * scale_parameter(hub_height) / self.speed
        density = (
            4
            * (_SIGMA_RATIOS[:, None] * self.sigma) ** 2
            * transit
            / (1 + 6 * frequencies * transit) ** (5 / 3)
        )
        spectrum *= np.sqrt(density * frequencies[1] / 2).astype(np.float32)[:, None, :]
        spectrum[..., 0] = spectrum[..., -1] = 0
        heights = np.arange(hub_height + y[0], 0, y[0] - y[1])[::-1]
        mean, tower_mean = (self.speed * (z / hub_height) ** self.shear for z in (hub_height + y, heights))
        spectrum[0, :, 0] = mean[only % self.points]
        velocity = np.zeros((3, self.points, self.points, self.samples), np.float32)
        velocity[:, *np.divmod(only, self.points)] = fft.irfft(spectrum, self.samples, norm="forward")
        tower = np.repeat(velocity[:, self.points // 2, :1], len(heights), axis=1)
        tower[0] += (tower_mean - mean[0])[:, None]
        return WindField(
            turned(velocity, self.yaw_error), y, hub_height + y, self.time_step, self.speed, hub_height,
            periodic=True, convection_speed=self.speed,
            tower_velocity=turned(tower, self.yaw_error), tower_z=heights,
        )  # fmt: skip

    def _coherent(
        self,
        phases: NDArray[np.uint8],
        only: Points,
        frequencies: Array,
        spacing: float,
        hub_height: float,
    ) -> NDArray[np.complex64]:
        """Return unit amplitudes [point, frequency] of u, up to where neighbours become independent."""
        decay = 12 * np.hypot(frequencies / self.speed, 0.12 / (8.1 * scale_parameter(hub_height)))
        decay = decay[decay * spacing < -math.log(_INCOHERENT)]
        levels, starts = np.unique(np.rint(np.log(decay) / _DECAY_STEP).astype(int), return_index=True)
        parts = _PHASES.take(phases[:, : len(decay)]).view(np.float32)  # real and imaginary, side by side
        edges = (2 * np.append(starts, len(decay))).tolist()
        for level, start, end in zip(levels.tolist(), edges, edges[1:], strict=False):
            parts[:, start:end] = _coherence_factor(self.points, spacing, level) @ parts[:, start:end]
        return parts.view(np.complex64)[only]
