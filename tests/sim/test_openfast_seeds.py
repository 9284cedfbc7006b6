"""The model against OpenFAST's 72 runs in tests/data, whose wind follows from their seeds."""

import functools

import many_seeds
import numpy as np
import pytest
from support import assert_error

import tuner
from tuner.evaluation.control_variate import combine
from tuner.evaluation.run_matrix import Pair
from tuner.evaluation.scores import score_pair
from tuner.plan.criteria import criteria_of


@functools.cache
def runs(as_in_openfast):
    case = tuner.load_case(many_seeds.CASE, many_seeds.AS_IN_OPENFAST if as_in_openfast else {})
    ours = many_seeds.our_runs(case)
    return case, many_seeds.openfast_runs(ours.matrix), ours


def test_lifetime_loads_are_within_3_percent():
    errors = many_seeds.errors(*runs(False))
    for name in (
        "blade_del",
        "tower_del",
        "shaft_del",
        "blade_max",
        "tower_max",
        "shaft_max",
        "tip_max",
        "aep",
    ):
        assert abs(errors[name][0]) < 3, name


@pytest.mark.parametrize(("as_in_openfast", "known"), [(True, None), (False, 0.53)])
def test_the_change_of_the_cost_is_within_half_a_point(as_in_openfast, known):
    errors = many_seeds.errors(*runs(as_in_openfast))
    assert errors["cost in OpenFAST"][0] == pytest.approx(-2.57, abs=0.01)
    assert_error(errors["cost"][0], 0.5, known)


def test_two_seeds_and_our_six_foretell_openfasts_six():
    case, theirs, ours = runs(False)
    first, matrix = np.arange(36) % 6 < 2, ours.matrix.thinned([2] * 6)
    few = [Pair(matrix, each.runs[first], each.reference_runs[first]) for each in (theirs, ours)]
    low, high = combine(criteria_of(case), *few, ours)["interval"]
    assert low < score_pair(criteria_of(case), theirs).cost < high < low + 0.05
