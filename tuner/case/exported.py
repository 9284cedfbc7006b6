"""The dialect of the parameter file that `export` writes, for a case that runs the exported library."""

import math
from dataclasses import dataclass
from pathlib import Path

from tuner.case.dialect import Dialect
from windtuner_sim.common.errors import warn
from windtuner_sim.files.checksum import MISMATCH, TOLERANCE, check_term
from windtuner_sim.files.discon import edited
from windtuner_sim.files.rosco.versions import numbers_of


@dataclass(frozen=True)
class Exported(Dialect):
    """The file is checked as it is read. Copies have no checksum, since a case may change them."""

    def readable(self, content: bytes, path: Path) -> bytes:
        numbers = numbers_of(content)
        given = sum(numbers.pop("checksum", ()))
        finite = (number for each in numbers.values() for number in each if math.isfinite(number))
        if given and abs(sum(map(check_term, finite)) - given) > TOLERANCE:
            warn(f"{path}: checksum {MISMATCH}")
        return edited(content, {"checksum": [0]})
