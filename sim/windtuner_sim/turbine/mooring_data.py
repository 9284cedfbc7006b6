"""A floater's mooring, as blocks of the turbine format. Heights are above the still water, and all is SI."""

from typing import Annotated

from pydantic import Field

from windtuner_sim.common.schema import Block
from windtuner_sim.common.units import Metres, Number, Unit

Point = tuple[float, float, float]


class MooringLine(Block):
    """A uniform line from an anchor on the seabed to the hull."""

    fairlead: Point
    """On the hull [m]."""
    anchor: tuple[float, float]
    """x and y on the seabed [m]."""
    length: Metres = Field(gt=0, le=50_000)
    """Without load."""
    mass: Annotated[float, Unit("kg/m")] = Field(gt=0, le=1e5)
    """Per length, in air."""
    diameter: Metres = Field(gt=0, le=5)
    """Of the cylinder that displaces as much water."""
    stiffness: Annotated[float, Unit("N")] = Field(ge=1e3, le=1e15)
    """EA."""
    drag: Number = Field(0.0, ge=0, le=20)
    """Drag coefficient across the line, on that diameter."""
    added_mass: Number = Field(0.0, ge=0, le=20)
    """Added-mass coefficient across the line."""


class Moored(Block):
    """The keys of a platform that describe its mooring."""

    lines: dict[str, MooringLine] = Field(default_factory=dict, max_length=24)
    """By any names."""
