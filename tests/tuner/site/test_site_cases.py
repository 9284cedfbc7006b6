import html
import json
import re
import subprocess
import sys
from datetime import datetime, timedelta

import numpy as np
import pytest
from pytest import approx
from support import FIXTURES

from tuner import InputError, ModelWarning, site

STORED = FIXTURES / "site-case-v1.yaml"


@pytest.mark.parametrize("study", ["wind", "design", "grid", "blade", "budget"])
def test_a_stored_case_opens_and_writes(study, tmp_path):
    result = getattr(site, study)(STORED)
    paths = result.write(tmp_path)
    assert {path.suffix for path in paths} == {".json", ".csv", ".png", ".html"}
    assert set(tmp_path.iterdir()) == set(paths)
    assert json.loads((tmp_path / "summary.json").read_text(encoding="utf-8"))["verdict"] == result["verdict"]
    page = html.unescape((tmp_path / "report.html").read_text(encoding="utf-8"))
    assert result["verdict"] in page
    for table in result.listings():
        for heading in table.header:
            assert f"<th>{heading}</th>" in page
            assert not re.search(r"_|\[\]| (m|s|n|nm|kw|kwh|gwh|kv|kvar|rpm|deg)$", heading)
    if study in ("design", "budget"):
        assert all("2002 USD" in path.read_text(encoding="utf-8") for path in paths if path.suffix != ".png")
    with pytest.raises(InputError, match="--overwrite"):
        result.write(tmp_path)


def test_a_newer_case_is_refused():
    with pytest.raises(InputError, match="Upgrade"):
        site.wind({"format_version": 2, "new": 1})


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("design.rating", 500, "500 kW"),
        ("design.diameter", {"min": 50, "max": 20}, "design.diameter"),
        ("design.diameter.stpe", 1, "'step'"),
        ("design.limits.tipspeed.max", 70, "'tip_speed'"),
        ("design.cost.coefficients.towr", 2, "'tower'"),
        ("design.diameter.step", 0.001, "combinations"),
        ("site", {"mean_speed": 7}, "site.height"),
        ("grid.short_circuit_power", 10, "10 MVA"),
    ],
)
def test_bad_input_names_the_fix(key, value, message):
    with pytest.raises(InputError, match=message):
        site.design(STORED, {key: value})


def test_the_command_prints_json_and_exits_3_naming_the_limits(windtuner):
    assert json.loads(windtuner("site", "design", "example", "--json").stdout)["best"]["tip_height"] <= 140
    error = windtuner(
        "site", "design", "example", "--set", "design.limits.tip_height.max=70", status=3
    ).stderr
    assert "tip_height at most 70" in error and "tip_speed" not in error


def test_the_site_block_is_light_to_import():
    code = "import sys, tuner.climate.site; assert not {'matplotlib', 'scipy', 'numba'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize(
    ("delimiter", "decimal", "stamp", "encoding"),
    [
        (",", ".", "%Y-%m-%d %H:%M:%S", "utf-8"),
        (";", ",", "%d.%m.%Y %H:%M", "cp1252"),
        ("\t", ".", "%m/%d/%y %I:%M %p", "utf-16"),
    ],
)
def test_a_mast_file_gives_its_weibull_shear_and_gaps(tmp_path, delimiter, decimal, stamp, encoding):
    speeds = np.random.default_rng(4).permutation(
        8 * (-np.log(1 - (np.arange(3000) + 0.5) / 3000)) ** (1 / 2.2)
    )
    lines = [
        "Mast Süd",
        delimiter.join(["Timestamp", "WS 80m [m/s]", "WS 80m std", "WS 40m [km/h]", "Wind dir"]),
    ]
    for hour, speed in enumerate(speeds):
        numbers = [-999 if hour == 500 else speed, 1, speed * 0.5**0.2 * 3.6, 270]
        time = (datetime(2024, 1, 1) + timedelta(hours=hour)).strftime(stamp)
        lines += [delimiter.join([time, *(f"{x:.2f}".replace(".", decimal) for x in numbers)])] * (
            not 24 <= hour < 48
        )
    (tmp_path / "mast.csv").write_text("\n".join([*lines, lines[-1]]), encoding=encoding)
    with pytest.warns(ModelWarning, match="seasons"):
        fitted = site.Site(file="mast.csv").resolved(tmp_path)
    assert (fitted.scale, fitted.shape, fitted.height, fitted.shear) == approx((8, 2.2, 80, 0.2), rel=0.01)
    summary = site.wind({"site": {"file": str(tmp_path / "mast.csv")}}).summary
    assert summary["gaps"] == [
        {"start": "2024-01-02 00:00", "hours": 24},
        {"start": "2024-01-21 20:00", "hours": 1},
    ]
    assert summary["record"]["repeated_rows"] == 1


def test_a_short_polar_is_extended_and_keeps_the_design_point(tmp_path):
    angles = np.arange(-5, 15)
    (tmp_path / "p.csv").write_text(
        "Alpha,Cl,Cd\n" + "".join(f"{a},{0.4 + 0.1 * a:.2f},0.00001\n" for a in angles)
    )
    summary = site.blade("paper-blade", {"blade.airfoil": str(tmp_path / "p.csv")}).summary
    assert all(
        0.52 < rotor["cp"] < 16 / 27 for rotor in summary["rotors"]
    )  # no drag: Betz less tip loss and swirl
    assert any("Viterna" in note for note in summary["notes"])


def test_the_help_offers_no_result_as_a_site_case(windtuner):
    assert "result.h5" not in windtuner("site", "design", "--help").stdout
