"""The sizing problem: what is computed for a design, and what it must meet."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from tuner.climate.site import Site
from tuner.site.blocks import DesignProblem
from tuner.site.energy import VARIABLES, Design, Quantities, performance
from tuner.site.network import Grid
from tuner.site.solver import Bounds
from tuner.table import Table, joined
from windtuner_sim.common.arrays import Array
from windtuner_sim.common.errors import InfeasibleError
from windtuner_sim.common.physics import RPM

_CHUNK = 2048
SLACK = 1e-12  # so that a design exactly on a limit meets it in spite of rounding
# Where the formulas mean anything. No limit of the user's widens this.
_MODEL_HOLDS: Bounds = {
    "rating_ratio": (1 + 1e-9, math.inf),
    "efficiency": (1e-6, math.inf),
    "cost": (1e-6, math.inf),
}
_WORDS = {
    "rating_ratio": "a rating above the power at the design wind speed",
    "efficiency": "a positive efficiency",
    "grid_margin": "an operating point on the grid (no voltage collapse or generator pull-out)",
    "voltage_change": "the grid's slow voltage limit",
    "flicker_ratio": "the grid's flicker limit",
}


def within(values: Mapping[str, Any], limits: Bounds) -> Any:
    """Return which designs meet all the limits."""
    met: Any = np.True_
    for name, (least, most) in limits.items():
        met = met & (values[name] >= least) & (values[name] <= most)
    return met


def widened(limits: Bounds, share: float = SLACK) -> dict[str, tuple[float, float]]:
    """Return limits with each bound moved outward by a share of its size."""
    return {
        name: (a * (1 - share * np.sign(a)), b * (1 + share * np.sign(b))) for name, (a, b) in limits.items()
    }


@dataclass(frozen=True)
class Sizing:
    """A design problem at a site, on a grid if there is one."""

    problem: DesignProblem
    site: Site
    grid: Grid | None = None

    def quantities(self, columns: Sequence[Any], control: str) -> Quantities:
        """Return every quantity of designs given as columns of numbers or intervals, as in `Design`."""
        design = Design._make([*columns, control])
        found = dict(zip(VARIABLES, columns, strict=True)) | performance(design, self.site, self.problem)
        found["cost"] = self.problem.cost.total(design)
        found["quality_index"] = found["aep_gwh"] / found["cost"] * 1e6
        if self.grid:
            found |= self.grid.effects(
                design.rating, design.blades * design.rotor_speed / (2 * np.pi), control
            )
        return found

    def evaluate(self, points: Array, control: str) -> Table:
        """Return the quantities of designs given as [design, variable], in SI units."""
        chunks = []
        for start in range(0, len(points), _CHUNK):
            chunk = points[start : start + _CHUNK]
            with np.errstate(all="ignore"):
                found = self.quantities(np.hsplit(chunk, chunk.shape[1]), control)
            chunks.append(
                {name: np.broadcast_to(value, (len(chunk), 1))[:, 0] for name, value in found.items()}
            )
        return joined(chunks) | {"control": np.full(len(points), control, object)}

    @cached_property
    def flags(self) -> dict[str, Bounds]:
        """The ranges outside which a design is flagged."""
        # Wilson's fit covers these ratios and blade counts, and the gearbox's efficiency passes 1 at 16.5 MW.
        energy = {
            "tip_speed_ratio": (4, 20),
            "blades": (1, 3),
            "rating": (0, 16.4e6),
            "rating_ratio": (1.02, math.inf),
        }
        return {
            "never_rated": {"rated_wind_speed": (0, self.problem.cut_out)},
            "outside_energy_model": widened(energy),
            "outside_cost_model": widened(self.problem.cost.valid_range()),
        }

    @cached_property
    def limits(self) -> dict[str, tuple[float, float]]:
        """The bounds that a feasible design meets."""
        limits = {"clearance": (15.0, math.inf), "tip_speed": (-math.inf, 80.0)}
        limits |= {name: limit.bounds for name, limit in self.problem.limits.items()}
        limits = widened(limits | (self.grid.limits() if self.grid else {}))
        for more in (_MODEL_HOLDS, *(self.flags.values() if self.problem.exclude_flagged else ())):
            for name, (least, most) in more.items():
                old = limits.get(name, (-math.inf, math.inf))
                limits[name] = max(old[0], least), min(old[1], most)
        return limits

    def table(self, found: Table) -> Table:
        """Return evaluated designs as users see them: in the field's units, and flagged."""
        shown = {
            "diameter_m": found["diameter"],
            "rating_kw": found["rating"] / 1e3,
            "design_wind_speed": found["design_wind_speed"],
            "hub_height_m": found["hub_height"],
            "rotor_speed_rpm": np.round(found["rotor_speed"] / RPM, 10),
            "blades": found["blades"].astype(int),
            "control": found["control"],
        }
        shown |= {name: found[name] for name in ("aep_gwh", "cost", "quality_index")}
        shown |= {
            name: column for name, column in found.items() if name not in (*Design._fields, "grid_margin")
        }
        return shown | {flag: ~within(found, ranges) for flag, ranges in self.flags.items()}

    def describe_limit(self, name: str) -> str:
        """Return a limit in words."""
        if name in _WORDS and name not in self.problem.limits:
            return _WORDS[name]
        least, most = self.limits[name]
        sides = [f"at least {least:.6g}"] if least > 1e-5 else []
        sides += [f"at most {most:.6g}"] if most < math.inf else []
        flagged = self.problem.exclude_flagged and any(name in ranges for ranges in self.flags.values())
        return f"{name} {' and '.join(sides) or 'above 0'}{' (exclude_flagged)' * flagged}"

    def infeasible(self, excludes_all: Callable[[Bounds], bool]) -> InfeasibleError:
        """Return the error that names a smallest set of limits which leaves no design."""
        culprits = dict(self.limits)
        for name in reversed(self.limits):
            others = {key: bounds for key, bounds in culprits.items() if key != name}
            if others and excludes_all(others):
                culprits = others
        listed = "; ".join(map(self.describe_limit, culprits))
        listed += " (a bare rotor_speed is in rad/s, so write rpm)" * (list(culprits) == ["tip_speed"])
        subject = "these limits together exclude" if len(culprits) > 1 else "this limit excludes"
        return InfeasibleError(
            f"no feasible design, as {subject} everything: {listed}. Relax a limit, or widen the ranges."
        )
