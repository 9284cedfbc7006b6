"""Time series in HDF5: our own, with `/time` and `/channels/NAME` and their `unit`, and HAWC2's GTSDF."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import h5py
import numpy as np
from numpy.typing import NDArray

from windtuner_sim.common.arrays import Array
from windtuner_sim.common.errors import InputError
from windtuner_sim.common.output import replacing
from windtuner_sim.common.schema import check_version
from windtuner_sim.common.series import TimeSeries
from windtuner_sim.files.binary import LARGEST_DATA
from windtuner_sim.files.hawc2 import Sensor
from windtuner_sim.files.outb import Channel
from windtuner_sim.files.text import opened

FORMAT, FORMAT_VERSION = "windtuner time series", 1


def _text(value: object) -> str:
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def _member(group: Any, name: str) -> Any:
    if not isinstance(group.get(name, getlink=True), h5py.HardLink):
        raise ValueError(f"'{name}' is missing, or a link to elsewhere")
    return group[name]


def _values(dataset: Any, most: int, dimensions: int = 1) -> Array:
    """Return a row or a table of numbers, once it is known to be stored in this file and of a sane size."""
    if (
        dataset.ndim != dimensions
        or dataset.dtype.kind not in "fiu"
        or dataset.external
        or dataset.is_virtual
    ):
        raise ValueError(f"{dataset.name} is not a {'row' if dimensions == 1 else 'table'} of numbers")
    if dataset.size > most or not dataset.id.get_storage_size():
        raise ValueError(f"{dataset.name} claims {dataset.size:,} values")
    return np.asarray(dataset[:], float)


@contextmanager
def _opened(path: Path) -> Iterator[h5py.File]:
    """Yield the open file. Whatever goes wrong in reading it is damage."""
    with opened(path):
        try:
            with h5py.File(path, "r") as file:
                yield file
        except InputError:
            raise
        except (OSError, KeyError, ValueError, RuntimeError, TypeError, AttributeError) as error:
            raise InputError(f"{path} is damaged or not HDF5: {error}. Write or copy it again.") from None


def read_hdf5(path: Path) -> tuple[Array, list[Channel]]:
    """Return the times and the channels of one of our own files."""
    with _opened(path) as file:
        if _text(file.attrs.get("format")) != FORMAT:
            raise InputError(
                f"{path} is not a windtuner time series, nor one of HAWC2 (GTSDF). Write one with "
                "`windtuner simulate --out run.h5`, or save yours as CSV."
            )
        check_version(np.asarray(file.attrs.get("format_version")).tolist(), FORMAT_VERSION, path)
        group = _member(file, "channels")
        most = LARGEST_DATA // (8 * (len(group) + 1))
        time, channels = _values(_member(file, "time"), most), []
        for name in group:
            dataset = _member(group, name)
            if dataset.shape != time.shape:
                raise ValueError(f"{name} and time differ in length")
            channels.append((unquote(name), _text(dataset.attrs.get("unit", "")), _values(dataset, most)))
        return time, channels


def is_gtsdf(path: Path) -> bool:
    """Return whether an HDF5 file is in the General Time Series Data Format, which HAWC2 writes."""
    with _opened(path) as file:
        return _text(file.attrs.get("type")).strip().lower() == "general time series data format"


def _gtsdf_block(block: Any, most: int, after: float) -> tuple[Array, Array]:
    """Return the times and the values [time, channel]. The greatest integer stands for no value.

    `after` is the time of the scan before [s].
    """
    data = _member(block, "data")
    values = _values(data, most, dimensions=2)
    if data.dtype.kind != "f":
        values[values == np.iinfo(data.dtype).max] = np.nan
    scans, count = values.shape

    def row(name: str, usual: NDArray[Any]) -> Array:
        return _values(_member(block, name), most).reshape(usual.shape) if name in block else usual

    start = np.asarray(block.attrs.get("time_start", 0), float).item()
    step = np.asarray(block.attrs.get("time_step", 1), float).item()
    if "time" not in block and np.isclose(start - after, 2 * step):
        start -= step  # HAWC2 dates all blocks but its first a step late, though no scan is missing
    time = start + step * row("time", np.arange(scans))
    return time, values * row("gains", np.ones(count)) + row("offsets", np.zeros(count))


def _gtsdf_labels(file: h5py.File, name: str, count: int) -> list[str]:
    if name not in file:
        return [""] * count
    labels = _member(file, name)
    if labels.shape != (count,) or labels.external or labels.is_virtual:
        raise ValueError(f"{name} does not list its {count} channels")
    return [" ".join(label.decode("latin-1").split()) for label in labels[:]]


def read_gtsdf(path: Path) -> tuple[Array, dict[Sensor, Array]]:
    """Return the times and the channels of a GTSDF file. As in HAWC2's own list, time is channel 1."""
    with _opened(path) as file, np.errstate(all="ignore"):
        count = int(np.asarray(file.attrs["no_blocks"]).item())
        most = LARGEST_DATA // (8 * max(count, 1))
        blocks, after = [], -np.inf
        for index in range(count):
            blocks.append(_gtsdf_block(_member(file, f"block{index:04d}"), most, after))
            after = blocks[-1][0][-1]
        if not blocks or f"block{count:04d}" in file:
            raise ValueError(f"it gives {count} blocks of values, which is not how many it holds")
        time, values = map(np.concatenate, zip(*blocks, strict=True))
        names, units, descriptions = (
            _gtsdf_labels(file, f"attribute_{what}", values.shape[1])
            for what in ("names", "units", "descriptions")
        )
    return time, {
        Sensor(index + 2, names[index] or f"channel {index + 2}", units[index], descriptions[index]): signal
        for index, signal in enumerate(np.ascontiguousarray(values.T))
    }


def write_hdf5(path: Path, series: TimeSeries) -> None:
    """Write every digit, under checksums: HDF5 1.10 has them for its structure and fixed-length text."""

    def add(group: Any, name: str, values: Array, unit: str) -> None:
        # The checksum of zeros is zero, so only the compression shows a block that a disk has lost.
        guards = {"fletcher32": True, "compression": "gzip", "compression_opts": 1}
        dataset = group.create_dataset(name, data=values, chunks=(min(len(values), 2**16),), **guards)
        dataset.attrs["unit"] = np.bytes_(unit.encode())

    with replacing(path) as partial, h5py.File(partial, "w", libver=("v110", "v110")) as file:
        file.attrs.update(format=np.bytes_(FORMAT), format_version=FORMAT_VERSION)
        add(file, "time", series.time, "s")
        group = file.create_group("channels", track_order=True)
        for name in series:
            add(group, name.replace("%", "%25").replace("/", "%2F"), series[name], series.units[name])
