"""Linear systems in discrete time, and the transform that takes the rotor's turning out of them."""

import functools
import itertools
import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

from windtuner_sim.common.arrays import Array, Complex, Mask

Names = tuple[str, ...]

# The places of blades 1, 2 and 3 hold these after Coleman's transform, which leaves the names as they are.
COLLECTIVE, COSINE, SINE = "blades.0.", "blades.1.", "blades.2."


class System(NamedTuple):
    """x[k+1] = a x[k] + b u[k] and y[k] = c x[k] + d u[k], in deviations from an operating point."""

    a: Array
    b: Array
    c: Array
    d: Array
    states: Names
    dt: float  # [s]

    def keeping(self, kept: Mask) -> "System":
        """Return the system without the other states."""
        places, states = np.flatnonzero(kept), tuple(itertools.compress(self.states, kept.tolist()))
        a, b, c = self.a.take(places, 0).take(places, 1), self.b.take(places, 0), self.c.take(places, 1)
        return System(a, b, c, self.d, states, self.dt)


def is_cyclic(name: str) -> bool:
    """Return whether a name stands for a cosine or sine coordinate."""
    return COSINE in name or SINE in name


@functools.cache
def _triples(names: Names) -> NDArray[np.intp]:
    firsts = [name for name in names if re.search(r"(^|\.)blades\.0\.", name)]
    places = [[names.index(n.replace(COLLECTIVE, b)) for b in (COLLECTIVE, COSINE, SINE)] for n in firsts]
    return np.array(places, np.intp).reshape(-1, 3)


def with_all_blades(names: Names, chosen: Mask) -> Mask:
    """Return the choice of names with, for any of one blade, those of the other two."""
    more, triples = chosen.copy(), _triples(names)
    more[triples] = chosen[triples].any(axis=1, keepdims=True)
    return more


@functools.lru_cache(maxsize=32)
def _coleman(names: Names, azimuth: float, inverse: bool = False) -> Array:
    """Return the matrix from multi-blade coordinates to the blades' own: q = q0 + qc cos ψ + qs sin ψ."""
    angles = azimuth + np.arange(3) * math.tau / 3
    block = np.column_stack([np.ones(3), np.cos(angles), np.sin(angles)])
    matrix, triples = np.eye(len(names)), _triples(names)
    matrix[triples[:, :, None], triples[:, None, :]] = (block * [1, 2, 2]).T / 3 if inverse else block
    return matrix


def in_fixed_frame(system: System, inputs: Names, outputs: Names, azimuth: float, speed: float) -> System:
    """Return a step that starts at `azimuth`, in multi-blade coordinates. The rotor turns on during it."""
    of_states, of_inputs = _coleman(system.states, azimuth), _coleman(inputs, azimuth)
    to_next = _coleman(system.states, azimuth + speed * system.dt, inverse=True)
    to_outputs = _coleman(outputs, azimuth, inverse=True)
    return system._replace(
        a=to_next @ system.a @ of_states,
        b=to_next @ system.b @ of_inputs,
        c=to_outputs @ system.c @ of_states,
        d=to_outputs @ system.d @ of_inputs,
    )


def averaged(systems: Sequence[System]) -> System:
    """Return the mean of systems that have the same states."""
    a, b, c, d = (np.mean([getattr(system, matrix) for system in systems], axis=0) for matrix in "abcd")
    return systems[0]._replace(a=a, b=b, c=c, d=d)


def _spread(links: Mask, reached: Mask) -> Mask:
    while ((further := reached | (links @ reached)) != reached).any():
        reached = further
    return reached


def acting(system: System) -> Mask:
    """Return which states an input moves and an output shows."""
    links, moved, shown = system.a != 0, abs(system.b).sum(axis=1) > 0, abs(system.c).sum(axis=0) > 0
    return _spread(links, moved) & _spread(links.T, shown)


def pruned(system: System) -> System:
    """Drop the states that are not `acting`: rigid modes, idle parts, clamped integrators."""
    return system.keeping(acting(system))


def balanced(a: Array) -> tuple[Array, Array]:
    """Return the matrix for states of like size, and the scales by which each state is divided for that.

    With the identity added, a row that holds only round-off is not scaled up to look like more.
    """
    _, (scales, _) = linalg.matrix_balance(abs(a) + np.eye(len(a)), permute=False, separate=True)
    return a * scales / scales[:, None], scales


def quasi_steady(system: System, fast: Mask) -> System:
    """Return the system in which the `fast` states follow the others at once."""
    slow, rest = ~fast, system.keeping(~fast)
    drives = np.hstack([system.a[fast][:, slow], system.b[fast]])
    settled = np.linalg.solve(np.eye(fast.sum()) - system.a[fast][:, fast], drives)
    a, b = np.hsplit(system.a[slow][:, fast] @ settled, [slow.sum()])
    c, d = np.hsplit(system.c[:, fast] @ settled, [slow.sum()])
    return rest._replace(a=rest.a + a, b=rest.b + b, c=rest.c + c, d=rest.d + d)


def connected(plant: System, control: System) -> System:
    """Return the closed loop. The commands are the plant's first inputs, and it has no feedthrough.

    The inputs are added to the plant's; the outputs are the plant's, then the commands.
    """
    commands, inputs = len(control.c), plant.b.shape[1]
    sensed = np.hstack([plant.c, np.zeros((len(plant.c), len(control.a)))])
    demanded = np.hstack([control.d @ plant.c, control.c])
    upper = plant.b[:, :commands] @ demanded
    upper[:, : len(plant.a)] += plant.a
    a = np.vstack([upper, np.hstack([control.b @ plant.c, control.a])])
    b, c = np.vstack([plant.b, np.zeros((len(control.a), inputs))]), np.vstack([sensed, demanded])
    return System(a, b, c, np.zeros((len(c), inputs)), plant.states + control.states, plant.dt)


def delayed(system: System, delay: float) -> System:
    """Return the system with its outputs `delay` [s] late, by Padé's first-order approximation.

    With the trapezoidal rule that is the all-pass (p + 1/z) / (1 + p/z), as in eq. P1.
    """
    late = np.flatnonzero(system.c.any(axis=1) | system.d.any(axis=1))
    passed, own = (system.dt - delay) / (system.dt + delay), np.eye(len(late))
    a = np.block([[system.a, np.zeros((len(system.a), len(late)))], [system.c[late], -passed * own]])
    c = np.hstack([passed * system.c, (1 - passed**2) * np.eye(len(system.c))[:, late]])
    states = system.states + ("controller.delay",) * len(late)
    return System(a, np.vstack([system.b, system.d[late]]), c, passed * system.d, states, system.dt)


def continuous(eigenvalues: NDArray[np.inexact], dt: float) -> Complex:
    """Return the poles s [1/s] for which exp(s dt) are these eigenvalues."""
    return (np.log(np.maximum(np.abs(eigenvalues), 1e-30)) + 1j * np.angle(eigenvalues)) / dt


def damping_ratios(poles: Complex) -> Array:
    """Return each pole's damping ratio: 1 for a real pole that decays or rests, and -1 for one that grows."""
    resting = np.abs(poles) < 1e-6  # nearer to zero than differencing can tell
    return np.where(resting, 1.0, -poles.real / np.where(resting, 1.0, np.abs(poles)))
