"""Of a file far longer than the run, only the start is read, and the run meets the same wind."""

import struct

import numpy as np
import pytest

from windtuner_sim.environment.wind.field import WindField
from windtuner_sim.files.bts import write_bts
from windtuner_sim.files.elevation import ElevationFile
from windtuner_sim.files.wind_file import read_wind, read_wind_and_history
from windtuner_sim.run.scenario import Window

STEPS = 40_000  # of a second
GUSTS = np.random.default_rng(1).normal(0, 1, STEPS).round(4)
BOX = np.random.default_rng(2).normal(0, 1, (3, 2, 2, STEPS)).astype("<f4")


def rows(form):
    return "".join(form.format(time, 12 + gust) + "\n" for time, gust in enumerate(GUSTS))


def table(folder, encoding="utf-8"):
    (folder / "a.csv").write_text("time,wind_speed\n" + rows("{:.2f},{:.4f}"), encoding=encoding)
    return folder / "a.csv"


def utf16_table(folder):
    return table(folder, "utf-16")


def uniform(folder):
    (folder / "a.wnd").write_text(rows("{} {:.4f} 0 0 0 0 0 0"))
    return folder / "a.wnd"


def turbsim(folder):
    y, mean = np.array([-70.0, 70.0]), np.float32([12, 0, 0])[:, None, None, None]
    write_bts(folder / "a.bts", WindField(BOX + mean, y, 90 + y, 1.0, 12.0, 90.0, True, 12.0))
    return folder / "a.bts"


def bladed(folder):
    sizes = 10, 8, 5, 140, 140, 12, STEPS // 2, 12, 2, 2
    header = struct.pack("<2hi12x3f3fif20x2i24x", -99, 4, 3, *sizes)
    (folder / "a.wnd").write_bytes(header + (1000 * BOX.T).astype("<i2").tobytes())
    (folder / "a.sum").write_text("90.0 Hub height\nUBar = 12.0\n")
    return folder / "a.wnd"


def mann(folder):
    BOX[0].T.tofile(folder / "u")
    keys = f"points: [{STEPS}, 2, 2], spacing: [12, 140, 140], mean_speed: 12, turbulence_intensity: 0.1"
    (folder / "a.yaml").write_text(f"{{u: u, v: u, w: u, reverse: true, {keys}}}")
    return folder / "a.yaml"


@pytest.mark.parametrize("write", [table, utf16_table, uniform, turbsim, bladed, mann])
def test_long_wind(tmp_path, write):
    path = write(tmp_path)
    whole, (field, history) = read_wind(path, 90, 63, None), read_wind_and_history(path, 90, 63, 660)
    steps = round(660 / field.time_step)
    np.testing.assert_allclose(field.velocity[..., :steps], whole.velocity[..., :steps], atol=1e-5)
    if field.periodic:
        np.testing.assert_allclose(field.velocity[..., -30:], whole.velocity[..., -30:], atol=1e-5)
    assert len(history.time) < STEPS / 2
    assert history.left_out(Window(60, 600)).until == pytest.approx(STEPS, abs=1)


def test_long_waves(tmp_path):
    waves = GUSTS
    (tmp_path / "a.Elev").write_text("".join(f"{i / 4:.4f} {each:.6f}\n" for i, each in enumerate(waves)))
    values, step = ElevationFile(tmp_path / "a.Elev", 0.0, duration=660).elevation()
    assert step == 0.25
    assert 660 / step < len(values) < len(waves) / 2
    np.testing.assert_allclose(values, waves[: len(values)])
    assert waves[len(values)] == pytest.approx(values[0], abs=0.1)  # so they repeat without a jump
