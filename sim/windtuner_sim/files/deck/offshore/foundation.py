"""What a deck's tower stands on."""

from typing import Any

from windtuner_sim.common.errors import InputError
from windtuner_sim.files.deck.blocks import Reading
from windtuner_sim.files.deck.key_map import PLATFORM
from windtuner_sim.files.deck.keywords import KeywordFile
from windtuner_sim.files.deck.offshore.columns import HYDRODYN_TABLES, SUBDYN_TABLES, oddities
from windtuner_sim.files.deck.offshore.moorings import read_lines
from windtuner_sim.files.deck.offshore.platform import read_platform
from windtuner_sim.files.deck.offshore.subdyn import read_monopile
from windtuner_sim.files.draft import Lacking, will_move

SUPPORT_MODULES = {
    "CompSub": "the substructure",
    "CompSoil": "the soil",
    "CompHydro": "waves and currents",
    "CompMooring": "the moorings",
    "CompIce": "ice",
}
_CLAMP = "To clamp the tower at its base, set turbine_changes.flexibility.foundation to false."


def _water(files: list[KeywordFile]) -> dict[str, float]:
    """The first file that gives a value sets it. Before version 4, SeaState's keys were HydroDyn's."""

    def given(key: str) -> float:
        own = (file for file in files if key in file and file.text(key).lower() != "default")
        return next(own, files[-1]).positive(key)

    return {"depth": given("WtrDpth"), "density": given("WtrDens")}


def _offshore(fst: KeywordFile, elastodyn: KeywordFile, floats: bool, reading: Reading) -> dict[str, Any]:
    if fst.integer("CompHydro", 0) != 1:
        fst.refuse("CompHydro", "but the model needs HydroDyn's data of the hull")
    if floats and fst.integer("CompSub", 0):
        fst.refuse("CompSub", "but the model has no flexible hull, and no moored substructure")
    if not floats and fst.integer("CompSub") != 1:
        fst.refuse("CompSub", "but the model has no superelement. It needs SubDyn's beams")
    hydrodyn = reading.note("HydroDyn", fst.open("HydroFile"))
    sea = [reading.note("SeaState", fst.open("SeaStFile"))] if fst.integer("CompSeaSt", 0) else []
    water, waves = _water([*sea, hydrodyn, fst]), (sea or [hydrodyn])[0]
    reading.omissions.major += oddities(HYDRODYN_TABLES, hydrodyn)
    if floats:
        platform = read_platform(
            elastodyn, hydrodyn, waves, water, read_lines(fst, water, reading.omissions), reading.omissions
        )
        if platform.get("drift") and hydrodyn.integer("DiffQTF"):
            platform["drift"]["highest_difference"] = waves.positive("WvHiCOffD")
        return {"water": water, "platform": platform}
    subdyn = reading.note("SubDyn", fst.open("SubFile"))
    reading.omissions.major += oddities(SUBDYN_TABLES, subdyn)
    return {
        "water": water,
        "monopile": read_monopile(subdyn, elastodyn, hydrodyn, waves, water, reading.omissions),
    }


def read_foundation(fst: KeywordFile, elastodyn: KeywordFile, reading: Reading) -> dict[str, Any]:
    """Return the drafts of `water` and of `monopile` or `platform`, if the deck has them and they move."""
    free = [key for key in PLATFORM if elastodyn.flag(key)]
    used = [key for key in SUPPORT_MODULES if fst.integer(key, 0)]
    floats = "CompMooring" in used or ("CompHydro" in used and "CompSub" not in used)
    if not will_move("foundation", reading.changes, True):
        return {}
    if free and (floats or {"CompHydro", "CompSub"} <= set(used)):
        for key in ("CompSoil", "CompIce"):
            if key in used:
                reading.omissions.major.append(
                    f"{key} is on, but the model leaves out {SUPPORT_MODULES[key]} of that module."
                )
        try:
            return _offshore(fst, elastodyn, floats, reading)
        except InputError as error:
            return {"platform" if floats else "monopile": Lacking(f"{error} {_CLAMP}")}
    parts = [f"{SUPPORT_MODULES[key]} ({key})" for key in used]
    if free:
        parts.append(f"the platform's motion ({', '.join(free)})")
    if parts:
        effect = " The real tower's frequencies are lower, and its loads differ." if free else ""
        reading.omissions.major.append(
            f"the tower stands on a fixed base, without {', '.join(parts)}.{effect}"
        )
    return {}
