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
