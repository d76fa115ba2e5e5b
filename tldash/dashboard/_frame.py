"""One moment of the running road."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tldash._checks import Floats
from tldash.dashboard._meter import Reading
from tldash.dashboard._settings import Values
from tldash.road import Light, _drift
from tldash.theory._gamma import sawtooth

# As many points as a plot can show. Sites are sampled, not averaged, so error bars stay true.
MAX_POINTS = 400
STRIP_SITES = 100


@dataclass(frozen=True)
class Frame:
    run: int  # counts the restarts
    values: Values
    time: float
    cycles: float  # of the right light since the start; the fraction is its phase
    left_green: bool | None
    curves: Mapping[str, Floats]
    particles: NDArray[np.bool_]
    inflow: float
    outflow: float
    reading: Reading | None

    def __post_init__(self) -> None:
        for array in (*self.curves.values(), self.particles):
            array.flags.writeable = False

    def gamma(self, sites: NDArray[np.int64]) -> Floats:
        """Γ at the middle of these sites, counted from 0. The light is past the last one."""
        x = (sites + 0.5 - self.values["sites"]) * self.values["nu"]
        return sawtooth(-x, Light(0, self.values["f"], self.cycles), _drift(self.values["p"]))


@dataclass(frozen=True)
class Trace:
    """What the flux meter and the space–time picture keep of a past frame."""

    time: float
    inflow: float
    outflow: float
    density: Floats


def sampled_sites(sites: int) -> NDArray[np.int64]:
    points = min(sites, MAX_POINTS)
    return np.arange(points) * (sites - 1) // (points - 1)
