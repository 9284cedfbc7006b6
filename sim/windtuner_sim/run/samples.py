"""The time loop's samples as a time series, in OpenFAST's channel names, signs and units."""

import math

import numpy as np
from numpy.typing import NDArray

from windtuner_controllers.interface import Commands
from windtuner_sim.common.arrays import Array
from windtuner_sim.common.physics import RPM
from windtuner_sim.common.series import TimeSeries
from windtuner_sim.kernel.channels import WRITTEN
from windtuner_sim.kernel.dofs import Layout

Samples = NDArray[np.floating]  # [run, channel, step], in SI units and in the order of WRITTEN

PER_SI_UNIT = {
    **dict.fromkeys(("m", "m/s", "m/s^2", "N", "N*m"), 1.0),
    **dict.fromkeys(("kW", "kN-m"), 1e-3),
    "deg": 180 / math.pi,
    "rpm": 1 / RPM,
}


STATE = "state."  # what the channels of a law's state begin with
# The controller's demands, with their units. ServoDyn has these names for those of pitch.
DEMANDS = {"GenTqC": "kN-m", **{f"BlPitchC{blade}": "deg" for blade in (1, 2, 3)}}


def sampled(samples: Samples, name: str) -> Array:
    """Return a channel's SI values [run, step]."""
    return samples[:, list(WRITTEN).index(name)].astype(np.float64)


def series_of(samples: Samples, dt: float, layout: Layout) -> TimeSeries:
    """Return the first run's time series."""
    units = {name: channel.unit for name, channel in WRITTEN.items() if channel.is_in(layout)}
    values = {name: sampled(samples, name)[0] * PER_SI_UNIT[unit] for name, unit in units.items()}
    return TimeSeries(np.round(np.arange(samples.shape[-1]) * dt, 9), values, units)


def controller_channels(trace: Array, states: list[str], gear_ratio: float) -> dict[str, Array]:
    """Return the DEMANDS in their units, and the states of these names as the law holds them."""
    rows = dict(zip(Commands.names(), trace, strict=False))
    demands = rows["torque"] / gear_ratio, *(rows[f"blades.{b}.pitch"] for b in range(3))
    channels = {name: row * PER_SI_UNIT[DEMANDS[name]] for name, row in zip(DEMANDS, demands, strict=True)}
    return channels | {STATE + name: row for name, row in zip(states, trace[Commands.size :], strict=True)}
