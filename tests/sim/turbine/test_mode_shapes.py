"""Mode shapes that were found for another tower or blade are not kept in silence."""

import math
import re

import numpy as np
import pytest
from support import read_with_warnings

from windtuner_sim.files.turbine_file import read_turbine, turbine_text
from windtuner_sim.turbine import modal

NREL = read_turbine("nrel5mw")


def scaled(name, first, last):
    """Return a change of one column by a factor that goes evenly from its first station to its last."""
    block, column = name.split(".")
    values = np.array(getattr(getattr(NREL, block), column))
    return {name: (values * np.linspace(first, last, len(values))).tolist()}


def test_both_frequencies_are_named_and_the_advice_gives_the_beams_own():
    """A uniform cantilever without a top mass has β L = 4.694 in its second mode."""
    stiffness, mass = 1e13, 4e5  # so heavy and stiff that the nacelle and gravity hardly count
    tower = {"height": [0, 87.6], "mass": [mass] * 2}
    tower |= dict.fromkeys(("fore_aft_stiffness", "side_side_stiffness"), [stiffness] * 2)
    changes = {f"tower_structure.{key}": value for key, value in tower.items()}
    said = read_with_warnings("nrel5mw", changes)[1]
    given, own = map(float, re.search(r"second fore-aft mode is at (\S+) Hz.*? at (\S+) Hz", said).groups())
    assert own == pytest.approx(4.694**2 * math.sqrt(stiffness / mass) / 87.6**2 / math.tau, rel=0.03)
    assert given > 1.1 * own and "case.yaml: the tower's mode shapes do not suit" in said

    free = dict.fromkeys(("tower_structure.fore_aft_shapes", "tower_structure.side_side_shapes"))
    turbine, said = read_with_warnings("nrel5mw", changes | free)
    second = modal.reduce_tower(turbine, modal.reduce_blade(turbine), fore_aft=True)[1]
    assert math.sqrt(second.stiffness / second.mass) / math.tau == pytest.approx(own, abs=0.01) and not said


@pytest.mark.parametrize(
    ("changes", "beam"),
    [
        (scaled("tower_structure.fore_aft_stiffness", 1, 0.2), "tower"),
        (scaled("tower_structure.side_side_stiffness", 0.2, 2), "tower"),
        (scaled("blade_structure.edge_stiffness", 0.1, 2), "blade"),
        (scaled("tower_structure.fore_aft_stiffness", 0.5, 0.5), None),
        (scaled("blade_structure.mass", 1.2, 1.2), None),
        ({"nacelle.mass": 3e5, "tower_structure.fore_aft_tuner": 0.5}, None),
    ],
)
def test_only_a_change_of_the_shapes_is_named(changes, beam):
    said = read_with_warnings("nrel5mw", changes)[1]
    assert f"the {beam}'s mode shapes" in said if beam else not said


def test_a_file_that_was_edited_without_its_shapes_is_named(tmp_path):
    edited = read_with_warnings("nrel5mw", scaled("tower_structure.fore_aft_stiffness", 0.05, 2))[0]
    (tmp_path / "edited.yaml").write_text(turbine_text(edited))
    assert "edited.yaml: the tower's mode shapes" in read_with_warnings(tmp_path / "edited.yaml")[1]


@pytest.mark.parametrize("name", ["nrel5mw-spar", "iea15mw", "iea15mw-semi"])
def test_published_shapes_pass(name):
    assert not read_with_warnings(name)[1]
