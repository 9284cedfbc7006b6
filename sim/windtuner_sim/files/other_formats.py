"""Files that people give in the place of another kind, or that are not read: what each is, and what to do."""

import re
from contextlib import suppress
from pathlib import Path
from typing import Literal, NamedTuple, NoReturn

from windtuner_sim.common.errors import InputError
from windtuner_sim.files.text import MEGABYTE, read_text

Role = Literal["turbine", "case", "series", "wind", "site"]

_AS_CSV = "as CSV, with a column 'Time [s]' and one such as 'TwrBsMyt [kN-m]' for each channel"
_EXPORT = "Export its wind speeds as a CSV or text file."
_WEIBULL = "Read your site's wind from it, and give that as site.scale, site.shape and site.height."
_WANTED: dict[Role, str] = {
    "turbine": "Give the turbine as an OpenFAST .fst, a windIO file or a file in windtuner's turbine format.",
    "case": "Give a YAML case, which `windtuner init` writes from an OpenFAST .fst or a windIO file.",
    "series": f"Give a .out, .outb, .sel or .hdf5 result, or save the channels {_AS_CSV}.",
    "wind": "Give a TurbSim .bts or .wnd, a uniform .wnd, a .csv of hub-height wind, or the .yaml that "
    "describes a Mann box.",
    "site": "Give a record of wind speeds as text, a WAsP .tab file or a wind atlas's .lib file.",
}


class _Kind(NamedTuple):
    """A kind of file that its name tells."""

    ending: str  # a pattern for the end of the name
    what: str
    read_as: tuple[Role, ...] = ()
    advice: tuple[tuple[Role, str], ...] = ()  # where there is better than to say what is wanted


_BLADED_RESULT = _Kind(
    r"\.[$%](?:\d+|[a-z]{2})",
    "part of a Bladed result or project",
    advice=(("series", f"Tabulate the channels in Bladed's data viewer, and save them {_AS_CSV}."),),
)
_KINDS = (
    _Kind(
        r"\.htc",
        "HAWC2's input",
        advice=(("series", "Run HAWC2 on it, and give the .sel or .hdf5 file that it writes."),),
    ),
    _Kind(r"\.(?:ae|pc|st)|_(?:ae|pc|st)\.dat", "a table of a HAWC2 model", ("site", "wind")),
    _Kind(r"\.(?:opt|cmb|pwr)", "a file of HAWCStab2"),
    _Kind(r"\.sel", "a HAWC2 result", ("series",)),
    _Kind(
        r"\.(?:int|res)",
        "a FLEX result",
        ("site",),
        (("series", f"Save the channels {_AS_CSV}. From HAWC2, set data_format to hawc_binary or gtsdf."),),
    ),
    _BLADED_RESULT,
    _Kind(r"\.pr[jx]|^dtbladed\.in", "a Bladed project"),
    _Kind(r"\.trb", "a turbine file of Bladed or QBlade"),
    _Kind(r"\.(?:qpr|bld|plr)", "a file of QBlade"),
    _Kind(r"\.(?:wtg|pow)", "a power curve for WAsP or windPRO"),
    _Kind(
        r"\.fst",
        "OpenFAST's input",
        ("turbine", "case"),
        (("series", "Run OpenFAST on it, and give the .outb or .out file that it writes."),),
    ),
    _Kind(r"\.outb", "an OpenFAST result", ("series",)),
    _Kind(
        r"\.(?:bts|wnd)",
        "the wind of one run",
        ("wind",),
        (("series", "Run it with `windtuner simulate --wind`, and give the result."), ("site", _EXPORT)),
    ),
    _Kind(r"\.(?:lib|gwc)", "a site's wind from a wind atlas", ("site",)),
    _Kind(r"\.(?:wrg|rsf)", "a grid of the wind resource at many places", advice=(("site", _WEIBULL),)),
    _Kind(
        r"\.tiff?",
        "a map, such as the Global Wind Atlas's GeoTIFF",
        advice=(("site", "In the atlas, choose your site as a point and download its GWC file (.lib)."),),
    ),
    _Kind(r"\.(?:xls[xm]?|ods)", "a spreadsheet's workbook", advice=(("site", _EXPORT),)),
    _Kind(r"\.mat", "a MATLAB file", advice=(("site", _EXPORT),)),
    _Kind(r"\.tdms", "a LabVIEW TDMS file", advice=(("site", _EXPORT),)),
    _Kind(r"\.(?:h5|hdf5)", "an HDF5 file", ("series", "case"), (("site", _EXPORT),)),
    _Kind(r"\.(?:nc4?|grib2?|grb)", "a NetCDF or GRIB file", advice=(("site", _EXPORT),)),
    _Kind(r"\.(?:rld|rwd|ndf|zph|windog)", "in its program's own format", advice=(("site", _EXPORT),)),
    _Kind(r"\.(?:zip|gz|7z)", "an archive", advice=tuple((role, "Unpack it.") for role in _WANTED)),
)
_MANN = (
    "looks like one component of a HAWC2 Mann box, which does not say its size. Give a .yaml file that "
    "describes the box, such as: {u: u.bin, v: v.bin, w: w.bin, points: [8192, 32, 32], "
    "spacing: [1.0, 4.5, 4.5], mean_speed: 12, shear_exponent: 0.2}."
)
_BESIDE_A_BOX = "only goes with a box. Give the .bts or .wnd file of the same TurbSim run."
_WINDS = {
    **dict.fromkeys((".sum", ".twr"), _BESIDE_A_BOX),
    **dict.fromkeys(
        (".u", ".v", ".w"),
        f"is a single component. If TurbSim wrote it, set WrADFF to True and give the .bts file. "
        f"Otherwise it {_MANN}",
    ),
    **dict.fromkeys((".bin", ".turb"), _MANN),
}
# For each of InflowWind's WindType, the key that matters and what to do with its value.
_INFLOW = {
    "1": ("HWindSpeed", "Its wind is steady: use --steady {}, or a uniform .wnd file of one row."),
    "2": ("FileName_Uni|FileName", "Give the uniform wind file that it names, {}."),
    "3": ("FileName_BTS", "Give the box that it names, {}."),
    "4": ("FileNameRoot", "Give the box that it names, {}.wnd."),
    "5": ("FileName_u", "It names {}, which " + _MANN.replace("{", "{{").replace("}", "}}")),
}


