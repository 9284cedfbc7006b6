"""A run's copy of the deck is the case's turbine, or the difference is named."""

import re
import shutil

import numpy as np
import pytest
from support import published, read_with_warnings

import tuner
from windtuner_sim.common.schema import flattened
from windtuner_sim.environment.wind.turbulence import Turbulence
from windtuner_sim.files.bts import write_bts
from windtuner_sim.files.turbine_file import read_turbine

pytestmark = [
    pytest.mark.skipif(not shutil.which("ld"), reason="needs a linker"),
    pytest.mark.filterwarnings("ignore::tuner.ModelWarning"),
]

NREL = read_turbine("nrel5mw")
NUMBERS = {
    "aerodynamics.air_density": 1.0,
    **{"hub.mass": 6e4, "hub.inertia": 2e5, "hub.mass_offset": 0.3, "hub.radius": 2.5},
    **{"hub.cone": 0.06, "hub.tilt": 0.1, "hub.overhang": 5.5, "hub.shaft_height": 2.2},
    **{"nacelle.mass": 3e5, "nacelle.downwind": 1.0, "nacelle.height": 2.0, "nacelle.yaw_bearing_mass": 1e4},
    **{"drivetrain.gear_ratio": 80, "drivetrain.generator_inertia": 6e6, "drivetrain.stiffness": 7e8},
    **{
        "drivetrain.damping": 5e6,
        "drivetrain.gearbox_efficiency": 0.95,
        "drivetrain.generator_efficiency": 0.9,
    },
    **{
        "blade_structure.flap_damping": 0.02,
        "blade_structure.flap_tuner": 1.1,
        "blade_structure.tip_mass": 20,
    },
    **{"tower_structure.side_side_damping": 0.03, "tower_structure.fore_aft_tuner": 0.9},
    "blade_structure.mass": [1.1 * mass for mass in NREL.blade_structure.mass],
    "tower_structure.fore_aft_stiffness": [0.8 * each for each in NREL.tower_structure.fore_aft_stiffness],
}
SWITCHES = {
    **{f"aerodynamics.{name}": not on for name, on in NREL.aerodynamics if isinstance(on, bool)},
    "aerodynamics.induction": True,
}


def changed(values):
    return {f"turbine_changes.{name}": value for name, value in values.items()}


def assert_reads_back(prepared, values):
    found = dict(flattened(read_with_warnings(prepared.folder / "run.fst")[0].model_dump()))
    for name, value in values.items():
        assert found[name] == pytest.approx(value, rel=1e-6), name


def test_the_bundled_turbine_is_its_deck(prepare, reference):
    assert prepare(reference / "decks/nrel5mw-v4.1/NREL-5MW.fst").warnings == ""
    assert prepare(published("NREL 5MW deck")).warnings == ""


@pytest.mark.parametrize("version", ["3.5", "4.1", "5"])
def test_the_copy_reads_back_as_the_case(prepare, reference, version):
    main = (
        published("NREL 5MW deck") if version == "5" else reference / f"decks/nrel5mw-v{version}/NREL-5MW.fst"
    )
    prepared = prepare(main, changed(NUMBERS | SWITCHES))
    if version == "3.5":  # there the wake's own switch turns dynamic inflow off
        assert prepared.file("AeroFile").integer("WakeMod") == 1
    assert_reads_back(prepared, NUMBERS | {k: v for k, v in SWITCHES.items() if "dynamic" not in k})
    assert version == "3.5" or prepared.file("AeroFile").integer("DBEMT_Mod") == 0
    assert prepared.file().number("AirDens") == 1
    assert "AirDens 1 in place of 1.225" in prepared.warnings and "deck's values" not in prepared.warnings


def test_what_the_deck_has_off_is_switched_on_and_its_manoeuvres_are_not(prepare, deck, edit):
    edit(deck, "EDFile", FlapDOF1=False, EdgeDOF=False, TwFADOF1=False, DrTrDOF=False, TTDspSS=1, PtfmPitch=3)
    edit(
        deck,
        "AeroFile",
        Wake_Mod=0,
        DBEMT_Mod=0,
        Skew_Mod=0,
        UA_Mod=0,
        TwrPotent=0,
        TwrAero=False,
        UAStartRad=0.9,
    )
    edit(deck, "ServoFile", YCMode=5, HSSBrMode=5, AfCmode=1)
    prepared = prepare(deck)
    own = dict(flattened(NREL.model_dump(include={"aerodynamics", "flexibility", "drivetrain"})))
    assert_reads_back(prepared, own)
    assert prepared.file("AeroFile").number("UAStartRad") == 0
    assert [prepared.file("EDFile").number(key) for key in ("TTDspSS", "PtfmPitch")] == [0, 0]
    assert [prepared.file("ServoFile").integer(key) for key in ("YCMode", "HSSBrMode", "AfCmode")] == [
        0,
        0,
        0,
    ]


