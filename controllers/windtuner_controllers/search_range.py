"""How far the optimiser moves a setting, where a case gives no bounds or step for it."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class SearchRange:
    """Marks a setting with its default bounds and step: `Annotated[float, SearchRange(0.5, 2)]`.

    The bounds are factors on the starting value; those of an unmarked setting suit a gain. The cost is rough,
    since any change shifts the rotor's phase against the gusts. So a finite-difference step is as wide as the
    cost's curvature allows: widest for the settings that it depends on least.
    """

    lower: float = 1 / 30
    upper: float = 5.0
    step: float = 0.2  # relative to the value. It shrinks in proportion for bounds less than e³ apart
    is_set_point: bool = False  # it moves the steady operating points, so it is moved last for a margin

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
