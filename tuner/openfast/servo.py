"""A controller as ServoDyn loads it: our export or the user's library, in the wrapper where it needs that."""

import inspect
import math
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from tuner.case.case import Case
from tuner.case.controller import Controller
from tuner.case.rosco.meaning import Rosco, dialect_of
from tuner.discon.export import PARAMETERS_NAME
from tuner.discon.linking import LIBRARY_NAME, WRAPPER_NAME, build_library, build_wrapper
from tuner.discon.parameters import Actuation, parameter_text
from tuner.discon.wrapper import wrapper_files
from tuner.openfast.changes import Changes
from tuner.openfast.deck import Deck
from tuner.openfast.pitch_path import PitchPath
from windtuner_sim.common import cache
from windtuner_sim.common.errors import InputError, SimulationError, warn
from windtuner_sim.compiler.sources import reachable
from windtuner_sim.files.text import opened
from windtuner_sim.run.dll.exchange import set_points
from windtuner_sim.run.dll.simulator import LibrarySimulator
from windtuner_sim.run.tuning import Library, Tuning
from windtuner_sim.turbine.steady import Regulation

_COLLECTIVE, _INDIVIDUAL = 0, 1  # values of Ptch_Cntrl


class Servo(NamedTuple):
    """What a run needs of its controller."""

    keywords: dict[str, Any]  # of ServoDyn
    set_points: dict[str, Any]  # more of them, which only a library reads
    files: Callable[[], dict[str, bytes]]  # for the run's folder; collecting finished runs needs no linker
    digest: str
    regulation: Regulation


def servo(case: Case, controller: Controller, deck: Deck, pitch: PitchPath, wind_down: float) -> Servo:
    """Return the controller, with what the deck lacks: a part of the pitch's path, and a stop's torque."""
    tuning = controller.tuning(case.model)
    library = tuning.library
    actuation = pitch.actuation if tuning.meets_actuator else Actuation.NONE
    delay = pitch.wrapper_delay(actuation)
    wrap = bool(delay) or math.isfinite(wind_down)
    _check_step(case, library, pitch.controller_step)
    if not library:
        exported = _exported(case, controller, tuning, actuation)
        return (
            _wrapped(exported, f"./{LIBRARY_NAME}", pitch, Actuation.NONE, delay, wind_down)
            if wrap
            else exported
        )
    theirs = _library(case, tuning, library, deck)
    if wrap or actuation is not Actuation.NONE:
        return _wrapped(theirs, library.path, pitch, actuation, delay, wind_down)
    if not _is_rosco(library) and _is_collective_only(case, tuning):
        if deck.servodyn.number("Ptch_Cntrl", _COLLECTIVE) != _COLLECTIVE:
            warn(
                f"{Path(library.path).name} demands only a collective pitch, so the copy of "
                f"{deck.servodyn.path} gets Ptch_Cntrl 0. Your own deck needs that too."
            )
        return theirs._replace(keywords=theirs.keywords | {"Ptch_Cntrl": _COLLECTIVE})
    return theirs


def _keywords(path: str, input_name: str, procedure: str) -> dict[str, Any]:
    return {
        "DLL_FileName": path,
        "DLL_InFile": input_name,
        "DLL_ProcName": procedure,
        "Ptch_Cntrl": _INDIVIDUAL,
    }


def _exported(case: Case, controller: Controller, tuning: Tuning, actuation: Actuation) -> Servo:
    parameters = parameter_text(controller, case.model, actuation).encode()
    functions = [*reachable(tuning.law.start), *reachable(tuning.law.step)]
    return Servo(
        _keywords(LIBRARY_NAME, PARAMETERS_NAME, "DISCON"),
        {},
        lambda: {LIBRARY_NAME: build_library(tuning.law), PARAMETERS_NAME: parameters},
        cache.digest(parameters, [inspect.getsource(function) for function in functions]),
        tuning.regulation,
    )


def _library(case: Case, tuning: Tuning, library: Library, deck: Deck) -> Servo:
    """It stays where it lies, since it may need its neighbours."""
    with opened(Path(library.path)) as stream:
        digest = cache.digest(stream.read(), library.files)
    told: dict[str, Any] = {
        point.key: float(f"{point.value / point.key_unit:.9g}")
        for point in set_points(case.model.turbine, tuning.regulation)
    }
    changes = Changes()
    for key, value in (told | {"DLL_NumTrq": 0}).items():
        changes.put(deck.servodyn, key, value)
    if changes.described and not _is_rosco(library):  # which reads none of them
        warn(
            f"{deck.servodyn.path}: to tell {Path(library.path).name} what windtuner tells it, the copy gets "
            f"{'; '.join(changes.described)}. If the library reads them, your own deck needs them too."
        )
    if deck.servodyn.integer("DLL_NumTrq", 0) > 0:
        told["DLL_NumTrq"] = np.empty((0, 2))  # a torque-speed table would make ServoDyn zero Gain_OM
    keywords = _keywords(library.path, library.input_name, library.procedure)
    return Servo(keywords, told | {"NacYaw_North": 0}, lambda: dict(library.files), digest, tuning.regulation)


def _wrapped(
    inner: Servo, path: str, pitch: PitchPath, actuation: Actuation, delay: float, wind_down: float
) -> Servo:
    own = wrapper_files(path, inner.keywords["DLL_ProcName"], pitch.actuator, actuation, delay, wind_down)
    return inner._replace(
        keywords=_keywords(WRAPPER_NAME, inner.keywords["DLL_InFile"], "DISCON"),
        files=lambda: {**inner.files(), **own, WRAPPER_NAME: build_wrapper()},
        digest=cache.digest(inner.digest, own),
    )


def _is_rosco(library: Library) -> bool:
    return isinstance(dialect_of(dict(library.files).get(library.input_name, b"")), Rosco)


def _is_collective_only(case: Case, tuning: Tuning) -> bool:
    with closing(LibrarySimulator(case.model)) as simulator:
        try:
            return simulator.is_collective_only(tuning)
        except (InputError, SimulationError) as error:
            warn(f"Ptch_Cntrl is set to 1 unchecked, because a trial run of the library failed: {error}")
            return False


def _check_step(case: Case, library: Library | None, step: float) -> None:
    """Our laws and ROSCO scale with the step that they are told. Another library may not."""
    own_step = case.model.time_step
    if math.isclose(step, own_step, rel_tol=1e-3):
        return
    steps = f"OpenFAST calls the controller every {step:g} s, and windtuner every {own_step:g} s"
    if library and not _is_rosco(library):
        warn(
            f"{steps}. If {Path(library.path).name} assumes a step, and does not read swap record 3, it acts "
            f"differently in the two. Then set simulation.time_step to {step:g}."
        )
    elif case.simulation.time_step:
        warn(f"simulation.time_step does not change the deck's DT: {steps}.")
