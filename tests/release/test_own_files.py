"""A control law and a DISCON.IN from release 1.0.0 still run, and still mean what they did."""

import math
import shutil
from pathlib import Path

import numpy as np
import pytest

import tuner

FIXTURES = Path(__file__).parents[1] / "fixtures"
GEAR_RATIO, RPM = 97, math.pi / 30
WIND = {"start_up": 0, "duration": 6, "grid_points": 5}
BLADES = {"first": 1, "second": 2, "third": 3}
OFFSETS = {"first": 0.01, "second": 0.02, "third": 0.03}  # [rad]


def root_moment(run, blade):
    pitch = np.radians(run[f"BldPitch{blade}"])
    return 1e3 * (run[f"RootMyb{blade}"] * np.cos(pitch) - run[f"RootMxb{blade}"] * np.sin(pitch))


def acceleration(run):
    """The tower top's second difference, which the first and the last step lack."""
    inner = np.diff(run["TTDspFA"], 2) / (run.time[1] - run.time[0]) ** 2
    return np.pad(inner, 1)


def functions(time):
    inside = ((time > 1.02) & (time < 2.02)) | (time >= 4.02)
    return np.where(inside, np.sqrt(time), -np.abs(np.cos(time))) + np.clip(np.sin(time), -0.5, 0.25)


# For each of the law's signals: its rough size, how many steps old it is, and its value from a time series.
SIGNALS = {
    "time": (6, 0, lambda run: run.time),
    "clock": (6, 0, lambda run: run.time),
    "functions": (2, 0, lambda run: functions(run.time)),
    "generator_speed": (1, 0, lambda run: run["GenSpeed"] * RPM / GEAR_RATIO),
    "rotor_speed": (1, 0, lambda run: run["RotSpeed"] * RPM),
    "azimuth": (6, 0, lambda run: np.radians(run["Azimuth"])),
    "hub_wind": (16, 1, lambda run: run["Wind1VelX"]),
    "fore_aft_acceleration": (0.5, 1, acceleration),
    **{f"pitch.{k}": (0.2, 0, lambda run, b=b: np.radians(run[f"BldPitch{b}"])) for k, b in BLADES.items()},
    **{f"root_moment.{k}": (5e6, 1, lambda run, b=b: root_moment(run, b)) for k, b in BLADES.items()},
}


def run_law(weights):
    settings = {f"weight.{name}": weights.get(name, 0) for name in SIGNALS}
    settings |= {f"pitch_offset.{name}": offset for name, offset in OFFSETS.items()}
    controller = {"law": str(FIXTURES / "law-v1.py"), "settings": settings}
    return tuner.simulate({"turbine": "nrel5mw", "controller": controller, "wind": WIND}, wind_speed=16)


@pytest.fixture(scope="module")
def trimmed():
    return run_law({})


def test_a_law_commands_the_torque_and_each_blade(trimmed):
    assert 1e3 * trimmed["GenTq"] == pytest.approx(43093.55, rel=1e-4)  # rated, from Jonkman et al. (2009)
    for name, blade in BLADES.items():
        pitch = np.radians(trimmed[f"BldPitch{blade}"])
        assert pitch[-1] - pitch[0] == pytest.approx(OFFSETS[name], abs=1e-5)


@pytest.mark.parametrize("name", SIGNALS)
def test_a_law_reads_each_signal_in_si_units(name, trimmed):
    size, age, expected = SIGNALS[name]
    weight = -2e5 / size  # 5 % of the rated torque
    run = run_law({name: weight})
    read = 1e3 * GEAR_RATIO * (run["GenTq"] - trimmed["GenTq"]) / weight
    steps = np.arange(2, len(read))
    np.testing.assert_allclose(read[steps], expected(run)[steps - age], atol=2e-4 * size)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("ld"), reason="exporting a library needs a linker")
@pytest.mark.parametrize("version", [1, 2, 3])
def test_todays_library_runs_with_a_released_parameter_file(tmp_path, version):
    """The file is that of `windtuner export nrel5mw-advanced`, so it has the optional parts switched on."""
    files = tuner.export("nrel5mw-advanced", discon=tmp_path)

    def run(parameters):
        controller = {"library": str(files["library"]), "input": str(parameters)}
        case = {"turbine": "nrel5mw", "controller": controller, "wind": WIND | {"duration": 60}}
        return tuner.simulate(case, wind_speed=16)

    stored, fresh = run(FIXTURES / f"parameters-v{version}.in"), run(files["parameters"])
    assert stored["RotSpeed"].mean() == pytest.approx(12.1, rel=0.03)
    assert stored["GenPwr"].mean() == pytest.approx(5000, rel=0.03)
    # Today's file may differ a little, in settings that are derived from the turbine's modes.
    for channel in ("RotSpeed", "GenTq", "BldPitch1", "BldPitch2", "BldPitch3"):
        np.testing.assert_allclose(stored[channel], fresh[channel], atol=0.01 * np.ptp(fresh[channel]))
