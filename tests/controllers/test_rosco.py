"""Our ROSCO law against the library, fed the same measurements.

Records are numbered from 1, as in Bladed's manual.
"""

import ctypes
import functools
import math
import os
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
from support import FILES, LIBRARY_ENDING, installed, rosco_library

import tuner
from windtuner_controllers.interface import Commands, Sensors
from windtuner_sim.compiler.native import native
from windtuner_sim.files.rosco.versions import NEWEST, library_version

pytestmark = [pytest.mark.filterwarnings("ignore::tuner.ModelWarning"), pytest.mark.slow]

DT, GEAR_RATIO, EFFICIENCY, RATED_TORQUE = 0.05, 97, 0.944, 43_093.55
# The interface is in float32, which rounds each demand by up to 6e-8 of its size, and the measured power too.
# That is all that may differ, so the tolerance is a few such roundings.
TORQUE_TOLERANCE, PITCH_TOLERANCE = 3e-7 * RATED_TORQUE, 2e-7  # [N m], [rad]
# With the blades exactly on PC_MinPit, the library's own rounding decides when its estimator restarts.
CLEAR_OF_THE_LIMIT = {"PC_MinPit": -0.01}

NOTCHES = {
    "F_NumNotchFilts": 2,
    "F_NotchFreqs": [2.0, 3.8],
    "F_NotchBetaNum": [0, 0.1],
    "F_NotchBetaDen": [0.25, 0.4],
}
FLOATING = NOTCHES | {
    "F_GenSpdNotch_N": 2,
    "F_GenSpdNotch_Ind": [2, 1],
    "F_TwrTopNotch_N": 1,
    "F_TwrTopNotch_Ind": 1,
}
FLOATING |= {"F_FlCornerFreq": [1.5, 0.9], "Fl_n": 2, "Fl_U": [10, 18]}
IPC = {"IPC_ControlMode": 1, "IPC_KP": [2e-9, 1e-9], "IPC_KI": [8e-9, 4e-9], "IPC_aziOffset": [0.3, 0.2]}
MODES = {
    "as shipped": {},
    "second-order filter": {"F_LPFType": 2, "F_LPFDamping": 0.6},
    "constant torque": {"VS_ControlMode": 2, "VS_ConstPower": 0},
    "no torque": {"VS_ControlMode": 0},
    "k omega squared": {"VS_ControlMode": 1, "VS_ConstPower": 1, "VS_MinOMSpd": 80},
    "k omega squared, constant torque": {"VS_ControlMode": 1, "VS_ConstPower": 0, "SS_Mode": 0},
    "tracking by power": {"VS_ControlMode": 3, "VS_ConstPower": 1},
    "tracking by torque": {"VS_ControlMode": 4},
    "estimator out of range": {"VS_MinOMSpd": 0, "PC_FinePit": -0.01},
    "anemometer, no shaving": {"VS_ControlMode": 2, "WE_Mode": 0, "PS_Mode": 0},
    "immersion and invariance": {"VS_ControlMode": 2, "WE_Mode": 1, "WE_Gamma": 20},
    "tight rates": {"PC_MaxRat": 0.01, "PC_MinRat": -0.02, "VS_MaxRat": 800},
    "first-order actuator": {"PA_Mode": 1},
    "second-order actuator": {"PA_Mode": 2},
    "tower damper": {"TD_Mode": 1, "FA_KI": 0.1, "FA_HPFCornerFreq": 0.2, "FA_IntSat": 0.01},
    "floating, translation": FLOATING | {"Fl_Mode": 1, "Fl_Kp": [-0.1, -0.05]},
    "floating, rotation": FLOATING | {"Fl_Mode": 2, "Fl_Kp": [-9, -4]},
    **{f"individual pitch, saturation {n}": IPC | {"IPC_SatMode": n, "IPC_IntSat": 0.05} for n in range(4)},
    "individual pitch at 2P": IPC | {"IPC_ControlMode": 2, "IPC_CornerFreqAct": 5, "PA_Mode": 2},
    "flaps, which the model lacks": {"Flp_Mode": 1, "F_FlpCornerFreq": [7, 1]},
}
OLDER_MODES = MODES | {"shutdown": {"SD_Mode": 1, "SD_MaxPit": 0.1}}


@pytest.fixture(scope="module")
def measurements():
    """A run's signals through every region: turbulence at 6, 11 and 17 m/s, faded into each other."""
    overrides = {"wind.duration": 340, "wind.grid_points": 5}
    runs = [tuner.simulate("nrel5mw", wind_speed=speed, overrides=overrides) for speed in (6, 11, 17)]
    time = runs[0].time
    shares = [np.interp(time, [80, 120, 240, 280], row) for row in ([1, 0, 0, 0], [0, 1, 1, 0], [0, 0, 0, 1])]

    def faded(name, unit=1.0):
        return unit * sum(share * run[name] for share, run in zip(shares, runs, strict=True))

    speed, acceleration = faded("RotSpeed", math.pi / 30), faded("NcIMUTAxs") * (time > 0)
    records = {2: time, 20: faded("GenSpeed", math.pi / 30), 21: speed, 27: faded("Wind1VelX")}
    records |= {
        53: acceleration,
        83: np.roll(acceleration, -7) * (time > 0) / 60,
        60: np.cumsum(speed) * DT % math.tau,
    }
    records[24] = (
        0.3 + np.interp(time, [150, 160, 300, 320], [0, 1.1, 1.1, -1]) + 0.1 * np.sin(time)
    )  # yaw error
    records |= {30 + b: faded(f"RootMyb{b + 1}", 1e3) for b in range(3)}
    return {number: values.astype(np.float32) for number, values in records.items()}


