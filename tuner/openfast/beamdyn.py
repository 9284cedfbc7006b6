"""BeamDyn's outputs under ElastoDyn's names, which ElastoDyn does not write for BeamDyn's blades."""

import functools
import math

import numpy as np

from windtuner_sim.common.series import TimeSeries
from windtuner_sim.kernel.constants import Constants
from windtuner_sim.kernel.outputs import tip_clearance

OUTPUTS = "RootMxr", "RootMyr", "RootMzr", "TipTDxr", "TipTDyr", "TipRDzr"  # in the pitched root's axes
# The channels of ElastoDyn that they stand in for, with their units.
REPLACED = {
    **{f"RootM{axis}b{{}}": "kN-m" for axis in "xyz"},
    "OoPDefl{}": "m",
    "TwrClrnc{}": "m",
    "TipRDzb{}": "deg",
}


def with_blade_channels(series: TimeSeries, model: Constants) -> TimeSeries:
    """Return OpenFAST's output with the `REPLACED` channels of each blade."""
    values, units = dict(series), dict(series.units)
    clearance = np.vectorize(functools.partial(tip_clearance, model))
    for blade in (1, 2, 3):
        *moments, flapwise, aft, twist = (series[f"B{blade}{name}"] for name in OUTPUTS)
        pitch = np.radians(series[f"BldPitch{blade}"])
        azimuth = np.radians(series["Azimuth"]) + (blade - 1) * math.tau / 3
        normal = np.cos(pitch) * flapwise + np.sin(pitch) * aft
        ahead = np.sin(pitch) * flapwise - np.cos(pitch) * aft
        found = (
            *(moment / 1e3 for moment in moments),
            normal,
            clearance(normal, ahead, np.sin(azimuth), np.cos(azimuth)),
            np.degrees(4 * np.arctan(twist / 4)),  # from a Wiener-Milenkovic parameter
        )
        for (name, unit), channel in zip(REPLACED.items(), found, strict=True):
            values[name.format(blade)], units[name.format(blade)] = channel, unit
    return TimeSeries(series.time, values, units)
