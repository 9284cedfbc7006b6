"""Turbines that differ from the one that a controller was made for."""

import functools
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from windtuner_sim.common.schema import overridden, validate
from windtuner_sim.turbine.data import Turbine
from windtuner_sim.turbine.model import Model, build_model


class Variation(NamedTuple):
    """How the turbine differs from the one that its controller was made for. By default it does not."""

    name: str = ""
    changes: tuple[tuple[str, Any], ...] = ()  # dotted keys of the turbine format, with their values
    factors: tuple[tuple[str, float], ...] = ()  # dotted keys, with factors on their numbers or tables

    @property
    def is_nominal(self) -> bool:
        """Whether it changes nothing."""
        return not (self.changes or self.factors)

    def of(self, nominal: Model) -> Model:
        """Return the varied turbine, with the nominal one's time step and blade elements."""
        return nominal if self.is_nominal else _varied(self, nominal)


@functools.lru_cache(maxsize=64)
def _varied(variation: Variation, nominal: Model) -> Model:
    scaled = {
        key: np.multiply(attrgetter(key)(nominal.turbine), by).tolist() for key, by in variation.factors
    }
    keys = overridden(nominal.turbine.model_dump(), dict(variation.changes) | scaled)
    return build_model(
        validate(Turbine, keys, variation.name), len(nominal.rotor.elements), nominal.time_step
    )


NOMINAL = Variation()


class UncertainTurbine(NamedTuple):
    """A turbine on which a tuning must be stable. By default it is the nominal one."""

    variation: Variation = NOMINAL
    actuator: float = 1.0  # a factor on the pitch actuator's frequency, whether the turbine's or the law's
    delay: float = 0.0  # of both the torque and the pitch demand [s]
