"""Lights that turn green one after another."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from tldash import _checks
from tldash._errors import BadType, BadValue
from tldash.streets._light import Light
from tldash.streets._street import MAX_SITES


def green_wave(bonds: Iterable[int], light: Light, speed: float) -> dict[int, Light]:
    """`light` on each of `bonds`, delayed so that its green travels at `speed`, in sites per time.

    Cars at density ρ move at (p − q)(1 − ρ). A negative speed runs backwards, as gaps do.
    """
    _checks.instance("light", light, Light)
    if _checks.number("speed", speed) == 0:
        raise BadValue(_checks.refusal("speed", "a number other than 0", speed))
    if not isinstance(bonds, Iterable) or isinstance(bonds, str | Mapping):
        raise BadType(_checks.refusal("bonds", "a list of whole numbers", bonds))
    wave = {}
    for given in bonds:
        bond = _checks.integer("each of bonds", given, 1, MAX_SITES)
        delay = light.nu * bond / speed  # in cycles
        wave[bond] = replace(light, phase=(light.phase - delay) % 1)
    return wave
