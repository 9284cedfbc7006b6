"""DLLs for Windows, called from a C program under Wine, against this machine's own library."""

import json
import math
import os
import re
import shutil
import subprocess
import sys

import numpy as np
import pytest
from hosting import DT, FAIL, PARTS, SOURCE, calling, measurements, native_host
from support import published

import tuner
from tuner.discon.linking import build_wrapper
from tuner.discon.parameters import Actuation
from tuner.discon.targets import NATIVE, WINDOWS, target_named
from tuner.discon.wrapper import wrapper_files
from tuner.openfast.runs import job_line

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="test_export.py calls the DLL on Windows")

both_targets = pytest.mark.parametrize("target", ["windows", "windows-32"], scope="module")
ONE_ROUNDING = {"rtol": 2**-23, "atol": 1e-12}  # to float32


def mingw(target, tool):
    name = f"{target_named(target).mingw}-w64-mingw32-{tool}"
    return shutil.which(name) or pytest.skip(f"needs MinGW-w64's {name}")


def as_windows_writes(path):
    return "Z:" + str(path).replace("/", "\\")


@pytest.fixture(scope="module")
def host(tmp_path_factory):
    return native_host(tmp_path_factory.mktemp("host"))


@pytest.fixture(scope="module")
def windows(target, wine, tmp_path_factory):
    """The host under Wine, which is given paths with a drive letter and backslashes."""
    program = tmp_path_factory.mktemp("windows") / "host.exe"
    subprocess.run([mingw(target, "gcc"), SOURCE, "-o", program], check=True)
    probe = subprocess.run(
        [wine.program, program, "absent", "absent"], capture_output=True, env=wine.environment
    )
    if target == "windows-32" and b"absent: error" not in probe.stderr:
        pytest.skip("this Wine runs no 32-bit program; install wine32")
    call = calling([wine.program, program], wine.environment)
    return lambda files, records, cwd=None: call(
        {name: as_windows_writes(path) for name, path in files.items()}, records, cwd=cwd
    )


def case_of(law):
    if law == "classical":
        return tuner.load_case("nrel5mw", {f"controller.{part}": {} for part in PARTS})
    block = {"rosco": str(published("NREL 5MW deck").with_name("DISCON.IN")), "IPC_ControlMode": 1}
    return tuner.load_case({"turbine": "nrel5mw", "controller": block})


@both_targets
@pytest.mark.parametrize("law", ["classical", "rosco"])
@pytest.mark.filterwarnings("ignore::tuner.ModelWarning")
@pytest.mark.slow
def test_the_dll_answers_as_this_machines_library(host, windows, target, law, tmp_path):
    case, records = case_of(law), measurements(97)
    expected, _ = host(tuner.export(case, discon=tmp_path / "here"), records)
    files = tuner.export(case, discon=tmp_path / "My Turbines", target=target)
    files["parameters"].write_bytes(files["parameters"].read_bytes().replace(b"\n", b"\r\n"))
    answers, messages = windows(files, records)
    assert not answers[FAIL].any(), messages
    assert np.ptp(answers[47]) > 1e4 and np.ptp(answers[42]) > 0.1
    for record, values in expected.items():
        np.testing.assert_allclose(answers[record], values, err_msg=f"record {record}", **ONE_ROUNDING)

    dump = subprocess.run([mingw(target, "objdump"), "-p", files["library"]], capture_output=True, text=True)
    needed = re.findall(r"DLL Name: (\S+)", dump.stdout)
    assert needed and all(re.match(r"(?i)kernel32|msvcrt|api-ms-win-crt", name) for name in needed), needed


@both_targets
@pytest.mark.slow
def test_a_bad_file_fails_with_a_message(windows, target, tmp_path):
    files = tuner.export("nrel5mw", discon=tmp_path, target=target)
    path, text = files["parameters"], files["parameters"].read_text()
    for value in ("0,5", "nan", "1e999"):
        path.write_text(re.sub(r"(?m)^eta .*", f"eta {value}", text))
        answers, messages = windows(files, {20: 97.0})
        assert answers[FAIL] == -1 and "DISCON.IN: eta needs one finite number" in messages
    path.unlink()
    answers, messages = windows(files, {20: 97.0})
    assert answers[FAIL] == -1 and "DISCON.IN: cannot open" in messages


