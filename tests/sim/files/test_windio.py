import functools
import json
import math
import runpy
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from support import installed, published, read_with_warnings
from two_descriptions import frequencies

import tuner
from windtuner_sim.common.errors import InputError, collecting_warnings
from windtuner_sim.common.schema import flattened, overridden
from windtuner_sim.files.turbine_file import read_turbine
from windtuner_sim.files.windio.turbine import read_windio
from windtuner_sim.files.yaml_file import read_yaml
from windtuner_sim.turbine import modal

pytestmark = pytest.mark.filterwarnings("ignore::tuner.ModelWarning")


@functools.cache
def data(name):
    file = read_yaml(published(name))
    for airfoil in file["airfoils"]:  # what is not read only slows the copies
        del airfoil["coordinates"]
    beam = file["components"]["blade"]["structure"]["elastic_properties"]
    return overridden(file, {"components.blade.structure": {"elastic_properties": beam}})


def read(file, case=None):
    """Return the turbine of a file's data with a case's changes, and its warnings as one text."""
    with collecting_warnings() as warned:
        return read_windio(file, Path("t.yaml"), case or {}, "case.yaml"), "\n".join(warned)


def edited(edits, name="NREL 5MW windIO"):
    return overridden(data(name), edits)


def changed(edits, name="NREL 5MW windIO"):
    return read(edited(edits, name))[0]


@pytest.mark.parametrize(
    ("name", "power", "rpm", "height", "named"),
    [
        ("IEA 15 MW windIO", 15e6, 7.56, 150, "without the monopile"),
        ("IEA 22 MW windIO", 22e6, 7.061, 170, "torsion"),
        ("NREL 5MW windIO", 5e6, 12.1, 89.9, "drivetrain.generator_inertia"),
    ],
)
def test_published_files_load_with_a_full_rating(name, power, rpm, height, named):
    turbine, warned = read_with_warnings(published(name))
    rating = turbine.rating
    assert rating.rated_power * turbine.drivetrain.generator_efficiency == pytest.approx(power)
    assert rating.rated_speed * 30 / math.pi == pytest.approx(rpm, rel=1e-4)
    assert 0 < rating.min_speed < rating.rated_speed
    assert turbine.hub_height == pytest.approx(height)
    assert named in warned


@pytest.mark.parametrize(
    ("name", "bundled"), [("IEA 15 MW windIO", "iea15mw"), ("NREL 5MW windIO", "nrel5mw")]
)
def test_the_structure_agrees_with_the_openfast_deck(name, bundled):
    # The two descriptions come from different section codes, and differ by a few % in mass.
    ours, deck = changed({}, name), read_turbine(bundled)
    assert frequencies(ours) == pytest.approx(frequencies(deck), rel=0.05)
    assert ours.hub.overhang == pytest.approx(deck.hub.overhang, rel=1e-3)
    assert ours.blade_shape.prebend[-1] == pytest.approx(deck.blade_shape.prebend[-1], abs=0.01)


def test_damping_proportional_to_stiffness_becomes_a_ratio():
    turbine = changed(
        {"components.blade.structure.elastic_properties.structural_damping.mu": [0, 0, 0, 1e-3, 4e-3, 0]}
    )
    flap, edge, _ = frequencies(turbine)
    blade = turbine.blade_structure
    assert (blade.flap_damping, blade.edge_damping) == pytest.approx(
        (4e-3 * math.pi * flap, 1e-3 * math.pi * edge)
    )


@pytest.mark.parametrize("edge", ["K44", "K55"])
def test_a_section_is_reduced_to_its_principal_axes(edge):
    # Four fibres, off the axis, on a cross that is turned 10° towards feather.
    # x points downwind, and y to the trailing edge.
    turn = math.radians(10)
    chordwise = np.array([math.sin(turn), math.cos(turn)])
    normal = np.array([math.cos(turn), -math.sin(turn)])
    x, y = (np.array([chordwise, -chordwise, normal / 2, -normal / 2]) + np.array([0.1, 0.3])).T
    x, y = (x, y) if edge == "K44" else (y, x)
    terms = {"K33": 4, "K34": y.sum(), "K35": -x.sum(), "K44": y @ y, "K55": x @ x, "K45": -x @ y}
    matrix = {"grid": [0, 1]} | {key: [1e9 * float(value)] * 2 for key, value in terms.items()}
    blade = changed(
        {"components.blade.structure.elastic_properties.stiffness_matrix": matrix}
    ).blade_structure
    assert (blade.flap_stiffness[0], blade.edge_stiffness[0]) == pytest.approx((0.5e9, 2e9))
    assert blade.twist_deg[0] == pytest.approx(13.308 + 10)


