"""The flux meter's running mean over whole cycles."""

import math
from dataclasses import dataclass

from tldash._checks import Floats
from tldash.models._model import Model
from tldash.models._monte_carlo import MonteCarlo, mean_and_error

# A fast light is read every few cycles, because each reading visits every history.
SHORTEST_LAP = 20.0


@dataclass(frozen=True)
class Reading:
    cycles: int
    flux: float
    flux_error: float
    mean_field_flux: float


class Meter:
    """Call `read` whenever the light's count of cycles reaches `due`."""

    def __init__(self, cycles: float, nu: float) -> None:
        self.due = max(1, math.ceil(cycles))  # the very first green has no queue to drain
        self.reading: Reading | None = None
        self._lap = math.ceil(SHORTEST_LAP * nu)
        self._start: tuple[int, float, Floats, float] | None = None

    def read(self, particles: MonteCarlo, mean_field: Model) -> None:
        if self._start is None:
            self._start = self.due, particles.time, particles.outflows, mean_field.outflow
        else:
            cycles, time, outflows, field_outflow = self._start
            duration = particles.time - time
            flux, error = mean_and_error((particles.outflows - outflows) / duration)
            field_flux = (mean_field.outflow - field_outflow) / duration
            self.reading = Reading(self.due - cycles, flux, error, field_flux)
        self.due += self._lap
