"""What a mooring file says and the model leaves out, and its values that look like slips of unit."""

import math
from collections.abc import Iterable, Sequence

from windtuner_sim.common.physics import GRAVITY
from windtuner_sim.common.plausible import Plausible
from windtuner_sim.files.deck.keywords import as_number
from windtuner_sim.files.deck.offshore.mooring_network import Held, Node, Span
from windtuner_sim.files.deck.offshore.mooring_tables import MooringTables
from windtuner_sim.files.deck.rows import Row
from windtuner_sim.files.omissions import Omissions

DEPTH_OPTIONS = "wtrdpth", "depth", "waterdepth"
_DENSITY_OPTIONS, _GRAVITY_OPTIONS = ("rho", "rhow", "wtrdnsty", "wtrdens"), ("g", "gravity")
# These steer the program's own solver and its output, or shape an effect that is named through another.
_SOLVER_OPTIONS = """writelog dtm tscheme cfl kbot kb cbot cb dtic tmaxic cdscaleic threshic icgendynamic
dtout outswitch disableouttime disableoutput writeunits mc cv fricdamp statdynfricscale inertialf
inertialf_rampt help inner_ftol inner_gtol inner_xtol inner_max_its outer_max_its outer_tol outer_epsilon
outer_bd outer_cd outer_fd integration_dt kb_default cb_default krylov_accelerator powell pg_cooked"""
_SMALL_EFFECTS = {
    **dict.fromkeys(("wavekin", "waterkin", "wave_kinematics"), "waves on the lines"),
    **dict.fromkeys(("mu_kt", "mu_ka", "frictioncoefficient"), "the lines' friction on the seabed"),
    "currents": "currents on the lines",
    "lm_model": "the lines' own modes",
}
_KNOWN_OPTIONS = {
    *(*_SOLVER_OPTIONS.split(), *_SMALL_EFFECTS, *DEPTH_OPTIONS, *_DENSITY_OPTIONS, *_GRAVITY_OPTIONS),
    *("repeat", "ref_position"),
}
_SECTIONS = {
    "FAILURE": "the lines' failures: they stay whole",
    "CONTROL": "the control of the lines: they keep their lengths",
    "EXTERNAL": "the external loads on points, rods and bodies",
}
_FLAGS = {"linear_spring": "the line keeps its weight and its sag", "damage_time": "the line stays whole"}
_OUTPUT_FLAGS = """gx_pos gy_pos gz_pos gx_a_pos gy_a_pos gz_a_pos gx_force gy_force gz_force h_fair h_anch
v_fair v_anch tension_fair tension_anch x_excursion z_excursion azimuth altitude altitude_anch line_tension
lay_length seg_size diagnostic"""
_DENSITY = Plausible("kg/m³", 100, 40_000)  # from a cable's floats to chain on its bar's diameter
_SPECIFIC_STIFFNESS = Plausible("N m/kg", 5e4, 1e9)  # nylon has 1e6, chain 5e6 and HMPE 7e7
_COEFFICIENT = Plausible("", 0.005, 10)
_SLOW_DAMPING = 0.2  # [s] BA/EA, from which a line's own damping reaches the platform's motions
_TINY = 0.1  # [m]
_LITTLE_FRICTION = 0.01


def _has(row: Row, column: str) -> bool:
    """Return whether a cell is there and not zero. It may hold a file's name, or values between bars."""
    return any(as_number(part) != 0 for part in row.word(column, "0").split("|"))


def _check_units(kind: Row, rope: dict[str, float], omissions: Omissions) -> None:
    mass, diameter, stiffness = rope["mass"], rope["diameter"], rope["stiffness"]
    for column, value, most in (("Diam", diameter, 5), ("MassDen", mass, 1e5), ("EA", stiffness, 1e15)):
        if not 0 < value <= most:
            kind.refuse(f"{column} is {value:g}, expected over 0 and at most {most:g}, in m, kg/m and N")
    density = mass / (math.pi / 4 * diameter) / diameter
    for what, value, usual, units in (
        ("MassDen and Diam give a density of", density, _DENSITY, "kg/m and m"),
        ("EA over MassDen is", stiffness / mass, _SPECIFIC_STIFFNESS, "N and kg/m"),
    ):
        if not usual.holds(value):
            omissions.major.append(
                f"{kind.place}: {what} {value:.3g} {usual.unit}, outside the usual {usual.low:g} to "
                f"{usual.high:g}. Check that they are in {units}."
            )
    for column in ("Cd", "Ca", "CdAx", "CaAx"):
        if not 0 <= (value := kind.number(column, 0)) <= 20:
            kind.refuse(f"{column} is {value:g}, expected a coefficient from 0 to 20")
        if not _COEFFICIENT.holds(value):
            omissions.major.append(
                f"{kind.place}: {column} is {value:g}, which is far from a line's usual. Check it."
            )


def _damping_time(span: Span) -> float:
    """Return BA/EA [s]. A negative BA is the damping ratio of one of MoorDyn's pieces."""
    damping, rope = as_number(span.kind.word("BA", "0").partition("|")[0]), span.rope
    if damping is None:
        return math.inf
    piece = rope["length"] / max(span.row.number("NumSegs", 1), 1)
    return max(damping / rope["stiffness"], -damping * piece * math.sqrt(rope["mass"] / rope["stiffness"]))


