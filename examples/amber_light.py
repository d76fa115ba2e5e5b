"""A signal of one's own: after green comes amber, when only some drivers go on, and then red.

Run this file to see what the amber adds to the flux, in each of the four models.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import tldash as tl


@dataclass(frozen=True)
class AmberLight(tl.Signal):
    """`green`, `amber` and `red` are durations. `daring` is the openness during the amber."""

    green: float = 4.0
    amber: float = 2.0
    red: float = 4.0
    daring: float = 0.5

    @property
    def period(self) -> float:
        return self.green + self.amber + self.red

    def openness(self, time: float) -> float:
        time_in_cycle = time % self.period
        if time_in_cycle < self.green:
            return 1.0
        if time_in_cycle < self.green + self.amber:
            return self.daring
        return 0.0

    def switches(self, start: float, stop: float) -> Iterator[float]:
        for cycle in range(math.floor(start / self.period), math.ceil(stop / self.period)):
            cycle_start = cycle * self.period
            yield cycle_start
            yield cycle_start + self.green
            yield cycle_start + self.green + self.amber


if __name__ == "__main__":
    for model in (tl.MonteCarlo, tl.MasterEquation, tl.MeanField, tl.Hydrodynamic):
        for daring in (0, 0.5):
            road = tl.Road(8, left=1, right=0, lights={4: AmberLight(daring=daring)})
            flux = tl.steady_state(road, model=model).flux
            print(f"{model.__name__}, with daring = {daring}: {flux:.3f}")
