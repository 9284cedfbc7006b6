"""windtuner against the offshore OpenFAST runs, in the same wind and waves.

    python benchmarks/offshore_runs.py RUNS

The accuracy tests share this. Rainflow counting is the `rainflow` package's.
"""

import csv
import functools
import sys
import warnings
from pathlib import Path

import numpy as np
from reference_runs import equivalent_load

import tuner
from windtuner_sim.compiler.memory import Table
from windtuner_sim.compiler.native import native
from windtuner_sim.environment.waves.loads import wave_loads
from windtuner_sim.files.series import read_series
from windtuner_sim.files.turbine_file import read_turbine
from windtuner_sim.kernel.blades import orient
from windtuner_sim.kernel.constants import Constants
from windtuner_sim.kernel.dynamics import accelerate
from windtuner_sim.kernel.integration import advance, find_rates
from windtuner_sim.kernel.offshore.hydrodynamics import water_loads
from windtuner_sim.kernel.state import Plant
from windtuner_sim.kernel.support import move_base
from windtuner_sim.turbine.model import build_model

_IEA15 = "iea15-v4.1/IEA-15-240-RWT-{0}/IEA-15-240-RWT-{0}"
DECKS = {
    "semi": _IEA15.format("UMaineSemi"),
    "monopile": _IEA15.format("Monopile"),
    "spar": "oc3spar-v4.1/Spar",
}
TUNINGS = {
    "shipped": {},
    "reference": {},
    "no_feedback": {"Fl_Kp": 0},
    "fast": {"PC_GS_KP.factor": 1.5, "PC_GS_KI.factor": 2.25},
    "detuned": {"pitch_kp": 0.6, "pitch_ki": 0.04},
}
DECAYS = {"surge": "PtfmSurge", "heave": "PtfmHeave", "pitch": "PtfmPitch", "tower": "TTDspFA"}
START_UP = 120


def openfast_figures(folder):
    """Return {run: {column: value}}."""
    with (folder / "offshore" / "metrics.csv").open() as file:
        return {
            row.pop("run"): {name: float(value) for name, value in row.items()}
            for row in csv.DictReader(file)
        }


def run(folder, name, turbine=None):
    """Return windtuner's time series for one of those runs, of its deck or of another `turbine`."""
    base, rest = name.split("_", 1)
    tuning, _, conditions = rest.partition("_u")
    deck, wind = folder / "decks" / DECKS[base], f"u{conditions[:5]}.bts"
    overrides = {f"controller.{key}": value for key, value in TUNINGS[tuning].items()}
    overrides |= {"wind.start_up": START_UP, "sea.heading": "30 deg" if name.endswith("_d30") else 0}
    if base == "spar":
        case = {"controller": tuner.load_case("nrel5mw").controller.model_dump(exclude_none=True)}
        wind = folder / "wind" / wind
    else:
        case, wind = {"controller": {"rosco": f"{deck}_DISCON.IN"}}, folder / "offshore" / f"iea15_{wind}"
    overrides["wind.duration"] = (660 if base == "spar" else 800) - START_UP
    waves = folder / "offshore" / f"{base}_u{conditions}.Elev"
    return tuner.simulate(
        case | {"turbine": turbine or f"{deck}.fst"}, wind=wind, waves=waves, overrides=overrides
    )


def figures(series):
    """Return the columns of metrics.csv for one run."""
    kept = {name: series[name][series.time >= START_UP] for name in series.units}
    duration = series.time[-1] - START_UP
    blade, tower = np.hypot(kept["RootMxb1"], kept["RootMyb1"]), np.hypot(kept["TwrBsMxt"], kept["TwrBsMyt"])

    return {
        "power_mean": kept["GenPwr"].mean(),
        "speed_max": kept["RotSpeed"].max(),
        "speed_std": kept["RotSpeed"].std(),
        "blade_del": equivalent_load(blade, 10, duration),
        "tower_max": tower.max(),
        "fore_aft_del": equivalent_load(kept["TwrBsMyt"], 4, duration),
        "side_side_del": equivalent_load(kept["TwrBsMxt"], 4, duration),
        "tower_del": equivalent_load(tower, 4, duration),
        "surge_mean": kept["PtfmSurge"].mean(),
        "tilt_std": kept["PtfmPitch"].std(),
        "tilt_max": kept["PtfmPitch"].max(),
        "acceleration_std": kept["NcIMUTAxs"].std(),
    }


