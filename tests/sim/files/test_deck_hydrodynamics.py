"""Odd WAMIT files, and the columns of HydroDyn and SubDyn."""

import math
import re

import numpy as np
import pytest
from scipy import linalg
from support import FIXTURES, read_with_warnings

from tuner.case.load import load_case
from windtuner_sim.common.errors import InputError, collecting_warnings
from windtuner_sim.environment.waves.loads import _transfer, diffracted_inertia, wave_numbers
from windtuner_sim.files.deck.keys import TABLES
from windtuner_sim.files.deck.keywords import KeywordFile
from windtuner_sim.files.deck.offshore.columns import HYDRODYN_TABLES, SUBDYN_TABLES
from windtuner_sim.files.turbine_file import read_turbine, turbine_text
from windtuner_sim.turbine import modal
from windtuner_sim.turbine.foundation_data import Radiation
from windtuner_sim.turbine.offshore.radiation import fit_memory, impedance
from windtuner_sim.turbine.offshore.spikes import without_spikes
from windtuner_sim.turbine.support import reduce_support

pytestmark = pytest.mark.filterwarnings("ignore::tuner.ModelWarning")

SIMPLE = (
    r"^(  0.60 0.00 )0.00( 0.00 )1.00( 1.00 0.00 0.00 1.00 1.00 1.00 1.00 )1.00"  # the spar's Ca, Cp and Cb
)


def offshore(turbine):
    return reduce_support(turbine, modal.reduce_blade(turbine)).offshore


def frequencies(turbine):
    own = offshore(turbine).coordinates
    return np.sqrt(linalg.eigvalsh(own.stiffness, own.mass)) / math.tau


def rewrite(path, change):
    """Change the rows of a WAMIT file, and drop those that become None."""
    rows = (change([float(word) for word in line.split()]) for line in path.read_text().splitlines())
    path.write_text("".join(" ".join(map(repr, row)) + "\n" for row in rows if row))


@pytest.mark.parametrize(
    ("ending", "kept", "share"),
    [
        ("3", lambda period: period > 9, 1 - math.exp(-1.25 * (9.666 / 7.44) ** 4)),
        ("3", lambda period: period < 9, math.exp(-1.25 * (8.976 / 7.44) ** 4)),
        ("1", lambda period: not 0 < period < 4, 1 - math.exp(-1.25 * (4.054 / 7.44) ** 4)),
    ],
)
def test_a_case_gives_the_share_of_its_sea_that_a_short_wamit_file_lacks(quick_spar, ending, kept, share):
    """Pierson and Moskowitz's spectrum has exp(−1.25 (T/Tp)⁴) of its variance at periods over T."""
    rewrite(quick_spar[f"Spar.{ending}"], lambda row: row if kept(row[0]) else None)
    case = quick_spar.fst.with_name("case.yaml")
    case.write_text(
        "turbine: Spar.fst\nsea: {significant_height: 1, peak_period: 7.44}\n"
        "controller: {rated_speed: 12.1 rpm, rated_power: 5.3 MW, min_speed: 6.9 rpm}\n"
    )
    with collecting_warnings() as warned:
        load_case(case)
    (found,) = re.findall(rf"WAMIT's \.{ending} file.* lack (\d+) % of the variance", "\n".join(warned))
    assert int(found) == pytest.approx(100 * share, abs=1.5)


def test_a_wamit_file_that_ends_within_a_number_is_refused(quick_spar):
    text = quick_spar["Spar.hst"].read_text()
    quick_spar["Spar.hst"].write_text(text[: re.search(r"5 +5 +\S+", text).end() - 1])
    with pytest.raises(InputError, match=r"Spar.hst, line \d+: the file ends within a number"):
        read_turbine(quick_spar.fst)


