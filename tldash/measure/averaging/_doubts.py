"""Why a steady state may not have converged, what to do about it, and what holds all the same."""

from collections.abc import Sequence
from dataclasses import dataclass

# Each is a field of a `SteadyState`, and has an error beside it.
QUANTITIES = ("flux", "bulk_density", "density", "travel_time")


@dataclass(frozen=True)
class Doubt:
    reason: str
    spares: tuple[str, ...] = ()


NO_FIXED_POINT = Doubt("the solver found no state that repeats itself")
NEVER_MEET = Doubt("its two starts never meet, so the state depends on the start")
UNLIKE_FLUXES = Doubt(
    "its two starts look alike but pass different fluxes, so the state may depend on the start"
)
SHOCK_STANDS_ANYWHERE = Doubt(
    "its two starts never meet, because a shock can stand anywhere on the road (coexistence)",
    spares=("flux",),
)
WANDERING_SHOCK = Doubt(
    "a shock wanders over the road (a delocalised domain wall), so bulk_density is the mean of a "
    "thin and a dense phase; for one phase, move an end or a light away from coexistence",
    spares=("flux", "density", "travel_time"),
)


def not_met(time: float, fluxes_agree: bool) -> Doubt:
    reason = f"its two starts had not met by time {time:g}; raise max_warmup"
    return Doubt(reason, ("flux",) if fluxes_agree else ())


def still_drifting(time: float) -> Doubt:
    return Doubt(f"its two starts agree, but still drift at time {time:g}; raise max_warmup")


def too_few_events(events: float) -> Doubt:
    return Doubt(f"only {events:g} particles passed in all; raise duration or histories")


def uncovered_beat(period: float) -> Doubt:
    return Doubt(
        f"the lights beat with a period of {period:.3g}, which the average does not cover; "
        "raise duration, or give them frequencies in a simple ratio"
    )


def random_without_histories(model: str) -> Doubt:
    return Doubt(
        f"{model} draws random numbers, but has no histories to take errors from; "
        "make it a subclass of tl.Ensemble"
    )


def leak(in_words: str) -> Doubt:
    return Doubt(
        f"there is no travel time, because {in_words}", ("flux", "bulk_density", "density")
    )


def what_holds(doubts: Sequence[Doubt]) -> tuple[str, ...]:
    return tuple(name for name in QUANTITIES if all(name in doubt.spares for doubt in doubts))


def in_words(doubts: Sequence[Doubt], holds: Sequence[str]) -> str:
    reasons = [doubt.reason for doubt in doubts]
    if doubts and holds:
        reasons.append(f"these still hold, with their errors: {', '.join(holds)}")
    return "; ".join(reasons)
