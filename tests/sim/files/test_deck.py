import math
import re

import numpy as np
import pytest
from support import published, read_with_warnings

from tuner import evaluate
from windtuner_sim.common.errors import InputError
from windtuner_sim.common.schema import flattened
from windtuner_sim.files.turbine_file import read_turbine

ED, AD, SERVO = "ElastoDyn.dat", "AeroDyn15.dat", "ServoDyn.dat"
BLADE, TOWER = "5MW_Blade.dat", "Tower.dat"


def values(turbine):
    return dict(flattened(turbine.model_dump(exclude={"name": True, "actuator": {"sample_time"}})))


def differences(one, other):
    one, other = values(one), values(other)
    return {
        key
        for key, value in one.items()
        if value != other[key]
        and (key.endswith("airfoil") or not np.allclose(value, other[key], rtol=1e-5, atol=1e-7))
    }


def test_the_bundled_nrel_5mw_is_the_v5_deck_but_for_two_limits():
    turbine, _ = read_with_warnings(published("NREL 5MW deck"))
    assert differences(turbine, read_turbine("nrel5mw")) == {"rating.min_speed", "actuator.max_rate"}
    assert turbine.hub_height == pytest.approx(90, abs=1e-3)


def test_the_older_formats_give_the_same_turbine(reference):
    v5, _ = read_with_warnings(published("NREL 5MW deck"))
    v4, _ = read_with_warnings(reference / "decks/nrel5mw-v4.1/NREL-5MW.fst")
    v3, warned = read_with_warnings(reference / "decks/nrel5mw-v3.5/NREL-5MW.fst")
    assert v4 == v5
    assert differences(v3, v5) == {"rating.min_speed", "rating.min_pitch"}  # it has another DISCON.IN
    assert "WakeMod is 1" in str(warned)


def test_the_bundled_iea_15_mw_is_the_monopile_deck_on_a_fixed_base():
    turbine, warned = read_with_warnings(
        published("IEA 15 MW deck"), clamped := {"flexibility.foundation": False}
    )
    bundled = read_turbine("iea15mw", clamped)
    assert "fixed base" not in warned
    assert (turbine.hub_height, turbine.drivetrain.gear_ratio) == pytest.approx((150, 1))
    assert turbine.rating.rated_power * turbine.drivetrain.generator_efficiency == pytest.approx(15e6)
    named = {
        "airfoils": bundled.airfoils,
        "blade_shape": bundled.blade_shape,
        "blade_torsion": bundled.blade_torsion,
    }
    assert differences(turbine.model_copy(update=named), bundled) == {"aerodynamics.unsteady_start"}
    assert bundled.blade_shape.chord == pytest.approx(turbine.blade_shape.chord, rel=1e-6)
    for ours, theirs in zip(bundled.airfoils.values(), turbine.airfoils.values(), strict=True):
        assert ours.lift + ours.drag == pytest.approx(theirs.lift + theirs.drag, abs=1e-4)


def test_the_nrel_2_8_mw_keeps_its_switches_and_losses():
    turbine, _ = read_with_warnings(published("NREL 2.8 MW deck"))
    rating, drivetrain = turbine.rating, turbine.drivetrain
    assert rating.rated_power / rating.rated_speed / 97 == pytest.approx(24248.5, rel=1e-5)  # its VS_RtTq
    assert (drivetrain.stiffness, drivetrain.gearbox_efficiency) == (None, 0.955)
    assert not turbine.flexibility.fore_aft and turbine.tower_shape is None
    assert rating.min_speed == pytest.approx(37.63564 / 97)


