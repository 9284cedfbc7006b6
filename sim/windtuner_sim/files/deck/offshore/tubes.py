"""What SubDyn's monopiles and frames share: circular beams, and the soil at their feet."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from windtuner_sim.common.arrays import Array, Mask
from windtuner_sim.files.deck.keywords import KeywordFile
from windtuner_sim.files.deck.offshore.columns import FOOT_LOCKS
from windtuner_sim.files.deck.rows import Row
from windtuner_sim.files.text import resolve

_AXES = "x", "y", "z", "tx", "ty", "tz"  # as an SSI file's keys have them
_RIGID = 1e15  # [N/m or N m/rad]


class Tube(NamedTuple):
    """A beam's section."""

    young: float  # [N/m^2]
    shear: float  # [N/m^2]
    density: float  # [kg/m^3]
    outer: float  # diameter [m]
    inner: float  # [m]

    @property
    def area(self) -> float:
        """[m^2]"""
        return math.pi / 4 * (self.outer**2 - self.inner**2)

    @property
    def inertia(self) -> float:
        """About a diameter [m^4]."""
        return math.pi / 64 * (self.outer**4 - self.inner**4)

    @property
    def shear_area(self) -> float:
        """After Cowper (1966) [m^2]."""
        poisson, ratio = min(max(self.young / (2 * self.shear) - 1, 0), 0.5), (self.inner / self.outer) ** 2
        below = (7 + 6 * poisson) * (1 + ratio) ** 2 + (20 + 12 * poisson) * ratio
        return self.area * 6 * (1 + poisson) * (1 + ratio) ** 2 / below


def tube_at(member: Row, end: int, sections: dict[float, Row]) -> Tube:
    """Return the section at a member's end 1 or 2."""
    if member.word("MType", "1").lower() not in ("1", "1c"):
        member.refuse(
            f"MType is {member.word('MType')}, but the model's substructure is of circular beams only"
        )
    row = member.linked(f"MPropSetID{end}", sections)
    young, shear, density, outer, wall = map(row.number, ("YoungE", "ShearG", "MatDens", "XsecD", "XsecT"))
    if not 1e-3 < outer < 1e3 or not 1 < min(young, shear) <= max(young, shear) < 1e20:
        row.refuse("expected YoungE and ShearG in N/m² and XsecD in m, all over zero")
    if wall > outer / 2:
        row.refuse(f"XsecT is {wall:g}, which is over half of XsecD. Give both in metres")
    return Tube(young, shear, density, outer, outer - 2 * wall if wall > 0 else 0.0)


def held(reaction: Row) -> Mask:
    """Return which of a foot's six motions are locked."""
    return np.array([bool(reaction.number(column, 1)) for column in FOOT_LOCKS.split()])


def soil_stiffness(file: KeywordFile, reaction: Row) -> Array:
    """Return the 6 × 6 stiffness of a foot's SSIfile, in the motions that are not locked."""
    stiffness, free = np.zeros((6, 6)), np.flatnonzero(~held(reaction))
    if not (len(free) and (name := reaction.word("SSIfile", ""))):
        return stiffness
    soil = KeywordFile(resolve(file.path.parent, name))
    stiffness[free, free] = [soil.number(f"K{_AXES[i] * 2}", _RIGID, low=0) for i in free]
    for i, j in itertools.combinations(free, 2):
        stiffness[i, j] = stiffness[j, i] = soil.number(key := f"K{_AXES[i]}{_AXES[j]}", 0)
        if stiffness[i, j] and stiffness[i, j] ** 2 >= stiffness[i, i] * stiffness[j, j]:
            soil.refuse(key, f"expected less in size than the root of K{_AXES[i] * 2} times K{_AXES[j] * 2}")
    return stiffness
