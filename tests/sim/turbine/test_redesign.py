"""Factors, a designer's choices, the tower as a tube, and similarity, against independent answers."""

import math

import numpy as np
import pytest

from windtuner_sim.common.errors import InputError
from windtuner_sim.files.turbine_file import read_turbine
from windtuner_sim.kernel import dofs
from windtuner_sim.turbine import modal
from windtuner_sim.turbine.changes import numbers, redesigned
from windtuner_sim.turbine.data import TowerSteel
from windtuner_sim.turbine.model import build_model
from windtuner_sim.turbine.similarity import scaled, similar
from windtuner_sim.turbine.support import reduce_support
from windtuner_sim.turbine.tube import Tube, buckling_strength, strength_of, tower_mass, tube_of, unlike_steel

NREL, SPAR = read_turbine("nrel5mw"), read_turbine("nrel5mw-spar")
OWN_MODES = {"tower_structure.fore_aft_shapes": None, "tower_structure.side_side_shapes": None}


def frequency(turbine):
    mode = modal.reduce_tower(turbine, modal.reduce_blade(turbine), fore_aft=True)[0]
    return math.sqrt(mode.stiffness / mode.mass) / math.tau


@pytest.mark.parametrize("changes", [{}, {"tower_shape": None}], ids=["from its shape", "from its mass"])
def test_the_nrel_tower_is_the_published_tube(changes):
    """Jonkman et al. (2009): 6 m by 27 mm and 3.87 m by 19 mm, with 30 % thicker walls; 347,460 kg."""
    turbine = read_turbine("nrel5mw", changes)
    diameter, thickness = tube_of(turbine, [0, 87.6])
    assert diameter == pytest.approx([6, 3.87], rel=2e-3)
    assert thickness == pytest.approx([1.3 * 0.027, 1.3 * 0.019], rel=2e-3)
    assert tower_mass(turbine) == pytest.approx(347_460, rel=1e-4) and not unlike_steel(turbine)
    assert strength_of(turbine).weight_stress[0] == pytest.approx(9.80665 * 697_460 / 0.6577, rel=3e-3)


@pytest.mark.parametrize(
    ("diameter", "thickness", "length", "utilisation"),
    [(6, 0.05, 15, 0.152792), (4, 0.012, 15, 0.321174), (8, 0.02, 30, 0.402044), (3, 0.03, 40, 0.155076)],
)
def test_buckling_is_that_of_wisdem(diameter, thickness, length, utilisation):
    """WISDEM 4.2.9's Eurocode check of 100 MPa, which is the use to the power of 1.25 + 0.75 χ."""
    strength = buckling_strength(
        Tube(np.array(diameter), np.array(thickness)), TowerSteel(buckling_length=length)
    )
    assert (1e8 / strength) ** (1.25 + 0.75 * 1.1 * strength / 345e6) == pytest.approx(utilisation, rel=1e-4)


def test_a_table_takes_positions_and_then_its_factor():
    changes = {"tower_structure.mass.factor": "90 %", "tower_structure.mass.2": 5000}
    assert read_turbine("nrel5mw", changes).tower_structure.mass[:2] == pytest.approx([0.9 * 5590.87, 4500])
    found = numbers(NREL, changes)
    assert (found["tower_structure.mass.factor"], found["tower_structure.mass.2"]) == (0.9, 5000)


@pytest.mark.parametrize("turbine", [NREL, SPAR], ids=lambda each: each.name)
def test_choices_that_are_the_turbines_own_change_nothing(turbine):
    own = {
        key: value
        for key, value in numbers(turbine, {}).items()
        if key.startswith(("hub_h", "tower_d", "tower_t", "line_", "ball"))
    }
    assert len(own) >= 9 and redesigned(turbine, own, "case") == turbine


def test_a_tube_twice_as_large_has_4_times_the_mass_and_16_times_the_stiffness():
    large = read_turbine(
        "nrel5mw", {"tower_diameter.factor": 2, "tower_thickness.factor": 2, "hub.overhang": 9}
    )
    assert tower_mass(large) == pytest.approx(4 * tower_mass(NREL))
    assert large.tower_structure.side_side_stiffness[-1] == pytest.approx(16 * 1.1582e11)
    assert large.tower_shape.diameter[0] == 12
    assert strength_of(large).section_modulus == pytest.approx(
        8 * strength_of(NREL).section_modulus, rel=1e-3
    )


@pytest.mark.parametrize("seed", range(6))
def test_any_chosen_tower_has_its_sizes_and_shapes_that_suit_it(seed):
    generator = np.random.default_rng(seed)
    diameters, walls = np.sort(generator.uniform([4, 0.012], [7, 0.06], (3, 2)), axis=0)[::-1].T
    changes = {"hub_height": generator.uniform(75, 140)}
    for name, sizes in (("diameter", diameters), ("thickness", walls)):
        changes |= {
            f"tower_{name}.{at}": size for at, size in zip(("base", "middle", "top"), sizes, strict=True)
        }
    turbine = read_turbine("nrel5mw", changes)
    assert turbine.hub_height == pytest.approx(changes["hub_height"])
    found = tube_of(turbine, np.linspace(0, turbine.tower_structure.height[-1], 3))
    assert np.array(found) == pytest.approx(np.array([diameters, walls]), rel=1e-6)
    rises = [
        frequency(each) / frequency(read_turbine("nrel5mw", own | OWN_MODES))
        for each, own in ((turbine, changes), (NREL, {}))
    ]
    assert rises[0] == pytest.approx(rises[1], abs=0.01)


