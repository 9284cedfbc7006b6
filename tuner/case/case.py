"""A case: a turbine, two controllers, the wind they meet and how they are compared."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, NamedTuple, Self

from pydantic import Discriminator, Field, PrivateAttr, Tag, model_validator

from tuner.case.blocks import Cost, Simulation, Wind
from tuner.case.classical import ClassicalController
from tuner.case.library import LibraryController
from tuner.case.limits import Limits
from tuner.case.load_cases import LoadCases
from tuner.case.own_law import OwnLawController
from tuner.case.own_metrics import OwnMetrics
from tuner.case.portable import portable
from tuner.case.rosco_law import RoscoController
from tuner.case.sea import Sea
from tuner.case.turbines import Turbines
from tuner.case.uncertainty import Uncertainty
from tuner.case.written import CONTROLLERS, Written
from tuner.climate.scatter import Scatter
from tuner.climate.site import DEFAULT_MEAN_SPEED, Site
from tuner.climate.turbulence import IntensityCurve
from tuner.evaluation.lifetime_metrics import OF_THE_TOWER
from tuner.optimise.settings import OBJECTIVES, Optimiser, Validation
from windtuner_sim.common.errors import suggest
from windtuner_sim.common.schema import Block
from windtuner_sim.files.yaml_file import yaml_text
from windtuner_sim.kernel.metrics import USUAL_EXPONENTS
from windtuner_sim.run.scenario import Window
from windtuner_sim.turbine.model import Model

FORMAT_VERSION = 1


def _kind(block: Any) -> str:
    """Choose by the keys, so that an error speaks of one kind of controller only."""
    keys = block.keys() if isinstance(block, dict) else getattr(type(block), "model_fields", {}).keys()
    kinds = {"library": "a library", "rosco": "ROSCO", "input": "a library", "law": "own law"}
    return next((kind for key, kind in kinds.items() if key in keys), "the classical law")


AnyController = Annotated[
    Annotated[ClassicalController, Tag("the classical law")]
    | Annotated[RoscoController, Tag("ROSCO")]
    | Annotated[LibraryController, Tag("a library")]
    | Annotated[OwnLawController, Tag("own law")],
    Discriminator(_kind),
]


@dataclass(frozen=True)
class Origin:
    """How a case was loaded. It plays no part in whether two cases are equal."""

    written: Written = field(compare=False)
    resolved: dict[str, Any] = field(compare=False)  # the keys that came of it
    warnings: tuple[str, ...] = field(compare=False)
    turbine_warnings: tuple[str, ...] = field(compare=False)  # those that came from the turbine's files
    files: dict[str, str] = field(compare=False, default_factory=dict)  # the SHA-256 of each that was read
    turbine_files: dict[str, str] = field(compare=False, default_factory=dict)  # those of the turbine


class SiteTables(NamedTuple):
    """What `wind.intensity` and `sea.scatter` came to when the case was loaded."""

    intensity: IntensityCurve | None = None
    scatter: Scatter | None = None


class Case(Block):
    """The keys of a case file. `load_case` returns one with every default and path resolved."""

    format_version: int = FORMAT_VERSION
    """Version of the case format."""
    turbine: str
    """A bundled turbine's name, an OpenFAST .fst, a windIO file or a turbine file."""
    turbine_changes: dict[str, Any] = Field(default_factory=dict)
    """Changes to the turbine, as keys of the turbine format, such as `actuator: {max_rate: 4 deg/s}`, or as
    a designer's choices, such as `hub_height`."""
    baseline: dict[str, Any] | None = None
    """The reference's own `turbine_changes`, so that costs compare across turbines. `{}` is the turbine as it
    stands."""
    controller: AnyController = Field(default_factory=ClassicalController)
    """The controller under test. A search starts from its settings."""
    reference: AnyController = Field(default_factory=ClassicalController)
    """The controller whose cost is defined as 1. It has the keys of `controller`, and by default it is
    `controller` as the case gives it."""
    site: Site = Field(default_factory=lambda: Site(mean_speed=DEFAULT_MEAN_SPEED))
    """How often each wind speed blows. The default is a Rayleigh distribution with a mean of 10 m/s (IEC
    class I)."""
    wind: Wind = Wind()
    sea: Sea | None = None
    load_cases: LoadCases = LoadCases()
    cost: Cost = Cost()
    metrics: OwnMetrics | None = None
    """Metrics of your own, by any names."""
    limits: Limits = Limits()
    uncertainty: Uncertainty | None = None
    optimiser: Optimiser = Optimiser()
    validation: Validation = Validation()
    simulation: Simulation = Simulation()

    _source: str = PrivateAttr("case")
    _model: Model = PrivateAttr()
    _turbines: Turbines = PrivateAttr()
    _baseline: Model | None = PrivateAttr(None)
    _origin: Origin | None = PrivateAttr(None)
    _tables: SiteTables = PrivateAttr(SiteTables())

    @model_validator(mode="after")
    def _known_objective(self) -> Self:
        if (objective := self.optimiser.objective) not in (known := (*OBJECTIVES, *(self.metrics or ()))):
            raise ValueError(
                f"optimiser.objective is {objective!r}, which is no objective. {suggest(objective, known)}"
            )
        return self

    def bound(self, model: Model, source: str, **changes: Any) -> "Case":
        """Return a copy with this `model` and `source`, and with unchecked `changes` to its keys."""
        copy = self.model_copy(update=changes)
        copy._model, copy._source = model, source
        return copy

    @property
    def source(self) -> str:
        """The file or bundled name that the case came from, for messages."""
        return self._source

    @property
    def model(self) -> Model:
        """The reduced model of the case's turbine."""
        return self._model

    @property
    def window(self) -> Window:
        """How long a run of normal operation lasts, and how much of it counts."""
        return Window(self.wind.start_up, self.wind.duration)

    @property
    def exponents(self) -> dict[str, float]:
        """The Wöhler exponent of each DEL, by the metric's name."""
        usual = {f"{load}_del": value for load, value in self.cost.wohler.model_dump().items()}
        own = {
            name: each.exponent or 1.0
            for name, each in (self.metrics or {}).items()
            if each.statistic == "del"
        }
        return USUAL_EXPONENTS | usual | own

    def to_dict(self) -> dict[str, Any]:
        """Return the keys and values, in SI units."""
        return self.model_dump(mode="json", exclude_none=True) | {"limits": self.limits.file_keys()}

    def to_yaml(self) -> str:
        """Return the case as a file that runs from any folder."""
        return yaml_text(file_keys(self))


