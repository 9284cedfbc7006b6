"""The wind at a site: a Weibull distribution and how it changes with height."""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self, cast

import numpy as np
from pydantic import Field, field_validator, model_validator

from tuner.climate.lifetime import weibull_scale
from tuner.climate.measured.settings import FileSettings
from windtuner_sim.common.errors import warn
from windtuner_sim.common.schema import Block, validate
from windtuner_sim.common.units import Metres, Number, Speed

if TYPE_CHECKING:
    from tuner.climate.measured.fit import Measured

Height = Annotated[Metres, Field(ge=1, le=500)]
DEFAULT_MEAN_SPEED = 10.0  # m/s, of a tuning case without a site block: IEC class I
NOTICEABLE_DENSITY = 0.02  # the share by which the air's density may differ from the site's without a warning
_USUAL_SHEAR = 1 / 7
_SOURCES = {"mean_speed", "scale", "file"}
_FILE_KEYS = ("columns", "unit", "day_first", "select", "flags", "roughness")


class Site(Block):
    """The wind climate. Give one of `mean_speed`, `scale` (with `shape`) or `file`."""

    mean_speed: Speed | None = Field(None, ge=0.5, le=30)
    """Annual mean wind speed."""
    scale: Speed | None = Field(None, ge=0.5, le=35)
    """Weibull scale."""
    shape: Number | None = Field(None, ge=0.5, le=12)
    """Weibull shape. With `mean_speed` it defaults to 2, a Rayleigh distribution. With `file` it is
    fitted by default."""
    file: str | None = None
    """A time series or frequency table of measured wind speeds, or a wind atlas's .lib or .gwc file, to which
    the distribution is fitted."""
    columns: dict[str, Height] | None = None
    """The file's wind speed columns and their heights. By default both are read from the column names."""
    unit: str | None = None
    """The unit of the file's wind speeds, such as `knots`. By default it is read from the file, or m/s."""
    select: dict[str, str | float] | None = None
    """The rows to use, by their value in a column, such as `{station: 260}` in a file of several sites."""
    flags: dict[str, list[str | float]] | None = None
    """The file's quality flags, each with the values that mark a good reading. By default they are found."""
    day_first: bool | None = None
    """Whether 01/02/2024 in the file is 1 February. Needed only where the file leaves it open."""
    roughness: Metres | None = Field(None, ge=0, le=5)
    """The roughness length of the ground, which a wind atlas's file needs. 0 is water. The default is 0.03 m,
    which is open farmland."""
    height: Height | None = None
    """Height at which the wind is given. By default it is given at hub height."""
    shear: Number | None = Field(None, ge=-0.5, le=1)
    """Power-law exponent from `height` to the hub. By default it is fitted to the file, or else 1/7."""
    shape_law: Literal["constant", "justus-mikhail"] = "constant"
    """How the Weibull shape changes with height."""

    @field_validator("unit")
    @classmethod
    def _known_unit(cls, unit: str | None) -> str | None:
        from tuner.climate.measured.labels import UNIT_SIZES, split_units

        if unit is None:
            return None
        units, rest = split_units(unit)
        if len(units) != 1 or rest.strip():
            raise ValueError(f"expected one of {', '.join(reversed(UNIT_SIZES))}")
        return units[0]

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if sum(value is not None for value in (self.mean_speed, self.scale, self.file)) != 1:
            raise ValueError("give exactly one of mean_speed, scale (with shape) and file")
        if self.scale is not None and self.shape is None:
            raise ValueError("add the Weibull shape that goes with scale")
        if self.file is None and (idle := [key for key in _FILE_KEYS if getattr(self, key) is not None]):
            raise ValueError(
                f"without a file there is no use for {' and '.join(idle)}. Add file, or remove that"
            )
        if self.file is None and self.height is None and (self.shear or self.shape_law != "constant"):
            raise ValueError("shear and shape_law need the height at which the wind is given. Add height")
        return self

    def weibull(self, hub_height: Any) -> tuple[Any, Any]:
        """Return the Weibull (scale [m/s], shape) at `hub_height` [m], which may be an array."""
        if self.file is not None:
            return self.resolved(Path.cwd()).weibull(hub_height)
        shape = self.shape or 2.0
        scale = self.scale or weibull_scale(self.mean_speed or 0, shape)
        if self.height is None:
            return scale, shape
        if self.shape_law == "justus-mikhail":  # k is proportional to 1 / (1 - 0.088 ln(z / 10 m))
            shape = shape * (1 - 0.088 * math.log(self.height / 10)) / (1 - 0.088 * np.log(hub_height / 10))
        shear = _USUAL_SHEAR if self.shear is None else self.shear
        return scale * (hub_height / self.height) ** shear, shape

    def measured(self, folder: Path) -> "Measured[Site] | None":
        """Return the fit to `file`, whose path starts from `folder`, or None."""
        if self.file is None:
            return None
        from tuner.climate.measured.fit import read_measured
        from windtuner_sim.files.text import resolve

        path = resolve(folder, self.file)
        found = read_measured(path, FileSettings(*(getattr(self, key) for key in FileSettings._fields)))
        keys = {**found.site, "shape_law": self.shape_law if found.site["height"] else "constant"}
        site = validate(Site, keys, f"{path} (check its columns and units)", "fitted")
        cautions = list(dict.fromkeys(found.cautions)) + idle_keys(self, site.height)
        return replace(cast("Measured[Site]", found), site=site, cautions=cautions)

    def resolved(self, folder: Path) -> "Site":
        """Return the site with the fit in place of its `file`, whose path starts from `folder`."""
        return fitted(self, self.measured(folder))


