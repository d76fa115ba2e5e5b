"""The chain of the exclusion process, in continuous time.

With Λ above every total rate, exp(Q t) is a Poisson mixture of the powers of 1 + Q/Λ, and so is its
integral over time. The term to look up is uniformisation.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tldash._arrays import Floats, Integers
from tldash.models.chains._chain import MAX_SITES, Chain, Layout, bits_of, placements
from tldash.models.compiling._compiler import inlined, kernel
from tldash.streets import Street, Timetable, bond_rates, controllers_of, switch_rate

States = NDArray[np.uint32]

# The mean number of attempts in one series. With many more, its first term would underflow.
_MOST_ATTEMPTS = 400


class _Move(NamedTuple):
    """Pairs of states that one kind of event turns into each other, forwards or backwards."""

    bond: int
    kind: str  # a "hop", one "at red" at a road's end, or a "switch" of its lamp from red to green
    sources: Integers
    targets: Integers


class HopChain(Chain):
    def __init__(self, layout: Layout) -> None:
        # Short streets of short particles have every pattern of bits, as released models had.
        has_all = layout.rule.footprint == 1 and layout.sites <= MAX_SITES
        self._patterns = np.arange(2**layout.sites) if has_all else placements(layout, 2**MAX_SITES)
        occupied = bits_of(self._patterns, layout.sites)
        super().__init__(layout, occupied, np.ones(len(occupied), bool))
        moves = self._moves()
        self._kinds = [(move.bond, move.kind) for move in moves]
        self._sources = np.concatenate([move.sources for move in moves]).astype(np.uint32)
        self._targets = np.concatenate([move.targets for move in moves]).astype(np.uint32)
        self._edges = np.cumsum([0, *(len(move.sources) for move in moves)])
        # For each end, the moves that cross it.
        ends = (layout.sites if layout.is_ring else 0, layout.sites)
        self._crosses = np.array(
            [[bond == end and kind != "switch" for bond, kind in self._kinds] for end in ends]
        )

    def _moves(self) -> list[_Move]:
        layout = self.layout
        configurations = np.arange(len(self._patterns))
        first_states = np.arange(len(self.greens))[:, None] * len(configurations)
        moves = []
        for bond in range(layout.is_ring, layout.sites + 1):
            sources, targets = (first_states + each for each in self._hops_across(bond))
            if bond not in layout.lamps:
                moves.append(_Move(bond, "hop", sources.ravel(), targets.ravel()))
                continue
            green = self.greens[:, layout.lamps.index(bond)]
            moves.append(_Move(bond, "hop", sources[green].ravel(), targets[green].ravel()))
            if bond in (0, layout.sites) and not layout.is_ring:
                moves.append(
                    _Move(bond, "at red", sources[~green].ravel(), targets[~green].ravel())
                )
            states = first_states + configurations
            moves.append(_Move(bond, "switch", states[~green].ravel(), states[green].ravel()))
        return moves

    def _hops_across(self, bond: int) -> tuple[Integers, Integers]:
        """The configurations before and after a hop to the right."""
        sites = self.layout.sites
        behind = 1 << bond - 1 if bond > 0 else 0
        ahead = 1 << bond % sites if bond < sites or self.layout.is_ring else 0
        sources = np.flatnonzero(self._patterns & (behind | ahead) == behind)
        hopped = self._patterns[sources] ^ (behind | ahead)
        targets = np.searchsorted(self._patterns, hopped).clip(max=len(self._patterns) - 1)
        has_room = self._patterns[targets] == hopped  # any other pattern has an overlap
        return sources[has_room], targets[has_room]

    def propagate(
        self, probabilities: Floats, dwell: Floats, flows: Floats, timetable: Timetable, p: float
    ) -> None:
        # With a row for each piece and a column for each move.
        rates = [self._rates_of(bond, kind, timetable, p) for bond, kind in self._kinds]
        forward, backward = np.empty((2, len(timetable.pieces), len(rates)))
        for column, (onwards, back) in enumerate(rates):
            forward[:, column] = onwards
            backward[:, column] = back
        durations = timetable.pieces[:, 0].copy()
        moves = (self._edges, self._sources, self._targets)
        _propagate(probabilities, dwell, flows, durations, forward, backward, moves, self._crosses)

    def _rates_of(
        self, bond: int, kind: str, timetable: Timetable, p: float
    ) -> tuple[Floats | float, Floats | float]:
        """Of one move, forwards and backwards."""
        if kind == "switch":
            controller = timetable.controllers[bond]
            return controller.red.rate, controller.green.rate
        rate = timetable.rates[bond]
        if bond in timetable.gates:
            rate = rate * timetable.green[:, timetable.gates.tolist().index(bond)]
        if bond == 0:
            left = timetable.pieces[:, 1] if kind == "hop" else 0
            return rate * p * left, rate * (1 - p) * (1 - left)
        if bond == self.layout.sites and not timetable.is_ring:
            right = timetable.pieces[:, 2] if kind == "hop" else 1
            return rate * p * (1 - right), rate * (1 - p) * right
        return rate * p, rate * (1 - p)

    def seconds_per_time(self, street: Street) -> float:
        switching = sum(each.red.rate + each.green.rate for each in controllers_of(street).values())
        attempts = 1.5 * (bond_rates(street).sum() + switching + 1) + 10 * switch_rate(street)
        return attempts * (1e-7 + 3e-9 * len(self._sources))


Moves = tuple[Integers, States, States]  # the edges between the moves, and their pairs of states


@kernel
def _propagate(
    probabilities: Floats,
    dwell: Floats,
    flows: Floats,
    durations: Floats,
    forward_rates: Floats,
    backward_rates: Floats,
    moves: Moves,
    crosses: NDArray[np.bool_],
) -> None:
    """In a piece, a Poisson number of attempts is made, each at a random move."""
    # The expected number of attempts that are made in each state.
    visits = np.empty(len(probabilities))
    unused = np.zeros(len(probabilities))  # for calls of `_attempt` that only count hops
    for piece, duration in enumerate(durations):
        total_rate = max(np.maximum(forward_rates[piece], backward_rates[piece]).sum(), 1e-9)
        # The probability that an attempt is each move, if the state allows it.
        forward = forward_rates[piece] / total_rate
        backward = backward_rates[piece] / total_rate
        series = math.ceil(duration * total_rate / _MOST_ATTEMPTS)
        visits.fill(0)
        for _ in range(series):
            _mix_attempts(
                probabilities, visits, duration * total_rate / series, moves, forward, backward
            )
        for end in range(2):
            for move in np.flatnonzero(crosses[end]):
                flows[end] += _attempt(visits, unused, moves, move, forward[move], backward[move])
        for state in range(len(visits)):
            dwell[state] += visits[state] / total_rate


@kernel
def _mix_attempts(
    probabilities: Floats,
    visits: Floats,
    mean_attempts: float,
    moves: Moves,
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
        for move in range(len(forward)):
            _attempt(current, following, moves, move, forward[move], backward[move])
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
    before: Floats, after: Floats, moves: Moves, move: int, forward: float, backward: float
) -> float:
    """Add to `after` what an attempt at one move carries, and return its net amount."""
    edges, sources, targets = moves
    total = 0.0
    for pair in range(edges[move], edges[move + 1]):
        source = sources[np.uint64(pair)]
        target = targets[np.uint64(pair)]
        moved = forward * before[source] - backward * before[target]
        after[source] -= moved
        after[target] += moved
        total += moved
    return total
