"""Blades that twist, against OpenFAST with BeamDyn and against HAWC2."""

import numpy as np
import pytest
from beamdyn_runs import (
    START_UP,
    errors,
    figures,
    openfast_figures,
    published_steady_states,
    run,
    steady_state,
)

import tuner
from windtuner_sim.files.turbine_file import read_turbine
from windtuner_sim.linear.naming import named_modes
from windtuner_sim.linear.plant import running_plant
from windtuner_sim.turbine.model import build_model

pytestmark = pytest.mark.filterwarnings("ignore::tuner.ModelWarning")

TOLERANCES = {  # in %, but for the pitch in deg
    **{"pitch_mean": 0.25, "power_mean": 1.5, "speed_max": 2.5, "flap_mean": 4, "tower_max": 10},
    **{"blade_del": 10, "fore_aft_del": 12, "speed_std": 7.5, "pitch_rate": 10},
}


@pytest.mark.parametrize("name", openfast_figures())
def test_the_iea_15_mw_has_beamdyns_loads_and_twist(reference, name):
    ours, theirs = run(reference, name), tuner.read_series(reference / f"beamdyn/beamdyn_{name}.outb")
    assert {
        key: error for key, error in errors(name, figures(ours)).items() if abs(error) > TOLERANCES[key]
    } == {}
    twist, moment = (ours[channel][ours.time > START_UP] for channel in ("TipRDzb1", "RootMzb1"))
    counted = theirs.time > START_UP
    assert twist.mean() == pytest.approx(np.degrees(theirs["B1TipRDzr"][counted].mean()), abs=0.6)
    assert moment.mean() == pytest.approx(theirs["B1RootMzr"][counted].mean() / 1e3, rel=0.12, abs=10)
    if name != "shipped_u20_s1":  # in which BeamDyn's blade swings in a mode that has torsion
        assert moment.std() == pytest.approx(theirs["B1RootMzr"][counted].std() / 1e3, rel=0.1)


@pytest.mark.parametrize("wind", [13, 16, 20, 24])
def test_the_iea_22_mw_has_its_published_steady_states(wind):
    (pitch, thrust, twist), expected = steady_state(wind), published_steady_states()[wind]
    assert pitch == pytest.approx(expected["pitch_deg"], abs=0.3)
    assert thrust == pytest.approx(expected["thrust_kn"], rel=0.02)
    assert twist == pytest.approx(expected["tip_twist_deg"], abs=0.3)


@pytest.mark.parametrize(
    ("wind", "rpm", "pitch_deg", "published"),
    [  # the frequency [Hz] and damping ratio of the backward and the forward whirl
        (9, 5.54, -1.33, [(0.4376, 0.0614), (0.6220, 0.0433)]),
        (14, 7.061, 9.23, [(0.4296, 0.0200), (0.6649, 0.0131)]),
        (20, 7.061, 16.82, [(0.4294, 0.0412), (0.6646, 0.0269)]),
    ],
)
def test_the_iea_22_mw_has_its_published_edgewise_damping(wind, rpm, pitch_deg, published):
    """The figures are from OpenFAST with BeamDyn, in that turbine's repository. NOTICE credits it."""
    plant = running_plant(build_model(read_turbine("iea22mw")), wind, rpm * np.pi / 30, np.radians(pitch_deg))
    modes = {mode.name: mode for mode in named_modes(plant, controlled=False)}
    for name, (frequency, damping) in zip(("edge backward", "edge forward"), published, strict=True):
        print(f"{name}: {modes[name].frequency:.4f} Hz, {modes[name].damping:.4f}")
        assert modes[name].frequency == pytest.approx(frequency, rel=0.03)
        assert modes[name].damping == pytest.approx(damping, rel=0.25)