@pytest.mark.parametrize(
    ("file", "changes", "key", "expected"),
    [
        (ED, {"PreCone(1)": -4}, "hub.cone", math.radians(4)),
        (ED, {"ShftTilt": -6}, "hub.tilt", math.radians(6)),
        (ED, {"GBRatio": 50}, "drivetrain.generator_inertia", 534.116 * 2500),
        (ED, {"GBRatio": 90}, "rating.rated_speed", 122.90967 / 90),
        (ED, {"GBoxEff": 97}, "drivetrain.gearbox_efficiency", 0.97),
        (ED, {"DrTrDOF": False}, "drivetrain.stiffness", None),
        (ED, {"EdgeDOF": False}, "flexibility.edge", False),
        (ED, {"TwSSDOF1": False}, "flexibility.side_side", False),
        (ED, {"TowerBsHt": 10}, "tower_structure.height", 10),
        (BLADE, {"AdjBlMs": 2}, "blade_structure.mass", 2 * 678.935),
        (BLADE, {"AdjFlSt": 2}, "blade_structure.flap_stiffness", 2 * 1.811e10),
        (BLADE, {"AdjEdSt": 2}, "blade_structure.edge_stiffness", 2 * 1.81136e10),
        (BLADE, {"FlStTunr(2)": 1.2}, "blade_structure.second_flap_tuner", 1.2),
        (BLADE, {"BldEdDmp(1)": 3}, "blade_structure.edge_damping", 0.03),
        (TOWER, {"AdjTwMa": 2}, "tower_structure.mass", 2 * 5590.87),
        (TOWER, {"AdjSSSt": 2}, "tower_structure.side_side_stiffness", 2 * 6.14343e11),
        (TOWER, {"FAStTunr(1)": 0.8}, "tower_structure.fore_aft_tuner", 0.8),
        (AD, {"Wake_Mod": 0}, "aerodynamics.induction", False),
        (AD, {"DBEMT_Mod": 0}, "aerodynamics.dynamic_inflow", False),
        (AD, {"UA_Mod": 0}, "aerodynamics.unsteady_airfoil", False),
        (AD, {"SkewRedistr_Mod": 0}, "aerodynamics.skewed_wake", False),
        (AD, {"TipLoss": False}, "aerodynamics.tip_loss", False),
        (AD, {"AIDrag": True}, "aerodynamics.axial_drag", True),
        (AD, {"AirDens": 1.1}, "aerodynamics.air_density", 1.1),
        ("DISCON.IN", {"PS_BldPitchMin": [0.03, 0.02, 0.1]}, "rating.min_pitch", 0.02),
        ("DISCON.IN", {"PA_Mode": 2}, "actuator.frequency", 3.14 / math.tau),
        ("DISCON.IN", {"WE_FOPoles_v": [4, 10, 20]}, "rating.cut_out", 20),
        (SERVO, {"VSContrl": 1, "VS_RtGnSp": 1173.7, "VS_RtTq": 43093.55}, "rating.rated_power", 5296610),
        (SERVO, {"DLL_InFile": "none", "GenSpd_MinOM": 670}, "rating.min_speed", 670 / 97 * math.pi / 30),
        (SERVO, {"DLL_InFile": "none"}, "rating.rated_power", None),
        (".fst", {"CompServo": 0}, "rating.rated_speed", None),
        (AD, {"UAStartRad": 0.9}, "aerodynamics.unsteady_start", 0.9),
        (AD, {"UAEndRad": 0.8}, "aerodynamics.unsteady_end", 0.8),
        (AD, {"UA_Mod": 6}, "aerodynamics.unsteady_airfoil", False),
        (ED, {"NcIMUzn": 1.5}, "nacelle.imu_height", 1.5),
    ],
)
def test_keys_are_honoured(deck, file, changes, key, expected):
    deck.set(file, changes)
    found = values(read_with_warnings(deck.fst)[0])[key]
    assert (found[0] if isinstance(found, tuple) else found) == (
        expected and pytest.approx(expected, rel=1e-5)
    )


def test_default_air_density_is_the_main_files(deck):
    deck.set(AD, {"AirDens": "default"})
    deck.set(".fst", {"AirDens": 1.05})
    assert read_with_warnings(deck.fst)[0].aerodynamics.air_density == 1.05


@pytest.mark.parametrize(
    ("file", "changes", "named"),
    [
        (".fst", {"CompHydro": 1}, "waves"),
        (".fst", {"Gravity": 0}, "Gravity"),
        (ED, {"PtfmPDOF": True}, "platform's motion"),
        (ED, {"PreCone(2)": -3}, "PreCone differs"),
        (ED, {"GenDOF": False}, "GenDOF"),
        (AD, {"Wake_Mod": 3}, "OLAF"),
        (SERVO, {"NumTStC": 1}, "tuned mass dampers"),
        (SERVO, {"DLL_InFile": "NREL-5MW.fst"}, "none of ROSCO's keys"),
        (SERVO, {"GenEff": 90}, "VS_GenEff"),
        (SERVO, {"DLL_InFile": "gone.IN"}, "gone.IN: no such file"),
    ],
)
def test_what_is_left_out_is_named(deck, file, changes, named):
    assert not re.search(named, read_with_warnings(deck.fst)[1])
    deck.set(file, changes)
    assert re.search(named, read_with_warnings(deck.fst)[1])


