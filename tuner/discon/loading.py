"""Compiled into the wrapper: how each system loads another library.

Both ways return the procedure's address, or 0 after writing why into the report. Both are for 64 bits only.
"""

from collections.abc import Callable

from numba import types

from tuner.discon.libc import CHARS, Pointer, external, static, text
from tuner.discon.reader import Report, fail

Load = Callable[[Report, Pointer, Pointer], int]

PATH_SIZE = 4096  # characters
_RTLD_LAZY = 1
_CP_UTF8, _LOAD_WITH_ALTERED_SEARCH_PATH = 65001, 8

_HANDLE, _INT, _WIDE = types.intp, types.intc, types.CPointer(types.uint16)
_dlopen = external("dlopen", _HANDLE(CHARS, _INT))
_dlsym = external("dlsym", _HANDLE(_HANDLE, CHARS))
_dlerror = external("dlerror", CHARS())
_widen = external("MultiByteToWideChar", _INT(_INT, _INT, CHARS, _INT, _WIDE, _INT))
_full_path = external("GetFullPathNameW", _INT(_WIDE, _INT, _WIDE, _HANDLE))
_load_library = external("LoadLibraryExW", _HANDLE(_WIDE, _HANDLE, _INT))
_procedure_address = external("GetProcAddress", _HANDLE(_HANDLE, CHARS))
_given, _full = (static(name, PATH_SIZE // 4, _WIDE) for name in ("given_path", "full_path"))


def load_on_posix(report: Report, path: Pointer, name: Pointer) -> int:
    """Load as Linux and macOS do."""
    library = _dlopen(path, _RTLD_LAZY)
    address: int = _dlsym(library, name) if library != 0 else 0
    if address == 0:
        fail(report, text(""), _dlerror())
    return address


def load_on_windows(report: Report, path: Pointer, name: Pointer) -> int:
    """Load from a UTF-8 path. Only given a full one does Windows look for other DLLs beside the library."""
    given, full, library = _given(), _full(), 0
    is_text = _widen(_CP_UTF8, 0, path, -1, given, PATH_SIZE) > 0
    if is_text and 0 < _full_path(given, PATH_SIZE, full, 0) < PATH_SIZE:
        library = _load_library(full, 0, _LOAD_WITH_ALTERED_SEARCH_PATH)
    if library == 0:
        fail(
            report, path, text(" cannot be loaded. Give a 64-bit DLL, with the DLLs that it needs beside it.")
        )
        return 0
    address: int = _procedure_address(library, name)
    if address == 0:
        fail(report, name, text(" is not a procedure of the library. Check controller.procedure."))
    return address
