"""What a design is judged by: its cost, its objective and its limits."""

from collections.abc import Mapping
from typing import NamedTuple

from tuner.evaluation.lifetime_metrics import LIFETIME

# The metric that each limit holds, by the limit's name.
LIMITED = {"rotor_speed": "speed_max", "tip_deflection": "tip_max"} | {name: name for name in LIFETIME}


class LinearLimit(NamedTuple):
    """A least value of something that follows from the linear model, and so needs no runs."""

    key: str
    label: str
    unit: str


LINEAR_LIMITS = {
    "damping": LinearLimit("min_damping", "damping", "-"),
    "gain_margin": LinearLimit("gain_margin", "gain margin", "-"),
    "phase_margin": LinearLimit("phase_margin", "phase margin", "deg"),
}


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
    largest_of: int  # an extreme is the expected largest of so many seeds; 1 gives the mean of their maxima
    floors: Mapping[str, float]  # ultimate loads that other load cases set [N m]
    bounds: Mapping[str, Bound]  # by the keys of LIMITED
    linear: Mapping[str, float]  # least values, by the keys of LINEAR_LIMITS
