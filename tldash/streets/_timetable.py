"""The rate of every bond and the density of each reservoir, over time."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tldash._checks import Floats
from tldash.streets._light import Light
from tldash.streets._street import (
    Ring,
    Road,
    Street,
    bond_rates,
    features,
    green_share,
    switching_lights,
)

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
    the densities of the `left` and `right` reservoirs, and the `rates` of bonds 0 to N, which are 0
    at a red light. A ring has no reservoirs, and its bond 0 is its bond N.
    """

    # The same, for compiled code.
    pieces: Floats  # rows of (duration, ρ_L, ρ_R)
    rates: Floats  # while green
    gates: NDArray[np.int64]  # the bonds that a light may close
    green: Floats  # for each piece and gate, the share of the time that it is open
    is_ring: bool
    is_plain: bool

    @property
    def arrays(self) -> tuple[Floats, Floats, NDArray[np.int64], Floats, bool]:
        return self.pieces, self.rates, self.gates, self.green, self.is_ring

    def __iter__(self) -> Iterator[Piece]:
        for (duration, left, right), green in zip(self.pieces, self.green, strict=True):
            rates = self.rates.copy()
            rates[self.gates] *= green
            rates[0] = rates[-1 if self.is_ring else 0]
            yield Piece(duration, left, right, rates)


def switch_rate(street: Street) -> float:
    """The most pieces that `timetable` makes per unit of time."""
    return sum(2 * light.nu for light in switching_lights(street) if light.nu <= MAX_RESOLVED_NU)


def continued(old: Street, new: Street, time: float) -> Street:
    """`new`, with each light turned to where the light it replaces stands at `time`."""

    def turned(before: Any, after: Any) -> Any:
        if not (isinstance(before, Light) and isinstance(after, Light)):
            return after
        return replace(after, phase=(before.phase + (before.nu - after.nu) * time) % 1)

    lights = {bond: turned(old.lights.get(bond), light) for bond, light in new.lights.items()}
    if isinstance(old, Road) and isinstance(new, Road):
        new = replace(new, left=turned(old.left, new.left), right=turned(old.right, new.right))
    return replace(new, lights=lights) if lights else new


def timetable(street: Street, start: float, stop: float, resolved_nu: float) -> Timetable:
    """The whole cycles of a light faster than `resolved_nu` count as their average."""
    cuts = {start, stop}
    for light in switching_lights(street):
        cuts.update(time for time in _cuts(light, start, stop, resolved_nu) if start < time < stop)
    spans = list(pairwise(sorted(cuts)))

    def reservoir(end: float | Light, when_green: float, middle: float) -> float:
        if not isinstance(end, Light):
            return end
        first, last = _averaged_span(end, start, stop, resolved_nu)
        green = end.f if first < middle < last else float(end.is_green(middle))
        return green if when_green else 1 - green

    left, right = (street.left, street.right) if isinstance(street, Road) else (math.nan,) * 2
    rows = [
        (b - a, reservoir(left, 1, (a + b) / 2), reservoir(right, 0, (a + b) / 2)) for a, b in spans
    ]
    gates = {bond: light for bond, light in street.lights.items() if green_share(light) < 1}
    green = np.empty((len(spans), 0))
    if gates:
        middle = np.mean(spans, axis=1, keepdims=True)
        described = [
            (light.nu, light.f, light.phase % 1, *_averaged_span(light, start, stop, resolved_nu))
            for light in gates.values()
        ]
        nu, f, phase, first, last = np.transpose(described)
        green = np.where((first < middle) & (middle < last), f, (nu * middle + phase) % 1 < f)
    bonds, is_ring = np.array(list(gates), np.int64), isinstance(street, Ring)
    is_plain = not (is_ring or gates or street.rates) or not features(street)
    return Timetable(np.array(rows), bond_rates(street), bonds, green, is_ring, is_plain)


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