def library_demands(library, files, measurements, folder):
    """Return the torque and the three pitch demands.

    Like a generator, this gives back the last torque's power.
    """
    for name, content in files.items():
        (folder / name).write_bytes(content)
    ctypes.CDLL(str(library))  # loads the libraries that it finds from its own place
    copy = shutil.copy(library, folder / f"own{LIBRARY_ENDING}")  # which has a state of its own
    call = ctypes.CDLL(str(copy)).DISCON
    swap, path = np.zeros(3300, np.float32), str(folder / "DISCON.IN").encode()
    failed = ctypes.c_int()
    message = ctypes.create_string_buffer(1025)
    name = ctypes.create_string_buffer(b"run.SrvD", 1025)
    swap[[2, 27, 48, 49, 50, 60]] = DT, 1, 1025, len(path) + 1, 4, 3
    slots, rows, demands = np.array(list(measurements)) - 1, np.transpose(list(measurements.values())), []
    for step, row in enumerate(rows):
        swap[slots], swap[0] = row, step > 0
        swap[14] = float(swap[46]) * float(swap[19]) * EFFICIENCY
        call(ctypes.c_void_p(swap.ctypes.data), ctypes.byref(failed), path, name, message)
        assert failed.value >= 0, message.value
        demands.append(swap[[46, 41, 42, 43]])
    return np.transpose(demands)


@functools.cache
def replay(law):
    start, step = law.start, law.step

    def entry(settings, state, sensors: Sensors, commands: Commands, count: int, dt: float):
        start(settings, state, sensors[0], commands[0], dt)
        for index in range(count):
            step(settings, state, sensors[index], commands[index], dt)
            commands[index + 1].torque = commands[index].torque
            for b in range(3):
                commands[index + 1].blades[b].pitch = commands[index].blades[b].pitch
        return 0

    entry.__annotations__.update(settings=law.settings, state=law.state)
    return native(entry)


def our_demands(tuning, measurements):
    given = {number: values.astype(float) for number, values in measurements.items()}
    count = len(measurements[2])
    rows, commands = np.zeros((count, Sensors.size)), np.zeros((count + 1, Commands.size))
    sensors = Sensors(rows.T).update(
        time=given[2], generator_speed=given[20] / GEAR_RATIO, rotor_speed=given[21]
    )
    sensors.update(
        hub_wind=given[27] * np.cos(given[24]),
        cross_wind=given[27] * np.sin(given[24]),
        fore_aft_acceleration=given[53],
        nodding_acceleration=given[83],
        azimuth=given[60],
    )
    for b, blade in enumerate(sensors.blades):
        blade.root_moment = given[30 + b]
    replay(tuning.law)(tuning.settings, tuning.law.state(), rows, commands, count, DT)
    return commands[:-1].T / [[GEAR_RATIO], [1], [1], [1]]


def assert_same_demands(library, discon, changes, measurements, folder):
    quiet = {"LoggingLevel": 0}
    controller = {"rosco": str(discon), **CLEAR_OF_THE_LIMIT, **quiet, **changes}
    case = tuner.load_case({"turbine": "nrel5mw", "controller": controller})
    theirs = library_demands(library, case.controller.own_files(case.model, folder), measurements, folder)
    ours = our_demands(case.controller.tuning(case.model), measurements)
    errors = abs(ours - theirs).max(axis=1)
    print(f"torque {errors[0] / RATED_TORQUE:.1e} of rated, pitch {errors[1:].max():.1e} rad")
    assert np.ptp(theirs[1]) > 0.05 and (np.ptp(theirs[0]) > RATED_TORQUE / 2) == (
        changes.get("VS_ControlMode") != 0
    )
    assert errors[0] < TORQUE_TOLERANCE and errors[1:].max() < PITCH_TOLERANCE


@pytest.mark.parametrize("mode", MODES)
def test_the_demands_follow_the_library(mode, measurements, tmp_path):
    library, deck = rosco_library(), installed(*FILES["NREL 5MW deck"])
    assert_same_demands(library, deck.with_name("DISCON.IN"), MODES[mode], measurements, tmp_path)


@pytest.mark.parametrize("mode", [mode for mode in OLDER_MODES if mode != "tracking by torque"])
def test_the_demands_follow_the_library_of_version_2_9(mode, measurements, tmp_path):
    folder = Path(sys.prefix, "rosco-2.9")
    if not (library := folder / f"rosco/lib/libdiscon{LIBRARY_ENDING}").is_file():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(
            f"`make test` has not put that wheel in {folder}"
        )
    assert library_version(library.read_bytes()) < NEWEST
    assert_same_demands(
        library, folder / "Examples/Test_Cases/NREL-5MW/DISCON.IN", OLDER_MODES[mode], measurements, tmp_path
    )
