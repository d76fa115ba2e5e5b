"""Every setting's name, range, default and help text, stated once for all front ends."""

import difflib
import math
from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import Any

import param

from tldash import _checks
from tldash._errors import BadType
from tldash.models._monte_carlo import ACCURACIES, check_size
from tldash.playback.settings._street import (
    FREQUENCIES,
    LISTS,
    NOTHING_SELECTED,
    followed_through,
    idle_settings,
    lost_by_shortening,
    road_of,
    settings_of,
)
from tldash.playback.settings._street import Values as Values
from tldash.streets import Light, Road, Street
from tldash.streets._text import (
    entries_from_text,
    entries_to_text,
    lights_from,
    numbers_from,
    rates_from,
)

SLIDERS = ("nu", "f", "lam", "rho_L")
LOGARITHMIC = ("nu", "left_nu", "speed")
LIVE_PARTS = ("profile", "particles", "flux_meter", "space_time")
CURVES = ("monte_carlo", "mean_field", "gamma", "burgers")
# A change to one of these starts the road again. The rest act on the running road.
RESTARTING = ("lam", "sites", "histories", "D", "accuracy", "seed", "ring")
# The most sites × histories that one viewer may ask for.
MAX_CELLS = 120_000_000
MAX_EXACT_CELLS = 10_000_000
# What a browser plays smoothly: as a rule, and at most.
BROWSER_HISTORIES, BROWSER_CELLS = 512, 2_560_000

_UNIT = (0, 1)
_MOST_BONDS, _MOST_LIGHTS = 10_000, 200
_STEPS_PER_UNIT = 100
_TRUTH = {"1": True, "true": True, "yes": True, "on": True}
_TRUTH |= {"0": False, "false": False, "no": False, "off": False}


