"""The exported library, called from a plain C program. Records are numbered from 1, as in Bladed's manual."""

import json
import math
import re
import shutil
import sys

import numpy as np
import pytest
from damage import silent_changes
from hosting import DT, FAIL, PARTS, measurements, native_host
from scipy import signal

import tuner
from windtuner_controllers.interface import Commands, Sensors

pytestmark = pytest.mark.skipif(
    not (shutil.which("cc") or shutil.which("gcc")), reason="the host program needs a C compiler"
)


@pytest.fixture(scope="module")
def host(tmp_path_factory):
    return native_host(tmp_path_factory.mktemp("host"))


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    return tuner.export("nrel5mw", discon=tmp_path_factory.mktemp("discon"))


def interpreted(case, records, gear_ratio):
    """Return the torque and the three pitch demands of the law, run by Python itself."""
    law, numbers = case.controller.tuning(case.model)[:2]
    settings = law.settings(numbers)
    state = law.state()
    sensors = Sensors()
    commands = Commands()
    demands = []
    for step in range(len(records[2])):
        now = {number: float(values[step]) for number, values in records.items()}
        sensors.update(
            time=now[2], generator_speed=now[20] / gear_ratio, rotor_speed=now[21], azimuth=now[60]
        )
        sensors.update(hub_wind=now[27], fore_aft_acceleration=now[53])
        for blade, pitch, moment in zip(sensors.blades, (4, 33, 34), (30, 31, 32), strict=True):
            blade.update(pitch=now[pitch], root_moment=now[moment])
        if step == 0:
            commands.torque = now[23] * gear_ratio
            law.start(settings, state, sensors, commands, DT)
        law.step(settings, state, sensors, commands, DT)
        demands.append(commands.array.copy())
    return np.transpose(demands)


@pytest.mark.parametrize(("gear_ratio", "parts"), [(97, ()), (1, ()), (97, PARTS), (1, PARTS)])
def test_the_library_gives_the_laws_demands(host, tmp_path, gear_ratio, parts):
    changes = {"turbine_changes": {"drivetrain": {"gear_ratio": gear_ratio}}}
    case = tuner.load_case("nrel5mw", changes | {f"controller.{part}": {} for part in parts})
    records = measurements(gear_ratio)
    answers, _ = host(tuner.export(case, discon=tmp_path, actuator=False), records)
    torque, *pitches = interpreted(case, records, gear_ratio)
    assert not answers[FAIL].any() and (answers[35] == 1).all()
    assert np.ptp(torque) > 3e6 and np.ptp(pitches) > 0.1
    assert (np.ptp(pitches, axis=0).max() > 0.01) == bool(parts)
    close = {"rtol": 2**-23, "atol": 1e-12}  # one rounding to float32
    np.testing.assert_allclose(answers[47], torque / gear_ratio, **close)
    np.testing.assert_allclose([answers[42], answers[43], answers[44]], pitches, **close)
    np.testing.assert_allclose(answers[45], np.mean(pitches, axis=0), **close)


def test_the_actuator_is_second_order_with_a_rate_limit(host, exported, tmp_path):
    bare = tuner.export("nrel5mw", discon=tmp_path, actuator=False)
    time = DT * np.arange(1500)
    gentle = {20: 97 * (1.2671 + 0.02 * np.sin(3 * time)), 4: 0.2, 33: 0.2, 34: 0.2}
    demand, pitch = (host(files, gentle)[0][45] - 0.2 for files in (bare, exported))
    _, expected, _ = signal.lsim(([math.tau**2], [1, 1.4 * math.tau, math.tau**2]), demand, time)
    # A call answers with the pitch at the end of its step.
    np.testing.assert_allclose(pitch[:-1], expected[1:], atol=0.01 * np.ptp(demand))
    violent = host(exported, gentle | {20: 97 * (1.2671 + 0.5 * np.sin(3 * time))})[0][45]
    assert np.abs(np.diff(violent)).max() / DT == pytest.approx(math.radians(8), rel=1e-4)


@pytest.mark.parametrize("measured", [True, False])
@pytest.mark.parametrize(
    ("speed", "pitch", "torque"), [(1.0, 0.0, 2.1286e6), (1.267109, 0.25, 5296610 / 1.267109)]
)
def test_it_starts_without_a_bump(host, exported, speed, pitch, torque, measured):
    records = {20: np.full(200, 97 * speed), 23: measured * torque / 97, 4: pitch, 33: pitch, 34: pitch}
    answers, _ = host(exported, records)
    np.testing.assert_allclose(answers[47], torque / 97, rtol=1e-5)
    np.testing.assert_allclose(answers[45], pitch, atol=1e-5)


@pytest.mark.parametrize("between", [[], [-1]])
def test_a_second_run_repeats_the_first(host, tmp_path, between):
    files = tuner.export("nrel5mw", discon=tmp_path, overrides={f"controller.{part}": {} for part in PARTS})
    once = measurements(97, 500) | {1: np.arange(500) > 0}
    twice = {n: np.concatenate([v, between if n == 1 else v[: len(between)], v]) for n, v in once.items()}
    answers, _ = host(files, twice)
    assert not answers[FAIL].any()
    for record in (42, 43, 44, 47):
        np.testing.assert_array_equal(answers[record][:500], answers[record][-500:])


def edited(exported, path, name, line):
    lines = exported["parameters"].read_text().splitlines()
    path.write_text("\n".join(line if old.startswith(f"{name} ") else old for old in lines), encoding="utf-8")
    return path


