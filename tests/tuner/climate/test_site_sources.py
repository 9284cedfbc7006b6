"""What may stand for a site case, and how one source of the wind replaces another."""

import json
from pathlib import Path

import pytest
from pytest import approx

from tuner import InputError, ModelWarning, site
from tuner.climate.site import without_superseded

MAST = str(Path(__file__).parents[2] / "data" / "masts" / "mast-mph.csv")


@pytest.mark.parametrize(
    ("written", "changes", "expected"),
    [
        (
            {"mean_speed": 7, "height": 50},
            {"scale": 8, "shape": 2.2},
            {"scale": 8, "shape": 2.2, "height": 50},
        ),
        ({"scale": 8, "shape": 2.2}, {"mean_speed": 7}, {"mean_speed": 7, "shape": 2.2}),
        ({"mean_speed": 7, "height": 50, "shear": 0.1}, {"file": MAST}, {"height": 80, "shear": 0.2}),
        ({"scale": 8, "shape": 9}, {"file": MAST}, {"height": 80}),
        ({"file": "old.csv", "shear": 0.1}, {"file": MAST}, {"height": 80, "shear": 0.1}),
        ({"file": "old.csv", "unit": "mph", "shear": 0.1}, {"mean_speed": 7}, {"mean_speed": 7}),
        ({"mean_speed": 7}, {"file": None, "shape": 3}, {"mean_speed": 7, "shape": 3}),
    ],
)
def test_a_new_source_replaces_the_written_one(written, changes, expected):
    found = site.wind({"site": written}, {f"site.{key}": value for key, value in changes.items()}).summary[
        "site"
    ]
    assert {key: found[key] for key in expected} == approx(expected, abs=0.001)
    assert found.get("shape") != 9


def test_only_a_source_displaces_keys():
    case = {"site": {"scale": 8, "shape": 2, "height": 50, "shear": 0.1}}
    assert without_superseded(case, {"site.height": 80, "site.shape": 3}) == case
    assert without_superseded(case, {"site.file": MAST}) == {"site": {}}
    with pytest.raises(InputError, match="exactly one"):
        site.wind("example", {"site.mean_speed": 7, "site.file": MAST})


def test_keys_without_effect_are_named():
    with pytest.raises(InputError, match="no use for unit"):
        site.wind("example", {"site.unit": "mph"})
    with pytest.warns(ModelWarning, match="site.shear has no effect"):
        site.Site(mean_speed=7, shear=0).resolved(Path())


def test_a_tuning_case_gives_its_site(tmp_path):
    (tmp_path / "case").write_text("turbine: nrel5mw\nwind: {seeds: 2}\nsite: {mean_speed: 7}\n")
    assert site.wind(tmp_path / "case").summary["site"]["mean_speed"] == 7
    assert site.wind({"turbine": "nrel5mw"}).summary["site"]["mean_speed"] == 10
    with pytest.raises(InputError, match="Did you mean 'site'"):
        site.wind({"turbine": "nrel5mw", "Site": {"mean_speed": 7}})


def test_the_commands_take_out_and_a_measured_file(windtuner):
    windtuner("site", "init", "--out", "x")
    assert json.loads(windtuner("site", "wind", "x", "--json").stdout)["site"]["mean_speed"] == 6.5
    assert "7.066" in windtuner("site", "wind", MAST).stdout
