"""What all models share: the clock, the road, and advancing in interruptible steps."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from tldash import _checks
from tldash._checks import Floats
from tldash._interrupts import whole_step
from tldash.streets import MAX_RESOLVED_NU, Road, Timetable, continued, switch_rate, timetable

MAX_DURATION = 1e12
# One uninterruptible step is sized to take about this long on one core.
STEP_SECONDS = 0.2
_MAX_PIECES_PER_STEP = 1000
_MAX_STEP = 1000.0


class Model(ABC):
    """A road that evolves in time. The base class of the four models, and of your own.

    A subclass takes `(road, initial, **options)`, passes the first two on, and defines `density`,
    `inflow`, `outflow` and `evolve`. It may refine `options`, `check_road`, `bias` and
    `seconds_per_time`. This class keeps the clock and the lights, and handles Ctrl-C.
    """

    def __init__(self, road: Road, initial: ArrayLike = 0.5) -> None:
        self._road = _checks.instance("road", road, Road)
        self._initial = _checked_initial(initial, road.sites)
        self.road_changed_at: float | None = None
        self.running_road = road  # the same road, with the phases its lights really have
        self._time = 0.0
        self.resolved_nu = MAX_RESOLVED_NU
        self.check_road(road)

    def advance(self, duration: float) -> None:
        """Move on by exactly `duration`. After Ctrl-C the model is intact, at an earlier time."""
        for _ in self.steps_to(self._time + _checks.number("duration", duration, 0, MAX_DURATION)):
            pass

    @property
    def time(self) -> float:
        return self._time

    @property
    def road(self) -> Road:
        """Assign a road of the same length: particles stay, and lights keep their place."""
        return self._road

    @road.setter
    def road(self, road: Road) -> None:
        _checks.instance("road", road, Road)
        if road.sites != self._road.sites:
            raise ValueError(
                f"road must have this model's {self._road.sites} sites, not {road.sites}; "
                "make a new model for another length"
            )
        self.check_road(road)
        if self._time > 0 and road != self._road:
            self.road_changed_at = self._time
        self.running_road = continued(self.running_road, road, self._time)
        self._road = road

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

    def check_road(self, road: Road) -> None:  # noqa: B027
        """Refuse a road that this model cannot run. `__init__` calls it, as does a new road."""

    @property
    def options(self) -> dict[str, Any]:
        """The arguments, beside the road and the start, that decide the result."""
        return {}

    def longest_step(self) -> float:
        by_switches = _MAX_PIECES_PER_STEP / max(switch_rate(self._road), 1e-9)
        return min(_MAX_STEP, by_switches, STEP_SECONDS / self.seconds_per_time())

    def steps_to(self, time: float) -> Iterator[float]:
        """Advance to exactly `time`, and yield the length of each step on the way."""
        longest = self.longest_step()
        while self._time < time:
            start, stop = self._time, min(time, self._time + longest)
            table = timetable(self.running_road, start, stop, self.resolved_nu)
            with whole_step():
                self.evolve(table)
                self._time = stop
            yield stop - start


def _checked_initial(initial: ArrayLike, sites: int) -> Floats:
    profile = _checks.array("initial", initial, 0, 1)
    if profile.shape not in ((), (sites,)):
        raise ValueError(
            f"initial must be one density or {sites} of them, one for each site, "
            f"not an array of shape {profile.shape}"
        )
    return profile
