"""The rating and the pitch actuator, from ServoDyn's file and the DISCON.IN that it names."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from windtuner_sim.common.errors import InputError
from windtuner_sim.common.physics import RPM
from windtuner_sim.files.deck.blocks import Reading, drafted, runs_beamdyn
from windtuner_sim.files.deck.elastodyn import gear_ratio
from windtuner_sim.files.deck.keywords import KeywordFile
from windtuner_sim.files.deck.rosco import has_rosco_keys, rosco_actuator, rosco_rating
from windtuner_sim.files.draft import Lacking, Sourced, attempt
from windtuner_sim.files.omissions import Omissions
from windtuner_sim.turbine.data import SAMPLE_TIMES, Actuator, Rating

_SIMPLE_CONTROL, _LIBRARY_CONTROL = 1, 5  # values of VSContrl; PCMode has the second too
_LEAST_LAG = 0.002  # [s]; a shorter one costs a pitch loop at 0.1 Hz less than 0.1° of phase
_LONG_HOLD = 0.05  # [s] which is 36° of phase for a drivetrain at 2 Hz
_BYPASSED = " (ROSCO or another library bypasses this actuator, unless controller.pitch_actuator is set)"


def generator_efficiency(file: KeywordFile | None, reading: Reading) -> float:
    if file is None:
        reading.omissions.assumed.append("drivetrain.generator_efficiency 1")
        return 1.0
    return file.number("GenEff", low=10, high=100) / 100


def read_control(
    file: KeywordFile | None, elastodyn: KeywordFile, fst: KeywordFile, reading: Reading
) -> dict[str, Sourced]:
    """Return the drafts of the turbine's rating and actuator, by name. What no file says is left out."""
    rating, actuator, omissions = Sourced(fst.path, {}, {}), Sourced(fst.path, {}, {}), reading.omissions
    if file is not None:
        rosco, ratio = _rosco_file(file), partial(gear_ratio, elastodyn, reading)
        if isinstance(rosco, Lacking):
            if not (
                reading.is_rated or {"rating.rated_power", "rating.rated_speed"} <= reading.changes.keys()
            ):
                omissions.major.append(f"no rating was read from {rosco.problem}")
            rosco = None
        if rosco and file.integer("VSContrl") != _SIMPLE_CONTROL:
            rating = rosco_rating(rosco, file, ratio, omissions)
        else:
            rating = _own_rating(file, ratio)
        _settle(rating, reading)
        actuator = _actuator(file, rosco, elastodyn, fst, reading)
    remark = _BYPASSED if file is not None and _library_pitches(file) else ""
    blocks, usual, winds = {"rating": rating, "actuator": actuator}, Actuator(), Rating()
    for (block, name), value in {
        ("rating", "cut_in"): f"{winds.cut_in:g} m/s",
        ("rating", "cut_out"): f"{winds.cut_out:g} m/s",
        ("actuator", "frequency"): f"{usual.frequency:g} Hz",
        ("actuator", "damping"): f"{usual.damping:g}{remark}",
        ("actuator", "max_rate"): f"{math.degrees(usual.max_rate):g} deg/s",
    }.items():
        if name not in blocks[block]:
            omissions.assumed.append(f"{block}.{name} {value}")
    return blocks


def _rosco_file(file: KeywordFile) -> KeywordFile | Lacking | None:
    """Return the deck's DISCON.IN, or what is wrong with a file that should have held the rating."""
    mode = file.integer("VSContrl")
    if "DLL_InFile" not in file or (mode == _SIMPLE_CONTROL and not _library_pitches(file)):
        return None
    try:
        settings = KeywordFile(file.file("DLL_InFile"))
    except InputError as error:  # many controllers read no file
        return Lacking(f"DLL_InFile: {error}") if mode == _LIBRARY_CONTROL else None
    if has_rosco_keys(settings):
        return settings
    if mode == _SIMPLE_CONTROL:
        return None
    return Lacking(f"{settings.path.name}, which has none of ROSCO's keys.")


