"""Hub, drivetrain and nacelle."""

import math

import numpy as np

from windtuner_sim.common.physics import BLADES, RPM
from windtuner_sim.files.windio.blade import mass_moment
from windtuner_sim.files.windio.control import electrical_rating
from windtuner_sim.files.windio.node import Node
from windtuner_sim.files.windio.values import Values

# A generator's inertia over the blades', rounded from the NREL 5MW (0.13) and the IEA 15 MW (0.005).
_GEARED_SHARE, _DIRECT_SHARE = 0.1, 0.005
_NACELLE_PER_WATT = 0.043  # [kg/W] the IEA 15 MW's; published decks of 1.7 to 15 MW have 0.037 to 0.055


def _blade_moment(values: Values, power: int) -> float:
    return mass_moment(values.table("blade_structure"), values["hub.radius"], power)


def read_geometry(parts: Node, values: Values) -> None:
    """Read where the rotor sits. windIO measures to the apex, horizontally and vertically."""
    hub, shape = parts["hub"], parts["drivetrain.outer_shape"]

    def shaft_height() -> float:
        return float(
            shape["distance_tt_hub"].number() - values["hub.overhang"] * math.sin(values["hub.tilt"])
        )

    values.read("hub.radius", lambda: hub["diameter"].number(low=0.01, high=100) / 2)
    values.read("hub.cone", lambda: math.radians(hub["cone_angle"].number(low=-20, high=20)))
    values.read("hub.tilt", lambda: math.radians(shape["uptilt"].number(low=-20, high=20)))
    values.read(
        "hub.overhang", lambda: shape["overhang"].number(low=0.01, high=90) / math.cos(values["hub.tilt"])
    )
    values.read("hub.shaft_height", shaft_height)


def read_hub(hub: Node, values: Values) -> None:
    """Read the hub's mass and inertia."""
    body = hub["elastic_properties"]
    values.read("hub.mass", lambda: body["mass"].number(low=0) if body["mass"] else None)
    values.read("hub.inertia", lambda: body["inertia"].first() if body["inertia"] else None)
    values.read("hub.mass_offset", lambda: body["location"].first() if body["location"] else None)
    values.assume("hub.mass", lambda: _blade_moment(values, 0), "one blade's")
    values.assume(
        "hub.inertia", lambda: 2 / 3 * values["hub.mass"] * values["hub.radius"] ** 2, "a spherical shell's"
    )


def read_drivetrain(root: Node, values: Values) -> None:
    """Read the gearbox, the generator and the shaft."""
    train = root["components.drivetrain"]
    gearbox, generator = train["gearbox"], train["generator"]
    direct = "direct" in str(root["assembly.drivetrain"].value).lower()

    def inertia() -> float | None:
        given = generator["elastic_properties.rotor_inertia"] or generator["elastic_properties.inertia"]
        return given.first() * values["drivetrain.gear_ratio"] ** 2 if given and given.first() else None

    values.read(
        "drivetrain.gear_ratio", lambda: gearbox["gear_ratio"].number(1.0 if direct else None, low=0.1)
    )
    values.read("drivetrain.generator_inertia", inertia)
    values.read("drivetrain.generator_efficiency", lambda: _generator_efficiency(generator, values))
    if gearbox["efficiency"]:
        values.read("drivetrain.gearbox_efficiency", lambda: gearbox["efficiency"].number(low=0.1, high=1))
    geared = values.get("drivetrain.gear_ratio") != 1
    share = _GEARED_SHARE if geared else _DIRECT_SHARE
    values.assume(
        "drivetrain.generator_inertia",
        lambda: share * BLADES * _blade_moment(values, 2),
        f"{100 * share:g} % of the blades'",
    )
    values.assume("drivetrain.generator_efficiency")
    if geared:
        values.assume("drivetrain.gearbox_efficiency")
    _read_shaft(train, values)


def _generator_efficiency(generator: Node, values: Values) -> float | None:
    table = generator["rpm_efficiency"] or generator["generator_rpm_efficiency_user"]
    if not table or not (efficiencies := table["values"].numbers()).any():  # zeros are the schema's default
        return None
    if not np.ptp(efficiencies):
        return float(efficiencies[0])
    values.omissions.minor.append("the change of the generator's efficiency with speed")
    rated = values.get("rating.rated_speed") or math.inf
    return float(table.curve()(rated / RPM))  # a grid from 0 to 1 gives its last value


