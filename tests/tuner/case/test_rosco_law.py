"""`controller: {rosco: DISCON.IN}`, as a user meets it."""

import json
import math
import shutil
from pathlib import Path

import numpy as np
import pytest
import rosco_law
from support import FILES, installed

import tuner
from tuner.case.case import with_own_laws
from tuner.case.rosco_law import RoscoController
from tuner.optimise.space import settings_at
from tuner.plan.designs import design_axes, space_of
from windtuner_sim.files.discon import edited
from windtuner_sim.files.rosco.versions import numbers_of
from windtuner_sim.run.dll.simulator import LibrarySimulator

TABLE = "Cp_Ct_Cq.NREL5MW.txt"
SAMPLE_TIME = 0.01  # [s] that margins assume for a bundled turbine
QUICK = {
    "wind": {"speeds": [9, 13, 17], "seeds": 2, "duration": 100, "grid_points": 5},
    "validation": {"seeds": 4, "retries": 0},
    "optimiser.max_iterations": 2,
}
pytestmark = pytest.mark.filterwarnings("ignore:.*The cost holds for the given speeds")


def copied(source, folder):
    folder.mkdir()
    for name in ("DISCON.IN", TABLE):
        shutil.copyfile(source / name, folder / name)
    return folder / "DISCON.IN"


@pytest.fixture
def discon(tmp_path):
    return copied(installed(*FILES["NREL 5MW deck"]).parent, tmp_path / "new")


@pytest.fixture
def older(reference, tmp_path):
    """A file of version 2.9, which tracks the tip-speed ratio by power."""
    return copied(reference / "decks/nrel5mw-v3.5", tmp_path / "old")


def ours(discon, **settings):
    return {"turbine": "nrel5mw", "controller": {"rosco": str(discon), **settings}}


def library(discon, **settings):
    return {"turbine": "nrel5mw", "controller": {"library": "rosco", "input": str(discon), **settings}}


def written(case, overrides=None):
    case = tuner.load_case(case, overrides)
    content = case.controller.own_files(case.model, Path("out"))["DISCON.IN"]
    return {name: np.array(values) for name, values in numbers_of(content).items()}


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::tuner.ModelWarning")
@pytest.mark.parametrize("turbine", rosco_law.TURBINES)
def test_in_closed_loop_it_gives_the_librarys_lifetime_metrics(turbine, discon):
    tolerances = {"aep": 0.001, "speed_max": 0.005, "blade_del": 0.015, "tower_del": 0.02, "adc": 0.02}
    assert {
        name: error for name, error in rosco_law.errors(turbine).items() if abs(error) > tolerances[name]
    } == {}


@pytest.mark.slow
@pytest.mark.parametrize(
    "settings",
    [
        {"pitch_actuator": True},
        {"Fl_Mode": 2, "Fl_Kp": -5, "F_FlCornerFreq": [3, 1], "PC_GS_KP": {"factor": 0.7}},
    ],
)
def test_one_run_is_the_librarys(discon, settings):
    short = {"wind.duration": 60}
    runs = [
        tuner.simulate(kind(discon, **settings), wind_speed=18, overrides=short) for kind in (ours, library)
    ]
    plain = tuner.simulate(ours(discon, PC_GS_KP=settings.get("PC_GS_KP")), wind_speed=18, overrides=short)
    assert abs(runs[0]["BldPitch1"] - runs[1]["BldPitch1"]).max() < 0.005
    assert abs(runs[0]["BldPitch1"] - plain["BldPitch1"]).max() > 0.1


