"""Gusts, stops, shear and yaw errors against OpenFAST, in the same wind."""

import functools
import itertools

import pytest
import reference_runs as runs
from support import assert_error

pytestmark = pytest.mark.filterwarnings("ignore::tuner.ModelWarning")

EVENTS = (
    *("eog_u11", "eog_u13", "eog_u25", "ews_horizontal_u20", "ews_vertical_u12"),
    *("yaw_neg_u09", "yaw_neg_u18", "yaw_pos_u09", "yaw_pos_u18"),
    *("ecd_neg_u11", "ecd_pos_u09", "ecd_pos_u13", "eog_stop_u13", "stop_u11", "stop_u25"),
)
TOLERANCES = {
    **{"speed_max": 0.02, "hub_max": 0.2, "clearance_min": 0.07},
    **{"blade_max": 0.1, "tower_max": 0.1, "shaft_max": 0.07},
}
KNOWN = {("default", "yaw_neg_u09", "speed_max"): 0.022, ("reference", "stop_u11", "hub_max"): 0.247}
CHECKS = list(itertools.product(("reference", "default"), EVENTS, TOLERANCES))
peaks = functools.cache(runs.event_peaks)


def test_every_recorded_run_is_checked(reference):
    assert set(runs.openfast_events(reference)) == set(itertools.product(("reference", "default"), EVENTS))


@pytest.mark.parametrize(("tuning", "event", "name"), CHECKS)
def test_a_peak(reference, tuning, event, name):
    expected = runs.openfast_events(reference)[tuning, event]
    found = peaks(reference, tuning, event, expected.get("grid_loss"))[name]
    assert_error(found / expected[name] - 1, TOLERANCES[name], KNOWN.get((tuning, event, name)))
