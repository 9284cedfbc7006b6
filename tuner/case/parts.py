"""The blocks that switch on the classical controller's optional parts. An empty block takes every default."""

import math
from typing import Annotated, Any

from pydantic import Field

from windtuner_controllers.search_range import POLE_RANGE, SPEED_RANGE, WIDTH_RANGE, SearchRange
from windtuner_sim.common.schema import Block
from windtuner_sim.common.units import AngularSpeed, Hertz, Inertia, Number, Radians, Seconds, Unit
from windtuner_sim.turbine.model import Model


class TowerDamper(Block):
    """Above rated wind, pitch against the tower's fore-aft velocity."""

    gain: Annotated[float, Unit("rad/(m/s)")] = Field(0.02, ge=0)
    """Pitch per velocity of the tower's top."""
    frequency: Annotated[Hertz | None, POLE_RANGE] = Field(None, gt=0)
    """Corner of the filter that gives this velocity; by default 1.4 times the tower's frequency."""
    damping: Annotated[Number, POLE_RANGE] = Field(0.7, gt=0)
    """Damping ratio of that filter."""


class FloatingFeedback(Block):
    """Above rated wind, pitch against the nacelle's pitching, to damp a floating platform."""

    gain: Annotated[float, Unit("rad/(rad/s)")] | None = Field(None, ge=0)
    """Pitch per rate of the nacelle's pitching; by default 0.02 rad per m/s that this moves the hub."""
    frequency: Annotated[Hertz | None, POLE_RANGE] = Field(None, gt=0)
    """Corner of the filter that gives this rate; by default the platform's pitch frequency, or else the
    tower's."""
    damping: Annotated[Number, POLE_RANGE] = Field(0.7, gt=0)
    """Damping ratio of that filter."""


class DrivetrainDamper(Block):
    """Add torque in phase with the generator's vibration."""

    gain: Annotated[float, Unit("N*m/(rad/s)")] | None = Field(None, ge=0)
    """Torque per band-passed speed; by default enough for about 10 % damping."""
    frequency: Annotated[Hertz | None, POLE_RANGE] = Field(None, gt=0)
    """Centre of the band; the drivetrain's frequency by default."""
    damping: Annotated[Number, POLE_RANGE] = Field(1.0, gt=0)
    """Damping ratio, which sets the band's width."""


class Notch(Block):
    """Remove a narrow band from the speed that both PI loops see."""

    depth: Annotated[Number, SearchRange(0.01, 1.0)] = Field(1.0, ge=0, le=1)
    """The share that is removed at the centre."""
    frequency: Annotated[Hertz | None, POLE_RANGE] = Field(None, gt=0)
    """Centre of the band; by default 3P at rated speed, and the tower's frequency for `second_notch`."""
    damping: Annotated[Number, POLE_RANGE] = Field(0.3, gt=0)
    """Damping ratio, which sets the band's width."""


class PeakShaving(Block):
    """Raise the minimum pitch as the power nears its rating."""

    pitch: Radians = Field(math.radians(2), ge=0, le=0.35)
    """The rise of the minimum pitch at rated power."""
    start: Annotated[Number, SearchRange(0.4, 1.35)] = Field(0.7, ge=0, lt=1)
    """The share of the rated power at which the rise starts."""
    time_constant: Seconds = Field(3.0, ge=0)
    """Time constant of the filter on the power."""


class ExclusionZone(Block):
    """Keep the rotor out of a band of speeds. One that reaches below `min_speed` just raises that."""

    speed: Annotated[AngularSpeed | None, SPEED_RANGE] = Field(None, gt=0)
    """Centre of the band; by default the speed at which 3P meets the tower's frequency."""
    width: Annotated[Number, WIDTH_RANGE] = Field(0.2, ge=0, le=0.6)
    """Width of the band, as a share of its centre."""
    crossing_time: Seconds = Field(10.0, gt=0)
    """How long the set point takes to cross it."""


class IndividualPitch(Block):
    """Above rated wind, pitch each blade against its once-per-revolution root moment."""

    gain: Annotated[float, Unit("rad/(N*m*s)")] | None = Field(None, ge=0)
    """Integral gain from the tilt and yaw moments to cyclic pitch; by default it settles in about 10 s."""
    max_amplitude: Radians = Field(math.radians(2), ge=0, le=0.35)
    """Greatest amplitude of the cyclic pitch."""
    lead: Radians = Field(0.4, ge=-math.pi, le=math.pi)
    """The azimuth by which the pitch leads, to make up for the lag of actuator and blade."""


class ConstantTorque(Block):
    """Above rated wind, hold the torque rather than the power."""

    share: Annotated[Number, SearchRange(0.01, 1.0)] = Field(1.0, ge=0, le=1)
    """0 is constant power, and 1 constant torque."""
    headroom: Annotated[Number, SearchRange(0.1, 3.0)] = Field(0.1, ge=0, le=1)
    """The share by which the power may then exceed its rating."""


class GainBoost(Block):
    """Pitch harder in an overspeed, so that the usual gains can be soft."""

    gain: Annotated[Number, SearchRange(0.1, 10.0)] = Field(1.0, ge=0, le=50)
    """The pitch gains then grow by this many times their value."""
    threshold: Annotated[Number, SearchRange(0.2, 3.0)] = Field(0.05, ge=0, le=0.5)
    """The overspeed at which the boost starts, as a share of the rated speed."""


class FeedForward(Block):
    """Pitch with an estimate of the wind."""

    gain: Annotated[Number, SearchRange(0.05, 3.0)] = Field(0.2, ge=0, le=1)
    """The share of the estimated wind's steady pitch that is fed forward."""
    frequency: Annotated[Hertz | None, POLE_RANGE] = Field(None, gt=0)
    """Corner of the estimator's low-pass filter; by default 3P at rated speed."""
    inertia: Inertia | None = Field(None, gt=0)
    """Inertia of rotor and generator, for the estimator."""
    torque_per_pitch: Annotated[float, Unit("N*m/rad")] | None = Field(None, gt=0)
    """The aerodynamic torque that pitch takes away at zero pitch."""


def derived_defaults(model: Model, rated_speed: float, torque_per_pitch: float) -> dict[str, dict[str, Any]]:
    """Return the defaults that follow from the turbine, by part."""
    tower, drivetrain = model.tower_frequency, model.drivetrain_frequency
    # The root moment that a radian of pitch takes away, with the lift slope of a thin airfoil.
    strips = sum(element.chord * element.width * element.radius**3 for element in model.rotor.elements)
    moment_per_pitch = math.pi * model.turbine.aerodynamics.air_density * rated_speed**2 * strips
    damper_gain = 0.2 * math.tau * drivetrain * model.turbine.drivetrain.generator_inertia
    return {
        "tower_damper": {"frequency": 1.4 * tower},
        "floating_feedback": {
            "gain": 0.02 * model.turbine.hub_height,
            "frequency": model.platform_frequency or tower,
        },
        "drivetrain_damper": {"gain": damper_gain, "frequency": drivetrain},
        "notch": {"frequency": 3 * rated_speed / math.tau},
        "second_notch": {"frequency": tower},
        "exclusion_zone": {"speed": math.tau * tower / 3},
        "individual_pitch": {"gain": float(0.1 / moment_per_pitch)},
        "feed_forward": {
            "frequency": 3 * rated_speed / math.tau,
            "inertia": model.inertia,
            "torque_per_pitch": torque_per_pitch,
        },
    }
