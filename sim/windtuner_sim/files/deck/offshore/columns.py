"""The tables of HydroDyn and SubDyn. OpenFAST takes their columns by position, whatever the heading says.

The layouts follow the readers in the source of FAST 8.16 and of OpenFAST 1.0 to 5.0. `keys/offshore.py` says
what becomes of each column.
"""

import difflib
import itertools
import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from windtuner_sim.common.errors import InputError
from windtuner_sim.files.deck.keywords import KeywordFile, as_number, is_number
from windtuner_sim.files.deck.rows import Row, read_row


class Table(NamedTuple):
    """One table, in each version's layout."""

    counts: str  # the key that counts its rows, as each version spells it; none for a table of one row
    layouts: tuple[str, ...]  # from the narrowest. A row may end at a |
    text: str = ""  # the columns that may hold words


def _coefficients(counts: str, first: str, prefix: str, ends: Sequence[str] = ("",)) -> Table:
    """Return a table of Morison's coefficients, each also with marine growth, and at each of `ends`."""

    def columns(names: str) -> str:
        return " ".join(
            "".join(parts) for parts in itertools.product([prefix], names.split(), ("", "MG"), ends)
        )

    versions = "Cd Ca Cp AxCa AxCp", "Cd Ca Cp AxCd AxCa AxCp", "Cd Ca Cp AxCd AxCa AxCp Cb"
    return Table(counts, tuple(f"{first} {columns(names)}" for names in versions), text=columns("Cp"))


_ENDS = "MemberID MJointID1 MJointID2 MPropSetID1 MPropSetID2"
_LOCKS = "{0}TDXss {0}TDYss {0}TDZss {0}RDXss {0}RDYss {0}RDZss".format
FOOT_LOCKS = _LOCKS("Rct")

AXIAL = Table("NAxCoef", ("AxCoefID AxCd AxCa AxCp | AxFDMod | AxVnCOff AxFDLoFSc",))
JOINTS = Table("NJoints", ("JointID Jointxi Jointyi Jointzi JointAxID JointOvrlp",))
SECTIONS = Table("NPropSetsCyl NPropSets", ("PropSetID PropD PropThck",))
SIMPLE = _coefficients("", "", "Simpl")
BY_DEPTH = _coefficients("NCoefDpthCyl NCoefDpth", "Dpth", "Dpth")
BY_MEMBER = _coefficients("NCoefMembersCyl NCoefMembers", "MemberID", "Member", "12")
MEMBERS = Table(
    "NMembers",
    (
        f"{_ENDS} MDivSize MCoefMod PropPot",
        f"{_ENDS} MDivSize MCoefMod MHstLMod PropPot",
        f"{_ENDS} MSecGeom MSpinOrient MDivSize MCoefMod MHstLMod PropPot",
    ),
)
HYDRODYN_TABLES = AXIAL, JOINTS, SECTIONS, SIMPLE, BY_DEPTH, BY_MEMBER, MEMBERS

NODES = Table(
    "NJoints",
    (
        "JointID JointXss JointYss JointZss",
        "JointID JointXss JointYss JointZss JointType JointDirX JointDirY JointDirZ JointStiff | JointDamp",
    ),
)
REACTIONS = Table("NReact", (f"RJointID | {FOOT_LOCKS} | SSIfile",), text="SSIfile")
INTERFACES = Table("NInterf", (f"IJointID | {_LOCKS('Itf')}", f"IJointID TPID | {_LOCKS('Itf')}"))
BEAMS = Table("NMembers", (f"{_ENDS} | COSMID", f"{_ENDS} MType | COSMID"), text="MType")
TUBES = Table("NPropSetsCyl NPropSets", ("PropSetID YoungE ShearG MatDens XsecD XsecT",))
MASSES = Table("NCmass", ("CMJointID JMass JMXX JMYY JMZZ | JMXY JMXZ JMYZ MCGX MCGY MCGZ",))
SUBDYN_TABLES = NODES, REACTIONS, INTERFACES, BEAMS, TUBES, MASSES

_OTHER_LABELS = {"propwamit": "proppot", "mspin/cosmid": "cosmid", "mspin": "cosmid"}
_DUMMY = 1e-5  # decks write this where HydroDyn would refuse a zero
_COEFFICIENT, _DIAMETER = (0.02, 30, ""), (0.05, 80, " m")
# The usual size of what is not zero, by the end of a column's name. It catches the wrong prefix of a unit.
_USUAL = {
    **dict.fromkeys(("Cd", "Ca", "Cp", "Cb"), _COEFFICIENT),
    **dict.fromkeys(("PropD", "XsecD"), _DIAMETER),
    **dict.fromkeys(("Jointxi", "Jointyi", "Jointzi", "JointXss", "JointYss", "JointZss"), (0, 400, " m")),
    **dict.fromkeys(("YoungE", "ShearG"), (1e9, 2e13, " N/m²")),
    "XsecT": (0.002, 5, " m"),
    "MatDens": (100, 1e5, " kg/m³"),
}


