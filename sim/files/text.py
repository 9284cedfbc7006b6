"""The one place where bytes become text."""

from pathlib import Path

from sim.errors import InputError


def read_text(path: Path) -> str:
    """Return the file's text with Unix line ends."""
    try:
        return path.read_text(encoding="utf-8-sig")
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check the path.") from None
