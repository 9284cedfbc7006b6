"""What is odd in a turbine that its files describe, though the model could run it."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

from windtuner_sim.common.errors import warn
from windtuner_sim.turbine.data import Turbine
from windtuner_sim.turbine.oddities import Oddity, oddities
from windtuner_sim.turbine.offshore.spikes import without_spikes
from windtuner_sim.turbine.plausible import turbine_ranges


def _outside_their_ranges(turbine: Turbine) -> Iterator[Oddity]:
    for dotted, usual in turbine_ranges(turbine.tip_radius).items():
        *block, key = dotted.split(".")
        value: Any = turbine
        for name in (*block, key):
            value = getattr(value, name, None)
        # Decks lift the rate limit with 2 rad/s, and a rigid shaft needs no generator.
        is_meant = key == "max_rate" or (
            key == "generator_inertia" and turbine.drivetrain.generator_inertia < 0.01
        )
        if not (is_meant or usual.holds(value)):
            problem = f"gives {value:.4g} {usual.unit}, outside the usual {usual.low:.3g} to {usual.high:.3g}"
            yield Oddity(tuple(block), key, problem)


def _sentence(oddity: Oddity, draft: Mapping[str, Any], path: object) -> str:
    """Speak of the file and the key that the value came from, where its block knows them."""
    block: Any = draft
    for name in oddity.block:
        block = block.get(name) if isinstance(block, Mapping) else None
    key = getattr(block, "names", {}).get(oddity.key, ".".join([*oddity.block, oddity.key]))
    return f"{getattr(block, 'path', path)}: {key} {oddity.problem}. Check its unit and its decimal point."


def sound(turbine: Turbine, changes: Collection[str], path: object, draft: Mapping[str, Any]) -> Turbine:
    """Return the turbine of the file `path` without spikes in its hull's tables, and warn of what is odd.

    A value that a case `changes`, or a single one in a file of our own, is checked where it is written.
    """
    is_own = "format_version" in draft
    for oddity in (*(() if is_own else _outside_their_ranges(turbine)), *oddities(turbine)):
        if ".".join([*oddity.block, oddity.key]) not in changes:
            warn(_sentence(oddity, draft, path))
    if not turbine.platform:
        return turbine
    platform, sentences = without_spikes(turbine.platform)
    for sentence in sentences:
        warn(f"{path}: {sentence}")
    return turbine.model_copy(update={"platform": platform})
