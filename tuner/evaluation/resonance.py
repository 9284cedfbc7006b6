"""Where the rotor's turning meets the tower's frequency."""

import math

from tuner.evaluation.design import Design
from windtuner_sim.common.errors import warn
from windtuner_sim.common.physics import BLADES, RPM
from windtuner_sim.turbine.steady import operating_points

_HARMONICS = {1: "1P, the rotor's turning,", BLADES: "3P, the blades' passing,"}
_OVERSPEED = 1.05  # of rated, up to which the speed swings all the time in turbulence


def speed_range(design: Design) -> tuple[float, float]:
    """Return the rotor speed at cut-in, and the rated one [rad/s]."""
    model, regulation = design.model, design.tuning.regulation
    efficiency, cut_in = model.turbine.drivetrain.gearbox_efficiency, model.turbine.rating.cut_in
    (slowest,) = operating_points(model.surfaces, regulation, efficiency, (cut_in,)).speed
    return float(slowest), regulation.rated_speed


def separations(design: Design) -> list[float]:
    """Return the factors by which the tower's first frequency is clear of 1P and of 3P (eq. E7).

    One below 1 lies within the band that the rotor sweeps from cut-in to rated.
    """
    (slowest, rated), tower = speed_range(design), math.tau * design.model.tower_frequency
    return [max(tower / (harmonic * rated), harmonic * slowest / tower) for harmonic in _HARMONICS]


def warn_of_resonance(design: Design) -> None:
    """Warn if 1P or 3P meets the tower's first frequency at a speed where the rotor may stay."""
    model = design.model
    if not model.turbine.flexibility.fore_aft:
        return
    (slowest, rated), zone = speed_range(design), design.controller.excluded_speeds()
    for harmonic, name in _HARMONICS.items():
        speed = math.tau * model.tower_frequency / harmonic
        if not slowest <= speed <= _OVERSPEED * rated or (zone and zone[0] < speed < zone[1]):
            continue
        if speed > rated / _OVERSPEED:
            advice = "That is about the rated speed, so only another tower or another rated speed helps."
        elif zone and zone[0] < zone[1]:
            advice = f"Move the exclusion zone, which is from {zone[0] / RPM:.3g} to {zone[1] / RPM:.3g} rpm."
        else:
            advice = (
                "Keep the rotor away by an exclusion zone (controller.exclusion_zone; ROSCO's TRA_Mode), or "
                "by a higher least speed (controller.min_speed; VS_MinOMSpd)."
            )
        warn(
            f"{design.source}: {name} meets the tower's frequency of {model.tower_frequency:.3g} Hz at "
            f"{speed / RPM:.3g} rpm, and the rotor runs from {slowest / RPM:.3g} to {rated / RPM:.3g} rpm. "
            f"The resonance raises the tower's fatigue load. {advice}"
        )
