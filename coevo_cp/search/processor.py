"""The processor that kernels are compiled for.

By default it is this very one. With COEVO_PORTABLE_KERNELS=1 it is x86-64-v3 where that runs, and
else a generic one, so that a cache with those two serves every machine. numba's own NUMBA_CPU_NAME
overrides both.
"""

import os

# As /proc/cpuinfo names what the level requires.
_X86_64_V3_FLAGS = (
    "abm avx avx2 bmi1 bmi2 cx16 f16c fma lahf_lm movbe pni popcnt sse4_1 sse4_2 ssse3 xsave"
)


def numba_variables() -> dict[str, str]:
    """What has to be added to the environment before numba is imported."""
    if os.environ.get("COEVO_PORTABLE_KERNELS") != "1" or os.environ.get("NUMBA_CPU_NAME"):
        return {}
    lacking = set(_X86_64_V3_FLAGS.split()) - set(_host_flags().split())
    name = "generic" if lacking else "x86-64-v3"
    # Without the second, numba would add all of this processor's features.
    return {"NUMBA_CPU_NAME": name, "NUMBA_CPU_FEATURES": ""}


def processor_key() -> str:
    """A text that is the same only where the same machine code is made."""
    variables = {**os.environ, **numba_variables()}
    name = variables.get("NUMBA_CPU_NAME")
    features = variables.get("NUMBA_CPU_FEATURES", "" if name == "generic" else None)
    if name and features is not None:
        return name + features
    return repr((name, features, _host_flags() or _host_by_llvm()))


def _host_flags() -> str:
    """Empty on a system other than Linux."""
    try:
        with open("/proc/cpuinfo") as lines:
            return next((line for line in lines if line.startswith(("flags", "Features"))), "")
    except OSError:
        return ""


def _host_by_llvm() -> str:
    from llvmlite import binding

    return str(binding.get_host_cpu_name() + binding.get_host_cpu_features().flatten())