def deck_rosco(fst: Path) -> Path | None:
    """Return the DISCON.IN of a deck whose ServoDyn runs ROSCO.

    What is wrong with a deck is its reader's to say.
    """
    with suppress(InputError):
        found = _rosco_file(KeywordFile(fst).open("ServoFile"))
        return found.path if isinstance(found, KeywordFile) else None
    return None


def _library_pitches(file: KeywordFile) -> bool:
    return file.integer("PCMode") == _LIBRARY_CONTROL


def _own_rating(file: KeywordFile, ratio: Callable[[], float]) -> Sourced:
    """Return what ServoDyn's simple controller holds, or the records that it hands to a library."""
    mode = file.integer("VSContrl")
    if mode not in (_SIMPLE_CONTROL, _LIBRARY_CONTROL):
        return Sourced(file.path, {}, {})
    is_simple = mode == _SIMPLE_CONTROL
    speed_key, torque_key = ("VS_RtGnSp", "VS_RtTq") if is_simple else ("GenSpd_Dem", "GenTrq_Dem")

    def speed(key: str) -> float:
        return file.number(key, 0, low=0) * RPM

    def power() -> float | None:
        if held := speed(speed_key) * file.number(torque_key, 0, low=0):
            return held
        demanded = 0.0 if is_simple else file.number("GenPwr_Dem", 0, low=0)  # electrical
        return demanded / file.number("GenEff", low=10, high=100) * 100 if demanded else None

    return drafted(
        file,
        {
            "rated_speed": speed_key,
            "rated_power": f"{speed_key} × {torque_key}",
            "min_speed": "GenSpd_MinOM",
            "min_pitch": "Ptch_SetPnt",
        },
        rated_speed=lambda: speed(speed_key) / ratio() or None,
        rated_power=power,
        min_speed=lambda: None if is_simple else speed("GenSpd_MinOM") / ratio() or None,
        min_pitch=lambda: 0.0 if is_simple else math.radians(file.number("Ptch_SetPnt", 0)),
    )


def _settle(rating: Sourced, reading: Reading) -> None:
    """Drop what cannot be used, since the case's controller may give it, and assume a least speed."""
    has_no_least_speed = rating.get("min_speed") is None
    for name in ("rated_power", "rated_speed", "min_speed"):
        value = rating.get(name)
        fault = (
            value if isinstance(value, Lacking) else attempt(partial(rating.checked, Rating, {name: value}))
        )
        if fault:
            rating[name] = None
            if f"rating.{name}" not in reading.changes:
                reading.omissions.major.append(f"no {name} was read from {fault.problem}")
    if has_no_least_speed and rating.get("rated_power") and rating.get("rated_speed"):
        rating["min_speed"] = 0.0
        reading.omissions.assumed.append(
            "rating.min_speed 0 (the deck's torque law holds none; controller.min_speed sets one)"
        )


def _actuator(
    file: KeywordFile, rosco: KeywordFile | None, elastodyn: KeywordFile, fst: KeywordFile, reading: Reading
) -> Sourced:
    if rosco:
        actuator = rosco_actuator(rosco)
    else:
        rate = attempt(lambda: math.radians(file.number("PtchRate_Max", 0, low=0, high=500)))
        actuator = Sourced(file.path, {"max_rate": "PtchRate_Max"}, {"max_rate": rate} if rate else {})
    if elastodyn.flag("PitchDOF", False):
        if "frequency" in actuator:
            reading.omissions.major.append(
                "PitchDOF and ROSCO's PA_Mode are both on, so OpenFAST has two pitch actuators in series. "
                "The turbine has the first, and only ROSCO itself adds the second. Set PA_Mode to 0."
            )
        actuator |= _pitch_bearing(file, elastodyn, fst, reading.omissions)
    elif (
        rosco
        and "actuator.frequency" not in reading.changes
        and attempt(lambda: rosco.number("PA_Mode")) == 1
    ):
        reading.omissions.major.append(
            "the first-order pitch actuator (PA_Mode) becomes a second-order one of equal lag."
        )
    if _library_pitches(file):  # ServoDyn lags no other controller's demand
        actuator["demand_filter"] = attempt(lambda: _demand_filter(file))
        actuator["demand_delay"] = attempt(lambda: _demand_delay(file, fst, reading.omissions))
    if isinstance(step := attempt(lambda: _servo_step(file, fst)), float):
        actuator["sample_time"] = min(max(step, SAMPLE_TIMES[0]), SAMPLE_TIMES[1])
    return actuator


