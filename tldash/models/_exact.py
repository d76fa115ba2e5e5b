"""The exact engine: a Poisson number of attempts on random bonds, one history at a time."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import NDArray

from tldash._checks import Floats
from tldash.models._compiled import Bonds, inlined, kernel, share
from tldash.models._random_bits import Words, seeded_states
from tldash.streets import Street, Timetable, bond_rates, features, switch_rate

_BLOCK = 64
_DRAWS_AT_ONCE = 2**20
_HALF = np.uint64(32)
_LOW_HALF = np.uint64(2**32 - 1)
_ONE = np.uint64(1)

Cells = NDArray[np.uint8]
Generator = tuple[np.uint64, np.uint64, np.uint64, np.uint64]


class ExactEngine:
    """One byte for each site and one generator for each history. It has no time step."""

    MAX_CELLS = 500_000_000

    def __init__(self, profile: Floats, histories: int, seed: int) -> None:
        self._cells = np.empty((histories, len(profile)), np.uint8)
        self._flows = np.zeros((2, histories))
        self._states = seeded_states(seed, (histories, 4))
        self._clock = np.random.default_rng([seed, 1])
        _fill(self._cells, self._states, profile)

    def place(self, draw: Callable[[int], NDArray[np.bool_]]) -> None:
        for start in range(0, len(self._cells), _BLOCK):
            self._cells[start : start + _BLOCK] = draw(len(self._cells[start : start + _BLOCK]))

    def keep_first(self, histories: int) -> None:
        self._cells, self._states = self._cells[:histories], self._states[:histories]
        self._flows = self._flows[:, :histories].copy()

    def seconds_per_time(self, road: Street) -> float:
        if features(road):
            return len(self._cells) * (
                6e-9 * (bond_rates(road).sum() + 20) + 5e-8 * switch_rate(road)
            )
        per_history = 1.5e-9 * (road.sites + 20) + 5e-8 * switch_rate(road)
        return len(self._cells) * per_history * (1 if road.p == 1 else 2)

    def evolve(self, timetable: Timetable, road: Street, threads: int, seconds: float) -> None:
        (histories, sites), pieces = self._cells.shape, timetable.pieces
        state = self._cells, self._flows, self._states, pieces, road.p
        run, total_rate = partial(_run, *state), sites + 1.0
        if not timetable.is_plain:
            *slots, total_rate = _slots(timetable)
            green = np.column_stack([timetable.green, np.ones(len(pieces))])
            run = partial(_run_street, *state, *slots, green, timetable.is_ring)
        batch = max(_BLOCK, _DRAWS_AT_ONCE // len(pieces))
        for start in range(0, histories, batch):
            size = min(batch, histories - start)
            # Drawn here, in one order, so that the number of threads cannot matter.
            attempts = self._clock.poisson(total_rate * pieces[:, 0], (size, len(pieces)))

            def work(
                first: int, last: int, start: int = start, attempts: NDArray = attempts
            ) -> None:
                run(attempts[first * _BLOCK : last * _BLOCK], start + first * _BLOCK)

            share(work, math.ceil(size / _BLOCK), threads, seconds * size / histories)

    def occupied(self) -> NDArray[np.int64]:
        return _count_occupied(self._cells)

    def group_counts(self, edges: NDArray[np.int64]) -> Floats:
        return np.add.reduceat(self._cells, edges[:-1], dtype=np.float64)

    def total_flow(self, end: int) -> float:
        return float(self._flows[end].sum())

    def flows(self, end: int) -> Floats:
        return self._flows[end].copy()

    def outflow_of(self, history: int) -> int:
        return int(self._flows[1, history])

    def weighted_sums(self, weights: Floats) -> Floats:
        return np.einsum("hs,s->h", self._cells, weights)

    def particles(self, history: int) -> NDArray[np.bool_]:
        return self._cells[history].astype(bool)


def _slots(timetable: Timetable) -> tuple[Bonds, Bonds, Floats, float]:
    """Equally likely slots, more for a faster bond: their bonds, gates and chances to count.

    Also the rate of attempts on all of them together.
    """
    first = int(timetable.is_ring)
    rates = timetable.rates[first:]
    unit = max(min(rates.max(), 2 * rates.mean()), 1e-300)
    counts = np.maximum(1, np.ceil(rates / unit)).astype(int)
    bonds = np.repeat(np.arange(len(rates)) + first, counts)
    gates = np.full(len(timetable.rates), len(timetable.gates))  # a gate that is always open
    gates[timetable.gates] = range(len(timetable.gates))
    return bonds, gates[bonds], np.repeat(rates / counts / unit, counts), unit * len(bonds)


@inlined
def _draw(generator: Generator) -> tuple[np.uint64, Generator]:
    """One step of SFC64."""
    a, b, c, counter = generator
    bits = a + b + counter
    rotated = (c << np.uint64(24)) | (c >> np.uint64(40))
    return bits, (b ^ (b >> np.uint64(11)), c + (c << np.uint64(3)), rotated + bits, counter + _ONE)


@inlined
def _uniform(generator: Generator) -> tuple[float, Generator]:
    bits, generator = _draw(generator)
    return np.int64(bits >> np.uint64(11)) * 2.0**-53, generator


@inlined
def _load(states: Words, history: int) -> Generator:
    return states[history, 0], states[history, 1], states[history, 2], states[history, 3]


@inlined
def _store(states: Words, history: int, generator: Generator) -> None:
    states[history, 0], states[history, 1], states[history, 2], states[history, 3] = generator


@kernel
def _fill(cells: Cells, states: Words, profile: Floats) -> None:
    for history in range(len(cells)):
        generator = _load(states, history)
        for site in range(len(profile)):
            uniform, generator = _uniform(generator)
            cells[history, site] = uniform < profile[site]
        _store(states, history, generator)


@kernel
def _run(
    cells: Cells,
    flows: Floats,
    states: Words,
    pieces: Floats,
    p: float,
    attempts: NDArray[np.int64],
    first: int,
) -> None:
    sites = cells.shape[1]
    bonds, inner_bonds = np.uint64(sites + 1), np.uint64(sites - 1)
    rightward, two_way, bond = np.uint64(p * 2.0**32), p < 1, bonds
    for history in range(first, first + len(attempts)):
        road, generator = cells[history], _load(states, history)
        for piece in range(len(pieces)):
            remaining = attempts[history - first, piece]
            while remaining:
                # The hot loop. It stops at an attempt on an end, which the last two numbers stand
                # for. As a function of its own it would count references to `road`, at each end.
                while remaining:
                    bits, generator = _draw(generator)
                    high, low = bits >> _HALF, bits & _LOW_HALF
                    bond = high * bonds >> _HALF
                    if bond >= inner_bonds:
                        break
                    remaining -= 1
                    if two_way:
                        _hop(road, bond, np.uint64(low >= rightward))
                        continue
                    _hop(road, bond, np.uint64(0))
                    if remaining:  # with no direction to choose, one draw serves twice
                        bond = low * bonds >> _HALF
                        if bond >= inner_bonds:
                            break
                        _hop(road, bond, np.uint64(0))
                        remaining -= 1
                if not remaining:
                    break
                # The reservoir supplies a neighbour that is occupied with its own density.
                remaining -= 1
                end = int(bond > inner_bonds)
                site = end * (sites - 1)
                direction, generator = _uniform(generator)
                neighbour, generator = _uniform(generator)
                goes_right, outside = direction < p, neighbour < pieces[piece, 1 + end]
                moves = (outside == (goes_right != bool(end))) & (road[site] != outside)
                road[site] ^= moves
                flows[end, history] += moves * (2 * goes_right - 1)
        _store(states, history, generator)


@inlined
def _hop(road: Cells, bond: np.uint64, backwards: np.uint64) -> None:
    source, target = bond + backwards, bond + _ONE - backwards
    leaving, blocking = road[source], road[target]
    road[source], road[target] = leaving & blocking, leaving | blocking


@kernel
def _run_street(
    cells: Cells,
    flows: Floats,
    states: Words,
    pieces: Floats,
    p: float,
    bonds: Bonds,
    gates: Bonds,
    chances: Floats,
    green: Floats,
    is_ring: bool,
    attempts: NDArray[np.int64],
    first: int,
) -> None:
    sites, slots = cells.shape[1], np.uint64(len(bonds))
    for history in range(first, first + len(attempts)):
        road, generator = cells[history], _load(states, history)
        for piece in range(len(pieces)):
            shares = green[piece]
            for _ in range(attempts[history - first, piece]):
                bits, generator = _draw(generator)
                slot, luck = (
                    (bits >> _HALF) * slots >> _HALF,
                    (np.int64(bits & _LOW_HALF) + 0.5) * 2.0**-32,
                )
                bond, chance = bonds[slot], chances[slot] * shares[np.uint64(gates[slot])]
                if 0 < bond < sites or is_ring:
                    behind, ahead = np.uint64(bond - 1), np.uint64(bond if bond < sites else 0)
                    here, there = road[behind], road[ahead]
                    moves = (luck < chance) & (here != there) & (here == (luck < chance * p))
                    road[behind], road[ahead] = here ^ moves, there ^ moves
                    if bond == sites:
                        flows[1, history] += moves * (2.0 * here - 1)
                    continue
                end = int(bond > 0)
                site, outside, inward = (
                    end * (sites - 1),
                    pieces[piece, 1 + end],
                    1 - p if end else p,
                )
                if luck < chance * (
                    (1 - inward) * (1 - outside) if road[site] else inward * outside
                ):
                    flows[end, history] += 1 if road[site] == end else -1
                    road[site] ^= 1
        _store(states, history, generator)


@kernel
def _count_occupied(cells: Cells) -> NDArray[np.int64]:
    totals = np.zeros(cells.shape[1], np.int32)
    for history in range(len(cells)):
        for site in range(len(totals)):
            totals[site] += cells[history, site]
    return totals.astype(np.int64)