def test_it_needs_no_rosco_package(discon, monkeypatch):
    monkeypatch.setattr("importlib.util.find_spec", lambda name, package=None: None)
    with pytest.raises(tuner.InputError, match=r"no installed rosco package.*rosco: DISCON\.IN"):
        tuner.load_case(library(discon))
    assert tuner.load_case(ours(discon)).limits.aep_ratio == 0.999


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"SD_Mode": 1, "TRA_Mode": 1}, r"SD_Mode 1 \(shutdown\) and TRA_Mode 1 \(speed ex.*library: rosco"),
        ({"F_LPFType": 3}, "F_LPFType is 3, expected a whole number from 1 to 2"),
        ({"F_LPFType": 2}, "F_LPFDamping is 0, expected a number over 0"),
        ({"PC_GS_n": 29}, "PC_GS_angles has 30 values, expected 29"),
        ({"PS_WindSpeeds": {"2": 1}}, "PS_WindSpeeds must rise"),
        ({"PerfTableSize": [26, 36]}, "has 36 pitch angles and 26 tip-speed ratios"),
        ({"F_GenSpdNotch_N": 1, "F_GenSpdNotch_Ind": 1}, "names notch 1, but F_NumNotchFilts is 0"),
        ({"pitch_frequency": [0.1, 0.05]}, "pitch_wind_speeds has 0 speeds"),
        ({"pitch_wind_speeds": [20, 12]}, "must rise"),
        ({"timeout": 5}, "unknown key 'controller.timeout'"),
    ],
)
def test_what_cannot_run_is_refused_by_name(discon, settings, message):
    with pytest.raises(tuner.InputError, match=message):
        tuner.load_case(ours(discon, **settings))


def test_a_table_that_is_named_on_another_machine_is_found_beside_the_file(discon):
    discon.write_bytes(edited(discon.read_bytes(), {"PerfFileName": f"C:\\turbines\\{TABLE}"}))
    with pytest.warns(tuner.ModelWarning, match="which is not there. Using"):
        tuner.load_case(ours(discon))
    discon.with_name(TABLE).unlink()
    with pytest.raises(tuner.InputError, match="PerfFileName names"):
        tuner.load_case(ours(discon))


def test_poles_at_several_wind_speeds(discon):
    case = tuner.load_case(ours(discon, pitch_wind_speeds=[14, 22]))
    own, old = case.controller.numbers(case.model), written(case)
    # The file was made with 0.6 rad/s and 0.7 at every wind speed, on a Cp table from another code.
    assert [math.tau * own[f"pitch_frequency.{i}"] for i in (1, 2)] == pytest.approx([0.6, 0.6], rel=0.05)
    assert [own[f"pitch_damping.{i}"] for i in (1, 2)] == pytest.approx([0.7, 0.7], rel=0.1)
    new = written(case, {"controller.pitch_frequency.2": own["pitch_frequency.2"] / 2})
    ratios = new["pc_gs_ki"] / old["pc_gs_ki"]  # ki = ω²/B
    assert ratios[[0, -1]] == pytest.approx([1, 0.25]) and (np.diff(ratios) < 1e-6).all()
    damped = written(case, {"controller.pitch_damping": [own["pitch_damping.1"], own["pitch_damping.2"] + 1]})
    more = (damped["pc_gs_kp"] - old["pc_gs_kp"])[[0, -1]]  # kp = (2ζω + A)/B
    assert more == pytest.approx([0, 2 * old["pc_gs_ki"][-1] / 0.6], rel=0.05, abs=1e-9)
    axes = {axis.name: axis for axis in design_axes(case)}
    assert axes["pitch_frequency.2"].unit == "Hz" and axes["pitch_damping.1"].upper == pytest.approx(
        3 * own["pitch_damping.1"]
    )


def test_a_searchs_candidate_is_the_design_that_is_checked_in_full(discon):
    case = tuner.load_case({"turbine": "nrel5mw", "controller": {"rosco": str(discon)}})
    quick, checked, generator = space_of(case, for_search=True), space_of(case), np.random.default_rng(0)
    for place in generator.normal(0, 0.5, (8, len(quick.axes))):
        point = settings_at(quick.axes, place)
        assert quick.design(point).key == checked.design(point).key != quick.design(quick.start).key
    with pytest.raises(tuner.InputError, match="VS_MaxTq must be at least VS_RtTq"):
        case.controller.tried({"VS_MaxTq": 1.0}, case.model)


def test_the_default_variables_are_those_that_act(discon, older):
    newer, before = (
        {axis.name for axis in design_axes(tuner.load_case(ours(file)))} for file in (discon, older)
    )
    assert len(newer) == 12 and newer - before == {"VS_TSRopt", "F_VSRefSpdCornerFreq"}
    assert before - newer == {"VS_Rgn2K", "VS_PwrFiltF"}


