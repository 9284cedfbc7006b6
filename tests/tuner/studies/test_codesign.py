"""The turbine as part of a design: a baseline, the tower's metrics, a case's own, and scaling."""

import json
import math

import numpy as np
import openmdao.api as om
import pytest
from support import published

import tuner
import tuner.site
from tuner.evaluation.design import Design
from tuner.evaluation.runner import LocalRunner
from tuner.plan.criteria import counting_of, evaluator_of
from tuner.plan.designs import design_of, space_of
from windtuner_sim.files.turbine_file import read_turbine, turbine_text
from windtuner_sim.run.rainflow import cycles
from windtuner_sim.turbine.tube import strength_of

pytestmark = pytest.mark.filterwarnings("ignore::tuner.ModelWarning")

SMALL = {"turbine": "nrel5mw", "wind": {"speeds": [7, 12, 17], "seeds": 2, "start_up": 20, "duration": 80}}
FIXED = SMALL | {"baseline": {}}
TUNER, WALL = "turbine_changes.tower_structure.fore_aft_tuner", "turbine_changes.tower_thickness.factor"
OWN = {
    "flap_del": {"channel": "RootMyb", "statistic": "del", "wohler": 8, "weight": 0.2},
    "edge_peak": {"channel": "RootMxb2", "statistic": "peak", "limit": "1 MN*m"},
    "sway_mean": {"channel": "TTDspSS", "statistic": "mean"},
    "side_std": {"channel": "TwrBsMxt", "statistic": "deviation", "limit_ratio": 1.5},
}


def values(result):
    return {name: each["value"] for name, each in result["figures"].items()}


def with_variables(case, variables, **others):
    return case | {"optimiser": {"variables": variables, **others}}


def test_a_baseline_fixes_the_references_turbine():
    plain, alone = tuner.evaluate(SMALL), tuner.evaluate(SMALL, overrides={TUNER: 1.3})
    compared = tuner.evaluate(FIXED, overrides={TUNER: 1.3})
    assert alone["cost"] == 1 != compared["cost"]
    for name, pair in plain["figures"].items():
        assert compared["figures"][name]["reference"] == pytest.approx(pair["value"], rel=1e-3)
        assert compared["figures"][name]["value"] == pytest.approx(values(alone)[name], rel=1e-3)
    by_default = tuner.evaluate(with_variables(SMALL, [TUNER]), overrides={TUNER: 1.3})
    assert by_default["cost"] == compared["cost"]


def test_the_default_baseline_keeps_all_changes_but_the_variables():
    changes = {TUNER: 1.3, "turbine_changes.aerodynamics.air_density": 1.1}
    case = tuner.load_case(with_variables(SMALL, [TUNER]), changes)
    assert case.baseline == {"aerodynamics": {"air_density": 1.1}}
    with pytest.warns(tuner.ModelWarning, match="baseline differs .* in aerodynamics.air_density"):
        tuner.load_case(FIXED, changes)
    with pytest.raises(tuner.InputError, match=r"unknown key 'baseline\.hub\.mas'"):
        tuner.load_case(SMALL, {"baseline.hub.mas": 1})


def test_a_sweep_ranks_turbines_only_against_a_baseline():
    case = FIXED | {"limits": dict.fromkeys(("rotor_speed_ratio", "tip_deflection_ratio"))}
    case |= {"optimiser": {"objective": "tower_mass"}}
    found = tuner.sweep(case, {WALL: "1.1,0.9,1"})
    assert [row["tower_mass_ratio"] for row in found["rows"]] == pytest.approx([1.1, 0.9, 1], rel=1e-3)
    assert (found["ranked"], found["best"], found["rows"][2]["cost"]) == (True, 1, 1)
    assert not tuner.sweep(case | {"baseline": None}, {WALL: "1.1,0.9"})["ranked"]


