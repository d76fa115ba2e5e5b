"""The exclusion process itself, on one of two fast engines."""

from functools import partial
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from tldash import _checks
from tldash._arrays import Flags, Floats
from tldash._cores import cores
from tldash._errors import BadValue
from tldash.models._bit_sliced import BitSlicedEngine
from tldash.models._engine import LEFT, RIGHT, Engine
from tldash.models._ensemble import Ensemble, group_edges
from tldash.models._exact import ExactEngine
from tldash.models._start import placed
from tldash.models.bit_slicing._splitting import resolved_nu, time_step
from tldash.models.compiling._compiler import require_compiler
from tldash.streets import Ring, Street, Timetable, drift_of, top_rate

Accuracy = Literal["draft", "standard", "fine", "exact"]

# In one step of the bit-sliced engine a bond fires with probability 2^−halvings.
HALVINGS = {"draft": 2, "standard": 3, "fine": 4}
ACCURACIES = (*HALVINGS, "exact")
MAX_THREADS = 1024
# Twice this covers the worst site on nine short roads in ten, as test_splitting.py measures.
_BIAS_PER_SQUARED_STEP = 0.028


class MonteCarlo(Ensemble):
    """The exclusion process itself, averaged over `histories` independent runs.

    `initial` is a density or one per site. On a road the sites start independent, and on a ring
    its particles start uniformly placed. `accuracy` is "draft", "standard" or "fine" for the
    bit-sliced engine, whose bias falls fourfold from each to the next, or "exact". The same seed
    and the same calls give the same result for any number of `threads`; `None` uses every core.
    """

    runs_rings = True

    def __init__(
        self,
        road: Street,
        initial: ArrayLike | None = None,
        histories: int = 2048,
        seed: int | None = 1,
        accuracy: Accuracy = "standard",
        threads: int | None = None,
    ) -> None:
        require_compiler()
        super().__init__(road, initial, histories, seed)
        self._accuracy = _checks.choice("accuracy", accuracy, ACCURACIES)
        self.threads = threads
        self._entrance = RIGHT if isinstance(road, Ring) else LEFT
        self._engine = self._new_engine()
        if isinstance(road, Ring):
            rng = np.random.default_rng([self._seed, 2])
            self._engine.place(partial(placed, self.initial, rng=rng))

    def _new_engine(self) -> Engine:
        sites = self._road.sites
        if self._accuracy == "exact":
            check_size(sites, self._histories, self._accuracy, ExactEngine.MAX_CELLS)
            return ExactEngine(self.initial, self._histories, self._seed)
        check_size(sites, self._histories, self._accuracy, BitSlicedEngine.MAX_CELLS)
        return BitSlicedEngine(self.initial, self._histories, self._seed, HALVINGS[self._accuracy])

    @property
    def accuracy(self) -> str:
        return self._accuracy

    @property
    def threads(self) -> int | None:
        """The most threads to use. It may change at any time, and never changes the result."""
        return self._threads

    @threads.setter
    def threads(self, threads: int | None) -> None:
        if threads is not None:
            threads = _checks.integer("threads", threads, 1, MAX_THREADS)
        self._threads = threads

    @property
    def options(self) -> dict[str, Any]:
        return super().options | {"accuracy": self._accuracy}

    def keep_first(self, histories: int) -> None:
        """Drop all later histories. Those that stay are as they were."""
        self._histories = _checks.integer("histories", histories, 1, self._histories)
        self._engine.keep_first(self._histories)

    # Moving on.

    def evolve(self, timetable: Timetable) -> None:
        seconds = self.seconds_per_time() * timetable.pieces[:, 0].sum()
        self._engine.evolve(timetable, self._road, self._threads or cores(), seconds)

    def seconds_per_time(self) -> float:
        return self._engine.seconds_per_time(self._road)

    @property
    def bias(self) -> float:
        if self._accuracy == "exact":
            return 0.0
        return _bias_per_squared_step(self._road) * time_step(HALVINGS[self._accuracy]) ** 2

    @property
    def resolved_nu(self) -> float:
        if self._accuracy == "exact":
            return super().resolved_nu
        return min(
            resolved_nu(HALVINGS[self._accuracy]) * top_rate(self._road), super().resolved_nu
        )

    def longest_step(self) -> float:
        longest = super().longest_step()
        if self._accuracy == "exact":
            return longest
        dt = time_step(HALVINGS[self._accuracy]) / top_rate(self._road)
        return max(1, longest // dt) * dt  # a remainder would cost two more layers

    # Reading the state. The engine does each of these without unpacking all its histories.

    @property
    def occupations(self) -> Flags:
        return np.array([self._engine.occupation(each) for each in range(self._histories)])

    @property
    def density(self) -> Floats:
        return self._engine.occupied() / self._histories

    @property
    def inflow(self) -> float:
        return self._engine.total_flow(self._entrance) / self._histories

    @property
    def outflow(self) -> float:
        return self._engine.total_flow(RIGHT) / self._histories

    @property
    def inflows(self) -> Floats:
        return self._engine.flows(self._entrance)

    @property
    def outflows(self) -> Floats:
        return self._engine.flows(RIGHT)

    def particles(self, history: int = 0) -> Flags:
        return self._engine.occupation(self._checked_history(history))

    def outflow_of(self, history: int) -> int:
        return self._engine.outflow_of(self._checked_history(history))

    def weighted_sums(self, weights: Floats) -> Floats:
        return self._engine.weighted_sums(weights)

    def group_counts(self, groups: int) -> Floats:
        return self._engine.group_counts(group_edges(self._histories, groups))


def _bias_per_squared_step(street: Street) -> float:
    """Uniform traffic moves too slowly by (1 − 3 (p − q)² ρ (1 − ρ))/12, as measured on rings.

    A road's ends set its flux, which feels that in full only at maximal current.
    """
    rule = street.rule
    density = street.particles / street.sites if isinstance(street, Ring) else rule.critical_density
    uniform = (1 - 3 * drift_of(street.p) ** 2 * rule.flux(density)) / 12
    return max(uniform, _BIAS_PER_SQUARED_STEP)


def check_size(sites: int, histories: int, accuracy: str, limit: int) -> None:
    if sites * histories > limit:
        raise BadValue(
            f"sites × histories must be at most {limit:,} at accuracy {accuracy!r}, "
            f"not {sites:,} × {histories:,}"
        )
