"""Print the table of docs/reference/performance.md.

`python benchmarks/run.py [--openfast PATH --deck my.fst]`.

Run it on an idle machine. The peers are timed where they are installed; see that page.
"""

import argparse
import importlib.util
import os
import subprocess
import sys
import tempfile
import time
import timeit
from pathlib import Path

import numpy as np
from processes import forget_wind, process

import tuner
from tuner.plan.conditions import build_run_matrix
from windtuner_sim.compiler.cpu import target_cpu
from windtuner_sim.environment.wind.rings import rotor_wind
from windtuner_sim.run.batch import Simulator
from windtuner_sim.run.lanes import Lane, run_group
from windtuner_sim.run.rainflow import cycles

HERE = Path(__file__).parent


def best(function, repeat=5):
    """Return the least time of a call [s], after one that warms up."""
    return min(timeit.repeat(function, number=1, repeat=repeat + 1)[1:])


def batch_time(threads, overrides, candidates=8, repeat=5):
    """Return the time of a batch whose wind is in memory [s], and its number of runs."""
    os.environ["WINDTUNER_THREADS"] = str(threads)
    case = tuner.load_case("nrel5mw-paper", overrides)
    gains = np.linspace(0.8, 1.3, candidates)
    tunings = [case.controller.changed({"pitch_kp": kp}, case.model).tuning(case.model) for kp in gains]
    simulator, scenarios = Simulator(case.model), build_run_matrix(case).runs
    return best(lambda: simulator.run(tunings, scenarios), repeat), len(tunings) * len(scenarios)


def kernel_rows():
    """Yield the rows of the time loop, and last the time of one run."""
    one, runs = batch_time(1, {})
    case = tuner.load_case("nrel5mw-paper")
    tuning, scenarios = case.controller.tuning(case.model), build_run_matrix(case).runs[::4]
    lanes = [Lane(tuning, each, rotor_wind(case.model, each.wind, each.window.end)) for each in scenarios]
    scalar = best(lambda: [run_group(case.model, [lane], vector=False) for lane in lanes]) / len(lanes)
    yield "One run in a batch, load reduction included, per core", f"{1e3 * one / runs:.2f} ms"
    yield "Lanes against our own scalar path", f"{scalar * runs / one:.1f} × ({1e3 * scalar:.1f} ms)"
    yield "Two threads against one", f"{one / batch_time(2, {})[0]:.2f} ×"
    parts = tuner.load_case("nrel5mw-advanced").controller.model_dump(exclude_none=True)
    with_parts = batch_time(1, {f"controller.{key}": value for key, value in parts.items()})[0]
    yield "One run with six optional parts on", f"{1e3 * with_parts / runs:.2f} ms"
    doubled = batch_time(1, {"simulation.elements": 12})[0]
    yield (
        "The six blade elements' share of a run, from the time with twelve",
        f"{100 * (doubled / one - 1):.0f} %",
    )
    yield None, one / runs


def rainflow_row():
    series = tuner.simulate("nrel5mw", wind_speed=15)
    signal = np.hypot(series["RootMxb1"], series["RootMyb1"])[-12_000:]

    def ours():
        ranges, _, counts = cycles(signal)
        return (counts @ ranges**10 / 600) ** 0.1

    text = f"{1e6 * best(ours, 300):.0f} µs"
    if importlib.util.find_spec("rustfatigue"):
        from rustfatigue import damage_equiv_load

        text += f"; rust-fatigue {1e6 * best(lambda: damage_equiv_load(signal, 10, 600), 300):.0f} µs"
    return "Rainflow DEL of 12,000 samples", text


def turbulence_row():
    os.environ["WINDTUNER_THREADS"] = "2"
    case = tuner.load_case("nrel5mw-paper", {"wind.first_seed": 900, "wind.duration": 600})
    scenarios, simulator = build_run_matrix(case).runs, Simulator(case.model)
    tuning = case.controller.tuning(case.model)
    start = time.perf_counter()
    simulator.run([tuning], scenarios)
    return "Turbulence for 48 runs, nothing cached, and those runs", f"{time.perf_counter() - start:.2f} s"


