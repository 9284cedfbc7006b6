"""The entries that ROSCO looks for by name: how many values each has, and when it cannot do without them.

The facts are those of ReadSetParameters.f90 in ROSCO 2.10.6, with the entries that only 2.8 and 2.9 have.
"""

import re
from collections.abc import Callable
from typing import NamedTuple

from windtuner_sim.files.rosco.versions import SPECIAL_MODES, Numbers, value

Condition = Callable[[Numbers], object]

_WHOLE = re.compile(
    r".*(mode|_n|_ind|index|type)|ind_.*|sd_enable.*|logginglevel|echo|ext_interface|vs_constpower|vs_fbp"
    r"|f_numnotchfilts|prc_comm|perftablesize|sd_method|awc_nummodes|awc_harmonic|zmq_id"
)
TEXTS = ("perffilename", "ol_filename", "dll_filename", "dll_infile", "dll_procname", "zmq_commaddress")


class Known(NamedTuple):
    """An entry of ROSCO."""

    name: str
    length: str  # of a table: a number, or the entry that gives it. Empty for a single value
    is_needed: Condition  # whether ROSCO stops without it
    is_optional: bool  # it acts, but is taken as 0 where it is not found

    def size(self, numbers: Numbers) -> int:
        """Return how many values ROSCO expects before the name."""
        if not self.length or self.length.isdigit():
            return int(self.length or 1)
        return int(value(numbers, self.length)) or int(self.length == "Fl_n")


def is_whole(name: str) -> bool:
    """Return whether an entry is a switch, a count or an index."""
    return bool(_WHOLE.fullmatch(name.lower()))


def switched(name: str, *modes: int) -> Condition:
    """Return the condition that a switch has one of these values, or else that it is not 0."""
    return lambda numbers: value(numbers, name) in modes if modes else value(numbers, name) != 0


def _never(numbers: Numbers) -> bool:
    return False


