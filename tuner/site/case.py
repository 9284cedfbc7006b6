"""The site case: one YAML file with a block for each study."""

import difflib
import functools
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import windtuner_cases
from tuner.climate.site import DEFAULT_MEAN_SPEED, NOTICEABLE_DENSITY, Site, fitted, without_superseded
from tuner.site.blocks import BladeProblem, BudgetProblem, DesignProblem
from tuner.site.network import Grid
from windtuner_sim.common.errors import InputError, suggest, warn
from windtuner_sim.common.inputs import PathLike
from windtuner_sim.common.output import refuse_overwrite, write_text
from windtuner_sim.common.schema import Block, Overrides, check_version, overridden, validate
from windtuner_sim.files.text import opened
from windtuner_sim.files.yaml_file import read_yaml

if TYPE_CHECKING:
    from tuner.climate.measured.fit import Measured

FORMAT_VERSION = 1
CaseLike = PathLike | Mapping[str, Any]

_CASE_KEY = re.compile(
    rb'^\W*(?:(?:site|design|grid|blade|budget)"?:\s*(?:[{#]|$)|(?:turbine|format_version)"?:)', re.MULTILINE
)


class SiteCase(Block):
    """A site, and the studies to make for it."""

    format_version: int = FORMAT_VERSION
    site: Site | None = None
    design: DesignProblem | None = None
    grid: Grid | None = None
    blade: BladeProblem | None = None
    budget: BudgetProblem | None = None


@dataclass(frozen=True)
class Loaded:
    """A case, with where it came from."""

    case: SiteCase
    source: str
    folder: Path
    changed: tuple[str, ...]

    def error(self, problem: str) -> InputError:
        """Return an error about the case."""
        return InputError(f"{self.source}: {problem}")

    def block(self, name: str) -> Any:
        """Return a block that the study cannot do without."""
        if getattr(self.case, name) is None:
            raise self.error(f"add a '{name}' block. 'windtuner site init' writes an example.")
        return getattr(self.case, name)

    def folder_of(self, key: str) -> Path:
        """Return what a path under a dotted key resolves against: the working folder if it was overridden."""
        return (
            Path.cwd()
            if any(f"{key}.".startswith(f"{changed}.") for changed in self.changed)
            else self.folder
        )

    @functools.cached_property
    def measured(self) -> "Measured[Site] | None":
        """What the site's file holds, if it has one."""
        site: Site = self.block("site")
        return site.measured(self.folder_of("site.file"))

    def site(self, study: str = "", *, height_matters: bool = False, hub_height: float | None = None) -> Site:
        """Return the site, with any measurements fitted. Warn if the block `study` has another air."""
        measured = self.measured
        site = fitted(self.block("site"), measured, hub_height)
        if study and measured and measured.air:
            own, used = measured.air.density_at(hub_height or site.height), self.block(study).air_density
            if abs(used / own - 1) > NOTICEABLE_DENSITY:
                warn(
                    f"{self.source}: the air of site.file has a density of {own:.3f} kg/m³, but the study "
                    f"uses {used:g}. Set {study}.air_density to {own:.3f}."
                )
        if height_matters and site.height is None:
            raise self.error("add site.height, since hub heights cannot be compared without it.")
        return site


def _bundled(name: str, problem: str) -> Path:
    bundled = windtuner_cases.bundled("site")
    if name not in bundled:
        raise InputError(f"{name} {problem}. {suggest(name, bundled)}")
    return bundled[name]


def _is_case(path: Path) -> bool:
    """Return whether a file is a case, as opposed to measurements."""
    if path.suffix.lower() in (".yaml", ".yml", ".json") or not path.is_file():
        return True
    with opened(path) as stream:
        return path.suffix.lower() != ".csv" and bool(
            _CASE_KEY.search(stream.read(65536).replace(b"\0", b""))
        )


def _read(case: CaseLike) -> tuple[dict[str, Any], str, Path]:
    """Return the case's keys, its name for messages, and the folder that its paths resolve against."""
    if isinstance(case, Mapping):
        return dict(case), "case", Path.cwd()
    path, source = Path(case), str(case)
    if not path.is_file() and not path.suffix:
        tuning = windtuner_cases.bundled().get(source)
        path = tuning or _bundled(source, "is neither a file nor a bundled site case")
    return read_yaml(path) if _is_case(path) else {"site": {"file": path.name}}, source, path.parent


def load(case: CaseLike, overrides: Overrides = None) -> Loaded:
    """Read a site case from a YAML file, a bundled name or a dict, and apply dotted `overrides`.

    A tuning case gives its site block. A file of measurements stands for a site block that names it.
    """
    data, source, folder = _read(case)
    if "turbine" in data:
        if misspelt := difflib.get_close_matches(
            "site", [str(key) for key in data if key != "site"], cutoff=0.7
        ):
            raise InputError(f"{source}: unknown key '{misspelt[0]}'. Did you mean 'site'?")
        data = {"site": data.get("site") or {"mean_speed": DEFAULT_MEAN_SPEED}}
    check_version(data.get("format_version", FORMAT_VERSION), FORMAT_VERSION, source)
    data = overridden(without_superseded(data, overrides or {}), overrides or {})
    return Loaded(validate(SiteCase, data, source), source, folder, tuple(overrides or ()))


def init(path: PathLike, *, example: str = "example", overwrite: bool = False) -> None:
    """Copy the bundled site case `example` to `path`."""
    text = _bundled(example, "is not a bundled site case").read_text(encoding="utf-8")
    refuse_overwrite([Path(path)], overwrite)
    write_text(Path(path), text)
