"""The periodic steady state of a road, with errors that hold, or the reason why there is none."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from tldash import _checks
from tldash._checks import Floats
from tldash._errors import BadValue
from tldash.measure._averages import Averages, average, outflows
from tldash.measure._cycles import Window, common_window
from tldash.measure._progress import progress_bar
from tldash.measure._warmup import MEETING_GAP, shock_wanders, two_starts, warm_up
from tldash.models._master_equation import MasterEquation
from tldash.models._model import MAX_DURATION, Model
from tldash.models._monte_carlo import MonteCarlo
from tldash.streets import (
    Light,
    Ring,
    Street,
    checked_street,
    drift_of,
    green_share,
    switching_lights,
)

_MAX_PERIOD = 1e6
# Unasked, an average lasts at most this long in order to cover a beat, or to meet rare particles.
_PATIENCE = 2e5
_MOST_UNEVENNESS = 0.01
_ENOUGH_EVENTS, _FEWEST_EVENTS = 300, 20
_READINGS, _READINGS_OF_RARE = 400, 6000
_MOST_RESIDUAL = 1e-10


def _profile() -> Any:
    return field(default_factory=lambda: np.empty(0), repr=False, compare=False)


@dataclass(frozen=True)
class SteadyState:
    """Averages over whole cycles. `bulk_density` is the mean of `density` over the middle half.

    `travel_time` is the mean time from end to end, or round a ring, and infinite with no flux.

    Each error is one standard error, from the scatter between histories (or between an empty
    and a full start), the method's bias, and any part of the lights' beat that is left over.
    `warmup` is the time discarded and `duration` the time averaged over. Unless it has
    `converged`, the errors do not hold, and `reason` says why.
    """

    flux: float
    flux_error: float
    bulk_density: float
    bulk_density_error: float
    converged: bool
    warmup: float
    duration: float
    reason: str = ""
    density: Floats = _profile()  # noqa: RUF009
    density_error: Floats = _profile()  # noqa: RUF009
    travel_time: float = math.inf
    travel_time_error: float = math.inf


def steady_state(
    road: Street,
    seed: int | None = 1,
    *,
    model: type[Model] = MonteCarlo,
    duration: float | None = None,
    max_warmup: float | None = None,
    progress: bool = True,
    **options: Any,
) -> SteadyState:
    """Run an empty and a full road until they agree, then average both over whole cycles.

    The process keeps order, so every other start lies between these two. A ring starts evenly
    spread and packed instead. The average lasts at least `duration`, by default as long as the
    warm-up, and covers the beat of the lights. A result that has not `converged` comes with an
    `AccuracyWarning`. `options` go to the `model` class: `histories` (512), `accuracy`, `threads`
    or `D`. `MasterEquation` needs no warm-up.
    """
    effort = {"duration": duration, "max_warmup": max_warmup, "progress": progress}
    state = measure(road, seed, True, model=model, **effort, **options)  # type: ignore[arg-type]
    warn_unless_converged("The steady state", state)
    return state


def warn_unless_converged(subject: str, result: Any) -> None:
    if not result.converged:
        _checks.warn(f"{subject} has not converged: {result.reason}")


def measure(
    road: Street,
    seed: int | None,
    profile: bool,
    /,
    *,
    model: type[Model] = MonteCarlo,
    duration: float | None = None,
    max_warmup: float | None = None,
    progress: bool = True,
    **options: Any,
) -> SteadyState:
    """`steady_state` for callers that warn by themselves, and may need no `profile`."""
    lights = switching_lights(checked_street(road))
    period = max((light.period for light in lights), default=1.0)
    if period > _MAX_PERIOD:
        accepted = f"0, or at least {1 / _MAX_PERIOD:g}, for a steady state"
        raise BadValue(_checks.refusal("nu", accepted, 1 / period))
    stride = _whole(max(2.0 * road.sites, 20), period) * period
    if duration is not None:
        duration = _checks.number("duration", duration, 1, MAX_DURATION)
    if max_warmup is None:
        max_warmup = _usual_warmup(road, stride)
    max_warmup = _checks.number("max_warmup", max_warmup, 1, MAX_DURATION)
    pair = two_starts(road, model, _checks.seed(seed), options)
    window = common_window(lights, max(duration or 0, _PATIENCE))

    if isinstance(pair[0], MasterEquation):
        duration = _whole(max(2.0 * road.sites, 20), window.length) * window.length
        warmup, (result, reason) = 0.0, _solve(pair, duration, progress)
    else:
        with progress_bar(progress, "warming up", 2 * max_warmup) as bar:
            met = warm_up(pair, stride, max_warmup, bar)
        windows = _whole(duration or pair[0].time, window.length)
        result, duration, reason = _sample(pair, window.length, windows, met, profile, progress)
        warmup = round(pair[0].time - duration, 6)
    reason = "; ".join(filter(None, (reason, _uncovered_beat(window))))
    fields = vars(result.off_by(window.unevenness, window.unevenness))
    return SteadyState(
        **fields, converged=not reason, reason=reason, warmup=warmup, duration=duration
    )


def _whole(at_least: float, unit: float) -> int:
    return math.ceil(at_least / unit * (1 - 1e-12))


def _solve(pair: list[Any], period: float, progress: bool) -> tuple[Averages, str]:
    with progress_bar(progress, "solving", math.inf, bar_format="{desc}: {elapsed}") as bar:
        solutions = [model.periodic_average(period, bar.update) for model in pair]
    fluxes, profiles, residuals = map(np.array, zip(*solutions, strict=True))
    result = Averages.of(fluxes, profiles, np.ones(2))
    result = result.widened(*[max(pair[0].bias, residuals.max())] * 3)
    if residuals.max() > _MOST_RESIDUAL:
        return result, "the solver found no state that repeats itself"
    if np.ptp(profiles, axis=0).max() > MEETING_GAP:
        return result, "its two starts never meet, so the state depends on the start"
    return result, ""


def _sample(
    pair: list[Model], window: float, windows: int, met: bool, profile: bool, progress: bool
) -> tuple[Averages, float, str]:
    """The averages, how long they lasted, and what is wrong with them."""
    warmup, frozen = pair[0].time, _is_frozen(pair[0].road)
    counts = met and not frozen and isinstance(pair[0], MonteCarlo)
    readings = _READINGS
    while True:
        duration, before = window * windows, np.hstack([outflows(model) for model in pair])
        with progress_bar(progress, "averaging", 2 * duration) as bar:
            result = average(pair, window, windows, bar, readings * profile, frozen)
        events = abs(np.hstack([outflows(model) for model in pair]) - before).sum()
        longer = int(min(windows * 2 * _ENOUGH_EVENTS / max(events, 10), _PATIENCE / window))
        if not counts or events >= _ENOUGH_EVENTS or longer <= windows:
            break
        windows, readings = longer, _READINGS_OF_RARE
    reasons = []
    if not met:
        reasons += [f"its two starts had not met by time {warmup:g}; raise max_warmup"]
    if any(shock_wanders(model) for model in pair):
        reasons += ["a shock wanders over the road, so its histories disagree about the bulk"]
    if counts and events < _FEWEST_EVENTS:
        reasons += [f"only {events:g} particles passed in all; raise duration or histories"]
    return result, duration, "; ".join(reasons)


def _is_frozen(road: Street) -> bool:
    """Whether nothing can pass along it in the long run."""
    if 0 in road.rates.values() or any(green_share(light) == 0 for light in road.lights.values()):
        return True
    if isinstance(road, Ring):
        return road.particles in (0, road.sites)
    left = green_share(road.left) if isinstance(road.left, Light) else road.left
    right = 1 - green_share(road.right) if isinstance(road.right, Light) else road.right
    return (left == 0 or right == 1) and (road.p == 1 or left == right)


def _usual_warmup(road: Street, stride: float) -> float:
    """Enough for a front to cross many times; with no drift, or on a ring, for diffusion to."""
    crossing = road.sites / max(drift_of(road.p), 10 / road.sites if road.sites > 10 else 1)
    slowest = min([1, *(rate for rate in road.rates.values() if rate)])
    longest = max(100 * crossing, min(2 * road.sites**2, 1e6) * isinstance(road, Ring), 2000)
    return max(longest / max(slowest, 0.01), 16 * stride)


def _uncovered_beat(window: Window) -> str:
    if window.unevenness <= _MOST_UNEVENNESS:
        return ""
    return (
        f"the lights beat with a period of {window.beat:.3g}, which the average does not cover; "
        "raise duration, or give them frequencies in a simple ratio"
    )
