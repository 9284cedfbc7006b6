"""A controller is told the same in OpenFAST as in windtuner, and each lag of its pitch acts once."""

import cmath
import math
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from support import published

import tuner
from windtuner_sim.files.turbine_file import read_turbine

pytestmark = [
    pytest.mark.skipif(not shutil.which("cc"), reason="the test's library needs a C compiler"),
    pytest.mark.filterwarnings("ignore::tuner.ModelWarning"),
]

WRAPPER = "windtuner_wrapper.in"
BRIEF = {"wind.start_up": 0, "wind.duration": 3}
ACTUATOR = "turbine_changes.actuator"


@pytest.fixture
def sine(tmp_path):
    """Return a case whose library demands 0.02 rad of pitch at 2 rad/s."""

    def build(*flags, **keys):
        path = tmp_path / f"sine{len(flags)}.so"
        source = Path(__file__).with_name("sine.c")
        subprocess.run(["cc", "-shared", "-fPIC", *flags, "-o", path, source, "-lm"], check=True)
        return {"turbine": "nrel5mw", "controller": {"library": str(path), "procedure": "SINE", **keys}}

    return build


@pytest.fixture
def read_as(monkeypatch):
    """Give the deck's turbine this actuator, whatever its files say."""

    def use(**actuator):
        turbine = read_turbine("nrel5mw", {f"actuator.{name}": value for name, value in actuator.items()})
        monkeypatch.setattr("tuner.openfast.verify.read_quietly", lambda deck: turbine)
        return {f"{ACTUATOR}.{name}": value for name, value in actuator.items()}

    return use


def response(series):
    """Return the pitch over the sine that was demanded, as a complex number."""
    time = series.time[series.time >= 3]
    basis = np.column_stack([np.sin(2 * time), np.cos(2 * time), np.ones_like(time)])
    fit = np.linalg.lstsq(basis, np.radians(series["BldPitch1"][series.time >= 3]), rcond=None)[0]
    return complex(*fit[:2]) / 0.02


def test_a_decks_lags_that_the_case_lacks_are_removed(prepare, deck, edit):
    edit(deck, "ServoFile", BPCutoff=0.3, DLL_Ramp=True, DLL_DT=0.05)
    servo = prepare(deck).file("ServoFile")
    assert (servo.number("BPCutoff"), servo.flag("DLL_Ramp"), servo.number("DLL_DT")) == (9999.9, False, 0.01)


def test_a_cases_lags_that_the_deck_lacks_are_added(prepare, deck):
    prepared = prepare(deck, {f"{ACTUATOR}.demand_filter": 0.3, f"{ACTUATOR}.demand_delay": 0.2})
    assert prepared.file("ServoFile").number("BPCutoff") == 0.3
    assert prepared.numbers(WRAPPER).items() >= {"delay": 0.2, "actuator.enabled": 0}.items()
    assert prepared.numbers("DISCON.IN")["actuator.enabled"] == 1


def test_a_decks_own_actuator_stays_on_only_where_it_is_the_cases(prepare, edit, read_as, sine, tmp_path):
    source = published("NREL 5MW deck")
    main = shutil.copytree(source.parent, tmp_path / "v5", copy_function=shutil.copyfile) / source.name
    edit(main, "EDFile", PitchDOF=True)
    own = read_as(in_simulator=True, frequency=2.0)
    for changes, kept in [(own, True), (own | {f"{ACTUATOR}.frequency": 1.5}, False), ({}, False)]:
        prepared = prepare(main, changes)
        numbers = prepared.numbers("DISCON.IN")
        assert prepared.file("EDFile").flag("PitchDOF") == kept
        assert (numbers["actuator.enabled"], numbers.get("actuator.rate_limit_only", 0)) == (not kept, kept)
    assert prepare(main, own, sine()).numbers(WRAPPER)["actuator.rate_limit_only"] == 1
    assert not prepare(main, {}, sine()).file("EDFile").flag("PitchDOF")