def test_the_towers_metrics_follow_from_a_time_series():
    case = tuner.load_case(FIXED, {"wind.speeds": [13], "wind.seeds": 1})
    found, run = tuner.evaluate(case), tuner.simulate(case, wind_speed=13)
    moments = 1e3 * np.array([run[name][run.time >= 20] for name in ("TwrBsMyt", "TwrBsMxt")])
    modulus = math.pi / 32 * (6**4 - (6 - 2 * 0.0351) ** 4) / 6
    stress = np.hypot(*moments).max() / modulus + 9.80665 * 697_460 / 0.6577
    assert values(found)["tower_stress"] == pytest.approx(stress, rel=2e-3)
    assert found["figures"]["tower_stress"]["driver"]["section"] == "the base"
    ranges, _, counts = cycles(moments[0] / modulus)
    share = math.exp(-math.pi / 4 * 1.2**2) - math.exp(-math.pi / 4 * 1.4**2)  # of 12 to 14 m/s, by Rayleigh
    miner = counts @ (ranges / (80e6 * (25 / 35.1) ** 0.25)) ** 4 / 2e6
    assert values(found)["tower_damage"] == pytest.approx(miner * share * 20 * 365 * 86_400 / 80, rel=0.01)
    sections = found["figures"]["tower_damage"]["sections"]
    assert sections["the base, fore-aft"]["value"] == values(found)["tower_damage"]
    assert 0 < sections["the top, fore-aft"]["value"] < sections["50 % up, fore-aft"]["value"]
    frequency = case.model.tower_frequency
    assert values(found)["separation_1p"] == pytest.approx(frequency / (12.1 / 60))
    assert values(found)["separation_3p"] == pytest.approx(3 * 6.9 / 60 / frequency)


def test_in_steady_wind_the_moment_falls_from_base_to_top_by_the_thrusts_lever():
    steady = {
        "wind.speeds": [10],
        "wind.seeds": 1,
        "wind.intensity": 0,
        "wind.shear": 0,
        "wind.start_up": 200,
    }
    steady |= {"baseline.aerodynamics.tower_drag": False, "turbine_changes.aerodynamics.tower_drag": False}
    case = tuner.load_case(FIXED, steady)
    runs, strength = tuner.evaluate(case).tables["runs_controller"], strength_of(case.model.turbine)
    stresses = np.array([runs[f"tower_stress_{at}"][0] for at in (0, 25, 50, 75)])
    moments = (stresses - strength.weight_stress[:4]) * strength.section_modulus[:4]
    run = tuner.simulate(case, wind_speed=10)
    assert -np.diff(moments) / (87.6 / 4) == pytest.approx(run["RtAeroFxh"][run.time > 200].mean(), rel=0.06)


def test_a_higher_hub_has_more_wind_by_the_sites_shear():
    site = {"site": {"mean_speed": 7, "height": 90, "shear": 0.3}}
    found = tuner.evaluate(FIXED | site, overrides={"turbine_changes.hub_height": 100})
    alone = tuner.evaluate(SMALL | site, overrides={"turbine_changes.hub_height": 100})
    assert values(found)["aep"] == pytest.approx(values(alone)["aep"], rel=1e-4)
    assert found["aep_ratio"] > 1.03


@pytest.mark.parametrize("kind", ["classical", "rosco"])
def test_with_a_baseline_the_controller_follows_the_turbines_rating(kind):
    case = (
        "nrel5mw"
        if kind == "classical"
        else SMALL | {"controller": {"rosco": str(published("NREL 5MW deck").with_name("DISCON.IN"))}}
    )
    ratings = {"turbine_changes.rating.rated_power": 5.6e6, "turbine_changes.rating.rated_speed": 1.3}
    changed = tuner.load_case(case, {"baseline": {}, **ratings})
    regulation = design_of(changed).tuning.regulation
    assert (regulation.rated_power, regulation.rated_speed) == pytest.approx((5.6e6, 1.3))
    space = space_of(tuner.load_case(case, {"optimiser.variables": list(ratings)}))
    assert space.design((5.6e6, 1.3)).key == design_of(changed).key
    assert design_of(tuner.load_case(changed.to_yaml())).key == design_of(changed).key


