"""The probability of every configuration of a short road."""

import copy
import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from tldash import _checks
from tldash._arrays import Floats, Integers
from tldash._errors import BadValue
from tldash.models._gates import close_gates
from tldash.models._model import Model, PeriodicAverage
from tldash.models._start import running_sum, systematic_samples
from tldash.models.compiling._compiler import inlined, kernel
from tldash.streets import Ring, Street, Timetable, switch_rate, switching_signals, top_rate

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
        self._chances = _start(self.initial, road)  # the probability of each configuration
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
        averaged = any(each.frequency > self.resolved_nu for each in switching_signals(self._road))
        return 1e-6 if averaged else 1e-10

    def periodic_average(
        self, period: float, stepped: Callable[[float], object] = lambda length: None
    ) -> PeriodicAverage:
        """The mean flux and density of the state that returns after `period`, and its residual.

        The model stays as it is. `stepped` is told the length of each step on the way.
        """
        from scipy.sparse.linalg import LinearOperator, gmres  # slow to import

        twin: MasterEquation = copy.copy(self)

        def change_in_a_period(probabilities: Floats) -> Floats:
            twin._time = self._time
            twin._chances = probabilities.flatten()
            twin._dwell[:] = 0
            twin._flows[:] = 0
            for length in twin.steps_to(self._time + period):
                stepped(length)
            return twin._chances - probabilities

        def with_fixed_total(correction: Floats) -> Floats:
            """Any multiple of a solution is one too. The second term picks that of sum 1."""
            return change_in_a_period(correction) - self._chances * correction.sum()

        # GMRES builds its correction from changes, so it keeps whatever a closed road conserves.
        states = len(self._chances)
        correction, _ = gmres(
            LinearOperator((states, states), with_fixed_total, dtype=float),
            -change_in_a_period(self._chances),
            rtol=0,
            atol=1e-12,
            restart=_KRYLOV_VECTORS,
            maxiter=5,
        )
        periodic = self._chances + correction
        residual = float(np.linalg.norm(change_in_a_period(periodic))) + abs(periodic.sum() - 1)
        return PeriodicAverage(
            twin.outflow / period, self._marginals(twin._dwell / period), residual
        )

    def _marginals(self, probabilities: Floats) -> Floats:
        """For each site, the sum over the configurations in which its bit is set."""
        sites = range(self._road.sites)
        return np.clip([probabilities.reshape(-1, 2, 2**k)[:, 1].sum() for k in sites], 0, 1)

    def evolve(self, timetable: Timetable) -> None:
        _propagate(self._chances, self._dwell, self._flows, *timetable.arrays, self._road.p)

    def seconds_per_time(self) -> float:
        road = self._road
        attempts = 1.5 * (road.sites + 2) * top_rate(road) + 10 * switch_rate(road)
        return attempts * (1e-7 + 1e-9 * road.sites * len(self._chances))


def _start(profile: Floats, street: Street) -> Floats:
    """The same distribution as the one from which `MonteCarlo` draws."""
    if not isinstance(street, Ring):
        probabilities = np.ones(1)
        for density in profile:
            probabilities = np.kron([1 - density, density], probabilities)
        return probabilities
    if not np.ptp(profile):
        fitting = np.bitwise_count(np.arange(2**street.sites)) == street.particles
        return fitting / fitting.sum()
    # All shifts between two of these edges give the same configuration.
    edges = np.unique(np.append(-running_sum(profile) % 1, 1))
    occupations = systematic_samples(profile, (edges[1:] + edges[:-1]) / 2)
    configurations = occupations @ (1 << np.arange(street.sites))
    return np.bincount(configurations, np.diff(edges), 2**street.sites)


