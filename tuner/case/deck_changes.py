"""What the user must change in their own OpenFAST deck, for it to run a controller as windtuner did."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from tuner.case.case import Case
from tuner.case.controller import Controller
from windtuner_sim.common.errors import InputError, warn
from windtuner_sim.files.deck.keywords import KeywordFile

_LIBRARY = 5  # PCMode and VSContrl


def _change(file: KeywordFile, key: str, needed: int | bool, reason: str) -> Iterator[str]:
    given = file.flag(key, needed) if isinstance(needed, bool) else file.number(key, needed)
    if given != needed:
        yield f"set {key} to {needed} ({file.place(file.index(key))}), {reason}"


def _changes(main: KeywordFile, switch: str | None) -> Iterator[str]:
    yield from _change(main, "CompServo", 1, "so that ServoDyn runs")
    elastodyn = main.open("EDFile")
    yield from _change(elastodyn, "GenDOF", True, "so that the rotor's speed is free")
    if switch:
        yield from _change(elastodyn, "AzimB1Up", 0, f"because {switch} counts the azimuth from upright")
    servodyn = main.open("ServoFile")
    yield from _change(servodyn, "PCMode", _LIBRARY, "so that the controller has the pitch")
    yield from _change(servodyn, "VSContrl", _LIBRARY, "so that the controller has the torque")
    if switch != "":
        who = f"because {switch}" if switch else "if the controller"
        yield from _change(servodyn, "Ptch_Cntrl", 1, f"{who} pitches each blade on its own")


def warn_of_deck_changes(case: Case, controller: Controller, deck: Path | None = None) -> None:
    """Name each change that `deck` needs, or else the case's turbine, besides the controller's own files."""
    switch = controller.individual_pitch_switch()
    if deck is None and not case.turbine.lower().endswith(".fst"):
        if switch and not case.reference.individual_pitch_switch():
            warn(f"{switch} pitches each blade on its own, so in OpenFAST set ServoDyn's Ptch_Cntrl to 1.")
        return
    deck, changes = deck or Path(case.turbine), list[str]()
    with suppress(InputError):  # what is wrong with a deck is its reader's to say
        changes.extend(_changes(KeywordFile(deck, includes=True), switch))
    if changes:
        warn(f"{deck}: to run this controller in your own deck, {'; '.join(changes)}.")
