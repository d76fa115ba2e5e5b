"""The probability of every configuration of a short road."""

import copy
import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from tldash import _checks
from tldash._checks import Floats
from tldash.models._compiled import inlined, kernel
from tldash.models._model import Model
from tldash.streets import Road, Timetable, switch_rate, switching_lights

MAX_SITES = 18
# The mean number of attempts in one series. With many more, its first term would underflow.
_MOST_ATTEMPTS = 400
_KRYLOV_VECTORS = 60


class MasterEquation(Model):
    """dP/dt = Q(t) P over all 2^N configurations: exact, with no noise, for up to 18 sites.

    Bit k of a configuration's index is site k. With Λ above every total rate, the exponential is
    a Poisson mixture of the powers of 1 + Q/Λ, and so is its integral over time.
    """

    def __init__(self, road: Road, initial: ArrayLike = 0.5) -> None:
        super().__init__(road, initial)
        if road.sites > MAX_SITES:
            accepted = f"at most {MAX_SITES} for the master equation, which has 2^sites states"
            raise ValueError(_checks.refusal("sites", accepted, road.sites))
        self._chances = np.ones(1)
        for density in self.initial:
            self._chances = np.kron([1 - density, density], self._chances)
        self._dwell = np.zeros_like(self._chances)  # the time spent in each configuration
        self._flows = np.zeros(2)

    @property
    def density(self) -> Floats:
        return self._marginals(self._chances)

    @property
    def inflow(self) -> float:
        return float(self._flows[0])

    @property
    def outflow(self) -> float:
        return float(self._flows[1])

    @property
    def bias(self) -> float:
        averaged = any(light.nu > self.resolved_nu for light in switching_lights(self._road))
        return 1e-6 if averaged else 1e-10

    def periodic_average(
        self, period: float, stepped: Callable[[float], object] = bool
    ) -> tuple[float, Floats, float]:
        """The mean flux and density of the state that returns after `period`, and by how much it
        fails to. The model stays as it is. `stepped` is told the length of each step on the way.
        """
        from scipy.sparse.linalg import LinearOperator, gmres  # slow to import

        twin: MasterEquation = copy.copy(self)

        def change(chances: Floats) -> Floats:
            twin._time, twin._chances = self._time, chances.flatten()
            twin._dwell[:] = twin._flows[:] = 0
            for length in twin.steps_to(self._time + period):
                stepped(length)
            return twin._chances - chances

        def pinned(correction: Floats) -> Floats:
            """Scaling the answer would change nothing, so a term that keeps the total is added."""
            return change(correction) - self._chances * correction.sum()

        # A correction is made of changes, so it also keeps whatever a closed road conserves.
        operator = LinearOperator((len(self._chances),) * 2, pinned, dtype=float)
        limits = {"rtol": 0, "atol": 1e-12, "restart": _KRYLOV_VECTORS, "maxiter": 5}
        chances = self._chances + gmres(operator, -change(self._chances), **limits)[0]
        residual = float(np.linalg.norm(change(chances))) + abs(chances.sum() - 1)
        return twin.outflow / period, self._marginals(twin._dwell / period), residual

    def _marginals(self, chances: Floats) -> Floats:
        occupied = [chances.reshape(-1, 2, 2**k)[:, 1].sum() for k in range(self._road.sites)]
        return np.clip(occupied, 0, 1)

    def evolve(self, timetable: Timetable) -> None:
        pieces = timetable.pieces
        _propagate(self._chances, self._dwell, self._flows, pieces, self._road.sites, self._road.p)

    def seconds_per_time(self) -> float:
        attempts = 1.5 * (self._road.sites + 2) + 10 * switch_rate(self._road)
        return attempts * (1e-7 + 1e-9 * self._road.sites * len(self._chances))


@kernel
def _propagate(
    chances: Floats, dwell: Floats, flows: Floats, pieces: Floats, sites: int, p: float
) -> None:
    total_rate = sites + 1.0
    power, following, spent = np.empty((3, len(chances)))
    for piece in range(len(pieces)):
        duration, left, right = pieces[piece, 0], pieces[piece, 1], pieces[piece, 2]
        series = math.ceil(duration * total_rate / _MOST_ATTEMPTS)
        spent[:] = 0
        for _ in range(series):
            weights, tails = _poisson(duration * total_rate / series)
            for state in range(len(power)):
                power[state], chances[state] = chances[state], 0
            for attempts in range(len(weights)):
                for state in range(len(power)):
                    chances[state] += weights[attempts] * power[state]
                    spent[state] += tails[attempts] / total_rate * power[state]
                    following[state] = power[state]
                _attempt(power, following, sites, p / total_rate, (1 - p) / total_rate, left, right)
                power, following = following, power
        for state in range(len(spent)):
            first, last = state & 1, state >> sites - 1
            dwell[state] += spent[state]
            flows[0] += spent[state] * (p * left * (1 - first) - (1 - p) * first * (1 - left))
            flows[1] += spent[state] * (p * last * (1 - right) - (1 - p) * right * (1 - last))


@inlined
def _poisson(mean: float) -> tuple[Floats, Floats]:
    """The chances of 0, 1, 2, … attempts as far as they matter, and the chances of more."""
    weights = np.empty(int(mean + 9 * math.sqrt(mean) + 10))
    tails = np.zeros(len(weights))
    total = weights[0] = math.exp(-mean)
    for count in range(1, len(weights)):
        weights[count] = weights[count - 1] * mean / count
        total += weights[count]
    for count in range(len(weights) - 1, -1, -1):
        weights[count] /= total
        if count:
            tails[count - 1] = tails[count] + weights[count]
    return weights, tails


@inlined
def _attempt(
    before: Floats, after: Floats, sites: int, p: float, q: float, left: float, right: float
) -> None:
    """Add to `after` what one attempt on every bond moves."""
    _exchange(before, after, 0, 1, p * left, q * (1 - left))
    for site in range(sites - 1):
        _exchange(before, after, 1 << site, 2 << site, p, q)
    _exchange(before, after, 1 << sites - 1, 0, p * (1 - right), q * right)


@inlined
def _exchange(
    before: Floats, after: Floats, source: int, target: int, forward: float, backward: float
) -> None:
    """Move a particle between two bits. A reservoir has none, and is given as 0."""
    both, state = source | target, source
    while state < len(before):
        moved = forward * before[state] - backward * before[state ^ both]
        after[state] -= moved
        after[state ^ both] += moved
        state = ((state | both) + 1) & ~both | source
