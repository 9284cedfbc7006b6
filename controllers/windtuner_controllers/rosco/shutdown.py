"""The shutdown of the versions before 2.10 (R17): past a pitch, the blades feather and stay so."""

from windtuner_controllers.fields import Fields
from windtuner_controllers.maths import any_lane, where
from windtuner_controllers.rosco.blocks import Lag, lag


class Settings(Fields):
    """The entries that start with SD_."""

    corner: float  # SD_CornerFreq, or 0 without SD_Mode [rad/s]
    max_pitch: float  # SD_MaxPit [rad]


class State(Fields):
    """What the shutdown remembers."""

    filter: Lag
    begun: float  # 1 from when the filtered demand has passed `max_pitch` [-]


def has_begun(state: State) -> bool:
    """Return whether the turbine is shutting down."""
    return state.begun > 0.5


def watch(settings: Settings, state: State, demand: float, dt: float) -> None:
    """Take in the collective demand [rad], before its limits (R17)."""
    if any_lane(settings.corner > 0):
        is_past = lag(state.filter, demand, settings.corner, dt) > settings.max_pitch
        state.begun = where(has_begun(state) | (is_past & (settings.corner > 0)), 1.0, 0.0)
