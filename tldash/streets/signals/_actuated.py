"""A light that reacts to its traffic."""

from dataclasses import dataclass

from tldash import _checks
from tldash._errors import BadValue
from tldash.streets.signals._controlled import Controlled
from tldash.streets.signals._signal import Colour, Controller

_BRIEFEST_GREEN = 0.001
_MAX_DETECTOR = 1_000_000


@dataclass(frozen=True)
class ActuatedLight(Controlled):
    """A light that watches the `detector` sites before it, in each history on its own.

    A green begins at time 0. It ends once it has lasted `min_green` and no particle is on those
    sites, or else at `max_green`. Red ends once it has lasted `red` and a particle is on them.

    A long particle counts where its front is. If fewer sites lie before the light, it watches
    those. It cannot stand at the entrance, where there are none.
    """

    red: float = 40.0
    min_green: float = 10.0
    max_green: float = 80.0
    detector: int = 8

    def __post_init__(self) -> None:
        vars(self).update(
            red=_checks.number("red", self.red, 0),
            min_green=_checks.number("min_green", self.min_green, 0),
            max_green=_checks.number("max_green", self.max_green, _BRIEFEST_GREEN),
            detector=_checks.integer("detector", self.detector, 1, _MAX_DETECTOR),
        )
        if self.max_green < self.min_green:
            accepted = f"at least min_green, which is {self.min_green:g}"
            raise BadValue(_checks.refusal("max_green", accepted, self.max_green))

    @property
    def controller(self) -> Controller:
        red = Colour(least=self.red)
        green = Colour(least=self.min_green, most=self.max_green)
        return Controller(red, green, detector=self.detector)

    @property
    def switches_per_time(self) -> float:
        """In a queue, where each green lasts as long as it may."""
        return 2 / (self.red + self.max_green)
