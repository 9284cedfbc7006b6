"""What is kept of a run: running statistics, turning points for the rainflow count, and on request samples.

The kernels of `counter` and `sampler` are put together from the tables of metrics and channels.
"""

import functools
import itertools
from collections.abc import Callable
from typing import Annotated, NamedTuple

from windtuner_controllers.fields import Fields
from windtuner_controllers.maths import maximum, where
from windtuner_sim.compiler.assembly import assembled
from windtuner_sim.compiler.memory import Doubles, write_own
from windtuner_sim.kernel.channels import NAMED, WRITTEN, Channel
from windtuner_sim.kernel.constants import Constants
from windtuner_sim.kernel.dofs import TALLIES, Foundation, Layout
from windtuner_sim.kernel.metrics import Extras, Metric, Statistic, metric_table
from windtuner_sim.kernel.motions import PITCH, ROLL
from windtuner_sim.kernel.state import Plant
from windtuner_sim.kernel.support import fore_aft_deflection, side_side_deflection

_CAPSIZING = 0.5  # [rad]
MOST_TWIST = 0.5  # [rad]
# The bounds of eq. M2, by their number in `Totals.left`.
OVERSPEED, REVERSING, BENDING, TILTING, ADRIFT, TWISTING = range(1, 7)


class Places(NamedTuple):
    """Where a run keeps each metric: consecutive places, one for each blade, or a single one."""

    tallies: dict[str, range]  # in `Totals.tallies`
    reversals: dict[str, range]  # the rows of turning points, of each DEL

    @property
    def tally_count(self) -> int:
        """The length of `Totals.tallies`."""
        return sum(map(len, self.tallies.values()))

    @property
    def reversal_count(self) -> int:
        """The rows of turning points that a run needs."""
        return sum(map(len, self.reversals.values()))


@functools.cache
def places_of(extras: Extras) -> Places:
    """Return the places of the usual metrics and of these."""

    def in_turn(metrics: list[Metric]) -> dict[str, range]:
        ends = list(itertools.accumulate((len(metric.channel.names) for metric in metrics), initial=0))
        return {
            each.name: range(start, end) for each, start, end in zip(metrics, ends, ends[1:], strict=False)
        }

    metrics = list(metric_table(extras).values())
    return Places(in_turn(metrics), in_turn([each for each in metrics if each.statistic is Statistic.DEL]))


class Sum(Fields):
    """A compensated (Kahan) sum, which keeps float32 accurate over any number of steps."""

    total: float  # [the unit of what is summed]
    lost: float  # to rounding, so far [the unit of what is summed]


class Tally(Fields):
    """What one statistic remembers of one signal. Each uses only some of the fields."""

    origin: float  # the first value; summing offsets from it avoids cancellation [the signal's unit]
    sum: Sum
    squares: Sum
    peak: float  # [the signal's unit]
    last: float  # [the signal's unit]
    heading: float  # the last change that was not zero [the signal's unit]
    newest: float  # index of the newest turning point, which is still moving [-]


class Totals(Fields):
    """The running statistics of a run."""

    failed_at: float  # when it diverged, or infinity [s]
    left: float  # the bound that it left then, or 0 [-]
    tallies: Annotated[list[Tally], TALLIES]


class Sample(Fields):
    """The turbine at one instant."""

    values: Annotated[list[float], len(WRITTEN)]  # in the order of WRITTEN [each channel's SI unit]


def _add(running: Sum, value: float) -> None:
    """Add to a sum of eq. M1."""
    corrected = value - running.lost
    total = running.total + corrected
    running.lost, running.total = (total - running.total) - corrected, total


def _add_moments(tally: Tally, value: float, first: bool) -> None:
    """Add to the two sums that give a standard deviation (eq. M1)."""
    tally.origin = where(first, value, tally.origin)
    offset = value - tally.origin
    _add(tally.sum, offset)
    _add(tally.squares, offset * offset)


def _add_peak(tally: Tally, value: float, first: bool) -> None:
    """Keep the greatest value (eq. M1)."""
    tally.peak = where(first, value, maximum(value, tally.peak))