@pytest.mark.parametrize(
    ("table", "key", "frequency", "flanks"),
    [
        ("radiation", "added_mass", 3.4, False),
        ("radiation", "added_mass", 3.4, True),
        ("radiation", "added_mass", 0.8, False),
        ("radiation", "damping", 1.2, False),
        ("excitation", "imaginary", 0.8, False),
    ],
)
def test_a_spike_gives_the_smooth_table_and_a_warning(table, key, frequency, flanks):
    smooth = read_turbine("nrel5mw-spar")
    own = getattr(smooth.platform, table)
    known, width = np.array(own.frequencies), 36 if table == "radiation" else 6
    values = np.reshape(getattr(own, key), (-1, len(known), width))
    pitch = values[..., 28 if table == "radiation" else 4]
    # An undamped resonance falls off only as the inverse of the distance from it.
    pitch *= 1 + 0.02 / (known - frequency - 0.002) if flanks else 1 + 89 * np.isclose(known, frequency)
    turbine, warned = read_with_warnings("nrel5mw-spar", {f"platform.{table}.{key}": values.ravel().tolist()})
    assert f"has a spike in pitch at {frequency} rad/s" in warned
    found, wanted = (
        impedance(each.radiation)[1][known <= 3.2, 4, 4]
        if table == "radiation"
        else np.array(each.excitation.imaginary)
        for each in (turbine.platform, smooth.platform)
    )
    assert abs(found - wanted).max() < 0.03 * abs(wanted).max()
    assert without_spikes(turbine.platform) == (turbine.platform, [])


def test_a_ridge_in_the_drift_loads_is_taken_out():
    platform = read_turbine("iea15mw-semi").platform
    assert without_spikes(platform) == (platform, [])
    count = len(platform.drift.frequencies)
    real = np.reshape(platform.drift.real, (count, count, 6))
    greatest = abs(real[..., 0]).max()
    real[25, :, 0] = real[:, 25, 0] = 50 * greatest
    drift = platform.drift.model_copy(update={"real": tuple(real.ravel())})
    found, (sentence,) = without_spikes(platform.model_copy(update={"drift": drift}))
    assert "drift load" in sentence and abs(np.array(found.drift.real[::6])).max() <= greatest