def table_lines(file: KeywordFile, table: Table) -> tuple[int, list[int]]:
    """Return the line of a table's heading and those of its rows, if it has any."""
    filled = [index for index, line in enumerate(file.lines) if line.values]
    if not table.counts:
        first = table.layouts[0].split()[0].lower()
        at = next((n for n, index in enumerate(filled) if file.words(index)[0].lower() == first), len(filled))
        return (filled[at], filled[at + 2 : at + 3]) if at + 2 < len(filled) else (0, [])
    key = next((key for key in table.counts.split() if key in file), table.counts.split()[-1])
    if file.text(key, repeats=True) == "0":
        return 0, []
    start = file.index(key, repeats=True)
    heading = next((index for index in filled if index > start), start)
    rows = file.row_indices(key, heading + 1)
    if rows[-1] + 1 < len(file.lines) and len(file.lines[rows[-1] + 1].values) > 2:
        file.refuse(key, "but its table has more rows. Make them agree")
    return heading, rows


def _columns(layout: str) -> list[str]:
    return layout.replace("|", "").split()


def _layout(table: Table, labels: list[str], widths: set[int]) -> str:
    """The heading tells the version, unless it was left as it was when all the rows gained columns."""
    for layout in table.layouts:
        if widths == {len(layout.split())} and len(labels) < len(layout.split()) and "|" not in layout:
            return layout

    def likeness(layout: str) -> tuple[int, int]:
        names = _columns(layout.lower())
        return sum(map(str.__eq__, names, map(str.lower, labels))), -abs(len(names) - len(labels))

    return max(table.layouts, key=likeness)


def _read(file: KeywordFile, table: Table) -> tuple[list[str], list[str], list[Row]]:
    """Return the heading's labels, the columns that OpenFAST takes them for, and the rows."""
    heading, indices = table_lines(file, table)
    if not indices:
        return [], [], []
    labels = list(itertools.takewhile(lambda word: word[0].isalpha(), file.words(heading)))
    widths = {sum(as_number(word) is not None or word == "MCF" for word in file.words(i)) for i in indices}
    layout = _layout(table, labels, widths)
    ends = list(itertools.accumulate(len(part.split()) for part in layout.split("|")))
    columns = _columns(layout) + labels[ends[-1] : max(widths)]
    rows = [read_row(file, index, columns, ends[0], table.text) for index in indices]
    for row in rows:
        if (count := len(row.words)) < ends[-1] and count not in ends:
            row.refuse(f"the row ends before {columns[count]}. Give one value for each column")
    return labels, columns, rows


def table_rows(file: KeywordFile, table: Table) -> list[Row]:
    """Return the rows of one of the file's tables."""
    return _read(file, table)[2]


def cells(tables: Sequence[Table], file: KeywordFile) -> Iterator[tuple[str, str, str]]:
    """Yield the column, the word and the place of each cell of these tables."""
    for table in tables:
        with suppress(InputError):  # the reader has met it, and the case gave its own foundation instead
            _, columns, rows = _read(file, table)
            for row in rows:
                yield from ((name, word, row.place) for name, word in zip(columns, row.words, strict=False))


def _misheaded(labels: list[str], columns: list[str], place: str) -> Iterator[str]:
    names, given = [name.lower() for name in columns], [label.lower() for label in labels]
    for number, (label, name) in enumerate(zip(given, names, strict=False)):
        is_misspelt = label not in names and difflib.get_close_matches(label, [name], cutoff=0.75)
        if _OTHER_LABELS.get(label, label) != name and not is_misspelt and given.count(label) == 1:
            yield (
                f"the column headed {labels[number]} ({place}) is read as {columns[number]}, since OpenFAST "
                "goes by position. Check the order of the columns."
            )


def _unusual(column: str, rows: list[Row]) -> Iterator[str]:
    usual = (own for ending, own in _USUAL.items() if column.rstrip("12").endswith(ending))
    low, high, unit = next(usual, (0, math.inf, ""))
    for row in rows:
        word = row.word(column, "0")
        if is_number(word) and (size := abs(row.number(column, 0))) > _DUMMY and not low <= size <= high:
            usual_range = f"{low:g} to {high:g}{unit}"
            yield f"{column} is {word} ({row.place}), outside the usual {usual_range}. Check its unit."
            return


def oddities(tables: Sequence[Table], file: KeywordFile) -> Iterator[str]:
    """Yield a sentence on each column that is headed as another, or has a value far from the usual."""
    for table in tables:
        labels, columns, rows = _read(file, table)
        if rows:
            yield from _misheaded(labels, columns, rows[0].place)
        if table is TUBES:  # a section that is both very stiff and massless is meant as a rigid link
            rows = [row for row in rows if row.number("YoungE") < 1e13 or row.number("MatDens") > 10]
        for column in columns:
            yield from _unusual(column, rows)
