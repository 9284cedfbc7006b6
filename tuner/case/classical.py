"""The `controller` block of the classical controller, and the tuning that it derives for any turbine."""

import functools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, PrivateAttr, model_validator

from tuner.case import parts
from tuner.case.controller import RATINGS, Controller, with_ratings
from tuner.evaluation.design import Design, GainSchedule
from windtuner_controllers.classical.law import CLASSICAL
from windtuner_controllers.fields import filled
from windtuner_controllers.placement import place_poles, placed_poles
from windtuner_controllers.search_range import (
    POLE_RANGE,
    SPEED_RANGE,
    TORQUE_GAIN_RANGE,
    WIDTH_RANGE,
    SearchRange,
)
from windtuner_sim.common.errors import InputError
from windtuner_sim.common.units import AngularSpeed, Hertz, Number, Radians, Seconds, Unit, Watts
from windtuner_sim.linear.damping import least_damping
from windtuner_sim.run.tuning import Tuning
from windtuner_sim.turbine.model import Model
from windtuner_sim.turbine.steady import Regulation, operating_points, pitch_schedule

RATING_EXAMPLES = dict(zip(RATINGS, ("5.3 MW", "12.1 rpm", "6.9 rpm", "0 deg"), strict=True))
_LOOPS = ("pitch", "torque")
_OF_LOOPS = {f"{loop}_{name}" for loop in _LOOPS for name in ("kp", "ki", "frequency", "damping")}

# The derived tuning scales Tibaldi et al.'s for the NREL 5MW by the rated rotor frequency and power.
_POLE_FREQUENCY = 0.25  # per rated rotor frequency
_POLE_DAMPING = 0.7
# A pitch loop that holds the speed undamps a floater (Larsen and Hanson 2007). So there the loop is the
# fastest of these that leaves the slow modes some damping. Its integral action ends below the surge.
_FLOATING_SPEEDS = 0.4 * 0.9 ** np.arange(16)  # the poles' frequency, per the platform's pitch frequency
_FLOATING_DAMPING = 7.0  # the poles' damping, per that share
_LEAST_DAMPING = 0.015
_ABOVE_RATED = 0.3, 1.0, 2.5, 5.0, 9.0  # [m/s] where that is checked
_FLOATING_SCHEDULE = 5.0  # times the rotor's own schedule_pitch, since a floater takes more gain in high wind
_FILTER_FREQUENCY = 3.0  # per rated rotor frequency
_POWER_GAIN = 0.02  # [rad] per relative power error
# The parts that a floater's new case has, and the settings that it tunes, with any wider bounds.
_FLOATING_PARTS: dict[str, dict[str, tuple[float, float] | None]] = {
    "floating_feedback": {"gain": None, "frequency": (1 / 3, 6.0), "damping": (0.4, 7.0)},
    "gain_boost": {"gain": (0.1, 15.0), "threshold": None},
    "peak_shaving": {"pitch": (0.1, 3.0), "start": None},
}

PitchPerSpeed = Annotated[float, Unit("rad/(rad/s)")]
PitchPerAngle = Annotated[float, Unit("rad/rad")]
TorquePerSpeed = Annotated[float, Unit("N*m/(rad/s)")]
TorquePerAngle = Annotated[float, Unit("N*m/rad")]
PitchPerPower = Annotated[float, Unit("rad/W")]
TorqueGain = Annotated[float, Unit("N*m/(rad/s)**2")]
_WEAK_GAIN = SearchRange(step=0.6)  # one that the cost hardly depends on


@dataclass(frozen=True)
class _Given:
    """The keys that a block was resolved from. They play no part in whether two blocks are equal."""

    keys: dict[str, Any] | None = field(default=None, compare=False)


