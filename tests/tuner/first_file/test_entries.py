"""The draft of a first DISCON.IN, against the turbine that it is made from."""

import math
from pathlib import Path

import numpy as np
import pytest
from support import published

import tuner
from tuner.case.load import written_case
from tuner.case.rosco_law import RoscoController
from tuner.first_file.bare_turbine import from_turbine
from windtuner_sim.files.deck.servodyn import deck_rosco
from windtuner_sim.files.discon import entries
from windtuner_sim.files.rosco.performance import power_table, readable_table
from windtuner_sim.files.rosco.versions import NEWEST, Version, file_version, numbers_of, todays_numbers
from windtuner_sim.files.rosco.writing import discon_text
from windtuner_sim.turbine.steady import operating_points

pytestmark = pytest.mark.filterwarnings("ignore::tuner.ModelWarning")


def drafted(turbine, version=NEWEST, share=0.8, **changes):
    """Return the model, the file's content and its Cp table."""
    case, draft = from_turbine(written_case({"turbine": turbine}, changes), version, share)
    return case.model, discon_text(version, draft.entries, turbine).encode(), draft.table


@pytest.mark.filterwarnings("error::tuner.ModelWarning")
@pytest.mark.parametrize("minor", range(3, 11))
def test_each_versions_file_is_read_without_a_doubt_and_means_the_same(minor):
    model, content, table = drafted("nrel5mw-spar", version := Version(2, minor))
    assert file_version(content) == version and readable_table(table, "table") == table
    block = RoscoController.unwritten(Path("DISCON.IN"), content, table).changed({}, model)
    assert block.doubts() == []
    today, newest = todays_numbers(numbers_of(content), version), numbers_of(drafted("nrel5mw-spar")[1])
    for name in ("pc_gs_kp", "vs_ki", "vs_constpower", "fl_mode", "f_genspdnotch_n", "ps_bldpitchmin"):
        assert list(today[name]) == list(newest[name]), name
    assert today["f_notchfreqs"][0] == newest["f_notchfreqs"][0] and today["fl_kp"][0] == newest["fl_kp"][0]


def test_the_file_has_every_entry_of_one_that_the_toolbox_wrote_in_its_order():
    shipped = deck_rosco(published("NREL 5MW deck")).read_bytes()
    assert list(entries(drafted("nrel5mw")[1])) == list(entries(shipped))


def test_the_cp_table_is_near_the_one_that_the_toolbox_made_with_ccblade():
    path = published("NREL 5MW deck").with_name("Cp_Ct_Cq.NREL5MW.txt")
    ours, theirs = power_table(drafted("nrel5mw")[2], ""), power_table(path.read_bytes(), "")
    assert np.allclose(ours.ratios, theirs.ratios) and np.allclose(ours.pitches, theirs.pitches)
    working = (theirs.coefficients > 0.1) & (theirs.pitches >= 0) & (theirs.ratios[:, None] < 10)
    assert abs(ours.coefficients - theirs.coefficients)[working].max() < 0.035


@pytest.mark.parametrize("share", [0.7, 0.9])
def test_peak_shaving_holds_the_thrust_to_its_share(share):
    model, content, _ = drafted("nrel5mw", share=share)
    numbers = {name: np.array(values) for name, values in numbers_of(content).items()}
    winds, rating = numbers["ps_windspeeds"], model.turbine.rating
    speeds = np.clip(numbers["vs_tsropt"] * winds / 63, rating.min_speed, rating.rated_speed)
    rated = np.flatnonzero(np.diff(winds) > 1.2 * (winds[1] - winds[0]))[0]
    peak = model.surfaces.thrust(winds[rated], speeds[rated], numbers["pc_finepit"])
    assert model.surfaces.thrust(winds, speeds, numbers["ps_bldpitchmin"]).max() == pytest.approx(
        share * peak, rel=0.003
    )


def test_the_torque_law_holds_its_tip_speed_ratio_and_reaches_rated_speed_before_rated_torque():
    model, content, table = drafted("iea22mw")
    block = RoscoController.unwritten(Path("DISCON.IN"), content, table).changed({}, model)
    numbers = {name: values[0] for name, values in numbers_of(content).items() if values}
    assert numbers["vs_rgn2k"] * numbers["vs_refspd"] ** 2 <= numbers["vs_rttq"]
    regulation = block.tuning(model).regulation._replace(torque_gain=numbers["vs_rgn2k"])
    (speed,) = operating_points(model.surfaces, regulation, 1.0, (9.5,)).speed
    assert speed * model.turbine.tip_radius / 9.5 == pytest.approx(numbers["vs_tsropt"], rel=0.01)


def test_without_a_least_speed_the_blades_passing_stays_clear_of_the_tower():
    with pytest.warns(tuner.ModelWarning, match="keeps 3P clear"):
        model, content, _ = drafted("nrel5mw", **{"turbine_changes.rating.min_speed": None})
    assert 3 * numbers_of(content)["vs_minomspd"][0] / 97 / math.tau == pytest.approx(
        1.1 * model.tower_frequency
    )


def test_a_known_actuator_is_in_the_file_and_an_assumed_one_is_not():
    assert numbers_of(drafted("nrel5mw")[1])["pa_mode"] == (0,)
    numbers = numbers_of(drafted("nrel5mw", **{"turbine_changes.actuator.frequency": 0.5})[1])
    assert numbers["pa_mode"] == (2,) and numbers["pa_cornerfreq"][0] == pytest.approx(math.pi)
