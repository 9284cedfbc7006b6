"""The rotor's constants: its blades' modes (eq. B2), their elements, and the tables of the air's loads."""

import math
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from windtuner_sim.common import cache
from windtuner_sim.common.arrays import Array
from windtuner_sim.common.physics import BLADES
from windtuner_sim.kernel import dofs, tables
from windtuner_sim.kernel.constants import Constants, RodAnswer
from windtuner_sim.turbine import bem, blade, data, modal, steady, torsion, twisted_rotor
from windtuner_sim.turbine.data import Turbine
from windtuner_sim.turbine.modal import moving_modes


def _pair(vector: Array) -> dict[str, float]:
    return {"normal": vector[0], "along": vector[1]}


def set_rotor(constants: Constants, turbine: Turbine, reduced: modal.Blade) -> None:
    """Fill in the constants of the rotor's structure, but for those that depend on the time step."""
    hub, modes = turbine.hub, moving_modes(turbine, reduced)
    constants.update(
        tip_radius=turbine.tip_radius,
        hub_radius=hub.radius,
        overhang=hub.overhang,
        shaft_height=hub.shaft_height,
        sin_cone=math.sin(hub.cone),
        cos_cone=math.cos(hub.cone),
        sin_tilt=math.sin(hub.tilt),
        cos_tilt=math.cos(hub.tilt),
        root_first_moment=reduced.first_moment - hub.radius * reduced.mass,
        root_second_moment=reduced.inertia - hub.radius * reduced.first_moment,
        rotor_mass=hub.mass + BLADES * reduced.mass,
        rotor_inertia=hub.inertia + BLADES * reduced.inertia * math.cos(hub.cone) ** 2,
        rotor_transverse_inertia=modal.transverse_inertia(turbine, reduced),
        rotor_first_moment=hub.mass * hub.mass_offset - BLADES * reduced.first_moment * math.sin(hub.cone),
    )
    for record, mode in zip(constants.blade_modes, modes.values(), strict=True):
        record.update(
            stiffness=mode.stiffness,
            damping=mode.damping,
            centrifugal_stiffness=[mode.centrifugal_stiffness.get(other, 0.0) for other in modes],
            gravity_stiffness=mode.gravity_stiffness,
            normal_mass=mode.mass_products[0, 0],
            cross_mass=2 * mode.mass_products[0, 1],
            along_mass=mode.mass_products[1, 1],
            first_moment=_pair(mode.first_moment),
            second_moment=_pair(mode.second_moment),
            tip=_pair(mode.tip),
        )


def set_elements(
    constants: Constants, turbine: Turbine, rotor: bem.Rotor, reduced: modal.Blade, polar_unit: float
) -> None:
    """Fill in the constants of eq. A1 to A6. The time step must have been set."""
    air, modes = rotor.options, moving_modes(turbine, reduced)
    constants.dynamic_inflow = air.dynamic_inflow
    edges = rotor.hub_radius + np.cumsum([0, *(element.width for element in rotor.elements)])
    lagging = np.clip(edges, air.unsteady_start * rotor.tip_radius, air.unsteady_end * rotor.tip_radius)
    unsteady = air.unsteady_airfoil * np.diff(lagging) / np.diff(edges)
    constants.tilt_skew = bem.wake_skew(rotor, np.array([1.0, 0, 0]))[0]
    for index, (element, record) in enumerate(zip(rotor.elements, constants.elements, strict=False)):
        fraction = element.radius / rotor.tip_radius
        length = element.width / math.cos(element.cone - rotor.cone)
        record.update(
            radius=element.radius,
            twist=element.twist,
            cone=element.cone,
            force_scale=air.air_density / 2 * element.chord * length * polar_unit,
            travel=2 * constants.dt / element.chord,
            area_share=2 * element.radius * element.width / (rotor.tip_radius**2 - rotor.hub_radius**2),
            near_wake_ratio=1 / (0.39 - 0.26 * fraction**2),
            span_share=fraction,
            unsteady=unsteady[index],
        )
        for shape, (dof, mode) in zip(record.shapes, modes.items(), strict=True):
            shape.update(**_pair(mode.shape[index]), slope=0.0 if dof is dofs.EDGE else mode.slope[index, 0])


