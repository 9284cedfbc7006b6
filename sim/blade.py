"""The few blade elements that stand for a turbine's blade."""

import numpy as np

from sim.bem import Element, Rotor
from sim.turbine import BLADES, Turbine

POLAR_ANGLES = np.radians(np.linspace(-180, 180, 1441))


def rotor(turbine: Turbine, elements: int) -> Rotor:
    """Return the rotor with its elements at Gauss-Legendre points, so that a handful integrate the loads."""
    shape, hub = turbine.blade_shape, turbine.hub
    stations, length = np.array(shape.span), turbine.tip_radius - hub.radius
    nodes, weights = np.polynomial.legendre.leggauss(elements)
    prebend_slope = np.gradient(shape.prebend or np.zeros(len(stations)), stations)
    strips = []
    for span, width in zip((nodes + 1) / 2 * length, weights / 2 * length, strict=True):
        shares = np.array([np.interp(span, stations, unit) for unit in np.eye(len(stations))])
        lift, drag = np.zeros((2, len(POLAR_ANGLES)))
        for station in np.flatnonzero(shares):
            airfoil = turbine.airfoils[shape.airfoil[station]]
            lift += shares[station] * np.interp(np.degrees(POLAR_ANGLES), airfoil.alpha_deg, airfoil.lift)
            drag += shares[station] * np.interp(np.degrees(POLAR_ANGLES), airfoil.alpha_deg, airfoil.drag)
        chord, twist = shares @ shape.chord, np.radians(shares @ shape.twist_deg)
        cone = hub.cone - np.arctan(shares @ prebend_slope)
        strips.append(Element(hub.radius + span, width, chord, twist, POLAR_ANGLES, lift, drag, cone))
    return Rotor(
        BLADES, hub.radius, turbine.tip_radius, tuple(strips), turbine.aerodynamics, hub.cone, hub.tilt
    )