def test_a_shaft_that_the_model_holds_rigid_is_not_set_free(prepare, deck, edit):
    edit(deck, "EDFile", DrTrDOF=False)
    prepared = prepare(deck, changed({"drivetrain.stiffness": 1e12}))
    assert not prepared.file("EDFile").flag("DrTrDOF") and prepared.warnings == ""


def test_version_3_gets_the_dynamic_wake_that_windtuner_ran(prepare, reference):
    assert prepare(reference / "decks/nrel5mw-v3.5/NREL-5MW.fst").file("AeroFile").integer("WakeMod") == 2


def test_what_has_no_key_is_named(prepare, deck, edit):
    edit(deck, "EDFile", TowerHt=88.6)
    edit(deck, "ServoFile", NumTStC=1)
    shape, foil = NREL.blade_shape, NREL.airfoils["DU25_A17"]
    values = {
        "blade_shape.twist_deg": [twist + 1 for twist in shape.twist_deg],
        "blade_shape.chord": [*shape.chord[:8], 1.25 * shape.chord[8], *shape.chord[9:]],
        "blade_shape.prebend": [0.0] * len(shape.span),
        "airfoils.DU25_A17.drag": [drag + 0.01 for drag in foil.drag],
    }
    said = prepare(deck, changed(values)).warnings
    for words in (
        "blade_shape.twist_deg (up to 1 deg apart)",
        "blade_shape.chord (up to 20 % apart)",
        "blade_shape.prebend",
        "drag coefficients",
        "tower_structure.height (0 to 87.6 m in the case, 0 to 88.6 m in the deck)",
        "structural controllers (NumTStC)",
    ):
        assert words in said
    assert "lift" not in said and "the model leaves out" not in said


def test_a_monopiles_waves_are_named_and_its_rosco_may_pitch_each_blade(prepare, reference):
    main = reference / "decks/iea15-v4.1/IEA-15-240-RWT-Monopile/IEA-15-240-RWT-Monopile.fst"
    published("NREL 5MW deck")  # skips without ROSCO
    block = {"library": "rosco", "input": str(main.with_name(f"{main.stem}_DISCON.IN")), "IPC_ControlMode": 1}
    prepared = prepare(main, case={"turbine": "iea15mw", "controller": block})
    assert "with the substructure (CompSub), waves" in prepared.warnings
    assert "of aerodynamics.unsteady_start (0 in the case, 0.1 in the deck). To" in prepared.warnings
    assert prepared.file("ServoFile").integer("Ptch_Cntrl") == 1


def test_a_deck_that_cannot_be_modelled_still_gets_the_cases_values(prepare, deck, edit):
    edit(deck, CompMooring=3)
    edit(deck, "EDFile", PtfmPDOF=True)
    prepared = prepare(deck, changed({"aerodynamics.air_density": 1.1}))
    assert prepared.file("AeroFile").number("AirDens") == 1.1
    assert "are not checked" in prepared.warnings and "moorings" in prepared.warnings


@pytest.mark.parametrize(("key", "value"), [("TowerHt", 117.6), ("OverHang", 5), ("TipRad", 65)])
def test_another_turbines_deck_is_refused(prepare, deck, edit, key, value):
    edit(deck, "EDFile", **{key: value})
    with pytest.raises(tuner.InputError, match=f"{key} is {value}, but the case's"):
        prepare(deck)


def test_a_box_that_misses_the_decks_rotor_is_refused(prepare, deck, edit, tmp_path):
    write_bts(tmp_path / "tight.bts", Turbulence(16, 1, 1, 0.2, 20, 0.2, 5).field(90, 63.1 * 7 / 8))
    wind = {"wind.files": [str(tmp_path / "tight.bts")]}
    prepare(deck, wind)
    edit(deck, "EDFile", TowerHt=89)
    with pytest.raises(tuner.InputError, match=r"reaches from 28\.4\d* to 154\.4\d* m. Make a larger box"):
        prepare(deck, wind)


