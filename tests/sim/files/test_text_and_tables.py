from collections import OrderedDict

import numpy as np
import pytest

from windtuner_sim.common.errors import InputError
from windtuner_sim.files.table import read_table, write_csv
from windtuner_sim.files.text import read_text, resolve, to_float
from windtuner_sim.files.yaml_file import parse_yaml, read_yaml, yaml_text


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, encoding, end):
    (tmp_path / "a").write_bytes(f"pitch 5°{end}Wöhler{end}".encode(encoding))
    assert read_text(tmp_path / "a") == "pitch 5°\nWöhler\n"


def test_windows_paths_and_fortran_numbers(tmp_path):
    (tmp_path / "Airfoils").mkdir()
    (tmp_path / "Airfoils/DU21.dat").write_text("x")
    assert resolve(tmp_path, "airfoils\\du21.DAT").read_text() == "x"
    assert [to_float(word) for word in ("1.5D+03", "-.5d0", "0.15-100")] == [1500, -0.5, 0.15e-100]
    with pytest.raises(ValueError, match="not a number"):
        to_float("1_0")


def test_yaml_as_people_write_it():
    data = parse_yaml("a: &x\n\tb:\t1e6\n\tc: no\nd:\n\t<<: *x\n\tc: '2'\ne: *x", "f")
    assert data == {"a": {"b": 1e6, "c": "no"}, "d": {"b": 1e6, "c": "2"}, "e": {"b": 1e6, "c": "no"}}
    assert data["a"] is not data["e"]
    assert parse_yaml(yaml_text(data), "f") == data


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("notes: {source: https://example.org/a.pdf}", {"notes": {"source": "https://example.org/a.pdf"}}),
        (
            "[http://a.b:80/c?d=1, 12:30:00, C:\\wind, why?]",
            ["http://a.b:80/c?d=1", "12:30:00", "C:\\wind", "why?"],
        ),
        ('{"a":1,"b":"c:d","e":"\\ud83d\\ude00\\/"}', {"a": 1, "b": "c:d", "e": "\U0001f600/"}),
        ("%YAML 1.2\n---\na: {b: c:d}\n...\n", {"a": {"b": "c:d"}}),
        ("%TAG !y! tag:yaml.org,2002:\n---\n[!y!str 1, !<tag:yaml.org,2002:str> 2]", ["1", "2"]),
        ("a: &x.y [1]\nb: *x.y", {"a": [1], "b": [1]}),
        ("{a: " + "see:x " * 400 + "\n  end}", {"a": "see:x " * 400 + "end"}),
        (
            "[!!null '', !!timestamp 2021-06-22, 2021-06-22 10:00:00]",
            [None, "2021-06-22", "2021-06-22 10:00:00"],
        ),
        ("[0x1F, 0o17, !!python/tuple [1], !!omap [a: 1, b: 2]]", [31, 15, [1], {"a": 1, "b": 2}]),
    ],
    ids=range(9),
)
def test_valid_yaml(text, value):
    assert parse_yaml(text, "f") == value


def test_what_pyyaml_writes_of_numpy_values():
    dump = pytest.importorskip("yaml").dump
    matrix = np.arange(6.0).reshape(2, 3)
    data = {"a": np.float64(1.5), "b": np.int32(3), "c": matrix, "d": matrix.T, "e": OrderedDict(f=(1, 2))}
    plain = {"a": 1.5, "b": 3, "c": matrix.tolist(), "d": matrix.T.tolist(), "e": {"f": [1, 2]}}
    assert parse_yaml(dump(data), "f") == plain


def test_an_included_file_is_found_from_the_one_that_names_it(tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "a.yaml").write_text("b: !include parts/b.yaml\nc: !include parts/c.yaml")
    (tmp_path / "parts/b.yaml").write_text("c: !include c.yaml")
    (tmp_path / "parts/c.yaml").write_text("[1, 2]")
    data = read_yaml(tmp_path / "a.yaml")
    assert data == {"b": {"c": [1, 2]}, "c": [1, 2]}
    assert data["c"] is not data["b"]["c"]


