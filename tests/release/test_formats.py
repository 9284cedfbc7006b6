"""Each format has a stored file of its newest version, and the keys that release 1.1.0 added still open."""

import shutil
import warnings
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pytest
from support import FIXTURES, published

import tuner
from tuner.case import case
from tuner.discon import parameters
from tuner.results import record as result
from tuner.site import case as site_case
from tuner.studies import linear_models
from windtuner_sim.common.schema import flattened
from windtuner_sim.files import mann, series_hdf5
from windtuner_sim.files.turbine_file import read_turbine, turbine_text
from windtuner_sim.files.yaml_file import read_yaml
from windtuner_sim.kernel.dofs import Foundation
from windtuner_sim.turbine import data
from windtuner_sim.turbine.model import build_model

FORMATS = {
    "case-v{}.yaml": case,
    "turbine-v{}.yaml": data,
    "result-v{}.h5": result,
    "series-v{}.h5": series_hdf5,
    "parameters-v{}.in": parameters,
    "site-case-v{}.yaml": site_case,
    "mann-v{}.yaml": mann,
    "linear-v{}.npz": linear_models,
}
KNOT = 1852 / 3600  # [m/s]


@pytest.mark.parametrize("name", FORMATS)
def test_every_version_of_a_format_has_a_stored_file(name):
    names = [name.format(version) for version in range(1, FORMATS[name].FORMAT_VERSION + 1)]
    assert [each for each in names if not (FIXTURES / each).is_file()] == []


def test_a_case_with_a_sea_load_cases_and_limits_opens_whole():
    path = FIXTURES / "case-v1-offshore.yaml"
    written, loaded = dict(flattened(read_yaml(path))), dict(flattened(tuner.load_case(path).to_dict()))
    assert {key: loaded.get(key) for key in written} == written


def test_a_case_of_rosco_keeps_its_poles_and_entries(tmp_path):
    deck = published("NREL 5MW deck").parent
    for path in (FIXTURES / "case-v1-rosco.yaml", deck / "DISCON.IN", deck / "Cp_Ct_Cq.NREL5MW.txt"):
        shutil.copy(path, tmp_path)
    stored = tuner.load_case(tmp_path / "case-v1-rosco.yaml")
    numbers = stored.controller.numbers(stored.model)
    assert [numbers[name] for name in stored.optimiser.variables] == [0.08, 0.1, 0.9]
    assert (numbers["pitch_damping.2"], numbers["F_LPFCornerFreq"]) == (0.9, 2.5)
    assert stored.controller.tuning(stored.model).meets_actuator
    assert not stored.reference.tuning(stored.model).meets_actuator


def test_a_turbine_on_a_platform_has_the_mass_and_stiffness_of_its_file():
    turbine = read_turbine(FIXTURES / "turbine-v2-platform.yaml")
    model = build_model(turbine)
    names = [dof.name for dof in model.layout.support]
    assert (turbine.foundation, model.layout.lines) == (Foundation.FLOATER, 3)
    assert "platform yaw" not in names
    heave, matrices = names.index("platform heave"), model.offshore.coordinates
    without_lines = matrices.mass[heave, heave] - model.offshore.body.mooring.mass[2, 2]
    hull, added, tower, nacelle, hub, blade = 3280e3, 130e3, 155e3, 70e3, 18e3, 6760  # [kg]
    assert without_lines == pytest.approx(hull + added + tower + nacelle + hub + 3 * blade, rel=1e-5)
    assert matrices.stiffness[heave, heave] == pytest.approx(5.06e5)


def test_a_turbines_segments_and_bridle_open_and_are_written_back(tmp_path):
    turbine = read_turbine(FIXTURES / "turbine-v4.yaml")
    line, layout = turbine.platform.lines["downwind"], build_model(turbine).layout
    assert (line.segments["middle"].joint.mass, line.bridle.legs["port"].length) == (2000, 30)
    assert (layout.lines, layout.bridles, layout.legs) == (3, 1, 2)
    (tmp_path / "copy.yaml").write_text(turbine_text(turbine))
    assert read_turbine(tmp_path / "copy.yaml") == turbine


