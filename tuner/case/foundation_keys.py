"""The keys that only an offshore turbine has a use for."""

import math
from collections.abc import Sequence

from tuner.case.case import Case
from tuner.evaluation.lifetime_metrics import LIFETIME, lifetime_metrics
from windtuner_sim.common.errors import InputError, warn
from windtuner_sim.environment.waves.loads import heading_weights
from windtuner_sim.kernel.dofs import Foundation
from windtuner_sim.turbine.data import Turbine


def check_metric(key: str, name: str, turbine: Turbine) -> None:
    """Refuse a key that names a lifetime metric which this turbine lacks."""
    if name in LIFETIME and name not in lifetime_metrics(turbine.foundation):
        needed = "float" if Foundation.FLOATER in LIFETIME[name].on else "stand on a flexible monopile"
        raise InputError(
            f"{key} needs the {LIFETIME[name].label}, but this turbine does not {needed}. Remove it."
        )


def check_foundation_keys(case: Case, turbine: Turbine) -> None:
    """Refuse an objective, a limit or a load case that this turbine cannot have."""
    check_metric("optimiser.objective", case.optimiser.objective, turbine)
    for prefix, block in (("limits", case.limits), ("load_cases.floors", case.load_cases.floors)):
        for key in block.model_dump(exclude_none=True):
            check_metric(f"{prefix}.{key}", key.removesuffix("_ratio"), turbine)
    if "1.6" in case.load_cases.dlc and turbine.foundation is Foundation.FIXED:
        raise InputError(
            "load_cases.dlc has 1.6, the severe sea, but this turbine's base is fixed. Remove it."
        )


def check_heading(subject: str, headings: Sequence[float], turbine: Turbine, source: str) -> None:
    """Refuse headings [rad] that the hull's first-order loads lack, and warn if its drift loads do."""
    if not (platform := turbine.platform):
        return

    def lacking(known: tuple[float, ...]) -> str:
        unknown = (each for each in headings if heading_weights(known, each) is None)
        return ", ".join(f"{math.degrees(each):g}" for each in unknown)

    if listed := lacking(known := platform.excitation.headings_deg):
        raise InputError(
            f"{subject} {listed} deg, but the hull's wave loads are known only from {known[0]:g} to "
            f"{known[-1]:g} deg. Choose a heading among those. A bare number is in rad."
        )
    if platform.drift and (listed := lacking(known := platform.drift.headings_deg)):
        warn(
            f"{source}: {subject} {listed} deg, but the hull's drift loads are known only at "
            f"{', '.join(f'{each:g}' for each in known)} deg, so they are left out."
        )
