"""Settings of the whole process, which a command may change and a library function may not."""

import os

import jaxlib.version

from explicit.host import devices

from .solver import Solver, take_over_process

_EMITTERS = "--xla_cpu_use_fusion_emitters"
# XLA aborts on a flag that it does not know, and later versions drop this one.
_KNOWN_TO_JAXLIB = ("0.10.2",)


def take_over_for_command(solver: Solver) -> None:
    """Before the process computes anything."""
    take_over_process(solver.threads)
    if solver.device_kind == "cpu":
        devices.keep_to_cpu()
    # The xla back end steps a tenth more slowly with it, which a long run does not make up for.
    if solver.backend != "xla":
        compile_sooner()


def compile_sooner() -> None:
    """XLA's older code generator for the CPU compiles in half the time."""
    flags = os.environ.get("XLA_FLAGS", "")
    # Without a leading dash, the variable names a file of flags.
    is_open = _EMITTERS not in flags and (flags.strip() or "-").startswith("-")
    # A plug-in, here or in a sweep's worker, reads the flags too, with an XLA of its own version.
    if is_open and jaxlib.version.__version__ in _KNOWN_TO_JAXLIB and not devices.has_plugin():
        os.environ["XLA_FLAGS"] = f"{flags} {_EMITTERS}=false".strip()
