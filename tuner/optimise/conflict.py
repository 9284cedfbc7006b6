"""Which limits stand in each other's way, where a search found no design that meets them all."""

from collections.abc import Iterable

from tuner.evaluation.cost import ROUND_OFF
from tuner.evaluation.summary import LimitCheck
from tuner.optimise.objective import Response


def conflicting(nearest: dict[str, LimitCheck], tried: Iterable[Response]) -> list[str]:
    """Return the limits that the nearest design exceeds, and those that were exceeded in order to meet them.

    The latter are the limits exceeded by the best tried design that does meet one of the former.
    """
    ranked = sorted((each for each in tried if each.objective < float("inf")), key=lambda each: each.rank)
    exceeded = [
        {name for name, usage in each.usage.items() if usage.max() > 1 + ROUND_OFF} for each in ranked
    ]
    missed = [name for name, limit in nearest.items() if not limit["met"]]
    instead = set[str]().union(*(next((own for own in exceeded if name not in own), ()) for name in missed))
    return missed + [name for name in nearest if name in instead and name not in missed]