def test_servodyn_gets_the_set_points_and_the_librarys_kind_of_pitch(prepare, deck, edit, sine):
    edit(deck, "ServoFile", Ptch_Cntrl=0)
    assert prepare(deck, case=sine("-DINDIVIDUAL")).file("ServoFile").integer("Ptch_Cntrl") == 1
    edit(deck, "ServoFile", Ptch_Cntrl=1)
    prepared = prepare(deck, case=sine())
    expected = {"Ptch_Cntrl": 0, "Ptch_Max": 90, "PtchRate_Min": -8, "PtchRate_Max": 8, "GenPwr_Dem": 5e6}
    expected |= {"GenSpd_MinOM": 6.9 * 97, "GenSpd_Dem": 1173.7, "GenTrq_Dem": 43093.55}  # Jonkman et al.
    assert {key: prepared.file("ServoFile").number(key) for key in expected} == pytest.approx(
        expected, rel=1e-5
    )
    assert "every 0.01 s, and windtuner every 0.05 s" in prepared.warnings


@pytest.mark.parametrize("pitch_actuator", [False, True])
def test_a_library_reads_the_same_records_in_both(
    prepare, run, deck, sine, tmp_path, monkeypatch, pitch_actuator
):
    servo = next(deck.parent.glob("*ServoDyn.dat"))
    table = servo.read_text().replace("0   DLL_NumTrq", "2   DLL_NumTrq")
    servo.write_text(table.replace("(rpm)          (Nm)\n", "(rpm) (Nm)\n600 0\n1200 40000\n"))
    case, changes = sine(pitch_actuator=pitch_actuator, min_pitch=0.01), BRIEF
    prepared = prepare(deck, changes, case)
    monkeypatch.setenv("RECORDS", str(tmp_path / "theirs"))
    assert np.ptp(run(prepared)["BldPitch3"]) == pytest.approx(math.degrees(0.04), rel=0.05)
    monkeypatch.setenv("RECORDS", str(tmp_path / "ours"))
    tuner.simulate(case, steady=16, overrides=changes)
    theirs, ours = (np.fromfile(tmp_path / name, np.float32).reshape(-1, 130) for name in ("theirs", "ours"))
    slots = np.array([5, 6, 7, 8, 9, 10, 13, 16, 17, 18, 19, 22, 25, 26, 42, 61, 63, 95]) - 1
    np.testing.assert_allclose(theirs[20, slots], ours[20, slots], rtol=1e-6)
    assert theirs[20, 10] == pytest.approx(theirs[20, 44])  # its own last demand, not the actuator's pitch


@pytest.mark.parametrize(
    ("pitch_actuator", "corner", "delay", "servodyn"),
    [
        (True, None, 0, {"BPCutoff": 0.3, "DLL_Ramp": True, "DLL_DT": 0.1}),
        (True, 0.5, 0.15, {}),
        (False, None, 0.1, {"DLL_Ramp": True, "DLL_DT": 0.1}),
        (True, None, 0.1, {"DLL_Ramp": True, "DLL_DT": 0.1}),
    ],
)
def test_each_lag_acts_once_in_openfast(
    prepare, run, deck, edit, read_as, sine, pitch_actuator, corner, delay, servodyn
):
    edit(deck, "ServoFile", **servodyn)
    changes = {f"{ACTUATOR}.demand_filter": corner, f"{ACTUATOR}.demand_delay": delay, "wind.duration": 3}
    if delay and servodyn:
        read_as(demand_delay=delay)
    prepared = prepare(deck, changes, sine(pitch_actuator=pitch_actuator))
    assert prepared.file("ServoFile").flag("DLL_Ramp") == bool(delay and servodyn)
    s = 2j
    expected = cmath.exp(-s * delay) / (1 + s / (math.tau * corner) if corner else 1)
    expected /= 1 + 1.4 * s / math.tau + (s / math.tau) ** 2 if pitch_actuator else 1
    # ServoDyn's filter is 1.5 of its 0.01 s steps early, and an actuator in a library one step.
    expected *= cmath.exp(s * 0.01 * (1.5 * bool(corner) + pitch_actuator))
    found = response(run(prepared))
    print(f"lag {-cmath.phase(found) / 2:.3f} s, expected {-cmath.phase(expected) / 2:.3f} s")
    assert abs(found / expected) == pytest.approx(1, abs=0.02)
    assert cmath.phase(found / expected) / 2 == pytest.approx(0, abs=0.003)  # s


