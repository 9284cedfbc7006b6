"""The channels that OpenFAST is asked for, and those that a verification cannot do without."""

from tuner.openfast.beamdyn import REPLACED
from tuner.results.run_tables import SHOWN_CHANNELS
from windtuner_sim.kernel import channels
from windtuner_sim.kernel.dofs import Foundation
from windtuner_sim.kernel.metrics import METRICS
from windtuner_sim.run.metrics import source_channels

_MODULES = {"EDFile": channels.ELASTODYN, "InflowFile": channels.INFLOWWIND, "ServoFile": channels.SERVODYN}


def out_list(key: str, foundation: Foundation, has_beamdyn: bool) -> list[str]:
    """Return the channels of the module whose file the .fst names under `key`."""
    return [
        name
        for name, each in channels.WRITTEN.items()
        if each.source == _MODULES[key]
        and foundation in each.on
        and not each.of_torsion
        and not (has_beamdyn and each.name in REPLACED)
    ]


def required_channels(foundation: Foundation) -> set[str]:
    """Return those that the metrics and the report need."""
    sources = (
        source
        for metric in METRICS.values()
        if foundation in metric.on
        for source in source_channels(metric.channel)
    )
    return {*SHOWN_CHANNELS, *(name for source in sources for name in source.names)}
