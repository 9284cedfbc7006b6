"""The polar that AeroDyn's UA_Mod 3 gives at a constant angle of attack (eq. A7).

That model, Minnema and Pierce's form of Beddoes and Leishman's, rebuilds the forces from two separation
points, which it finds from the static polar (Damiani and Hayman, 2019, eq. 1.32 and 1.40). It limits both, so
wherever the polar lies outside the potential flow of its unsteady constants, the model does not return to the
polar.
"""

import numpy as np

from windtuner_sim.common.arrays import Array
from windtuner_sim.turbine.data import UnsteadyConstants

SPEED_OF_SOUND = 340.0  # [m/s]
_CUT_OUT = np.radians(45)  # AeroDyn's default UACutout, beyond which it takes the static polar
_OFFSET = 0.2  # of the root of the chordwise separation point, which lets that force turn negative


def steady_polar(
    alpha: Array, lift: Array, drag: Array, constants: UnsteadyConstants, mach: float
) -> tuple[Array, Array]:
    """Return the lift and drag coefficients at the angles of attack `alpha` [rad] of a static polar."""
    sine, cosine, pressure_drag = np.sin(alpha), np.cos(alpha), drag - constants.zero_lift_drag
    normal, chordwise = lift * cosine + pressure_drag * sine, lift * sine - pressure_drag * cosine
    slope = constants.normal_slope / np.sqrt(1 - mach**2)
    potential = slope * (alpha - np.radians(constants.zero_lift_angle_deg))
    normal = np.clip(normal, np.minimum(potential, 0), np.maximum(potential, 0))
    normal = np.where(normal == 0, potential, normal)  # a force of the wrong sign counts as attached flow
    suction = potential * np.tan(alpha)
    root = np.abs(chordwise / np.where(suction == 0, 1, suction) + _OFFSET)
    chordwise = suction * np.minimum(root - _OFFSET, 1)
    unsteady = np.abs(alpha) < _CUT_OUT
    return (
        np.where(unsteady, normal * cosine + chordwise * sine, lift),
        np.where(unsteady, normal * sine - chordwise * cosine + constants.zero_lift_drag, drag),
    )
