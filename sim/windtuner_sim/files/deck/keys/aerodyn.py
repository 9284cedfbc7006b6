"""The keys of AeroDyn 15's main file, blade file and airfoil files, and of AeroDyn 14's main file."""

import math

from windtuner_sim.files.deck.keys.main import NODE_OUTPUT
from windtuner_sim.files.deck.keys.table import KeyTable, Named, Switches, one_of
from windtuner_sim.files.draft import attempt


def _has_momentum_wake(deck: Switches) -> bool:
    return (deck["Wake_Mod"] or deck["WakeMod"]) % 10 in (1, 2)


def _is_skewed(deck: Switches) -> bool:
    return _has_momentum_wake(deck) and deck.turbine.aerodynamics.skewed_wake


def _polar_lags(deck: Switches) -> bool:
    """A round section has no lift to lag."""
    lift = attempt(lambda: deck.file.numbered_columns("NumAlf", {"Cl": int(deck["InCol_Cl"]) - 1})[0])
    return (
        deck.turbine.aerodynamics.unsteady_airfoil and isinstance(lift, list) and max(lift) - min(lift) > 0.1
    )


AERODYN = KeyTable(
    honoured="""
        AFAeroMod AirDens KinVisc TwrAero SkewRedistr_Mod TipLoss HubLoss TanInd AIDrag TIDrag UAStartRad
        UAEndRad AFTabMod InCol_Alfa InCol_Cl InCol_Cd InCol_Cm NumAFfiles AFNames ADBlFile()
        NumTwrNds TwrElev TwrDiam TwrCd""",
    no_effect={
        "OpenFAST's solver": "DTAero IndToler MaxIter IntegrationMethod",
        "OpenFAST's output and linearisation": f"""
            Echo SumPrint NBlOuts BlOutNd NTwOuts TwOutNd {NODE_OUTPUT} CompAA AA_InputFile FrozenWake""",
        "OpenFAST reads it, but does not use it": "AoA34",
        "only under water": """
            CavitCheck CavityCheck Patm Pvap FluidDepth InCol_Cpmin VolHub HubCenBx VolNac NacCenB
            TwrCb TwrCp TwrCa""",
        "they serve an effect whose own switch is named": """
            SpdSound FLookup tau1_const OLAFInputFileName FVWFile SectAvgWeighting SectAvgNPoints
            SectAvgPsiBwd SectAvgPsiFwd NacArea NacCd NacDragAC TFinFile TwrTI""",
    },
    named=(
        Named(
            "Wake_Mod WakeMod",
            "but the free vortex wake (OLAF) is replaced by dynamic blade-element momentum",
            lambda mode, _: mode != 3,
            alone=True,
        ),
        Named(
            "Wake_Mod WakeMod",
            "so the wake does not slow the wind, and power and thrust come out too high",
            lambda mode, deck: mode % 10 != 0 or deck.turbine.aerodynamics.induction,
            alone=True,
        ),
        Named("WakeMod", "the polar BEM formulation", lambda mode, _: mode < 10),
        Named("BEM_Mod", "the polar BEM formulation", lambda mode, _: mode < 2),
        Named("UA_Mod UAMod", "dynamic stall", when=lambda deck: deck["AFAeroMod"] != 1),
        Named(
            "UseBlCm", "the airfoils' pitching moment", when=lambda deck: not deck.turbine.flexibility.torsion
        ),
        Named("TwrShadow", "the tower's shadow"),
        Named("TwrPotent", "Bak's correction of the flow at the tower", one_of(0, 1)),
        Named(
            "DBEMT_Mod",
            "a wake whose lag is tau1_const at every wind speed",
            one_of(-1, 0, 2),
            lambda deck: _has_momentum_wake(deck) and deck.turbine.aerodynamics.dynamic_inflow,
        ),
        Named("Skew_Mod", "the removal of the wind's skew", one_of(0, 1), _has_momentum_wake),
        Named("SkewMod", "another model of skew", one_of(1, 2), _has_momentum_wake),
        Named(
            "SkewMomCorr",
            "the skew momentum correction",
            when=lambda deck: _has_momentum_wake(deck) and deck["Skew_Mod"] == 1,
        ),
        Named(
            "SkewModFactor SkewRedistrFactor",
            "a skew factor other than 15π/32",
            one_of(15 * math.pi / 32),
            _is_skewed,
        ),
        Named("SectAvg", "sector averaging", when=_has_momentum_wake),
        Named("NacelleDrag", "the nacelle's drag"),
        Named("TFinAero", "the tail fin"),
        Named("Buoyancy", "buoyancy"),
    ),
    columns=("NumTwrNds", "TwrElev"),
)

BLADE_SHAPE = KeyTable(
    honoured="NumBlNds BlSpn BlCrvAC BlSwpAC BlCrvAng BlTwist BlChord BlAFID",
    no_effect={"only under water": "t_c BlCb BlCenBn BlCenBt BlCpn BlCpt BlCan BlCat BlCam"},
    columns=("NumBlNds", "BlSpn"),
)

_LAG = "an airfoil's own constants of the lift's lag"

AIRFOIL = KeyTable(
    honoured="NumTabs Re UserProp Ctrl NumAlf alpha0 C_nalpha Cd0",
    no_effect={
        "the section's outline, for pictures and noise": "NonDimArea NumCoords BL_file",
        "they serve dynamic stall, which is named": """
            RelThickness alpha1 alpha2 alphaUpper alphaLower eta_e C_lalpha T_f0 T_V0 T_p T_VL
            b5 A5 S1 S2 S3 S4 Cn1 Cn2 St_sh Cm0 k0 k1 k2 k3 k1_hat x_cp_bar UACutout_delta""",
    },
    named=(
        Named("InterpOrd", "cubic interpolation of the polars", one_of(1)),
        Named("A1", _LAG, one_of(0.3), _polar_lags),
        Named("A2", _LAG, one_of(0.7), _polar_lags),
        Named("b1", _LAG, one_of(0.14), _polar_lags),
        Named("b2", _LAG, one_of(0.53), _polar_lags),
        Named("UACutout", _LAG, lambda angle, _: angle >= 45, _polar_lags),
        Named("filtCutOff", _LAG, one_of(0.5, 20), _polar_lags),  # the defaults since version 2.4, and before
        Named("InclUAdata", "an airfoil whose lift does not lag", one_of(1), _polar_lags),
    ),
)
AERODYN_14 = KeyTable(
    honoured="""
        StallMod UseCm InfModel IndModel TLModel HLModel AirDens NumFoil FoilNm BldNodes
        RNodes AeroTwst DRNodes Chord NFoil""",
    no_effect={
        "OpenFAST's solver and output": "AToler DTAero PrnElm",
        "AeroDyn 14 does not use it": "KinVisc SysUnits WindFile HH",
        "they serve the tower's effects, which are named": "ShadHWid T_Shad_Refpt TwrFile",
    },
    named=(
        Named("TwrShad TwrShadow TwrPotent", "the tower's effect on the wind"),
        Named("CalcTwrAero", "the wind's drag on the tower"),
    ),
    columns=("BldNodes", "RNodes"),
)
