"""The periodic steady state of a road, with errors that hold, or the reason why there is none."""

import math
from dataclasses import dataclass, field, replace
from typing import Any, Protocol, Unpack, overload

import numpy as np

from tldash import _checks
from tldash._arrays import Floats
from tldash._errors import BadValue, warn
from tldash.measure import _doubts
from tldash.measure._averages import Averages
from tldash.measure._cycles import Window, common_window
from tldash.measure._options import ModelOptions
from tldash.measure._progress import progress_bar
from tldash.measure._sampling import PATIENCE, Sample, Sampler
from tldash.measure._starts import (
    checked_model,
    is_random_without_histories,
    starts_steady,
    two_starts,
)
from tldash.measure._warmup import MEETING_GAP, shock_wanders, warm_up
from tldash.models._ensemble import Ensemble
from tldash.models._model import MAX_DURATION, Model, SolvesSteadyStates, leak_of
from tldash.models._monte_carlo import MonteCarlo
from tldash.streets import Ring, Street, checked_street, drift_of, switching_signals

_MAX_PERIOD = 1e6
_DURATION_WITHOUT_WARMUP = 2000.0
# A result has not converged if the signals' beat leaves more than this relative error,
_MOST_UNEVENNESS = 0.01
# or if a solver's periodic state fails to return by more than this.
_MOST_RESIDUAL = 1e-10


def _no_profile() -> Floats:
    return np.empty(0)


