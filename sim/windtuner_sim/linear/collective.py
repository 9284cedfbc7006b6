"""A small linear model of the collective motions, quick enough for the limits of a search."""

import functools

import numpy as np

from windtuner_sim.kernel.dofs import DEGREES_OF_FREEDOM
from windtuner_sim.linear.plant import COMMANDS, OUTPUTS, running_plant
from windtuner_sim.linear.system import Array, System, is_cyclic, pruned, quasi_steady
from windtuner_sim.turbine.model import Model

_ORDER, _FLOATING_ORDER = 24, 40  # of the reduced plant
_DOUBLINGS = 15  # after 2^15 steps, every mode of the shrunk plant has died away
_LATERAL = tuple(f"{dof.name}." for dof in DEGREES_OF_FREEDOM if dof.lateral)
_CYCLIC_COMMANDS = np.array([is_cyclic(name) for name in COMMANDS])


def _root(a: Array, b: Array) -> Array:
    """Return a square root of the Gramian of (a, b).

    Smith's doubling and the scaling to a unit diagonal keep it accurate, whatever the states' units.
    """
    gramian = b @ b.T
    for _ in range(_DOUBLINGS):
        gramian, a = gramian + a @ gramian @ a.T, a @ a
    sizes = np.sqrt(np.maximum(np.diag(gramian), 1e-300))
    values, vectors = np.linalg.eigh(gramian / sizes / sizes[:, None])
    return sizes[:, None] * vectors * np.sqrt(values.clip(0))


def _truncated(system: System, b: Array, c: Array, most: int) -> System:
    """Return the balanced truncation that best keeps the response from inputs `b` to outputs `c`."""
    a = system.a
    shrunk = a / max(1.001 * abs(np.linalg.eigvals(a)).max(), 1.0)  # an unstable plant has no Gramians
    # Inputs and outputs have different units, so each is scaled to the same power.
    b = b / np.linalg.norm(_root(shrunk.T, c[:1].T).T @ b, axis=0)  # as seen in the generator's speed
    reach = _root(shrunk, b)
    sight = _root(shrunk.T, c.T / np.linalg.norm(c @ reach, axis=1))
    left, values, right = np.linalg.svd(sight.T @ reach)
    order = min(most, np.sum(values > 1e-7 * values[0]))
    into = (sight @ left[:, :order] / np.sqrt(values[:order])).T
    back = reach @ right[:order].T / np.sqrt(values[:order])
    return system._replace(a=into @ a @ back, b=into @ system.b, c=system.c @ back, states=("",) * order)


@functools.lru_cache(maxsize=1024)
def collective_plant(model: Model, wind: float, speed: float, pitch: float) -> System:
    """Return the reduced plant at an operating point. Cyclic and side-side motions are quasi-steady."""
    plant = running_plant(model, wind, speed, pitch)
    plant = quasi_steady(plant, np.array([is_cyclic(s) or s.startswith(_LATERAL) for s in plant.states]))
    driven = np.flatnonzero(~_CYCLIC_COMMANDS)
    sensed = [i for i, name in enumerate(OUTPUTS) if not is_cyclic(name) and name != "hub_wind"]
    order = _FLOATING_ORDER if model.platform_frequency else _ORDER
    reduced = _truncated(plant, plant.b[:, driven], plant.c[[i for i in sensed if plant.c[i].any()]], order)
    return reduced._replace(c=reduced.c * np.isin(range(len(OUTPUTS)), sensed)[:, None])


def collective_control(control: System) -> System:
    """Drop the cyclic commands, and the states that reach the collective one only by round-off."""
    c, d = control.c.copy(), control.d.copy()
    c[abs(c) < 1e-4 * abs(c[_CYCLIC_COMMANDS]).max(axis=0)] = 0
    c[_CYCLIC_COMMANDS], d[_CYCLIC_COMMANDS] = 0, 0
    return pruned(control._replace(c=c, d=d))
