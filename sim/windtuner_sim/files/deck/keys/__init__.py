"""Every key of a deck is honoured, has no effect on our results, or is named where the model differs.

The tables follow the readers in the source of FAST 8.16 and of OpenFAST 1.0 to 5.0.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from windtuner_sim.files.deck.keys import aerodyn, beamdyn, elastodyn, inflowwind, main, offshore, servodyn
from windtuner_sim.files.deck.keys.table import KeyTable, Named, Switches, lists
from windtuner_sim.files.deck.keywords import KeywordFile, as_number, is_number
from windtuner_sim.files.deck.positions import plain
from windtuner_sim.files.draft import attempt
from windtuner_sim.files.omissions import Omissions
from windtuner_sim.turbine.data import Turbine

TABLES = {
    "main": main.MAIN,
    "ElastoDyn": elastodyn.ELASTODYN,
    "blade": elastodyn.BLADE,
    "tower": elastodyn.TOWER,
    "BeamDyn": beamdyn.BEAMDYN,
    "BeamDyn blade": beamdyn.BLADE,
    "AeroDyn": aerodyn.AERODYN,
    "AeroDyn 14": aerodyn.AERODYN_14,
    "blade shape": aerodyn.BLADE_SHAPE,
    "airfoil": aerodyn.AIRFOIL,
    "ServoDyn": servodyn.SERVODYN,
    "InflowWind": inflowwind.INFLOWWIND,
    "HydroDyn": offshore.HYDRODYN,
    "SeaState": offshore.SEASTATE,
    "SubDyn": offshore.SUBDYN,
}
_SHARED = ("ServoDyn", "main", "ElastoDyn", "AeroDyn")  # a rule for another file may look at their values


def name_differences(
    files: Mapping[str, Sequence[KeywordFile]], turbine: Turbine, omissions: Omissions
) -> None:
    """Add what the `files`, by kind, say and the model does not do, and their keys that no table has."""
    shared = {
        key: value for kind in _SHARED if kind in files for key, value in _values(files[kind][0]).items()
    }
    unknown: dict[str, str] = {}
    for kind, table in TABLES.items():
        found: dict[Named, dict[str, str]] = {}
        for file in files.get(kind, ()):
            for key, place in unknown_keys(file, table):
                unknown.setdefault(key, place)
            for row, key, word in _differences(file, table, Switches(shared | _values(file), file, turbine)):
                found.setdefault(row, {}).setdefault(key, word)
        _report(found, table, omissions)
    if unknown:
        omissions.major.append(
            "unknown, and so without effect: "
            f"{'; '.join(f'{key} ({place})' for key, place in unknown.items())}. Check the spelling."
        )


def unknown_keys(file: KeywordFile, table: KeyTable) -> Iterator[tuple[str, str]]:
    """Yield each key and column that the table lacks, with its place."""
    yield from ((key, place) for key, _, place in (*file.entries(), *table.cells(file)) if key not in table)
    if columns := table.columns:
        names = attempt(lambda: file.column_names(*columns))
        if isinstance(names, list):
            yield from ((name, f"a column in {file.path}") for name in names if name not in table)


def _values(file: KeywordFile) -> dict[str, float]:
    """Old InflowWind files repeat keys, and the first is the steady wind's."""
    words = {plain(key): word for key, word, _ in reversed(list(file.entries()))}
    return {key: value for key, word in words.items() if (value := as_number(word)) is not None}


def _differences(file: KeywordFile, table: KeyTable, deck: Switches) -> Iterator[tuple[Named, str, str]]:
    words: dict[str, tuple[str, str]] = {}
    for key, word, _ in file.entries():
        words.setdefault(plain(key), (key, word))
    cells = dict.fromkeys((key, word) for key, word, _ in table.cells(file))
    for row in table.named:
        for key, word in (*words.values(), *cells):
            if lists(row.keys, key) and word.lower() != "default":
                value = as_number(word)
                if (value is None or not row.modelled(value, deck)) and row.when(deck):
                    size = "" if value is None else row.large(value, deck)
                    ranked = replace(row, effect=size, alone=True) if size else row
                    yield ranked, key, f"{value:g}" if is_number(word) else word[:20]


def _report(found: Mapping[Named, Mapping[str, str]], table: KeyTable, omissions: Omissions) -> None:
    effects: dict[str, list[str]] = {}
    for row, words in found.items():
        if row.alone:
            values = " and ".join(f"{key} is {word}" for key, word in words.items())
            omissions.major.append(f"{values}, {row.effect}.")
        else:
            effects.setdefault(row.effect, []).extend(
                key if word.lower() in ("true", "t") else f"{key} {word}" for key, word in words.items()
            )
    phrases = [f"{effect} ({', '.join(keys)})" for effect, keys in effects.items()]
    if table.leaves_out and phrases:
        omissions.major.append(table.leaves_out.format(", ".join(phrases)))
    else:
        omissions.minor += phrases
