"""Columns as the tables of pandas and xarray, which are installed only with their extras."""

import importlib
from collections.abc import Mapping, Sequence
from types import ModuleType
from typing import Any

from numpy.typing import NDArray


def _extra(name: str) -> ModuleType:
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError as error:
        raise ModuleNotFoundError(f"this needs {name}. Run: pip install {name}", name=name) from error


def data_frame(columns: Mapping[str, NDArray[Any]], units: Mapping[str, str]) -> Any:
    """Return a DataFrame with the units in `attrs["units"]`. A column of rows has an array in each cell."""
    frame = _extra("pandas").DataFrame({n: c if c.ndim == 1 else list(c) for n, c in columns.items()})
    frame.attrs["units"] = {name: units[name] for name in columns if units.get(name)}
    return frame


def dataset(frame: Any, dimensions: Sequence[str]) -> Any:
    """Return a `data_frame` as a Dataset over these of its columns, or over `row` if they repeat."""
    xarray = _extra("xarray")
    is_grid = dimensions and not frame.duplicated(list(dimensions)).any()
    found = xarray.Dataset.from_dataframe(
        frame.set_index(list(dimensions)) if is_grid else frame.rename_axis("row")
    )
    for name, unit in frame.attrs["units"].items():
        found[name].attrs["units"] = unit
    return found
