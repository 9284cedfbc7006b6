"""The twist of uniform blades against closed forms, and the time loop against the steady rotor."""

import math

import numpy as np
import pytest
from support import PLAIN, read_with_warnings

import tuner
from tuner.case.uncertainty import Uncertainty
from tuner.plan.uncertainty import uncertain_turbines
from windtuner_sim.common.errors import InputError
from windtuner_sim.common.schema import overridden
from windtuner_sim.files.sections import Sections, twisting_blade
from windtuner_sim.files.turbine_file import read_turbine
from windtuner_sim.kernel import dofs
from windtuner_sim.linear import plant
from windtuner_sim.turbine import blade, modal
from windtuner_sim.turbine.data import Turbine
from windtuner_sim.turbine.model import build_model
from windtuner_sim.turbine.rotor import induction_table
from windtuner_sim.turbine.torsion import reduce_rod
from windtuner_sim.turbine.twisted_rotor import TwistedRotor

pytestmark = pytest.mark.filterwarnings("ignore::tuner.ModelWarning")

LENGTH, CHORD, MASS, EI, GJ = 60.0, 2.0, 200.0, 4e9, 2e8
NODES, WEIGHTS = np.polynomial.legendre.leggauss(6)
SPANS, WIDTHS = np.append((NODES + 1) / 2, 1) * LENGTH, WEIGHTS / 2 * LENGTH  # the last span is the tip's
LOAD = 1e3  # [N/m or N m/m]


def both(value):
    return [value, value]


def uniform(changes=None):
    """Return a turbine with a straight, untwisted and uniform blade, on a level shaft without cone."""
    span = [0, LENGTH]
    keys = read_turbine("nrel5mw").model_dump() | {
        "blade_structure": {"span": span, "mass": both(MASS), "twist_deg": both(0)}
        | {"flap_stiffness": both(EI), "edge_stiffness": both(3 * EI)},
        "blade_torsion": {"span": span, "stiffness": both(GJ)},
        "blade_shape": {"span": span, "chord": both(CHORD), "twist_deg": both(0), "airfoil": both("plate")},
        "airfoils": {"plate": {"alpha_deg": [-180, 180], "lift": both(1e-9), "drag": both(0)}},
    }
    level = {"flexibility.torsion": True, "hub.cone": 0, "hub.tilt": 0, "aerodynamics.induction": False}
    return Turbine.model_validate(overridden(keys, level | (changes or {})))


def under(turbine, downwind=0.0, ahead=0.0, torque=0.0, body=None):
    """Return the twist at SPANS and the root's torque, under uniform loads per length."""
    rod, loads = reduce_rod(turbine, 6), np.zeros(dofs.body_load_count(3))
    for place, value in (body or {}).items():
        loads[place] = value
    loads = np.outer([downwind, ahead], WIDTHS), torque * WIDTHS, loads
    return rod.twist.to(*loads), rod.root_torque.to(*loads)[0]


def steady(turbine):
    rotor = blade.rotor(turbine, 6)
    reduced = modal.reduce_blade(turbine, [element.radius for element in rotor.elements])
    return TwistedRotor(turbine, rotor, reduced, reduce_rod(turbine, 6), induction_table(turbine, rotor))


@pytest.mark.parametrize(
    ("changes", "loads", "about_shear_centre", "about_pitch_axis"),
    [
        ({}, {"torque": LOAD}, LOAD, LOAD),
        # Lift behind the shear centre twists a blade towards feather.
        ({"blade_shape.sweep": both(0.3)}, {"downwind": LOAD}, 0.3 * LOAD, 0.3 * LOAD),
        ({"blade_torsion.shear_centre_aft": both(-0.3)}, {"downwind": LOAD}, 0.3 * LOAD, 0),
        ({"blade_torsion.shear_centre_downwind": both(-0.1)}, {"ahead": LOAD}, 0.1 * LOAD, 0),
        # A blade that accelerates upwind is pushed downwind at its centre of mass.
        ({"blade_torsion.mass_centre_aft": both(0.5)}, {"body": {dofs.APEX_ACCELERATION: -2}}, MASS, MASS),
    ],
)
def test_a_uniform_torque_twists_a_uniform_blade_by_a_parabola(
    changes, loads, about_shear_centre, about_pitch_axis
):
    twist, root = under(uniform(changes), **loads)
    assert twist == pytest.approx(about_shear_centre * SPANS * (LENGTH - SPANS / 2) / GJ, rel=1e-3)
    assert root == pytest.approx(about_pitch_axis * LENGTH, rel=1e-6, abs=1e-6)


def test_the_pitching_moment_twists_a_turning_blade_by_its_closed_form():
    moment, wind, speed = -0.1, 10.0, 1.2
    turbine = uniform({"airfoils.plate.moment": both(moment)})
    # GJ ε″ = ½ ρ c² Cm (U² + Ω² r²), with ε(0) = 0 and ε′(L) = 0.
    radius = np.polynomial.Polynomial([turbine.hub.radius, 1])
    torque = -1.225 / 2 * CHORD**2 * moment * (wind**2 + speed**2 * radius**2)
    expected = (-torque.integ(lbnd=LENGTH) / GJ).integ()(SPANS)
    assert steady(turbine).loads(wind, speed, 0.0).twist == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(("axis", "way"), [(4, "downwind"), (3, "ahead")])
