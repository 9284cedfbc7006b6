"""Stands in for OpenFAST. It opens the files that the deck names, and writes 1 Hz cosines as the loads.

The tower's moment is proportional to the controller's pitch_kp. $FAKE_FAULT makes the controller's runs fail.
"""

import os
import re
import signal
import sys
from pathlib import Path

import numpy as np

from windtuner_sim.common.series import TimeSeries
from windtuner_sim.files.outb import write_outb


def everything(path):
    is_binary = path.suffix in (".so", ".dylib", ".bts")
    text = str(path.stat()) if is_binary else path.read_text(errors="replace")
    names = re.findall(r'^@?"([^"]+\.\w+)"', text, re.MULTILINE)
    return text + "".join(everything(path.parent / name) for name in names)


main = Path(sys.argv[1])
deck = everything(main)
with Path("calls").open("a") as calls:
    calls.write("x")
end, gain = float(re.search(r"([\d.]+) +TMax", deck)[1]), float(re.search(r"pitch_kp +(\S+)", deck)[1])
fault = os.environ.get("FAKE_FAULT") if Path.cwd().name.startswith("controller") else None
if fault == "crash":
    os.kill(os.getpid(), signal.SIGKILL)
time = np.arange(0, (end / 2 if fault else end) + 0.01, 0.05)
wave = np.cos(2 * np.pi * time)
signals = {"GenPwr": 3000, "RotSpeed": 12 + wave, "LSShftTq": 4000 + 100 * wave, "Wind1VelX": 10}
signals["TwrBsMyt"] = gain * (5e4 + 1e4 * wave)
for blade in (1, 2, 3):
    signals |= {f"RootMxb{blade}": 3 * (2000 + 100 * blade * wave), f"BldPitch{blade}": 5 + blade * wave}
    signals |= {f"RootMyb{blade}": 4 * (2000 + 100 * blade * wave), f"OoPDefl{blade}": blade + wave}
channels = {name: signals.get(name, 0) + 0 * time for name in re.findall(r'^"(\w+)"$', deck, re.MULTILINE)}
write_outb(main.with_suffix(".outb"), TimeSeries(time, channels, {}))
if fault:
    sys.exit(" Time: 0 of 9 seconds.\n\nFAST_Solution:CalcOutputs:Tower strike.\n\n Aborting OpenFAST.")
