"""A short name for a model's contents, by which a checkpoint knows its own."""

import dataclasses
import hashlib
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np


def fingerprint(description: Any) -> str:
    digest = hashlib.sha256()
    for piece in _pieces(description):
        digest.update(piece + b";")
    return digest.hexdigest()[:32]


def _pieces(value: Any) -> Iterator[bytes]:
    """Fields at their defaults are left out, so that a new option keeps old checkpoints good."""
    if dataclasses.is_dataclass(value):
        yield type(value).__name__.encode()
        for field in dataclasses.fields(value):
            if not field.metadata.get("fingerprint", True):
                continue
            own = list(_pieces(getattr(value, field.name)))
            if field.default is dataclasses.MISSING or own != list(_pieces(field.default)):
                yield from (field.name.encode(), *own)
    elif isinstance(value, Mapping):
        yield from _pieces(list(value.items()))
    elif isinstance(value, list | tuple):
        for item in value:
            yield from _pieces(item)
    elif value is None or isinstance(value, str):
        yield repr(value).encode()
    else:
        # Single precision hides the last digits, in which maths libraries differ.
        array = np.asarray(value)
        yield array.astype("<i8" if array.dtype.kind in "iu" and array.ndim else "<f4").tobytes()
