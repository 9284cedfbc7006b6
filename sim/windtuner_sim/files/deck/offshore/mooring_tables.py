"""The tables of a file of MoorDyn, version 1 or 2, or of MAP++. All go by sections and column order."""

from dataclasses import dataclass, replace

from windtuner_sim.common.errors import InputError
from windtuner_sim.files.deck.keywords import KeywordFile, is_number
from windtuner_sim.files.deck.rows import Row, read_row
from windtuner_sim.files.text import to_float

# A section, by words that its title may hold. The first match counts.
_TITLES = {
    "types": ("LINE DICTIONARY", "LINE TYPES"),
    "rod types": ("ROD TYPES", "ROD DICTIONARY"),
    "outputs": ("OUTPUT",),
    "points": ("POINT", "CONNECTION", "NODE PROPERTIES"),
    "lines": ("LINES", "LINE PROPERTIES", "LINE LIST"),
    "options": ("OPTIONS",),
    "bodies": ("BODIES", "BODY LIST", "BODY PROPERTIES"),
    "rods": ("RODS", "ROD LIST", "ROD PROPERTIES"),
}
# A table's columns. Those after a bar may be absent, and those with a star may hold words.
_COLUMNS = {
    "MoorDyn 2": {
        "types": "Name* Diam MassDen EA* BA* EI* Cd Ca CdAx CaAx | Cl dF cF",
        "rod types": "Name* Diam MassDen Cd Ca CdEnd CaEnd | CdAx CaAx",
        "bodies": "ID Type* X Y Z Roll Pitch Yaw M CG* I* V CdA* Ca*",
        "rods": "ID RodType* Type* Xa Ya Za Xb Yb Zb NumSegs Outputs*",
        "points": "ID Type* X Y Z* M V CdA Ca",
        "lines": "ID LineType* AttachA* AttachB* UnstrLen NumSegs | Outputs*",
    },
    "MoorDyn 1": {
        "types": "Name* Diam MassDen EA* BA* Ca CaAx Cd CdAx",
        "points": "ID Type* X Y Z* M V FX FY FZ | CdA Ca",
        "lines": "ID LineType* UnstrLen NumSegs AttachA AttachB | Outputs* CtrlChan",
    },
    "MAP": {
        "types": "Name* Diam MassDen EA CB | CIntDamp MapCa Cdn Cdt",
        "points": "ID Type* X* Y* Z* M V FX* FY* FZ*",
        "lines": "ID LineType* UnstrLen AttachA AttachB",
    },
}
_COUNTS = "ntypes", "nconnects", "nlines"  # version 1 gives these above its tables


@dataclass(frozen=True)
class MooringTables:
    """A mooring file's rows. In MAP, a line's words go on with its flags."""

    is_map: bool
    tables: dict[str, list[Row]]
    options: dict[str, Row]  # by name in lower case. The words are the name, and then the values
    others: dict[str, Row]  # the first row of each other section, by its title
    is_cut: bool  # the file ends within a table

    def __getitem__(self, name: str) -> list[Row]:
        return self.tables.get(name, [])

    def option(self, *names: str) -> Row | None:
        """Return the row of an option that goes by these names."""
        return next((self.options[name] for name in names if name in self.options), None)


def _sections(file: KeywordFile) -> dict[str, list[int]]:
    """Return the lines under each title, without comments."""
    sections: dict[str, list[int]] = {}
    lines: list[int] = []
    for index in range(len(file.lines)):
        if not (words := file.words(index)) or words[0].startswith(("#", "%")):
            continue
        if not words[0].startswith("---"):
            lines.append(index)
            continue
        title = " ".join(words).upper().strip("- ")
        name = next((name for name, signs in _TITLES.items() if any(sign in title for sign in signs)), title)
        lines = sections.setdefault(name, [])
        if index == 0 and name == title:  # a banner, with free text below
            lines = []
    return sections


def _is_count(words: tuple[str, ...]) -> bool:
    return len(words) > 1 and words[1].lower() in _COUNTS