@kernel
def _propagate(
    probabilities: Floats,
    dwell: Floats,
    flows: Floats,
    pieces: Floats,
    rates: Floats,
    gates: Integers,
    openness: Floats,
    is_ring: bool,
    p: float,
) -> None:
    """In a piece, a Poisson number of attempts is made, each on a random bond."""
    sites = len(rates) - 1
    open_rates = rates.copy()
    total_rate = max(rates.sum(), 1e-9)
    # The expected number of attempts that are made in each configuration.
    visits = np.empty(len(probabilities))
    unused = np.zeros(len(probabilities))  # for calls of `_attempt` that only count hops
    # The probability that an attempt is a hop across each bond, if the sites allow it.
    forward = np.empty(sites + 1)
    backward = np.empty(sites + 1)
    # The bits of the sites behind and ahead of each bond. A reservoir has none.
    behind = np.zeros(sites + 1, np.int64)
    ahead = np.zeros(sites + 1, np.int64)
    for site in range(sites):
        behind[site + 1] = ahead[site] = 1 << site
    first_bond = 0
    if is_ring:
        ahead[sites] = 1
        first_bond = 1

    for piece in range(len(pieces)):
        close_gates(open_rates, rates, gates, openness[piece], is_ring)
        for bond in range(sites + 1):
            forward[bond] = p * open_rates[bond] / total_rate
            backward[bond] = (1 - p) * open_rates[bond] / total_rate
        if not is_ring:
            forward[0] *= pieces[piece, 1]
            backward[0] *= 1 - pieces[piece, 1]
            forward[-1] *= 1 - pieces[piece, 2]
            backward[-1] *= pieces[piece, 2]

        mean_attempts = pieces[piece, 0] * total_rate
        series = math.ceil(mean_attempts / _MOST_ATTEMPTS)
        visits.fill(0)
        for _ in range(series):
            _mix_attempts(
                probabilities,
                visits,
                mean_attempts / series,
                first_bond,
                behind,
                ahead,
                forward,
                backward,
            )

        for end in range(2):
            k = sites if end or is_ring else 0
            flows[end] += _attempt(visits, unused, behind[k], ahead[k], forward[k], backward[k])
        for state in range(len(visits)):
            dwell[state] += visits[state] / total_rate


@kernel
def _mix_attempts(
    probabilities: Floats,
    visits: Floats,
    mean_attempts: float,
    first_bond: int,
    behind: Integers,
    ahead: Integers,
    forward: Floats,
    backward: Floats,
) -> None:
    """Replace `probabilities` by their mean after 0, 1, 2, … attempts, with Poisson weights."""
    exactly, more_than = _poisson(mean_attempts)
    # The distribution after so many attempts, and after one more.
    current = probabilities.copy()
    following = np.empty(len(probabilities))
    probabilities.fill(0)
    for attempts in range(len(exactly)):
        for state in range(len(current)):
            probabilities[state] += exactly[attempts] * current[state]
            visits[state] += more_than[attempts] * current[state]
            following[state] = current[state]
        for k in range(first_bond, len(forward)):
            _attempt(current, following, behind[k], ahead[k], forward[k], backward[k])
        current, following = following, current


@inlined
def _poisson(mean: float) -> tuple[Floats, Floats]:
    """The probabilities of exactly 0, 1, 2, … attempts, and of more, as far as they matter."""
    exactly = np.empty(int(mean + 9 * math.sqrt(mean) + 10))
    more_than = np.zeros(len(exactly))
    total = exactly[0] = math.exp(-mean)
    for count in range(1, len(exactly)):
        exactly[count] = exactly[count - 1] * mean / count
        total += exactly[count]
    for count in range(len(exactly) - 1, -1, -1):
        exactly[count] /= total
        if count:
            more_than[count - 1] = more_than[count] + exactly[count]
    return exactly, more_than


@inlined
def _attempt(
    before: Floats, after: Floats, behind: int, ahead: int, forward: float, backward: float
) -> float:
    """Add to `after` what an attempt on one bond moves, and return its net amount.

    It visits every configuration that has the bit `behind` set and the bit `ahead` clear.
    """
    both = behind | ahead
    state = behind
    total = 0.0
    while state < len(before):
        hopped = state ^ both
        moved = forward * before[state] - backward * before[hopped]
        after[state] -= moved
        after[hopped] += moved
        total += moved
        # Add 1 to the number that all other bits spell, and leave these two as they are.
        state = ((state | both) + 1) & ~both | behind
    return total
