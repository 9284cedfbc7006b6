"""Libraries called from host.c, a plain C program. Records are numbered from 1, as in Bladed's manual."""

import math
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

SOURCE = Path(__file__).with_name("host.c")
DT, FAIL = 2**-6, 101
PARTS = (
    *("tower_damper", "drivetrain_damper", "notch", "peak_shaving", "exclusion_zone", "individual_pitch"),
    *("constant_torque", "gain_boost", "feed_forward"),
)


def calling(program, env=None):
    """Return a function that calls a library through the host, which the words of `program` start."""

    def call(files, records, parameters=None, cwd=None):
        """Return the records after each call, and the messages."""
        records = {49: 1000, 3: DT, **records}
        swap = np.zeros((max(map(np.size, records.values())), 100), np.float32)
        swap[1:, 0] = 1
        for number, values in records.items():
            swap[:, number - 1] = values
        command = [*program, files["library"], parameters or files["parameters"]]
        done = subprocess.run(command, input=swap.tobytes(), capture_output=True, env=env, cwd=cwd)
        assert done.returncode == 0, done.stderr
        answers = np.frombuffer(done.stdout, np.float32).reshape(len(swap), -1)
        return dict(enumerate(answers.T, start=1)), done.stderr.decode(errors="replace")

    return call


def native_host(folder):
    """Build the host for this machine. It runs with nothing on its search paths."""
    compiler = shutil.which("cc") or shutil.which("gcc") or pytest.skip("the host program needs a C compiler")
    program = folder / "host.exe"
    subprocess.run([compiler, SOURCE, "-o", program, *["-ldl"] * (sys.platform == "linux")], check=True)
    return calling([program], {name: os.environ[name] for name in {"SYSTEMROOT"} & os.environ.keys()})


def measurements(gear_ratio, steps=4000):
    """A sweep from the least speed to beyond rated, with every sensor moving."""
    generator, time = np.random.default_rng(1), DT * np.arange(steps)
    speed = np.linspace(0.68, 1.7, steps) + 0.05 * np.sin(0.7 * time)
    pitch = np.clip(np.linspace(-0.3, 0.3, steps), 0, None)
    records = {2: time, 20: gear_ratio * (speed + 0.003 * np.sin(11 * time)), 21: speed, 23: 5e5 / gear_ratio}
    records |= {27: 12.0, 53: generator.normal(0, 0.3, steps), 60: np.cumsum(speed) * DT % math.tau}
    for blade, (pitch_record, moment_record) in enumerate([(4, 30), (33, 31), (34, 32)]):
        records[pitch_record] = pitch * (1 + 0.1 * blade)
        records[moment_record] = 6e6 + 2e6 * np.cos(records[60] + blade * math.tau / 3 + 0.5)
    return {number: np.broadcast_to(values, steps).astype(np.float32) for number, values in records.items()}
