"""The probability of every configuration of a short road."""

import copy
import functools
import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from tldash import _checks
from tldash._checks import Floats
from tldash._errors import BadValue
from tldash.models._compiled import Bonds, close_gates, inlined, kernel
from tldash.models._model import Model
from tldash.models._start import combed, running_sum
from tldash.streets import Ring, Street, Timetable, switch_rate, switching_lights, top_rate

MAX_SITES = 18
# The mean number of attempts in one series. With many more, its first term would underflow.
_MOST_ATTEMPTS = 400
_KRYLOV_VECTORS = 60


class MasterEquation(Model):
    """dP/dt = Q(t) P over all 2^N configurations: exact, with no noise, for up to 18 sites.

    Bit k of a configuration's index is site k. With Λ above every total rate, the exponential is
    a Poisson mixture of the powers of 1 + Q/Λ, and so is its integral over time.
    """

    runs_rings = True

    def __init__(self, road: Street, initial: ArrayLike | None = None) -> None:
        super().__init__(road, initial)
        if road.sites > MAX_SITES:
            accepted = f"at most {MAX_SITES} for the master equation, which has 2^sites states"
            raise BadValue(_checks.refusal("sites", accepted, road.sites))
        self._chances = _start(self.initial, road)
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
        _propagate(self._chances, self._dwell, self._flows, *timetable.arrays, self._road.p)

    def seconds_per_time(self) -> float:
        attempts = 1.5 * (self._road.sites + 2) * top_rate(self._road) + 10 * switch_rate(
            self._road
        )
        return attempts * (1e-7 + 1e-9 * self._road.sites * len(self._chances))


def _start(profile: Floats, street: Street) -> Floats:
    """The same distribution as the one from which `MonteCarlo` draws."""
    if not isinstance(street, Ring):
        return functools.reduce(lambda p, rho: np.kron([1 - rho, rho], p), profile, np.ones(1))
    if not np.ptp(profile):
        fitting = np.bitwise_count(np.arange(2**street.sites)) == street.particles
        return fitting / fitting.sum()
    edges = np.unique(np.append(-running_sum(profile) % 1, 1))
    states = combed(profile, (edges[1:] + edges[:-1]) / 2) @ (1 << np.arange(street.sites))
    return np.bincount(states, np.diff(edges), 2**street.sites)


@kernel
def _propagate(
    chances: Floats,
    dwell: Floats,
    flows: Floats,
    pieces: Floats,
    rates: Floats,
    gates: Bonds,
    green: Floats,
    is_ring: bool,
    p: float,
) -> None:
    sites, open_rates = len(rates) - 1, rates.copy()
    total_rate = max(rates.sum(), 1e-9)
    power, following, spent = np.empty((3, len(chances)))
    forward, backward = np.empty((2, sites + 1))
    # The bits on either side of each bond. A reservoir has none.
    sources, targets = np.zeros((2, sites + 1), np.int64)
    for site in range(sites):
        sources[site + 1] = targets[site] = 1 << site
    targets[sites] = is_ring
    for piece in range(len(pieces)):
        duration, left, right = pieces[piece, 0], pieces[piece, 1], pieces[piece, 2]
        close_gates(open_rates, rates, gates, green[piece], is_ring)
        for bond in range(sites + 1):
            forward[bond] = p * open_rates[bond] / total_rate
            backward[bond] = (1 - p) * open_rates[bond] / total_rate
        if not is_ring:
            forward[0], backward[0] = forward[0] * left, backward[0] * (1 - left)
            forward[-1], backward[-1] = forward[-1] * (1 - right), backward[-1] * right
        series = math.ceil(duration * total_rate / _MOST_ATTEMPTS)
        spent.fill(0)
        for _ in range(series):
            weights, tails = _poisson(duration * total_rate / series)
            for state in range(len(power)):
                power[state], chances[state] = chances[state], 0
            for attempts in range(len(weights)):
                for state in range(len(power)):
                    chances[state] += weights[attempts] * power[state]
                    spent[state] += tails[attempts] * power[state]
                    following[state] = power[state]
                for k in range(int(is_ring), sites + 1):
                    _exchange(power, following, sources[k], targets[k], forward[k], backward[k])
                power, following = following, power
        for end in range(2):
            k = sites if end or is_ring else 0
            flows[end] += _exchange(
                spent, following, sources[k], targets[k], forward[k], backward[k]
            )
        for state in range(len(spent)):
            dwell[state] += spent[state] / total_rate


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
def _exchange(
    before: Floats, after: Floats, source: int, target: int, forward: float, backward: float
) -> float:
    """Add to `after` what one attempt moves between two bits, and return its net amount."""
    both, state, total = source | target, source, 0.0
    while state < len(before):
        moved = forward * before[state] - backward * before[state ^ both]
        after[state] -= moved
        after[state ^ both] += moved
        state = ((state | both) + 1) & ~both | source
        total += moved
    return total
