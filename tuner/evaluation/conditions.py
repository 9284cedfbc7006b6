"""A condition: a wind, a sea and a variation of the turbine, with a weight and a role."""

import functools
from dataclasses import dataclass, replace
from enum import Flag, auto
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from windtuner_sim.common.schema import overridden, validate
from windtuner_sim.run.scenario import Scenario
from windtuner_sim.turbine.data import Turbine
from windtuner_sim.turbine.model import Model, build_model


class Role(Flag):
    """What the runs of a condition count for."""

    FATIGUE = auto()  # DELs, the pitch duty and the peaks of production
    ENERGY = auto()  # the AEP. If no condition has this role, those of FATIGUE give it
    ULTIMATE = auto()  # ultimate loads, and the peaks that limits hold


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


class Run(NamedTuple):
    """All of a run but its design."""

    scenario: Scenario
    variation: Variation = NOMINAL


@dataclass(frozen=True, eq=False)
class Condition:
    """For each seed a run, or a fixed set of events. A seed draws the turbulence and the waves."""

    load_case: str  # its name, as results store it
    speed: float  # the mean wind at the hub [m/s]
    scenarios: tuple[Scenario, ...]
    seeds: tuple[int, ...]  # of each run; that of a wind file or an event is its number
    weight: float  # the share of the turbine's life; 0 if it counts only for ultimate loads
    role: Role = Role.FATIGUE | Role.ULTIMATE
    dlc: str | None = None  # its number in IEC 61400-1
    safety_factor: float = 1.0  # on its ultimate loads
    is_seeded: bool = True  # whether chance enters its runs. It does not enter the events on land
    variation: Variation = NOMINAL
    shares: tuple[float, ...] = ()  # of its time, for each run; none if the runs are equally likely
    events: int = 1  # how many runs in a row share a seed. The worst of them counts
    upper_half: bool = False  # whether only the worse half of the seeds count in the mean of their extremes

    @property
    def size(self) -> int:
        """The number of its runs."""
        return len(self.scenarios)

    @property
    def samples(self) -> int:
        """The number of its seeds."""
        return self.size // self.events

    @property
    def pattern(self) -> tuple[object, ...]:
        """What two conditions share if their runs are combined in the same way."""
        return len(self.scenarios), self.events, self.upper_half, self.shares, self.safety_factor

    def thinned(self, samples: int) -> "Condition":
        """Return the condition with only its first seeds."""
        count = samples * self.events
        return replace(
            self, scenarios=self.scenarios[:count], seeds=self.seeds[:count], shares=self.shares[:count]
        )
