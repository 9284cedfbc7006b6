"""A tuning as a Bladed-interface library and its parameter file."""

import math
from pathlib import Path

from tuner.case.case import Case
from tuner.case.deck_changes import warn_of_deck_changes
from tuner.case.load import CaseLike, load_case
from tuner.case.rosco_law import RoscoController
from tuner.discon.linking import build_library
from tuner.discon.parameters import Actuation, parameter_text
from tuner.discon.soundness import warn_of_instability
from tuner.discon.targets import target_named
from windtuner_sim.common.errors import InputError, warn
from windtuner_sim.common.inputs import PathLike
from windtuner_sim.common.output import check_writable, one_command, replacing, reserve, write_text
from windtuner_sim.common.schema import Overrides
from windtuner_sim.turbine.data import Actuator

PARAMETERS_NAME = "DISCON.IN"


def _actuation(actuator: Actuator, included: bool) -> Actuation:
    if not included:
        return Actuation.NONE
    return Actuation.RATE_LIMIT if actuator.in_simulator else Actuation.WHOLE


def deck_needs(case: Case, included: bool) -> list[str]:
    """Return what a deck must have, for the blades to follow the exported controller as they did here."""
    actuator, is_met = case.model.turbine.actuator, case.controller.tuning(case.model).meets_actuator
    corner, delay = actuator.demand_filter, actuator.demand_delay
    dynamics = f"an actuator of {actuator.frequency:.4g} Hz with damping {actuator.damping:.4g}"
    rate = f"{math.degrees(actuator.max_rate):.4g} deg/s"
    return [
        "In ServoDyn, set PCMode and VSContrl to 5, and Ptch_Cntrl to 1.",
        f"Set BPCutoff to {corner:g} Hz." if corner else "Set BPCutoff to 9999.9, which is no filter.",
        f"Have DLL_Ramp and DLL_DT delay the pitch demand by {delay:g} s; with the ramp on, that is DLL_DT."
        if delay
        else 'Set DLL_Ramp to False and DLL_DT to "default", which is no delay.',
        {
            Actuation.WHOLE: "The controller has the pitch actuator, so keep OpenFAST 5's PitchDOF off.",
            Actuation.RATE_LIMIT: f"Keep PitchDOF on, as {dynamics}. The controller only limits the rate.",
            Actuation.NONE: f"The simulator must supply {dynamics}, and its rate limit of {rate}.",
        }[_actuation(actuator, included)]
        if is_met
        else "The controller was run without the pitch actuator, so keep OpenFAST 5's PitchDOF off.",
    ]


@one_command()
def export(
    case: CaseLike,
    *,
    discon: PathLike,
    target: str = "native",
    actuator: bool = True,
    overrides: Overrides = None,
    overwrite: bool = False,
) -> dict[str, Path]:
    """Write the case's `controller` as a Bladed-interface library and its parameter file.

    Both go into the folder `discon`, and their paths are returned as "library" and "parameters". `target` is
    the system that will load it: "native" (this machine), "windows" (64-bit) or "windows-32".

    With `actuator`, the library passes its pitch demands through the turbine's actuator, for a simulator
    that has none. Of an actuator that is `in_simulator`, it applies only the rate limit.
    """
    system, case = target_named(target), load_case(case, overrides)
    tuning = case.controller.tuning(case.model)
    if tuning.library:
        raise InputError(
            f"{case.source}: the controller is already a library, {tuning.library.path}, so there is nothing "
            "to export. Deploy it with the input file that `windtuner tune` writes."
        )
    paths = {"library": Path(discon) / system.library_name, "parameters": Path(discon) / PARAMETERS_NAME}
    for path in paths.values():
        check_writable(path)
        if path.exists() and not overwrite:
            raise InputError(f"{path} exists. Choose another --discon, or pass --overwrite.")
    reserve(paths["parameters"])
    warn_of_instability(case)
    library, drive = build_library(tuning.law, system), case.model.turbine.actuator
    included = actuator and tuning.meets_actuator
    needs = deck_needs(case, included)
    parameters = parameter_text(case.controller, case.model, _actuation(drive, included))
    with replacing(paths["library"]) as partial:
        partial.write_bytes(library)
        write_text(paths["parameters"], parameters + "".join(f"# {need}\n" for need in needs))
    if isinstance(case.controller, RoscoController):
        warn(
            f"{paths['library']} is windtuner's build of ROSCO's law, and {PARAMETERS_NAME} is in "
            "windtuner's format. ROSCO's own library takes the file that `windtuner tune` writes."
        )
    if drive.demand_filter or drive.demand_delay or drive.in_simulator:
        warn(f"the exported controller leaves a part of the pitch's lag to the deck. {' '.join(needs[1:])}")
    warn_of_deck_changes(case, case.controller)
    return paths
