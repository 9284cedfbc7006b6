"""A record gives its site's true wind, shear and air, whatever else it holds or lacks."""

import math
from datetime import datetime, timedelta

import numpy as np
import pytest
from pytest import approx
from scipy.special import gamma

import tuner
from tuner import InputError, ModelWarning, site
from tuner.climate.measured import fit

CHANCE = np.random.default_rng(1)
WIND = CHANCE.permutation(8 / gamma(1.5) * np.sqrt(-np.log((np.arange(1460) + 0.5) / 1460)))  # at 100 m
OTHER = CHANCE.permutation(WIND)


def at(height, shear=0.2):
    return WIND * (height / 100) ** shear


@pytest.fixture
def record(tmp_path):
    """Write a year's record of these columns."""

    def write(columns):
        start, values = datetime(2021, 1, 1), np.broadcast_arrays(*columns.values())
        rows = (
            ",".join([f"{start + timedelta(hours=6 * index):%F %R}", *(f"{cell:.3f}" for cell in row)])
            for index, row in enumerate(zip(*values, strict=True))
        )
        (tmp_path / "mast.csv").write_text("\n".join([",".join(["Time", *columns]), *rows]), encoding="utf-8")
        return tmp_path / "mast.csv"

    return write


def mean(scale, shape):
    return scale * math.gamma(1 + 1 / shape)


def means(study):
    return {row["height_m"]: row["mean_speed"] for row in study["profile"]}


def loaded(path, keys=None):
    return tuner.load_case({"turbine": "nrel5mw", "site": {"file": str(path)}, **(keys or {})})


@pytest.mark.parametrize("lower", [(100, 140), (100,)])
@pytest.mark.parametrize("lost", [WIND > 7, WIND > 16, WIND < 3, OTHER > 3])
def test_the_well_covered_heights_set_the_profile(record, lost, lower):
    columns = {f"WS {height}m": at(height) for height in lower}
    study = site.wind(record(columns | {"WS 240m": np.where(lost, np.nan, at(240))}))
    assert means(study)[100] == approx(8, rel=0.002)
    fitted = study["site"]
    assert (fitted["height"], fitted["shape"], fitted["shear"]) == approx((lower[-1], 2, 0.2), rel=0.01)
    assert "too little of WS 240m" in " ".join(study["notes"])


def test_a_buoys_own_anemometers_do_not_displace_its_lidar(record):
    lidar = {f"WS {height}m": np.where(WIND < 3, np.nan, at(height)) for height in (100, 140)}
    study = site.wind(record(lidar | {"WS 4m": at(4), "WS 10m": at(10)}))
    assert study["site"]["height"] == 140
    assert "the gaps in WS 140m bias its mean" in " ".join(study["notes"]).replace("The", "the")


@pytest.mark.filterwarnings("ignore::tuner.ModelWarning")
def test_a_hub_has_the_wind_that_was_measured_beside_it(record):
    """Above 100 m this profile bends, so that one power law from the top is 5 % off at the hub."""
    path = record({"WS 80m": at(80), "WS 100m": at(100), "WS 200m": at(200, 0.6), "WS 290m": at(290, 0.3)})
    assert mean(*loaded(path).site.weibull(90)) == approx(8 * 0.9**0.2, rel=0.002)
    assert means(site.wind(path))[100] == approx(8, rel=0.002)
    assert site.wind(path, {"site.height": 80})["site"]["height"] == 80


@pytest.mark.parametrize(
    "name",
    [
        *("water_speed_10m", "sea_water_velocity_5m", "CurrSpd 20m", "Tidal speed 12m", "Vessel speed 10m"),
        *("upward_air_velocity_100m", "Speed over ground 10m", "Gearbox speed 90", "wind_gust_speed_10m"),
    ],
)
def test_another_speed_is_passed_over(record, name):
    study = site.wind(
        record({"wind_speed_100m [m/s]": at(100), name: WIND / 20, "Speed 40m above sea": at(40)})
    )
    assert [column["height_m"] for column in study["columns"]] == [100, 40]
    assert study["site"]["shear"] == approx(0.2, abs=0.001)


def test_an_unknown_speed_that_does_not_follow_the_wind_is_named(record):
    study = site.wind(record({"WS 100m": at(100), "Belt speed 10m": OTHER / 20, "Sonic speed 40m": at(40)}))
    assert study["site"]["shear"] == approx(0.2, abs=0.001)
    assert "Belt speed 10m is left out" in " ".join(study["notes"])


@pytest.mark.filterwarnings("error")
def test_the_sites_shear_is_taken_or_named(record):
    loaded(record({"WS 80m": at(80, 0.21), "WS 40m": at(40, 0.21)}))
    path = record({"WS 80m": at(80, 0.31), "WS 40m": at(40, 0.31)})
    with pytest.warns(ModelWarning, match=r"shear exponent is 0\.31, but the runs use 0\.2.*wind\.shear"):
        loaded(path)
    case = loaded(path, {"wind": {"shear": "site"}})
    assert case.wind.shear == tuner.load_case(case.to_yaml()).wind.shear == approx(0.31, abs=0.001)
    with pytest.raises(InputError, match="the site has no shear"):
        tuner.load_case({"turbine": "nrel5mw", "wind": {"shear": "site"}})


