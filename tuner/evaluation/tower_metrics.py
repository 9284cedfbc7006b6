"""What compares two turbines: the tower's mass, damage and stress, and the year's wind at each one's hub.

They are further columns of a design's runs, so a search estimates them as it does any load.
docs/theory/tower.md has the equations.
"""

import functools
from typing import Any

import numpy as np

from tuner.evaluation.design import Design
from tuner.evaluation.resonance import separations
from tuner.evaluation.run_matrix import RunMatrix
from windtuner_sim.kernel.channels import section_channel
from windtuner_sim.kernel.dofs import TOWER_SECTIONS
from windtuner_sim.kernel.metrics import Extra, Statistic
from windtuner_sim.run.metrics import RunMetrics, record_of
from windtuner_sim.turbine.model import Model
from windtuner_sim.turbine.tube import Strength, strength_of, tower_mass

# Cycles of 1 Hz in a life of 20 years, over the 2 million at which a weld's strength is given.
LIFE_CYCLES = 20 * 365 * 86_400 / 2e6

_PERCENT = [f"{100 * share:.0f}" for share in TOWER_SECTIONS]
_WORDS = ["the base", *(f"{at} % up" for at in _PERCENT[1:-1]), "the top"]
_WAYS = {"fore_aft": "y", "side_side": "x"}  # the axis of the moment

# Each of these lifetime metrics is the worst of some columns of the runs. The words name a column's section.
SECTION_COLUMNS = {
    "tower_damage": {
        f"tower_{way}_range_{at}": f"{words}, {way.replace('_', '-')}"
        for way in _WAYS
        for at, words in zip(_PERCENT, _WORDS, strict=True)
    },
    **{
        name: {f"{name}_{at}": words for at, words in zip(_PERCENT, _WORDS, strict=True)}
        for name in ("tower_stress", "tower_buckling")
    },
}
OF_THE_DESIGN = "tower_mass", "separation_1p", "separation_3p"  # the same in all of its runs

_RANGES = [
    Extra(f"tower_{way}_del_{at}", section_channel(share, axis), Statistic.DEL)
    for way, axis in _WAYS.items()
    for at, share in zip(_PERCENT, TOWER_SECTIONS, strict=True)
]
_PEAKS = [
    Extra(f"tower_max_{at}", section_channel(share, "xy"), Statistic.MAGNITUDE)
    for at, share in zip(_PERCENT, TOWER_SECTIONS, strict=True)
]
SECTION_MOMENTS = (*_RANGES, *_PEAKS)  # what the time loop keeps for them

COLUMN_UNITS = {
    **{
        column: "Pa" if name == "tower_stress" else "-"
        for name, own in SECTION_COLUMNS.items()
        for column in own
    },
    **dict(zip(OF_THE_DESIGN, ("kg", "-", "-"), strict=True)),
    "time_share": "-",  # of the year, in the run's wind speed at this design's hub
    "rated_speed": "rad/s",  # against which overspeed is measured
}


@functools.lru_cache(maxsize=8)
def _strength(model: Model) -> Strength:
    return strength_of(model.turbine)


def with_tower_columns(matrix: RunMatrix, design: Design, runs: RunMetrics) -> RunMetrics:
    """Return one design's runs, with the COLUMN_UNITS in place of the SECTION_MOMENTS (eq. E2 to E4)."""
    turbine, strength = design.model.turbine, _strength(design.model)
    ranges, peaks = (np.column_stack([runs[each.name] for each in own]) for own in (_RANGES, _PEAKS))
    stresses = peaks / strength.section_modulus + strength.weight_stress
    by_section = ranges / np.tile(strength.section_modulus * strength.fatigue, len(_WAYS))
    columns: tuple[Any, ...] = (
        *by_section.T,
        *stresses.T,
        *(stresses / strength.buckling).T,
        tower_mass(turbine),
        *separations(design),
        matrix.time_shares_of(turbine),
        matrix.rated_speed_of(turbine),
    )
    left_out = {"failed_at", *(each.name for each in SECTION_MOMENTS)}
    kept = {name: runs[name] for name in runs.dtype.names or () if name not in left_out}
    kept |= zip(COLUMN_UNITS, columns, strict=True)
    found = np.empty(len(runs), record_of(kept))
    for name, values in {**kept, "failed_at": runs["failed_at"]}.items():
        found[name] = values
    return found
