"""The user's OpenFAST deck: those of its input files that a verification reads or changes."""

from contextlib import suppress
from pathlib import Path

from windtuner_sim.common.errors import InputError
from windtuner_sim.files.deck.keywords import KeywordFile

# The modules whose files differ from run to run, and their names in a run's folder.
MODULES = {"EDFile": "run_ElastoDyn.dat", "InflowFile": "run_InflowWind.dat", "ServoFile": "run_ServoDyn.dat"}
EACH_BLADE = "(1)", "(2)", "(3)"


def distinct_files(parent: KeywordFile, *keys: str) -> list[KeywordFile]:
    """Return the files that the keys name, once each. One that cannot be read is OpenFAST's to report."""
    found: dict[Path, KeywordFile] = {}
    for key in keys:
        with suppress(InputError):
            file = parent.open(key)
            found.setdefault(file.path.resolve(), file)
    return list(found.values())


def _optional_file(parent: KeywordFile, key: str) -> KeywordFile | None:
    return next(iter(distinct_files(parent, key)), None)


class Deck:
    """A deck whose outputs a verification can use. Nothing in it is written to."""

    def __init__(self, path: Path) -> None:
        self.main = KeywordFile(path)
        self.modules = {key: self.main.open(key) for key in MODULES}
        self.elastodyn, self.servodyn = self.modules["EDFile"], self.modules["ServoFile"]
        if self.main.integer("CompElast") not in (1, 2):
            self.main.refuse(
                "CompElast", "but verify needs the blades of ElastoDyn or BeamDyn. Set it to 1 or 2"
            )
        if self.main.integer("CompAero") == 0:
            self.main.refuse("CompAero", "so no wind drives the rotor. Set it to 2")
        if self.main.integer("CompAero") != 2:
            self.main.refuse("CompAero", "but verify needs AeroDyn 15. Convert the deck, and set it to 2")
        # Before OpenFAST 4, the waves are in HydroDyn's file.
        self.sea_key = "SeaStFile" if self.main.integer("CompSeaSt", 0) else "HydroFile"
        self.hydrodyn = _optional_file(self.main, "HydroFile") if self.main.integer("CompHydro", 0) else None
        self.sea = self.hydrodyn if self.sea_key == "HydroFile" else _optional_file(self.main, self.sea_key)
        self.time_step = self.main.positive("DT", high=1)  # [s]
        self.aerodyn = _optional_file(self.main, "AeroFile")
        self.tower = _optional_file(self.elastodyn, "TwrFile")
        self.blades: list[KeywordFile] = []  # each list is empty unless the blades are that module's
        self.beamdyn: list[KeywordFile] = []
        if self.main.integer("CompElast") == 2:
            named = (self.main.open(f"BDBldFile{blade}") for blade in EACH_BLADE)
            self.beamdyn = list({file.path.resolve(): file for file in named}.values())
        else:
            self.blades = distinct_files(self.elastodyn, *(f"BldFile{blade}" for blade in EACH_BLADE))
