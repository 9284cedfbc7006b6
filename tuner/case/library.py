"""The `controller` block of a Bladed-interface library, such as ROSCO's."""

from pathlib import Path
from typing import Any, Self

from pydantic import Field

from tuner.case.controller import Controller
from tuner.case.input_file_controller import InputFileController, located
from tuner.case.input_files import read_input
from tuner.case.rosco.installed import installed_library, version_of
from tuner.case.rosco.meaning import dialect_of
from tuner.case.rosco_law import RoscoController
from windtuner_sim.common.errors import InputError, warn
from windtuner_sim.common.units import AngularSpeed, Radians, Seconds, Watts
from windtuner_sim.files.text import opened
from windtuner_sim.run.dll.law import CALLS_LIBRARY, Settings
from windtuner_sim.run.dll.nacelle import Nacelle
from windtuner_sim.run.tuning import Library, Tuning
from windtuner_sim.turbine.model import Model

_ROSCO = "rosco"


class LibraryController(InputFileController):
    """A Bladed-interface library. Any other key names an entry of its input file, and changes it."""

    file_keys = "library", "input", "files"

    library: str = Field(min_length=1)
    """The shared library, or `rosco` for that of the installed rosco package."""
    input: str | None = Field(None, min_length=1)
    """Its input file, such as DISCON.IN. It is never written to."""
    files: tuple[str, ...] = ()
    """Files or folders that the library reads, besides those that the input file names in quotes."""
    procedure: str = Field("DISCON", pattern=r"^\w+$")
    """The name of the procedure to call."""
    timeout: Seconds = Field(20.0, ge=0.1, le=86_400)
    """A call of the library that takes longer than this counts as hung."""
    rated_power: Watts | None = Field(None, gt=0)
    """Mechanical rated power. This key and the next three set where a run starts, and the set points that
    the library is told. They default to the turbine's. ROSCO's are in its input file."""
    rated_speed: AngularSpeed | None = Field(None, gt=0)
    """Rated rotor speed."""
    min_speed: AngularSpeed | None = Field(None, ge=0)
    """Least rotor speed in operation."""
    min_pitch: Radians | None = None
    """Pitch below rated wind."""

    def resolved(self, model: Model, folder: Path) -> Self:
        paths: dict[str, Any] = {
            "library": _ROSCO if self.library == _ROSCO else located(folder, self.library),
            "input": self.input and located(folder, self.input),
            "files": tuple(located(folder, name) for name in self.files),
        }
        block = self.model_copy(update=paths)
        with opened(block._library_path()):
            pass
        if block.input:
            block._input = read_input(
                Path(block.input), [Path(name) for name in block.files], dialect_of, folder
            )
        elif block.files or block.library == _ROSCO:
            raise InputError("add the missing controller.input, the library's input file (DISCON.IN).")
        return block._checked(model)

    def _check(self, model: Model) -> None:
        given = list(self._given_ratings())
        for name in self._entries.keys() & given:
            warn(f"controller.{name} does not change the input file. Edit {name} in {self._input.name} too.")
        self._dialect.check_library(self._library_path(), str(self.input), self._numbers())
        if given and self._dialect.ratings(self._numbers(), model):
            warn(
                f"controller.{given[0]} has no effect on ROSCO, which reads its ratings from "
                f"{self._input.name}."
            )
        super()._check(model)

    def _library_path(self) -> Path:
        return installed_library() if self.library == _ROSCO else Path(self.library)

    def parameters(self) -> dict[str, float]:
        return {name: value for name, value in super().parameters().items() if name != "timeout"}

    def default_variables(self) -> tuple[str, ...]:
        if not self._dialect.version:
            raise InputError(f"add optimiser.variables, naming the entries of {self._input.name} to tune.")
        return *self._loop_variables("pitch"), "F_LPFCornerFreq"

    def compiled(self, model: Model) -> Controller:
        """Only the installed ROSCO is known to be the published one.

        A library at a path may have been changed.
        """
        version = self._dialect.version
        if self.library != _ROSCO or not version or version_of(self._library_path()) != version:
            return self
        shared = {*InputFileController.model_fields, *(self.model_extra or ())}
        law = RoscoController.model_validate({"rosco": self.input, **self.model_dump(include=shared)})
        law._input, law._derived = self._input, self._derived
        try:
            law.tuning(model)
        except InputError:  # the file has a mode that our law lacks
            return self
        return law

    def tuning(self, model: Model) -> Tuning:
        values, turbine = self._values(model), model.turbine
        values |= {name: [0.0] for name in self._dialect.quiet if name in self._entries}
        files = tuple(self._input.laid_out(values).items()) if self.input else ()
        library = Library(str(self._library_path()), self.procedure, self._input.name, files, self.timeout)
        settings = Settings().update(
            gear_ratio=turbine.drivetrain.gear_ratio,
            nacelle=turbine.nacelle.model_dump(include=set(Nacelle.slots)),
        )
        paths = self._meets_actuator(model), not turbine.actuator.in_simulator
        return Tuning(CALLS_LIBRARY, settings.array, self._regulation(model), library, *paths)
