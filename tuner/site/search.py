"""Searching a domain of designs: a grid point by point, and continuous ranges by intervals."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from tuner.results.site_summaries import SearchFacts
from tuner.site.blocks import DesignProblem
from tuner.site.domain import MOST_POINTS
from tuner.site.energy import VARIABLES
from tuner.site.sizing import SLACK, Sizing, widened, within
from tuner.site.solver import Bounds, Bracket, Function, maximise, pave
from tuner.table import Table, joined, taken
from windtuner_sim.common.arrays import Array
from windtuner_sim.common.errors import InputError, SimulationError
from windtuner_sim.common.physics import RPM

Pieces = Mapping[str, Sequence[tuple[float, float]]]  # each variable's closed ranges, blades included
_MOST_CELLS = 5000  # combinations of the other variables, where any is continuous
_SAMPLES = 6000  # random designs of each control type, from which the front of continuous ranges comes
_SHOWN_UNITS = (
    ("diameter_m", 1), ("rating_kw", 1e3), ("design_wind_speed", 1), ("hub_height_m", 1),
    ("rotor_speed_rpm", RPM),
)  # fmt: skip


@dataclass(frozen=True)
class Found:
    """Feasible designs, best first: all of a grid, or a sample of continuous ranges."""

    designs: Table
    facts: SearchFacts
    boxes: Table = field(default_factory=dict)


def pieces_of(problem: DesignProblem) -> dict[str, list[tuple[float, float]]]:
    """Return the problem's domain."""
    blades = [(float(count), float(count)) for count in sorted(set(problem.blades))]
    return {name: blades if name == "blades" else getattr(problem, name).pieces() for name in VARIABLES}


def _corners(pieces: Pieces, side: int) -> Array:
    """Return [box, variable]: the low (0) or the high (1) corner of each combination of pieces."""
    axes = [[piece[side] for piece in pieces[name]] for name in VARIABLES]
    return np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, len(axes))


def _ranked(designs: Table) -> Table:
    return taken(designs, np.argsort(-designs["quality_index"], kind="stable"))


def search(sizing: Sizing, pieces: Pieces, controls: Sequence[str], with_boxes: bool = True) -> Found:
    """Return the feasible designs, or raise an InfeasibleError that names the limits to blame."""
    controls = list(dict.fromkeys(controls))
    count = math.prod(map(len, pieces.values())) * len(controls)
    continuous = any(low < high for ranges in pieces.values() for low, high in ranges)
    if count > (most := _MOST_CELLS if continuous else MOST_POINTS):
        raise InputError(
            f"design: the stepped and listed variables make {count:,} combinations, and the most is "
            f"{most:,}. Take larger steps, or remove steps to make the ranges continuous."
        )
    if continuous:
        return _Ranges(sizing, _corners(pieces, 0), _corners(pieces, 1), controls).solve(with_boxes)
    points = _corners(pieces, 0)
    designs = joined(sizing.evaluate(points, control) for control in controls)
    feasible = within(designs, sizing.limits)
    if not feasible.any():
        raise sizing.infeasible(lambda limits: not within(designs, limits).any())
    broken = {name: int(np.sum(~within(designs, {name: bounds}))) for name, bounds in sizing.limits.items()}
    facts: SearchFacts = {
        "method": "grid",
        "points": count,
        "feasible": int(feasible.sum()),
        "excluded_by": broken,
    }
    return Found(_ranked(taken(designs, feasible)), facts)


