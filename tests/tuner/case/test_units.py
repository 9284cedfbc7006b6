"""A unit converts wherever a value may stand, and a number in the wrong one is told how to be written."""

import math
import re
import warnings

import pytest

import tuner
from tuner.plan.designs import design_axes
from tuner.studies.sweep_axes import sweep_axes
from windtuner_sim.common.schema import flattened

PLAIN = {"turbine": "nrel5mw"}


@pytest.mark.parametrize(
    ("key", "given", "expected"),
    [
        ("controller.filter_frequency", "1.5708 rad/s", 0.25),
        ("controller.filter_frequency", "15 RPM", 0.25),
        ("controller.filter_frequency", "250 mHz", 0.25),
        ("controller.rated_speed", "0.2 Hz", 12 * math.pi / 30),
        ("controller.max_pitch", "90 degrees", math.pi / 2),
        ("limits.gain_margin", "6.0206 dB", 2),
        ("limits.modulus_margin", "-6.0206dB", 0.5),
        ("limits.phase_margin", "0.5236 rad", 30),
        ("limits.aep_ratio", "99.9 %", 0.999),
        ("limits.aep", "20 GWh", 2e10),
        ("limits.adc_ratio", 20, 20),
        ("limits.tower_del_ratio", 2, 2),
    ],
)
def test_a_unit_converts_without_a_word(key, given, expected):
    with warnings.catch_warnings(action="error"):
        case = tuner.load_case(PLAIN, {key: given})
    assert dict(flattened(case.to_dict()))[key] == pytest.approx(expected, rel=1e-5)


def test_a_pole_in_radians_per_second_is_the_same_in_a_setting_a_bound_and_a_sweep():
    bounds = {"optimiser.variables": {"pitch_frequency": ["0.3 rad/s", "0.6 rad/s"]}}
    case = tuner.load_case(PLAIN, bounds | {"controller.pitch_frequency": "0.3 rad/s"})
    (axis,) = design_axes(case)
    vary = {"controller.pitch_frequency": "0.3rad/s:0.6rad/s:2", "limits.gain_margin": "6dB:20dB:2"}
    poles, margins = sweep_axes(case, vary, "grid")
    assert case.controller.number("pitch_frequency", case.model) == pytest.approx(0.04775, rel=1e-3)
    assert (axis.lower, axis.upper, *poles.values) == pytest.approx([0.04775, 0.09549] * 2, rel=1e-3)
    assert margins.values == pytest.approx([1.995, 10], rel=1e-3)
    with pytest.warns(tuner.ModelWarning, match="0.3 has no unit, so it is in Hz"):
        sweep_axes(case, {"controller.pitch_frequency": "0.3,0.6 rad/s"}, "grid")


@pytest.mark.parametrize(
    ("key", "given", "advice"),
    [
        ("limits.aep_ratio", 99.9, "write 0.999"),
        ("limits.aep_ratio", 100, "write 1 "),
        ("limits.tower_del_ratio", 105, "write 1.05"),
        ("limits.adc_ratio", 150, "write 1.5"),
        ("limits.overspeed", 20, "write 0.2"),
        ("limits.overspeed", 1.2, "write 0.2"),
        ("limits.ramp_overspeed", 110, "write 0.1"),
        ("limits.speed_ripple", 0.3, "write 0.003"),
        ("limits.min_damping", 30, "write 0.3"),
        ("limits.phase_margin", 0.5, "write 28.65 or '0.5 rad'"),
        ("controller.pitch_damping", 70, "write 0.7"),
        ("controller.notch.depth", 80, "write 0.8"),
        ("controller.notch.depth", "-20 dB", "'dB' does not convert"),
        ("turbine_changes.drivetrain.generator_efficiency", 94.4, "write 0.944"),
        ("uncertainty.tower_frequency", [95, 105], "write 0.95"),
    ],
)
def test_a_number_in_another_unit_is_refused_with_its_fix(key, given, advice):
    with pytest.raises(tuner.InputError, match=re.escape(advice)):
        tuner.load_case(PLAIN, {key: given})


@pytest.mark.parametrize("given", [0.05, 10, 100, 1000])
def test_an_odd_ratio_that_may_be_meant_is_only_warned_of(given):
    with pytest.warns(tuner.ModelWarning, match="a factor on the reference's"):
        assert tuner.load_case(PLAIN, {"limits.tower_del_ratio": given}).limits.tower_del_ratio == given
