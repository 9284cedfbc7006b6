"""What passes between the simulator, a worker and the library."""

import math
import os
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np

from windtuner_controllers import bladed
from windtuner_sim.common.physics import BLADES, RPM
from windtuner_sim.run.lanes import Lane, Outcome
from windtuner_sim.run.tuning import Library
from windtuner_sim.turbine.data import Turbine
from windtuner_sim.turbine.steady import Regulation

_DEGREE = math.pi / 180  # [rad]

# OpenFAST's sizes.
_SLOTS = 3300
_MESSAGE_BYTES = 1025
_LOG_CHANNELS = 300
_FIRST_LOG_SLOT = 165
OUTPUT_NAME = b"run.SrvD"
LOG_NAME_BYTES = 22 * _LOG_CHANNELS + 1

# The arguments that the library writes. They are mapped to a file, and so outlive a crash.
SHARED = np.dtype([("flag", np.intc), ("swap", np.float32, _SLOTS), ("message", f"S{_MESSAGE_BYTES}")])


class RunFolder:
    """The temporary files of one run."""

    def __init__(self, root: Path) -> None:
        self.working = root / "run"  # all that the library sees
        self.shared = root / "shared"
        self.printed = root / "printed"
        self.hung = root / "hung"  # not empty if the watchdog ended the run
        self.outcome = root / "outcome"


class Job(NamedTuple):
    """One run."""

    folder: RunFolder
    lane: Lane
    keep_samples: bool


class Finished(NamedTuple):
    """A run that the library saw through."""

    outcome: Outcome
    collective_only: bool  # its last pitch demand stood in the collective slot, and none in the blades' own


class SetPoint(NamedTuple):
    """A swap slot that ServoDyn fills from its input file."""

    slot: int
    key: str  # in that file
    value: float  # in SI units, on the high-speed shaft
    key_unit: float = 1.0  # the key's unit, in SI units


def set_points(turbine: Turbine, regulation: Regulation) -> list[SetPoint]:
    """Return the set points and limits that a library is told, here and in OpenFAST."""
    power, rated_speed, min_speed, min_pitch, gain = regulation
    ratio, max_rate = turbine.drivetrain.gear_ratio, turbine.actuator.max_rate
    return [
        SetPoint(bladed.FINE_PITCH, "Ptch_SetPnt", min_pitch, _DEGREE),
        SetPoint(bladed.MIN_PITCH, "Ptch_Min", min_pitch, _DEGREE),
        SetPoint(bladed.MAX_PITCH, "Ptch_Max", math.pi / 2, _DEGREE),
        SetPoint(bladed.MIN_PITCH_RATE, "PtchRate_Min", -max_rate, _DEGREE),
        SetPoint(bladed.MAX_PITCH_RATE, "PtchRate_Max", max_rate, _DEGREE),
        SetPoint(bladed.RATED_POWER, "GenPwr_Dem", power * turbine.drivetrain.generator_efficiency),
        SetPoint(bladed.OPTIMAL_GAIN, "Gain_OM", gain / ratio**3),
        SetPoint(bladed.MIN_GENERATOR_SPEED, "GenSpd_MinOM", min_speed * ratio, RPM),
        SetPoint(bladed.MAX_OPTIMAL_SPEED, "GenSpd_MaxOM", rated_speed * ratio, RPM),
        SetPoint(bladed.RATED_GENERATOR_SPEED, "GenSpd_Dem", rated_speed * ratio, RPM),
        SetPoint(bladed.RATED_TORQUE, "GenTrq_Dem", power / (rated_speed * ratio)),
    ]


def input_name(library: Library) -> bytes:
    """Return the name of the library's input file as C opens it, which on Windows is not in UTF-8."""
    name = library.input_name
    return name.encode("mbcs", "replace") if sys.platform == "win32" else os.fsencode(name)


def constant_slots(turbine: Turbine, lane: Lane) -> dict[int, float]:
    """Return the swap slots that stay the same through a run. All others start at zero."""
    library = lane.tuning.library
    assert library is not None
    return {
        **{point.slot: point.value for point in set_points(turbine, lane.tuning.regulation)},
        bladed.INDIVIDUAL_PITCH: 1,
        bladed.MESSAGE_SIZE: _MESSAGE_BYTES,
        bladed.INPUT_NAME_SIZE: len(input_name(library)) + 1,
        bladed.OUTPUT_NAME_SIZE: len(OUTPUT_NAME) + 1,
        bladed.BLADE_COUNT: BLADES,
        bladed.MAX_LOGGED_COUNT: _LOG_CHANNELS,
        bladed.FIRST_LOGGED_SLOT: _FIRST_LOG_SLOT,
        bladed.LOG_NAMES_SIZE: LOG_NAME_BYTES,
        bladed.FIRST_PLATFORM_SLOT: bladed.PLATFORM_MOTIONS + 1,
        bladed.AIR_DENSITY: turbine.aerodynamics.air_density,
        bladed.MEAN_WIND: lane.wind.start_speed,
        bladed.SLOT_COUNT: _SLOTS,
        bladed.EXTENSION_VERSION: 1,
    }
