"""Time averages of two starts, and their errors."""

import math
from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
from tqdm import tqdm

from tldash._arrays import Floats
from tldash.measure._progress import advance_with
from tldash.measure.averaging._cycles import sample_times
from tldash.measure.averaging._histories import group_counts, group_sizes, outflows
from tldash.measure.averaging._times import unit_of_time
from tldash.models._ensemble import Ensemble, mean_and_error
from tldash.models._model import Model
from tldash.models._monte_carlo import integrating
from tldash.streets import Street, covered, is_frozen, switching_signals, top_rate

# The profile is integrated over time in panels of at most this length. Noise would hide the gain
# from short ones.
_NOISY_PANEL = 8.0
_SMOOTH_PANEL = 1.0
# Panels shrink with the largest rate, up to this one.
_QUICKEST_READING = 100
# An ensemble is read in some of the windows only: on average about this often.
_TIME_PER_READING = 20
# What is never seen may still happen. Two such errors are the usual bound of three events.
UNSEEN_EVENTS = 1.5
# A method's bias changes sign along the road, so only this fraction is left in the bulk's mean.
_BULK_FRACTION_OF_BIAS = 0.3
# But cars in thin traffic, and gaps in dense traffic, are slowed alike everywhere.
_THIN_BULK_FRACTION_OF_BIAS = 0.75


@dataclass(frozen=True)
class Averages:
    flux: float
    flux_error: float
    bulk_density: float
    bulk_density_error: float
    density: Floats
    density_error: Floats
    coverage_error: Floats
    travel_time: float
    travel_time_error: float

    @classmethod
    def of(cls, fluxes: Floats, profiles: Floats, sizes: Floats, street: Street) -> Self:
        """From each history's flux, and from profiles that are the means of groups of `sizes`."""
        flux, flux_error = mean_and_error(fluxes)
        density, density_error = mean_of_groups(profiles, sizes)
        _, coverage_error = mean_of_groups(covered(profiles, street), sizes)
        bulk, bulk_error = mean_of_groups(profiles @ middle_half(profiles.shape[1]), sizes)
        density = density.clip(0, 1)

        travel_time = travel_time_error = math.inf
        if flux > 0:
            travel_time = float(density.sum() / flux)  # Little's law
            # Cars and flux vary together, so the error is that of this difference.
            group_fluxes = np.add.reduceat(fluxes, (sizes.cumsum() - sizes).astype(int)) / sizes
            _, surplus_error = mean_of_groups(
                profiles.sum(axis=1) - travel_time * group_fluxes, sizes
            )
            travel_time_error = float(surplus_error) / flux
        return cls(
            flux=flux,
            flux_error=flux_error,
            bulk_density=float(bulk.clip(0, 1)),
            bulk_density_error=float(bulk_error),
            density=density,
            density_error=density_error,
            coverage_error=coverage_error,
            travel_time=travel_time,
            travel_time_error=travel_time_error,
        )

    def widened(self, flux: float, bulk: float, density: Floats | float) -> Self:
        """With these further errors, which are independent of the ones that it has."""
        travel_time = 0.0
        if self.flux > 0:
            travel_time = math.hypot(self.travel_time * flux, len(self.density) * bulk) / self.flux
        return replace(
            self,
            flux_error=math.hypot(self.flux_error, flux),
            bulk_density_error=math.hypot(self.bulk_density_error, bulk),
            density_error=np.hypot(self.density_error, density),
            coverage_error=np.hypot(self.coverage_error, density),
            travel_time_error=math.hypot(self.travel_time_error, travel_time),
        )

    def with_relative_error(self, fraction: float, bulk_fraction: float) -> Self:
        """For a density, such an error vanishes on a site that is always empty or always full."""
        variability = 4 * self.density * (1 - self.density)  # a site's variance, over its largest
        bulk_variability = float(variability @ middle_half(len(variability)))
        return self.widened(
            fraction * self.flux, bulk_fraction * bulk_variability, fraction * variability
        )

    def with_bias(self, bias: float) -> Self:
        thin = _THIN_BULK_FRACTION_OF_BIAS * abs(1 - 2 * self.bulk_density)
        return self.with_relative_error(bias, bias * max(_BULK_FRACTION_OF_BIAS, thin))


def mean_of_groups(means: Floats, sizes: Floats) -> tuple[Floats, Floats]:
    """The mean of all histories and its standard error, from one row for each group."""
    mean = sizes @ means / sizes.sum()
    variance = sizes @ (means - mean) ** 2 / sizes.sum()
    return mean, np.sqrt(variance / (len(sizes) - 1))


