"""The exported library's parameter file: what it holds, and how it is written. `reader` reads it."""

import functools
from enum import Enum, auto
from importlib.metadata import version

from tuner.case.controller import Controller
from windtuner_controllers.classical.law import CLASSICAL
from windtuner_controllers.fields import Fields
from windtuner_controllers.interface import Law
from windtuner_sim.files.checksum import check_term
from windtuner_sim.turbine import data
from windtuner_sim.turbine.model import Model

FORMAT_VERSION = 3
# What an older file lacks, each followed by a space. They are then 0, which is off.
NEW_IN_VERSION_2 = "actuator.rate_limit_only " + "".join(
    f"{name} "
    for name in CLASSICAL.settings.names()
    if name.startswith(("constant_torque.", "gain_boost.", "feed_forward.", "floating_feedback."))
)
NEW_IN_VERSION_3 = "checksum estimator.vane_corner pitch.shutdown.corner pitch.shutdown.max_pitch "


class Actuation(Enum):
    """How much of the turbine's pitch actuator a library applies. The simulator has the rest."""

    NONE = auto()
    RATE_LIMIT = auto()
    WHOLE = auto()


class Actuator(Fields):
    """The pitch actuator that the library applies to its own demands."""

    enabled: float
    frequency: float
    damping: float
    max_rate: float
    rate_limit_only: float


class Start(Fields):
    """The steady torque law, for a first call that comes without a measured torque."""

    torque_gain: float
    rated_power: float
    min_pitch: float


class Turbine(Fields):
    """All that the library needs besides the law's settings."""

    format_version: float
    checksum: float
    gear_ratio: float
    actuator: Actuator
    start: Start


_NOTES = {
    "checksum": "of all the other numbers. Set it to 0 if you change one on purpose",
    "actuator.enabled": "1: demands pass through this actuator. 0: the simulator has its own",
    "actuator.frequency": "Hz",
    "actuator.max_rate": "rad/s",
    "actuator.rate_limit_only": "1: while the actuator is not enabled, max_rate still holds",
    "start.torque_gain": "these three give the first torque, where none is measured",
    "start.rated_power": "W",
    "start.min_pitch": "rad",
}


@functools.cache
def layout(law: Law) -> type[Fields]:
    """Return the record of the file's numbers, in the file's order."""
    return type("Parameters", (Fields,), {"__annotations__": {"turbine": Turbine, "settings": law.settings}})


def names(law: Law) -> list[str]:
    """Return the file's name for each number of `layout`. A setting whose name is taken gets a prefix."""
    own = Turbine.names()
    return [*own, *(f"controller.{name}" if name in own else name for name in law.settings.names())]


def actuator_values(actuator: data.Actuator, actuation: Actuation) -> dict[str, float]:
    """Return the numbers of an `Actuator`."""
    return {
        "enabled": actuation is Actuation.WHOLE,
        **actuator.model_dump(include={"frequency", "damping", "max_rate"}),
        "rate_limit_only": actuation is Actuation.RATE_LIMIT,
    }


def parameter_text(controller: Controller, model: Model, actuation: Actuation) -> str:
    """Return the file. Its numbers read back exactly."""
    tuning = controller.tuning(model)
    turbine = Turbine().update(
        format_version=FORMAT_VERSION,
        gear_ratio=model.turbine.drivetrain.gear_ratio,
        actuator=actuator_values(model.turbine.actuator, actuation),
        start={name: getattr(tuning.regulation, name) for name in Start.slots},
    )
    turbine.checksum = round(sum(map(check_term, [*turbine.array, *tuning.settings])), 10)
    notes = _NOTES | {name: controller.unit(name) for name in controller.parameters()}
    lines = [
        f"# Controller parameters from windtuner {version('windtuner')}: `name value`, once each.",
        "# Speeds and torques are those of the low-speed shaft. A part whose numbers are all 0 is off.",
    ]
    width = max(map(len, names(tuning.law)))
    for name, value in zip(names(tuning.law), [*turbine.array, *tuning.settings], strict=True):
        line = f"{name:{width}}  {repr(float(value)).removesuffix('.0')}"
        lines.append(f"{line:{width + 24}}  # {notes[name]}" if notes.get(name) else line)
    return "\n".join(lines) + "\n"
