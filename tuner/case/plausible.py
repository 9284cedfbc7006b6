"""The plausible range of each of a case's quantities."""

import functools
import math
from typing import get_args

from tuner.case.controller import RATINGS
from tuner.case.load_cases import DlcNumber
from tuner.evaluation.lifetime_metrics import LIFETIME, ULTIMATE_LOADS
from windtuner_sim.common.plausible import Plausible
from windtuner_sim.turbine.model import Model
from windtuner_sim.turbine.plausible import (
    FINE_PITCH,
    LOW_SPEED_SHAFT,
    STRESS,
    WIND_SPEED,
    rated_power,
    rotor_speed,
    turbine_ranges,
)

_IN_HERTZ = "A bare number is in Hz, so write 'rad/s' after one that is not. "
_PER_SPEED = ("kN*m/(rad/s)", "MN*m/(rad/s)", "kN*m/rpm", "MN*m/rpm")
_HEIGHT = Plausible("m", 1, 500)
_DAMPING = Plausible("", 0, 30, ("%",))
_SEPARATION = Plausible("", 0.5, 5, hint="It is a factor: to stay 10 % clear, write 1.1. ")
_ACTIVITY = "adc", "pitch_rate_max", "speed_std", "power_std", "overspeed"  # these may change manyfold


class _UpperRatio(Plausible):
    """A large factor is also a way to lift a limit, so only what looks like per cent is taken for it."""

    def meant(self, value: object) -> list[str]:
        units = super().meant(value)
        return units if units and 50 < (number := float(str(value))) <= 300 and number != 100 else []


def _ratio_ranges() -> dict[str, Plausible]:
    """Return the ranges of the limits that are factors on the reference's values."""
    hint = "It is a factor on the reference's: 1 is the same, and null removes the limit. "
    upper, lower = _UpperRatio("", 0.3, 4, ("%",), hint), Plausible("", 0.1, 2, ("%",), hint)
    ranges = {name: lower if metric.more_is_better else upper for name, metric in LIFETIME.items()}
    ranges |= dict.fromkeys(("rotor_speed", "tip_deflection"), upper)
    ranges |= dict.fromkeys(_ACTIVITY, _UpperRatio("", 0.1, 50, ("%",), hint))
    return {f"limits.{name}_ratio": each for name, each in ranges.items()}


def _controller_ranges(model: Model) -> dict[str, Plausible]:
    """Gains may be small on purpose, so their ranges reach down three decades or more."""
    radius, inertia = model.turbine.tip_radius, model.inertia
    speed, power = rotor_speed(radius), rated_power(radius)
    per_speed = Plausible("N*m/(rad/s)", 2e-4, 100, _PER_SPEED, LOW_SPEED_SHAFT).scaled(inertia)
    per_power = Plausible("rad/W", 0, 100 / power.high, ("rad/kW", "rad/MW", "deg/kW", "deg/MW"))
    pole = Plausible("Hz", 0.03, 20, hint=_IN_HERTZ).scaled(1 / radius)
    band = Plausible("Hz", 0.02, 100, hint=_IN_HERTZ)
    small_angle, lag = Plausible("rad", 0, math.radians(15), ("deg",)), Plausible("s", 0, 120, ("ms",))
    best_gain = model.surfaces.optimum(0.0)[1]
    filtered = ("tower_damper", "drivetrain_damper", "notch", "second_notch", "feed_forward")
    return {
        "pitch_kp": Plausible("rad/(rad/s)", 0.02, 30, hint=LOW_SPEED_SHAFT),
        "pitch_ki": Plausible("rad/rad", 0, 30, hint=LOW_SPEED_SHAFT),
        "torque_kp": per_speed,
        "torque_ki": Plausible("N*m/rad", 2e-5, 30, ("kN*m/rad", "MN*m/rad"), LOW_SPEED_SHAFT).scaled(
            inertia
        ),
        "k_opt": Plausible(
            "N*m/(rad/s)**2", 0.02, 20, ("kN*m/(rad/s)**2", "MN*m/(rad/s)**2", "N*m/rpm**2"), LOW_SPEED_SHAFT
        ).scaled(best_gain),
        "pitch_power_kp": per_power,
        "pitch_power_ki": per_power._replace(unit="rad/(W*s)", slips=("rad/(kW*s)", "rad/(MW*s)")),
        **dict.fromkeys(("pitch_frequency", "torque_frequency"), pole),
        **dict.fromkeys(("filter_frequency", *(f"{part}.frequency" for part in filtered)), band),
        **dict.fromkeys(("rated_speed", "min_speed", "exclusion_zone.speed"), speed),
        **dict.fromkeys(
            ("switch_width", "peak_shaving.pitch", "individual_pitch.max_amplitude"), small_angle
        ),
        **dict.fromkeys(("switch_time", "peak_shaving.time_constant", "exclusion_zone.crossing_time"), lag),
        "schedule_pitch": Plausible("rad", 1e-3, 4, ("deg",)),
        "rated_power": power,
        "min_pitch": FINE_PITCH,
        "max_pitch": Plausible("rad", math.radians(10), math.radians(91), ("deg",)),
        "tower_damper.gain": Plausible("rad/(m/s)", 0, 0.5, ("deg/(m/s)",)),
        "floating_feedback.gain": Plausible("rad/(rad/s)", 0, 100),
        "floating_feedback.frequency": Plausible("Hz", 0.005, 2, hint=_IN_HERTZ),
        "drivetrain_damper.gain": per_speed,
        "individual_pitch.gain": Plausible("rad/(N*m*s)", 0, 0.3, ("rad/(kN*m*s)", "rad/(MN*m*s)")).scaled(
            radius**-3
        ),
        "individual_pitch.lead": Plausible("rad", 0, math.pi, ("deg",)),
        "feed_forward.inertia": Plausible("kg*m**2", 0.1, 10, hint=LOW_SPEED_SHAFT).scaled(inertia),
        "feed_forward.torque_per_pitch": Plausible("N*m/rad", 0.01, 30, ("kN*m/rad", "MN*m/rad")).scaled(
            inertia
        ),
        **dict.fromkeys(("pitch_damping", "torque_damping", "filter_damping"), _DAMPING),
        **{f"{part}.damping": _DAMPING for part in (*filtered, "floating_feedback")},
        "pitch_wind_speeds": WIND_SPEED,
        "timeout": Plausible("s", 0.1, 86_400),
    }