# The standard atmosphere at 1000 m, where ρ is 1.1117 kg/m³. At 1090 m it is 1.1019.
@pytest.mark.parametrize(
    ("air", "density"),
    [
        ({"Int Temp (°C)": 30, "Ext Temp (°C)": 8.5, "Pressure (hPa)": 898.76}, 1.1117),
        ({"T2m": 281.65, "Water temperature": 290, "P2m": 89876, "Pressure msl": 1013}, 1.1021),
        ({"Temperature [F]": 47.3, "Baro [inHg]": 26.54}, 1.1117),
        ({"Temp 2m": np.where(WIND > 15, -999, 8.5), "Pressure 2m [kPa]": 89.876}, 1.1021),
        ({"Air density [kg/m3]": 1.1117}, 1.1117),
    ],
)
def test_the_air_of_a_record(record, air, density):
    assert site.wind(record({"WS 90m [m/s]": WIND} | air))["air_density"] == approx(density, abs=3e-4)


@pytest.mark.filterwarnings("error")
def test_the_sites_air_is_taken_or_named(record):
    wind, of_the_site = {"WS 80m": at(80), "WS 40m": at(40)}, {"aerodynamics": {"air_density": "site"}}
    loaded(record(wind | {"T 2m": 13, "P 2m": 1010}))
    with pytest.raises(InputError, match="temperature and pressure"):
        loaded(record(wind | {"T 2m": 0, "P 2m": 0}), {"turbine_changes": of_the_site})
    path = record(wind | {"T 2m": 8.5, "P 2m": 898.76})
    with pytest.warns(ModelWarning, match=r"1\.102 kg/m³.*use 1\.225.*air_density to 'site'"):
        loaded(path)
    case = loaded(path, {"turbine_changes": of_the_site})
    for each in (case, tuner.load_case(case.to_yaml())):
        assert each.model.turbine.aerodynamics.air_density == approx(1.1021, abs=3e-4)
    with pytest.warns(ModelWarning, match=r"Set budget\.air_density to 1\.10"):
        site.budget("paper-budget", {"site.file": str(path)})


@pytest.mark.filterwarnings("ignore::tuner.ModelWarning")
def test_a_record_is_read_once(record, monkeypatch):
    path, reads, read = (
        record({"WS 80m": at(80), "WS 80m std": WIND / 8, "WS 40m": at(40)}),
        [],
        fit.read_lines,
    )
    monkeypatch.setattr(fit, "read_lines", lambda path: reads.append(path) or read(path))
    case = loaded(path, {"wind": {"intensity": "site", "shear": "site"}})
    assert dict(case.wind.intensity)[8] == approx(0.125 / 0.9**0.2, abs=0.001)
    assert reads == [path]


ROUGHNESSES, HEIGHTS, FREQUENCIES, SHAPES = (0, 0.03, 0.4), (10, 50, 100, 200), (25, 75), (1.8, 2.4)


def scales(roughness, height):
    return np.array([6, 10]) * (height / 100) ** 0.15 * (1 - 0.03 * math.log(max(roughness, 2e-4) / 0.03))


def lib_text():
    rows = [(3, 4, 2), ROUGHNESSES, HEIGHTS]
    for roughness in ROUGHNESSES:
        rows += [FREQUENCIES, *(row for z in HEIGHTS for row in (scales(roughness, z).round(3), SHAPES))]
    title = "Made up<coordinates>5.5,48.4,0.0</coordinates>\r\n"
    return title + "".join(" ".join(f"{number:9g}" for number in row) + "\r\n" for row in rows)


def gwc_text():
    roses = (
        f'<WindAtlasWeibullWindRose RoughnessLength="{roughness}" ReferenceHeight="{height}">\n'
        + "".join(
            f'<WeibullWind SectorFrequency="{share / 100}" WeibullA="{scale:.3f}" WeibullK="{shape}"/>\n'
            for share, scale, shape in zip(FREQUENCIES, scales(roughness, height), SHAPES, strict=True)
        )
        + "</WindAtlasWeibullWindRose>\n"
        for roughness in ROUGHNESSES
        for height in HEIGHTS
    )
    return f"<RveaGeneralisedMeanWindClimate>\n{''.join(roses)}</RveaGeneralisedMeanWindClimate>"


@pytest.mark.parametrize(("name", "text"), [("a.lib", lib_text()), ("a.gwc", gwc_text())], ids=["lib", "gwc"])
def test_a_wind_atlas_gives_the_mean_and_the_energy_of_its_sectors(tmp_path, name, text):
    def moment(order, scales, shapes, weights=1):
        return np.sum(weights * scales**order * gamma(1 + order / np.array(shapes)))

    (path := tmp_path / name).write_text(text, newline="")
    with pytest.warns(ModelWarning, match=r"roughness length of 0\.03 m\. Set site\.roughness"):
        sites = {0.03: loaded(path, {"wind": {"shear": "site"}}).site}
    for roughness in (0, 0.1):
        keys = {"site": {"file": str(path), "roughness": roughness}, "wind": {"shear": "site"}}
        sites[roughness] = loaded(path, keys).site
    for roughness, found in sites.items():
        assert found.shear == approx(0.15, abs=0.001)
        for order in (1, 3):
            expected = moment(order, scales(roughness, 90), SHAPES, np.array(FREQUENCIES) / 100)
            assert moment(order, *found.weibull(90)) == approx(expected, rel=0.001)
    with pytest.raises(InputError, match=r"from 0 to 0\.4 m"):
        site.wind(path, {"site.roughness": 1.5})
