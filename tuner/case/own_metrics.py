"""The `metrics` block of a case: statistics of any channel, to limit, minimise or weigh."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, ValidationInfo, field_validator, model_validator

from tuner.case.blocks import Weights
from tuner.evaluation.criteria import LIMITED, SEEDLESS_LIMITS
from tuner.evaluation.tower_metrics import COLUMN_UNITS, SECTION_MOMENTS
from windtuner_sim.common.errors import InputError, suggest
from windtuner_sim.common.schema import Block
from windtuner_sim.common.units import Number, to_si
from windtuner_sim.kernel.channels import NAMED
from windtuner_sim.kernel.metrics import METRICS, Extra, Statistic

_STATISTICS = {
    "del": Statistic.DEL,
    "peak": Statistic.MAGNITUDE,
    "mean": Statistic.MEAN_MAGNITUDE,
    "deviation": Statistic.DEVIATION,
}
_TAKEN = {
    *("cost", "lcoe", "objective", "feasible", "failed_at", "status", "reason", "point", "varied", "total"),
    *("load_case", "dlc", "wind_speed", "seed", "seeds", "share", "attempt", "start", "iteration"),
    *(*METRICS, *LIMITED, *SEEDLESS_LIMITS, *COLUMN_UNITS, *Weights.model_fields),
    *(each.name for each in SECTION_MOMENTS),
}
_ENDINGS = "_ratio", "_usage", "_cost", "_margin", "_low", "_high"  # of the columns that follow from a metric
_MOST = 24


class OwnMetric(Block):
    """The keys under each name: a statistic of a channel, which may also be `optimiser.objective`."""

    channel: str
    """A channel, such as `RootMyb` (flap), `RootMxb` (edge), `LSSTipMys` (hub) or `TwrBsMxt` (side-side). A
    blade's channel without its number pools the three blades."""
    statistic: Literal["del", "peak", "mean", "deviation"]
    """`del` over the turbine's life, `peak` as an ultimate load of either sign, or the average over the time
    in operation of each run's `mean`, without its sign, or standard `deviation`."""
    wohler: Number | None = Field(None, ge=1, le=20)
    """The Wöhler exponent of a DEL. The default is 10 for a blade's moment, and 4 for any other load."""
    limit: float | None = Field(None, gt=0)
    """Upper limit on the metric, in the channel's SI unit unless it carries another."""
    limit_ratio: Number | None = Field(None, gt=0)
    """Upper limit, as a factor on the reference's."""
    weight: Number = Field(0.0, ge=0)
    """Its share of the cost, beside those of `cost.weights`."""

    @field_validator("channel")
    @classmethod
    def _known(cls, channel: str) -> str:
        if channel not in NAMED:
            raise ValueError(f"which is no channel. {suggest(channel, NAMED)}")
        return channel

    @field_validator("limit", mode="before", json_schema_input_type=float | str | None)
    @classmethod
    def _in_si(cls, limit: Any, info: ValidationInfo) -> Any:
        channel = info.data.get("channel")
        return to_si(limit, Extra("", channel, Statistic.MEAN).metric.unit) if channel else None

    @model_validator(mode="after")
    def _has_exponent(self) -> Self:
        if self.statistic != "del" and self.wohler:
            raise ValueError("wohler belongs to the statistic del. Remove it")
        if self.statistic == "del" and not self.exponent:
            raise ValueError(f"{self.channel} is no load, so its DEL has no usual exponent. Add wohler")
        return self

    @property
    def exponent(self) -> float | None:
        """The Wöhler exponent, if there is one."""
        return self.wohler or NAMED[self.channel].wohler

    def extra(self, name: str) -> Extra:
        """Return what the time loop keeps for it."""
        return Extra(name, self.channel, _STATISTICS[self.statistic])


def _free_names(metrics: dict[str, OwnMetric]) -> dict[str, OwnMetric]:
    for name in metrics:
        if not re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII):
            raise ValueError(f"'{name}' is no name. Use letters, digits and underscores, as in flap_del")
        if name in _TAKEN or name.endswith(_ENDINGS):
            raise ValueError(f"results already use the name '{name}', or its ending. Choose another")
    return metrics


OwnMetrics = Annotated[dict[str, OwnMetric], Field(max_length=_MOST), AfterValidator(_free_names)]


def refuse_misplaced(keys: Mapping[str, Any], source: str) -> None:
    """Say where a limit or a weight belongs that was given like those of the usual metrics."""
    for name in {key.split(".")[1] for key in keys if key.startswith("metrics.")} - _TAKEN:
        places = {
            f"limits.{name}": "limit",
            f"limits.{name}_ratio": "limit_ratio",
            f"cost.weights.{name}": "weight",
        }
        for key in places.keys() & keys.keys():
            raise InputError(
                f"{source}: {key} is of a metric of your own. Write metrics.{name}.{places[key]}."
            )