def _metric_ranges(radius: float) -> dict[str, Plausible]:
    """Moments grow with the cube of the radius [m]."""
    moment = Plausible("N*m", 0.5, 3000, ("kN*m", "MN*m")).scaled(radius**3)
    length, power = Plausible("m", 0.005, 0.5, ("cm", "mm")).scaled(radius), rated_power(radius)
    return {
        **{name: moment for name, metric in LIFETIME.items() if metric.unit == "N*m"},
        "aep": Plausible("W*h", 500 * power.low, 8766 * power.high, ("kW*h", "MW*h", "GW*h")),
        "adc": Plausible("", 0, 1, ("%",)),
        "speed_max": rotor_speed(radius),
        "speed_std": Plausible("rad/s", 0.2, 20, ("rpm",)).scaled(1 / radius),
        "tip_max": length,
        "clearance_min": length,
        "acceleration_max": Plausible("m/s**2", 0.05, 30),
        "platform_pitch_max": Plausible("rad", math.radians(1), math.radians(25), ("deg",)),
        "platform_pitch_std": Plausible("rad", math.radians(0.05), math.radians(6), ("deg",)),
        "platform_offset_max": Plausible("m", 0.5, 300),
        "tension_max": Plausible("N", 10, 1e4, ("kN", "MN")).scaled(radius**2),
        "tower_mass": Plausible("kg", 0.5, 200, ("t",)).scaled(radius**2.5),
        "tower_stress": STRESS,
        **dict.fromkeys(("separation_1p", "separation_3p"), _SEPARATION),
        "power_max": power,
        "power_std": power._replace(low=power.low / 100),
        "pitch_rate_max": Plausible("rad/s", math.radians(0.2), math.radians(25), ("deg/s",)),
    }


@functools.lru_cache(maxsize=8)
def case_ranges(model: Model) -> dict[str, Plausible]:
    """Return the ranges by dotted key, for a case of this turbine."""
    radius, controller = model.turbine.tip_radius, _controller_ranges(model)
    metrics = _metric_ranges(radius)
    return {
        **{
            f"{block}.{key}": each
            for block in ("controller", "reference")
            for key, each in controller.items()
        },
        **{f"controller.settings.{name}": controller[name] for name in RATINGS},
        **{
            f"{block}.{key}": each
            for block in ("turbine_changes", "baseline")
            for key, each in turbine_ranges(radius).items()
        },
        **dict.fromkeys(("site.mean_speed", "site.scale", "load_cases.annual_mean"), Plausible("m/s", 2, 18)),
        "site.height": _HEIGHT,
        "site.roughness": Plausible("m", 1e-5, 3),
        "wind.speeds": WIND_SPEED,
        "wind.start_up": Plausible("s", 0, 3600),
        "wind.duration": Plausible("s", 1, 36_000),
        "wind.time_step": Plausible("s", 0.01, 1),
        "sea.speeds": WIND_SPEED,
        **dict.fromkeys(("sea.significant_height", "sea.severe_height"), Plausible("m", 0, 17)),
        **dict.fromkeys(("sea.peak_period", "sea.severe_period"), Plausible("s", 2.5, 25)),
        **dict.fromkeys(("sea.heading", "sea.direction"), Plausible("rad", 0, math.pi + 1e-3, ("deg",))),
        "simulation.time_step": Plausible("s", 0.001, 0.1),
        "limits.rotor_speed": metrics["speed_max"],
        "limits.tip_deflection": metrics["tip_max"],
        **{f"limits.{name}": each for name, each in metrics.items()},
        **{f"load_cases.floors.{name}": metrics[name] for name in ULTIMATE_LOADS},
        **_ratio_ranges(),
        "limits.phase_margin": Plausible("deg", 5, 90),
        "uncertainty.air_density": turbine_ranges(radius)["aerodynamics.air_density"],
        "uncertainty.delay": Plausible("s", 0, 1, ("ms",)),
        "load_cases.yaw_errors": Plausible("rad", 0, math.radians(45), ("deg",)),
        "load_cases.stop_times": Plausible("s", 0, 15),
        "load_cases.stop_pitch_rate": metrics["pitch_rate_max"],
        **{f"load_cases.dlc.{number}.speeds": WIND_SPEED for number in get_args(DlcNumber)},
    }
