"""Every setting's name, range, default and help text, stated once for all front ends."""

import math
from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import Any

import param

from tldash import _checks
from tldash.models._monte_carlo import ACCURACIES, check_size
from tldash.streets import Light, Road

Values = Mapping[str, Any]

SLIDERS = ("nu", "f", "lam", "rho_L")
LOGARITHMIC = ("nu", "left_nu", "speed")
LIVE_PARTS = ("profile", "particles", "flux_meter", "space_time")
CURVES = ("monte_carlo", "mean_field", "gamma", "burgers")
# A change to one of these starts the road again. The rest act on the running road.
RESTARTING = ("lam", "sites", "histories", "D", "accuracy", "seed")
# The most sites × histories that one viewer may ask for.
MAX_CELLS = 120_000_000
MAX_EXACT_CELLS = 10_000_000

FREQUENCIES = (0.001, 10)
_UNIT = (0, 1)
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

    sites = param.Integer(1000, bounds=(10, 10_000), label="Sites", doc="The road's length.")
    histories = param.Integer(
        768, bounds=(1, 300_000), label="Histories", doc="Independent runs in the average."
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
            super().__setattr__(name, value)

    def update(self, **changes: Any) -> None:
        """Change several settings at once."""
        before, self.snapshot = self.snapshot, resolved(self.snapshot, changes)
        with param.parameterized.batch_call_watchers(self):
            for name, value in self.snapshot.items():
                if value != before[name]:
                    super().__setattr__(name, value)

    @property
    def road(self) -> Road:
        return road_of(self.snapshot)

    def follow(self, name: str, show: Callable[..., None]) -> None:
        """Call `show` with a setting's value, now and after each change."""
        self.param.watch(lambda _: show(getattr(self, name)), name)
        show(getattr(self, name))


PARAMETERS: Mapping[str, Any] = {n: Settings.param[n] for n in Settings.param if n != "name"}
DEFAULTS: Values = MappingProxyType({name: entry.default for name, entry in PARAMETERS.items()})


def resolved(values: Values, changes: Values) -> Values:
    """`values` after `changes`, each checked on its own and against the others."""
    new = dict(values) | {name: checked(name, value) for name, value in changes.items()}
    if new["tied"] and "rho_L" in changes and "tied" not in changes:
        new["tied"] = new["rho_L"] == new["lam"]
    if new["tied"]:
        new["rho_L"] = new["lam"]
    limit = MAX_EXACT_CELLS if new["accuracy"] == "exact" else MAX_CELLS
    check_size(new["sites"], new["histories"], new["accuracy"], limit)
    return MappingProxyType(new)


def warn_of_idle(given: Values, values: Values) -> None:
    """Name each setting in `given` that others among `values` leave with no effect."""
    lit = values["left_light"]
    causes = dict.fromkeys(("left_nu", "left_f"), "" if lit else "left_light is off")
    if lit:
        causes |= dict.fromkeys(("rho_L", "tied"), "a light on the left takes the inflow's place")
    elif values["tied"] and given.get("rho_L") != values["rho_L"]:
        causes["rho_L"] = "it is tied to lam"
    for name in given:
        if causes.get(name) and (name != "tied" or given[name]):
            _checks.warn(f"{name} has no effect, because {causes[name]}", UserWarning)


def checked(name: str, value: Any) -> Any:
    if name not in PARAMETERS:
        raise TypeError(_checks.refusal("a setting", "one of " + ", ".join(PARAMETERS), name))
    entry = PARAMETERS[name]
    if isinstance(entry, param.Boolean):
        return _checks.flag(name, value)
    if isinstance(entry, param.Selector):
        return _checks.choice(name, value, entry.objects)
    check = _checks.integer if isinstance(entry, param.Integer) else _checks.number
    return check(name, value, *entry.bounds)


def from_text(name: str, text: str) -> Any:
    """What was typed for a setting, in a field, a link or a flag. It is not yet checked."""
    entry, word = PARAMETERS.get(name), text.strip().lower()
    if isinstance(entry, param.Boolean):
        return _TRUTH.get(word, text)
    if isinstance(entry, param.Selector):
        return "auto" if (name, word) == ("theme", "default") else word  # as Panel calls it
    return _checks.read_number(text, whole=isinstance(entry, param.Integer))


def to_text(value: Any) -> str:
    """The shortest text that `from_text` reads back as the same value."""
    return str(value).lower().removesuffix(".0")


def help_line(name: str) -> str:
    return PARAMETERS[name].doc + " Restarts the road." * (name in RESTARTING)


def road_of(values: Values) -> Road:
    left = Light(values["left_nu"], values["left_f"]) if values["left_light"] else values["rho_L"]
    return Road(values["sites"], left, Light(values["nu"], values["f"]), values["p"])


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
