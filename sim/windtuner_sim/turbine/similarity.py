"""A turbine of another size, by the laws of geometric similarity (docs/how-to/codesign.md).

Shape, materials, air and tip speed stay. So if lengths grow by s, masses grow by s³ and times by s. A hull's
tables follow Froude's law, by which times grow by √s.
"""

import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
from pydantic import BaseModel
from scipy.optimize import brentq

from windtuner_sim.common.arrays import Array
from windtuner_sim.common.errors import InputError
from windtuner_sim.common.schema import validate
from windtuner_sim.common.units import unit_of
from windtuner_sim.turbine import modal
from windtuner_sim.turbine.changes import numbers, redesigned, with_values
from windtuner_sim.turbine.data import Turbine

_SAME = 1e-4  # a size that is this near to the laws' is taken for it
_WIDEST = 3.0  # the factor on the section at the tower's base, beyond which no tower is sought

# The power of s by which a single number grows, by its unit.
_OF_UNITS = {
    **dict.fromkeys(("", "rad", "m/s", "Pa", "kg/m**3"), 0),
    **dict.fromkeys(("rad/s", "Hz"), -1),
    **dict.fromkeys(("m", "s", "N/m"), 1),
    **dict.fromkeys(("m**2", "kg/m", "N", "N/rad", "W"), 2),
    **dict.fromkeys(("m**3", "kg", "N*m/rad"), 3),
    "N*m*s/rad": 4,
    "kg*m**2": 5,
}
_TURNS = np.array([0, 0, 0, 1, 1, 1])  # a moment or a rotation has a length more than a force or a shift
_BOTH = np.add.outer(_TURNS, _TURNS).ravel()
# The same for lists and for exceptions, by a pattern of the dotted key. The first that matches holds.
_OF_KEYS: dict[str, float | Array] = {
    r"actuator\.sample_time": 0,
    r"platform\..*(frequencies|highest_difference)": -0.5,
    r"platform\.radiation\..*added_mass": 3 + _BOTH,
    r"platform\.(radiation\.|added_)damping": 2.5 + _BOTH,
    r"platform\.(hydrostatic|added)_stiffness": 2 + _BOTH,
    r"platform\.quadratic_damping": 2 + np.add.outer(_TURNS, 2 * _TURNS).ravel(),
    r"platform\.added_load": 3 + _TURNS,
    r"platform\.excitation\.(real|imaginary)": 2 + _TURNS,
    r"platform\.drift\.(real|imaginary)": 1 + _TURNS,
    r"platform\.inertia": 5,
    r"monopile\.rayleigh_damping": np.array([-1, 1]),
    r"airfoils\..*|.*\.(\w+_deg|drag|\w+_shapes?|\w+_coupling|per_shift)": 0,
    r".*\.(span|height|chord|prebend|sweep|diameters?|\w*centre_\w+|start|end|fairlead|anchor|per_slope)": 1,
    r"(blade_structure|tower_structure|monopile)\.(flooded_)?mass|.*_shear_stiffness|.*\.end_drag_areas": 2,
    r"(blade_structure|blade_torsion|tower_structure|monopile)\.\w*stiffness": 4,
}


def _scaled_keys(
    block: BaseModel | dict[str, BaseModel], factor: float, prefix: str = ""
) -> Iterator[tuple[str, Any]]:
    for name, value in dict(block).items():
        if isinstance(value, BaseModel | dict):
            yield name, dict(_scaled_keys(value, factor, f"{prefix}{name}."))
        elif np.asarray(value).dtype != float or isinstance(block, dict):
            yield name, value
        else:
            power = next((own for key, own in _OF_KEYS.items() if re.fullmatch(key, prefix + name)), None)
            if power is None:
                assert isinstance(value, float), f"{prefix}{name} has no similarity law"
                power = _OF_UNITS[unit_of(type(block).model_fields[name])]
            yield name, (value * factor ** np.resize(np.asarray(power, float), np.shape(value))).tolist()


def similar(turbine: Turbine, factor: float, source: str) -> Turbine:
    """Return the turbine whose every length is `factor` times as great. An assumed actuator stays assumed."""
    keys = dict(_scaled_keys(turbine, factor))
    if turbine.actuator.is_assumed:
        keys["actuator"]["frequency"] = turbine.actuator.frequency
    return validate(Turbine, keys, source)


def _squared_frequency(turbine: Turbine) -> float:
    """Return that of the first fore-aft mode on a fixed base [rad²/s²], negative if the tower buckles."""
    mode = modal.reduce_tower(turbine, modal.reduce_blade(turbine), fore_aft=True)[0]
    return mode.stiffness / mode.mass


def _at_height(turbine: Turbine, hub_height: float, source: str) -> Turbine:
    """Stretch the tower, and size its base so that the stress there does not rise, nor the frequency fall."""
    stretched = redesigned(turbine, {"hub_height": hub_height}, source)
    sizes = {key: each for key, each in numbers(stretched, {}).items() if key.endswith(".base")}

    def sized(factor: float) -> Turbine:
        return redesigned(stretched, {key: factor * size for key, size in sizes.items()}, source)

    def lacking(factor: float) -> float:
        return wanted - _squared_frequency(sized(factor))

    wanted, base = _squared_frequency(turbine), turbine.tower_structure.height[0]
    for_stress = float(np.cbrt((hub_height - base) / (turbine.hub_height - base)))
    if lacking(widest := for_stress) <= 0:
        return sized(for_stress)
    while lacking(widest := 1.1 * widest) > 0:
        if widest > _WIDEST:
            raise InputError(
                f"{source}: no such tower is stiff enough for a hub at {hub_height:g} m. Lower it."
            )
    return sized(brentq(lacking, for_stress, widest, xtol=1e-4))


def scaled(
    turbine: Turbine, diameter: float | None, power: float | None, hub_height: float | None, source: str
) -> Turbine:
    """Return the similar turbine of this diameter [m], with this electrical rating [W] and hub height [m].

    One that is None follows the laws.
    """

    def differs(given: float | None, by_law: float | None) -> bool:
        return given is not None and not math.isclose(given, by_law or 0, rel_tol=_SAME)

    if diameter and differs(diameter, 2 * turbine.tip_radius):
        turbine = similar(turbine, diameter / (2 * turbine.tip_radius), source)
    if power and differs(
        mechanical := power / turbine.drivetrain.generator_efficiency, turbine.rating.rated_power
    ):
        turbine = with_values(turbine, {"rating.rated_power": mechanical}, source)
    if hub_height and differs(hub_height, turbine.hub_height):
        turbine = _at_height(turbine, hub_height, source)
    return turbine
