"""Gusts, stops, shear and yaw errors against OpenFAST, in the same wind."""

import functools
import itertools

import pytest
import reference_runs as runs

pytestmark = pytest.mark.filterwarnings("ignore::tuner.ModelWarning")

EVENTS = (
    *("eog_u11", "eog_u13", "eog_u25", "ews_horizontal_u20", "ews_vertical_u12"),
    *("yaw_neg_u09", "yaw_neg_u18", "yaw_pos_u09", "yaw_pos_u18"),
    *("ecd_neg_u11", "ecd_pos_u09", "ecd_pos_u13", "eog_stop_u13", "stop_u11", "stop_u25"),
)
TOLERANCES = {"speed_max": 0.02, "hub_max": 0.2, "clearance_min": 0.1}
LOADS = ("blade_max", "tower_max", "shaft_max")
# Where the model lies outside its tolerance. docs/reference/validation.md has the causes.
MISSED = {
    ("default", "yaw_neg_u09", "speed_max"): "2.2 % high",
    ("reference", "stop_u11", "hub_max"): "25 % high",
}
CHECKS = [
    pytest.param(*key, marks=[pytest.mark.xfail(reason=MISSED[key], strict=True)] if key in MISSED else [])
    for key in itertools.product(("reference", "default"), EVENTS, (*TOLERANCES, *LOADS))
]
peaks = functools.cache(runs.event_peaks)


def test_every_recorded_run_is_checked(reference):
    assert set(runs.openfast_events(reference)) == set(itertools.product(("reference", "default"), EVENTS))


@pytest.mark.parametrize(("tuning", "event", "name"), CHECKS)
def test_a_peak(reference, tuning, event, name):
    expected = runs.openfast_events(reference)[tuning, event]
    tolerance = TOLERANCES.get(name, 0.15 if "stop" in event or "ecd" in event else 0.1)
    found = peaks(reference, tuning, event, expected.get("grid_loss"))[name]
    assert found == pytest.approx(expected[name], rel=tolerance)