@pytest.mark.slow
def test_tune_writes_the_users_file_and_on_request_its_upgrade(windtuner, older, tmp_path):
    (tmp_path / "case.yaml").write_text(json.dumps(ours(older) | QUICK))
    original = older.read_bytes()
    summary = json.loads(windtuner("tune", "case.yaml", "--out", "out", "--upgrade", "--json").stdout)
    assert summary["cost"] < 0.99 and older.read_bytes() == original
    pairs = zip(original.splitlines(), (tmp_path / "out/DISCON.IN").read_bytes().splitlines(), strict=True)
    changed = numbers_of(b"\n".join(new for old, new in pairs if old != new)).keys()
    tunable = {name.partition(".")[0].lower() for name in summary["variables"]}
    assert "pc_gs_kp" in changed and changed <= tunable | {"pc_gs_kp", "pc_gs_ki", "vs_kp", "vs_ki"}

    # The real library runs the upgraded file, and much as our law runs the tuned one.
    keys = ours(tmp_path / "out/DISCON.IN") | {
        "reference": library(tmp_path / "out/DISCON-2.10.IN")["controller"]
    }
    both = tuner.evaluate(keys | QUICK)
    assert (both["aep_ratio"], both["cost"]) == (pytest.approx(1, abs=0.002), pytest.approx(1, abs=0.02))


def test_a_library_of_another_version_names_both_and_the_remedy(windtuner, older, tmp_path):
    with pytest.raises(
        tuner.InputError, match=r"file of ROSCO 2\.9, but libdiscon\.\w+ is ROSCO 2\.10.*windtuner upgrade"
    ):
        tuner.load_case(library(older))
    with pytest.warns(tuner.ModelWarning, match=r"ROSCO 2\.9.*ROSCO 2\.10"):
        tuner.load_case(library(older, VS_ControlMode=1))  # which that library does read
    windtuner("upgrade", older, "--out", "elsewhere/NEW.IN")
    run = tuner.simulate(library(tmp_path / "elsewhere/NEW.IN"), steady=15, overrides={"wind.duration": 60})
    assert run["GenPwr"][-400:].mean() == pytest.approx(5000, rel=0.005)
    assert "--overwrite" in windtuner("upgrade", older, "--out", "elsewhere/NEW.IN", status=2).stderr
    assert "would replace" in windtuner("upgrade", older, "--out", older, "--overwrite", status=2).stderr


@pytest.mark.slow
def test_a_library_case_searches_on_our_law_and_validates_on_the_library(discon, monkeypatch):
    runs, run = [], LibrarySimulator._run
    monkeypatch.setattr(
        LibrarySimulator, "_run", lambda *given: runs.append(given[1].scenario) or run(*given)
    )
    result = tuner.tune(library(discon), overrides=QUICK | {"optimiser.gradients": "differences"})
    seeds = {getattr(scenario.wind, "seed", None) for scenario in runs} - {None}
    assert result["evaluations"] > 2 * len(result["variables"])  # a whole gradient, at least
    assert seeds == set(result.tables["runs_controller"]["seed"])
    assert isinstance(with_own_laws(tuner.load_case(library(discon))).reference, RoscoController)
    beyond = tuner.load_case(library(discon, SD_Mode=1))
    assert with_own_laws(beyond) is beyond


@pytest.mark.slow
@pytest.mark.parametrize("kind", [ours, library])
def test_modes_and_the_limits_agree(discon, kind):
    overrides = QUICK | {"limits.min_damping": 0.3, "limits.phase_margin": 5}
    case = kind(discon, PC_GS_KP={"factor": 0.6}, PC_GS_KI={"factor": 0.6})  # the file's own are unstable
    modes = tuner.modes(case, overrides=overrides)
    limits = tuner.evaluate(case, overrides=overrides)["limits"]
    assert modes["stable"] and all(point["at_rest"] for point in modes["points"])
    assert [point["loop"] for point in modes["points"]] == ["torque"] * 3 + ["pitch"] * 4
    assert [limits[name]["value"] for name in ("damping", "phase_margin")] == pytest.approx(
        [modes["damping"], modes["robustness"]["phase_margin"]["value"]], rel=0.02
    )


