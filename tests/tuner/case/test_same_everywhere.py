"""A key means the same in a file, in `--set`, in a sweep and in Python; and a slip of units is caught."""

import math
import re
import shutil
import typing
import warnings

import numpy as np
import pytest
from reference_runs import DATA
from support import FIXTURES

import tuner
from tuner.case.case import file_keys
from tuner.case.classical import ClassicalController
from tuner.case.library import LibraryController
from tuner.case.plausible import case_ranges
from tuner.cli.options import overrides as from_command_line
from tuner.evaluation.lifetime_metrics import LIFETIME, ULTIMATE_LOADS
from tuner.studies.sweep_axes import points, sweep_axes
from tuner.studies.sweeps import _by_case
from windtuner_sim.common.schema import flattened, nested_block, overridden
from windtuner_sim.common.units import unit_of
from windtuner_sim.files.yaml_file import read_yaml, yaml_text
from windtuner_sim.turbine.data import Turbine

PLAIN = {
    "turbine": "nrel5mw",
    "site": {"mean_speed": 10},
    "wind": {"seeds": 1, "start_up": 5, "duration": 20},
}
PARTS = {name: {} for name, f in ClassicalController.model_fields.items() if nested_block(f.annotation)}
USUAL = {"W*h": "20 GW*h", "N*m": "20 MN*m", "W": "5 MW", "rad/s": "3 rpm", "m": 5.0, "m/s**2": 2.0, "-": 0.1}
USUAL |= {"rad": "3 deg", "N": "3 MN", "kg": "300 t", "Pa": "200 MPa"}
# A value for the keys that cannot be found by scaling the one in force.
VALUES = {
    "turbine": "iea15mw",
    **{f"{block}.min_pitch": "1 deg" for block in ("controller", "reference", "turbine_changes.rating")},
    "turbine_changes.name": "other",
    "turbine_changes.actuator.demand_filter": 2.0,
    "turbine_changes.actuator.sample_time": "20 ms",
    "wind.speeds": [6, 12, 18],
    "wind.intensity": "12 %",
    "wind.turbulence_class": "A",
    "wind.files": [str(DATA / "u17_s1.bts")],
    "load_cases.energy_intensity": 0.1,
    "load_cases.dlc": [1.3, 2.3],
    "load_cases.yaw_errors": ["-5 deg", 0.1],
    **{f"load_cases.floors.{name}": "20 MN*m" for name in ULTIMATE_LOADS},
    **{f"limits.{name}": USUAL[metric.unit] for name, metric in LIFETIME.items()},
    **{f"limits.{name}_ratio": 1.05 for name in LIFETIME},
    **{f"limits.separation_{harmonic}p": 1.1 for harmonic in (1, 3)},
    "baseline": {},
    "limits.gain_margin": 2,
    "limits.phase_margin": "30 deg",
    "limits.modulus_margin": 0.4,
    "limits.speed_ripple": "0.3 %",
    "limits.ramp_overspeed": 0.1,
    "optimiser.objective": "lcoe",
    "cost.ultimate": "largest",
    "limits.rotor_speed": "14 rpm",
    "limits.tip_deflection": 8.0,
    "limits.aep_ratio": 0.99,
    "limits.min_damping": 0.3,
    "optimiser.variables": ["eta"],
    "optimiser.driver": "evolution",
    "optimiser.gradients": "differences",
    "sea.peak_factor": 3.3,
    "sea.direction": "20 deg",
    "turbine_changes.nacelle.yaw_inertia": 1.7e6,
    "turbine_changes.water.depth": 29.8,
    "turbine_changes.monopile.rayleigh_damping": [0, 0.002],
    "turbine_changes.monopile.diffraction_diameter": 10.0,
    "turbine_changes.platform.mass": 7.45e6,
    "turbine_changes.platform.volume": 8040,
    "turbine_changes.platform.free": ["surge", "pitch"],
    "simulation.time_step": 0.025,
    "site.shape": 2.4,
    "site.height": 50.0,
}
# Keys that make sense only with others, or that hold whole tables. Tests below cover some.
LEFT_OUT = re.compile(
    r".*(format_version|airfoils|_shapes?|span|\.(blade_shape|tower_shape)\..*)$|site\.(?!mean_speed|shape$|height)"
    r"|sea\.(files|scatter)|.*\.monopile\.(height|soil|frame)|.*\.platform\.(?!mass|volume|free|inertia)"
    r"|.*\.blade_torsion\.(?!stiffness)|metrics"
)


