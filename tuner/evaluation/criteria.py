"""What a design is judged by: its cost, its objective and its limits."""

from collections.abc import Mapping
from typing import NamedTuple

from tuner.evaluation.lifetime_metrics import LIFETIME
from tuner.evaluation.tower_metrics import SECTION_MOMENTS
from tuner.evaluation.uncertain_turbine import UncertainTurbine
from windtuner_sim.kernel.metrics import Extras, metric_table
from windtuner_sim.run.metrics import Counting

# The metric that each limit holds, by the limit's name.
LIMITED = {"rotor_speed": "speed_max", "tip_deflection": "tip_max"} | {name: name for name in LIFETIME}


def limited_metric(limit: str) -> str:
    """Return the metric that a limit holds, which may be one of a case's own."""
    return LIMITED.get(limit, limit)


class SeedlessLimit(NamedTuple):
    """A limit that no turbulence enters, so that it has no sampling error."""

    key: str  # in a case's `limits`
    label: str
    unit: str


# Least values, of the linear model.
MARGIN_LIMITS = {
    "gain_margin": SeedlessLimit("gain_margin", "gain margin", "-"),
    "phase_margin": SeedlessLimit("phase_margin", "phase margin", "deg"),
    "modulus_margin": SeedlessLimit("modulus_margin", "modulus margin", "-"),
}
LINEAR_LIMITS = {
    "damping": SeedlessLimit("min_damping", "damping", "-"),
    **MARGIN_LIMITS,
    "stability": SeedlessLimit("", "damping on every uncertain turbine", "-"),  # which `uncertainty` sets
}
# Greatest values, of runs in smooth wind.
PROBED_LIMITS = {
    "speed_ripple": SeedlessLimit("speed_ripple", "speed ripple", "-"),
    "ramp_overspeed": SeedlessLimit("ramp_overspeed", "overspeed in the ramp", "-"),
}
SEEDLESS_LIMITS = LINEAR_LIMITS | PROBED_LIMITS


class Bound(NamedTuple):
    """What a limit allows. Of its two forms, the stricter holds."""

    absolute: float | None = None  # in the metric's unit
    relative: float | None = None  # over the reference's


class Criteria(NamedTuple):
    """How runs are turned into a judgement."""

    objective: str  # "cost", "lcoe" or a lifetime metric
    weights: Mapping[str, float]  # of the cost's components
    load_share: float  # of the cost of energy, which scales with the cost
    exponents: Mapping[str, float]  # Wöhler's, by the DEL's name
    largest_of: int | None  # an extreme is the expected largest of so many seeds, or else their mean
    floors: Mapping[str, float]  # ultimate loads that other load cases set [N m]
    bounds: Mapping[str, Bound]  # by the keys of LIMITED, and the names of `own`
    seedless: Mapping[str, float]  # bounds, by the keys of SEEDLESS_LIMITS
    uncertainty: tuple[UncertainTurbine, ...] = ()
    own: Extras = ()  # the case's own metrics
    with_tower: bool = False  # whether it has the metrics OF_THE_TOWER

    @property
    def counting(self) -> Counting:
        """What must be kept of each run."""
        sections = SECTION_MOMENTS if self.with_tower else ()
        of_tower = {each.name: self.exponents["tower_del"] for each in sections}
        return Counting({**self.exponents, **of_tower}, (*self.own, *sections))

    def unit(self, name: str) -> str:
        """Return a lifetime metric's unit."""
        return LIFETIME[name].unit if name in LIFETIME else metric_table(self.own)[name].unit
