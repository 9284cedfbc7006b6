"""A designer's choices, and all in the turbine that follows from them (docs/theory/tower.md)."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from pydantic import Field

from windtuner_sim.common.arrays import Array
from windtuner_sim.common.schema import Block, flattened
from windtuner_sim.common.units import Kilograms, Metres, Number
from windtuner_sim.kernel.dofs import TOWER_SECTIONS
from windtuner_sim.turbine.data import Turbine
from windtuner_sim.turbine.foundation_data import Platform
from windtuner_sim.turbine.tube import Tube, heights_at, tube_of

Changes = dict[str, Any]  # by the dotted keys of the turbine format

_KNOTS = {"base": 0.0, "middle": 0.5, "top": 1.0}  # shares of the tower's length
_SAME_HEIGHT = 1e-3  # [m]
_COLUMNS = "mass", "fore_aft_stiffness", "side_side_stiffness"


class Profile(Block):
    """A size along the tower. Between the three heights, its ratio to the old size varies linearly."""

    base: Metres | None = Field(None, gt=0, le=100)
    """At the tower's base. By default it stays."""
    middle: Metres | None = Field(None, gt=0, le=100)
    """Half-way up. By default it follows the two ends."""
    top: Metres | None = Field(None, gt=0, le=100)
    """At the tower's top. By default it stays."""
    factor: Number = Field(1.0, ge=0.01, le=100)
    """On the whole profile, after the other keys."""

    def ratios(self, old: Array) -> Array:
        """Return the sizes at the three heights over the `old` ones, before the factor."""
        base, top = (self.base or old[0]) / old[0], (self.top or old[2]) / old[2]
        return np.array([base, self.middle / old[1] if self.middle else (base + top) / 2, top])


class Ballast(Block):
    """Mass that a floater takes in. Nothing else changes, so it floats deeper."""

    mass: Kilograms = Field(0.0, ge=-1e10, le=1e10)
    """It is negative for ballast that is taken out."""
    height: Metres | None = Field(None, ge=-1000, le=100)
    """Of its centre, above the still water. The default is that of the platform's own."""


class Choices(Block):
    """Keys of `turbine_changes` that change several of a turbine's numbers together."""

    hub_height: Metres | None = Field(None, gt=0, le=1000)
    """Height of the rotor's apex. The tower is stretched, with the same sections at the same shares of its
    length."""
    tower_diameter: Profile = Profile()
    """The outer diameter. Mass, stiffness, mode shapes, stress and the tower's effect on the wind follow."""
    tower_thickness: Profile = Profile()
    """The thickness of the wall. Mass, stiffness, mode shapes and stress follow."""
    ballast: Ballast = Ballast()
    line_length: Metres | None = Field(None, gt=0, le=50_000)
    """The mean length of a floater's mooring lines without load, and without any bridle. Each line gains the
    same length at its anchor."""


def _line_length(platform: Platform) -> float:
    lines = platform.lines.values()
    return float(np.mean([line.length + sum(s.length for s in line.segments.values()) for line in lines]))


def chosen_numbers(turbine: Turbine, choices: Choices) -> dict[str, float]:
    """Return each number of the choices that this turbine has. One that is not given is the turbine's."""
    own: dict[str, float] = {"hub_height": turbine.hub_height}
    for name, old in zip(("tower_diameter", "tower_thickness"), _at_knots(turbine), strict=True):
        sizes = old * getattr(choices, name).ratios(old)
        own |= {f"{name}.{knot}": size for knot, size in zip(_KNOTS, sizes.tolist(), strict=True)}
        own[f"{name}.factor"] = 1.0
    if platform := turbine.platform:
        own |= {"ballast.mass": 0.0, "ballast.height": platform.centre_of_mass[2]}
        own |= {"line_length": _line_length(platform)} if platform.lines else {}
    given = dict(flattened(choices.model_dump(exclude_none=True)))
    return {name: given.get(name, value) for name, value in own.items()}


def _at_knots(turbine: Turbine) -> Tube:
    return tube_of(turbine, heights_at(turbine, [*_KNOTS.values()]))


def _with_sections(turbine: Turbine, stations: Sequence[float]) -> Array:
    """Return the stations [m], and those of the TOWER_SECTIONS that they lack."""
    wanted = heights_at(turbine, TOWER_SECTIONS)
    is_new = abs(wanted[:, None] - stations).min(axis=1) > _SAME_HEIGHT
    return np.sort(np.append(stations, wanted[is_new]))


