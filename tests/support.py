"""What tests share: stored fixtures, and the turbine files that come with other packages."""

import sys
import warnings
from importlib import metadata
from pathlib import Path

import pytest

from windtuner_sim.common.errors import ModelWarning
from windtuner_sim.files.turbine_file import read_turbine

FIXTURES = Path(__file__).parent / "fixtures"
PLAIN = str(Path(__file__).parent / "data" / "nrel5mw.yaml")  # quicker than the bundled case, and feasible
LIBRARY_ENDING = {"win32": ".dll", "darwin": ".dylib"}.get(sys.platform, ".so")
_IEA15 = "Examples/Test_Cases/IEA-15-240-RWT/IEA-15-240-RWT"
FILES = {
    "NREL 5MW deck": ("rosco", "Examples/Test_Cases/NREL-5MW/NREL-5MW.fst"),
    "NREL 2.8 MW deck": ("rosco", "Examples/Test_Cases/NREL_2p8_127/NREL-2p8-127.fst"),
    "IEA 15 MW deck": ("rosco", f"{_IEA15}-Monopile/IEA-15-240-RWT-Monopile.fst"),
    "floating deck": ("rosco", f"{_IEA15}-UMaineSemi/IEA-15-240-RWT-UMaineSemi.fst"),
    "IEA 15 MW windIO": ("windIO", "windIO/examples/turbine/IEA-15-240-RWT.yaml"),
    "IEA 22 MW windIO": ("windIO", "windIO/examples/turbine/IEA-22-280-RWT.yaml"),
    "NREL 5MW windIO": ("wisdem", "examples/02_reference_turbines/nrel5mw.yaml"),
}


def installed(package, name):
    try:
        return Path(metadata.distribution(package).locate_file(name))
    except metadata.PackageNotFoundError:
        pytest.skip(f"needs {package}: pip install --no-deps -r tests/requirements-no-deps.txt")


def rosco_library():
    """Return the library of the installed rosco package, by this system's name for it."""
    return installed("rosco", f"rosco/lib/libdiscon{LIBRARY_ENDING}")


def link(path, target):
    """Make a symbolic link, which Windows allows only to some users."""
    try:
        path.symlink_to(target)
    except OSError as error:
        pytest.skip(f"cannot make a symbolic link: {error}")


def published(name):
    return installed(*FILES[name])


def assert_error(error, tolerance, known=None):
    """Hold an error to its tolerance, or a `known` one to its size in docs/reference/validation.md."""
    if known is None:
        assert abs(error) <= tolerance
    else:
        assert abs(error) > tolerance, "this limit is mended, so take it out of the test and the manual"
        assert error == pytest.approx(known, rel=0.06)
        pytest.xfail(f"a known limit: the error is {error:+.3g}, and the tolerance {tolerance:g}")


def read_with_warnings(path, changes=None):
    """Return the turbine, and its warnings as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        turbine = read_turbine(path, changes or {}, "case.yaml")
    assert all(warning.category is ModelWarning for warning in caught), [str(w.message) for w in caught]
    return turbine, "\n".join(str(warning.message) for warning in caught)
