"""Averaging two warmed-up starts for long enough, and noting what is wrong with the result."""

import math
from dataclasses import dataclass

import numpy as np

from tldash._arrays import Floats
from tldash.measure._progress import advance_with, progress_bar
from tldash.measure.averaging import _doubts
from tldash.measure.averaging._averages import Averages, average, has_rare_events
from tldash.measure.averaging._cycles import Window
from tldash.measure.averaging._doubts import Doubt
from tldash.measure.averaging._histories import outflows
from tldash.measure.averaging._warmup import MEETING_GAP
from tldash.models._ensemble import Ensemble, mean_and_error
from tldash.models._model import Model
from tldash.streets import Ring, keeps_order

# The longest that an average is made, unless the caller asks for more.
PATIENCE = 2e5
# An average is made longer until this many particles have left, in all histories together,
_ENOUGH_EVENTS = 300
# and with fewer than this, its errors do not hold.
_FEWEST_EVENTS = 20
# Two starts whose fluxes differ by this many standard errors have not met.
_UNLIKE_ERRORS = 5.5
# How often the profile is read, at least. Thin traffic is on the road only now and then.
_READINGS = 400
_READINGS_OF_RARE = 6000
# A ring is still once no stretch of it gains more than this fraction of the cars that pass,
_STILL_FRACTION = 1e-4
# or more than this many cars.
_STILL_CARS = 1e-6


@dataclass(frozen=True)
class Sample:
    averages: Averages
    duration: float
    doubts: list[Doubt]


@dataclass(frozen=True)
class Sampler:
    """It averages over `window_count` windows, or more. A window has whole cycles."""

    pair: list[Model]
    window: Window
    window_count: int
    progress: bool

    def of_starts_that_met(self, profile: bool) -> Sample:
        """It goes on for longer if few particles pass."""
        is_discrete = has_rare_events(self.pair[0])
        windows = self.window_count
        readings = _READINGS
        while True:
            averages, counts = self._average(windows, readings if profile else 0)
            events = abs(np.hstack(counts)).sum()
            # Twice what should be enough, but with a limit to the growth if hardly any have left.
            wanted = windows * 2 * _ENOUGH_EVENTS / max(events, 10)
            longer = int(min(wanted, PATIENCE / self.window.length))
            if not is_discrete or events >= _ENOUGH_EVENTS or longer <= windows:
                break
            windows = longer
            readings = _READINGS_OF_RARE
        are_too_few = is_discrete and events < _FEWEST_EVENTS
        doubts = [_doubts.too_few_events(events)] if are_too_few else []
        if is_discrete and not are_too_few and self._starts_pass_unlike_numbers(counts):
            doubts.append(_doubts.UNLIKE_FLUXES)
        return Sample(averages, windows * self.window.length, doubts)

    def _starts_pass_unlike_numbers(self, counts: list[Floats]) -> bool:
        """Where nothing bounds the other starts, this is a second test that the two have met."""
        road = self.pair[0].road
        if keeps_order(road):
            return False
        (one, one_error), (other, other_error) = map(mean_and_error, counts)
        allowed = _UNLIKE_ERRORS * math.hypot(one_error, other_error)
        if not road.rule.is_random:  # the same orbit may be cut at another place
            allowed += self.pair[0].density.sum() + 1
        return abs(one - other) > allowed

    def of_starts_that_differ(self, profile: bool) -> Sample:
        """On a road the steady flux lies between those of the starts, so it holds if they agree."""
        road = self.pair[0].road
        warmup = self.pair[0].time
        duration = self.window_count * self.window.length
        averages, counts = self._average(self.window_count, _READINGS if profile else 0)
        (low, low_error), (high, high_error) = (mean_and_error(each / duration) for each in counts)
        noise = 0.0
        if isinstance(self.pair[0], Ensemble):
            noise = math.hypot(low_error, high_error)
            # The flux's error gains half the gap. With no histories, it is that half already.
            averages = averages.widened(abs(high - low) / 2, 0, 0)
        agree = abs(high - low) <= MEETING_GAP * abs(high) + 3 * noise
        is_bounded = keeps_order(road) and not isinstance(road, Ring)
        return Sample(averages, duration, [_doubts.not_met(warmup, is_bounded and agree)])

    def of_a_deterministic_ring(self, max_warmup: float) -> Sample:
        """Its two starts may drift alike, so it is averaged again and again until it is still."""
        later, _ = self._average(self.window_count, _READINGS)
        while True:
            earlier = later
            then = self.pair[0].time
            with progress_bar(self.progress, "looking for a drift", then) as bar:
                for model in self.pair:
                    advance_with(bar, model, 1.5 * then)
            later, _ = self._average(self.window_count, _READINGS)
            now = self.pair[0].time
            drift = later.density - earlier.density
            passed = abs(later.flux) * (now - then)
            allowed = (_STILL_FRACTION + self.window.unevenness) * passed + _STILL_CARS
            is_still = np.ptp(np.cumsum(drift)) <= allowed
            if is_still or now >= max_warmup:
                break
        # A drift that fades as 1/t has at most twice its last change still to come.
        averages = later.widened(
            2 * abs(later.flux - earlier.flux),
            2 * abs(later.bulk_density - earlier.bulk_density),
            2 * abs(drift),
        )
        doubts = [] if is_still else [_doubts.still_drifting(now)]
        return Sample(averages, self.window_count * self.window.length, doubts)

    def _average(self, windows: int, readings: int) -> tuple[Averages, list[Floats]]:
        """It also returns the count through the exit in each history of each start."""
        before = [outflows(model) for model in self.pair]
        with progress_bar(self.progress, "averaging", 2 * windows * self.window.length) as bar:
            averages = average(self.pair, self.window.length, windows, bar, readings)
        counts = [outflows(model) - old for model, old in zip(self.pair, before, strict=True)]
        return averages, counts
