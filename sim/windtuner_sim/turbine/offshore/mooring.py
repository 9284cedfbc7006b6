"""A floater's mooring: each line's table for the time loop, its inertia, and the static load of all."""

import functools
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import RectBivariateSpline

from windtuner_sim.common.errors import InputError
from windtuner_sim.common.physics import GRAVITY
from windtuner_sim.kernel.offshore.tables import GREATEST_ENTRY, RISE_STEPS, SPAN_STEPS
from windtuner_sim.turbine.coordinates import Array, motion_at
from windtuner_sim.turbine.foundation_data import Water
from windtuner_sim.turbine.mooring_data import MooringLine
from windtuner_sim.turbine.offshore.catenary import Catenary

_GREATEST_TENSION = 15.0  # in the table, over that at rest
_STEEPEST = 0.2  # the least span over the rise. A steeper line is a tension leg
_HEAVE, _TILT = 10.0, 0.35  # [m] and [rad]: how far a fairlead's table reaches up and down


class ReducedLine(NamedTuple):
    """A mooring line, tabulated."""

    fairlead: Array
    anchor: Array
    spans: Array  # the table's horizontal distances from the anchor [m]
    rises: Array  # and its heights above it [m]
    forces: Array  # [rise, span, (H, V)]
    lift_drags: Array  # c_r of eq. C2 at each span [kg/m]
    swing_drag: float  # c_t [kg/m]
    steepness: float  # s [-]
    mass: Array  # 3 × 3, that the fairlead feels [kg]


@functools.lru_cache(maxsize=32)
def _tabulated(catenary: Catenary, span: float, rise: float, reach: float) -> tuple[Array, Array, Array]:
    greatest = _GREATEST_TENSION * math.hypot(*catenary.forces(span, rise))
    farthest = catenary.span_at(greatest, rise)
    spans = np.linspace(max(span - 2 * (farthest - span), span / 10), farthest, SPAN_STEPS + 1)
    rises = np.linspace(max(rise - reach, rise / 10), rise + reach, RISE_STEPS + 1)
    return spans, rises, np.minimum([catenary.forces(spans, each) for each in rises], 2 * greatest)


def reduce_line(line: MooringLine, water: Water, name: str) -> ReducedLine:
    """Return a line's table, and what follows from the way that it moves."""
    fairlead, anchor = np.array(line.fairlead), np.array([*line.anchor, -water.depth])
    span, rise = math.hypot(*(fairlead - anchor)[:2]), fairlead[2] - anchor[2]
    displaced = water.density * math.pi / 4 * line.diameter**2
    if rise <= 0 or line.mass <= displaced:
        raise InputError(
            f"{name} floats, or has its fairlead below the seabed. Check its mass, diameter and fairlead."
        )
    if span < _STEEPEST * rise:
        raise InputError(
            f"{name} is a tension leg, and the model has only catenary and taut lines that slope."
        )
    catenary = Catenary(line.length, GRAVITY * (line.mass - displaced), line.stiffness)
    spans, rises, forces = _tabulated(
        catenary, round(span, 2), round(rise, 2), round(_HEAVE + _TILT * math.hypot(*fairlead[:2]))
    )

    lifted, drawn, raised, swung = catenary.sweeps(np.append(spans, span), rise)
    piece = line.length / lifted.shape[1]
    drag = water.density / 2 * line.drag * line.diameter * piece
    across = (line.mass + line.added_mass * displaced) * piece
    steepness = float(np.cbrt(np.sum(abs(raised[-1]) ** 3) / np.sum(abs(lifted[-1]) ** 3)))
    outward = np.append((fairlead - anchor)[:2] / span, steepness)
    sideways = np.array([-outward[1], outward[0], 0])
    mass = (across * np.sum(lifted[-1] ** 2) + line.mass * piece * np.sum(drawn[-1] ** 2)) * np.outer(
        outward, outward
    )
    mass += across * np.sum(swung[-1] ** 2) * np.outer(sideways, sideways)
    lift_drags = drag * np.sum(abs(lifted[:-1]) ** 3, axis=1)
    swing_drag = drag * float(np.sum(swung[-1] ** 3))
    return ReducedLine(fairlead, anchor, spans, rises, forces, lift_drags, swing_drag, steepness, mass)


def line_table(line: ReducedLine) -> tuple[NDArray[np.int16], dict[str, object]]:
    """Return a line's part of the time loop's table, and the fields of its record."""
    force_unit = line.forces.max() / GREATEST_ENTRY
    drag_unit = (line.lift_drags.max() or 1.0) / GREATEST_ENTRY
    drags = np.column_stack([line.lift_drags / drag_unit, np.zeros(len(line.spans))])
    return np.rint([*line.forces / force_unit, drags]).astype(np.int16), {
        "fairlead": dict(zip("xyz", line.fairlead, strict=True)),
        "anchor": dict(zip("xyz", line.anchor, strict=True)),
        "least_span": line.spans[0],
        "span_steps": SPAN_STEPS / np.ptp(line.spans),
        "least_rise": line.rises[0],
        "rise_steps": RISE_STEPS / np.ptp(line.rises),
        "force_unit": force_unit,
        "drag_unit": drag_unit,
        "steepness": line.steepness,
        "swing_drag": line.swing_drag,
    }


class Mooring:
    """All the lines, at rest."""

    def __init__(self, lines: list[ReducedLine]) -> None:
        self.lines = lines
        self._splines = [
            [RectBivariateSpline(n.rises, n.spans, n.forces[..., k]) for k in (0, 1)] for n in lines
        ]

    @property
    def mass(self) -> Array:
        """What the lines add to the platform's 6 × 6 mass."""
        shifts = [motion_at(line.fairlead)[:3] for line in self.lines]
        return sum(
            (shift.T @ n.mass @ shift for shift, n in zip(shifts, self.lines, strict=True)), np.zeros((6, 6))
        )

    def load(self, offset: Array) -> Array:
        """Return the six loads on the platform at an offset (eq. C1)."""
        load, angles = np.zeros(6), offset[3:]
        turn = np.cross(np.eye(3), angles)
        for line, (horizontal, vertical) in zip(self.lines, self._splines, strict=True):
            arm = line.fairlead + turn @ (line.fairlead + turn @ line.fairlead / 2)
            x, y, rise = offset[:3] + arm - line.anchor
            span = math.hypot(x, y)
            pull = horizontal.ev(rise, span) / span
            load += motion_at(arm)[:3].T @ [-pull * x, -pull * y, -vertical.ev(rise, span)]
        return load

    def stiffness(self, offset: Array) -> Array:
        """Return the 6 × 6 stiffness at an offset."""
        nudges = np.diag([0.01, 0.01, 0.01, 1e-4, 1e-4, 1e-4])
        return np.transpose([(self.load(offset - n) - self.load(offset + n)) / (2 * n.max()) for n in nudges])
