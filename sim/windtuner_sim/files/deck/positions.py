"""Which key a line stands for by its position. OpenFAST ignores the labels of most lines."""

import itertools
from collections.abc import Container


def _shapes(*names: str) -> str:
    return " ".join(f"{name}Sh({power})" for name in names for power in range(2, 7))


# Runs of keys, apart by commas, that follow one another in each version that has them.
_RUNS = f"""
    TMax DT, InterpOrder NumCrctn, DT_UJac UJacSclFact, CompAero CompServo,
    CompHydro CompSub CompMooring CompIce, KinVisc SpdSound Patm Pvap WtrDpth MSL2SWL, AeroFile ServoFile,
    HydroFile SubFile MooringFile IceFile,

    FlapDOF1 FlapDOF2 EdgeDOF, TeetDOF DrTrDOF GenDOF YawDOF TwFADOF1 TwFADOF2 TwSSDOF1 TwSSDOF2 PtfmSgDOF
    PtfmSwDOF PtfmHvDOF PtfmRDOF PtfmPDOF PtfmYDOF, OoPDefl IPDefl BlPitch(1) BlPitch(2) BlPitch(3) TeetDefl
    Azimuth RotSpeed NacYaw TTDspFA TTDspSS PtfmSurge PtfmSway PtfmHeave PtfmRoll PtfmPitch PtfmYaw NumBl
    TipRad HubRad PreCone(1) PreCone(2) PreCone(3) HubCM UndSling Delta3 AzimB1Up OverHang ShftGagL ShftTilt
    NacCMxn NacCMyn NacCMzn NcIMUxn NcIMUyn NcIMUzn Twr2Shft TowerHt TowerBsHt PtfmCMxt PtfmCMyt PtfmCMzt,
    TipMass(1) TipMass(2) TipMass(3), PBrIner(1) PBrIner(2) PBrIner(3) BlPIner(1) BlPIner(2) BlPIner(3),
    HubMass HubIner, GenIner NacMass NacYIner YawBrMass PtfmMass PtfmRIner PtfmPIner PtfmYIner,
    PtfmXYIner PtfmYZIner PtfmXZIner, BldNodes BldFile(1) BldFile(2) BldFile(3) TeetMod TeetDmpP TeetDmp
    TeetCDmp TeetSStP TeetHStP TeetSSSp TeetHSSp,
    GBoxEff GBRatio DTTorSpr DTTorDmp Furling FurlFile TwrNodes TwrFile,

    NBlInpSt BldFlDmp(1) BldFlDmp(2) BldEdDmp(1) FlStTunr(1) FlStTunr(2) AdjBlMs AdjFlSt AdjEdSt
    {_shapes("BldFl1", "BldFl2", "BldEdg")},
    NTwInpSt TwrFADmp(1) TwrFADmp(2) TwrSSDmp(1) TwrSSDmp(2) FAStTunr(1) FAStTunr(2) SSStTunr(1) SSStTunr(2)
    AdjTwMa AdjFASt AdjSSSt {_shapes("TwFAM1", "TwFAM2", "TwSSM1", "TwSSM2")},

    TwrPotent TwrShadow TwrAero, TipLoss HubLoss TanInd AIDrag TIDrag IndToler MaxIter,
    InCol_Alfa InCol_Cl InCol_Cd InCol_Cm InCol_Cpmin NumAFfiles, ADBlFile(1) ADBlFile(2) ADBlFile(3),

    PCMode TPCOn, TPitManS(1) TPitManS(2) TPitManS(3) PitManRat(1) PitManRat(2) PitManRat(3) BlPitchF(1)
    BlPitchF(2) BlPitchF(3) VSContrl GenModel GenEff GenTiStr GenTiStp SpdGenOn TimGenOn TimGenOf VS_RtGnSp
    VS_RtTq VS_Rgn2K VS_SlPc, DLL_DT DLL_Ramp BPCutoff NacYaw_North Ptch_Cntrl Ptch_SetPnt Ptch_Min Ptch_Max
    PtchRate_Min PtchRate_Max Gain_OM GenSpd_MinOM GenSpd_MaxOM GenSpd_Dem GenTrq_Dem GenPwr_Dem DLL_NumTrq,

    X_HalfWidth Y_HalfWidth Z_Depth NX NY NZ, WaveMod WaveStMod, WaveTMax WaveDT WaveHs WaveTp WavePkShp
    WvLowCOff WvHiCOff WaveDir WaveDirMod WaveDirSpread WaveNDir WaveDirRange WaveSeed(1) WaveSeed(2)
    WaveNDAmp WvKinFile, WvDiffQTF WvSumQTF WvLowCOffD WvHiCOffD WvLowCOffS WvHiCOffS,
    ConstWaveMod CrestHmax CrestTime CrestXi CrestYi,
    CurrMod CurrSSV0 CurrSSDir CurrNSRef CurrNSV0 CurrNSDir CurrDIV CurrDIDir, MCFD SeaStSum,
    NWaveElev WaveElevxi WaveElevyi, NWaveKin WaveKinxi WaveKinyi WaveKinzi,

    ExctnDisp ExctnCutOff, PtfmYMod PtfmRefY PtfmYCutOff NExctnHdg, RdtnMod RdtnTMax RdtnDT, NBody NBodyMod,
    PotFile WAMITULEN, PtfmRefxt PtfmRefyt PtfmRefzt PtfmRefztRot, PtfmVol0 PtfmCOBxt PtfmCOByt,
    MnDrift NewmanApp DiffQTF SumQTF, PtfmSgF PtfmSwF PtfmHvF PtfmRF PtfmPF PtfmYF,
    AddF0 AddCLin AddBLin AddBQuad, WaveDisp AMMod, NAxCoef NJoints, NCoefDpth NCoefMembers,
    NPropSetsRec NCoefDpthCyl NCoefDpthRec NCoefMembersCyl NCoefMembersRec, NFillGroups NMGDepths,
    NJOutputs JOutLst HDSum,

    SDdeltaT IntMethod SttcSolve, FEMMod NDiv, Nmodes JDampings, GuyanDampMod RayleighDamp GuyanDampSize,
    NReact NInterf, NCablePropSets NRigidPropSets, NCOSMs NCmass, OutCBModes OutFEMModes"""
# From before OpenFAST 4's release.
_EARLIER_LABELS = {"compseastate": "compseast", "seastatefile": "seastfile"}


def plain(key: str) -> str:
    """Return the one form that all spellings of a key share."""
    key = key.lower().replace("(", "").replace(")", "")
    return _EARLIER_LABELS.get(key, key)


_PAIRS = [pair for run in _RUNS.split(",") for pair in itertools.pairwise(run.split())]
_NEXT = {plain(first): second for first, second in _PAIRS}
_PREVIOUS = {plain(second): first for first, second in _PAIRS}


def key_between(before: str, after: str, present: Container[str]) -> str | None:
    """Return the key that belongs between these two, if the file's `present` plain keys lack it."""
    keys = _NEXT.get(plain(before)), _PREVIOUS.get(plain(after))
    return next((key for key in keys if key and plain(key) not in present), None)
