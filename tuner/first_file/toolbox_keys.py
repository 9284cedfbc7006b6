"""The keys of a toolbox's tuning file that are plain entries of the DISCON.IN, or that are not used."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from tuner.first_file.toolbox_file import ControllerParams, ToolboxFile, TurbineParams
from windtuner_sim.common.errors import InputError, suggest, warn
from windtuner_sim.files.rosco.catalogue import TEXTS
from windtuner_sim.files.rosco.versions import NEWEST, Version
from windtuner_sim.files.rosco.writing import Value, entry_names

# The keys that are an entry under another name. The others that are one differ only in their letter case.
_RENAMED = {
    "max_torque_rate": "VS_MaxRat",
    "max_pitch": "PC_MaxPit",
    "f_lpf_cornerfreq": "F_LPFCornerFreq",
    "f_lpf_damping": "F_LPFDamping",
    "f_we_cornerfreq": "F_WECornerFreq",
    "f_fl_highpassfreq": "F_FlHighPassFreq",
    "f_ss_cornerfreq": "F_SSCornerFreq",
    "f_vs_refspd_cornerfreq": "F_VSRefSpdCornerFreq",
    "f_sd_cornerfreq": "SD_CornerFreq",
    "f_sd_pitchcornerfreq": "SD_PitchCornerFreq",
    "f_sd_yawerrorcornerfreq": "SD_YawErrorCornerFreq",
    "f_sd_genspdcornerfreq": "SD_GenSpdCornerFreq",
}
_UNUSED = {
    "the new file names its own copy of the Cp table": ("perffilename", "perftablesize"),
    "each airfoil has one polar here": ("reynolds_ref",),
    "no flap loop is tuned, so Flp_Mode stays 0": (
        "flp_mode",
        "zeta_flp",
        "omega_flp",
        "flp_kp_norm",
        "flp_tau",
    ),
    "open-loop control stays off": ("ol_mode", "open_loop"),
    "the blades pitch": ("vs_fbp_power_mode", "vs_fbp_speed_mode", "vs_fbp_u", "vs_fbp_p"),
    "`windtuner tune` takes the place of the toolbox's robust tuning": ("linmodel_tuning",),
}


def _value(key: str, name: str, given: Any, path: Path) -> Value:
    if name.lower() in TEXTS:
        return str(given)
    try:
        if np.isfinite(numbers := np.array(given, float)).all() and numbers.ndim < 2 and numbers.size:
            return numbers.ravel().tolist()
    except (ValueError, TypeError):
        pass
    raise InputError(f"{path}: {key} is {given!r}, expected a number or a list of numbers.")


def plain_entries(file: ToolboxFile, path: Path, version: Version) -> Iterator[tuple[str, Value]]:
    """Yield the entries that a key gives as they are, and warn of the keys that are not used."""
    own, newest = ({name.lower(): name for name in entry_names(each)} for each in (version, NEWEST))
    unused: dict[str, list[str]] = {}
    for key, given in file.other_keys():
        word = key.rpartition(".")[2]
        entry = _RENAMED.get(word, word).lower()
        reason = next((why for why, words in _UNUSED.items() if entry in words), None)
        if (entry, bool(given)) in (("vs_fbp", True), ("pc_controlmode", False)):
            raise InputError(f"{path}: {key} is {given}, but only a rotor that pitches can be set up here.")
        if entry in own and not reason and "." in key:
            yield own[entry], _value(key, own[entry], given, path)
        elif given or not entry.endswith(("_mode", "vs_fbp")):  # a switch that is off loses nothing
            is_entry = entry in newest or word in _RENAMED
            hint = suggest(word, [*ControllerParams.model_fields, *TurbineParams.model_fields, *_RENAMED])
            unknown = "the toolbox has no such key" + f". {hint.removesuffix('?')}" * hint.startswith("Did")
            unused.setdefault(
                reason or (f"ROSCO {version} has no such entry" if is_entry else unknown), []
            ).append(key)
    for reason, keys in unused.items():
        end = "?" if "Did you" in reason else "."
        warn(f"{path}: {', '.join(keys)} {'is' if len(keys) == 1 else 'are'} not used, since {reason}{end}")
