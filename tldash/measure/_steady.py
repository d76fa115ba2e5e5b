"""The periodic steady state of a road, with a warm-up that finds its own length."""

import inspect
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from tqdm import tqdm

from tldash import _checks
from tldash._checks import Floats
from tldash.measure._progress import advance_with, progress_bar
from tldash.models._model import MAX_DURATION, Model
from tldash.models._monte_carlo import MAX_HISTORIES, MonteCarlo, mean_and_error
from tldash.road import Road, _drift, _switching_lights

_HISTORIES = 512
_MAX_PERIOD = 1e6
# The two starts have met when their mean densities differ by less than this, plus their noise.
_MEETING_GAP = 1e-5
# A prime, so that the samples fall evenly over the cycle for nearly any number of cycles.
_SAMPLES = 61
# A settled bulk varies between histories about as much as independent sites would.
_WANDERING_VARIANCE = 3


@dataclass(frozen=True)
class SteadyState:
    """Averages over whole cycles. `bulk_density` is that of the middle half of the road.

    For Monte Carlo the errors are standard errors over independent histories. For the other
    models they are half the difference between an empty and a full start. `warmup` is the time
    discarded and `duration` the time averaged over.
    """

    flux: float
    flux_error: float
    bulk_density: float
    bulk_density_error: float
    converged: bool
    warmup: float
    duration: float


def steady_state(
    road: Road,
    seed: int | None = 1,
    *,
    model: type[Model] = MonteCarlo,
    duration: float | None = None,
    max_warmup: float | None = None,
    progress: bool = True,
    **options: Any,
) -> SteadyState:
    """Run an empty and a full road until they agree, then average both over whole cycles.

    The process keeps order, so every other start lies between these two. `converged` is False
    if they have not met by `max_warmup`, or if histories still disagree about the bulk, as they
    do when a shock wanders. The average lasts at least `duration`, by default as long as the
    warm-up. `options` go to the `model` class: `histories` (512), `accuracy`, `threads` or `D`.
    """
    window = _window(_checks.instance("road", road, Road), max(2.0 * road.sites, 20))
    if duration is not None:
        duration = _checks.number("duration", duration, 1, MAX_DURATION)
    if max_warmup is None:
        # Enough for a front to cross many times; with no drift, for diffusion to.
        crossing = road.sites / max(_drift(road.p), 10 / road.sites if road.sites > 10 else 1)
        max_warmup = max(100 * crossing, 16 * window, 2000)
    max_warmup = _checks.number("max_warmup", max_warmup, 1, MAX_DURATION)
    pair = _empty_and_full(road, model, _checks.seed(seed), options)

    with progress_bar(progress, "warming up", 2 * max_warmup) as bar:
        met, cycles = False, 1
        while not met and pair[0].time < max_warmup:
            for start in pair:
                advance_with(bar, start, min(cycles * window, max_warmup))
            met, cycles = _have_met(*pair), math.ceil(1.4 * cycles)
    warmup = pair[0].time
    duration = _window(road, duration or warmup)
    with progress_bar(progress, "averaging", 2 * duration) as bar:
        flux, bulk = zip(*(_averages(start, duration, bar) for start in pair), strict=True)
    converged = met and not any(_shock_wanders(start) for start in pair)
    flux_and_bulk = (*mean_and_error(np.hstack(flux)), *mean_and_error(np.hstack(bulk)))
    return SteadyState(*flux_and_bulk, converged, warmup, duration)


def _empty_and_full(road: Road, model: Any, seed: int, options: dict[str, Any]) -> list[Model]:
    if not (isinstance(model, type) and issubclass(model, Model)) or inspect.isabstract(model):
        raise TypeError(_checks.refusal("model", "a model's class, such as tl.MeanField", model))
    accepted = [n for n in inspect.signature(model).parameters if n not in ("road", "initial")]
    for name in options.keys() - set(accepted):
        takes = ", ".join(accepted) or "none"
        raise TypeError(
            f"{name} is no option for a {model.__name__} steady state; it takes {takes}"
        )
    build: Any = model
    if not issubclass(model, MonteCarlo):
        return [build(road, initial, **options) for initial in (0, 1)]
    total = _checks.integer("histories", options.get("histories", _HISTORIES), 16, MAX_HISTORIES)
    seeds = np.random.default_rng(seed).integers(_checks.MAX_SEED, size=2)
    return [
        build(road, full, **options | {"histories": (total + full) // 2, "seed": seeds[full]})
        for full in (0, 1)
    ]


def _window(road: Road, at_least: float) -> float:
    """Whole cycles of the slower light, and as nearly whole cycles of the other as can be."""
    lights = sorted(_switching_lights(road), key=lambda light: light.nu)
    if not lights:
        return at_least
    slow, fast = lights[0], lights[-1]
    if slow.period > _MAX_PERIOD:
        accepted = f"0, or at least {1 / _MAX_PERIOD:g}, for a steady state"
        raise ValueError(_checks.refusal("nu", accepted, slow.nu))
    least = math.ceil(at_least * slow.nu * (1 - 1e-12))
    cycles = least + np.arange(min(max(least, 4), 1000))
    if fast.nu > slow.nu:
        others = cycles * fast.nu / slow.nu
        cycles = cycles[np.argsort(np.abs(others - others.round()).round(6), kind="stable")]
    return float(cycles[0]) * slow.period


def _sums(model: Model, weights: Floats) -> Floats:
    """One weighted sum over the sites for each history; a deterministic model has just one."""
    if isinstance(model, MonteCarlo):
        return model._weighted_sums(weights)
    return np.array([model.density @ weights])


def _outflows(model: Model) -> Floats:
    return model.outflows if isinstance(model, MonteCarlo) else np.array([model.outflow])


def _middle_half(sites: int) -> Floats:
    weights = np.zeros(sites)
    weights[sites // 4 : sites - sites // 4] = 1
    return weights / weights.sum()


def _have_met(empty: Model, full: Model) -> bool:
    evenly = np.full(empty.road.sites, 1 / empty.road.sites)
    (low, low_error), (high, high_error) = (mean_and_error(_sums(m, evenly)) for m in (empty, full))
    if isinstance(empty, MonteCarlo):
        return high - low <= _MEETING_GAP + 2 * math.hypot(low_error, high_error)
    # At maximal current a field settles only as 1/t, but there the flux hardly feels the gap.
    at_the_top = abs(low - 0.5) < 5e-3 and abs(high - 0.5) < 5e-3
    return high - low <= _MEETING_GAP or (at_the_top and low < 0.5 < high)


def _averages(model: Model, duration: float, bar: tqdm) -> tuple[Floats, Floats]:
    start, before, middle = model.time, _outflows(model), _middle_half(model.road.sites)
    cycles = [round(duration * light.nu) for light in _switching_lights(model.road)]
    samples = _SAMPLES
    while any(math.gcd(samples, count) > 1 for count in cycles):
        samples += 1
    bulk = np.zeros_like(before)
    for sample in range(1, samples + 1):
        advance_with(bar, model, start + duration * sample / samples)
        bulk += _sums(model, middle)
    return (_outflows(model) - before) / duration, bulk / samples


def _shock_wanders(model: Model) -> bool:
    middle = _middle_half(model.road.sites)
    most_if_independent = middle.max() / 4
    return bool(_sums(model, middle).var() > _WANDERING_VARIANCE * most_if_independent)
