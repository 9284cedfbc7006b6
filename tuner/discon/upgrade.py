"""An older ROSCO's DISCON.IN as a new file for version 2.10."""

import re
from pathlib import Path

from tuner.case.input_files import read_input
from tuner.case.portable import path_from
from tuner.case.rosco.meaning import dialect_of
from windtuner_sim.common.errors import InputError, warn
from windtuner_sim.common.inputs import PathLike
from windtuner_sim.common.output import check_writable, one_command, refuse_overwrite, write_bytes
from windtuner_sim.files.discon import edited
from windtuner_sim.files.rosco.upgrade import upgraded
from windtuner_sim.files.rosco.versions import NEWEST, numbers_of


@one_command()
def upgrade(discon: PathLike, *, out: PathLike, overwrite: bool = False) -> Path:
    """Write `discon`, a DISCON.IN of ROSCO 2.2 to 2.9, as the file `out` for 2.10, and return its path.

    In another folder, the new file names the same Cp table from there, or else a copy that ROSCO can read.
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
    check_writable(target)
    refuse_overwrite([target], overwrite)
    try:
        files.dialect.check_reading(files.content, numbers_of(files.content), source)
    except InputError as error:
        warn(f"{error} The upgraded file has that fault too.")
    paths, copies = {}, {}
    for name, place in files.places.items():
        file = files.sources[place].resolve()
        paths[name] = path_from(target.absolute().parent, str(file), [file.parent])
        if place in files.mended or not files.dialect.can_follow(paths[name]):
            paths[name] = re.sub(r"[^\w.-]", "_", f"{target.stem}-{Path(place).name}")
            copies[target.with_name(paths[name])] = files.companions[place]
    refuse_overwrite(copies, overwrite)
    for path, content in (copies | {target: upgraded(edited(files.content, paths), source)}).items():
        write_bytes(path, content)
    return target
