"""The `optimiser` and `validation` blocks of a case. docs/reference/case.md is generated from them."""

from typing import Any, Literal

from pydantic import Field, field_validator

from tuner.evaluation.intervals import CONFIDENCE
from tuner.evaluation.lifetime_metrics import LIFETIME
from windtuner_sim.common.schema import Block
from windtuner_sim.common.units import Number

MAX_SEEDS = 10_000
OBJECTIVES = ("cost", "lcoe", *LIFETIME)


class Variable(Block):
    """A design variable. Bounds may carry the setting's unit."""

    lower: float | str | None = None
    """Least value."""
    upper: float | str | None = None
    """Greatest value."""
    step: Number | None = Field(None, gt=0, le=1)
    """The step over which slopes are taken, as a share of the value, or of the range if `lower` is not
    positive."""


class Optimiser(Block):
    """The search for a better tuning."""

    objective: str = Field("cost", examples=[*OBJECTIVES])
    """What to improve: `cost`, `lcoe` (the cost of energy), or any lifetime metric."""
    variables: dict[str, Variable] | None = Field(None, min_length=1, max_length=40)
    """What to tune, as a list or as a block with bounds. Each is a setting of the controller, or a number of
    the turbine, as in `turbine_changes.hub_height`."""
    driver: Literal["slsqp", "evolution"] = "slsqp"
    """`slsqp`, or `evolution` for differential evolution followed by SLSQP."""
    gradients: Literal["differences", "regression"] = "regression"
    """How the search estimates the cost: by `regression` through trials, or by central `differences`."""
    starts: int = Field(1, ge=1, le=100)
    """Searches to run: one from `controller`, and the others from points spread over the bounds."""
    max_iterations: int = Field(12, ge=1, le=1000)
    """The most iterations of one search; 6 by default for a library."""
    move_limit: Number = Field(2.0, gt=1)
    """The factor by which a variable may change in one iteration."""
    tolerance: Number = Field(2e-4, gt=0)
    """A search ends once iterations gain less than this share of the objective."""
    population: int = Field(32, ge=8, le=2048)
    """Candidates per generation of `evolution`."""
    generations: int = Field(12, ge=1, le=1000)
    """Generations of `evolution`."""

    @field_validator(
        "variables",
        mode="before",
        json_schema_input_type=list[str]
        | dict[str, Variable | tuple[float | str, float | str] | None]
        | None,
    )
    @classmethod
    def _as_blocks(cls, variables: Any) -> Any:
        return as_variables(variables)


def as_variables(variables: Any) -> Any:
    """Return a block for each variable, from any of the ways in which they may be written."""
    if isinstance(variables, str):
        variables = variables.replace(",", " ").split()
    if isinstance(variables, list | tuple) and all(isinstance(name, str) for name in variables):
        variables = dict.fromkeys(variables)
    if not isinstance(variables, dict):
        return variables
    return {name: _as_block(bounds) for name, bounds in variables.items()}


def _as_block(bounds: Any) -> Any:
    if isinstance(bounds, list | tuple) and len(bounds) == 2:
        return {"lower": bounds[0], "upper": bounds[1]}
    return {} if bounds is None else bounds


class Validation(Block):
    """The check of a tuned controller on fresh seeds, which the optimiser never saw."""

    seeds: int = Field(36, ge=4, le=MAX_SEEDS)
    """Fresh turbulence boxes per wind speed."""
    retries: int = Field(2, ge=0, le=10)
    """How often to tune again if the fresh seeds do not confirm the result. More retries widen the
    intervals."""

    @property
    def confidence(self) -> float:
        """That of each attempt's intervals, so that the reported one's is 95 % (eq. U5)."""
        return 1 - (1 - CONFIDENCE) / (self.retries + 1)
