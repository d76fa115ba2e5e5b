"""What all models share: the clock, the road, and advancing in interruptible steps."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from tldash import _checks
from tldash._checks import Floats
from tldash._errors import BadValue
from tldash._interrupts import whole_step
from tldash.models._start import checked_initial
from tldash.streets import (
    MAX_RESOLVED_NU,
    Ring,
    Street,
    Timetable,
    checked_street,
    continued,
    switch_rate,
    timetable,
    top_rate,
)

MAX_DURATION = 1e12
# One uninterruptible step is sized to take about this long on one core.
STEP_SECONDS = 0.2
_MAX_PIECES_PER_STEP = 1000
_MAX_STEP = 1000.0


class Model(ABC):
    """A road that evolves in time. The base class of the four models, and of your own.

    A subclass takes `(road, initial, **options)`, passes the first two on, and defines `density`,
    `inflow`, `outflow` and `evolve`. It may refine `options`, `check_road`, `bias` and
    `seconds_per_time`, and set `runs_rings`. This class keeps the clock and the lights.
    """

    runs_rings: ClassVar[bool] = False

    def __init__(self, road: Street, initial: ArrayLike | None = None) -> None:
        self._road = checked_street(road)
        if isinstance(road, Ring) and not self.runs_rings:
            raise BadValue(f"road must be a Road, because {type(self).__name__} runs no rings")
        self._initial = checked_initial(initial, road)
        self._first_density: Floats | None = None
        self.road_changed_at: float | None = None
        self.running_road = road  # the same road, with the phases its lights really have
        self._time = 0.0
        self.check_road(road)

    def advance(self, duration: float) -> None:
        """Move on by exactly `duration`. After Ctrl-C the model is intact, at an earlier time."""
        for _ in self.steps_to(self._time + _checks.number("duration", duration, 0, MAX_DURATION)):
            pass

    @property
    def time(self) -> float:
        return self._time

    @property
    def road(self) -> Street:
        """Assign a road of the same length: particles stay, and lights keep their place."""
        return self._road

    @road.setter
    def road(self, road: Street) -> None:
        self.replace_road(road)

    def replace_road(self, road: Street, keep_cycles: bool = True) -> None:
        """As assigning `road` does. Without `keep_cycles`, each light has its own `phase`."""
        size, new_size = (_size_of(each) for each in (self._road, checked_street(road)))
        if new_size != size:
            raise BadValue(f"road must have this model's {size}, not {new_size}; make a new model")
        self.check_road(road)
        running = continued(self.running_road, road, self._time) if keep_cycles else road
        if self._time > 0 and (road != self._road or not keep_cycles):
            self.road_changed_at = self._time
        self._road, self.running_road = road, running

    @property
    @abstractmethod
    def density(self) -> Floats:
        """The mean occupation of each site, left to right, as a new array."""

    @property
    @abstractmethod
    def inflow(self) -> float:
        """The mean net number of particles that have entered on the left since time 0."""

    @property
    @abstractmethod
    def outflow(self) -> float:
        """The mean net number of particles that have left on the right since time 0."""

    @property
    def crossings(self) -> Floats:
        """The mean net count through each bond since time 0: 0 to N, or 1 to N on a ring."""
        density = self.density
        gained = density - (density if self._first_density is None else self._first_density)
        counts = self.outflow + np.append(np.cumsum(gained[::-1])[::-1], 0)
        return counts[1:] if isinstance(self._road, Ring) else counts

    @property
    def initial(self) -> Floats:
        """The density of each site at time 0, as it was asked for."""
        return np.broadcast_to(self._initial, self._road.sites).copy()

    @property
    def bias(self) -> float:
        """The typical relative error that the numerical method leaves in a long average."""
        return 0.0

    def __copy__(self) -> Self:
        """Independent, like a deep copy. A Monte Carlo copy draws the same random numbers."""
        return copy.deepcopy(self)

    def __repr__(self) -> str:
        options = "".join(f", {name}={value!r}" for name, value in self.options.items())
        return f"<{type(self).__name__} at time {self._time:g}: {self._road}{options}>"

    @abstractmethod
    def evolve(self, timetable: Timetable) -> None:
        """Move the state through every piece of the timetable. Only `advance` should call it."""

    def seconds_per_time(self) -> float:
        """A rough cost of one unit of time. It sizes steps, so it must not read a clock."""
        return 1e-3

    def check_road(self, road: Street) -> None:  # noqa: B027
        """Refuse a road that this model cannot run. `__init__` calls it, as does a new road."""

    @property
    def options(self) -> dict[str, Any]:
        """The arguments, beside the road and the start, that decide the result."""
        return {}

    @property
    def resolved_nu(self) -> float:
        """The whole cycles of a faster light come as one piece, at their average."""
        return MAX_RESOLVED_NU

    def longest_step(self) -> float:
        by_switches = _MAX_PIECES_PER_STEP / max(switch_rate(self._road), 1e-9)
        by_size = _MAX_STEP / top_rate(self._road) / max(1, len(self._road.lights) / 100)
        return min(by_size, by_switches, STEP_SECONDS / self.seconds_per_time())

    def steps_to(self, time: float) -> Iterator[float]:
        """Advance to exactly `time`, and yield the length of each step on the way."""
        longest = self.longest_step()
        if self._first_density is None:
            self._first_density = self.density
        while self._time < time:
            start, stop = self._time, min(time, self._time + longest)
            table = timetable(self.running_road, start, stop, self.resolved_nu)
            with whole_step():
                self.evolve(table)
                self._time = stop
            yield stop - start


def _size_of(street: Street) -> str:
    ring = f" in a ring with {street.particles} particles" if isinstance(street, Ring) else ""
    return f"{street.sites} sites{ring}"
