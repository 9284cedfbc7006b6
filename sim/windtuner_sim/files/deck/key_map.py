"""Where a deck holds each of the turbine's single values: one table, to read a deck and to write one."""

import math
from typing import NamedTuple

from windtuner_sim.files.deck.keywords import KeywordFile


class Key(NamedTuple):
    """A value of the turbine, as a deck holds it."""

    key: str  # with {} for each blade's number
    per_unit: float | None = 1.0  # the deck's number for 1 in our unit; None for a switch
    limits: dict[str, float] = {}  # of the deck's number, as `KeywordFile.number` takes them  # noqa: RUF012

    @property
    def first(self) -> str:
        """The key as a file has it: that of blade 1, where each blade has one."""
        return self.key.format("(1)")

    def read(self, file: KeywordFile) -> float:
        """Return the file's value in our unit."""
        if self.per_unit is None:
            return file.flag(self.first)
        return 0 + file.number(self.first, **self.limits) / self.per_unit  # 0 + turns -0.0 into 0.0

    def written(self, value: float) -> float:
        """Return our value in the deck's unit."""
        return value if self.per_unit is None else 0 + value * self.per_unit


def _switch(key: str) -> Key:
    return Key(key, None)


def _damping(key: str) -> Key:
    return Key(key, 100, {"low": 0, "high": 99})


def _upwind_angle(key: str) -> Key:
    """ElastoDyn counts cone, tilt and overhang downwind."""
    return Key(key, -math.degrees(1), {"low": -20, "high": 20})


# Each table is one file's. It holds the keys by the turbine's block, and then by their name there.
ELASTODYN = {
    "hub": {
        "radius": Key("HubRad"),
        "shaft_height": Key("Twr2Shft"),
        "mass": Key("HubMass"),
        "mass_offset": Key("HubCM"),
        "inertia": Key("HubIner"),
        "cone": _upwind_angle("PreCone{}"),
        "tilt": _upwind_angle("ShftTilt"),
        "overhang": Key("OverHang", -1, {"low": -100, "high": -0.001}),
    },
    "nacelle": {
        "mass": Key("NacMass"),
        "downwind": Key("NacCMxn"),
        "height": Key("NacCMzn"),
        "yaw_bearing_mass": Key("YawBrMass"),
        "imu_downwind": Key("NcIMUxn", limits={"default": 0}),
        "imu_height": Key("NcIMUzn", limits={"default": 0}),
    },
    "drivetrain": {
        "gear_ratio": Key("GBRatio"),
        "gearbox_efficiency": Key("GBoxEff", 100, {"low": 10, "high": 100}),
    },
    "blade_structure": {"tip_mass": Key("TipMass{}", limits={"low": 0, "high": 1e5})},
    "flexibility": {
        "flap": _switch("FlapDOF1"),
        "second_flap": _switch("FlapDOF2"),
        "edge": _switch("EdgeDOF"),
        "fore_aft": _switch("TwFADOF1"),
        "side_side": _switch("TwSSDOF1"),
    },
}
BLADE = {
    "blade_structure": {
        "flap_damping": _damping("BldFlDmp(1)"),
        "edge_damping": _damping("BldEdDmp(1)"),
        "flap_tuner": Key("FlStTunr(1)"),
        "second_flap_tuner": Key("FlStTunr(2)"),
    }
}
TOWER = {
    "tower_structure": {
        "fore_aft_damping": _damping("TwrFADmp(1)"),
        "side_side_damping": _damping("TwrSSDmp(1)"),
        "fore_aft_tuner": Key("FAStTunr(1)"),
        "side_side_tuner": Key("SSStTunr(1)"),
    }
}
AERODYN = {
    "aerodynamics": {
        "tangential_induction": _switch("TanInd"),
        "tip_loss": _switch("TipLoss"),
        "hub_loss": _switch("HubLoss"),
        "axial_drag": _switch("AIDrag"),
        "tangential_drag": _switch("TIDrag"),
        "unsteady_end": Key("UAEndRad", limits={"default": 1}),
    }
}
# The columns that a deck can scale as a whole: each one's heading, and the key of its factor.
BLADE_COLUMNS = {
    "mass": ("BMassDen", "AdjBlMs"),
    "flap_stiffness": ("FlpStff", "AdjFlSt"),
    "edge_stiffness": ("EdgStff", "AdjEdSt"),
}
TOWER_COLUMNS = {
    "mass": ("TMassDen", "AdjTwMa"),
    "fore_aft_stiffness": ("TwFAStif", "AdjFASt"),
    "side_side_stiffness": ("TwSSStif", "AdjSSSt"),
}
# Each motion's switch, and the initial displacement at which a platform stays that is not free to make it.
PLATFORM = {
    "PtfmSgDOF": "PtfmSurge",
    "PtfmSwDOF": "PtfmSway",
    "PtfmHvDOF": "PtfmHeave",
    "PtfmRDOF": "PtfmRoll",
    "PtfmPDOF": "PtfmPitch",
    "PtfmYDOF": "PtfmYaw",
}
