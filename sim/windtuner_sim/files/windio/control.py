"""The rating and the pitch actuator, from windIO's `assembly` and `control`."""

import math

from windtuner_sim.common.physics import RPM
from windtuner_sim.files.draft import Lacking
from windtuner_sim.files.windio.node import Node
from windtuner_sim.files.windio.values import Values
from windtuner_sim.turbine.data import Actuator

_TIP_SPEEDS = (20, 200)  # a rated speed outside these is in another unit [m/s]
_FASTEST_GUESS = 120  # a speed limit above this tip speed is a placeholder, not a rating [m/s]
_READ = {
    *("rated_power", "rated_rotor_speed", "min_rotor_speed", "max_allowable_blade_tip_speed", "fine_pitch"),
    *("min_pitch_limit", "max_pitch_rate", "pitch_actuator_frequency", "pitch_actuator_damping"),
    *("Vin", "Vout", "maxTS", "minOmega", "maxOmega", "min_pitch", "VS_minspd", "VS_maxspd"),
}
_OLDER_BLOCKS = ("supervisory", "pitch", "torque")


def _scaled(node: Node, factor: float = 1, low: float = 0, high: float = 1e30) -> float | None:
    return node.number(low=low, high=high) * factor if node else None


def electrical_rating(root: Node) -> float | None:
    """Return the rated electrical power [W], if the file has one."""
    return _scaled(root["control.rated_power"] or root["assembly.rated_power"], low=100, high=1e9)


def read_speeds(root: Node, values: Values) -> None:
    """Read the rated and the least rotor speed."""
    control = root["control"]

    def tip_radius() -> float:
        return float(values["hub.radius"] + values.table("blade_structure").span[-1])

    def plausible(speed: Node) -> float:
        low, high = (tip_speed / tip_radius() / RPM for tip_speed in _TIP_SPEEDS)
        return speed.number(low=low, high=high) * RPM

    def rated() -> float | None:
        if control["rated_rotor_speed"]:
            return plausible(control["rated_rotor_speed"])
        tip_limit = control["max_allowable_blade_tip_speed"]
        tip_speed = tip_limit.number(0.0, low=0)
        keys = ["torque.VS_maxspd", "supervisory.maxOmega", *["max_rotor_speed"] * bool(tip_speed)]
        limits = [control[key] for key in keys if control[key].number(0.0, low=0)]
        least = min(limits, key=Node.number, default=None)
        # Within 1 % the two are one limit, with the radius rounded.
        if tip_speed and (least is None or tip_speed / tip_radius() < 0.99 * least.number() * RPM):
            return tip_limit.number(low=_TIP_SPEEDS[0], high=_TIP_SPEEDS[1]) / tip_radius()
        return None if least is None else plausible(least)

    def greatest() -> float:
        speed = plausible(control["max_rotor_speed"])
        if speed * tip_radius() > _FASTEST_GUESS:
            control["max_rotor_speed"].refuse(
                "too fast to stand in for the missing control.rated_rotor_speed"
            )
        return speed

    def least_speed() -> float | None:
        given = [node for node in (control["min_rotor_speed"], control["supervisory.minOmega"]) if node]
        high = 0.999 * (values.get("rating.rated_speed") or math.inf) / RPM
        return max((node.number(low=0, high=high) * RPM for node in given), default=None)

    values.read("rating.rated_speed", rated)
    if control["max_rotor_speed"]:
        values.assume("rating.rated_speed", greatest, "control.max_rotor_speed")
    values.read("rating.min_speed", least_speed)


def _least_pitch(control: Node) -> float | None:
    """A fine pitch below the hardware's limit, or below all of the table, is never reached."""
    angles = [control[key].number(high=30) for key in ("fine_pitch", "min_pitch_limit") if control[key]]
    if table := control["min_pitch_table.min_pitch"]:
        angles.append(float(table.numbers().min()))
    if angles and not -10 <= max(angles) <= 30:
        control.refuse(f"the least pitch is {max(angles):g} deg, expected -10 to 30")
    return math.radians(max(angles)) if angles else None


def read_rating(root: Node, values: Values) -> None:
    """Read the rest of the rating, once the generator's efficiency is known."""
    assembly, control = root["assembly"], root["control"]

    def mechanical() -> float | None:
        power, nameplate = electrical_rating(root), assembly["rated_power"]
        if (
            power
            and abs(nameplate.number(power) - power) > 1e-3 * power
            and not values.in_case("rating.rated_power")
        ):
            values.omissions.major.append(
                f"{nameplate.key} is {nameplate.number():g} W, "
                f"but control.rated_power is {power:g} W, which is used."
            )
        return power and power / values["drivetrain.generator_efficiency"]

    values.read("rating.rated_power", mechanical)
    values.read("rating.min_pitch", lambda: _least_pitch(control))
    values.read("rating.cut_in", lambda: _scaled(assembly["cut_in_wind_speed"], low=0.01))
    values.read("rating.cut_out", lambda: _scaled(assembly["cut_out_wind_speed"], low=0.01, high=60))
    for key in ("rating.rated_power", "rating.rated_speed", "rating.min_speed"):
        # The case's controller block may still give these, so a wrong one is no reason to refuse the file.
        if isinstance(found := values.draft.get(key), Lacking) and not values.in_case(key):
            problem = found.problem.removeprefix(f"{values.path}: ")
            values.omissions.major.append(f"{problem} So the case must give {key.partition('.')[2]}.")
            del values.draft[key]
        values.is_unstated(key)
    for name in ("min_pitch", "cut_in", "cut_out"):
        values.assume(f"rating.{name}")


def read_actuator(control: Node, values: Values) -> None:
    """Read the pitch actuator, and name the file's controller settings, which a case sets instead."""
    values.read("actuator.frequency", lambda: _scaled(control["pitch_actuator_frequency"], 1 / math.tau))
    values.read("actuator.damping", lambda: _scaled(control["pitch_actuator_damping"]))
    values.read("actuator.max_rate", lambda: _scaled(control["max_pitch_rate"], math.radians(1), 0.5, 100))
    values.assume("actuator.frequency")
    values.assume("actuator.damping")
    values.assume("actuator.max_rate", basis=f"{math.degrees(Actuator().max_rate):g} deg/s")
    blocks = [control, *(control[name] for name in _OLDER_BLOCKS)]
    keys = [str(key) for block in blocks for key in block.value or ()]
    if unread := [key for key in keys if key not in _READ and key not in _OLDER_BLOCKS]:
        values.omissions.major.append(
            f"the case's controller blocks take the place of these keys under control: {', '.join(unread)}."
        )
