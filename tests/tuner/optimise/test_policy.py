"""The policy of a tuning, on a made-up turbine whose noisy loads have a known optimum.

With x and y the logarithms of the pitch gains over the reference's, every load goes as
1 + 0.03 ((x - 1)² + (y - 0.8)²), and the peak rotor speed as 1 + 0.03 (x + y). A limit of 1.03 on that speed
is active, and puts the optimum at (0.6, 0.4). The limit on the tip is never reached.
"""

import math
from types import SimpleNamespace

import numpy as np
import pytest

import tuner
from tuner.evaluation.criteria import Bound
from tuner.evaluation.evaluator import Evaluator
from tuner.optimise.journal import Journal
from tuner.optimise.policy import Attempts, Problem
from tuner.optimise.settings import Optimiser, Validation
from tuner.plan.conditions import build_run_matrix, fresh_seeds
from tuner.plan.criteria import criteria_of
from tuner.plan.designs import reference_of, space_of
from windtuner_sim.kernel.metrics import METRICS
from windtuner_sim.run.metrics import USUAL_COUNTING

CASE = tuner.load_case(
    "nrel5mw", {"wind.speeds": [5, 9, 13, 17, 21, 25], "optimiser.variables": "pitch_kp pitch_ki"}
)
SEEDS = 6


def place(controller):
    return np.log(
        [controller.pitch_kp / CASE.reference.pitch_kp, controller.pitch_ki / CASE.reference.pitch_ki]
    )


def true_cost(x, y):
    return (1 + 0.03 * ((x - 1) ** 2 + (y - 0.8) ** 2)) / (1 + 0.03 * 1.64)


class NoisyTurbine:
    """A seed has a luck that all designs share, and each run is rough besides."""

    def __init__(self, roughness=0.003, own_seeds_flatter=0.0):
        self.roughness, self.own_seeds_flatter, self.made = roughness, own_seeds_flatter, 0

    def metrics(self, design, wind):
        (x, y), key = place(design.controller), (wind.seed, int(wind.speed))
        luck = np.random.default_rng(key).normal(1, 0.02)
        own_key = (*key, *np.array([x, y]).view(np.uint32))
        rough = np.random.default_rng(own_key).normal(1, self.roughness, 2)
        slope = 0.03 - self.own_seeds_flatter * (wind.seed < fresh_seeds(CASE).start)
        found = dict.fromkeys(METRICS, true_cost(x, y) * luck * rough[0])
        found |= {"power": 1, "failed_at": math.inf, "tip_max": luck * (1 + 0.01 * x)}
        found["speed_max"] = wind.speed / 20 * luck * rough[1] * (1 + slope * (x + y))
        return tuple(found[name] for name in USUAL_COUNTING.record.names)

    def run(self, designs, runs, keep, advanced, wanted):
        found = np.zeros(wanted.shape, USUAL_COUNTING.record)
        for row, column in np.argwhere(wanted):
            found[row, column] = self.metrics(designs[row], runs[column].wind)
        self.made += wanted.sum()
        return found


class AlwaysStable(Evaluator):
    def seedless(self, design, thorough=False, criteria=None):
        return SimpleNamespace(limits={}, is_stable=True)


def tuned(turbine, settings, speed_limit=1.03, journal=None, retries=2):
    bounds = {"rotor_speed": Bound(relative=speed_limit), "tip_deflection": Bound(relative=1.05)}
    criteria, space = criteria_of(CASE)._replace(bounds=bounds, seedless={}), space_of(CASE)

    def on(seeds):
        return AlwaysStable(criteria, build_run_matrix(CASE, seeds), reference_of(CASE), turbine)

    problem = Problem(space, space, lambda n: on(range(n)), lambda n: on(fresh_seeds(CASE, n)), SEEDS, 100)
    attempts = Attempts(
        settings, Validation(retries=retries), Journal(settings) if journal is None else journal
    )
    kept = attempts.run(problem)
    return kept, place(space.design(kept.point).controller), attempts


