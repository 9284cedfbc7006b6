"""Steady power and thrust against CCBlade.

`pytest -s` prints the errors whose bound docs/reference/validation.md gives.
"""

import functools
import importlib
import sys
import types
from unittest import mock

import numpy as np
import pytest
import scipy.interpolate
import scipy.optimize  # noqa: F401  (loaded here, since the fixture forgets what CCBlade loads)
from support import assert_error, installed, published, read_with_warnings

from windtuner_sim.turbine import bem, blade


@pytest.fixture(scope="module")
def ccblade():
    """CCBlade needs only numpy and scipy, but wisdem's __init__ imports all of WISDEM."""
    package = types.ModuleType("wisdem")
    package.__path__ = [str(installed("wisdem", "wisdem"))]
    with mock.patch.dict(sys.modules, wisdem=package):
        yield importlib.import_module("wisdem.ccblade.ccblade")


class Polar:
    """Linear, as in AeroDyn. CCAirfoil would smooth the table, and so compare another airfoil."""

    def __init__(self, turbine, span):
        shape = turbine.blade_shape
        shares = [np.interp(span, shape.span, unit) for unit in np.eye(len(shape.span))]
        self.parts = [(s, turbine.airfoils[name]) for s, name in zip(shares, shape.airfoil, strict=True) if s]
        self.parts = [(s, np.radians(a.alpha_deg), np.array(a.lift), np.array(a.drag)) for s, a in self.parts]

    def evaluate(self, alpha, reynolds, return_cm=False):
        lift = sum(share * np.interp(alpha, angles, lift) for share, angles, lift, _ in self.parts)
        drag = sum(share * np.interp(alpha, angles, drag) for share, angles, _, drag in self.parts)
        return lift, drag


def their_rotor(ccblade, turbine):
    shape, hub, air = turbine.blade_shape, turbine.hub, turbine.aerodynamics
    spans = (turbine.tip_radius - hub.radius) * (1 - np.cos(np.linspace(0, np.pi, 62)[1:-1])) / 2
    chord, twist, prebend = (
        np.interp(spans, shape.span, v) for v in (shape.chord, shape.twist_deg, shape.prebend)
    )
    return ccblade.CCBlade(
        hub.radius + spans,
        chord,
        twist,
        [Polar(turbine, span) for span in spans],
        hub.radius,
        turbine.tip_radius,
        rho=air.air_density,
        precone=np.degrees(hub.cone),
        tilt=np.degrees(hub.tilt),
        shearExp=0.0,
        hubHt=turbine.hub_height,
        nSector=4,
        precurve=prebend,
        precurveTip=shape.prebend[-1],
        usecd=air.axial_drag,
    )


def loads(rotor, wind, speed, pitch):
    power, thrust = bem.coefficients(rotor, speed * rotor.tip_radius / wind, pitch)
    force = rotor.options.air_density / 2 * np.pi * rotor.tip_radius**2 * wind**2
    return np.array([power * force * wind, thrust * force])


def pitch_for(rotor, wind, speed, power):
    angles = np.radians(np.arange(35, -0.1, -0.1))
    powers = np.maximum.accumulate(loads(rotor, wind[:, None], speed[:, None], angles)[0], axis=1)
    return np.array([np.interp(aim, row, angles, right=0) for aim, row in zip(power, powers, strict=True)])


@functools.cache
def errors(ccblade, name):
    """Return the errors [%] of power and thrust along the power curve, by element count and pitch."""
    turbine, _ = read_with_warnings(published(name))
    fine, coarse, rating = blade.rotor(turbine, 30), blade.rotor(turbine, 6), turbine.rating
    ratios, wind = np.arange(5, 12, 0.25), np.array([6.0, 8, 10, 13, 18, 24])
    best = ratios[np.argmax(bem.coefficients(fine, ratios, 0.0)[0])]
    speed = np.clip(best * wind / turbine.tip_radius, rating.min_speed, rating.rated_speed)
    pitch = pitch_for(fine, wind, speed, np.full(6, rating.rated_power))
    theirs, _ = their_rotor(ccblade, turbine).evaluate(wind, speed * 30 / np.pi, np.degrees(pitch))
    # Above rated wind a controller sets the pitch that gives the power.
    regulated = np.where(pitch > 0, pitch_for(coarse, wind, speed, theirs["P"]), 0)
    runs = {"30": (fine, pitch), "6": (coarse, pitch), "6 regulated": (coarse, regulated)}
    found = {
        key: 100 * (loads(rotor, wind, speed, angle) / [theirs["P"], theirs["T"]] - 1)
        for key, (rotor, angle) in runs.items()
    }
    print(f"\n{name} at {wind} m/s; pitch regulated by {np.degrees(abs(regulated - pitch)).max():.2f} deg")
    for key, (power, thrust) in found.items():
        print(f"  {key:12} power {power.round(1)} %, thrust {thrust.round(1)} %")
    return found


NAMES = ["NREL 5MW deck", "NREL 2.8 MW deck", "IEA 15 MW deck", "IEA 15 MW windIO", "IEA 22 MW windIO"]
KNOWN = {("NREL 5MW deck", "6"): 5.7, ("NREL 2.8 MW deck", "6"): 11.7}  # at a fixed pitch in high wind [%]


@pytest.mark.parametrize("run", ["30", "6", "6 regulated"])
@pytest.mark.parametrize("name", NAMES)
def test_steady_power_and_thrust_are_within_3_percent_of_ccblade(ccblade, name, run):
    assert_error(np.abs(errors(ccblade, name)[run]).max(), 3, KNOWN.get((name, run)))