def test_a_tower_without_elastic_properties_is_a_tube_of_its_material():
    tower = changed({"components.tower.structure.elastic_properties": None}).tower_structure
    assert (tower.mass[0], tower.fore_aft_stiffness[0]) == pytest.approx((5590.87, 6.14343e11), rel=1e-3)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"assembly.number_of_blades": 2}, "three blades"),
        ({"assembly.rotor_orientation": "Downwind"}, "upwind"),
        (
            {"components.floating_platform": {"joints": []}},
            "floating_platform: windtuner reads a floater from",
        ),
        ({"windIO_version": "3.0"}, "reads windIO 1 and 2"),
        (
            {"components.drivetrain.elastic_properties.mass": 240},
            "mass is 240, .* turbine_changes.nacelle.mass",
        ),
        ({"control.max_pitch_rate": 0.035}, "max_pitch_rate is 0.035, expected at least 0.5"),
        (
            {"components.blade.structure.elastic_properties": None},
            "missing components.blade.structure.elastic_properties",
        ),
        ({"components.hub": {"diamter": 3}}, r"missing components.hub.diameter. Is 'diamter' misspelt\?"),
        ({"components.blade.outer_shape.chord.values": [1, 2]}, "chord.values: 2 values for 19"),
    ],
)
def test_refusals_name_the_key(changes, message):
    with pytest.raises(InputError, match=message):
        changed(changes)


def test_a_missing_rating_is_left_for_the_case():
    assert changed({"control": None}).rating.rated_speed is None


def test_the_least_pitch_is_one_that_the_files_controller_reaches():
    turbine = changed(
        {
            "control.fine_pitch": -4,
            "control.min_pitch_limit": -5,
            "control.min_pitch_table.min_pitch": [1, -1, 9],
        }
    )
    assert turbine.rating.min_pitch == pytest.approx(math.radians(-1))


def test_windio_2_0_has_its_limits_in_blocks():
    control = {
        "supervisory": {"Vin": 4, "Vout": 22, "maxTS": 75.6},
        "pitch": {"min_pitch": 1, "max_pitch_rate": 2, "ps_percent": 0.8},
        "torque": {"VS_minspd": 5, "VS_maxspd": 12.1},
    }
    winds = {"assembly.cut_in_wind_speed": None, "assembly.cut_out_wind_speed": None}
    turbine, warned = read(edited({"control": control, **winds}))
    rating = turbine.rating
    assert (turbine.actuator.max_rate, rating.min_pitch) == pytest.approx(np.radians([2, 1]))
    assert (rating.min_speed, rating.rated_speed) == pytest.approx((5 * math.pi / 30, 75.6 / 63))
    assert (rating.cut_in, rating.cut_out) == (4, 22)
    assert "ps_percent" in warned
    assert "max_rate" not in warned


@pytest.mark.parametrize(
    ("edits", "named"),
    [
        ({"components.blade.reference_axis.y": {"grid": [0, 1], "values": [0, 2]}}, "sweep"),
        ({"components.tower.reference_axis.x": {"grid": [0, 1], "values": [0, 2]}}, "lean"),
        ({"components.blade.outer_shape.twist": {"grid": [0, 1], "values": [0.23, 0]}}, "radians"),
        ({"TMDs": [{"name": "top"}]}, "tuned mass dampers"),
        ({"assembly.turbulence_class": "A"}, "turbulence_class A"),
        ({"control.rated_power": 4e6}, "assembly.rated_power is 5e+06 W"),
        ({"control.rated_rotor_speed": 1.267}, "the case must give rated_speed"),
        ({"assembly.cut_out_wind_speed": None}, "rating.cut_out 25"),
        ({"assembly.hub_height": 295}, "87.6 m long, which is used"),
    ],
)
def test_what_is_not_honoured_is_named(edits, named):
    assert named in read(edited(edits))[1]
    assert named not in read(edited({}))[1]


def test_blade_and_tower_are_scaled_to_the_stated_size():
    sizes = {
        "assembly.rotor_diameter": 110,
        "assembly.hub_height": 100,
        "components.tower.tower_mass_user": 4e5,
    }
    turbine, warned = read(edited(sizes))
    tower = turbine.tower_structure
    assert 2 * turbine.tip_radius * math.cos(turbine.hub.cone) == pytest.approx(110)
    assert turbine.blade_shape.span[-1] == pytest.approx(turbine.blade_structure.span[-1])
    assert (turbine.hub_height, turbine.tower_shape.height[-1]) == pytest.approx((100, 97.7))
    assert np.trapezoid(tower.mass, tower.height) == pytest.approx(4e5)
    assert warned.count("is scaled to") == 2
    assert changed({"assembly.rotor_diameter": 0}).tip_radius == pytest.approx(63)


