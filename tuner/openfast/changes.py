"""The values that make a deck the case's turbine, written only where the deck has others."""

import math
from collections.abc import Collection
from contextlib import suppress
from operator import attrgetter
from typing import Any

import numpy as np

from tuner.case.case import Case, site_tables, turbines_of
from tuner.openfast import beamdyn
from tuner.openfast.deck import EACH_BLADE, Deck
from tuner.openfast.offshore import without_drift
from tuner.openfast.pitch_path import PitchPath
from tuner.openfast.tower import SAME_COLUMN, along, shape_keys, structure_keys
from windtuner_sim.common.errors import InputError
from windtuner_sim.common.physics import GRAVITY
from windtuner_sim.common.schema import flattened
from windtuner_sim.files.deck import key_map
from windtuner_sim.files.deck.aerodyn import FREE_WAKE
from windtuner_sim.files.deck.key_map import Key
from windtuner_sim.files.deck.keywords import KeywordFile
from windtuner_sim.files.deck.offshore.foundation import SUPPORT_MODULES
from windtuner_sim.turbine.data import Turbine
from windtuner_sim.turbine.foundation_data import MOTIONS
from windtuner_sim.turbine.model import Model

_SAME = 1e-4
_SAME_GRAVITY = 0.005
_NO_FILTER = 9999.9  # [Hz] BPCutoff, as decks write it
_ROOT = 0.2  # of the radius
# The model damps a second mode as the first, so a change of the first is a change of both.
_SECOND_MODES = {"BldFlDmp(1)": "BldFlDmp(2)", "TwrFADmp(1)": "TwrFADmp(2)"}
_PLATFORM_MASS = {
    "centre_of_mass": ("PtfmCMxt", "PtfmCMyt", "PtfmCMzt"),
    "inertia": ("PtfmRIner", "PtfmPIner", "PtfmYIner"),
}
_NOT_IN_BEAMDYN = (
    "flexibility.flap",
    "flexibility.second_flap",
    "flexibility.edge",
    "blade_structure.tip_mass",
)


def _holds(file: KeywordFile, key: str, value: bool | float) -> bool:
    with suppress(InputError):  # what cannot be read is replaced
        if isinstance(value, bool):
            return file.flag(key) == value
        return math.isclose(file.number(key), value, rel_tol=_SAME, abs_tol=1e-6)
    return False


class Changes:
    """The new values of each file."""

    def __init__(self) -> None:
        self.values: dict[KeywordFile, dict[str, Any]] = {}
        self.described: list[str] = []
        self.settled: set[str] = set()  # the turbine's dotted names, in which the copy equals the case

    def put(self, file: KeywordFile, key: str, value: bool | float, *names: str) -> None:
        """Give a key this value, if the file has the key. That settles `names`."""
        if key not in file:
            return
        self.settled.update(names)
        if _holds(file, key, value):
            return
        self.values.setdefault(file, {})[key] = value if isinstance(value, int) else float(f"{value:.9g}")
        new = value if isinstance(value, bool) else f"{value:.6g}"
        described = f"{key} {new} in place of {file.lines[file.index(key)].values[0]}"
        if described not in self.described:
            self.described.append(described)
        if key in _SECOND_MODES:
            self.put(file, _SECOND_MODES[key], value)

    def put_table(self, file: KeywordFile, keys: dict[str, Any], words: str, *names: str) -> None:
        """Give these keys their values, if there are any. They describe as `words`, and settle `names`."""
        if keys:
            self.values.setdefault(file, {}).update(keys)
            self.described.append(words)
            self.settled.update(names)

    def put_all(
        self,
        file: KeywordFile,
        table: dict[str, dict[str, Key]],
        turbine: Turbine,
        skipped: Collection[str] = (),
    ) -> None:
        """Give each key of one of `key_map`'s tables the turbine's value."""
        for name, key in flattened(table):
            if name in skipped:
                continue
            for numbered in dict.fromkeys(key.key.format(blade) for blade in EACH_BLADE):
                self.put(file, numbered, key.written(attrgetter(name)(turbine)), name)


