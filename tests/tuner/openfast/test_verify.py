"""The plumbing of `verify`, around a program that stands in for OpenFAST."""

import importlib.metadata
import json
import math
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from support import PLAIN

import tuner
from tuner.discon.linking import LIBRARY_NAME
from tuner.plan.conditions import fresh_seeds
from tuner.plan.load_cases import GUST, NORMAL
from windtuner_sim.files.bts import read_bts

pytestmark = [
    pytest.mark.skipif(
        not shutil.which("ld") or os.name != "posix", reason="needs a linker and a POSIX shell"
    ),
    pytest.mark.filterwarnings("ignore::tuner.ModelWarning"),
]

CASE = {"wind.speeds": [8, 16], "wind.start_up": 4, "wind.duration": 20, "controller.pitch_kp": 0.74}
OUT_LIST = '  OutList - channels\n"Old"  - a channel\nEND of input\n'
DECK = {
    "model/main.fst": "9 TMax\n0.00625 DT\n1 CompElast\n0 CompInflow\n2 CompAero\n0 CompServo\n"
    '"default" DT_Out\n5 TStart\n1 OutFileFmt\n"..\\Shared\\ED.dat" EDFile\n"wind.dat" InflowFile\n'
    '"servo.dat" ServoFile\n"{root}/shared/aero.dat" AeroFile\n"hydro/float" PotFile\n',
    "shared/ed.dat": "False GenDOF\nTrue PitchDOF\n0 BlPitch(1)\n0 BlPitch(2)\n0 BlPitch3\n"
    "7 Azimuth\n1 RotSpeed\n0 NacYaw\n3 NumBl\n63 TipRad\n0 AzimB1Up\n97 GBRatio\n"
    f'"blade.dat" BldFile(1)\n{OUT_LIST}',
    "model/wind.dat": "1 WindType\n0 PropagationDir\n2 NWindVel\n0, 1 WindVxiList\n0, 1 WindVyiList\n"
    f'9, 9 WindVziList\n"old.bts" FileName_BTS - the box\n{OUT_LIST}',
    "model/servo.dat": '0 PCMode\n30 TPitManS(1)\n0 VSContrl\n"old.so" DLL_FileName\n"old.in" DLL_InFile\n'
    f'"OLD" DLL_ProcName\n0 Ptch_Cntrl\n{OUT_LIST}',
    "shared/aero.dat": '"foils/a.dat" AFNames\n',
    "shared/foils/a.dat": '@"a_coords.txt" NumCoords\n',
    **dict.fromkeys(["shared/foils/a_coords.txt", "shared/blade.dat", "model/hydro/float.hst"], ""),
    **dict.fromkeys(["model/old.bts", "model/old.so", "model/old.in"], "not needed"),
}


@pytest.fixture
def deck(tmp_path):
    for name, text in DECK.items():
        path = tmp_path / "deck" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(
            "--- header ---\nA TMax title\n" + text.format(root=tmp_path / "deck"), newline="\r\n"
        )
    return tmp_path / "deck/model/main.fst"


@pytest.fixture
def fake(tmp_path):
    program = tmp_path / "fake openfast"
    program.write_text(f"#!{sys.executable}\n" + Path(__file__).with_name("fake_openfast.py").read_text())
    program.chmod(0o755)
    return program


@pytest.fixture
def verify(deck, tmp_path, monkeypatch):
    monkeypatch.setattr("tuner.display.contents.has_report", lambda result: False)  # drawing takes seconds

    def call(changes=None, **options):
        options = {"deck": deck, "out": tmp_path / "out", **options}
        return tuner.verify(PLAIN, overrides=CASE | (changes or {}), **options)

    return call


def calls(out):
    return [len(path.read_text()) for path in sorted(out.glob("runs/*/calls"))]


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def values(folder):
    """Return the first word of each line of a run's input files, by its second."""
    lines = [line.split() for path in folder.glob("run*") for line in path.read_text().splitlines()]
    return {words[1]: words[0].strip('"') for words in lines if len(words) > 1}


