"""The variables of a MATLAB file, of format 5 to 7.3, as a tree."""

import io
import struct
import warnings
import zlib
from collections.abc import Iterator
from itertools import count
from typing import Any

import numpy as np

from explicit import InputError

from .cells import require_few_cells
from .workbook import MAX_UNPACKED_MB

_HEADER, _COMPRESSED = 128, 15
_MOST_VARIABLES = 10_000
_AS_ARRAYS = "Save its columns as plain arrays, or use writetable."


def is_matlab(data: bytes) -> bool:
    return data.startswith(b"MATLAB ") and data[_HEADER - 2 : _HEADER] in (b"IM", b"MI")


def read_matlab(data: bytes) -> Any:
    try:
        return _format_73(data) if data.startswith(b"MATLAB 7.3") else _format_5(data)
    except InputError:
        raise
    except Exception as error:  # Damage surfaces as any error of the parsers.
        raise InputError(f"the MATLAB file is damaged ({error}). Save it again.") from None


def _format_5(data: bytes) -> Any:
    from scipy.io import loadmat

    _require_small(data)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # They concern objects, which are not read.
        variables = loadmat(io.BytesIO(data), simplify_cells=True)
    found = {name: _plain(one) for name, one in variables.items() if not name.startswith("__")}
    # Objects have their contents in this variable, in a form that is not published.
    if "__function_workspace__" in variables and not any(map(bool, found.values())):
        raise InputError(f"it holds only a MATLAB table or another object. {_AS_ARRAYS}")
    return found


def _require_small(data: bytes) -> None:
    order = "<" if data[_HEADER - 2 : _HEADER] == b"IM" else ">"
    place, room = _HEADER, MAX_UNPACKED_MB * 10**6
    while place + 8 <= len(data):
        kind, size = struct.unpack_from(f"{order}II", data, place)
        if kind == _COMPRESSED:
            room -= len(zlib.decompressobj().decompress(data[place + 8 : place + 8 + size], room))
        if room <= 0:
            raise InputError(f"it unpacks to more than {MAX_UNPACKED_MB} MB. Save the curve alone.")
        place += 8 + size


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _plain(one) for name, one in value.items()}
    if isinstance(value, list):
        return [_plain(one) for one in value]
    if not isinstance(value, np.ndarray):
        return value if isinstance(value, str | int | float) else None
    require_few_cells(value.size)
    if value.dtype.kind == "O":
        return _plain(value.tolist())
    return value.tolist() if value.dtype.kind in "iufU" else None


def _format_73(data: bytes) -> Any:
    import h5py  # Slow to import, and most files are text.

    cells = 0

    def read(node: Any, visits: Iterator[int]) -> Any:
        nonlocal cells
        if next(visits) > _MOST_VARIABLES:
            raise InputError(f"it has over {_MOST_VARIABLES:,} variables. Save the curve alone.")
        if isinstance(node, h5py.Group):
            own = [key for key in node if isinstance(node.get(key, getlink=True), h5py.HardLink)]
            return {key: read(node[key], visits) for key in own if not key.startswith("#")}
        if node.external or node.is_virtual or "MATLAB_object_decode" in node.attrs:
            return None
        require_few_cells(cells := cells + node.size)
        values = np.squeeze(node[()].T)
        if node.attrs.get("MATLAB_class") == b"char":
            return "".join(map(chr, values.ravel()))
        if h5py.check_ref_dtype(node.dtype):
            return [read(file[one], visits) for one in values.ravel()]
        return _plain(np.asarray(values))

    with h5py.File(io.BytesIO(data)) as file:
        found = read(file, count())
        if "#subsystem#" in file and not any(map(bool, found.values())):
            raise InputError(f"it holds only a MATLAB table or another object. {_AS_ARRAYS}")
    return found
