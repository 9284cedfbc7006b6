"""Modal reduction: the first bending modes of blade and tower, from their distributed properties (eq. B1).

Each is a clamped Euler-Bernoulli beam whose unknowns are the curvatures of short segments. That makes the
stiffness matrix diagonal, also for a twisted blade, and the displacement a double integral. A blade with
shear stiffnesses also has each segment's shear strains as unknowns.
"""

import functools
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import block_diag

from windtuner_sim.common.arrays import Array
from windtuner_sim.common.physics import BLADES, GRAVITY
from windtuner_sim.kernel.dofs import EDGE, FLAP, SECOND_FLAP, TOWER_SECTIONS, DegreeOfFreedom
from windtuner_sim.turbine.data import BladeStructure, Turbine

_SEGMENTS = 100
_SAMPLES = 20  # per segment, to average properties that change within it


def outboard(values: Array) -> Array:
    """Return, at the middle of each segment along the last axis, the sum of what lies beyond."""
    return np.cumsum(values[..., ::-1], axis=-1)[..., ::-1] - values / 2


class _Beam:
    """Equal segments between the first and the last station, with a mass point in each and one at the tip."""

    def __init__(self, stations: ArrayLike, mass: ArrayLike, tip_mass: float) -> None:
        self._stations = np.asarray(stations) - np.min(stations)
        self.length = float(self._stations[-1])
        self.width = self.length / _SEGMENTS
        self.points = np.append((np.arange(_SEGMENTS) + 0.5) * self.width, self.length)
        self.masses = np.append(self.average(mass) * self.width, tip_mass)

    def average(self, values: ArrayLike, power: int = 1) -> Array:
        """Return each segment's mean; `power` -1 gives the harmonic mean, which suits a stiffness."""
        samples = (np.arange(_SEGMENTS * _SAMPLES) + 0.5) * self.width / _SAMPLES
        sampled = np.interp(samples, self._stations, np.asarray(values, float)).reshape(_SEGMENTS, _SAMPLES)
        return np.mean(sampled**power, axis=1) ** power

    def shapes(self, points: ArrayLike) -> tuple[Array, Array]:
        """Return the displacement and the slope at `points` for a unit curvature in each segment."""
        beyond = np.maximum(np.asarray(points)[:, None] - np.arange(_SEGMENTS + 1) * self.width, 0)
        return -np.diff(beyond**2 / 2), -np.diff(beyond)

    def shear_shapes(self, points: ArrayLike) -> tuple[Array, Array]:
        """Return the same for a unit shear strain in each segment."""
        is_beyond = np.asarray(points)[:, None] > np.arange(_SEGMENTS + 1) * self.width
        return self.shapes(points)[1], -np.diff(is_beyond.astype(float))

    def geometric_stiffness(self, axial_loads: Array, slope_products: Array) -> float:
        """Return ∫ N φi' φj' for the tension N that outward loads on the mass points cause."""
        return float(np.sum(outboard(axial_loads)[:-1] * slope_products[:-1]) * self.width)


def _curvatures(polynomials: ArrayLike) -> Array:
    """Return the shapes' curvatures [segment, shape], up to a factor."""
    x, powers = (np.arange(_SEGMENTS)[:, None] + 0.5) / _SEGMENTS, np.arange(2, 7)
    return powers * (powers - 1) * x ** (powers - 2) @ np.transpose(polynomials)


def polynomials(curvatures: Array, weights: Array) -> list[list[float]]:
    """Return ElastoDyn's shapes that best fit these curvatures [segment, shape], with each one's weight."""
    fitted = np.linalg.pinv(_curvatures(np.eye(5)) * weights[:, None]) @ (curvatures * weights[:, None])
    return list((fitted / fitted.sum(axis=0)).T.tolist())


def _eigenvectors(mass: Array, stiffness: Array, basis: Array | None) -> Array:
    """Return the modes as rows, lowest first. They lie in the span of `basis`, if there is one (Ritz)."""
    roots = np.sqrt(stiffness)[:, None]
    unit = np.diag(stiffness**-0.5) if basis is None else np.linalg.qr(roots * basis)[0] / roots
    return (unit @ np.linalg.eigh(unit.T @ mass @ unit)[1]).T[::-1]