def declared(block, prefix=""):
    """Yield each dotted key of a block, and its field."""
    for name, field in block.model_fields.items():
        inner = {"turbine_changes": Turbine}.get(name) or nested_block(field.annotation)
        if (
            inner
            and (name == "turbine_changes" or typing.get_origin(field.annotation) is not dict)
            and name != "variables"
        ):
            yield from declared(inner, f"{prefix}{name}.")
        else:
            yield prefix + name, field


KEYS = [key for key, _ in declared(tuner.Case) if not LEFT_OUT.match(key)]


def plain_for(key):
    """Return a case whose turbine has a use for the key."""
    if re.search(r"platform|tension", key):
        return PLAIN | {"turbine": "nrel5mw-spar", "controller": {"pitch_kp": 0.6, "pitch_ki": 0.01}}
    if re.search(r"turbine_changes.*(torsion|shear_stiffness)", key):
        return PLAIN | {"turbine": "iea22mw"}
    return (
        PLAIN | {"turbine": "iea15mw-monopile"} if re.search(r"^sea\.|seabed|water|monopile", key) else PLAIN
    )


def another_value(key):
    if key in VALUES:
        return VALUES[key]
    case = tuner.load_case(plain_for(key) | {"controller": PARTS, "uncertainty": {}})
    present = dict(flattened(case.model_dump() | {"turbine_changes": case.model.turbine.model_dump()}))
    block, _, name = key.partition(".")
    value = case.controller.number(name, case.model) if block in ("controller", "reference") else present[key]
    factor = np.random.default_rng(list(key.encode())).uniform(0.9, 0.97)
    if isinstance(value, bool | int):
        return not value if isinstance(value, bool) else value + 1
    return [factor * item for item in value] if isinstance(value, tuple) else float(factor * value or 0.1)


def state(case):
    """Changes to the turbine are kept as they were spelt, so the turbine that they give is compared."""
    return case.to_dict() | {"turbine_changes": None}, case.model.turbine


def written_to(folder, keys):
    (folder / "case.yaml").write_text(yaml_text(keys))
    return folder / "case.yaml"


@pytest.mark.filterwarnings("ignore::tuner.ModelWarning")
@pytest.mark.parametrize("key", KEYS)
def test_a_key_gives_one_case_wherever_it_is_given(key, tmp_path):
    value, keys = another_value(key), plain_for(key)
    # An override of the controller leaves the reference alone, which a file has to say.
    in_file = tuner.load_case(
        written_to(tmp_path, overridden(keys | {"reference": keys.get("controller", {})}, {key: value}))
    )
    plain = tuner.load_case(keys)
    assert state(in_file) != state(plain)
    assert state(tuner.load_case(keys, from_command_line([f"{key}={value}"]))) == state(in_file)
    assert state(tuner.load_case(plain, {key: value})) == state(in_file)
    axes = sweep_axes(plain, {key: f"{value}"}, "grid")
    ((shared, controllers),) = _by_case(plain, axes, points(axes, "grid", 1))
    assert state(shared.model_copy(update={"controller": controllers[0]})) == state(in_file)