def test_the_shafts_damping_ratio_is_that_of_the_rotor_on_a_held_generator():
    turbine = changed({"components.drivetrain.elastic_properties.spring_constant": 8.7e8})
    rotor, shaft = 3 * modal.reduce_blade(turbine).inertia + turbine.hub.inertia, turbine.drivetrain
    assert shaft.damping / (2 * math.sqrt(8.7e8 * rotor)) == pytest.approx(0.01, rel=0.01)  # the file's ratio


def test_the_nacelle_is_the_assembly_less_the_rotor():
    whole = {"mass": 350e3, "center_mass": [-0.4, 0, 2]}
    file = edited(
        {"components.drivetrain.elastic_properties": None, "components.RNA.elastic_properties_mb": whole}
    )
    turbine = read(file, {"hub.mass": 56780})[0]
    rotor, nacelle = 56780 + 3 * modal.reduce_blade(turbine).mass, turbine.nacelle
    assert nacelle.mass + rotor == pytest.approx(350e3, rel=1e-3)
    assert nacelle.mass * nacelle.downwind - 5 * rotor == pytest.approx(-0.4 * 350e3, rel=0.01)
    assert nacelle.mass * nacelle.height + 2.3 * rotor == pytest.approx(2 * 350e3, rel=0.01)


@pytest.mark.parametrize(
    ("key", "case"),
    [
        ("components.drivetrain.elastic_properties.mass", {"nacelle.mass": "240 t"}),
        ("components.hub.diameter", {"hub.radius": "1.5 m"}),
        ("components.drivetrain.outer_shape.uptilt", {"hub.tilt": "4.999629720311564 deg"}),
        ("components.drivetrain.gearbox.gear_ratio", {"drivetrain.gear_ratio": 97}),
        (
            "components.drivetrain.generator.generator_rpm_efficiency_user",
            {"drivetrain.generator_efficiency": 0.944},
        ),
        ("control.rated_rotor_speed", {"rating.rated_speed": 1.26711}),
    ],
)
@pytest.mark.parametrize("wrong", [None, -1e9])
def test_the_case_gives_what_the_file_lacks_or_gets_wrong(key, case, wrong):
    damped = {"components.tower.structure.elastic_properties.structural_damping.mu": [0.01] * 6}
    turbine, warned = read(edited({**damped, key: wrong}), case)
    assert_alike(turbine, changed(damped))
    assert next(iter(case)) not in warned


def assert_alike(turbine, other):
    ours, theirs = (
        dict(flattened(each.model_dump(exclude={"airfoils": True, "blade_shape": {"airfoil"}})))
        for each in (turbine, other)
    )
    for key, value in theirs.items():
        assert ours[key] == value or ours[key] == pytest.approx(value, rel=1e-6), key
    for name, polar in other.airfoils.items():
        assert np.interp(polar.alpha_deg, turbine.airfoils[name].alpha_deg, turbine.airfoils[name].lift) == (
            pytest.approx(polar.lift, abs=1e-3)
        )


def test_the_case_can_give_a_whole_beam():
    beam = changed({}).blade_structure.model_dump()
    file = edited({"components.blade.structure": None})
    assert_alike(read(file, {f"blade_structure.{key}": value for key, value in beam.items()})[0], changed({}))


def test_nothing_that_the_case_gives_is_called_assumed():
    file = edited({"components.drivetrain.elastic_properties": None, "control.max_pitch_rate": None})
    case = {"nacelle.mass": 2e5, "hub.mass": 6e4, "actuator.max_rate": 0.1, "drivetrain.stiffness": 9e8}
    case |= {"tower_structure.fore_aft_damping": 0.02, "drivetrain.generator_inertia": 5e6}
    alone, (turbine, warned) = read(file)[1], read(file, case)
    assert [key for key in case if key in alone] == list(case)
    assert [key for key in case if key in warned] == []
    assert turbine.hub.inertia == pytest.approx(2 / 3 * 6e4 * 1.5**2)


def test_one_error_lists_all_that_is_missing():
    keys = ["blade.structure.elastic_properties", "blade.outer_shape.chord", "blade.outer_shape.twist"]
    keys += ["hub.cone_angle", "drivetrain.elastic_properties.mass", "tower.outer_shape.cd"]
    with pytest.raises(InputError) as error:
        changed({f"components.{key}": None for key in keys} | {"control.min_rotor_speed": None})
    assert [key for key in [*keys, "rating.min_speed"] if key not in str(error.value)] == []


