"""The case of a site study's winner: its turbine by scaling, in that site's wind."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from tuner.case.scaling import Scaling, scaled_file
from windtuner_sim.common.errors import InputError, warn
from windtuner_sim.common.physics import BLADES, RPM
from windtuner_sim.files.text import read_text

_SUMMARY = "summary.json"
_SIZES = {"diameter_m": 1.0, "rating_kw": 1e3, "hub_height_m": 1.0}  # each with its factor to SI
_OTHER_SPEED = 0.05


class Winner(NamedTuple):
    """What a new case takes from a site study."""

    turbine_text: str
    keys: dict[str, Any]  # of the case, but for its turbine


def is_site_study(path: Path) -> bool:
    """Return whether a path names the folder that a site study wrote, or its summary."""
    return path.suffix.lower() == ".json" or (
        (path / _SUMMARY).is_file() and not (path / "result.h5").is_file()
    )


def _summary(path: Path) -> dict[str, Any]:
    try:
        summary = json.loads(read_text(path))
        sizes = [summary["best"][key] for key in _SIZES]
        if all(type(size) in (int, float) for size in sizes) and isinstance(summary["site"], dict):
            return dict(summary)
    except (ValueError, TypeError, KeyError, RecursionError):
        pass
    raise InputError(
        f"{path} has no site, or no best design with {', '.join(_SIZES)}. Give the folder that "
        "`windtuner site design --out` wrote."
    )


def _warn_of_other_kind(path: Path, best: Mapping[str, Any], scaling: Scaling) -> None:
    blades, control = best.get("blades", BLADES), best.get("control", "variable-speed")
    if (blades, control) != (BLADES, "variable-speed"):
        warn(
            f"{path}: the best design has {blades} blades and {control} control, but the scaled turbine has "
            "three, and variable speed with pitch control. Its energy and cost are not the study's."
        )
    wanted, own = best.get("rotor_speed_rpm"), scaling["figures"].get("rated_speed")
    if (
        own
        and isinstance(wanted, float)
        and wanted > 0
        and abs((rpm := own["after"] / RPM) / wanted - 1) > _OTHER_SPEED
    ):
        warn(
            f"{path}: the study's rotor turns at {wanted:.3g} rpm. The scaled one keeps its own tip speed, "
            f"so its rated speed is {rpm:.3g} rpm. To change that, set turbine_changes.rating.rated_speed."
        )


def winner_of(study: Path, turbine: str, turbine_file: Path) -> Winner:
    """Return the study's best design, scaled from `turbine`, with the wind at its hub."""
    summary = _summary(path := study / _SUMMARY if study.is_dir() else study)
    best, at_hub = summary["best"], summary.get("at_hub") or {}  # which releases 1.0 and 1.1 did not store
    text, scaling = scaled_file(
        turbine, turbine_file, *(best[key] * factor for key, factor in _SIZES.items())
    )
    _warn_of_other_kind(path, best, scaling)
    site = at_hub.get("site", summary["site"])
    wind = {"shear": site.get("shear"), "intensity": at_hub.get("intensity")}
    for key, default in {"shear": "an exponent of 0.2", "intensity": "IEC class B"}.items():
        if wind[key] is None:
            warn(f"{path} does not give the site's wind.{key}, so the case has {default}. Check that.")
    keys = {"site": site, "wind": {key: value for key, value in wind.items() if value is not None}}
    if density := at_hub.get("air_density"):
        keys["turbine_changes"] = {"aerodynamics": {"air_density": density}}
    return Winner(text, keys)
