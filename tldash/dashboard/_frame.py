"""One moment of the running road."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tldash._checks import Floats
from tldash.dashboard._meter import Reading
from tldash.dashboard._settings import Values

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


@dataclass(frozen=True)
class Trace:
    """What the flux meter and the space–time picture keep of a past frame."""

    time: float
    inflow: float
    outflow: float
    density: Floats


def sampled(curve: Floats) -> Floats:
    points = min(len(curve), MAX_POINTS)
    return curve[np.arange(points) * (len(curve) - 1) // (points - 1)]
