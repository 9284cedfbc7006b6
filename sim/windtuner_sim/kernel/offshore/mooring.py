"""Mooring lines: their pull from a table, and the water's drag on them."""

from windtuner_controllers.maths import maximum, sqrt
from windtuner_sim.compiler.memory import Table, skip
from windtuner_sim.kernel.motions import HEAVE, PITCH, ROLL, SURGE, SWAY, YAW
from windtuner_sim.kernel.offshore.bridle import junction_step, leg_tension, line_stiffness
from windtuner_sim.kernel.offshore.tables import LINE_LENGTH, RISE_STEPS, SPAN_STEPS
from windtuner_sim.kernel.offshore.vectors import Triple, cross, dot, plus, scaled, turned
from windtuner_sim.kernel.state import WaterState
from windtuner_sim.kernel.tables import bilinear, linear, split
from windtuner_sim.kernel.water_constants import Line, Water

_SLOPE_STEP = 0.25  # of a table's interval, over which its slopes are taken


def _from_anchor(line: Line, state: WaterState, arm: Triple) -> tuple[float, float, float, float, float]:
    """Return the direction (x, y) and span from the anchor to an arm, and their place in eq. C1's table."""
    base = state.base
    x = base[SURGE].position + arm[0] - line.anchor.x
    y = base[SWAY].position + arm[1] - line.anchor.y
    span, rise = sqrt(x * x + y * y), base[HEAVE].position + arm[2] - line.anchor.z
    along, up = (span - line.least_span) * line.span_steps, (rise - line.least_rise) * line.rise_steps
    return x * (1 / span), y * (1 / span), span, along, up


def _forces(line: Line, table: Table, along: float, up: float) -> tuple[float, float]:
    """Return H and V of eq. C1 at a place in the table."""
    column, fraction = split(along, SPAN_STEPS)
    row, row_fraction = split(up, RISE_STEPS)
    place = skip(skip(table, column, 1), row, SPAN_STEPS + 1)
    horizontal, vertical = bilinear(place, fraction, SPAN_STEPS + 1, row_fraction)
    return horizontal * line.force_unit, vertical * line.force_unit


def _add_force(state: WaterState, arm: Triple, force: Triple) -> None:
    """Add a force at an arm to F_lines of eq. F2."""
    moment = cross(arm, force)
    for axis in range(3):
        state.base[SURGE + axis].load += force[axis]
        state.base[ROLL + axis].load += moment[axis]


def _add_weight(state: WaterState, arm: Triple, weight: float) -> None:
    """Add a weight at an arm to F_lines of eq. F2."""
    state.base[HEAVE].load -= weight
    state.base[ROLL].load -= arm[1] * weight
    state.base[PITCH].load += arm[0] * weight


def _pull_and_drag(
    line: Line, state: WaterState, table: Table, end: Triple, fairlead: Triple
) -> tuple[Triple, Triple]:
    """Return a line's pull on the arm `end` (eq. C1), and its drag on the arm `fairlead` (eq. C2)."""
    base = state.base
    x, y, _, along, up = _from_anchor(line, state, end)
    state.overreach = maximum(
        maximum(along - SPAN_STEPS, abs(up - RISE_STEPS / 2) - RISE_STEPS / 2), state.overreach
    )
    horizontal, vertical = _forces(line, table, along, up)

    turning = cross((base[ROLL].rate, base[PITCH].rate, base[YAW].rate), fairlead)
    downwind, leftward = base[SURGE].rate + turning[0], base[SWAY].rate + turning[1]
    lifting = x * downwind + y * leftward + line.steepness * (base[HEAVE].rate + turning[2])
    swinging = x * leftward - y * downwind
    column, fraction = split(along, SPAN_STEPS)
    lift_drag = linear(skip(skip(table, column, 1), RISE_STEPS + 1, SPAN_STEPS + 1), fraction)[0]
    inward = lift_drag * line.drag_unit * (lifting * abs(lifting))
    across = line.swing_drag * swinging * abs(swinging)
    drag = across * y - inward * x, -across * x - inward * y, -line.steepness * inward
    return (-horizontal * x, -horizontal * y, -vertical), drag


def _add_bridled(water: Water, state: WaterState, table: Table, index: int, angles: Triple) -> float:
    """Move a line's junction (eq. C5), and add its loads. Return the greatest tension of its legs."""
    line, bridle, shift = water.lines[index], water.bridles[index], state.junctions[index]
    junction = line.end.x + shift.x, line.end.y + shift.y, line.end.z + shift.z
    x, y, span, along, up = _from_anchor(line, state, turned(junction, angles))
    horizontal, vertical = _forces(line, table, along, up)
    outward = _forces(line, table, along + _SLOPE_STEP, up)[0] - horizontal
    both, upward = _forces(line, table, along, up + _SLOPE_STEP)
    per_span, per_rise = line.span_steps / _SLOPE_STEP, line.rise_steps / _SLOPE_STEP
    stiffness = line_stiffness(
        x,
        y,
        outward * per_span,
        (upward - vertical) * per_rise,
        (both - horizontal) * per_rise,
        horizontal / span,
    )
    back = scaled(angles, -1.0)
    pull, zenith = turned((-horizontal * x, -horizontal * y, -vertical), back), turned((0.0, 0.0, 1.0), back)
    step = junction_step(bridle, junction, zenith, pull, stiffness)
    shift.x, shift.y, shift.z = shift.x + step[0], shift.y + step[1], shift.z + step[2]
    junction = plus(junction, step, 1.0)

    arm, greatest = turned(junction, angles), 0.0
    middle = turned((bridle.middle.x, bridle.middle.y, bridle.middle.z), angles)
    pull, drag = _pull_and_drag(line, state, table, arm, middle)
    _add_force(state, arm, pull)
    _add_force(state, middle, drag)
    _add_weight(state, arm, bridle.weight)
    for each in range(len(bridle.legs)):
        leg = bridle.legs[each]
        fairlead = turned((leg.fairlead.x, leg.fairlead.y, leg.fairlead.z), angles)
        _add_weight(state, fairlead, 0.5 * leg.weight)
        greatest = maximum(leg_tension(leg, junction, zenith), greatest)
    return greatest


def add_mooring(water: Water, state: WaterState, tables: Table) -> None:
    """Add each line's pull (eq. C1) and drag (eq. C2) to the loads on the platform."""
    angles = state.base[ROLL].position, state.base[PITCH].position, state.base[YAW].position
    for index in range(len(water.bridles)):
        state.tensions[index] = _add_bridled(water, state, skip(tables, index, LINE_LENGTH), index, angles)
    for index in range(len(water.bridles), len(water.lines)):
        line = water.lines[index]
        arm = turned((line.end.x, line.end.y, line.end.z), angles)
        pull, drag = _pull_and_drag(line, state, skip(tables, index, LINE_LENGTH), arm, arm)
        _add_force(state, arm, plus(pull, drag, 1.0))
        state.tensions[index] = sqrt(dot(pull, pull))