def test_own_metrics_are_those_of_the_time_series_and_join_cost_and_limits():
    case = tuner.load_case(
        SMALL | {"metrics": OWN}, {"wind.speeds": [13], "wind.seeds": 1, "controller.eta": 0.9}
    )
    found, run = tuner.evaluate(case), tuner.simulate(case, wind_speed=13)
    own, counted = found.tables["runs_controller"], {name: run[name][run.time >= 20] for name in run}
    damage = [
        counts @ ranges**8 for ranges, _, counts in (cycles(1e3 * counted[f"RootMyb{b}"]) for b in "123")
    ]
    assert own["flap_del"] == pytest.approx((np.mean(damage) / 80) ** (1 / 8), rel=1e-3)
    expected = (
        1e3 * abs(counted["RootMxb2"]).max(),
        -counted["TTDspSS"].mean(),
        1e3 * counted["TwrBsMxt"].std(),
    )
    assert [values(found)[name] for name in list(OWN)[1:]] == pytest.approx(expected, rel=1e-3)
    weights = case.cost.weights.model_dump() | {"flap_del": 0.2}
    costs = [found["components"][name]["cost"] for name in weights]
    assert found["cost"] == pytest.approx(np.average(costs, weights=[*weights.values()]))
    assert (found["limits"]["edge_peak"]["met"], found["limits"]["side_std"]["met"]) == (False, True)
    assert "edge peak is" in found["verdict"]


def test_an_own_metric_is_minimised_swept_and_traded():
    case = with_variables(SMALL, ["eta"], objective="flap_del", max_iterations=1) | {
        "validation": {"seeds": 4, "retries": 0}
    }
    case |= {"metrics": OWN | {"edge_peak": OWN["edge_peak"] | {"limit": None}}}
    assert tuner.tune(case)["objective"]["name"] == "flap_del"
    swept = tuner.sweep(case, {"controller.eta": "0.9,1"})
    assert swept["rows"][1]["side_std_margin"] == pytest.approx(1 / 3) and swept.units["flap_del"] == "N*m"
    assert tuner.pareto(case, "flap_del", "aep", points=2)["figures"] == ["flap_del", "aep"]


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"metrics.a": {"channel": "RootMyc", "statistic": "del"}}, "no channel. Did you mean 'RootMyb'"),
        ({"metrics.a": {"channel": "RotSpeed", "statistic": "del"}}, "Add wohler"),
        ({"metrics.a": {"channel": "PtfmPitch", "statistic": "peak"}}, "needs another foundation"),
        ({"metrics.a": {"channel": "TwrBsMxt", "statistic": "del", "limit": 8000}}, "for kN.m write"),
        ({"metrics.tower_del": OWN["flap_del"]}, "already use the name 'tower_del'"),
        ({"metrics.a": OWN["flap_del"], "limits.a_ratio": 1}, r"Write metrics\.a\.limit_ratio"),
        ({"optimiser.objective": "tower_mas"}, "no objective. Did you mean 'tower_mass'"),
        ({"optimiser.variables": ["turbine_changes.nacelle.mas"]}, "Did you mean 'nacelle.mass'"),
        (
            {"optimiser.variables": ["turbine_changes.blade_shape.chord"]},
            "Vary all as blade_shape.chord.factor",
        ),
        ({"optimiser.variables": ["turbine_changes.nacelle.yaw_inertia"]}, "starts at 0"),
        ({"optimiser.variables": {"turbine_changes.nacelle.yaw_inertia": [0, 1e6]}}, "no effect on the runs"),
        ({"optimiser.variables": {"turbine_changes.hub_height": [50, 100]}}, "hits the ground"),
    ],
)
def test_what_cannot_be_judged_or_varied_is_refused(overrides, message):
    with pytest.raises(tuner.InputError, match=message):
        space_of(tuner.load_case(SMALL, overrides))


def test_a_tower_that_is_sized_without_its_limits_gets_a_warning():
    with pytest.warns(tuner.ModelWarning, match="nothing limits tower_mass, tower_damage"):
        tuner.load_case(with_variables(SMALL, [WALL]))