@pytest.mark.parametrize("target", ["windows"], scope="module")
@pytest.mark.slow
def test_the_wrapper_delays_a_dll_as_it_does_this_machines_library(host, windows, target, tmp_path):
    actuator = tuner.load_case("nrel5mw").model.turbine.actuator
    bare = tuner.export("nrel5mw", discon=tmp_path / "here", actuator=False)
    dll = tuner.export("nrel5mw", discon=tmp_path / "Wöhler's 风 folder", target=target, actuator=False)
    wrappers = {NATIVE: tmp_path / f"wrapper{NATIVE.ending}", WINDOWS: tmp_path / "wrapper.dll"}
    for system, path in wrappers.items():
        path.write_bytes(build_wrapper(system))
    records = {20: 97 * (1.2671 + 0.02 * np.sin(3 * DT * np.arange(500))), 4: 0.2, 33: 0.2, 34: 0.2}

    def wrapped(system, library, procedure="DISCON"):
        for name, content in wrapper_files(
            library, procedure, actuator, Actuation.NONE, 8 * DT, math.inf
        ).items():
            (tmp_path / name).write_bytes(content)
        call = windows if system == WINDOWS else host
        return call(bare | {"library": wrappers[system]}, records, cwd=tmp_path)

    demand = host(bare, records)[0][45]
    assert np.ptp(demand) > 0.01
    for system, library in [
        (NATIVE, str(bare["library"])),
        (WINDOWS, as_windows_writes(dll["library"])),
        (WINDOWS, f"./{dll['library'].relative_to(tmp_path)}"),
    ]:
        answers, messages = wrapped(system, library)
        assert not answers[FAIL].any(), messages
        np.testing.assert_allclose(answers[45][8:], demand[:-8], **ONE_ROUNDING)
    assert "absent.dll cannot be loaded" in wrapped(WINDOWS, "absent.dll")[1]
    assert "OTHER is not a procedure" in wrapped(WINDOWS, as_windows_writes(dll["library"]), "OTHER")[1]


@pytest.mark.parametrize(("target", "machine"), [("windows", 0x8664), ("windows-32", 0x14C)])
@pytest.mark.slow
def test_the_command_writes_a_dll_for_the_target(windtuner, tmp_path, target, machine):
    mingw(target, "gcc")
    done = windtuner("export", "nrel5mw", "--discon", "out", "--target", target, "--json", env={"CC": "cc"})
    assert json.loads(done.stdout)["library"] == "out/DISCON.dll"
    content = (tmp_path / "out/DISCON.dll").read_bytes()
    header = content[int.from_bytes(content[0x3C:0x40], "little") :]
    assert header[:6] == b"PE\0\0" + machine.to_bytes(2, "little")


def test_an_unknown_target_and_a_missing_mingw_are_named(tmp_path, monkeypatch):
    with pytest.raises(tuner.InputError, match=r"--target is 'win64', expected native.*windows-32"):
        tuner.export("nrel5mw", discon=tmp_path / "out", target="win64")
    monkeypatch.setenv("CC", shutil.which("cc") or "")  # which links for this machine, and so will not do
    monkeypatch.setenv("PATH", os.devnull)
    with pytest.raises(tuner.InputError, match=r"needs a linker for i686 Windows.*Install MinGW-w64"):
        tuner.export("nrel5mw", discon=tmp_path / "out", target="windows-32")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("is_named", [True, False])
@pytest.mark.slow
def test_the_jobs_of_verify_run_in_cmd(wine, tmp_path, is_named):
    """What stands in for OpenFAST prints its argument and fails, which must not stop the next job."""
    programs, names = tmp_path / "Program Files (x86)", ["reference_u11.4_s1", "controller_u11.4_s1"]
    for folder in (programs, *(tmp_path / "runs" / name for name in names)):
        folder.mkdir(parents=True)
    (tmp_path / "echo.c").write_text(
        "int puts(const char *);\nint main(int n, char **a) { return puts(a[1]) + 2; }"
    )
    program = programs / ("openfast_x64.exe" if is_named else "openfast.exe")
    subprocess.run([mingw("windows", "gcc"), tmp_path / "echo.c", "-o", program], check=True)
    (tmp_path / "jobs.bat").write_bytes("".join(job_line(name, "win32") for name in names).encode())
    found = (
        {"OPENFAST": as_windows_writes(program)} if is_named else {"WINEPATH": as_windows_writes(programs)}
    )
    environment = {name: value for name, value in wine.environment.items() if name != "OPENFAST"} | found
    subprocess.run(
        [wine.program, "cmd", "/c", "jobs.bat"], cwd=tmp_path, env=environment, capture_output=True
    )
    assert [(tmp_path / "runs" / name / "openfast.log").read_text() for name in names] == ["run.fst\n"] * 2
