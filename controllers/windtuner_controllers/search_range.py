"""How far the optimiser moves a setting, where a case gives no bounds or step for it."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class SearchRange:
    """Marks a setting with its default bounds and step: `Annotated[float, SearchRange(0.5, 2)]`.

    `lower` and `upper` are factors on the starting value, and their defaults suit a gain. `step` is that of
    the finite differences, as a share of the value. `is_set_point` marks a setting that moves the steady
    operating points, so that it is moved last to gain a margin.
    """

    lower: float = 1 / 30
    upper: float = 5.0
    # The cost is rough, since any change shifts the rotor's phase against the gusts. So a step is as wide as
    # the cost's curvature allows. It shrinks in proportion for bounds less than e³ apart.
    step: float = 0.2
    is_set_point: bool = False

    def __post_init__(self) -> None:
        if not (self.lower < self.upper and 0 < self.step <= 1):
            raise ValueError(f"expected lower below upper, and a step above 0 and up to 1, in {self}")


def marked_range(marks: Iterable[object]) -> SearchRange:
    """Return the range among a field's marks, or that of a gain."""
    return next((mark for mark in marks if isinstance(mark, SearchRange)), SearchRange())


POLE_RANGE = SearchRange(1 / 3, 3.0)  # of a frequency or a damping ratio
SPEED_RANGE = SearchRange(0.9, 1.1, is_set_point=True)  # of a set point
TORQUE_GAIN_RANGE = SearchRange(0.6, 1.1, is_set_point=True)  # of the k in Q = k Ω²
WIDTH_RANGE = SearchRange(0.1, 2.0)  # of a band or a transition
