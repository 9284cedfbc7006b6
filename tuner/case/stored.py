"""A case as a result holds it: with the digests of its files, and with copies that stand in for those."""

import logging
import os
import re
import tempfile
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from tuner.case.turbines import TURBINE
from tuner.case.written import Written, with_paths
from windtuner_sim.common import cache
from windtuner_sim.common.errors import InputError, first_few, warn
from windtuner_sim.common.inputs import Digests, absolute, changed_files
from windtuner_sim.common.output import write_bytes
from windtuner_sim.files.yaml_file import parse_yaml, yaml_text

_LISTED = re.compile(r"^# ([0-9a-f]{64})  (.+)$", re.MULTILINE)
_LAST_LINE = "# End of the tuning"
_SECOND_LINE = f"# The whole file goes down to the line '{_LAST_LINE}'."
_RESTS_ON = "# The tuning rests on these files. Loading this case names any whose SHA-256 has changed.\n"


class Copy(NamedTuple):
    """What stands in for the files that one key of a case names, and for those that they name in turn."""

    digests: list[str]  # of all the files that it stands in for
    places: list[str]  # what the key names instead, among the contents
    contents: dict[str, bytes]  # by their relative paths. There are none if they are too large


@dataclass(frozen=True)
class StoredCase:
    """The part of a result from which its case is loaded again."""

    case: str  # as YAML
    files: Digests  # of all that it read
    copies: dict[str, Copy]  # by dotted key
    tuned: dict[str, Any] | None  # the overrides that give the tuned controller; None if it was interrupted

    def written(self, source: str) -> Written:
        """Return the case before any tuning. Copies stand in for files that are gone or have changed."""
        written = Written.of(parse_yaml(self.case, source), source, Path.cwd())
        changed = changed_files(self.files)
        written = self.standing_in(written, self.files, changed)
        copied = {digest for copy in self.copies.values() if copy.contents for digest in copy.digests}
        if kept := [name for name in changed if self.files[name] in copied]:
            warn(f"{source}: {have_changed(kept)} since the result was made, so its own copy is used.")
        if others := [name for name in changed if name not in kept]:
            warn(f"{source}: {have_changed(others)} since the result was made, which may no longer hold.")
        if self.tuned is None:
            warn(f"{source}: the tuning was interrupted, so this is the case that it started from.")
        return written

    def standing_in(self, written: Written, files: Digests, changed: Collection[str] = ()) -> Written:
        """Return a case that rests on `files`, with copies for those that are gone or among the `changed`."""
        lost = {digest for name, digest in files.items() if name in changed or not Path(name).exists()}

        def is_another(name: str) -> bool:
            place = absolute(Path(name))
            return Path(name).exists() and not any(Path(file).is_relative_to(place) for file in files)

        def stand_in(key: str, names: list[str]) -> list[str]:
            copy = self.copies.get(key, Copy([], [], {}))
            if not (
                copy.contents and lost.intersection(copy.digests) and {*copy.digests} <= {*files.values()}
            ):
                return names
            stems = [[Path(name).stem for name in each] for each in (names, copy.places)]
            if stems[0] != stems[1] or any(map(is_another, names)):
                return names  # the case has been edited to name other files, or its project has moved
            folder = _unpacked(copy.contents)
            copies = [str(folder / place) for place in copy.places]
            _announce(written.source, key, names[0], copies[0])
            return copies

        return replace(written, keys=with_paths(written.keys, stand_in))


def _announce(source: str, key: str, name: str, copy: str) -> None:
    if key.endswith((".law", ".library")):
        warn(
            f"{source}: the result holds a copy of {Path(name).name}, and that code is run here, from "
            f"{copy}. Use only results from people whom you trust."
        )
    else:
        logging.getLogger("windtuner").info("For %s, the result's own copy stands in for %s.", key, name)


def _unpacked(contents: Mapping[str, bytes]) -> Path:
    """Return a folder that holds the files. It is the same each time, so that work on them can resume."""
    folder = cache.folder().absolute() / "copies" / cache.digest(sorted(contents.items()))
    try:
        _write_all(contents, folder)
    except InputError:  # the cache cannot be written
        folder = Path(tempfile.mkdtemp(prefix="windtuner-"))
        _write_all(contents, folder)
    return folder


def _write_all(contents: Mapping[str, bytes], folder: Path) -> None:
    for place, content in contents.items():
        path = folder / place
        if not (os.path.isfile(path) and path.read_bytes() == content):  # noqa: PTH113 (is_file may raise)
            write_bytes(path, content)


def tuned_settings(kind: str, summary: Mapping[str, Any], complete: bool) -> dict[str, Any] | None:
    """Return the overrides that turn a result's case into its tuning, or None if that is unfinished."""
    if kind not in ("tune", "reproduce"):
        return {}
    if not complete:
        return None
    tuning = summary.get("tuning", summary)
    values = {name: each["value"] for name, each in tuning["variables"].items()}
    of_turbine = {name: values.pop(name) for name in list(values) if name.startswith(TURBINE)}
    return of_turbine | {
        f"controller.{name}": each for name, each in tuning.get("controller", values).items()
    }


def have_changed(names: list[str]) -> str:
    """Return the start of a sentence that names changed files."""
    return f"{first_few(names)} {'has' if len(names) == 1 else 'have'} changed"


def tuning_text(verdict: str, keys: Mapping[str, Any], files: Digests) -> str:
    """Return a tuned.yaml. All but the keys are comments, so that any release reads it as a case."""
    listed = _RESTS_ON + file_list(files) if files else ""
    return f"# {' '.join(verdict.splitlines())}\n{_SECOND_LINE}\n{yaml_text(keys)}\n{listed}{_LAST_LINE}\n"


def is_cut_short(text: str) -> bool:
    """Return whether a text is the start of a `tuning_text`. Its keys alone may well make a case."""
    return _SECOND_LINE in text and f"\n{_LAST_LINE}" not in text


def file_list(files: Digests) -> str:
    """Return comment lines with the digest and the name of each file."""
    return "".join(f"# {digest}  {name}\n" for name, digest in files.items() if name.isprintable())


def listed_files(text: str, folder: Path) -> Digests:
    """Return the files of a `file_list` in a text, whose names start from `folder`."""
    return {absolute(folder / name.rstrip()): digest for digest, name in _LISTED.findall(text)}
