"""Catenary mooring lines: their pull from a table, and the water's drag on them."""

from windtuner_controllers.maths import maximum, sqrt
from windtuner_sim.compiler.memory import Table, skip
from windtuner_sim.kernel.motions import HEAVE, PITCH, ROLL, SURGE, SWAY, YAW
from windtuner_sim.kernel.offshore.tables import LINE_LENGTH, RISE_STEPS, SPAN_STEPS
from windtuner_sim.kernel.state import WaterState
from windtuner_sim.kernel.tables import bilinear, linear, split
from windtuner_sim.kernel.water_constants import Line, Water

Triple = tuple[float, float, float]


def _cross(a: Triple, b: Triple) -> Triple:
    """Return a × b, for eq. C1."""
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


def _arm(line: Line, state: WaterState) -> Triple:
    """Return the fairlead from the platform's origin, turned to second order in the angles (eq. C1)."""
    angles = state.base[ROLL].position, state.base[PITCH].position, state.base[YAW].position
    at_rest = line.fairlead.x, line.fairlead.y, line.fairlead.z
    first = _cross(angles, at_rest)
    second = _cross(angles, first)
    return (
        at_rest[0] + first[0] + 0.5 * second[0],
        at_rest[1] + first[1] + 0.5 * second[1],
        at_rest[2] + first[2] + 0.5 * second[2],
    )


def add_mooring(water: Water, state: WaterState, tables: Table) -> None:
    """Add each line's pull (eq. C1) and drag (eq. C2) to the loads on the platform."""
    base, state.overreach = state.base, 0.0
    for index in range(len(water.lines)):
        line, table = water.lines[index], skip(tables, index, LINE_LENGTH)
        arm = _arm(line, state)
        x = base[SURGE].position + arm[0] - line.anchor.x
        y = base[SWAY].position + arm[1] - line.anchor.y
        span, rise = sqrt(x * x + y * y), base[HEAVE].position + arm[2] - line.anchor.z
        x, y = x * (1 / span), y * (1 / span)

        along, up = (span - line.least_span) * line.span_steps, (rise - line.least_rise) * line.rise_steps
        state.overreach = maximum(
            maximum(along - SPAN_STEPS, abs(up - RISE_STEPS / 2) - RISE_STEPS / 2), state.overreach
        )
        column, fraction = split(along, SPAN_STEPS)
        row, row_fraction = split(up, RISE_STEPS)
        place = skip(table, column, 1)
        horizontal, vertical = bilinear(
            skip(place, row, SPAN_STEPS + 1), fraction, SPAN_STEPS + 1, row_fraction
        )
        horizontal, vertical = horizontal * line.force_unit, vertical * line.force_unit
        state.tensions[index] = sqrt(horizontal * horizontal + vertical * vertical)

        turning = _cross((base[ROLL].rate, base[PITCH].rate, base[YAW].rate), arm)
        downwind, leftward = base[SURGE].rate + turning[0], base[SWAY].rate + turning[1]
        lifting = x * downwind + y * leftward + line.steepness * (base[HEAVE].rate + turning[2])
        swinging = x * leftward - y * downwind
        lift_drag = linear(skip(place, RISE_STEPS + 1, SPAN_STEPS + 1), fraction)[0] * line.drag_unit
        lift_drag *= lifting * abs(lifting)
        inward, across = horizontal + lift_drag, line.swing_drag * swinging * abs(swinging)
        force = across * y - inward * x, -across * x - inward * y, -vertical - line.steepness * lift_drag
        moment = _cross(arm, force)
        for axis in range(3):
            base[SURGE + axis].load += force[axis]
            base[ROLL + axis].load += moment[axis]