def windio_1():
    """Return the IEA 22 MW, laid out as its repository's windIO 1 file is."""
    new = data("IEA 22 MW windIO")
    blade, hub, train, tower = (new["components"][name] for name in ("blade", "hub", "drivetrain", "tower"))
    shape, beam, control = blade["outer_shape"], blade["structure"]["elastic_properties"], new["control"]

    def radians(curve, key="values"):
        return curve | {key: np.radians(curve[key]).tolist()}

    def triangle(grid, terms):
        matrices = np.zeros((len(grid), 6, 6))
        for name, values in terms.items():
            matrices[:, int(name[1]) - 1, int(name[2]) - 1] = values
        return {"grid": grid, "values": [matrix[np.triu_indices(6)].tolist() for matrix in matrices]}

    def polar(each):
        first = each["re_sets"][0]
        return {"re": first["re"]} | {f"c_{name}": radians(first[f"c{name}"], "grid") for name in "ldm"}

    stiffness, inertia = dict(beam["stiffness_matrix"]), beam["inertia_matrix"]
    axis, twist = {"reference_axis": blade["reference_axis"]}, {"twist": radians(shape["twist"])}
    places = {
        "grid": [each["spanwise_position"] for each in shape["airfoils"]],
        "labels": [each["name"] for each in shape["airfoils"]],
    }
    outline = {"chord": shape["chord"], "rthick": shape["rthick"], "airfoil_position": places}
    masses = dict.fromkeys(("M11", "M22", "M33"), inertia["mass"])
    masses |= {
        "M16": -np.multiply(inertia["mass"], inertia["cm_y"]),
        "M26": np.multiply(inertia["mass"], inertia["cm_x"]),
    }
    matrices = {
        "stiff_matrix": triangle(stiffness.pop("grid"), stiffness),
        "inertia_matrix": triangle(inertia["grid"], masses),
    }
    body, outside = train["elastic_properties"], tower["outer_shape"]
    parts = {
        "blade": {
            "outer_shape_bem": axis
            | twist
            | outline
            | {"pitch_axis": {"grid": [0, 1], "values": [0.5, 0.3]}},
            "internal_structure_2d_fem": axis | {"webs": [], "layers": []},
            "elastic_properties_mb": {"six_x_six": axis | twist | matrices},
        },
        "hub": {
            "diameter": hub["diameter"],
            "cone_angle": math.radians(hub["cone_angle"]),
            "drag_coefficient": 0.5,
            "elastic_properties_mb": {"system_mass": 120e3, "system_inertia": [1.9e6, 1e6, 1e6, 0, 0, 0]},
        },
        "nacelle": {
            "drivetrain": train["outer_shape"]
            | {
                "uptilt": math.radians(train["outer_shape"]["uptilt"]),
                "gear_ratio": 1,
                "elastic_properties_mb": {
                    "system_mass": body["mass"],
                    "yaw_mass": 28e3,
                    "system_center_mass": body["location"],
                },
            },
            "generator": {"generator_rpm_efficiency_user": {"grid": [2, 7, 8], "values": [0.8, 0.95, 0.95]}},
        },
        "tower": {
            "outer_shape_bem": {
                "reference_axis": tower["reference_axis"],
                "outer_diameter": outside["outer_diameter"],
                "drag_coefficient": outside["cd"],
            },
            "internal_structure_2d_fem": {"layers": tower["structure"]["layers"], "outfitting_factor": 1.07}
            | {"reference_axis": tower["reference_axis"]},
        },
    }
    return {
        "assembly": {"rated_power": 22e6, "hub_height": 170, "rotor_diameter": 284},
        "components": parts,
        "airfoils": [
            {
                "name": each["name"],
                "relative_thickness": each["rthick"],
                "polars": list(map(polar, each["polars"])),
            }
            for each in new["airfoils"]
        ],
        "materials": new["materials"],
        "control": {
            "supervisory": {"Vin": 3, "Vout": 24, "maxTS": 105},
            "pitch": {
                "min_pitch": 0.01,
                "max_pitch": 1.57,
                "max_pitch_rate": math.radians(control["max_pitch_rate"]),
            },
            "torque": {"VS_minspd": 0.2, "VS_maxspd": 0.75},
        },
        "environment": {"air_density": 1.1},
    }