def test_a_blade_that_twists_opens_and_is_written_back(tmp_path):
    turbine = read_turbine(FIXTURES / "turbine-v4-torsion.yaml")
    assert all(column for _, column in turbine.blade_torsion)
    assert (turbine.airfoils["thin"].moment[1], turbine.blade_shape.sweep[1]) == (-0.1, 0.4)
    (tmp_path / "copy.yaml").write_text(turbine_text(turbine))
    assert read_turbine(tmp_path / "copy.yaml") == turbine


def test_the_lines_of_an_older_turbine_are_plain_ones_on_the_seabed():
    turbine = read_turbine(FIXTURES / "turbine-v2-platform.yaml")
    assert turbine.format_version == data.FORMAT_VERSION
    for line in turbine.platform.lines.values():
        assert (line.segments, line.bridle, line.anchor_height, line.axial_drag) == ({}, None, 0, 0)


def test_an_airfoils_unsteady_constants_open():
    turbine = read_turbine(FIXTURES / "turbine-v2-platform.yaml")
    expected = {"zero_lift_angle_deg": -3.7, "normal_slope": 6.1, "zero_lift_drag": 0.007}
    assert dict(turbine.airfoils["lifting"].unsteady) == expected
    assert turbine.aerodynamics.minnema_pierce_polars


def test_a_turbines_sample_time_opens():
    model = build_model(read_turbine(FIXTURES / "turbine-v3.yaml"))
    assert (model.time_step, model.at_sample_time.time_step) == (0.05, 0.0125)


def test_a_turbine_on_a_monopile_is_softer_than_on_land():
    turbine, on_land = read_turbine(FIXTURES / "turbine-v2-monopile.yaml"), read_turbine("nrel5mw")
    assert (turbine.foundation, turbine.tower_structure) == (Foundation.MONOPILE, on_land.tower_structure)
    assert dict(turbine.monopile.soil) == pytest.approx(
        {"lateral": 2.6e9, "rotational": 263e9, "coupling": -22.5e9}
    )
    assert build_model(turbine).tower_frequency < 0.9 * build_model(on_land).tower_frequency


@pytest.mark.parametrize("foundation", ["platform", "monopile"])
def test_an_offshore_turbine_is_written_back_exactly(tmp_path, foundation):
    turbine = read_turbine(FIXTURES / f"turbine-v2-{foundation}.yaml")
    (tmp_path / "copy.yaml").write_text(turbine_text(turbine))
    assert read_turbine(tmp_path / "copy.yaml") == turbine


def test_the_description_of_a_mann_box_opens(tmp_path):
    planes = np.array([1, 1, 1, 1, -1, -1, -1, -1], "<f4")  # a standard deviation of 1 m/s, which is 10 %
    for component in "uvw":
        np.repeat(planes, 3 * 3).tofile(tmp_path / f"{component}.bin")
    field = mann.read_mann(Path(shutil.copy(FIXTURES / "mann-v1.yaml", tmp_path)), hub_height=90)
    assert (field.time_step, field.z.tolist()) == (0.5, [20, 90, 160])
    assert field.velocity[0, 1, 2] == pytest.approx(10 * (160 / 90) ** 0.2 + planes[::-1])


def test_a_site_case_selects_and_converts_its_measurements(tmp_path):
    hours = 8760
    quantiles = np.random.default_rng(1).permutation((np.arange(hours) + 0.5) / hours)
    knots = 8 * np.sqrt(-np.log(quantiles)) / KNOT  # a Weibull scale of 8 m/s, and a shape of 2
    rows = ["time,station,quality,speed"]
    for hour, speed in enumerate(knots):
        time = f"{datetime(2023, 1, 1) + timedelta(hours=hour):%d/%m/%Y %H:%M}"
        own = f"good,{speed:.3f}" if hour % 10 else f"iced,{speed / 10:.3f}"
        rows += [f"{time},260,{own}", f"{time},310,good,{2 * speed:.3f}"]
    (tmp_path / "mast.csv").write_text("\n".join(rows))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", tuner.ModelWarning)  # of the readings that were left out
        found = site_case.load(shutil.copy(FIXTURES / "site-case-v1-measured.yaml", tmp_path)).site()
    assert found.weibull(100) == pytest.approx((8 * 2**0.16, 2), rel=0.02)  # the scatter of a year's sample
