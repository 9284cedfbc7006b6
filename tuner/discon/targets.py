"""The systems that a library can be built for."""

import sys
from typing import NamedTuple

import llvmlite.binding as llvm

from windtuner_sim.common.errors import InputError
from windtuner_sim.compiler.native import target_machine


class Target(NamedTuple):
    """A system, and the oldest CPU that its library runs on."""

    ending: str  # of a library's file name
    cpu: str = "generic"
    mingw: str = ""  # MinGW-w64's name for the architecture of a Windows; empty on other systems

    @property
    def triple(self) -> str:
        """LLVM's name for the system.

        On Windows that is MinGW's, even where Python was built by Microsoft's compiler. Code for the latter
        needs `__chkstk` and `_fltused`, which MinGW's libraries lack.
        """
        return f"{self.mingw}-w64-windows-gnu" if self.mingw else llvm.get_process_triple()

    @property
    def library_name(self) -> str:
        """The file name of the exported controller."""
        return f"DISCON{self.ending}"

    def machine(self) -> llvm.TargetMachine:
        """Return LLVM's code generator."""
        if not self.mingw:
            return target_machine(self.cpu, "", reloc="pic", codemodel="small")
        llvm.initialize_all_targets()
        llvm.initialize_all_asmprinters()
        try:
            generator = llvm.Target.from_triple(self.triple)
        except RuntimeError:
            raise InputError(
                "this machine's llvmlite cannot write code for x86. Export for Windows on an x86-64 machine."
            ) from None
        return generator.create_target_machine(cpu=self.cpu, opt=3, codemodel="small")


WINDOWS = Target(".dll", "x86-64", "x86_64")
WINDOWS_32 = Target(".dll", "pentium4", "i686")  # the first with SSE2, which rounds as 64-bit code does
NATIVE = {"win32": WINDOWS, "darwin": Target(".dylib")}.get(sys.platform, Target(".so"))

_TARGETS = {"native": NATIVE, "windows": WINDOWS, "windows-32": WINDOWS_32}


def target_named(name: str) -> Target:
    """Return the target that `--target` names."""
    if name not in _TARGETS:
        raise InputError(
            f"--target is {name!r}, expected native (this machine), windows (64-bit) or windows-32."
        )
    return _TARGETS[name]
