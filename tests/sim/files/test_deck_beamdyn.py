"""BeamDyn's files, in the NREL 5MW's deck."""

import math
import re

import numpy as np
import pytest
from damage import silent_changes
from support import published, read_with_warnings

from windtuner_sim.common.errors import InputError
from windtuner_sim.files.sections import Sections, twisting_blade
from windtuner_sim.files.turbine_file import read_turbine, turbine_text
from windtuner_sim.turbine import modal
from windtuner_sim.turbine.torsion import reduce_rod

pytestmark = pytest.mark.filterwarnings("ignore::tuner.ModelWarning")

MAIN, BLADE = "5MW_BeamDyn.dat", "BeamDyn_Blade.dat"
ON, OFF = ({"flexibility.torsion": value} for value in (True, False))


@pytest.fixture
def beamdyn(deck):
    deck.set(".fst", {"CompElast": 2})
    return deck


def frequencies(turbine):
    return np.array(
        [math.sqrt(mode.stiffness / mode.mass) for mode in modal.reduce_blade(turbine).modes.values()]
    )


def test_compelast_is_the_default_of_the_switch(deck, tmp_path):
    plain, asked = read_turbine(deck.fst), read_turbine(deck.fst, ON)
    deck.set(".fst", {"CompElast": 2})
    twisting, warned = read_with_warnings(deck.fst)
    assert twisting == asked and twisting.flexibility.torsion and not plain.flexibility.torsion
    assert "flutter" in warned and not re.search("unknown|UseBlCm|BlSwpAC", warned)
    without, warned = read_with_warnings(deck.fst, OFF)
    assert without == plain and "the case turns their torsion off" in warned
    (tmp_path / "own.yaml").write_text(turbine_text(twisting))
    assert read_turbine(tmp_path / "own.yaml") == twisting


def test_the_blade_is_that_of_elastodyns_file(beamdyn):
    twisting, plain = read_turbine(beamdyn.fst), read_turbine(beamdyn.fst, OFF)
    assert frequencies(twisting) == pytest.approx(frequencies(plain), rel=0.03)
    assert twisting.blade_torsion.stiffness[0] == pytest.approx(5.5644e9)  # Jonkman et al. (2009), table 2-1
    dampings = twisting.blade_structure.flap_damping, twisting.blade_structure.edge_damping
    assert dampings == pytest.approx((0.00477465, 0.00477465), rel=0.01)  # and table 2-2


def test_each_kind_of_damping_is_read(beamdyn):
    def dampings(**changes):
        beamdyn.set(BLADE, changes)
        beam = read_turbine(beamdyn.fst).blade_structure
        return beam.flap_damping, beam.edge_damping

    flap, edge, _ = frequencies(read_turbine(beamdyn.fst))
    assert dampings(damp_type=0) == (0, 0)
    assert dampings(damp_type=2) == pytest.approx((0.01, 0.02))
    assert dampings(n_modes=1) == pytest.approx((0.01, 0.01 * edge / flap))


def test_a_blade_file_from_before_modal_damping_is_the_same_blade(beamdyn):
    expected = read_turbine(beamdyn.fst)
    beamdyn[BLADE].write_text(re.sub(r".*(Modal Damping|n_modes).*\n", "", beamdyn[BLADE].read_text()))
    assert "zeta" not in beamdyn[BLADE].read_text() and read_turbine(beamdyn.fst) == expected


def test_the_pitching_moment_follows_its_switch(beamdyn):
    assert min(read_turbine(beamdyn.fst).airfoils["NACA64_A17"].moment) < -0.1
    beamdyn.set("AeroDyn15.dat", {"UseBlCm": False})
    assert read_turbine(beamdyn.fst).airfoils["NACA64_A17"].moment is None


def test_a_case_may_bring_the_rod_for_elastodyns_blade(deck):
    deck[MAIN].unlink()
    rod = {"blade_torsion.span": [0, 61.5], "blade_torsion.stiffness": [3e8, 1e7]}
    turbine = read_turbine(deck.fst, ON | rod)
    assert turbine.blade_structure.flap_shapes and turbine.blade_torsion.stiffness == (3e8, 1e7)


