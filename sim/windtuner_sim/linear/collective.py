"""A small linear model of the collective motions, quick enough for the limits of a search."""

import functools
import math

import numpy as np

from windtuner_sim.common.arrays import Array
from windtuner_sim.kernel.dofs import DEGREES_OF_FREEDOM
from windtuner_sim.linear.plant import COMMANDS, OUTPUTS, running_plant
from windtuner_sim.linear.system import System, is_cyclic, pruned, quasi_steady
from windtuner_sim.turbine.model import Model

_ORDER, _FLOATING_ORDER = 24, 40  # of the reduced plant
_LATERAL_ORDER = 1.25  # times as much, where it keeps the side-side motions
_DECAY = 0.02  # [1/s] that is added to every mode, since an unstable plant has no Gramians
_HORIZON = 1600.0  # [s] after which every mode, with that decay, has died away
_SPURIOUS = 2e-5  # [1/s] a reduced plant may not grow faster than the whole one by more
_LATERAL = tuple(f"{dof.name}." for dof in DEGREES_OF_FREEDOM if dof.lateral)
_CYCLIC_COMMANDS = np.array([is_cyclic(name) for name in COMMANDS])


def _root(a: Array, b: Array, dt: float) -> Array:
    """Return a square root of the Gramian of (a, b).

    Smith's doubling and the scaling to a unit diagonal keep it accurate, whatever the states' units.
    """
    gramian = b @ b.T
    for _ in range(math.ceil(math.log2(_HORIZON / dt))):
        gramian, a = gramian + a @ gramian @ a.T, a @ a
    sizes = np.sqrt(np.maximum(np.diag(gramian), 1e-300))
    values, vectors = np.linalg.eigh(gramian / sizes / sizes[:, None])
    return sizes[:, None] * vectors * np.sqrt(values.clip(0))


def _truncated(system: System, b: Array, c: Array, most: int) -> System:
    """Return the balanced truncation that best keeps the response from inputs `b` to outputs `c`."""
    a, dt = system.a, system.dt
    radius = abs(np.linalg.eigvals(a)).max()
    shrunk = a / max((1 + _DECAY * dt) * radius, 1.0)
    # Inputs and outputs have different units, so each is scaled to the same power.
    b = b / np.linalg.norm(_root(shrunk.T, c[:1].T, dt).T @ b, axis=0)  # as seen in the generator's speed
    reach = _root(shrunk, b, dt)
    sight = _root(shrunk.T, c.T / np.linalg.norm(c @ reach, axis=1), dt)
    left, values, right = np.linalg.svd(sight.T @ reach)
    order = min(most, np.sum(values > 1e-7 * values[0]))
    into = (sight @ left[:, :order] / np.sqrt(values[:order])).T
    back = reach @ right[:order].T / np.sqrt(values[:order])
    balanced = into @ a @ back
    # The last states that are kept may form a pole that only the added decay holds.
    while (
        order > 1 and abs(np.linalg.eigvals(balanced[:order, :order])).max() > max(radius, 1) + _SPURIOUS * dt
    ):
        order -= 1
    b, c = into[:order] @ system.b, system.c @ back[:, :order]
    return system._replace(a=balanced[:order, :order], b=b, c=c, states=("",) * order)


@functools.lru_cache(maxsize=1024)
def collective_plant(model: Model, wind: float, speed: float, pitch: float, lateral: bool) -> System:
    """Return the reduced plant at an operating point.

    Cyclic motions are quasi-steady, and without `lateral` so are the side-side ones.
    """
    plant = running_plant(model, wind, speed, pitch)
    still = [is_cyclic(state) or (not lateral and state.startswith(_LATERAL)) for state in plant.states]
    plant = quasi_steady(plant, np.array(still))
    driven = np.flatnonzero(~_CYCLIC_COMMANDS)
    sensed = [i for i, name in enumerate(OUTPUTS) if not is_cyclic(name) and name != "hub_wind"]
    order = round((_FLOATING_ORDER if model.platform_frequency else _ORDER) * _LATERAL_ORDER**lateral)
    reduced = _truncated(plant, plant.b[:, driven], plant.c[[i for i in sensed if plant.c[i].any()]], order)
    return reduced._replace(c=reduced.c * np.isin(range(len(OUTPUTS)), sensed)[:, None])


def collective_control(control: System) -> System:
    """Drop the cyclic commands, and the states that reach the collective one only by round-off."""
    c, d = control.c.copy(), control.d.copy()
    c[abs(c) < 1e-4 * abs(c[_CYCLIC_COMMANDS]).max(axis=0)] = 0
    c[_CYCLIC_COMMANDS], d[_CYCLIC_COMMANDS] = 0, 0
    return pruned(control._replace(c=c, d=d))
