import json
import math

import numpy as np
import pytest
from support import PLAIN

import tuner
from windtuner_sim.linear.control import linear_laws
from windtuner_sim.linear.naming import named_modes
from windtuner_sim.linear.plant import COMMANDS, INPUTS, OUTPUTS, running_plant
from windtuner_sim.linear.system import connected
from windtuner_sim.linear.trim import trims

PITCH_GAINS = "pitch_kp", "pitch_ki", "pitch_power_kp", "pitch_power_ki"
RIGID = {
    **{
        f"turbine_changes.flexibility.{m}": False
        for m in ("flap", "second_flap", "edge", "fore_aft", "side_side")
    },
    "turbine_changes.drivetrain.stiffness": 1e13,
    "turbine_changes.aerodynamics.unsteady_airfoil": False,
    "turbine_changes.actuator.frequency": 50,
    "controller.filter_frequency": 5,
}


def linearised(case, wind):
    tuning, dt = case.controller.tuning(case.model), case.model.time_step
    (trim,) = trims(case.model, tuning, (wind,), dt)
    return trim, linear_laws(tuning, [trim], dt)[0]


def by_name(modes):
    return {mode["name"]: mode for mode in modes}


def point_at(wind, overrides=None):
    (point,) = tuner.modes(PLAIN, overrides={"wind.speeds": [wind], **(overrides or {})})["points"]
    return point


def after_step(wind, step, overrides, duration):
    """Return time from the step, and each channel's difference from a run without it."""
    overrides = {**overrides, "wind.start_up": 200, "wind.duration": duration}
    stepped, steady = (
        tuner.simulate("nrel5mw", steady=wind, step_to=wind + size, overrides=overrides) for size in (step, 0)
    )
    after = steady.time >= 200 - 1e-6
    channels = {name: (stepped[name] - steady[name])[after] for name in ("GenSpeed", "GenTq")}
    pitch = [(stepped[f"BldPitch{b}"] - steady[f"BldPitch{b}"])[after] for b in (1, 2, 3)]
    return steady.time[after] - 200, channels | {"pitch": np.mean(pitch, axis=0)}


@pytest.fixture(scope="module")
def result():
    return tuner.modes(PLAIN)


@pytest.mark.parametrize(
    ("names", "frequency", "tolerance"),
    [
        (["tower fore-aft"], 0.324, 0.03),
        (["flap collective", "flap cosine", "flap sine"], 0.68, 0.05),
        (["edge cosine", "edge sine"], 1.08, 0.05),
        (["drivetrain"], 1.65, 0.05),
    ],
)
def test_parked_frequencies_are_those_of_the_nrel_5mw(result, names, frequency, tolerance):
    for name in names:
        assert by_name(result["parked"])[name]["frequency"] == pytest.approx(frequency, rel=tolerance)


def test_whirling_edge_modes_lie_twice_the_rotor_frequency_apart(result):
    for point in result["points"]:
        modes = by_name(point["open_loop"])
        gap = modes["edge forward"]["frequency"] - modes["edge backward"]["frequency"]
        assert gap == pytest.approx(
            2 * point["rotor_speed"] / math.tau, abs=0.02
        )  # the tower splits them too


def test_every_mode_is_named_at_every_wind_speed(result):
    assert result["stable"]
    for point in result["points"]:
        structural = set(by_name(point["open_loop"]))
        assert len(structural) == len(result["parked"]) == 14
        assert structural | {"speed loop"} <= set(by_name(point["closed_loop"]))
        assert point["loop"] == ("pitch" if point["wind_speed"] >= 11.4 else "torque")