def assert_same_rotor(turbine, other):
    blocks = ("blade_structure", "blade_shape", "tower_shape", "airfoils")
    assert_alike(other.model_copy(update={name: getattr(turbine, name) for name in blocks}), other)
    for name in ("radius", "cone", "tilt", "overhang", "shaft_height"):
        assert getattr(turbine.hub, name) == pytest.approx(getattr(other.hub, name))
    assert turbine.actuator.max_rate == pytest.approx(math.radians(2), rel=1e-3)


def test_windio_1_gives_the_turbine_of_windio_2():
    (turbine, warned), other = read(windio_1()), changed({}, "IEA 22 MW windIO")
    assert_same_rotor(turbine, other)
    rating = turbine.rating
    assert frequencies(turbine) == pytest.approx(frequencies(other), rel=0.02)
    assert rating.rated_speed == pytest.approx(other.rating.rated_speed, rel=1e-4)
    assert (rating.rated_power, rating.min_speed, rating.min_pitch) == pytest.approx((22e6 / 0.95, 0.2, 0.01))
    assert (rating.cut_out, turbine.aerodynamics.air_density) == (24, 1.1)
    assert (turbine.hub.mass, turbine.hub.inertia, turbine.nacelle.yaw_bearing_mass) == (120e3, 1.9e6, 28e3)
    assert "default or first polar" in warned


def test_windio_1_gives_the_torsion_of_windio_2():
    old, new = (
        read(file, {"flexibility.torsion": True})[0] for file in (windio_1(), data("IEA 22 MW windIO"))
    )
    for key, column in new.blade_torsion:
        assert getattr(old.blade_torsion, key) == pytest.approx(column, abs=1e-6), key
    assert min(old.airfoils["station_40"].moment) == pytest.approx(
        min(new.airfoils["station_40"].moment), abs=0.01
    )
    tip_chord = old.blade_shape.chord[-1]
    assert old.blade_shape.sweep[-1] == pytest.approx((0.25 - 0.3) * tip_chord, rel=0.01)


@pytest.mark.parametrize(
    ("key", "said"),
    [
        ("structure.elastic_properties.stiffness_matrix.K66", "add the missing .*K66"),
        ("outer_shape.section_offset_y", "add the missing .*section_offset_y"),
    ],
)
def test_only_torsion_needs_its_data(key, said):
    file = edited({f"components.blade.{key}": None})
    assert "set turbine_changes.flexibility.torsion to true" in read(file)[1]
    with pytest.raises(InputError, match=said):
        read(file, {"flexibility.torsion": True})


def test_init_lets_a_blade_twist_that_has_the_data(tmp_path):
    for file, twists in (
        (data("NREL 5MW windIO"), True),
        (edited({"components.blade.outer_shape.section_offset_y": None}), False),
    ):
        (tmp_path / "turbine.yaml").write_text(json.dumps(file))
        case = tuner.load_case(tuner.init(tmp_path / "turbine.yaml", out=tmp_path, overwrite=True))
        assert case.model.turbine.flexibility.torsion is twists


def test_errors_name_the_keys_of_windio_1():
    edits = {"components.blade.elastic_properties_mb": None, "components.nacelle.drivetrain.uptilt": 6}
    message = r"(?s)missing components.blade.elastic_properties_mb.six_x_six.*nacelle.drivetrain.uptilt is 6"
    with pytest.raises(InputError, match=message):
        read(overridden(windio_1(), edits))


def test_the_output_of_windios_converter_is_read(monkeypatch, tmp_path):
    # The package's own reading and writing need dependencies that are not installed.
    files = {"1": windio_1()}

    def write(content, name):
        files[name.name] = json.loads(json.dumps(content, default=lambda array: array.tolist()))

    package = SimpleNamespace(load_yaml=lambda name: files[name.name], yaml=SimpleNamespace(write_yaml=write))
    monkeypatch.setitem(sys.modules, "windIO", package)
    converters = runpy.run_path(installed("windIO", "windIO/converters/windIO2windIO.py"))
    converters["v1p0_to_v2p0"](tmp_path / "1", tmp_path / "2.0").convert()
    converters["v2p0_to_v2p1"](tmp_path / "2.0", tmp_path / "2.1").convert()
    for version, speed in (("2.0", 105 / 142), ("2.1", 0.75)):
        turbine, warned = read(files[version])
        assert_same_rotor(turbine, changed({}, "IEA 22 MW windIO"))
        assert (turbine.rating.rated_speed, turbine.rating.min_speed) == pytest.approx((speed, 0.2), rel=1e-4)
        assert turbine.hub.mass == 120e3
        assert "lacks the nacelle's mass" in warned
        assert ("rating.rated_speed" in warned) == (version == "2.1")
