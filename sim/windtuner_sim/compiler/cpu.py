"""The CPU that kernels are compiled for."""

import os

import llvmlite.binding as llvm


def target_cpu() -> tuple[str, str]:
    """Return the name and features of the CPU to compile for. numba's variables can restrict them."""
    name = os.environ.get("NUMBA_CPU_NAME") or llvm.get_host_cpu_name()
    features = "" if name == "generic" else llvm.get_host_cpu_features().flatten()
    if os.environ.get("NUMBA_ENABLE_AVX") == "0":
        features = features.replace("+avx", "-avx")
    return name, os.environ.get("NUMBA_CPU_FEATURES", features)


HAS_AVX512 = "+avx512f" in target_cpu()[1]
GATHERS = HAS_AVX512 and not target_cpu()[0].startswith("znver")  # AMD's gather is slower than single loads
