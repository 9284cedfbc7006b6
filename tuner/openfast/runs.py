"""The folders of a verification. Every path in them is relative, so they can move to another machine."""

import functools
import re
import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tuner.case.case import Case
from tuner.evaluation.run_matrix import RunMatrix
from tuner.openfast.beamdyn import with_blade_channels
from tuner.openfast.deck_copy import DeckCopy
from tuner.openfast.gauges import Gauges
from tuner.openfast.inputs import MAIN_NAME, input_files, wind_box
from tuner.openfast.offshore import fairleads, with_fairleads
from tuner.openfast.outputs import required_channels
from tuner.openfast.refusals import check_box
from tuner.openfast.servo import Servo
from tuner.openfast.versions import mismatch, version_in
from tuner.plan.criteria import counting_of
from windtuner_sim.common import cache
from windtuner_sim.common.errors import InputError
from windtuner_sim.common.inputs import collecting_inputs
from windtuner_sim.common.output import write_bytes, write_text
from windtuner_sim.common.series import TimeSeries
from windtuner_sim.environment.wind.events import CoherentGust
from windtuner_sim.files.bts import write_bts
from windtuner_sim.files.elevation import elevation_text
from windtuner_sim.files.series import read_series
from windtuner_sim.files.wind_file import WindFile
from windtuner_sim.kernel.channels import Channel
from windtuner_sim.run.scenario import Scenario
from windtuner_sim.turbine.model import Model

LOG_NAME, JOBS_NAME = "openfast.log", "jobs.txt"

_OUTPUT_NAME = Path(MAIN_NAME).with_suffix(".outb").name
_STAMP_NAME = "inputs.hash"
_ERROR_LINES = 25
_STOPPED = re.compile(
    r"Abort|FATAL|runtime error|forrtl|signal|: (command )?not found|is not recognized|denied|Exit status"
)
_BEFORE_ERROR = re.compile(r".*^ *Time: [^\n]*|.*?(?=^ *FAST_\w+:)", re.DOTALL | re.MULTILINE)


@dataclass(frozen=True, eq=False)
class Run:
    """One controller in one scenario."""

    folder: Path
    copy: DeckCopy
    control: Servo
    scenario: Scenario
    model: Model
    fairleads: list[tuple[str, ...]]  # OpenFAST's channels of each line's tension at the hull
    gauges: Gauges
    needed: list[Channel]  # by the metrics and the report
    wind_path: Path
    waves_path: Path
    inputs: dict[str, bytes]  # OpenFAST's input files

    @functools.cached_property
    def stamp(self) -> str:
        """A hash of the run's inputs. The input files name the wind and the deck by their hashes."""
        return cache.digest(self.inputs, self.control.digest)

    def stored_stamp(self) -> str | None:
        """Return the hash of the inputs that the folder holds, if it has been prepared."""
        path = self.folder / _STAMP_NAME
        return path.read_text(errors="replace").strip() if path.is_file() else None

    def series(self) -> TimeSeries | None:
        """Return OpenFAST's output, if it is whole. OpenFAST also writes the part before an error."""
        try:
            with collecting_inputs(alone=True):  # it is the command's own output
                series = read_series(self.folder / _OUTPUT_NAME)
            if self.copy.deck.beamdyn:
                series = with_blade_channels(series, self.model.constants)
            series = with_fairleads(self.gauges.added_to(series), self.fairleads)
            finite = all(np.isfinite(series[name]).all() for each in self.needed for name in each.names)
        except InputError:
            return None
        time = series.time
        is_whole = len(time) > 1 and time[-1] + 1.5 * (time[1] - time[0]) > self.scenario.window.end
        return series if finite and is_whole else None

    def error(self) -> str | None:
        """Return OpenFAST's last words for an unfinished run; None if it is queued or was cut off."""
        log = self.folder / LOG_NAME
        text = log.read_text(errors="replace") if log.is_file() else ""
        if not _STOPPED.search(text):
            return None
        before = _BEFORE_ERROR.match(text)  # up to the last report of progress, or else the first message
        lines = [line.strip() for line in text[before.end() if before else 0 :].splitlines() if line.strip()]
        ending = f"{log} ends:" + "".join(f"\n  {line}" for line in lines[-_ERROR_LINES:])
        cause = mismatch(self.copy.deck, version) if (version := version_in(text)) else None
        return f"{cause} {ending}" if cause else ending


