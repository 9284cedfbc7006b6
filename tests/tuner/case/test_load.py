"""Case files: what they mean, and how bad ones are refused."""

import math
import re

import pytest
from reference_runs import DATA
from support import FIXTURES, link

import tuner
import windtuner_cases
from windtuner_sim.common.schema import flattened
from windtuner_sim.environment.wind.turbulence import Turbulence
from windtuner_sim.files.bts import write_bts
from windtuner_sim.files.yaml_file import read_yaml


def case_file(folder, text):
    (folder / "case.yaml").write_text(text)
    return folder / "case.yaml"


@pytest.mark.parametrize("name", windtuner_cases.bundled())
def test_a_bundled_case_survives_init_and_saving(name, tmp_path):
    case = tuner.load_case(name)
    assert tuner.load_case(tuner.init(name, out=tmp_path / "new.yaml")).to_dict() == case.to_dict()
    assert tuner.load_case(case_file(tmp_path, case.to_yaml())).to_dict() == case.to_dict()


@pytest.mark.parametrize(
    ("key", "written", "si"),
    [
        ("rated_speed", "12 rpm", 0.4 * math.pi),
        ("torque_kp", "2.022 MN*m/rpm", 1.93087e7),
        ("torque_ki", "4.33 MNm/rad", 4.33e6),
        ("k_opt", "2 MN m/(rad/s)^2", 2e6),
        ("rated_power", "5 MW", 5e6),
        ("min_pitch", "1°", math.pi / 180),
        ("pitch_kp", "6 deg/rpm", 1.0),
        ("eta", "90 %", 0.9),
    ],
)
def test_units(key, written, si):
    assert getattr(
        tuner.load_case("nrel5mw", {f"controller.{key}": written}).controller, key
    ) == pytest.approx(si, rel=1e-5)


def test_overriding_the_controller_leaves_the_reference_as_written(tmp_path):
    case = tuner.load_case(
        case_file(tmp_path, "turbine: nrel5mw\ncontroller: {pitch_kp: 0.7}"), {"controller.pitch_kp": 2}
    )
    assert (case.controller.pitch_kp, case.reference.pitch_kp) == (2, 0.7)


def test_a_frequency_replaces_the_gains_and_keeps_the_damping():
    before = tuner.load_case("nrel5mw")
    doubled = 2 * before.controller.number("pitch_frequency", before.model)
    after = tuner.load_case("nrel5mw", {"controller.pitch_frequency": doubled}).controller
    assert (after.pitch_kp, after.pitch_ki) == pytest.approx((2 * 0.925, 4 * 0.207))


def test_paths_resolve_against_the_case_file(tmp_path):
    (tmp_path / "Wind").mkdir()
    link(tmp_path / "Wind" / "a.bts", DATA / "u17_s1.bts")
    case = tuner.load_case(case_file(tmp_path, "turbine: nrel5mw\nwind: {files: ['wind\\*.bts']}"))
    assert case.wind.files == (str(DATA / "u17_s1.bts"),)