def test_the_file_is_read_at_run_time_however_an_editor_saved_it(host, exported, tmp_path):
    path = edited(exported, tmp_path / "my file.in", "eta", "\n\teta\t+5e-1# " + "long " * 200)
    path.write_bytes(path.read_text().replace("\n", "\r\n").encode("utf-8-sig"))
    answers, _ = host(exported, {20: 97.0}, path)
    assert answers[47] == pytest.approx(0.5 * 2.1286e6 / 97)


@pytest.mark.parametrize(
    ("name", "line", "message"),
    [
        ("pitch_ki", "", "pitch_ki is missing"),
        ("individual_pitch.lead", "", "individual_pitch.lead is missing"),
        ("pitch_ki", "pitch_k 1", "pitch_k is not a parameter"),
        ("pitch_ki", "pitch_kii 1", "pitch_kii is not a parameter"),
        ("pitch_ki", "pitch_kp 1", "pitch_kp is given twice"),
        *(
            ("eta", f"eta {value}", "eta needs one finite number")
            for value in ("", "0,5", "nan", "1e999", "1 2", "−1", "1" * 300, "1\0")
        ),
        ("format_version", "format_version 4", "format_version is not this library's"),
        ("format_version", "1 ! LoggingLevel", "does not start with format_version"),
        ("gear_ratio", "gear_ratio 0", "gear_ratio must be over 0"),
        ("actuator.enabled", "actuator.enabled 2", "must be 0 or 1"),
        ("actuator.max_rate", "actuator.max_rate -1", "must be over 0"),
    ],
)
def test_a_bad_file_fails_every_call_with_a_message(host, exported, tmp_path, name, line, message):
    path = edited(exported, tmp_path / "bad.in", name, line)
    answers, messages = host(exported, {20: [97.0, 97.0]}, path)
    assert list(answers[FAIL]) == [-1, -1] and not answers[47].any()
    assert messages.startswith(f"{path}: ") and message in messages


def test_damage_to_the_file_is_never_silent(host, exported, tmp_path):
    path = shutil.copyfile(exported["parameters"], tmp_path / "DISCON.IN")
    case = {"turbine": "nrel5mw", "controller": {"library": str(exported["library"]), "input": str(path)}}

    def answer():
        answers, message = host(exported, measurements(97, 200), path)
        if answers[FAIL][0] < 0:
            raise tuner.InputError(message)
        if answers[FAIL][0]:
            assert "checksum does not match" in message and not answers[FAIL][1:].any()
            tuner.load_case(case)  # which gives the same warning
        return [*answers[45], *answers[47]]

    assert not silent_changes(path, answer, rounds=10, tolerance=0)
    path.write_text(re.sub(r"(?m)^(checksum|eta) +\S+", r"\1 0", path.read_text()))
    assert not host(exported, {20: 97.0}, path)[0][FAIL].any()


def test_other_failures_have_a_message_that_fits_its_buffer(host, exported, tmp_path):
    (tmp_path / "empty").touch()
    for records, path, message in [
        ({}, tmp_path / "absent", "cannot open"),
        ({}, tmp_path / "empty", "format_version is missing"),
        ({}, exported["library"], "does not start with format_version"),
        ({3: 0}, None, "time step"),
        ({20: math.nan}, None, "finite speed"),
    ]:
        answers, messages = host(exported, records, path)
        assert answers[FAIL] == -1 and message in messages
    assert host(exported, {49: 8}, "absent")[1] == "absent:\n"


@pytest.mark.slow
def test_the_command_overwrites_nothing_unasked(windtuner, tmp_path):
    files = json.loads(windtuner("export", "nrel5mw", "--discon", "out", "--json").stdout)
    assert sorted(files.values()) == sorted(
        str(p.relative_to(tmp_path)) for p in (tmp_path / "out").iterdir()
    )
    again = "export", "nrel5mw", "--discon", "out", "--set", "controller.eta=0.75"
    assert "--overwrite" in windtuner(*again, status=2).stderr
    windtuner(*again, "--overwrite")
    assert ["eta", "0.75"] in map(str.split, (tmp_path / files["parameters"]).read_text().splitlines())


@pytest.mark.skipif(sys.platform != "linux", reason="only on Linux is a bare linker enough")
def test_a_bare_linker_is_enough_and_without_one_it_says_what_to_install(host, tmp_path, monkeypatch):
    linker = shutil.which("ld")
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("CC", raising=False)
    with pytest.raises(tuner.InputError, match=r"needs a linker.*install"):
        tuner.export("nrel5mw", discon=tmp_path / "out")
    assert not (tmp_path / "out").exists()
    (tmp_path / "ld").symlink_to(linker)
    answers, _ = host(tuner.export("nrel5mw", discon=tmp_path / "out"), {20: 97.0})
    assert answers[47] == pytest.approx(2.1286e6 / 97)


def test_an_actuator_in_the_simulator_leaves_only_its_rate_limit(host, tmp_path):
    changes = {"turbine_changes.actuator": {"in_simulator": True, "demand_filter": 0.3}}
    with pytest.warns(tuner.ModelWarning, match=r"Set BPCutoff to 0\.3 Hz.*Keep PitchDOF on"):
        limited = tuner.export("nrel5mw", discon=tmp_path / "limited", overrides=changes)
    bare = tuner.export("nrel5mw", discon=tmp_path / "bare", actuator=False)
    wave, pitched = np.sin(3 * DT * np.arange(1500)), {4: 0.2, 33: 0.2, 34: 0.2}
    gentle, violent = (pitched | {20: 97 * (1.2671 + size * wave)} for size in (0.02, 0.5))
    np.testing.assert_allclose(host(limited, gentle)[0][45], host(bare, gentle)[0][45], rtol=1e-6)
    assert np.abs(np.diff(host(limited, violent)[0][45])).max() / DT == pytest.approx(
        math.radians(8), rel=1e-4
    )