@pytest.mark.filterwarnings("ignore::tuner.ModelWarning")
@pytest.mark.parametrize("seed", range(4))
def test_a_sweeps_rows_equal_evaluations_of_random_keys(seed):
    """Keys that would compile another kernel, or make other wind, are left to the test above."""
    same_kernel = [
        key for key in KEYS if re.match(r"controller|reference|cost|turbine_changes.(rating|drivetrain)", key)
    ]
    keys = np.random.default_rng(seed).choice(same_kernel, 3, replace=False).tolist()
    vary = {key: [another_value(key)] for key in keys}
    rows = tuner.sweep(PLAIN, vary, mode="one-at-a-time")["rows"] + tuner.sweep(PLAIN, vary)["rows"]
    for row, chosen in zip(rows, [*([key] for key in keys), keys], strict=True):
        alone = tuner.evaluate(PLAIN, overrides={key: vary[key][0] for key in chosen})
        assert row["cost"] == pytest.approx(alone["cost"], rel=1e-12)
        assert row["tower_del"] == pytest.approx(alone["figures"]["tower_del"]["value"], rel=1e-12)


@pytest.mark.parametrize(
    ("key", "values"), [("turbine_changes.rating.rated_power", "4MW,5MW"), ("turbine", "iea15mw")]
)
def test_a_sweep_over_the_turbine_derives_its_controller_anew(key, values):
    for row, value in zip(tuner.sweep(PLAIN, {key: values})["rows"], values.split(","), strict=True):
        assert row["aep"] == pytest.approx(1e9 * tuner.evaluate(PLAIN, overrides={key: value})["aep_gwh"])


def test_the_case_that_a_sweep_stores_repeats_it(tmp_path):
    vary = {"turbine_changes.aerodynamics.air_density": [1.0]}
    first = tuner.sweep(PLAIN, vary)
    (tmp_path / "case.yaml").write_text(first.case)
    assert tuner.sweep(tmp_path / "case.yaml", vary)["rows"] == first["rows"]


def test_a_slip_of_units_in_a_turbine_file_is_named(tmp_path):
    text = (FIXTURES / "turbine-v1.yaml").read_text()
    (tmp_path / "turbine.yaml").write_text(re.sub(r"max_rate: [^,}]*", "max_rate: 8", text))
    with pytest.warns(tuner.ModelWarning, match=r"turbine.yaml: actuator.max_rate is 8.*write '8 deg/s'"):
        tuner.load_case({"turbine": str(tmp_path / "turbine.yaml")})


def test_overrides_in_turn_equal_overrides_at_once():
    first = {"controller.eta": 0.9, "wind.seeds": 3}
    second = {"turbine_changes.aerodynamics.air_density": 1.1}
    in_turn = tuner.load_case(tuner.load_case(PLAIN, first), second)
    assert state(in_turn) == state(tuner.load_case(PLAIN, first | second))
    assert in_turn.controller.k_opt == pytest.approx(tuner.load_case(PLAIN).controller.k_opt * 1.1 / 1.225)


def test_a_copy_that_was_changed_in_python_keeps_its_change():
    case = tuner.load_case(PLAIN)
    copy = case.model_copy(update={"wind": case.wind.model_copy(update={"seeds": 7})})
    assert tuner.load_case(copy, {"wind.shear": 0.1}).wind.seeds == 7


def test_dotted_keys_work_in_a_file_and_variables_in_an_override():
    case = tuner.load_case({"turbine": "nrel5mw", "wind.seeds": 3, "controller": {"notch.depth": 0.4}})
    assert (case.wind.seeds, case.controller.notch.depth) == (3, 0.4)
    changes = {"optimiser.variables.notch.depth": [0.1, 1], "optimiser.variables.notch.depth.step": 0.1}
    assert tuner.load_case(case, changes).to_dict()["optimiser"]["variables"] == {
        "notch.depth": {"lower": 0.1, "upper": 1, "step": 0.1}
    }
    with pytest.raises(tuner.InputError, match=r"wind\.seeds is given twice"):
        tuner.load_case(PLAIN | {"wind.seeds": 3})


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"turbine_changes.rating.rated_power": "4 MW"}, "written controller wins: it keeps its rated_power"),
        ({"turbine": "iea15mw"}, "keeps its rated_power, rated_speed, min_speed, k_opt"),
        ({"turbine_changes.aerodynamics.air_density": 1.0}, 'keeps its k_opt.*--set "controller={}"'),
        ({"controller": {"pitch_kp": 1.3}}, "replaces the whole block.*reference too.*controller.pitch_kp="),
        (
            {"limits.rotor_speed": "14 rpm", "limits.rotor_speed_ratio": 1},
            "takes the place of limits.rotor_speed_ratio",
        ),
        ({"wind.intensity": 0.1, "wind.turbulence_class": "A"}, "turbulence_class has no effect"),
        ({"optimiser.population": 64}, "population has no effect"),
        ({"load_cases.annual_mean": 7.5}, "annual_mean has no effect"),
        ({"wind.files": str(DATA / "u17_s1.bts"), "wind.speeds": [9]}, "wind.speeds has no effect"),
        (
            {
                "turbine_changes.drivetrain.generator_inertia": 534.1,
                "turbine_changes.drivetrain.stiffness": None,
            },
            "534.1.*low-speed shaft",
        ),
        ({"controller.rated_power": "5 kW"}, "outside the usual"),
    ],
)
def test_what_does_not_act_as_written_is_named(overrides, message):
    with pytest.warns(tuner.ModelWarning, match=message):
        tuner.load_case("nrel5mw", overrides)