@dataclass(frozen=True)
class BladeMode:
    """A mode of the parked blade, scaled to a unit tip deflection.

    A pair holds the component out of the rotor plane and the one in the direction of rotation, at zero pitch.
    """

    mass: float  # [kg]
    stiffness: float  # [N/m]
    damping: float  # [N s/m]
    centrifugal_stiffness: dict[DegreeOfFreedom, float]  # against the modes that it couples to, per Ω² [kg]
    gravity_stiffness: float  # per outward acceleration [kg/m]
    mass_products: Array  # ∫ μ φi φj [kg]
    first_moment: Array  # ∫ μ φ [kg]
    second_moment: Array  # ∫ μ r φ, with r from the apex [kg m]
    tip: Array  # [m/m]
    shape: Array  # by element and component [m/m]
    slope: Array  # likewise [rad/m]


@dataclass(frozen=True)
class Blade:
    """A blade's rigid mass moments about the apex, and its modes (eq. B2)."""

    mass: float  # [kg]
    first_moment: float  # [kg m]
    inertia: float  # [kg m^2]
    modes: dict[DegreeOfFreedom, BladeMode]


class _BladeBeam(_Beam):
    """A twisted beam, with the strains of its first three modes. Each has a tip deflection of 1."""

    def __init__(self, data: BladeStructure) -> None:
        super().__init__(data.span, data.mass, data.tip_mass)
        twist = np.radians(self.average(data.twist_deg))
        # Rows: the two components. Columns: curvatures about the soft axis, then about the stiff one.
        self._directions = np.block([[np.cos(twist), -np.sin(twist)], [np.sin(twist), np.cos(twist)]])
        columns, self._unit_shapes = [data.flap_stiffness, data.edge_stiffness], [self.shapes]
        if data.flap_shear_stiffness and data.edge_shear_stiffness:  # the shear strains follow the curvatures
            columns += [data.flap_shear_stiffness, data.edge_shear_stiffness]
            self._unit_shapes.append(self.shear_shapes)
        self.stiffness = np.concatenate([self.average(column, -1) for column in columns]) * self.width
        self.displacements, self.slopes = self.motions(self.points)
        self.strains = self._modes(data)

    def motions(self, points: ArrayLike) -> list[Array]:
        """Return the displacement and the slope [point, component, strain] for a unit of each strain."""
        by_kind = [
            [np.tile(unit, 2)[:, None, :] * self._directions for unit in own(points)]
            for own in self._unit_shapes
        ]
        return list(np.concatenate(by_kind, axis=-1))

    def _modes(self, data: BladeStructure) -> dict[DegreeOfFreedom, Array]:
        stiffness, tip, basis = self.stiffness, self.displacements[-1], None
        weighted = (self.displacements * np.sqrt(self.masses)[:, None, None]).reshape(-1, len(stiffness))
        if data.flap_shapes and data.edge_shape:
            basis = block_diag(_curvatures(data.flap_shapes), _curvatures([data.edge_shape]))
        vectors = _eigenvectors(weighted.T @ weighted, stiffness, basis)
        energy = vectors**2 * stiffness
        edgewise = energy[:, np.arange(len(stiffness)) // _SEGMENTS % 2 == 1].sum(axis=1) / energy.sum(axis=1)
        edge = int(np.argmax(edgewise[:3] > min(0.5, edgewise[:3].max() - 1e-9)))
        flap, second_flap = (index for index in range(3) if index != edge)
        vectors[[flap, second_flap]] /= (vectors[[flap, second_flap]] @ tip[0])[:, None]
        vectors[edge] /= vectors[edge] @ tip[1]
        return {FLAP: vectors[flap], EDGE: vectors[edge], SECOND_FLAP: vectors[second_flap]}


_blade_beam = functools.lru_cache(maxsize=4)(_BladeBeam)  # its modes are sampled at several sets of radii


def reduce_blade(turbine: Turbine, radii: Iterable[float] = ()) -> Blade:
    """Return the blade, with its mode shapes sampled at `radii` from the apex."""
    return reduce_beam(turbine.blade_structure, turbine.hub.radius, tuple(radii))


def moving_modes(turbine: Turbine, blade: Blade) -> dict[DegreeOfFreedom, BladeMode]:
    """Return those of a blade's modes that are not rigid."""
    moves = turbine.flexibility
    switches = {FLAP: moves.flap, EDGE: moves.edge, SECOND_FLAP: moves.second_flap}
    return {dof: mode for dof, mode in blade.modes.items() if switches[dof]}


@functools.lru_cache(maxsize=8)  # a search may try many towers under one rotor
def reduce_beam(data: BladeStructure, hub_radius: float, radii: tuple[float, ...] = ()) -> Blade:
    """Return what `reduce_blade` does, for a blade that is not yet part of a turbine."""
    beam = _blade_beam(data)
    radius = hub_radius + beam.points
    element_displacements, element_slopes = beam.motions(np.asarray(radii) - hub_radius)
    slopes = {dof: beam.slopes @ vector for dof, vector in beam.strains.items()}

    def stiffening(axial_loads: Array, one: DegreeOfFreedom, other: DegreeOfFreedom) -> float:
        return beam.geometric_stiffness(axial_loads, np.sum(slopes[one] * slopes[other], axis=1))

    def mode(dof: DegreeOfFreedom, damping: float, tuner: float) -> BladeMode:
        vector, same_plane = beam.strains[dof], (EDGE,) if dof is EDGE else (FLAP, SECOND_FLAP)
        shape = beam.displacements @ vector
        products = (shape.T * beam.masses) @ shape
        modal_mass, modal_stiffness = float(np.trace(products)), tuner * float(beam.stiffness @ vector**2)
        return BladeMode(
            mass=modal_mass,
            stiffness=modal_stiffness,
            damping=2 * damping * np.sqrt(modal_mass * modal_stiffness),
            centrifugal_stiffness={each: stiffening(beam.masses * radius, dof, each) for each in same_plane},
            gravity_stiffness=stiffening(beam.masses, dof, dof),
            mass_products=products,
            first_moment=beam.masses @ shape,
            second_moment=(beam.masses * radius) @ shape,
            tip=shape[-1],
            shape=element_displacements @ vector,
            slope=element_slopes @ vector,
        )

    return Blade(
        mass=float(beam.masses.sum()),
        first_moment=float(beam.masses @ radius),
        inertia=float(beam.masses @ radius**2),
        modes={
            FLAP: mode(FLAP, data.flap_damping, data.flap_tuner),
            EDGE: mode(EDGE, data.edge_damping, 1.0),
            SECOND_FLAP: mode(SECOND_FLAP, data.flap_damping, data.second_flap_tuner),
        },
    )


@dataclass(frozen=True)
class TowerMode:
    """A mode of the tower under a rigid nacelle and rotor, with a greatest deflection of 1 (eq. T1)."""

    mass: float  # [kg]
    stiffness: float  # less the softening by gravity [N/m]
    damping: float  # [N s/m]
    top: float  # deflection [m/m]
    slope: float  # of the top [rad/m]
    weight: float  # modal force of the overhanging weight [N]
    weight_moment: float  # its moment about the base [N m]
    sway_moments: Array  # of the weights above each of the TOWER_SECTIONS, per deflection [N m/m]
    inertia_moments: Array  # about each, per acceleration [kg m]
    shape: Array  # at the heights asked for [m/m]
    curvature: Array  # of each segment [1/m²]


def top_masses(turbine: Turbine, blade: Blade) -> tuple[Array, Array, Array]:
    """Return the masses of yaw bearing, nacelle, hub and blades, and their x and z from the top."""
    hub, nacelle = turbine.hub, turbine.nacelle
    along_shaft = (
        np.array([hub.mass_offset, -np.sin(hub.cone) * blade.first_moment / blade.mass]) - hub.overhang
    )
    return (
        np.array([nacelle.yaw_bearing_mass, nacelle.mass, hub.mass, BLADES * blade.mass]),
        np.array([0, nacelle.downwind, *(along_shaft * np.cos(hub.tilt))]),
        np.array([0, nacelle.height, *(hub.shaft_height - along_shaft * np.sin(hub.tilt))]),
    )


def transverse_inertia(turbine: Turbine, blade: Blade) -> float:
    """Return the rotor's inertia about a diameter [kg m^2]. Its spin has an equation of its own."""
    return float(BLADES / 2 * blade.inertia * np.cos(turbine.hub.cone) ** 2)


def point_masses(turbine: Turbine, blade: Blade) -> tuple[Array, Array]:
    """Return the tower and all on it as masses [kg], and their places [point, xyz]."""
    data, (bodies, downwind, above) = turbine.tower_structure, top_masses(turbine, blade)
    beam = _Beam(data.height, data.mass, 0.0)
    x, z = np.append(0 * beam.points, downwind), data.height[0] + np.append(beam.points, beam.length + above)
    return np.append(beam.masses, bodies), np.column_stack([x, 0 * x, z])


def carried_masses(turbine: Turbine, blade: Blade) -> tuple[Array, Array]:
    """Return the `point_masses` [kg], and 1 where a section of the tower carries one [section, point]."""
    masses = point_masses(turbine, blade)[0]
    shares = (np.arange(len(masses)) + 0.5) / _SEGMENTS  # the bodies on the top come last
    return masses, (shares > np.array(TOWER_SECTIONS)[:, None]).astype(float)


def tower_stiffness(turbine: Turbine, fore_aft: bool) -> Array:
    """Return the bending stiffness of each segment [N m²]."""
    data = turbine.tower_structure
    bending = data.fore_aft_stiffness if fore_aft else data.side_side_stiffness
    return _Beam(data.height, data.mass, 0.0).average(bending, -1)


def reduce_tower(turbine: Turbine, blade: Blade, fore_aft: bool, heights: ArrayLike = ()) -> list[TowerMode]:
    """Return the first two fore-aft or side-side modes, sampled at `heights` above ground."""
    data = turbine.tower_structure
    damping, tuner, shapes = (
        (data.fore_aft_damping, data.fore_aft_tuner, data.fore_aft_shapes)
        if fore_aft
        else (data.side_side_damping, data.side_side_tuner, data.side_side_shapes)
    )
    beam = _Beam(data.height, data.mass, 0.0)
    stiffness = tower_stiffness(turbine, fore_aft) * beam.width
    displacements, slopes = beam.shapes(beam.points)

    bodies, downwind, above = top_masses(turbine, blade)
    downwind = downwind * fore_aft
    rotary = fore_aft * transverse_inertia(turbine, blade) + bodies @ downwind**2

    masses = np.append(beam.masses, bodies)
    lateral = np.vstack([displacements, displacements[-1] + above[:, None] * slopes[-1]])
    mass_matrix = (lateral.T * masses) @ lateral + rotary * np.outer(slopes[-1], slopes[-1])
    weights = GRAVITY * np.append(beam.masses[:-1], bodies.sum())
    sections, is_carried = beam.length * np.array(TOWER_SECTIONS), carried_masses(turbine, blade)[1]
    levers = is_carried * (np.append(beam.points, beam.length + above) - sections[:, None])
    at_sections = beam.shapes(sections)[0]

    def mode(vector: Array, factor: float) -> TowerMode:
        vector = vector / max(displacements @ vector, key=abs)
        slope, elastic = float(slopes[-1] @ vector), factor * float(stiffness @ vector**2)
        softening = beam.geometric_stiffness(weights, (slopes @ vector) ** 2)
        softening += GRAVITY * slope**2 * float(bodies @ above)
        motion = masses * (lateral @ vector)
        return TowerMode(
            mass=float(vector @ mass_matrix @ vector),
            stiffness=float(elastic - softening),
            damping=2 * damping * float(elastic * (beam.masses @ (displacements @ vector) ** 2)) ** 0.5,
            top=float(displacements[-1] @ vector),
            slope=slope,
            weight=GRAVITY * slope * float(bodies @ downwind),
            weight_moment=GRAVITY * float(bodies @ downwind),
            sway_moments=GRAVITY * (is_carried @ motion - is_carried @ masses * (at_sections @ vector)),
            inertia_moments=levers @ motion + rotary * slope,
            shape=beam.shapes(np.asarray(heights) - data.height[0])[0] @ vector,
            curvature=vector,
        )

    vectors = _eigenvectors(mass_matrix, stiffness, _curvatures(shapes) if shapes else None)
    return [mode(vector, factor) for vector, factor in zip(vectors, (tuner, 1.0), strict=False)]
