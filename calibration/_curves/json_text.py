"""A JSON file, or one with a JSON record on each line, as a tree."""

import json
import re
from typing import Any

from explicit import InputError


def is_json(text: str) -> bool:
    """Delimited text may start with a bracket too, as in "[Results]" or "[mm];[kN]"."""
    return bool(re.match(r'\s*(\{\s*"|\[\s*(\{\s*"|\[))', text))


def read_json(text: str) -> Any:
    decoder = json.JSONDecoder(object_pairs_hook=_without_twins, parse_int=float)
    documents, end, content = [], 0, re.compile(r"\S")
    try:
        while start := content.search(text, end):
            document, end = decoder.raw_decode(text, start.start())
            documents.append(document)
    except json.JSONDecodeError as error:
        raise InputError(
            f"its JSON is broken on line {error.lineno}, at column {error.colno} ({error.msg}). "
            "Correct it, or export the curve again."
        ) from None
    except RecursionError:
        raise InputError("its JSON is nested too deep. Save the curve alone.") from None
    return documents[0] if len(documents) == 1 else documents


def _without_twins(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise InputError(f"its JSON has the name {key!r:.40} twice in one object. Rename one.")
        found[key] = value
    return found
