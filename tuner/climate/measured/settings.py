"""What the user says about a file of measurements, and what is said back."""

from dataclasses import dataclass, field
from typing import NamedTuple


class FileSettings(NamedTuple):
    """The keys of a site block that bear on its file."""

    columns: dict[str, float] | None
    unit: str | None
    day_first: bool | None
    select: dict[str, str | float] | None
    flags: dict[str, list[str | float]] | None
    height: float | None
    shear: float | None
    shape: float | None
    roughness: float | None


@dataclass
class Remarks:
    """Sentences about the measurements."""

    notes: list[str] = field(default_factory=list)  # how the file was read
    cautions: list[str] = field(default_factory=list)  # what may make the fit wrong; each becomes a warning
