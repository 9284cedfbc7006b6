"""Gauges in ElastoDyn's tower, at the sections whose moments a case needs."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from tuner.openfast.deck import Deck
from windtuner_sim.common.series import TimeSeries
from windtuner_sim.kernel.channels import Channel, Gauge


class Gauges:
    """ElastoDyn's outputs at the nodes around some sections of its tower, and at its top."""

    def __init__(self, deck: Deck, channels: Iterable[Channel]) -> None:
        self._wanted = {each.name: each.source for each in channels if isinstance(each.source, Gauge)}
        self._count = deck.elastodyn.integer("TwrNodes") if self._wanted else 0
        around = (self._around(gauge) for gauge in self._wanted.values() if gauge.share < 1)
        self._nodes = sorted({node for each in around for node in each})

    def _around(self, gauge: Gauge) -> dict[int, float]:
        """Return the two nodes' weights. They count from 1, and lie in the middles of equal segments."""
        place = gauge.share * self._count + 0.5
        below = min(max(math.floor(place), 1), self._count - 1)
        return {below: below + 1 - place, below + 1: place - below}

    def _weights(self, gauge: Gauge) -> dict[str, float]:
        if gauge.share == 1:
            return {f"YawBrM{gauge.axis}p": 1.0}
        around = self._around(gauge).items()
        return {f"TwHt{self._nodes.index(node) + 1}ML{gauge.axis}t": weight for node, weight in around}

    @property
    def keys(self) -> dict[str, Any]:
        """Those of ElastoDyn that place them."""
        return {"NTwGages": len(self._nodes), "TwrGagNd": self._nodes} if self._nodes else {}

    @property
    def outputs(self) -> list[str]:
        """The channels to ask for."""
        return list(dict.fromkeys(name for gauge in self._wanted.values() for name in self._weights(gauge)))

    def added_to(self, series: TimeSeries) -> TimeSeries:
        """Return OpenFAST's output with the moments at the sections, under our names."""
        moments = {
            name: np.sum([weight * series[output] for output, weight in self._weights(gauge).items()], axis=0)
            for name, gauge in self._wanted.items()
        }
        return TimeSeries(series.time, {**series, **moments}, series.units | dict.fromkeys(moments, "kN-m"))
