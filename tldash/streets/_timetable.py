"""The rate of every bond and the density of each reservoir, over time."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tldash._checks import Floats
from tldash.streets._light import Light
from tldash.streets._road import Road, switching_lights

# Whole cycles of a faster light count as their average, which bounds the cost of any light.
MAX_RESOLVED_NU = 100.0


class Piece(NamedTuple):
    """`rates[k]` multiplies both directions of bond k, which has k sites on its left."""

    duration: float
    left: float
    right: float
    rates: Floats


@dataclass(frozen=True)
class Timetable:
    """A stretch of time, cut wherever a light switches. Iterating gives each piece's `duration`,
    the densities of the `left` and `right` reservoirs, and the `rates` of bonds 0 to N.
    """

    pieces: Floats  # rows of (duration, ρ_L, ρ_R), for compiled code
    rates: Floats

    def __iter__(self) -> Iterator[Piece]:
        return (Piece(duration, left, right, self.rates) for duration, left, right in self.pieces)


def switch_rate(road: Road) -> float:
    """The most pieces that `timetable` makes per unit of time."""
    return sum(2 * light.nu for light in switching_lights(road) if light.nu <= MAX_RESOLVED_NU)


def continued(old: Road, new: Road, time: float) -> Road:
    """`new`, with each light turned to where the light it replaces stands at `time`."""

    def turned(before: float | Light, after: float | Light) -> float | Light:
        if not (isinstance(before, Light) and isinstance(after, Light)):
            return after
        return replace(after, phase=(before.phase + (before.nu - after.nu) * time) % 1)

    return replace(new, left=turned(old.left, new.left), right=turned(old.right, new.right))


def timetable(road: Road, start: float, stop: float, resolved_nu: float) -> Timetable:
    """Cut [start, stop] wherever a light switches.

    The whole cycles of a light faster than `resolved_nu` make a single piece, at their average.
    """
    cuts = {start, stop}
    for light in switching_lights(road):
        cuts.update(time for time in _cuts(light, start, stop, resolved_nu) if start < time < stop)

    def reservoir(end: float | Light, when_green: float, middle: float) -> float:
        if not isinstance(end, Light):
            return end
        first, last = _averaged_span(end, start, stop, resolved_nu)
        green = end.f if first < middle < last else float(end.is_green(middle))
        return green if when_green else 1 - green

    pieces = np.array(
        [
            (b - a, reservoir(road.left, 1, (a + b) / 2), reservoir(road.right, 0, (a + b) / 2))
            for a, b in pairwise(sorted(cuts))
        ]
    )
    return Timetable(pieces, np.broadcast_to(1.0, road.sites + 1))


def _cuts(light: Light, start: float, stop: float, resolved_nu: float) -> list[float]:
    def switches(a: float, b: float) -> list[float]:
        phase = light.phase % 1
        cycles = range(math.floor(light.nu * a + phase), math.floor(light.nu * b + phase) + 1)
        times = ((cycle + turn - phase) / light.nu for cycle in cycles for turn in (0, light.f))
        return [time for time in times if a < time < b]

    first, last = _averaged_span(light, start, stop, resolved_nu)
    return [*switches(start, first), first, last, *switches(last, stop)]


def _averaged_span(
    light: Light, start: float, stop: float, resolved_nu: float
) -> tuple[float, float]:
    """The whole cycles of a very fast light within [start, stop]; empty for any other light.

    They run from mid-green to mid-green. That symmetry leaves an error of order 1/ν².
    """
    if light.nu <= resolved_nu:
        return stop, stop
    offset = light.phase % 1 - light.f / 2
    first = (math.ceil(light.nu * start + offset) - offset) / light.nu
    last = (math.floor(light.nu * stop + offset) - offset) / light.nu
    return (first, last) if first < last else (stop, stop)
