"""`wind.intensity` as a list, as a file and from the site's record."""

import numpy as np
import pytest

import tuner
from tuner import InputError, ModelWarning
from tuner.plan.load_cases import normal_operation

QUICK = {"wind.speeds": [8, 14, 20], "wind.seeds": 2, "wind.duration": 60, "wind.start_up": 10}
pytestmark = pytest.mark.filterwarnings("ignore:the wind speeds")


def intensities(given, speeds=(8, 14, 20), keys=None):
    case = tuner.load_case("nrel5mw", QUICK | {"wind.intensity": given} | (keys or {}))
    return [normal_operation(case, speed, 1).wind.sigma / speed for speed in speeds]


def table(tmp_path, text):
    (path := tmp_path / "ti.csv").write_text(text, encoding="utf-8")
    return path


def test_a_list_and_a_file_give_the_loads_of_each_intensity_alone(tmp_path):
    def tower_dels(given, speeds=(8, 14, 20)):
        result = tuner.evaluate("nrel5mw", overrides=QUICK | {"wind.intensity": given, "wind.speeds": speeds})
        return result.tables["runs_reference"]["tower_del"].tolist()

    listed = tower_dels([0.25, 0.1, 0.18])
    assert listed == tower_dels(table(tmp_path, "wind_speed,intensity\n8,0.25\n14,0.1\n20,0.18\n"))
    alone = [*tower_dels(0.25, [8]), *tower_dels(0.1, [14]), *tower_dels(0.18, [20])]
    assert listed == pytest.approx(alone, rel=1e-6)


@pytest.mark.parametrize(
    "given", [[0.2, 0.16, 0.14], "0.2,0.16,0.14", ["20 %", "16%", 0.14], [[20, 0.14], [8, 0.2], [14, 0.16]]]
)
def test_the_forms_within_a_case_are_interpolated_and_held(given):
    assert intensities(given, (4, 8, 11, 20, 25)) == pytest.approx([0.2, 0.2, 0.18, 0.14, 0.14])


def test_one_number_keeps_its_forms():
    assert intensities("14 %") == intensities("1.4e-1") == intensities(np.float64(0.14))


def test_a_list_follows_the_speeds_in_the_order_written():
    assert intensities([0.14, 0.2, 0.16], keys={"wind.speeds": [20, 8, 14]}) == pytest.approx(
        [0.2, 0.16, 0.14]
    )


@pytest.mark.parametrize(
    "text",
    [
        "Site A\n\nWind Speed [m/s];TI [%]\n20;14,0\n8;20,0\n14;16,0\n",
        "\ufeffturbulence_intensity\twind_speed\n-\tkm/h\n0.2\t28.8\n0.16\t50.4\n0.14\t72\n",
        "wind_speed,intensity\n8,20%\n14,16 %\n20,14%\n",
        "wind_speed;TI (%)\n8;20,0%\n14;16,0%\n20;14,0%\n",
        ",wind_speed,intensity\n0,8,0.2\n1,14,0.16\n2,20,0.14\n",
    ],
)
def test_a_file_is_read_as_people_save_it(tmp_path, text):
    assert intensities(table(tmp_path, text)) == pytest.approx([0.2, 0.16, 0.14])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("wind_speed,intensity\n8,20\n20,14\n", r"ti.csv, line 2: intensity is 20, .* write 0.14"),
        ("wind_speed,sigma\n8,1\n20,2\n", "ti.csv has no column 'intensity'"),
        ("wind_speed,intensity\n8,0.2\n8,0.1\n", "ti.csv has two intensities at 8 m/s"),
        ("wind_speed,intensity\n8,0.2\n14,\n20,0.1\n", "line 3: intensity is empty"),
        ("wind_speed,intensity [m]\n8,0.2\n20,0.1\n", "intensity is in 'm'"),
    ],
)
def test_a_bad_file_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        intensities(table(tmp_path, text))


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ([0.2, 0.1], "has 2 values, expected one for each of the 3 wind.speeds"),
        ([0.2, 16, 0.1], r"wind.intensity.1 is 16, .* write 0.14"),
        (14, r"wind.intensity is 14, .* write 0.14"),
        ("0,14", "decimal point"),
        ("missing.csv", "there is no file"),
        ("site", "there is no site.file"),
    ],
)
def test_a_bad_value_is_refused(given, message):
    with pytest.raises(InputError, match=message):
        intensities(given)


def test_a_wind_atlas_has_no_intensities(tmp_path):
    roses = "".join(f"{7 * z**0.2:.2f} {9 * z**0.2:.2f}\n1.90 2.20\n" for z in (0.1, 0.5, 1, 2))
    atlas = tmp_path / "atlas.lib"
    atlas.write_text("Made up\n2 4 2\n0.000 0.030\n10.0 50.0 100.0 200.0\n" + 2 * f"40.0 60.0\n{roses}")
    with pytest.raises(InputError, match=r"atlas\.lib is no time series"):
        tuner.load_case({"turbine": "nrel5mw", "site": {"file": str(atlas)}, "wind": {"intensity": "site"}})


