"""`verify` on a deck whose blades are BeamDyn's."""

import numpy as np
import pytest
from beamdyn_runs import DECK, run
from support import PLAIN

import tuner
from tuner.openfast.beamdyn import OUTPUTS, with_blade_channels
from windtuner_sim.common.series import TimeSeries
from windtuner_sim.files.text import read_text

pytestmark = [
    pytest.mark.filterwarnings("ignore::tuner.ModelWarning"),
    pytest.mark.parametrize("version", [5]),
]


def test_the_copy_keeps_beamdyn_whatever_the_case_says(prepare, deck, edit):
    edit(deck, CompElast=2)
    case, stiffer = {"turbine": str(deck)}, {"turbine_changes.blade_structure.flap_tuner": 1.5}
    same = prepare(deck, case=case)
    assert same.file().integer("CompElast") == 2 and "OpenFAST runs" not in same.warnings
    assert all(name in read_text(same.file("BDBldFile(3)").path) for name in OUTPUTS)
    assert (
        "blade_structure.flap_tuner (1.5 in the case, 1 in the deck)" in prepare(deck, stiffer, case).warnings
    )
    rigid = prepare(deck, case=PLAIN)
    assert rigid.file().integer("CompElast") == 2
    assert "OpenFAST runs with blades that twist (CompElast 2), and windtuner without" in rigid.warnings


def test_a_deck_that_lacks_the_cases_torsion_is_named(prepare, deck):
    said = prepare(deck, {"turbine_changes.flexibility.torsion": True}, {"turbine": str(deck)}).warnings
    assert "the case's blades twist, but OpenFAST runs ElastoDyn's" in said


def test_beamdyns_outputs_become_our_channels(reference, version):
    ours, recorded = (
        run(reference, "slow_u14_s1"),
        tuner.read_series(reference / "beamdyn/beamdyn_slow_u14_s1.outb"),
    )
    names = {f"B{b}{name}": f"B1{name}" for b in "23" for name in OUTPUTS} | {
        f"BldPitch{b}": "BldPitch1" for b in "23"
    }
    recorded = TimeSeries(
        recorded.time, {**recorded, **{new: recorded[old] for new, old in names.items()}}, {}
    )
    theirs = with_blade_channels(
        recorded, tuner.load_case({"turbine": f"{reference / DECK}.fst"}).model.constants
    )
    for name in ("RootMxb1", "RootMyb1", "RootMzb1", "OoPDefl1", "TipRDzb1", "TwrClrnc1"):
        found, expected = (np.percentile(each[name][each.time > 60], [2, 50, 98]) for each in (ours, theirs))
        assert found == pytest.approx(expected, abs=0.1 * abs(expected).max()), name
    assert ours["TwrClrnc1"][ours.time > 60].min() == pytest.approx(
        theirs["TwrClrnc1"][theirs.time > 60].min(), rel=0.05
    )


@pytest.mark.slow
def test_a_verification_runs_beamdyn(both, reference):
    """OpenFAST's blades start straight, so this early its loads are still some way from ours."""
    deck, wind = f"{reference / DECK}.fst", {"speeds": [9], "start_up": 3, "duration": 1, "grid_points": 5}
    ours, theirs = both({"turbine": deck}, deck, {"wind": wind})
    for name in ("blade_max", "tip_max"):
        assert ours[name] == pytest.approx(theirs[name], rel=0.2), name
