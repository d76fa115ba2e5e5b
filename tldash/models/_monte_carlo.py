"""Many independent histories of the particle system, and their averages."""

import math
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tldash import _checks
from tldash._checks import Floats
from tldash._cores import cores
from tldash._errors import BadValue
from tldash.models._bit_sliced import BitSlicedEngine
from tldash.models._compiled import require_compiler
from tldash.models._exact import ExactEngine
from tldash.models._model import Model
from tldash.models._splitting import resolved_nu, time_step
from tldash.models._start import placed
from tldash.streets import Ring, Street, Timetable, drift_of, top_rate

# In one step of the bit-sliced engine a bond fires with probability 2^−halvings.
HALVINGS = {"draft": 2, "standard": 3, "fine": 4}
ACCURACIES = (*HALVINGS, "exact")
MAX_HISTORIES = 10_000_000
MAX_THREADS = 1024
_LEFT, _RIGHT = 0, 1
# Twice this covers the worst site on nine short roads in ten, as test_splitting.py measures.
_BIAS_PER_SQUARED_STEP = 0.028


class MonteCarlo(Model):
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
        accuracy: str = "standard",
        threads: int | None = None,
    ) -> None:
        require_compiler()
        super().__init__(road, initial)
        self._histories = _checks.integer("histories", histories, 1, MAX_HISTORIES)
        self._seed = _checks.seed(seed)
        self._accuracy = _checks.choice("accuracy", accuracy, ACCURACIES)
        self.threads = threads
        limit = (ExactEngine if accuracy == "exact" else BitSlicedEngine).MAX_CELLS
        check_size(road.sites, self._histories, accuracy, limit)
        profile, self._entrance = self.initial, _RIGHT if isinstance(road, Ring) else _LEFT
        self._engine: ExactEngine | BitSlicedEngine
        if accuracy == "exact":
            self._engine = ExactEngine(profile, self._histories, self._seed)
        else:
            self._engine = BitSlicedEngine(profile, self._histories, self._seed, HALVINGS[accuracy])
        if isinstance(road, Ring):
            self._engine.place(
                partial(placed, profile, dice=np.random.default_rng([self._seed, 2]))
            )

    @property
    def histories(self) -> int:
        return self._histories

    @property
    def seed(self) -> int:
        return self._seed

    @property
    def accuracy(self) -> str:
        return self._accuracy

    @property
    def threads(self) -> int | None:
        """The most threads to use. It may change at any time, and never changes the result."""
        return self._threads

    @threads.setter
    def threads(self, threads: int | None) -> None:
        self._threads = (
            None if threads is None else _checks.integer("threads", threads, 1, MAX_THREADS)
        )

    @property
    def bias(self) -> float:
        halvings = HALVINGS.get(self._accuracy)
        return _bias_per_squared_step(self._road) * time_step(halvings) ** 2 if halvings else 0.0

    @property
    def density(self) -> Floats:
        return self._engine.occupied() / self._histories

    @property
    def density_error(self) -> Floats:
        """One standard error of `density`: 0 where all histories agree, and NaN for just one."""
        return density_error(self.density, self._histories)

    @property
    def inflow(self) -> float:
        return self._engine.total_flow(self._entrance) / self._histories

    @property
    def outflow(self) -> float:
        return self._engine.total_flow(_RIGHT) / self._histories

    @property
    def inflows(self) -> Floats:
        """Each history's own inflow."""
        return self._engine.flows(self._entrance)

    @property
    def outflows(self) -> Floats:
        """Each history's own outflow."""
        return self._engine.flows(_RIGHT)

    def particles(self, history: int = 0) -> NDArray[np.bool_]:
        """Which sites are occupied in one history."""
        return self._engine.particles(_checks.integer("history", history, 0, self._histories - 1))

    def keep_first(self, histories: int) -> None:
        """Drop all later histories. Those that stay are as they were."""
        self._histories = _checks.integer("histories", histories, 1, self._histories)
        self._engine.keep_first(self._histories)

    def outflow_of(self, history: int) -> int:
        """One entry of `outflows`. With `particles`, it tells which car is which."""
        return self._engine.outflow_of(_checks.integer("history", history, 0, self._histories - 1))

    def weighted_sums(self, weights: Floats) -> Floats:
        """For each history, the sum of the weights of its occupied sites."""
        return self._engine.weighted_sums(weights)

    def group_counts(self, groups: int) -> Floats:
        """The particles on each site, in each of these many runs of histories: (groups, sites)."""
        return self._engine.group_counts(np.arange(groups + 1) * self._histories // groups)

    def evolve(self, timetable: Timetable) -> None:
        seconds = self.seconds_per_time() * timetable.pieces[:, 0].sum()
        self._engine.evolve(timetable, self._road, self._threads or cores(), seconds)

    def seconds_per_time(self) -> float:
        return self._engine.seconds_per_time(self._road)

    @property
    def resolved_nu(self) -> float:
        halvings = HALVINGS.get(self._accuracy)
        own = resolved_nu(halvings) * top_rate(self._road) if halvings else math.inf
        return min(own, super().resolved_nu)

    def longest_step(self) -> float:
        longest = super().longest_step()
        if self._accuracy == "exact":
            return longest
        dt = time_step(HALVINGS[self._accuracy]) / top_rate(self._road)
        return max(1, longest // dt) * dt  # a remainder would cost two more layers

    @property
    def options(self) -> dict[str, Any]:
        return {"histories": self._histories, "seed": self._seed, "accuracy": self._accuracy}


def _bias_per_squared_step(street: Street) -> float:
    """Uniform traffic moves too slowly by (1 − 3 (p − q)² ρ (1 − ρ))/12, as measured on rings.

    A road's ends set its flux, which feels that in full only at maximal current.
    """
    density = street.particles / street.sites if isinstance(street, Ring) else 0.5
    uniform = (1 - 3 * drift_of(street.p) ** 2 * density * (1 - density)) / 12
    return max(uniform, _BIAS_PER_SQUARED_STEP)


def check_size(sites: int, histories: int, accuracy: str, limit: int) -> None:
    if sites * histories > limit:
        raise BadValue(
            f"sites × histories must be at most {limit:,} at accuracy {accuracy!r}, "
            f"not {sites:,} × {histories:,}"
        )


def density_error(density: Floats, histories: int) -> Floats:
    if histories == 1:
        return np.full_like(density, np.nan)
    return np.sqrt(density * (1 - density) / (histories - 1))


def mean_and_error(samples: Floats) -> tuple[float, float]:
    """The mean of one value from each independent history, and its standard error."""
    error = samples.std(ddof=1) / np.sqrt(len(samples)) if len(samples) > 1 else np.nan
    return float(samples.mean()), float(error)
