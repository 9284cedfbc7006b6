"""The metrics: the numbers that are kept of every run. Each is a statistic of a channel (eq. M1).

A new one is a row of METRICS. The time loop's monitor, the stored tables, `verify`, the lifetime metrics and
their labels follow from the table.
"""

import functools
from enum import Enum, auto
from typing import NamedTuple

from windtuner_sim.kernel.channels import CHANNELS, NAMED, Channel
from windtuner_sim.kernel.dofs import Foundation

_SI_UNITS = {"kN-m": "N*m", "kW": "W", "deg": "rad", "deg/s": "rad/s", "rpm": "rad/s", "m/s^2": "m/s**2"}


class Statistic(Enum):
    """What is kept of a channel. The three blades are pooled."""

    MEAN = auto()
    MEAN_MAGNITUDE = auto()  # the mean, without its sign
    DEVIATION = auto()  # the standard deviation
    DUTY_CYCLE = auto()  # the mean magnitude of a pitch rate, over the actuator's limit
    MAXIMUM = auto()
    MINIMUM = auto()
    MAGNITUDE = auto()  # the greatest, of either sign
    DEL = auto()  # the damage-equivalent range at 1 Hz


class Metric(NamedTuple):
    """A statistic of a channel, in SI units."""

    name: str
    channel: Channel
    statistic: Statistic
    unit: str  # in OpenMDAO's spelling
    label: str | None = None  # with one, it is also a lifetime metric
    in_production: bool = False  # a peak that counts in normal operation only, since any stop would set it
    only: Foundation = Foundation.ANY  # where it is kept, of the turbines that have its channel

    @property
    def on(self) -> Foundation:
        """The turbines that have it."""
        return self.only & self.channel.on

    @property
    def is_ultimate(self) -> bool:
        """Whether it is an ultimate load, which takes a load case's safety factor."""
        return self.statistic is Statistic.MAGNITUDE and bool(self.channel.wohler)


_ROWS = (
    Metric("power", CHANNELS["GenPwr"], Statistic.MEAN, "W"),
    Metric("speed_mean", CHANNELS["RotSpeed"], Statistic.MEAN, "rad/s"),
    Metric("speed_std", CHANNELS["RotSpeed"], Statistic.DEVIATION, "rad/s", "speed deviation above rated"),
    Metric("adc", CHANNELS["BldPRate{}"], Statistic.DUTY_CYCLE, "-", "pitch duty cycle"),
    Metric("blade_del", CHANNELS["RootMxyb{}"], Statistic.DEL, "N*m", "blade root DEL"),
    Metric("tower_del", CHANNELS["TwrBsMxyt"], Statistic.DEL, "N*m", "tower base DEL"),
    Metric("shaft_del", CHANNELS["LSShftTq"], Statistic.DEL, "N*m", "shaft DEL"),
    Metric("blade_max", CHANNELS["RootMxyb{}"], Statistic.MAGNITUDE, "N*m", "blade root ultimate"),
    Metric("tower_max", CHANNELS["TwrBsMxyt"], Statistic.MAGNITUDE, "N*m", "tower base ultimate"),
    Metric("shaft_max", CHANNELS["LSShftTq"], Statistic.MAGNITUDE, "N*m", "shaft ultimate"),
    Metric("speed_max", CHANNELS["RotSpeed"], Statistic.MAXIMUM, "rad/s", "peak rotor speed"),
    Metric("tip_max", CHANNELS["OoPDefl{}"], Statistic.MAXIMUM, "m", "peak tip deflection"),
    Metric("clearance_min", CHANNELS["TwrClrnc{}"], Statistic.MINIMUM, "m", "tower clearance"),
    Metric("hub_max", CHANNELS["LSSTipMyzs"], Statistic.MAGNITUDE, "N*m", "hub moment ultimate"),
    Metric(
        "acceleration_max", CHANNELS["NcIMUTAxs"], Statistic.MAGNITUDE, "m/s**2", "peak nacelle acceleration"
    ),
    Metric("power_max", CHANNELS["GenPwr"], Statistic.MAXIMUM, "W", "peak power", True),
    Metric("pitch_rate_max", CHANNELS["BldPRate{}"], Statistic.MAGNITUDE, "rad/s", "peak pitch rate", True),
    Metric("power_std", CHANNELS["GenPwr"], Statistic.DEVIATION, "W", "power deviation above rated"),
    Metric(
        "platform_pitch_max",
        CHANNELS["PtfmPitch"],
        Statistic.MAGNITUDE,
        "rad",
        "peak platform pitch",
        only=Foundation.FLOATER,
    ),
    Metric(
        "platform_pitch_std",
        CHANNELS["PtfmPitch"],
        Statistic.DEVIATION,
        "rad",
        "platform pitch deviation above rated",
        only=Foundation.FLOATER,
    ),
    Metric("platform_offset_max", CHANNELS["PtfmOffset"], Statistic.MAXIMUM, "m", "peak platform offset"),
    Metric("tension_max", CHANNELS["FairTenMax"], Statistic.MAXIMUM, "N", "peak line tension"),
    Metric("seabed_del", CHANNELS["ReactMXYss"], Statistic.DEL, "N*m", "seabed moment DEL"),
    Metric("seabed_max", CHANNELS["ReactMXYss"], Statistic.MAGNITUDE, "N*m", "seabed moment ultimate"),
    Metric("speed_min", CHANNELS["RotSpeed"], Statistic.MINIMUM, "rad/s"),
)
METRICS = {metric.name: metric for metric in _ROWS}
USUAL_EXPONENTS = {m.name: m.channel.wohler or 1.0 for m in _ROWS if m.statistic is Statistic.DEL}


class Extra(NamedTuple):
    """A metric that only those cases pay for that ask for it. The time loop is compiled for each set."""

    name: str
    channel: str  # a key of NAMED
    statistic: Statistic

    @property
    def metric(self) -> Metric:
        """Its row of a table of metrics."""
        channel = NAMED[self.channel]
        return Metric(self.name, channel, self.statistic, _SI_UNITS.get(channel.unit, channel.unit))


Extras = tuple[Extra, ...]


@functools.cache
def metric_table(extras: Extras) -> dict[str, Metric]:
    """Return METRICS, and after them the extras."""
    return METRICS | {extra.name: extra.metric for extra in extras}