def lay_out(
    case: Case, matrix: RunMatrix, copy: DeckCopy, out: Path, side: str, controls: Mapping[float, Servo]
) -> list[Run]:
    """Return one side's runs, in the run matrix's order. Nothing is written yet.

    `controls` has its controller by the time at which that winds its torque down.
    """
    runs, needed = [], required_channels(case.model.layout.foundation, counting_of(case))
    gauges = Gauges(copy.deck, needed)
    # As in WEIS: with unsteady airfoils, OpenFAST can diverge in the extreme change of direction.
    has_turn = any(isinstance(scenario.wind, CoherentGust) for scenario in matrix.runs)
    steady = copy.with_steady_airfoils() if has_turn else copy
    boxes: dict[str, Path] = {}  # the events of one gust share its box
    rotor = case.model.turbine.hub_height, case.model.turbine.tip_radius
    lines = fairleads(copy.deck, case.model.turbine)
    for condition in matrix.conditions:
        for scenario, seed in zip(condition.scenarios, condition.seeds, strict=True):
            identity, start_speed = repr(scenario.wind), condition.speed
            if isinstance(scenario.wind, WindFile):  # known by its wind, wherever the file lies
                field, start_speed = wind_box(case.model.turbine, scenario)
                check_box(copy.deck, case, scenario.wind.path, field)
                identity = cache.digest(
                    field.velocity.tobytes(), field.time_step, field.mean_speed, field.z[0], field.y[0]
                )
            name = f"{condition.load_case}_u{condition.speed:g}_s{seed}"
            digest = cache.digest(identity, scenario.window.end, *rotor)[:8]
            box = boxes.setdefault(digest, Path("wind", f"{name}_{digest}.bts"))
            surface = scenario.sea and scenario.sea.elevation()
            waves = Path("waves", cache.digest(surface.values.tobytes())[:12] if surface else "calm")
            own = steady if isinstance(scenario.wind, CoherentGust) else copy
            control = controls[scenario.stop.wind_down]
            wind_name, waves_name = (f"../../{path.as_posix()}" for path in (box, waves))
            inputs = input_files(case, own, gauges, control, scenario, wind_name, waves_name, start_speed)
            folder, paths = out / "runs" / f"{side}_{name}", (out / box, out / f"{waves}.Elev")
            runs.append(
                Run(folder, own, control, scenario, case.model, lines, gauges, needed, *paths, inputs)
            )
    return runs


def prepare(out: Path, runs: list[Run]) -> None:
    """Write what these runs lack. A folder that already has its inputs is left alone."""
    for copy in {run.copy for run in runs}:
        for name, content in copy.files.items():
            if not (out / copy.folder / name).exists():
                write_bytes(out / copy.folder / name, content)
    controller_files: dict[str, dict[str, bytes]] = {}
    for run in runs:
        if not run.wind_path.exists():
            write_bts(run.wind_path, wind_box(run.model.turbine, run.scenario)[0])
        if run.scenario.sea and not run.waves_path.exists():
            write_bytes(run.waves_path, elevation_text(run.scenario.sea.elevation()).encode())
        if run.stored_stamp() == run.stamp:
            continue
        if run.control.digest not in controller_files:
            controller_files[run.control.digest] = run.control.files()
        for stale in (_STAMP_NAME, _OUTPUT_NAME, LOG_NAME):
            (run.folder / stale).unlink(missing_ok=True)
        for file, content in (controller_files[run.control.digest] | run.inputs).items():
            write_bytes(run.folder / file, content)
        write_text(run.folder / _STAMP_NAME, f"{run.stamp}\n")  # last, so that it vouches for the rest


def job_line(name: str, platform: str = sys.platform) -> str:
    """Return the line that makes the run in the folder `name`: for cmd on Windows, and otherwise for sh."""
    arguments = f"{MAIN_NAME} > {LOG_NAME} 2>&1"
    if platform == "win32":
        command = f'if defined OPENFAST ("%OPENFAST%" {arguments}) else (openfast {arguments})'
        return f'pushd "runs\\{name}" && (({command}) & popd)\r\n'
    return f'(cd runs/{name} && "${{OPENFAST:-openfast}}" {arguments})\n'


def write_jobs(out: Path, runs: Iterable[Run]) -> None:
    """Write one shell command for each run, to be given in `out`."""
    write_text(out / JOBS_NAME, "".join(job_line(run.folder.name) for run in runs))
