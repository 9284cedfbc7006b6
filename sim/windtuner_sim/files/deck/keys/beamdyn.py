"""The keys of BeamDyn's main file and blade file."""

from windtuner_sim.files.deck.keys.main import NODE_OUTPUT, OUTPUT
from windtuner_sim.files.deck.keys.table import KeyTable, Named

BEAMDYN = KeyTable(
    honoured="member_total kp_total BldFile",
    no_effect={
        "OpenFAST's solver": """
            QuasiStaticInit analysis_type rhoinf quadrature refine n_fact DTBeam load_retries NRMax stop_tol
            tngt_stf_fd tngt_stf_comp tngt_stf_pert tngt_stf_difftol order_elem""",
        "OpenFAST's output and linearisation": f"{OUTPUT} {NODE_OUTPUT} NNodeOuts OutNd RotStates",
        "they serve an actuator whose own switch is named": "PitchJ PitchK PitchC",
        "it starts the remark on a member's line, which has no key": "Member",
    },
    named=(
        Named(
            "UsePitchAct",
            "but BeamDyn's own pitch actuator is left out. Give its frequency, √(PitchK/PitchJ)/2π, and its "
            "damping in turbine_changes.actuator",
            alone=True,
        ),
    ),
)

BLADE = KeyTable(honoured="station_total damp_type damp_flag n_modes zeta", no_effect={})
