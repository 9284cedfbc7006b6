"""windtuner's figures for the OpenFAST reference runs, defined as in their metrics.csv.

The accuracy tests and validation.py share this. Rainflow counting is the `rainflow` package's, and the
lifetime sums are written out here, so that neither rests on the code under test.
"""

import csv
import json
import math
from pathlib import Path

import numpy as np
import rainflow

import tuner

DATA = Path(__file__).resolve().parents[1] / "tests" / "data"
SPEEDS = range(3, 26, 2)
EXPONENTS = {"flap": 10, "edge": 10, "blade": 10, "fore_aft": 4, "side_side": 4, "tower": 4, "shaft": 4}
START_UP, DURATION = 60, 600


def _rows(name):
    with (DATA / name).open() as file:
        return list(csv.DictReader(file))


def equivalent_load(load, m, duration):
    """Return the 1 Hz DEL of a load that lasts `duration` [s], for the Wöhler exponent m."""
    damage = sum(count * size**m for size, count in rainflow.count_cycles(load.tolist()))
    return (damage / duration) ** (1 / m)


def openfast_figures():
    """Return {(tuning, wind speed): {column: value}}."""
    return {
        (row.pop("tuning"), int(row.pop("wind_speed"))): {name: float(value) for name, value in row.items()}
        for row in _rows("metrics.csv")
    }


def openfast_steady(runs="steady_no_ua"):
    """Return {wind speed: {channel: mean}} with the unsteady-airfoil model off, or on for "steady"."""
    rows = [row for row in _rows("steady.csv") if row.pop("set") == runs]
    return {float(row.pop("wind_speed")): {name: float(value) for name, value in row.items()} for row in rows}


def steady(speed, **overrides):
    """Return windtuner's means in steady wind."""
    series = tuner.simulate("nrel5mw", steady=speed, overrides=overrides | {"wind.duration": 200})
    return {name: series[name][series.time >= 160].mean() for name in series.units}


def figures(series):
    """Return the columns of metrics.csv for one run."""
    kept = {name: series[name][series.time >= START_UP] for name in series.units}
    loads = {
        "flap": kept["RootMyb1"],
        "edge": kept["RootMxb1"],
        "blade": np.hypot(kept["RootMxb1"], kept["RootMyb1"]),
        "fore_aft": kept["TwrBsMyt"],
        "side_side": kept["TwrBsMxt"],
        "tower": np.hypot(kept["TwrBsMxt"], kept["TwrBsMyt"]),
        "shaft": kept["LSShftTq"],
    }
    found = {
        "power_mean": kept["GenPwr"].mean(),
        "speed_std": kept["RotSpeed"].std(),
        "speed_max": kept["RotSpeed"].max(),
        "adc": np.abs(np.diff(kept["BldPitch1"])).sum() / DURATION / 8,
        "tip_max": kept["OoPDefl1"].max(),
    }
    for name, m in EXPONENTS.items():
        found |= {f"{name}_del": equivalent_load(loads[name], m, DURATION), f"{name}_max": loads[name].max()}
    return found


def _changes(folder, tuning):
    changes = json.loads((folder / "tunings.json").read_text())[tuning]
    return {f"controller.{name}": value for name, value in changes.items()}


def run(folder, tuning, speed, **overrides):
    """Return windtuner's time series for one of the reference runs."""
    overrides |= _changes(folder, tuning)
    return tuner.simulate("nrel5mw", wind=folder / "wind" / f"u{speed:02d}_s1.bts", overrides=overrides)


def our_figures(folder):
    """Return the like of `openfast_figures` for every run of the classical controller."""
    return {key: figures(run(folder, *key)) for key in openfast_figures() if key[0] != "rosco"}


def openfast_events(folder):
    """Return {(tuning, event): {column: value}} of the gusts, stops, shears and yaw errors."""
    with (folder / "events" / "metrics.csv").open() as file:
        return {
            (row.pop("tuning"), row.pop("event")): {
                name: float(value) for name, value in row.items() if value
            }
            for row in csv.DictReader(file)
        }


def event_peaks(folder, tuning, event, grid_loss=None):
    """Return windtuner's peaks in one of those runs, from 55 s on."""
    wind, overrides = folder / "events" / f"{event}.wnd", _changes(folder, tuning) | {"wind.duration": 30}
    series = tuner.simulate("nrel5mw", wind=wind, grid_loss=grid_loss, overrides=overrides)
    kept = {name: series[name][series.time >= 55] for name in series.units}
    return {
        "speed_max": kept["RotSpeed"].max(),
        "blade_max": max(np.hypot(kept[f"RootMxb{b}"], kept[f"RootMyb{b}"]).max() for b in "123"),
        "tower_max": np.hypot(kept["TwrBsMxt"], kept["TwrBsMyt"]).max(),
        "shaft_max": abs(kept["LSShftTq"]).max(),
        "hub_max": np.hypot(kept["LSSTipMys"], kept["LSSTipMzs"]).max(),
        "clearance_min": min(kept[f"TwrClrnc{b}"].min() for b in "123"),
    }


def lifetime(runs, tuning):
    """Weight a tuning's twelve runs by a Rayleigh wind of 10 m/s, cut at 3 and 25 m/s."""
    edges = np.clip(np.arange(2, 27, 2), 3, 25)
    weights = -np.diff(np.exp(-math.pi / 4 * (edges / 10) ** 2))
    found = {}
    for name in runs[tuning, 3]:
        values, m = np.array([runs[tuning, speed][name] for speed in SPEEDS]), EXPONENTS.get(name[:-4], 1)
        found[name] = values.max() if name.endswith("_max") else (weights @ values**m) ** (1 / m)
    return found


def cost(runs, tuning):
    """Return a tuning's lifetime cost."""
    ours, reference = lifetime(runs, tuning), lifetime(runs, "reference")
    ratio = {name: ours[name] / reference[name] for name in ours}
    parts = [(ratio[f"{name}_del"] + ratio[f"{name}_max"]) / 2 for name in ("blade", "tower", "shaft")]
    return np.average([*parts, ratio["adc"]], weights=[0.311, 0.122, 0.231, 0.042]) / ratio["power_mean"]


def large_changes(runs):
    """Return the (tuning, speed, figure) from 11 m/s up that differ from the reference by over 15 %."""
    return [
        (tuning, speed, name)
        for tuning, speed in runs
        for name in ("speed_std", "adc")
        if speed >= 11 and tuning != "rosco" and abs(change(runs, tuning, speed, name)) > 0.15
    ]


def change(runs, tuning, speed, name):
    """Return a figure's relative change from the reference tuning."""
    return runs[tuning, speed][name] / runs["reference", speed][name] - 1
