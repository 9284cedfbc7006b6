"""The water's loads on the support: waves, drag and, on a floater, radiation and moorings."""

from windtuner_controllers.filters import state_variable
from windtuner_controllers.maths import sqrt
from windtuner_sim.common.physics import GRAVITY
from windtuner_sim.compiler.memory import Table, skip
from windtuner_sim.kernel.blades import bent_first_moment
from windtuner_sim.kernel.constants import Constants
from windtuner_sim.kernel.dofs import RADIATION_MODES
from windtuner_sim.kernel.motions import HEAVE, PITCH, SWAY, YAW
from windtuner_sim.kernel.offshore.mooring import add_mooring
from windtuner_sim.kernel.offshore.tables import ELEVATION_UNIT, WATER_SPEED_UNIT
from windtuner_sim.kernel.state import Plant, WaterState
from windtuner_sim.kernel.tables import linear
from windtuner_sim.kernel.water_constants import Hull, Water


def _meet_waves(water: Water, state: WaterState, waves: Table, instant: float) -> None:
    """Read the elevation, and the loads that do not depend on the motion (eq. S1 and S2)."""
    state.elevation = linear(waves, instant)[0] * ELEVATION_UNIT
    state.seabed_moments[0], state.seabed_moments[1] = 0.0, 0.0
    if len(water.pile):
        downwind, leftward = linear(skip(waves, 2, 1), instant)
        state.seabed_moments[0] = downwind * water.pile[0].wave_unit
        state.seabed_moments[1] = leftward * water.pile[0].wave_unit
    for pair in range((len(state.forces) + 1) // 2):
        first, second = linear(skip(waves, 2 + pair, 2), instant)
        state.forces[2 * pair] = first * water.wave_units.of[2 * pair]
        if 2 * pair + 1 < len(state.forces):
            state.forces[2 * pair + 1] = second * water.wave_units.of[2 * pair + 1]


def _add_drag(water: Water, plant: Plant, state: WaterState, velocities: Table, instant: float) -> None:
    """Add the drag of the water's velocity relative to each strip (eq. H2)."""
    for index in range(len(water.strips)):
        strip = water.strips[index]
        first, second = linear(skip(velocities, index, 2), instant)
        first, second = first * WATER_SPEED_UNIT, second * WATER_SPEED_UNIT
        for j in range(len(plant.support)):
            first -= strip.first.of[j] * plant.support[j].rate
            second -= strip.second.of[j] * plant.support[j].rate
        per_velocity = strip.drag * sqrt(first * first + second * second)
        first, second = per_velocity * first, per_velocity * second
        for j in range(len(plant.support)):
            state.forces[j] += strip.first.of[j] * first + strip.second.of[j] * second
        state.seabed_moments[0] += strip.lever * first
        state.seabed_moments[1] += strip.lever * second


def _load_hull(hull: Hull, state: WaterState) -> None:
    """Set the loads of the quadratic damping (eq. F2) and of the fluid's memory (eq. H1)."""
    base = state.base
    for i in range(6):
        load = 0.0
        for k in range(6):
            load -= hull.quadratic_damping[i].of[k] * (base[k].rate * abs(base[k].rate))
        base[i].load = load
    for k in range(6):
        for index in range(k * RADIATION_MODES, (k + 1) * RADIATION_MODES):
            mode, memory = hull.radiation[index], state.radiation[0].modes[index]
            band = state_variable(memory, base[k].rate, mode.gain, mode.damping)[1]  # type: ignore[arg-type]
            for i in range(6):
                base[i].load -= mode.loads[i] * band


def _add_rotor(model: Constants, plant: Plant, state: WaterState) -> None:
    """Add what a rotor does only to a support that moves far (eq. F3)."""
    thrust = plant.blades[0].force.normal + plant.blades[1].force.normal + plant.blades[2].force.normal
    state.base[SWAY].load += thrust * state.base[YAW].position
    state.base[HEAVE].load -= thrust * state.base[PITCH].position
    state.base[PITCH].load += GRAVITY * bent_first_moment(plant)
    nodding, yawing = 0.0, 0.0
    for j in range(len(plant.support)):
        nodding += model.support[j].hub.nod * plant.support[j].rate
        yawing += model.support[j].hub.yaw * plant.support[j].rate
    momentum = model.rotor_inertia * plant.rotor.rate
    for j in range(len(plant.support)):
        hub = model.support[j].hub
        state.forces[j] += momentum * (nodding * hub.yaw - yawing * hub.nod)


def water_loads(model: Constants, plant: Plant, waves: Table, instant: float, moorings: Table) -> None:
    """Find the force on each coordinate that is not in the support's matrices (eq. F2).

    `waves` points at the last sampled instant, and `instant` is the fraction of the way to the next.
    """
    water, state = model.water[0], plant.water[0]
    _meet_waves(water, state, waves, instant)
    _add_drag(water, plant, state, skip(waves, 2 + (len(state.forces) + 1) // 2, 2), instant)
    state.overreach = 0.0
    if len(water.hull):
        _load_hull(water.hull[0], state)
        add_mooring(water, state, moorings)
        _add_rotor(model, plant, state)
        for j in range(len(state.forces)):
            for i in range(6):
                state.forces[j] += water.base[i].of[j] * state.base[i].load


def no_water(model: Constants, plant: Plant, waves: Table, instant: float, moorings: Table) -> None:
    """Stand in for `water_loads` on land, where eq. F2 does not apply."""