def test_following_the_advice_derives_the_controller_anew():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        changes = from_command_line(["turbine_changes.rating.rated_power=4 MW", "controller={}"])
        assert tuner.load_case("nrel5mw", changes).reference.rated_power == 4e6


@pytest.mark.parametrize("name", ["nrel5mw", "nrel5mw-advanced", "nrel5mw-paper", "iea15mw"])
def test_bundled_cases_and_what_init_writes_of_them_give_no_warning(name, tmp_path):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        tuner.load_case(tuner.init(name, out=tmp_path / "case.yaml", overrides={"limits.tip_deflection": 9}))


@pytest.mark.parametrize(
    ("key", "value", "unit"),
    [
        ("limits.rotor_speed", 13, "rpm"),
        ("limits.tip_deflection", 750, "cm"),
        ("turbine_changes.actuator.max_rate", 4, "deg/s"),
        ("turbine_changes.rating.rated_power", 5000, "kW"),
        ("turbine_changes.nacelle.mass", 240, "t"),
        ("controller.min_pitch", 1, "deg"),
        ("reference.switch_width", 1, "deg"),
        ("controller.schedule_pitch", 6.3, "deg"),
        ("controller.torque_kp", 2.022, "MN*m/rpm"),
        ("controller.k_opt", 2.13, "MN*m/(rad/s)**2"),
        ("controller.rated_power", 5.3, "MW"),
        ("controller.exclusion_zone.speed", 6.5, "rpm"),
    ],
)
def test_a_slip_of_units_is_refused_with_the_unit_that_was_meant(key, value, unit, tmp_path):
    message = re.escape(f"{key} is {value},") + ".*" + re.escape(f"write '{value} {unit}'")
    for give in (
        lambda: tuner.load_case(PLAIN, {key: value}),
        lambda: tuner.load_case(written_to(tmp_path, overridden(PLAIN, {key: value}))),
        lambda: tuner.sweep(PLAIN, {key: [value]}),
    ):
        with pytest.raises(tuner.InputError, match=message.replace(re.escape(str(value)), rf"{value}(\.0)?")):
            give()
    tuner.load_case(PLAIN, {key: f"{value} {unit}"})


def test_a_slip_in_a_variables_bounds_is_refused():
    with pytest.raises(tuner.InputError, match=r"variables\.min_pitch\.upper is 1.*'1(\.0)? deg'"):
        tuner.load_case(PLAIN, {"optimiser.variables": {"min_pitch": [0, 1]}})


@pytest.mark.filterwarnings("ignore::tuner.ModelWarning")
def test_an_odd_value_with_its_unit_is_taken_and_survives_a_file(tmp_path):
    case = tuner.load_case(PLAIN, {"limits.rotor_speed": "13 rad/s"})
    assert (
        tuner.load_case(
            tuner.init(written_to(tmp_path, file_keys(case)), out=tmp_path / "b.yaml")
        ).limits.rotor_speed
        == 13
    )
    assert tuner.sweep(PLAIN, {"limits.rotor_speed": "13 rad/s"})["rows"][0]["status"] == "feasible"


