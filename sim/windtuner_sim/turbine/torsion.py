"""The blade as a rod that twists: how its twist and bending moments answer each load (eq. K1 to K5).

A pair holds the components downwind and ahead (along the rotation) of a blade at zero pitch. Twist and torque
are positive towards feather. All but eq. K6 is linear in the loads, so the time loop only sums products.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from windtuner_sim.common.arrays import Array
from windtuner_sim.kernel import dofs
from windtuner_sim.turbine import modal
from windtuner_sim.turbine.data import Turbine
from windtuner_sim.turbine.modal import outboard

_CELLS = 400


class Answer(NamedTuple):
    """Quantities that are linear in the loads: each [quantity, ..., load]."""

    by_force: Array  # on each element, [quantity, (downwind, ahead), element]
    by_torque: Array  # on each element
    by_body: Array  # each body load, in the order that `dofs` gives

    def to(self, force: Array, torque: Array, body: Array) -> Array:
        """Return the quantities under these loads, which may have further axes."""
        by_elements = np.tensordot(self.by_force, force, 2) + np.tensordot(self.by_torque, torque, 1)
        return by_elements + np.tensordot(self.by_body, body, 1)


@dataclass(frozen=True)
class Rod:
    """The blade, reduced to its elements."""

    twist: Answer  # of each element, and last of the tip [rad]
    root_torque: Answer  # about the pitch axis [N m]
    arms: Array  # the bending moment at each element, per force on each [m]
    body_bending: Array  # and per body load: [element, pair, body load]
    principal_angle: Array  # of each element's soft axis [rad]
    softness: Array  # Δr (1/EI_flap − 1/EI_edge) [1/(N m)]
    turn: Array  # the change of the unloaded axis's slope along each element: [element, pair] [rad]
    first_moment: Array  # ∫ μ u₀ of the line of the centres of mass, a pair [kg m]
    second_moment: Array  # ∫ μ r u₀ [kg m^2]
    straightening: Array  # each moving mode's force from the tension in the curved blade, per Ω² [kg m]


def _cross(first: Array, second: Array) -> Array:
    """Return the torque of a force `second` at an offset `first`. Their last axes are (pair, cell)."""
    return first[..., 0, :] * second[..., 1, :] - first[..., 1, :] * second[..., 0, :]


class _Cells:
    """The blade's properties in short, equal cells."""

    def __init__(self, turbine: Turbine) -> None:
        assert turbine.blade_torsion
        rod, beam, shape = turbine.blade_torsion, turbine.blade_structure, turbine.blade_shape
        self.edges = np.linspace(0, beam.span[-1], _CELLS + 1)
        self.width, self.span = self.edges[1], (self.edges[1:] + self.edges[:-1]) / 2
        self.radius = turbine.hub.radius + self.span

        def column(stations: Sequence[float], values: Sequence[float] | None, at: Array = self.span) -> Array:
            return np.interp(at, stations, values or np.zeros(len(stations)))

        def offset(downwind: Sequence[float] | None, aft: Sequence[float] | None) -> Array:
            return np.array([column(rod.span, downwind), -column(rod.span, aft)])

        prebend = (rod.span, rod.prebend) if rod.prebend else (shape.span, shape.prebend)
        at_edges = np.array([column(*prebend, self.edges), -column(rod.span, rod.sweep, self.edges)])
        self.axis, self.slope = (at_edges[:, 1:] + at_edges[:, :-1]) / 2, np.diff(at_edges) / self.width
        # The root is clamped along the pitch axis, so a blade that leaves it at an angle turns there.
        between = (self.slope[:, 1:] + self.slope[:, :-1]) / 2
        self.edge_slopes = np.hstack([np.zeros((2, 1)), between, self.slope[:, -1:]])
        aerodynamic = np.array([column(shape.span, shape.prebend), -column(shape.span, shape.sweep)])
        self.aerodynamic_centre = aerodynamic - self.axis
        self.shear_centre = offset(rod.shear_centre_downwind, rod.shear_centre_aft)
        self.mass_centre = offset(rod.mass_centre_downwind, rod.mass_centre_aft)
        self.mass = column(beam.span, beam.mass) * self.width
        self.mass[-1] += beam.tip_mass
        self.torsional_stiffness = column(rod.span, rod.stiffness)
        self.principal_angle = np.radians(column(beam.span, beam.twist_deg))
        self.bending_stiffness = np.array(
            [column(beam.span, beam.flap_stiffness), column(beam.span, beam.edge_stiffness)]
        )
        couplings = np.array([column(rod.span, rod.flap_coupling), column(rod.span, rod.edge_coupling)])
        flap, edge = couplings / np.sqrt(self.bending_stiffness * self.torsional_stiffness)
        cosine, sine = np.cos(self.principal_angle), np.sin(self.principal_angle)
        self.coupling = np.array([cosine * flap - sine * edge, sine * flap + cosine * edge])

    def under(self, force: Array, torque: Array, offset: Array, pull: Array) -> tuple[Array, Array, Array]:
        """Return the twist at each edge, the root's torque and the bending moments (eq. K1 to K3).

        Each cell carries a `force` [load, pair, cell] and an outward `pull` [load, 1, cell], both at an
        `offset` from the axis, and a `torque` [load, cell].
        """
        shear = outboard(force) - self.slope * outboard(pull)
        bending = outboard(shear) * self.width - outboard(pull * offset)
        torques = torque + _cross(offset, force - self.slope * pull)
        torques += _cross(np.diff(self.edge_slopes), bending)
        rate = (outboard(torques) - _cross(self.shear_centre, shear)) / self.torsional_stiffness
        rate += np.sum(self.coupling * bending, axis=-2)
        twist = np.pad(np.cumsum(rate, axis=-1) * self.width, ((0, 0), (1, 0)))
        return twist, torques.sum(axis=-1), bending


