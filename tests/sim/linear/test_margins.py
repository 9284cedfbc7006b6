"""Margins of small loops, against closed forms and against the poles of the changed loop."""

import math

import numpy as np
import pytest
from scipy import signal

from windtuner_sim.linear.margins import _by_schur_form, closed_loop, margins, pole_damping
from windtuner_sim.linear.plant import COMMANDS, INPUTS, OUTPUTS
from windtuner_sim.linear.system import System, delayed

SPEED, NODDING = OUTPUTS.index("generator_speed"), OUTPUTS.index("nodding_acceleration")


def plant_of(a, b, outputs, dt, command="torque"):
    inputs, c = np.zeros((len(a), len(INPUTS))), np.zeros((len(OUTPUTS), len(a)))
    inputs[:, INPUTS.index(command)] = np.ravel(b)
    for row, values in outputs.items():
        c[row] = np.ravel(values)
    return System(np.array(a, float), inputs, c, np.zeros((len(OUTPUTS), len(INPUTS))), ("x",) * len(a), dt)


def gains(values, dt, command="torque"):
    d = np.zeros((len(COMMANDS), len(OUTPUTS)))
    d[COMMANDS.index(command), list(values)] = list(values.values())
    return System(np.zeros((0, 0)), np.zeros((0, len(OUTPUTS))), np.zeros((len(COMMANDS), 0)), d, (), dt)


def transfer(numerator, denominator, dt=1e-4):
    a, b, c, *_ = signal.cont2discrete(signal.tf2ss(numerator, denominator), dt)
    return plant_of(a, b, {SPEED: c}, dt)


def test_an_integrator_with_a_delay():
    """L = k dt / (z (z - 1)): |L| = k dt / (2 sin(θ/2)), and its phase is -90° - 3θ/2."""
    dt, k = 0.05, 4.0
    closed = closed_loop(plant_of([[1]], [-dt], {SPEED: [1]}, dt), delayed(gains({SPEED: k}, dt), dt))
    found, crossover = margins(closed.loops["torque"]), 2 * math.asin(k * dt / 2)
    assert found.gain_margin == pytest.approx(1 / (k * dt), rel=1e-3)
    assert found.gain_margin_frequency == pytest.approx(1 / (6 * dt), rel=1e-3)
    assert found.phase_margin == pytest.approx(90 - 1.5 * math.degrees(crossover), rel=1e-3)
    assert found.crossover_frequency == pytest.approx(crossover / (math.tau * dt), rel=1e-3)
    assert found.falling_gain_margin is None and closed.speed_loop == "torque"


def test_a_loop_that_is_stable_only_between_two_gains():
    """k / ((s - 1)(s + 2)(s + 3)) is stable for k from 6 to 10, by Routh. At 10 it swings at 1 rad/s."""
    plant = transfer([1], np.poly([1, -2, -3]))
    found = margins(closed_loop(plant, gains({SPEED: -8}, plant.dt), 1200).loops["torque"])
    assert (found.gain_margin, found.falling_gain_margin) == pytest.approx((10 / 8, 8 / 6), rel=2e-3)
    assert math.tau * found.gain_margin_frequency == pytest.approx(1, rel=2e-3)


def test_the_modulus_margin_of_a_second_order_loop():
    """1 / (s (s + 1)) has |S|² = (w² + w) / (w² - w + 1) in w = ω², whose peak is 1 + 2/√3."""
    plant = transfer([1], [1, 1, 0])
    found = margins(closed_loop(plant, gains({SPEED: -1}, plant.dt)).loops["torque"])
    assert found.modulus_margin == pytest.approx((1 + 2 / math.sqrt(3)) ** -0.5, rel=1e-3)


def test_a_delay_takes_the_phase_that_it_should():
    plant = transfer([1], [1, 0], dt=1e-3)
    late = delayed(gains({SPEED: -2}, plant.dt), 0.1)
    assert margins(closed_loop(plant, late).loops["torque"]).phase_margin == pytest.approx(78.5, abs=0.1)


@pytest.mark.parametrize("seed", range(12))
def test_each_loops_gain_margins_put_a_pole_on_the_edge(seed):
    generator, dt, pitch = np.random.default_rng(seed), 0.1, "blades.0.pitch"
    a = generator.normal(size=(5, 5))
    a *= 0.8 / abs(np.linalg.eigvals(a)).max()
    b, speed, nodding = generator.normal(size=(3, 5))
    plant = plant_of(a, b, {SPEED: speed, NODDING: nodding}, dt, pitch)

    def closed(of_speed, of_nodding):
        return closed_loop(
            plant, gains({SPEED: 0.01 * of_speed, NODDING: -0.01 * of_nodding}, dt, pitch), 3000
        )

    def least_damping(factors):
        return pole_damping(closed(*factors).poles).min()

    assert least_damping((1, 1)) > 0
    for loop, scaled in {"pitch": (1, 1), "speed feedback": (1, 0), "nodding feedback": (0, 1)}.items():
        if factor := margins(closed(1, 1).loops[loop]).gain_margin:
            inside, beyond = ((share * factor) ** np.array(scaled) for share in (0.99, 1.01))
            assert least_damping(inside) > 0 > least_damping(beyond)


def test_a_matrix_without_eigenvectors_has_its_response_from_the_schur_form():
    generator, z = np.random.default_rng(0), np.exp(1j * np.linspace(0.01, 3, 7))
    a = np.triu(generator.normal(size=(6, 6)), 1) + np.diag([0, 0, 0, 0.9, 0.9, 0.9])
    a[4, 3] = -0.1
    entries, returns = generator.normal(size=(6, 2)), generator.normal(size=(2, 6))
    wanted = [np.diag(returns @ np.linalg.solve(each * np.eye(6) - a, entries)) for each in z]
    assert _by_schur_form(a, entries, returns, z) == pytest.approx(np.array(wanted))
