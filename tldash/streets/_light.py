"""A traffic light."""

import math
from dataclasses import dataclass, replace
from typing import Self

from tldash import _checks
from tldash.streets._signal import Signal

MAX_NU = 1e6


@dataclass(frozen=True)
class Light(Signal):
    """A traffic light that is green while frac(nu t + phase) < f.

    `nu` is the frequency, `f` the green fraction and `phase` the place in the cycle at time 0,
    in cycles. With `nu=0` the light keeps its first colour.
    """

    nu: float = 0.01
    f: float = 0.5
    phase: float = 0.0

    is_on_off = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "nu", _checks.number("nu", self.nu, 0, MAX_NU))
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

    def openness(self, time: float) -> float:
        return float(self.is_green(time))

    def switches(self, start: float, stop: float) -> list[float]:
        if not self.is_switching:
            return []
        phase = self.phase % 1
        first_cycle = math.floor(self.nu * start + phase)
        last_cycle = math.floor(self.nu * stop + phase)
        return [
            (cycle + place - phase) / self.nu
            for cycle in range(first_cycle, last_cycle + 1)
            for place in (0, self.f)  # where it turns green, and where red
        ]

    # The rest could be inherited. These closed forms are quicker, and have no rounding errors.

    @property
    def frequency(self) -> float:
        return self.nu

    @property
    def is_switching(self) -> bool:
        return self.nu > 0 and 0 < self.f < 1

    @property
    def mean_openness(self) -> float:
        kind = type(self)
        has_own_colours = kind.is_green is not Light.is_green or kind.openness is not Light.openness
        if has_own_colours and self.nu:
            return super().mean_openness
        return self.f if self.nu else self.openness(0)

    @property
    def switches_per_time(self) -> float:
        return 2 * self.nu

    @property
    def briefest_fraction(self) -> float:
        return min(self.f, 1 - self.f)

    def whole_cycles(self, start: float, stop: float) -> tuple[float, float]:
        """From mid-green to mid-green. With that symmetry, averaging them errs only by 1/ν²."""
        offset = self.phase % 1 - self.f / 2
        first = (math.ceil(self.nu * start + offset) - offset) / self.nu
        last = (math.floor(self.nu * stop + offset) - offset) / self.nu
        return first, last

    def taking_over(self, before: Signal, time: float) -> Self:
        """A light goes on from the place in the cycle at which the old light stands."""
        if not isinstance(before, Light):
            return self
        return replace(self, phase=(before.phase + (before.nu - self.nu) * time) % 1)
