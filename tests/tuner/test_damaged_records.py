"""A damaged site, series, wind, sea or windIO file gives the same answer, a warning or a refusal."""

import re
import shutil
from datetime import datetime, timedelta
from pathlib import Path

import h5py
import numpy as np
import pytest
from damage import DAMAGES, cut, silent_changes
from support import published
from two_descriptions import frequencies

import tuner
from tuner import site
from tuner.case.case import site_tables
from tuner.climate.scatter import read_scatter
from tuner.plan.wind_files import survey, warn_of_left_out
from windtuner_sim.environment.waves.sea import IrregularSea
from windtuner_sim.files.elevation import ElevationFile, elevation_text
from windtuner_sim.files.turbine_file import read_turbine
from windtuner_sim.files.wind_file import read_wind
from windtuner_sim.files.yaml_file import read_yaml, yaml_text

ROUNDS = 8
CHANCE = np.random.default_rng(1)
WIND = 9 * CHANCE.weibull(2, 400)
TIME = np.arange(241) / 4
SIGNAL = np.sin(TIME) + 0.4 * np.sin(2.3 * TIME) + CHANCE.normal(0, 0.05, len(TIME))


def lines(form, *columns):
    return "".join(form.format(*row) + "\n" for row in zip(*columns, strict=True))


