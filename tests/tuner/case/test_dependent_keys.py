"""Keys that only make sense together."""

import pytest

import tuner
from tuner import InputError, ModelWarning
from windtuner_sim.files.yaml_file import read_yaml

pytestmark = pytest.mark.filterwarnings("error")
THREE = {"speeds": [5, 12, 24], "significant_height": [1, 2, 4], "peak_period": [6, 7, 9]}
TWO = {"sea.speeds": [6, 20], "sea.significant_height": [1, 3]}


@pytest.mark.parametrize(("full", "given"), [(True, {}), (False, {"sea.peak_factor": 2}), (True, TWO)])
def test_the_lists_that_init_writes_follow_other_speeds(tmp_path, full, given):
    given = given | {"wind.speeds": [8, 16], "wind.intensity": [0.2, 0.1]}
    keys = read_yaml(tuner.init("iea15mw-monopile", out=tmp_path, overrides=given, full=full))
    keys["sea"] |= THREE
    keys["wind"]["speeds"] = [8, 12, 16]
    case = tuner.load_case(keys)
    assert case.sea.severe_height == pytest.approx((7.15, 8.5, 9.9))  # the default, at those speeds
    assert case.wind.intensity == ((8, 0.2), (16, 0.1))


def test_a_list_of_the_users_own_must_fit_the_speeds():
    with pytest.raises(InputError, match="severe_height has 2 values"):
        tuner.load_case({"turbine": "iea15mw-monopile", "sea": THREE | {"severe_height": [8, 9]}})


@pytest.mark.parametrize("sea", [THREE | {"severe_height": [6, 1.5, 9]}, {"significant_height": 8.2}])
def test_a_severe_sea_below_the_normal_one_is_named(sea):
    with pytest.warns(ModelWarning, match=r"at (12|4) m/s sea\.severe_height is .* below the normal"):
        tuner.load_case({"turbine": "iea15mw-monopile", "sea": sea, "load_cases": {"dlc": [1.6]}})


def test_weights_that_are_meant_to_be_all_name_the_part_that_stays():
    tuner.load_case({"turbine": "nrel5mw", "cost": {"weights": {"pitch": 0.1}}})
    with pytest.warns(ModelWarning, match=r"sums to 1 without pitch \(0\.042\)"):
        weights = {"blade": 0.5, "tower": 0.3, "drivetrain": 0.2}
        tuner.load_case({"turbine": "nrel5mw", "cost": {"weights": weights}})
