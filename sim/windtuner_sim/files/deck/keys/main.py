"""The keys of the .fst file."""

from windtuner_sim.common.physics import GRAVITY
from windtuner_sim.files.deck.keys.table import KeyTable, Named, one_of

OUTPUT = "Echo SumPrint OutFile TabDelim OutFmt TStart"
NODE_OUTPUT = "BldNd_BladesOut BldNd_BlOutNd"
GRAVITY_ROW = Named("Gravity", f"but the model uses {GRAVITY} m/s²", one_of(GRAVITY), alone=True)
TIDE_ROW = Named(
    "MSL2SWL",
    "but the model's still water is at the mean sea level",
    when=lambda deck: deck.turbine.water,
    alone=True,
)

MAIN = KeyTable(
    honoured="""
        DT NRotors MHK CompElast CompAero CompServo CompHydro CompSub CompMooring CompIce CompSoil
        AirDens KinVisc EDFile BDBldFile() InflowFile AeroFile ServoFile
        CompSeaSt WtrDens WtrDpth SeaStFile HydroFile SubFile MooringFile""",
    no_effect={
        "the case sets the runs and their wind": "TMax CompInflow",
        "OpenFAST's solver": """
            AbortLevel InterpOrder NumCrctn DT_UJac UJacSclFact ModCoupling RhoInf ConvTol MaxConvIter""",
        "OpenFAST's output": f"""
            {OUTPUT} SttsTime ChkptTime DT_Out OutFileFmt WrVTK VTK_type VTK_fields VTK_fps""",
        "OpenFAST's linearisation": """
            Linearize CalcSteady TrimCase TrimTol TrimGain Twr_Kdmp Bld_Kdmp NLinTimes LinTimes LinInputs
            LinOutputs LinOutJac LinOutMod""",
        "they serve a module whose own switch is named or refused": "Patm Pvap IceFile SoilFile",
        "they serve dynamic stall, which is named": "SpdSound",
    },
    named=(
        GRAVITY_ROW,
        TIDE_ROW,
        Named("MirrorRotor", "but the model's rotor turns clockwise seen from upwind", alone=True),
    ),
)