@pytest.mark.parametrize(
    ("wind", "parts"),
    [
        (5, []),
        (8, []),
        (13, []),
        (20, []),
        (16, ["tower_damper", "drivetrain_damper", "notch", "individual_pitch"]),
        (10.5, ["peak_shaving"]),
        (6.5, ["exclusion_zone"]),
    ],
)
def test_a_small_wind_step_follows_the_linear_prediction(wind, parts):
    overrides, step = {f"controller.{part}": {} for part in parts}, 0.1
    if "exclusion_zone" in parts:
        overrides["controller.exclusion_zone"] = {"speed": 0.8}
    time, simulated = after_step(wind, step, overrides, 60)
    case = tuner.load_case(PLAIN, overrides)
    trim, law = linearised(case, wind)
    system = connected(running_plant(case.model, wind, trim.speed, trim.pitch), law)
    state, outputs = np.zeros(len(system.a)), []
    for _ in time:
        outputs.append(system.c @ state)
        state = system.a @ state + system.b[:, INPUTS.index("wind")] * step
    linear = dict(
        zip((*OUTPUTS, *(f"demanded {name}" for name in COMMANDS)), np.transpose(outputs), strict=True)
    )
    predicted = {"GenSpeed": linear["generator_speed"] * 97 * 30 / math.pi}
    if trim.pitch > 0:
        predicted["pitch"] = np.degrees(linear["blades.0.pitch"])
    if wind < 11:
        predicted["GenTq"] = linear["demanded torque"] / 97e3
    # The step shifts the azimuth, and with it the ripple of the blades' passing. Average that out.
    passage = np.ones(round(math.tau / 3 / trim.speed / system.dt))
    for name, values in predicted.items():
        miss, size = (np.convolve(signal, passage, "valid") for signal in (simulated[name] - values, values))
        error = np.linalg.norm(miss) / np.linalg.norm(size)
        print(f"\n{name} at {wind} m/s: {error:.1%} RMS")
        assert error < 0.03, name  # the step is not infinitesimal, and the trim is that of a rigid rotor


@pytest.mark.parametrize(
    ("wind", "gains"), [(13, PITCH_GAINS), (21, PITCH_GAINS), (5, ("torque_kp", "torque_ki"))]
)
def test_gains_raised_by_the_gain_margin_are_on_the_edge_of_stability(wind, gains):
    point, settings = point_at(wind), tuner.load_case(PLAIN).controller.parameters()

    def raised(factor):
        return {f"controller.{name}": settings[name] * point["gain_margin"] * factor for name in gains}

    edge = min(point_at(wind, raised(1))["closed_loop"], key=lambda mode: mode["damping"])
    assert edge["damping"] == pytest.approx(0, abs=1e-3)
    assert edge["frequency"] == pytest.approx(point["gain_margin_frequency"], rel=2e-3)
    assert point_at(wind, raised(0.99))["stable"]
    unstable = point_at(wind, raised(1.01))
    assert not unstable["stable"]
    assert unstable["gain_margin"] is None

    def ripple(factor):
        overrides = {**raised(factor), "wind.start_up": 1, "wind.duration": 600}
        series = tuner.simulate("nrel5mw", steady=wind + 0.1, step_to=wind, overrides=overrides)
        return series["GenSpeed"][series.time > 550].std()

    assert ripple(1.05) > 10 * ripple(0.95)


@pytest.mark.parametrize(("frequency", "damping"), [(0.05, 0.7), (0.1, 0.4)])
@pytest.mark.parametrize(("loop", "wind"), [("torque", 5), ("pitch", 14)])
def test_pole_placement_on_a_rigid_turbine_gives_the_poles_asked_for(loop, wind, frequency, damping):
    controller = {
        f"{loop}_frequency": frequency,
        f"{loop}_damping": damping,
        "pitch_power_kp": 0,
        "pitch_power_ki": 0,
    }
    case = tuner.load_case({"turbine": "nrel5mw", "controller": controller}, RIGID)
    trim, law = linearised(case, wind)
    plant = running_plant(case.model, wind, trim.speed, trim.pitch)
    assert named_modes(plant, controlled=False) == []
    if loop == "pitch":  # its placement takes the wake as frozen
        plant = plant.keeping(
            np.array([not state.endswith(("far_wake", "induced")) for state in plant.states])
        )
    mode = named_modes(connected(plant, law))[0]
    print(f"\n{loop} loop placed at {frequency} Hz and {damping}: {mode}")
    assert mode.name == "speed loop"
    assert mode.frequency == pytest.approx(frequency, rel=0.04)
    assert damping < mode.damping < damping + 0.07  # the placement leaves out the rotor's own damping


