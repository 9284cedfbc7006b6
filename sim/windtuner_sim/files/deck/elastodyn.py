"""The structure, from ElastoDyn's three files, and BeamDyn's where the blades twist."""

from collections.abc import Collection
from functools import partial
from typing import Any

from windtuner_sim.common.units import Metres, Number
from windtuner_sim.files.deck.beamdyn import read_blade
from windtuner_sim.files.deck.blocks import Reading, blade_file, drafted, runs_beamdyn
from windtuner_sim.files.deck.key_map import BLADE, BLADE_COLUMNS, ELASTODYN, TOWER, TOWER_COLUMNS
from windtuner_sim.files.deck.keywords import KeywordFile
from windtuner_sim.files.draft import Lacking, Sourced, attempt
from windtuner_sim.files.sections import FLUTTER
from windtuner_sim.turbine.data import Turbine

_DOFS = ELASTODYN["flexibility"]
_LEAST_INERTIA = 1e-3  # [kg m^2] that a turbine may have


def read_structure(file: KeywordFile, fst: KeywordFile, reading: Reading) -> dict[str, Any]:
    """Return the drafts of the turbine's structural blocks, by name."""
    flexibility = drafted(file, _DOFS)
    flexibility["torsion"] = reading.twists
    if runs_beamdyn(fst):
        flexibility |= dict.fromkeys(("flap", "second_flap", "edge"), True)  # BeamDyn ignores these switches
    return {
        "hub": drafted(file, ELASTODYN["hub"]),
        "nacelle": drafted(file, ELASTODYN["nacelle"]),
        "drivetrain": _drivetrain(file, reading),
        "flexibility": flexibility,
        **_blade_blocks(file, fst, reading),
        "tower_structure": attempt(lambda: _tower(file, reading)),
    }


def _blade_blocks(file: KeywordFile, fst: KeywordFile, reading: Reading) -> dict[str, Any]:
    """A blade that twists is BeamDyn's, unless the case adds `blade_torsion` to ElastoDyn's."""
    if runs_beamdyn(fst) and not reading.twists:
        reading.omissions.major.append(
            "the deck's blades are BeamDyn's (CompElast 2), but the case turns their torsion off. They "
            "bend as ElastoDyn's blade file says, so check that it is up to date."
        )
    has_rod_of_case = "blade_torsion.stiffness" in reading.changes and not runs_beamdyn(fst)
    if not reading.twists or has_rod_of_case:
        return {"blade_structure": attempt(lambda: _blade(file, reading))}
    blocks = attempt(lambda: read_blade(fst, reading))
    if isinstance(blocks, Lacking):
        remedy = "For ElastoDyn's blade, without twist, set turbine_changes.flexibility.torsion to false."
        return dict.fromkeys(("blade_structure", "blade_torsion"), Lacking(f"{blocks.problem} {remedy}"))
    reading.omissions.leave_out(
        {
            FLUTTER: True,
            "the tip's mass, as BeamDyn does (TipMass)": attempt(lambda: file.number("TipMass(1)")),
        }
    )
    return dict(zip(("blade_structure", "blade_torsion"), blocks, strict=True))


def gear_ratio(file: KeywordFile, reading: Reading) -> float:
    """Return the ratio that refers the deck's generator speeds and inertia to the low-speed shaft."""
    return reading.own_or_given(
        lambda: file.number("GBRatio", low=0.1, high=1000), "drivetrain.gear_ratio", Number
    )


def rigid_parts(turbine: Turbine, changes: Collection[str]) -> list[str]:
    """Return a warning for each body that the deck makes rigid, and the case leaves so."""
    rigid = {
        name for name, moves in turbine.flexibility if not moves and f"flexibility.{name}" not in changes
    }

    def sentence(subject: str, directions: dict[str, str], effect: str) -> list[str]:
        names = [name for name in directions if name in rigid]
        if names in ([], ["second_flap"]):
            return []
        direction = f" {directions[names[0]]}" if len({directions[name] for name in names}) == 1 else ""
        keys = ", ".join(_DOFS[name].key for name in names)
        remedy = f"{', '.join(names)} in turbine_changes.flexibility"
        return [
            f"{subject} rigid{direction} ({keys} False), so {effect}. To change that, set {remedy} to true."
        ]

    warnings = sentence(
        "the blades are",
        {"flap": "flapwise", "second_flap": "flapwise", "edge": "edgewise"},
        "their loads and the tip's deflection lack that bending",
    ) + sentence(
        "the tower is",
        {"fore_aft": "fore-aft", "side_side": "side to side"},
        "a tuning is not tested against that motion, and may make the real tower swing",
    )
    drivetrain = turbine.drivetrain
    if drivetrain.stiffness is None and drivetrain.gear_ratio > 1 and "drivetrain.stiffness" not in changes:
        warnings.append(
            "the shaft is rigid (DrTrDOF False), so a tuning is not tested against the drivetrain's torsion."
        )
    return warnings


def yaw_inertia(file: KeywordFile) -> float:
    """Return the nacelle's inertia about its own centre of mass. NacYIner is about the tower's axis."""
    return max(file.number("NacYIner") - file.number("NacMass") * file.number("NacCMxn") ** 2, 0.0)


