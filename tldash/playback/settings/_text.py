"""A setting as text, in a field, a link or a flag."""

import param

from tldash._typed import read_number
from tldash.playback.settings._declarations import PARAMETERS
from tldash.playback.settings._values import LISTS
from tldash.streets._text import entries_to_text

_TRUE = ("1", "true", "yes", "on")
_FALSE = ("0", "false", "no", "off")


def from_text(name: str, text: str) -> object:
    """What was typed for a setting. It is not yet checked."""
    declaration = PARAMETERS.get(name)
    word = text.strip().lower()
    if name in (*LISTS, "stages"):
        return text
    if isinstance(declaration, param.Boolean):
        return word in _TRUE if word in _TRUE + _FALSE else text
    if isinstance(declaration, param.Selector):
        return "auto" if (name, word) == ("theme", "default") else word  # as Panel calls it
    return read_number(text, whole=isinstance(declaration, param.Integer))


def to_text(value: object) -> str:
    """The shortest text that `from_text` reads back as the same value."""
    if isinstance(value, tuple):
        return entries_to_text(value)
    return str(value).lower().removesuffix(".0")
