"""The lifetime metrics. A case may choose any of them as its objective, or limit it."""

from typing import NamedTuple

from windtuner_sim.kernel.dofs import Foundation
from windtuner_sim.kernel.metrics import METRICS, Statistic


class LifetimeMetric(NamedTuple):
    """A number that describes a turbine's whole life under one controller."""

    label: str
    unit: str  # SI, in OpenMDAO's spelling
    more_is_better: bool = False
    on: Foundation = Foundation.ANY  # the turbines that have it


LIFETIME = {
    "aep": LifetimeMetric("AEP", "W*h", more_is_better=True),
    **{
        metric.name: LifetimeMetric(
            metric.label, metric.unit, metric.statistic is Statistic.MINIMUM, metric.on
        )
        for metric in METRICS.values()
        if metric.label
    },
    "overspeed": LifetimeMetric("overspeed", "-"),  # the peak rotor speed's excess over the reference's rated
}
DEVIATIONS = tuple(m.name for m in METRICS.values() if m.statistic is Statistic.DEVIATION)  # above rated wind
ULTIMATE_LOADS = tuple(
    m.name for m in METRICS.values() if m.statistic is Statistic.MAGNITUDE and m.channel.wohler
)


def lifetime_metrics(foundation: Foundation) -> dict[str, LifetimeMetric]:
    """Return those that a turbine on this foundation has."""
    return {name: metric for name, metric in LIFETIME.items() if foundation in metric.on}