def _add_reversal(
    tally: Tally, load: float, first: bool, reversals: Doubles, row: int, capacity: int
) -> None:
    """Keep the turning points that the DEL of eq. M1 is counted from."""
    change = where(first, 0.0, load - tally.last)
    tally.newest += where((change != 0) & (change * tally.heading <= 0), 1.0, 0.0)
    tally.heading = where(change != 0, change, tally.heading)
    tally.last = load
    write_own(reversals, row, capacity, tally.newest, load)


# The statement by which each statistic takes in a `value`.
_UPDATES = {
    Statistic.MEAN: "_add({tally}.sum, value)",
    Statistic.MEAN_MAGNITUDE: "_add({tally}.sum, value)",
    Statistic.DEVIATION: "_add_moments({tally}, value, first)",
    Statistic.DUTY_CYCLE: "_add({tally}.sum, abs(value))",
    Statistic.MAXIMUM: "_add_peak({tally}, value, first)",
    Statistic.MINIMUM: "_add_peak({tally}, -value, first)",
    Statistic.MAGNITUDE: "_add_peak({tally}, abs(value), first)",
    Statistic.DEL: "_add_reversal({tally}, value, first, reversals, {row}, capacity)",
}


def _formula_name(channel: Channel) -> str:
    return channel.name.format("")


_FORMULAS = {name: channel.formula for name, channel in NAMED.items()}


def _call(channel: Channel, blade: int) -> str:
    return f"{_formula_name(channel)}(model, plant{f', plant.blades[{blade}]' if channel.of_blades else ''})"


def _counting_lines(channel: Channel, extras: Extras) -> list[str]:
    lines, (tallies, reversals) = [], places_of(extras)
    for blade in range(len(channel.names)):
        lines.append(f"value = {_call(channel, blade)}")
        for name, metric in metric_table(extras).items():
            if metric.channel is channel:
                row = reversals[name][blade] if name in reversals else None
                tally = f"totals.tallies[{tallies[name][blade]}]"
                lines.append(_UPDATES[metric.statistic].format(tally=tally, row=row))
    return lines


@functools.cache
def counter(foundation: Foundation, extras: Extras) -> Callable[..., None]:
    """Return the kernel that adds this instant to a run's statistics.

    Its `reversals` have a row of `capacity` for each fatigue load and lane.
    """
    counted = dict.fromkeys(m.channel for m in metric_table(extras).values() if foundation in m.on)
    return assembled(
        "count(model, plant, totals, first, reversals, capacity)",
        [line for channel in counted for line in _counting_lines(channel, extras)],
        _FORMULAS | {kernel.__name__: kernel for kernel in (_add, _add_moments, _add_peak, _add_reversal)},
    )


@functools.cache
def sampler(layout: Layout) -> Callable[..., None]:
    """Return the kernel that copies this instant into a `Sample`."""
    lines = [
        f"sample.values[{place}] = {_call(channel, channel.names.index(name))}"
        for place, (name, channel) in enumerate(WRITTEN.items())
        if channel.is_in(layout)
    ]
    return assembled("keep_sample(model, plant, sample)", lines, _FORMULAS)


def watch(model: Constants, plant: Plant, totals: Totals, time: float, runaway_speed: float) -> None:
    """Note the first time that a run leaves the range in which the model means anything (eq. M2)."""
    tower = abs(fore_aft_deflection(model, plant)) + abs(side_side_deflection(model, plant))
    bending, speed = abs(plant.blades[0].tip_deflection) + tower, plant.generator_speed
    left = where(bending < 0.5 * model.tip_radius, 0.0, BENDING)
    sections = plant.blades[0].sections
    if len(sections):
        left = where(abs(sections[len(sections) - 1].twist) < MOST_TWIST, left, TWISTING)
    if len(plant.water):
        roll, pitch = plant.water[0].base[ROLL].position, plant.water[0].base[PITCH].position
        left = where(plant.water[0].overreach <= 0, left, ADRIFT)
        left = where(abs(roll) + abs(pitch) < _CAPSIZING, left, TILTING)
    left = where(speed < runaway_speed, where(speed > -0.25 * runaway_speed, left, REVERSING), OVERSPEED)
    totals.failed_at = where((left > 0) & (totals.left == 0), time, totals.failed_at)
    totals.left = where(totals.left == 0, left, totals.left)
