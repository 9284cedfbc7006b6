"""How far inside its limits a search must stay, so that fresh seeds prove them.

A room r makes the search hold usage × (1 + r) at or below 1.
"""

import math

from tuner.evaluation.summary import LimitCheck

_HALF_INTERVAL = 1.96  # standard errors
_ALLOWANCE = 1.3  # standard errors, which the next seeds exceed one time in ten
_GREATEST = 0.25

Room = dict[str, float]  # by the limit's name


def _standard_error(limit: LimitCheck) -> float:
    return (limit["interval"][1] - limit["interval"][0]) / (2 * _HALF_INTERVAL) if limit["interval"] else 0.0


def expected_room(own: dict[str, LimitCheck], seeds: int, fresh_seeds: int) -> Room:
    """Return the room that a validation is likely to need, from the intervals on the search's own seeds.

    The fresh usage differs from the search's by the errors of both, and its interval must fit in as well.
    """
    room = {}
    for name, limit in own.items():
        own_error = _standard_error(limit)
        fresh_error = own_error * math.sqrt(seeds / fresh_seeds)
        room[name] = min(
            _HALF_INTERVAL * fresh_error + _ALLOWANCE * math.hypot(own_error, fresh_error), _GREATEST
        )
    return {name: share for name, share in room.items() if share > 1e-9}


def corrected_room(own: dict[str, LimitCheck], fresh: dict[str, LimitCheck]) -> Room:
    """Return the room for each limit that a validation did not prove: what it lacked, and an allowance."""
    room = {}
    for name, limit in fresh.items():
        if not limit["proven"]:
            reach = (limit["interval"] or [limit["usage"]])[-1]
            step_back = reach - 1 + _ALLOWANCE * math.sqrt(2) * _standard_error(limit)
            room[name] = 1 / max(own[name]["usage"] - step_back, 1 / (1 + _GREATEST)) - 1
    return room
