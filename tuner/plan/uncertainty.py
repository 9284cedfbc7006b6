"""The uncertain turbines that a case states."""

from collections.abc import Iterator
from typing import Any

from tuner.case.uncertainty import Uncertainty
from tuner.evaluation.uncertain_turbine import UncertainTurbine, Variation
from windtuner_sim.turbine.data import Turbine


def _varied(
    name: str, changes: dict[str, Any], actuator: float = 1.0, delay: float = 0.0
) -> UncertainTurbine:
    return UncertainTurbine(Variation(name, tuple(changes.items())), actuator, delay)


def _scaled(name: str, factor: float, *keys: str) -> UncertainTurbine:
    return UncertainTurbine(Variation(name, factors=tuple((key, factor) for key in keys)))


def uncertain_turbines(block: Uncertainty, turbine: Turbine) -> Iterator[UncertainTurbine]:
    """Yield a turbine for each value of the block that applies to this one, named by how it differs."""
    for density in block.air_density:
        yield _varied(f"air of {density:g} kg/m³", {"aerodynamics.air_density": density})
    for factor in block.rotor_performance:
        yield _scaled(f"lift and drag × {factor:g}", factor, "blade_shape.chord")
    for factor in block.actuator_frequency:
        yield _varied(f"actuator frequency × {factor:g}", {}, actuator=factor)
    for delay in block.delay:
        yield _varied(f"a delay of {delay:g} s", {}, delay=delay)
    for factor in block.tower_frequency:
        tuners = "tower_structure.fore_aft_tuner", "tower_structure.side_side_tuner"
        yield _scaled(f"tower frequency × {factor:g}", factor**2, *tuners)
    for factor in block.drivetrain_stiffness if turbine.drivetrain.stiffness else ():
        yield _scaled(f"shaft stiffness × {factor:g}", factor, "drivetrain.stiffness")
    for factor in block.blade_mass:
        yield _scaled(f"blade mass × {factor:g}", factor, "blade_structure.mass")
    for factor in block.blade_torsional_stiffness if turbine.flexibility.torsion else ():
        yield _scaled(f"blade torsional stiffness × {factor:g}", factor, "blade_torsion.stiffness")
    if block.combined and sum(map(bool, (block.air_density, block.actuator_frequency, block.delay))) > 1:
        densest = {"aerodynamics.air_density": max(block.air_density)} if block.air_density else {}
        lags = min(block.actuator_frequency, default=1.0), max(block.delay, default=0.0)
        yield _varied("the densest air, slowest actuator and longest delay at once", densest, *lags)
