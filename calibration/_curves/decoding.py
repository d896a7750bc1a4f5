"""Bytes to text, in whichever encoding the file was saved."""

import re
from contextlib import suppress

import charset_normalizer

from explicit import InputError

from ..encodings import wide_encoding
from .vocabulary import count_known_words

_CODE_PAGES = ["cp1252", "cp932", "gbk", "cp949", "cp1251", "big5", "euc_jp", "cp850", "mac_roman"]
# These differ from the others in a few letters only, so a known word must speak for them.
_RARER_PAGES = ["cp1250", "cp1254", "cp1253", "iso8859_2", "cp852", "cp866", "koi8_r"]
_SAMPLE = 20_000


def decode(data: bytes, encoding: str | None) -> tuple[str, str]:
    """The text, and a note on its encoding."""
    name = encoding or _detect(data)
    try:
        text = data.decode(name, "strict" if encoding else "replace")
    except LookupError:
        raise InputError(
            f"--encoding {name} is not known; give one such as utf-8, utf-16, cp1252 or shift_jis."
        ) from None
    except ValueError as error:
        raise InputError(
            f"this is not {name} text ({error}); give another --encoding, or leave it out."
        ) from None
    start = text[:_SAMPLE].rstrip("\0")
    if len(re.findall("[\0-\x08\x0e-\x19\ufffd]", start)) > 3 + len(start) / 50:
        raise InputError(
            "this is neither text nor an xlsx workbook. Export the curve as CSV or, if it is "
            "text, give its --encoding."
        )
    # Terminal colours, byte-order marks, padding and the end-of-file mark of DOS carry no data.
    text = re.sub("\x1b\\[[0-9;]*m|[\ufeff\u200b\0\x1a]", "", text)
    certain = encoding or name.startswith("utf")
    return text, f"Read as {name} text{'' if certain else ' (--encoding names another)'}."


def _detect(data: bytes) -> str:
    if wide := wide_encoding(data):
        return wide
    with suppress(UnicodeDecodeError):
        data.decode("utf-8")
        return "utf-8"
    return _code_page(data)


def _code_page(data: bytes) -> str:
    """A few headings are too little for statistics, so known words decide first."""
    lines = [line[:1000] for line in data.splitlines() if not line.isascii()]
    sample = b"\n".join(lines[:60])
    scores = {
        name: count_known_words(sample.decode(name, "replace"))
        for name in [*_CODE_PAGES, *_RARER_PAGES, "utf-8"]
    }
    best = [name for name, score in scores.items() if score == max(scores.values())]
    if "utf-8" in best and not sample.decode("utf-8", "ignore").isascii():
        valid = len(sample.decode("utf-8", "ignore").encode())
        if len(sample) - valid <= 2:  # A stray byte in a UTF-8 file.
            return "utf-8"
    best = [name for name in best if name in _CODE_PAGES] or best
    if len(best) > 1 and re.search(rb"[\x80-\xff]{3}", sample):
        match = charset_normalizer.from_bytes(sample, cp_isolation=best).best()
        if match:
            return match.encoding
    return best[0]
