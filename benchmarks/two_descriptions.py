"""Compare what windtuner reads from two descriptions of one turbine, such as a windIO file and a deck.

Usage: python benchmarks/two_descriptions.py TURBINE TURBINE
"""

import math
import sys
import warnings

from windtuner_sim.common.physics import RPM
from windtuner_sim.files.turbine_file import read_turbine
from windtuner_sim.turbine import modal
from windtuner_sim.turbine.data import Turbine
from windtuner_sim.turbine.model import build_model

# The beams' own modes, without ElastoDyn's polynomials, on a clamped tower.
_OWN_MODES = {
    "blade_structure.flap_shapes": None,
    "blade_structure.edge_shape": None,
    "tower_structure.fore_aft_shapes": None,
    "tower_structure.side_side_shapes": None,
    "flexibility.foundation": False,
}
_WIND_SPEED = 8.0  # [m/s]


def frequencies(turbine: Turbine) -> list[float]:
    """Return the first flap, edge and tower fore-aft frequencies at standstill [Hz]."""
    blade = modal.reduce_blade(turbine)
    flap, edge, *_ = blade.modes.values()
    tower = modal.reduce_tower(turbine, blade, fore_aft=True)[0]
    pairs = (flap.stiffness, flap.mass), (edge.stiffness, edge.mass), (tower.stiffness, tower.mass)
    return [math.sqrt(stiffness / mass) / math.tau for stiffness, mass in pairs]


def properties(name: str) -> dict[str, float]:
    """Return what is compared, by label."""
    turbine = read_turbine(name, changes=_OWN_MODES)
    flap, edge, tower = frequencies(turbine)
    tip_speed_ratio, torque_gain = build_model(turbine).surfaces.optimum(0.0)
    speed = tip_speed_ratio * _WIND_SPEED / turbine.tip_radius
    return {
        "blade mass [t]": modal.reduce_blade(turbine).mass / 1e3,
        "flap [Hz]": flap,
        "edge [Hz]": edge,
        "tower [Hz]": tower,
        "hub height [m]": turbine.hub_height,
        "rated speed [rpm]": (turbine.rating.rated_speed or math.nan) / RPM,
        "nacelle mass [t]": turbine.nacelle.mass / 1e3,
        f"best power at {_WIND_SPEED:g} m/s [MW]": torque_gain * speed**3 / 1e6,
    }


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    first, second = map(properties, sys.argv[1:])
    for label in first:
        print(f"{label:28} {first[label]:9.4g} {second[label]:9.4g}")
