"""Which OpenFAST a deck is written for, and which one a program is. Each reads only its own input files."""

import re
from typing import NamedTuple

from tuner.openfast.deck import Deck
from windtuner_sim.files.deck.keywords import KeywordFile

Release = tuple[int, int]

_BANNER = re.compile(r"OpenFAST-v(?P<name>(?P<major>\d+)\.(?P<minor>\d+)[\d.]*(?P<later>-\d+-g\w+)?)")
_RELEASES = (3, 0), (3, 1), (3, 2), (3, 3), (3, 4), (3, 5), (4, 0), (4, 1), (4, 2), (5, 0)


class Version(NamedTuple):
    """A program's version."""

    name: str
    release: Release
    is_release: bool  # a build from between two releases may already read the next one's files


class _Added(NamedTuple):
    """A line that OpenFAST needs from a release on, and cannot pass over before it."""

    release: Release
    file: KeywordFile
    key: str

    def __str__(self) -> str:
        return f"{self.key} in {self.file.path.name}"


def version_in(output: str) -> Version | None:
    """Return the version with which OpenFAST begins its output."""
    if not (found := _BANNER.search(output)):
        return None
    return Version(found["name"], (int(found["major"]), int(found["minor"])), not found["later"])


def _added(deck: Deck) -> list[_Added]:
    """From OpenFAST's list of API changes, oldest first."""
    sea_state = deck.sea if deck.sea is not deck.hydrodyn else None
    rows = (
        ((3, 0), deck.servodyn, "NumBStC"),
        ((3, 1), deck.main, "MHK"),
        ((3, 4), deck.aerodyn, "TFinAero"),
        ((3, 5), deck.modules["InflowFile"], "VelInterpCubic"),
        ((4, 0), deck.main, "CompSeaSt"),
        ((4, 0), deck.elastodyn, "YawFrctMod"),
        ((4, 1), deck.hydrodyn, "NPropSetsCyl"),
        ((4, 2), deck.elastodyn, "HubIner_Teeter"),
        ((5, 0), deck.main, "ModCoupling"),
        ((5, 0), deck.main, "NRotors"),
        ((5, 0), deck.elastodyn, "PitchDOF"),
        ((5, 0), deck.servodyn, "PitSpr(1)"),
        ((5, 0), sea_state, "WvCrntMod"),
        ((5, 0), deck.hydrodyn, "NAddDOF"),
        ((5, 0), deck.hydrodyn, "HstMod"),
    )
    return [_Added(release, file, key) for release, file, key in rows if file]


def _name(release: Release) -> str:
    return ".".join(map(str, release))


def _span(since: Release | None, before: Release | None) -> str:
    """Return the releases from `since` on and before `before`, in words."""
    last = max((each for each in _RELEASES if not before or each < before), default=None)
    if not (since and last):
        return "2 or older"
    return _name(since) if since == last else f"{_name(since)} to {_name(last)}"


def mismatch(deck: Deck, program: Version) -> str | None:
    """Return why this OpenFAST cannot read the deck, if the deck is written for another."""
    added = _added(deck)
    present, absent = ([row for row in added if (row.key in row.file) == has] for has in (True, False))
    lacking = [row for row in absent if row.release <= program.release]
    unknown = [row for row in present if row.release > program.release]
    if not (lacking or unknown):
        return None
    since = present[-1].release if present else None
    if since and (older := [row for row in absent if row.release <= since]):
        return (
            f"{deck.main.path} mixes the files of several versions, and the program is OpenFAST "
            f"{program.name}. It has {present[-1]}, as since OpenFAST {_name(since)}, but lacks "
            f"{', '.join(map(str, older))}. Bring all its files to the program's version, by the API changes "
            "in OpenFAST's manual."
        )
    written = _span(since, absent[0].release if absent else None)
    return (
        f"{deck.main.path} is a deck of OpenFAST {written}, but the program is OpenFAST {program.name}, "
        f"which {f'needs {lacking[0]}' if lacking else f'does not know {unknown[0]}'}. Give --openfast a "
        f"program of version {written}, or convert the deck by the API changes in OpenFAST's manual."
    )
