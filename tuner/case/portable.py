"""A case's keys as a file should hold them."""

import os
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import Any

from tuner.case.plausible import case_ranges
from tuner.case.written import with_paths
from windtuner_sim.common.schema import flattened, overridden
from windtuner_sim.turbine.model import Model


def path_from(folder: Path, name: str, relative: Collection[Path]) -> str:
    """Return how a file in `folder` names another.

    A file is part of the project, and moves with it, if the user named it by a relative path or if it lies
    in or beside `folder`. Any other keeps its absolute path.
    """
    path, folder = Path(name), folder.resolve()
    is_near = len(folder.parents) > 1 and path.is_relative_to(folder.parent)
    if path.is_absolute() and (is_near or path.parent in relative):
        with suppress(ValueError):  # on Windows there is no relative path to another drive
            return Path(os.path.relpath(path, folder)).as_posix()
    return name


def portable(
    keys: dict[str, Any], model: Model, folder: Path | None, relative: Collection[Path]
) -> dict[str, Any]:
    """Return the keys with paths from `folder`, and a unit on any number that would be taken for a slip."""
    if folder:
        keys = with_paths(keys, lambda _, names: [path_from(folder, name, relative) for name in names])
    ranges = case_ranges(model)
    slips = {key: value for key, value in flattened(keys) if key in ranges and ranges[key].meant(value)}
    return overridden(keys, {key: f"{value!r} {ranges[key].unit}" for key, value in slips.items()})
