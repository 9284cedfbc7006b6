"""Constants that the readers, the model and the reports share."""

import math

BLADES = 3
GRAVITY = 9.80665  # [m/s^2]
USUAL_TIP_SPEED = 80.0  # [m/s], for a turbine without a rating
RPM = math.pi / 30  # one revolution a minute [rad/s]
GOLDEN = (math.sqrt(5) - 1) / 2  # its multiples spread evenly over a turn, however many there are