def _read_shaft(train: Node, values: Values) -> None:
    shaft, gearbox = train["elastic_properties"], train["gearbox"]

    def stated(own: str, of_gearbox: str) -> float | None:
        return (
            shaft[own].number(0.0, low=0)
            or gearbox["elastic_properties"][of_gearbox].number(0.0, low=0)
            or None
        )

    def damping() -> float | None:
        given = stated("damping_coefficient", "torsional_damping")
        if given or not gearbox["damping_ratio"]:
            return given
        rotor = BLADES * _blade_moment(values, 2) + values["hub.inertia"]  # on a held generator, as in WISDEM
        return (
            2
            * gearbox["damping_ratio"].number(low=0, high=1)
            * math.sqrt(values["drivetrain.stiffness"] * rotor)
        )

    values.read("drivetrain.stiffness", lambda: stated("spring_constant", "torsional_stiffness"))
    if values.is_unstated("drivetrain.stiffness"):
        values.omissions.assumed.append("a rigid shaft (drivetrain.stiffness)")
    elif values.get("drivetrain.stiffness"):
        values.read("drivetrain.damping", damping)
        values.assume("drivetrain.damping")


def read_nacelle(root: Node, values: Values) -> None:
    """Read the nacelle's mass and its centre, from its own body or from that of the whole assembly."""
    parts = root["components"]
    body, whole, yaw = (parts[name]["elastic_properties"] for name in ("drivetrain", "RNA", "yaw"))
    bearing = yaw["mass"] or parts["yaw.yaw_system_mass_user"]
    values.read("nacelle.yaw_bearing_mass", lambda: bearing.number(0.0, low=0))
    if body:
        lightest = max(1e-3 * (values.get("rating.rated_power") or 0), 1)  # below 1 t/MW it is not in kg
        values.read("nacelle.mass", lambda: body["mass"].number(low=lightest))
        if body["location"]:
            values.read("nacelle.downwind", lambda: float(body["location"].numbers(3)[0]))
            values.read("nacelle.height", lambda: float(body["location"].numbers(3)[2]))
    elif whole:
        _read_remainder(whole, values)

    def typical() -> float:
        if not (power := electrical_rating(root) or values.get("rating.rated_power")):
            body.refuse("expected the nacelle's mass")
        return _NACELLE_PER_WATT * power

    if values.assume("nacelle.mass", typical, f"{1e3 * _NACELLE_PER_WATT:g} t per MW"):
        values.omissions.major.append(
            "the file lacks the nacelle's mass. The one assumed may be off by a third, and the tower's "
            "frequencies by 15 %. Give turbine_changes.nacelle.mass before you rely on its loads."
        )
    values.assume("nacelle.downwind")
    values.assume("nacelle.height", lambda: values["hub.shaft_height"], "the shaft's")
    values.omissions.leave_out(
        {
            "the nacelle's rotary inertia about its own centre": body["inertia"] or whole["inertia"],
            "the drag of hub and nacelle": parts["hub.cd"].value or parts["drivetrain.outer_shape.cd"].value,
        }
    )


def _read_remainder(whole: Node, values: Values) -> None:
    """The nacelle is what remains of the rotor-nacelle assembly without the rotor, which sits at the apex."""

    def rotor() -> float:
        return float(BLADES * _blade_moment(values, 0) + values["hub.mass"])

    def mass() -> float:
        others = rotor() + values["nacelle.yaw_bearing_mass"]
        return float(whole["mass"].number(low=1.01 * others) - others)

    def centre(axis: int) -> float:
        reach, tilt = values["hub.overhang"], values["hub.tilt"]
        apex = (-reach * math.cos(tilt), 0, values["hub.shaft_height"] + reach * math.sin(tilt))
        return float(
            (whole["mass"].number() * whole["location"].numbers(3)[axis] - rotor() * apex[axis]) / mass()
        )

    values.read("nacelle.mass", mass)
    if not isinstance(found := values.draft.get("nacelle.mass"), float):
        return
    if not values.in_case("nacelle.mass"):
        values.omissions.assumed.append(f"nacelle.mass {found:.4g} kg (components.RNA less the rotor)")
    if whole["location"]:
        values.read("nacelle.downwind", lambda: centre(0))
        values.read("nacelle.height", lambda: centre(2))
