"""An older ROSCO's DISCON.IN as a new file for version 2.10."""

import os
from pathlib import Path

from tuner.case.input_files import read_input
from tuner.case.portable import path_from
from tuner.case.rosco.meaning import dialect_of
from windtuner_sim.common.errors import InputError, collecting_warnings
from windtuner_sim.common.output import refuse_overwrite, replacing
from windtuner_sim.files.discon import edited
from windtuner_sim.files.rosco.upgrade import upgraded
from windtuner_sim.files.rosco.versions import NEWEST


@collecting_warnings()
def upgrade(discon: str | os.PathLike[str], *, out: str | os.PathLike[str], overwrite: bool = False) -> Path:
    """Write a DISCON.IN of ROSCO 2.2 to 2.9 as the file `out` for ROSCO 2.10, and return its path.

    In another folder, the new file names the same Cp table from there.
    """
    source, target = Path(discon), Path(out)
    target = target / source.name if target.is_dir() else target
    files = read_input(source.absolute(), [], dialect_of)
    if not (version := files.dialect.version):
        raise InputError(
            f"{source} lacks entries that ROSCO needs, such as PC_GS_KP. Name a DISCON.IN of ROSCO."
        )
    if version >= NEWEST:
        raise InputError(f"{source} is already a file of ROSCO {version}. Use it as it is.")
    if target.resolve() == source.resolve():
        raise InputError(f"--out {target} would replace the file that is read. Choose another name.")
    refuse_overwrite([target], overwrite)
    named = {name: files.sources[place].resolve() for name, place in files.places.items()}
    paths = {
        name: path_from(target.absolute().parent, str(file), [file.parent]) for name, file in named.items()
    }
    with replacing(target) as partial:
        partial.write_bytes(upgraded(edited(files.content, paths), source))
    return target