def _resized_tower(turbine: Turbine, choices: Choices) -> Changes:
    """The mass grows with the wall's area, and the stiffness with its second moment (eq. E5)."""
    tower, shape = turbine.tower_structure, turbine.tower_shape
    knots = heights_at(turbine, [*_KNOTS.values()])
    profiles = zip((choices.tower_diameter, choices.tower_thickness), _at_knots(turbine), strict=True)
    wider, thicker = (profile.factor * profile.ratios(old) for profile, old in profiles)
    if (wider == 1).all() and (thicker == 1).all():
        return {}
    heights = _with_sections(turbine, tower.height)
    old = tube_of(turbine, heights)
    new = Tube(
        old.diameter * np.interp(heights, knots, wider), old.thickness * np.interp(heights, knots, thicker)
    )
    if (is_solid := 2 * new.thickness > new.diameter).any():
        at = np.argmax(is_solid)
        raise ValueError(
            f"tower_thickness gives a wall of {new.thickness[at]:.3g} m in a tower that is "
            f"{new.diameter[at]:.3g} m wide. A bare number is in m; for millimetres write '30 mm'"
        )
    stiffer = new.second_moment / old.second_moment
    changes: Changes = {"tower_structure.height": heights.tolist()}
    for name, ratio in zip(_COLUMNS, (new.area / old.area, stiffer, stiffer), strict=True):
        column = np.interp(heights, tower.height, getattr(tower, name))
        changes[f"tower_structure.{name}"] = (ratio * column).tolist()
    if shape and (wider != 1).any():
        heights = _with_sections(turbine, shape.height)
        diameters = np.interp(heights, shape.height, shape.diameter) * np.interp(heights, knots, wider)
        changes["tower_shape"] = {
            "height": heights.tolist(),
            "diameter": diameters.tolist(),
            "drag": np.interp(heights, shape.height, shape.drag).tolist(),
        }
    return changes


def _stretched_tower(turbine: Turbine, choices: Choices) -> Changes:
    if not (rise := (choices.hub_height or turbine.hub_height) - turbine.hub_height):
        return {}
    base, *_, top = turbine.tower_structure.height
    if top + rise <= base:
        raise ValueError(f"hub_height is {choices.hub_height:g} m, which leaves no tower. Raise it")
    blocks = {name: block for name in ("tower_structure", "tower_shape") if (block := getattr(turbine, name))}
    return {
        f"{name}.height": [z + rise * max(z - base, 0) / (top - base) for z in block.height]
        for name, block in blocks.items()
    }


def _platform(turbine: Turbine, key: str) -> Platform:
    if not turbine.platform or (key == "line_length" and not turbine.platform.lines):
        raise ValueError(f"{key} needs a moored floater, and this turbine is none. Remove it")
    return turbine.platform


def _ballasted(turbine: Turbine, choices: Choices) -> Changes:
    """The ballast is a point mass on the vertical through the platform's centre of mass."""
    if (ballast := choices.ballast) == Ballast():
        return {}
    platform = _platform(turbine, "ballast")
    if (mass := platform.mass + ballast.mass) <= 0:
        raise ValueError(f"ballast.mass takes out more than the platform's {platform.mass:.4g} kg")
    (x, y, z), (roll, pitch, yaw) = platform.centre_of_mass, platform.inertia
    above = 0.0 if ballast.height is None else ballast.height - z
    steiner = platform.mass * ballast.mass / mass * above**2
    if min(roll, pitch) + steiner <= 0:
        raise ValueError("ballast takes out more than the platform can have at that height")
    return {
        "platform.mass": mass,
        "platform.centre_of_mass": [x, y, z + above * ballast.mass / mass],
        "platform.inertia": [roll + steiner, pitch + steiner, yaw],
    }


def _lengthened_lines(turbine: Turbine, choices: Choices) -> Changes:
    if choices.line_length is None:
        return {}
    platform = _platform(turbine, "line_length")
    more = choices.line_length - _line_length(platform)
    lines = {
        name: line.model_dump() | {"length": line.length + more} for name, line in platform.lines.items()
    }
    return {"platform.lines": lines}


# Each returns what some of the choices change, or raises a ValueError that names them. They act in turn.
CONSEQUENCES = _stretched_tower, _resized_tower, _ballasted, _lengthened_lines