def case_changes(deck: Deck, case: Case, theirs: Turbine | None, pitch: PitchPath) -> Changes:
    """Return what to write into the deck's copy. `theirs` is the deck's turbine, if it could be read."""
    changes, model, ours = Changes(), case.model, case.model.turbine
    _foundation(changes, deck, case)
    _structure(changes, deck, ours)
    _drivetrain(changes, deck.elastodyn, model)
    for blade in deck.blades:
        changes.put_all(blade, key_map.BLADE, ours)
        if theirs:
            _scale(changes, blade, "blade_structure", key_map.BLADE_COLUMNS, ours, theirs)
    if deck.tower:
        changes.put_all(deck.tower, key_map.TOWER, ours)
    if theirs:
        _tower(changes, deck, case, theirs)
        _ballast(changes, deck.elastodyn, ours, theirs)
    _environment(changes, deck, ours)
    if deck.aerodyn:
        changes.put_all(deck.aerodyn, key_map.AERODYN, ours)
        _wake(changes, deck.aerodyn, ours)
        _flow(changes, deck.aerodyn, ours)
    _control(changes, deck, ours, pitch)
    return changes


def _structure(changes: Changes, deck: Deck, turbine: Turbine) -> None:
    file = deck.elastodyn
    changes.put_all(file, key_map.ELASTODYN, turbine, _NOT_IN_BEAMDYN if deck.beamdyn else ())
    for blade in deck.beamdyn:
        changes.values[blade] = {"OutList": beamdyn.OUTPUTS}
    blade_length = file.number("TipRad") - file.number("HubRad", turbine.hub.radius)
    changes.put(file, "TipRad", turbine.hub.radius + blade_length)
    for second, moves in {
        "TwFADOF2": turbine.flexibility.fore_aft,
        "TwSSDOF2": turbine.flexibility.side_side,
    }.items():
        if not moves:
            changes.put(file, second, False)


def changes_the_height(case: Case) -> bool:
    """Return whether the case itself gives its tower another height."""
    return any(
        key.startswith(("hub_height", "tower_structure.height")) for key in turbines_of(case).own.changes
    )


def _tower(changes: Changes, deck: Deck, case: Case, theirs: Turbine) -> None:
    ours = case.model.turbine
    if changes_the_height(case):
        changes.put(deck.elastodyn, "TowerHt", ours.tower_structure.height[-1], "tower_structure.height")
    if deck.tower and (keys := structure_keys(ours, theirs)):
        columns = *key_map.TOWER_COLUMNS, "fore_aft_shapes", "side_side_shapes"
        names = (f"tower_structure.{column}" for column in columns)
        changes.put_table(deck.tower, keys, "the tower's table and mode shapes", *names)
    elif deck.tower:
        _scale(changes, deck.tower, "tower_structure", key_map.TOWER_COLUMNS, ours, theirs)
    is_as_high = (
        changes_the_height(case) or ours.tower_structure.height[-1] <= theirs.tower_structure.height[-1]
    )
    if deck.aerodyn and ours.tower_shape and theirs.tower_shape and is_as_high:
        keys = shape_keys(deck.aerodyn, ours.tower_shape, theirs.tower_shape)
        names = (f"tower_shape.{column}" for column in ("height", "diameter", "drag"))
        changes.put_table(deck.aerodyn, keys, "the tower's outer shape", *names)


def _ballast(changes: Changes, file: KeywordFile, ours: Turbine, theirs: Turbine) -> None:
    """It is written only if all of the platform's mass is ElastoDyn's, and none is water in its members."""
    if not (ours.platform and theirs.platform and _holds(file, "PtfmMass", theirs.platform.mass)):
        return
    changes.put(file, "PtfmMass", ours.platform.mass, "platform.mass")
    for name, keys in _PLATFORM_MASS.items():
        for key, value in zip(keys, getattr(ours.platform, name), strict=True):
            changes.put(file, key, value, f"platform.{name}")


