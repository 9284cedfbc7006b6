"""Print the seconds that the ROSCO toolbox's one-degree-of-freedom simulator takes for 660 s at 0.05 s."""

import contextlib
import re
import shutil
import tempfile
import time
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import rosco
from rosco.toolbox import control_interface, sim, turbine, utilities

DECK = Path(rosco.__file__).parents[1] / "Examples" / "Test_Cases" / "NREL-5MW"

with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
    table = shutil.copy(DECK / "Cp_Ct_Cq.NREL5MW.txt", folder)
    settings = re.sub(r"\d+(\s+! LoggingLevel)", r"0\1", (DECK / "DISCON.IN").read_text())
    Path("DISCON.IN").write_text(settings)
    pitches, ratios, power, _, torque = utilities.load_from_txt(table)
    surfaces = {
        name: turbine.RotorPerformance(values, pitches, ratios)
        for name, values in (("Cp", power), ("Cq", torque))
    }
    nrel5mw = SimpleNamespace(
        rotor_radius=63, Ng=97, rho=1.225, J=4.37e7, GBoxEff=100, GenEff=94.4, **surfaces
    )
    controller = control_interface.ControllerInterface(
        rosco.discon_lib_path, "DISCON.IN", DT=0.05, avr_size=3000
    )
    times = np.arange(13_201) * 0.05
    start = time.perf_counter()
    sim.Sim(nrel5mw, controller).sim_ws_series(
        times, 14 + 2 * np.sin(times / 10), rotor_rpm_init=12.1, make_plots=False
    )
    print(time.perf_counter() - start)
