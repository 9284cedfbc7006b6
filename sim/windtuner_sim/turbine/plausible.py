"""The plausible range of each of a turbine's quantities."""

import math

from windtuner_sim.common.plausible import Plausible

LOW_SPEED_SHAFT = "It is referred to the low-speed shaft. "
FINE_PITCH = Plausible("rad", 0, math.radians(15), ("deg",))
WIND_SPEED = Plausible("m/s", 0.5, 40, ("km/h",))
STRESS = Plausible("Pa", 1e7, 2e9, ("kPa", "MPa"))
_ANGLE = Plausible("rad", 0, math.radians(20), ("deg",))
_FREQUENCY = Plausible(
    "Hz", 0.05, 1e4, hint="A bare number is in Hz, so write 'rad/s' after one that is not. "
)
_TOWER_KNOTS = "base", "middle", "top"
_SPRING = {
    "lateral": Plausible("N/m", 2e7, 1e16, ("kN/m", "MN/m", "GN/m")),
    "rotational": Plausible("N*m/rad", 2e9, 1e18, ("kN*m/rad", "MN*m/rad", "GN*m/rad")),
    "coupling": Plausible("N/rad", 1e8, 1e17, ("kN/rad", "MN/rad", "GN/rad")),
}


def rotor_speed(radius: float) -> Plausible:
    """Return the range of a rotor's speeds, from its tip speed."""
    return Plausible("rad/s", 3, 200, ("rpm",), LOW_SPEED_SHAFT).scaled(1 / radius)


def rated_power(radius: float) -> Plausible:
    """Return the range of a rating, from the power per swept area."""
    return Plausible("W", 10, 3000, ("kW", "MW")).scaled(math.pi * radius**2)


def turbine_ranges(radius: float) -> dict[str, Plausible]:
    """Return the ranges by dotted key, for a rotor of this radius [m].

    Masses grow about as R^2.5 and inertias as R^4.5. Each range spans decades around today's turbines.
    """
    offset = Plausible("m", 0, 0.5, ("cm", "mm")).scaled(radius)
    mass = Plausible("kg", 0.05, 200, ("t",)).scaled(radius**2.5)
    inertia = Plausible("kg*m**2", 1e-6, 3, hint=LOW_SPEED_SHAFT).scaled(radius**4.5)
    lengths = ("hub.radius", "hub.overhang", "hub.shaft_height", "hub.mass_offset", "nacelle.downwind")
    return {
        **dict.fromkeys((*lengths, "nacelle.height", "nacelle.imu_downwind", "nacelle.imu_height"), offset),
        **dict.fromkeys(("hub.mass", "nacelle.mass"), mass),
        **dict.fromkeys(("nacelle.yaw_bearing_mass", "blade_structure.tip_mass"), mass._replace(low=0)),
        **dict.fromkeys(("hub.cone", "hub.tilt"), _ANGLE),
        **dict.fromkeys(("rating.rated_speed", "rating.min_speed"), rotor_speed(radius)),
        **dict.fromkeys(("rating.cut_in", "rating.cut_out"), WIND_SPEED),
        **dict.fromkeys(("actuator.frequency", "actuator.demand_filter"), _FREQUENCY),
        "hub.inertia": inertia._replace(high=inertia.high / 10),
        "drivetrain.generator_inertia": inertia._replace(low=100 * inertia.low),
        "drivetrain.stiffness": Plausible("N*m/rad", 30, 1e13, ("kN*m/rad", "MN*m/rad")).scaled(radius**3),
        "drivetrain.damping": Plausible("N*m*s/rad", 0.05, 1e4, ("kN*m*s/rad", "MN*m*s/rad")).scaled(
            radius**3
        ),
        "rating.rated_power": rated_power(radius),
        "rating.min_pitch": FINE_PITCH,
        "actuator.max_rate": Plausible("rad/s", math.radians(0.2), math.radians(45), ("deg/s",)),
        "actuator.demand_delay": Plausible("s", 0, 1, ("ms",)),
        "actuator.sample_time": Plausible("s", 0, 0.1, ("ms",)),
        "nacelle.yaw_inertia": inertia._replace(low=0),
        "tower_steel.youngs_modulus": Plausible("Pa", 5e9, 5e11, ("MPa", "GPa")),
        **{f"tower_steel.{kind}_strength": STRESS for kind in ("yield", "fatigue")},
        "tower_steel.buckling_length": Plausible("m", 0.5, 200, ("mm",)),
        "hub_height": Plausible("m", 1, 6).scaled(radius),
        **{f"tower_diameter.{at}": Plausible("m", 0.01, 0.3, ("mm",)).scaled(radius) for at in _TOWER_KNOTS},
        **{
            f"tower_thickness.{at}": Plausible("m", 5e-5, 3e-3, ("mm",)).scaled(radius) for at in _TOWER_KNOTS
        },
        **{f"tower_{size}.factor": Plausible("", 0.2, 5, ("%",)) for size in ("diameter", "thickness")},
        "water.depth": Plausible("m", 2, 4000),
        "water.density": Plausible("kg/m**3", 990, 1050),
        "platform.mass": Plausible("kg", 5, 2000, ("t",)).scaled(radius**2.5),
        "platform.volume": Plausible("m**3", 0.005, 2).scaled(radius**2.5),
        "platform.drift.highest_difference": Plausible("rad/s", 0.01, 1000),
        "monopile.top_mass": mass,
        "monopile.top_mass_height": offset._replace(high=radius),
        "monopile.diffraction_diameter": offset,
        "monopile.top_inertia": inertia._replace(low=0),
        **{f"monopile.{block}.{key}": own for block in ("soil", "frame.top") for key, own in _SPRING.items()},
        "aerodynamics.air_density": Plausible("kg/m**3", 0.6, 1.7),
    }