_OPTIONAL = (
    "F_LPFType IPC_ControlMode VS_ControlMode VS_ConstPower PC_ControlMode SS_Mode WE_Mode PS_Mode Fl_Mode "
    "TD_Mode PA_Mode F_NumNotchFilts F_NotchType F_YawErr VS_MinOMSpd VS_Rgn2K VS_PwrFiltF Fl_n "
    + " ".join(SPECIAL_MODES)
)
_NEEDED: list[tuple[Condition, str]] = [
    (_never, f"{_OPTIONAL} LoggingLevel DT_Out Ext_Interface Echo ZMQ_ID SD_CornerFreq"),
    (
        _never,
        "Ind_Breakpoint Ind_BldPitch[3] Ind_GenTq Ind_YawRate Ind_Azimuth Ind_R_Speed Ind_R_Torque "
        "Ind_R_Pitch RP_Gains[4] Ind_CableControl[CC_Group_N] Ind_StructControl[StC_Group_N] PRC_Comm "
        "PRC_R_Torque PRC_R_Speed PRC_R_Pitch PRC_Table_n PRC_R_Table[PRC_Table_n] "
        "PRC_Pitch_Table[PRC_Table_n] AWC_n[AWC_NumModes] AWC_harmonic[AWC_NumModes] AWC_CntrGains[2]",
    ),
    (
        lambda numbers: True,
        "F_LPFCornerFreq F_SSCornerFreq F_WECornerFreq VS_GenEff VS_MaxRat VS_MaxTq VS_MinTq VS_RtPwr "
        "VS_RtTq VS_RefSpd VS_n VS_KP[VS_n] VS_KI[VS_n] WE_BladeRadius WE_GearboxRatio",
    ),
    (switched("F_LPFType", 2), "F_LPFDamping"),
    (switched("F_NotchType"), "F_NotchCornerFreq F_NotchBetaNumDen[2]"),
    (
        switched("F_NumNotchFilts"),
        "F_NotchFreqs[F_NumNotchFilts] F_NotchBetaNum[F_NumNotchFilts] F_NotchBetaDen[F_NumNotchFilts] "
        "F_GenSpdNotch_N F_TwrTopNotch_N",
    ),
    (switched("F_GenSpdNotch_N"), "F_GenSpdNotch_Ind[F_GenSpdNotch_N]"),
    (switched("F_TwrTopNotch_N"), "F_TwrTopNotch_Ind[F_TwrTopNotch_N]"),
    (
        switched("PC_ControlMode"),
        "PC_GS_n PC_GS_angles[PC_GS_n] PC_GS_KP[PC_GS_n] PC_GS_KI[PC_GS_n] PC_GS_KD[PC_GS_n] "
        "PC_GS_TF[PC_GS_n] PC_MaxPit PC_MinPit PC_MaxRat PC_MinRat PC_RefSpd PC_FinePit PC_Switch",
    ),
    (
        switched("IPC_ControlMode"),
        "IPC_Vramp[2] IPC_SatMode IPC_IntSat IPC_KP[2] IPC_KI[2] IPC_aziOffset[2] IPC_CornerFreqAct",
    ),
    (switched("VS_ControlMode", 1), "VS_ArSatTq"),
    (switched("VS_ControlMode", 0, 1, 3, 4), "VS_Rgn2K"),
    (switched("VS_ControlMode", 2, 3, 4), "VS_TSRopt F_VSRefSpdCornerFreq"),
    (switched("VS_FBP"), "VS_FBP_n VS_FBP_U[VS_FBP_n] VS_FBP_Omega[VS_FBP_n] VS_FBP_Tau[VS_FBP_n]"),
    (switched("SS_Mode"), "SS_VSGain SS_PCGain"),
    (switched("PRC_Mode"), "PRC_n PRC_LPF_Freq PRC_WindSpeeds[PRC_n] PRC_GenSpeeds[PRC_n]"),
    (switched("WE_Mode"), "WE_Jtot WE_RhoAir PerfFileName PerfTableSize[2]"),
    (switched("WE_Mode", 1), "WE_Gamma"),
    (switched("WE_Mode", 2), "WE_FOPoles_N WE_FOPoles_v[WE_FOPoles_N] WE_FOPoles[WE_FOPoles_N]"),
    (
        switched("Y_ControlMode"),
        "F_YawErr Y_uSwitch Y_ErrThresh[2] Y_Rate Y_MErrSet Y_IPC_IntSat Y_IPC_KP Y_IPC_KI",
    ),
    (switched("TRA_Mode"), "TRA_ExclSpeed TRA_ExclBand TRA_RateLimit"),
    (switched("TD_Mode"), "FA_KI FA_HPFCornerFreq FA_IntSat"),
    (
        switched("PS_Mode"),
        "PS_BldPitchMin_N PS_WindSpeeds[PS_BldPitchMin_N] PS_BldPitchMin[PS_BldPitchMin_N]",
    ),
    (
        switched("SU_Mode"),
        "SU_StartTime SU_FW_MinDuration SU_RotorSpeedThresh SU_RotorSpeedCornerFreq SU_LoadStages_N",
    ),
    (
        switched("SU_LoadStages_N"),
        "SU_LoadStages[SU_LoadStages_N] SU_LoadRampDuration[SU_LoadStages_N] "
        "SU_LoadHoldDuration[SU_LoadStages_N]",
    ),
    (
        switched("SD_Mode"),
        "SD_TimeActivate SD_EnablePitch SD_EnableYawError SD_EnableGenSpeed SD_EnableTime SD_MaxPit "
        "SD_PitchCornerFreq SD_MaxYawError SD_YawErrorCornerFreq SD_MaxGenSpd SD_GenSpdCornerFreq SD_Time "
        "SD_Method SD_Stage_N SD_MaxTorqueRate[SD_Stage_N] SD_MaxPitchRate[SD_Stage_N]",
    ),
    (switched("SD_Method", 1), "SD_StageTime[SD_Stage_N]"),
    (switched("SD_Method", 2), "SD_StagePitch[SD_Stage_N]"),
    (switched("Fl_Mode"), "F_FlCornerFreq[2] F_FlHighPassFreq Fl_Kp[Fl_n]"),
    (lambda numbers: value(numbers, "Fl_n") > 1, "Fl_U[Fl_n]"),
    (switched("Flp_Mode"), "F_FlpCornerFreq[2] Flp_Angle Flp_Kp Flp_Ki Flp_MaxPit"),
    (switched("OL_Mode"), "OL_Filename OL_BP_Mode OL_BP_FiltFreq"),
    (switched("PA_Mode"), "PA_CornerFreq PA_Damping"),
    (switched("PF_Mode", 1), "PF_Offsets[3]"),
    (switched("PF_Mode", 2), "PF_TimeStuck[3]"),
    (
        switched("AWC_Mode"),
        "AWC_NumModes AWC_freq[AWC_NumModes] AWC_amp[AWC_NumModes] AWC_clockangle[AWC_NumModes] "
        "AWC_phaseoffset",
    ),
    (switched("Ext_Mode"), "DLL_FileName DLL_InFile DLL_ProcName"),
    (switched("ZMQ_Mode"), "ZMQ_CommAddress ZMQ_UpdatePeriod"),
    (switched("CC_Mode"), "CC_Group_N CC_GroupIndex[CC_Group_N] CC_ActTau"),
    (switched("StC_Mode"), "StC_Group_N StC_GroupIndex[StC_Group_N]"),
]
CATALOGUE = {  # by the name in lower case. Of two rows for one name, the later counts
    name.lower(): Known(name, length, condition, name in _OPTIONAL.split())
    for condition, names in _NEEDED
    for name, length in re.findall(r"(\w+)(?:\[(\w+)\])?", names)
}
SIZED_BY = {  # the tables whose length each count gives
    count.name: [table for table in CATALOGUE.values() if table.length == count.name]
    for count in CATALOGUE.values()
}
