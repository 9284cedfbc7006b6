"""What a command found, as data, and its file. docs/reference/results.md describes the format."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path
from typing import Any, Generic, Self

import h5py
import numpy as np
from numpy.typing import NDArray
from typing_extensions import TypeVar

from tuner.case.case import Case
from tuner.case.load import load_case
from tuner.case.result_file import FORMAT, FORMAT_VERSION, opened_result, read_case, result_path, write_case
from tuner.case.stored import Copy, StoredCase, tuned_settings
from tuner.results.findings import Findings
from tuner.results.summaries import side_name
from tuner.table import Table, joined
from windtuner_sim.common.frames import data_frame, dataset
from windtuner_sim.common.inputs import PathLike
from windtuner_sim.files.sealed_hdf5 import writing_sealed

# Format version 1 does not list the files beside it, except in a tuning's summary.
_OUTPUTS_OF_VERSION_1 = {"sweep": ["sweep.csv"], "reproduce": ["claims.csv"]}
_MAIN_TABLES = {"sweep": "sweep", "modes": "points", "pareto": "designs", "new-rosco": "steady"}
_DIMENSIONS = "tuning", "load_case", "wind_speed", "seed", "Time"

Summary = TypeVar("Summary", bound=Mapping[str, Any], default=Any)  # one of tuner.results.summaries


def _no_summary() -> Any:
    """Return the summary of a result whose work has only begun."""
    return {}


@dataclass
class Record(Findings, Generic[Summary]):
    """All that a result file holds."""

    kind: str  # the command, such as "tune"
    case: str  # the resolved case, as YAML
    turbine: str  # the turbine's data, as YAML
    summary: Summary = field(default_factory=_no_summary)  # what --json prints
    tables: dict[str, Table] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)  # of the tables' columns, by name
    files: dict[str, str] = field(default_factory=dict)  # the SHA-256 of each file that the command read
    complete: bool = True  # false while the work goes on, or after an interruption
    package_version: str = field(default_factory=lambda: version("windtuner"))
    copies: dict[str, Copy] = field(default_factory=dict)  # that stand in for `files`, by the case's key
    outputs: dict[str, str] = field(default_factory=dict)  # the SHA-256 of each file written beside it

    def __repr__(self) -> str:
        found = f"verdict={self['verdict']!r}" if "verdict" in self else f"summary={list(self)}"
        return f"Result(kind={self.kind!r}, {found}, tables={list(self.tables)})"

    def _judged(self) -> Mapping[str, Any]:
        """Return the comparison to go by: for a tuning, the one on fresh seeds."""
        tuning = self.get("tuning", self.summary)
        comparison: Mapping[str, Any] = tuning.get("validation", tuning)
        if "cost" not in comparison:
            raise AttributeError(f"this result of `{self.kind}` has no single cost. See its tables.")
        return comparison

    @property
    def cost(self) -> float | None:
        """The cost over the reference's, or None if a run diverged. A tuning's is that on fresh seeds.

        `result["cost"]` of a tuning is that on the optimiser's own seeds, which flatters it.
        """
        return self._judged()["cost"]

    @property
    def interval(self) -> list[float] | None:
        """The 95 % interval of `cost`, or None if that is not known."""
        return self._judged()["interval"]

    def as_case(self) -> Case:
        """Return the result's case, with the tuned controller if it is a tuning's."""
        return load_case(self)

    def _stored_case(self) -> StoredCase:
        tuned = tuned_settings(self.kind, self.summary, self.complete)
        return StoredCase(self.case, self.files, self.copies, tuned)

    def to_pandas(self, table: str | None = None) -> Any:
        """Return the named `table` as a DataFrame, with the units in `attrs["units"]`.

        "runs" and "series" give all controllers' tables as one, with a column `tuning`. The default is the
        runs, or else a sweep's rows, the points of `modes`, the designs of `pareto` or `new_rosco`'s curves.
        """
        name = table or _MAIN_TABLES.get(self.kind, "runs")
        names = map(side_name, range(max(len(self.get("controllers", ())), 2)))
        sides = {side: own for side in names if (own := self.tables.get(f"{name}_{side}"))}
        if not sides:
            return data_frame(self._table(name), self.units)
        parts = [
            {"tuning": np.full(len(next(iter(own.values()))), side)} | own for side, own in sides.items()
        ]
        return data_frame(joined(parts), self.units)

    def to_xarray(self, table: str | None = None) -> Any:
        """Return the same as a Dataset: over tuning, load case, wind speed and seed, or a sweep's keys."""
        frame = self.to_pandas(table)
        keys = self["keys"] if self.get("mode") == "grid" else ()
        return dataset(frame, [name for name in (*keys, *_DIMENSIONS) if name in frame])

    @classmethod
    def read(cls, path: PathLike) -> Self:
        """Read a result.h5, or the one in a folder."""
        path = result_path(path)
        with opened_result(path) as file:
            tables, (case, files, copies) = file["tables"], read_case(file, path.parent)
            kind, summary = file.attrs["kind"], json.loads(file["summary"].asstr()[()])
            if "outputs" in file:
                outputs = json.loads(file["outputs"].asstr()[()])
            else:
                outputs = dict.fromkeys(summary.get("files", _OUTPUTS_OF_VERSION_1.get(kind, ())), "")
            return cls(
                kind=kind,
                case=case,
                turbine=file["turbine"].asstr()[()],
                summary=summary,
                tables={name: {c: _column(d) for c, d in stored.items()} for name, stored in tables.items()},
                units={
                    c: d.attrs["unit"] for t in tables.values() for c, d in t.items() if "unit" in d.attrs
                },
                files=files,
                complete=bool(file.attrs["complete"]),
                package_version=file.attrs["package_version"],
                copies=copies,
                outputs=outputs,
            )


def write_result(path: Path, result: Record) -> None:
    """Replace the file in one step, so that a kill or a full disk leaves the previous one whole."""
    with writing_sealed(path) as file:
        file.attrs.update(format=FORMAT, format_version=FORMAT_VERSION, kind=result.kind)
        file.attrs.update(package_version=result.package_version, complete=result.complete)
        write_case(file, path.parent, result.case, result.files, result.copies)
        file["turbine"] = result.turbine
        file["summary"] = json.dumps(result.summary)
        file["outputs"] = json.dumps(result.outputs)
        tables = file.create_group("tables", track_order=True)
        for name, table in result.tables.items():
            stored = tables.create_group(name, track_order=True)
            for column, values in table.items():
                is_text = values.dtype.kind in "UO"
                stored[column] = values.astype(object).astype(h5py.string_dtype()) if is_text else values
                if column in result.units:
                    stored[column].attrs["unit"] = result.units[column]


def _column(stored: h5py.Dataset) -> NDArray[Any]:
    return np.array(stored.asstr()[()], str) if h5py.check_string_dtype(stored.dtype) else stored[()]
