"""No input is lost, nothing stale is mixed in, and a result works on its own."""

import re
import runpy
import shutil
import warnings
from pathlib import Path

import numpy as np
import pytest
from support import FIXTURES, PLAIN, published

import tuner
import tuner.site
from tuner.display import contents
from tuner.optimise.stage import Stage
from tuner.results import inputs
from windtuner_sim.files.yaml_file import yaml_text

TABLE = "Cp_Ct_Cq.NREL5MW.txt"
WIND = {"speeds": [13], "seeds": 2, "start_up": 10, "duration": 30, "grid_points": 5}
QUICK = {f"wind.{key}": value for key, value in WIND.items()}
CASE = {
    "turbine": "deck/NREL-5MW.fst",
    "controller": {"rosco": "control/DISCON.IN"},
    "site": {"file": "mast.csv"},
    "wind": WIND | {"intensity": "turbulence.csv"},
    "limits": {"aep_ratio": None},
    "optimiser": {"variables": ["PC_GS_KP.factor"], "max_iterations": 1},
    "validation": {"seeds": 4, "retries": 0},
}
TOWER = "deck/NRELOffshrBsline5MW_Onshore_ElastoDyn_Tower.dat"
INPUTS = "control/DISCON.IN", f"tables/{TABLE}", TOWER, "mast.csv", "turbulence.csv"

pytestmark = pytest.mark.filterwarnings("ignore::tuner.ModelWarning")


@pytest.fixture(autouse=True)
def no_reports(monkeypatch):
    """Drawing takes longer than these runs."""
    monkeypatch.setattr(contents, "has_report", lambda result: False)


def write_mast(path, scale):
    speeds = scale * np.random.default_rng(1).weibull(2, 2000)
    path.write_text("wind_speed\n" + "".join(f"{speed:.2f}\n" for speed in speeds))


@pytest.fixture(scope="module")
def tuned(tmp_path_factory):
    """A project with a deck, a DISCON.IN and a site's files, and its tuning in the folder r."""
    folder = tmp_path_factory.mktemp("first") / "project"
    shutil.copytree(published("NREL 5MW deck").parent, folder / "deck")
    for name in ("control", "tables"):
        (folder / name).mkdir()
    (folder / "deck" / TABLE).rename(folder / "tables" / TABLE)
    text = (folder / "deck/DISCON.IN").read_text()
    (folder / "control/DISCON.IN").write_text(re.sub(f'"[^"]*{TABLE}"', f'"../tables/{TABLE}"', text))
    write_mast(folder / "mast.csv", 9)
    (folder / "turbulence.csv").write_text("wind_speed,intensity\n4,0.2\n25,0.1\n")
    (folder / "case.yaml").write_text(yaml_text(CASE))
    with pytest.MonkeyPatch.context() as patch, warnings.catch_warnings(action="ignore"):
        patch.setattr(contents, "has_report", lambda result: False)
        patch.setattr(Stage, "guard", lambda self, point: False)  # the search for stability takes a minute
        tuner.tune(folder / "case.yaml", out=folder / "r")
        return folder, tuner.evaluate(folder / "r/tuned.yaml")


@pytest.fixture
def project(tuned, tmp_path, monkeypatch):
    """The project after it has moved, as the working folder."""
    hidden = tuned[0].rename(tuned[0].with_name("hidden"))
    monkeypatch.chdir(shutil.copytree(hidden, tmp_path / "moved"))
    yield Path.cwd()
    hidden.rename(tuned[0])


def edit(name):
    Path(name).write_text(Path(name).read_text() + "\n")


def warned(case):
    with warnings.catch_warnings(record=True, action="always") as caught:
        tuner.load_case(case)
    return "\n".join(str(each.message) for each in caught)


def interrupt(stage, done, total):
    raise KeyboardInterrupt


def names_in(folder):
    return {path.name for path in Path(folder).iterdir()}


def test_the_references_file_is_not_replaced(project):
    before = Path("r/DISCON.IN").read_bytes()
    with pytest.raises(tuner.InputError, match=r"DISCON\.IN, which is an input"):
        tuner.tune("case.yaml", overrides={"reference.rosco": "r/DISCON.IN"}, out="r", overwrite=True)
    with pytest.raises(tuner.InputError, match=r"result\.h5, which is an input"):
        tuner.evaluate("r/result.h5", out="r", overwrite=True)
    with pytest.raises(tuner.InputError, match=r"case\.yaml, which is an input"):
        tuner.init("case.yaml", out="case.yaml", overwrite=True)
    assert Path("r/DISCON.IN").read_bytes() == before


