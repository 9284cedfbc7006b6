"""Where a floater rests under the rotor's thrust and the waves' mean drift. Runs start there."""

import numpy as np
from scipy.interpolate import make_interp_spline

from windtuner_sim.common.arrays import Array
from windtuner_sim.turbine.offshore.floater import Floater

_POINTS = 9


class MeanOffset:
    """The static position against the thrust, with the flexibility there for smaller loads."""

    def __init__(self, floater: Floater, per_thrust: Array, greatest_thrust: float) -> None:
        thrusts, position, positions = np.linspace(0, greatest_thrust, _POINTS), np.zeros(len(per_thrust)), []
        for thrust in thrusts:
            found = floater.balance(thrust * per_thrust, position)
            position = position if np.isnan(found).any() else found  # a run from there reports its divergence
            positions.append(position)
        self._greatest = greatest_thrust
        self._position = make_interp_spline(thrusts, positions, k=2)
        self._flexibility = make_interp_spline(
            thrusts, [np.linalg.inv(floater.stiffness(each)) for each in positions], k=1
        )

    def __call__(self, thrust: float, other_forces: Array) -> Array:
        """Return each coordinate's position."""
        thrust = min(max(thrust, 0.0), self._greatest)
        return self._position(thrust) + self._flexibility(thrust) @ other_forces
