"""What a case says of a turbine that is to get a new controller, and the draft that follows from it."""

import math
from pathlib import Path
from typing import Any

from tuner.case.case import Case
from tuner.case.classical import RATING_EXAMPLES
from tuner.case.controller import RATINGS, MissingRatingError
from tuner.case.deployable import deployable_limits
from tuner.case.load import load_case
from tuner.case.template import not_given
from tuner.case.written import Written
from tuner.first_file.entries import Draft
from tuner.first_file.own_choices import own_draft
from tuner.first_file.toolbox_choices import toolbox_draft
from tuner.first_file.toolbox_file import ToolboxFile
from windtuner_sim.common.errors import InputError, warn
from windtuner_sim.common.inputs import absolute
from windtuner_sim.common.schema import flattened
from windtuner_sim.files.rosco.versions import Version

_FILE_KEYS = {"rosco", "input"}  # of a controller whose input file may hold the rating


def chosen_entries(written: Written) -> dict[str, Any]:
    """Return the overrides of `controller` that are no rating. They are for the new file."""
    layers = written.settings.get("controller", ())
    return {key: value for layer in layers for key, value in layer.items() if key not in RATINGS}


def given_limits(written: Written) -> set[str]:
    """Return the keys of the limits and the uncertainty that the user has set, or has removed."""
    keys = {key for key, _ in flattened(written.keys)} | written.keys.keys() & {"uncertainty"}
    return {key for key in keys if key.startswith(("limits.", "uncertainty"))}


def _given_ratings(written: Written) -> dict[str, Any]:
    """Return the ratings of the case's controller. Warn of all else that it says of that controller."""
    given = written.block("controller")
    ratings = {name: given[name] for name in RATINGS if name in given}
    if given.keys() & _FILE_KEYS:
        case = load_case(written.without_controllers(written.keys["controller"]))
        held = case.controller.tuning(case.model).regulation._asdict()
        ratings = {name: held[name] for name in RATINGS} | ratings
    others = {key.partition(".")[0] for key in given.keys() - chosen_entries(written).keys()}
    unused = [f"controller.{name}" for name in sorted(others - {*RATINGS, *_FILE_KEYS})]
    unused += ["reference"] * bool(written.block("reference"))
    unused += ["optimiser.variables"] * ("variables" in (written.keys.get("optimiser") or ()))
    if unused and not written.is_bundled:
        warn(
            f"{written.source}: a new file comes from the turbine alone, so it does not use "
            f"{', '.join(unused)}. To choose one of its entries, add --set controller.NAME=VALUE."
        )
    return ratings


def _lacking_rating(source: str, names: list[str]) -> InputError:
    example = " ".join(f'--set "controller.{name}={RATING_EXAMPLES[name]}"' for name in names)
    return InputError(
        f"{source} does not say where the turbine is meant to run. Give {', '.join(names)} under controller "
        f"in a case, or as in: {example}. rated_power is the mechanical power into the generator: the "
        "electrical rating over the generator's efficiency. If you know them, also give "
        "controller.min_pitch, turbine_changes.rating.cut_in and cut_out, and "
        "turbine_changes.actuator.frequency, damping and max_rate."
    )


def _bare_case(written: Written, ratings: dict[str, Any]) -> Case:
    """Return the case with the limits of a deployable tuning, and a controller that only holds the rating."""
    holder = {"pitch_kp": 0.0, "pitch_ki": 0.0, **ratings}
    try:
        case = load_case(written.without_controllers(holder))
    except MissingRatingError as error:
        if error.names != ["min_speed"]:
            raise _lacking_rating(written.source, error.names) from None
        case = load_case(written.without_controllers(holder | {"min_speed": 0.0}))
    limits = deployable_limits(case.model.layout.foundation, is_classical=False, is_linearisable=True)
    return load_case(case, not_given(limits, given_limits(written)))


def from_turbine(written: Written, version: Version, thrust_share: float) -> tuple[Case, Draft]:
    """Return the bare case, and the draft of windtuner's own choices."""
    case = _bare_case(written, _given_ratings(written))
    return case, own_draft(case.model, case.controller.tuning(case.model).regulation, version, thrust_share)


def from_toolbox(written: Written, file: ToolboxFile, path: Path, version: Version) -> tuple[Case, Draft]:
    """Return the same for a toolbox's file. Its keys replace the turbine's, and the case's replace both."""
    of_case = {name: written.block("turbine_changes.rating").get(name) for name in RATINGS}
    given = {name: value for name, value in of_case.items() if value is not None} | _given_ratings(written)
    changes = not_given(file.turbine_changes(), dict(written.values()))
    ratings = file.ratings() | given
    case = _bare_case(written.with_overrides(changes), ratings)
    rating = case.controller.tuning(case.model).regulation
    if (power := file.turbine_params.rated_power) and "rated_power" not in given:
        rating = rating._replace(rated_power=power / case.model.turbine.drivetrain.generator_efficiency)
    if "min_pitch" not in ratings:
        rating = rating._replace(min_pitch=math.nan)
    if (deck := file.deck(path)) and absolute(deck) != absolute(Path(case.turbine)):
        warn(f"{path}: FAST_InputFile and FAST_directory are not used, since the turbine is {case.turbine}.")
    return case, toolbox_draft(file, path, case.model, rating, version)
