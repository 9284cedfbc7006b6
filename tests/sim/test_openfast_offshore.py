"""Floaters and a monopile against OpenFAST, in the same wind and waves."""

import functools
import itertools

import numpy as np
import offshore_runs as runs
import pytest
from support import assert_error

from windtuner_sim.environment.waves.loads import wave_loads
from windtuner_sim.files.elevation import ElevationFile
from windtuner_sim.files.series import read_series
from windtuner_sim.files.turbine_file import read_turbine
from windtuner_sim.turbine.model import build_model

pytestmark = pytest.mark.filterwarnings("ignore::tuner.ModelWarning")

OSCILLATING = "semi_no_feedback_u14_s1", "semi_fast_u14_s1", "spar_reference_u13_s1"
RUNS = (
    *("monopile_shipped_u14_s1", "semi_fast_u20_s1", "semi_shipped_u08_s1", "semi_shipped_u12_s1_d30"),
    *("semi_shipped_u14_s1", "semi_shipped_u20_s1", "spar_detuned_u13_s1", "spar_detuned_u19_s1"),
    *OSCILLATING,
)
TOLERANCES = {
    **{"power_mean": 0.04, "speed_max": 0.025, "fore_aft_del": 0.12, "surge_mean": 0.08},
    **dict.fromkeys(("blade_del", "tower_max", "tilt_max"), 0.1),
    **dict.fromkeys(("speed_std", "tilt_std", "acceleration_std"), 0.15),
}
KNOWN = {
    ("semi_shipped_u08_s1", "power_mean"): -0.065,
    ("semi_shipped_u08_s1", "speed_max"): -0.038,
    ("semi_shipped_u12_s1_d30", "speed_max"): 0.030,
}
# A tuning, and the one that it was changed from.
CHANGES = (
    ("semi_no_feedback_u14_s1", "semi_shipped_u14_s1"),
    ("semi_fast_u14_s1", "semi_shipped_u14_s1"),
    ("semi_fast_u20_s1", "semi_shipped_u20_s1"),
    ("spar_detuned_u13_s1", "spar_reference_u13_s1"),
)
series = functools.cache(runs.run)


@functools.cache
def figures(folder, name, turbine=None):
    return runs.figures(series(folder, name, turbine))


def test_every_recorded_run_is_checked(reference):
    assert set(runs.openfast_figures(reference)) == set(RUNS)


@pytest.mark.parametrize(("run", "name"), list(itertools.product(RUNS, TOLERANCES)))
def test_a_turbulent_run(reference, run, name):
    error = figures(reference, run)[name] / runs.openfast_figures(reference)[run][name] - 1
    assert_error(error, TOLERANCES[name] * (1.3 if run in OSCILLATING else 1), KNOWN.get((run, name)))


def test_a_change_of_tuning_moves_the_tower_and_the_platform_as_in_openfast(reference):
    theirs, shares = runs.openfast_figures(reference), []
    for (after, before), name in itertools.product(
        CHANGES, ("tower_del", "fore_aft_del", "tilt_std", "tilt_max")
    ):
        if abs(change := theirs[after][name] / theirs[before][name] - 1) > 0.15:
            shares.append((figures(reference, after)[name] / figures(reference, before)[name] - 1) / change)
    print(f"Our changes are {min(shares):.2f} to {max(shares):.2f} times OpenFAST's")
    assert len(shares) >= 10 and 0.75 < min(shares) < max(shares) < 1.2


@pytest.mark.parametrize("run", OSCILLATING)
def test_an_undamped_platform_swings_at_openfasts_frequency(reference, run):
    def strongest(signals):
        rate = np.diff(signals["PtfmPitch"][signals.time > runs.START_UP])
        return np.argmax(abs(np.fft.rfft(rate, 2**17)))

    expected = strongest(read_series(reference / "offshore" / f"{run}.outb"))
    assert strongest(series(reference, run, None)) == pytest.approx(expected, rel=0.1)


@pytest.mark.parametrize(
    "run",
    [
        "monopile_decay_tower",
        *(f"{base}_decay_{way}" for base in ("semi", "spar") for way in ("surge", "heave", "pitch")),
    ],
)
def test_free_decay(reference, run):
    (period, amplitude), expected = runs.decay_figures(reference, run)
    assert period == pytest.approx(expected[0], rel=0.02)
    assert amplitude == pytest.approx(expected[1], rel=0.05)


@pytest.mark.parametrize(
    ("run", "bundled"),
    [
        ("semi_shipped_u20_s1", "iea15mw-semi"),
        ("monopile_shipped_u14_s1", "iea15mw-monopile"),
        ("spar_detuned_u19_s1", "nrel5mw-spar"),
    ],
)
def test_a_bundled_turbine_is_its_deck(reference, run, bundled):
    ours, deck = figures(reference, run, bundled), figures(reference, run)
    for name in ("fore_aft_del", "tilt_std", "surge_mean", "speed_std"):
        assert ours[name] == pytest.approx(deck[name], rel=0.02)


def test_the_waves_load_the_hull_as_in_openfast(reference):
    model = build_model(read_turbine(reference / "decks" / f"{runs.DECKS['semi']}.fst"))
    waves = wave_loads(model, ElevationFile(reference / "offshore/semi_u20_s1.Elev", 0.0))
    theirs = read_series(reference / "offshore/semi_shipped_u20_s1.outb")
    times = waves.time_step * np.arange(len(waves.table))
    times = times[times <= theirs.time[-1]]
    surge = waves.table[: len(times), 2, 0, 0] * model.offshore.wave_units[0]
    first, second = (np.interp(times, theirs.time, theirs[name]) for name in ("B1WvsF1xi", "B1WvsF2xi"))
    assert np.std(surge - first - second) < 0.05 * np.std(second)
    assert waves.drift[0] == pytest.approx(second.mean(), rel=0.05)


def test_the_moment_at_the_seabed_is_subdyns(reference):
    ours = series(reference, "monopile_shipped_u14_s1", None)
    theirs = read_series(reference / "offshore/monopile_shipped_u14_s1.outb")
    moment, expected = -ours["ReactMYss"][ours.time > 120], theirs["-ReactMYss"][theirs.time > 120]
    for statistic in (np.mean, np.std, np.max):
        assert statistic(moment) == pytest.approx(statistic(expected), rel=0.05)