def _spread(cells: _Cells, elements: int) -> Array:
    """Return each cell's share of each element's load, by the polynomial through the elements (eq. K4)."""
    nodes, length = legendre.leggauss(elements)[0], cells.edges[-1]
    at_nodes, at_cells = (legendre.legvander(x, elements - 1) for x in (nodes, 2 * cells.span / length - 1))
    shares = (at_nodes * (2 * np.arange(elements) + 1)) @ at_cells.T
    return shares / shares.sum(axis=1, keepdims=True)


def _body_loads(cells: _Cells, modes: Sequence[modal.BladeMode]) -> tuple[Array, Array, Array, Array]:
    """Return the arguments of `_Cells.under` for a unit of each body load (eq. K5)."""
    count, pull = dofs.body_load_count(len(modes)), cells.mass * cells.radius
    forces, pulls = np.zeros((count, 2, _CELLS)), np.zeros((count, 1, _CELLS))
    torques, offsets = np.zeros((count, _CELLS)), np.tile(cells.mass_centre, (count, 1, 1))
    for way in range(2):
        forces[dofs.APEX_ACCELERATION + way, way] = -cells.mass
        forces[dofs.ACCELERATION_GROWTH + way, way] = -pull
    pulls[dofs.SPIN_SQUARED] = pull
    for k, mode in enumerate(modes):
        accelerating, spinning = dofs.MODAL_LOADS + 2 * k, dofs.MODAL_LOADS + 2 * k + 1
        forces[accelerating] = -cells.mass * mode.shape.T
        # The terms of eq. K1 and K2 in the mode's slope, as a force on the axis and a torque.
        shear = -mode.slope.T * outboard(pull)
        at_edges = np.hstack([shear[:, :1], (shear[:, 1:] + shear[:, :-1]) / 2, np.zeros((2, 1))])
        forces[spinning], offsets[spinning] = -np.diff(at_edges), 0.0
        torques[spinning] = _cross(cells.mass_centre, -mode.slope.T * pull)
    return forces, torques, offsets, pulls


def reduce_rod(turbine: Turbine, elements: int) -> Rod:
    """Return the rod whose loads act on this many elements, at Gauss's points."""
    cells, moves = _Cells(turbine), turbine.flexibility
    modes = list(modal.moving_modes(turbine, modal.reduce_blade(turbine, cells.radius)).values())
    nodes, weights = legendre.leggauss(elements)
    length = cells.edges[-1]
    spans, widths = (nodes + 1) / 2 * length, weights / 2 * length

    def at_elements(values: Array, known: Array = cells.span, places: Array = spans) -> Array:
        return np.apply_along_axis(lambda row: np.interp(places, known, row), -1, values)

    shares, nothing, no_offset = _spread(cells, elements), np.zeros((1, 1, _CELLS)), np.zeros((2, _CELLS))
    unit_forces = (np.eye(2)[:, None, :, None] * shares[:, None, :]).reshape(-1, 2, _CELLS)
    by_force = cells.under(unit_forces, nothing[0], cells.aerodynamic_centre, nothing)
    by_torque = cells.under(np.zeros((elements, 2, _CELLS)), shares, no_offset, nothing)
    by_body = cells.under(*_body_loads(cells, modes))

    def answer(to_force: Array, to_torque: Array, to_body: Array) -> Answer:
        return Answer(to_force.T.reshape(-1, 2, elements), to_torque.T, to_body.T)

    cases = by_force, by_torque, by_body
    compliance = np.array([[moves.flap], [moves.edge]]) / at_elements(cells.bending_stiffness)
    strip_ends = np.append(0, np.cumsum(widths))
    mass_line, tension = cells.axis + cells.mass_centre, outboard(cells.mass * cells.radius)
    return Rod(
        twist=answer(*(at_elements(case[0], cells.edges, np.append(spans, length)) for case in cases)),
        root_torque=answer(*(case[1][:, None] for case in cases)),
        arms=at_elements(by_force[2][:elements, 0]).T,
        body_bending=at_elements(by_body[2]).T,
        principal_angle=at_elements(cells.principal_angle),
        softness=widths * (compliance[0] - compliance[1]),
        turn=np.diff(at_elements(cells.edge_slopes, cells.edges, strip_ends)).T,
        first_moment=mass_line @ cells.mass,
        second_moment=mass_line @ (cells.mass * cells.radius),
        straightening=np.array([-np.sum(tension * cells.slope * m.slope.T) * cells.width for m in modes]),
    )
