"""The summary of each command: what `--json` prints. Numbers are SI unless a comment says otherwise.

A cost is relative to the reference's, so 0.98 is a gain of 2 %. Released keys keep their names and meaning.
"""

from typing import Any, NotRequired, TypedDict, final

from tuner.evaluation.control_variate import CombinedEstimate
from tuner.evaluation.intervals import Interval
from tuner.evaluation.probes import LimitCycle
from tuner.evaluation.robustness import Robustness
from tuner.evaluation.summary import Comparison, LimitCheck
from tuner.optimise.findings import Attempt, Optimum, Start, TunedVariable, ValidationSummary

Settings = dict[str, float]  # a controller's, by dotted name


class Warned(TypedDict):
    """What the summary of every finished result has, unless release 1.0.0 wrote it."""

    warnings: NotRequired[list[str]]  # every ModelWarning of the command and of reading its inputs


class ShownRun(TypedDict):
    """The run whose time series a result stores."""

    wind_speed: float  # [m/s]
    seed: int


class EvaluationSummary(Comparison, Warned):
    """What `evaluate` found."""

    parameters: Settings  # of the evaluated controller
    reference: Settings
    robustness: Robustness | None  # None unless the case has a limit of the linear model, or `uncertainty`
    verdict: str
    series: ShownRun


class TuningFindings(Optimum):
    """The kept attempt's optimum, how it was reached, and how it did on fresh seeds."""

    parameters: Settings  # of the tuned controller
    reference: Settings
    variables: dict[str, TunedVariable]
    starts: list[Start]
    starts_agree: bool | None  # all are feasible at nearly one cost; None for a single start
    total_iterations: int  # of each attempt's winning start, added up
    evaluations: int  # designs run on all seeds, over all attempts and starts
    wind_files: int  # that the optimiser ran in place of `seeds`; 0 if the case gives none
    validation: ValidationSummary
    attempts: list[Attempt]
    conflict: list[str]  # if it is not feasible, the limits that no design met together
    limit_cycles: list[LimitCycle]
    robustness: Robustness | None  # None for a library whose states are hidden
    reference_robustness: Robustness | None  # without the uncertain turbines
    # If the reference is unstable with the actuator that the case adds: both without it, on the fresh seeds.
    as_in_deck: Comparison | None
    series: ShownRun  # one of the validation's


class TuningSummary(TuningFindings, Warned):
    """What `tune` found."""

    verdict: str
    controller: NotRequired[dict[str, Any]]  # its tuned settings in full, if the turbine was tuned too
    files: NotRequired[list[str]]  # of the tuned controller, where an output folder was given


class FirstFileFindings(TypedDict):
    """How a new DISCON.IN meets the limits that no turbulence enters."""

    feasible: bool  # it is stable, and meets them all
    variables: dict[str, TunedVariable]  # those that were moved from the first placement
    limits: dict[str, LimitCheck]
    limit_cycles: list[LimitCycle]
    robustness: Robustness | None
    reference_robustness: Robustness | None  # of the first placement


class FirstFileSummary(FirstFileFindings, Warned):
    """What `new_rosco` found."""

    rosco_version: str  # such as "2.10"
    from_toolbox: bool  # it is what a toolbox's tuning file asks for, so that nothing was moved
    verdict: str
    files: list[str]  # in the output folder


class ComparedController(Comparison):
    """One of the controllers of `compare`, against the first."""

    name: str
    robustness: Robustness | None  # None for a library whose states are hidden
    limit_cycles: list[LimitCycle]


class DifferingSetting(TypedDict):
    """A setting, or an entry of the input files, that is not the same in all controllers."""

    name: str
    unit: str  # empty for a pure number, and for an entry, which is in its file's own unit
    acts: bool  # if not, its mode is off in every controller
    values: list[list[float] | None]  # for each controller; None where it has no such setting


class ComparisonSummary(Warned):
    """What `compare` found."""

    controllers: list[ComparedController]  # the first is the reference, which costs 1
    settings: list[DifferingSetting]
    feasible: bool  # all but the reference meet the case's limits
    verdict: str
    series: ShownRun
    command: str  # that repeats the comparison


def side_name(place: int) -> str:
    """Return how the names of a controller's tables end, by its place from 0."""
    return ("reference", "controller")[place] if place < 2 else f"controller_{place}"


class NamedMode(TypedDict):
    """A pole of the linear model."""

    name: str
    frequency: float  # undamped [Hz]
    damping: float  # ratio


