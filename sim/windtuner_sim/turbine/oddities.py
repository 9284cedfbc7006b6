"""Values in a turbine's tables that no turbine has, as a slipped decimal point or a wrong unit leaves them.

Each range spans decades around today's turbines, and still lies within a factor of 1000 of them.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from windtuner_sim.common.physics import GRAVITY
from windtuner_sim.turbine.data import (
    Airfoil,
    BladeShape,
    BladeStructure,
    Drivetrain,
    Hub,
    TowerStructure,
    Turbine,
)
from windtuner_sim.turbine.foundation_data import MOTIONS, Column, Monopile, Platform
from windtuner_sim.turbine.torsion_data import BladeTorsion

_OUT_OF_LINE = 100.0  # the factor from both neighbours that makes a value stand out

Checks = Iterator[tuple[str, Iterator[str]]]  # keys, each with what is odd about it


class Oddity(NamedTuple):
    """What is odd about one key."""

    block: tuple[str, ...]
    key: str
    problem: str  # reads on from the key


def out_of_line(column: Column, tapers: bool = False) -> Iterator[str]:
    """Yield the first value that is far from its neighbours. With `tapers`, the ends may be far smaller."""
    values = np.array(column)
    beside = np.array([np.r_[values[1], values[:-1]], np.r_[values[1:], values[-2]]])
    sizes, alike = abs(beside), (beside[0] * beside[1] > 0) & (values != 0)
    is_small = abs(values) * _OUT_OF_LINE < sizes.min(axis=0)
    is_large = abs(values) > _OUT_OF_LINE * sizes.max(axis=0)
    if tapers:
        is_small[[0, -1]], is_large[0] = False, abs(values[0]) > 3 * _OUT_OF_LINE * sizes[0, 0]
    for row in np.flatnonzero(alike & (is_small | is_large))[:1]:
        yield f"is {values[row]:g} in row {row + 1}, but {beside[0, row]:g} in the row beside it"


def _outside(gives: str, value: float, low: float, high: float, unit: str = "") -> Iterator[str]:
    if value and not low <= abs(value) <= high:
        yield f"gives {gives} of {value:.3g}{unit}, outside the usual {low:.3g} to {high:.3g}{unit}"


def _beam(beam: BladeStructure | TowerStructure, turbine: Turbine) -> Checks:
    is_blade = isinstance(beam, BladeStructure)
    stations = np.array(beam.span if isinstance(beam, BladeStructure) else beam.height)
    length, mass = stations[-1] - stations[0], float(np.trapezoid(beam.mass, stations))
    low, high = np.array((0.03, 20) if is_blade else (0.2, 3000)) * turbine.tip_radius**2.5
    yield "mass", out_of_line(beam.mass, is_blade)
    yield "mass", _outside("a whole mass", mass, low, high, " kg")
    for way in ("flap", "edge") if is_blade else ("fore_aft", "side_side"):
        stiffness = getattr(beam, key := f"{way}_stiffness")
        yield key, out_of_line(stiffness, is_blade)
        if is_blade:
            rises = np.divide(stiffness[1:], stiffness[:-1])[stations[1:] > length / 2]
            yield key, _outside("a rise between two outer stations", rises.max(), 0, 8)
        if getattr(turbine.flexibility, way) and low <= mass <= high:
            # That of a uniform cantilever, with the stiffness at a quarter of its length.
            own = np.interp(stations[0] + length / 4, stations, stiffness)
            frequency = 3.516 * math.sqrt(own / mass / length**3) / math.tau
            yield key, _outside("the bare beam a frequency", frequency, 5 / length, 500 / length, " Hz")
        yield f"{way}_damping", _outside("a damping ratio", getattr(beam, f"{way}_damping"), 2e-4, 0.5)


def _rod(rod: BladeTorsion, turbine: Turbine) -> Checks:
    beam, chord = turbine.blade_structure, max(turbine.blade_shape.chord)
    ratio = np.median(rod.stiffness / np.interp(rod.span, beam.span, beam.flap_stiffness))
    yield "stiffness", out_of_line(rod.stiffness, tapers=True)
    yield "stiffness", _outside("a usual ratio to the flapwise stiffness", float(ratio), 0.01, 10)
    for key, column in rod:
        if column and key in ("prebend", "sweep"):
            yield key, _outside("an offset", max(column, key=abs), 0, rod.span[-1] / 5, " m")
        elif column and "centre" in key:
            yield key, _outside("an offset", max(column, key=abs), 0, chord, " m")


def _polar(polar: Airfoil) -> Checks:
    yield "lift", out_of_line(polar.lift, tapers=True)
    yield "drag", out_of_line(polar.drag, tapers=True)
    yield "drag", _outside("a greatest drag", max(polar.drag), 0.05, 10)
    if polar.moment:
        yield "moment", _outside("a greatest moment", max(polar.moment, key=abs), 0, 1.5)
    if max(polar.drag) > 2 * min(polar.drag):  # it is no cylinder
        yield "lift", _outside("a greatest lift", max(polar.lift), 0.01, 10)


def _pile(pile: Monopile) -> Checks:
    if pile.stiffness:
        heights = np.linspace(pile.height[0], pile.height[-1], 21)
        speeds = np.sqrt(np.divide(pile.stiffness, pile.mass)) / pile.diameter  # 1800 m/s for a steel tube
        usual = float(np.median(np.interp(heights, pile.height, speeds)))
        yield "stiffness", _outside("a √(EI/m)/D", usual, 300, 9000, " m/s")


def _hull(hull: Platform, density: float) -> Checks:
    size, stiffness = hull.volume ** (1 / 3), np.reshape(hull.hydrostatic_stiffness, (6, 6))
    if stiffness[2, 2]:  # without it, the deck gives the hull's stiffness as AddCLin
        area = stiffness[2, 2] / density / GRAVITY
        yield "hydrostatic_stiffness", _outside("a waterplane", area, 0.01 * size**2, 30 * size**2, " m²")
        ratio = stiffness[3, 3] / (stiffness[4, 4] or math.inf)
        yield "hydrostatic_stiffness", _outside("a ratio of roll to pitch", ratio, 0.002, 500)
    inertia, added = np.array(hull.inertia), np.array(hull.radiation.infinite_added_mass[::7])
    for radius in np.sqrt(abs(inertia) / hull.mass):
        yield "inertia", _outside("a radius of gyration", radius, 0.08 * size, 8 * size, " m")
    water = density * hull.volume
    yield "radiation", _outside("an added mass in surge", added[0], 0.01 * water, 20 * water, " kg")
    masses = abs(np.r_[[hull.mass] * 3, inertia + hull.mass * size**2] + added)
    limit = np.array(hull.radiation.infinite_added_mass)
    usual = np.median(np.reshape(hull.radiation.added_mass, (-1, 36)), axis=0)
    for at in np.flatnonzero(abs(usual - limit) > 0.05 * np.sqrt(np.outer(masses, masses)).ravel()):
        subject = f"{MOTIONS[at % 6]} a ratio of infinite-frequency to median added mass"
        yield "radiation", _outside(subject, limit[at] / (usual[at] or math.inf), 0.01, 100)
    for key, power in (("added_damping", 1), ("added_stiffness", 2)):
        if matrix := getattr(hull, key):
            rates = (np.abs(matrix[::7]) / masses) ** (1 / power)
            motion = MOTIONS[np.argmax(rates)]
            yield key, _outside(f"{motion} a rate", rates.max(), 0, 2.0 * power, " rad/s")


def _blade_shape(shape: BladeShape, radius: float) -> Checks:
    for key in ("chord", "twist_deg", "prebend", "sweep"):
        if column := getattr(shape, key):
            yield key, out_of_line(column, tapers=True)
    yield "chord", _outside("a greatest chord", max(shape.chord), radius / 200, radius / 2, " m")


def _hub(hub: Hub, radius: float) -> Checks:
    for key in ("radius", "overhang", "shaft_height"):
        yield key, _outside("a length", getattr(hub, key), radius / 1000, radius, " m")
    for key in ("cone", "tilt"):
        yield key, _outside("an angle", math.degrees(getattr(hub, key)), 0.03, 20, " deg")


def _shaft(shaft: Drivetrain, radius: float) -> Checks:
    if shaft.stiffness and shaft.gear_ratio > 1:  # a direct drive's may be far stiffer
        yield "stiffness", _outside("a stiffness", shaft.stiffness, 0, 1e6 * radius**3, " N m/rad")


def oddities(turbine: Turbine) -> Iterator[Oddity]:
    """Yield what is odd."""
    radius = turbine.tip_radius
    found: dict[tuple[str, ...], Checks] = {
        ("blade_structure",): _beam(turbine.blade_structure, turbine),
        ("tower_structure",): _beam(turbine.tower_structure, turbine),
        ("blade_shape",): _blade_shape(turbine.blade_shape, radius),
        ("hub",): _hub(turbine.hub, radius),
        ("drivetrain",): _shaft(turbine.drivetrain, radius),
    }
    if tower := turbine.tower_shape:
        found["tower_shape",] = ((key, out_of_line(getattr(tower, key))) for key in ("diameter", "drag"))
    for name, polar in turbine.airfoils.items():
        found["airfoils", name] = _polar(polar)
    if turbine.blade_torsion and turbine.flexibility.torsion:
        found["blade_torsion",] = _rod(turbine.blade_torsion, turbine)
    if turbine.monopile:
        found["monopile",] = _pile(turbine.monopile)
    if turbine.platform and turbine.water:
        found["platform",] = _hull(turbine.platform, turbine.water.density)
    for block, checks in found.items():
        for key, problems in checks:
            yield from (Oddity(block, key, problem) for problem in problems)
