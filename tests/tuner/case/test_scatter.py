"""`sea.scatter`, and `sea.direction`."""

import math

import numpy as np
import pytest

import tuner
from tuner import InputError, ModelWarning
from tuner.climate.scatter import read_scatter
from tuner.plan.conditions import build_run_matrix

HEADER = "wind_speed,significant_height,peak_period,probability"
TWO_SEAS = f"{HEADER}\n12,1,6,0.8\n12,5,8,0.2\n"
QUICK = {"wind.speeds": [12], "wind.seeds": 4, "wind.duration": 60, "wind.start_up": 10}
pytestmark = pytest.mark.filterwarnings("ignore:the wind speeds")


def table(tmp_path, text):
    (path := tmp_path / "sea.csv").write_text(text, encoding="utf-8")
    return path


def loaded(tmp_path, text, keys=None, case="iea15mw-monopile"):
    return tuner.load_case(case, QUICK | {"sea.scatter": table(tmp_path, text)} | (keys or {}))


def whole_climate():
    """Return 400 seas at one wind speed, with Weibull heights and log-normal periods."""
    height, period = (each.ravel() for each in np.meshgrid(np.arange(20) / 2 + 0.25, np.arange(20) / 2 + 4))
    likely = height * np.exp(-((height / 2) ** 1.5) - np.log(period / (5 + height)) ** 2 / 0.05)
    return "\n".join(
        [HEADER, *(f"12,{h},{t},{p:.6e}" for h, t, p in zip(height, period, likely, strict=True))]
    )


@pytest.mark.slow
def test_two_seas_give_the_dels_of_each_alone_weighted_by_damage(tmp_path):
    def dels(sea):
        result = tuner.evaluate(
            "iea15mw-monopile", overrides={"wind.speeds": [12], "wind.seeds": 24, "sea": sea}
        )
        return np.array([result["figures"][name]["value"] for name in ("seabed_del", "tower_del")])

    calm, rough = (dels({"significant_height": h, "peak_period": t}) for h, t in ((1, 6), (5, 8)))
    assert rough[0] > 1.3 * calm[0]
    expected = (0.8 * calm**4 + 0.2 * rough**4) ** (1 / 4)
    assert dels({"scatter": table(tmp_path, TWO_SEAS)}) == pytest.approx(expected, rel=0.04)


def test_the_runs_do_not_grow_with_the_rows(tmp_path):
    assert [len(build_run_matrix(loaded(tmp_path, text)).runs) for text in (TWO_SEAS, whole_climate())] == [
        4,
        4,
    ]


@pytest.mark.parametrize("count", [3, 7, 24])
def test_seas_that_are_sure_of_a_run_get_exactly_their_probability(tmp_path, count):
    drawn = read_scatter(table(tmp_path, TWO_SEAS)).drawn(12, range(5, 5 + count))
    assert [sum(share for sea, share in drawn if sea.height == h) for h in (1, 5)] == pytest.approx(
        [0.8, 0.2]
    )


@pytest.mark.parametrize("power", [1, 4])
def test_a_dozen_seeds_find_the_moments_of_a_whole_climate(tmp_path, power):
    scatter = read_scatter(table(tmp_path, whole_climate()))
    exact = sum(p * sea.height**power for sea, p in scatter.at(12).items()) ** (1 / power)
    draws = [scatter.drawn(12, range(first, first + 12)) for first in range(1, 2400, 12)]
    errors = [sum(p * sea.height**power for sea, p in drawn) ** (1 / power) / exact - 1 for drawn in draws]
    heights, likely = np.transpose([(sea.height, p) for sea, p in scatter.at(12).items()])
    at_random = np.random.default_rng(0).choice(heights, (2000, 12), p=likely)
    plain = np.mean(at_random**power, axis=1) ** (1 / power) / exact - 1
    assert abs(np.mean(errors)) < 0.005 and np.std(errors) < np.std(plain) / 5
    assert len({sea for drawn in draws for sea, _ in drawn}) > 100


def test_seas_are_mixed_between_the_tables_wind_speeds_and_held_beyond(tmp_path):
    scatter = read_scatter(table(tmp_path, f"{HEADER}\n8,1,6,50\n12,3,8,50\n12,9,9,0\n"))
    assert [scatter.expected(speed).height for speed in (4, 8, 9, 12, 25)] == pytest.approx([1, 1, 1.5, 3, 3])


def test_other_load_cases_meet_the_mean_sea_or_the_severe_one(tmp_path):
    case = loaded(tmp_path, TWO_SEAS, {"load_cases.dlc": [1.2, 1.3, 1.6], "sea.severe_height": 9})
    heights = {
        c.dlc: {round(s.sea.height, 9) for s in c.scenarios} for c in build_run_matrix(case).conditions
    }
    assert heights == {"1.2": {1, 5}, "1.3": {1.8}, "1.6": {9}}


