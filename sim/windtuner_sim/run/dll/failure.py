"""Why a run has no outcome, read from what it left in its folder."""

import re
import signal
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from windtuner_controllers import bladed
from windtuner_sim.run.dll.exchange import SHARED, RunFolder
from windtuner_sim.run.tuning import Library

_QUOTED_LINES, _QUOTED_BYTES = 3, 4096
_STACK = re.compile(r"#\d+\s+0x|\s+at \S+$|Error termination|Backtrace for")  # gfortran's backtrace
# Windows has no signals. A process that crashes there ends with the code of its exception.
_FIRST_WINDOWS_EXCEPTION = 0xC0000000
_WINDOWS_EXCEPTIONS = {0xC0000005: "Access violation", 0xC00000FD: "Stack overflow"}


class Failure(NamedTuple):
    """How a library failed."""

    time: float  # of its last call [s]
    message: str
    hung: bool = False


def last_words(path: Path) -> str:
    """Return the end of what was printed to a file, as one line."""
    with suppress(OSError), path.open("rb") as file:
        file.seek(max(path.stat().st_size - _QUOTED_BYTES, 0))
        lines = file.read().decode(errors="replace").splitlines()
        # Banners stand between rules.
        last_rule = max(
            (n for n, line in enumerate(lines) if re.fullmatch(r"\s*[-=*]{20,}\s*", line)), default=-1
        )
        said = [
            line
            for line in lines[last_rule + 1 :] or lines
            if re.search(r"\w", line) and not _STACK.match(line)
        ]
        return " ".join(" ".join(said[-_QUOTED_LINES:]).split())
    return ""


def _ending(status: int) -> str:
    if status >= _FIRST_WINDOWS_EXCEPTION:
        return f"crashed ({_WINDOWS_EXCEPTIONS.get(status, f'Windows exception 0x{status:X}')})"
    if status >= 0:
        return f"ended its process with status {status}"
    return f"crashed ({signal.strsignal(-status)})"


def diagnose(library: Library, folder: RunFolder, status: int) -> Failure:
    """Return what went wrong, in the library's own words where it left any."""
    (shared,) = np.fromfile(folder.shared, SHARED) if folder.shared.exists() else np.zeros(1, SHARED)
    swap, flag = shared["swap"], int(shared["flag"])
    message = " ".join(shared["message"].split(b"\0")[0].decode(errors="replace").split())
    words = last_words(folder.printed) or message
    hung = folder.hung.exists() and folder.hung.stat().st_size > 0
    if hung:
        what = f"hung for {library.timeout:g} s (controller.timeout)"
    elif flag < 0:
        what, words = f"set aviFAIL to {flag}", message or words
    elif swap[bladed.STATUS] < 0:
        what, words = "demanded a pitch or a torque that is not a number", ""
    else:
        what = _ending(status)
    time = float(np.nan_to_num(swap[bladed.TIME], posinf=0))
    return Failure(
        time,
        f"{Path(library.path).name} {what} at t = {time:.6g} s" + (f': "{words}"' if words else ""),
        hung,
    )
