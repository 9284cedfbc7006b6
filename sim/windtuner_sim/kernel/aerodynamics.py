"""Blade-element loads, with Øye's dynamic inflow and the lag of the lift in attached flow.

The work is done in many passes over all elements rather than element by element. Each pass is a short chain
of dependent instructions, so the CPU overlaps the look-ups and divisions of neighbouring elements.
"""

import math

from windtuner_controllers.maths import any_lane, arctan, clip, floor, maximum, minimum, sqrt, where
from windtuner_sim.compiler.memory import Table, skip
from windtuner_sim.kernel.constants import Constants
from windtuner_sim.kernel.motions import PITCH, YAW
from windtuner_sim.kernel.state import Plant
from windtuner_sim.kernel.tables import (
    AZIMUTHS,
    INDUCTION_UNIT,
    PITCH_START,
    PITCH_STEP,
    PITCH_STEPS,
    POLAR_STEPS,
    RATIO_STEPS,
    SKEW_UNIT,
    WIND_UNIT,
    bilinear,
    linear,
    split,
    wind_row_length,
)

_WAKE_LEAD = 0.6  # k of eq. A3
_A1, _A2, _B1, _B2 = 0.3, 0.7, 0.14, 0.53  # of eq. A5; AeroDyn's defaults


def _look_up_wind(plant: Plant, count: int, wind: Table, instant: float) -> None:
    """Read the wind of eq. A1 at each element's azimuth, in the table's unit."""
    sector, fraction = split(plant.rotor.position * (AZIMUTHS / math.tau), AZIMUTHS)
    for b in range(3):
        rings = skip(wind, sector, 1)
        for e in range(count):
            flow, ring = plant.blades[b].elements[e], skip(rings, e, AZIMUTHS + 1)
            flow.normal, flow.along = bilinear(ring, fraction, wind_row_length(count), instant)
        sector += where(sector < AZIMUTHS * 2 // 3, AZIMUTHS // 3, -(AZIMUTHS * 2 // 3))


def _meet_wind(model: Constants, plant: Plant, count: int, wind: Table, instant: float) -> None:
    """Find the undisturbed flow relative to each moving element (eq. A1)."""
    beyond_rings = skip(wind, count, AZIMUTHS + 1)
    hub, tower = linear(beyond_rings, instant)
    upward_wind, leftward_wind = linear(skip(beyond_rings, 4, 1), instant)
    upward_skew, leftward_skew = linear(skip(beyond_rings, 6, 1), instant)
    plant.hub_wind, plant.tower_wind = hub * WIND_UNIT, tower * WIND_UNIT
    plant.cross_wind = linear(skip(beyond_rings, 2, 1), instant)[0] * WIND_UNIT
    lean = 0.0
    for j in range(len(model.support)):
        lean += model.support[j].lean * plant.support[j].position
    tilt_projection = WIND_UNIT * (1 - lean * (model.sin_tilt + 0.5 * lean))
    spin = plant.rotor.rate * model.cos_cone
    for b in range(3):
        blade = plant.blades[b]
        sine, cosine = blade.sin_pitch, blade.cos_pitch
        root_normal, root_along, nodding = 0.0, 0.0, 0.0
        for j in range(len(plant.support)):
            rate, motion = plant.support[j].rate, blade.support_motion[j]
            root_normal += rate * motion.normal
            root_along += rate * motion.along
            nodding += rate * motion.tilt
        upflow = (model.sin_tilt + lean) * blade.cos_azimuth
        outward_wind = WIND_UNIT * (upward_wind * blade.cos_azimuth - leftward_wind * blade.sin_azimuth)
        turned_skew = SKEW_UNIT * (upward_skew * blade.cos_azimuth - leftward_skew * blade.sin_azimuth)
        blade.skew = model.tilt_skew * blade.cos_azimuth + turned_skew
        floats, turned = len(model.water) and len(model.water[0].hull), 0.0
        if floats:  # the platform turns the rotor in the wind (eq. F3)
            pitch, yaw = plant.water[0].base[PITCH].position, plant.water[0].base[YAW].position
            turned = pitch * blade.sin_azimuth - yaw * blade.cos_azimuth
            blade.skew += model.water[0].hull[0].skew_per_tilt * (
                pitch * blade.cos_azimuth + yaw * blade.sin_azimuth
            )
        for e in range(count):
            element, flow = model.elements[e], blade.elements[e]
            normal, along = flow.normal, flow.along
            # The element's slope, and its velocity out of and in the plane of a blade at zero pitch. Unlike
            # 0.0, -0.0 changes nothing that it is added to, so the compiler drops the first addition.
            slope, out, ahead = -0.0, -0.0, -0.0
            for k in range(len(blade.modes)):
                shape, state = element.shapes[k], blade.modes[k]
                slope += shape.slope * state.bending
                out += shape.normal * state.rate
                ahead += shape.along * state.rate
            flow.facing = 1 + slope * (element.cone - 0.5 * slope)
            normal_motion = root_normal + nodding * element.radius + cosine * out - sine * ahead
            along_motion = root_along + spin * element.radius + sine * out + cosine * ahead
            normal_motion += slope * outward_wind
            flow.normal = normal * (tilt_projection * (flow.facing - slope * upflow)) - normal_motion
            if floats:
                along += normal * turned
            flow.along = along * WIND_UNIT + along_motion


def _look_up_induction(plant: Plant, count: int, induction: Table) -> None:
    """Swirl the flow by the BEM solution (eq. A2), and hand on its steady induced velocity [m/s]."""
    for b in range(3):
        for e in range(count):
            flow = plant.blades[b].elements[e]
            forward = maximum(flow.normal, 1e-3)
            flow.handed = forward * RATIO_STEPS / (forward + maximum(flow.along, 0.0))
    for b in range(3):
        blade = plant.blades[b]
        row, row_fraction = split((blade.pitch - PITCH_START) * (1 / PITCH_STEP), PITCH_STEPS)
        for e in range(count):
            flow = blade.elements[e]
            if len(blade.sections):  # to the wake, twist is pitch
                angle = blade.pitch + blade.sections[e].twist
                row, row_fraction = split((angle - PITCH_START) * (1 / PITCH_STEP), PITCH_STEPS)
            rows = skip(induction, row, RATIO_STEPS + 1)
            column, fraction = split(flow.handed, RATIO_STEPS)
            cell = skip(skip(rows, e, (PITCH_STEPS + 1) * (RATIO_STEPS + 1)), column, 1)
            axial, tangential = bilinear(cell, fraction, RATIO_STEPS + 1, row_fraction)
            flow.handed = axial * (flow.normal * INDUCTION_UNIT)
            flow.along *= 1 + tangential * INDUCTION_UNIT


def _induce(model: Constants, plant: Plant, count: int, settling: bool) -> None:
    """Slow the flow by the wake, which follows the BEM solution with two lags (eq. A3 and A4)."""
    far_rate = where(model.dynamic_inflow > 0, model.dt * plant.wake_rate, 1.0)
    far_rate = where(settling, 1.0, far_rate)
    mean_wind, mean_induced = 0.0, 0.0  # summed over the three blades
    for b in range(3):
        blade = plant.blades[b]
        for e in range(count):
            element, flow = model.elements[e], blade.elements[e]
            steady = flow.handed
            mean_wind += element.area_share * flow.normal
            mean_induced += element.area_share * steady
            flow.far_wake += far_rate * ((1 - _WAKE_LEAD) * steady - flow.far_wake)
            near_rate = minimum(far_rate * element.near_wake_ratio, 1.0)
            flow.induced += near_rate * (flow.far_wake + _WAKE_LEAD * steady - flow.induced)
            flow.normal -= flow.induced * (1 + element.span_share * blade.skew)
    convection = mean_wind - 1.3 * minimum(mean_induced, 0.5 * mean_wind)
    plant.wake_rate = maximum(convection / (3 * 1.1 * model.tip_radius), 0.01)


def _wrapped(angle: float) -> float:
    """Return an angle of eq. A5 between -π and π."""
    return angle - math.tau * floor(angle * (1 / math.tau) + 0.5)


def _find_inflow(plant: Plant, count: int) -> None:
    """Find the flow's speed, and hand on its angle to the rotor plane [rad] (eq. A5)."""
    for b in range(3):
        for e in range(count):
            flow = plant.blades[b].elements[e]
            flow.speed = sqrt(flow.normal * flow.normal + flow.along * flow.along)
            flow.handed = flow.normal / (flow.speed + abs(flow.along))
    for b in range(3):
        for e in range(count):
            flow = plant.blades[b].elements[e]
            flow.handed = 2 * arctan(clip(flow.handed, -1.0, 1.0))


def _attack(model: Constants, plant: Plant, count: int, settling: bool) -> None:
    """Find each element's effective angle of attack, stepping its lags (eq. A5) by the trapezoidal rule."""
    for b in range(3):
        blade = plant.blades[b]
        for e in range(count):
            element, flow = model.elements[e], blade.elements[e]
            speed, inflow = flow.speed, flow.handed
            attack, before = inflow - element.twist - blade.pitch, flow.attack
            if len(blade.sections):
                attack -= blade.sections[e].twist
            if any_lane(flow.along < 0):  # the flow comes from the trailing edge's side of the rotor plane
                reverse = _wrapped(attack + math.pi - 2 * inflow)
                attack = where(flow.along < 0, reverse, attack)
                before = where(flow.along < 0, reverse - _wrapped(reverse - before), before)
            change = (attack - before) * where(settling, 0.0, element.unsteady)
            slow, fast = 1 + 0.5 * _B1 * element.travel * speed, 1 + 0.5 * _B2 * element.travel * speed
            both = 1 / (slow * fast)
            flow.slow_lag = (flow.slow_lag * (2 - slow) + _A1 * change) * (fast * both)
            flow.fast_lag = (flow.fast_lag * (2 - fast) + _A2 * change) * (slow * both)
            flow.attack = attack
            effective = attack - flow.slow_lag - flow.fast_lag
            flow.handed = effective * (POLAR_STEPS / math.tau) + POLAR_STEPS / 2


def _look_up_polars(plant: Plant, count: int, polars: Table) -> None:
    """Hand on the coefficients of eq. A6, and of a blade that twists that of eq. K4."""
    for b in range(3):
        blade = plant.blades[b]
        for e in range(count):
            flow = blade.elements[e]
            column, fraction = split(flow.handed, POLAR_STEPS)
            flow.handed, flow.drag = linear(skip(skip(polars, e, POLAR_STEPS + 1), column, 1), fraction)
            if len(blade.sections):
                moments = skip(polars, count + e, POLAR_STEPS + 1)
                blade.sections[e].torque = linear(skip(moments, column, 1), fraction)[0]


def _load(model: Constants, plant: Plant, count: int) -> None:
    """Sum lift and drag (eq. A6) into each blade's force, moment and modal forces."""
    for b in range(3):
        blade = plant.blades[b]
        sine, cosine = blade.sin_pitch, blade.cos_pitch
        force_normal, force_along, moment_normal, moment_along = 0.0, 0.0, 0.0, 0.0
        for k in range(len(blade.modes)):
            blade.modes[k].force = 0.0
        for e in range(count):
            element, flow = model.elements[e], blade.elements[e]
            lift = flow.handed
            drag = flow.drag + lift * (flow.slow_lag + flow.fast_lag)  # lift is square to the lagged flow
            scale = element.force_scale * flow.speed
            normal = scale * (lift * flow.along + drag * flow.normal)
            along = scale * (lift * flow.normal - drag * flow.along)
            force_normal += normal * flow.facing
            force_along += along
            moment_normal += normal * element.radius
            moment_along += along * element.radius
            out, ahead = cosine * normal + sine * along, cosine * along - sine * normal
            if len(blade.sections):  # eq. K4
                section = blade.sections[e]
                section.out, section.ahead = out, ahead
                section.torque = -model.rod[0].sections[e].chord * scale * flow.speed * section.torque
            for k in range(len(blade.modes)):
                shape, state = element.shapes[k], blade.modes[k]
                state.force = state.force + out * shape.normal + ahead * shape.along
        blade.force.normal, blade.force.along = force_normal, force_along
        blade.moment.normal, blade.moment.along = moment_normal, moment_along


def aerodynamic_loads(
    model: Constants,
    plant: Plant,
    count: int,
    wind: Table,
    instant: float,
    induction: Table,
    polars: Table,
    settling: bool,
) -> None:
    """Update the flow at `count` elements per blade, and the loads that it causes (eq. A1 to A6).

    `wind` points at the last sampled instant, and `instant` is the fraction of the way to the next. While
    `settling`, every lag jumps to its steady value.
    """
    _look_up_wind(plant, count, wind, instant)
    _meet_wind(model, plant, count, wind, instant)
    _look_up_induction(plant, count, induction)
    _induce(model, plant, count, settling)
    _find_inflow(plant, count)
    _attack(model, plant, count, settling)
    _look_up_polars(plant, count, polars)
    _load(model, plant, count)
