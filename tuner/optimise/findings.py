"""What a search and its validation found, as a result's summary holds it. Released keys keep their names."""

from typing import NotRequired, TypedDict

from tuner.evaluation.intervals import Interval
from tuner.evaluation.summary import Assessment, Comparison


class TunedVariable(TypedDict):
    """A design variable before and after tuning, and its bounds."""

    given: NotRequired[float]  # the controller's own value, where that lies outside the bounds
    start: float  # of the search
    value: float
    lower: float
    upper: float
    unit: str  # empty for a pure number


class ValidationSummary(Comparison):
    """A tuning on fresh seeds. It is `feasible` unless a run diverged or a limit is `broken`."""

    stable: bool  # no pole grows, and it has no limit cycle
    holds: bool  # it is feasible and stable, and the objective's whole interval is better than the reference
    seeds: int  # per wind speed
    first_seed: int
    confidence: float  # of this attempt's intervals alone; with all that were allowed, they have 95 %


class Start(TypedDict):
    """Where the search from one starting point ended."""

    cost: float | None  # None if a run diverged
    feasible: bool
    parameters: dict[str, float]  # the design variables only


class AttemptValidation(TypedDict):
    """The outcome of an attempt's `ValidationSummary`."""

    cost: float | None
    interval: Interval | None
    feasible: bool
    holds: bool
    proven: bool


class Attempt(TypedDict):
    """One search and its validation."""

    seeds: int  # the optimiser's, per wind speed
    margins: dict[str, float]  # the room: the fraction by which each limit was tightened
    cost: float | None  # on the optimiser's own seeds
    validation: AttemptValidation
    kept: bool  # its design is the result


class Optimum(Assessment):
    """A search's best design on the optimiser's own seeds, where the cost's interval would mislead."""

    seeds: int  # per wind speed
    iterations: int  # of the winning start, in this attempt
