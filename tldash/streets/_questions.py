"""What models, theory and measurements ask about a street."""

from typing import cast

import numpy as np

from tldash._arrays import Floats, Integers
from tldash._errors import BadValue
from tldash.streets._by_bond import ByBond
from tldash.streets._signal import Signal
from tldash.streets._street import Ring, Road, Street


def all_signals(street: Street) -> dict[int, Signal]:
    """By bond. Those at a road's ends come first."""
    ends = {0: street.left, street.sites: street.right} if isinstance(street, Road) else {}
    at_ends = {bond: end for bond, end in ends.items() if isinstance(end, Signal)}
    return at_ends | dict(street.lights)


def switching_signals(street: Street) -> list[Signal]:
    return [signal for signal in all_signals(street).values() if signal.is_switching]


def gates_of(street: Street) -> dict[int, Signal]:
    """By bond, the signals along it that ever hold traffic back."""
    return {bond: signal for bond, signal in street.lights.items() if signal.mean_openness != 1}


def rate_arrays(street: Street) -> tuple[Integers, Floats]:
    """The bonds that have a rate of their own, and those rates."""
    return cast(ByBond[float], street.rates).arrays


def bond_rates(street: Street) -> Floats:
    """Of bonds 0 to N. On a ring those two are the same bond."""
    rates = np.ones(street.sites + 1)
    bonds, values = rate_arrays(street)
    rates[bonds] = values
    if isinstance(street, Ring):
        rates[0] = rates[-1]
    return rates


def top_rate(street: Street) -> float:
    """The largest rate, and at least 1. Time steps shrink with it."""
    if not street.rates:
        return 1.0
    _, values = rate_arrays(street)
    return float(values.max(initial=1))


def is_frozen(street: Street) -> bool:
    """Whether nothing can pass along it in the long run."""
    if 0 in street.rates.values():
        return True
    if any(signal.mean_openness == 0 for signal in street.lights.values()):
        return True
    if isinstance(street, Ring):
        return street.particles in (0, street.sites)
    left = street.left.mean_openness if isinstance(street.left, Signal) else street.left
    right = 1 - street.right.mean_openness if isinstance(street.right, Signal) else street.right
    is_shut_forwards = left == 0 or right == 1
    return is_shut_forwards and (street.p == 1 or left == right)


def features(street: Street) -> list[str]:
    """In words, what sets it apart from a plain road."""
    found = []
    if isinstance(street, Ring):
        found.append("is a ring")
    if gates_of(street):
        found.append("has lights along it")
    if street.rates and (rate_arrays(street)[1] != 1).any():
        found.append("has rates other than 1")
    return found


def refuse_street(theory: str, causes: list[str]) -> None:
    """Raise `street_refusal` if there is any cause."""
    if causes:
        raise street_refusal(theory, causes)


def street_refusal(theory: str, causes: list[str]) -> BadValue:
    return BadValue(
        f"road must be one that {theory} holds for, but this one {' and '.join(causes)}; "
        "measure it with steady_state"
    )