def test_a_small_change_of_the_tower_is_a_small_change_of_its_frequency():
    assert frequency(read_turbine("nrel5mw", {"tower_thickness.factor": 1.00001})) == pytest.approx(
        frequency(NREL), rel=1e-5
    )


def test_ballast_moves_the_centre_of_mass_and_sinks_the_floater_by_its_waterplane():
    heavy = read_turbine("nrel5mw-spar", {"ballast.mass": "30 t", "ballast.height": -118})
    old, new = SPAR.platform, heavy.platform
    moments = [each.inertia[1] + each.mass * each.centre_of_mass[2] ** 2 for each in (old, new)]
    assert moments[1] - moments[0] == pytest.approx(3e4 * 118**2)
    heave = build_model(SPAR).layout.support.index(dofs.HEAVE)
    before, after = (build_model(each).mean_position(0, 0, 0)[heave] for each in (SPAR, heavy))
    assert before - after == pytest.approx(
        3e4 / (1025 * math.pi / 4 * 6.5**2), rel=0.05
    )  # the lines hold some


def test_longer_lines_are_softer():
    length = numbers(SPAR, {})["line_length"]
    longer = read_turbine("nrel5mw-spar", {"line_length": length + 5})
    assert [line.length for line in longer.platform.lines.values()] == pytest.approx([length + 5] * 3)
    before, after = (
        reduce_support(each, modal.reduce_blade(each)).frequency(dofs.SURGE) for each in (SPAR, longer)
    )
    assert after < 0.95 * before


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"hub_hieght": 100}, "unknown key 'turbine_changes.hub_hieght'. Did you mean 'hub_height'"),
        ({"hub_height": 50}, "hits the ground"),
        ({"tower_thickness": 0.03}, "it has parts. Give tower_thickness.base"),
        ({"tower_thickness.top": 19}, "for millimetres write"),
        ({"tower_structure.mass.12": 1}, "a position from 1 to 11"),
        ({"tower_structure.mass.factor": "much"}, "expected a bare number"),
        ({"blade_torsion.stiffness.factor": 2}, "a table that this turbine lacks"),
        ({"ballast.mass": 1e4}, "ballast needs a moored floater"),
    ],
)
def test_a_change_that_makes_no_turbine_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        read_turbine("nrel5mw", changes, "case")


@pytest.mark.parametrize("name", ["nrel5mw", "nrel5mw-spar", "iea15mw-monopile", "iea15mw-semi", "iea22mw"])
def test_scaling_by_1_changes_nothing(name):
    turbine = read_turbine(name)
    power = turbine.rating.rated_power * turbine.drivetrain.generator_efficiency
    assert similar(turbine, 1.0, name) == turbine
    assert scaled(turbine, 2 * turbine.tip_radius, power, turbine.hub_height, name) == turbine


@pytest.mark.parametrize("name", ["nrel5mw", "iea15mw-monopile", "iea22mw"])
def test_scaling_by_1_2_follows_the_laws(name):
    old = build_model(read_turbine(name))
    new = build_model(similar(old.turbine, 1.2, name))
    for power, of in (
        (-1, lambda model: model.tower_frequency),
        (-1, lambda model: model.drivetrain_frequency),
        (
            -2,
            lambda model: (mode := modal.reduce_blade(model.turbine).modes[dofs.FLAP]).stiffness / mode.mass,
        ),
        (3, lambda model: modal.point_masses(model.turbine, modal.reduce_blade(model.turbine))[0].sum()),
        (5, lambda model: model.inertia),
        (
            2,
            lambda model: (
                model.surfaces.torque(9, speed := 0.8 * model.turbine.rating.rated_speed, 0) * speed
            ),
        ),
    ):
        assert of(new) == pytest.approx(1.2**power * of(old), rel=0.02)


def test_a_scaled_floater_follows_froudes_law():
    before, after = (
        reduce_support(each, modal.reduce_blade(each)) for each in (SPAR, similar(SPAR, 1.2, "spar"))
    )
    for dof in (dofs.HEAVE, dofs.PITCH):
        assert after.frequency(dof) == pytest.approx(before.frequency(dof) / math.sqrt(1.2), rel=0.02)


def test_a_higher_hub_keeps_the_frequency_and_a_lower_one_the_stress():
    assert frequency(scaled(NREL, None, None, 130, "higher")) == pytest.approx(frequency(NREL), rel=1e-3)
    lower = strength_of(scaled(NREL, None, None, 75, "lower")).section_modulus[0]
    assert lower / 75 == pytest.approx(strength_of(NREL).section_modulus[0] / 90, rel=1e-3)
