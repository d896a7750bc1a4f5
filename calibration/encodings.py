"""Tells UTF-16 and UTF-32 text, for every reader of files. It is not part of the public API."""

import codecs

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SAMPLE = 20_000


def wide_encoding(data: bytes) -> str | None:
    """By its byte-order mark, or by every other byte being zero."""
    for mark, name in _MARKS.items():
        if data.startswith(mark):
            return name
    start = data[:_SAMPLE]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if abs(even - odd) > len(start) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
