"""The six motions of a rigid body, as places in any list of six: along x, y and z, and then about them."""

SURGE, SWAY, HEAVE, ROLL, PITCH, YAW = range(6)
