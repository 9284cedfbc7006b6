"""What OpenFAST is given for one run: its wind box and its input files."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from tuner.case.case import Case, site_tables
from tuner.openfast.deck import EACH_BLADE, MODULES
from tuner.openfast.deck_copy import DeckCopy
from tuner.openfast.gauges import Gauges
from tuner.openfast.offshore import mean_offset, wave_keys, without_drift
from tuner.openfast.outputs import out_list
from tuner.openfast.servo import Servo
from windtuner_sim.common.physics import RPM
from windtuner_sim.environment.wind.field import WindField
from windtuner_sim.run.scenario import Scenario, Stop
from windtuner_sim.turbine.data import Turbine
from windtuner_sim.turbine.steady import operating_points

MAIN_NAME = "run.fst"

_SEA_NAME = "run_Sea.dat"
_HYDRO_NAME = "run_Hydro.dat"  # of a run that draws a heading without drift loads
_OUTPUT_STEP = 0.05  # [s] at most, unless the deck's own step is longer
_SIDEWAYS = 2.0  # rotor radii from the hub, which the grid of a uniform wind reaches
# A box is carried downwind. At this speed it is the same at every x, wherever a floater has drifted to.
_AT_ONCE = 1000.0  # [m/s]
_NEVER = 1_000_000  # [s]
_DEFLECTIONS = "OoPDefl", "IPDefl", "TTDspFA", "TTDspSS"  # initial ones, which suit one wind at most


def _with_room(field: WindField, radius: float) -> WindField:
    """Return a uniform wind, which is linear in y, on a grid that a swaying or heaving rotor stays in."""
    if (widening := _SIDEWAYS * radius / field.y[-1]) <= 1:
        return field
    middle, dz = field.velocity.mean(axis=1, keepdims=True), field.z[1] - field.z[0]
    velocity = middle + np.float32(widening) * (field.velocity - middle)
    velocity = np.concatenate([velocity, velocity[:, :, -1:]], axis=2)
    return replace(field, velocity=velocity, y=widening * field.y, z=np.append(field.z, field.z[-1] + dz))


def wind_box(turbine: Turbine, scenario: Scenario) -> tuple[WindField, float]:
    """Return the wind as a box that InflowWind carries past the rotor in time, and the speed to trim for."""
    field = scenario.wind.field(turbine.hub_height, turbine.tip_radius)
    start_speed = field.mean_speed
    if math.isinf(field.convection_speed):
        profile = field.velocity[0, :, :, 0].mean(axis=0)
        start_speed = float(np.interp(turbine.hub_height, field.z, profile))
        field = _with_room(field, turbine.tip_radius)
    field = replace(field, mean_speed=(speed := min(field.convection_speed, _AT_ONCE)))
    if field.periodic:
        return field, start_speed
    end = scenario.window.end + turbine.tip_radius / speed  # with room upwind
    missing = max(math.ceil((end - field.start_time - field.duration) / field.time_step), 0)
    held: dict[str, Any] = {
        name: np.concatenate([values, values[..., -1:].repeat(missing, axis=-1)], axis=-1)
        for name in ("velocity", "tower_velocity")
        if (values := getattr(field, name)) is not None
    }
    return replace(field, **held), start_speed


def _stop_keys(case: Case, stop: Stop) -> dict[str, float]:
    """Return ServoDyn's own manoeuvres. The torque of a normal stop is the wrapper's to give."""
    keys = {"TimGenOf": stop.torque_off} if math.isfinite(stop.torque_off) else {}
    rate = math.degrees(min(stop.pitch_rate, case.model.turbine.actuator.max_rate))
    for blade in EACH_BLADE if math.isfinite(stop.feather) else ():
        keys |= {f"TPitManS{blade}": stop.feather, f"PitManRat{blade}": rate, f"BlPitchF{blade}": 90}
    return {key: round(value, 6) for key, value in keys.items()}


def input_files(
    case: Case,
    copy: DeckCopy,
    gauges: Gauges,
    control: Servo,
    scenario: Scenario,
    wind_name: str,
    waves_name: str,
    start_speed: float,
) -> dict[str, bytes]:
    """Return the files that make the deck one run of the scenario, starting from our trim."""
    model, deck, step = case.model, copy.deck, copy.deck.time_step
    efficiency = model.turbine.drivetrain.gearbox_efficiency
    trim = operating_points(model.surfaces, control.regulation, efficiency, (start_speed,))
    waves = {}
    if scenario.sea and deck.sea:
        keys = wave_keys(scenario.sea, waves_name)
        drift = without_drift(model.turbine, scenario.sea.direction)
        waves[_SEA_NAME] = copy.for_run(deck.sea, keys, {"ConstWaveMod": 0, **drift})
        if drift and deck.hydrodyn and deck.hydrodyn is not deck.sea and site_tables(case).scatter:
            waves[_HYDRO_NAME] = copy.for_run(deck.hydrodyn, {}, drift)
    main = copy.for_run(
        deck.main,
        {
            "TMax": scenario.window.end,
            "DT_Out": round(step * max(math.floor(_OUTPUT_STEP / step + 1e-6), 1), 12),
            **{"CompInflow": 1, "CompServo": 1, "TStart": 0, "OutFileFmt": 2},
            **MODULES,
            **({deck.sea_key: _SEA_NAME} if waves else {}),
            **({"HydroFile": _HYDRO_NAME} if _HYDRO_NAME in waves else {}),
        },
        {"Echo": False, "SttsTime": 30, "ChkptTime": _NEVER, "Linearize": False, "WrVTK": 0},
    )
    required: dict[str, dict[str, Any]] = {
        "EDFile": {
            "RotSpeed": round(trim.speed[0] / RPM, 3),
            **{f"BlPitch{blade}": round(math.degrees(trim.pitch[0]), 3) for blade in EACH_BLADE},
            "Azimuth": round(math.degrees(scenario.azimuth), 3),
            **{"GenDOF": True, "AzimB1Up": 0, "NacYaw": 0},
            **gauges.keys,
            **mean_offset(case, scenario, start_speed, trim.speed[0], trim.pitch[0]),
        },
        "InflowFile": {
            **{"WindType": 3, "FileName_BTS": wind_name, "PropagationDir": 0},
            **{"NWindVel": 1, "WindVxiList": 0, "WindVyiList": 0},
            "WindVziList": round(model.turbine.hub_height, 3),
        },
        "ServoFile": {"PCMode": 5, "VSContrl": 5, **control.keywords, **_stop_keys(case, scenario.stop)},
    }
    optional: dict[str, dict[str, Any]] = {
        "EDFile": {key: 0 for key in _DEFLECTIONS if deck.elastodyn.number(key, 0)},
        "InflowFile": {"VFlowAng": 0},
        "ServoFile": {
            **control.set_points,
            **{"TPCOn": 0, "GenTiStr": True, "GenTiStp": True, "TimGenOn": 0, "YawNeut": 0},
            **dict.fromkeys(
                ["TimGenOf", "THSSBrDp", "TYawManS", *(f"TPitManS{b}" for b in EACH_BLADE)], _NEVER
            ),
        },
    }
    optional["ServoFile"] = {k: v for k, v in optional["ServoFile"].items() if k not in required["ServoFile"]}
    outputs = {key: out_list(key, model.layout.foundation, bool(deck.beamdyn)) for key in MODULES}
    outputs["EDFile"] += gauges.outputs
    return {MAIN_NAME: main, **waves} | {
        name: copy.for_run(deck.modules[key], {**required[key], "OutList": outputs[key]}, optional[key])
        for key, name in MODULES.items()
    }
