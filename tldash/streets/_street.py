"""Roads and rings. Bond k has k sites on its left."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from tldash import _checks
from tldash._checks import Floats
from tldash._errors import BadType, BadValue, Refusal
from tldash.streets._by_bond import NOTHING, checked_lights, checked_rates
from tldash.streets._light import Light

_MAX_SITES = 1_000_000


def _brief(street: Any) -> str:
    """Leaves out lights and rates if there are none."""
    shown = {each.name: getattr(street, each.name) for each in fields(street)}
    words = (f"{k}={v!r}" for k, v in shown.items() if v or not isinstance(v, Mapping))
    return f"{type(street).__name__}({', '.join(words)})"


@dataclass(frozen=True)
class Road:
    """`sites` sites, on which particles hop right at rate p and left at rate 1 − p.

    Each end is a reservoir of constant density or a `Light`. On the right, green is an empty
    reservoir and red a full one. On the left it is the other way round.

    Bond 0 is the entrance and bond N the exit. `lights` maps inner bonds to lights, which close
    them both ways at red. `rates` multiply both directions: a mapping by bond, N values for the
    bonds out of each site, or N + 1 for all bonds.
    """

    sites: int = 400
    left: float | Light = 0.5
    right: float | Light = Light()  # noqa: RUF009 (it is frozen)
    p: float = 1.0
    lights: Any = NOTHING
    rates: Any = NOTHING

    def __post_init__(self) -> None:
        sites = _checks.integer("sites", self.sites, 1, _MAX_SITES)
        vars(self).update(
            sites=sites,
            left=_checked_end("left", self.left),
            right=_checked_end("right", self.right),
            p=_checked_p(self.p),
            lights=checked_lights(self.lights, 1, sites - 1, "; an end's light is left= or right="),
            rates=checked_rates(self.rates, 0, sites),
        )

    __repr__ = _brief


@dataclass(frozen=True)
class Ring:
    """A road whose last bond, N, leads back to its first site, so it keeps its `particles`.

    `lights` and `rates` are as for a `Road`, on bonds 1 to N.
    """

    sites: int = 200
    particles: int = 60
    p: float = 1.0
    lights: Any = NOTHING
    rates: Any = NOTHING

    def __post_init__(self) -> None:
        sites = _checks.integer("sites", self.sites, 2, _MAX_SITES)
        vars(self).update(
            sites=sites,
            particles=_checks.integer("particles", self.particles, 0, sites),
            p=_checked_p(self.p),
            lights=checked_lights(self.lights, 1, sites),
            rates=checked_rates(self.rates, 1, sites),
        )

    __repr__ = _brief


Street = Road | Ring


def green_wave(bonds: Iterable[int], light: Light, speed: float) -> dict[int, Light]:
    """`light` on each of `bonds`, delayed so that its green travels at `speed`, in sites per time.

    Cars at density ρ move at (p − q)(1 − ρ). A negative speed runs backwards, as gaps do.
    """
    _checks.instance("light", light, Light)
    if _checks.number("speed", speed) == 0:
        raise BadValue(_checks.refusal("speed", "a number other than 0", speed))
    if not isinstance(bonds, Iterable) or isinstance(bonds, str | Mapping):
        raise BadType(_checks.refusal("bonds", "a list of whole numbers", bonds))
    places = (_checks.integer("each of bonds", bond, 1, _MAX_SITES) for bond in bonds)
    return {k: replace(light, phase=(light.phase - light.nu * k / speed) % 1) for k in places}


def checked_street(road: Any) -> Street:
    if not isinstance(road, Street):
        raise BadType(_checks.refusal("road", "a Road or a Ring", road))
    return road


def all_lights(street: Street) -> dict[int, Light]:
    """By bond, with those at a road's ends."""
    ends = {0: street.left, street.sites: street.right} if isinstance(street, Road) else {}
    return {bond: end for bond, end in ends.items() if isinstance(end, Light)} | dict(street.lights)


def switching_lights(street: Street) -> list[Light]:
    return [light for light in all_lights(street).values() if light.nu > 0 and 0 < light.f < 1]


def green_share(light: Light) -> float:
    return light.f if light.nu else float(light.is_green(0))


def bond_rates(street: Street) -> Floats:
    """Of bonds 0 to N. On a ring those two are the same bond."""
    rates = np.ones(street.sites + 1)
    bonds, values = street.rates.arrays
    rates[bonds] = values
    if isinstance(street, Ring):
        rates[0] = rates[-1]
    return rates


def top_rate(street: Street) -> float:
    """The largest rate, and at least 1. Time steps shrink with it."""
    return float(street.rates.arrays[1].max(initial=1)) if street.rates else 1.0


def features(street: Street) -> list[str]:
    """In words, what sets it apart from a plain road."""
    found = {
        "is a ring": isinstance(street, Ring),
        "has lights along it": any(green_share(light) < 1 for light in street.lights.values()),
        "has rates other than 1": bool(street.rates) and (street.rates.arrays[1] != 1).any(),
    }
    return [words for words, holds in found.items() if holds]


def refuse_street(theory: str, causes: list[str]) -> None:
    if causes:
        raise BadValue(
            f"road must be one that {theory} holds for, but this one {' and '.join(causes)}; "
            "measure it with steady_state"
        )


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
    except Refusal as error:
        raise type(error)(_checks.refusal(name, "a density from 0 to 1 or a Light", end)) from None
