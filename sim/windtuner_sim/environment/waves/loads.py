"""From waves to the table that the time loop reads.

Their loads act where the foundation rests, so they are known ahead.
"""

import functools
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import fft, special

from windtuner_sim.common.arrays import Array, Complex
from windtuner_sim.common.errors import InputError
from windtuner_sim.common.physics import GRAVITY
from windtuner_sim.environment.waves.sea import Sea
from windtuner_sim.kernel.offshore.tables import ELEVATION_UNIT, GREATEST_ENTRY, WATER_SPEED_UNIT, wave_pairs
from windtuner_sim.turbine.blade import interpolation_weights
from windtuner_sim.turbine.foundation_data import Drift, Excitation
from windtuner_sim.turbine.model import Model
from windtuner_sim.turbine.offshore.monopile import Pile
from windtuner_sim.turbine.offshore.reduced import Offshore

_SAME_HEADING = 0.5  # [deg]
_WIDEST_STEP = 0.26  # [rad/s] between a table's frequencies, that still resolves a spectrum
_FASTEST = 5.0  # [rad/s] shorter waves load nothing


@dataclass(frozen=True, eq=False)
class WaveLoads:
    """The table that the time loop reads. It repeats."""

    table: NDArray[np.int16]  # [time, pair, this instant and the next, 2]
    time_step: float
    drift: Array  # the mean force on each coordinate [N]


def wave_numbers(frequencies: Array, depth: float) -> Array:
    """Return k of ω² = g k tanh(k h) [1/m], by Newton's method."""
    deep = np.maximum(frequencies**2 * depth / GRAVITY, 1e-12)
    x = deep / np.sqrt(np.tanh(deep))
    for _ in range(5):
        x -= (x * np.tanh(x) - deep) / (np.tanh(x) + x * (1 - np.tanh(x) ** 2))
    return x / depth


def water_velocity(frequencies: Array, depth: float, direction: float, places: Array) -> Complex:
    """Return the velocity [frequency, place, xyz] under a wave of unit amplitude at the origin (eq. S1)."""
    k = wave_numbers(frequencies, depth)[:, None]
    heading = np.array([math.cos(direction), math.sin(direction)])
    z = np.clip(places[:, 2], -depth, 0)
    above, mirrored = np.exp(k * z), np.exp(-k * (z + 2 * depth))
    scale = frequencies[:, None] / -np.expm1(-2 * k * depth) * np.exp(-1j * k * (places[:, :2] @ heading))
    level = scale * (above + mirrored)
    return np.stack([level * heading[0], level * heading[1], 1j * scale * (above - mirrored)], axis=-1)


def diffracted_inertia(frequencies: Array, depth: float, diameter: float) -> Array:
    """Return the inertia coefficient of an upright cylinder after MacCamy and Fuchs (eq. H4).

    It tends to 2 in long waves. As in SeaState, the force keeps the phase of the water's acceleration.
    """
    size = wave_numbers(frequencies, depth) * diameter / 2
    return np.asarray(4 / (math.pi * size**2 * np.hypot(special.jvp(1, size), special.yvp(1, size))))


def heading_weights(headings_deg: tuple[float, ...], direction: float) -> Array | None:
    """Return the share of each heading of a table in this direction, or None outside its headings."""
    headings = np.array(headings_deg)
    for turns in (0, -1, 1):
        heading = math.degrees(direction) + 360 * turns
        if headings[0] - _SAME_HEADING <= heading <= headings[-1] + _SAME_HEADING:
            return interpolation_weights([heading], headings)[0]
    return None


def lacking_share(known: tuple[float, ...], frequencies: Array, spectrum: Array) -> float:
    """Return the share of a sea's variance beyond a table's `known` frequencies, or in a gap among them."""
    edges = np.array(known)
    is_gap = (np.diff(edges) > _WIDEST_STEP) & (edges[1:] > 1.5 * edges[:-1])
    lacking = np.concatenate([[True], is_gap, [True]])[np.searchsorted(edges, frequencies)]
    return float(spectrum[lacking].sum() / (spectrum.sum() or 1.0))


def _at_heading(table: Excitation | Drift, direction: float) -> Complex | None:
    weights = heading_weights(table.headings_deg, direction)
    if weights is None:
        return None
    return weights @ (np.array(table.real) + 1j * np.array(table.imaginary)).reshape(len(weights), -1)


def _hats(frequencies: Array, known: tuple[float, ...]) -> Array:
    """Return the weights [frequency, known] of linear interpolation, zero outside the known ones."""
    return (
        interpolation_weights(frequencies, known)
        * ((frequencies >= known[0]) & (frequencies <= known[-1]))[:, None]
    )


def _hull_forces(offshore: Offshore, frequencies: Array, direction: float) -> Complex:
    assert offshore.turbine.platform
    table = offshore.turbine.platform.excitation
    if (loads := _at_heading(table, direction)) is None:
        raise InputError(
            f"the hull's wave loads are not known at a heading of {math.degrees(direction):g} deg."
        )
    weights = _hats(np.maximum(frequencies, table.frequencies[0]), table.frequencies)
    return weights @ loads.reshape(-1, 6) @ offshore.coordinates.base


