"""Compiling ahead of play. In mid-frame, numba would hold up every viewer on the event loop."""

from tldash.playback._player import Player
from tldash.playback.settings._declarations import DEFAULTS
from tldash.playback.settings._values import Values

_ready: set[tuple[str, bool, bool]] = set()


def are_ready(values: Values) -> bool:
    return _kind(values) in _ready


def prepare(values: Values) -> None:
    """Compile, or load, the kernels for these settings, by playing tiny roads of their kind."""
    if are_ready(values):
        return
    accuracy, _, is_street = _kind(values)
    tiny = DEFAULTS.but(sites=8, histories=1, accuracy=accuracy, p=values.p)
    # A street whose lights are all green runs as a plain road, so it needs both.
    for ring in {False, is_street}:
        Player(tiny.but(ring=ring)).play(0.01)
    _ready.add(_kind(values))


def _kind(values: Values) -> tuple[str, bool, bool]:
    is_street = bool(values.ring or values.lights or values.rates)
    return values.accuracy, values.p < 1, is_street
