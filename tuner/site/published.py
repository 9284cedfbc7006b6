"""Values that the four papers publish. They are compared with ours, and enter no model."""

from typing import Literal

# Site-specific design. Its relevances imply a quality index of 3.67 for the standard, and its tables 3.61.
# (diameter [m], rating [kW], design wind speed, hub height, rpm, blades, control), AEP [GWh], cost [MEUR]
DESIGNS = {
    "standard": ((39, 500, 8, 40.5, 30, 3, "pitch"), 1.37, 0.38),
    "solution 1": ((30, 700, 10, 35, 46.8, 2, "variable-speed"), 1.19, 0.23),
    "solution 2": ((40, 1200, 10, 45, 33.9, 2, "variable-speed"), 2.21, 0.45),
    "solution 3": ((50, 1700, 10, 45, 24, 2, "variable-speed"), 3.36, 0.69),
    "solution 4": ((60, 2000, 10, 55, 20.9, 2, "variable-speed"), 4.59, 1.06),
    "scenario 1": ((31.8, 500, 9, 40.5, 30, 3, "pitch"), 1.13, 0.27),
    "scenario 2": ((39, 800, 8, 40.5, 29.5, 3, "pitch"), 1.73, 0.43),
    "scenario 3": ((39, 500, 8, 40.5, 30, 2, "pitch"), 1.36, 0.35),
    "scenario 4": ((39, 500, 8, 40.5, 30, 3, "stall"), 1.37, 0.37),
    "scenario 5": ((39, 500, 8, 40.5, 30, 3, "variable-speed"), 1.37, 0.35),
}
GAINS = (14, 11, 7.5, 2.5, 8, 45)  # in quality index [%], by scenario

# The weak grid.
# Mean wind speed: AEP [MWh] of the NTK 500/37 by the paper's model, and measured
NTK_500 = {
    4: (202, 225), 5: (472, 486), 6: (818, 816), 7: (1193, 1176), 8: (1557, 1532), 9: (1883, 1858),
    10: (2151, 2138),
}  # fmt: skip
VARIABLE_SPEED_KW, CONSTANT_SPEED_KW, CROSSOVER = 1425, 500, 2.7  # the largest ratings, and the X/R
# Its table 4, by control: AEP [GWh], cost [MEUR]. The first cost contradicts its quality index of 4.7.
ON_THE_GRID = {"variable-speed": (3.1, 0.6), "pitch": (3.1, 0.74)}

# The fixed-pitch turbine.
# Design wind speed: tip-speed ratio, Cp, rotor power [W]
ROTORS = {8: (8.836, 0.47386, 9454), 8.5: (8.316, 0.47397, 11342), 9: (7.854, 0.4738, 13459)}
SHAPE_CHANGES = ((-18.2, -5.6), (-9.2, -2.7))  # chord and twist [%] at 8 and 8.5 m/s, against 9 m/s
AEP_CHANGES = {3.5: 0.67, 6: -1.91}  # [%] by mean wind speed, at 8 against 9 m/s and constant speed
MEAN_SPEEDS = (3.5, 4, 4.5, 5, 5.5, 6)
# Our tolerance, which grows with the time that the rotor spends off its design point, and AEP [kWh]
SMALL_AEP: dict[tuple[float, str], tuple[float, tuple[float, ...]]] = {
    (9, "constant-speed"): (0.0005, (8836, 13255, 18273, 23571, 28872, 33974)),
    (8.5, "constant-speed"): (0.002, (8907, 13352, 18389, 23699, 29005, 34107)),
    (8, "constant-speed"): (0.025, (8895, 13232, 18105, 23232, 28365, 33324)),
    (8.5, "over-speed"): (0.001, (8913, 13365, 18412, 23732, 29047, 34157)),
    (8, "over-speed"): (0.001, (8990, 13469, 18539, 23874, 29197, 34309)),
}

# The best size under a budget.
BUDGET: dict[str, tuple[Literal["diameter_m", "hub_height_m", "wind_power_kw"], float]] = {
    "Diameter [m]": ("diameter_m", 55.88),
    "Hub height [m]": ("hub_height_m", 30.94),
    "Power in the wind [kW]": ("wind_power_kw", 152.87),
}
