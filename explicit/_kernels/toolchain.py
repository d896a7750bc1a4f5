"""Finds the C++ compiler, and builds sources into a per-user cache of shared libraries."""

import ctypes
import hashlib
import os
import platform
import shlex
import shutil
import subprocess
import tempfile
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import jax

from ..host import cache_folder

_HERE = Path(__file__).parent
# With its replacement of temporaries, GCC would undo the order of the statements. Clang ignores it.
_FLAGS = (
    "-std=c++17 -O3 -fno-math-errno -fno-trapping-math -ffp-contract=fast -fno-tree-ter "
    "-fvisibility=hidden -fPIC -pthread -w"
)


class ToolchainError(Exception):
    pass


@dataclass(frozen=True)
class Toolchain:
    command: tuple[str, ...]
    # The compiler's predefined macros: they spell out its version and the CPU's features.
    macros: str

    def lanes(self, item_bytes: int) -> int:
        vector_bytes = (
            64 if "__AVX512F__" in self.macros else 32 if "__AVX__" in self.macros else 16
        )
        return max(4, vector_bytes // item_bytes)

    def key(self, source: str) -> str:
        parts = [source, *self.command, self.macros, _headers()]
        return hashlib.sha256("\0".join(parts).encode()).hexdigest()[:24]

    def load(self, source: str) -> ctypes.CDLL:
        library = cache_folder("kernels") / f"{self.key(source)}.so"
        stamp = library.with_suffix(".sha256")
        # Loading a cut-off library can crash the process, so each is checked against its hash.
        if not (library.exists() and stamp.exists() and stamp.read_bytes() == _digest(library)):
            self._build(source, library, stamp)
        # The cache is pruned by the time of last use.
        with suppress(OSError):
            os.utime(library)
            os.utime(stamp)
        try:
            return ctypes.CDLL(str(library))
        except OSError as error:
            raise ToolchainError(f"a built kernel does not load ({error})") from error

    def _build(self, source: str, library: Path, stamp: Path) -> None:
        with tempfile.TemporaryDirectory(dir=library.parent) as scratch:
            code, built, digest = (Path(scratch, name) for name in ("k.cc", "k.so", "k.sha256"))
            code.write_text(source)
            includes = ["-I", str(_HERE), "-I", jax.ffi.include_dir()]
            _run([*self.command, "-shared", *includes, str(code), "-o", str(built)])
            digest.write_bytes(_digest(built))
            built.replace(library)
            digest.replace(stamp)

    def thread_pool(self) -> ctypes.CDLL:
        return _thread_pool(self)


def find_toolchain() -> Toolchain:
    """`CXX` names the compiler, and `TEAROUT_CXXFLAGS` replaces the flags that choose the CPU."""
    names = [os.environ["CXX"]] if os.environ.get("CXX") else ["c++", "g++", "clang++"]
    for program, *options in map(shlex.split, names):
        if path := shutil.which(program):
            x86 = platform.machine().lower() in ("x86_64", "amd64")
            native = "-march=native -mprefer-vector-width=512" if x86 else "-mcpu=native"
            target = shlex.split(os.environ.get("TEAROUT_CXXFLAGS", native))
            return _probe((path, *options, *_FLAGS.split(), *target))
    raise ToolchainError(f"no C++ compiler was found ({', '.join(names)})")


@cache
def _probe(command: tuple[str, ...]) -> Toolchain:
    macros = _run([*command, "-dM", "-E", "-x", "c++", os.devnull])
    return Toolchain(command, "\n".join(sorted(macros.splitlines())))


@cache
def _thread_pool(toolchain: Toolchain) -> ctypes.CDLL:
    return toolchain.load((_HERE / "pool.cc").read_text())


@cache
def _headers() -> str:
    xla = Path(jax.ffi.include_dir(), "xla/ffi/api/c_api.h")
    return "".join(path.read_text() for path in (*sorted(_HERE.glob("*.h")), xla))


def _digest(path: Path) -> bytes:
    return hashlib.sha256(path.read_bytes()).hexdigest().encode()


def _run(command: list[str]) -> str:
    try:
        done = subprocess.run(command, capture_output=True, text=True, errors="replace")
    except OSError as error:
        raise ToolchainError(f"{command[0]} does not start ({error})") from error
    if done.returncode:
        lines = done.stderr.splitlines() or [f"exit status {done.returncode}"]
        reason = next((line for line in lines if "error" in line), lines[0])
        raise ToolchainError(f"{command[0]} failed ({reason.strip()})")
    return done.stdout
