"""The road."""

from dataclasses import dataclass
from typing import Any

from tldash import _checks
from tldash.streets._light import Light

_MAX_SITES = 1_000_000


@dataclass(frozen=True)
class Road:
    """`sites` sites, on which particles hop right at rate p and left at rate 1 − p.

    Each end is a reservoir of constant density or a `Light`. On the right, green is an empty
    reservoir and red a full one. On the left it is the other way round.
    """

    sites: int = 400
    left: float | Light = 0.5
    right: float | Light = Light()  # noqa: RUF009 (it is frozen)
    p: float = 1.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "sites", _checks.integer("sites", self.sites, 1, _MAX_SITES))
        object.__setattr__(self, "left", _checked_end("left", self.left))
        object.__setattr__(self, "right", _checked_end("right", self.right))
        object.__setattr__(self, "p", _checked_p(self.p))


def _checked_p(p: Any) -> float:
    return _checks.number("p", p, 0.5, 1)


def drift_of(p: Any) -> float:
    """p − q, the speed of a lone particle."""
    return 2 * _checked_p(p) - 1


def _checked_end(name: str, end: Any) -> float | Light:
    if isinstance(end, Light):
        return end
    try:
        return _checks.number(name, end, 0, 1)
    except (TypeError, ValueError) as error:
        raise type(error)(_checks.refusal(name, "a density from 0 to 1 or a Light", end)) from None


def switching_lights(road: Road) -> list[Light]:
    ends = (road.left, road.right)
    return [end for end in ends if isinstance(end, Light) and end.nu > 0 and 0 < end.f < 1]
