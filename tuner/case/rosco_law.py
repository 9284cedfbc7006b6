"""The `controller` block of ROSCO's law as windtuner compiles it, set up by a DISCON.IN."""

from pathlib import Path
from typing import Self

from pydantic import Field

from tuner.case.controller import Controller
from tuner.case.input_file_controller import InputFileController, located
from tuner.case.input_files import InputFiles, read_input
from tuner.case.rosco import meaning
from tuner.case.rosco.checked import Checked
from tuner.case.rosco.law_settings import law_and_settings
from windtuner_controllers.rosco.law import actuator_corner
from windtuner_sim.common.errors import InputError, warn
from windtuner_sim.files.discon import entries
from windtuner_sim.files.rosco.performance import PowerTable, power_table
from windtuner_sim.files.rosco.versions import (
    NEWEST,
    OLDEST,
    Version,
    beyond_our_law,
    numbers_of,
    todays_numbers,
    value,
)
from windtuner_sim.run.tuning import Tuning
from windtuner_sim.turbine.model import Model


class RoscoController(InputFileController):
    """ROSCO's law, without its library. Any other key names an entry of the DISCON.IN, and changes it."""

    file_keys = ("rosco",)

    rosco: str = Field(min_length=1)
    """A DISCON.IN of ROSCO 2.2 to 2.10. It is never written to."""

    @classmethod
    def unwritten(cls, path: Path, content: bytes, table: bytes) -> Self:
        """Return the block of a file that is yet to be written to `path`, with its Cp table beside it."""
        block, place = cls(rosco=str(path)), entries(content)["perffilename"].text or ""
        sources = {path.name: path, place: path.with_name(place)}
        block._input = InputFiles(
            path.name, content, {place: table}, {"PerfFileName": place}, sources, meaning.dialect_of(content)
        )
        return block

    @property
    def _version(self) -> Version:
        return self._dialect.version or NEWEST

    def resolved(self, model: Model, folder: Path) -> Self:
        block = self.model_copy(update={"rosco": located(folder, self.rosco)})
        block._input = read_input(Path(block.rosco), [], meaning.dialect_of, folder)
        if not block._dialect.version:
            raise InputError(
                f"controller.rosco: {block.rosco} lacks entries that ROSCO needs, such as PC_GS_KP, VS_KP "
                "and VS_RtPwr. Name a whole DISCON.IN of ROSCO, or run another controller as "
                "controller.library."
            )
        return block

    def _check_covered(self) -> None:
        version = self._version
        beyond = [f"version {version}"] if version > NEWEST else beyond_our_law(self._numbers(), version)
        if beyond:
            raise InputError(
                f"{self.rosco} has {' and '.join(beyond)}, which windtuner's ROSCO law lacks. Run the real "
                f"library with 'controller: {{library: rosco, input: {self._input.name}}}', or change that "
                "entry under controller and under any reference; with --set, give it for both."
            )

    def _check(self, model: Model) -> None:
        self._check_covered()
        super()._check(model)
        if self._version == OLDEST and value(self._numbers(), "SS_Mode"):
            warn(
                f"{self.rosco} is a file of ROSCO {OLDEST}, and runs with the set-point smoother of 2.3 "
                "and later. That of 2.2 acted otherwise, so deploy the tuning with a later library."
            )

    def _power_table(self) -> PowerTable:
        if not self._input.reaches("PerfFileName"):
            raise InputError(
                f"{self.rosco}: the wind estimator needs PerfFileName, with the Cp table's path in quotes."
            )
        path, content = self._input.named("PerfFileName")
        return power_table(content, str(path))

    def default_variables(self) -> tuple[str, ...]:
        numbers = self._numbers()
        others = meaning.other_variables(numbers, todays_numbers(numbers, self._version))
        return *self._loop_variables("pitch"), *self._loop_variables("torque"), *others

    def own_files(self, model: Model, folder: Path) -> dict[str, bytes]:
        if switched_off := beyond_our_law(numbers_of(self._input.content), self._version):
            warn(
                f"{self.rosco} has {' and '.join(switched_off)}, which the case changes because windtuner's "
                f"ROSCO law lacks it. The tuned {self._input.name} has that change too, so undo it before "
                "you use the file."
            )
        return super().own_files(model, folder)

    def linearisable(self, model: Model) -> Controller:
        if value(self._numbers(), "IPC_ControlMode") < 2:
            return self
        warn(
            "the linear model is averaged over azimuth, so it leaves out the second harmonic of "
            "IPC_ControlMode 2."
        )
        return self.changed({"IPC_ControlMode": 1}, model)

    def tuning(self, model: Model) -> Tuning:
        self._check_covered()
        today = todays_numbers({**self._numbers(), **self._values(model)}, self._version)
        file = Checked(today, self._version, self.rosco)
        law, settings = law_and_settings(file, model.turbine.drivetrain, self._power_table)
        return Tuning(
            law,
            settings,
            self._regulation(model),
            meets_actuator=self._meets_actuator(model),
            may_bypass_actuator=not model.turbine.actuator.in_simulator,
            own_actuator=actuator_corner(law) if value(today, "PA_Mode") else None,
        )
