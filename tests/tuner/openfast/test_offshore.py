"""`verify` offshore: OpenFAST gets the same waves, and starts where windtuner does."""

import re

import numpy as np
import pytest
from support import published

import tuner
from tuner.plan.conditions import build_run_matrix, fresh_seeds
from windtuner_sim.files.bts import read_bts
from windtuner_sim.files.deck.keywords import KeywordFile
from windtuner_sim.files.elevation import ElevationFile

PILE = "decks/iea15-v4.1/IEA-15-240-RWT-Monopile/IEA-15-240-RWT-Monopile.fst"
BRIEF = {"wind.speeds": [16], "wind.start_up": 1, "wind.duration": 2, "wind.grid_points": 5}

pytestmark = pytest.mark.filterwarnings("ignore::tuner.ModelWarning")


@pytest.fixture
def spar(reference, copied):
    return copied(reference / "decks/oc3spar-v4.1/Spar.fst")


def replace(path, old, new):
    text, count = re.subn(old, new, path.read_text(), flags=re.MULTILINE)
    assert count
    path.write_text(text)


def test_a_floater_gets_our_waves_and_its_mean_offset(prepare, spar):
    prepared = prepare(spar, {"sea.heading": "-20 deg"}, "nrel5mw-spar")
    sea = prepared.file("SeaStFile")
    assert (sea.integer("WaveMod"), sea.number("WaveDir"), sea.number("WaveTMax")) == (5, -20, 600)
    case = tuner.load_case("nrel5mw-spar", {"wind.speeds": [16], "wind.duration": 16})
    ours = build_run_matrix(case, fresh_seeds(case)).runs[0].sea.elevation().values
    given = ElevationFile(sea.file("WvKinFile").with_suffix(".Elev"), 0).elevation().values
    assert given == pytest.approx(ours, abs=1e-5)
    assert 10 < prepared.file("EDFile").number("PtfmSurge") < 20
    assert "FairTen3\nEND" in prepared.file("MooringFile").path.read_text()
    assert "deck's values" not in prepared.warnings and "OpenFAST runs with" not in prepared.warnings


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
    changes = {"turbine_changes.platform.mass": 7.5e6, "turbine_changes.platform.volume": 8050}
    warnings = prepare(spar, changes, "nrel5mw-spar").warnings
    assert "gets PtfmMass 7.5e+06" in warnings and "platform.volume" in warnings
    with pytest.raises(tuner.InputError, match="CompHydro is 0, but the case's turbine is offshore"):
        prepare(deck, case="nrel5mw-spar")


def test_a_floaters_events_come_after_its_long_start_up(spar, tmp_path):
    load_cases = {"dlc": {number: {"speeds": [16]} for number in (1.4, 1.5, 2.1, 2.3, 4.2, 5.1)}}
    load_cases |= {"rotor_positions": 1, "stop_times": [4], "operating_gust": True}
    overrides = {"wind.speeds": [16], "wind.duration": 20, "wind.grid_points": 5, "load_cases": load_cases}
    tuner.verify("nrel5mw-spar", deck=spar, out=tmp_path / "out", prepare_only=True, overrides=overrides)
    gusts, stops = {}, {}
    for path in tmp_path.glob("out/runs/*/run.fst"):
        main, name = KeywordFile(path), re.fullmatch(r"reference_(.*)_u16_s\d+", path.parent.name)[1]
        assert 420 <= main.number("TMax") <= 430
        if (stop := main.open("ServoFile").number("TPitManS(1)")) < main.number("TMax"):
            stops[name] = stop
        if not (box := read_bts(main.open("InflowFile").file("FileName_BTS"))).periodic:
            has_changed = (abs(box.velocity - box.velocity[..., :1]) > 0.01).any(axis=(0, 1, 2))
            gusts[name] = box.start_time + box.time_step * has_changed.argmax()
    assert stops == {
        "grid_loss": 400.2,
        "emergency_stop": 400,
        "gust_with_grid_loss": 404.2,
        "gust_in_normal_stop": 404,
    }
    assert 400 < gusts.pop("operating_gust") < 406  # within a turn of the rotor
    events = "coherent_gust", "extreme_shear", "gust_with_grid_loss", "gust_in_normal_stop"
    assert gusts == pytest.approx(dict.fromkeys(events, 400.3), abs=0.3)


def test_a_file_of_waves_keeps_its_place_in_the_run(spar, tmp_path):
    (waves := tmp_path / "sea.Elev").write_text("".join(f"{t} {np.sin(t):.3f}\n" for t in range(600)))
    overrides = {"wind.speeds": [16], "wind.duration": 16, "wind.grid_points": 5, "sea.files": [str(waves)]}
    tuner.verify("nrel5mw-spar", deck=spar, out=tmp_path / "out", prepare_only=True, overrides=overrides)
    assert KeywordFile(next(tmp_path.glob("out/runs/*/run.fst"))).number("TMax") == 120 + 16


