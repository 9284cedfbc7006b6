"""`verify` offshore: OpenFAST gets the same waves, and starts where windtuner does."""

import re
import shutil

import numpy as np
import pytest

import tuner
from tuner.plan.conditions import build_run_matrix, fresh_seeds
from windtuner_sim.files.elevation import ElevationFile

PILE = "decks/iea15-v4.1/IEA-15-240-RWT-Monopile/IEA-15-240-RWT-Monopile.fst"


@pytest.fixture
def spar(reference, tmp_path):
    return (
        shutil.copytree(reference / "decks/oc3spar-v4.1", tmp_path / "spar", copy_function=shutil.copyfile)
        / "Spar.fst"
    )


def test_a_floater_gets_our_waves_and_its_mean_offset(prepare, spar):
    prepared = prepare(spar, {"sea.heading": "-20 deg"}, "nrel5mw-spar")
    sea = prepared.file("SeaStFile")
    assert (sea.integer("WaveMod"), sea.number("WaveDir"), sea.number("WaveTMax")) == (5, -20, 600)
    case = tuner.load_case("nrel5mw-spar", {"wind.speeds": [16], "wind.duration": 16})
    ours = build_run_matrix(case, fresh_seeds(case)).scenarios[0].sea.elevation().values
    given = ElevationFile(sea.file("WvKinFile").with_suffix(".Elev"), 0).elevation().values
    assert given == pytest.approx(ours, abs=1e-5)
    assert 10 < prepared.file("EDFile").number("PtfmSurge") < 20
    assert "FairTen3\nEND" in prepared.file("MooringFile").path.read_text()
    assert "deck's values" not in prepared.warnings and "OpenFAST runs with" not in prepared.warnings


@pytest.mark.filterwarnings("ignore::tuner.ModelWarning")
@pytest.mark.parametrize(("given", "start_up"), [({}, 400), ({"wind.start_up": 120}, 120)])
def test_a_floaters_default_start_up_is_lengthened_and_named(spar, tmp_path, given, start_up):
    overrides = {"wind.speeds": [16], "wind.duration": 16, "wind.grid_points": 5} | given
    result = tuner.verify(
        "nrel5mw-spar", deck=spar, out=tmp_path / "out", prepare_only=True, overrides=overrides
    )
    (main,) = (tmp_path / "out").glob("runs/*/run.fst")
    assert float(re.search(r"(\S+)\s+TMax", main.read_text())[1]) == start_up + 16
    assert ("start-up of 400 s" in " ".join(result["warnings"])) == (not given)


def test_a_clamped_case_clamps_the_deck(prepare, reference):
    prepared = prepare(
        reference / PILE, {"turbine_changes.flexibility.foundation": False}, "iea15mw-monopile"
    )
    assert not prepared.file().integer("CompHydro") and not prepared.file("EDFile").flag("PtfmPDOF")
    assert "OpenFAST runs with" not in prepared.warnings


def test_another_foundation_is_named_or_refused(prepare, spar, deck):
    assert "platform.mass" in prepare(spar, {"turbine_changes.platform.mass": 7.5e6}, "nrel5mw-spar").warnings
    with pytest.raises(tuner.InputError, match="CompHydro is 0, but the case's turbine is offshore"):
        prepare(deck, case="nrel5mw-spar")


@pytest.mark.slow
@pytest.mark.parametrize(
    "mooring", [{}, {"CompMooring": 1, "MooringFile": "Spar_MAP.dat"}], ids=["MoorDyn", "MAP"]
)
@pytest.mark.filterwarnings("ignore::tuner.ModelWarning")
def test_openfast_moves_the_floater_as_we_do(openfast, spar, edit, tmp_path, mooring):
    edit(spar, **mooring)
    overrides = {"wind.speeds": [16], "wind.start_up": 10, "wind.duration": 30}
    result = tuner.verify(
        "nrel5mw-spar", openfast=openfast, deck=spar, out=tmp_path / "out", overrides=overrides
    )
    for name in ("platform_offset_max", "platform_pitch_max", "tension_max"):
        theirs, ours = (result[side]["figures"][name]["value"] for side in ("openfast", "windtuner"))
        assert ours == pytest.approx(theirs, rel=0.1)


@pytest.mark.slow
def test_openfast_writes_the_moment_at_the_seabed(prepare, run, reference):
    assert np.ptp(run(prepare(reference / PILE, case="iea15mw-monopile"))["ReactMYss"]) > 1e7
