"""`verify` on a deck whose blades are BeamDyn's."""

import pytest

from tests.support import PLAIN
from tuner.openfast.beamdyn import OUTPUTS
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


@pytest.mark.slow
def test_beamdyns_outputs_give_the_blades_metrics(both, reference):
    deck = reference / "decks/iea15-beamdyn-v5/Clamped/Clamped.fst"
    wind = {"speeds": [9], "start_up": 4, "duration": 5, "grid_points": 5}
    ours, theirs = both({"turbine": str(deck)}, deck, {"wind": wind})
    for name, tolerance in {"blade_max": 0.06, "tip_max": 0.08, "clearance_min": 0.08, "power": 0.04}.items():
        assert ours[name] == pytest.approx(theirs[name], rel=tolerance), name
