"""How a street prints: briefly for people, and in full where its text must tell it from others."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import fields
from typing import Any

# Of more lights or rates than this, only the first two and the last are shown.
_MOST_ENTRIES = 12

_is_in_full = ContextVar("is_in_full", default=False)


@contextmanager
def printing_in_full() -> Iterator[None]:
    """In this block, the `repr` of a street has all its lights and rates."""
    token = _is_in_full.set(True)
    try:
        yield
    finally:
        _is_in_full.reset(token)


def shown_fields(dataclass: Any) -> dict[str, Any]:
    """The values of its fields by name, less those that ask to be hidden at their defaults."""
    values = {}
    for field in fields(dataclass):
        value = getattr(dataclass, field.name)
        if not (field.metadata.get("hidden_if_usual") and value == field.default):
            values[field.name] = value
    return values


def street_repr(street: object) -> str:
    """It leaves out lights and rates if there are none."""
    arguments = []
    for name, value in shown_fields(street).items():
        if not isinstance(value, Mapping):
            arguments.append(f"{name}={value!r}")
        elif value:
            arguments.append(f"{name}={_by_bond(value)}")
    return f"{type(street).__name__}({', '.join(arguments)})"


def _by_bond(entries: Mapping[int, object]) -> str:
    if len(entries) <= _MOST_ENTRIES or _is_in_full.get():
        return repr(entries)
    first, second, *others, last = entries
    shown = [f"{bond}: {entries[bond]!r}" for bond in (first, second, last)]
    shown.insert(2, f"… {len(others):,} more …")
    return "{" + ", ".join(shown) + "}"