def test_each_damper_damps_its_own_mode():
    plain = by_name(point_at(15)["closed_loop"])
    for part, name in {"tower_damper": "tower fore-aft", "drivetrain_damper": "drivetrain"}.items():
        damped = by_name(point_at(15, {f"controller.{part}": {}})["closed_loop"])
        assert damped[name]["damping"] > plain[name]["damping"] + 0.02


@pytest.mark.parametrize(("wind", "edge"), [(7.5, 0.9), (8.4, 1.1)])
def test_an_operating_point_that_the_law_moves_is_followed(wind, edge):
    point = point_at(wind, {"controller.exclusion_zone": {"speed": 0.95, "width": 0.2}})
    assert point["rotor_speed"] == pytest.approx(0.95 * edge, rel=2e-3)
    assert point["at_rest"]


@pytest.mark.slow
def test_the_command_writes_a_result_and_its_figures(windtuner, tmp_path):
    arguments = "modes", PLAIN, "--set", "wind.speeds=[9, 13]", "--out", "modes"
    summary = json.loads(windtuner(*arguments, "--json").stdout)
    assert [point["wind_speed"] for point in summary["points"]] == [9, 11.4, 11.7, 12.1, 12.5, 13]
    stored = tuner.read_result(tmp_path / "modes")
    assert stored.summary == summary
    assert list(stored.tables["points"]["loop"]) == ["torque", *["pitch"] * 5]
    figures = {path.name for path in (tmp_path / "modes" / "figures").iterdir()}
    assert figures == {
        "campbell.png",
        "campbell_by_rotor_speed.png",
        "closed_loop.png",
        "margins.png",
        "bode.png",
    }
    assert "--overwrite" in windtuner(*arguments, status=2).stderr
    printed = windtuner(*arguments, "--overwrite", "--set", "controller.pitch_kp=4").stdout
    assert "unstable at 11.4, 11.7, 12.1, 12.5, 13 m/s" in printed


def test_a_turbine_without_flexible_modes_or_gains_still_has_a_report(tmp_path):
    idle = {f"controller.{name}": 0 for name in (*PITCH_GAINS, "torque_kp", "torque_ki")}
    result = tuner.modes(PLAIN, overrides={**RIGID, **idle, "wind.speeds": [5]}, out=tmp_path)
    assert result["points"][0]["loop"] == "none"
    assert result["parked"] == []
    assert (tmp_path / "report.html").exists()


def test_a_rotor_that_cannot_hold_its_least_speed_is_linearised_where_it_coasts():
    case = {"turbine": "iea15mw", "wind": {"speeds": [3]}}
    (point,) = tuner.modes(case)["points"]
    coasting = tuner.simulate(case, steady=3)["RotSpeed"][-1] * math.pi / 30
    assert point["rotor_speed"] == pytest.approx(coasting, rel=0.01)
    assert (point["loop"], point["stable"]) == ("none", True)


def test_a_compiled_library_is_refused_before_anything_is_written(tmp_path):
    (tmp_path / "discon.so").write_bytes(b"never loaded")
    case = {"turbine": "nrel5mw", "controller": {"library": str(tmp_path / "discon.so")}}
    with pytest.raises(tuner.InputError, match="cannot linearise"):
        tuner.modes(case, out=tmp_path / "modes")
    assert not (tmp_path / "modes").exists()
    with pytest.raises(tuner.InputError, match=r"limits\.min_damping cannot linearise"):
        tuner.evaluate(case, overrides={"limits.min_damping": 0.5})
