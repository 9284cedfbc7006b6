"""Generalised wind climates, as the Global Wind Atlas and WAsP write them: .lib text, and .gwc XML.

For each of a few roughness lengths and heights, they give each sector's frequency and Weibull distribution
over flat and uniform ground (Troen and Petersen 1989, European Wind Atlas).
"""

from pathlib import Path
from typing import NamedTuple, NoReturn
from xml.etree import ElementTree

import numpy as np

from tuner.climate.measured.frequencies import Histogram
from tuner.climate.measured.logger_file import Rows
from tuner.climate.measured.settings import Remarks
from windtuner_sim.common.arrays import Array
from windtuner_sim.common.errors import InputError
from windtuner_sim.files.text import to_float

_WATER = 0.0002  # [m] the roughness length that an atlas writes as 0
_FARMLAND = 0.03  # [m]
_EDGES = np.linspace(0, 75, 1501)  # of the bins in which the sectors are summed [m/s]


class Atlas(NamedTuple):
    """A generalised wind climate."""

    roughnesses: Array  # rising [m]
    heights: Array  # rising [m]
    roses: Array  # [roughness, height, frequency or scale [m/s] or shape, sector]

    def histograms(self, roughness: float) -> list[Histogram]:
        """Return the wind of all sectors from the top down, interpolated in ln(roughness)."""
        known, wanted = np.log(np.maximum(self.roughnesses, _WATER)), np.log(max(roughness, _WATER))
        weights = [np.interp(wanted, known, one) for one in np.eye(len(known))]
        found = []
        for height, rose in zip(self.heights.tolist(), np.tensordot(weights, self.roses, 1), strict=True):
            frequencies, scales, shapes = rose
            shares = -np.diff(np.exp(-((_EDGES[:, None] / scales) ** shapes)) @ frequencies)
            name = f"wind atlas at {height:g} m"
            found.append(Histogram(name, (_EDGES[1:] + _EDGES[:-1]) / 2, shares, "m/s", height))
        return found[::-1]

    def over(self, path: Path, roughness: float | None, remarks: Remarks) -> list[Histogram]:
        """Return the `histograms` for a site's roughness length [m], and say what they stand for."""
        low, high = self.roughnesses[[0, -1]]
        if roughness is None:
            roughness = float(np.clip(_FARMLAND, low, high))
            remarks.cautions.append(
                f"the atlas's wind is taken for a roughness length of {roughness:g} m. Set site.roughness: 0 "
                "is water, 0.03 open farmland, 0.1 farmland with hedges, and 0.4 forest or suburbs."
            )
        if not low <= roughness <= high:
            raise InputError(
                f"{path} has roughness lengths from {low:g} to {high:g} m. Set site.roughness in that range."
            )
        remarks.notes.append(
            f"the file is a generalised wind climate. It holds for flat ground with a roughness length of "
            f"{roughness:g} m all round, without the speed-up over a hill."
        )
        return self.histograms(roughness)


def _refuse(path: Path, problem: str) -> NoReturn:
    raise InputError(f"{path} is not a whole wind atlas file: {problem}. Download or export it again.")


def _sizes(rows: Rows) -> list[int] | None:
    """Return the numbers of roughness lengths, heights and sectors, which a .lib file gives on line 2."""
    words = next((text.split() for line, text in rows[:2] if line == 2), [])
    return (
        [*map(int, words)] if len(words) == 3 and all(w.isdecimal() and len(w) < 4 for w in words) else None
    )


def _of_lib(path: Path, rows: Rows) -> Atlas:
    """Each roughness has a row of frequencies, and for each height one of scales and one of shapes."""
    if not (sizes := _sizes(rows)) or 0 in sizes:
        _refuse(path, "line 2 should give the numbers of roughness lengths, heights and sectors")
    classes, levels, sectors = sizes
    numbers = []
    for line, text in rows:
        try:
            numbers += [to_float(word.replace(",", ".")) for word in text.split()] if line > 2 else []
        except ValueError as error:
            _refuse(path, f"on line {line}, {error}")
    if len(numbers) != (expected := classes + levels + classes * (1 + 2 * levels) * sectors):
        _refuse(path, f"line 2 calls for {expected} numbers, and {len(numbers)} follow")
    roughnesses, heights, rest = np.split(np.array(numbers), [classes, classes + levels])
    table = rest.reshape(classes, -1, sectors)
    frequencies = table[:, :1].repeat(levels, axis=1)
    return Atlas(roughnesses, heights, np.stack([frequencies, table[:, 1::2], table[:, 2::2]], axis=2))


def _of_gwc(path: Path, text: str) -> Atlas:
    """A rose gives its roughness and its height, or their numbers in a list of each."""

    def place(rose: ElementTree.Element, name: str, listed: str) -> float:
        keys = {key.removeprefix("Reference"): value for key, value in rose.items()}
        if name in keys:
            return to_float(keys[name])
        return to_float(root.findall(f".//*[@{listed}]")[int(keys[f"{name}Number"]) - 1].attrib[listed])

    try:
        root = ElementTree.fromstring(text)
        roses = {
            (
                place(rose, "RoughnessLength", "AerodynamicRoughnessLengthMetres"),
                place(rose, "Height", "HeightAglMetres"),
            ): [
                [to_float(sector.attrib[key]) for sector in rose.iter("WeibullWind")]
                for key in ("SectorFrequency", "WeibullA", "WeibullK")
            ]
            for rose in root.iter("WindAtlasWeibullWindRose")
        }
        roughnesses, heights = (np.unique(axis) for axis in zip(*roses, strict=True))
        return Atlas(roughnesses, heights, np.array([[roses[r, h] for h in heights] for r in roughnesses]))
    except ElementTree.ParseError as error:
        _refuse(path, str(error))
    except (ValueError, LookupError):
        _refuse(path, "it does not have a Weibull rose in numbers for each roughness length and height")


def _check(path: Path, atlas: Atlas) -> None:
    frequencies, scales, shapes = np.moveaxis(atlas.roses, 2, 0)
    for name, values, low, high in (
        ("roughness length", atlas.roughnesses, 0, 5),
        ("height", atlas.heights, 1, 500),
        ("frequency", frequencies, 0, 1000),
        ("Weibull scale", scales[frequencies > 0], 0.1, 40),
        ("Weibull shape", shapes[frequencies > 0], 0.3, 20),
    ):
        for value in values[~((low <= values) & (values <= high))][:1]:
            _refuse(path, f"a {name} is {value:g}, expected {low:g} to {high:g}")
    if (np.diff(np.maximum(atlas.roughnesses, _WATER)) <= 0).any() or (np.diff(atlas.heights) <= 0).any():
        _refuse(path, "its roughness lengths and its heights do not rise")
    for total in frequencies.sum(axis=-1).ravel():
        if not np.isclose(total, [1, 100, 1000], rtol=0.02).any():
            _refuse(path, f"the frequencies of its sectors sum to {total:g}, expected 100")


def read_atlas(path: Path, rows: Rows) -> Atlas | None:
    """Return the generalised wind climate in a file, or None for another kind of file."""
    sizes, ending = _sizes(rows), path.suffix.lower()
    if any("<RveaGeneralisedMeanWindClimate" in text for _, text in rows[:50]):
        atlas = _of_gwc(path, "\n".join(text for _, text in rows))
    elif ending in (".lib", ".gwc") or (sizes and "<coordinates>" in rows[0][1]):
        atlas = _of_lib(path, rows)
    else:
        return None
    _check(path, atlas)
    distributions = atlas.roses[:, :, 1:]
    distributions[~(distributions > 0)] = 2.0  # of a sector from which no wind blows
    return atlas