class ClassicalController(Controller):
    """The kΩ² and PI controller. What is left out and has no default is derived from the turbine."""

    pitch_kp: Annotated[PitchPerSpeed | None, SearchRange(step=0.15)] = Field(None, ge=0)
    """Proportional gain from speed error to pitch, at zero pitch."""
    pitch_ki: Annotated[PitchPerAngle | None, SearchRange(step=0.3)] = Field(None, ge=0)
    """Integral gain from speed error to pitch, at zero pitch."""
    torque_kp: Annotated[TorquePerSpeed | None, _WEAK_GAIN] = Field(None, ge=0)
    """Proportional gain from speed error to generator torque."""
    torque_ki: Annotated[TorquePerAngle | None, _WEAK_GAIN] = Field(None, ge=0)
    """Integral gain from speed error to generator torque."""
    pitch_frequency: Annotated[Hertz | None, POLE_RANGE] = Field(None, gt=0)
    """The pitch loop's natural frequency, in place of its gains; by default a quarter of 1P at rated speed,
    or on a floater the highest that leaves it damped."""
    pitch_damping: Annotated[Number | None, POLE_RANGE] = Field(None, gt=0)
    """The pitch loop's damping ratio; 0.7 by default, except on a floater."""
    torque_frequency: Annotated[Hertz | None, POLE_RANGE] = Field(None, gt=0)
    """The torque loop's natural frequency, in place of its gains; by default a quarter of 1P at rated
    speed."""
    torque_damping: Annotated[Number | None, POLE_RANGE] = Field(None, gt=0)
    """The torque loop's damping ratio; 0.7 by default."""
    pitch_power_kp: Annotated[PitchPerPower | None, _WEAK_GAIN] = Field(None, ge=0)
    """Proportional gain from power error to pitch; 0.02 rad over the rated power by default."""
    pitch_power_ki: Annotated[float, Unit("rad/(W*s)")] | None = Field(None, ge=0)
    """Integral gain from power error to pitch; 0.02 rad/s over the rated power by default."""
    eta: Annotated[Number, TORQUE_GAIN_RANGE] = Field(1.0, gt=0, le=2)
    """Factor on `k_opt`. Below 1 the rotor runs faster than its best tip-speed ratio."""
    filter_frequency: Annotated[Hertz | None, POLE_RANGE] = Field(None, gt=0, le=100)
    """Corner of the generator speed's low-pass filter; by default 3P at rated speed."""
    filter_damping: Annotated[Number, POLE_RANGE] = Field(0.7, gt=0)
    """Damping ratio of that filter."""
    k_opt: Annotated[TorqueGain | None, TORQUE_GAIN_RANGE] = Field(None, gt=0)
    """The gain k of the torque law Q = k Ω². By default it holds the best tip-speed ratio."""
    schedule_pitch: Radians | None = Field(None, gt=0)
    """The pitch at which the pitch gains have halved."""
    rated_power: Annotated[Watts | None, SearchRange(0.9, 1.0)] = Field(None, gt=0)
    """Mechanical power: the electrical rating over the generator's efficiency."""
    rated_speed: Annotated[AngularSpeed | None, SPEED_RANGE] = Field(None, gt=0)
    """Rated rotor speed."""
    min_speed: Annotated[AngularSpeed | None, SPEED_RANGE] = Field(None, ge=0)
    """Least rotor speed in operation."""
    min_pitch: Radians | None = None
    """Pitch below rated wind."""
    max_pitch: Annotated[Radians, SearchRange(0.3, 1.0)] = math.pi / 2
    """Greatest pitch demand."""
    switch_width: Annotated[Radians, WIDTH_RANGE] = Field(math.radians(1), gt=0)
    """The pitch range over which the torque loop goes over to constant power."""
    switch_time: Seconds = Field(1.0, ge=0)
    """Time constant of that switch."""
    tower_damper: parts.TowerDamper | None = None
    drivetrain_damper: parts.DrivetrainDamper | None = None
    notch: parts.Notch | None = None
    second_notch: parts.Notch | None = None
    peak_shaving: parts.PeakShaving | None = None
    exclusion_zone: parts.ExclusionZone | None = None
    individual_pitch: parts.IndividualPitch | None = None
    constant_torque: parts.ConstantTorque | None = None
    gain_boost: parts.GainBoost | None = None
    feed_forward: parts.FeedForward | None = None
    floating_feedback: parts.FloatingFeedback | None = None

    _given: _Given = PrivateAttr(_Given())

    @model_validator(mode="after")
    def _check(self) -> Self:
        for loop in _LOOPS:
            gains = self._present(f"{loop}_kp", f"{loop}_ki")
            poles = self._present(f"{loop}_frequency", f"{loop}_damping")
            if gains and poles:
                raise ValueError(
                    f"{gains[0]} and {poles[0]} both set the {loop} loop. Keep the gains or the poles"
                )
        if self.rated_speed and self.min_speed and self.min_speed >= self.rated_speed:
            raise ValueError(
                "min_speed must be below rated_speed. A bare number is in rad/s; for rpm write '6.9 rpm'"
            )
        if not math.radians(-10) <= (self.min_pitch or 0) < self.max_pitch <= math.radians(91):
            raise ValueError(
                "expected -10 deg <= min_pitch < max_pitch <= 90 deg. A bare number is in rad; "
                "for degrees write '2 deg'"
            )
        return self

    def _present(self, *names: str) -> list[str]:
        return [name for name in names if getattr(self, name) is not None]

    def resolved(self, model: Model, folder: Path) -> Self:
        values = with_ratings(self.model_dump(exclude_none=True), model)
        if (tip_speed := values["rated_speed"] * model.turbine.tip_radius) > 200:
            raise InputError(
                f"controller.rated_speed gives a tip speed of {tip_speed:.0f} m/s. "
                "A bare number is in rad/s on the low-speed shaft; for rpm write '12.1 rpm'."
            )
        values.setdefault("filter_frequency", _FILTER_FREQUENCY * (values["rated_speed"] / math.tau))
        values.setdefault("pitch_power_kp", _POWER_GAIN / values["rated_power"])
        values.setdefault("pitch_power_ki", _POWER_GAIN / values["rated_power"])
        if "k_opt" not in values:
            values["k_opt"] = model.best_torque_gain(values["min_pitch"])
        if "schedule_pitch" not in values:
            values["schedule_pitch"] = _schedule(values, model)[1] * (
                _FLOATING_SCHEDULE if model.platform_frequency else 1
            )
        for loop in _LOOPS:
            values = _with_gains(loop, values, model)
        torque_per_pitch = -_schedule(values, model)[0] if self.feed_forward else 0.0
        for part, defaults in parts.derived_defaults(model, values["rated_speed"], torque_per_pitch).items():
            if part in values:
                values[part] = defaults | values[part]
        zone = values.get("exclusion_zone")
        if zone and zone["speed"] * (1 + zone["width"] / 2) >= values["rated_speed"]:
            raise InputError(
                "controller.exclusion_zone reaches the rated speed. Lower its speed or its width."
            )
        block = self.model_validate(values)
        block._given = _Given(self.written())
        return block

    def written(self) -> dict[str, Any]:
        return super().written() if self._given.keys is None else self._given.keys

    def numbers(self, model: Model) -> dict[str, float]:
        values = self.parameters()
        for loop in _LOOPS:
            gains = values[f"{loop}_kp"], values[f"{loop}_ki"]
            poles = placed_poles(*gains, model.inertia, _sensitivity(loop, values, model))
            values[f"{loop}_frequency"], values[f"{loop}_damping"] = poles
        return values

    def changed(self, values: Mapping[str, Any], model: Model, source: object = "tuning") -> Self:
        """A loop has gains or poles. Where one replaces the other, its partner keeps the value it had."""
        loops = [((f"{loop}_kp", f"{loop}_ki"), (f"{loop}_frequency", f"{loop}_damping")) for loop in _LOOPS]
        written, implied = self.written(), dict[str, float | None]()
        for new, old in (pair for gains, poles in loops for pair in ((gains, poles), (poles, gains))):
            if any(values.get(name) is not None for name in new) and any(name in written for name in old):
                others = {name: value for name, value in values.items() if name not in _OF_LOOPS}
                before = super().changed(others, model, source).numbers(model)
                implied |= {name: before[name] for name in new} | dict.fromkeys(old)
        return super().changed({**implied, **values}, model, source)

    def pitch_gains(self, model: Model) -> GainSchedule:
        values, turbine = self.parameters(), model.turbine
        efficiency, cut_out = turbine.drivetrain.gearbox_efficiency, turbine.rating.cut_out
        (last,) = operating_points(model.surfaces, _regulation(values), efficiency, (cut_out,)).pitch
        pitch = np.linspace(values["min_pitch"], last, 30)
        share = 1 / np.maximum(1 + pitch / values["schedule_pitch"], 0.1)
        return GainSchedule(pitch, values["pitch_kp"] * share, values["pitch_ki"] * share)

    def default_variables(self) -> tuple[str, ...]:
        return "pitch_kp", "pitch_ki", "torque_kp", "torque_ki", "schedule_pitch"

    def robust_settings(self, model: Model, winds: Sequence[float], is_reference: bool) -> dict[str, Any]:
        """A floater's loop is slow. It needs feedback for its margins, and a boost to follow a ramp."""
        is_wanted = model.platform_frequency and not is_reference
        return {part: {} for part in _FLOATING_PARTS if is_wanted and not getattr(self, part)}

    def wide_variables(self) -> dict[str, tuple[float, float] | None]:
        names = *self.default_variables(), "filter_damping", "eta"
        of_parts = {
            f"{part}.{key}": own
            for part, keys in _FLOATING_PARTS.items()
            if getattr(self, part)
            for key, own in keys.items()
        }
        return dict.fromkeys(names) | {"filter_frequency": (1 / 3, 6.0)} | of_parts

    def individual_pitch_switch(self) -> str:
        return "individual_pitch" if self.individual_pitch else ""

    def excluded_speeds(self) -> tuple[float, float] | None:
        if not ((zone := self.exclusion_zone) and zone.speed):
            return None
        return zone.speed * (1 - zone.width / 2), zone.speed * (1 + zone.width / 2)

    def tuning(self, model: Model) -> Tuning:
        values = self.parameters()
        absent = [
            name for name, slot in CLASSICAL.settings.slots.items() if slot.kind and not getattr(self, name)
        ]
        off = {name: 0.0 for name in CLASSICAL.settings.names() if name.partition(".")[0] in absent}
        return Tuning(CLASSICAL, filled(CLASSICAL.settings, values | off), _regulation(values))