@pytest.mark.parametrize(
    ("file", "changes", "message"),
    [
        (ED, {"NumBl": 2}, r"ElastoDyn.dat, line \d+: NumBl is 2, but the model has three"),
        (ED, {"OverHang": 5}, "downwind"),
        (ED, {"HubMass": -1}, "ElastoDyn.dat: HubMass is -1"),
        (ED, {"TowerHt": 50}, "hits the ground"),
        (ED, {"TipRad": 70}, "shape ends at a span of 61.4999 m"),
        (ED, {"TwrFile": "gone.dat"}, r"line \d+: TwrFile: .*gone.dat: no such file"),
        (".fst", {"CompAero": 1}, "AeroDyn 15"),
        (".fst", {"CompAero": 1}, "means AeroDisk"),
        (".fst", {"MHK": 1}, "MHK is 1"),
        (BLADE, {"NBlInpSt": 60}, "NBlInpSt is 60, but its table has 49 rows"),
        (BLADE, {"NBlInpSt": 40}, "BlFract runs from 0 to 0.93"),
        (BLADE, {"NBlInpSt": 2_000_000_000}, "NBlInpSt is 2000000000"),
        (BLADE, {"BldEdgSh(2)": 2}, "BldEdgSh: the coefficients"),
        (TOWER, {"NTwInpSt": [[0, 1, 1, 1], [1, -5, 1, 1]]}, "TMassDen is -5 in row 2"),
        (AD, {"NumAFfiles": 7}, "BlAFID has 8"),
        ("DU21_A17.dat", {"NumAlf": 100}, "DU21_A17.dat: Alpha runs from -180 to"),
    ],
)
def test_refusals_name_the_file_and_the_key(deck, file, changes, message):
    deck.set(file, changes)
    with pytest.raises(InputError, match=message):
        read_turbine(deck.fst)


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        (ED, "TipRad ", "TipRda ", "TipRad is missing.*'TipRda' on line"),
        (ED, "1.5   HubRad", "1,5   HubRad", "HubRad is 1,5, expected one value.*decimal point"),
        (ED, "1.5   HubRad", "2 HubRad\n1.5   HubRad", "duplicate key HubRad"),
        (
            TOWER,
            "1.0000000E-01  5.2324300E+03  5.3482100E+11  5.3482100E+11",
            "0,1 5232,4 5e11 5e11",
            "commas",
        ),
        (TOWER, "5.2324300E+03", "NaN", "line 21: expected a number for TMassDen"),
    ],
)
def test_ambiguous_lines_are_refused(deck, file, old, new, message):
    deck.replace(file, old, new)
    with pytest.raises(InputError, match=message):
        read_turbine(deck.fst)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_deck_saved_on_windows_is_the_same_turbine(deck, encoding):
    clean, _ = read_with_warnings(deck.fst)
    deck.replace(ED, "NREL 5.0 MW", "New TipRad, 5° tilt")
    deck.replace(".fst", "Onshore_ElastoDyn", "ONSHORE_elastodyn")
    for path in [path for path in deck.folder.rglob("*") if path.is_file()]:
        text = path.read_text().replace("Airfoils/", "AIRFOILS\\").replace("   ", "\t")
        path.write_bytes(re.sub(r"(\d)E([-+])", r"\1D\2", text).replace("\n", "\r\n\r\n").encode(encoding))
    assert read_with_warnings(deck.fst)[0] == clean


@pytest.mark.filterwarnings("ignore::tuner.ModelWarning")
def test_the_three_decks_give_the_bundled_turbines_cost_figures(reference):
    def figures(changes):
        tuned = {"controller.pitch_kp": 1.39, "controller.pitch_ki": 0.083, "wind.seeds": 2}
        result = evaluate("nrel5mw", overrides=tuned | changes)
        return [result[key] for key in ("cost", "aep_gwh", "max_rotor_speed", "max_tip_deflection")]

    bundled, decks = figures({}), reference / "decks"
    for changes in (
        {"turbine": str(published("NREL 5MW deck"))},
        {"turbine": str(decks / "nrel5mw-v4.1/NREL-5MW.fst")},
        {"turbine": str(decks / "nrel5mw-v3.5/NREL-5MW.fst")},
    ):
        assert figures(changes) == pytest.approx(bundled, rel=0.001)


def test_older_formats_are_named(deck):
    deck.set(".fst", {"CompAero": 1})
    deck.replace(".fst", "CompSeaSt", "Unused")
    with pytest.raises(InputError, match="CompAero is 1, which means AeroDyn 14"):
        read_turbine(deck.fst)
    deck[AD].write_text("A title\nBEDDOES StallMod - Dynamic stall\n")
    deck.set(".fst", {"CompAero": 2})
    with pytest.raises(InputError, match=r"a file of AeroDyn 14\. Set it to 1"):
        read_turbine(deck.fst)
    deck.fst.write_text("----\nA title\n1 ADAMSPrep - ADAMS preprocessor mode\n3 NumBl - Blades\n")
    with pytest.raises(InputError, match="FAST 7"):
        read_turbine(deck.fst)


def test_older_switches_are_taken(deck):
    clean, _ = read_with_warnings(deck.fst)
    deck.set(AD, {"TwrShadow": False, "Wake_Mod": 11})
    deck.replace(AD, "Wake_Mod ", "WakeMod ")
    turbine, warned = read_with_warnings(deck.fst)
    assert turbine == clean
    assert "polar BEM formulation (WakeMod 11)" in warned and "TwrShadow" not in warned