def test_every_quantity_with_a_unit_has_a_plausible_range_in_that_unit():
    ranges = case_ranges(tuner.load_case(PLAIN).model)
    fields = [*declared(tuner.Case), *declared(LibraryController, "controller.")]
    units = {key: unit_of(field) for key, field in fields if unit_of(field)}
    assert len(units) > 90 and {key: ranges[key].unit for key in units} == units


def test_an_absolute_limit_and_a_ratio_both_hold():
    both = {"limits.rotor_speed": "20 rpm", "limits.rotor_speed_ratio": 0.9}
    result = tuner.evaluate(PLAIN, overrides=both)
    assert not result["feasible"]
    assert result["limits"]["rotor_speed"]["limit"] == pytest.approx(0.9 * result["max_rotor_speed"])
    tighter = tuner.evaluate(PLAIN, overrides=both | {"limits.rotor_speed": "10 rpm"})
    assert tighter["limits"]["rotor_speed"]["limit"] == pytest.approx(10 * math.pi / 30)


def test_another_source_of_the_sites_wind_replaces_the_written_one(tmp_path):
    site = tuner.load_case(tuner.init(out=tmp_path / "case.yaml"), {"site.scale": 8, "site.shape": 2.2}).site
    assert site.weibull(90) == (8, 2.2)


@pytest.mark.slow
def test_a_project_still_runs_after_it_has_moved(tmp_path):
    project = tmp_path / "project"
    (project / "inputs").mkdir(parents=True)
    shutil.copy(FIXTURES / "turbine-v1.yaml", project / "inputs")
    keys = PLAIN | {"turbine": "inputs/turbine-v1.yaml", "validation": {"seeds": 4, "retries": 0}}
    keys["optimiser"] = {"variables": ["pitch_kp"], "max_iterations": 1}
    tuned = tuner.tune(written_to(project, keys), out=project / "results" / "first")
    moved = shutil.move(project, tmp_path / "elsewhere")
    assert tuner.evaluate(moved / "results/first/tuned.yaml")["cost"] == pytest.approx(tuned["cost"])
    assert tuner.tune(moved / "case.yaml", out=moved / "results/first", resume=True)["cost"] == tuned["cost"]


def test_a_file_outside_the_project_keeps_its_absolute_path(tmp_path):
    case = tuner.load_case({"turbine": str(FIXTURES / "turbine-v1.yaml")})
    assert file_keys(case, tmp_path / "results")["turbine"] == str(FIXTURES / "turbine-v1.yaml")


def test_init_marks_the_ratings_that_a_turbine_lacks(tmp_path):
    turbine = overridden(read_yaml(FIXTURES / "turbine-v1.yaml"), {"rating": {"rated_speed": "17 rpm"}})
    (tmp_path / "turbine.yaml").write_text(yaml_text(turbine))
    with pytest.warns(tuner.ModelWarning, match="Fill in controller.rated_power, controller.min_speed"):
        path = tuner.init(
            tmp_path / "turbine.yaml", out=tmp_path / "case.yaml", overrides={"controller.eta": 0.9}
        )
    with pytest.raises(tuner.InputError, match=r"Add controller\.rated_power, controller\.min_speed"):
        tuner.load_case(path)
    text = path.read_text().replace("rated_power:  # FILL", "rated_power: 2.1 MW  #")
    path.write_text(text.replace("min_speed:  # FILL", "min_speed: 8 rpm  #"))
    case = tuner.load_case(path)
    assert (case.reference.rated_power, case.controller.eta) == (2.1e6, 0.9)


def test_rigid_blades_have_no_tip_limit_to_break():
    rigid = {
        "turbine_changes.flexibility": dict.fromkeys(
            Turbine.model_fields["flexibility"].default.model_dump(), False
        )
    }
    result = tuner.evaluate(PLAIN, overrides=rigid)
    assert result["feasible"] and list(result["limits"]) == ["rotor_speed"]