def _refuse(path: Path, role: Role, kind: _Kind) -> None:
    if role not in kind.read_as and re.search(f"(?:{kind.ending})$", path.name.lower()) and path.is_file():
        advice = dict(kind.advice).get(role, _WANTED[role])
        noun = {"series": "a time series", "wind": "wind"}.get(role, f"a {role}")
        raise InputError(f"{path} is {kind.what}, which is not read as {noun}. {advice}") from None


def refuse_other_format(path: Path, role: Role) -> None:
    """Name what a file is, if its name tells that it cannot serve in this role."""
    for kind in _KINDS:
        _refuse(path, role, kind)


def refuse_bladed_result(path: Path) -> None:
    """Refuse any of the files of a Bladed run, some of which would pass for a table."""
    _refuse(path, "series", _BLADED_RESULT)


def refuse_unknown_wind(path: Path) -> NoReturn:
    """Refuse a file whose ending is that of no kind of wind."""
    raise InputError(f"cannot tell what kind of wind {path} holds. {_WANTED['wind']}")


def _value(text: str, key: str) -> str | None:
    """Return the value on the line of an NREL input file that has this key."""
    found = re.search(rf"""^[ \t]*("[^"\n]*"|[^\s!#%]\S*)[ \t]+(?:{key})\b""", text, re.I | re.M)
    return found[1].strip("\"'") if found else None


def refuse_other_wind(path: Path) -> None:
    """Name the format of a file that leads to wind but does not hold it, or does not hold all of it."""
    refuse_other_format(path, "wind")
    text = ""
    with suppress(InputError):
        text = read_text(path, MEGABYTE)
    advice = _WINDS.get(path.suffix.lower())
    if _value(text, "RandSeed1"):
        advice = f"is TurbSim's input. Run TurbSim on it with WrADFF set to True, and give {path.stem}.bts."
    elif kind := _value(text, "WindType"):
        key, action = _INFLOW.get(kind, ("", ""))
        named = key and _value(text, key)
        advice = "is InflowWind's input. " + (action.format(named) if named else "Give the wind file itself.")
    if advice:
        raise InputError(f"{path} {advice}")