def _foundation(changes: Changes, deck: Deck, case: Case) -> None:
    turbine, file = case.model.turbine, deck.elastodyn
    is_clamped, platform = not turbine.flexibility.foundation, turbine.platform
    changes.settled.add("flexibility.foundation")
    for motion, (freedom, displacement) in zip(MOTIONS, key_map.PLATFORM.items(), strict=True):
        moves = not is_clamped and (motion in platform.free if platform else file.flag(freedom, False))
        changes.put(file, freedom, moves, "platform.free")
        if not moves:
            changes.put(file, displacement, 0)
    for module in (*SUPPORT_MODULES, "CompSeaSt") if is_clamped else ():
        changes.put(deck.main, module, 0)
    if case.sea and deck.hydrodyn and not is_clamped:
        scatter = site_tables(case).scatter
        switches = [
            without_drift(turbine, each)
            for each in (case.sea.heading, *(scatter.headings if scatter else ()))
        ]
        for key in switches[0] if all(switches) else ():  # or else each run has its own
            changes.put(deck.hydrodyn, key, 0)


def _drivetrain(changes: Changes, file: KeywordFile, model: Model) -> None:
    drivetrain = model.turbine.drivetrain
    inertia = drivetrain.generator_inertia / drivetrain.gear_ratio**2
    changes.put(file, "GenIner", inertia, "drivetrain.generator_inertia")
    changes.settled.update(("drivetrain.stiffness", "drivetrain.damping"))
    # A shaft so stiff that the model holds it rigid keeps the deck's switch: DT may be too long for its mode.
    twists = bool(model.constants.shaft_rigidity < 1) or (
        bool(drivetrain.stiffness) and file.flag("DrTrDOF", False)
    )
    changes.put(file, "DrTrDOF", twists)
    if twists and drivetrain.stiffness:
        changes.put(file, "DTTorSpr", drivetrain.stiffness)
        changes.put(file, "DTTorDmp", drivetrain.damping)


def _scale(
    changes: Changes,
    file: KeywordFile,
    block: str,
    columns: dict[str, tuple[str, str]],
    ours: Turbine,
    theirs: Turbine,
) -> None:
    """Scale each column that is a multiple of the deck's."""
    for column, (_, key) in columns.items():
        name = f"{block}.{column}"
        wanted, given = (along(turbine, name) for turbine in (ours, theirs))
        if np.allclose(ratio := wanted / given, ratio.mean(), rtol=SAME_COLUMN):
            changes.put(file, key, file.number(key, 1) * float(ratio.mean()), name)


def _environment(changes: Changes, deck: Deck, turbine: Turbine) -> None:
    density = turbine.aerodynamics.air_density
    for file in (deck.main, deck.aerodyn):
        if file and file.number("AirDens", density) != density:  # AeroDyn's may say "default"
            changes.put(file, "AirDens", density)
    changes.settled.add("aerodynamics.air_density")
    if not math.isclose(deck.main.number("Gravity", GRAVITY), GRAVITY, rel_tol=_SAME_GRAVITY):
        changes.put(deck.main, "Gravity", GRAVITY)
    changes.put(deck.modules["InflowFile"], "VelInterpCubic", False)


def has_free_wake(aerodyn: KeywordFile) -> bool:
    """Return whether OLAF finds the induction."""
    return FREE_WAKE in (aerodyn.integer("WakeMod", 0), aerodyn.integer("Wake_Mod", 0))