def test_a_result_weighs_its_runs_by_their_seas_and_shows_the_table(tmp_path):
    case = loaded(tmp_path, f"{HEADER},heading [deg]\n12,1,6,0.8,0\n12,5,8,0.2,330\n")
    result = tuner.evaluate(case, out=tmp_path / "out")
    runs = result.tables["runs_controller"]
    assert {*zip(runs["significant_height"], np.degrees(runs["heading"]).round(), strict=True)} == {
        (1, 0),
        (5, -30),
    }
    assert result["figures"]["tower_max"]["value"] == pytest.approx(runs["share"] @ runs["tower_max"])
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert "scatter table sea.csv (2 rows" in page and "1 to 5 m" in page and "-30 to 0°" in page
    for seed, height in zip(runs["seed"].tolist(), runs["significant_height"], strict=True):
        waves = tuner.simulate(case, wind_speed=12, seed=seed)["Wave1Elev"]
        assert 4 * waves.std() == pytest.approx(height, rel=0.4)


@pytest.mark.parametrize(
    "text",
    [
        "North Sea\n\nWind speed (m/s);Hs (m);Tp (s);Probability (%)\n12;5,0;8,0;20,0\n12;1,0;6,0;80,0\n",
        "U\tHs [cm]\tTp [sec]\thours\n12\t100\t6\t4000\n12\t500\t8\t2000\n12\t100\t6\t4000\n12\t50\t0.5\t0\n",
        f"{HEADER}\n12,1,6,80%\n12,5,8,20%\n",
    ],
)
def test_a_file_is_read_as_people_save_it(tmp_path, text):
    seas = read_scatter(table(tmp_path, text)).at(12)
    assert np.ravel([[*sea[:2], p] for sea, p in seas.items()]) == pytest.approx([1, 6, 0.8, 5, 8, 0.2])


@pytest.mark.parametrize(("written", "unit", "heading"), [(30, "deg", math.pi / 6), (0.5, "rad", 0.5)])
def test_a_heading_without_a_unit_is_told_of(tmp_path, written, unit, heading):
    with pytest.warns(ModelWarning, match=f"direction has no unit, and is read in {unit}"):
        scatter = read_scatter(table(tmp_path, f"{HEADER},direction\n12,1,6,1,{written}\n"))
    assert scatter.headings == pytest.approx([heading])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("wind_speed,significant_height,Tz,probability\n12,1,6,1\n", "sea.csv has no column 'peak_period'"),
        (f"{HEADER}\n12,1,6,0.5\n12,2,6,-0.5\n", "line 3: probability is -0.5, expected 0 or more"),
        (f"{HEADER}\n12,150,6,1\n", "line 2: significant_height is 150, expected 0 to 20 m"),
        (f"{HEADER}\n12,1,0.1,1\n", "line 2: the peak period is 0.1 s"),
        (f"{HEADER}\n12,1,6,0\n", "every probability is 0"),
    ],
)
def test_a_bad_file_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        loaded(tmp_path, text)


def test_a_heading_that_the_hull_lacks_is_refused(tmp_path):
    case = tuner.load_case("nrel5mw-spar")
    known = case.model.turbine.platform.excitation.headings_deg
    if known[-1] - known[0] >= 360:
        case = "iea15mw-semi"
    with pytest.raises(InputError, match=r"sea.scatter .* 170 deg, but the hull's wave loads"):
        loaded(tmp_path, f"{HEADER},heading [deg]\n12,1,6,1,170\n", case=case)


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        (TWO_SEAS, {"sea.significant_height": 2}, "significant_height has no effect .* sea.scatter takes"),
        (TWO_SEAS, {"wind.speeds": [12, 20]}, "nearer end is also used at 20 m/s"),
        (f"{HEADER},heading [deg]\n12,1,6,1,0\n", {"sea.heading": "30 deg"}, "headings of its own"),
        (f"{HEADER}\n4,1,6,0.1\n8,1,6,0.1\n12,2,6,0.8\n", {}, "site weighs the wind speeds"),
    ],
)
def test_what_does_not_act_is_told(tmp_path, text, keys, message):
    with pytest.warns(ModelWarning, match=message):
        loaded(tmp_path, text, keys)


def test_direction_is_another_name_for_heading():
    def heading(sea, overrides=None):
        case = tuner.load_case({"turbine": "iea15mw-monopile", "sea": sea}, overrides)
        assert tuner.load_case(case.to_yaml()).sea.heading == case.sea.heading
        return math.degrees(case.sea.heading)

    assert heading({"direction": "30 deg"}) == pytest.approx(30)
    assert heading({"direction": "30 deg"}, {"sea.heading": "10 deg"}) == pytest.approx(10)
    assert heading({"heading": "30 deg"}, {"sea.direction": "10 deg"}) == pytest.approx(10)
    with pytest.raises(InputError, match="another name for heading"):
        heading({"direction": "30 deg", "heading": "10 deg"})
    with pytest.raises(InputError, match="direction is over a whole turn"):
        heading({"direction": 30})