@dataclass(frozen=True)
class SteadyState:
    """Averages over whole cycles. `bulk_density` is the mean of `density` over the middle half.

    `flux` is that through the exit. `travel_time` is the mean time from end to end, or round a
    ring. It is infinite with no flux, and NaN for a model that does not conserve particles.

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
    density: Floats = field(default_factory=_no_profile, repr=False, compare=False)
    density_error: Floats = field(default_factory=_no_profile, repr=False, compare=False)
    travel_time: float = math.inf
    travel_time_error: float = math.inf
    holds: tuple[str, ...] = field(default=(), repr=False, compare=False)


# The first form lets a type checker catch a misspelt option. A model of one's own may take any.
@overload
def steady_state(
    road: Street,
    seed: int | None = 1,
    *,
    duration: float | None = None,
    max_warmup: float | None = None,
    progress: bool = True,
    **options: Unpack[ModelOptions],
) -> SteadyState: ...
@overload
def steady_state(
    road: Street,
    seed: int | None = 1,
    *,
    model: type[Model],
    duration: float | None = None,
    max_warmup: float | None = None,
    progress: bool = True,
    **options: object,
) -> SteadyState: ...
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
    """The long-run mean flux, density and travel time of a street, with standard errors.

    It runs an empty and a full road until they agree, for at most the time `max_warmup`. The
    process keeps order (a monotone coupling), so every other start lies between these two. A ring
    starts with its particles placed uniformly, and packed. `MasterEquation` needs no warm-up, and
    nor does a plain ring.

    It then averages both over whole cycles. That lasts at least `duration`, by default as long as
    the warm-up, and covers the beat of the lights. A result that has not `converged` comes with an
    `AccuracyWarning`.

    `options` go to the `model` class: `histories` (512), `accuracy`, `threads` or `D`.
    """
    state = measure(
        road,
        seed,
        True,
        model=model,
        duration=duration,
        max_warmup=max_warmup,
        progress=progress,
        **options,
    )
    warn_unless_converged("The steady state", state)
    return state


class _Result(Protocol):
    @property
    def converged(self) -> bool: ...
    @property
    def reason(self) -> str: ...


def warn_unless_converged(subject: str, result: _Result) -> None:
    if not result.converged:
        warn(f"{subject} has not converged: {result.reason}")


def measure(
    road: Street,
    seed: int | None,
    with_profile: bool,
    /,
    *,
    model: type[Model] = MonteCarlo,
    duration: float | None = None,
    max_warmup: float | None = None,
    progress: bool = True,
    **options: Any,
) -> SteadyState:
    """`steady_state` for callers that warn by themselves, and that may need only the flux."""
    stride = _stride_for(checked_street(road))
    if duration is not None:
        duration = _checks.number("duration", duration, 1, MAX_DURATION)
    if max_warmup is None:
        max_warmup = _usual_warmup(road, stride)
    max_warmup = _checks.number("max_warmup", max_warmup, 1, MAX_DURATION)
    seed = _checks.seed(seed)
    pair = two_starts(road, checked_model(model), seed, options)
    window = common_window(switching_signals(road), max(duration or 0, PATIENCE))

    if isinstance(pair[0], SolvesSteadyStates):
        sample = _solve(pair, _whole(_shortest_time(road), window.length) * window.length, progress)
        warmup = 0.0
    else:
        have_met = starts_steady(road, model) or _warm_up(pair, stride, max_warmup, progress)
        duration = duration or pair[0].time or _DURATION_WITHOUT_WARMUP
        sampler = Sampler(pair, window, _whole(duration, window.length), progress)
        sample = _sample(sampler, have_met, max_warmup, with_profile)
        warmup = round(pair[0].time - sample.duration, 6)
    if is_random_without_histories(pair[0], seed, options):
        sample.doubts.insert(0, _doubts.random_without_histories(model.__name__))
    return _judged(sample, pair, window, warmup)


def _judged(sample: Sample, pair: list[Model], window: Window, warmup: float) -> SteadyState:
    averages = sample.averages.with_relative_error(window.unevenness, window.unevenness)
    doubts = list(sample.doubts)
    if any(shock_wanders(start) for start in pair):
        doubts.append(_doubts.WANDERING_SHOCK)
    if window.unevenness > _MOST_UNEVENNESS:
        doubts.append(_doubts.uncovered_beat(window.beat))

    # Little's law counts every car from the entrance to the exit, so it needs conservation.
    has_travel_time = pair[0].conserves_particles
    if has_travel_time and (leak := leak_of(pair[0]) or leak_of(pair[1])):
        doubts.append(_doubts.leak(leak))
        has_travel_time = False
    holds = _doubts.what_holds(doubts)
    if not has_travel_time:
        averages = replace(averages, travel_time=math.nan, travel_time_error=math.nan)
        holds = tuple(name for name in holds if name != "travel_time")
    return SteadyState(
        **vars(averages),
        converged=not doubts,
        reason=_doubts.in_words(doubts, holds),
        holds=holds,
        warmup=warmup,
        duration=sample.duration,
    )


def _stride_for(road: Street) -> float:
    """The time between two comparisons of the starts: whole cycles of the slowest signal."""
    slowest = max(switching_signals(road), key=lambda signal: signal.period, default=None)
    period = slowest.period if slowest else 1.0
    if math.isinf(period):
        raise BadValue(f"road must have signals with a period for a steady state, not {slowest!r}")
    if period > _MAX_PERIOD:
        accepted = f"0, or at least {1 / _MAX_PERIOD:g}, for a steady state"
        raise BadValue(_checks.refusal("nu", accepted, 1 / period))
    return _whole(_shortest_time(road), period) * period


def _shortest_time(road: Street) -> float:
    """In less time, the two ends would hardly have felt each other."""
    return max(2.0 * road.sites, 20)


def _whole(at_least: float, unit: float) -> int:
    """The fewest units that make up this much, give or take a rounding error."""
    return math.ceil(at_least / unit * (1 - 1e-12))


def _usual_warmup(road: Street, stride: float) -> float:
    """Enough for a front to cross the road a hundred times."""
    # With little drift, diffusion takes over.
    speed = max(drift_of(road.p), min(10 / road.sites, 1))
    longest = max(100 * road.sites / speed, 2000)
    if isinstance(road, Ring):  # its waves go round and round, and fade only by diffusion
        longest = max(longest, min(2 * road.sites**2, 1e6))
    slowest_rate = min([1, *(rate for rate in road.rates.values() if rate)])
    return max(longest / max(slowest_rate, 0.01), 16 * stride)


def _solve(pair: list[Model], period: float, progress: bool) -> Sample:
    solvers = [start for start in pair if isinstance(start, SolvesSteadyStates)]
    with progress_bar(progress, "solving", math.inf, bar_format="{desc}: {elapsed}") as bar:
        solutions = [solver.periodic_average(period, bar.update) for solver in solvers]
    fluxes = np.array([solution.flux for solution in solutions])
    profiles = np.array([solution.density for solution in solutions])
    residual = max(solution.residual for solution in solutions)
    error = max(pair[0].bias, residual)
    averages = Averages.of(fluxes, profiles, np.ones(2)).widened(error, error, error)
    if residual > _MOST_RESIDUAL:
        return Sample(averages, period, [_doubts.NO_FIXED_POINT])
    if np.ptp(profiles, axis=0).max() > MEETING_GAP:
        return Sample(averages, period, [_doubts.NEVER_MEET])
    return Sample(averages, period, [])


def _warm_up(pair: list[Model], stride: float, longest: float, progress: bool) -> bool:
    # The starts mostly meet long before the limit, so a time to go would mislead.
    layout = "{desc}: {elapsed}, at {percentage:.1f}% of max_warmup"
    with progress_bar(progress, "warming up", 2 * longest, bar_format=layout) as bar:
        return warm_up(pair, stride, longest, bar)


def _sample(sampler: Sampler, have_met: bool, max_warmup: float, with_profile: bool) -> Sample:
    first = sampler.pair[0]
    if not have_met:
        return sampler.of_starts_that_differ(with_profile)
    may_drift = isinstance(first.road, Ring) and not starts_steady(first.road, type(first))
    if may_drift and not isinstance(first, Ensemble):
        return sampler.of_a_deterministic_ring(max_warmup)
    return sampler.of_starts_that_met(with_profile)
