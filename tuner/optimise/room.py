"""How far inside its limits a search must stay, so that fresh seeds prove them.

A room r makes the search hold usage × (1 + r) at or below 1.
"""

import math

from tuner.evaluation.intervals import CONFIDENCE, student_factor
from tuner.evaluation.summary import LimitCheck
from tuner.optimise.findings import ValidationSummary
from tuner.optimise.settings import Validation

_ALLOWANCE = 1.3  # standard errors, which the next seeds exceed one time in ten
_GREATEST = 0.25

Room = dict[str, float]  # by the limit's name


def _standard_error(limit: LimitCheck, seeds: int, confidence: float = CONFIDENCE) -> float:
    """Return that of the usage, from its interval on so many seeds."""
    if not limit["interval"]:
        return 0.0
    low, high = limit["interval"]
    return (high - low) / (2 * float(student_factor(seeds - 1, confidence)))


def expected_room(own: dict[str, LimitCheck], seeds: int, validation: Validation) -> Room:
    """Return the room that a validation is likely to need, from the intervals on the search's own seeds.

    The fresh usage differs from the search's by the errors of both, and its interval must fit in as well.
    """
    room, reach = {}, float(student_factor(validation.seeds - 1, validation.confidence))
    for name, limit in own.items():
        own_error = _standard_error(limit, seeds)
        fresh_error = own_error * math.sqrt(seeds / validation.seeds)
        room[name] = min(reach * fresh_error + _ALLOWANCE * math.hypot(own_error, fresh_error), _GREATEST)
    return {name: share for name, share in room.items() if share > 1e-9}


def corrected_room(own: dict[str, LimitCheck], fresh: ValidationSummary) -> Room:
    """Return the room for each limit that a validation did not prove: what it lacked, and an allowance."""
    room = {}
    for name, limit in fresh["limits"].items():
        if not limit["proven"]:
            reach = (limit["interval"] or [limit["usage"]])[-1]
            error = _standard_error(limit, fresh["seeds"], fresh["confidence"])
            step_back = reach - 1 + _ALLOWANCE * math.sqrt(2) * error
            room[name] = 1 / max(own[name]["usage"] - step_back, 1 / (1 + _GREATEST)) - 1
    return room