def test_a_tuning_is_tuned_further_in_its_own_folder_across_an_interruption(tmp_path):
    search = {"optimiser.variables": ["pitch_kp"], "optimiser.max_iterations": 1, "validation.retries": 0}
    case = tmp_path / "tuned.yaml"
    case.write_text(before := tuner.load_case(PLAIN, QUICK | search | {"validation.seeds": 4}).to_yaml())
    with pytest.raises(KeyboardInterrupt):
        tuner.tune(case, out=tmp_path, overwrite=True, progress=interrupt)
    assert case.read_text() == before and not tuner.read_result(tmp_path).complete
    assert tuner.tune(case, out=tmp_path, resume=True).complete
    assert (tmp_path / "start-1.yaml").read_text() == before != case.read_text()


@pytest.mark.parametrize("name", INPUTS)
def test_an_edited_input_is_named_by_the_tuning_and_ends_its_resuming(project, name):
    edit(name)
    for case in ("r/tuned.yaml", "r/result.h5"):
        assert f"{Path(name).name} has changed since" in warned(case)
    with pytest.raises(tuner.InputError, match=f"cannot resume .*{Path(name).name}"):
        tuner.tune("case.yaml", out="r", resume=True)


def test_nothing_is_said_to_have_changed_after_a_move_or_an_edit_of_the_first_case(project):
    edit("case.yaml")
    for case in ("r/tuned.yaml", "r"):
        assert "changed" not in warned(case)
        assert tuner.load_case(case).turbine == str(project / CASE["turbine"])
    assert tuner.load_case(tuner.read_result("r").case).controller.rosco == str(project / INPUTS[0])


def test_a_sweep_over_files_resumes_only_on_the_same_files(tmp_path):
    masts = [tmp_path / "a.csv", tmp_path / "b.csv"]
    arguments, options = (PLAIN, {"site.file": list(map(str, masts))}), {"overrides": QUICK, "out": tmp_path}
    for mast, scale in zip(masts, (7, 9), strict=True):
        write_mast(mast, scale)
    with pytest.raises(KeyboardInterrupt):
        tuner.sweep(*arguments, **options, progress=interrupt)
    write_mast(masts[0], 9)
    with pytest.raises(tuner.InputError, match=r"cannot resume .*a\.csv"):
        tuner.sweep(*arguments, **options, resume=True)
    write_mast(masts[0], 7)
    assert len(tuner.sweep(*arguments, **options, resume=True)["rows"]) == 2


def test_a_second_command_is_refused_while_the_first_runs(tmp_path):
    refusals = []

    def second(stage, done, total):
        with pytest.raises(tuner.InputError, match="in use by another") as refusal:
            tuner.modes(PLAIN, overrides=QUICK, out=tmp_path, overwrite=True)
        refusals.append(refusal)

    tuner.evaluate(PLAIN, overrides=QUICK, out=tmp_path, progress=second)
    assert refusals and tuner.read_result(tmp_path).kind == "evaluate"


def test_a_folder_holds_one_result_and_the_users_own_files(project):
    Path("r/notes.txt").write_text("mine")
    tuner.evaluate(PLAIN, overrides=QUICK, out="r", overwrite=True)
    assert names_in("r") == {"result.h5", "notes.txt"}
    written = {path.name for path in tuner.site.wind("mast.csv").write("r", overwrite=True)}
    assert names_in("r") == {*written, "notes.txt"}
    tuner.evaluate(PLAIN, overrides=QUICK, out="r", overwrite=True)
    assert names_in("r") == {"result.h5", "notes.txt"}


def test_an_earlier_results_file_stays_if_it_is_an_input_or_was_edited(project):
    edit("r/DISCON.IN")
    said = "\n".join(tuner.evaluate("r/tuned.yaml", out="r", overwrite=True)["warnings"])
    assert names_in("r") == {"result.h5", "tuned.yaml", "DISCON.IN"}
    assert re.search(r"tuned\.yaml .* is an input", said) and re.search(r"DISCON\.IN .* been edited", said)


