"""A controller, as the simulator takes it."""

from typing import NamedTuple

from windtuner_controllers.interface import Law
from windtuner_sim.common.arrays import Array
from windtuner_sim.turbine.model import Model
from windtuner_sim.turbine.steady import Regulation


class Library(NamedTuple):
    """A Bladed-interface library, and what it finds in the folder where it runs."""

    path: str
    procedure: str
    input_name: str
    files: tuple[tuple[str, bytes], ...]  # by relative path; the input file is among them
    timeout: float  # a call that takes longer has hung [s]


class Tuning(NamedTuple):
    """A control law with its settings, ready to run."""

    law: Law
    settings: Array  # laid out as `law.settings`
    regulation: Regulation  # gives the trim that a run starts from
    library: Library | None = None  # what the law calls; such a tuning runs only through `dll`
    meets_actuator: bool = True  # whether its pitch demands pass through the turbine's actuator
    may_bypass_actuator: bool = False  # whether they skip it where the controller runs in its own deck
    own_actuator: int | None = None  # if the law models an actuator, the place of its corner in `settings`

    @property
    def pitch_paths(self) -> tuple[bool, ...]:
        """The values of `meets_actuator` under which it must be stable.

        The first gives it one actuator, the turbine's or else its own. A second leaves out the turbine's, if
        its deck does.
        """
        with_one = self.meets_actuator or self.own_actuator is None
        return (with_one, False) if with_one and self.may_bypass_actuator else (with_one,)

    def controlled(self, model: Model) -> Model:
        """Return the turbine as this controller meets it."""
        return model if self.meets_actuator else model.without_actuator