@pytest.mark.parametrize("gradients", ["regression", "differences"])
def test_the_optimum_is_found_on_the_active_limit_with_room_for_fresh_seeds(gradients):
    kept, (x, y), _ = tuned(NoisyTurbine(), Optimiser(gradients=gradients))
    assert kept.fresh["holds"] and kept.fresh["proven"]
    assert 0.7 < x + y < 1 and x - y == pytest.approx(0.2, abs=0.25)
    assert true_cost(x, y) - true_cost(0.6, 0.4) < 0.01  # of a gain of 0.038
    assert kept.fresh["cost"] == pytest.approx(true_cost(x, y), abs=0.002)
    assert 0 < kept.room["rotor_speed"] < 0.01 and kept.fresh["limits"]["tip_deflection"]["usage"] < 0.97


def test_without_an_active_limit_the_free_optimum_is_found():
    _, found, attempts = tuned(NoisyTurbine(), Optimiser(), speed_limit=1.2)
    assert found == pytest.approx([1, 0.8], abs=0.2) and len(attempts.outcomes) == 1


def test_a_limit_that_fresh_seeds_break_is_tightened_until_it_is_proven():
    kept, (x, y), attempts = tuned(NoisyTurbine(own_seeds_flatter=0.008), Optimiser())
    assert attempts.outcomes[0].fresh["limits"]["rotor_speed"]["broken"]
    assert kept is attempts.outcomes[-1] and kept.fresh["proven"] and 0.6 < x + y < 1
    assert len({outcome.fresh["first_seed"] for outcome in attempts.outcomes}) == len(attempts.outcomes)


def test_the_attempts_that_are_allowed_share_the_risk():
    once, thrice = (tuned(NoisyTurbine(), Optimiser(max_iterations=2), 1.2, retries=n)[0] for n in (0, 2))
    assert once.point == thrice.point and once.fresh["cost"] == thrice.fresh["cost"]
    assert [once.fresh["confidence"], thrice.fresh["confidence"]] == pytest.approx([0.95, 1 - 0.05 / 3])
    wider = np.ptp(thrice.fresh["interval"]) / np.ptp(once.fresh["interval"])
    assert wider == pytest.approx(2.779 / 2.179, rel=0.03)  # Student's t at 12 degrees of freedom


def test_a_gain_that_is_mostly_noise_is_searched_again_on_more_seeds():
    """The noise differs from CPU to CPU, so not every one of these searches finds such a gain."""
    turbines = (NoisyTurbine(roughness) for roughness in (0.2, 0.25, 0.3, 0.35, 0.4, 0.45))
    searches = (tuned(each, Optimiser(max_iterations=3), speed_limit=3)[2].outcomes for each in turbines)
    outcomes = next(each for each in searches if each[0].objective < 0.995 and not each[0].fresh["holds"])
    assert [outcome.optimum["seeds"] for outcome in outcomes][:2] == [SEEDS, 2 * SEEDS]


def test_a_limit_that_no_design_meets_ends_the_attempts():
    kept, (x, y), attempts = tuned(NoisyTurbine(), Optimiser(), speed_limit=0.5)
    assert not kept.optimum["feasible"] and len(attempts.outcomes) == 1 and x + y < -4


@pytest.mark.parametrize("gradients", ["regression", "differences"])
def test_a_resumed_search_makes_none_of_its_trials_again(gradients):
    settings, first, second = Optimiser(gradients=gradients, max_iterations=4), NoisyTurbine(), NoisyTurbine()
    kept, _, _ = tuned(first, settings, journal=(journal := Journal(settings)))
    trials = journal.tables()["trials"]
    again, _, _ = tuned(second, settings, journal=Journal(settings, trials))
    of_the_reference = SEEDS  # trials that are logged, but were never runs of their own
    assert again.point == kept.point and first.made - second.made == 6 * (
        len(trials["seed"]) - of_the_reference
    )