def _with_gains(loop: str, given: Mapping[str, Any], model: Model) -> dict[str, Any]:
    """Return the keys with both of a loop's gains, and without its poles. Any that is lacking is derived."""
    values = dict(given)
    frequency, damping = values.pop(f"{loop}_frequency", None), values.pop(f"{loop}_damping", None)
    if f"{loop}_kp" in values and f"{loop}_ki" in values:
        return values
    usual = _POLE_FREQUENCY * (values["rated_speed"] / math.tau), _POLE_DAMPING
    if loop == "pitch" and model.platform_frequency and not (frequency and damping):
        usual = _floating_poles(model, tuple(values[name] for name in RATINGS))
    poles = frequency or usual[0], damping or usual[1]
    kp, ki = place_poles(*poles, model.inertia, _sensitivity(loop, values, model))
    return {f"{loop}_kp": kp, f"{loop}_ki": ki, **values}


@functools.lru_cache(maxsize=16)
def _floating_poles(model: Model, ratings: tuple[float, ...]) -> tuple[float, float]:
    """Return the frequency and damping of a floater's pitch loop, for a controller without optional parts."""
    assert model.platform_frequency
    for share in _FLOATING_SPEEDS.tolist():
        poles = share * model.platform_frequency, share * _FLOATING_DAMPING
        keys = dict(zip((*RATINGS, "pitch_frequency", "pitch_damping"), (*ratings, *poles), strict=True))
        design = Design(model, ClassicalController.model_validate(keys).resolved(model, Path()))
        rated, cut_out = design.rated_wind, model.turbine.rating.cut_out
        winds = (min(round(rated + excess, 1), cut_out) for excess in _ABOVE_RATED)
        if all(least_damping(model, design.tuning, (wind,))[0] >= _LEAST_DAMPING for wind in winds):
            break
    return poles


def lacking_ratings(model: Model) -> list[str]:
    """Return the ratings that only a controller can give. A least speed of 0 says nothing."""
    rating = model.turbine.rating
    return [n for n in RATINGS if getattr(rating, n) is None or (n == "min_speed" and not rating.min_speed)]


def _regulation(values: Mapping[str, float]) -> Regulation:
    return Regulation(torque_gain=values["eta"] * values["k_opt"], **{name: values[name] for name in RATINGS})


def _schedule(values: Mapping[str, float], model: Model) -> tuple[float, float]:
    turbine, regulation = model.turbine, _regulation({**values, "eta": 1.0})
    return pitch_schedule(
        model.surfaces, regulation, turbine.drivetrain.gearbox_efficiency, turbine.rating.cut_out
    )


def _sensitivity(loop: str, values: Mapping[str, float], model: Model) -> float:
    return (
        _schedule(values, model)[0] if loop == "pitch" else -1 / model.turbine.drivetrain.gearbox_efficiency
    )