def test_missing_ratings_are_named_and_can_be_given():
    case = {"turbine": "nrel5mw", "turbine_changes": {"rating": {"rated_power": None, "min_speed": None}}}
    with pytest.raises(tuner.InputError, match=r"controller\.rated_power, controller\.min_speed"):
        tuner.load_case(case)
    assert (
        tuner.load_case(
            case, {"controller.rated_power": "5 MW", "controller.min_speed": 0.7}
        ).reference.rated_power
        == 5e6
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("controller: {pitch_kpp: 1}", "unknown key 'controller.pitch_kpp'. Did you mean 'pitch_kp'?"),
        ("controller: {pitch_kp: -1}", "controller.pitch_kp is -1, expected greater than or equal to 0"),
        ("controller: {rated_speed: 12 kg}", "'kg' does not convert to rad/s"),
        ("controller: {rated_speed: 12.1}", "for rpm write '12.1 rpm'"),
        ("controller: {pitch_kp: 1, pitch_frequency: 0.1}", "both set the pitch loop"),
        ("controller: {pitch_kp: .nan}", "controller.pitch_kp"),
        ("controller: {notch: {dept: 1}}", "unknown key 'controller.notch.dept'"),
        ("wind: {intensity: 14}", "For 14 %, write 0.14"),
        (
            "wind: {seeds: 1000000}",
            "wind.seeds is 1000000, expected less than or equal to the limit of 10000",
        ),
        ("wind: {duration: 1e9}", "the limit of 36000"),
        ("wind: {grid_points: 25, duration: 30000}", "the limit is 2e+08"),
        (
            f"wind: {{speeds: {list(range(4, 25))}, seeds: 10000}}",
            "the limit is 200000",
        ),
        ("wind: {files: [gone.bts]}", "gone.bts"),
        ("simulation: {time_step: 0.1}", "simulation.time_step is 0.1 s, too long"),
        ("turbine_changes: {hub: {mas: 1}}", "unknown key 'turbine_changes.hub.mas'"),
        ("wind: {duration: 3600}\nsimulation: {time_step: 0.001}", "the limit is 1000000"),
        ("format_version: 2", "Upgrade windtuner"),
    ],
)
def test_a_bad_case_names_the_file_and_the_key(tmp_path, text, message):
    with pytest.raises(tuner.InputError, match=rf"case\.yaml.*{re.escape(message)}"):
        tuner.load_case(case_file(tmp_path, f"turbine: nrel5mw\n{text}"))


@pytest.mark.parametrize(
    ("variables", "message"),
    [
        (["pitch_kpp"], "Did you mean 'pitch_kp'"),
        (["min_pitch"], "Give lower and upper"),
        ({"eta": [1, 0.5]}, "must be below"),
        ({"pitch_kp": [-1, 2]}, "at a bound"),
    ],
)
def test_bad_variables(variables, message, tmp_path):
    with pytest.raises(tuner.InputError, match=f"optimiser.variables.*{message}"):
        tuner.tune("nrel5mw", overrides={"optimiser.variables": variables}, out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--steady", 10, "--set", "controller.pitch_kp=-1"], "controller.pitch_kp"),
        (["--steady", 10, "--set", "seeds"], "KEY=VALUE"),
        (["--wind", "gone.bts"], "gone.bts"),
        (["--wind", "cut.bts"], "cut.bts"),
        (["--wind", "small.bts"], "does not cover the rotor"),
        (["--steady", 10, "--wind-speed", 10], "exactly one"),
    ],
)
def test_bad_input_exits_2_with_one_line(windtuner, tmp_path, arguments, message):
    (tmp_path / "cut.bts").write_bytes((DATA / "u17_s1.bts").read_bytes()[:100_000])
    write_bts(tmp_path / "small.bts", Turbulence(10.0, 1, 1.0, 0.2, 660.0, points=3).field(90, 40))
    done = windtuner("simulate", "nrel5mw", *arguments, "--out", "run.csv", status=2)
    assert message in done.stderr and len(done.stderr.splitlines()) == 1
    assert not (tmp_path / "run.csv").exists()


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("    commands.torque = 1.0 if sensors.time > 1 else 0.0", "does not compile near line 7"),
        ("    return )", "SyntaxError"),
    ],
)
def test_a_law_that_cannot_compile_is_refused(tmp_path, body, message):
    head = (
        "from tuner import Fields\nclass Settings(Fields):\n    k: float\nclass State(Fields):\n    "
        "x: float\n"
    )
    (tmp_path / "law.py").write_text(
        f"{head}def step(settings, state, sensors, commands, dt):\n{body}\nstart = step\n"
    )
    with pytest.raises(tuner.InputError, match=message):
        tuner.load_case(case_file(tmp_path, "turbine: nrel5mw\ncontroller: {law: law.py, settings: {k: 1}}"))


def test_the_stored_case_of_version_1_opens_whole():
    stored = tuner.load_case(FIXTURES / "case-v1.yaml")
    written = dict(flattened(read_yaml(FIXTURES / "case-v1.yaml")))
    assert {key: value for key, value in flattened(stored.to_dict()) if key in written} == written