# What follows serves windtuner alone. Methods of `Case` would be public, and every release would keep them.


def with_origin(case: Case, origin: Origin) -> Case:
    """Return a copy that knows what its user wrote."""
    copy = case.model_copy()
    copy._origin = origin
    return copy


def origin_of(case: Case) -> Origin | None:
    """Return how the case was loaded, if it was."""
    return case._origin


def with_turbines(case: Case, turbines: Turbines, baseline: Model) -> Case:
    """Return a copy that knows how its turbines were made, and the model of the reference's."""
    copy = case.model_copy()
    copy._turbines, copy._baseline = turbines, None if case.baseline is None else baseline
    return copy


def turbines_of(case: Case) -> Turbines:
    """Return the turbine under test and the reference's, with their changes."""
    return case._turbines


def baseline_model(case: Case) -> Model:
    """Return the model of the turbine on which the reference runs."""
    return case._baseline or case.model


def at_baseline(case: Case) -> Case:
    """Return the case with the reference as its controller, on the reference's turbine."""
    changes = case.turbine_changes if case.baseline is None else case.baseline
    copy = case.bound(baseline_model(case), case.source, controller=case.reference, turbine_changes=changes)
    copy._turbines = case._turbines._replace(own=case._turbines.baseline)
    return copy


def is_its_own_reference(case: Case) -> bool:
    """Return whether the controller and its turbine are the reference's."""
    return case.controller == case.reference and case.model is baseline_model(case)


def held_metrics(case: Case) -> set[str]:
    """Return the objective, and the names of all that `limits` holds in either form."""
    limited = {key.removesuffix("_ratio") for key, value in case.limits if value is not None}
    return limited | {case.optimiser.objective}


def has_tower_metrics(case: Case) -> bool:
    """Return whether the tower's mass and use are among the case's lifetime metrics."""
    return case.baseline is not None or bool(OF_THE_TOWER.keys() & held_metrics(case))


def with_site_tables(case: Case, tables: SiteTables) -> Case:
    """Return a copy that holds its site's tables."""
    copy = case.model_copy()
    copy._tables = tables
    return copy


def site_tables(case: Case) -> SiteTables:
    """Return the site's turbulence and seas, where the case gives them as tables."""
    return case._tables


def with_own_laws(case: Case) -> Case:
    """Return the case for a search: with our laws in place of its libraries, if none is then left."""
    blocks = {
        "controller": case.controller.compiled(case.model),
        "reference": case.reference.compiled(baseline_model(case)),
    }
    if any(isinstance(block, LibraryController) for block in blocks.values()):
        return case
    return case.bound(case.model, case.source, **blocks)


def file_keys(case: Case, folder: Path | None = None) -> dict[str, Any]:
    """Return `to_dict` for a file in `folder`, which loads as this case even after the project moves."""
    relative = case._origin.written.relative if case._origin else frozenset()
    keys = case.to_dict()
    if case.sea and case.sea.speeds != Sea().speeds:  # so that the defaults follow another change of them
        keys["sea"] = {
            key: value for key, value in keys["sea"].items() if key not in case.sea.derived_columns()
        }
    return portable(keys, case.model, folder, relative)


def underived_yaml(case: Case) -> str:
    """Return `to_yaml` without what was derived from the turbine, so that a change of it derives anew."""
    keys = file_keys(case)
    for name in CONTROLLERS:
        if isinstance(block := getattr(case, name), ClassicalController):
            keys[name] = block.written()
        elif isinstance(block, LibraryController | RoscoController) and block.unplaced_loops():
            keys[name].pop("rotor_slopes", None)
    if case._origin and "wind.speeds" not in dict(case._origin.written.values()):
        del keys["wind"]["speeds"]
    if case._origin and case._origin.written.keys.get("baseline") is None:
        keys.pop("baseline", None)
    return yaml_text(keys)
