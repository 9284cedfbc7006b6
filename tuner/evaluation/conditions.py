"""A condition: a wind and a sea, with a weight and a role."""

from dataclasses import dataclass, replace
from enum import Flag, auto

from windtuner_sim.run.scenario import Scenario


class Role(Flag):
    """What the runs of a condition count for."""

    FATIGUE = auto()  # DELs, the pitch duty and the peaks of production
    ENERGY = auto()  # the AEP. If no condition has this role, those of FATIGUE give it
    ULTIMATE = auto()  # ultimate loads, and the peaks that limits hold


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