@functools.lru_cache(maxsize=32)
def _transfer(offshore: Offshore, count: int, time_step: float, direction: float) -> Complex:
    """Return each number of a row per wave amplitude, in the table's units [frequency, number] (eq. S1)."""
    assert offshore.turbine.water
    frequencies = math.tau * fft.rfftfreq(count, time_step)
    frequencies = frequencies[frequencies <= _FASTEST]
    depth = offshore.turbine.water.depth
    body = offshore.body
    coordinates, units = len(offshore.coordinates.names), offshore.wave_units
    transfer = np.zeros((len(frequencies), 2 * wave_pairs(coordinates, len(body.strips))), complex)
    transfer[:, 0] = 1 / ELEVATION_UNIT
    if isinstance(body, Pile):
        places = np.outer(body.heights, [0, 0, 1])
        forces = (
            1j * frequencies[:, None, None] * water_velocity(frequencies, depth, direction, places)[..., :2]
        )
        forces *= body.wave_masses[:, None]
        if (pile := offshore.turbine.monopile) and (diameter := pile.diffraction_diameter):
            forces *= diffracted_inertia(frequencies, depth, diameter)[:, None, None] / (1 + pile.added_mass)
        transfer[:, 2:4] = np.einsum("fza,z->fa", forces, body.heights - body.heights[0]) / units[-1]
        transfer[:, 4 : 4 + coordinates] = np.einsum("fza,azj->fj", forces, body.shapes) / units[:-1]
    else:
        transfer[:, 4 : 4 + coordinates] = _hull_forces(offshore, frequencies, direction) / units[:-1]
    if body.strips:
        velocities = water_velocity(
            frequencies, depth, direction, np.array([strip.place for strip in body.strips])
        )
        across = np.einsum("fsa,sda->fsd", velocities, [strip.directions for strip in body.strips])
        transfer[:, -2 * len(body.strips) :] = across.reshape(len(frequencies), -1) / WATER_SPEED_UNIT
    transfer[0, 1:] = 0  # a raised water level is no wave
    return transfer


@functools.lru_cache(maxsize=32)
def _quadratic_transfer(offshore: Offshore, direction: float) -> NDArray[np.complex64] | None:
    """Return Q [coordinate, frequency, frequency] in the table's units, if the hull has one here."""
    table = offshore.turbine.platform and offshore.turbine.platform.drift
    if not table or (loads := _at_heading(table, direction)) is None:
        return None
    count = len(table.frequencies)
    forces = loads.reshape(count, count, 6) @ offshore.coordinates.base / offshore.wave_units[:-1]
    return np.ascontiguousarray(forces.transpose(2, 0, 1), np.complex64)


def _drift_spectra(offshore: Offshore, amplitudes: Complex, step: float, direction: float) -> Complex | None:
    """Return the amplitudes [frequency, coordinate] of the difference-frequency forces (eq. S2).

    Q is bilinear between its frequencies, so the double sum splits into one signal for each of them. `step`
    is that of the frequencies [rad/s].
    """
    if (quadratic := _quadratic_transfer(offshore, direction)) is None:
        return None
    assert offshore.turbine.platform and offshore.turbine.platform.drift
    known = offshore.turbine.platform.drift.frequencies
    amplitudes = amplitudes[: int(known[-1] / step) + 1]
    count = fft.next_fast_len(2 * len(amplitudes), real=True)
    frequencies = step * np.arange(len(amplitudes), dtype=np.float64)
    shares = (_hats(frequencies, known).T * amplitudes).astype(np.complex64)
    signals = fft.ifft(shares, count, norm="forward")
    forces = np.zeros((len(quadratic), count), np.float32)
    for j in np.flatnonzero(quadratic.any(axis=(1, 2))):
        forces[j] = np.einsum("pt,pt->t", signals, quadratic[j] @ signals.conj()).real
    spectra = 2 * fft.rfft(forces, norm="forward").T
    spectra[0] /= 2
    highest = offshore.turbine.platform.drift.highest_difference
    return spectra[: int(highest / step) + 1] if highest else spectra


@functools.lru_cache(maxsize=160)
def wave_loads(model: Model, sea: Sea | None) -> WaveLoads:
    """Return a recipe's waves as the foundation meets them. Without one the water is calm."""
    offshore, coordinates = model.offshore, len(model.layout.support)
    if not (offshore and sea):
        calm = np.zeros((1, wave_pairs(coordinates, model.layout.strips), 2, 2), np.int16)
        return WaveLoads(calm, math.inf, np.zeros(coordinates))
    values, time_step = sea.elevation()
    count = len(values)
    transfer = _transfer(offshore, count, time_step, sea.direction)
    amplitudes = 2 * fft.rfft(values, norm="forward")[: len(transfer)]
    amplitudes[0] /= 2
    spectra = (amplitudes[:, None] * transfer).astype(np.complex64)
    drift = _drift_spectra(offshore, amplitudes, math.tau / (count * time_step), sea.direction)
    if drift is not None:
        spectra[: len(drift), 4 : 4 + coordinates] += drift[: len(spectra)]
    mean = spectra[0, 4 : 4 + coordinates].real * offshore.wave_units[:-1]
    spectra[1:] /= 2
    rows = np.rint(fft.irfft(spectra, count, axis=0, norm="forward"))
    if not abs(rows).max() <= GREATEST_ENTRY:
        raise InputError(
            f"waves with a crest of {values.max():.3g} m are too high or too steep for the model. Check "
            "their units."
        )
    pairs = rows.astype(np.int16).reshape(count, -1, 2)
    return WaveLoads(np.stack([pairs, np.roll(pairs, -1, axis=0)], axis=2), time_step, mean)
