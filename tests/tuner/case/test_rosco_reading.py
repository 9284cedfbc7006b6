"""What we read in a DISCON.IN and its Cp table is what ROSCO's library reads, or the difference is named."""

import ctypes
import math
import os
import random
import re
import shutil
import warnings
from pathlib import Path

import numpy as np
import pytest
from damage import silent_changes
from support import FILES, installed, rosco_library

import tuner
from tuner.plan.designs import design_axes
from windtuner_sim.files.discon import edited, entries
from windtuner_sim.files.rosco.performance import power_table
from windtuner_sim.files.rosco.versions import numbers_of

TABLE = "Cp_Ct_Cq.NREL5MW.txt"
STEPS, DT = 300, 0.05
# Every part of the law that has entries is on, so that each of them shows in the demands.
ALL_ON = {
    **{"LoggingLevel": [0], "F_LPFType": [2], "F_LPFDamping": [0.7], "PA_Mode": [2], "PC_MinPit": [-0.01]},
    **{"IPC_ControlMode": [1], "IPC_KI": [8e-9, 0], "TD_Mode": [1], "FA_KI": [0.1], "FA_IntSat": [0.01]},
    **{"FA_HPFCornerFreq": [0.2], "Fl_Mode": [2], "Fl_Kp": [-9], "F_FlCornerFreq": [1.5, 0.9]},
}
needs_fork = pytest.mark.skipif(not hasattr(os, "fork"), reason="the library may end its process")


@pytest.fixture
def discon(tmp_path):
    (tmp_path / "own").mkdir()
    for name in ("DISCON.IN", TABLE):
        shutil.copyfile(installed(*FILES["NREL 5MW deck"]).with_name(name), tmp_path / "own" / name)
    return tmp_path / "own/DISCON.IN"


def keys(discon, kind="rosco", **settings):
    names = {"rosco": str(discon)} if kind == "rosco" else {"library": "rosco", "input": str(discon)}
    return {"turbine": "nrel5mw", "controller": names | settings}