def set_rod(constants: Constants, rotor: bem.Rotor, rod: torsion.Rod) -> None:
    """Fill in the constants of eq. K4 to K8."""

    def set_answer(record: RodAnswer, answer: torsion.Answer, row: int) -> None:
        out, ahead = answer.by_force[row]
        record.update(out=out, ahead=ahead, torque=answer.by_torque[row], body=answer.by_body[row])

    (record,) = constants.rod
    record.update(
        first_moment=_pair(rod.first_moment),
        second_moment=_pair(rod.second_moment),
        straightening=rod.straightening,
    )
    set_answer(record.tip_twist, rod.twist, -1)
    set_answer(record.root_torque, rod.root_torque, 0)
    for index, (section, element) in enumerate(zip(record.sections, rotor.elements, strict=True)):
        set_answer(section.twist, rod.twist, index)
        section.update(
            chord=element.chord,
            arms=rod.arms[index],
            cos_axis=math.cos(rod.principal_angle[index]),
            sin_axis=math.sin(rod.principal_angle[index]),
            softness=rod.softness[index],
            turn=_pair(rod.turn[index]),
        )
        for pair, bending in zip(section.body_bending, rod.body_bending[index].T, strict=True):
            pair.update(**_pair(bending))


def polar_table(rotor: bem.Rotor) -> tuple[NDArray[np.int16], float]:
    """Return the table [element, angle of attack, (lift, drag)], and the coefficient that 1 stands for.

    On blades that twist, a second row for each element follows, whose pairs are (pitching moment, 0).
    """
    rows = [[element.lift, element.drag] for element in rotor.elements]
    rows += [[each.moment, 0 * each.moment] for each in rotor.elements if each.moment is not None]
    polars = np.array(rows).transpose(0, 2, 1)
    unit = float(np.abs(polars).max() / np.iinfo(np.int16).max)
    return np.ascontiguousarray(np.rint(polars / unit), np.int16), unit


def induction_table(turbine: Turbine, rotor: bem.Rotor) -> NDArray[np.int16]:
    """Return the solutions of eq. A2, flat: [element, pitch, wind ratio, (a, a')]."""

    def solved() -> bytes:
        ratio = np.clip(np.linspace(0, 1, tables.RATIO_STEPS + 1), 1e-3, 1 - 1e-3)
        pitch = tables.PITCH_START + tables.PITCH_STEP * np.arange(tables.PITCH_STEPS + 1)[:, None]
        factors = [np.stack(bem.induction(rotor, each, 1 / ratio - 1, pitch), -1) for each in rotor.elements]
        return np.rint(np.array(factors) / tables.INDUCTION_UNIT).astype(np.int16).tobytes()

    return np.frombuffer(cache.remember("induction", _key(turbine, rotor), solved), np.int16)


def rigid_surfaces(turbine: Turbine, rotor: bem.Rotor) -> steady.Surfaces:
    """Return Cp and Ct of blades that do not twist."""
    stored = cache.remember(
        "surfaces", _key(turbine, rotor), lambda: steady.coefficient_table(rotor).tobytes()
    )
    return steady.Surfaces(rotor, np.frombuffer(stored, np.float64))


def twisted_surfaces(turbine: Turbine, twisted: twisted_rotor.TwistedRotor) -> steady.Surfaces:
    """Return Cp and Ct of blades that twist."""
    structure = turbine.model_dump_json(include={"blade_structure", "blade_torsion", "flexibility"})
    sources = cache.source_digest(modal, torsion, twisted_rotor)
    key = cache.digest(_key(turbine, twisted.rotor), structure, sources)
    stored = cache.remember("surfaces", key, lambda: twisted_rotor.coefficient_table(twisted).tobytes())
    return twisted_rotor.TwistedSurfaces(twisted, np.frombuffer(stored, np.float64))


def _key(turbine: Turbine, rotor: bem.Rotor) -> str:
    """Return a hash of all that the rotor's tables depend on, which tower and drivetrain are not."""
    shape = turbine.model_dump_json(include={"blade_shape", "airfoils", "aerodynamics"})
    geometry = rotor.hub_radius, rotor.tip_radius, rotor.cone, rotor.tilt, len(rotor.elements)
    return cache.digest(
        shape, geometry, cache.source_digest(bem, blade, data, steady, tables, Path(__file__))
    )