def _split(file: KeywordFile, lines: list[int]) -> tuple[tuple[str, ...], list[int]]:
    """Return the words of a table's heading, and the lines of its rows."""
    counts = [index for index in lines if _is_count(file.words(index))]
    lines = [index for index in lines if index not in counts]
    first = next((k for k, i in enumerate(lines) if any(map(is_number, file.words(i)[:3]))), len(lines))
    for index in counts:
        count, key = file.words(index)[:2]
        if not is_number(count) or to_float(count) != len(lines) - first:
            raise InputError(
                f"{file.place(index)}: {key} is {count}, but its table has {len(lines) - first} rows. "
                "Make them agree."
            )
    return file.words(lines[0]) if first else (), lines[first:]


def _table(file: KeywordFile, lines: list[int], layout: str) -> list[Row]:
    heading, rows = _split(file, lines)
    required, _, optional = (part.split() for part in layout.partition("|"))
    marked = [*required, *optional][: max(len(heading), len(required) + (optional[:1] == ["Outputs*"]))]
    columns = [name.rstrip("*") for name in marked]
    text = " ".join(name.rstrip("*") for name in marked if name.endswith("*"))
    # A row that is shorter than its heading has lost a cell, unless the rest are outputs or a line's lift.
    needed = len(required) if {"Outputs", "Cl", "CdEnd"} & set(columns) else len(columns)
    table = []
    for index in rows:
        file.refuse_decimal_comma(index)
        row = read_row(file, index, columns, needed, text)
        if is_number(row.word("Outputs", "-")) and len(file.words(index)) > columns.index("Outputs") + 1:
            row.refuse(f"the row has a cell too many for its columns, {' '.join(columns)}. Remove it")
        # MAP marks a first guess with #.
        words = [word.lstrip("#") or "0" for word in row.words]
        flags = file.words(index)[len(words) :] if columns[-1] == "AttachB" else ()  # of MAP's lines
        table.append(replace(row, words=(*words, *flags)))
    return table


def _options(file: KeywordFile, lines: list[int], is_map: bool) -> dict[str, Row]:
    options: dict[str, Row] = {}
    for index in lines:
        words = file.words(index)
        if words[0].lower() in ("option", "options") or words[0].startswith("("):
            continue
        if not is_map:
            if len(words) < 2 or is_number(words[1]):
                file.refuse_decimal_comma(index)
                raise InputError(f"{file.place(index)}: expected one value, and then the option's name.")
            words = words[1], words[0]
        if (name := words[0].lower()) == "repeat" and name in options:
            words = (*options[name].words, *words[1:])
        options[name] = Row(file.place(index), ("name", "value"), words)
    return options


def _program(file: KeywordFile, sections: dict[str, list[int]]) -> str:
    """Version 1 gives a line's length before its ends."""
    heading = _split(file, sections.get("lines", []))[0]
    types = _split(file, sections.get("types", []))[0]
    is_first = "NTypes" in file or ("".join(heading[2:3]).lower().startswith("unstr") and len(types) == 9)
    return "MoorDyn 1" if is_first else "MoorDyn 2"


def read_tables(file: KeywordFile, is_map: bool) -> MooringTables:
    """Return a mooring file's tables. A row with a wrong number of cells is refused."""
    sections = _sections(file)
    layouts = _COLUMNS["MAP" if is_map else _program(file, sections)]
    tables = {name: _table(file, sections.get(name, []), layout) for name, layout in layouts.items()}
    if missing := [name for name in ("types", "points", "lines") if not tables[name]]:
        raise InputError(
            f"{file.path} has no rows under a title with {_TITLES[missing[0]][0]}. Check CompMooring, and "
            "that the file is whole."
        )
    others = {
        title: Row(file.place(rows[0]), (), file.words(rows[0]))
        for title, lines in sections.items()
        if title not in (*layouts, "options", "outputs") and (rows := _split(file, lines)[1])
    }
    options = _options(file, sections.get("options", []), is_map)
    return MooringTables(is_map, tables, options, others, is_cut=list(sections)[-1] in layouts)
