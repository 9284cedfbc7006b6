"""What is odd in a turbine that its files describe, though the model could run it."""

from collections.abc import Collection

from windtuner_sim.common.errors import warn
from windtuner_sim.turbine.data import Turbine
from windtuner_sim.turbine.offshore.spikes import without_spikes


def sound(turbine: Turbine, changes: Collection[str], path: object) -> Turbine:
    """Return the turbine of the file `path` without spikes in its hull's tables, and warn of what is odd."""
    sentences: list[str] = []
    if turbine.platform:
        platform, sentences = without_spikes(turbine.platform)
        turbine = turbine.model_copy(update={"platform": platform})
    for sentence in sentences:
        warn(f"{path}: {sentence}")
    return turbine
