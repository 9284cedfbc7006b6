"""The files that a result rests on, and the copies of them that let it work on its own."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import windtuner_cases
from tuner.case.case import Case, origin_of, turbines_of
from tuner.case.input_file_controller import InputFileController
from tuner.case.portable import path_from
from tuner.case.stored import Copy
from tuner.case.written import CONTROLLERS, named_paths
from tuner.plan.wind_files import survey
from windtuner_sim.common.errors import InputError
from windtuner_sim.common.inputs import Digests, absolute, collected_inputs, collecting_inputs
from windtuner_sim.files.discon import edited
from windtuner_sim.files.text import MEGABYTE, read_bytes
from windtuner_sim.files.turbine_file import turbine_text

_MOST_BYTES = 32 * MEGABYTE  # of a result's copies, before they are compressed


def rested_on(case: Case) -> Digests:
    """Return the files that the command has read, but not the package's, nor that of the case's own keys."""
    own = origin.written.files if (origin := origin_of(case)) else {}
    bundled = windtuner_cases.FOLDER.resolve()
    return {
        name: digest
        for name, digest in collected_inputs().items()
        if name not in own and not Path(name).is_relative_to(bundled)
    }


def _sources(case: Case, key: str, names: list[str]) -> list[str]:
    """Return the files that a key names, and those that they name in turn."""
    block, _, field = key.partition(".")
    if key == "turbine":
        return list(origin.turbine_files if (origin := origin_of(case)) else ())
    if block in CONTROLLERS and field in ("rosco", "input", "files"):
        read = getattr(case, block).input_files
        return list(dict.fromkeys(map(absolute, [*read.sources.values(), *read.named_paths().values()])))
    with collecting_inputs() as files, suppress(InputError):  # a sweep may never use the case's own
        for name in names if key == "wind.files" else ():
            survey(case, Path(name))
    return list(dict.fromkeys([*(absolute(Path(name)) for name in names), *files]))


def _by_key(case: Case, files: Digests) -> Iterator[tuple[str, list[str], list[str]]]:
    """Yield each key that names some of `files`, with its names and its sources."""
    for key, names in named_paths(case.to_dict()).items():
        sources = _sources(case, key, names) if Path(names[0]).is_absolute() else []
        if sources := [name for name in sources if name in files]:
            yield key, [absolute(Path(name)) for name in names], sources


def _contents(case: Case, sources: list[str], files: Digests) -> dict[str, bytes]:
    """Return the files, of which a controller's input file names the others by their relative paths."""
    contents = {name: read_bytes(Path(name)) for name in sources}
    if any(hashlib.sha256(contents[name]).hexdigest() != files[name] for name in sources):
        return {}  # they have changed since the case was loaded
    for block in (getattr(case, name) for name in CONTROLLERS):
        read = block.input_files if isinstance(block, InputFileController) else None
        if read and read.sources and (name := absolute(read.sources[read.name])) in contents:
            paths = {entry: Path(absolute(path)) for entry, path in read.named_paths().items()}
            relative = {path.parent for path in paths.values()}
            names = {
                entry: path_from(Path(name).parent, str(path), relative) for entry, path in paths.items()
            }
            contents[name] = edited(read.content, names)
    return contents


def copies_of(case: Case, files: Digests) -> dict[str, Copy]:
    """Return a copy for each key that names some of `files`: the smallest first, as long as there is room.

    One file of our own format stands in for all the turbine's.
    """
    copies, sizes, kept = {}, {name: _size(name) for name in files}, set[str]()
    by_size = sorted(_by_key(case, files), key=lambda each: sum(sizes[name] for name in each[2]))
    for key, names, sources in by_size:
        copies[key] = empty = Copy([files[name] for name in sources], [], {})
        if key == "turbine":
            place = f"{Path(names[0]).stem}.yaml"
            copies[key] = Copy(
                empty.digests, [place], {place: turbine_text(turbines_of(case).stand_in).encode()}
            )
        elif sum(sizes[name] for name in kept.union(sources)) <= _MOST_BYTES:
            with suppress(ValueError):  # a file is gone, or on another drive than the rest
                root = os.path.commonpath([Path(name).parent for name in sources])
                places = {name: Path(name).relative_to(root).as_posix() for name in (*names, *sources)}
                contents = {places[name]: each for name, each in _contents(case, sources, files).items()}
                copies[key] = Copy(empty.digests, [places[name] for name in names], contents)
                kept.update(sources)
    return copies


def _size(name: str) -> int:
    return Path(name).stat().st_size if Path(name).exists() else 0


def named_from(folder: Path, case: Case, files: Digests) -> Digests:
    """Return the files by the names that a case in `folder` has for them.

    Where it names one by a relative path, so it does those that belong to that one.
    """
    relative = set(origin.written.relative if (origin := origin_of(case)) else ())
    for _, names, sources in _by_key(case, files):
        if not Path(path_from(folder, names[0], relative)).is_absolute():
            relative |= {Path(name).parent for name in sources}
    return {path_from(folder, name, relative): digest for name, digest in files.items()}
