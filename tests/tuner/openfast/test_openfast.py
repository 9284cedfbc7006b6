"""Against the real OpenFAST, of versions 4 and 5, and against its recorded runs."""

import csv
import math
import os
import subprocess

import numpy as np
import pytest
from support import PLAIN, published

import tuner
from windtuner_sim.common.series import TimeSeries
from windtuner_sim.files.text import read_text
from windtuner_sim.run.metrics import USUAL_COUNTING, metrics_of_series
from windtuner_sim.run.scenario import Window

pytestmark = pytest.mark.filterwarnings("ignore::tuner.ModelWarning")


def recorded(reference):
    with (reference / "metrics.csv").open() as file:
        rows = {(row["tuning"], row["wind_speed"]): row for row in csv.DictReader(file)}
    return {name: float(value) for name, value in rows["reference", "17"].items() if name != "tuning"}


def test_figures_are_those_recorded_for_a_run(reference):
    run = tuner.read_series(reference / "runs/reference_u17_s1.outb")
    channels = {name: run[name] for name in run}
    # The record is of blade 1 alone.
    channels |= {
        name + b: run[f"{name}1"] for name in ("BldPitch", "OoPDefl", "RootMxb", "RootMyb") for b in "23"
    }
    unrecorded = ("TwrClrnc1", "TwrClrnc2", "TwrClrnc3", "LSSTipMys", "LSSTipMzs", "NcIMUTAxs")
    channels = dict.fromkeys(unrecorded, run.time) | channels
    figures = metrics_of_series(
        TimeSeries(run.time, channels, {}), Window(60, 600), USUAL_COUNTING, math.radians(8)
    )
    expected = recorded(reference) | {"power": recorded(reference)["power_mean"]}
    factors = {"speed_std": math.pi / 30, "speed_max": math.pi / 30, "adc": 1, "tip_max": 1}
    compared = expected.keys() & set(figures.dtype.names)
    assert len(compared) == 11
    for name in compared:
        assert figures[name] == pytest.approx(expected[name] * factors.get(name, 1e3), rel=1e-3), name


def test_the_exported_reference_tuning_repeats_a_recorded_run(prepare, run, reference, deck, edit):
    wind = {"wind.files": [str(reference / "wind/u17_s1.bts")], "wind.start_up": 0, "wind.duration": 12}
    prepared, expected = prepare(deck, wind), tuner.read_series(reference / "runs/reference_u17_s1.outb")
    start = {f"BlPitch({blade})": expected["BldPitch1"][0] for blade in "123"}
    edit(prepared.folder / "run.fst", "EDFile", RotSpeed=expected["RotSpeed"][0], **start)
    found = run(prepared)
    for name in ("RotSpeed", "BldPitch1", "RootMyb1", "TwrBsMyt"):
        recorded_values = expected[name][: len(found.time)]
        error = np.linalg.norm(found[name] - recorded_values) / np.linalg.norm(recorded_values)
        print(f"{name} differs by {error:.2%} rms")
        assert error < 0.002, name


@pytest.mark.parametrize("version", [5])
def test_individual_pitch_unloads_the_blades_in_openfast(prepare, run, quick_deck):
    """A wrong record or sign of the azimuth, a root moment or a demand would make it useless or harmful."""
    wind = {"wind.speeds": [18], "wind.intensity": 0.001, "wind.start_up": 15, "wind.duration": 5}
    changes = wind | {"controller.individual_pitch": {}}
    with_it, without = run(prepare(quick_deck, changes)), tuner.simulate(PLAIN, wind_speed=18, overrides=wind)
    for name in ("RootMyb1", "RootMyb2", "RootMyb3"):
        assert with_it[name][with_it.time > 15].std() < 0.5 * without[name][without.time > 15].std()


def test_openfasts_own_error_is_shown(both, deck):
    (deck.parent / "Airfoils/DU21_A17.dat").unlink()
    with pytest.raises(tuner.SimulationError, match=r"(?s)FAST_InitializeAll.*DU21_A17"):
        both(PLAIN, deck, {"wind": {"speeds": [9], "start_up": 0, "duration": 1}})


@pytest.mark.parametrize("version", [4, 5])
def test_both_answer_a_step_of_the_wind_alike(both, quick_deck, tmp_path):
    wind = tmp_path / "step.wnd"
    wind.write_text("".join(f"{t} {u} 0 0 0 0 0 0\n" for t, u in [(0, 14), (12, 14), (12.5, 18), (99, 18)]))
    overrides = {"wind.files": [str(wind)], "wind.start_up": 12, "wind.duration": 6}
    ours, theirs = both(PLAIN, quick_deck, overrides)
    for name, tolerance in {"speed_max": 0.01, "blade_max": 0.05, "tower_max": 0.05}.items():
        assert ours[name] == pytest.approx(theirs[name], rel=tolerance), name
    (output,) = tmp_path.glob("out/runs/*/run.outb")
    runs = tuner.simulate(PLAIN, wind=wind, overrides=overrides), tuner.read_series(output)
    found, expected = (np.interp([12, 15, 18], run.time, run["BldPitch1"]) for run in runs)
    assert found == pytest.approx(expected, abs=0.5) and np.ptp(expected) > 5  # deg
    found, expected = (np.interp(np.arange(12, 18, 0.1), run.time, run["NcIMUTAxs"]) for run in runs)
    assert np.corrcoef(found, expected)[0, 1] > 0.9
    assert found.std() == pytest.approx(expected.std(), rel=0.15)