def process_rows(cache):
    paper = "tune", "nrel5mw-paper", "--out", "out"
    yield (
        "The paper's tuning on first use, compilation included",
        f"{process(*paper, cache=cache).wall:.1f} s",
    )
    forget_wind(cache)
    cold = process(*paper, cache=cache)
    warm = process(*paper, cache=cache).wall
    yield (
        "The paper's tuning, whole process, code cached",
        f"{cold.wall:.1f} s; {warm:.1f} s with its wind cached too",
    )
    forget_wind(cache)
    yield (
        "`tune nrel5mw`, whole process, code cached",
        f"{process('tune', 'nrel5mw', '--out', 'out', cache=cache).wall:.0f} s",
    )
    yield "`windtuner --help`", f"{min(process('--help', cache=cache).wall for _ in range(5)):.2f} s"
    many = process(
        *paper, "--set", "wind.seeds=40", "--set", "optimiser.max_iterations=1", cache=cache
    ).memory
    yield "Peak memory of a tuning, 48 runs / 480 runs", f"{cold.memory:.2f} / {many:.2f} GB"


def scaling_row():
    base = batch_time(2, {"wind.seeds": 2}, 4)[0]
    seeds = batch_time(2, {"wind.seeds": 20}, 4, 3)[0]
    longer = batch_time(2, {"wind.seeds": 2, "wind.start_up": 600, "wind.duration": 6000}, 4, 3)[0]
    return "Time at 10 × the seeds / 10 × the duration", f"{seeds / base:.1f} × / {longer / base:.1f} ×"


def peer_rows(run_time, rosco_python, openfast, deck):
    command = [rosco_python, HERE / "rosco_simulator.py"]
    tries = [subprocess.run(command, capture_output=True, text=True) for _ in range(5)]
    if tries[0].returncode:
        yield "The ROSCO toolbox's simulator", f"not timed: {tries[0].stderr.splitlines()[-1]}"
    else:
        seconds = min(float(done.stdout.splitlines()[-1]) for done in tries)
        yield "The ROSCO toolbox's simulator", f"{seconds:.2f} s, {seconds / run_time:.0f} × as long"
    if openfast:
        with tempfile.TemporaryDirectory() as folder:
            tuner.verify("nrel5mw", deck=deck, out=folder, prepare_only=True, overrides={"wind.speeds": [15]})
            main = next(Path(folder).rglob("*reference*/*.fst"))
            start = time.perf_counter()
            subprocess.run([openfast, main.name], cwd=main.parent, check=True, capture_output=True)
            seconds = time.perf_counter() - start
        yield "OpenFAST", f"{seconds:.0f} s, {seconds / run_time:,.0f} × as long"


def cpu_name():
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    model = next((line.partition(": ")[2] for line in lines if line.startswith("model name")), "")
    name, features = target_cpu()
    width = 512 if "+avx512f" in features else 256 if "+avx2" in features else 128
    return f"{model} ({name}), {os.cpu_count()} cores, {width}-bit vectors".strip()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--openfast", type=lambda name: Path(name).resolve(), help="the OpenFAST program, to time it too"
    )
    parser.add_argument("--rosco-python", default=sys.executable, help="a Python that has rosco installed")
    parser.add_argument("--deck", help="the NREL 5MW's .fst, for OpenFAST")
    parser.add_argument("--kernel-only", action="store_true", help="only the rows of the time loop")
    options = parser.parse_args()
    if bool(options.openfast) != bool(options.deck):
        parser.error("--openfast and --deck go together")

    def show(*rows):
        for row in rows:
            print("| {} | {} |".format(*row), flush=True)

    print(f"{cpu_name()}\n\n| Measure (NREL 5MW, 660 s runs) | Result |\n|---|---|")
    with tempfile.TemporaryDirectory() as cache:
        os.environ["WINDTUNER_CACHE"] = cache
        if not options.kernel_only:
            show(*process_rows(cache), turbulence_row(), rainflow_row(), scaling_row())
        *rows, (_, run_time) = kernel_rows()
        show(*rows)
        if not options.kernel_only:
            show(*peer_rows(run_time, options.rosco_python, options.openfast, options.deck))


if __name__ == "__main__":
    main()
