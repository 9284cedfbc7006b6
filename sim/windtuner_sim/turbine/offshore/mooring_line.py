"""One mooring line, reduced: its table for the time loop, its drag and inertia, and its bridle."""

import functools
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from windtuner_sim.common.arrays import Array
from windtuner_sim.common.errors import InputError, warn
from windtuner_sim.common.physics import GRAVITY
from windtuner_sim.kernel.offshore.tables import GREATEST_ENTRY, RISE_STEPS, SPAN_STEPS
from windtuner_sim.turbine.coordinates import motion_at
from windtuner_sim.turbine.foundation_data import Water
from windtuner_sim.turbine.mooring_data import STEEPEST, Bridle, Joint, MooringLine, Rope
from windtuner_sim.turbine.offshore.catenary import Catenary, Stretch, Sweeps

_GREATEST_TENSION = 15.0  # in the table, over that at rest
_HEAVE, _TILT = 10.0, 0.35  # [m] and [rad]: how far a fairlead's table reaches up and down
_SWING = 0.4  # a junction's reaches further, by this share of a leg's length
_GREATEST_STEEPNESS = 2.0  # of a line that is flatter at its top. A level, taut one would have no bound
_LEAST_WEIGHT = 1.0  # [N] of a leg, for its sag


class Vector(NamedTuple):
    """A point [m]."""

    x: float
    y: float
    z: float


class ReducedLeg(NamedTuple):
    """The fields of the time loop's `Leg`."""

    fairlead: Vector
    length: float
    spring: float
    weight: float
    sag_tension: float


class ReducedBridle(NamedTuple):
    """The fields of the time loop's `Bridle`."""

    legs: tuple[ReducedLeg, ...]
    middle: Vector
    weight: float


class ReducedLine(NamedTuple):
    """A mooring line, tabulated."""

    end: Array  # its fairlead, or about where its junction rests
    anchor: Array
    spans: Array  # the table's horizontal distances from the anchor [m]
    rises: Array  # and its heights above it [m]
    forces: Array  # [rise, span, (H, V)]
    lift_drags: Array  # c_r of eq. C2 at each span [kg/m]
    swing_drag: float  # c_t [kg/m]
    steepness: float  # s [-]
    mass: Array  # 6 × 6, that it adds to the platform's
    bridle: ReducedBridle | None


class _Table(NamedTuple):
    """What follows from a line's statics alone."""

    spans: Array
    rises: Array
    forces: Array
    summit: float  # the height of its highest point above the anchor, at rest [m]
    steepness: float
    sweeps: Sweeps  # at each span, and last at rest


def _displaced(rope: Rope, density: float) -> float:
    """Return the mass of the water that a rope displaces [kg/m]."""
    return density * math.pi / 4 * rope.diameter**2


def _weight(rope: Rope, density: float) -> float:
    """Return a rope's weight in water [N/m]."""
    return GRAVITY * (rope.mass - _displaced(rope, density))


def _load(joint: Joint, density: float) -> float:
    """Return a joint's weight in water [N]."""
    return GRAVITY * (joint.mass - density * joint.volume)


def _moved(rope: Rope, added_mass: float, density: float) -> float:
    """Return a whole rope's mass, with that of the water which moves with it [kg]."""
    return rope.length * (rope.mass + added_mass * _displaced(rope, density))


def _inertia(joint: Joint, density: float) -> float:
    """Return a joint's mass, likewise [kg]."""
    return joint.mass + joint.added_mass * density * joint.volume


def _parts(line: MooringLine) -> list[tuple[Rope, Joint]]:
    """Return each segment from the anchor up, with what is fixed to its lower end."""
    return [(line, Joint()), *((each, each.joint or Joint()) for each in line.segments.values())]


@functools.lru_cache(maxsize=32)
def _tabulated(catenary: Catenary, span: float, rise: float, reach: float) -> _Table:
    at_rest = catenary.forces(span, rise)
    greatest, height = _GREATEST_TENSION * math.hypot(*at_rest), catenary.anchor_height
    farthest = catenary.span_at(greatest, rise)
    spans = np.linspace(max(span - 2 * (farthest - span), span / 10), farthest, SPAN_STEPS + 1)
    rises = np.linspace(max(rise - reach, (rise + height) / 10 - height), rise + reach, RISE_STEPS + 1)
    forces = np.clip(catenary.table(spans, rises), -2 * greatest, 2 * greatest)
    summit = catenary.pieces(np.array([span]), rise).imag.max()
    sweeps = catenary.sweeps(np.append(spans, span), rise)
    lifting, rising = (np.sum(abs(each[-1]) ** 3, axis=1) for each in (sweeps.lifted, sweeps.raised))
    lengths = [each.length for each in catenary.segments]
    steepness = np.cbrt((lengths @ rising) / (lengths @ lifting + 1e-12))
    bound = _GREATEST_STEEPNESS * max(at_rest[1] / at_rest[0], 1)
    return _Table(spans, rises, forces, summit, min(steepness, bound), sweeps)


