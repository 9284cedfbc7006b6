"""Spikes in a hull's tables, which panel codes leave at their irregular frequencies.

There the water inside the hull would resonate. The real hull has no such loads, so they are taken out.
"""

from collections.abc import Iterator
from typing import Any, TypeVar

import numpy as np
from scipy.special import xlogy

from windtuner_sim.common.arrays import Array, Mask
from windtuner_sim.turbine.foundation_data import MOTIONS, Drift, Excitation, Platform, Radiation
from windtuner_sim.turbine.offshore.radiation import HIGHEST

WaveTable = TypeVar("WaveTable", Excitation, Drift)

_WINDOW = 5  # frequencies, of which the median is the smooth value
_NEGLIGIBLE = 0.01  # [1/s] damping per mass
# A spike stands out by this share of the greatest smooth value. In the public tables without one, the
# waves between a hull's columns stand out by up to half as much.
_ROUGHEST = {Radiation: 0.8, Excitation: 0.6, Drift: 3.0}


def _median(values: Array, axis: int) -> Array:
    padding = [(_WINDOW // 2,) * 2 if each == axis else (0, 0) for each in range(values.ndim)]
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(values, padding, "reflect"), _WINDOW, axis)
    return np.sort(windows)[..., _WINDOW // 2]


def _bridged(frequencies: Array, values: Any, spikes: Mask) -> Any:
    """Return values [frequency, ...] with a straight line across each spike."""
    columns, gaps = values.reshape(len(values), -1).copy(), spikes.reshape(len(values), -1)
    for j in np.flatnonzero(gaps.any(axis=0) & ~gaps.all(axis=0)):
        columns[:, j] = np.interp(frequencies, frequencies[~gaps[:, j]], columns[~gaps[:, j], j])
    return columns.reshape(values.shape)


def _causal_added_mass(frequencies: Array, damping: Array) -> Array:
    """Return the A − A∞ that belongs to a damping which is linear between the frequencies (eq. H5).

    A − A∞ = (2/π) ⨍ B(ν) / (ν² − ω²) dν, in closed form. B is zero at ν = 0, and at twice the last.
    """
    knots = np.concatenate([[0], frequencies, [2 * frequencies[-1]]])
    values = np.pad(damping.reshape(len(frequencies), -1), [(1, 1), (0, 0)])
    slopes = np.pad(np.diff(values, axis=0) / np.diff(knots)[:, None], [(1, 1), (0, 0)])
    below, above = knots - frequencies[:, None], knots + frequencies[:, None]
    integrals = (xlogy(below, abs(below)) - xlogy(above, above)) @ np.diff(slopes, axis=0)
    return (integrals / (np.pi * frequencies[:, None])).reshape(damping.shape)


def _places(frequencies: Array, sizes: Array, spikes: Mask) -> str:
    """Return where each motion's greatest spike is. The arrays are [frequency, ..., motion]."""
    sizes = np.where(spikes, sizes, 0).reshape(len(frequencies), -1, 6).max(axis=1)
    return ", ".join(
        f"in {motion} at {frequencies[np.argmax(own)]:.3g} rad/s"
        for motion, own in zip(MOTIONS, sizes.T, strict=True)
        if own.any()
    )


def _smooth_radiation(table: Radiation, masses: Array) -> Iterator[tuple[Radiation, str]]:
    """A spike in the added mass has wide flanks, so its entry is derived from the damping, as in HydroDyn."""
    frequencies, at_infinity = np.array(table.frequencies), np.reshape(table.infinite_added_mass, (6, 6))
    damping, added = np.reshape(table.damping, (-1, 6, 6)), np.reshape(table.added_mass, (-1, 6, 6))
    rates, used = frequencies[:, None, None], frequencies[:, None, None] <= HIGHEST
    smooth = _median(damping, 0)
    roots = np.sqrt(np.maximum(np.diag(abs(smooth).max(axis=0)), _NEGLIGIBLE * masses))
    scales = np.outer(roots, roots)
    excess = abs(damping - smooth) / scales
    damping = _bridged(frequencies, damping, spikes := excess > _ROUGHEST[Radiation])
    causal = at_infinity + _causal_added_mass(frequencies, damping)
    beyond = np.median(added - causal, axis=0)  # what the damping beyond the table adds
    misfit = rates * abs(added - causal - beyond) / scales
    spikes, excess = (spikes | (misfit > _ROUGHEST[Radiation])) & used, np.maximum(excess, misfit)
    if spikes.any():
        added = np.where(spikes.any(axis=0), causal, added)
        changes = {"added_mass": tuple(added.ravel().tolist()), "damping": tuple(damping.ravel().tolist())}
        yield table.model_copy(update=changes), _places(frequencies, excess, spikes)


def load_scales(sizes: Array) -> Array:
    """Return the greatest of each of the six loads in a table, but none far below the greatest force.

    A round hull has no first-order load in yaw, so the table's own would be round-off.
    """
    greatest = sizes.reshape(-1, 6).max(axis=0)
    return np.maximum(greatest, greatest[:3].max() * np.array([0.1, 0.1, 0.1, 1, 1, 1]))


def _smooth_loads(table: WaveTable) -> Iterator[tuple[WaveTable, str]]:
    frequencies = np.array(table.frequencies)
    loads = np.array(table.real) + 1j * np.array(table.imaginary)
    loads = loads.reshape(len(table.headings_deg), len(frequencies), -1, 6).swapaxes(0, 1)
    smooth = _median(abs(loads), 0)
    smooth = _median(smooth, 2) if isinstance(table, Drift) else smooth
    scales = load_scales(smooth)
    if (spikes := abs(loads) - smooth > _ROUGHEST[type(table)] * scales).any():
        bridged = _bridged(frequencies, loads, spikes)
        if isinstance(table, Drift):  # a spike at one second frequency is there at every first
            ridges = (spikes & (spikes.mean(axis=0) > 0.5)).swapaxes(0, 2)
            bridged = _bridged(frequencies, bridged.swapaxes(0, 2), ridges).swapaxes(0, 2)
        bridged = bridged.swapaxes(0, 1).ravel()
        changes = {"real": tuple(bridged.real.tolist()), "imaginary": tuple(bridged.imag.tolist())}
        yield table.model_copy(update=changes), _places(frequencies, abs(loads), spikes)


def without_spikes(platform: Platform) -> tuple[Platform, list[str]]:
    """Return the platform with smooth tables, and a sentence on each table that was not."""
    if not any(platform.radiation.damping):  # the tables are from strip theory, not from a panel code
        return platform, []
    own = np.array([platform.mass] * 3 + list(platform.inertia))
    masses = abs(own + platform.radiation.infinite_added_mass[::7]) + platform.mass
    tables: dict[tuple[str, str], Iterator[tuple[Any, str]]] = {
        ("radiation", "added mass or damping (WAMIT's .1 file)"): _smooth_radiation(
            platform.radiation, masses
        ),
        ("excitation", "wave load (WAMIT's .3 file)"): _smooth_loads(platform.excitation),
    }
    if platform.drift:
        tables["drift", "drift load (WAMIT's QTF)"] = _smooth_loads(platform.drift)
    sentences = []
    for (key, name), found in tables.items():
        for table, places in found:
            platform = platform.model_copy(update={key: table})
            sentences.append(
                f"the hull's {name} has a spike {places}, as panel codes leave at irregular frequencies. "
                "The model takes a smooth curve instead. To be sure of it, run the panel code with "
                "irregular frequencies removed (IRR in WAMIT)."
            )
    return platform, sentences
