"""The reduced model: everything that the time loop needs of a turbine, derived from its data."""

import functools
import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from windtuner_controllers import actuator
from windtuner_controllers.interface import Commands
from windtuner_sim.common.arrays import Array
from windtuner_sim.kernel import dofs
from windtuner_sim.kernel.constants import Constants
from windtuner_sim.kernel.state import Plant
from windtuner_sim.turbine import bem, blade, modal
from windtuner_sim.turbine.data import Turbine
from windtuner_sim.turbine.offshore.floater import Floater, greatest_thrust
from windtuner_sim.turbine.offshore.mean_offset import MeanOffset
from windtuner_sim.turbine.offshore.reduced import Offshore
from windtuner_sim.turbine.rotor import (
    induction_table,
    polar_table,
    rigid_surfaces,
    set_elements,
    set_rod,
    set_rotor,
    twisted_surfaces,
)
from windtuner_sim.turbine.steady import Regulation, Surfaces, rated_wind
from windtuner_sim.turbine.support import hub_motion, reduce_support, set_support
from windtuner_sim.turbine.time_step import collective_frequencies, corrected_mass, set_time_step
from windtuner_sim.turbine.torsion import reduce_rod
from windtuner_sim.turbine.twisted_rotor import TwistedRotor

_SMALL_TILT = 0.05  # [rad]
_USUAL_SAMPLE_TIME = 0.01  # [s]

_optimum = functools.lru_cache(maxsize=64)(Surfaces.optimum)  # every candidate of a search asks for it


@dataclass(frozen=True, eq=False)
class Model:
    """A turbine, reduced for one time step and number of blade elements."""

    turbine: Turbine
    rotor: bem.Rotor
    layout: dofs.Layout
    constants: Constants  # float64, sized for the layout
    induction: NDArray[np.int16]  # flat: [element, pitch, wind ratio, (a, a')]
    polars: NDArray[np.int16]  # as `polar_table` returns them
    surfaces: Surfaces
    tower_heights: Array  # where the wind on the tower is sampled [m]
    tower_weights: Array  # each height's share of the drag's moment
    tower_frequency: float  # of the first fore-aft mode under a rigid rotor [Hz]
    drivetrain_frequency: float  # of the free drivetrain with the blades' edge mode [Hz]
    platform_frequency: float | None  # of a floater's pitching [Hz]
    offshore: Offshore | None

    @property
    def time_step(self) -> float:
        """The integration step [s]."""
        return float(self.constants.dt)

    @property
    def inertia(self) -> float:
        """Rotor and generator together, about the shaft [kg m^2]."""
        return float(self.constants.rotor_inertia + self.constants.generator_inertia)

    @property
    def mooring_table(self) -> NDArray[np.int16]:
        """The lines' forces, if there are any."""
        return self.offshore.mooring_table if self.offshore else np.zeros(0, np.int16)

    def best_torque_gain(self, pitch: float) -> float:
        """Return k [N m/(rad/s)²] of the generator torque k Ω² that holds the peak of Cp at a pitch [rad]."""
        return _optimum(self.surfaces, pitch)[1] * self.turbine.drivetrain.gearbox_efficiency

    def rated_wind(self, regulation: Regulation) -> float:
        """Return the steady wind speed at which the blades start to pitch [m/s]."""
        turbine = self.turbine
        return rated_wind(self.surfaces, regulation, turbine.drivetrain.gearbox_efficiency, turbine.rating)

    @functools.cached_property
    def _mean_offset(self) -> MeanOffset | None:
        if not (self.offshore and isinstance(self.offshore.body, Floater)):
            return None
        per_thrust = hub_motion(self.turbine, self.offshore.coordinates.top)["axial"]
        return MeanOffset(self.offshore.body, per_thrust, greatest_thrust(self.turbine))

    def mean_position(self, wind: float, speed: float, pitch: float, drift: ArrayLike = 0.0) -> Array:
        """Return where a floater's coordinates rest at an operating point, and zeros for any other support.

        `drift` is the waves' mean force on each.
        """
        if not (self.offshore and self._mean_offset):
            return np.zeros(len(self.layout.support))
        thrust = float(self.surfaces.thrust(wind, speed, pitch)) if speed else 0.0
        torque = float(self.surfaces.torque(wind, speed, pitch)) if speed else 0.0
        rolls = np.array([coordinate.roll for coordinate in self.constants.support])
        return self._mean_offset(thrust, self.offshore.coordinates.drag * wind**2 + torque * rolls + drift)

    def set_pitch(self, plant: Plant, commands: Commands, pitch: ArrayLike) -> None:
        """Put the blades, their demands and the lags between the two at rest at this pitch [rad]."""
        for state, demand in zip(plant.blades, commands.blades, strict=True):
            state.update(pitch=pitch)
            demand.update(pitch=pitch)
            for index, lag in enumerate(self.constants.demand_lags):
                state.pitch_lags[index] = (1 - lag.direct) * state.pitch

    @functools.cached_property
    def without_actuator(self) -> "Model":
        """The model with blades that reach any demand within a step, as in OpenFAST 4."""
        stiffness, memory = actuator.coefficients(math.inf, 1.0, self.time_step)
        constants = self.own_constants()
        constants.update(actuator_stiffness=stiffness, actuator_memory=memory, max_pitch_rate=math.inf)
        return replace(self, constants=constants)

    @functools.cached_property
    def at_sample_time(self) -> "Model":
        """The model that steps as often as the controller does. A longer step damps fast modes falsely."""
        step = self.turbine.actuator.sample_time or _USUAL_SAMPLE_TIME
        return self if step >= self.time_step else build_model(self.turbine, len(self.rotor.elements), step)

    def own_constants(self) -> Constants:
        """Return a copy of the constants, to change."""
        return type(self.constants)(self.constants.array.copy())


