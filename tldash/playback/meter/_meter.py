"""The flux meter's running means over whole cycles."""

import math
from dataclasses import dataclass

import numpy as np

from tldash._checks import Floats
from tldash.models._model import Model
from tldash.models._monte_carlo import MonteCarlo, mean_and_error

# A fast light is read every few cycles, because each reading visits every history.
SHORTEST_LAP = 20.0
# A mean has settled once the flux through all bonds agrees to this share.
_EVEN_ENOUGH = 0.05


@dataclass(frozen=True)
class Reading:
    cycles: int
    flux: float
    flux_error: float
    mean_field_flux: float
    travel_time: float  # by Little's law; NaN while nothing flows
    is_settling: bool  # cars still gather somewhere, so these are not the long run's values


class Meter:
    """Call `count` after every step, and `read` whenever the count of cycles reaches `due`."""

    def __init__(self, cycles: float, nu: float) -> None:
        self.due = max(1, math.ceil(cycles))  # the very first green has no queue to drain
        self.reading: Reading | None = None
        self._lap = math.ceil(SHORTEST_LAP * nu)
        self._start: tuple[int, float, Floats, float, Floats] | None = None
        self._cars = self._car_time = 0.0

    def count(self, cars: float, duration: float) -> None:
        if self._start:
            self._car_time += duration * (self._cars + cars) / 2
        self._cars = cars

    def read(self, particles: MonteCarlo, mean_field: Model) -> None:
        outflows, density = particles.outflows, particles.density
        if self._start is None:
            self._start = self.due, particles.time, outflows, mean_field.outflow, density
        else:
            cycles, time, first_outflows, field_outflow, first_density = self._start
            duration = particles.time - time
            flux, error = mean_and_error((outflows - first_outflows[: len(outflows)]) / duration)
            field_flux = (mean_field.outflow - field_outflow) / duration
            travel = self._car_time / duration / flux if flux > 0 else math.nan
            gathered = np.ptp(np.append(0, np.cumsum(density - first_density)))
            noise = 2 * math.sqrt(len(density) / len(outflows))
            is_settling = bool(gathered > _EVEN_ENOUGH * abs(flux) * duration + noise)
            self.reading = Reading(self.due - cycles, flux, error, field_flux, travel, is_settling)
        self.due += self._lap