def component_of(case):
    problem = om.Problem(reports=False)
    problem.model.add_subsystem("turbine", tuner.CostComponent(case), promotes=["*"])
    problem.setup()
    return problem


def test_the_components_derivatives_are_plain_differences_of_evaluate():
    starts = {
        TUNER: 1,
        WALL: 1,
        "turbine_changes.hub_height": 90,
        "turbine_changes.rating.rated_power": 5.29661e6,
    }
    case = with_variables(SMALL, {name: {"step": 0.04} for name in starts})
    problem, figures = component_of(case), tuner.evaluate(case)["figures"]
    problem.run_model()
    for name, figure in figures.items():
        unit = "unitless" if figure["unit"] == "-" else figure["unit"]
        assert problem.get_val(name, unit) == pytest.approx(figure["value"], rel=1e-12)
    for name in starts:
        wrt = name.replace(".", ":")
        start, totals = problem.get_val(wrt)[0], problem.compute_totals([*figures, "cost"], [wrt])
        assert start == pytest.approx(starts[name], rel=1e-5)
        below, above = (
            tuner.evaluate(case, overrides={name: start * math.exp(step)}) for step in (-0.04, 0.04)
        )
        for output in (*figures, "cost"):
            low, high = ((values(each) | {"cost": each["cost"]})[output] for each in (below, above))
            assert totals[output, wrt] == pytest.approx(
                (high - low) / (2 * start * math.sinh(0.04)), rel=1e-3
            )


def test_the_component_raises_where_a_run_diverges_or_there_is_no_turbine():
    problem = component_of(with_variables(SMALL, ["rated_speed", "max_pitch", "turbine_changes.hub_height"]))
    for name, value, message in (
        ("max_pitch", 0.001, "runs diverged"),
        ("turbine_changes:hub_height", 50, "hits the ground"),
    ):
        problem.set_val(name, value)
        problem.set_val("rated_speed", 0.8)
        with pytest.raises(om.AnalysisError, match=message):
            problem.run_model()


@pytest.mark.slow
def test_a_tuned_tower_is_lighter_and_its_files_stand_for_it_alone(tmp_path):
    (source := tmp_path / "own.yaml").write_text(turbine_text(read_turbine("nrel5mw")))
    mass = "turbine_changes.tower_structure.mass.factor"
    case = with_variables(
        SMALL,
        {mass: [0.9, 1.1], "turbine_changes.hub_height": None, "pitch_kp": None},
        objective="tower_mass",
        max_iterations=2,
    )
    case |= {
        "turbine": str(source),
        "validation": {"seeds": 4, "retries": 0},
        "controller": {"tower_damper": {}},
    }
    case |= {"limits": {"rotor_speed_ratio": 1.1, "tip_deflection_ratio": 1.2, "gain_margin": 1.05}}
    case |= {
        "turbine_changes": {
            "tower_structure": {"mass": [1.05 * each for each in read_turbine(source).tower_structure.mass]}
        }
    }
    tuned = tuner.tune(case, out=(out := tmp_path / "out"))
    assert (
        tuned["objective"]["ratio"] < 0.95
        and tuned["validation"]["objective"]["ratio"] == tuned["objective"]["ratio"]
    )
    assert "interval" not in tuned["verdict"].partition("the cost by")[0]
    from_file = tuner.load_case(out / "tuned.yaml")
    source.unlink()
    from_result = tuner.load_case(out / "result.h5")
    assert from_file.model.turbine == read_turbine(out / "tuned-turbine.yaml") == from_result.model.turbine
    assert design_of(from_file).key == design_of(from_result).key
    assert tuner.evaluate(from_result)["figures"]["tower_mass"] == tuned["figures"]["tower_mass"]


