"""ROSCO's own library: where it is installed, and whether it can read a file."""

import importlib.util
import sys
from pathlib import Path

from windtuner_sim.common.errors import InputError, warn
from windtuner_sim.common.inputs import cached_while_unchanged
from windtuner_sim.files.rosco.versions import NEWEST, RENUMBERED, Numbers, Version, library_version, value
from windtuner_sim.files.text import opened

_LIBRARY_NAME = {"win32": "libdiscon.dll", "darwin": "libdiscon.dylib"}.get(sys.platform, "libdiscon.so")
_CONDA_FOLDERS = "lib", "Library/lib", "Library/bin"


def installed_library() -> Path:
    """Return the library of the installed rosco package, which is not imported.

    pip puts it into the package, and conda among the environment's libraries.
    """
    spec = importlib.util.find_spec("rosco")
    for package in (spec and spec.submodule_search_locations) or ():
        for folder in (Path(package, "lib"), *(Path(sys.prefix, name) for name in _CONDA_FOLDERS)):
            if (path := folder / _LIBRARY_NAME).is_file():
                return path
    raise InputError(
        "controller.library is 'rosco', but no installed rosco package holds libdiscon. "
        "Run 'pip install --no-deps rosco', give the library's path, or write 'rosco: DISCON.IN' to need "
        "none."
    )


@cached_while_unchanged(8)
def version_of(library: Path) -> Version | None:
    """Return the version of a library, if it is ROSCO's and says so."""
    with opened(library) as stream:
        return library_version(stream.read())


def check_versions(library: Path, path: str, version: Version, numbers: Numbers) -> None:
    """Refuse a file that the library would reject or misread, and warn of any other difference of version."""
    own = version_of(library)
    if own in (None, version):
        return
    assert own
    upgrade = f"upgrade it with `windtuner upgrade {Path(path).name} --out NEW.IN`, " * (
        version < own == NEWEST
    )
    message = (
        f"{path} is a file of ROSCO {version}, but {library.name} is ROSCO {own}. To go on, {upgrade}use a "
        f"library of its version, or write 'controller: {{rosco: {Path(path).name}}}', which needs no "
        "library."
    )
    lacks_corner = version < NEWEST <= own and value(numbers, "VS_ControlMode") >= 2
    if min(own, version) < RENUMBERED or lacks_corner:
        raise InputError(message)
    warn(message)
