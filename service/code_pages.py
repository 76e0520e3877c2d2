"""Writing to a legacy code page, such as Windows' 936, without losing the characters that it lacks."""

import codecs
import unicodedata

_SIGNS = {"−": "-", "–": "-", "—": "-", "•": "*", "·": "*", "×": "x", "©": "(c)", "≤": "<=", "≥": ">=", "→": "->"}
_SIGNS |= {"°": " deg", "√": "sqrt", "′": "'", "″": '"', "‘": "'", "’": "'", "“": '"', "”": '"'}


def _spelt(character: str) -> str:
    name, decomposed = unicodedata.name(character, ""), unicodedata.normalize("NFKD", character)
    base = "".join(_SIGNS.get(one, one) for one in decomposed if not unicodedata.combining(one))
    if name.startswith("GREEK SMALL LETTER"):
        return name.split()[3].lower()
    if base.isascii():
        # Without the mark, 10² would read as 102.
        return f"^{base}" if name.startswith("SUPERSCRIPT") else base
    return character.encode("ascii", "backslashreplace").decode()


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_spelt, error.object[error.start : error.end])), error.end


SPELL_OUT = "windsite.spell_out"
"""For `errors=` when encoding: m/s² becomes m/s^2, w₀ w0 and η eta, and what has no plain form an escape."""
codecs.register_error(SPELL_OUT, _spell_out)