def build_model(turbine: Turbine, elements: int = 6, time_step: float | None = None) -> Model:
    """Return the model. Without `time_step` it takes the longest that resolves the turbine's modes."""
    return _build(turbine.model_dump_json(), elements, time_step)


@functools.lru_cache(maxsize=64)
def _build(turbine_json: str, elements: int, time_step: float | None) -> Model:
    turbine = Turbine.model_validate_json(turbine_json)
    rotor, drivetrain = blade.rotor(turbine, elements), turbine.drivetrain
    reduced = modal.reduce_blade(turbine, [element.radius for element in rotor.elements])
    support = reduce_support(turbine, reduced)
    polars, polar_unit = polar_table(blade.rotor(turbine, elements, for_loads=True))
    lags = bool(turbine.actuator.demand_filter) + bool(turbine.actuator.demand_delay)
    offshore = support.offshore
    bridles = offshore.body.mooring.bridles if offshore and isinstance(offshore.body, Floater) else []
    layout = dofs.Layout(
        support.coordinates.names,
        tuple(modal.moving_modes(turbine, reduced)),
        lags,
        turbine.foundation,
        strips=len(offshore.body.strips) if offshore else 0,
        lines=len(offshore.mooring_table) if offshore else 0,
        bridles=len(bridles),
        legs=len(bridles[0].legs) if bridles else 0,
        sections=elements if turbine.flexibility.torsion else 0,
    )
    constants = layout.sized(Constants)().update(
        generator_inertia=drivetrain.generator_inertia,
        gear_ratio=drivetrain.gear_ratio,
        gearbox_efficiency=drivetrain.gearbox_efficiency,
        generator_efficiency=drivetrain.generator_efficiency,
    )
    set_rotor(constants, turbine, reduced)
    set_support(constants, turbine, support)
    set_time_step(constants, turbine, reduced, time_step)
    set_elements(constants, turbine, rotor, reduced, polar_unit)
    induction = induction_table(turbine, rotor)
    if turbine.flexibility.torsion:
        set_rod(constants, rotor, rod := reduce_rod(turbine, elements))
        surfaces = twisted_surfaces(turbine, TwistedRotor(turbine, rotor, reduced, rod, induction))
    else:
        surfaces = rigid_surfaces(turbine, rotor)
    if offshore:
        skews = bem.wake_skew(rotor, np.array([[1.0, 1.0], [0, 0], [0, _SMALL_TILT]]))[0]
        offshore.fill(
            constants.water[0], constants.dt, (skews[1] - skews[0]) / _SMALL_TILT, support.drags.sum()
        )

    tower = support.first_mode
    tower_mass = corrected_mass(tower.mass, tower.stiffness, constants.dt)
    with_edge = collective_frequencies(turbine, constants.rotor_inertia, [reduced.modes[dofs.EDGE]])
    return Model(
        turbine=turbine,
        rotor=rotor,
        layout=layout,
        constants=constants,
        induction=induction,
        polars=polars,
        surfaces=surfaces,
        tower_heights=support.heights,
        tower_weights=support.drag_moments / (support.drag_moments.sum() or 1),
        tower_frequency=(support.frequency(dofs.FORE_AFT) if offshore else None)
        or math.sqrt(tower.stiffness / tower_mass) / math.tau,
        drivetrain_frequency=float(with_edge[0] / math.tau),
        platform_frequency=support.frequency(dofs.PITCH),
        offshore=offshore,
    )