def in_every_row(change):
    """Return a damage that changes a whole column, as a wrong export does."""

    def whole_column(text, chance):
        rows = [re.split(r"([,\s]+)", line) for line in text.split("\n")]
        width = len(rows[len(rows) // 2])
        column, factor = chance.randrange(0, width, 2), chance.choice([1e3, 1e-3])
        for row in rows:
            if len(row) == width and re.fullmatch(r"-?\d+\.?\d*(E.\d+)?", row[column]):
                row[column] = change(row[column], factor)
        return "\n".join(map("".join, rows)), len(text) // 2

    return whole_column


MISREAD = (*DAMAGES, in_every_row(lambda *_: ""), in_every_row(lambda cell, _: cell.replace(".", ",")))
# Only a quantity whose size is known can be found to be in another unit throughout.
EVERY = (*MISREAD, in_every_row(lambda cell, factor: f"{float(cell) * factor:.8g}"))


def site_wind(path):
    found = site.Site(file=str(path)).resolved(Path())
    return [*found.weibull(90), found.shear or 0]


def seas(path):
    scatter = read_scatter(path)
    return [scatter.expected(speed)[:2] for speed in (4, 10, 16, 22)]


def turbulence(path):
    case = tuner.load_case({"turbine": "nrel5mw", "wind": {"intensity": str(path)}})
    return [site_tables(case).intensity.at(speed) for speed in (4, 9, 15)]


def loads(path):
    return [(channel.del_, channel.ultimate) for channel in tuner.loads(path, end=60).channels.values()]


def wind(path, hub_height=90, duration=60):
    velocity = read_wind(path, hub_height, 63, duration).velocity
    return [velocity[0].mean(), velocity[0].std(), velocity[0].max(), 10 + abs(velocity[1:]).max()]


def waves(path):
    file = ElevationFile(path, 0.0)
    file.check_duration(60)
    return [file.elevation().values.std(), abs(file.elevation().values).max()]


STAMPS = [datetime(2021, 1, 1) + timedelta(hours=step) for step in range(len(WIND))]
BINS, SHARES = np.arange(26), -np.diff(np.exp(-((np.arange(27) / 9) ** 2)))
SEAS = [(u, 0.5 + u / 8 + k, 6 + u / 8 + k, p) for u in (4, 10, 16, 22) for k, p in enumerate((15, 8, 2))]
ROSES = "".join(f"{7 * z**0.2:.2f} {9 * z**0.2:.2f}\n1.90 2.20\n" for z in (0.1, 0.5, 1, 2))
LOADS = TIME, 900 + 80 * SIGNAL, SIGNAL
TEXTS = {
    "mast.csv": "Time,WS 80m,WS 40m\n" + lines("{:%F %R},{:.2f},{:.2f}", STAMPS, WIND, 0.87 * WIND),
    "bins.csv": "Bin centre at 80 m [m/s],Frequency [%]\n" + lines("{},{:.3f}", BINS + 0.5, 100 * SHARES),
    "mast.tab": "Made up\n55.0 12.0 80.0\n2 1.0 0.0\n40.0 60.0\n"
    + lines("{:.1f} {:.2f} {:.2f}", BINS + 1, 1e3 * SHARES, 1e3 * np.roll(SHARES, 1)),
    "atlas.lib": "Made up\n2 4 2\n0.000 0.030\n10.0 50.0 100.0 200.0\n" + 2 * f"40.0 60.0\n{ROSES}",
    "seas.csv": "U,Hs,Tp,probability\n" + lines("{:.1f},{:.2f},{:.2f},{:.1f}", *zip(*SEAS, strict=True)),
    "turbulence.csv": "wind_speed,intensity\n4.0,0.29\n8.0,0.19\n14.0,0.15\n24.0,0.13\n",
    "run.csv": "Time [s],A [kN],B [deg]\n" + lines("{:.2f},{:.2f},{:.3f}", *LOADS),
    "run.out": "\nMade up\n\nTime\tA\tB\n(s)\t(kN)\t(deg)\n" + lines("{:.2f}\t{:.4E}\t{:.4E}", *LOADS),
    "run.dat": lines("{:.2f} {:.4E} {:.4E}", *LOADS),
    "run.sel": "Scans Channels\n 241 3 60.0 ASCII\n 1  Time  s  Time\n 2  A  kN  one\n 3  B  deg  two\n",
    "hub.csv": "time,wind_speed\n" + lines("{:.2f},{:.2f}", TIME, 12 + SIGNAL),
    "uniform.wnd": lines("{:.2f} {:.2f} 3.0 0.1 0.0 0.2 0.0 0.5", TIME, 12 + SIGNAL),
    "sea.Elev": elevation_text(IrregularSea(3, 8, None, 0, 10, 1, 60).elevation()),
    "mann.yaml": "u: u\nv: u\nw: u\npoints: [ 240, 2, 2 ]\nspacing: [ 3.0, 130.0, 130.0 ]\nmean_speed: 12\n",
}


@pytest.fixture
def folder(tmp_path):
    for name, text in TEXTS.items():
        (tmp_path / name).write_text(text)
    np.repeat(SIGNAL[:240], 4).astype("<f4").tofile(tmp_path / "u")
    return tmp_path


@pytest.mark.parametrize(
    ("name", "answer", "damages"),
    [
        *((name, site_wind, EVERY) for name in ("mast.csv", "bins.csv", "mast.tab", "atlas.lib")),
        ("seas.csv", seas, EVERY),
        ("turbulence.csv", turbulence, EVERY),
        *((name, loads, MISREAD) for name in ("run.csv", "run.out", "run.dat", "run.sel")),
        ("sea.Elev", waves, EVERY),
        ("mann.yaml", wind, DAMAGES),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_text(folder, name, answer, damages):
    assert not (found := silent_changes(folder / name, lambda: answer(folder / name), ROUNDS, damages)), (
        "\n".join(found)
    )


@pytest.mark.parametrize(("name", "damages"), [("hub.csv", EVERY), ("uniform.wnd", MISREAD)])
def test_wind_at_the_hub(folder, name, damages):
    case = tuner.load_case({"turbine": "nrel5mw", "wind": {"start_up": 0, "duration": 60}})

    def answer():
        warn_of_left_out([survey(case, folder / name)], case.window)
        return wind(folder / name)

    found = silent_changes(folder / name, answer, ROUNDS, damages)
    # A uniform file's first row alone is a sound file of steady wind.
    assert not [each for each in found if not re.match(r"uniform\.wnd, line [12], cut", each)], "\n".join(
        found
    )


def lost_bytes(text, chance):
    """Shift all that follows, as a lost cell does in text."""
    start = chance.randrange(len(text))
    return text[:start] + text[start + chance.choice([1, 2, 4]) :], start


@pytest.mark.parametrize(
    "name", ["run.outb", "run.h5", "run.hdf5", "run.dat", "box.bts", "box.wnd", "box.twr", "u"]
)
def test_binary(folder, name):
    shutil.copytree(Path(__file__).parents[1] / "data" / "turbsim", folder, dirs_exist_ok=True)
    for own in ("run.outb", "run.h5"):
        tuner.write_series(folder / own, tuner.read_series(folder / "run.csv"))
    with h5py.File(folder / "run.hdf5", "w") as file:
        file.attrs.update(type="General time series data format", no_blocks=1)
        file["block0000/data"], file["block0000/time"] = np.transpose(LOADS[1:]), TIME
    np.rint(np.array(LOADS) / [[0.25], [0.1], [0.001]]).astype("<i2").tofile(folder / "run.dat")
    listing = TEXTS["run.sel"].replace("ASCII", "BINARY") + "Scale factors:\n0.25\n0.1\n0.001\n"
    (folder / "run.sel").write_text(listing)

    def answer():
        if name.startswith("box"):
            return wind(folder / name.replace("twr", "wnd"), hub_height=120, duration=2)
        return wind(folder / "mann.yaml") if name == "u" else loads(folder / name)

    assert not (found := silent_changes(folder / name, answer, ROUNDS, (cut, lost_bytes))), "\n".join(found)


def without_ballast(node):
    """Return windIO data with a few stations in each curve, so that its file is quickly parsed."""
    if isinstance(node, dict):
        unread = ("coordinates", "layers", "webs", "anchors", "cm", "materials")
        return {key: without_ballast(value) for key, value in node.items() if key not in unread}
    if isinstance(node, list) and len(node) > 15 and not isinstance(node[0], dict):
        return [node[round(place)] for place in np.linspace(0, len(node) - 1, 15)]
    return [*map(without_ballast, node)] if isinstance(node, list) else node


def test_windio(tmp_path):
    text = yaml_text(without_ballast(read_yaml(published("NREL 5MW windIO"))))
    (path := tmp_path / "turbine.yaml").write_text(text.replace("[", "[ ").replace("]", " ]"))

    def answer():
        turbine = read_turbine(path)
        blade, shape = turbine.blade_structure, turbine.blade_shape
        sizes = (
            turbine.hub_height,
            np.trapezoid(blade.mass, blade.span),
            np.trapezoid(shape.chord, shape.span),
        )
        return [*sizes, turbine.rating.rated_power, turbine.rating.rated_speed, *frequencies(turbine)]

    assert not silent_changes(path, answer, ROUNDS)
