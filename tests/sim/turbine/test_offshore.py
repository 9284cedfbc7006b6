"""Moorings, the fluid's memory and the monopile, against answers that are known otherwise."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from windtuner_sim.common.errors import InputError, ModelWarning
from windtuner_sim.files.turbine_file import read_turbine, turbine_text
from windtuner_sim.turbine.model import build_model
from windtuner_sim.turbine.offshore.catenary import Catenary, Stretch
from windtuner_sim.turbine.offshore.radiation import impedance

BUNDLED = "iea15mw-semi", "iea15mw-monopile", "nrel5mw-spar"


@pytest.mark.parametrize("seed", range(6))
def test_a_line_with_the_tabulated_forces_ends_at_its_fairlead(seed):
    generator = np.random.default_rng(seed)
    line = Stretch(
        generator.uniform(600, 900), generator.uniform(500, 6000), 10 ** generator.uniform(8.5, 10)
    )
    rise = generator.uniform(100, 250)
    span = math.sqrt(line.length**2 - rise**2) * generator.uniform(0.93, 1.002)
    horizontal, vertical = Catenary((line,)).forces(span, rise)

    def slope(from_the_top, _):
        lift = max(vertical - line.weight * from_the_top, 0)
        return np.array([horizontal, lift]) * (1 / math.hypot(horizontal, lift) + 1 / line.stiffness)

    end = solve_ivp(slope, (0, line.length), [0, 0], rtol=1e-9, atol=1e-9).y[:, -1]
    assert end == pytest.approx([span, rise], abs=0.02)


def test_the_moorings_have_their_published_forces():
    """The OC3 spar's are Jonkman's (2010), and the semi's pretension is that of Allen et al. (2020)."""
    spar = build_model(read_turbine("nrel5mw-spar")).offshore.body.mooring
    assert spar.load(np.zeros(6))[2] == pytest.approx(-1_607_000, rel=0.005)
    assert np.diag(spar.stiffness(np.zeros(6)))[[0, 2, 4]] == pytest.approx(
        [41_180, 11_940, 3.111e8], rel=0.02
    )
    semi = build_model(read_turbine("iea15mw-semi")).offshore.body.mooring
    assert semi.load(np.zeros(6))[2] == pytest.approx(-6_084_000, rel=0.005)
    assert semi.stiffness(np.array([20.0, 0, 0, 0, 0, 0]))[0, 0] > 1.7 * semi.stiffness(np.zeros(6))[0, 0]


@pytest.mark.parametrize("name", ["iea15mw-semi", "nrel5mw-spar"])
def test_the_fluids_memory_is_stable_and_follows_the_hulls_data(name):
    turbine = read_turbine(name)
    body, (frequencies, wanted) = build_model(turbine).offshore.body, impedance(turbine.platform.radiation)
    assert body.memory.dampings.min() > 0 and body.memory.frequencies.min() > 0
    error = np.diagonal(body.memory.at(frequencies) - wanted, axis1=1, axis2=2)
    inertia = np.outer(frequencies, np.diag(body.coordinates.mass)[:6])
    assert abs(error / inertia)[frequencies < 1.5].max() < 0.04


def test_a_monopile_is_a_continuation_of_the_tower():
    land = read_turbine(
        "nrel5mw", {"tower_structure.fore_aft_shapes": None, "tower_structure.side_side_shapes": None}
    )
    tower = land.tower_structure
    depth, mass, stiffness = 20.0, tower.mass[0], tower.fore_aft_stiffness[0]
    pile = {
        "height": [-depth, 0],
        "mass": [mass] * 2,
        "stiffness": [stiffness] * 2,
        "diameter": [6, 6],
        "added_mass": 0,
    }
    longer = {"height": (-depth, *tower.height)} | {
        name: (getattr(tower, name)[0], *getattr(tower, name))
        for name in ("mass", "fore_aft_stiffness", "side_side_stiffness")
    }

    def frequency(**blocks):
        return build_model(
            type(land).model_validate(land.model_dump() | blocks), time_step=0.005
        ).tower_frequency

    clamped = frequency(water={"depth": depth}, monopile=pile)
    assert clamped == pytest.approx(frequency(tower_structure=longer), rel=0.005)
    assert frequency(water={"depth": depth}, monopile=pile | {"added_mass": 1}) < clamped

    # Dunkerley's sum, with all the mass as one at the top.
    spring = 5e10
    soft = frequency(
        water={"depth": depth}, monopile=pile | {"soil": {"lateral": 1e15, "rotational": spring}}
    )
    rigid_inertia = 350e3 * (90 + depth) ** 2 + np.trapezoid(
        np.multiply(longer["mass"], np.add(longer["height"], depth) ** 2), longer["height"]
    )
    assert soft**-2 == pytest.approx(clamped**-2 + math.tau**2 * rigid_inertia / spring, rel=0.03)


@pytest.mark.parametrize("name", BUNDLED)
def test_an_offshore_turbine_survives_our_own_format(name, tmp_path):
    turbine = read_turbine(name)
    (tmp_path / "own.yaml").write_text(turbine_text(turbine))
    assert read_turbine(tmp_path / "own.yaml") == turbine


def test_a_clamped_monopile_is_the_turbine_on_a_fixed_base():
    clamped = build_model(
        read_turbine("iea15mw-monopile", {"flexibility.foundation": False, "aerodynamics.unsteady_start": 0})
    )
    assert (clamped.constants.array == build_model(read_turbine("iea15mw")).constants.array).all()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"platform.lines.line_1.anchor": [6, 0], "platform.lines.line_1.length": 249},
            "line_1 is a tension leg",
        ),
        ({"platform.lines.line_1.mass": 1}, "line_1 floats"),
        ({"platform.centre_of_mass": [0, 0, -20]}, "the floater is not stable"),
        ({"platform.excitation.real": [1, 2]}, "real has 2 values"),
        ({"water": None}, "water.depth"),
    ],
)
def test_a_floater_that_cannot_be_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        build_model(read_turbine("nrel5mw-spar", changes, "case"))


def test_a_floater_that_is_too_light_is_named():
    with pytest.warns(ModelWarning, match="balance at a heave of"):
        build_model(read_turbine("nrel5mw-spar", {"platform.mass": 7.3e6}))
