"""The flux meter's means over the last few cycles, and whether they have settled."""

import math
from dataclasses import dataclass

import numpy as np

from tldash.playback.meter._counts import Counts, error_of, mean_of
from tldash.playback.meter._laps import Laps
from tldash.playback.meter._settling import (
    cars_on_the_road,
    cars_still_to_come,
    noise_of_unevenness,
    unevenness,
)

# With fewer, noise cannot be told from change.
FEWEST_HISTORIES = 16
# A slow drift shows only over a long time, so settling is judged over this part of the time since
# the road last changed. The tallies that are kept for it lie apart by the factor below.
_JUDGED_PART = 0.25
_MILESTONE_FACTOR = 1.1
# The flux has settled once its unevenness is at most this many times its noise,
_NOISES = 4
# the travel time once the cars still to come are at most this fraction, beside their noise,
_CARS_FRACTION = 0.01
# and the mean field once its flux is even to the digits that the meter shows.
_FIELD_UNEVENNESS = 5e-5
# A settled row has this much more room, so that noise does not make its mark flicker.
_HYSTERESIS = 1.75


@dataclass(frozen=True)
class Reading:
    """Means over the last `cycles`. A row that is settling is not the long run's value."""

    cycles: int
    duration: float
    flux: float
    flux_error: float
    mean_field_flux: float
    travel_time: float  # by Little's law; NaN unless the flux clearly exceeds 0
    travel_time_error: float
    flux_is_settling: bool
    mean_field_is_settling: bool
    is_settling: bool  # the travel time, which never settles before the flux does
    lights_repeat: bool  # if not, no row ever settles


@dataclass(frozen=True)
class _Tally:
    """The counts after so many laps, and two integrals over time up to then."""

    lap: int
    counts: Counts
    car_time: float
    car_time_error: float
    is_milestone: bool


class Meter:
    """Call `count` after every step, and `read` whenever the count of cycles reaches `due`."""

    def __init__(self, cycles: float, period: float, laps: Laps, bias: float) -> None:
        """`period` is the counted light's, and `bias` the particles' relative bias."""
        self.due = max(1, math.ceil(cycles))  # the very first green has no queue to drain
        self.reading: Reading | None = None
        self._period = period
        self._laps = laps
        self._bias = bias
        self._tallies: list[_Tally] = []
        self._next_milestone = 0.0
        self._cars = self._car_time = self._car_time_error = 0.0

    def count(self, cars: float, duration: float) -> None:
        self._car_time += duration * (self._cars + cars) / 2
        # Each red gathers cars, and the trapezoid rule misses that ripple if its steps are long.
        # This error is per unit of flux.
        missed = self._period / 8 * min(1, duration / self._period) ** 2
        self._car_time_error += duration * missed
        self._cars = cars

    def read(self, counts: Counts) -> None:
        lap = self._tallies[-1].lap + 1 if self._tallies else 0
        is_milestone = lap >= self._next_milestone
        if is_milestone:
            self._next_milestone = _MILESTONE_FACTOR * lap
        now = _Tally(lap, counts, self._car_time, self._car_time_error, is_milestone)
        self._tallies.append(now)
        self.due += self._laps.cycles
        if lap == 0:
            return
        start = self._last_tally_by(lap - self._laps.per_reading)
        judged_from = self._last_tally_by(min(start.lap, (1 - _JUDGED_PART) * lap))
        self._tallies = [
            tally
            for tally in self._tallies
            if tally.lap >= start.lap
            or (tally.is_milestone and tally.lap >= judged_from.lap)
            or tally is judged_from
        ]
        self.reading = self._reading(judged_from.counts, start, now)

    def _last_tally_by(self, lap: float) -> _Tally:
        earlier = [tally for tally in self._tallies if tally.lap <= lap]
        return earlier[-1] if earlier else self._tallies[0]

    def _reading(self, judged_from: Counts, start: _Tally, now: _Tally) -> Reading:
        counts = now.counts
        duration = counts.time - start.counts.time
        laps = now.lap - start.lap
        can_settle = self._laps.lights_repeat and laps == self._laps.per_reading
        flux, flux_error, flux_is_even = self._flux(judged_from, start.counts, counts)
        flux_has_settled = can_settle and flux_is_even

        travel_time = travel_time_error = math.nan
        cars_have_settled = True
        # A single history has no error, and then any flux above 0 counts.
        if flux > 3 * np.nan_to_num(_exit_flux(start.counts, counts)[1]):
            cars = (now.car_time - start.car_time) / duration
            cars_error, cars_have_settled = self._cars_error(cars, judged_from, counts)
            ripple = flux * (now.car_time_error - start.car_time_error) / duration
            travel_time = cars / flux
            travel_time_error = math.hypot(travel_time * flux_error, cars_error, ripple) / flux

        field_before = start.counts.mean_field
        field_after = counts.mean_field
        field_is_even = unevenness(field_before, field_after) <= _FIELD_UNEVENNESS * duration
        return Reading(
            cycles=laps * self._laps.cycles,
            duration=duration,
            flux=flux,
            flux_error=flux_error,
            mean_field_flux=float(field_after[-1] - field_before[-1]) / duration,
            travel_time=travel_time,
            travel_time_error=travel_time_error,
            flux_is_settling=not flux_has_settled,
            mean_field_is_settling=not (can_settle and field_is_even),
            is_settling=not (flux_has_settled and cars_have_settled),
            lights_repeat=self._laps.lights_repeat,
        )

    def _flux(self, judged_from: Counts, start: Counts, now: Counts) -> tuple[float, float, bool]:
        """The exit's flux, its error, and whether all bonds have that flux, within their noise."""
        flux, scatter = _exit_flux(start, now)
        uneven = unevenness(judged_from.monte_carlo, now.monte_carlo)
        # The steady flux lies within the unevenness, which therefore counts as two errors.
        error = math.hypot(scatter, uneven / 2 / (now.time - judged_from.time), self._bias * flux)
        allowed = _NOISES * noise_of_unevenness(judged_from, now) + 1e-9
        if self.reading and not self.reading.flux_is_settling:
            allowed *= _HYSTERESIS
        return flux, error, bool(now.sizes.sum() >= FEWEST_HISTORIES and uneven <= allowed)

    def _cars_error(self, cars: float, judged_from: Counts, now: Counts) -> tuple[float, bool]:
        """The error of the mean number of cars, and whether that number has settled."""
        noise = error_of(cars_on_the_road(now), now.sizes)
        to_come = cars_still_to_come(judged_from, now)
        allowed = _CARS_FRACTION * cars + 2 * noise
        if self.reading and not self.reading.is_settling:
            allowed *= _HYSTERESIS
        return math.hypot(noise, min(to_come / 2, cars)), to_come <= allowed


def _exit_flux(start: Counts, now: Counts) -> tuple[float, float]:
    """With the standard error of its scatter between histories."""
    fluxes = (now.groups[:, -1] - start.groups[:, -1]) / (now.time - start.time)
    return mean_of(fluxes, now.sizes), error_of(fluxes, now.sizes)
