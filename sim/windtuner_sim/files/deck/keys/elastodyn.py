"""The keys of ElastoDyn's main file, blade file and tower file."""

from windtuner_sim.files.deck.keys import sizes
from windtuner_sim.files.deck.keys.main import GRAVITY_ROW, NODE_OUTPUT, OUTPUT
from windtuner_sim.files.deck.keys.table import KeyTable, Named, Switches, floats, one_of, same_as

UNEQUAL = "but all three blades are modelled as blade 1"


def has_pitch_dof(deck: Switches) -> float:
    return deck["PitchDOF"]


def _has_second_fore_aft(deck: Switches) -> object:
    return deck["TwFADOF2"] and deck.turbine.flexibility.fore_aft


def _has_second_side_side(deck: Switches) -> object:
    return deck["TwSSDOF2"] and deck.turbine.flexibility.side_side


def _is_fixed(deck: Switches) -> object:
    return not deck.turbine.water


ELASTODYN = KeyTable(
    honoured="""
        FlapDOF1 FlapDOF2 EdgeDOF DrTrDOF TwFADOF1 TwSSDOF1 PtfmHvDOF PtfmYDOF
        NumBl TipRad HubRad PreCone(1) HubCM OverHang ShftTilt NacCMxn NacCMzn NcIMUxn NcIMUzn Twr2Shft
        TowerHt TowerBsHt TipMass(1) PBrIner(1) BlPIner(1) HubMass HubIner GenIner NacMass YawBrMass
        BldFile() GBoxEff GBRatio DTTorSpr DTTorDmp Furling TwrFile
        NacYIner PtfmCMxt PtfmCMyt PtfmCMzt PtfmMass PtfmRIner PtfmPIner PtfmYIner""",
    no_effect={
        "OpenFAST's solver": "Method DT BldNodes TwrNodes",
        "OpenFAST's output": f"{OUTPUT} {NODE_OUTPUT} DecFact ShftGagL NTwGages TwrGagNd NBlGages BldGagNd",
        "a run starts at the operating point of its wind": """
            OoPDefl IPDefl BlPitch() Azimuth RotSpeed TTDspFA TTDspSS PtfmSurge PtfmSway""",
        "only for two blades, or with furling": """
            TeetDOF TeetDefl UndSling Delta3 HubIner_Teeter TeetMod TeetDmpP TeetDmp TeetCDmp TeetSStP
            TeetHStP TeetSSSp TeetHSSp FurlFile""",
        "they act only through the yaw motion, which is named": """
            NcIMUyn YawFrctMod M_CSmax M_FCSmax M_MCSmax M_CD M_FCD M_MCD sig_v sig_v2 OmgCut""",
    },
    named=(
        GRAVITY_ROW,  # up to version 3.0
        Named("GenDOF", "but the rotor's speed is always free in the model", one_of(1), alone=True),
        Named("PreCone(2) PreCone(3)", f"so PreCone differs, {UNEQUAL}", same_as("PreCone(1)"), alone=True),
        Named("TipMass(2) TipMass(3)", f"so TipMass differs, {UNEQUAL}", same_as("TipMass(1)"), alone=True),
        Named("PBrIner(2) PBrIner(3)", UNEQUAL, same_as("PBrIner(1)"), has_pitch_dof, alone=True),
        Named("BlPIner(2) BlPIner(3)", UNEQUAL, same_as("BlPIner(1)"), has_pitch_dof, alone=True),
        Named("NacYaw PtfmYaw", "but the model's rotor always faces the mean wind", alone=True),
        Named("PitchDOF", "the blade's twisting moment on the pitch actuator", large=sizes.soft_pitch_spring),
        Named("YawDOF", "the nacelle's yaw motion", large=sizes.soft_yaw_spring),
        Named("NacCMyn", "the nacelle's sideways mass offset", large=sizes.sideways_weight),
        Named("AzimB1Up", "an azimuth that is not counted from upright"),
        Named("PtfmRoll PtfmPitch", "the platform's lean", when=_is_fixed, large=sizes.lean),
        Named("PtfmHeave", "the platform's rise", lambda metres, _: abs(metres) < 0.1, _is_fixed),
        Named("PtfmXYIner PtfmYZIner PtfmXZIner", "the platform's products of inertia", when=floats),
        Named(
            "PtfmRefxt PtfmRefyt PtfmRefzt",
            "another point at which to give the platform's motion",
            when=floats,
        ),
        Named(
            "PtfmSgDOF PtfmSwDOF PtfmRDOF PtfmPDOF",
            "but the model's monopile shifts and tilts both ways",
            one_of(1),
            lambda deck: deck.turbine.monopile,
            alone=True,
        ),
        Named("TwFADOF2", "a second tower mode alone", when=lambda deck: not _has_second_fore_aft(deck)),
        Named("TwSSDOF2", "a second tower mode alone", when=lambda deck: not _has_second_side_side(deck)),
    ),
)

BLADE = KeyTable(
    honoured="""
        NBlInpSt BldFlDmp(1) BldEdDmp(1) FlStTunr() AdjBlMs AdjFlSt AdjEdSt BldFl1Sh() BldFl2Sh() BldEdgSh()
        BlFract StrcTwst BMassDen FlpStff EdgStff""",
    no_effect={"it serves only AeroDyn 14's pitching moment, which is named": "PitchAxis"},
    named=(
        Named(
            "BldFlDmp(2)",
            "the second flap mode's own damping",
            same_as("BldFlDmp(1)"),
            lambda deck: deck.turbine.flexibility.second_flap,
        ),
    ),
    columns=("NBlInpSt", "BlFract"),
)

TOWER = KeyTable(
    honoured="""
        NTwInpSt TwrFADmp(1) TwrSSDmp(1) FAStTunr(1) SSStTunr(1) AdjTwMa AdjFASt AdjSSSt
        TwFAM1Sh() TwFAM2Sh() TwSSM1Sh() TwSSM2Sh() HtFract TMassDen TwFAStif TwSSStif""",
    no_effect={},
    named=(
        Named("NTwCMass", "but the tower's point masses are left out. Add them to TMassDen", alone=True),
        Named(
            "TwrFADmp(2)", "the second tower mode's own damping", same_as("TwrFADmp(1)"), _has_second_fore_aft
        ),
        Named(
            "TwrSSDmp(2)",
            "the second tower mode's own damping",
            same_as("TwrSSDmp(1)"),
            _has_second_side_side,
        ),
        Named(
            "FAStTunr(2)",
            "the second tower mode's tuner",
            one_of(1),
            _has_second_fore_aft,
            large=sizes.soft_second_mode,
        ),
        Named(
            "SSStTunr(2)",
            "the second tower mode's tuner",
            one_of(1),
            _has_second_side_side,
            large=sizes.soft_second_mode,
        ),
    ),
    columns=("NTwInpSt", "HtFract"),
)