def test_what_a_file_lacks_or_has_besides_is_told(tmp_path):
    with pytest.warns(ModelWarning) as caught:
        intensities(table(tmp_path, "wind_speed,intensity,count\n8,0.2,90\n14,0.1,40\n"))
    told = " ".join(str(each.message) for each in caught)
    assert "count: not used" in told and "from 8 to 14 m/s, so its nearer end is also used at 20 m/s" in told


def record(tmp_path, header, columns, count=20_000):
    """Write ten-minute means at 45 m. Their intensities scatter by 0.02 about 0.1 + 0.4/U."""
    generator = np.random.default_rng(3)
    speeds = 9 * generator.weibull(2, count) + 0.5
    sigma = speeds * (0.1 + 0.4 / speeds + 0.02 * generator.standard_normal(count))
    times = np.datetime64("2024-01-01T00:00") + np.arange(count) * np.timedelta64(10, "m")
    rows = np.transpose(columns(speeds, sigma)).round(3)
    lines = [f"{time}," + ",".join(map(str, row)) for time, row in zip(times, rows, strict=True)]
    (path := tmp_path / "mast.csv").write_text("\n".join([f"time,{header}", *lines[::-1], lines[0]]))
    return {"site": {"file": str(path), "shear": 0.0}}


@pytest.mark.filterwarnings("ignore::tuner.ModelWarning")
@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("WS 45m,WS 45m std", lambda u, s: [u, s]),
        ("Spd45mN,Dir45mStd,Spd45mNStd", lambda u, s: [u, s / 2, s]),
        ("WS20_Avg,WS20_SD,WS45_Avg,WS45_SD", lambda u, s: [0.9 * u, s / 2, u, s]),
        ("speed 45 m [km/h],sigma", lambda u, s: [3.6 * u, 3.6 * s]),
        ("WS 45m,TI 45m [%]", lambda u, s: [u, 100 * s / u]),
        ("WS 45m,SD", lambda u, s: [u, np.where(np.arange(len(u)) % 9, s, 9999)]),
    ],
)
def test_the_site_gives_the_90_percent_quantile_of_its_record(tmp_path, header, columns):
    expected = [0.1 + 0.4 / speed + 1.28 * 0.02 for speed in (6, 10, 15)]
    found = intensities("site", (6, 10, 15), record(tmp_path, header, columns))
    assert found == pytest.approx(expected, abs=0.003)


@pytest.mark.filterwarnings("ignore::tuner.ModelWarning")
def test_the_means_are_sheared_to_the_hub_and_the_deviations_stay(tmp_path):
    keys = record(tmp_path, "WS 45m,WS 45m std", lambda u, s: [u, np.full_like(u, 1.5)])
    keys["site"]["shear"] = 0.3
    assert intensities("site", [15], keys) == pytest.approx([1.5 / 15], rel=0.03)
    keys = record(tmp_path, "WS 45m,WS 45m std", lambda u, s: [u, 0.12 * u])
    keys["site"]["shear"] = 0.3
    assert intensities("site", [15], keys) == pytest.approx([0.12 / 2**0.3], rel=0.01)


@pytest.mark.filterwarnings("ignore::tuner.ModelWarning")
def test_a_record_without_deviations_of_the_speed_is_refused(tmp_path):
    with pytest.raises(InputError, match="no valid standard deviations of WS 45m"):
        intensities("site", keys=record(tmp_path, "WS 45m,Dir 45m std", lambda u, s: [u, s]))


@pytest.mark.filterwarnings("ignore::tuner.ModelWarning")
def test_a_result_shows_the_sites_turbulence_and_repeats_without_the_record(tmp_path):
    keys = (
        QUICK | {"wind.intensity": "site"} | record(tmp_path, "WS 45m,WS 45m std", lambda u, s: [u, 0.12 * u])
    )
    result = tuner.evaluate("nrel5mw", overrides=keys, out=tmp_path / "out")
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert "WS 45m std in mast.csv" in page and "12 % at 8 m/s" in page and "IEC class" not in page
    (tmp_path / "mast.csv").unlink()
    assert tuner.evaluate(result.case)["figures"] == result["figures"]


def test_a_written_case_names_its_file_from_where_it_lies(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    table(tmp_path, "wind_speed,intensity\n4,0.3\n25,0.1\n")
    path = tuner.init(out="cases/case.yaml", overrides={"wind.intensity": "ti.csv"})
    assert "intensity: ../ti.csv" in path.read_text(encoding="utf-8")
    assert normal_operation(tuner.load_case(path), 25, 1).wind.sigma == pytest.approx(2.5)