@pytest.mark.parametrize("strength", [0.3, -0.15])
def test_bend_twist_coupling_has_its_closed_form(axis, way, strength):
    """M = EI κ + g φ′ and 0 = g κ + GJ φ′ give φ′ = −g M/(EI GJ − g²), which is against the pitch."""
    matrix = np.diag([1e15, 1e15, 1e15, 3 * EI, EI, GJ])
    bending = matrix[axis, axis]
    coupling = matrix[axis, 5] = matrix[5, axis] = strength * math.sqrt(bending * GJ)
    zeros = np.zeros(2)
    sections = Sections(
        np.array([0, LENGTH]), zeros, zeros, zeros, np.array(both(matrix)), zeros + MASS, both(zeros)
    )
    beam, rod = twisting_blade(sections)
    turbine = Turbine.model_validate(uniform().model_dump() | {"blade_structure": beam, "blade_torsion": rod})
    moment_integral = LOAD * (LENGTH**3 - (LENGTH - SPANS) ** 3) / 6
    expected = coupling * moment_integral / (bending * GJ - coupling**2)
    assert under(turbine, **{way: LOAD})[0] == pytest.approx(expected, rel=1e-3)
    softened = beam["flap_stiffness" if way == "downwind" else "edge_stiffness"]
    assert softened == pytest.approx(both(bending * (1 - strength**2)))


@pytest.mark.parametrize(("column", "way"), [("prebend", "ahead"), ("sweep", "downwind")])
def test_a_load_across_a_curved_blade_twists_it(column, way):
    """On the parabola u = a z², the torque about the local axis is f a (L − z)³/3."""
    span, a = np.linspace(0, LENGTH, 201), 3 / LENGTH**2
    curve = {"span": span.tolist(), column: (a * span**2).tolist()}
    shape = {"chord": [CHORD] * 201, "twist_deg": [0] * 201, "airfoil": ["plate"] * 201}
    changes = {"blade_torsion": curve | {"stiffness": [GJ] * 201}, "blade_shape": curve | shape}
    turbine = Turbine.model_validate(uniform({"hub.overhang": 10}).model_dump() | changes)
    twist, root = under(turbine, **{way: LOAD})
    assert twist == pytest.approx(LOAD * a * (LENGTH**4 - (LENGTH - SPANS) ** 4) / (12 * GJ), rel=5e-3)
    assert root == pytest.approx(LOAD * a * LENGTH**3 / 3, rel=1e-3)


def test_loads_in_both_planes_twist_the_blade_that_they_bend():
    """The torque per length is B_f B_e (1/EI_f − 1/EI_e), and each B is f (L − z)²/2 in slow, even wind."""
    wind, lift, drag = 30.0, 0.5, 1.0
    turbine = uniform({"airfoils.plate.lift": both(lift), "airfoils.plate.drag": both(drag)})
    force = 1.225 / 2 * CHORD * wind**2
    expected = force**2 * lift * drag / 4 * (1 / EI - 1 / (3 * EI)) * LENGTH**6 / (30 * GJ)
    assert steady(turbine).loads(wind, 1e-6, 0.0).twist[-1] == pytest.approx(expected, rel=0.01)


def test_shear_lowers_a_uniform_blades_frequency_as_timoshenkos_beam_does():
    shear = 1e8  # to first order, ω² falls by the share 4.648 EI/(GA L²), which is ∫φ‴² over ∫φ″²
    modes = [
        modal.reduce_blade(uniform(changes)).modes[dofs.FLAP]
        for changes in (
            {},
            {f"blade_structure.{way}_shear_stiffness": both(shear) for way in ("flap", "edge")},
        )
    ]
    without, sheared = (mode.stiffness / mode.mass for mode in modes)
    assert without / sheared - 1 == pytest.approx(4.648 * EI / shear / LENGTH**2, rel=0.01)