@pytest.mark.parametrize(
    ("file", "pattern", "new", "said"),
    [
        (
            ".fst",
            "5MW_BeamDyn.dat",
            "gone.dat",
            r"BDBldFile\(1\): .*no such file.*flexibility.torsion to false",
        ),
        (BLADE, r"49(?= +station_total)", "50", "station_total is 50, but the file has 49 stations"),
        (BLADE, r"5.564400E\+09", "-1.0", r"line 15: the stiffness matrix has a K66 of -1"),
        (BLADE, r"0.000000E\+00(?=\s+5.564400E\+09)", "4e9", "K56 that differs from its K65"),
        (BLADE, r" +5.564400E\+09", "", "line 20: expected 6 for a row of a matrix of station 1"),
        (BLADE, r"(?s)damp_type.*zeta ", "other ", "damp_type is missing"),
        (MAIN, r"49(?= +kp_total)", "52", "kp_total is 52, but its table has 49 rows"),
    ],
)
def test_a_fault_is_refused_with_its_place(beamdyn, file, pattern, new, said):
    beamdyn[file].write_text(re.sub(pattern, new, beamdyn[file].read_text(), count=1))
    with pytest.raises(InputError, match=said):
        read_turbine(beamdyn.fst)


@pytest.mark.parametrize("file", [MAIN, BLADE])
def test_damage_changes_no_answer_in_silence(beamdyn, file):
    def answer():
        turbine = read_turbine(beamdyn.fst)
        twist = reduce_rod(turbine, 6).twist
        by_lift = 1e-6 + twist.by_force[-1, 0].sum()
        return [
            *frequencies(turbine),
            twist.by_torque[-2].sum(),
            by_lift,
            turbine.blade_structure.edge_damping,
        ]

    assert not silent_changes(beamdyn[file], answer, 3)


def test_a_section_is_the_same_about_any_reference_axis():
    chance = np.random.default_rng(2)
    for _ in range(20):
        ga, ea, edge, flap, gj = 10 ** chance.uniform([7, 9, 9.5, 8.5, 7], [8, 10, 10, 9, 8])
        shear, elastic, turn = (
            chance.uniform(-0.5, 0.5, 2),
            chance.uniform(-0.5, 0.5, 2),
            chance.uniform(-0.7, 0.7),
        )
        # The strains at the centres, and about principal axes that are turned towards feather, about −z.
        strains = np.eye(6)
        strains[:2, 5], strains[2, 3:5] = (-shear[1], shear[0]), (elastic[1], -elastic[0])
        strains[3:5, 3:5] = [[math.cos(turn), -math.sin(turn)], [math.sin(turn), math.cos(turn)]]
        matrix, zeros = strains.T @ np.diag([ga, 2 * ga, ea, edge, flap, gj]) @ strains, np.zeros(2)
        beam, rod = twisting_blade(
            Sections(np.arange(2.0), zeros, zeros, zeros, np.array([matrix] * 2), zeros + 1, np.zeros((2, 2)))
        )
        keys = "flap_shear_stiffness", "edge_shear_stiffness", "edge_stiffness", "flap_stiffness", "twist_deg"
        assert [beam[key][0] for key in keys] == pytest.approx([ga, 2 * ga, edge, flap, math.degrees(turn)])
        keys = "stiffness", "shear_centre_downwind", "shear_centre_aft", "flap_coupling", "edge_coupling"
        assert [rod[key][0] for key in keys] == pytest.approx([gj, *shear, 0, 0], abs=1e-9, rel=1e-9)


def test_windio_and_the_bundled_turbine_have_the_decks_rod():
    deck, *others = (
        read_turbine(source, ON)
        for source in (published("IEA 15 MW deck"), published("IEA 15 MW windIO"), "iea15mw")
    )
    span = np.linspace(2, 110, 40)  # beyond, the two files have other stations
    assert frequencies(others[0]) == pytest.approx(
        frequencies(deck), rel=0.005
    )  # the other bends as ElastoDyn's
    for other in others:
        for block, keys in (
            ("blade_shape", "prebend sweep"),
            ("blade_torsion", "shear_centre_aft mass_centre_aft"),
        ):
            for key in keys.split():
                ours, theirs = (
                    np.interp(span, getattr(t, block).span, getattr(getattr(t, block), key))
                    for t in (other, deck)
                )
                assert ours == pytest.approx(theirs, abs=0.06), key
        ours, theirs = (reduce_rod(turbine, 6).twist.by_torque[-2] for turbine in (other, deck))
        assert ours == pytest.approx(theirs, rel=0.02, abs=0.002 * theirs.max())
