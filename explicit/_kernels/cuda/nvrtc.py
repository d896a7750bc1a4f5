"""Finds NVIDIA's run-time compiler in its wheel, and compiles CUDA text into a per-user cache."""

import ctypes
import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from ..kept_text import kept_text
from ..toolchain import ToolchainError

# The wheels for CUDA 12 and 13. The older comes first, since newer drivers take its code too.
_LIBRARIES = ("cuda_nvrtc/lib/libnvrtc.so.*", "cu[0-9]*/lib/libnvrtc.so.*")


@dataclass(frozen=True)
class Nvrtc:
    path: Path

    @property
    def version(self) -> tuple[int, int]:
        major, minor = ctypes.c_int(), ctypes.c_int()
        _load(self.path).nvrtcVersion(ctypes.byref(major), ctypes.byref(minor))
        return major.value, minor.value

    def ptx(self, source: str, architecture: int) -> str:
        """The portable assembly, which the driver finishes for its own GPU."""

        def compiled() -> str:
            with self._compiled(source, [f"-arch=compute_{architecture}"]) as program:
                code = self._text(program, "PTX")
            # A driver refuses PTX that is labelled as newer than itself, though nothing new is used.
            return re.sub(r"(?m)^(\.version \d+)\.\d+", r"\1.0", code)

        return kept_text("ptx", f"{self.version} {architecture} {source}", ".ptx", compiled)

    def log(self, source: str, options: Sequence[str]) -> str:
        """What the compiler says, with these options."""
        with self._compiled(source, options) as program:
            return self._text(program, "ProgramLog")

    @contextmanager
    def _compiled(self, source: str, options: Sequence[str]) -> Iterator[ctypes.c_void_p]:
        library, program = _load(self.path), ctypes.c_void_p()
        if library.nvrtcCreateProgram(ctypes.byref(program), source.encode(), None, 0, None, None):
            raise ToolchainError("NVRTC does not start")
        try:
            words = [word.encode() for word in ("-std=c++17", *options)]
            array = (ctypes.c_char_p * len(words))(*words)
            if status := library.nvrtcCompileProgram(program, len(words), array):
                lines = self._text(program, "ProgramLog").splitlines() or [f"status {status}"]
                reason = next((line for line in lines if "error" in line), lines[0])
                raise ToolchainError(f"NVRTC failed ({reason.strip()})")
            yield program
        finally:
            library.nvrtcDestroyProgram(ctypes.byref(program))

    def _text(self, program: ctypes.c_void_p, what: str) -> str:
        library, size = _load(self.path), ctypes.c_size_t()
        library[f"nvrtcGet{what}Size"](program, ctypes.byref(size))
        text = ctypes.create_string_buffer(size.value + 1)
        library[f"nvrtcGet{what}"](program, text)
        return text.value.decode(errors="replace")


def find_nvrtc() -> Nvrtc:
    found = [
        path for name in _LIBRARIES for at in sys.path for path in Path(at, "nvidia").glob(name)
    ]
    if not found:
        raise ToolchainError("NVIDIA's compiler NVRTC is not installed")
    _load(found[0])
    return Nvrtc(found[0])


@cache
def _load(path: Path) -> ctypes.CDLL:
    try:
        # NVRTC asks for this by name, and its folder is on no search path.
        for builtins in path.parent.glob("libnvrtc-builtins.so.*"):
            ctypes.CDLL(str(builtins))
        return ctypes.CDLL(str(path))
    except OSError as error:
        raise ToolchainError(f"NVRTC does not load ({error})") from error