def middle_half(sites: int) -> Floats:
    """The weights that give the bulk's mean."""
    weights = np.zeros(sites)
    weights[sites // 4 : sites - sites // 4] = 1
    return weights / weights.sum()


class Moment(NamedTuple):
    """When to read a profile, and its weight in the integral over time."""

    time: float
    weight: float


class _Run(NamedTuple):
    """What one start gave."""

    fluxes: Floats  # of each history
    profiles: Floats  # of each group of histories
    sizes: Floats  # of those groups
    one_event: float  # how much one more particle, on a site for a moment, would add to a profile


def average(
    pair: Sequence[Model], window: float, windows: int, bar: tqdm, readings: int
) -> Averages:
    """Advance both models by so many windows, and read each profile at least `readings` times.

    With no readings, the densities are NaN.
    """
    rng = np.random.default_rng(0)
    runs = [_run(model, window, windows, bar, readings, rng) for model in pair]
    road = pair[0].road
    sizes = np.hstack([run.sizes for run in runs])
    fluxes = np.hstack([run.fluxes for run in runs])
    result = Averages.of(fluxes, np.vstack([run.profiles for run in runs]), sizes, road)
    if has_rare_events(pair[0]):
        # With no chance in the rule, all histories may be one and the same.
        unseen = UNSEEN_EVENTS / (sizes.sum() if road.rule.is_random else 1)
        on_a_site = unseen * runs[-1].one_event
        result = result.widened(unseen / (window * windows), on_a_site, on_a_site)
    if isinstance(pair[0], Ensemble) and not road.rule.is_random:
        one, other = (Averages.of(run.fluxes, run.profiles, run.sizes, road) for run in runs)
        result = result.widened(
            abs(one.flux - other.flux) / 2,
            abs(one.bulk_density - other.bulk_density) / 2,
            abs(one.density - other.density) / 2,
        )
    return result.with_bias(pair[0].bias)


def _run(
    model: Model, window: float, windows: int, bar: tqdm, readings: int, rng: np.random.Generator
) -> _Run:
    duration = window * windows
    stop = model.time + duration
    outflows_before = outflows(model)
    sizes = group_sizes(model)
    with integrating(model, len(sizes)) if readings else nullcontext() as dwell:
        if dwell is None:
            moments = _moments(model, window, windows, readings, rng) if readings else []
            integral = np.zeros((len(sizes), model.road.sites))
            for moment in moments:
                advance_with(bar, model, moment.time)
                integral += moment.weight * group_counts(model)
            total_weight = math.fsum(moment.weight for moment in moments) or math.nan
            one_event = max((moment.weight for moment in moments), default=0) / total_weight
        else:
            integral = dwell
            total_weight = duration
            one_event = 1 / (duration * top_rate(model.road))
        advance_with(bar, model, stop)
    fluxes = (outflows(model) - outflows_before) / duration
    return _Run(fluxes, integral / total_weight / sizes[:, None], sizes, one_event)


def has_rare_events(model: Model) -> bool:
    """Whether a particle may pass that no history has shown. On a frozen road none can."""
    return isinstance(model, Ensemble) and not (model.conserves_particles and is_frozen(model.road))


def _moments(
    model: Model, window: float, windows: int, least: int, rng: np.random.Generator
) -> list[Moment]:
    signals = switching_signals(model.road)
    start = model.time

    def within(index: int, panel: float) -> list[Moment]:
        opens = start + index * window
        times = sample_times(
            signals,
            opens,
            opens + window,
            panel / min(top_rate(model.road), _QUICKEST_READING),
            rng,
        )
        return [Moment(time, weight) for time, weight in times]

    if not isinstance(model, Ensemble):  # its windows are all alike
        return within(windows - 1, _SMOOTH_PANEL)
    duration = window * windows
    wanted = max(least, duration / _TIME_PER_READING)
    if not signals:
        count = int(min(wanted, 2 * duration / unit_of_time(model.road)))
        return [Moment(start + duration * (k + 0.5) / count, 1.0) for k in range(count)]
    count = min(windows, math.ceil(wanted / len(within(0, _NOISY_PANEL))))
    evenly_spread = ((2 * k + 1) * windows // (2 * count) for k in range(count))
    return [moment for index in evenly_spread for moment in within(index, _NOISY_PANEL)]
