"""A foundation as the time loop and the waves take it, whichever kind it is."""

import functools
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from windtuner_sim.common.arrays import Array
from windtuner_sim.kernel import water_constants
from windtuner_sim.kernel.offshore.tables import GREATEST_ENTRY
from windtuner_sim.turbine.coordinates import Coordinates
from windtuner_sim.turbine.data import Turbine
from windtuner_sim.turbine.offshore.floater import Floater
from windtuner_sim.turbine.offshore.monopile import Pile
from windtuner_sim.turbine.offshore.mooring_line import line_table
from windtuner_sim.turbine.offshore.spikes import load_scales

_TALLEST_CREST = 25.0  # [m] sizes the units of the waves' table
_FIERCEST = 15.0  # [m/s^2] likewise: the water's acceleration


@dataclass(frozen=True, eq=False)
class Offshore:
    """The turbine's foundation, reduced."""

    turbine: Turbine
    body: Floater | Pile

    @property
    def coordinates(self) -> Coordinates:
        """The support's."""
        return self.body.coordinates

    @functools.cached_property
    def wave_units(self) -> Array:
        """The units of each coordinate's force in the waves' table, and last that of the seabed's moments."""
        if isinstance(pile := self.body, Pile):
            levers = pile.heights - pile.heights[0]
            masses = np.append((pile.wave_masses @ abs(pile.shapes)).max(axis=0), pile.wave_masses @ levers)
            return _FIERCEST * masses / GREATEST_ENTRY
        assert self.turbine.platform
        table = self.turbine.platform.excitation
        greatest = load_scales(np.hypot(table.real, table.imaginary))  # they leave room for a drift load
        return np.maximum(
            _TALLEST_CREST * np.append(greatest @ abs(self.coordinates.base), 0) / GREATEST_ENTRY, 1e-9
        )

    @functools.cached_property
    def mooring_table(self) -> NDArray[np.int16]:
        """Each line's table, one after another."""
        lines = self.body.mooring.lines if isinstance(self.body, Floater) else []
        return np.array([line_table(line)[0] for line in lines], np.int16)

    def fill(self, water: water_constants.Water, dt: float, skew_per_tilt: float, tower_drag: float) -> None:
        """Fill in the time loop's record."""
        assert self.turbine.water
        for record, row in zip(water.base, self.coordinates.base, strict=True):
            record.update(of=row)
        water.wave_units.update(of=self.wave_units[:-1])
        for piece, strip in zip(water.strips, self.body.strips, strict=True):
            piece.update(first={"of": strip.motions[0]}, second={"of": strip.motions[1]}, drag=strip.drag)
            piece.lever = strip.place[2] + self.turbine.water.depth
        if isinstance(self.body, Pile):
            self._fill_pile(water.pile[0], self.body, tower_drag)
        else:
            self._fill_floater(water, self.body, dt, skew_per_tilt)

    def _fill_pile(self, record: water_constants.Pile, pile: Pile, tower_drag: float) -> None:
        record.update(length=np.ptp(pile.heights), tower_drag=tower_drag, wave_unit=self.wave_units[-1])
        record.update(base_at_rest=pile.base_at_rest, bending_at_rest=pile.bending_at_rest)
        for direction in range(2):
            record.sway_moments[direction].update(of=pile.sway_moments[direction])
            record.inertia_moments[direction].update(of=pile.inertia_moments[direction])

    def _fill_floater(
        self, water: water_constants.Water, floater: Floater, dt: float, skew_per_tilt: float
    ) -> None:
        assert self.turbine.platform
        hull, memory = water.hull[0].update(skew_per_tilt=skew_per_tilt), floater.memory
        quadratic = np.reshape(self.turbine.platform.quadratic_damping or np.zeros(36), (6, 6))
        for record, row in zip(hull.quadratic_damping, quadratic, strict=True):
            record.update(of=row)
        terms = zip(
            memory.frequencies.ravel(), memory.dampings.ravel(), memory.loads.reshape(-1, 6), strict=True
        )
        for mode, (frequency, damping, loads) in zip(hull.radiation, terms, strict=True):
            mode.update(gain=math.tan(frequency * dt / 2), damping=damping, loads=loads)
        for line_record, line in zip(water.lines, floater.mooring.lines, strict=True):
            line_record.update(**line_table(line)[1])
        for bridle_record, bridle in zip(water.bridles, floater.mooring.bridles, strict=True):
            bridle_record.update(middle=bridle.middle._asdict(), weight=bridle.weight)
            for leg_record, leg in zip(bridle_record.legs, bridle.legs, strict=True):
                leg_record.update(**leg._asdict() | {"fairlead": leg.fairlead._asdict()})
