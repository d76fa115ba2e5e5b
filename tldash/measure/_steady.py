"""The periodic steady state of a road, with errors that hold, or the reason why there is none."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from tldash import _checks
from tldash._checks import Floats
from tldash._errors import BadValue
from tldash.measure import _doubts
from tldash.measure._averages import Averages
from tldash.measure._cycles import common_window
from tldash.measure._progress import progress_bar
from tldash.measure._sampling import PATIENCE, Sample, Sampler
from tldash.measure._warmup import MEETING_GAP, shock_wanders, starts_steady, two_starts, warm_up
from tldash.models._master_equation import MasterEquation
from tldash.models._model import MAX_DURATION, Model
from tldash.models._monte_carlo import MonteCarlo
from tldash.streets import (
    Ring,
    Street,
    checked_street,
    drift_of,
    switching_lights,
)

_MAX_PERIOD = 1e6
_DURATION_WITHOUT_WARMUP = 2000.0
_MOST_UNEVENNESS = 0.01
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
    `converged`, `reason` says why not, and only the quantities named in `holds` can be trusted.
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
    holds: tuple[str, ...] = field(default=(), repr=False, compare=False)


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

    The process keeps order, so every other start lies between these two. A ring starts with its
    particles placed uniformly, and packed. The average lasts at least `duration`, by default as
    long as the warm-up, and covers the beat of the lights. A result that has not `converged` comes
    with an `AccuracyWarning`. `options` go to the `model` class: `histories` (512), `accuracy`,
    `threads` or `D`. `MasterEquation` needs no warm-up, and nor does a plain ring.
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
    window = common_window(lights, max(duration or 0, PATIENCE))

    if isinstance(pair[0], MasterEquation):
        period = _whole(max(2.0 * road.sites, 20), window.length) * window.length
        sample, warmup = _solve(pair, period, progress), 0.0
    else:
        met = starts_steady(road, model) or _warm_up(pair, stride, max_warmup, progress)
        duration = duration or pair[0].time or _DURATION_WITHOUT_WARMUP
        sampler = Sampler(pair, window, _whole(duration, window.length), progress)
        sample = _sample(sampler, met, max_warmup, profile)
        warmup = round(pair[0].time - sample.duration, 6)
    doubts = list(sample.doubts)
    if any(shock_wanders(start) for start in pair):
        doubts.append(_doubts.WANDERING_SHOCK)
    if window.unevenness > _MOST_UNEVENNESS:
        doubts.append(_doubts.uncovered_beat(window.beat))
    return SteadyState(
        **vars(sample.averages.off_by(window.unevenness, window.unevenness)),
        converged=not doubts,
        reason=_doubts.in_words(doubts),
        holds=_doubts.what_holds(doubts),
        warmup=warmup,
        duration=sample.duration,
    )


def _whole(at_least: float, unit: float) -> int:
    return math.ceil(at_least / unit * (1 - 1e-12))


def _solve(pair: list[Any], period: float, progress: bool) -> Sample:
    with progress_bar(progress, "solving", math.inf, bar_format="{desc}: {elapsed}") as bar:
        solutions = [model.periodic_average(period, bar.update) for model in pair]
    fluxes, profiles, residuals = map(np.array, zip(*solutions, strict=True))
    result = Averages.of(fluxes, profiles, np.ones(2))
    result = result.widened(*[max(pair[0].bias, residuals.max())] * 3)
    if residuals.max() > _MOST_RESIDUAL:
        return Sample(result, period, [_doubts.NO_FIXED_POINT])
    if np.ptp(profiles, axis=0).max() > MEETING_GAP:
        return Sample(result, period, [_doubts.NEVER_MEET])
    return Sample(result, period, [])


def _warm_up(pair: list[Model], stride: float, longest: float, progress: bool) -> bool:
    # The starts mostly meet long before the limit, so a time to go would mislead.
    layout = "{desc}: {elapsed}, at {percentage:.1f}% of max_warmup"
    with progress_bar(progress, "warming up", 2 * longest, bar_format=layout) as bar:
        return warm_up(pair, stride, longest, bar)


def _sample(sampler: Sampler, met: bool, max_warmup: float, profile: bool) -> Sample:
    first = sampler.pair[0]
    if not met:
        return sampler.of_starts_that_differ(profile)
    may_drift = isinstance(first.road, Ring) and not starts_steady(first.road, type(first))
    if may_drift and not isinstance(first, MonteCarlo):
        return sampler.of_a_ring_without_histories(max_warmup)
    return sampler.of_starts_that_met(profile)


def _usual_warmup(road: Street, stride: float) -> float:
    """Enough for a front to cross many times; with no drift, or on a ring, for diffusion to."""
    crossing = road.sites / max(drift_of(road.p), 10 / road.sites if road.sites > 10 else 1)
    slowest = min([1, *(rate for rate in road.rates.values() if rate)])
    longest = max(100 * crossing, min(2 * road.sites**2, 1e6) * isinstance(road, Ring), 2000)
    return max(longest / max(slowest, 0.01), 16 * stride)