@pytest.mark.parametrize("sent", ["r/tuned.yaml", "r/result.h5"])
def test_a_result_gives_the_same_answer_with_every_input_gone(tuned, project, tmp_path, monkeypatch, sent):
    shutil.copytree("r", tmp_path / "far/away/r", ignore=lambda _, names: {*names} - {"result.h5", sent[2:]})
    monkeypatch.chdir(tmp_path / "far/away")
    shutil.rmtree(project)
    assert tuner.evaluate(sent)["figures"] == tuned[1]["figures"]


def test_no_copy_stands_in_for_a_file_that_the_user_has_pointed_the_tuning_to(project):
    Path("control").rename("mine")
    text = Path("r/tuned.yaml").read_text()
    Path("r/tuned.yaml").write_text(text.replace("rosco: ../control/", "rosco: ../mine/"))
    assert tuner.load_case("r/tuned.yaml").controller.rosco == str(project / "mine/DISCON.IN")


def test_a_tunings_gains_stay_when_its_result_meets_another_turbine():
    result = tuner.read_result(FIXTURES / "result-v1.h5")
    result.summary["variables"] = {"pitch_frequency": {"value": 0.06}, "pitch_damping": {"value": 0.8}}
    result.case = "turbine: nrel5mw\nreference: {}\n"
    dense = tuner.load_case(result, {"turbine_changes.aerodynamics.air_density": 1.4})
    tuned = result.as_case()
    assert dense.controller.pitch_kp == tuned.controller.pitch_kp != tuned.reference.pitch_kp
    assert dense.reference.pitch_kp != tuned.reference.pitch_kp  # this one is derived anew


def test_a_result_file_runs_with_its_own_copy_of_an_edited_file(tuned, project):
    text = Path(INPUTS[0]).read_text()
    Path(INPUTS[0]).write_text(re.sub(r"(?m)^\S+(?=\s+! F_LPFCornerFreq)", "0.9", text))
    assert tuner.evaluate("r/tuned.yaml")["figures"] != tuned[1]["figures"]
    assert tuner.evaluate("r/result.h5")["figures"] == tuned[1]["figures"]


def test_a_law_is_run_out_of_a_result_only_with_a_warning_before_it(tmp_path):
    law = tmp_path / "law.py"
    shutil.copy(FIXTURES / "law-v1.py", law)
    names = runpy.run_path(str(law))["Settings"].names()
    settings = {name: 0 for name in names if name.startswith(("weight", "pitch_offset"))}
    case = {"turbine": "nrel5mw", "controller": {"law": str(law), "settings": settings}, "wind": WIND}
    first = tuner.evaluate(case, out=tmp_path / "r")
    law.unlink()
    with warnings.catch_warnings(action="error"):
        result = tuner.read_result(tmp_path / "r")
        with pytest.raises(tuner.ModelWarning, match=r"a copy of law\.py, and that code is run"):
            result.as_case()
    assert tuner.evaluate(result)["figures"] == first["figures"]


def test_wind_files_are_stored_only_while_they_are_small(tmp_path, monkeypatch):
    wind = tmp_path / "wind"
    wind.mkdir()
    (wind / "gust.wnd").write_text("0 13 0 0 0 0.2 0 0\n20 13 0 0 0 0.2 0 0\n40 15 0 0 0 0.2 0 0\n")
    overrides = QUICK | {"wind.files": [str(wind / "gust.wnd")]}
    first = tuner.evaluate(PLAIN, overrides=overrides, out=tmp_path / "small")
    monkeypatch.setattr(inputs, "_MOST_BYTES", 10)
    tuner.evaluate(PLAIN, overrides=overrides, out=tmp_path / "large")
    elsewhere = shutil.copytree(tmp_path / "large", tmp_path / "far/away")
    assert tuner.load_case(elsewhere).wind.files == (str(wind / "gust.wnd"),)
    assert str(tmp_path).encode() not in (tmp_path / "small/result.h5").read_bytes()
    shutil.rmtree(wind)
    assert tuner.evaluate(tmp_path / "small")["figures"] == first["figures"]
    with pytest.raises(tuner.InputError, match=r"wind\.files: there is no .*gust\.wnd"):
        tuner.evaluate(tmp_path / "large")
