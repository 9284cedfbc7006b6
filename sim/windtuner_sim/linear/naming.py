"""The poles of a linear turbine, named after the states that take part in them."""

import math
from typing import NamedTuple

import numpy as np
from scipy import linalg, optimize

from windtuner_sim.common.arrays import Array, Complex
from windtuner_sim.kernel import dofs
from windtuner_sim.linear.system import COSINE, System, continuous, damping_ratios, is_cyclic

_SPEED_LOOPS = "speed loop", "second speed loop"
_SUPPORT, _BLADE = (
    tuple(dof.name for dof in dofs.DEGREES_OF_FREEDOM if dof.body is body)
    for body in (dofs.Body.SUPPORT, dofs.Body.BLADE)
)
_COLLECTIVE, _CYCLIC = " collective", " cyclic"
_ROTOR, _SHAFT, _EDGE = dofs.ROTOR.name, dofs.SHAFT_TWIST.name, dofs.EDGE.name + _COLLECTIVE
_LEAST_SHARE = 0.25  # that an owner must have in a pole to give it its name
_BALANCE = 0.3  # the least ratio between the shares of a vibration's position and velocity


class Mode(NamedTuple):
    """A named pole."""

    name: str
    frequency: float  # undamped: |s| / 2π [Hz]
    damping: float  # ratio


def _owner(state: str) -> str:
    """Return the motion, filter or lag that a state belongs to."""
    first, _, rest = state.partition(".")
    if first == "controller" and "integral" in rest:
        return _ROTOR  # a speed loop's integrator stands for the rotor's angle
    if first == "controller":
        return rest.partition(".")[0].replace("_", " ")
    if first != "blades":
        return first
    if (motion := rest.split(".")[1]) in _BLADE:
        return motion + (_CYCLIC if is_cyclic(state) else _COLLECTIVE)
    if motion == "sections":
        return "blade twist"
    return "pitch actuator" if "pitch" in rest else "aerodynamic lag"


def _participation(system: System) -> tuple[Complex, Complex]:
    """Return one pole of each conjugate pair, and the participation factors [state, pole], which sum to 1."""
    values, left, right = linalg.eig(system.a, left=True)
    kept = (values.imag >= 0) & (abs(values) > 0.2)  # the smallest are delays of a step, not motions
    factors = (left.conj() * right)[:, kept]
    totals = factors.sum(axis=0)
    return continuous(values[kept], system.dt), factors / np.where(totals == 0, 1, totals)


def _assigned(owners: list[str], shares: dict[str, Array], free: list[int]) -> list[tuple[str, int]]:
    """Give each of `owners` its own pole among `free`, so that their shares are greatest."""
    table = np.reshape([shares[owner][free] for owner in owners], (len(owners), len(free)))
    rows, columns = optimize.linear_sum_assignment(table, maximize=True)
    return [(owners[r], free[c]) for r, c in zip(rows, columns, strict=True) if table[r, c] > _LEAST_SHARE]


def _structural_names(pairs: list[tuple[str, int]], poles: Complex, tilting: Array | None) -> dict[int, str]:
    """Tell apart the two modes of a cyclic pair, and the two that the shaft shares with the edge mode."""
    names = {pole: owner for owner, pole in pairs}
    for owner in dict.fromkeys(names.values()):
        if owner.endswith(_CYCLIC):
            pair = [pole for each, pole in pairs if each == owner]
            pair.sort(key=lambda pole: poles[pole].imag if tilting is None else -tilting[pole])
            kinds = (" backward", " forward") if tilting is None else (" cosine", " sine")
            kinds = kinds if len(pair) == 2 else (_CYCLIC, _CYCLIC)
            names |= {pole: owner.replace(_CYCLIC, kind) for pole, kind in zip(pair, kinds, strict=False)}
    shared = sorted((pole for owner, pole in pairs if owner in (_SHAFT, _EDGE)), key=lambda p: abs(poles[p]))
    return names | (dict(zip(shared, (_SHAFT, _EDGE), strict=True)) if len(shared) == 2 else {})


def _speed_loops(strongest_first: list[int], poles: Complex) -> list[int]:
    """Return up to two poles, the slower first. Real ones, among which the wake's crowd, only fill in."""
    swinging = sorted([pole for pole in strongest_first if poles[pole].imag][:2], key=lambda p: abs(poles[p]))
    bound = abs(poles[swinging[0]]) if swinging else math.inf
    real = [pole for pole in strongest_first if not poles[pole].imag and abs(poles[pole]) < bound / 2]
    return [*real[:1], *swinging][-2:]


def named_modes(system: System, controlled: bool = True, turning: bool = True) -> list[Mode]:
    """Return the modes of structure, speed loop and controller, and any other that grows, slowest first.

    The many poles of the wake and the lift's lag are left out, as are the actuator's and overdamped modes.
    """
    poles, factors = _participation(system)
    owners = np.array([_owner(state) for state in system.states])
    shares = {str(owner): abs(factors[owners == owner].sum(axis=0)) for owner in dict.fromkeys(owners)}
    leading = np.array(list(shares))[np.argmax(list(shares.values()), axis=0)]
    ratios = damping_ratios(poles)

    structure = [owner for owner in shares if owner in (*_SUPPORT, _SHAFT) or owner.startswith(_BLADE)]
    # A vibration trades position for velocity. The poles of an overdamped mode have only one or the other.
    placed, swings = np.array([state.endswith(".position") for state in system.states]), {}
    for owner in structure:
        position, velocity = (
            abs(factors[(owners == owner) & rows].sum(axis=0)) for rows in (placed, ~placed)
        )
        balanced = np.minimum(position, velocity) > _BALANCE * np.maximum(position, velocity)
        swings[owner] = shares[owner] * balanced
    structure += [owner for owner in structure if owner.endswith(_CYCLIC)]
    free = [pole for pole in range(len(poles)) if poles[pole].imag > 0 and leading[pole] != _ROTOR]
    tilting = None if turning else abs(factors[[COSINE in state for state in system.states]].sum(axis=0))
    names = _structural_names(_assigned(structure, swings, free), poles, tilting)

    if controlled:
        slowest = min((abs(poles[pole]) for pole in names), default=math.inf)
        eligible = (shares[_ROTOR] > _LEAST_SHARE) & ((leading == _ROTOR) | (abs(poles) < slowest))
        moving = [
            pole for pole in np.argsort(-shares[_ROTOR]).tolist() if eligible[pole] and pole not in names
        ]
        names |= zip(_speed_loops(moving, poles), _SPEED_LOOPS, strict=False)
    own = dict.fromkeys(_owner(state) for state in system.states if state.startswith("controller."))
    free = [pole for pole in free if pole not in names]
    names |= {pole: owner for owner, pole in _assigned([p for p in own if p != _ROTOR], shares, free)}
    for pole in np.flatnonzero(ratios < 0).tolist():
        names.setdefault(pole, f"other ({leading[pole]})")
    found = [Mode(name, float(abs(poles[p]) / math.tau), float(ratios[p])) for p, name in names.items()]
    return sorted(found, key=lambda mode: mode.frequency)
