"""A deck's rating and pitch actuator."""

import math
from contextlib import suppress

import numpy as np
import pytest
from support import read_with_warnings

import tuner
from tuner.case.controller import MissingRatingError
from windtuner_sim.files.deck.rosco import rated_power
from windtuner_sim.files.deck.servodyn import deck_rosco

ED, SERVO, ROSCO = "ElastoDyn.dat", "ServoDyn.dat", "DISCON.IN"
DT = 0.00625  # the deck's


def every_blade(**values):
    return {f"{key}({blade})": value for key, value in values.items() for blade in (1, 2, 3)}


@pytest.mark.parametrize(
    ("changes", "corner", "delay"),
    [
        ({}, None, 0),
        ({"BPCutoff": 0.3}, 0.3, 0),
        ({"DLL_Ramp": True}, None, DT),
        ({"DLL_Ramp": True, "DT": 0.0125}, None, 0.0125),
        ({"DLL_Ramp": True, "DLL_DT": 0.1, "BPCutoff": 0.3, "PCMode": 4}, None, 0),
    ],
)
def test_the_demand_lags_only_through_the_bladed_interface(deck, changes, corner, delay):
    deck.set(SERVO, changes)
    actuator = read_with_warnings(deck.fst)[0].actuator
    assert (actuator.demand_filter, actuator.demand_delay) == (corner, delay)


@pytest.mark.parametrize("ramp", [False, True])
def test_the_delay_is_that_of_a_steadily_rising_demand(deck, ramp):
    """The library demands the time itself, every 16 steps."""
    steps = np.arange(160)
    called = steps // 16 * 16
    passed_on = (called - 16) + (steps - called) if ramp else called
    deck.set(SERVO, {"DLL_Ramp": ramp, "DLL_DT": 16 * DT})
    delay = read_with_warnings(deck.fst)[0].actuator.demand_delay
    assert delay == pytest.approx(np.mean(steps - passed_on) * DT)


def test_the_pitch_dof_is_the_actuator(deck):
    inertia, omega = 28_778, math.tau * 2
    deck.set(ED, {"PitchDOF": True} | every_blade(PBrIner=200, BlPIner=inertia - 200))
    deck.set(SERVO, every_blade(PitSpr=inertia * omega**2, PitDamp=2 * 0.6 * omega * inertia))
    turbine, warned = read_with_warnings(deck.fst)
    actuator = turbine.actuator
    assert (actuator.frequency, actuator.damping, actuator.in_simulator) == pytest.approx((2, 0.6, True))
    assert "assumed" not in warned and "lags 0.095 s more" in warned
    deck.set(ROSCO, {"PA_Mode": 2})
    both, warned = read_with_warnings(deck.fst)
    assert both == turbine and "two pitch actuators in series" in warned


@pytest.mark.parametrize(("holds_power", "kilowatts"), [(0, 5000), (1, 3500)])
def test_rosco_holds_the_torque_or_the_power(deck, holds_power, kilowatts):
    deck.set(ROSCO, {"VS_RtPwr": 3.5e6, "VS_ConstPower": holds_power})
    turbine, warned = read_with_warnings(deck.fst)
    assert turbine.rating.rated_power * 0.944 == pytest.approx(1e3 * kilowatts, rel=1e-5)
    assert ("is 5000 kW, not the 3500 kW of VS_RtPwr" in warned) == (not holds_power)


@pytest.mark.parametrize(
    ("entries", "expected"),
    [
        ({"vs_controlmode": [2]}, 3000),
        ({"vs_controlmode": [3]}, 2000),
        ({"vs_controlmode": [2], "vs_constpower": [1]}, 2000),
        ({"vs_constpower": [1], "vs_maxtq": [15]}, 1500),
    ],
)
def test_the_switch_of_each_rosco_version(entries, expected):
    numbers = {"vs_rtpwr": [1000], "vs_geneff": [50], "vs_rttq": [30], "pc_refspd": [100]}
    assert rated_power(numbers | entries, 1).mechanical == expected


def test_the_simple_controller_has_no_least_speed(deck):
    deck.set(SERVO, {"VSContrl": 1, "VS_RtGnSp": 1173.7, "VS_RtTq": 43093.55})
    turbine, warned = read_with_warnings(deck.fst)
    assert turbine.rating.min_speed == 0 and "assumed: rating.min_speed 0" in warned
    assert "rating.cut_out 25 m/s" in warned
    assert "min_speed" not in read_with_warnings(deck.fst, {"rating.min_speed": "7 rpm"})[1]


def test_a_demanded_power_is_electrical(deck):
    deck.set(SERVO, {"DLL_InFile": "none", "GenSpd_Dem": 1173.7, "GenPwr_Dem": 5e6})
    assert read_with_warnings(deck.fst)[0].rating.rated_power == pytest.approx(5e6 / 0.944)


def test_an_absurd_rating_is_left_to_the_case(deck):
    deck.set(ROSCO, {"VS_RtPwr": -1})
    turbine, warned = read_with_warnings(deck.fst)
    assert turbine.rating.rated_power is None and "VS_RtPwr is -1" in warned
    turbine, warned = read_with_warnings(deck.fst, {"rating.rated_power": "4 MW"})
    assert turbine.rating.rated_power == 4e6 and "VS_RtPwr" not in warned


def test_what_is_rigid_needs_no_inertia_and_no_shapes(deck):
    deck.set(ED, dict.fromkeys(("FlapDOF1", "FlapDOF2", "EdgeDOF", "DrTrDOF"), False) | {"GenIner": 0})
    deck.set("5MW_Blade.dat", {f"BldFl{mode}Sh({n})": float(n == 2) for mode in "12" for n in range(2, 7)})
    turbine = read_with_warnings(deck.fst)[0]
    assert turbine.drivetrain.generator_inertia < 1 and turbine.blade_structure.flap_shapes is None


def test_a_missing_discon_in_is_no_loss_once_the_case_gives_the_rating(deck):
    deck.set(SERVO, {"DLL_InFile": "gone.IN"})
    power, speed = {"rating.rated_power": "5.3 MW"}, {"rating.rated_speed": "12.1 rpm"}
    assert "no rating was read" in read_with_warnings(deck.fst, power)[1]
    assert "no rating was read" not in read_with_warnings(deck.fst, power | speed)[1]


def test_a_missing_discon_in_is_no_loss_once_the_controller_gives_the_rating(deck):
    rosco = {"rosco": str(deck_rosco(deck.fst))}
    deck.set(SERVO, {"DLL_InFile": "gone.IN"})
    power, rest = {"rated_power": "5.3 MW"}, {"rated_speed": "12.1 rpm", "min_speed": "6.9 rpm"}

    def is_missed(controller, overrides=None):
        with pytest.warns(tuner.ModelWarning) as caught, suppress(MissingRatingError):
            tuner.load_case({"turbine": str(deck.fst), "controller": controller}, overrides)
        return any("no rating was read" in str(each.message) for each in caught)

    assert is_missed(power)
    assert not is_missed(power | rest)
    assert not is_missed(rest, {"controller.rated_power": "5.3 MW"})
    assert not is_missed(rosco)