def _drags(line: MooringLine, density: float, sweeps: Sweeps) -> tuple[Array, float]:
    """Return c_r of eq. C2 at each span of the table, and c_t at rest."""
    lifted, drawn, _, swung = map(abs, sweeps)
    lifting, swinging = np.zeros(len(lifted)), 0.0
    for k, (rope, joint) in enumerate(_parts(line)):
        across = rope.drag * rope.diameter * rope.length
        along = rope.axial_drag * math.pi * rope.diameter * rope.length
        lifting += np.mean(across * lifted[:, k] ** 3 + along * drawn[:, k] ** 3, axis=1)
        lifting += joint.drag_area * np.hypot(lifted[:, k, 0], drawn[:, k, 0]) ** 3
        swinging += across * np.mean(swung[-1, k] ** 3) + joint.drag_area * swung[-1, k, 0] ** 3
    if bridle := line.bridle:
        swinging += sum(leg.drag * leg.diameter * leg.length for leg in bridle.legs.values())
        swinging += bridle.joint.drag_area if bridle.joint else 0.0
    return density / 2 * lifting[:-1], density / 2 * swinging


def _mass(line: MooringLine, density: float, sweeps: Sweeps, outward: Array) -> Array:
    """Return the 3 × 3 mass that the hull feels at rest. `outward` is (x, y, s) of eq. C2."""
    lifted, drawn, _, swung = (each[-1] ** 2 for each in sweeps)
    lifting = swinging = 0.0
    for k, (rope, joint) in enumerate(_parts(line)):
        across, along = (_moved(rope, added, density) for added in (rope.added_mass, rope.axial_added_mass))
        lifting += np.mean(across * lifted[k] + along * drawn[k])
        lifting += _inertia(joint, density) * (lifted[k, 0] + drawn[k, 0])
        swinging += across * np.mean(swung[k]) + _inertia(joint, density) * swung[k, 0]
    sideways = np.array([-outward[1], outward[0], 0])
    mass = lifting * np.outer(outward, outward) + swinging * np.outer(sideways, sideways)
    if bridle := line.bridle:
        legs = sum(_moved(leg, leg.added_mass, density) for leg in bridle.legs.values())
        mass += (legs + _inertia(bridle.joint or Joint(), density)) * np.eye(3)
    return mass


def _reduced_bridle(bridle: Bridle, middle: Array, density: float) -> ReducedBridle:
    legs = []
    for leg in bridle.legs.values():
        weight = _weight(leg, density) * leg.length
        sag_tension = float(np.cbrt(max(abs(weight), _LEAST_WEIGHT) ** 2 * leg.stiffness / 24))
        legs.append(
            ReducedLeg(Vector(*leg.fairlead), leg.length, leg.stiffness / leg.length, weight, sag_tension)
        )
    return ReducedBridle(
        tuple(legs),
        Vector(*middle),
        _load(bridle.joint or Joint(), density) + sum(n.weight for n in legs) / 2,
    )


def _as_one_segment(bridle: Bridle, density: float) -> tuple[Array, Stretch]:
    """Return the middle of a bridle's fairleads, and a segment to there that hangs about as its legs do."""
    legs = bridle.legs.values()
    middle = np.mean([leg.fairlead for leg in legs], axis=0)
    squares = np.mean([leg.length**2 - math.dist(leg.fairlead, middle) ** 2 for leg in legs])
    length = math.sqrt(max(float(squares), 1e-2))
    weight = sum(_weight(leg, density) * leg.length for leg in legs) / length
    return middle, Stretch(
        length, weight, sum(n.stiffness for n in legs), _load(bridle.joint or Joint(), density)
    )