class LinearisedPoint(TypedDict):
    """The linear model at one wind speed. A margin is None if it does not exist, or the loop is unstable."""

    wind_speed: float  # [m/s]
    rotor_speed: float  # [rad/s]
    pitch: float  # [rad]
    torque: float  # the generator's [N m]
    at_rest: bool  # if not, the controller hunts about this point, and the linear model says little
    loop: str  # the speed loop that is active: "torque", "pitch" or "none"
    stable: bool
    damping: float  # the ratio that `limits.min_damping` bounds
    gain_margin: float | None  # the least factor above 1 on the loop's gain that makes it unstable
    gain_margin_frequency: float | None  # [Hz]
    phase_margin: float | None  # [deg]
    crossover_frequency: float | None  # [Hz]
    modulus_margin: float | None  # the least distance of the loop gain from -1
    loops: dict[str, dict[str, float | None]]  # each loop that acts, with those and its falling gain margin
    open_loop: list[NamedMode]
    closed_loop: list[NamedMode]


class Stability(TypedDict):
    """The linear model at every wind speed, and its worst damping and margins."""

    stable: bool
    feasible: bool  # it is stable, and meets the case's limits on damping and margins and its `uncertainty`
    damping: float
    min_damping: float | None  # the case's limit
    min_gain_margin: float | None  # likewise
    min_phase_margin: float | None  # [deg]
    min_modulus_margin: float | None
    robustness: Robustness  # of every loop, pitch path and uncertain turbine, in the span of the wind speeds
    gain_margin: float | None  # the speed loop's, as a factor
    phase_margin: float | None  # [deg]
    parked: list[NamedMode]
    points: list[LinearisedPoint]


class ModesSummary(Stability, Warned):
    """What `modes` found."""

    verdict: str


SweepRow = dict[str, Any]  # by the keys that the user varies, and by the columns of docs/how-to/sweeps.md


class SweepRequest(TypedDict):
    """What a sweep was asked for. It is the whole summary until the sweep is complete."""

    keys: list[str]  # the case keys that are varied
    mode: str  # how they combine: "grid", "one-at-a-time" or "sobol"
    command: str  # that repeats the sweep


class SweepSummary(SweepRequest, Warned):
    """What `sweep` found."""

    logarithmic: NotRequired[list[str]]  # the keys whose values were spaced so
    objective: NotRequired[str]  # by which the points are ranked; release 1.1 ranked them by the cost
    ranked: NotRequired[bool]  # whether all points have the same reference, in the same conditions
    best: NotRequired[int | None]  # the best feasible point, if they can be ranked
    verdict: str
    rows: list[SweepRow]


class FrontDesign(TypedDict):
    """A design of a Pareto front."""

    parameters: Settings  # the design variables only
    own: dict[str, float]  # each traded metric over the reference's, on the optimiser's own seeds
    fresh: dict[str, float] | None  # the same on fresh seeds; None if a run diverged


class ParetoSummary(Warned):
    """What `pareto` found."""

    figures: list[str]  # the two traded metrics
    variables: list[str]
    units: dict[str, str]  # of the variables; empty for a pure number
    front: list[FrontDesign]  # from the best in the first metric to the best in the second
    evaluations: int  # designs run
    verdict: str
    command: str  # that repeats the study


class Slopes(TypedDict):
    """The objective's slopes by one design variable, per unit of relative step."""

    slopes: list[float]  # one for each of the study's `steps`; NaN (null) if neither side could be used
    step: float  # the one that the optimiser uses
    slope: float  # with that step
    # For each of `slopes` and then `slope`: a bound or an instability cut one side short.
    lopsided: list[bool]


class StepsSummary(Warned):
    """What `step_study` found."""

    steps: list[float]  # relative to a variable's value, or to its range if it need not be positive
    variables: dict[str, Slopes]


class Claim(TypedDict):
    """A claim of the paper, against our runs."""

    section: str  # of the paper
    claim: str
    measured: str
    verdict: str  # "agrees", "differs", "within noise", "unstable" or "not assessed"
    choices: NotRequired[dict[str, str]]  # for a trend that does not agree, its outcome under each choice


class ReproductionSummary(Warned):
    """What `reproduce` found."""

    verdict: str
    claims: list[Claim]
    choices: list[str]  # other ways to settle what the paper leaves open
    many_seeds: int  # the most at a wind speed, in the sweeps that tell trends from noise
    seed_counts: NotRequired[dict[str, list[int]]]  # of each of those sweeps, at each wind speed
    tuning: TuningSummary
    series: ShownRun
    command: str  # that repeats the study


@final
class PreparationSummary(Warned):
    """What `verify` leaves to do when it only prepares the runs."""

    runs: int  # in OpenFAST, of both controllers
    pending: int  # those that are not finished
    jobs: str  # the path of the list of their commands


@final
class VerificationSummary(Warned):
    """What `verify` found. `cost`, `interval` and `feasible` are OpenFAST's."""

    cost: float | None
    interval: Interval | None
    feasible: bool
    openfast: Comparison
    windtuner: Comparison  # in the same wind
    combined: NotRequired[CombinedEstimate | None]  # None if a run of windtuner diverged
    runs: int  # in OpenFAST, of both controllers
    seeds: list[int]
    command: str  # that repeats the verification
    verdict: str
    series: ShownRun