class Settings(param.Parameterized):
    """A change that is refused raises an error and leaves every setting as it was."""

    nu = param.Number(
        0.004, bounds=FREQUENCIES, label="Frequency ν", doc="Cycles of the light per unit of time."
    )
    f = param.Number(
        0.5, bounds=_UNIT, label="Green fraction f", doc="The share of each cycle that is green."
    )
    lam = param.Number(0.5, bounds=_UNIT, label="Initial density λ", doc="How full it starts.")
    rho_L = param.Number(
        0.5, bounds=_UNIT, label="Inflow density ρ_L", doc="How dense the arriving traffic is."
    )

    playing = param.Boolean(True, label="Playing", doc="Whether time runs.")
    speed = param.Number(125.0, bounds=(1, 5000), label="Speed", doc="Units of time per second.")
    strobe = param.Boolean(
        False, label="Once per cycle", doc="Show only the moment when the light turns green."
    )

    sites = param.Integer(1000, bounds=(1, 10_000), label="Sites", doc="The road's length.")
    histories = param.Integer(
        4096, bounds=(1, 300_000), label="Histories", doc="Independent runs in the average."
    )
    p = param.Number(
        1.0, bounds=(0.5, 1), label="Forward rate p", doc="Particles hop back at rate 1 − p."
    )
    D = param.Number(
        0.5, bounds=(0.5, 5), label="Viscosity D", doc="½ is the mean field; more is smoother."
    )
    accuracy: Any = param.Selector(
        default="standard",
        objects=list(ACCURACIES),
        label="Accuracy",
        doc="Finer steps have less bias and cost more.",
    )
    seed = param.Integer(1, bounds=(0, 2**32 - 1), label="Seed", doc="Picks the random numbers.")
    tied = param.Boolean(
        False, label="Tie ρ_L to λ", doc="The paper's endless road. Moving ρ_L unties them."
    )
    left_light = param.Boolean(
        False, label="A light on the left", doc="It takes the place of the inflow density."
    )
    left_nu = param.Number(
        0.02, bounds=FREQUENCIES, label="Left frequency", doc="ν of the light on the left."
    )
    left_f = param.Number(
        0.5, bounds=_UNIT, label="Left green fraction", doc="f of the light on the left."
    )

    left_phase = param.Number(
        0.0, bounds=_UNIT, label="Left phase", doc="Where the left light starts in its cycle."
    )
    right_light = param.Boolean(
        True, label="A light on the right", doc="It stands on the last bond."
    )
    phase = param.Number(
        0.0, bounds=_UNIT, label="Phase", doc="Where the right light starts in its cycle."
    )
    rho_R = param.Number(
        0.0, bounds=_UNIT, label="Exit density ρ_R", doc="The traffic beyond an exit with no light."
    )
    ring = param.Boolean(False, label="A ring", doc="The exit leads back to the entrance.")
    lights: Any = param.Parameter(
        (), label="Lights", doc="Each as BOND[:NU[:F[:PHASE]]], with spaces between."
    )
    rates: Any = param.Parameter((), label="Rates", doc="Each as BOND:RATE, with spaces between.")
    offset = param.Number(
        0.0,
        bounds=(-0.5, 0.5),
        label="Offset",
        doc="Each light's delay after the one before, in cycles.",
    )
    switched: Any = param.Parameter(
        (),
        label="Switched",
        doc="Lights that were switched by hand, each as BOND:CYCLES. Reset undoes this.",
    )
    selected = param.Integer(
        NOTHING_SELECTED,
        bounds=(NOTHING_SELECTED, 10_000),
        label="Selected",
        doc="The bond of the one light that ν and f act on.",
    )

    theme: Any = param.Selector(
        default="auto",
        objects=["auto", "light", "dark"],
        label="Theme",
        doc="Auto follows the page around it, or else the system.",
    )
    show_monte_carlo = param.Boolean(True, label="Particles", doc="Show the particles' average.")
    show_mean_field = param.Boolean(True, label="Mean field", doc="Show the mean field.")
    show_gamma = param.Boolean(True, label="Γ (slow-light theory)", doc="Show the analytic curve.")
    show_burgers = param.Boolean(False, label="Inviscid Burgers", doc="Show inviscid Burgers.")

    def __init__(self, **values: Any) -> None:
        snapshot = resolved(DEFAULTS, values)
        super().__init__(**snapshot)
        # Replaced whole and never changed, so another thread can read it without a lock.
        self.snapshot = snapshot

    def __setattr__(self, name: str, value: Any) -> None:
        if name in DEFAULTS and hasattr(self, "snapshot"):
            self.update(**{name: value})
        else:
            if hasattr(self, "snapshot"):
                refuse_new_attribute(self, name)
            super().__setattr__(name, value)

    def update(self, **changes: Any) -> None:
        """Change several settings at once."""
        before = self.snapshot
        self.snapshot = resolved_with_warning(before, changes)
        with param.parameterized.batch_call_watchers(self):
            for name, value in self.snapshot.items():
                if value != before[name]:
                    super().__setattr__(name, value)

    @property
    def road(self) -> Street:
        """Assign any `Road` or `Ring` to show it."""
        return road_of(self.snapshot)

    @road.setter
    def road(self, road: Street) -> None:
        self.update(**settings_of(road))

    def follow(self, name: str, show: Callable[..., None]) -> None:
        """Call `show` with a setting's value, now and after each change."""
        self.param.watch(lambda _: show(getattr(self, name)), name)
        show(getattr(self, name))


PARAMETERS: Mapping[str, Any] = {n: Settings.param[n] for n in Settings.param if n != "name"}
DEFAULTS: Values = MappingProxyType({name: entry.default for name, entry in PARAMETERS.items()})


