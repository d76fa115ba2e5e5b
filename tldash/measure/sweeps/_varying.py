"""How a sweep's parameters change its street."""

import dataclasses
from collections.abc import Collection, Iterable
from dataclasses import fields, replace
from typing import Any

from tldash._errors import BadValue
from tldash.measure.sweeps._checkpoint import Values
from tldash.streets import Ring, Road, Signal, Street

LIGHT_FIELDS = ("nu", "f", "phase")
_SIDES = ("left", "right")
# The shorter names of some parameters, and the names that they stand for.
_ALIASES = {"rho_L": "left", "rho_R": "right", **{name: f"right_{name}" for name in LIGHT_FIELDS}}
# These two reach the lights along the street as well as the exit's.
_OF_ALL_LIGHTS = ("nu", "f")

STREET_PARAMETERS = frozenset(
    {
        *(field.name for kind in (Road, Ring) for field in fields(kind)),
        *(f"{side}_{name}" for side in _SIDES for name in LIGHT_FIELDS),
        *_ALIASES,
    }
)


def check_names(names: Iterable[str], swept: Collection[str]) -> None:
    """One name must not undo another, or points would carry values that were never used."""
    spellings: dict[str, str] = {}  # from each full name to the name that was given
    for name in names:
        other = spellings.setdefault(_ALIASES.get(name, name), name)
        if other != name:
            raise BadValue(f"{other} and {name} are the same parameter; give only one of them")
    for full_name, name in spellings.items():
        side, _, field = full_name.partition("_")
        if field not in LIGHT_FIELDS:
            continue
        whole = "lights" if name in _OF_ALL_LIGHTS and "lights" in swept else spellings.get(side)
        if whole in swept:
            raise BadValue(f"{name} would change the values listed in {whole}; give only one")


def take(values: Values, names: Iterable[str], prefix: str = "") -> Values:
    """Remove those of `names` that `values` has, each behind `prefix`, and return them."""
    return {name: values.pop(prefix + name) for name in names if prefix + name in values}


def varied_street(street: Street, values: Values) -> Street:
    """Apply the values that belong to the street, and remove them from `values`."""
    spellings = {_ALIASES.get(name, name): name for name in values}
    of_all_lights = {name: values[name] for name in _OF_ALL_LIGHTS if name in values}
    for alias in _ALIASES.keys() & values.keys():
        values[_ALIASES[alias]] = values.pop(alias)

    street = replace(street, **take(values, [field.name for field in fields(street)]))
    if of_all_lights and street.lights:
        lights = {bond: _varied_signal(each, of_all_lights) for bond, each in street.lights.items()}
        street = replace(street, lights=lights)
    for side in _SIDES:
        if isinstance(street, Ring) and side in values:
            raise BadValue(f"{spellings[side]} needs a Road, because a ring has no ends")
        changes = take(values, LIGHT_FIELDS, f"{side}_")
        end = getattr(street, side, None)
        if isinstance(end, Signal):
            new_end: dict[str, Any] = {side: _varied_signal(end, changes)}
            street = replace(street, **new_end)
            continue
        for name in (spellings[f"{side}_{field}"] for field in changes):
            has_been_used = name in of_all_lights and street.lights
            if not has_been_used:
                raise BadValue(f"{name} needs a Light on the {side}, but the street has {end}")
    return street


def _varied_signal(signal: Signal, changes: Values) -> Signal:
    if not changes:
        return signal
    if unknown := [name for name in changes if name not in signal.options]:
        raise BadValue(f"{unknown[0]} needs signals that have it, and {signal!r} has not")
    if dataclasses.is_dataclass(signal):
        return replace(signal, **changes)
    return type(signal)(**signal.options | changes)
