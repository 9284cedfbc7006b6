"""A blade that twists, from BeamDyn's main file and blade file."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
from pydantic import ValidationError

from windtuner_sim.common.arrays import Array
from windtuner_sim.common.errors import InputError
from windtuner_sim.files.deck.blocks import Reading, blade_file
from windtuner_sim.files.deck.keywords import KeywordFile, is_number
from windtuner_sim.files.draft import Sourced
from windtuner_sim.files.sections import Sections, stiffness_fault, twisting_blade
from windtuner_sim.kernel.dofs import EDGE, FLAP
from windtuner_sim.turbine import modal
from windtuner_sim.turbine.checks import MAX_STATIONS
from windtuner_sim.turbine.data import BladeStructure
from windtuner_sim.turbine.oddities import out_of_line

_UNDAMPED, _BY_STIFFNESS = 0, 1  # values of damp_type; 2 gives a ratio for each mode
_ROWS = 13  # of a station: its place, and the six of each matrix
_SAME_PLACE = 1e-4  # of the blade's length
_KEY_POINT = "kp_xr", "kp_yr", "kp_zr", "initial_twist"
_BEAM_NAMES = {
    "span": "kp_zr",
    "mass": "M11",
    "flap_stiffness": "K55",
    "edge_stiffness": "K44",
    "flap_shear_stiffness": "K11",
    "edge_shear_stiffness": "K22",
    "twist_deg": "initial_twist",
    "flap_damping": "mu5 or zeta",
    "edge_damping": "mu4 or zeta",
}
_ROD_NAMES = {
    "span": "kp_zr",
    "stiffness": "K66",
    "prebend": "kp_xr",
    "sweep": "kp_yr",
    "flap_coupling": "K56",
    "edge_coupling": "K46",
    **dict.fromkeys(("shear_centre_downwind", "shear_centre_aft"), "K16 or K26"),
    **dict.fromkeys(("mass_centre_downwind", "mass_centre_aft"), "M16 or M26"),
}


def read_blade(fst: KeywordFile, reading: Reading) -> tuple[Sourced, Sourced]:
    """Return the drafts of `blade_structure` and `blade_torsion`."""
    main = reading.note("BeamDyn", blade_file(fst, "BDBldFile", reading.omissions))
    file = reading.note("BeamDyn blade", main.open("BldFile"))
    for other in (fst.open(f"BDBldFile({blade})") for blade in (2, 3)):
        if other.file("BldFile").resolve() != file.path.resolve():
            reading.omissions.major.append(
                f"{other.path} names another BldFile. All three blades are modelled as blade 1."
            )
    places, stiffness, mass = _stations(file)
    diagonal = {"M11": mass[:, 0, 0]} | {f"K{i + 1}{i + 1}": stiffness[:, i, i] for i in range(6)}
    for name, column in diagonal.items():
        reading.omissions.major += [
            f"{file.path}: {name} {problem}, counting stations as rows. Check its unit and its decimal point."
            for problem in out_of_line(tuple(column), tapers=True)
        ]
    beam, rod = twisting_blade(_sections(_key_points(main), places, stiffness, mass))
    with suppress(ValidationError):  # which is reported once the case has made its changes
        beam |= _damping(file, modal.reduce_beam(BladeStructure(**beam), 0.0))
    return Sourced(file.path, _BEAM_NAMES, beam), Sourced(file.path, _ROD_NAMES, rod)


def _key_points(main: KeywordFile) -> Array:
    """Return [(x, y, z, twist), point]. The table follows a line for each member, and two of headings."""
    members = main.integer("member_total", low=1)
    main.integer("kp_total", low=2, high=MAX_STATIONS // 2)
    start = main.index("kp_total") + members + 3
    points = np.array(main.table_at("kp_total", start, {name: i for i, name in enumerate(_KEY_POINT)}))
    if not (rises := np.diff(points[2]) > 0).all():
        main.refuse("kp_total", f"and kp_zr does not rise after key point {np.argmin(rises) + 1}. Check it")
    return points


def _number_rows(file: KeywordFile, start: int) -> Iterator[tuple[int, list[float]]]:
    """Yield each line from `start` on that holds only numbers, with its index."""
    for index in range(start, len(file.lines)):
        if (line := file.lines[index]).values and is_number(line.values[0]) and not line.key:
            file.refuse_decimal_comma(index)
            yield index, file.row(index)


def _stations(file: KeywordFile) -> tuple[Array, Array, Array]:
    """Return each station's share of the axis's length, its stiffness matrix and its mass matrix."""
    count = file.integer("station_total", low=2, high=MAX_STATIONS // 2)
    last_key = "zeta" if "zeta" in file else _damping_key(file)
    rows = list(_number_rows(file, file.index(last_key) + 1))[last_key != "zeta" :]  # without those of mu
    for place, (index, row) in enumerate(rows[: count * _ROWS]):
        if len(row) != (wanted := 6 if place % _ROWS else 1):
            what = "a row of a matrix" if wanted == 6 else "the place"
            raise InputError(
                f"{file.place(index)}: expected {wanted} for {what} of station {place // _ROWS + 1}, but "
                f"found {len(row)} numbers. A station has its place, then six rows of each matrix."
            )
    if len(rows) != count * _ROWS:
        file.refuse("station_total", f"but the file has {len(rows) / _ROWS:.3g} stations. Make them agree")
    starts = range(0, len(rows), _ROWS)
    places = np.array([rows[start][1][0] for start in starts])
    matrices = np.array([[row for _, row in rows[start + 1 : start + _ROWS]] for start in starts])
    if abs(places[0]) > 1e-6 or abs(places[-1] - 1) > 1e-6 or np.diff(places).min() <= 0:
        file.refuse("station_total", "and the stations' places do not rise from 0 to 1. Check them")
    for start, (stiffness, mass) in zip(starts, matrices.reshape(-1, 2, 6, 6), strict=True):
        if fault := stiffness_fault(stiffness):
            raise InputError(f"{file.place(rows[start + 1][0])}: the stiffness matrix {fault}.")
        if mass[0, 0] <= 0 or not np.allclose(np.diag(mass)[:3], mass[0, 0], rtol=1e-3):
            raise InputError(
                f"{file.place(rows[start + 7][0])}: the mass matrix must start its diagonal with the same "
                "positive mass three times."
            )
    return places, matrices[:, :6], matrices[:, 6:]


def _sections(points: Array, places: Array, stiffness: Array, mass: Array) -> Sections:
    """Return the blade at every key point and every station."""
    arc = np.append(0, np.cumsum(np.linalg.norm(np.diff(points[:3]), axis=0)))
    arc /= arc[-1]
    grid = np.union1d(places, arc[abs(arc[:, None] - places).min(axis=1) > _SAME_PLACE])

    def along(values: Array) -> Array:
        return np.apply_along_axis(lambda column: np.interp(grid, places, column), 0, values)

    x, y, z, twist = (np.interp(grid, arc, column) for column in points)
    mass = along(mass)
    centre = np.array([mass[:, 1, 5], -mass[:, 0, 5]]) / mass[:, 0, 0]
    return Sections(z - z[0], x, y, twist, along(stiffness), mass[:, 0, 0], centre)


def _damping_key(file: KeywordFile) -> str:
    return "damp_flag" if "damp_flag" in file else "damp_type"


def _damping(file: KeywordFile, blade: modal.Blade) -> dict[str, Any]:
    """Return the damping ratios of the first flap and edge modes."""
    kind = file.integer(_damping_key(file), low=0, high=2)
    frequencies = {dof: math.sqrt(mode.stiffness / mode.mass) for dof, mode in blade.modes.items()}
    if kind == _UNDAMPED:
        ratios = dict.fromkeys(frequencies, 0.0)
    elif kind == _BY_STIFFNESS:
        index, mu = next(_number_rows(file, file.index(_damping_key(file)) + 1))
        if len(mu) != 6:
            raise InputError(f"{file.place(index)}: expected the six numbers mu1 to mu6.")
        ratios = {FLAP: mu[4] * frequencies[FLAP] / 2, EDGE: mu[3] * frequencies[EDGE] / 2}
    else:  # beyond the last mode that is given, BeamDyn's ratio grows with the frequency
        given, rising = file.numbers("zeta")[: file.integer("n_modes", low=1)], sorted(frequencies.values())
        ratios = {}
        for dof, frequency in frequencies.items():
            last = min(rising.index(frequency), len(given) - 1)
            ratios[dof] = given[last] * frequency / rising[last]
    return {"flap_damping": ratios[FLAP], "edge_damping": ratios[EDGE]}
