import re
import shutil

import pytest
from support import published

from windtuner_sim.files.deck.editing import edited
from windtuner_sim.files.deck.keywords import KeywordFile


class Deck:
    """A copy of the NREL 5MW deck, whose files are known by the ends of their names."""

    def __init__(self, source, folder):
        self.folder, self.fst = folder, folder / source.name
        shutil.copytree(source.parent, folder, dirs_exist_ok=True, ignore=shutil.ignore_patterns("AeroData"))

    def __getitem__(self, ending):
        (path,) = self.folder.rglob(f"*{ending}")
        return path

    def set(self, ending, changes):
        self[ending].write_bytes(edited(KeywordFile(self[ending]), changes))

    def replace(self, ending, old, new):
        text = self[ending].read_text()
        assert old in text
        self[ending].write_text(text.replace(old, new, 1))


@pytest.fixture
def deck(tmp_path):
    return Deck(published("NREL 5MW deck"), tmp_path / "deck")


class Copy:
    """A deck whose files are known by the ends of their names."""

    def __init__(self, source, root, folder):
        shutil.copytree(root, folder, copy_function=shutil.copyfile)
        self.fst = folder / source.relative_to(root)

    def __getitem__(self, ending):
        (path,) = self.fst.parent.rglob(f"*{ending}")
        return path

    def set(self, ending, **changes):
        self[ending].write_bytes(edited(KeywordFile(self[ending]), changes))

    def sub(self, ending, pattern, new, count=1):
        text, found = re.subn(pattern, new, self[ending].read_text(), count=count, flags=re.MULTILINE)
        assert found
        self[ending].write_text(text)


@pytest.fixture
def spar(reference, tmp_path):
    root = reference / "decks/oc3spar-v4.1"
    return Copy(root / "Spar.fst", root, tmp_path / "spar")


@pytest.fixture
def pile(reference, tmp_path):
    root = reference / "decks/iea15-v4.1"
    return Copy(root / "IEA-15-240-RWT-Monopile/IEA-15-240-RWT-Monopile.fst", root, tmp_path / "pile")


@pytest.fixture
def quick_spar(spar):
    """The spar with the wave loads of one heading, which are quicker to read."""
    spar["Spar.3"].write_text("".join(re.findall(r"(?m)^ *\S+ +0\.0+E\+00 .*\n", spar["Spar.3"].read_text())))
    return spar


@pytest.fixture
def quick_pile(spar, reference):
    """The spar's turbine on the IEA 15 MW's pile, which is quicker to read than that turbine."""
    for name in ("HydroDyn.dat", "SubDyn.dat"):
        (source,) = reference.glob(f"decks/iea15-v4.1/*Monopile/*{name}")
        shutil.copyfile(source, spar.fst.with_name(f"Spar_{name}"))
    spar.set("Spar.fst", CompSub=1, CompMooring=0, WtrDpth=30, SubFile="Spar_SubDyn.dat")
    spar.set("SeaState.dat", WtrDpth=30)
    spar.set("ElastoDyn.dat", TowerBsHt=15, PtfmMass=0, PtfmRIner=0, PtfmPIner=0)
    return spar
