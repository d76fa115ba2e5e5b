"""A traffic light."""

import math
from dataclasses import dataclass

from tldash import _checks

MAX_NU = 1e6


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
