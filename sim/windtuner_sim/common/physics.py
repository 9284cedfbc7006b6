"""Constants that the readers, the reduction and the time loop share."""

BLADES = 3
GRAVITY = 9.80665  # [m/s^2]
USUAL_TIP_SPEED = 80.0  # [m/s], for a turbine without a rating
