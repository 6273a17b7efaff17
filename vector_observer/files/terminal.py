"""Text made safe to print."""

from __future__ import annotations

import codecs
import io
import sys
import unicodedata

_SPELLED = {
    "°": " deg",
    "²": "^2",
    "µ": "u",
    "μ": "u",
    "±": "+-",
    "×": "x",
    "·": "*",
    "√": "sqrt ",
    "→": "->",
    "≈": "~",
    "≤": "<=",
    "≥": ">=",
    **dict.fromkeys("−–—", "-"),
    **dict.fromkeys("‘’", "'"),
    **{c: unicodedata.name(c).split()[-1].lower() for c in "αβσωΔ"},
}


def printable(line: str) -> str:
    """Names come from files: keep their control characters away from the terminal."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in line)


def spell_out_symbols() -> None:
    """Have the standard streams write "deg" and the like where their encoding lacks the symbol."""
    codecs.register_error("spell_out", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="spell_out")


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    text = "".join(_SPELLED.get(c, ascii(c)[1:-1]) for c in error.object[error.start : error.end])
    follows_a_number = error.object[error.start - 1 : error.start].isdigit()
    return text if follows_a_number else text.lstrip(), error.end
