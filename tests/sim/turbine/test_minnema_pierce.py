"""The polars as AeroDyn's UA_Mod 3 takes them."""

import numpy as np
import pytest
import reference_runs as runs

import tuner
from windtuner_sim.turbine.data import UnsteadyConstants
from windtuner_sim.turbine.minnema_pierce import steady_polar

ALPHA = np.radians([-12, -6, 3, 9, 20, 60])
CONSTANTS = UnsteadyConstants(zero_lift_angle_deg=0, normal_slope=6, zero_lift_drag=0.01)
SWITCH = {"turbine_changes.aerodynamics.minnema_pierce_polars": True}


def test_a_polar_within_the_potential_flow_stays():
    polar = 5 * np.sin(ALPHA), np.full(6, 0.012)
    np.testing.assert_allclose(steady_polar(ALPHA, *polar, CONSTANTS, 0.1), polar, atol=1e-12)


def test_a_steeper_polar_becomes_the_potential_flow_up_to_the_cut_out():
    """Potential flow has no drag of its own, and Prandtl and Glauert's factor at Mach 0.6 is 1.25."""
    lift, drag = steady_polar(ALPHA, 10 * ALPHA, np.full(6, 0.01), CONSTANTS, 0.6)
    assert lift == pytest.approx([*(7.5 * ALPHA / np.cos(ALPHA))[:-1], 10 * ALPHA[-1]])
    assert drag == pytest.approx(np.full(6, 0.01))


@pytest.mark.parametrize("speed", [5, 8, 11])
def test_it_gives_openfasts_loss_of_steady_power(speed):
    expected = runs.openfast_steady("steady")[speed]["GenPwr"] / runs.openfast_steady()[speed]["GenPwr"]
    found = runs.steady(speed, **SWITCH)["GenPwr"] / runs.steady(speed)["GenPwr"]
    assert found == pytest.approx(expected, abs=0.01) and expected < 0.96


def test_it_gives_openfasts_flap_load_in_high_wind():
    expected = runs.openfast_figures()["reference", 17]["flap_del"]
    found, plain = (
        runs.figures(tuner.simulate("nrel5mw", wind=runs.DATA / "u17_s1.bts", overrides=each))["flap_del"]
        for each in (SWITCH, {})
    )
    assert abs(found / expected - 1) < 0.02 < plain / expected - 1


def test_it_is_refused_without_the_constants():
    plain = {
        f"turbine_changes.airfoils.{name}.unsteady": None
        for name in tuner.load_case("nrel5mw").model.turbine.airfoils
    }
    with pytest.raises(tuner.InputError, match="alpha0, C_nalpha and Cd0"):
        tuner.load_case("nrel5mw", SWITCH | plain)