def test_each_blade_meets_an_actuator_of_its_own(prepare, run, deck, sine):
    series = run(prepare(deck, BRIEF, sine("-DINDIVIDUAL", pitch_actuator=True)))
    assert series["BldPitch3"][-1] - series["BldPitch1"][-1] == pytest.approx(2, abs=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("version", [5])
@pytest.mark.usefixtures("quick_deck")
def test_rosco_runs_in_both_with_our_actuator_and_a_debug_step_of_its_own(openfast, deck, edit, tmp_path):
    edit(deck, "ServoFile", Ptch_Cntrl=0)
    block = {"library": "rosco", "input": str(published("NREL 5MW deck").with_name("DISCON.IN"))}
    block |= {"pitch_actuator": True, "DT_Out": 0.02, "IPC_ControlMode": 1}
    wind = {"speeds": [16], "start_up": 5, "duration": 10, "grid_points": 5}
    case = {"turbine": "nrel5mw", "controller": block, "wind": wind}
    changes = {
        f"{ACTUATOR}.max_rate": "0.5 deg/s",
        "turbine_changes.nacelle.mass": 2.5e5,
        "validation.seeds": 4,
    }
    result = tuner.verify(case, openfast=openfast, deck=deck, out=tmp_path / "out", overrides=changes)
    series = tuner.read_series(next(tmp_path.glob("out/runs/*/run.outb")))
    assert np.abs(np.diff(series["BldPitch1"]) / np.diff(series.time)).max() == pytest.approx(0.5, rel=0.02)
    theirs, ours = (result.tables[f"{side}runs_reference"]["adc"][0] for side in ("", "windtuner_"))
    print(f"ADC {theirs:.3f} in OpenFAST, {ours:.3f} in windtuner")
    assert theirs == pytest.approx(ours, rel=0.15)
    assert "NacMass 250000 in place of 240000" in (tmp_path / "out/report.html").read_text()


def test_the_exported_controller_runs_behind_a_delay(prepare, run, deck):
    series = run(prepare(deck, {f"{ACTUATOR}.demand_delay": 1.0, **BRIEF}))
    assert np.ptp(series["BldPitch1"][series.time < 1]) < 1e-3 < 0.1 < np.ptp(series["BldPitch1"])


def test_a_library_runs_from_a_folder_with_a_space_in_its_name(prepare, run, deck, sine, tmp_path):
    case = sine()
    (tmp_path / "my libraries").mkdir()
    case["controller"]["library"] = shutil.move(case["controller"]["library"], tmp_path / "my libraries")
    (tmp_path / "my input.txt").write_text("1 ! Gain\n")
    case["controller"]["input"] = str(tmp_path / "my input.txt")
    assert np.ptp(run(prepare(deck, BRIEF, case))["BldPitch1"]) > 2


@pytest.mark.parametrize("version", [5])
def test_the_decks_own_actuator_acts_once_in_openfast(prepare, run, deck, edit, sine):
    """ServoDyn feeds the rate forward, so the blade answers (k + c s) / (k + c s + I s²) of the demand."""
    inertia, spring, damper = 3e6, 1.2e8, 2.6e7  # heavy, so that the blade's own moments do not count
    edit(deck, "EDFile", PitchDOF=True, **{f"PBrIner({blade})": inertia for blade in "123"})
    values = {"PitSpr": spring, "PitDamp": damper}
    edit(deck, "ServoFile", **{f"{key}({blade})": values[key] for key in values for blade in "123"})
    prepared = prepare(deck, {"wind.duration": 3}, sine() | {"turbine": str(deck)})
    expected = (spring + 2j * damper) / (spring + 2j * damper - 4 * inertia)
    assert response(run(prepared)) == pytest.approx(expected, abs=0.04)
