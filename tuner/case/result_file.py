"""Opens a result file, and reads and writes the case in it. docs/reference/results.md has the format."""

import hashlib
import json
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath, PureWindowsPath

import h5py
import numpy as np

from tuner.case.stored import Copy, StoredCase, tuned_settings
from tuner.case.written import is_bundled, named_paths, with_paths
from windtuner_sim.common.errors import InputError
from windtuner_sim.common.inputs import Digests, PathLike, absolute, collecting_inputs
from windtuner_sim.common.schema import check_version
from windtuner_sim.files.sealed_hdf5 import is_sealed
from windtuner_sim.files.text import opened
from windtuner_sim.files.yaml_file import parse_yaml, yaml_text

FORMAT = "windtuner-result"
FORMAT_VERSION = 2


def result_path(path: PathLike) -> Path:
    """Return the path of a result.h5, given that or its folder."""
    return Path(path) / "result.h5" if Path(path).is_dir() else Path(path)


@contextmanager
def opened_result(path: Path) -> Iterator[h5py.File]:
    """Yield a result file. Whatever the block then cannot read of it is refused as damage."""
    version = 0
    with collecting_inputs(alone=True), opened(path) as stream:  # to look at a result is not to rest on it
        try:
            sealed = is_sealed(stream)
            with h5py.File(stream, "r") as file:
                version = int(file.attrs["format_version"]) if "kind" in file.attrs else 0
                if (
                    not (version == 1 or (sealed and version <= FORMAT_VERSION))
                    or file.attrs["format"] != FORMAT
                ):
                    raise ValueError("not a whole result")
                yield file
        except MemoryError:
            raise
        except Exception:  # HDF5, JSON and YAML have errors of every kind for damage
            check_version(max(version, 1), FORMAT_VERSION, path)
            raise InputError(
                f"{path} is damaged, or is not a windtuner result. Give a result.h5 as windtuner wrote it: "
                "copy it again, or repeat its command."
            ) from None


def _renamed(case: str, files: Digests, rename: Callable[[str], str]) -> tuple[str, Digests]:
    """Return a case and its list of files, with another name for each file."""
    if not files:
        return case, files
    keys = parse_yaml(case, "case")
    new = with_paths(
        keys, lambda key, names: [name if is_bundled(key, name) else rename(name) for name in names]
    )
    return case if new == keys else yaml_text(new), {rename(name): digest for name, digest in files.items()}


def write_case(file: h5py.File, folder: Path, case: str, files: Digests, copies: dict[str, Copy]) -> None:
    """Store a case with its files' names as they are from `folder`, so that both can move."""
    home = folder.resolve()
    is_far = not all(Path(name).is_relative_to(home.parent) for name in files)
    if any(is_far or not copy.contents for copy in copies.values()):  # such files may well stay behind
        file.attrs["folder"] = str(home)

    def relative(name: str) -> str:
        with suppress(ValueError):  # on Windows there is no relative path to another drive
            path = Path(os.path.relpath(absolute(Path(name)), home)).as_posix()
            return path if "/" in path else f"./{path}"  # which no bundled name has
        return name

    case, files = _renamed(case, files, relative)
    file["case"], file["files"] = case, json.dumps(files)
    contents, index = file.create_group("contents"), {}
    for key, copy in copies.items():
        names = {place: hashlib.sha256(content).hexdigest() for place, content in copy.contents.items()}
        index[key] = copy._asdict() | {"contents": names}
        for place, name in names.items():
            if name not in contents:
                contents.create_dataset(name, data=np.frombuffer(copy.contents[place], "u1"), compression=4)
    file["copies"] = json.dumps(index)


def _copy(file: h5py.File, digests: list[str], places: list[str], contents: dict[str, str]) -> Copy:
    for place in (*places, *contents):
        if any(path.anchor or ".." in path.parts for path in (PurePosixPath(place), PureWindowsPath(place))):
            raise ValueError(f"{place} would lie outside its folder")
    return Copy(
        digests, places, {each: file["contents"][name][()].tobytes() for each, name in contents.items()}
    )


def read_case(file: h5py.File, folder: Path) -> tuple[str, Digests, dict[str, Copy]]:
    """Return a result's case, its files and their copies.

    A file is looked for from where the result is now, and then from where it was written.
    """
    case, files = file["case"].asstr()[()], json.loads(file["files"].asstr()[()])
    if file.attrs["format_version"] == 1:  # which has absolute paths, and a copy of the turbine alone
        if not (case.endswith("\n") and file["turbine"][()].endswith(b"\n")):
            raise ValueError("a text ends where a block has been zeroed")
        (turbine,) = named_paths(parse_yaml(case, "case"))["turbine"]
        place = f"{Path(turbine).stem}.yaml"
        copies = {"turbine": Copy([files.get(turbine, "")], [place], {place: file["turbine"][()]})}
        return case, files, copies if turbine in files else {}

    def found(name: str) -> str:
        homes = folder.resolve(), file.attrs.get("folder", folder.resolve())
        now, then = (os.path.normpath(Path(home, name)) for home in homes)
        return then if os.path.exists(then) and not os.path.exists(now) else now  # noqa: PTH110

    copies = {key: _copy(file, **copy) for key, copy in json.loads(file["copies"].asstr()[()]).items()}
    return *_renamed(case, files, found), copies


def stored_case(path: Path) -> StoredCase:
    """Return the case of a result file."""
    with opened_result(path) as file:
        summary = json.loads(file["summary"].asstr()[()])
        tuned = tuned_settings(file.attrs["kind"], summary, file.attrs["complete"])
        return StoredCase(*read_case(file, path.parent), tuned)