def test_a_searchs_stand_in_has_nearly_the_loads_of_its_design():
    case = tuner.load_case(with_variables(SMALL, ["turbine_changes.tower_diameter.factor"]))
    exact, stand_in = (space_of(case, for_search=is_searched).design((0.9,)) for is_searched in (False, True))
    assert (exact.wind_of, stand_in.wind_of) == (None, case.model)
    rebuild, parts = stand_in.__reduce__()
    assert isinstance(rebuilt := rebuild(*parts), Design) and rebuilt.wind_of.turbine == case.model.turbine
    metrics = evaluator_of(case, LocalRunner(counting_of(case))).score([exact, stand_in]).life.metrics
    for name in ("tower_del", "tower_stress", "aep"):
        assert metrics[name][1] == pytest.approx(metrics[name][0], rel=0.02) and np.ptp(metrics[name])


def test_scale_writes_a_turbine_with_the_sizes_asked_for(windtuner, tmp_path):
    arguments = (
        "scale",
        "nrel5mw",
        "--diameter",
        "140",
        "--power",
        "6 MW",
        "--hub-height",
        "110",
        "--out",
        "big.yaml",
    )
    figures = json.loads(windtuner(*arguments, "--json").stdout)["figures"]
    turbine = read_turbine(tmp_path / "big.yaml")
    assert (2 * turbine.tip_radius, turbine.hub_height) == pytest.approx((140, 110))
    assert turbine.rating.rated_power * 0.944 == pytest.approx(figures["electrical_power"]["after"]) == 6e6
    assert "--overwrite" in windtuner(*arguments, status=2).stderr


@pytest.mark.parametrize(
    ("sizes", "message"),
    [
        ({}, "nothing is scaled"),
        ({"power": 5000}, "for kW write"),
        ({"hub_height": 40}, "hit the ground"),
        ({"diameter": "-1"}, "positive"),
    ],
)
def test_scale_refuses_sizes_that_make_no_turbine(sizes, message, tmp_path):
    with pytest.raises(tuner.InputError, match=message):
        tuner.scale("nrel5mw", out=tmp_path / "new.yaml", **sizes)
    assert not list(tmp_path.glob("*.yaml"))


def test_init_takes_a_site_studys_winner_with_its_wind(tmp_path, monkeypatch):
    monkeypatch.setattr("tuner.display.study.Study.figures", lambda study: {})  # drawing takes seconds
    speeds = 8 * np.random.default_rng(0).weibull(2, 4000) + 0.5
    times = np.datetime64("2025-01-01") + np.arange(4000) * np.timedelta64(10, "m")
    rows = (
        f"{t},{u:.2f},{0.6 + 0.1 * u:.2f},{u * 0.5**0.25:.2f}" for t, u in zip(times, speeds, strict=True)
    )
    (tmp_path / "mast.csv").write_text("\n".join(["time,ws_80m,ws_80m_std,ws_40m", *rows]))
    design = {
        "diameter": 120,
        "rating": "4 MW",
        "design_wind_speed": 8,
        "hub_height": 80,
        "rotor_speed": "12 rpm",
    }
    study = tuner.site.design(
        {"site": {"file": str(tmp_path / "mast.csv")}, "design": design | {"blades": 3}}
    )
    study.write(tmp_path / "sized")
    (tmp_path / "mast.csv").unlink()
    case = tuner.load_case(tuner.init(tmp_path / "sized", out=tmp_path / "case.yaml"))
    turbine = case.model.turbine
    assert (2 * turbine.tip_radius, turbine.hub_height, 0.944 * turbine.rating.rated_power) == pytest.approx(
        (120, 80, 4e6)
    )
    assert case.wind.shear == pytest.approx(0.25, abs=0.005) and case.limits.gain_margin == 2
    assert case.site.weibull(80)[0] * math.gamma(1 + 1 / case.site.shape) == pytest.approx(
        speeds.mean(), rel=0.01
    )
    assert np.interp(12, *np.transpose(case.wind.intensity)) == pytest.approx(0.15, rel=0.05)
    (tmp_path / "sized/summary.json").write_text("{}")
    with pytest.raises(tuner.InputError, match="no best design"):
        tuner.init(tmp_path / "sized", out=tmp_path / "other.yaml")