def _wake(changes: Changes, file: KeywordFile, turbine: Turbine) -> None:
    """Version 4 renamed these switches and changed their meaning. It still takes each of the old ones."""
    air = turbine.aerodynamics
    changes.settled.update(f"aerodynamics.{name}" for name in ("induction", "dynamic_inflow", "skewed_wake"))
    if air.induction and has_free_wake(file):
        return
    if "WakeMod" in file:
        variant = max(file.integer("WakeMod"), 0) // 10 * 10  # 11 and 12 are the polar forms of 1 and 2
        changes.put(file, "WakeMod", variant + 1 + air.dynamic_inflow if air.induction else 0)
    else:
        changes.put(file, "Wake_Mod", int(air.induction))
    if not air.induction:
        return
    is_dynamic = file.integer("DBEMT_Mod", 0) > 0
    if air.dynamic_inflow and not is_dynamic:
        changes.put(file, "DBEMT_Mod", 2)
    elif is_dynamic and not air.dynamic_inflow and "WakeMod" not in file:
        changes.put(file, "DBEMT_Mod", 0)
    if "SkewMod" in file:
        if air.skewed_wake != (file.integer("SkewMod", 2) == 2):
            changes.put(file, "SkewMod", 1 + air.skewed_wake)
    elif air.skewed_wake != (file.integer("Skew_Mod", 1) == 1 and file.integer("SkewRedistr_Mod", 1) > 0):
        changes.put(file, "Skew_Mod", 1)
        changes.put(file, "SkewRedistr_Mod", int(air.skewed_wake))


def _flow(changes: Changes, file: KeywordFile, turbine: Turbine) -> None:
    """An effect that is on keeps the deck's own model of it."""
    air, has_tower = turbine.aerodynamics, turbine.tower_shape is not None
    changes.settled.update(("aerodynamics.unsteady_airfoil", "aerodynamics.tower_influence"))
    # A deck that spares its root may have no constants for the airfoils there, and would then not run.
    if not air.unsteady_start < file.number("UAStartRad", 0) <= _ROOT:
        changes.put(file, "UAStartRad", air.unsteady_start, "aerodynamics.unsteady_start")
    if "AFAeroMod" in file:
        changes.put(file, "AFAeroMod", 1 + air.unsteady_airfoil)
    elif air.unsteady_airfoil != (file.integer("UA_Mod", 0) > 0):
        changes.put(file, "UA_Mod", 3 * air.unsteady_airfoil)  # 3 is Minnema and Pierce's model
    if file.integer("UAMod" if "UAMod" in file else "UA_Mod", 0) in (0, 3):  # as it then stands
        changes.settled.add("aerodynamics.minnema_pierce_polars")
    if (influence := air.tower_influence and has_tower) != (file.integer("TwrPotent", 0) > 0):
        changes.put(file, "TwrPotent", int(influence))
    changes.put(file, "TwrAero", air.tower_drag and has_tower, "aerodynamics.tower_drag")


def _control(changes: Changes, deck: Deck, turbine: Turbine, pitch: PitchPath) -> None:
    file, efficiency = deck.servodyn, turbine.drivetrain.generator_efficiency
    changes.put(file, "GenEff", 100 * efficiency, "drivetrain.generator_efficiency")
    for mode in ("YCMode", "HSSBrMode", "AfCmode"):  # the model does not yaw, brake or move flaps
        changes.put(file, mode, 0)
    changes.put(deck.elastodyn, "PitchDOF", pitch.deck_has_actuator)
    corner = turbine.actuator.demand_filter
    if corner and "BPCutoff" not in file:
        raise InputError(f"{file.path}: BPCutoff is missing, and the case has a demand_filter. Add it.")
    if corner or file.number("BPCutoff", _NO_FILTER) * deck.time_step < 1:  # any faster has no effect
        changes.put(file, "BPCutoff", corner or _NO_FILTER)
    if not pitch.deck_has_delay:
        changes.put(file, "DLL_Ramp", False)
        if file.number("DLL_DT", deck.time_step) > deck.time_step:
            changes.put(file, "DLL_DT", deck.time_step)