@dataclass(frozen=True)
class _Ranges:
    """A domain with continuous variables, as boxes [box, variable] for each control type."""

    sizing: Sizing
    low: Array
    high: Array
    controls: list[str]

    def _function(self, control: str) -> Function:
        return partial(self.sizing.quantities, control=control)

    def _sample(self, control: str, limits: Bounds) -> Table:
        """Return those of a seeded random sample of designs that meet `limits`."""
        random = np.random.default_rng(0)
        box = random.integers(len(self.low), size=_SAMPLES)
        designs = self.sizing.evaluate(random.uniform(self.low[box], self.high[box]), control)
        return taken(designs, within(designs, limits))

    def _climbed(self, start: Array, control: str) -> Array:
        """Return a local optimum near `start`, by sampling around the best points so far."""
        cell = ((self.low <= start) & (start <= self.high)).all(axis=1).argmax()
        low, high, random = self.low[cell], self.high[cell], np.random.default_rng(0)
        inner = widened(self.sizing.limits, -0.5 * SLACK)  # leaves room for the proof's rounding
        best, steps = start, random.normal(size=(400, len(start))) * (high - low) / 10
        for _ in range(60):
            points = np.vstack([best, np.clip(best + steps, low, high)])
            designs = self.sizing.evaluate(points, control)
            merits = np.where(within(designs, inner), designs["quality_index"], -np.inf)
            elite = points[np.argsort(-merits, kind="stable")[:40]]
            best, steps = elite[0], random.normal(size=(400, 40)) @ (elite - elite[0]) / 7
        return best

    def _best(
        self, low: Array, high: Array, control: str, floor: float, limits: Bounds, boxes: int
    ) -> Bracket:
        tolerance = self.sizing.problem.tolerance
        return maximise(self._function(control), low, high, limits, "quality_index", floor, tolerance, boxes)

    def _proved_empty(self, limits: Bounds) -> bool:
        boxes = self.sizing.problem.max_boxes // 10
        if any(len(self._sample(control, limits)["cost"]) for control in self.controls):
            return False
        return all(
            not len(pave(self._function(c), self.low, self.high, limits, boxes).low) for c in self.controls
        )

    def solve(self, with_boxes: bool) -> Found:
        limits, budget = self.sizing.limits, self.sizing.problem.max_boxes
        samples = {control: self._sample(control, limits) for control in self.controls}
        floor, ceiling, best = -math.inf, -math.inf, None
        # A good design first, proved as a box of no width, lets the search drop most boxes early.
        for control, designs in samples.items():
            if len(designs["cost"]):
                start = np.array([designs[name][designs["quality_index"].argmax()] for name in VARIABLES])
                point = self._climbed(start, control)[None]
                if (bracket := self._best(point, point, control, floor, limits, 1)).point is not None:
                    floor, best = bracket.low, (bracket.point, control)
        for control in self.controls:
            bracket = self._best(self.low, self.high, control, floor, limits, budget)
            ceiling = max(ceiling, bracket.high)
            if bracket.point is not None:
                floor, best = bracket.low, (bracket.point, control)
        if best is None and ceiling == -math.inf:
            raise self.sizing.infeasible(self._proved_empty)
        if best is None:
            raise SimulationError(
                "found no feasible design, but could not prove that there is none. Raise design.max_boxes, "
                "or relax a limit."
            )
        converged = ceiling <= floor * (1 + self.sizing.problem.tolerance) * (1 + 1e-12)
        facts: SearchFacts = {
            "method": "intervals",
            "best_index": [floor, ceiling],
            "converged": converged,
        }
        designs = _ranked(joined([self.sizing.evaluate(best[0][None], best[1]), *samples.values()]))
        if not with_boxes:
            return Found(designs, facts)
        boxes = joined(map(self._boxes, self.controls))
        facts |= {
            "boxes": len(boxes["proved"]),
            "proved_share": float(boxes["share"][boxes["proved"]].sum()),
            "undecided_share": float(boxes["share"][~boxes["proved"]].sum()),
            "hull": {
                name: [float(boxes[f"min_{name}"].min()), float(boxes[f"max_{name}"].max())]
                for name, _ in _SHOWN_UNITS
            },
        }
        return Found(designs, facts, boxes)

    def _boxes(self, control: str) -> Table:
        budget = self.sizing.problem.max_boxes // (2 * len(self.controls))
        paving = pave(self._function(control), self.low, self.high, self.sizing.limits, budget)
        boxes: Table = {}
        for i, (name, unit) in enumerate(_SHOWN_UNITS):
            boxes |= {f"min_{name}": paving.low[:, i] / unit, f"max_{name}": paving.high[:, i] / unit}
        boxes |= {
            "blades": paving.low[:, 5].astype(int),
            "control": np.full(len(paving.low), control, object),
        }
        return boxes | {"proved": paving.proved, "share": paving.shares / len(self.controls)}
