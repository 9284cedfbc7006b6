"""What a command found, as data, and its file. docs/reference/results.md describes the format."""

import io
import json
import os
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
from tuner.results.findings import Findings
from tuner.table import Table, joined
from windtuner_sim.common.errors import InputError
from windtuner_sim.common.frames import data_frame, dataset
from windtuner_sim.common.output import replacing
from windtuner_sim.common.schema import check_version
from windtuner_sim.files.text import opened

FORMAT = "windtuner-result"
FORMAT_VERSION = 1

_TUNINGS = "tune", "reproduce"
_MAIN_TABLES = {"sweep": "sweep", "modes": "points", "pareto": "designs"}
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
    files: dict[str, str] = field(default_factory=dict)  # the SHA-256 of each file that the case names
    complete: bool = True  # false while the work goes on, or after an interruption
    package_version: str = field(default_factory=lambda: version("windtuner"))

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
        variables = (
            self.get("tuning", self.summary)["variables"] if self.kind in _TUNINGS and self.complete else {}
        )
        return load_case(self.case, {f"controller.{name}": each["value"] for name, each in variables.items()})

    def to_pandas(self, table: str | None = None) -> Any:
        """Return one of the `tables` as a DataFrame, with the units in `attrs["units"]`.

        "runs" and "series" give both controllers' tables as one, with a column `tuning`. The default is the
        rows of a sweep, the points of `modes`, the designs of `pareto`, and otherwise the runs.
        """
        name = table or _MAIN_TABLES.get(self.kind, "runs")
        sides = {
            side: own for side in ("reference", "controller") if (own := self.tables.get(f"{name}_{side}"))
        }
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
    def read(cls, path: str | os.PathLike[str]) -> Self:
        """Read a result.h5, or the one in a folder."""
        path = Path(path) / "result.h5" if Path(path).is_dir() else Path(path)
        with opened(path) as stream:
            try:
                with h5py.File(stream, "r") as file:
                    if file.attrs["format"] != FORMAT:
                        raise KeyError("format")
                    check_version(int(file.attrs["format_version"]), FORMAT_VERSION, path)
                    tables = file["tables"]
                    return cls(
                        kind=file.attrs["kind"],
                        case=file["case"].asstr()[()],
                        turbine=file["turbine"].asstr()[()],
                        summary=json.loads(file["summary"].asstr()[()]),
                        tables={
                            name: {c: _column(d) for c, d in stored.items()}
                            for name, stored in tables.items()
                        },
                        units={
                            c: d.attrs["unit"]
                            for t in tables.values()
                            for c, d in t.items()
                            if "unit" in d.attrs
                        },
                        files=json.loads(file["files"].asstr()[()]),
                        complete=bool(file.attrs["complete"]),
                        package_version=file.attrs["package_version"],
                    )
            except (OSError, KeyError, RuntimeError, json.JSONDecodeError, UnicodeError):
                raise InputError(
                    f"{path} is not a windtuner result, or is damaged. Give a result.h5."
                ) from None


def write_result(path: Path, result: Record) -> None:
    """Replace the file in one step, so that a kill or a full disk leaves the previous one whole."""
    image = io.BytesIO()  # HDF5 does not survive a failed write, so it writes to memory
    with h5py.File(image, "w", track_order=True) as file:
        file.attrs.update(format=FORMAT, format_version=FORMAT_VERSION, kind=result.kind)
        file.attrs.update(package_version=result.package_version, complete=result.complete)
        file["case"] = result.case
        file["turbine"] = result.turbine
        file["summary"] = json.dumps(result.summary)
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


def _column(stored: h5py.Dataset) -> NDArray[Any]:
    return np.array(stored.asstr()[()], str) if h5py.check_string_dtype(stored.dtype) else stored[()]