@pytest.mark.slow
def test_the_command_reports_openfasts_figures_beside_ours(windtuner, fake, deck, tmp_path):
    before = contents(tmp_path / "deck")
    sets = [word for key, value in CASE.items() for word in ("--set", f"{key}={value}")]
    summary = json.loads(
        windtuner("verify", PLAIN, "--openfast", fake, "--deck", deck, *sets, "--json").stdout
    )
    figures = {name: figure["value"] for name, figure in summary["openfast"]["figures"].items()}
    assert summary["openfast"]["components"]["tower"]["cost"] == pytest.approx(0.74 / 0.925, rel=1e-4)
    assert summary["cost"] == summary["openfast"]["cost"] < 1 and summary["feasible"]
    assert figures["blade_max"] == pytest.approx(5e3 * 2300, rel=1e-4)
    assert figures["tip_max"] == pytest.approx(4, rel=1e-4)
    runs = tuner.read_result(tmp_path / "verification").tables["runs_controller"]
    assert runs["blade_del"] == pytest.approx(1e6 * np.mean(np.array([1, 2, 3]) ** 10) ** 0.1, rel=1e-4)
    assert runs["adc"] == pytest.approx(4 * 2 / 8, rel=1e-4)  # 4 amplitudes a second, 2° on average, of 8°/s
    assert runs["speed_max"] == pytest.approx(13 * math.pi / 30, rel=1e-4)
    assert runs["power"] == pytest.approx(3e6, rel=1e-4)

    combined = summary["combined"]  # the stand-in's tower loads fall by a fifth on any seed
    assert combined["components"]["tower"]["cost"] == pytest.approx(0.8, abs=0.05)
    assert combined["interval"][0] < combined["cost"] < combined["interval"][1]
    assert f"on {combined['seeds']} seeds" in summary["verdict"] and summary["interval"] is None

    (seed,) = summary["seeds"]
    assert seed in fresh_seeds(tuner.load_case(PLAIN))
    ours = tuner.evaluate(PLAIN, overrides=CASE | {"wind.first_seed": seed, "wind.seeds": 1})
    assert summary["windtuner"]["cost"] == ours["cost"]
    assert "In OpenFAST the cost changes by" in (tmp_path / "verification/report.html").read_text()
    assert contents(tmp_path / "deck") == before


def test_a_uniform_wind_leaves_the_rotor_room_to_sway(verify, tmp_path):
    (wind := tmp_path / "sheared.wnd").write_text("0 14 0 0 0.1 0 0 0\n99 14 0 0 0.1 0 0 0\n")
    verify({"wind": {"files": [str(wind)], "start_up": 4, "duration": 20}}, prepare_only=True)
    (box,) = map(read_bts, (tmp_path / "out").glob("wind/*.bts"))
    assert box.y[-1] > 1.1 * 63 and box.z[-1] > 90 + 1.1 * 63
    assert box.velocity[0, :, -1, 0] == pytest.approx(14 * (1 + 0.1 * box.y / 126), abs=1e-3)


def test_a_run_gets_our_box_our_trim_and_only_the_files_that_it_needs(verify, tmp_path):
    verify({"load_cases.operating_gust": True}, prepare_only=True)
    (folder,) = (tmp_path / "out").glob("runs/controller_normal_u16_*")
    given, case = values(folder), tuner.load_case(PLAIN, CASE)
    expected = {"TMax": "24.0", "DT_Out": "0.05", "RotSpeed": "12.1", "Azimuth": "0.0", "PitchDOF": "False"}
    expected |= {"WindType": "3", "PCMode": "5", "VSContrl": "5", "Ptch_Cntrl": "1", "TPitManS(1)": "1000000"}
    assert given.items() >= expected.items()
    # Jonkman et al. (2009), table 7-1, for a rigid rotor without cone or tilt.
    assert float(given["BlPitch(1)"]) == float(given["BlPitch3"]) == pytest.approx(12.06, abs=0.5)
    seed, rotor = fresh_seeds(case).start, (case.model.turbine.hub_height, 63)
    box = read_bts(folder / given["FileName_BTS"])
    np.testing.assert_allclose(
        box.velocity, NORMAL.scenario(case, 16.0, seed).wind.field(*rotor).velocity, atol=1e-3
    )
    copied = {path.name for path in (tmp_path / "out").glob("deck_*/**/*.*")}
    assert copied == {"aero.dat", "a.dat", "a_coords.txt", "blade.dat", "float.hst"}

    (folder,) = (tmp_path / "out").glob("runs/controller_operating_gust_u16_*")
    box = read_bts(folder / values(folder)["FileName_BTS"])
    gust = GUST.scenario(case, 16.0, seed).wind.field(*rotor)
    peak_at_hub = box.start_time + box.time_step * box.velocity[0, 0, 25].argmax()
    assert peak_at_hub == pytest.approx(gust.time_step * gust.velocity[0, 0, 25].argmax(), abs=0.05)
    assert 50 / box.convection_speed <= 0.05  # so it is as punctual where a floater has drifted by 50 m
    assert box.start_time + box.duration > 24


