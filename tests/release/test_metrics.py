"""The metrics of single runs, and the lifetime figures made of them, equal the release's to float32 rounding.

This only detects change. It does not say that the numbers are right: the tests against OpenFAST and against
known answers do. When the physics is corrected on purpose, record them again with the corrected code, and say
in the commit which figures moved and why:

    PYTHONPATH=tests python tests/release/test_metrics.py
"""

import csv
import functools
import warnings
from pathlib import Path

import numpy as np
import pytest
from support import published

import tuner

RUNS, FIGURES = (Path(__file__).with_name(name) for name in ("metrics.csv", "figures.csv"))
WIND = {"wind.seeds": 1, "wind.start_up": 10, "wind.duration": 60, "wind.grid_points": 7}
LIMITS = {"limits": {"aep_ratio": 0.999, "tower_del_ratio": 1.05}}


def bundled(name, speeds, changes=None):
    return lambda: (name, {"wind.speeds": speeds, **(changes or {})})


def deck_with_rosco(deck, file_name, speeds, changes, library=False):
    def case():
        file = str(published(deck).with_name(file_name))
        controller = {"library": "rosco", "input": file} if library else {"rosco": file}
        return {"turbine": str(published(deck)), "controller": controller}, {"wind.speeds": speeds, **changes}

    return case


SOFTER = {"controller.pitch_frequency": 0.06, "controller.PS_BldPitchMin.factor": 0.9}
CASES = {
    "nrel5mw": bundled("nrel5mw", [5, 11, 17, 24]),
    "optional parts": bundled("nrel5mw-advanced", [5, 11, 17]),
    "iea15mw": bundled("iea15mw", [7, 11, 18]),
    "extreme wind": bundled(
        "nrel5mw", [11, 20], {"load_cases": {"extreme_turbulence": True, "operating_gust": True}}
    ),
    "design load cases": bundled(
        "nrel5mw",
        [13],
        {
            "controller.pitch_kp": 1.2,
            "load_cases": {"dlc": [1.2, 1.4, 2.1, 2.3, 5.1], "rotor_positions": 1, "stop_times": [4]},
        },
    ),
    "largest of three seeds": bundled(
        "nrel5mw-paper", [9, 13, 19], {"wind.seeds": 3, "controller.pitch_kp": 1.2}
    ),
    "monopile": bundled("iea15mw-monopile", [8, 16], {"sea.heading": "30 deg", "controller.eta": 0.9}),
    "semi": bundled("iea15mw-semi", [8, 16], {"load_cases.dlc": [1.6], "controller.eta": 0.9}),
    "spar": bundled("nrel5mw-spar", [8, 16], {"wind.seeds": 2, "controller.floating_feedback": {}}),
    "ROSCO on land": deck_with_rosco("NREL 5MW deck", "DISCON.IN", [7, 11, 18], SOFTER | {"wind.seeds": 2}),
    "ROSCO's library": deck_with_rosco("NREL 5MW deck", "DISCON.IN", [11, 18], SOFTER, library=True),
    "ROSCO afloat": deck_with_rosco(
        "floating deck",
        "IEA-15-240-RWT-UMaineSemi_DISCON.IN",
        [8, 11, 18],
        {"controller.Fl_Kp.factor": 1.5},
    ),
}
# Other CPUs round differently. Code compiled without AVX or fused multiply-add (NUMBA_CPU_NAME=generic) moves
# these short runs by up to 1e-5, so this leaves a factor of 20. `atol` is for a pitch duty cycle of zero.
TOLERANCE = {"rtol": 2e-4, "atol": 1e-6}


@functools.cache
def evaluated(name):
    case, overrides = CASES[name]()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", tuner.ModelWarning)  # so few wind speeds give a rough AEP
        return tuner.evaluate(case, overrides=WIND | LIMITS | overrides)


def figures_of(name):
    summary = evaluated(name).summary
    return {
        "cost": summary["cost"],
        "lcoe": summary["lcoe"]["cost"],
        **{metric: pair["value"] for metric, pair in summary["figures"].items()},
        **{f"{limit}_usage": check["usage"] for limit, check in summary["limits"].items()},
    }


def recorded(path, name):
    """Return a case's rows, without the cells that its foundation leaves empty."""
    with path.open(newline="") as file:
        rows = [row for row in csv.DictReader(file) if row.pop("case") == name]
    assert rows
    return [{column: cell for column, cell in row.items() if cell} for row in rows]


@pytest.mark.parametrize("name", CASES)
def test_runs_give_the_recorded_metrics(name):
    rows, runs = recorded(RUNS, name), evaluated(name).tables["runs_controller"]
    assert runs["load_case"].tolist() == [row.pop("load_case") for row in rows]
    for column in rows[0]:
        np.testing.assert_allclose(
            runs[column], [float(row[column]) for row in rows], err_msg=column, **TOLERANCE
        )


@pytest.mark.parametrize("name", CASES)
def test_a_life_gives_the_recorded_figures(name):
    (row,), figures = recorded(FIGURES, name), figures_of(name)
    for column, cell in row.items():
        offset = 1 if column == "overspeed" else 0  # a small difference of two speeds
        np.testing.assert_allclose(
            offset + figures[column], offset + float(cell), err_msg=column, **TOLERANCE
        )


def write(path, rows):
    with path.open("w", newline="") as file:
        columns = dict.fromkeys(column for row in rows for column in row if column != "dlc")
        writer = csv.DictWriter(file, columns, extrasaction="ignore", lineterminator="\n")
        writer.writeheader()
        for row in rows:
            writer.writerow({key: x if isinstance(x, str) else f"{x:.7g}" for key, x in row.items()})


def record():
    tables = {name: evaluated(name).tables["runs_controller"] for name in CASES}
    runs = [
        {"case": name, **dict(zip(table, row, strict=True))}
        for name, table in tables.items()
        for row in zip(*table.values(), strict=True)
    ]
    write(RUNS, runs)
    write(FIGURES, [{"case": name, **figures_of(name)} for name in CASES])


if __name__ == "__main__":
    record()
