"""A design: a turbine with its controller."""

import functools
from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Protocol

from windtuner_sim.common.errors import InputError
from windtuner_sim.linear.trim import takeover_wind
from windtuner_sim.run.tuning import Tuning
from windtuner_sim.turbine import steady
from windtuner_sim.turbine.data import Turbine
from windtuner_sim.turbine.model import Model, build_model


class GainSchedule(NamedTuple):
    """A PI loop's gains from the rotor's overspeed to the pitch."""

    pitch: steady.Array  # [rad]
    kp: steady.Array  # [rad/(rad/s)]
    ki: steady.Array  # [rad/rad]


class ControllerSettings(Protocol):
    """What a design needs of a case's `controller` block."""

    def tuning(self, model: Model) -> Tuning: ...
    def linearisable(self, model: Model) -> "ControllerSettings": ...
    def excluded_speeds(self) -> tuple[float, float] | None: ...
    def parameters(self) -> dict[str, float]: ...
    def pitch_gains(self, model: Model) -> GainSchedule | None: ...


@dataclass(frozen=True, eq=False)
class Design:
    """A turbine's model, and a controller whose gains are resolved on it once. No condition moves them."""

    model: Model
    controller: ControllerSettings
    source: str = "case"  # where it comes from, for messages
    is_reference: bool = False
    skips_actuator: bool = False  # whatever the controller's block says
    wind_of: Model | None = None  # a search's stand-in meets the wind as this model's rotor does
    changes: tuple[tuple[str, float], ...] = ()  # the overrides that give its case this turbine, for messages

    @functools.cached_property
    def tuning(self) -> Tuning:
        """The controller as the simulator takes it."""
        tuning = self.controller.tuning(self.model)
        return tuning._replace(meets_actuator=False) if self.skips_actuator else tuning

    @functools.cached_property
    def key(self) -> Hashable:
        """What two designs share if their runs are the same."""
        return self.model, self.wind_of, self.tuning.law, self.tuning.settings.tobytes(), *self.tuning[2:]

    @property
    def rated_wind(self) -> float:
        """The steady wind speed at which the blades start to pitch [m/s]."""
        return self.model.rated_wind(self.tuning.regulation)

    @functools.cached_property
    def _linear_tuning(self) -> Tuning:
        linear = self.controller.linearisable(self.model)
        return (
            self.tuning
            if linear is self.controller and not self.skips_actuator
            else linear.tuning(self.model)
        )

    @property
    def is_linearisable(self) -> bool:
        """Whether the controller's states can be seen, which a library's cannot."""
        return not self._linear_tuning.library

    @functools.cached_property
    def takeover_wind(self) -> float:
        """The least steady wind in which the pitch loop holds rated power [m/s], as far as that is known."""
        return takeover_wind(self.model, self._linear_tuning) if self.is_linearisable else self.rated_wind

    def as_in_its_deck(self) -> "Design":
        """Return the design whose pitch demands skip the turbine's actuator, if they do so in its deck."""
        return replace(self, skips_actuator=self.tuning.may_bypass_actuator)

    def linear_tuning(self, asker: str) -> Tuning:
        """Return the controller as the linear model takes it, unless its states are hidden in a library."""
        if not self.is_linearisable:
            raise InputError(
                f"{self.source}: {asker} cannot linearise a controller that is a compiled library. "
                "For ROSCO, write 'controller: {rosco: DISCON.IN}'. For another, try a step with `windtuner "
                "simulate --steady U --step-to V`."
            )
        return self._linear_tuning

    def __reduce__(self) -> tuple[Any, ...]:
        """A design travels to a worker as its turbine's data, which are far smaller than the model."""
        recipes = [_recipe(model) for model in (self.model, self.wind_of) if model]
        return _rebuilt, (recipes, self.controller, self.source, self.is_reference, self.skips_actuator)


def _recipe(model: Model) -> tuple[str, int, float]:
    return model.turbine.model_dump_json(), len(model.rotor.elements), model.time_step


def _rebuilt(recipes: list[tuple[str, int, float]], *others: Any) -> Design:
    model, *wind_of = (
        build_model(Turbine.model_validate_json(text), count, step) for text, count, step in recipes
    )
    return Design(model, *others, *wind_of)