def fitted(site: Site, measured: "Measured[Site] | None", hub_height: float | None = None) -> Site:
    """Return the site without its file, for any hub or for one [m]. Warn of what the measurements lack."""
    for caution in measured.cautions if measured else idle_keys(site, site.height):
        warn(f"{site.file or 'site'}: {caution}")
    if measured is None:
        return site
    return nearest_to(measured, hub_height) if hub_height else measured.site


def nearest_to(measured: "Measured[Site]", height: float) -> Site:
    """Return the fitted site, given as near to a height [m] as the file's heights reach.

    Between two of them, the scale and the shape each follow a power law. So a profile that is curved, or
    that reaches far above the rotor, does not change the wind that was measured beside the hub.
    """
    if len(profile := measured.profile) < 2:
        return measured.site
    known = np.array([(row["height_m"], row["scale"], row["shape"]) for row in profile]).T
    if (height := float(np.clip(round(height, 2), known[0, 0], known[0, -1]))) == measured.site.height:
        return measured.site
    scale, shape = (math.exp(np.interp(math.log(height), np.log(known[0]), np.log(row))) for row in known[1:])
    bounded = {"scale": max(scale, 0.5), "shape": min(max(shape, 0.5), 12)}  # as the keys are
    return measured.site.model_copy(update={"height": height, **bounded})


def idle_keys(site: Site, height: float | None) -> list[str]:
    """Return a caution for each key of the profile that is given, but has no `height` to start from."""
    given = {"shear": site.shear is not None, "shape_law": site.shape_law != "constant"}
    return [f"without a height, site.{key} has no effect." for key in given if given[key] and not height]


def _superseded(changed: Collection[str], written: Collection[str]) -> set[str]:
    """Return the keys that give way when `changed` are overridden, in a site block with the keys `written`.

    A new source of the wind displaces the others, and a height and a profile that belonged to the old
    source: a file has its own.
    """
    displaced: set[str] = set()
    if "file" in changed:
        displaced = _SOURCES if "file" in written else _SOURCES | {"shape", "height", "shear"}
    elif _SOURCES.intersection(changed):
        displaced = _SOURCES.union(_FILE_KEYS)
        if "file" in written and "height" not in {*written, *changed}:
            displaced |= {"shear", "shape_law"}
    return displaced.difference(changed)


def without_superseded(case: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """Return the keys of a case, less those of its site block that the dotted `overrides` displace."""
    site = case.get("site")
    if not isinstance(site, Mapping):
        return dict(case)
    changed = {
        key.split(".")[1] for key, value in overrides.items() if key.startswith("site.") and value is not None
    }
    displaced = _superseded(changed, [key for key, value in site.items() if value is not None])
    return {**case, "site": {key: value for key, value in site.items() if key not in displaced}}


def density(speed: Any, scale: Any, shape: Any) -> Any:
    """Return the Weibull probability density [s/m], (k/V) (V/c)^k exp(-(V/c)^k)."""
    exponent = shape * np.log(speed / scale)
    return shape / speed * np.exp(exponent - np.exp(exponent))


def mean_speed(scale: Any, shape: Any) -> Any:
    """Return the mean [m/s] of a Weibull distribution."""
    return scale * np.vectorize(math.gamma, otypes=[float])(1 + 1 / shape)