@pytest.mark.parametrize("seed", range(4))
def test_the_fluids_memory_never_feeds_the_hull_whatever_its_data(seed):
    turbine, generator = read_turbine(["iea15mw-semi", "nrel5mw-spar"][seed % 2]), np.random.default_rng(seed)
    sound, mass = turbine.platform.radiation, np.diag([2e7] * 3 + [4e10] * 3)
    damping = np.array(sound.damping) * generator.normal(1, seed // 2 * 2, len(sound.damping))
    memory = fit_memory(Radiation(**(dict(sound) | {"damping": damping.tolist()})), mass)
    scaled = memory.at(np.geomspace(1e-4, 1e4, 5001)) / np.sqrt(np.outer(np.diag(mass), np.diag(mass)))
    assert np.linalg.eigvalsh(scaled + scaled.conj().swapaxes(1, 2)).min() > -1e-12


def test_before_nbody_the_ballasts_stiffness_is_only_what_addclin_gives(quick_spar):
    quick_spar.sub("HydroDyn.dat", r"^ *0( +NFillGroups.*\n.*\n.*\n)", r"1\g<1>1 1 -109.2 DEFAULT\n")
    quick_spar.set("ElastoDyn.dat", PtfmMass=6.7e6)
    new = offshore(read_turbine(quick_spar.fst)).coordinates
    quick_spar.sub("HydroDyn.dat", r"^.* NBody .*\n.* NBodyMod .*\n", "")
    old = offshore(read_turbine(quick_spar.fst)).coordinates
    weight = 9.80665 * 1025 * math.pi * 4.6999**2 * 10.8
    assert np.diag(new.stiffness - old.stiffness)[3:5] == pytest.approx(weight * 114.6, rel=1e-4)
    assert old.mass == pytest.approx(new.mass) and old.weight == pytest.approx(new.weight)


def test_each_column_is_classified():
    for kind, tables in (("HydroDyn", HYDRODYN_TABLES), ("SubDyn", SUBDYN_TABLES)):
        columns = {name for table in tables for layout in table.layouts for name in layout.split()}
        assert {name for name in columns if name not in TABLES[kind]} == {"|"}


@pytest.mark.parametrize(
    ("pattern", "new", "named"),
    [
        (SIMPLE, r"\g<1>0\g<2>1\g<3>0.5", "SimplCb is 0.5, but"),
        (r"1.00 +0 +0.00 +1.00$", "1 1 0.07 0.5", r"AxFDMod 1\).*AxVnCOff 0.07, AxFDLoFSc 0.5"),
        (r"(PropThck)(\n.*\n.*)(\n.*)", r"\1 Paint\2 1\3 2", r"unknown.*Paint \(.*line \d+\)"),
        (r"PropD +PropThck", "PropThck PropD", "headed PropThck .* is read as PropD"),
        (r"9.40000", "9400", r"PropD is 9400 \(.*line \d+\), outside the usual 0.05 to 80 m"),
        (r"PtfmCOByt", "PtfmCOBxt", r"line \d+ repeats the label PtfmCOBxt. It is read as PtfmCOByt"),
        (r"^ +100000 ", "1e8 ", "gives surge a rate of .* outside the usual"),
    ],
)
def test_what_hydrodyn_says_is_named(quick_spar, pattern, new, named):
    quick_spar.sub("HydroDyn.dat", pattern, new)
    assert re.search(named, read_with_warnings(quick_spar.fst)[1])


@pytest.mark.parametrize(
    ("pattern", "new", "named"),
    [
        (r"(-20.0000 +)1", r"\g<1>3", "JointType is 3, a joint that turns"),
        (r"^( +1 +1 +1 +)1( +1 +1 +1 +\"\")", r"\g<1>0\2", "RctTDZss"),
        (r"^(  19 +)1", r"\g<1>0", "ItfTDXss is 0"),
        (r"(2500000.0 +)0.0( +0.0 +0.0 +)0.0", r"\g<1>5\g<2>2", r"JMXY 5.*MCGX 2"),
        (r"2.00000e\+11", "200000", "YoungE is 200000 .* Check its unit"),
    ],
)
def test_what_subdyn_says_is_named(quick_pile, pattern, new, named):
    quick_pile.sub("SubDyn.dat", pattern, new)
    assert re.search(named, read_with_warnings(quick_pile.fst)[1])


def test_a_label_that_repeats_anothers_is_read_by_position(deck):
    sound = read_turbine(deck.fst)
    deck.replace("ElastoDyn.dat", "HubMass ", "HubIner ")
    deck.replace("ElastoDyn.dat", "NacCMzn ", "TipRad ")
    deck.replace("Tower.dat", "TwFAM1Sh(4)", "TwFAM1Sh(3)")
    assert read_turbine(deck.fst) == sound
    deck.set("ElastoDyn.dat", {"HubMass": 5})
    assert KeywordFile(deck["ElastoDyn.dat"]).number("HubMass") == 5


def test_of_two_numbers_before_a_key_the_first_counts(deck):
    deck.replace("ElastoDyn.dat", "56780   HubMass", "50000 56780 HubMass")
    turbine, warned = read_with_warnings(deck.fst)
    assert turbine.hub.mass == 50000 and "HubMass is 50000 56780. As in OpenFAST" in warned
    deck.replace("ElastoDyn.dat", "50000 56780", "56 780")
    with pytest.raises(InputError, match="HubMass is 56 780, expected one value"):
        read_turbine(deck.fst)


def test_cb_and_mcf_act_on_members_outside_the_potential_flow(quick_spar):
    quick_spar.set("HydroDyn.dat", PotMod=0)
    quick_spar.sub("HydroDyn.dat", r"^  1 1 2 1 1 .*\n  2 2 3 1 2 .*\n", "")
    quick_spar.set("HydroDyn.dat", NMembers=1)
    plain = read_turbine(quick_spar.fst).platform
    quick_spar.sub("HydroDyn.dat", SIMPLE, r"\g<1>0\g<2>MCF\g<3>0.5")
    quick_spar.set("SeaState.dat", MCFD=6.5)
    found = read_turbine(quick_spar.fst).platform
    assert found.volume == pytest.approx(0.5 * math.pi * 3.25**2 * 4)
    known = np.array(plain.excitation.frequencies)
    surge = [np.reshape(each.excitation.imaginary, (37, -1, 6))[18, :, 0] for each in (found, plain)]
    assert surge[0] == pytest.approx(surge[1] * diffracted_inertia(known, 320, 6.5))


def test_maccamy_and_fuchs_coefficient_has_its_limits():
    """It is 2 in long waves, and √(8/π) (ka)^(−3/2) in short ones."""
    long, short = diffracted_inertia(np.array([0.05, 8.0]), 30, 10)
    size = 5 * wave_numbers(np.array([8.0]), 30)[0]
    assert (long, short) == pytest.approx((2, math.sqrt(8 / math.pi) * size**-1.5), rel=0.005)


def test_mcf_lowers_the_load_of_short_waves_on_a_monopile(quick_pile):
    plain = offshore(read_turbine(quick_pile.fst))
    quick_pile.sub("HydroDyn.dat", r"(SimplCd .*\n.*\n\s*(?:\S+\s+){4})\S+", r"\1MCF")
    assert "MCFD is 0" in read_with_warnings(quick_pile.fst)[1]
    quick_pile.set("SeaState.dat", MCFD=10)
    turbine, warned = read_with_warnings(quick_pile.fst)
    moments = [_transfer(each, 64, math.tau / 32, 0.0)[1:6, 2] for each in (offshore(turbine), plain)]
    assert moments[0] == pytest.approx(moments[1] * diffracted_inertia(np.arange(1, 6) / 2, 30, 10) / 2)
    assert "MCF" not in warned


def test_a_platform_mass_above_the_monopile_acts_as_that_mass_in_the_tower(quick_pile):
    """The tower is made so stiff that its foot moves as a rigid body, as ElastoDyn's platform does."""
    stiff = {"flexibility.fore_aft": False, "flexibility.side_side": False}
    bare = read_turbine(quick_pile.fst, stiff)
    quick_pile.set("ElastoDyn.dat", PtfmMass=3e6, PtfmCMzt=60)
    tower, heights = bare.tower_structure, np.arange(15, 87.7, 0.2)
    heights[-1] = tower.height[-1]
    columns = {
        name: np.interp(heights, tower.height, getattr(tower, name))
        for name in ("mass", "fore_aft_stiffness", "side_side_stiffness")
    }
    columns["mass"] += 3e6 / 5 * (abs(heights - 60) < 2.5)
    changes = {
        f"tower_structure.{name}": own.tolist() for name, own in {"height": heights, **columns}.items()
    }
    top = {
        f"monopile.{key}": getattr(bare.monopile, key)
        for key in ("top_mass", "top_inertia", "top_mass_height")
    }
    raised, in_the_tower = (read_turbine(quick_pile.fst, stiff | own) for own in ({}, changes | top))
    assert frequencies(raised)[0] == pytest.approx(frequencies(in_the_tower)[0], rel=0.005)
    assert frequencies(raised)[0] < 0.95 * frequencies(bare)[0]


def four_legs(quick_pile, half_width):
    """Make the substructure four upright tubes, clamped at the seabed and at the tower's base."""
    corners = [(x * half_width, y * half_width) for x in (1, -1) for y in (1, -1)]
    places = [(*corner, z) for z in (-30, -7.5, 15) for corner in corners]
    tables = {
        "NJoints": [f"{n} {x} {y} {z} 1 0 0 0 0" for n, (x, y, z) in enumerate(places, 1)],
        "NReact": [f"{n} 1 1 1 1 1 1" for n in range(1, 5)],
        "NInterf": [f"{n} 1 1 1 1 1 1" for n in range(9, 13)],
        "NMembers": [f"{n} {n} {n + 4} 1 1 1c 0" for n in range(1, 9)],
        "NCmass": [],
    }
    for key, rows in tables.items():
        new = f"{len(rows)}\\g<1>" + "".join(f"{row}\n" for row in rows)
        quick_pile.sub("SubDyn.dat", rf"^ *\d+( +{key} .*\n.*\n.*\n)(?: +\d.*\n)+", new)
    quick_pile.set("SubDyn.dat", FEMMod=1)


def test_a_frame_has_the_stiffness_the_shape_and_the_mass_of_its_legs(quick_pile, tmp_path):
    four_legs(quick_pile, half_width=8)
    turbine, warned = read_with_warnings(quick_pile.fst)
    found, inner = turbine.monopile, 10 - 2 * 0.055341
    area, inertia = math.pi / 4 * (10**2 - inner**2), math.pi / 64 * (10**4 - inner**4)
    top = np.array([found.frame.top.lateral, found.frame.top.coupling, found.frame.top.rotational])
    legs = [12 * inertia / 45**3, -6 * inertia / 45**2, (4 * inertia + area * 8**2) / 45]
    assert top == pytest.approx(4 * 2e11 * np.array(legs))
    assert (found.frame.per_shift[20], found.frame.per_slope[20]) == pytest.approx((0.5, -45 / 8), rel=0.02)
    assert np.trapezoid(found.mass, found.height) == pytest.approx(4 * 7800 * area * 45)
    assert np.trapezoid(np.square(found.diameter), found.height) == pytest.approx(10**2 * 45, rel=0.01)
    assert "the frame's own modes" in warned
    (tmp_path / "jacket.yaml").write_text(turbine_text(turbine))
    assert read_turbine(tmp_path / "jacket.yaml") == turbine


def test_a_frame_in_version_4_of_the_format_opens():
    pile = read_turbine(FIXTURES / "turbine-v4-frame.yaml").monopile
    assert (pile.frame.top.coupling, pile.frame.per_slope[1]) == (-15e9, -2.5)
    assert (pile.top_mass_height, pile.diffraction_diameter) == (1.5, 3.5)


def test_a_frame_of_one_leg_is_the_monopile(quick_pile):
    quick_pile.set("SubDyn.dat", FEMMod=1)
    beam = read_turbine(quick_pile.fst)
    quick_pile.sub("SubDyn.dat", r"^( +\d+ +)0.00000( +0.00000 )", r"\g<1>0.02\2", count=0)
    frame = read_turbine(quick_pile.fst)
    assert frame.monopile.frame and frequencies(frame) == pytest.approx(frequencies(beam), rel=0.02)
    loads = [
        _transfer(own := offshore(each), 64, 1.0, 0.0)[8, 4] * own.wave_units[0] for each in (frame, beam)
    ]
    assert loads[0] == pytest.approx(loads[1], rel=0.04)
    # The unit-load theorem gives a cantilever's flexibility. This pile has members of 1 mm between its cans.
    heights = np.linspace(-30, 15, 4501)
    bending = np.interp(heights, beam.monopile.height, beam.monopile.stiffness)
    flexibility = [[np.mean((15 - heights) ** (i + j) / bending) * 45 for j in (1, 0)] for i in (1, 0)]
    assert frame.monopile.frame.top.lateral == pytest.approx(np.linalg.inv(flexibility)[0, 0], rel=2e-3)


def test_the_first_names_of_the_potential_flow_keys_are_read(quick_spar):
    today, _ = read_with_warnings(quick_spar.fst)
    quick_spar.sub("HydroDyn.dat", r"^ *1 +PotMod\b", "TRUE HasWAMIT")
    quick_spar.sub("HydroDyn.dat", r"(?<=\s)PotFile(?= +-)", "WAMITFile")
    older, warned = read_with_warnings(quick_spar.fst)
    assert older.platform == today.platform and "HasWAMIT" not in str(warned)