def resolved(values: Values, changes: Values) -> Values:
    """`values` after `changes`, each checked on its own and against the others."""
    new = dict(values) | {n: checked(n, v) for n, v in changes.items() if n != "lights"}
    if "lights" in changes:
        new["lights"] = _checked_entries("lights", changes["lights"], Light(new["nu"], new["f"]))
    new = followed_through(values, new, changes)
    if new["ring"]:
        _checks.integer("a ring's sites", new["sites"], 2, math.inf)
    if new["tied"] and "rho_L" in changes and "tied" not in changes:
        new["tied"] = new["rho_L"] == new["lam"]
    if new["tied"]:
        new["rho_L"] = new["lam"]
    limit = MAX_EXACT_CELLS if new["accuracy"] == "exact" else MAX_CELLS
    if new["histories"] == DEFAULTS["histories"] and "histories" not in changes:
        new["histories"] = min(new["histories"], limit // new["sites"])
    check_size(new["sites"], new["histories"], new["accuracy"], limit)
    return MappingProxyType(new)


def resolved_with_warning(values: Values, changes: Values) -> Values:
    """`resolved`, for a change that comes from Python."""
    new = resolved(values, changes)
    if lost := lost_by_shortening(values, {**changes, "sites": new["sites"]}):
        _checks.warn(f"{lost}, which are dropped", UserWarning)
    return new


def refuse_new_attribute(owner: object, name: str) -> None:
    """A misspelt setting would be stored, and change nothing. A user's subclass may add its own."""
    kind = type(owner)
    is_known = name.startswith("_") or hasattr(kind, name) or name in vars(owner)
    if is_known or not kind.__module__.startswith("tldash."):
        return
    if name in PARAMETERS:  # a widget has only its sliders' settings as attributes
        raise AttributeError(f"{name} is no attribute of a widget; set its settings.{name}")
    by_lower_case = {setting.lower(): setting for setting in PARAMETERS}
    similar = difflib.get_close_matches(name.lower(), by_lower_case, n=1, cutoff=0.75)
    hint = (
        f"did you mean {by_lower_case[similar[0]]}?"
        if similar
        else f"they are {', '.join(PARAMETERS)}"
    )
    raise AttributeError(f"{name} is none of the settings; {hint}")


def warn_of_idle(given: Values, values: Values) -> None:
    """Name each setting in `given` that others among `values` leave with no effect."""
    causes = idle_settings(values)
    if values["tied"] and given.get("rho_L") != values["rho_L"]:
        causes["rho_L"] = "it is tied to lam"
    for name in given:
        if name in causes and given[name] is not False:
            _checks.warn(f"{name} has no effect, because {causes[name]}", UserWarning)


def checked(name: str, value: Any) -> Any:
    if name not in PARAMETERS:
        raise BadType(_checks.refusal("a setting", "one of " + ", ".join(PARAMETERS), name))
    entry = PARAMETERS[name]
    if name in LISTS:
        return _checked_entries(name, value, Light())
    if isinstance(entry, param.Boolean):
        return _checks.flag(name, value)
    if isinstance(entry, param.Selector):
        return _checks.choice(name, value, entry.objects)
    check = _checks.integer if isinstance(entry, param.Integer) else _checks.number
    return check(name, value, *entry.bounds)


def _checked_entries(name: str, entries: Any, usual: Light) -> tuple[tuple[float, ...], ...]:
    """From a list of entries, from their text, or from a dict such as a `Road` takes."""
    if isinstance(entries, str):
        entries = entries_from_text(entries)
    elif isinstance(entries, Mapping):
        entries = [
            (k, *(vars(v).values() if isinstance(v, Light) else [v])) for k, v in entries.items()
        ]
    if not isinstance(entries, list | tuple):
        raise BadType(_checks.refusal(name, "a dict by bond", entries))
    if name == "rates":
        return tuple(Road(_MOST_BONDS, rates=rates_from(entries)).rates.items())
    if name == "switched":
        turns = sorted(numbers_from(name, entries, "BOND:CYCLES").items())
        return tuple((bond, _checks.number("each of switched", turn, 0, 1)) for bond, turn in turns)
    lights = sorted(lights_from(entries, usual).items())
    _checks.integer("the number of lights", len(lights), 0, _MOST_LIGHTS)
    return tuple((bond, light.nu, light.f, light.phase % 1) for bond, light in lights)


def from_text(name: str, text: str) -> Any:
    """What was typed for a setting, in a field, a link or a flag. It is not yet checked."""
    entry, word = PARAMETERS.get(name), text.strip().lower()
    if name in LISTS:
        return text
    if isinstance(entry, param.Boolean):
        return _TRUTH.get(word, text)
    if isinstance(entry, param.Selector):
        return "auto" if (name, word) == ("theme", "default") else word  # as Panel calls it
    return _checks.read_number(text, whole=isinstance(entry, param.Integer))


def to_text(value: Any) -> str:
    """The shortest text that `from_text` reads back as the same value."""
    if isinstance(value, tuple):
        return entries_to_text(value)
    return str(value).lower().removesuffix(".0")


def help_line(name: str) -> str:
    return PARAMETERS[name].doc + " Restarts the road." * (name in RESTARTING)


def slider_range(name: str) -> tuple[float, float, float]:
    """The first and last position of a setting's slider, and the step between positions."""
    low, high = (slider_position(name, bound) for bound in PARAMETERS[name].bounds)
    return low, high, (2 if name in LOGARITHMIC else 1) / _STEPS_PER_UNIT


def slider_position(name: str, value: float) -> float:
    return math.log10(value) if name in LOGARITHMIC else value


def slider_value(name: str, position: float) -> float:
    """Three digits are as fine as a slider can be set, and read well in a field or a link."""
    low, high = PARAMETERS[name].bounds
    value = 10**position if name in LOGARITHMIC else position
    return min(max(float(f"{value:.3g}"), low), high)
