"""The `load_cases` block of a case. `tuner.plan.load_cases` makes their runs."""

import math
from typing import Annotated, Any, Literal, get_args

from pydantic import Field, field_validator

from tuner.case.blocks import WindSpeeds, listed
from tuner.case.intensity import Intensity
from windtuner_sim.common.schema import Block
from windtuner_sim.common.units import Number, Radians, Seconds, Speed, Unit

DlcNumber = Literal["1.2", "1.3", "1.4", "1.5", "1.6", "2.1", "2.3", "4.2", "5.1"]
Moment = Annotated[float, Unit("N*m")]


class DesignLoadCase(Block):
    """A load case of IEC 61400-1. docs/how-to/load-cases.md has each one's defaults."""

    safety_factor: Number | None = Field(None, ge=1, le=3)
    """Partial safety factor on its ultimate loads."""
    speeds: WindSpeeds = None
    """Its wind speeds at the hub, in m/s. Those of DLC 1.2 are `wind.speeds`."""


class Floors(Block):
    """Ultimate loads that other load cases set, such as a parked turbine's, with their safety factors."""

    blade_max: Moment | None = Field(None, gt=0)
    """Resultant bending moment at a blade's root."""
    tower_max: Moment | None = Field(None, gt=0)
    """Resultant bending moment at the tower's base."""
    shaft_max: Moment | None = Field(None, gt=0)
    """Shaft torque."""
    hub_max: Moment | None = Field(None, gt=0)
    """Resultant bending moment of the shaft at the hub."""
    seabed_max: Moment | None = Field(None, gt=0)
    """Resultant bending moment of a monopile at the seabed."""


class LoadCases(Block):
    """What the turbine meets besides normal operation in aligned wind."""

    dlc: dict[DlcNumber, DesignLoadCase] = Field(default_factory=dict)
    """Design load cases by their IEC 61400-1 number, as a list or as a block with settings."""
    yaw_errors: tuple[Radians, ...] | None = Field(None, min_length=1, max_length=36)
    """Yaw errors in rad, which the seeds take in turn; by default -8°, 0° and 8° if `dlc` names 1.2, and
    otherwise 0."""
    rotor_positions: int = Field(3, ge=1, le=36)
    """At how many azimuths each event is run, spread over a third of a turn."""
    stop_times: tuple[Seconds, ...] = Field((0.0, 2.45, 4.0, 5.25), min_length=1, max_length=36)
    """When the stops of DLC 2.3 and 4.2 begin, counted from the start of the gust."""
    stop_pitch_rate: Annotated[float, Unit("rad/s")] = Field(math.radians(2), gt=0)
    """The rate at which the blades feather in the normal stop of DLC 4.2."""
    floors: Floors = Floors()
    extreme_turbulence: bool = False
    """Run DLC 1.3 without switching the safety factors on."""
    operating_gust: bool = False
    """Count the extreme operating gust without a stop. Each seed starts it at another rotor position."""
    annual_mean: Speed = Field(10.0, gt=0, le=20)
    """The annual mean wind speed of the turbine's IEC class: 10, 8.5 or 7.5 m/s for class I, II or III. It
    sizes extreme turbulence and the operating gust."""
    energy_intensity: Intensity | None = None
    """A turbulence intensity for the AEP alone, such as the site's mean."""

    _as_lists = field_validator("yaw_errors", "stop_times", mode="before")(listed)

    @field_validator(
        "dlc",
        mode="before",
        json_schema_input_type=list[float | str] | dict[DlcNumber, DesignLoadCase | None],
    )
    @classmethod
    def _by_number(cls, chosen: Any) -> Any:
        chosen = listed(chosen) or {}
        blocks = dict.fromkeys(map(str, chosen)) if isinstance(chosen, list | tuple) else chosen
        if not isinstance(blocks, dict):
            return blocks
        blocks = {str(number).strip(): {} if block is None else block for number, block in blocks.items()}
        if unknown := [number for number in blocks if number not in get_args(DlcNumber)]:
            raise ValueError(
                f"there is no load case {unknown[0]}. Choose from {', '.join(get_args(DlcNumber))}. "
                "Give the loads of any other as load_cases.floors"
            )
        if isinstance(normal := blocks.get("1.2"), dict) and normal.get("speeds") is not None:
            raise ValueError("1.2 has no speeds of its own. Give them as wind.speeds")
        return dict(sorted(blocks.items()))

    @field_validator("floors", mode="before", json_schema_input_type=Floors | None)
    @classmethod
    def _none_if_empty(cls, floors: Any) -> Any:
        """`init` writes the block with all its keys commented out."""
        return {} if floors is None else floors

    @field_validator("yaw_errors")
    @classmethod
    def _small(cls, errors: tuple[float, ...] | None) -> tuple[float, ...] | None:
        if errors and max(map(abs, errors)) > math.radians(45):
            raise ValueError("expected at most 45 deg. A bare number is in rad; for degrees write '8 deg'")
        return errors

    @field_validator("stop_times")
    @classmethod
    def _near_the_gust(cls, times: tuple[float, ...]) -> tuple[float, ...]:
        if not all(0 <= time <= 15 for time in times):
            raise ValueError("expected times from 0 to 15 s, counted from the start of the gust")
        return times