def loaded(case, overrides=None):
    """Return the case, and its warnings as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        case = tuner.load_case(case, overrides)
    return case, "\n".join(str(each.message) for each in caught)


def rewrite(path, pattern, new):
    text, count = re.subn(pattern, new, path.read_text(), count=1, flags=re.MULTILINE)
    assert count
    path.write_text(text, encoding="utf-8")


def written(case, folder):
    with warnings.catch_warnings(action="ignore"):
        files = case.controller.own_files(case.model, folder)
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    return folder / "DISCON.IN"


def _call_library(discon):
    time, swap = DT * np.arange(STEPS), np.zeros(3300, np.float32)
    speed = 1.2 + 0.2 * np.sin(0.4 * time)
    records = {2: time, 20: 97 * speed, 21: speed, 24: 0.3 * np.sin(time), 27: 11 + np.cos(time)}
    records |= {30: 1e6 * np.sin(time), 53: 0.2 * np.sin(2 * time), 60: 1.2 * time, 83: 0.01 * np.sin(time)}
    path, failed, call = os.fsencode(discon), ctypes.c_int(), ctypes.CDLL(str(rosco_library())).DISCON
    texts = ctypes.create_string_buffer(b"run.SrvD", 8192), ctypes.create_string_buffer(8192)
    swap[[2, 27, 48, 49, 50, 60]] = DT, 1, 8192, len(path) + 1, 9, 3
    for step in range(STEPS):
        swap[[number - 1 for number in records]] = [values[step] for values in records.values()]
        swap[0], swap[14] = step > 0, 0.944 * swap[46] * swap[19]
        call(ctypes.c_void_p(swap.ctypes.data), ctypes.byref(failed), path, *texts)
        if failed.value < 0:
            return
        yield swap[[41, 42, 46]]


def demands(discon):
    """Return what the library demands for fixed measurements, or None if it stops on the file."""
    answer = discon.with_name("demands")
    answer.unlink(missing_ok=True)
    rosco_library()
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # of forking with threads
        child = os.fork()
    if not child:
        try:
            os.chdir(discon.parent)
            for stream in (1, 2):
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
            if len(rows := list(_call_library(discon))) == STEPS:
                answer.write_bytes(np.array(rows).tobytes())
        finally:
            os._exit(0)
    os.waitpid(child, 0)
    return np.fromfile(answer, np.float32).tolist() if answer.exists() else None


def _halved(values):
    return values if '"' in values else re.sub(r"\S*\.\S*", lambda word: f"{float(word[0]) / 2:.6f}", values)


# What people do to a line `values ! name - remark`.
EDITS = {
    "old value below": lambda v, n: f"{v} ! {n} - new\n!{_halved(v)} ! {n} - old",
    "old value above": lambda v, n: f"! {_halved(v)} ! {n} - old\n{v} ! {n} - new",
    "old value after a hash": lambda v, n: f"{v} ! {n}\n# {_halved(v)} ! {n}",
    "given twice": lambda v, n: f"{_halved(v)} ! {n}\n{v} ! {n}",
    "commented out": lambda v, n: f"!{v} ! {n}",
    "deleted": lambda v, n: "",
    "a note": lambda v, n: f"{v} ! {n}\n! Checked {n} on Monday",
    "dash on the name": lambda v, n: f"{v} ! {n}- remark",
    "colon on the name": lambda v, n: f"{v} ! {n}: remark",
    "comma on the name": lambda v, n: f"{v} ! {n}, remark",
    "lower case": lambda v, n: f"\t{v}\t!{n.lower()}",
    "no space": lambda v, n: f"{v}! {n}",
    "no mark": lambda v, n: f"{v} {n}",
    "hash": lambda v, n: f"{v} # {n}",
    "semicolon": lambda v, n: f"{v} ; {n}",
    "equals": lambda v, n: f"{n} = {v}",
    "a unit": lambda v, n: f"{v} [-] ! {n}",
    "points": lambda v, n: re.sub(r"(?<!\S)(\d+)(?!\S)", r"\1.0", v) + f" ! {n}",
    "commas": lambda v, n: f"{', '.join(v.split())} ! {n}",
    "decimal comma": lambda v, n: f"{v.replace('.', ',', 1)} ! {n}",
    "Fortran's exponent": lambda v, n: re.sub(r"(?<=\d)e", "D", v) + f" ! {n}",
    "one more": lambda v, n: f"{v} 0 ! {n}",
    "quotes": lambda v, n: f"{v.strip(chr(34)) if chr(34) in v else repr(v)} ! {n}",
    "negative": lambda v, n: f"{v[1:] if v[0] == '-' else '-' + v} ! {n}",
    "no-break space": lambda v, n: f"{v}\xa0! {n}",
}


def outcome(discon, sound, folder):
    """Return whether the file is refused, warned of or read in silence, once that is checked.

    The library must make the same of what we write as of a sound file that holds the numbers that we read.
    """
    try:
        case, remarks = loaded(keys(discon))
    except tuner.InputError as error:
        assert discon.name in str(error) or TABLE in str(error)
        return "refused"
    ours, plain = numbers_of(case.controller.input_files.content), numbers_of(sound)
    read = {name: ours.get(name) or [0] * len(values) for name, values in plain.items() if values}
    read = {name: values for name, values in read.items() if len(values) == len(plain[name])}
    shutil.copyfile(installed(*FILES["NREL 5MW deck"]).with_name(TABLE), folder / TABLE)
    (folder / "plain.IN").write_bytes(edited(sound, read))
    expected = demands(folder / "plain.IN")
    assert expected and demands(written(case, folder / "out") if remarks else discon) == expected
    return "warned" if remarks else "silent"


def random_edits(sound, count, seed):
    """Yield what was done and the file. Half of the edits go to entries that are not 0."""
    chance, found = random.Random(seed), list(entries(sound).values())
    for turn in range(count):
        kind, lines = list(EDITS)[turn % len(EDITS)], sound.decode().split("\n")
        entry = chance.choice(chance.choice([found, [each for each in found[:90] if any(each.numbers)]]))
        lines[entry.line - 1] = EDITS[kind](lines[entry.line - 1].partition("!")[0].strip(), entry.name)
        yield f"{entry.name}: {kind}", "\n".join(lines).encode()


@needs_fork
@pytest.mark.slow
def test_files_edited_at_random_are_read_as_the_library_reads_them(discon, tmp_path):
    sound, outcomes = edited(discon.read_bytes(), ALL_ON), []
    for edit, content in random_edits(sound, 2 * len(EDITS), seed=1):
        print(edit)
        discon.write_bytes(content)
        outcomes.append(outcome(discon, sound, tmp_path))
    assert outcomes.count("silent") > 15 and {"warned", "refused"} <= set(outcomes)


@needs_fork
@pytest.mark.parametrize(
    ("name", "pattern", "new", "message"),
    [
        ("DISCON.IN", "^36      26 ", "36.0 26.0 ", "PerfTableSize must be a whole number"),
        ("DISCON.IN", r"(?<=\d) +! PC_GS_KP", "! PC_GS_KP", "PC_GS_KP needs a space"),
        (TABLE, "^# Pitch", "# One more\n# Pitch", "takes line 5 for the pitch angles"),
        (TABLE, "^#  Thrust", "# One more\n\n#  Thrust", "for the table of Ct"),
        (TABLE, r"^# Power coefficient\n\n", "", "for the table of Cp"),
        (TABLE, r"(?s)^#  Thrust.*", "", "for the table of Ct"),
    ],
)
def test_what_the_library_stops_on_is_named_and_mended(discon, tmp_path, name, pattern, new, message):
    sound = discon.read_bytes()
    rewrite(discon.with_name(name), pattern, new)
    assert demands(discon) is None and message in loaded(keys(discon))[1]
    assert outcome(discon, sound, tmp_path) == "warned"


@needs_fork
def test_other_encodings_and_paths_load_and_what_is_written_runs(discon, tmp_path):
    sound, table = discon.read_bytes(), discon.with_name(TABLE)
    table.write_bytes("# Åland …\x85".encode() + table.read_bytes()[1:])
    assert outcome(discon, sound, tmp_path) == "silent"
    discon.write_bytes(sound.replace(f'"{TABLE}"'.encode(), TABLE.encode()))
    assert outcome(discon, sound, tmp_path) == "silent"
    spaced = shutil.copyfile(table, tmp_path / "my table.txt")
    for content in (sound.decode().encode("utf-16"), edited(sound, {"PerfFileName": str(spaced)})):
        discon.write_bytes(content)
        assert demands(discon) is None and outcome(discon, sound, tmp_path) == "warned"
    discon.write_bytes(edited(sound, {"PerfFileName": str(table)}))
    table.write_bytes(table.read_bytes().decode().encode("utf-16"))
    assert outcome(discon, sound, tmp_path) == "warned"


@pytest.mark.parametrize("kind", ["rosco", "library"])
@pytest.mark.parametrize(
    ("pattern", "new", "message"),
    [
        (r"(! F_LPFCornerFreq.*)", r"\1\n!0.5 ! F_LPFCornerFreq - old", "line 39.*'0.5'.*of line 38"),
        (r"! SS_Mode +-", "! SS_Mode-", "line 18.*would not find SS_Mode, and take it as 0"),
        (r"^(1 +! PS_Mode)", r"!\1", "line 21.*takes '1' here as PS_Mode"),
        (r"^.*! PC_GS_KD.*", "", "add the missing PC_GS_KD"),
    ],
)
def test_what_the_library_reads_otherwise_is_refused_by_line(discon, kind, pattern, new, message):
    rewrite(discon, pattern, new)
    with pytest.raises(tuner.InputError, match=message):
        tuner.load_case(keys(discon, kind))


@pytest.mark.parametrize(
    ("new", "message"),
    [("! SS_Mod", "If SS_Mode is meant"), ("!\xa0SS_Mode", "line 18 is no entry"), ("! PS_Mode", "Keep one")],
)
def test_a_line_that_the_library_passes_over_is_named(discon, new, message):
    rewrite(discon, "! SS_Mode", new)
    assert message in loaded(keys(discon))[1]


def test_a_comment_among_the_lines_of_an_old_file_is_named(discon):
    old = installed("rosco", "Examples/example_inputs/DISCON_v2.2.0.IN").read_bytes()
    discon.write_bytes(edited(old, {"WE_Mode": [0]}))
    case = keys(discon) | {"turbine": "iea15mw"}
    assert "line by line" not in loaded(case)[1]
    rewrite(discon, r"(! F_LPFCornerFreq.*)", r"\1\n!0.5 ! F_LPFCornerFreq - old")
    assert re.search("line by line.*before F_LPFDamping", loaded(case)[1])


def test_a_table_is_found_from_the_deck(discon):
    deck, inner = discon.parent, discon.parent / "ctl/a/DISCON.IN"
    inner.parent.mkdir(parents=True)
    (deck / "turbine.fst").touch()
    discon.rename(inner)
    case, remarks = loaded(keys(inner))
    assert f"Using {deck / TABLE}" in remarks
    assert not loaded(keys(written(case, deck / "out")))[1]
    # Before version 2.5 that is where ROSCO looks, so there is nothing to say and nothing to change.
    old = installed("rosco", "Examples/example_inputs/DISCON_v2.2.0.IN").read_bytes()
    inner.write_bytes(edited(old, {"PerfFileName": f"tables/{TABLE}", "PerfTableSize": [36, 26]}))
    (deck / "tables").mkdir()
    (deck / TABLE).rename(deck / "tables" / TABLE)
    case, remarks = loaded(keys(inner) | {"turbine": "iea15mw"})
    assert "PerfFileName" not in remarks and written(case, deck / "old").read_bytes() == inner.read_bytes()


@pytest.mark.parametrize(
    ("name", "factor", "unit"),
    [
        *((name, 180 / math.pi, "degrees") for name in ("PC_GS_angles", "PS_BldPitchMin", "PC_GS_KP")),
        ("PC_MaxRat", 180 / math.pi, "deg/s"),
        ("VS_MinOMSpd", 30 / math.pi, "rpm"),
        ("VS_RefSpd", 1 / 97, "rad/s at the rotor"),
        ("F_LPFCornerFreq", 1 / math.tau, "Hz"),
        ("VS_RtPwr", 1e-3, "kW"),
        ("VS_RtTq", 1e-3, "kN m"),
        ("VS_GenEff", 0.01, "parts of 1"),
        ("SS_PCGain", 100, "per cent"),
    ],
)
def test_an_entry_in_another_unit_is_named_with_that_unit(discon, name, factor, unit):
    values = [factor * x for x in numbers_of(discon.read_bytes())[name.lower()]]
    message = f"{name} .* like {unit}"
    assert re.search(message, loaded(keys(discon, **{name: values}))[1])
    discon.write_bytes(edited(discon.read_bytes(), {name: values}))
    assert re.search(message, loaded(keys(discon))[1])


@pytest.mark.parametrize("kind", ["rosco", "library"])
@pytest.mark.parametrize(
    ("variable", "switch"),
    [
        ("Fl_Kp.factor", "Fl_Mode to 1 or 2"),
        ("IPC_KI.1", "IPC_ControlMode to 1"),
        ("F_LPFDamping", "F_LPFType to 2"),
        ("VS_Rgn2K", "VS_ControlMode to 1 or 3 or 4"),
        ("PA_CornerFreq", "PA_Mode to 1 or 2"),
        ("F_NotchFreqs", "F_GenSpdNotch_N"),
    ],
)
def test_a_variable_that_a_switch_makes_idle_is_refused(discon, kind, variable, switch):
    case = keys(discon, kind) | {"optimiser": {"variables": {variable: [0.5, 2]}}}
    for study in (tuner.tune, lambda case: tuner.sweep(case, {f"controller.{variable}": [0.5, 2]})):
        with pytest.raises(tuner.InputError, match=f"{variable}.* no effect.*controller.{switch}"):
            study(case)


def test_what_is_called_idle_leaves_the_law_as_it_is_and_a_switch_wakes_it(discon):
    case, remarks = loaded(keys(discon, FA_KI=0.1))
    assert "FA_KI has no effect, since TD_Mode is 0" in remarks
    assert np.array_equal(*(c.controller.tuning(c.model).settings for c in (case, loaded(keys(discon))[0])))
    on = keys(discon, Fl_Mode=2, Fl_Kp=-9, F_FlCornerFreq=[1.5, 1])
    assert "Fl_Kp.factor" in [axis.name for axis in design_axes(tuner.load_case(on))]


@pytest.mark.parametrize("kind", ["rosco", "library"])
def test_poles_keep_their_gains_when_the_turbine_changes(discon, kind):
    def gains(case):
        numbers = numbers_of(case.controller.own_files(case.model, Path("out"))["DISCON.IN"])
        return [numbers[name] for name in ("pc_gs_kp", "pc_gs_ki", "vs_kp", "vs_ki")]

    poles = keys(discon, kind, pitch_frequency=0.05, pitch_damping=1.5, torque_damping=1.2)
    tuned, dense = tuner.load_case(poles), {"turbine_changes.aerodynamics.air_density": 1.4}
    assert gains(tuner.load_case(tuned.to_yaml(), dense)) == gains(tuned) != gains(loaded(poles, dense)[0])
    of_release_1_1 = poles | {"format_version": 1}
    assert gains(loaded(of_release_1_1, dense)[0]) == gains(tuned)
    faster = {"controller.pitch_frequency": 0.1}
    assert gains(tuner.load_case(tuned.to_yaml(), dense | faster)) == gains(tuner.load_case(poles, faster))


def test_a_case_file_has_its_switches_and_counts_as_whole_numbers(discon):
    case, _ = loaded(keys(discon, Fl_n=2, Fl_U=[10, 20], Fl_Kp=[0, 0]))
    assert "  Fl_n: 2\n" in case.to_yaml() and repr(case.controller.written()["Fl_n"]) == "2"


@needs_fork
@pytest.mark.slow
@pytest.mark.parametrize("name", ["DISCON.IN", TABLE])
def test_damage_changes_no_demand_in_silence(discon, name):
    discon.write_bytes(edited(discon.read_bytes(), {"LoggingLevel": [0]}))

    def answer():
        with warnings.catch_warnings(record=True) as caught:
            tuner.load_case(keys(discon))
        for each in caught:
            warnings.warn(each.message, stacklevel=1)
        return [0] if caught else np.abs(np.reshape(demands(discon), (-1, 3))).mean(axis=0)

    assert not silent_changes(discon.with_name(name), answer, rounds=4)


def test_a_spike_in_the_cp_table_is_named(discon):
    table = discon.with_name(TABLE)
    best = power_table(table.read_bytes(), "").coefficients.max()
    rewrite(table, f"{best:.6f}", f"{best / 1000:.6f}")
    assert "at a tip-speed ratio of 7.5 and 0 deg is far from" in loaded(keys(discon))[1]
