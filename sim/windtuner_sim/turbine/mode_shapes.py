"""Whether the mode shapes that come with a tower or a blade still suit it, and those of a changed tower.

A shape that does not is a constraint on the beam, so it can only raise the frequency (Rayleigh's principle).
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from windtuner_sim.kernel.dofs import EDGE, FLAP
from windtuner_sim.turbine import modal
from windtuner_sim.turbine.data import TowerStructure, Turbine

_SHAPES = {
    "tower_structure": ("fore_aft_shapes", "side_side_shapes"),
    "blade_structure": ("flap_shapes", "edge_shape"),
}
# Published shapes are from programs with other simplifications. They raise a first mode by up to 12 %, and
# the second fore-aft one by up to 15 %. The second side-side one differs more, so only its change counts.
_UNSURE = "second side-side"
_MOST_RISE = 1.2
_MOST_NEW_RISE = 1.03  # over that in the turbine for which the shapes were found


class _Mode(NamedTuple):
    """A mode's frequency [Hz] with the given shapes, and with the beam's own."""

    block: str
    given: float
    own: float

    @property
    def rise(self) -> float:
        return self.given / self.own


def _frequencies(turbine: Turbine) -> dict[tuple[str, str], float]:
    """Return those of the modes that move and do not buckle, by block and name [Hz]."""
    blade, moves = modal.reduce_blade(turbine), turbine.flexibility
    modes: dict[tuple[str, str], modal.TowerMode | modal.BladeMode] = {}
    for name, dof, is_free in (("first flap", FLAP, moves.flap), ("edge", EDGE, moves.edge)):
        if is_free:
            modes["blade_structure", name] = blade.modes[dof]
    for names, fore_aft, is_free in (
        (("first fore-aft", "second fore-aft"), True, moves.fore_aft),
        (("first side-side", _UNSURE), False, moves.side_side),
    ):
        found = modal.reduce_tower(turbine, blade, fore_aft) if is_free else []
        modes |= {("tower_structure", name): mode for name, mode in zip(names, found, strict=False)}
    return {
        key: math.sqrt(mode.stiffness / mode.mass) / math.tau
        for key, mode in modes.items()
        if min(mode.stiffness, mode.mass) > 0
    }


def _modes(turbine: Turbine) -> dict[str, _Mode]:
    free = {
        block: getattr(turbine, block).model_copy(update=dict.fromkeys(keys))
        for block, keys in _SHAPES.items()
    }
    if all(beam == getattr(turbine, block) for block, beam in free.items()):
        return {}
    given, own = _frequencies(turbine), _frequencies(turbine.model_copy(update=free))
    return {
        name: _Mode(block, given[block, name], own[block, name])
        for block, name in given
        if (block, name) in own
    }


def unsuited_shapes(turbine: Turbine, original: Turbine | None) -> Iterator[str]:
    """Yield a warning for each beam whose shapes make it too stiff. `original` is before a case's changes."""
    before = _modes(original) if original else {}
    stiff = {
        name: mode
        for name, mode in _modes(turbine).items()
        if (mode.rise > _MOST_RISE and name != _UNSURE)
        or mode.rise > _MOST_NEW_RISE * before.get(name, mode).rise
    }
    for block, keys in _SHAPES.items():
        found = [
            f"its {name} mode is at {mode.given:.3g} Hz with them, and at {mode.own:.3g} Hz with its own"
            for name, mode in stiff.items()
            if mode.block == block
        ]
        if found:
            beam = block.removesuffix("_structure")
            yield (
                f"the {beam}'s mode shapes do not suit its stiffness and mass: {'; '.join(found)}. Give new "
                f"shapes, or have them computed: in turbine_changes.{block}, set {' and '.join(keys)} "
                "to null."
            )


def _strains(turbine: Turbine, fore_aft: bool, is_free: bool) -> modal.Array:
    """Return the tower's modes as curvature times √EI [segment, mode], each with the same strain energy."""
    if is_free:
        free = turbine.tower_structure.model_copy(update=dict.fromkeys(_SHAPES["tower_structure"]))
        turbine = turbine.model_copy(update={"tower_structure": free})
    modes = modal.reduce_tower(turbine, modal.reduce_blade(turbine), fore_aft)
    strains = np.array([mode.curvature for mode in modes]) * np.sqrt(modal.tower_stiffness(turbine, fore_aft))
    return np.asarray(strains.T / np.linalg.norm(strains, axis=1))


def tower_polynomials(
    turbine: Turbine, fore_aft: bool, errors: modal.Array | None = None
) -> list[list[float]]:
    """Return the tower's own two modes as ElastoDyn's shapes, or as many as have `errors` of strain."""
    strains, roots = _strains(turbine, fore_aft, True), np.sqrt(modal.tower_stiffness(turbine, fore_aft))
    if errors is not None:
        strains = strains[:, : errors.shape[1]]
        strains = strains * np.sign(strains[0]) + errors
    return modal.polynomials(strains / roots[:, None], roots)


def with_carried_shapes(turbine: Turbine, old: Turbine) -> TowerStructure:
    """Return a changed tower whose shapes, if any, are as far from its own modes as the `old` ones were.

    A small change of the tower is then a small change of its model, and nothing is gained by better shapes
    alone (eq. E6).
    """
    keys = turbine.tower_structure.model_dump()
    for name, fore_aft in zip(_SHAPES["tower_structure"], (True, False), strict=True):
        if keys[name]:
            given = _strains(old, fore_aft, False)
            own = _strains(old, fore_aft, True)[:, : given.shape[1]]
            own *= np.sign(own[0])  # each mode bends the base the same way
            keys[name] = tower_polynomials(
                turbine, fore_aft, given * np.sign(np.sum(given * own, axis=0)) - own
            )
    return TowerStructure.model_validate(keys)
