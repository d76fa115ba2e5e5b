"""What a sweep computes at one point."""

import dataclasses
import functools
import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tldash import _checks
from tldash.measure._checkpoint import Values, fingerprint
from tldash.measure._effective import effective_density
from tldash.measure._provenance import road_attributes
from tldash.measure._steady import steady_state
from tldash.road import Light, Road

Subject = Road | Light | Callable[..., Any]
_LIGHT_FIELDS = ("nu", "f", "phase")


@dataclass(frozen=True)
class Study:
    """It pickles if its subject does, so it can travel to a worker process."""

    subject: Subject
    fixed: Values
    seed: int

    def __post_init__(self) -> None:
        if not (isinstance(self.subject, Road | Light) or callable(self.subject)):
            accepted = "a Road, a Light or a function"
            raise TypeError(_checks.refusal("subject", accepted, self.subject))

    def __call__(self, point: Values) -> Values:
        return _as_values(self.prepare(point)())

    def prepare(self, point: Values) -> Callable[[], Any]:
        """The call for one point. Making it checks the road, and costs nothing."""
        values = self.fixed | point
        # The seed follows from the point alone, so neither order nor the rest of the grid matters.
        seed = {"seed": int(fingerprint({"seed": self.seed} | point)[:15], 16)}
        quiet: Values = {"progress": False} | seed
        if isinstance(self.subject, Road):
            road = _varied_road(self.subject, values)
            return functools.partial(steady_state, road, **values | quiet)
        if isinstance(self.subject, Light):
            light = replace(self.subject, **_take(values, _LIGHT_FIELDS))
            return functools.partial(effective_density, light, **values | quiet)
        takes_seed = "seed" in inspect.signature(self.subject).parameters
        return functools.partial(self.subject, **values | (seed if takes_seed else {}))

    def describe(self) -> Values:
        """All that decides the results, except the swept values, as numbers and text."""
        if isinstance(self.subject, Road):
            subject = {"measure": "steady_state"} | road_attributes(self.subject)
        elif isinstance(self.subject, Light):
            subject = {"measure": "effective_density"} | vars(self.subject)
        else:
            subject = {"measure": _label(self.subject)}
        fixed = {name: _label(value) for name, value in self.fixed.items() if name != "threads"}
        return subject | fixed | {"seed": self.seed}


def _take(values: Values, names: tuple[str, ...], prefix: str = "") -> Values:
    return {name: values.pop(prefix + name) for name in names if prefix + name in values}


def _varied_road(road: Road, values: Values) -> Road:
    """Apply the values that belong to the road, and remove them from `values`."""
    for alias, side in (("rho_L", "left"), ("rho_R", "right")):
        if alias in values:
            values[side] = values.pop(alias)
    road = replace(road, **_take(values, ("sites", "left", "right", "p")))
    for side, prefix in (("left", "left_"), ("right", "right_"), ("right", "")):
        if changes := _take(values, _LIGHT_FIELDS, prefix):
            end = getattr(road, side)
            if not isinstance(end, Light):
                name = prefix + next(iter(changes))
                raise ValueError(f"{name} needs a Light on the {side}, but the road has {end}")
            road = replace(road, **{side: replace(end, **changes)})  # type: ignore[arg-type]
    return road


def _label(value: Any) -> Any:
    if isinstance(value, functools.partial):
        keywords = {name: _label(argument) for name, argument in value.keywords.items()}
        return f"{_label(value.func)} with {[_label(a) for a in value.args]} and {keywords}"
    if callable(value):
        return getattr(value, "__qualname__", type(value).__qualname__)
    if isinstance(value, np.generic):
        value = value.item()
    return value if type(value) in (int, float, str) else repr(value)


def _as_values(result: Any) -> Values:
    if dataclasses.is_dataclass(result):
        result = vars(result)
    named = result if isinstance(result, Mapping) else {"value": result}
    for name, value in named.items():
        if np.ndim(value) or np.asarray(value).dtype.kind not in "biufU":
            accepted = "a single number, truth value or text"
            raise TypeError(_checks.refusal(f"the result {name!r}", accepted, value))
    return {str(name): np.asarray(value).item() for name, value in named.items()}
