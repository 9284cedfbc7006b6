"""The keys and columns of HydroDyn, SeaState and SubDyn. Before OpenFAST 4, SeaState was in HydroDyn."""

import functools

from windtuner_sim.files.deck.keys.main import OUTPUT, TIDE_ROW
from windtuner_sim.files.deck.keys.table import KeyTable, Named, Switches, floats, one_of
from windtuner_sim.files.deck.offshore.columns import (
    HYDRODYN_TABLES,
    MEMBERS,
    SUBDYN_TABLES,
    cells,
    table_rows,
)

_OUTPUT = f"{OUTPUT} OutAll OutSwtch OutSFmt NMOutputs"


def _has_members(deck: Switches) -> object:
    return deck.turbine.monopile or (deck.turbine.platform and deck.turbine.platform.members)


def _has_potential_flow(deck: Switches) -> object:
    return floats(deck) and (deck["PotMod"] or deck["HasWAMIT"])


def _is_one_beam(deck: Switches) -> object:
    return deck.turbine.monopile and not deck.turbine.monopile.frame


def _has_no_members_buoyancy(deck: Switches) -> object:
    members = table_rows(deck.file, MEMBERS)
    in_potential_flow = _has_potential_flow(deck) and all(row.number("PropPot") for row in members)
    return members and (in_potential_flow or not floats(deck))


def _has_tapered_members(deck: Switches) -> object:
    members = table_rows(deck.file, MEMBERS)
    return floats(deck) and any(row.number("MPropSetID1") != row.number("MPropSetID2") for row in members)


def _coefficients(names: str) -> str:
    """Return the columns of these coefficients in HydroDyn's three tables of them."""
    return " ".join(f"Simpl{name} Dpth{name} Member{name}()" for name in names.split())


SEASTATE = KeyTable(
    honoured="WtrDens WtrDpth WvHiCOffD MCFD",
    no_effect={
        "the case's sea replaces the deck's": """
            WaveMod WaveTMax WaveDT WaveHs WaveTp WavePkShp WvLowCOff WvHiCOff WaveDir WaveSeed() WaveNDAmp
            WvKinFile GHWvFile WvLowCOffS WvHiCOffS""",
        "they serve a switch that is named": """
            WaveDirSpread WaveNDir WaveDirRange CrestHmax CrestTime CrestXi CrestYi CurrSSV0 CurrSSDir
            CurrNSRef CurrNSV0 CurrNSDir CurrDIV CurrDIDir WvCrntMod""",
        "OpenFAST's solver": "X_HalfWidth Y_HalfWidth Z_Depth NX NY NZ",
        "OpenFAST's output": f"""
            {_OUTPUT} SeaStSum NWaveElev WaveElevxi WaveElevyi NWaveKin WaveKinxi WaveKinyi WaveKinzi""",
    },
    named=(
        TIDE_ROW,
        Named("CurrMod", "but the model has no current, so the mean offset and the drag differ", alone=True),
        Named(
            "WvLowCOffD",
            "a lower cut-off of the drift loads",
            when=lambda deck: deck.turbine.platform and deck.turbine.platform.drift,
        ),
        Named("WaveDirMod", "the waves' spreading"),
        Named("ConstWaveMod", "constrained waves"),
        Named("WaveStMod", "wave loads above the still water", when=_has_members),
        Named("WvDiffQTF WvSumQTF", "second-order kinematics on the members", when=_has_members),
    ),
)