def test_the_load_cases_become_servodyns_manoeuvres(verify, deck, tmp_path):
    stop_keys = [f"0 {key}({blade})\n" for key in ("TPitManS", "PitManRat", "BlPitchF") for blade in "123"]
    servo = deck.with_name("servo.dat")
    servo.write_text(servo.read_text().replace("30 TPitManS(1)\n", "".join(["9 TimGenOf\n", *stop_keys])))
    chosen = {number: {"speeds": [16]} for number in (2.3, 4.2, 5.1)}
    verify({"load_cases": {"dlc": chosen, "rotor_positions": 2, "stop_times": [2.45]}}, prepare_only=True)
    keys = "Azimuth", "TimGenOf", "TPitManS(2)", "PitManRat(3)", "BlPitchF(1)"
    for name, expected in {
        "gust_with_grid_loss_u16_s2": [60, 32.45, 32.65, 8, 90],
        "gust_in_normal_stop_u16_s1": [0, 1e6, 32.45, 2, 90],
        "emergency_stop_u16_s*": [0, 30, 30, 8, 90],
    }.items():
        (folder,) = (tmp_path / "out").glob(f"runs/reference_{name}")
        given = values(folder)
        assert [float(given[key]) for key in keys] == pytest.approx(expected)
        assert ("wrapper" in given["DLL_FileName"]) == ("normal_stop" in name)  # which winds the torque down


def test_prepared_runs_move_to_another_place_and_are_collected(verify, fake, tmp_path):
    assert verify(prepare_only=True)["pending"] == 4
    cut_off = next((tmp_path / "out/runs").iterdir()) / "openfast.log"
    cut_off.write_text(" Nodal outputs section not found.\n Time: 0 of 24 seconds.\n")
    with pytest.raises(tuner.SimulationError, match=r"not finished 4 of 4.*jobs.txt"):
        verify()
    cluster = (tmp_path / "out").rename(tmp_path / "a cluster")
    assert not any(str(tmp_path).encode() in text for text in contents(cluster).values())
    away = (tmp_path / "deck").rename(tmp_path / "away")
    subprocess.run(
        ["sh", "-e", "jobs.txt"], cwd=cluster, env={**os.environ, "OPENFAST": str(fake)}, check=True
    )
    away.rename(tmp_path / "deck")
    assert verify(out=cluster)["openfast"]["components"]["tower"]["cost"] == pytest.approx(0.8, rel=1e-4)
    assert calls(cluster) == [1] * 4 and not (cluster / "jobs.txt").read_text()


@pytest.mark.parametrize(
    ("fault", "message"), [("error", "ends:\n  FAST_Solution.*Tower strike"), ("crash", "signal 9")]
)
def test_a_failed_run_shows_why_and_only_it_is_made_again(
    verify, fake, tmp_path, monkeypatch, fault, message
):
    monkeypatch.setenv("FAKE_FAULT", fault)
    with pytest.raises(tuner.SimulationError, match=f"(?s)not finished 2 of 4.*{message}"):
        verify(openfast=fake)
    monkeypatch.delenv("FAKE_FAULT")
    assert verify(openfast=fake).complete
    assert calls(tmp_path / "out") == [2, 2, 1, 1]


def test_killing_the_command_ends_its_runs(deck, tmp_path):
    program, started = tmp_path / "endless", tmp_path / "started"
    program.write_text(f'#!/bin/sh\n[ "$1" = -v ] && exit\nsleep 1\necho $$ > "{started}"\nexec sleep 60\n')
    program.chmod(0o755)
    command = [sys.executable, "-m", "tuner", "verify", PLAIN, "--openfast", program, "--deck", deck]
    command += ["--set", "wind.speeds=[8]", "--set", "wind.duration=20"]
    process = subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL)
    while process.poll() is None and not (started.exists() and started.read_text()):
        time.sleep(0.05)
    process.terminate()
    assert process.wait() == 143
    with pytest.raises(ProcessLookupError):
        os.kill(int(started.read_text()), 0)


