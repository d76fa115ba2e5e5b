"""What stands on a street's bonds: lights and rates, each as a read-only mapping."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from tldash import _checks
from tldash._errors import BadType, BadValue
from tldash.streets._light import Light

MAX_LIGHTS = 1000
MAX_RATE = 100

T = TypeVar("T")


class ByBond(Mapping[int, T]):
    """In the order of the bonds. Unlike a dict it can be hashed, and unlike a proxy, pickled."""

    def __init__(self, entries: Mapping[int, T] | None = None) -> None:
        self._entries = dict(sorted((entries or {}).items()))

    def __getitem__(self, bond: int) -> T:
        return self._entries[bond]

    def __iter__(self) -> Iterator[int]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)

    def __hash__(self) -> int:
        return hash(tuple(self._entries.items()))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Mapping) and (
            other is self or self._entries == dict(other.items())
        )

    def __repr__(self) -> str:
        return repr(self._entries)

    @cached_property
    def arrays(self) -> tuple[Any, Any]:
        """The bonds, and their values."""
        return np.array(list(self._entries), np.int64), np.array(list(self._entries.values()))


NOTHING: ByBond[Any] = ByBond()


def checked_lights(lights: Any, first: int, last: int, hint: str = "") -> ByBond[Light]:
    if lights is None:
        return NOTHING
    if not isinstance(lights, Mapping):
        raise BadType(_checks.refusal("lights", "a dict from bonds to Lights", lights))
    if len(lights) > MAX_LIGHTS:
        raise BadValue(f"lights must have at most {MAX_LIGHTS:,} entries, not {len(lights):,}")
    return ByBond(
        {
            _bond("lights", bond, first, last, hint): _checks.instance(
                f"the light on bond {bond}", light, Light
            )
            for bond, light in lights.items()
        }
    )


def checked_rates(rates: Any, first: int, sites: int) -> ByBond[float]:
    """From a mapping, or from a list that ends with the last bond."""
    if rates is None:
        return NOTHING
    if not isinstance(rates, Mapping):
        values = _checks.array("rates", rates)
        if values.ndim == 2 and 1 in values.shape:  # a column or a row, as from MATLAB or pandas
            values = values.ravel()
        if values.ndim != 1 or len(values) not in (sites, sites + 1 - first):
            lengths = f"{sites:,} (out of each site)" + f" or {sites + 1:,} (all bonds)" * (
                not first
            )
            found = f"a list of {len(values):,}" if values.ndim == 1 else f"shape {values.shape}"
            raise BadValue(f"rates must be a dict by bond, or a list of {lengths}, not {found}")
        rates = dict(enumerate(values.tolist(), sites + 1 - len(values)))
    return ByBond(
        {
            _bond("rates", bond, first, sites): _checks.number(
                f"the rate of bond {bond}", rate, 0, MAX_RATE
            )
            for bond, rate in rates.items()
        }
    )


def _bond(name: str, bond: Any, first: int, last: int, hint: str = "") -> int:
    if type(bond) is int and first <= bond <= last:
        return bond
    try:
        return _checks.integer(f"each bond in {name}", bond, first, last)
    except BadValue as error:
        raise BadValue(f"{error}{hint}") from None