HYDRODYN = KeyTable(
    honoured=f"""
        {SEASTATE.honoured} PotMod NBody NAddDOF PotFile WAMITULEN PtfmRefxt PtfmRefyt PtfmRefzt PtfmRefztRot
        PtfmVol0 PtfmCOBxt PtfmCOByt NewmanApp DiffQTF AddF0 AddCLin AddBLin AddBQuad NAxCoef NJoints
        NPropSets NPropSetsCyl NCoefDpth NCoefDpthCyl NCoefMembers NCoefMembersCyl NMembers NFillGroups
        AxCoefID AxCd AxCa AxCp JointID Jointxi Jointyi Jointzi JointAxID PropSetID PropD PropThck Dpth
        MemberID MJointID() MPropSetID() MSecGeom MCoefMod MHstLMod PropPot HasWAMIT WAMITFile
        {_coefficients("Cd Ca Cp AxCa AxCp")}""",
    no_effect={
        **SEASTATE.no_effect,
        "they serve what is named or refused": """
            ExctnCutOff PtfmYCutOff NExctnHdg NBodyMod NPropSetsRec NCoefDpthRec NCoefMembersRec""",
        "the model fits the fluid's memory to the WAMIT files itself": "RdtnTMax RdtnDT",
        "they serve marine growth, which is named": _coefficients("CdMG CaMG CpMG AxCdMG AxCaMG AxCpMG CbMG"),
        "a cylinder is round, and the model cuts its own strips": "MSpinOrient MDivSize",
        "HydroDyn's output": "HDSum NJOutputs JOutLst",
    },
    named=(
        *SEASTATE.named,
        Named(
            "ExctnMod",
            "but the model's waves always load the hull",
            one_of(1, 2),
            _has_potential_flow,
            alone=True,
        ),
        Named(
            "RdtnMod",
            "but the model's hull always has the fluid's memory",
            one_of(1, 2),
            _has_potential_flow,
            alone=True,
        ),
        Named(
            "MnDrift",
            "but the model adds the slow drift to the mean, after Newman",
            when=_has_potential_flow,
            alone=True,
        ),
        Named("PtfmRefY", "but the model's hull is not turned", when=_has_potential_flow, alone=True),
        Named(
            "PtfmSgF PtfmSwF PtfmHvF PtfmRF PtfmPF PtfmYF",
            "but every load is modelled",
            one_of(1),
            _has_potential_flow,
            alone=True,
        ),
        Named("NMGDepths", "but the model has no marine growth. Its mass and drag are missing", alone=True),
        Named("SumQTF", "sum-frequency loads", when=_has_potential_flow),
        Named("ExctnDisp PtfmYMod", "waves at the displaced hull", when=_has_potential_flow),
        Named("WaveDisp", "waves at the displaced members", when=_has_members),
        Named("AMMod HstMod", "loads up to the moving surface", when=_has_members),
        Named("AxFDMod", "drag on only the lee face of a member's end"),
        Named("AxVnCOff", "a filter on the drag of a member's end", lambda hertz, _: hertz <= 0),
        Named("AxFDLoFSc", "a filter on the drag of a member's end", one_of(1)),
        Named(_coefficients("AxCd"), "drag along a tapered member", when=_has_tapered_members),
        Named("JointOvrlp", "the removal of the members' overlaps"),
        Named(
            _coefficients("Cb"),
            "but it scales the buoyancy only of a floater's members with PropPot False, and there are none",
            one_of(1),
            _has_no_members_buoyancy,
            alone=True,
        ),
    ),
    cells=functools.partial(cells, HYDRODYN_TABLES),
)

SUBDYN = KeyTable(
    honoured="""
        NJoints NReact NInterf NMembers NPropSets NPropSetsCyl NCmass RayleighDamp
        JointID JointXss JointYss JointZss RJointID RctTDXss RctTDYss RctTDZss RctRDXss RctRDYss RctRDZss
        SSIfile IJointID MemberID MJointID() MPropSetID() MType PropSetID YoungE ShearG MatDens XsecD XsecT
        CMJointID JMass JMXX JMYY MCGZ""",
    no_effect={
        "the pile and the tower bend in their two lowest modes each way": """
            SDdeltaT IntMethod SttcSolve GuyanLoadCorrection ExtraMoment NDiv CBMod Nmodes JDampings""",
        "a tube is round, and the substructure does not twist": "COSMID JMZZ",
        "they serve what is named or refused": """
            GuyanDampSize NPropSetsRec NXPropSets NCablePropSets NRigidPropSets NSpringPropSets
            NCOSMs JointDirX JointDirY JointDirZ JointStiff JointDamp""",
        "SubDyn's output": f"{_OUTPUT} SSSum SDSum OutCBModes OutFEMModes OutCOSM OutDec",
    },
    named=(
        Named("FEMMod", "the monopile's shear", one_of(1), _is_one_beam),
        Named("GuyanDampMod", "the monopile's matrix of damping", one_of(0, 1)),
        Named(
            "JointType",
            "a joint that turns, but the model's joints are rigid. The real structure is softer, and the "
            "loads can't be trusted",
            one_of(1),
            alone=True,
        ),
        Named(
            "TPID ItfTDXss ItfTDYss ItfTDZss ItfRDXss ItfRDYss ItfRDZss",
            "but the model locks each interface joint to the one transition piece",
            one_of(1),
            alone=True,
        ),
        Named("JMXY JMXZ JMYZ", "a point mass's products of inertia"),
        Named("MCGX MCGY", "a point mass's sideways offset"),
    ),
    cells=functools.partial(cells, SUBDYN_TABLES),
)