def free_decay(turbine, channel, start, duration):
    """Return the time and a channel of a turbine that is let go in calm water, without air or rotation.

    The channel starts at `start`, and all else where it is without load.
    """
    model = build_model(read_turbine(turbine))
    constants, own = model.own_constants(), model.offshore.coordinates
    constants.update(rotor_inertia=1e6 * constants.rotor_inertia, drag_moment=0)
    for record in constants.elements:
        record.update(force_scale=0)
    plant, dt = model.layout.sized(Plant)(), model.time_step
    if channel == "TTDspFA":  # the tower's top is displaced, and the pile's is not
        row, offset = own.bending[0], model.offshore.body.bending_at_rest
        pile_top = model.offshore.body.base_at_rest[0]
        both = np.linalg.solve([own.top[0, :2], own.base[0, :2]], [start, -pile_top])
        plant.support[0].position, plant.support[1].position = both
    else:
        axis = ("PtfmSurge", "", "PtfmHeave", "", "PtfmPitch").index(channel)
        row, offset = own.base[axis] * (180 / np.pi if channel == "PtfmPitch" else 1), 0.0
        plant.support[axis].position = start / row[axis]
    step, calm, values = _airless_step(model.layout), wave_loads(model, None).table, []
    for _ in range(round(duration / dt)):
        values.append(row @ [motion.position for motion in plant.support])
        step(constants, plant, calm, model.mooring_table)
    return dt * np.arange(len(values)), np.array(values).ravel() + offset


@functools.cache
def _airless_step(layout):
    def step(model, plant, calm: Table, moorings: Table) -> int:
        find_rates(model, plant)
        move_base(model, plant)
        orient(model, plant)
        for b in range(3):
            for k in range(len(plant.blades[b].modes)):
                plant.blades[b].modes[k].force = 0.0
        water_loads(model, plant, calm, 0.0, moorings)
        accelerate(model, plant)
        advance(model, plant)
        return 0

    step.__annotations__.update(model=layout.sized(Constants), plant=layout.sized(Plant))
    return native(step)


def _period_and_amplitude(time, values):
    """Return the mean period of the first three cycles, and half the swing about the end of the third."""
    spectrum = abs(np.fft.rfft(values - values.mean(), 16 * len(values)))
    cycle = round(16 * len(values) / np.argmax(spectrum))  # roughly, in samples
    third = 5 * cycle // 2 + np.argmax(values[5 * cycle // 2 : 7 * cycle // 2])
    return time[third] / 3, (values[third] - values[third - cycle : third].min()) / 2


def decay_figures(folder, name, turbine=None):
    """Return windtuner's period and amplitude in a run of free decay, and OpenFAST's."""
    base, _, motion = name.split("_")
    series, channel = read_series(folder / "offshore" / f"{name}.outb"), DECAYS[motion]
    ours = free_decay(
        turbine or folder / "decks" / f"{DECKS[base]}.fst", channel, series[channel][0], series.time[-1]
    )
    return _period_and_amplitude(*ours), _period_and_amplitude(series.time, series[channel])


def main():
    warnings.simplefilter("ignore", tuner.ModelWarning)
    folder = Path(sys.argv[1])
    print(
        "| Free decay | OpenFAST's period | Error | Error of the amplitude after three cycles "
        "|\n|---|---|---|---|"
    )
    for path in sorted((folder / "offshore").glob("*_decay_*.outb")):
        ours, theirs = np.array(decay_figures(folder, path.stem))
        period, amplitude = 100 * (ours / theirs - 1)
        print(f"| `{path.stem}` | {theirs[0]:.1f} s | {period:+.1f} % | {amplitude:+.1f} % |")
    print()
    for name, expected in openfast_figures(folder).items():
        found = figures(run(folder, name))
        if name.startswith("monopile"):
            print(f"| Run | {' | '.join(found)} |\n|{'---|' * (1 + len(found))}")
        print(
            f"| `{name}` | {' | '.join(f'{100 * (found[key] / expected[key] - 1):+.1f}' for key in found)} |"
        )


if __name__ == "__main__":
    main()