def test_the_time_loop_and_its_linear_model_have_the_steady_rotors_loads():
    changes = {"hub": {"tilt": 0}, "aerodynamics": {"tower_influence": False}}
    case = tuner.load_case(
        {"turbine": "iea22mw", "turbine_changes": changes, "wind": {"start_up": 60, "duration": 34}}
    )
    series, surfaces = tuner.simulate(case, steady=16), case.model.surfaces
    speed, pitch, tip, thrust, torque = (
        series[name][series.time > 60].mean()
        for name in ("RotSpeed", "BldPitch1", "TipRDzb1", "RtAeroFxh", "LSShftTq")
    )
    point = 16.0, speed * math.pi / 30, math.radians(pitch)
    assert -tip == pytest.approx(math.degrees(surfaces.twisted.loads(*point).twist[-1]), rel=0.02)
    assert (thrust, 1e3 * torque) == pytest.approx(
        (surfaces.thrust(*point), surfaces.torque(*point)), rel=0.01
    )
    assert series["BldPitch1"][0] == pytest.approx(pitch, abs=0.1)  # the run starts where it stays

    # At a constant generator torque, a lasting step of the pitch moves the speed by −(∂Q/∂β)/(∂Q/∂Ω).
    system = plant.running_plant(case.model, *point)
    gains = system.c @ np.linalg.solve((1 + 1e-9) * np.eye(len(system.a)) - system.a, system.b) + system.d
    by_speed, by_pitch = (
        surfaces.torque(*(point + nudge)) - surfaces.torque(*(point - nudge))
        for nudge in 1e-3 * np.eye(3)[1:]
    )
    found = gains[plant.OUTPUTS.index("rotor_speed"), plant.INPUTS.index("blades.0.pitch")]
    assert found == pytest.approx(-by_pitch / by_speed, rel=0.03)


def test_a_strongly_coupled_blade_starts_where_it_stays():
    coupling = {"flap_coupling": [0.2] * len(read_turbine("iea22mw").blade_torsion.span)}
    changes = {"blade_torsion": coupling, "hub": {"tilt": 0}}
    series = tuner.simulate({"turbine": "iea22mw", "turbine_changes": changes}, steady=20)
    pitch, twist = series["BldPitch1"], series["TipRDzb1"]
    assert twist[0] == pytest.approx(twist[-1000:].mean(), abs=0.3)
    assert pitch[0] == pytest.approx(pitch[-1000:].mean(), abs=0.1) and pitch[0] < 16  # 16.7° without it


def test_the_tables_of_cp_and_ct_follow_the_dynamic_pressure():
    surfaces, chance = build_model(read_turbine("iea22mw")).surfaces, np.random.default_rng(1)
    wind = chance.uniform(5, 25, 50)
    speed = np.minimum(chance.uniform(7, 10, 50) * wind / surfaces.radius, 0.78)
    pitch = np.radians(np.maximum(1.4 * (wind - 10), 0) + chance.uniform(0, 2, 50))
    exact = surfaces.twisted.loads(wind, speed, pitch)
    assert surfaces.torque(wind, speed, pitch) == pytest.approx(exact.torque, rel=0.005, abs=1e5)
    assert surfaces.thrust(wind, speed, pitch) == pytest.approx(exact.thrust, rel=0.005, abs=5e3)
    light, strong = (surfaces.thrust(wind, 9 * wind / surfaces.radius, 0.0) / wind**2 for wind in (4, 11))
    assert strong < 0.9 * light


def test_a_blade_that_twists_is_also_uncertain_in_its_torsional_stiffness():
    def varied(name):
        turbines = uncertain_turbines(Uncertainty(blade_torsional_stiffness=[0.8]), read_turbine(name))
        return [each.variation for each in turbines if "torsional" in each.variation.name]

    assert not varied("iea15mw")
    (softer,), nominal = varied("iea22mw"), build_model(read_turbine("iea22mw"))
    twists = [
        model.surfaces.twisted.loads(20, 0.74, 0.29).twist[-2] for model in (softer.of(nominal), nominal)
    ]
    assert 1.1 < twists[0] / twists[1] < 1.3


def test_a_run_whose_blade_twists_without_bound_has_diverged():
    soft = {"stiffness": [0.25 * own for own in read_turbine("iea22mw").blade_torsion.stiffness]}
    with pytest.raises(tuner.SimulationError, match=r"the blade's twist \(TipRDzb1\) reached"):
        tuner.simulate({"turbine": "iea22mw", "turbine_changes": {"blade_torsion": soft}}, steady=20)


def test_a_rod_without_the_switch_is_named(tmp_path):
    rod = {"blade_torsion.span": [0, 61.5], "blade_torsion.stiffness": [3e8, 1e7]}
    assert "case.yaml: turbine_changes.blade_torsion has no effect" in read_with_warnings("nrel5mw", rod)[1]
    text = "based_on: nrel5mw\nblade_torsion: {span: [0, 61.5], stiffness: [3e8, 1e7]}\n"
    for switch, is_named in (("", True), ("flexibility: {torsion: false}", False)):
        (tmp_path / "own.yaml").write_text(text + switch)
        assert ("blade_torsion has no effect" in read_with_warnings(tmp_path / "own.yaml")[1]) is is_named
    assert not read_with_warnings("iea15mw")[1]


def test_only_blades_that_twist_have_its_channels_and_need_its_data():
    assert not {"TipRDzb1", "RootMzb1"} & set(tuner.simulate(PLAIN, steady=9))
    assert not read_turbine("iea15mw").flexibility.torsion
    for name in ("iea15mw", "iea15mw-semi", "iea15mw-monopile"):
        assert read_turbine(name, {"flexibility.torsion": True}).blade_torsion
    with pytest.raises(
        InputError, match=r"flexibility.torsion is true, but the turbine has no blade_torsion"
    ):
        read_turbine("nrel5mw", {"flexibility.torsion": True}, "case.yaml")