def _drivetrain(file: KeywordFile, reading: Reading) -> Sourced:
    def generator_inertia() -> float:
        if file.number("GenIner") == 0 and not file.flag("DrTrDOF"):  # on a rigid shaft it needs none
            return _LEAST_INERTIA
        return file.positive("GenIner") * gear_ratio(file, reading) ** 2

    return drafted(
        file,
        {
            **ELASTODYN["drivetrain"],
            "generator_inertia": "GenIner × GBRatio²",
            "stiffness": "DTTorSpr",
            "damping": "DTTorDmp",
        },
        generator_inertia=generator_inertia,
        stiffness=lambda: file.number("DTTorSpr") if file.flag("DrTrDOF") else None,
        damping=lambda: file.number("DTTorDmp") if file.flag("DrTrDOF") else 0.0,
    )


class _Beam:
    """The table of a blade's or a tower's file. One row stands for a uniform beam."""

    def __init__(self, file: KeywordFile, count_key: str, fraction_name: str) -> None:
        self._file, self._count_key, self._fraction_name = file, count_key, fraction_name

    def stations(self, start: float, end: float) -> list[float]:
        (fractions,) = self._file.columns(self._count_key, self._fraction_name)
        if len(fractions) > 1 and (abs(fractions[0]) > 1e-6 or abs(fractions[-1] - 1) > 1e-6):
            self._file.refuse(
                self._count_key,
                f"and {self._fraction_name} runs from {fractions[0]:g} to {fractions[-1]:g}, expected 0 to 1",
            )
        return [start, *(start + fraction * (end - start) for fraction in fractions[1:-1]), end]

    def column(self, name: str, factor_key: str = "") -> list[float]:
        _, column = self._file.columns(self._count_key, self._fraction_name, name)
        factor = self._file.positive(factor_key) if factor_key else 1.0
        return [factor * value for value in column] * (2 if len(column) == 1 else 1)


def _headings(columns: dict[str, tuple[str, str]]) -> dict[str, str]:
    return {name: heading for name, (heading, _) in columns.items()}


def _shape(file: KeywordFile, key: str) -> list[float]:
    return [file.number(f"{key}({power})") for power in range(2, 7)]


def _blade(main: KeywordFile, reading: Reading) -> Sourced:
    def length() -> float:
        root = reading.own_or_given(lambda: main.positive("HubRad", high=50), "hub.radius", Metres)
        if not 1.5 <= main.number("TipRad") - root <= 500:
            main.refuse("TipRad", "expected 1.5 to 500 m more than HubRad")
        return main.number("TipRad") - root

    def has_shapes() -> bool:
        """The file of a rigid blade may hold one shape for both flap modes, as a placeholder."""
        moves = any(main.flag(_DOFS[name].key, True) for name in ("flap", "second_flap", "edge"))
        return moves or _shape(file, "BldFl1Sh") != _shape(file, "BldFl2Sh")

    file = reading.note("blade", blade_file(main, "BldFile", reading.omissions))
    beam = _Beam(file, "NBlInpSt", "BlFract")
    names = {"span": "BlFract", "twist_deg": "StrcTwst", "flap_shapes": "BldFl1Sh and BldFl2Sh"}
    return drafted(
        file,
        {**names, **_headings(BLADE_COLUMNS), "edge_shape": "BldEdgSh", **BLADE["blade_structure"]},
        span=lambda: beam.stations(0.0, length()),
        twist_deg=lambda: beam.column("StrcTwst"),
        flap_shapes=lambda: [_shape(file, "BldFl1Sh"), _shape(file, "BldFl2Sh")] if has_shapes() else None,
        edge_shape=lambda: _shape(file, "BldEdgSh") if has_shapes() else None,
        tip_mass=lambda: ELASTODYN["blade_structure"]["tip_mass"].read(main),
        **{name: partial(beam.column, *keys) for name, keys in BLADE_COLUMNS.items()},
    )


def _tower(main: KeywordFile, reading: Reading) -> Sourced:
    def heights() -> list[float]:
        base = main.number("TowerBsHt", low=-500)
        return beam.stations(base, main.number("TowerHt", low=base + 1.5, high=1000))

    def shapes(axis: str) -> list[list[float]]:
        modes = (1, 2) if main.flag(f"Tw{axis}DOF2") else (1,)
        return [_shape(file, f"Tw{axis}M{mode}Sh") for mode in modes]

    file = reading.note("tower", main.open("TwrFile"))
    beam = _Beam(file, "NTwInpSt", "HtFract")
    axes = {"fore_aft_shapes": "FA", "side_side_shapes": "SS"}
    names = {name: f"Tw{axis}M1Sh and Tw{axis}M2Sh" for name, axis in axes.items()}
    return drafted(
        file,
        {"height": "HtFract", **_headings(TOWER_COLUMNS), **names, **TOWER["tower_structure"]},
        height=heights,
        **{name: partial(beam.column, *keys) for name, keys in TOWER_COLUMNS.items()},
        **{name: partial(shapes, axis) for name, axis in axes.items()},
    )
