"""Print the steady, single-run and event results of docs/reference/validation.md, and draw its plots.

    python benchmarks/validation.py RUNS docs/images

RUNS is the folder of the OpenFAST reference runs, with wind/, runs/, events/ and tunings.json.
"""

import sys
from pathlib import Path

import reference_runs as runs

import tuner
from windtuner_sim.common.plot_style import BLUE, house_style, panels, save_plot

LABELS = {
    "speed_max": "peak rotor speed [rpm]",
    "adc": "pitch duty cycle [-]",
    "blade_del": "blade root DEL [kN m]",
    "tower_del": "tower base DEL [kN m]",
    "shaft_del": "shaft DEL [kN m]",
    "tip_max": "peak tip deflection [m]",
}
EVENTS = {
    "eog": "Operating gust",
    "ews": "Extreme shear",
    "yaw": "Yaw error",
    "ecd": "Change of direction",
    "stop": "Loss of the grid",
}


def error(ours, theirs):
    return f"{100 * (ours / theirs - 1):+.1f} %"


def table(header, rows):
    for row in (header, ["---"] * len(header), *rows):
        print(f"| {' | '.join(row)} |")
    print()


def print_steady():
    rows = []
    for speed, expected in runs.openfast_steady().items():
        found = runs.steady(speed)
        pitch, tip = (found[name] - expected[name] for name in ("BldPitch1", "OoPDefl1"))
        power, tower = (error(found[name], expected[name]) for name in ("GenPwr", "TwrBsMyt"))
        rows.append([f"{speed:g} m/s", power, f"{pitch:+.2f}°", f"{tip:+.2f} m", tower])
    table(["Wind", "Power", "Pitch", "Tip deflection", "Tower moment"], rows)


def print_single_runs(ours, theirs):
    for name in ("blade_del", "tower_del"):
        for which, keys in (("reference", [k for k in ours if k[0] == "reference"]), ("all", ours)):
            errors = sorted((ours[key][name] / theirs[key][name], key) for key in keys if key[1] >= 5)
            print(
                f"{name}, {which} runs from 5 m/s:",
                *(f"{error(ratio, 1)} {key}" for ratio, key in errors[:2] + errors[-2:]),
            )


def print_changes_of_tuning(ours, theirs):
    changes = runs.large_changes(theirs)
    ratios = sorted((runs.change(ours, *key) / runs.change(theirs, *key), key) for key in changes)
    print(
        f"{len(changes)} large changes, ours over OpenFAST's:",
        *(f"{r:.2f} {key}" for r, key in ratios[:2] + ratios[-1:]),
    )
    for name, source in (("windtuner", ours), ("OpenFAST", theirs)):
        shaft = runs.change(source, "filter_high", 11, "shaft_del")
        print(
            f"{name}: cost with all four gains changed {runs.cost(source, 'tuned'):.4f}, shaft DEL at "
            f"11 m/s with the speed filter at 1.5 Hz {shaft:+.1%}"
        )


def print_events(folder):
    errors = {}
    for (tuning, event), expected in runs.openfast_events(folder).items():
        kind = "stop" if "stop" in event else event.partition("_")[0]
        for name, value in runs.event_peaks(folder, tuning, event, expected.get("grid_loss")).items():
            errors.setdefault(kind, {}).setdefault(name, []).append(value / expected[name])
    rows = [
        [label, *(f"{error(min(ratios), 1)} to {error(max(ratios), 1)}" for ratios in errors[kind].values())]
        for kind, label in EVENTS.items()
    ]
    table(["Event", *errors["stop"]], rows)


@house_style()
def draw(ours, theirs, folder, images):
    figure, all_axes = panels(2, 3, 2.6, sharex=True)
    for axes, name in zip(
        all_axes, ("blade_del", "tower_del", "shaft_del", "adc", "speed_max", "tip_max"), strict=True
    ):
        for source, label, colour in ((theirs, "OpenFAST", "black"), (ours, "windtuner", BLUE)):
            axes.plot(
                runs.SPEEDS,
                [source["reference", u][name] for u in runs.SPEEDS],
                ".-",
                color=colour,
                label=label,
            )
        axes.set(ylabel=LABELS[name], xlabel="wind speed [m/s]" * (axes in all_axes[3:]))
    all_axes[0].legend()
    save_plot(figure, images / "openfast-loads.png")

    figure, all_axes = panels(4, 1, 1.4, sharex=True)
    both = {
        "OpenFAST": tuner.read_series(folder / "runs" / "reference_u15_s1.outb"),
        "windtuner": runs.run(folder, "reference", 15),
    }
    for axes, name in zip(all_axes, ("RotSpeed", "BldPitch1", "RootMyb1", "TwrBsMyt"), strict=True):
        for (label, series), colour in zip(both.items(), ("black", BLUE), strict=True):
            shown = (series.time >= 60) & (series.time <= 260)
            axes.plot(series.time[shown], series[name][shown], color=colour, linewidth=0.8, label=label)
        axes.set(ylabel=f"{name}\n[{series.units[name]}]")
    all_axes[-1].set(xlabel="time [s]")
    figure.legend(handles=list(all_axes[0].lines), loc="outside upper center", ncols=2)
    save_plot(figure, images / "openfast-series.png")


if __name__ == "__main__":
    reference, out = map(Path, sys.argv[1:])
    found, recorded = runs.our_figures(reference), runs.openfast_figures()
    print_single_runs(found, recorded)
    print_changes_of_tuning(found, recorded)
    print_steady()
    print_events(reference)
    draw(found, recorded, reference, out)
