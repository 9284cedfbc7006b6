"""Every cost that is labelled Fingersh, against NREL's own code of that model in WISDEM."""

import math
import runpy
import sys
from types import SimpleNamespace

import pytest
from pytest import approx
from support import installed

from tuner.site.costs import BudgetCost, Cost
from tuner.site.energy import Design

SIZES = [(50, 750, 60), (70, 1500, 65), (90, 3000, 80), (126, 5000, 90)]  # m, kW, m
ROUNDING = 0.005  # the report prints fewer digits than the code has, such as 79 for 79.32


@pytest.fixture
def wisdem(monkeypatch):
    """The model without price escalation. WISDEM as a package needs dependencies that are not installed."""
    prices = SimpleNamespace(ref_yr=2002, compute=lambda index: 1.0)
    monkeypatch.setitem(sys.modules, "wisdem.nrelcsm.csmPPI", SimpleNamespace(PPI=lambda *dates: prices))
    unused = SimpleNamespace(hstack=None, smooth_abs=None, smooth_min=None)
    monkeypatch.setitem(sys.modules, "wisdem.commonse.utilities", unused)
    return runpy.run_path(str(installed("wisdem", "wisdem/nrelcsm/nrel_csm_orig.py")))


def their_costs(wisdem, diameter, kilowatts, height, advanced, drivetrain="geared"):
    """Return WISDEM's cost of each component, and the mass of its bedplate."""
    names = "blades", "hub", "nacelle", "tower", "bos"
    blade, hub, nacelle, tower, station = (wisdem[f"{name}_csm"]() for name in names)
    blade.compute(diameter, advanced_blade=advanced)
    hub.compute(diameter, blade.blade_mass)
    # The loads of a rotor with a tip speed of 75 m/s, and a thrust coefficient of 0.5 at 11.5 m/s.
    torque = kilowatts * 1e3 / 0.9 * diameter / 150
    thrust = 0.5 * 0.6125 * 11.5**2 * math.pi / 4 * diameter**2
    mass = 3 * blade.blade_mass + hub.hub_system_mass
    nacelle.compute(diameter, mass, thrust, torque, kilowatts, drivetrain, crane=False, offshore=False)
    tower.compute(diameter, height, advanced_tower=advanced)
    station.compute(kilowatts, diameter, height, mass, 1e6, turbine_number=1, sea_depth=0)
    return {
        "blades": 3 * blade.blade_cost,
        "hub": hub.hub_cost,
        "pitch": hub.pitch_system_cost,
        "spinner": hub.spinner_cost,
        "shaft": nacelle.lowSpeedShaft_cost,
        "yaw": nacelle.yawSystem_cost,
        "tower": tower.tower_cost,
        "bearings": nacelle.bearings_cost,
        "gearbox": nacelle.gearbox_cost,
        "frame": nacelle.mainframeTotal_cost,
        "generator": nacelle.generator_cost,
        "converter": nacelle.VSElectronics_cost,
        "cabling": nacelle.electronicCabling_cost,
        "cooling": nacelle.HVAC_cost,
        "brake": nacelle.mechanicalBrakes_cost,
        "cover": nacelle.nacelleCover_cost,
        "controls": nacelle.controls_cost,
        "foundation": station.bos_breakdown_foundation_and_substructure_costs,
    }, nacelle.bedplate_mass


def turbine(diameter, kilowatts, height, control="variable-speed"):
    return Design(diameter, kilowatts * 1e3, 8, height, 2, 3, control)


@pytest.mark.parametrize("size", SIZES)
@pytest.mark.parametrize("model", ["fingersh", "fingersh-advanced"])
def test_each_component_of_a_turbine(wisdem, model, size):
    theirs, bedplate = their_costs(wisdem, *size, model == "fingersh-advanced")
    # WISDEM sizes this bedplate, and so its platform, from loads. We have only the diameter.
    assert 0.98 < Cost(model=model).total(turbine(*size)) / sum(theirs.values()) < 1
    theirs["frame"] -= 8.7 * bedplate / 8
    assert Cost(model=model, coefficients={"platform": 0}).components(turbine(*size)) == approx(
        theirs, rel=ROUNDING
    )


@pytest.mark.parametrize("size", SIZES)
@pytest.mark.parametrize("model", ["fingersh", "fingersh-advanced"])
def test_each_component_under_a_budget(wisdem, model, size):
    theirs, _ = their_costs(wisdem, *size, model == "fingersh-advanced", "single_stage")
    ours = BudgetCost(model=model).components(turbine(*size))
    assert len(ours) == 8 and ours == approx({name: theirs[name] for name in ours}, rel=ROUNDING)


@pytest.mark.parametrize(("control", "factor"), [("stall", 2), ("pitch", 1.75), ("variable-speed", 1.25)])
def test_the_other_papers_factors_stand_under_its_own_name(control, factor):
    design, theirs = turbine(70, 1500, 65, control), Cost(model="arbaoui")
    expected = {name: 1.1 * cost for name, cost in Cost().components(design).items()}
    assert expected["gearbox"] == approx(1.1 * 16.45 * 1500**1.249)
    expected["gearbox"] *= factor / 1.75
    assert theirs.components(design) == approx(expected)
    assert theirs.describe()["label"].startswith("Arbaoui")
