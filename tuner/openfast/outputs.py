"""The channels that OpenFAST is asked for, and those that a verification cannot do without."""

from tuner.openfast.beamdyn import REPLACED
from tuner.results.run_tables import SHOWN_CHANNELS
from windtuner_sim.kernel import channels
from windtuner_sim.kernel.channels import NAMED, Channel
from windtuner_sim.kernel.dofs import Foundation
from windtuner_sim.run.metrics import Counting, source_channels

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


def required_channels(foundation: Foundation, counting: Counting) -> list[Channel]:
    """Return those that the metrics and the report need."""
    metrics = (metric for metric in counting.metrics.values() if foundation in metric.on)
    sources = (source for metric in metrics for source in source_channels(metric.channel))
    return [*(NAMED[name] for name in SHOWN_CHANNELS), *sources]