@pytest.fixture
def odd_paths(deck):
    """The deck with its paths in single quotes, in none, and with a space."""
    folder = deck.parent
    (folder / "NRELOffshrBsline5MW_Onshore_ElastoDyn_Tower.dat").rename(folder / "the tower.dat")
    (folder / "NRELOffshrBsline5MW_Blade.dat").rename(folder / "blade")
    for pattern, changes in {
        "*.fst": {r'"(\S+(AeroDyn15|ServoDyn).dat)"': r"'\1'", r'"(\S+ElastoDyn.dat)"': r"\1"},
        "*ElastoDyn.dat": {r'"\S+Tower.dat"': "'the tower.dat'", r'"\S+Blade.dat"': "blade"},
        "*AeroDyn15.dat": {r'"(Airfoils/\S+)"': r"'\1'"},
        "Airfoils/DU2*7.dat": {r'@"(\S+)"': r"@'\1'"},
        "Airfoils/DU3*7.dat": {r'@"(\S+)".*': r"@\1"},
    }.items():
        for path in folder.glob(pattern):
            text = path.read_text()
            for old, new in changes.items():
                text, count = re.subn(old, new, text)
                assert count
            path.write_text(text)
    return deck


def test_paths_are_found_however_they_are_quoted(prepare, odd_paths):
    prepared = prepare(odd_paths)
    assert prepared.warnings == ""
    assert len(list(prepared.file("AeroFile").path.parent.glob("Airfoils/*"))) == 16
    assert prepared.file("EDFile", "TwrFile").path.name == "the tower.dat"
    assert re.search(r'^"\S+/blade" +BldFile\(1\)', prepared.file("EDFile").path.read_text(), re.MULTILINE)


@pytest.mark.slow
@pytest.mark.usefixtures("quick_deck")
def test_openfast_makes_the_power_of_the_changed_turbine(prepare, run, odd_paths):
    """The airfoils are steady, because OpenFAST's unsteady model, unlike ours, costs power below rated."""
    air = {"aerodynamics.air_density": 0.9, "aerodynamics.unsteady_airfoil": False}
    values = changed(air | {"drivetrain.generator_efficiency": 0.8})
    values |= {"wind.speeds": [8], "wind.intensity": 0.001, "wind.grid_points": 13}
    values |= {"wind.start_up": 15, "wind.duration": 5}
    both = run(prepare(odd_paths, values)), tuner.simulate("nrel5mw", wind_speed=8, overrides=values)
    theirs, ours = (np.mean(series["GenPwr"][series.time > 15]) for series in both)
    print(f"{theirs:.0f} kW in OpenFAST, {ours:.0f} kW in windtuner")
    assert theirs == pytest.approx(ours, rel=0.03)


def test_each_side_gets_its_own_tower(prepare, reference):
    choices = {"hub_height": 100, "tower_diameter.base": 6.5, "tower_thickness.top": 0.018}
    prepared = prepare(reference / "decks/nrel5mw-v4.1/NREL-5MW.fst", {"baseline": {}, **changed(choices)})
    assert (
        "the tower's table and mode shapes" in prepared.warnings and "deck's values" not in prepared.warnings
    )
    for side, expected in (("controller", read_turbine("nrel5mw", choices)), ("reference", NREL)):
        (folder,) = prepared.folder.parent.glob(f"{side}_*")
        found = read_with_warnings(folder / "run.fst")[0]
        for block in ("tower_structure", "tower_shape"):
            for name, value in getattr(expected, block):
                assert np.array(getattr(getattr(found, block), name)) == pytest.approx(
                    np.array(value), rel=1e-6
                )


def test_a_floaters_ballast_is_written(prepare, reference):
    (main,) = reference.glob("decks/oc3spar-v4.1/*.fst")
    choices = {"ballast.mass": 2e4, "ballast.height": -110}
    prepared, expected = (
        prepare(main, changed(choices), "nrel5mw-spar"),
        read_turbine("nrel5mw-spar", choices),
    )
    assert prepared.file("EDFile").number("PtfmCMzt") == pytest.approx(expected.platform.centre_of_mass[2])
    assert "PtfmMass" in prepared.warnings and "platform.mass" not in prepared.warnings
