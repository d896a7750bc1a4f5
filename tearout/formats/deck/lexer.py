"""Cuts a deck, and the files that it includes, into cards."""

import codecs
import re
from collections.abc import Iterator
from pathlib import Path

from explicit import InputError

from .card import Card
from .fields import spelt_out, split, word_key
from .findings import Fault, Place
from .keywords import keyword_named, option_names

_DEEPEST_INCLUDE = 20
_MOST_INCLUDES = 10_000
_MOST_BYTES = 2 * 10**9
_LONGEST_KEYWORD_LINE = 5_000
_FIRST_LINE = re.compile(r"\s*([^\n]*)")
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# What editors, word processors and DOS leave in a text.
_STAND_INS = {"\r\n": "\n", "\r": "\n", "\xa0": " ", "\u2212": "-", "\ufeff": "", "\x1a": ""}


def read_cards(path: Path) -> list[Card]:
    reader = _Reader(path.parent)
    reader.read(path, ())
    if not reader.cards:
        raise InputError(f"{path} has no keyword line, such as *Node. Is it an Abaqus deck?")
    return reader.cards


class _Reader:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.cards: list[Card] = []
        self.includes = self.size = 0

    def read(self, path: Path, parents: tuple[Path, ...]) -> None:
        # The card whose keyword line ended in a comma, and so may go on.
        open_card: Card | None = None
        for place, is_keyword, text in _pieces(str(path), self._text(path)):
            if open_card and not is_keyword:
                place, text, goes_on = _continue(open_card, place, text)
                if goes_on:
                    continue
            if open_card:
                self._follow(open_card, path, parents)
                open_card = None
            if is_keyword:
                card = _card(place, text)
                if card.keyword != "INCLUDE":
                    self.cards.append(card)
                if text.endswith(","):
                    open_card = card
                else:
                    self._follow(card, path, parents)
            # As in Abaqus, text before the first keyword means nothing.
            elif self.cards:
                self.cards[-1].chunks.append((place, text))
        if open_card:
            self._follow(open_card, path, parents)

    def _follow(self, card: Card, path: Path, parents: tuple[Path, ...]) -> None:
        """Reads the file that a keyword line names, if any."""
        if card.keyword != "INCLUDE" and "INPUT" not in card.options:
            return
        name = card.text("INPUT").strip('"').replace("\\", "/")
        found = _find(name, (path.parent, self.folder))
        if found is None:
            raise card.fault(f"Cannot find the file {name[:200]!r}. Put it beside the deck.")
        parents = (*parents, path.resolve())
        self.includes += 1
        card.require(
            found.resolve() not in parents,
            f"{name} includes itself, in a loop. Remove this line.",
        )
        card.require(
            len(parents) <= _DEEPEST_INCLUDE and self.includes <= _MOST_INCLUDES,
            f"Files are included over {_DEEPEST_INCLUDE} deep or {_MOST_INCLUDES} times. Join some.",
        )
        self.read(found, parents)

    def _text(self, path: Path) -> str:
        try:
            self.size += path.stat().st_size
            if not path.is_file():
                raise InputError(f"{path} is not a file.")
            if self.size > _MOST_BYTES:
                raise InputError(f"With {path} the deck is over 2 GB. Is it the right file?")
            text = _decode(path.read_bytes())
        except OSError as error:
            raise InputError(f"Cannot read {path} ({error.strerror}). Check the path.") from None
        if "\0" in text:
            raise InputError(f"{path} is not a text file. Give the .inp that Abaqus/CAE writes.")
        for old, new in _STAND_INS.items():
            text = text.replace(old, new)
        return text


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return data.decode(encoding, errors="replace")
    for start, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if data[start:8:2] == bytes(4):
            return data.decode(encoding, errors="replace")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        # Keywords and numbers are ASCII in any code page, and this keeps different names apart.
        return data.removeprefix(codecs.BOM_UTF8).decode("latin-1")


def _find(name: str, folders: tuple[Path, ...]) -> Path | None:
    """Decks from Windows may have a name's letter case wrong."""
    try:
        for path in (folder / name for folder in folders):
            if path.is_file():
                return path
            siblings = path.parent.iterdir() if path.parent.is_dir() else ()
            if found := [one for one in siblings if one.name.lower() == path.name.lower()]:
                return min(found)
    except OSError:
        pass
    return None


def _pieces(file: str, text: str) -> Iterator[tuple[Place, bool, str]]:
    """Keyword lines, and whole stretches of data: only the stars are looked for, for speed."""
    done, line, star = 0, 1, text.find("*")
    while star >= 0:
        start, end = text.rfind("\n", 0, star) + 1, text.find("\n", star)
        end = len(text) if end < 0 else end
        if not text[start:star].strip():
            if (data := text[done:start]) and not data.isspace():
                yield Place(file, line), False, data
            line += data.count("\n")
            if not text.startswith("**", star):
                yield Place(file, line), True, text[star + 1 : end].strip()
            done, line = end + 1, line + 1
        star = text.find("*", end)
    if text[done:].strip():
        yield Place(file, line), False, text[done:]


def _card(place: Place, line: str) -> Card:
    if len(line) > _LONGEST_KEYWORD_LINE:
        raise Fault(place, "This keyword line is far too long. Have the line ends been lost?")
    word, *fields = split(line)
    card = Card(keyword_named(word), {}, place)
    _add_options(card, fields)
    return card


def _add_options(card: Card, fields: list[str]) -> None:
    for name, _, value in (field.partition("=") for field in fields if field):
        known = spelt_out(name, option_names(card.keyword))
        card.options[known or " ".join(name.upper().split())] = value.strip()


def _continue(card: Card, place: Place, text: str) -> tuple[Place, str, bool]:
    """Takes options off the start of the data, unless the comma was only a stray one.

    Returns the rest, and whether the keyword line may still go on.
    """
    flags, start = {word_key(name) for name in option_names(card.keyword)}, 0
    while (found := _FIRST_LINE.match(text, start)) and (line := found[1].strip()):
        is_option = "=" in line or word_key(line.partition(",")[0]) in flags
        if not is_option or card.keyword in ("HEADING", "PARAMETER"):
            break
        _add_options(card, split(line))
        start = found.end()
        if not line.endswith(","):
            break
    else:
        return place, "", True
    return place._replace(line=place.line + text.count("\n", 0, start)), text[start:], False
