"""Running two starts until neither remembers which it was.

A start is a model of the street with one of two initial states: empty and full, or on a ring
uniform and packed. `_starts.py` makes the pair, in that order, each with at least eight histories.
"""

import math
from functools import partial

import numpy as np
from numpy.typing import NDArray
from tqdm import tqdm

from tldash.measure._progress import advance_with
from tldash.measure.averaging._averages import middle_half
from tldash.measure.averaging._histories import weighted_sums
from tldash.measure.averaging._times import longest_lamp_cycle, shortest_time
from tldash.models._ensemble import Ensemble, mean_and_error
from tldash.models._model import Model
from tldash.models._monte_carlo import MonteCarlo, engine_of
from tldash.models.cars._flow import flow_of
from tldash.streets import Ring, Road, controllers_of, keeps_order

Waves = NDArray[np.complex128]

# Any difference between the two starts counts as none if it is less than this, plus its noise.
MEETING_GAP = 1e-5
# The noise that is allowed, in standard errors, for a mean density or a wave.
_NOISE_ERRORS = 2
# The same for each site of a ring. It is wide, because the worst of thousands of sites counts.
_SITE_ERRORS = 5.5
# Each comparison comes this many times as late as the one before.
_GROWTH = 1.4
# Noise hides the last of the gap, so an ensemble goes on until this many times as late.
_SAFETY = 1.5
# In one phase, the bulk varies between histories about as much as independent sites would. A
# variance that is this many times as large means two phases.
_WANDERING_FACTOR = 3
# At maximal current, a model with no histories has settled within this fraction of critical.
_NEAR_CRITICAL = 0.01
# With no chance in the rule, two starts on one orbit may still differ by this many particles,
_ORBIT_PARTICLES = 2
# and a ring never forgets its start. It gets this many times the shortest time to find an orbit.
_ORBIT_TIMES = 10
# Each random delay of actuated lights leaves at most a fifth of what their histories had in common.
_DELAYS = 4


def warm_up(pair: list[Model], stride: float, longest: float, bar: tqdm) -> bool:
    """Whether the two meet by the time `longest`. They are compared at multiples of `stride`."""
    first, second = pair
    if isinstance(first.road, Ring):
        have_met = partial(_rings_have_met, first, second, _waves(first))
    else:
        have_met = partial(_open_roads_have_met, first, second)

    def advance_to(strides: int) -> None:
        for start in pair:
            advance_with(bar, start, min(strides * stride, longest))

    strides = 1
    if any(each.detector for each in controllers_of(first.road).values()):
        for strides in range(1, _DELAYS + 1):
            advance_to(strides)
            _put_out_of_step(pair)
        strides += 2
    while first.time < longest:
        advance_to(strides)
        if have_met():
            if isinstance(first, Ensemble):
                advance_to(math.ceil(_SAFETY * strides))
            return True
        strides = math.ceil(_GROWTH * strides)
    return False


def _put_out_of_step(pair: list[Model]) -> None:
    """In a queue an actuated light is a timer, and all histories would share its cycle for ever.

    Their scatter would then miss what a part of a cycle adds to an average. So each is delayed.
    """
    for start in pair:
        if isinstance(start, MonteCarlo):
            engine_of(start).lamps.delay(longest_lamp_cycle(start.road), start.time)


def shock_wanders(model: Model) -> bool:
    """Whether its histories disagree about the bulk, as they do when two phases coexist."""
    road = model.road
    # Each history's own lights make it differ, and so do the jams that cars form on a ring.
    if controllers_of(road) or (road.rule.moves_in_steps and not isinstance(road, Road)):
        return False
    weights = middle_half(road.sites)  # they add up to 1
    # The variance of a mean of half-full sites. A long particle may also lie across an edge.
    most_if_independent = weights.max() / 4 * max(road.rule.full_density, weights.max())
    return bool(weighted_sums(model, weights).var() > _WANDERING_FACTOR * most_if_independent)


def _open_roads_have_met(empty: Model, full: Model) -> bool:
    """If the street keeps order, every other start stays between these two.

    If not, that they agree is only evidence, so they must also agree on every site.
    """
    evenly = np.full(empty.road.sites, 1 / empty.road.sites)
    low, low_error = mean_and_error(weighted_sums(empty, evenly))
    high, high_error = mean_and_error(weighted_sums(full, evenly))
    if isinstance(empty, Ensemble) and isinstance(full, Ensemble):
        allowed = MEETING_GAP + _NOISE_ERRORS * math.hypot(low_error, high_error)
        if keeps_order(empty.road):
            return high - low <= allowed
        if not empty.road.rule.is_random:
            return abs(high - low) <= allowed + _ORBIT_PARTICLES / empty.road.sites
        return abs(high - low) <= allowed and _sites_agree(empty, full)
    # At maximal current the mean field settles only as 1/t, but the flux hardly feels the gap.
    critical = flow_of(empty.road.rule).critical_density
    near = _NEAR_CRITICAL * critical
    is_maximal = critical - near < low < critical < high < critical + near
    return abs(high - low) <= MEETING_GAP or is_maximal


def _rings_have_met(uniform: Model, packed: Model, initial_waves: Waves) -> bool:
    """No two starts of a ring enclose all others, so two may agree before they have settled."""
    if not (isinstance(uniform, Ensemble) and isinstance(packed, Ensemble)):
        mean = uniform.density.mean()
        rarer = min(mean, uniform.road.rule.full_density - mean)  # the cars, or the gaps
        gap = abs(uniform.density - packed.density).mean()
        # The gap starts at about twice that density, and must shrink by a factor.
        return bool(gap <= MEETING_GAP * 2 * rarer + 1e-15)
    if not uniform.road.rule.is_random:
        return uniform.time >= _ORBIT_TIMES * shortest_time(uniform.road)
    waves = _waves(uniform)
    return (
        all(map(_have_one_mean, waves, _waves(packed)))
        and all(map(_are_uncorrelated, initial_waves, waves))
        and _sites_agree(uniform, packed)
    )


def _waves(model: Model) -> Waves:
    """The amplitudes of a ring's two longest density waves, which are the last to fade.

    There is a row for each wave, and a column for each history.
    """
    angle = np.linspace(0, 2 * np.pi, model.road.sites, endpoint=False)
    cosines = np.array([weighted_sums(model, np.cos(k * angle)) for k in (1, 2)])
    sines = np.array([weighted_sums(model, np.sin(k * angle)) for k in (1, 2)])
    return cosines + 1j * sines


def _have_one_mean(these: Waves, those: Waves) -> bool:
    error = math.sqrt(these.var(ddof=1) / len(these) + those.var(ddof=1) / len(those))
    return bool(abs(these.mean() - those.mean()) <= MEETING_GAP + _NOISE_ERRORS * error)


def _are_uncorrelated(before: Waves, after: Waves) -> bool:
    """Whether the histories have forgotten how their cars were first placed."""
    products = (after - after.mean()) * np.conj(before - before.mean())
    error = products.std(ddof=1) / math.sqrt(len(products))
    return bool(abs(products.mean()) <= MEETING_GAP + _NOISE_ERRORS * error)


def _sites_agree(one: Ensemble, other: Ensemble) -> bool:
    """A short stretch between two slow bonds would hardly show in the long waves."""
    pooled = (one.density + other.density) / 2
    error = np.sqrt(pooled * (1 - pooled) * (1 / one.histories + 1 / other.histories))
    return bool((abs(one.density - other.density) <= _SITE_ERRORS * error).all())
