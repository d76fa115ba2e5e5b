"""Time averages of an empty and a full start, and their errors."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from tqdm import tqdm

from tldash._checks import Floats
from tldash.measure._cycles import sample_times
from tldash.measure._progress import advance_with
from tldash.models._model import Model
from tldash.models._monte_carlo import MonteCarlo, mean_and_error
from tldash.streets import switching_lights, top_rate

# The profile's error comes from the scatter between this many groups of each start's histories.
_GROUPS = 32
# The longest panel of the rule for the profile, for particles and for the other models.
_ROUGH_PANEL, _FINE_PANEL = 8.0, 1.0
# Particles are read in some of the windows only: on average about this often.
_TIME_PER_READING = 20
# What is never seen may still happen. Two such errors are the usual bound of three events.
_UNSEEN_EVENTS = 1.5
# The engine's bias changes sign along the road, so less of it is left in the bulk's mean. But cars
# in thin traffic, and gaps in dense traffic, are slowed alike everywhere.
_BULK_SHARE_OF_BIAS, _THIN_BULK_SHARE_OF_BIAS = 0.3, 0.75


@dataclass(frozen=True)
class Averages:
    flux: float
    flux_error: float
    bulk_density: float
    bulk_density_error: float
    density: Floats
    density_error: Floats
    travel_time: float
    travel_time_error: float

    @classmethod
    def of(cls, fluxes: Floats, profiles: Floats, sizes: Floats) -> Self:
        """From independent fluxes, and profiles that are each the mean of `sizes` histories."""
        rows = np.column_stack([profiles @ middle_half(profiles.shape[1]), profiles])
        mean = sizes @ rows / sizes.sum()
        error = np.sqrt(sizes @ (rows - mean) ** 2 / sizes.sum() / (len(sizes) - 1))
        mean = mean.clip(0, 1)
        flux, flux_error = mean_and_error(fluxes)
        # Little's law. Cars and flux vary together, so the error is that of their difference.
        travel, travel_error = math.inf, math.inf
        if flux > 0:
            travel = float(mean[1:].sum() / flux)
            by_group = np.add.reduceat(fluxes, (sizes.cumsum() - sizes).astype(int)) / sizes
            surplus = profiles.sum(axis=1) - travel * by_group
            travel_error = math.sqrt(sizes @ surplus**2 / sizes.sum() / (len(sizes) - 1)) / flux
        bulk = float(mean[0]), float(error[0])
        return cls(flux, flux_error, *bulk, mean[1:], error[1:], travel, travel_error)

    def widened(self, flux: float, bulk: float, density: Floats | float) -> Self:
        """With further, independent errors."""
        travel = (
            math.hypot(self.travel_time * flux, len(self.density) * bulk) / self.flux
            if self.flux > 0
            else 0
        )
        return type(self)(
            *(self.flux, math.hypot(self.flux_error, flux)),
            *(self.bulk_density, math.hypot(self.bulk_density_error, bulk)),
            *(self.density, np.hypot(self.density_error, density)),
            *(self.travel_time, math.hypot(self.travel_time_error, travel)),
        )

    def off_by(self, share: float, bulk_share: float) -> Self:
        """With a relative error, which for a density vanishes on an empty and on a full site."""
        spread = 4 * self.density * (1 - self.density)
        bulk = float(spread @ middle_half(len(spread)))
        return self.widened(share * self.flux, bulk_share * bulk, share * spread)

    def biased_by(self, bias: float) -> Self:
        thin = _THIN_BULK_SHARE_OF_BIAS * abs(1 - 2 * self.bulk_density)
        return self.off_by(bias, bias * max(_BULK_SHARE_OF_BIAS, thin))


def middle_half(sites: int) -> Floats:
    weights = np.zeros(sites)
    weights[sites // 4 : sites - sites // 4] = 1
    return weights / weights.sum()


def outflows(model: Model) -> Floats:
    """One for each history; a deterministic model has just one."""
    return model.outflows if isinstance(model, MonteCarlo) else np.array([model.outflow])


def average(
    pair: Sequence[Model], window: float, windows: int, bar: tqdm, readings: int, frozen: bool
) -> Averages:
    """Advance both models by so many windows. With no `readings` the densities are NaN.

    On a `frozen` road nothing can move, so there are no rare events to allow for.
    """
    duration, dice = window * windows, np.random.default_rng(0)
    fluxes, profiles, sizes, heaviest = [], [], [], 0.0
    for model in pair:
        start, before, histories = model.time, outflows(model), _group_sizes(model)
        total, weights = np.zeros((len(histories), model.road.sites)), [0.0]
        for moment, weight in _readings(model, window, windows, readings, dice) if readings else ():
            advance_with(bar, model, moment)
            total += weight * _group_counts(model)
            weights.append(weight)
        advance_with(bar, model, start + duration)
        scale = math.fsum(weights) or math.nan
        fluxes.append((outflows(model) - before) / duration)
        profiles.append(total / scale / histories[:, None])
        sizes.append(histories)
        heaviest = max(weights) / scale
    result = Averages.of(np.hstack(fluxes), np.vstack(profiles), np.hstack(sizes))
    if isinstance(pair[0], MonteCarlo) and not frozen:
        unseen = _UNSEEN_EVENTS / np.hstack(sizes).sum()
        result = result.widened(unseen / duration, unseen * heaviest, unseen * heaviest)
    return result.biased_by(pair[0].bias)


def _readings(
    model: Model, window: float, windows: int, least: int, dice: np.random.Generator
) -> list[tuple[float, float]]:
    lights, start = switching_lights(model.road), model.time
    speed = top_rate(model.road)
    if not isinstance(model, MonteCarlo):  # its windows are all alike
        last = start + (windows - 1) * window
        return list(sample_times(lights, last, last + window, _FINE_PANEL / speed, dice))
    wanted = max(least, window * windows / _TIME_PER_READING)
    if not lights:
        count = int(min(wanted, 2 * window * windows))
        return [(start + window * windows * (k + 0.5) / count, 1.0) for k in range(count)]

    def within(index: int) -> list[tuple[float, float]]:
        opens = start + index * window
        return list(sample_times(lights, opens, opens + window, _ROUGH_PANEL / speed, dice))

    count = min(windows, math.ceil(wanted / len(within(0))))
    return [each for k in range(count) for each in within((2 * k + 1) * windows // (2 * count))]


def _group_sizes(model: Model) -> Floats:
    histories = model.histories if isinstance(model, MonteCarlo) else 1
    groups = min(_GROUPS, histories)
    return np.diff(np.arange(groups + 1) * histories // groups).astype(float)


def _group_counts(model: Model) -> Floats:
    if isinstance(model, MonteCarlo):
        return model.group_counts(min(_GROUPS, model.histories))
    return model.density