@pytest.mark.slow
def test_a_gust_in_a_normal_stop_follows_openfast(both, quick_deck):
    wind = {"speeds": [13], "start_up": 0, "duration": 1}
    load_cases = {"dlc": {4.2: {"speeds": [13]}}, "rotor_positions": 1, "stop_times": [2.45]}
    ours, theirs = both(PLAIN, quick_deck, {"wind": wind, "load_cases": load_cases})
    for name, tolerance in {"power": 0.1, "speed_max": 0.02, "tower_max": 0.15}.items():
        assert ours[name][-1] == pytest.approx(theirs[name][-1], rel=tolerance)


@pytest.mark.parametrize(
    ("version", "other", "said"),
    [
        (4, "5", r"a deck of OpenFAST 5\.0, but the program is OpenFAST 4\.1\.\d, which does not know"),
        (4, "3.5", r"a deck of OpenFAST 3\.5, but the program is OpenFAST 4\.1\.\d, which needs CompSeaSt"),
        (5, "4.1", r"a deck of OpenFAST 4\.0 to 4\.1, but the program is OpenFAST 5\.0\.\d, which needs"),
    ],
)
def test_a_deck_of_another_version_is_refused_at_once(openfast, reference, tmp_path, other, said):
    main = published("NREL 5MW deck") if other == "5" else reference / f"decks/nrel5mw-v{other}/NREL-5MW.fst"
    with pytest.raises(tuner.InputError, match=f"{said}.*conda-forge"):
        tuner.verify(PLAIN, openfast=openfast, deck=main, out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("version", [5])
def test_a_run_made_elsewhere_with_another_version_says_so(openfast, reference, tmp_path):
    options = {"deck": reference / "decks/nrel5mw-v4.1/NREL-5MW.fst", "out": tmp_path / "out"}
    overrides = {"wind": {"speeds": [9], "start_up": 0, "duration": 1}}
    tuner.verify(PLAIN, prepare_only=True, overrides=overrides, **options)
    subprocess.run(["sh", "jobs.txt"], cwd=tmp_path / "out", env=os.environ | {"OPENFAST": str(openfast)})
    with pytest.raises(tuner.SimulationError, match=r"OpenFAST 4\.0 to 4\.1, but the program is OpenFAST 5"):
        tuner.verify(PLAIN, overrides=overrides, **options)


@pytest.mark.parametrize(
    ("encoding", "newline"), [("utf-16", "\r\n"), ("utf-8-sig", "\r"), ("cp1252", "\r\n")]
)
def test_a_deck_runs_in_any_encoding(prepare, run, deck, edit, encoding, newline):
    short = {"wind.start_up": 0, "wind.duration": 1}
    expected = run(prepare(deck, short))
    deck.with_name("NRELOffshrBsline5MW_Blade.dat").rename(deck.with_name("Blåde.dat"))
    edit(deck, "EDFile", **{f"BldFile({blade})": "Blåde.dat" for blade in "123"})
    for path in (deck, *deck.parent.rglob("*.dat"), *deck.parent.glob("Airfoils/*.txt")):
        path.write_text(read_text(path), encoding, "replace", newline)
    np.testing.assert_array_equal(run(prepare(deck, short))["RootMyb1"], expected["RootMyb1"])


def test_a_changed_towers_stresses_follow_openfast_at_every_section(both, quick_deck, tmp_path):
    wind = tmp_path / "step.wnd"
    wind.write_text("".join(f"{t} {u} 0 0 0 0 0 0\n" for t, u in [(0, 14), (12, 14), (12.5, 18), (99, 18)]))
    overrides = {
        "wind.files": [str(wind)],
        "wind.start_up": 12,
        "wind.duration": 6,
        "limits.tower_stress": 3e8,
    }
    thin = {
        "turbine_changes.tower_thickness.top": 0.015,
        "turbine_changes.tower_structure.fore_aft_damping": 0.3,
    }
    ours, theirs = both(PLAIN, quick_deck, overrides | thin)
    for at in (0, 25, 50, 75, 100):
        assert ours[f"tower_stress_{at}"] == pytest.approx(theirs[f"tower_stress_{at}"], rel=0.05), at