@pytest.mark.slow
def test_the_gain_margin_is_the_edge_of_stability_in_the_simulator(discon):
    (point,) = tuner.modes(ours(discon), overrides={"wind.speeds": [18]})["points"]
    swings = []
    for share in (0.95, 1.05):
        factor = {"factor": share * point["gain_margin"]}
        case = ours(discon, PC_GS_KP=factor, PC_GS_KI=factor) | {"simulation": {"time_step": SAMPLE_TIME}}
        run = tuner.simulate(case, steady=17.9, step_to=18)
        swings.append(run["RotSpeed"][run.time > 560].std())
    assert swings[0] < 0.01 and swings[1] > 0.1


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("ld"), reason="exporting needs a linker")
def test_the_exported_law_repeats_the_run(discon, tmp_path):
    with pytest.raises(tuner.InputError, match="which is an input"):
        tuner.export(ours(discon), discon=discon.parent, overwrite=True)
    with pytest.warns(tuner.ModelWarning, match="in windtuner's format"):
        files = tuner.export(ours(discon), discon=tmp_path / "exported")
    hosted = {
        "turbine": "nrel5mw",
        "controller": {"library": str(files["library"]), "input": str(files["parameters"])},
    }
    runs = [
        tuner.simulate(case, wind_speed=18, overrides={"wind.duration": 60})
        for case in (ours(discon), hosted)
    ]
    assert abs(runs[0]["BldPitch1"] - runs[1]["BldPitch1"]).max() < 0.005


def test_init_offers_the_decks_own_rosco(windtuner, tmp_path):
    deck = installed(*FILES["NREL 5MW deck"])
    assert "add --rosco" in windtuner("init", "--from", deck, "--out", "classical.yaml").stderr
    assert "add --rosco" not in windtuner("init", "--from", deck, "--rosco").stderr
    with pytest.warns(tuner.ModelWarning):  # of what the model leaves out of the deck
        case = tuner.load_case(tmp_path / "case.yaml")
    assert Path(case.controller.rosco) == Path(case.reference.rosco) == deck.with_name("DISCON.IN")
    assert (
        "--rosco needs an OpenFAST deck"
        in windtuner("init", "--rosco", "--out", "other.yaml", status=2).stderr
    )


@pytest.mark.slow
def test_modes_finds_the_instability_where_the_pitch_loop_takes_over_from_peak_shaving(discon):
    result = tuner.modes(ours(discon), overrides={"wind.speeds": [11, 12.3, 15]})
    unstable = [point["wind_speed"] for point in result["points"] if not point["stable"]]
    runs = (tuner.simulate(ours(discon), steady=u + 0.3, step_to=u) for u in (unstable[-1], 15))
    hunting, settled = (run["BldPitch1"][run.time > 500].std() for run in runs)
    assert 12 < unstable[-1] < 13 and hunting > 10 * settled


def test_a_switch_that_is_off_only_for_the_model_is_named_when_the_file_is_written(discon):
    discon.write_bytes(edited(discon.read_bytes(), {"sd_mode": [1]}))
    with pytest.warns(tuner.ModelWarning, match=r"has SD_Mode 1 .*so undo it before you use the file"):
        assert written(ours(discon, SD_Mode=0))["sd_mode"] == [0]


@pytest.mark.parametrize(
    ("settings", "speed"),
    [
        pytest.param({"torque_frequency": 0.008, "torque_damping": 2}, 10.7, id="a slow torque loop"),
        pytest.param({}, 4, id="a law that hunts at a fixed speed"),
    ],
)
def test_a_point_at_which_a_run_settles_has_margins(discon, settings, speed):
    case = ours(discon, **settings)
    settled = tuner.simulate(case, steady=speed)["RotSpeed"][-2000:]
    (point,) = tuner.modes(case, overrides={"wind.speeds": [speed]})["points"]
    assert np.ptp(settled) < 0.002 * settled.mean()
    assert point["at_rest"] and point["stable"]
