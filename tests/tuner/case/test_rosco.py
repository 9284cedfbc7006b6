"""ROSCO's own library and DISCON.IN, from the installed rosco package."""

import csv
import importlib.util
import math
import shutil
from pathlib import Path

import numpy as np
import pytest
import rainflow

import tuner
from tuner.plan.designs import design_axes
from windtuner_sim.common.errors import InputError, ModelWarning, SimulationError
from windtuner_sim.files.discon import edited, entries

TABLE = "Cp_Ct_Cq.NREL5MW.txt"


@pytest.fixture
def case(tmp_path):
    spec = importlib.util.find_spec("rosco")
    if spec is None:
        pytest.skip("the rosco package is not installed")
    example = Path(spec.origin).parents[1] / "Examples" / "Test_Cases" / "NREL-5MW"
    deck = tmp_path / "my deck"
    deck.mkdir()
    shutil.copyfile(example / TABLE, deck / TABLE)
    (deck / "DISCON.IN").write_bytes((example / "DISCON.IN").read_bytes().replace(b"\n", b"\r\n"))
    (deck / "case.yaml").write_text("turbine: nrel5mw\ncontroller: {library: rosco, input: DISCON.IN}\n")
    return deck / "case.yaml"


def written(case, **changes):
    """Return the numbers of the DISCON.IN that has these changes."""
    loaded = tuner.load_case(case, {f"controller.{key}": value for key, value in changes.items()})
    content = loaded.controller.own_files(loaded.model, Path("out"))["DISCON.IN"]
    return {entry.name: np.array(entry.numbers) for entry in entries(content).values()}


def equivalent_load(signal, exponent):
    return (sum(n * size**exponent for size, n in rainflow.count_cycles(signal)) / 600) ** (1 / exponent)


@pytest.mark.parametrize("speed", [7, 13, 19])
def test_rosco_matches_its_openfast_runs(case, reference, speed):
    with (reference / "metrics.csv").open() as file:
        (row,) = (r for r in csv.DictReader(file) if (r["tuning"], r["wind_speed"]) == ("rosco", str(speed)))
    overrides = {"controller.input": str(reference / "decks" / "nrel5mw-v4.1" / "DISCON.IN")}
    run = tuner.simulate(case, wind=reference / "wind" / f"u{speed:02}_s1.bts", overrides=overrides)
    counted = run.time >= 60
    blade, tower = np.hypot(run["RootMxb1"], run["RootMyb1"]), np.hypot(run["TwrBsMxt"], run["TwrBsMyt"])
    found = {
        "blade_del": equivalent_load(blade[counted], 10),
        "tower_del": equivalent_load(tower[counted], 4),
        "speed_max": run["RotSpeed"][counted].max(),
    }
    errors = {name: value / float(row[name]) - 1 for name, value in found.items()}
    print(f"\n{speed} m/s:", {name: f"{error:+.1%}" for name, error in errors.items()})
    assert abs(errors["blade_del"]) < 0.08
    assert abs(errors["tower_del"]) < 0.12
    assert abs(errors["speed_max"]) < 0.02


def test_the_poles_are_those_that_the_toolbox_was_asked_for(case):
    # Its NREL5MW.yaml has omega_pc 0.6, omega_vs 0.15 and both zeta 0.7, on a Cp table from another code.
    loaded = tuner.load_case(case)
    numbers = loaded.controller.numbers(loaded.model)
    assert [math.tau * numbers[f"{loop}_frequency"] for loop in ("pitch", "torque")] == pytest.approx(
        [0.6, 0.15], rel=0.02
    )
    assert [numbers[f"{loop}_damping"] for loop in ("pitch", "torque")] == pytest.approx([0.7, 0.7], rel=0.05)
    same = {name: numbers[name] for name in ("pitch_frequency", "pitch_damping", "torque_damping")}
    np.testing.assert_equal(written(case, **same), written(case))


def test_new_poles_give_the_toolboxs_gains(case):
    old = written(case)
    new = written(case, pitch_frequency=0.4 / math.tau, pitch_damping=1.5, torque_frequency=0.3 / math.tau)
    inverse = old["PC_GS_KI"] / 0.6**2  # from ki = ω²/B and kp = (2ζω + A)/B
    np.testing.assert_allclose(new["PC_GS_KI"], 0.4**2 * inverse, rtol=0.02)
    np.testing.assert_allclose(
        new["PC_GS_KP"], old["PC_GS_KP"] + 2 * (1.5 * 0.4 - 0.7 * 0.6) * inverse, rtol=0.02
    )
    assert new["VS_KI"] == pytest.approx(-(0.3**2) * old["WE_Jtot"] / 97**2, rel=0.01)


