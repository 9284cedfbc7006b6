"""The turbine in continuous time, with the same states at each operating point and names for people.

A step of the time loop hands on more than states: the last accelerations, for one. Those settle within a few
steps, so their eigenvalues lie near 0 and have no logarithm. At a short step all others lie near 1. So the
two groups are parted by their invariant subspaces, and the first counts only by its static gain.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

from windtuner_sim.common.arrays import Array
from windtuner_sim.linear.plant import INPUTS, LOADS, OUTPUTS, whole_plant
from windtuner_sim.linear.system import COLLECTIVE, COSINE, SINE, Names, System, acting, balanced
from windtuner_sim.turbine.model import Model, build_model

_STEP = 1e-4  # [s] so short that the scheme's half steps leave no trace
_SETTLED = 0.6  # an eigenvalue below this is of no motion: it would decay at over 5000 /s
# Each input and output: its name in the plant, and its unit.
_INPUTS = {
    "wind_speed": ("wind", "m/s"),
    "pitch": (f"{COLLECTIVE}pitch", "rad"),
    "torque": ("torque", "N*m"),
    "tilt_pitch": (f"{COSINE}pitch", "rad"),
    "yaw_pitch": (f"{SINE}pitch", "rad"),
}
_OUTPUTS = {
    "rotor_speed": ("rotor_speed", "rad/s"),
    "generator_speed": ("generator_speed", "rad/s"),
    "blade_pitch": (f"{COLLECTIVE}pitch", "rad"),
    "fore_aft_acceleration": ("fore_aft_acceleration", "m/s**2"),
    "nodding_acceleration": ("nodding_acceleration", "rad/s**2"),
    "root_moment": (f"{COLLECTIVE}root_moment", "N*m"),
    "tilt_root_moment": (f"{COSINE}root_moment", "N*m"),
    "yaw_root_moment": (f"{SINE}root_moment", "N*m"),
    "thrust": ("thrust", "N"),
    "shaft_torque": ("shaft_torque", "N*m"),
    "tower_fore_aft_moment": ("fore_aft_moment", "N*m"),
    "tower_side_side_moment": ("side_side_moment", "N*m"),
}
INPUT_UNITS, OUTPUT_UNITS = ({name: unit for name, (_, unit) in each.items()} for each in (_INPUTS, _OUTPUTS))


class StateSpace(NamedTuple):
    """dx/dt = a x + b u and y = c x + d u. Each matrix is stacked over the operating points."""

    a: Array
    b: Array
    c: Array
    d: Array
    states: Names


def _readable(state: str) -> str:
    """Return a name such as `collective_flap_position` or `cosine_element_2_induced`."""
    for prefix, word in {COLLECTIVE: "collective.", COSINE: "cosine.", SINE: "sine."}.items():
        state = state.replace(prefix, word)
    counted = re.sub(r"s\.(\d+)", lambda found: f"_{int(found[1]) + 1}", state.removeprefix("water.0."))
    return re.sub(r"\W", "_", counted.replace("radiation.0.", "radiation."))


def _parted(system: System) -> tuple[Array, Array, Array]:
    """Return the slow subspace's right and left bases V and W, with W V = I, and the rest's static gain."""
    a, scales = balanced(system.a)
    form, basis, count = linalg.schur(a, sort=lambda real, imaginary: real > _SETTLED)
    slow, fast = basis[:, :count], basis[:, count:]
    shear = linalg.solve_sylvester(form[:count, :count], -form[count:, count:], -form[:count, count:])
    settled = linalg.solve(np.eye(len(a) - count) - form[count:, count:], fast.T / scales @ system.b)
    gain = system.c * scales @ (slow @ shear + fast) @ settled
    return scales[:, None] * slow, (slow.T - shear @ fast.T) / scales, gain


def _continuous(
    system: System, right: Array, left: Array, gain: Array, kept: NDArray[np.intp]
) -> list[Array]:
    """Return a, b, c and d in the `kept` states, for inputs that are held over a step."""
    count, inputs = len(kept), system.b.shape[1]
    step = np.block([[left @ system.a @ right, left @ system.b], [np.zeros((inputs, count)), np.eye(inputs)]])
    scale = abs(step[:count, count:]).max(axis=0) + 1e-300  # inputs of every unit then have a like size
    step[:count, count:] /= scale
    a, b = np.hsplit(np.real(linalg.logm(step))[:count] / system.dt, [count])
    back = np.linalg.inv(right[kept])
    return [right[kept] @ a @ back, right[kept] @ b * scale, system.c @ right @ back, system.d + gain]


def state_space(
    model: Model, points: Sequence[tuple[float, float, float]], with_actuator: bool
) -> StateSpace:
    """Return the plant at operating points of wind [m/s], rotor speed [rad/s] and pitch [rad].

    Its inputs and outputs are those of INPUT_UNITS and OUTPUT_UNITS.
    """
    fine = build_model(model.turbine, len(model.rotor.elements), _STEP)
    columns = [INPUTS.index(name) for name, _ in _INPUTS.values()]
    rows = [(OUTPUTS + LOADS).index(name) for name, _ in _OUTPUTS.values()]
    plants = [whole_plant(fine if with_actuator else fine.without_actuator, *point) for point in points]
    plants = [p._replace(b=p.b[:, columns], c=p.c[rows], d=p.d[rows][:, columns]) for p in plants]
    anywhere = np.any([acting(plant) for plant in plants], axis=0)
    plants = [plant.keeping(anywhere) for plant in plants]
    parts = [_parted(plant) for plant in plants]
    right, left, _ = parts[0]
    slow_shares = np.sum(right * left.T, axis=1)  # of each state, in the slow modes
    kept = np.sort(np.argsort(-slow_shares)[: len(left)])
    matrices = [_continuous(plant, *own, kept) for plant, own in zip(plants, parts, strict=True)]
    a, b, c, d = map(np.array, zip(*matrices, strict=True))
    return StateSpace(a, b, c, d, tuple(_readable(plants[0].states[place]) for place in kept))
