"""A floater's mooring, as blocks of the turbine format. Heights are above the still water, and all is SI."""

import math
from typing import Annotated, Self

from pydantic import Field, model_validator

from windtuner_sim.common.schema import Block
from windtuner_sim.common.units import Kilograms, Metres, Number, Unit

Point = tuple[float, float, float]

STEEPEST = 0.2  # the least span of a line over its rise. A steeper one is a tension leg


class Rope(Block):
    """A uniform length of chain, wire or fibre rope."""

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
    axial_drag: Number = Field(0.0, ge=0, le=20)
    """Drag coefficient along the line, on that cylinder's surface."""
    axial_added_mass: Number = Field(0.0, ge=0, le=20)
    """Added-mass coefficient along the line."""


class Joint(Block):
    """A clump weight, a buoy or a connector."""

    mass: Kilograms = Field(0.0, ge=0, le=1e7)
    """In air."""
    volume: Annotated[float, Unit("m**3")] = Field(0.0, ge=0, le=1e4)
    """That it displaces."""
    drag_area: Annotated[float, Unit("m**2")] = Field(0.0, ge=0, le=1e4)
    """Drag coefficient times area."""
    added_mass: Number = Field(0.0, ge=0, le=20)
    """Added-mass coefficient, on that volume."""


class Segment(Rope):
    """A further length of a line."""

    joint: Joint | None = None
    """At its end towards the anchor."""


class Leg(Rope):
    """One leg of a bridle."""

    fairlead: Point
    """On the hull [m]."""


class Bridle(Block):
    """Legs from the upper end of a line, its junction, to several fairleads."""

    joint: Joint | None = None
    """At the junction."""
    legs: dict[str, Leg] = Field(min_length=2, max_length=4)
    """By any names."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        legs = self.legs.values()
        if any(math.dist(a.fairlead, b.fairlead) >= a.length + b.length for a in legs for b in legs):
            raise ValueError("the legs are too short to meet. Check their lengths and fairleads")
        return self


class MooringLine(Rope):
    """A line from an anchor to the hull. Its own length and kind are those of the segment at the anchor."""

    fairlead: Point | None = None
    """On the hull [m]. Leave it out if the line ends in a bridle."""
    anchor: tuple[float, float]
    """x and y [m]."""
    anchor_height: Metres = Field(0.0, ge=0, le=1e5)
    """Above the seabed."""
    seabed_depth: Metres | None = Field(None, gt=0, le=1e5)
    """Under this line, if it is not the water's depth."""
    segments: dict[str, Segment] = Field(default_factory=dict, max_length=40)
    """Those that follow, by any names, in their order towards the hull."""
    bridle: Bridle | None = None
    """In place of one fairlead."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.fairlead is None) == (self.bridle is None):
            raise ValueError("expected either a fairlead or a bridle")
        return self


class Moored(Block):
    """The keys of a platform that describe its mooring."""

    lines: dict[str, MooringLine] = Field(default_factory=dict, max_length=24)
    """By any names. The channels count those with a bridle first."""

    @model_validator(mode="after")
    def _check_bridles(self) -> Self:
        if len({len(line.bridle.legs) for line in self.lines.values() if line.bridle}) > 1:
            raise ValueError("expected the same number of legs in every bridle")
        return self