def test_entries_take_values_factors_and_positions(case):
    old = written(case)
    changes = {
        "pc_gs_kp.factor": 2,
        "IPC_KI.2": 1e-9,
        "IPC_Vramp": [8, 10],
        "VS_TSRopt": 8,
        "F_NotchFreqs": [1, 2],
    }
    new = written(case, **changes)
    np.testing.assert_allclose(new.pop("PC_GS_KP"), 2 * old["PC_GS_KP"])
    different = {
        name: values.tolist() for name, values in new.items() if not np.array_equal(values, old[name])
    }
    assert different == {"IPC_KI": [0, 1e-9], "IPC_Vramp": [8, 10], "VS_TSRopt": [8], "F_NotchFreqs": [1, 2]}


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"controller.PC_GS_KP": 1}, "a table of 30 values"),
        ({"controller.PC_GS_KP.40": 1}, "position from 1 to 30"),
        ({"controller.WE_Mode": 1.5}, "whole number"),
        ({"controller.PerfFileName": 1}, "is a text"),
        ({"controller.VS_KP": -500, "controller.torque_damping": 1}, "both set the torque loop"),
        ({"controller.PC_RefSpd": 1.267}, "tip speed of 1 m/s"),
        ({"optimiser.variables": ["PC_GS_KI"]}, r"Vary all as PC_GS_KI\.factor"),
        ({"optimiser.variables": ["WE_Mode"]}, "cannot vary smoothly"),
        ({"optimiser.variables": ["VS_TSR"]}, "Did you mean 'VS_TSRopt'"),
    ],
)
def test_bad_settings_are_named(case, overrides, message):
    with pytest.raises(InputError, match=message):
        design_axes(tuner.load_case(case, overrides))


def test_features_that_are_not_modelled_are_warned_of(case):
    with pytest.warns(ModelWarning, match="Y_ControlMode is 1, but the model does not yaw"):
        tuner.load_case(case, {"controller.Y_ControlMode": 1})


def test_at_constant_torque_the_rating_is_that_of_the_torque(case):
    with pytest.warns(ModelWarning, match="5000 kW, not the 3500 kW of VS_RtPwr"):
        loaded = tuner.load_case(case, {"controller.VS_RtPwr": 3.5e6, "controller.VS_ConstPower": 0})
    regulation = loaded.controller.tuning(loaded.model).regulation
    assert regulation.rated_power * 0.944 == pytest.approx(5e6, rel=1e-5)


def test_roscos_own_complaint_is_passed_on(case):
    with pytest.raises(SimulationError, match=r"set aviFAIL to -1 at t = 0 s: .*F_LPFType"):
        tuner.simulate(case, steady=14, overrides={"controller.F_LPFType": 5})
    (case.parent / TABLE).unlink()
    with pytest.raises(InputError, match=f"PerfFileName names '{TABLE}'"):
        tuner.load_case(case)


@pytest.mark.filterwarnings("ignore::tuner.ModelWarning")  # of so few wind speeds
@pytest.mark.slow
def test_tune_writes_the_users_file_with_only_the_tuned_lines_changed(case, tmp_path):
    original = edited((case.parent / "DISCON.IN").read_bytes(), {"PC_GS_KI": 2 * written(case)["PC_GS_KI"]})
    (case.parent / "DISCON.IN").write_bytes(original)
    overrides = {
        "wind": {"speeds": [15], "seeds": 1, "duration": 60, "grid_points": 5},
        "validation": {"seeds": 4, "retries": 0},
        "optimiser": {"max_iterations": 1, "variables": ["PC_GS_KI.factor"]},
        "limits.rotor_speed_ratio": 1.2,
    }
    with pytest.raises(InputError, match=r"would replace .*, which is an input"):
        tuner.tune(case, out=case.parent, overwrite=True, overrides=overrides)
    result = tuner.tune(case, out=tmp_path / "out", overrides=overrides)
    assert result["validation"]["cost"] < 1 and result["parameters"]["PC_GS_KI.factor"] < 1

    assert sorted(path.name for path in case.parent.iterdir()) == [TABLE, "DISCON.IN", "case.yaml"]
    assert (case.parent / "DISCON.IN").read_bytes() == original
    lines = zip(
        original.split(b"\n"), (tmp_path / "out" / "DISCON.IN").read_bytes().split(b"\n"), strict=True
    )
    ((old, new),) = (pair for pair in lines if pair[0] != pair[1])
    assert b"PC_GS_KI" in old and old.partition(b"!")[2] == new.partition(b"!")[2]

    tuned = tmp_path / "out" / "tuned.yaml"
    delivered = {"controller": {"library": "rosco", "input": str(tmp_path / "out" / "DISCON.IN")}}
    runs = [tuner.simulate(tuned, wind_speed=15, overrides=overrides) for overrides in (None, delivered)]
    np.testing.assert_array_equal(runs[0]["BldPitch1"], runs[1]["BldPitch1"])
