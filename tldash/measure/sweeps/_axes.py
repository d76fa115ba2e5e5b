"""The lists that a sweep runs through, and the labels that they get in its dataset."""

import itertools
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from tldash import _checks
from tldash._errors import BadValue
from tldash.measure.sweeps._digest import digest, label

MAX_POINTS = 1_000_000
_LONGEST_LABEL = 30_000  # so that it fits a spreadsheet's cell
_CUT_LABEL = 40  # the characters that are kept of a longer one


@dataclass(frozen=True)
class Axis:
    values: list[Any]
    labels: list[Any]


def is_list(value: Any) -> bool:
    plain = isinstance(value, str | bytes | Mapping) or getattr(value, "shape", None) == ()
    return isinstance(value, Iterable) and not plain


def is_named_list(value: Any) -> bool:
    """A mapping by bond has numbers for keys, so one with names is a list with its labels."""
    return isinstance(value, Mapping) and bool(value) and all(isinstance(k, str) for k in value)


def axis_of(name: str, given: Any) -> Axis:
    is_named = isinstance(given, Mapping)
    values = list(itertools.islice(given.values() if is_named else given, MAX_POINTS + 1))
    values = [v.item() if getattr(v, "shape", None) == () else v for v in values]
    values = [str(v) if isinstance(v, str) else v for v in values]
    labels = _labels(values)
    finite = all(math.isfinite(value) for value in values if isinstance(value, float))
    if not values or not finite or len(set(labels)) < len(values):
        accepted = "a list of values that are finite, and that differ"
        raise BadValue(_checks.refusal(name, accepted, given))
    return Axis(values, list(given) if is_named else labels)


def _labels(values: list[Any]) -> list[Any]:
    """Numbers stay numbers. Anything else, and numbers beside it, becomes text."""
    if all(isinstance(value, int | float) for value in values):
        return values
    texts = [str(label(value)) for value in values]
    if len(set(texts)) == len(texts) and max(map(len, texts)) <= _LONGEST_LABEL:
        return texts
    # Long arrays print alike, or print too long, so their digests tell them apart.
    return [
        f"{text[:_CUT_LABEL]}… #{digest(value)[:8]}"
        for text, value in zip(texts, values, strict=True)
    ]
