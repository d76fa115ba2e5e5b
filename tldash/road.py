"""The road, its lights, and when they switch."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from tldash import _checks

__all__ = ["Light", "Road"]

_MAX_SITES = 1_000_000
_MAX_NU = 1e6
# Whole cycles of a faster light count as their average, which bounds the cost of any light.
_MAX_RESOLVED_NU = 100.0


@dataclass(frozen=True)
class Light:
    """A traffic light that is green while frac(nu t + phase) < f.

    `nu` is the frequency, `f` the green fraction and `phase` the place in the cycle at time 0,
    in cycles. With `nu=0` the light keeps its first colour.
    """

    nu: float = 0.01
    f: float = 0.5
    phase: float = 0.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "nu", _checks.number("nu", self.nu, 0, _MAX_NU))
        object.__setattr__(self, "f", _checks.number("f", self.f, 0, 1))
        object.__setattr__(self, "phase", _checks.number("phase", self.phase))

    @property
    def period(self) -> float:
        """1/nu, or infinity for a light that stands still."""
        return 1 / self.nu if self.nu else math.inf

    def phase_at(self, time: float) -> float:
        """The place in the cycle, in [0, 1). A cycle opens with green."""
        # The second % maps the 1.0 that a tiny negative number rounds to back to 0.
        return (self.nu * _checks.number("time", time) + self.phase % 1) % 1 % 1

    def is_green(self, time: float) -> bool:
        return self.phase_at(time) < self.f


@dataclass(frozen=True)
class Road:
    """`sites` sites, on which particles hop right at rate p and left at rate 1 − p.

    Each end is a reservoir of constant density or a `Light`. On the right, green is an empty
    reservoir and red a full one. On the left it is the other way round.
    """

    sites: int = 400
    left: float | Light = 0.5
    right: float | Light = Light()
    p: float = 1.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "sites", _checks.integer("sites", self.sites, 1, _MAX_SITES))
        object.__setattr__(self, "left", _checked_end("left", self.left))
        object.__setattr__(self, "right", _checked_end("right", self.right))
        object.__setattr__(self, "p", _checked_p(self.p))


def _checked_p(p: Any) -> float:
    return _checks.number("p", p, 0.5, 1)


def _drift(p: Any) -> float:
    """p − q, the speed of a lone particle."""
    return 2 * _checked_p(p) - 1


def _checked_end(name: str, end: Any) -> float | Light:
    if isinstance(end, Light):
        return end
    try:
        return _checks.number(name, end, 0, 1)
    except (TypeError, ValueError) as error:
        raise type(error)(_checks.refusal(name, "a density from 0 to 1 or a Light", end)) from None


def _switching_lights(road: Road) -> list[Light]:
    ends = (road.left, road.right)
    return [end for end in ends if isinstance(end, Light) and end.nu > 0 and 0 < end.f < 1]


def _switch_rate(road: Road) -> float:
    """The most pieces that `_schedule` makes per unit of time."""
    return sum(2 * light.nu for light in _switching_lights(road) if light.nu <= _MAX_RESOLVED_NU)


def _continued(old: Road, new: Road, time: float) -> Road:
    """`new`, with each light turned to where the light it replaces stands at `time`."""

    def turned(before: float | Light, after: float | Light) -> float | Light:
        if not (isinstance(before, Light) and isinstance(after, Light)):
            return after
        return replace(after, phase=(before.phase + (before.nu - after.nu) * time) % 1)

    return replace(new, left=turned(old.left, new.left), right=turned(old.right, new.right))


def _schedule(road: Road, start: float, stop: float, resolved_nu: float) -> _checks.Floats:
    """Cut [start, stop] wherever a light switches: rows of (duration, ρ_L, ρ_R).

    The whole cycles of a light faster than `resolved_nu` make a single piece, at their average.
    """
    cuts = {start, stop}
    for light in _switching_lights(road):
        cuts.update(time for time in _cuts(light, start, stop, resolved_nu) if start < time < stop)

    def reservoir(end: float | Light, when_green: float, middle: float) -> float:
        if not isinstance(end, Light):
            return end
        first, last = _averaged_span(end, start, stop, resolved_nu)
        green = end.f if first < middle < last else float(end.is_green(middle))
        return green if when_green else 1 - green

    return np.array(
        [
            (b - a, reservoir(road.left, 1, (a + b) / 2), reservoir(road.right, 0, (a + b) / 2))
            for a, b in pairwise(sorted(cuts))
        ]
    )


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
