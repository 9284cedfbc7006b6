"""What `verify` refuses: the deck of another turbine, a wind that misses it, and a metric that it lacks."""

import math
from pathlib import Path

import numpy as np

from tuner.case.case import Case
from tuner.openfast.changes import changes_the_height
from tuner.openfast.deck import Deck
from windtuner_sim.common.errors import InputError
from windtuner_sim.common.physics import BLADES
from windtuner_sim.common.schema import flattened
from windtuner_sim.environment.wind.field import WindField
from windtuner_sim.kernel.channels import AERODYN, NAMED, SEASTATE

_OTHER_ROTOR, _OTHER_TOWER = 0.01, 0.02  # shares of a size, beyond which the deck is another turbine's
_ROUNDING = 1e-3  # of the tip radius


def check_same_turbine(deck: Deck, case: Case) -> None:
    """Refuse the deck of another turbine. A size that the case itself changes is written instead."""
    turbine, file = case.model.turbine, deck.elastodyn
    changed = dict(flattened(case.turbine_changes))
    hub_radius = file.number("HubRad", turbine.hub.radius) if "hub.radius" in changed else turbine.hub.radius
    sizes = {
        "NumBl": (BLADES, 0.0),
        "GBRatio": (
            turbine.drivetrain.gear_ratio,
            math.inf if "drivetrain.gear_ratio" in changed else _OTHER_ROTOR,
        ),
        "TipRad": (hub_radius + turbine.blade_structure.span[-1], _OTHER_ROTOR),
        "TowerHt": (
            turbine.tower_structure.height[-1],
            math.inf if changes_the_height(case) else _OTHER_TOWER,
        ),
    }
    for key, (value, tolerance) in sizes.items():
        if not math.isclose(file.number(key, value), value, rel_tol=tolerance):
            file.refuse(key, f"but the case's turbine has {value:g}. Give the deck of that turbine")
    if case.model.offshore:
        if not (deck.hydrodyn and deck.sea):
            deck.main.refuse(
                "CompHydro", "but the case's turbine is offshore. Give its deck, with the files of its waves"
            )
        if bool(deck.main.integer("CompSub", 0)) != bool(turbine.monopile):
            deck.main.refuse(
                "CompSub",
                f"but the case's turbine {'is on a monopile' if turbine.monopile else 'floats'}. Give the "
                "deck of that turbine",
            )
    if file.number("OverHang", 0) > 0:
        file.refuse("OverHang", "but the case's rotor is upwind. Give the deck of that turbine")
    for key, value in {"NRotors": 1, "MHK": 0}.items():
        if deck.main.integer(key, value) != value:
            deck.main.refuse(key, "but the case has one rotor, in air. Give the deck of that turbine")


def check_box(deck: Deck, case: Case, path: Path, field: WindField) -> None:
    """Refuse a wind file that covers the case's rotor, but not the deck's slightly higher or larger one."""
    file, top = deck.elastodyn, (turbine := case.model.turbine).tower_structure.height[-1]
    hub = turbine.hub_height + (0 if changes_the_height(case) else file.number("TowerHt", top) - top)
    tip = turbine.hub.radius + file.number("TipRad") - file.number("HubRad", turbine.hub.radius)

    def room(height: float, radius: float) -> float:
        return float(min(field.y[-1], height - field.z[0], field.z[-1] - height)) - radius

    if room(hub, tip) < min(room(turbine.hub_height, turbine.tip_radius), 0) - _ROUNDING * tip:
        raise InputError(
            f"{path} reaches from {field.z[0]:g} to {field.z[-1]:g} m and is {np.ptp(field.y):g} m wide, "
            f"but the rotor of {deck.main.path} reaches from {hub - tip:g} to {hub + tip:g} m. "
            "Make a larger box."
        )


def check_own_metrics(case: Case) -> None:
    """Refuse a metric of a channel that OpenFAST is not asked for."""
    for name, own in (case.metrics or {}).items():
        if (channel := NAMED[own.channel]).of_torsion or channel.source in (AERODYN, SEASTATE):
            raise InputError(
                f"{case.source}: metrics.{name} is of {own.channel}, which verify cannot read in OpenFAST. "
                "Remove that metric for the verification."
            )
