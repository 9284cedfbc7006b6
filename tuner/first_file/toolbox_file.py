"""The tuning file of ROSCO's toolbox. Its keys and their defaults are those of version 2.10.6."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, ConfigDict, Field, model_validator

from tuner.case.blocks import listed
from tuner.case.dialect import is_file
from windtuner_sim.common.errors import InputError, warn
from windtuner_sim.common.schema import Block, validate
from windtuner_sim.common.units import Number
from windtuner_sim.files.text import resolve
from windtuner_sim.files.yaml_file import read_yaml

Positive = Annotated[Number, Field(gt=0)]
Unsigned = Annotated[Number, Field(ge=0)]
Positives = Annotated[tuple[Positive, ...], BeforeValidator(listed), Field(min_length=1)]


class _Open(Block):
    """The toolbox passes over keys that it does not know, so its users' files have many."""

    model_config = ConfigDict(extra="allow")


class PathParams(_Open):
    """`path_params`."""

    FAST_InputFile: str | None = None
    FAST_directory: str = "."
    rotor_performance_filename: str | None = None


class TurbineParams(_Open):
    """`turbine_params`. What is left out is the turbine's own."""

    rotor_inertia: Positive | None = None  # [kg m^2]
    rated_rotor_speed: Positive | None = None  # [rad/s]
    rated_power: Positive | None = None  # electrical [W]
    v_min: Positive | None = None  # [m/s]
    v_rated: Positive | None = None  # [m/s]
    v_max: Positive | None = None  # [m/s]
    max_pitch_rate: Positive | None = None  # [rad/s]
    bld_edgewise_freq: Positive = 4.0  # [rad/s]
    bld_flapwise_freq: Unsigned = 0.0  # [rad/s]
    TSR_operational: Unsigned = 0.0  # 0 stands for the best


class ControllerParams(_Open):
    """Those of `controller_params` that are more than an entry of the DISCON.IN."""

    F_NotchType: Literal[0, 1, 2, 3] = 0
    VS_ControlMode: Literal[0, 1, 2, 3, 4] = 2
    VS_ConstPower: Literal[0, 1] | None = None
    PS_Mode: Literal[0, 1, 2, 3] = 3  # 1 shaves the peak, 2 follows the best pitch, and 3 does both
    Fl_Mode: Literal[0, 1, 2] = 0
    PA_Mode: Literal[0, 1, 2] = 0
    PA_CornerFreq: Positive = 3.14  # [rad/s]
    PA_Damping: Positive = 0.707
    U_pc: Positives = (12.0,)  # [m/s]
    omega_pc: Positives = (0.2,)  # [rad/s]
    zeta_pc: Positives = (1.0,)
    interp_type: Literal["sigma", "linear", "quadratic", "cubic"] = "sigma"
    omega_vs: Positive = 0.2  # [rad/s]
    zeta_vs: Positive = 1.0
    min_pitch: Annotated[Number, Field(ge=-0.17, le=0.5)] | None = None  # [rad]
    vs_minspd: Unsigned = 0.0  # [rad/s] of the rotor
    ss_separation: Annotated[Number, Field(ge=0, lt=1)] = 0.0
    ps_percent: Annotated[Number, Field(gt=0, le=1)] = 0.8
    twr_freq: Unsigned = 0.0  # [rad/s]
    ptfm_freq: Unsigned = 0.0  # [rad/s]
    WS_GS_n: int = Field(60, le=120)
    PC_GS_n: int = Field(30, ge=2)
    Kp_float: Annotated[tuple[Number, ...], BeforeValidator(listed)] = ()
    tune_Fl: bool = True
    U_Fl: Literal["all"] | Annotated[tuple[Positive, ...], BeforeValidator(listed)] = ()  # [m/s]
    max_torque_factor: Annotated[Number, Field(ge=1)] = 1.1
    rgn2k_factor: Positive = 1.0
    IPC_Kp1p: Number = 0.0
    IPC_Kp2p: Number = 0.0
    IPC_Ki1p: Number = 0.0
    IPC_Ki2p: Number = 0.0
    IPC_Vramp: tuple[Unsigned, Unsigned] = (0.0, 0.0)  # [m/s]; zeros stand for the usual ramp
    filter_params: dict[str, Any] = Field(default_factory=dict)
    DISCON: dict[str, Any] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if any(len(poles) not in (1, len(self.U_pc)) for poles in (self.omega_pc, self.zeta_pc)):
            raise ValueError("omega_pc and zeta_pc need one value, or one for each of U_pc")
        if any(list(winds) != sorted(set(winds)) for winds in (self.U_pc, self.U_Fl) if winds != "all"):
            raise ValueError("U_pc and U_Fl must rise from each wind speed to the next")
        if self.WS_GS_n < self.PC_GS_n + 2:
            raise ValueError("WS_GS_n must exceed PC_GS_n by 2 or more")
        return self


class ToolboxFile(_Open):
    """The whole file."""

    path_params: PathParams = PathParams()
    turbine_params: TurbineParams = TurbineParams()
    controller_params: ControllerParams

    def other_keys(self) -> Iterator[tuple[str, Any]]:
        """Yield the dotted keys that are no field of a block here, and their values."""
        yield from (self.model_extra or {}).items()
        for name in type(self).model_fields:
            yield from ((f"{name}.{key}", value) for key, value in getattr(self, name).model_extra.items())
        for name in ("filter_params", "DISCON"):
            given = getattr(self.controller_params, name)
            yield from ((f"controller_params.{name}.{key}", value) for key, value in given.items())

    def deck(self, path: Path) -> Path | None:
        """Return the .fst file that it names, if it lies at `path`."""
        name, folder = self.path_params.FAST_InputFile, self.path_params.FAST_directory
        return resolve(resolve(path.parent, folder), name) if name else None

    def table(self, path: Path) -> Path | None:
        """Return the Cp table that it names, beside itself or in the deck's folder. Warn if there is none."""
        if not (name := self.path_params.rotor_performance_filename):
            return None
        folders = path.parent, resolve(path.parent, self.path_params.FAST_directory)
        if not (found := next(filter(is_file, (resolve(folder, name) for folder in folders)), None)):
            warn(
                f"{path}: rotor_performance_filename names no file, so the Cp table is made from the blades."
            )
        return found

    def turbine_changes(self) -> dict[str, float | str]:
        """Return what it says of the turbine's limits, as dotted keys of a case."""
        own = self.turbine_params
        rate = own.max_pitch_rate and f"{own.max_pitch_rate} rad/s"  # an odd one is warned of as PC_MaxRat
        keys = {"rating.cut_in": own.v_min, "rating.cut_out": own.v_max, "actuator.max_rate": rate}
        return {f"turbine_changes.{key}": value for key, value in keys.items() if value}

    def ratings(self) -> dict[str, float]:
        """Return the ratings that it gives, by a controller's names for them. The power is electrical."""
        keys = {
            "rated_power": self.turbine_params.rated_power,
            "rated_speed": self.turbine_params.rated_rotor_speed,
            "min_speed": self.controller_params.vs_minspd,
            "min_pitch": self.controller_params.min_pitch,
        }
        return {name: value for name, value in keys.items() if value is not None}


def read_toolbox(path: Path) -> ToolboxFile:
    """Read a tuning file."""
    keys = {name: block for name, block in read_yaml(path).items() if block is not None}
    if "controller_params" not in keys:
        raise InputError(f"{path} has no controller_params, so it is no tuning file of ROSCO's toolbox.")
    return validate(ToolboxFile, keys, path)
