"""windtuner against OpenFAST with BeamDyn for the IEA 15 MW, and against the IEA 22 MW's steady states.

    python benchmarks/beamdyn_runs.py RUNS

The accuracy tests share this. Rainflow counting is the `rainflow` package's.
"""

import csv
import sys
import warnings
from pathlib import Path

import numpy as np
from reference_runs import DATA, equivalent_load

import tuner

DECK = "decks/iea15-beamdyn-v5/Clamped/Clamped"
TUNINGS = {"shipped": {}, "slow": {"controller.PC_GS_KP.factor": 0.5, "controller.PC_GS_KI.factor": 0.25}}
START_UP = 60


def openfast_figures():
    """Return {run: {column: value}} of the runs with BeamDyn."""
    with (DATA / "beamdyn-metrics.csv").open() as file:
        rows = {row.pop("run"): row for row in csv.DictReader(file)}
    return {
        name.removeprefix("beamdyn_"): {key: float(value) for key, value in row.items()}
        for name, row in rows.items()
        if name.startswith("beamdyn")
    }


def run(folder, name, torsion=True):
    """Return windtuner's time series for one of those runs."""
    tuning, speed, *seed = name.split("_")
    case = {"turbine": f"{folder / DECK}.fst", "controller": {"rosco": f"{folder / DECK}_DISCON.IN"}}
    overrides = TUNINGS[tuning] | {"wind.start_up": START_UP, "wind.duration": 300 if seed else 40}
    overrides["turbine_changes.flexibility.torsion"] = torsion
    if seed:
        return tuner.simulate(case, wind=folder / "offshore" / f"iea15_{speed}_s1.bts", overrides=overrides)
    return tuner.simulate(case, steady=float(speed[1:]), overrides=overrides)


def figures(series):
    """Return the columns of beamdyn-metrics.csv for one run."""
    counted = series.time >= START_UP
    kept, time = {name: series[name][counted] for name in series.units}, series.time[counted]
    blade, tower = np.hypot(kept["RootMxb1"], kept["RootMyb1"]), np.hypot(kept["TwrBsMxt"], kept["TwrBsMyt"])

    return {
        "pitch_mean": kept["BldPitch1"].mean(),
        "power_mean": kept["GenPwr"].mean(),
        "speed_max": kept["RotSpeed"].max(),
        "flap_mean": kept["RootMyb1"].mean(),
        "tower_max": tower.max(),
        "blade_del": equivalent_load(blade, 10, np.ptp(time)),
        "fore_aft_del": equivalent_load(kept["TwrBsMyt"], 4, np.ptp(time)),
        "speed_std": kept["RotSpeed"].std(),
        "pitch_rate": abs(np.diff(kept["BldPitch1"])).sum() / np.ptp(time),
    }


def errors(name, found):
    """Return the error of the mean pitch [deg], and of the rest [%].

    In steady wind, OpenFAST's fore-aft DEL, speed deviation and pitch rate are what remains of its start.
    """
    expected = openfast_figures()[name]
    names = list(found) if name.endswith("_s1") else list(found)[:6]
    relative = {key: 100 * (found[key] / expected[key] - 1) for key in names[1:]}
    return {"pitch_mean": found["pitch_mean"] - expected["pitch_mean"], **relative}


def published_steady_states():
    """Return {wind speed: {column: the mean of HAWC2's and OpenFAST's}} of the IEA 22 MW."""
    with (DATA / "iea22-steady.csv").open() as file:
        rows = [
            {key: float(text) for key, text in row.items() if key != "code"} for row in csv.DictReader(file)
        ]
    return {
        wind: {key: np.mean([row[key] for row in rows if row["wind_speed"] == wind]) for key in rows[0]}
        for wind in range(13, 25)
    }


def steady_state(wind):
    """Return the pitch [deg], the thrust [kN] and the tip's twist [deg] of that rotor without tilt."""
    changes = {
        "hub": {"tilt": 0},
        "flexibility": {"fore_aft": False, "side_side": False, "foundation": False},
        "aerodynamics": {"tower_influence": False},
    }
    case = {
        "turbine": "iea22mw",
        "turbine_changes": changes,
        "wind": {"start_up": 90, "duration": 34},
    }
    series = tuner.simulate(case, steady=wind)
    pitch, thrust, twist = (
        series[n][series.time > 90].mean() for n in ("BldPitch1", "RtAeroFxh", "TipRDzb1")
    )
    return pitch, thrust / 1e3, twist


def main():
    warnings.simplefilter("ignore", tuner.ModelWarning)
    for torsion in (True, False):
        found = {
            name: errors(name, figures(run(Path(sys.argv[1]), name, torsion))) for name in openfast_figures()
        }
        columns = max(found.values(), key=len)
        print(f"\n| Torsion {torsion} | {' | '.join(columns)} |\n|{'---|' * (1 + len(columns))}")
        for name, row in found.items():
            cells = [f"{value:+.{2 if key == 'pitch_mean' else 1}f}" for key, value in row.items()]
            print(f"| `{name}` | {' | '.join(cells)} |")
    print("\n| Wind | Pitch | Error | Thrust's error | Tip's twist | Published |\n|---|---|---|---|---|---|")
    for wind, expected in published_steady_states().items():
        pitch, thrust, twist = steady_state(wind)
        print(
            f"| {wind} | {pitch:.2f}° | {pitch - expected['pitch_deg']:+.2f}° "
            f"| {100 * (thrust / expected['thrust_kn'] - 1):+.1f} % | {twist:.2f}° "
            f"| {expected['tip_twist_deg']:.2f}° |"
        )


if __name__ == "__main__":
    main()
