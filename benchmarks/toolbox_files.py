"""Compare the files of `new-rosco --toolbox` with those that ROSCO's toolbox wrote from the same input.

Usage: python benchmarks/toolbox_files.py TUNING.yaml DISCON.IN [TUNING.yaml DISCON.IN ...]
"""

import sys
import warnings
from pathlib import Path

import numpy as np

import tuner
from tuner.case.load import written_case
from tuner.first_file.bare_turbine import from_toolbox
from tuner.first_file.toolbox_file import read_toolbox
from windtuner_sim.files.rosco.versions import NEWEST, numbers_of
from windtuner_sim.files.rosco.writing import discon_text

GAINS = "PC_GS_KP", "PC_GS_KI", "VS_KP", "VS_KI", "Fl_Kp", "VS_Rgn2K", "VS_TSRopt"
PITCHES = "PC_GS_angles", "PS_BldPitchMin"


def differences(tuning: Path, theirs: Path, with_table: bool) -> dict[str, float]:
    """Return each gain's greatest relative difference, and each pitch table's [deg]."""
    file = read_toolbox(tuning)
    if not with_table:
        paths = file.path_params.model_copy(update={"rotor_performance_filename": None})
        file = file.model_copy(update={"path_params": paths})
    _, draft = from_toolbox(written_case(str(file.deck(tuning))), file, tuning, NEWEST)
    ours, wanted = (
        numbers_of(discon_text(NEWEST, draft.entries, "").encode()),
        numbers_of(theirs.read_bytes()),
    )
    found = {}
    for name in (*GAINS, *PITCHES):
        own, other = np.array(ours[name.lower()]), np.array(wanted[name.lower()])
        if other.any():
            # A gain that passes through zero is held against a fifth of its greatest.
            scale = (
                np.pi / 180
                if name in PITCHES
                else np.sign(other) * np.maximum(abs(other), abs(other).max() / 5)
            )
            found[name] = max((own - other) / scale, key=abs)
    return found


if __name__ == "__main__":
    if len(sys.argv) < 3 or len(sys.argv) % 2 == 0:
        sys.exit(__doc__)
    warnings.simplefilter("ignore", tuner.ModelWarning)
    for tuning, theirs in zip(sys.argv[1::2], sys.argv[2::2], strict=True):
        for with_table, rotor in ((True, "its Cp table"), (False, "our blade elements")):
            found = differences(Path(tuning), Path(theirs), with_table)
            cells = (
                f"{name} {x:+.1f} deg" if name in PITCHES else f"{name} {x:+.1%}" for name, x in found.items()
            )
            print(f"{Path(tuning).stem}, on {rotor}: {', '.join(cells)}")
