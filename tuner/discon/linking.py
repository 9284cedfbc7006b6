"""Our shared libraries, which need only the system's C library and suit any CPU of their architecture."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path

from tuner.discon import libc, loading, targets, wrapper
from tuner.discon.entry_point import ARGUMENTS, entry_point
from tuner.discon.parameters import names
from tuner.discon.targets import NATIVE, Target
from windtuner_controllers.interface import Law
from windtuner_sim.common import cache
from windtuner_sim.common.errors import InputError, SimulationError
from windtuner_sim.compiler.build import object_code
from windtuner_sim.compiler.sources import fingerprint

LIBRARY_NAME, WRAPPER_NAME = NATIVE.library_name, f"windtuner_wrapper{NATIVE.ending}"

_DRIVERS = ("cc", "gcc", "clang")
_BARE_LINKERS = ("ld", "ld.lld") if sys.platform == "linux" else ()
_OBJECT_NAME, _EXPORTS_NAME = "discon.o", "discon.def"


def _how_to_install(target: Target) -> str:
    if sys.platform == "win32":
        packages = {"x86_64": "`conda install -c conda-forge gcc`", "i686": "MSYS2's mingw-w64-i686-gcc"}
        return f"Install MinGW-w64 ({packages[target.mingw]})"
    if sys.platform == "darwin":
        return (
            "Install MinGW-w64 (`brew install mingw-w64`)" if target.mingw else "Run `xcode-select --install`"
        )
    if target.mingw:
        return f"Install MinGW-w64 (`apt install gcc-mingw-w64-{target.mingw.replace('_', '-')}`)"
    return "Install binutils or gcc (`apt install binutils`, `dnf install binutils`)"


def _links_for(command: list[str], target: Target) -> bool:
    """Return whether the command exists and, for Windows, is a MinGW of the target's architecture."""
    if not (command and shutil.which(command[0])):
        return False
    if not target.mingw:
        return True
    said = subprocess.run([*command, "-dumpmachine"], capture_output=True, text=True, errors="replace").stdout
    return bool(re.match(rf"{target.mingw}-.*(mingw|windows-gnu)", said))


def _find_linker(target: Target) -> list[str]:
    """Return the command that links for `target`: $CC, or the first that is on the PATH."""
    chosen = [word.strip('"') for word in shlex.split(os.environ.get("CC", ""), posix=os.name == "posix")]
    usual = (f"{target.mingw}-w64-mingw32-gcc", *_DRIVERS) if target.mingw else (*_DRIVERS, *_BARE_LINKERS)
    for command in (chosen, *([name] for name in usual)):
        if _links_for(command, target):
            return command
    kind = f"linker for {target.mingw} Windows" if target.mingw else "linker"
    raise InputError(
        f"a controller library needs a {kind}, and none is on the PATH. {_how_to_install(target)}."
    )


def _object(entry: Callable[..., int], layouts: object, target: Target) -> memoryview:
    sources = fingerprint(entry), cache.source_digest(libc, targets)
    tools = version("numba"), version("llvmlite"), target.triple
    return cache.remember(
        "code",
        cache.digest(sources, layouts, tools),
        lambda: object_code(entry, ARGUMENTS, "DISCON", target.machine()),
    )


def build_library(law: Law, target: Target = NATIVE) -> bytes:
    """Return the file of the exported controller."""
    return _linked(entry_point(law), (names(law), law.state.names()), target)


def build_wrapper(target: Target = NATIVE) -> bytes:
    """Return the file of the wrapper, for a 64-bit system."""
    load = loading.load_on_windows if target.mingw else loading.load_on_posix
    return _linked(wrapper.entry_point(load), wrapper.Settings.names(), target)


def _options(linker: list[str], target: Target) -> list[list[str]]:
    """Return the options to try, in turn."""
    if target.mingw:  # MinGW's mathematics and stack probe go into the file, so it needs none of its DLLs
        return [[_EXPORTS_NAME, "-static", "-s", "-Wl,--no-insert-timestamp"]]
    # Without development files there is no libm.so to link to. Under musl there is no libm.so.6 either, and
    # the C library that the host has loaded holds the mathematics.
    return [["-l:libm.so.6"], []] if linker[0] in _BARE_LINKERS else [["-lm"]]


def _linked(entry: Callable[..., int], layouts: object, target: Target) -> bytes:
    """`layouts` names the fields of the records that `entry` keeps, on which its code depends."""
    linker = _find_linker(target)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        Path(folder, _OBJECT_NAME).write_bytes(_object(entry, layouts, target))
        if target.mingw:
            Path(folder, _EXPORTS_NAME).write_bytes(b"EXPORTS\nDISCON\n")
        for options in _options(linker, target):
            command = [*linker, "-shared", "-o", target.library_name, _OBJECT_NAME, *options]
            done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
            if done.returncode == 0:
                return Path(folder, target.library_name).read_bytes()
    raise SimulationError(
        f"`{shlex.join(command)}` failed. {_how_to_install(target)}, or name another linker in CC.\n"
        f"{done.stderr.strip()}"
    )
