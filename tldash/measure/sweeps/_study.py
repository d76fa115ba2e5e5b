"""What a sweep computes at one point."""

import functools
import inspect
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, fields, replace
from typing import Any

from tldash import _checks
from tldash._errors import BadType, BadValue
from tldash.measure._effective import measure_light, warn_if_short
from tldash.measure._provenance import road_attributes
from tldash.measure._steady import measure
from tldash.measure.sweeps._checkpoint import Values, fingerprint
from tldash.measure.sweeps._digest import digest, is_shortened, label
from tldash.measure.sweeps._meaning import warn_of_changed_meaning
from tldash.measure.sweeps._results import as_values
from tldash.streets import Light, Ring, Road, Street

Subject = Street | Light | Callable[..., Any]
_LIGHT_FIELDS = ("nu", "f", "phase")
_ALIASES = {"rho_L": "left", "rho_R": "right", **{n: f"right_{n}" for n in _LIGHT_FIELDS}}


@dataclass(frozen=True)
class Study:
    """It pickles if its subject does, so it can travel to a worker process."""

    subject: Subject
    fixed: Values
    seed: int

    def __post_init__(self) -> None:
        if not (isinstance(self.subject, Street | Light) or callable(self.subject)):
            accepted = "a Road, a Ring, a Light or a function"
            raise BadType(_checks.refusal("subject", accepted, self.subject))

    def __call__(self, point: Values) -> Values:
        profiles = isinstance(self.subject, Street) and (self.fixed | point).get("profiles", False)
        return as_values(self._call_for(point)(), profiles)

    def check(self, points: list[Values]) -> Values:
        """Refuse what cannot run, and return the attributes that hold at every point."""
        swept = points[0].keys()
        if isinstance(self.subject, Street):
            _check_names([*swept, *self.fixed], swept)
        calls = [self._call_for(point) for point in points]
        shared = {name: label(value) for name, value in self.fixed.items() if name != "threads"}
        if isinstance(self.subject, Street):
            shared = {
                name: value for name, value in shared.items() if name not in ("lights", "rates")
            }
            shared |= _common(road_attributes(call.args[0]) for call in calls)
            warn_of_changed_meaning(
                self.subject, self.fixed | points[0], [c.args[0] for c in calls]
            )
        elif isinstance(self.subject, Light):
            shared |= _common(vars(call.args[0]) for call in calls)
            roads = (
                Road(c.keywords["sites"], right=c.args[0]) for c in calls if c.keywords.get("sites")
            )
            warn_if_short(roads, "An effective density")
        elif "seed" in swept and not self._takes_seed():
            raise BadType(f"seed is a list, but {label(self.subject)} takes no seed")
        shared = {"measure": self.describe()["measure"], **shared, "seed": self.seed}
        return {name: value for name, value in shared.items() if name not in swept}

    def describe(self) -> Values:
        """All that decides the results, except the swept values, as numbers and text."""
        return {name: label(value) for name, value in self.arguments().items()}

    def arguments(self) -> Values:
        subject: Values = {"measure": self.subject}
        if isinstance(self.subject, Street):
            subject = {"measure": "steady_state"} | road_attributes(self.subject)
        elif isinstance(self.subject, Light):
            subject = {"measure": "effective_density"} | vars(self.subject)
        fixed = {name: value for name, value in self.fixed.items() if name != "threads"}
        return subject | fixed | {"seed": self.seed}

    def _takes_seed(self) -> bool:
        return callable(self.subject) and "seed" in inspect.signature(self.subject).parameters

    def _call_for(self, point: Values) -> functools.partial[Any]:
        """Making it checks the road, and costs nothing."""
        values = self.fixed | point
        # The seed follows from the point alone, so neither order nor the rest of the grid matters.
        seed = values.pop("seed", int(fingerprint({"seed": self.seed} | key_of(point))[:15], 16))
        if isinstance(self.subject, Street):
            _checks.flag("profiles", values.pop("profiles", False))
            road = _varied_road(self.subject, values)
            values["progress"] = False
            return functools.partial(measure, road, seed, True, **values)
        if isinstance(self.subject, Light):
            light = replace(self.subject, **_take(values, _LIGHT_FIELDS))
            return functools.partial(
                measure_light, light, seed=seed, **values | {"progress": False}
            )
        return functools.partial(
            self.subject, **values | ({"seed": seed} if self._takes_seed() else {})
        )


def takes_no_names(subject: Subject, parameter: str) -> bool:
    """Whether a mapping of names cannot be this parameter's own value, as for a function it can."""
    parts = {each.name for kind in (Road, Ring) for each in fields(kind)}
    parts |= {
        *_ALIASES,
        *(f"{side}_{name}" for side in ("left", "right") for name in _LIGHT_FIELDS),
    }
    return isinstance(subject, Street | Light) and parameter in {*parts, "model"}


def key_of(point: Values) -> Values:
    """The point as JSON, in which other values than numbers and texts still differ."""

    def key(value: Any) -> str:
        # Such a label changes with numpy's version and print options, or with an address.
        return f"{'' if is_shortened(label(value)) else label(value)} #{digest(value)}"

    return {name: v if isinstance(v, int | float | str) else key(v) for name, v in point.items()}


def _common(descriptions: Iterable[Values]) -> Values:
    return functools.reduce(
        lambda a, b: {k: v for k, v in a.items() if b.get(k) == v}, descriptions
    )


def _check_names(names: list[str], swept: Collection[str]) -> None:
    """One name must not undo another, or points would carry values that were never used."""
    targets: dict[str, str] = {}
    for name in names:
        if (other := targets.setdefault(_ALIASES.get(name, name), name)) != name:
            raise BadValue(f"{other} and {name} are the same parameter; give only one of them")
    for target, name in targets.items():
        whole = targets.get(target.partition("_")[0])
        if name in ("nu", "f") and "lights" in swept:
            whole = "lights"
        if whole in swept and whole != name and target.partition("_")[2] in _LIGHT_FIELDS:
            raise BadValue(f"{name} would change the values listed in {whole}; give only one")


def _take(values: Values, names: tuple[str, ...], prefix: str = "") -> Values:
    return {name: values.pop(prefix + name) for name in names if prefix + name in values}


def _varied_road(road: Street, values: Values) -> Street:
    """Apply the values that belong to the street, and remove them from `values`."""
    spelling = {_ALIASES.get(name, name): name for name in values}
    everywhere = {name: values[name] for name in ("nu", "f") if name in values}
    for alias in _ALIASES.keys() & values.keys():
        values[_ALIASES[alias]] = values.pop(alias)
    road = replace(road, **_take(values, tuple(each.name for each in fields(road))))
    if everywhere and road.lights:
        road = replace(road, lights={k: replace(v, **everywhere) for k, v in road.lights.items()})
    for side in ("left", "right"):
        if isinstance(road, Ring) and side in values:
            raise BadValue(f"{spelling[side]} needs a Road, because a ring has no ends")
        changes, end = _take(values, _LIGHT_FIELDS, f"{side}_"), getattr(road, side, None)
        if isinstance(end, Light):
            road = replace(road, **{side: replace(end, **changes)})  # type: ignore[arg-type]
            continue
        for name in (spelling[f"{side}_{field}"] for field in changes):
            if not (name in everywhere and road.lights):
                raise BadValue(f"{name} needs a Light on the {side}, but the street has {end}")
    return road
