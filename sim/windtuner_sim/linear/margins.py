"""Gain and phase margins of the speed loop, broken at its command with every other loop closed."""

import math
from typing import NamedTuple

import numpy as np
from scipy import linalg

from windtuner_sim.linear.collective import collective_control, collective_plant
from windtuner_sim.linear.control import trims
from windtuner_sim.linear.plant import COMMANDS, OUTPUTS, running_plant
from windtuner_sim.linear.system import (
    COLLECTIVE,
    Array,
    Complex,
    System,
    connected,
    continuous,
    one_thread,
    pruned,
)
from windtuner_sim.run.tuning import Tuning
from windtuner_sim.turbine.model import Model

_LOOPS = {"torque": COMMANDS.index("torque"), "pitch": COMMANDS.index(f"{COLLECTIVE}pitch")}
_LOWEST = 1e-4  # [Hz]
_POINTS = 1200
AMPLE = 100.0, 180.0  # what stands for a gain margin and a phase margin [deg] that do not exist
_IDLE = 1e-6  # a loop gain that is only round-off
_AROUND_POLE = np.tan(np.linspace(-1.5, 1.5, 41))  # in half-widths of its peak: even steps of its phase


class Response(NamedTuple):
    """The loop gain L; the closed loop's poles are where 1 + L = 0."""

    loop: str  # "pitch" or "torque"
    frequencies: Array  # [Hz]
    gain: Complex


class Margins(NamedTuple):
    """How far a stable loop is from instability. What does not exist is None."""

    gain_margin: float | None  # the least factor above 1 on the loop's gain that makes it unstable
    gain_margin_frequency: float | None  # [Hz] at which it then oscillates
    phase_margin: float | None  # [deg] the least lag or lead that does
    crossover_frequency: float | None  # [Hz] where that is
    modulus_margin: float | None  # the least distance of L from -1


def _loop_gain(plant: System, control: System, loop: str) -> Response:
    command = _LOOPS[loop]
    whole, output = connected(plant, control, opened=command), len(OUTPUTS) + command
    system = pruned(whole._replace(b=whole.b[:, [command]], c=whole.c[[output]]))
    # The states are scaled as in the closed loop. In the open one nothing bounds a chain's scales.
    _, (scale, _) = linalg.matrix_balance(
        abs(system.a) + abs(system.b @ system.c), permute=False, separate=True
    )
    triangle, basis = linalg.schur(system.a * scale / scale[:, None], output="complex")
    highest = 0.499 / system.dt
    poles = continuous(np.diag(triangle), system.dt) / math.tau
    sharp = poles[poles.imag > 10 * abs(poles.real)]
    peaks = sharp.imag[:, None] + sharp.real[:, None] * _AROUND_POLE
    frequencies = np.unique(np.append(np.geomspace(_LOWEST, highest, _POINTS), peaks.clip(_LOWEST, highest)))
    z = np.exp(1j * math.tau * frequencies * system.dt)
    drive = basis.conj().T @ (system.b[:, 0] / scale)
    states = np.zeros((len(triangle), len(z)), complex)
    for row in reversed(range(len(triangle))):
        states[row] = (drive[row] + triangle[row, row + 1 :] @ states[row + 1 :]) / (z - triangle[row, row])
    return Response(loop, frequencies, -(system.c[0] * scale) @ basis @ states)


def speed_loop(plant: System, control: System) -> Response | None:
    """Return the loop that regulates the speed: that with more gain at low frequency. None if both idle."""
    active = [loop for loop, row in _LOOPS.items() if control.c[row].any() or control.d[row].any()]
    responses = [_loop_gain(plant, control, loop) for loop in active]
    responses = [response for response in responses if abs(response.gain).max() > _IDLE]
    return max(responses, key=lambda response: abs(response.gain[0]), default=None)


def _crossings(response: Response, level: Array) -> tuple[Array, Complex]:
    """Return the frequencies at which `level` passes through zero, and the loop gain there."""
    before = np.flatnonzero((level[:-1] > 0) != (level[1:] > 0))
    places = before + level[before] / (level[before] - level[before + 1])
    indices = np.arange(len(level))
    return np.interp(places, indices, response.frequencies), np.interp(places, indices, response.gain)


def _least(values: Array, frequencies: Array) -> tuple[float | None, float | None]:
    return (float(values.min()), float(frequencies[values.argmin()])) if len(values) else (None, None)


def margins(response: Response) -> Margins:
    """Return the margins of a loop that is stable when closed, each at the worst of its crossings."""
    frequencies, gain = _crossings(response, response.gain.imag)
    inside = (gain.real < 0) & (gain.real > -1)
    by_gain = _least(-1 / gain.real[inside], frequencies[inside])
    frequencies, gain = _crossings(response, np.abs(response.gain) - 1.0)
    by_phase = _least(abs(np.angle(-gain, deg=True)), frequencies)
    return Margins(*by_gain, *by_phase, float(abs(1 + response.gain).min()))


def _signed_margins(plant: System, control: System) -> tuple[float, float]:
    """An unstable loop has no margins. It gets less than none, so that a search can tell the way back."""
    growth = continuous(np.linalg.eigvals(connected(plant, control).a), plant.dt).real.max()  # [1/s]
    if growth > _IDLE:
        return 1 / (1 + growth), -math.degrees(math.atan(growth))
    if not (response := speed_loop(plant, control)):
        return AMPLE
    found = margins(response)
    return min(found.gain_margin or math.inf, AMPLE[0]), found.phase_margin or AMPLE[1]


def speed_loop_margins(model: Model, tuning: Tuning, speeds: tuple[float, ...], quick: bool) -> Array:
    """Return the gain margin and the phase margin [deg] at each wind speed.

    With `quick` they are those of the collective motions alone.
    """
    found, model = [], tuning.controlled(model)
    with one_thread():
        for trim in trims(model, tuning, speeds):
            plant = (collective_plant if quick else running_plant)(model, trim.wind, trim.speed, trim.pitch)
            found.append(_signed_margins(plant, collective_control(trim.control) if quick else trim.control))
    return np.array(found)
