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


# A case has these if it has a baseline, or if it names one of them. Their runs take longer.
OF_THE_TOWER = {
    "tower_mass": LifetimeMetric("tower mass", "kg"),
    "tower_damage": LifetimeMetric("tower fatigue damage", "-"),
    "tower_stress": LifetimeMetric("tower ultimate stress", "Pa"),
    "tower_buckling": LifetimeMetric("tower buckling use", "-"),
    "separation_1p": LifetimeMetric("tower's separation from 1P", "-", more_is_better=True),
    "separation_3p": LifetimeMetric("tower's separation from 3P", "-", more_is_better=True),
}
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
    **OF_THE_TOWER,
}
DEVIATIONS = tuple(m.name for m in METRICS.values() if m.statistic is Statistic.DEVIATION)  # above rated wind
ULTIMATE_LOADS = tuple(m.name for m in METRICS.values() if m.is_ultimate)


def more_is_better(name: str) -> bool:
    """Return whether a metric or a cost is better the greater it is. A case's own metrics never are."""
    return name in LIFETIME and LIFETIME[name].more_is_better


def lifetime_metrics(foundation: Foundation) -> dict[str, LifetimeMetric]:
    """Return those that a turbine on this foundation has."""
    return {name: metric for name, metric in LIFETIME.items() if foundation in metric.on}