def _pitch_bearing(
    file: KeywordFile, elastodyn: KeywordFile, fst: KeywordFile, omissions: Omissions
) -> dict[str, object]:
    """Return the actuator of OpenFAST 5: a spring and a damper that turn the bearing and the blade."""

    def inertia() -> float:
        total = elastodyn.number("PBrIner(1)", low=0) + elastodyn.number("BlPIner(1)", low=0)
        if total < 1e-30:
            elastodyn.refuse("BlPIner(1)", "and so is PBrIner(1), but PitchDOF needs an inertia. Give one")
        return total

    def frequency() -> float:
        found = math.sqrt(file.positive("PitSpr(1)") / inertia()) / math.tau
        if not 0.01 <= found <= 1e4:
            file.refuse(
                "PitSpr(1)", f"which gives {found:.3g} Hz with PBrIner(1) and BlPIner(1). Check all three"
            )
        return found

    def damping() -> float:
        spring, damper = file.positive("PitSpr(1)"), file.positive("PitDamp(1)")
        if (found := damper / (2 * math.sqrt(spring * inertia()))) > 10:
            file.refuse("PitDamp(1)", f"which gives a damping ratio of {found:.3g}, expected at most 10")
        if _library_pitches(file) and damper / spring > _LEAST_LAG:
            omissions.major.append(
                "under PitchDOF, ServoDyn also feeds a library's pitch rate forward through PitDamp. The "
                f"model does not, so its pitch lags {damper / spring:.2g} s more than OpenFAST's."
            )
        return found

    omissions.leave_out({"BeamDyn's pitch inertia (BlPIner stands for it)": runs_beamdyn(fst)})
    return {"frequency": attempt(frequency), "damping": attempt(damping), "in_simulator": True}


def _demand_filter(file: KeywordFile) -> float | None:
    corner = file.number("BPCutoff", math.inf, low=0.001)
    return corner if 1 / (math.tau * corner) > _LEAST_LAG else None


def _servo_step(file: KeywordFile, fst: KeywordFile) -> float:
    return file.number("DT", 0, low=0, high=5) or fst.positive("DT", high=5)


def _demand_delay(file: KeywordFile, fst: KeywordFile, omissions: Omissions) -> float:
    """Return the mean delay of a library's pitch demand, against one that acts at once at every step [s].

    ServoDyn calls the library every DLL_DT. It holds the demand until the next call, which delays it by half
    the time from the first step of that hold to its last. With DLL_Ramp it instead moves from the demand
    before to the new one, and arrives one whole DLL_DT late.
    """
    is_ramped = file.flag("DLL_Ramp", False)
    if not is_ramped and not file.number("DLL_DT", 0):
        return 0.0
    step = _servo_step(file, fst)
    interval = file.number("DLL_DT", step, low=0, high=5)
    hold = (interval - step) / 2
    if hold > _LONG_HOLD:
        omissions.major.append(
            f"DLL_DT is {interval:g}, so the torque lags by {hold:.2g} s. The model's does not, so its "
            "shaft's loads and a drivetrain damper cannot be trusted."
        )
    elif hold > 5 * _LEAST_LAG:
        omissions.minor.append(f"the hold of the torque demand (DLL_DT {interval:g})")
    return interval if is_ramped else hold if hold > _LEAST_LAG else 0.0
