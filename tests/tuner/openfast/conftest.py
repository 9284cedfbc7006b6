import functools
import os
import shutil
import subprocess
import warnings
from pathlib import Path
from typing import NamedTuple

import pytest
from support import published

import tuner
from tuner.openfast.launch import version_of
from windtuner_sim.files.deck.editing import edited
from windtuner_sim.files.deck.keywords import KeywordFile

SHORT = {"wind.speeds": [16], "wind.start_up": 4, "wind.duration": 16, "wind.grid_points": 5}
_EXPECTED = ("the controller is the reference", "The cost holds for the given speeds")


class Prepared(NamedTuple):
    """A run's folder, and what `verify` warned of."""

    folder: Path
    warnings: str

    def file(self, *keys):
        """Return the input file that these keys lead to, from run.fst."""
        return follow(self.folder / "run.fst", keys)

    def numbers(self, name):
        """Return one of our own parameter files."""
        lines = [line.partition("#")[0].split() for line in (self.folder / name).read_text().splitlines()]
        return {words[0]: float(words[1]) for words in lines if words}


def follow(main, keys):
    file = KeywordFile(main)
    for key in keys:
        file = file.open(key)
    return file


@pytest.fixture
def edit():
    """Change values in the file that some keys lead to, from a .fst."""

    def change(main, *keys, **values):
        file = follow(main, keys)
        file.path.write_bytes(edited(file, values))

    return change


@functools.cache
def _programs():
    """Return each OpenFAST that the environment names or the PATH has, by its release."""
    names = [os.environ.get(name, "openfast") for name in ("OPENFAST", "OPENFAST_4", "OPENFAST_5")]
    versions = {
        Path(path): version_of(Path(path)) for path in map(shutil.which, dict.fromkeys(names)) if path
    }
    return {version.release: path.absolute() for path, version in versions.items() if version}


@pytest.fixture
def version():
    """OpenFAST's major version. To choose another, a test has a parameter of this name."""
    return 4


@pytest.fixture
def openfast(version):
    release = {4: (4, 1), 5: (5, 0)}[version]
    return _programs().get(release) or (pytest.fail if os.environ.get("CI") else pytest.skip)(
        f"OpenFAST {release[0]}.{release[1]} is not on the PATH, and OPENFAST_{version} does not name it"
    )


@pytest.fixture
def copied(tmp_path):
    """Copy the folder of a .fst, or one that many levels above it. Return the copy's .fst."""

    def copy(main, levels=0):
        root = main.parents[levels]
        folder = shutil.copytree(root, tmp_path / "deck", copy_function=shutil.copyfile, dirs_exist_ok=True)
        return folder / main.relative_to(root)

    return copy


@pytest.fixture
def deck(request, version, copied, edit):
    """The NREL 5MW on land, at the time step of the recorded runs."""
    if version == 5:
        main = copied(published("NREL 5MW deck"))
    else:
        main = copied(request.getfixturevalue("reference") / "decks/nrel5mw-v4.1/NREL-5MW.fst")
    edit(main, DT=0.01)
    return main


@pytest.fixture
def quick_deck(deck, edit):
    """The same at twice the step, which halves OpenFAST's time. The yaw spring is too stiff for that."""
    edit(deck, DT=0.02)
    edit(deck, "EDFile", YawDOF=False)
    return deck


@pytest.fixture
def both(openfast, tmp_path, monkeypatch):
    """Verify a case. Return the metrics of the reference's runs in windtuner, and those in OpenFAST."""
    monkeypatch.setattr("tuner.display.contents.has_report", lambda result: False)  # drawing takes seconds

    def call(case, deck, overrides):
        overrides = {"validation.seeds": 4} | overrides
        result = tuner.verify(case, openfast=openfast, deck=deck, out=tmp_path / "out", overrides=overrides)
        return [result.tables[f"{side}runs_reference"] for side in ("windtuner_", "")]

    return call


@pytest.fixture
def prepare(tmp_path):
    """Prepare one short run."""

    def call(deck, changes=None, case="nrel5mw"):
        out = tmp_path / f"out{len(list(tmp_path.glob('out*')))}"
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            tuner.verify(case, deck=deck, out=out, prepare_only=True, overrides=SHORT | (changes or {}))
        said = [str(w.message) for w in caught if not any(text in str(w.message) for text in _EXPECTED)]
        return Prepared(min(out.glob("runs/*")), "\n".join(said))

    return call


@pytest.fixture
def run(openfast):
    """Run a prepared folder in OpenFAST, and return its output."""

    def call(prepared):
        done = subprocess.run([openfast, "run.fst"], cwd=prepared.folder, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout[-600:]
        return tuner.read_series(prepared.folder / "run.outb")

    return call
