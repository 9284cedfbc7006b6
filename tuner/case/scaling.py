"""`scale`: a turbine file of another size, and what that cannot know."""

import math
import os
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple, TypedDict

from windtuner_sim.common.errors import InputError, collected_warnings, quietly, warn
from windtuner_sim.common.inputs import PathLike
from windtuner_sim.common.output import one_command, refuse_overwrite, write_text
from windtuner_sim.common.physics import BLADES, RPM
from windtuner_sim.common.plausible import check_plausible
from windtuner_sim.common.units import to_si
from windtuner_sim.files.turbine_file import read_turbine, turbine_text
from windtuner_sim.turbine import modal, steady
from windtuner_sim.turbine.data import Turbine
from windtuner_sim.turbine.model import Model, build_model
from windtuner_sim.turbine.plausible import rated_power
from windtuner_sim.turbine.similarity import scaled
from windtuner_sim.turbine.tube import tower_mass

Size = float | str | None  # a number in SI, or one with its unit

_UNKNOWN = (
    "Scaling checks no strength. It knows nothing of other materials, of another Reynolds number, or of "
    "transport. The stress from a part's own weight grows with its size, and real blades gain mass more "
    "slowly than the cube of their length."
)
_FAR = 1.5  # a factor on the size
_OTHER_LOAD = 0.05  # the share by which the power per swept area may differ without a warning
_WIDTH = 108


class ScaledFigure(TypedDict):
    """A figure of the two turbines."""

    before: float
    after: float
    unit: str


class Scaling(TypedDict):
    """What `scale` wrote."""

    turbine: str  # the new file
    factor: float  # on every length
    figures: dict[str, ScaledFigure]
    note: str  # what scaling cannot know
    warnings: list[str]


class _Figure(NamedTuple):
    name: str
    value: float
    unit: str


def _figures(model: Model) -> Iterator[_Figure]:
    turbine, rating = model.turbine, model.turbine.rating
    blade = modal.reduce_blade(turbine)
    yield _Figure("diameter", 2 * turbine.tip_radius, "m")
    yield _Figure("hub_height", turbine.hub_height, "m")
    if rating.rated_power:
        yield _Figure("electrical_power", rating.rated_power * turbine.drivetrain.generator_efficiency, "W")
    if rating.rated_speed:
        yield _Figure("rated_speed", rating.rated_speed, "rad/s")
    if rating.rated_power and rating.rated_speed:
        regulation = steady.Regulation(
            rated_power=rating.rated_power,
            rated_speed=rating.rated_speed,
            min_speed=rating.min_speed or 0.0,
            min_pitch=rating.min_pitch,
            torque_gain=model.best_torque_gain(rating.min_pitch),
        )
        yield _Figure("rated_wind", model.rated_wind(regulation), "m/s")
    yield _Figure("blade_mass", blade.mass, "kg")
    yield _Figure("tower_top_mass", float(modal.top_masses(turbine, blade)[0].sum()), "kg")
    yield _Figure("tower_mass", tower_mass(turbine), "kg")
    yield _Figure("tower_frequency", model.tower_frequency, "Hz")
    yield _Figure("drivetrain_frequency", model.drivetrain_frequency, "Hz")


def _doubts(old: Turbine, model: Model) -> Iterator[str]:
    new, rating = model.turbine, model.turbine.rating
    if not 1 / _FAR <= (factor := new.tip_radius / old.tip_radius) <= _FAR:
        yield (
            f"it is {factor:.2g} times the size of {old.name}, so its masses are rough. Start from a nearer "
            "turbine if you have one."
        )
    load = (rating.rated_power or 0) / (old.rating.rated_power or math.inf) / factor**2
    if load and abs(load - 1) > _OTHER_LOAD:
        yield (
            f"its power per swept area, and with it the rated torque for its size, is {load:.2f} times "
            f"that of {old.name}. Blades, drivetrain and tower are not sized for that."
        )
    for harmonic in (1, BLADES):
        speed = math.tau * model.tower_frequency / harmonic
        if (rating.min_speed or 0) < speed < (rating.rated_speed or 0):
            yield f"{harmonic}P meets the tower's frequency at {speed / RPM:.3g} rpm, where the rotor runs."
    if new.water and old.water and new.water.depth != old.water.depth:
        yield f"the water is scaled too, to a depth of {new.water.depth:.4g} m. The waves are not."


def _size(option: str, given: Size, unit: str) -> float | None:
    if given is None:
        return None
    try:
        value = float(to_si(given, unit))  # type: ignore[arg-type]
    except ValueError as error:
        raise InputError(f"{option} is {given!r}, {error}.") from None
    if not 0 < value < math.inf:
        raise InputError(f"{option} is {given!r}, expected a positive number of {unit}.")
    return value


def scaled_file(
    source: str, path: Path, diameter: Size, power: Size, hub_height: Size
) -> tuple[str, Scaling]:
    """Return the text of a scaled turbine's file, and what to say of it. Nothing is written."""
    old = read_turbine(source)
    sizes = (
        _size("--diameter", diameter, "m"),
        _size("--power", power, "W"),
        _size("--hub-height", hub_height, "m"),
    )
    radius = sizes[0] / 2 if sizes[0] else old.tip_radius
    if sizes[1]:
        check_plausible("--power", power, rated_power(radius), source)
    if sizes[2] and sizes[2] <= radius:
        raise InputError(
            f"--hub-height is {sizes[2]:g} m, so blades that reach {radius:g} m hit the ground. Raise it."
        )
    try:
        new = scaled(old, *sizes, f"{source}, scaled")
    except InputError as error:
        raise InputError(str(error).replace("turbine_changes", "the new turbine")) from None
    new = new if new == old else new.model_copy(update={"name": path.stem})
    with quietly():
        before = {each.name: each.value for each in _figures(build_model(old))}
    model = build_model(new)
    for doubt in _doubts(old, model) if new != old else ():
        warn(f"{path}: {doubt}")
    figures = {
        name: ScaledFigure(before=before[name], after=value, unit=unit)
        for name, value, unit in _figures(model)
        if name in before
    }
    factor = new.tip_radius / old.tip_radius
    heading = textwrap.wrap(f"Scaled from {old.name!r}, by {factor:.4g} in length. {_UNKNOWN}", _WIDTH)
    found = Scaling(
        turbine=str(path), factor=factor, figures=figures, note=_UNKNOWN, warnings=collected_warnings()
    )
    return "".join(f"# {line}\n" for line in heading) + turbine_text(new), found


@one_command()
def scale(
    turbine: PathLike,
    *,
    out: PathLike,
    diameter: Size = None,
    power: Size = None,
    hub_height: Size = None,
    overwrite: bool = False,
) -> Scaling:
    """Write a turbine of another size to the YAML file `out`, and return the main figures of both.

    `turbine` is a bundled name, an OpenFAST .fst, a windIO file or a turbine file. It keeps its shape,
    materials and tip speed. `diameter` [m], the electrical `power` [W] and `hub_height` [m] may carry a
    unit, as in "3.4 MW". The last two follow the diameter by default.
    """
    if (path := Path(out)).suffix.lower() not in (".yaml", ".yml"):
        raise InputError(f"--out is {path}, but a turbine file ends in .yaml. Name one.")
    if diameter is None and power is None and hub_height is None:
        raise InputError("nothing is scaled. Give --diameter, --power or --hub-height.")
    text, found = scaled_file(os.fspath(turbine), path, diameter, power, hub_height)
    refuse_overwrite([path], overwrite)
    write_text(path, text)
    return found
