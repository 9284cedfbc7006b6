"""The keys of ServoDyn's file."""

from windtuner_sim.files.deck.keys import sizes
from windtuner_sim.files.deck.keys.elastodyn import UNEQUAL, has_pitch_dof
from windtuner_sim.files.deck.keys.main import OUTPUT
from windtuner_sim.files.deck.keys.table import KeyTable, Named, Switches, after_the_run, one_of, same_as

_EVENTS = "the deck's starts, stops and manoeuvres"
_RECORDS = "the deck's set points for a library"


def _has_library(deck: Switches) -> bool:
    return 5 in (deck["PCMode"], deck["VSContrl"])


SERVODYN = KeyTable(
    honoured="""
        DT PitSpr(1) PitDamp(1) GenEff VS_RtGnSp VS_RtTq DLL_InFile DLL_DT DLL_Ramp BPCutoff Ptch_SetPnt
        PtchRate_Max GenSpd_MinOM GenSpd_Dem GenTrq_Dem GenPwr_Dem""",
    no_effect={
        "OpenFAST's output": OUTPUT,
        "the case's controller replaces the deck's": """
            VS_Rgn2K VS_SlPc DLL_FileName DLL_ProcName GenSpd_TLU GenTrq_TLU""",
        "the commands that hand over a controller name the value that it needs": "Ptch_Cntrl",
        "they serve an induction generator, which VSContrl 0 names": """
            GenModel SIG_SlPc SIG_SySp SIG_RtTq SIG_PORt TEC_Freq TEC_NPol TEC_SRes TEC_RRes TEC_VLL TEC_SLR
            TEC_RLR TEC_MR""",
        "they serve a start, a stop or a manoeuvre, whose time is named": """
            PitNeut() PitManRat() BlPitchF() SpdGenOn HSSBrDT HSSBrTqF YawManRat NacYawF""",
        "they act only through the yaw motion, which is named": "TYCOn YawSpr YawDamp NacYaw_North",
        "they serve a control whose own switch is named": """
            AfC_Mean AfC_Amp AfC_Phase NTMDfile TTMDfile BStCfiles NStCfiles TStCfiles SStCfiles""",
    },
    named=(
        Named(
            "PCMode",
            "so the deck's blades do not pitch, but every controller in windtuner pitches them",
            lambda mode, _: mode != 0,
            alone=True,
        ),
        Named(
            "VSContrl",
            "so the deck's generator is tied to the grid's frequency, but the model's runs at variable speed",
            lambda mode, _: mode != 0,
            alone=True,
        ),
        Named(
            "NumBStC NumNStC NumTStC NumSStC CompNTMD CompTTMD",
            "but structural controls such as tuned mass dampers are left out, so the loads that they damp "
            "come out too high",
            alone=True,
        ),
        Named("PitSpr(2) PitSpr(3)", UNEQUAL, same_as("PitSpr(1)"), has_pitch_dof, alone=True),
        Named("PitDamp(2) PitDamp(3)", UNEQUAL, same_as("PitDamp(1)"), has_pitch_dof, alone=True),
        Named("TPCOn", _EVENTS, when=lambda deck: deck["PCMode"]),
        Named("GenTiStr GenTiStp", _EVENTS, one_of(1)),
        Named("TimGenOn", _EVENTS, when=lambda deck: deck["GenTiStr"]),
        Named("TimGenOf", _EVENTS, after_the_run, lambda deck: deck["GenTiStp"]),
        Named("TPitManS() TYawManS", _EVENTS, after_the_run),
        Named("THSSBrDp", _EVENTS, after_the_run, lambda deck: deck["HSSBrMode"]),
        Named("HSSBrMode", "a brake that the controller applies", one_of(0, 1, 3)),
        Named("YCMode", "yaw control"),
        Named(
            "YawNeut",
            "the yaw spring's neutral angle",
            when=lambda deck: deck["YawDOF"],
            large=sizes.yaw_error,
        ),
        Named("AfCmode", "flow control"),
        Named("CCmode", "cable control"),
        Named("Gain_OM GenSpd_MaxOM DLL_NumTrq", _RECORDS, when=_has_library),
        Named("Ptch_Min", _RECORDS, lambda least, deck: least in (0, deck["Ptch_SetPnt"]), _has_library),
        Named("Ptch_Max", _RECORDS, one_of(0, 90), _has_library),
        Named("PtchRate_Min", _RECORDS, lambda rate, deck: rate in (0, -deck["PtchRate_Max"]), _has_library),
    ),
)