@pytest.mark.parametrize("title", ["--- OUTPUT ---", "--- Output channels ---", "--- no outputs here ---"])
def test_moordyns_channels_are_found_or_added(prepare, spar, title):
    section = "" if "no " in title else f"{title}\nAnchTen1\nEND\n"
    replace(spar.with_name("Spar_MoorDyn.dat"), r"^-+ OUTPUTS(.|\n)*END\n", section)
    text = prepare(spar, case="nrel5mw-spar").file("MooringFile").path.read_text()
    assert re.search(r"(?i)--- output.*\nFairTen1\nFairTen2\nFairTen3\nEND\n", text) and "AnchTen" not in text


def assert_floats_alike(ours, theirs):
    tolerances = {
        "platform_offset_max": 0.05,
        "platform_pitch_max": 0.1,
        "tension_max": 0.05,
        "speed_max": 0.02,
    }
    for name, tolerance in tolerances.items():
        assert ours[name] == pytest.approx(theirs[name], rel=tolerance), name


def test_a_line_from_fairlead_to_anchor_gives_the_fairleads_tension(both, spar):
    """The anchor's is 15 % less."""
    lines = spar.with_name("Spar_MoorDyn.dat")
    replace(lines, r"(main +)(\d)( +)(\d)( +902)", r"\1\4\3\2\5")
    replace(lines, " OUTPUTS ", " OUTPUT ")
    assert_floats_alike(*both({"turbine": "nrel5mw-spar"}, spar, BRIEF))


def test_a_gust_reaches_a_drifted_floater_on_time(both, spar, edit, tmp_path):
    """The spar lies 20 m downwind, which the wind takes 1.4 s to cover."""
    edit(spar, CompMooring=1, MooringFile="Spar_MAP.dat")
    case = {"turbine": "nrel5mw-spar"}
    wind = tmp_path / "step.wnd"
    wind.write_text("".join(f"{t} {u} 0 0 0 0 0 0\n" for t, u in [(0, 14), (3, 14), (3.2, 20), (99, 20)]))
    overrides = {"wind.files": [str(wind)], "wind.start_up": 2, "wind.duration": 2.5}
    assert_floats_alike(*both(case, spar, overrides))
    (output,) = tmp_path.glob("out/runs/*/run.outb")
    for run in (tuner.read_series(output), tuner.simulate(case, wind=wind, overrides=overrides)):
        before, after = np.interp([3, 3.6], run.time, sum(run[f"RootMyb{blade}"] for blade in "123"))
        assert after > 1.4 * before


@pytest.mark.parametrize("version", [5])
def test_openfast_5_moves_the_floater_as_we_do(both, copied):
    main = copied(published("floating deck"), 1)
    lines = KeywordFile(main).file("MooringFile")  # made coarser, so that MoorDyn soon finds their rest
    replace(lines, r"(850.00 +)50", r"\g<1>20")
    replace(lines, r"^0.001( +dtM)", r"0.0025\1")
    assert_floats_alike(*both({"turbine": "iea15mw-semi"}, main, BRIEF))


@pytest.mark.parametrize("version", [4, 5])
def test_both_bend_a_monopile_with_diffraction_alike(both, copied, edit, reference, version, tmp_path):
    main = copied(reference / PILE if version == 4 else published("IEA 15 MW deck"), 1)
    sea, hydro, sub = (KeywordFile(main).file(key) for key in ("SeaStFile", "HydroFile", "SubFile"))
    if version == 5:  # ROSCO's deck lacks three of its lines
        with pytest.raises(
            tuner.InputError, match=r"mixes .* lacks WvCrntMod in \S+, NAddDOF in \S+, HstMod"
        ):
            both("iea15mw-monopile", main, BRIEF)
        replace(sea, r"^.* WaveStMod .*$", r"\g<0>\n0 WvCrntMod")
        replace(hydro, r"^.* PtfmCOByt .*$", r"\g<0>\n0 NAddDOF")
        replace(hydro, r"^.* AMMod .*$", r"\g<0>\n0 HstMod")
    edit(main, DT=0.01)
    edit(main, "EDFile", YawDOF=False)
    edit(main, "SeaStFile", MCFD=10)
    replace(hydro, r"(SimplCd .*\n.*\n(?: +\S+){4}) +\S+ +\S+", r"\1 MCF MCF")
    replace(sub, r"^-+ SSOutList.*", "--- OUTPUT ---")
    # OpenFAST's tower starts straight, so it swings about its mean, once in 5.5 s.
    case = {"turbine": str(main)}
    overrides = {"wind.speeds": [16], "wind.start_up": 0, "wind.duration": 5.5}
    ours, theirs = both(case, main, overrides)
    assert ours["power"] == pytest.approx(theirs["power"], rel=0.02)
    (output,) = tmp_path.glob("out/runs/*/run.outb")
    runs = (
        tuner.simulate(
            case, wind_speed=16, seed=fresh_seeds(tuner.load_case(case)).start, overrides=overrides
        ),
        tuner.read_series(output),
    )
    found, expected = (run["ReactMYss"].mean() for run in runs)
    assert found == pytest.approx(expected, rel=0.1)
