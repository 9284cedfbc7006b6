"""The few blade elements that stand for a turbine's blade."""

import numpy as np
from numpy.typing import ArrayLike

from windtuner_sim.common.arrays import Array
from windtuner_sim.common.physics import BLADES, USUAL_TIP_SPEED
from windtuner_sim.kernel.tables import POLAR_STEPS
from windtuner_sim.turbine.bem import Element, Rotor
from windtuner_sim.turbine.data import Turbine
from windtuner_sim.turbine.minnema_pierce import SPEED_OF_SOUND, steady_polar

_ANGLES = np.linspace(-np.pi, np.pi, POLAR_STEPS + 1)
_SAMPLES = 50  # per strip


def interpolation_weights(points: ArrayLike, nodes: ArrayLike) -> Array:
    """Return the weights [point, node] of linear interpolation, constant beyond the ends."""
    grid = np.asarray(nodes, float)
    return np.array([np.interp(np.asarray(points, float), grid, unit) for unit in np.eye(len(grid))]).T


def _polar(turbine: Turbine, station: int, for_loads: bool) -> tuple[Array, ...]:
    """Return a station's lift and drag at each of the table's angles."""
    air, airfoil = turbine.aerodynamics, turbine.airfoils[turbine.blade_shape.airfoil[station]]
    lift, drag = (np.interp(np.degrees(_ANGLES), airfoil.alpha_deg, c) for c in (airfoil.lift, airfoil.drag))
    share = (turbine.hub.radius + turbine.blade_shape.span[station]) / turbine.tip_radius
    is_distorted = for_loads and air.minnema_pierce_polars and air.unsteady_start <= share <= air.unsteady_end
    if not (is_distorted and airfoil.unsteady):
        return lift, drag
    tip_speed = (turbine.rating.rated_speed or 0) * turbine.tip_radius or USUAL_TIP_SPEED
    return steady_polar(_ANGLES, lift, drag, airfoil.unsteady, min(share * tip_speed / SPEED_OF_SOUND, 0.9))


def _moment(turbine: Turbine, station: int) -> Array:
    airfoil = turbine.airfoils[turbine.blade_shape.airfoil[station]]
    return np.interp(np.degrees(_ANGLES), airfoil.alpha_deg, airfoil.moment or np.zeros(len(airfoil.lift)))


def rotor(turbine: Turbine, elements: int, for_loads: bool = False) -> Rotor:
    """Return the rotor with its elements at Gauss-Legendre points, so that a handful integrate the loads.

    Airfoils change abruptly along a blade, which Gauss's rule cannot follow. So each element takes the mean
    polar of its strip, weighted by chord. As in AeroDyn, the induction always comes from the static polars,
    and only those `for_loads` may differ from them.
    """
    shape, hub = turbine.blade_shape, turbine.hub
    stations, length = np.array(shape.span), turbine.tip_radius - hub.radius
    nodes, weights = np.polynomial.legendre.leggauss(elements)
    spans, widths = (nodes + 1) / 2 * length, weights / 2 * length
    polars = [_polar(turbine, station, for_loads) for station in range(len(stations))]
    lifts, drags = np.swapaxes(polars, 0, 1)
    twists = turbine.flexibility.torsion
    moments = np.array([_moment(turbine, station) for station in range(len(stations)) if twists])
    prebend_slope = np.gradient(shape.prebend or np.zeros(len(stations)), stations)
    strips = []
    for span, width, end in zip(spans, widths, np.cumsum(widths), strict=True):
        strip = end - width * (np.arange(_SAMPLES) + 0.5) / _SAMPLES
        loading = np.interp(strip, stations, shape.chord)
        shares = loading @ interpolation_weights(strip, stations) / loading.sum()
        chord, twist, slope = (
            np.interp(span, stations, v) for v in (shape.chord, shape.twist_deg, prebend_slope)
        )
        polar = _ANGLES, shares @ lifts, shares @ drags
        cone, moment = hub.cone - np.arctan(slope), shares @ moments if twists else None
        strips.append(Element(hub.radius + span, width, chord, np.radians(twist), *polar, cone, moment))
    return Rotor(
        BLADES, hub.radius, turbine.tip_radius, tuple(strips), turbine.aerodynamics, hub.cone, hub.tilt
    )
