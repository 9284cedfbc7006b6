"""A command's result, and its file. docs/reference/results.md describes the format."""

import io
import json
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path
from typing import Any, Generic

import h5py
import numpy as np
from numpy.typing import NDArray
from typing_extensions import TypeVar

from windtuner_sim.common.errors import InputError
from windtuner_sim.common.output import replacing
from windtuner_sim.common.schema import check_version
from windtuner_sim.files.text import opened

FORMAT = "windtuner-result"
FORMAT_VERSION = 1

Table = dict[str, NDArray[Any]]  # columns of equal length, numbers or text
Summary = TypeVar("Summary", bound=Mapping[str, Any], default=Any)  # one of tuner.results.summaries


def _no_summary() -> Any:
    """Return the summary of a result whose work has only begun."""
    return {}


@dataclass
class Result(Generic[Summary]):
    """What a command found. `result["cost"]` is short for `result.summary["cost"]`.

    A type checker knows the keys of `summary`, while `result[key]` takes any key and may be of any type.
    """

    kind: str  # the command, such as "tune"
    case: str  # the resolved case, as YAML
    turbine: str  # the turbine's data, as YAML
    summary: Summary = field(default_factory=_no_summary)  # what --json prints
    tables: dict[str, Table] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)  # of the tables' columns, by name
    files: dict[str, str] = field(default_factory=dict)  # the SHA-256 of each file that the case names
    complete: bool = True  # false while the work goes on, or after an interruption
    package_version: str = field(default_factory=lambda: version("windtuner"))

    def __getitem__(self, key: str) -> Any:
        return self.summary[key]

    def __repr__(self) -> str:
        return f"Result(kind={self.kind!r}, summary={list(self.summary)}, tables={list(self.tables)})"


def table_of(rows: Sequence[Mapping[str, Any]]) -> Table:
    """Return rows that have the same keys as columns."""
    return {name: np.array([row[name] for row in rows]) for name in (rows[0] if rows else ())}


def write_result(path: Path, result: Result) -> None:
    """Replace the file in one step, so that a kill or a full disk leaves the previous one whole."""
    image = io.BytesIO()  # HDF5 does not survive a failed write, so it writes to memory
    with h5py.File(image, "w", track_order=True) as file:
        file.attrs.update(format=FORMAT, format_version=FORMAT_VERSION, kind=result.kind)
        file.attrs.update(package_version=result.package_version, complete=result.complete)
        file["case"], file["turbine"], file["summary"] = (
            result.case,
            result.turbine,
            json.dumps(result.summary),
        )
        file["files"] = json.dumps(result.files)
        tables = file.create_group("tables", track_order=True)
        for name, table in result.tables.items():
            stored = tables.create_group(name, track_order=True)
            for column, values in table.items():
                is_text = values.dtype.kind in "UO"
                stored[column] = values.astype(object).astype(h5py.string_dtype()) if is_text else values
                if column in result.units:
                    stored[column].attrs["unit"] = result.units[column]
    with replacing(path) as partial, partial.open("wb") as stream:
        stream.write(image.getbuffer())
        stream.flush()
        os.fsync(stream.fileno())


def _column(dataset: h5py.Dataset) -> NDArray[Any]:
    return np.array(dataset.asstr()[()], str) if h5py.check_string_dtype(dataset.dtype) else dataset[()]


def read_result(path: str | os.PathLike[str]) -> Result:
    """Read a result.h5, or the one in a folder."""
    path = Path(path) / "result.h5" if Path(path).is_dir() else Path(path)
    with opened(path) as stream:
        try:
            with h5py.File(stream, "r") as file:
                if file.attrs["format"] != FORMAT:
                    raise KeyError("format")
                check_version(int(file.attrs["format_version"]), FORMAT_VERSION, path)
                tables = file["tables"]
                return Result(
                    kind=file.attrs["kind"],
                    case=file["case"].asstr()[()],
                    turbine=file["turbine"].asstr()[()],
                    summary=json.loads(file["summary"].asstr()[()]),
                    tables={
                        name: {c: _column(d) for c, d in stored.items()} for name, stored in tables.items()
                    },
                    units={
                        c: d.attrs["unit"] for t in tables.values() for c, d in t.items() if "unit" in d.attrs
                    },
                    files=json.loads(file["files"].asstr()[()]),
                    complete=bool(file.attrs["complete"]),
                    package_version=file.attrs["package_version"],
                )
        except (OSError, KeyError, RuntimeError, json.JSONDecodeError, UnicodeError):
            raise InputError(f"{path} is not a windtuner result, or is damaged. Give a result.h5.") from None