def test_runs_of_other_inputs_are_never_mixed_in_or_replaced_unasked(verify, fake, deck, tmp_path):
    one_speed = {"wind.speeds": 8}
    verify(one_speed, openfast=fake)
    before = contents(tmp_path / "out")
    for change in ({"controller.pitch_kp": 1.85}, {"wind.shear": 0.1}):
        with pytest.raises(tuner.InputError, match="--overwrite"):
            verify(one_speed | change, openfast=fake)
    assert contents(tmp_path / "out") == before
    result = verify(one_speed | {"controller.pitch_kp": 1.85}, openfast=fake, overwrite=True)
    assert result["openfast"]["components"]["tower"]["cost"] == pytest.approx(2, rel=1e-4)
    assert calls(tmp_path / "out") == [2, 1]
    assert verify(one_speed | {"controller.pitch_kp": 1.85}, seeds=2, prepare_only=True)["pending"] == 2
    (deck.parents[1] / "shared/blade.dat").write_text("heavier")
    with pytest.raises(tuner.InputError, match="--overwrite"):
        verify(one_speed | {"controller.pitch_kp": 1.85}, openfast=fake)


def test_bad_input_is_named_before_anything_is_written(verify, fake, deck, tmp_path):
    for options, message in [
        ({"openfast": tmp_path / "absent"}, "is not a program.*conda-forge openfast=5"),
        ({"openfast": fake, "deck": None}, "--deck"),
        ({"openfast": fake, "seeds": 0}, "--seeds is 0"),
        ({}, "no runs to collect.*conda-forge openfast=5"),
    ]:
        with pytest.raises(tuner.InputError, match=message):
            verify(**options)
    for name, old, new, message in [
        ("shared/ed.dat", "97 GBRatio", "1 GBRatio", "GBRatio is 1, but the case's turbine has 97"),
        ("model/servo.dat", "PCMode", "Other", "servo.dat: PCMode is missing"),
        ("model/wind.dat", "END", "", "no OutList that closes"),
        ("model/main.fst", "1 CompElast", "3 CompElast", "CompElast is 3"),
        ("model/main.fst", "0.00625 DT", "0 DT", "DT is 0"),
        ("model/main.fst", "servo.dat", "absent.dat", "ServoFile: .*absent.dat: no such file"),
    ]:
        path = deck.parents[1] / name
        text = path.read_text()
        path.write_text(text.replace(old, new))
        with pytest.raises(tuner.InputError, match=message):
            verify(openfast=fake)
        path.write_text(text)
    assert not (tmp_path / "out").exists()


def test_another_commands_folder_is_left_alone(verify, fake, tmp_path):
    tuner.evaluate(PLAIN, overrides=CASE, out=tmp_path / "out")
    with pytest.raises(tuner.InputError, match=r"result\.h5 exists"):
        verify(openfast=fake)


def test_a_library_runs_with_its_edited_input_and_is_not_exported(deck, tmp_path):
    files = tuner.export("nrel5mw", discon=tmp_path / "theirs")
    files["parameters"].write_text("0.5 ! Gain\n")
    block = {"library": str(files["library"]), "input": str(files["parameters"])}
    case = {"turbine": "nrel5mw", "controller": block, "wind": {"speeds": 8, "start_up": 4, "duration": 20}}
    with pytest.raises(tuner.InputError, match="already a library"):
        tuner.export(case, discon=tmp_path / "again")
    tuner.verify(
        case, deck=deck, out=tmp_path / "out", prepare_only=True, overrides={"controller.Gain": 0.25}
    )
    for folder, gain in zip(sorted((tmp_path / "out/runs").iterdir()), ("0.25", "0.5"), strict=True):
        assert values(folder)["DLL_FileName"] == str(files["library"])
        assert (folder / values(folder)["DLL_InFile"]).read_text().split()[0] == gain


@pytest.mark.parametrize("version", ["3.5", "4.1", "5"])
def test_decks_of_each_version_are_prepared_whole(version, request, verify, tmp_path):
    if version == "5":
        try:
            deck = importlib.metadata.distribution("rosco").locate_file(
                "Examples/Test_Cases/NREL-5MW/NREL-5MW.fst"
            )
        except importlib.metadata.PackageNotFoundError:
            pytest.skip("the version 5 deck comes with the rosco package")
    else:
        deck = request.getfixturevalue("reference") / f"decks/nrel5mw-v{version}/NREL-5MW.fst"
    verify(deck=deck, prepare_only=True)
    (folder,) = (tmp_path / "out").glob("runs/controller_normal_u16_*")
    given = values(folder)
    assert (given["TMax"], given["WindType"], given["DLL_FileName"]) == ("24.0", "3", LIBRARY_NAME)
    for key in ("EDFile", "AeroFile", "TwrFile", "FileName_BTS", "DLL_InFile"):
        assert (folder / given[key]).is_file()
    assert len(list((folder / given["AeroFile"]).parent.glob("Airfoils/*"))) == 16
