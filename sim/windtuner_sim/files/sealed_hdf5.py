"""An HDF5 file that ends with the SHA-256 of all that comes before. HDF5 ignores those last bytes.

HDF5's own checksums leave out text of variable length, and pass a chunk that is all zeros. Its library may
also hang on a damaged file, so the seal is checked before the library sees any.
"""

import hashlib
import io
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import h5py

from windtuner_sim.common.output import replacing
from windtuner_sim.files.text import MEGABYTE

_MARK = b"\nSHA-256 "
_SEAL_LENGTH = len(_MARK) + 64


@contextmanager
def writing_sealed(path: Path) -> Iterator[h5py.File]:
    """Yield a new file. It replaces `path` in one step, so a kill or a full disk leaves the old one whole."""
    image = io.BytesIO()  # HDF5 does not survive a failed write, so it writes to memory
    with h5py.File(image, "w", track_order=True) as file:
        yield file
    with replacing(path) as partial, partial.open("wb") as stream:
        stream.write(image.getbuffer())
        stream.write(_MARK + hashlib.sha256(image.getbuffer()).hexdigest().encode())
        stream.flush()
        os.fsync(stream.fileno())


def is_sealed(stream: BinaryIO) -> bool:
    """Return whether a file has a seal. Raise ValueError if it has one that does not match."""
    left = stream.seek(max(stream.seek(0, os.SEEK_END) - _SEAL_LENGTH, 0))
    seal, digest = stream.read(), hashlib.sha256()
    stream.seek(0)
    if not seal.startswith(_MARK):
        return False
    for start in range(0, left, MEGABYTE):
        digest.update(stream.read(min(MEGABYTE, left - start)))
    if seal != _MARK + digest.hexdigest().encode():
        raise ValueError("its checksum does not match")
    return True
