"""The uncertain turbines that a case states."""

from collections.abc import Iterator
from typing import Any

from tuner.case.uncertainty import Uncertainty
from tuner.evaluation.conditions import UncertainTurbine, Variation
from windtuner_sim.turbine.data import Turbine


def _varied(
    name: str, changes: dict[str, Any], actuator: float = 1.0, delay: float = 0.0
) -> UncertainTurbine:
    return UncertainTurbine(Variation(name, tuple(changes.items())), actuator, delay)


def uncertain_turbines(block: Uncertainty, turbine: Turbine) -> Iterator[UncertainTurbine]:
    """Yield a turbine for each value of the block, named by how it differs."""
    for density in block.air_density:
        yield _varied(f"air of {density:g} kg/m³", {"aerodynamics.air_density": density})
    for factor in block.rotor_performance:
        chords = tuple(factor * chord for chord in turbine.blade_shape.chord)
        yield _varied(f"lift and drag × {factor:g}", {"blade_shape.chord": chords})
    for factor in block.actuator_frequency:
        yield _varied(f"actuator frequency × {factor:g}", {}, actuator=factor)
    for delay in block.delay:
        yield _varied(f"a delay of {delay:g} s", {}, delay=delay)
    for factor in block.tower_frequency:
        tuners = turbine.tower_structure.model_dump(include={"fore_aft_tuner", "side_side_tuner"})
        stiffer = {f"tower_structure.{name}": factor**2 * own for name, own in tuners.items()}
        yield _varied(f"tower frequency × {factor:g}", stiffer)
    for factor in block.drivetrain_stiffness:
        if stiffness := turbine.drivetrain.stiffness:
            yield _varied(f"shaft stiffness × {factor:g}", {"drivetrain.stiffness": factor * stiffness})
    for factor in block.blade_mass:
        masses = tuple(factor * mass for mass in turbine.blade_structure.mass)
        yield _varied(f"blade mass × {factor:g}", {"blade_structure.mass": masses})
    for factor in block.blade_torsional_stiffness:
        if turbine.flexibility.torsion and turbine.blade_torsion:
            stiffnesses = tuple(factor * own for own in turbine.blade_torsion.stiffness)
            yield _varied(f"blade torsional stiffness × {factor:g}", {"blade_torsion.stiffness": stiffnesses})
    if block.combined and sum(map(bool, (block.air_density, block.actuator_frequency, block.delay))) > 1:
        densest = {"aerodynamics.air_density": max(block.air_density)} if block.air_density else {}
        lags = min(block.actuator_frequency, default=1.0), max(block.delay, default=0.0)
        yield _varied("the densest air, slowest actuator and longest delay at once", densest, *lags)