@pytest.mark.parametrize(
    ("text", "files", "message"),
    [
        ("a: !include 0.yaml", 1, "includes itself"),
        ("a: !include NEXT", 1, r"0.yaml, line 1: .*1.yaml: no such file"),
        ("a: !include wind.nc", 1, "names another"),
        ("!include NEXT", 60, "nested"),
        ("a: [" + "!include NEXT, " * 99 + "]", 4, "aliases expand"),
    ],
    ids=range(5),
)
def test_bad_includes(tmp_path, text, files, message):
    for index in range(files):
        (tmp_path / f"{index}.yaml").write_text(text.replace("NEXT", f"{index + 1}.yaml"))
    if files > 1:
        (tmp_path / f"{files}.yaml").write_text("1")
    with pytest.raises(InputError, match=message):
        read_yaml(tmp_path / "0.yaml")


BOMB = "k0: &k0 [1]\n" + "".join(f"k{i + 1}: &k{i + 1} [{f'*k{i},' * 9}]\n" for i in range(12))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a: 1\na: 2", "line 2: duplicate key 'a'"),
        ("a: [1\nb: 2", "line 2: not valid YAML"),
        ('a: "C:\\Users"', "single quotes"),
        ("a:\n  b:\n\tc: 1", "line 3: indentation mixes"),
        ("[" * 100_000, "nested"),
        (BOMB, "aliases expand"),
        ("a: {seeds:1}", "'seeds:1' has no value. Put a space"),
        ("a: {b: 1,, c: 2}", "second comma, in column 10"),
        ("a: !!python/object/apply:os.getcwd []", "is not supported"),
        ("a: !!omap [1]", "does not suit its tag"),
        ("a: !include b.yaml", "stands in a YAML file"),
    ],
    ids=range(11),
)
def test_bad_yaml(text, message):
    with pytest.raises(InputError, match=message):
        parse_yaml(text, "f")


@pytest.mark.parametrize(
    "text",
    [
        "time,load\n0,1.5\n1,1234.5\n",
        "Mast 7;\n\ntime;load\ns;kN\n0;1,5\n;\n1;1.234,5\n",
        "Site,A\nHeight,80\nTime [s],Load (kN),note\n0,1.5,ok\n1,1234.5,\n",
        '"time","load"\n"0","1,5"\n"1","1234,5"\n',
        "# time load\n0   1.5D0\n# pause\n1   1.2345D3\n",
        'time\t"load\n[kN]"\t\n0\t1.5\t\n1\t1,234.5\t\n',
    ],
)
def test_tables_as_people_save_them(tmp_path, text):
    (tmp_path / "a.csv").write_text(text)
    table = read_table(tmp_path / "a.csv")
    assert [table.numbers(name).tolist() for name in ("time", "load")] == [[0, 1], [1.5, 1234.5]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time;load\n0;1,234\n1;2,345\n", "line 2.*thousands mark"),
        ("time,load\n0,1\n1,\n2,3\n", "line 3: load is empty"),
        ("time,load\n0,x\n1,2\n2,3\n", "line 2: load is 'x'"),
        ("time,load\n0,1\n1,2\n2\n", "line 4: 1 values"),
        ("time,lode\n0,1\n", "Did you mean 'lode'"),
        ("load,time\n#DIV/0!,0\n1,1\n2,2\n", "line 2: load is '#DIV/0!'"),
        ("load,load\n0,1\n", "2 columns"),
        ("0,1\n1,2\n", "no row of column names"),
    ],
)
def test_bad_tables(tmp_path, text, message):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read_table(tmp_path / "a.csv").numbers("load")


def test_logger_file_with_missing_values(tmp_path):
    (tmp_path / "a.csv").write_text(
        "stamp,speed\n2024-01-01 00:00,\n2024-01-01 00:10,5.5\n2024-01-01 00:20,NA\n"
    )
    table = read_table(tmp_path / "a.csv", allow_missing=True)
    np.testing.assert_array_equal(table.numbers("speed"), [np.nan, 5.5, np.nan])
    assert table.text("stamp")[1] == "2024-01-01 00:10"


def test_text_never_becomes_a_formula(tmp_path):
    write_csv(tmp_path / "a.csv", ["@a", "b"], [["=1+1", -2.5]])
    assert (tmp_path / "a.csv").read_text() == "'@a,b\n'=1+1,-2.5\n"


def test_each_reading_of_yaml_is_a_copy_and_follows_its_files(tmp_path):
    outer, inner = tmp_path / "outer.yaml", tmp_path / "inner.yaml"
    outer.write_text("block: !include inner.yaml")
    inner.write_text("values: [1]")
    read_yaml(outer)["block"]["values"].append(2)
    assert read_yaml(outer) == {"block": {"values": [1]}}
    inner.write_text("values: [3]")
    assert read_yaml(outer) == {"block": {"values": [3]}}