def _junction(catenary: Catenary, legs: Stretch, anchor: Array, middle: Array) -> Array:
    """Return about where a bridle's junction rests."""
    whole, reach = Catenary((*catenary.segments, legs), catenary.anchor_height), middle - anchor
    span = math.hypot(*reach[:2])
    length = sum(each.length for each in catenary.segments)
    # A slack line lies in folds on the seabed, so the junction is placed from the fairleads.
    back = np.diff(whole.shape(whole.forces([span], reach[2]), [length, length + legs.length]))[0, 0]
    return middle - np.append(reach[:2] / span * back.real, back.imag)


def _check_ends(catenary: Catenary, reach: Array, name: str) -> None:
    length, distance = sum(each.length for each in catenary.segments), math.hypot(*reach)
    floats = length > distance and all(each.weight <= 0 and each.load <= 0 for each in catenary.segments)
    if floats or reach[2] <= -catenary.anchor_height:
        raise InputError(
            f"{name} floats, or has its fairlead below the seabed. Check its mass, diameter and fairlead."
        )
    if math.hypot(*reach[:2]) <= STEEPEST * abs(reach[2]):
        raise InputError(
            f"{name} is a tension leg, and the model has only catenary and taut lines that slope."
        )
    if length < distance / 2:
        raise InputError(
            f"{name} is {length:.4g} m long, but its ends are {distance:.4g} m apart. Check its length, "
            "anchor and fairlead."
        )


def reduce_line(line: MooringLine, water: Water, name: str) -> ReducedLine:
    """Return a line's table, and what follows from the way that it moves."""
    density, seabed = water.density, -(line.seabed_depth or water.depth)
    anchor = np.array([*line.anchor, seabed + line.anchor_height])
    stretches = tuple(
        Stretch(rope.length, _weight(rope, density), rope.stiffness, _load(joint, density))
        for rope, joint in _parts(line)
    )
    catenary = Catenary(stretches, line.anchor_height)
    if line.bridle:
        fairlead, legs = _as_one_segment(line.bridle, density)
        _check_ends(Catenary((*stretches, legs), line.anchor_height), fairlead - anchor, name)
        end, swing = _junction(catenary, legs, anchor, fairlead), _SWING * legs.length
        if end[2] - seabed < 0.1 * legs.length:
            raise InputError(
                f"{name} has its bridle on the seabed, but the model's hang free. Check its legs."
            )
    else:
        end = fairlead = np.array(line.fairlead)
        swing = 0.0
        _check_ends(catenary, fairlead - anchor, name)
    span, rise = math.hypot(*(end - anchor)[:2]), end[2] - anchor[2]
    reach = _HEAVE + _TILT * math.hypot(*fairlead[:2]) + swing
    table = _tabulated(catenary, round(span, 2), round(rise, 2), round(reach))
    if (summit := anchor[2] + table.summit) > max(fairlead[2], anchor[2], 0) + 1:
        warn(
            f"{name} rises to {summit:.3g} m above the water, since a buoy keeps all of its buoyancy there. "
            "Its pull cannot be trusted. Check the buoy's volume."
        )
    outward = np.append((end - anchor)[:2] / span, table.steepness)
    # A hull yaws too fast for a line to follow its junction, so mass and drag act at the fairleads.
    shift = motion_at(fairlead)[:3]
    return ReducedLine(
        end,
        anchor,
        table.spans,
        table.rises,
        table.forces,
        *_drags(line, density, table.sweeps),
        table.steepness,
        shift.T @ _mass(line, density, table.sweeps, outward) @ shift,
        _reduced_bridle(line.bridle, fairlead, density) if line.bridle else None,
    )


def line_table(line: ReducedLine) -> tuple[NDArray[np.int16], dict[str, object]]:
    """Return a line's part of the time loop's table, and the fields of its record."""
    force_unit = abs(line.forces).max() / GREATEST_ENTRY
    drag_unit = (line.lift_drags.max() or 1.0) / GREATEST_ENTRY
    drags = np.column_stack([line.lift_drags / drag_unit, np.zeros(len(line.spans))])
    return np.rint([*line.forces / force_unit, drags]).astype(np.int16), {
        "end": Vector(*line.end)._asdict(),
        "anchor": Vector(*line.anchor)._asdict(),
        "least_span": line.spans[0],
        "span_steps": SPAN_STEPS / np.ptp(line.spans),
        "least_rise": line.rises[0],
        "rise_steps": RISE_STEPS / np.ptp(line.rises),
        "force_unit": force_unit,
        "drag_unit": drag_unit,
        "steepness": line.steepness,
        "swing_drag": line.swing_drag,
    }
