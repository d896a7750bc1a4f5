"""Turns what engineers type into strict TOML, where it can mean only one thing."""

import re

_TOKEN = re.compile(
    r"""
    (?P<text> \"{3}[\s\S]*?\"{3} | '{3}[\s\S]*?'{3} | "(?:[^"\\\n]|\\.)*" | '[^'\n]*' )
    | [“„”](?P<curly> [^"“”\n]* )[“”]
    | (?P<comment> \#[^\n]* )
    | (?P<space> [^\S\n]+ | \u200b )
    | (?P<word> [\w.+\-−]+ )
    | (?P<mark> [\s\S] )
    """,
    re.VERBOSE,
)
_DECIMAL = re.compile(r"[+-]?(\d+\.\d*|\.\d+|\d+(?=[ed]))([ed][+-]?\d+)?", re.IGNORECASE)
_WINDOWS_PATH = re.compile(r'"[^"]*\\[^"\\btnfru][^"]*"')


def repaired(text: str) -> str:
    """Mends Fortran's numbers, True, trailing commas, curly quotes and inline tables of many lines.

    Lines keep their numbers, for messages.

    >>> repaired("a = { b = 2.D5, c = True, },")
    'a = { b = 200000.0, c = true } '
    """
    pieces: list[str] = []
    brackets: list[str] = []
    in_value, comma, owed_lines = False, None, 0
    for token in _TOKEN.finditer(text + "\n"):
        kind, piece = token.lastgroup, token[0]
        if kind in ("comment", "space"):
            pieces.append(" ")
            continue
        if piece == "\n" and brackets[-1:] == ["{"]:
            owed_lines += 1
            continue
        if comma is not None and (piece == "}" or (piece == "\n" and not brackets)):
            pieces[comma] = "" if piece == "}" else " "
        comma = len(pieces) if piece == "," else None
        if piece == "\n" and not brackets:
            in_value, piece, owed_lines = False, "\n" * (1 + owed_lines), 0
        elif piece == "=":
            in_value = True
        elif in_value and piece in "[{":
            brackets.append(piece)
        elif brackets and piece in "]}":
            brackets.pop()
        elif kind == "curly":
            piece = f'"{token["curly"]}"'
        elif kind == "text" and "\\\\" not in piece and _WINDOWS_PATH.fullmatch(piece):
            piece = piece.replace("\\", "/")
        elif kind == "word" and in_value:
            piece = _value(piece.replace("−", "-"))
        pieces.append(piece)
    return "".join(pieces)[:-1]


def _value(word: str) -> str:
    if _DECIMAL.fullmatch(word):
        return repr(float(word.lower().replace("d", "e")))
    return word.lower() if word.lower() in ("true", "false") else word
