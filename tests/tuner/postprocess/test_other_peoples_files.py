"""Results as other programs write them: every channel is read or named, and so is every other format."""

import json

import h5py
import numpy as np
import pytest
from pytest import approx

import tuner
from tuner import InputError, ModelWarning, site
from windtuner_sim.files.wind_file import read_wind

TIME = np.arange(0, 20.01, 0.05)
MOMENT = np.rint(1500 * np.cos(2 * np.pi * TIME))  # its DEL is its range


def write_table(path, names, cells, delimiter=","):
    rows = (delimiter.join([f"{t:.2f}", *cells(value)]) for t, value in zip(TIME, MOMENT, strict=True))
    path.write_text("\n".join([names.replace(",", delimiter), *rows]), encoding="utf-8")
    return path


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("offset", [0, -2000])  # half of the values are negative, or all
@pytest.mark.parametrize(
    ("negative", "delimiter"),
    [("{:.0f}-", ","), ("({:.0f})", ","), ("{:.1f}-", " "), ('"({:,.1f})"', ","), ("–{:.2e}", "\t")],
)
def test_a_negative_number_is_read_wherever_its_sign_stands(tmp_path, negative, delimiter, offset):
    def cells(value):
        value += offset
        return ["1", negative.format(-value) if value < 0 else f"{value:.1f}"]

    path = write_table(tmp_path / "a.csv", "Time,A,M\n(s),(1),(kN)", cells, delimiter)
    found = tuner.loads(path).channels["M"]
    assert (found.min, found.max, found.unit) == (offset - 1500, offset + 1500, "kN")


def test_a_column_that_is_no_channel_is_named(tmp_path):
    path = write_table(tmp_path / "a.csv", "Time,,M,N", lambda value: [f"{value}", f"{value} kN", "1"])
    with pytest.warns(ModelWarning) as caught:
        assert list(tuner.loads(path).channels) == ["N"]
    said = " ".join(str(warning.message) for warning in caught)
    assert "M is not read, since it holds text, such as '1500.0 kN'" in said
    assert "column 2 is not read" in said


def test_a_channel_that_only_a_later_file_has_is_named(tmp_path):
    first = write_table(tmp_path / "a.csv", "Time,A", lambda value: [f"{value}"])
    second = write_table(tmp_path / "b.csv", "Time,a,B", lambda value: [f"{value}"] * 2)
    with pytest.warns(ModelWarning, match="^B: not analysed"):
        tuner.loads([first, second])


def write_gtsdf(path):
    """As HAWC2 does: in blocks of 16 bits, each with its own scale, and all but the first a step late."""
    with h5py.File(path, "w") as file:
        file.attrs.update(type=np.bytes_("General time series data format"), no_blocks=2)
        file["attribute_names"] = np.array([b"Mx coo: tower", b"Mx coo: tower"], "S30")
        file["attribute_units"] = np.array([b"kNm", b"kNm"], "S10")
        file["attribute_descriptions"] = np.array([b"Moment  tower base", b"Moment  tower top"], "S512")
        for number, (rows, gain) in enumerate([(slice(200), 0.5), (slice(200, None), 0.25)]):
            block = file.create_group(f"block{number:04d}")
            block.attrs.update(time_start=TIME[rows][:1] + 0.05 * number, time_step=[0.05])
            block["data"] = np.tile((MOMENT[rows, None] + 1500) / gain, 2).astype("u2")
            block["gains"], block["offsets"] = [gain, gain / 10], [-1500.0, 0.0]
    return path


def test_gtsdf(tmp_path):
    path = write_gtsdf(tmp_path / "a.hdf5")
    assert tuner.read_series(path).time == approx(TIME)
    for choice, name, load in (("tower base", "Mx coo: tower#2", 3000), ("3", "Mx coo: tower#3", 300)):
        found = tuner.loads(path, choice).channels
        assert (list(found), found[name].del_, found[name].unit) == ([name], approx(load), "kN-m")
    with h5py.File(path, "r+") as file:
        file["block0001/data"][5, 0] = 65535
    with pytest.raises(InputError, match="NaN or empty in row 206"):
        tuner.loads(path)
    with h5py.File(path, "r+") as file:
        del file["block0001"]
    with pytest.raises(InputError, match=r"damaged.*block0001"):
        tuner.loads(path)


READERS = {
    "a turbine": lambda path: tuner.load_case({"turbine": str(path)}),
    "a case": tuner.load_case,
    "a time series": tuner.loads,
    "wind": lambda path: read_wind(path, 90, 63, 10),
    "a site": site.wind,
}


@pytest.mark.parametrize("role", READERS)
@pytest.mark.parametrize(
    ("name", "what"),
    [("DTU.htc", "HAWC2's input"), ("a.TRB", "Bladed"), ("a.prj", "Bladed project"), ("a.tif", "GeoTIFF")],
)
def test_a_file_of_another_program_is_named_wherever_it_is_given(tmp_path, name, what, role):
    (tmp_path / name).write_text("begin simulation;\n  time_stop 100;\nend simulation;\n")
    with pytest.raises(InputError, match=f"{name} is .*{what}.*, which is not read as {role}\\."):
        READERS[role](tmp_path / name)


def test_no_name_in_a_file_steers_the_terminal(tmp_path, windtuner):
    name = "\x1b[2JM\x07\x9b1"
    write_table(tmp_path / "a.csv", f"Time,{name},{name}T", lambda value: [f"{value}", "text"])
    table, as_json = windtuner("loads", "a.csv"), windtuner("loads", "a.csv", "--json")
    refused = windtuner("loads", "a.csv", "--channel", "other", status=2)
    for text in (table.stdout, table.stderr, as_json.stdout, refused.stderr.splitlines()[-1]):
        assert "\\u001b[2JM" in text
        assert not {"\x1b", "\x07", "\x9b"} & set(text)
    assert list(json.loads(as_json.stdout)["channels"]) == [name]
