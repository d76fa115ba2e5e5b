"""What `MonteCarlo` asks of an engine. An engine holds the histories, and moves them."""

from collections.abc import Callable
from typing import ClassVar, Protocol

from tldash._arrays import Flags, Floats, Integers
from tldash.streets import Street, Timetable

# The two ends through which an engine counts. A ring counts through bond N, as its right end.
LEFT = 0
RIGHT = 1


class Engine(Protocol):
    MAX_CELLS: ClassVar[int]  # the most sites × histories

    def place(self, draw: Callable[[int], Flags]) -> None:
        """Start again from `draw(count)`, which gives the occupations of so many histories."""

    def keep_first(self, histories: int) -> None: ...

    def seconds_per_time(self, road: Street) -> float:
        """A rough cost on one core. It decides the steps, and so the random numbers."""

    def evolve(self, timetable: Timetable, road: Street, threads: int, seconds: float) -> None:
        """`seconds` is about how long that takes on one core."""

    def occupied(self) -> Integers:
        """For each site, the number of histories with a particle there."""

    def group_counts(self, edges: Integers) -> Floats:
        """The same for the histories between each two edges."""

    def total_flow(self, end: int) -> float:
        """The net count through an end, summed over the histories."""

    def flows(self, end: int) -> Floats:
        """The same for each history."""

    def outflow_of(self, history: int) -> int: ...

    def weighted_sums(self, weights: Floats) -> Floats:
        """For each history, the sum of the weights of its occupied sites."""

    def occupation(self, history: int) -> Flags: ...