def note_lines(spans: Iterable[Span], omissions: Omissions) -> None:
    """Check the types of the lines that the model keeps, and name what it leaves out of them."""
    for span in (span for span in spans if span.number):
        kind, row = span.kind, span.row
        _check_units(kind, span.rope, omissions)
        omissions.leave_out(
            {
                "the lines' bending stiffness (EI)": _has(kind, "EI"),
                "the lines' internal damping (BA)": _damping_time(span) > _SLOW_DAMPING,
                "the lines' vortex-induced vibration (Cl)": _has(kind, "Cl"),
                "the lines' friction on the seabed (CB)": kind.number("CB", 0) > _LITTLE_FRICTION,
            }
        )
        if "|" in kind.word("EA"):
            omissions.major.append(
                f"{kind.place}: EA is {kind.word('EA')[:40]}, but the model has only the first, static "
                "stiffness. The real line is stiffer in fast motions, and its peak tension is higher."
            )
        if _has(row, "CtrlChan"):
            omissions.major.append(
                f"{row.place}: CtrlChan is set, but the model leaves out {_SECTIONS['CONTROL']}."
            )
        for flag in sorted(span.flags - {"omit_contact", *_OUTPUT_FLAGS.split()}):
            if flag in _FLAGS:
                omissions.major.append(f"{row.place}: the model leaves out the flag {flag}: {_FLAGS[flag]}.")
            elif flag[0].isalpha():
                omissions.minor.append(f"MAP's unknown flag {flag[:40]}")


def _is_alike(place: Sequence[float], others: list[Node]) -> bool:
    """Return whether one of the others is as deep, and as far from the tower's axis."""
    own = math.hypot(*place[:2]), place[2]
    return any(math.dist(own, (math.hypot(*n.place[:2]), n.place[2])) < 0.01 * own[0] for n in others)


def _check_place(point: Node, points: list[Node], omissions: Omissions) -> None:
    """Name a coordinate that looks as if it were in km."""
    others = [other for other in points if other is not point and other.held is point.held]
    if point.held is Held.NOTHING or _is_alike(point.place, others):
        return
    radius, depth = math.hypot(*point.place[:2]), abs(point.place[2])
    if point.held is Held.HULL and (0 < radius < _TINY or 0 < depth < _TINY):
        omissions.major.append(
            f"{point.row.place}: the fairlead is within {_TINY:g} m of the tower's axis or of the surface. "
            "Check that X, Y and Z are in m."
        )
        return
    for axis, name in enumerate("XYZ"):
        if _is_alike([1000 * x if k == axis else x for k, x in enumerate(point.place)], others):
            omissions.major.append(
                f"{point.row.place}: {name} is {point.row.word(name)}, and 1000 times that would place the "
                "point like the others. Check that it is in m."
            )


def note_points(points: list[Node], is_map: bool, omissions: Omissions) -> None:
    """Name the points that no line reaches, and the loads on points that the model leaves out."""
    for point in points:
        row = point.row
        _check_place(point, points, omissions)
        if not point.spans and not point.joint:
            omissions.major.append(f"{row.place}: no line ends at this point. Check that none is missing.")
        if point.joint and point.held is Held.GROUND:
            omissions.minor.append("the anchors' M, V, CdA and Ca, as they do not move")
        elif point.joint.keys() - {"added_mass"} and (point.held is not Held.NOTHING or not point.spans):
            omissions.major.append(
                f"{row.place}: the model leaves out this point's M, V and CdA "
                f"({point.joint.get('mass', 0):g} kg, {point.joint.get('volume', 0):g} m³), as it is not on "
                "a line between anchor and hull. Add them to the platform's own."
            )
        is_guess = is_map and point.held is not Held.NOTHING  # of the force that holds it
        if not is_guess and any(_has(row, column) for column in ("FX", "FY", "FZ")):
            omissions.major.append(f"{row.place}: the model leaves out the force FX, FY, FZ on this point.")


def _note_options(tables: MooringTables, density: float, omissions: Omissions) -> None:
    for name, row in tables.options.items():
        is_on = len(row.words) == 1 or any(as_number(word) != 0 for word in row.words[1:])
        if name in _SMALL_EFFECTS and is_on:
            omissions.minor.append(f"{_SMALL_EFFECTS[name]} ({row.words[0]})")
        elif name == "ref_position" and is_on:
            omissions.major.append(
                f"{row.place}: the model leaves out ref_position. The fairleads are taken as given."
            )
        elif name not in _KNOWN_OPTIONS:
            omissions.minor.append(f"the mooring's unknown option {row.words[0][:40]}")
    for names, ours in ((_DENSITY_OPTIONS, density), (_GRAVITY_OPTIONS, GRAVITY)):
        option = tables.option(*names)
        if option and not math.isclose(option.number("value"), ours, rel_tol=0.005):
            omissions.major.append(
                f"{option.place}: {option.words[0]} is {option.words[1]}, but the model's lines have the "
                f"platform's {ours:g}."
            )


def note_the_rest(tables: MooringTables, density: float, omissions: Omissions) -> None:
    """Name the options, sections and bodies that the model leaves out."""
    _note_options(tables, density, omissions)
    for title, row in tables.others.items():
        what = next((what for sign, what in _SECTIONS.items() if sign in title), f"the section {title[:40]}")
        omissions.major.append(f"{row.place}: the model leaves out {what}.")
    for row in tables["bodies"]:
        if any(_has(row, column) for column in ("M", "I", "V", "CdA")):
            omissions.major.append(
                f"{row.place}: the model leaves out this body's mass, buoyancy and drag "
                f"({row.number('M'):g} kg, {row.number('V'):g} m³)."
            )
    if tables.is_cut:
        omissions.major.append(
            f"{tables['lines'][-1].place}: the file ends within a table. Check that it is not cut short."
        )
