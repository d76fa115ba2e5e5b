"""The bit-sliced engine: one history in each bit of a vector of words."""

import math

import numpy as np
from numpy.typing import NDArray

from tldash._checks import Floats
from tldash.models._compiled import brief_kernel, inlined, kernel, share
from tldash.models._lanes import BITS, WORDS, Lanes, any_set, load, popcount, splat, store
from tldash.models._random_bits import (
    Generator,
    Words,
    keep,
    keep_sparse,
    load_generator,
    odds_of,
    rare_bits,
    seeded_states,
    spent_reserve,
    store_generator,
)
from tldash.models._splitting import LEFT_FILL, RIGHT_FILL, SHARE, plan_layers, time_step
from tldash.streets import Road

# Each history counts its net flow through an end in this many binary digits, two's complement.
_DIGITS = 44
_DIGIT_VALUES = 2.0 ** np.arange(_DIGITS) * np.where(np.arange(_DIGITS) < _DIGITS - 1, 1, -1)


class BitSlicedEngine:
    """Blocks of `BITS` histories, each of which runs through all layers while it is in cache."""

    MAX_CELLS = 4_000_000_000

    def __init__(self, profile: Floats, histories: int, seed: int, halvings: int) -> None:
        self._histories, self._halvings = histories, halvings
        self._dt = time_step(halvings)
        blocks = math.ceil(histories / BITS)
        self._cells = _aligned_zeros((blocks, len(profile), WORDS))
        self._flows = _aligned_zeros((2, blocks, _DIGITS, WORDS))
        self._states = seeded_states(seed, (blocks, 4, WORDS))
        # The last block's spare histories run too, but are never counted.
        counted = np.packbits(np.arange(blocks * BITS) < histories, bitorder="little")
        self._counted = counted.view(np.uint64).reshape(blocks, WORDS)
        _fill(self._cells, self._states, profile)

    def seconds_per_time(self, road: Road) -> float:
        words = len(self._cells) * WORDS * (road.sites + 30)
        return 3e-10 * words * self._halvings / self._dt * (1 if road.p == 1 else 2.5)

    def evolve(self, pieces: Floats, p: float, threads: int, seconds: float) -> None:
        plan = plan_layers(pieces, self._dt, p, self._cells.shape[1])

        def work(first: int, last: int) -> None:
            _run(self._cells, self._flows, self._states, plan, self._halvings, p, first, last)

        share(work, len(self._cells), threads, seconds)

    def occupied(self) -> NDArray[np.int64]:
        return _count_bits(self._cells, self._counted)

    def group_counts(self, edges: NDArray[np.int64]) -> Floats:
        return _count_groups(self._cells, edges)

    def total_flow(self, end: int) -> float:
        return float(_count_bits(self._flows[end], self._counted) @ _DIGIT_VALUES)

    def flows(self, end: int) -> Floats:
        return _weigh_bits(self._flows[end], _DIGIT_VALUES)[: self._histories]

    def weighted_sums(self, weights: Floats) -> Floats:
        return _weigh_bits(self._cells, weights)[: self._histories]

    def particles(self, history: int) -> NDArray[np.bool_]:
        block, bit = divmod(history, BITS)
        return (self._cells[block, :, bit // 64] & np.uint64(1 << bit % 64)) != 0


def _aligned_zeros(shape: tuple[int, ...]) -> Words:
    """Zeros that start on a cache line, so that no vector straddles two."""
    size = math.prod(shape)
    words = np.zeros(size + 8, np.uint64)
    skip = -words.ctypes.data % 64 // 8
    return words[skip : skip + size].reshape(shape)


@kernel
def _fill(cells: Words, states: Words, profile: Floats) -> None:
    for block in range(len(cells)):
        generator = load_generator(states, block)
        for site in range(len(profile)):
            occupied, generator = keep(splat(-1), profile[site], generator)
            store(cells, block * len(profile) + site, occupied)
        store_generator(states, block, generator)


@kernel
def _run(
    cells: Words,
    flows: Words,
    states: Words,
    plan: Floats,
    halvings: int,
    p: float,
    first: int,
    last: int,
) -> None:
    blocks, sites, _ = cells.shape
    for block in range(first, last):
        generator = load_generator(states, block)
        left, right = block * sites, (block + 1) * sites - 1
        for layer in range(len(plan)):
            start = left + 1 - layer % 2
            step_share = plan[layer, SHARE]
            # Each constant gets a loop of its own, with no test inside and no register spilt.
            if step_share < 1:
                generator = _layer(cells, start, right, halvings, step_share, p, generator)
            elif halvings == 2:
                generator = _layer(cells, start, right, 2, 1.0, p, generator)
            elif halvings == 3:
                generator = _layer(cells, start, right, 3, 1.0, p, generator)
            else:
                generator = _layer(cells, start, right, 4, 1.0, p, generator)
            for end in range(2):
                column = RIGHT_FILL if end else LEFT_FILL
                fill, empty = plan[layer, column], plan[layer, column + 1]
                if fill > 0 or empty > 0:
                    site = right if end else left
                    filled, emptied, generator = _exchange(cells, site, fill, empty, generator)
                    counter = (end * blocks + block) * _DIGITS
                    _count(flows, counter, filled | emptied, filled if end else emptied)
        store_generator(states, block, generator)


@inlined
def _layer(
    cells: Words,
    start: int,
    stop: int,
    halvings: int,
    step_share: float,
    p: float,
    generator: Generator,
) -> Generator:
    if p == 1:
        return _hop(cells, start, stop, halvings, step_share, p, False, generator)
    return _hop(cells, start, stop, halvings, step_share, p, True, generator)


@inlined
def _hop(
    cells: Words,
    start: int,
    stop: int,
    halvings: int,
    step_share: float,
    p: float,
    two_way: bool,
    generator: Generator,
) -> Generator:
    """The hot loop. A bond that fires puts its one particle on the right with probability p."""
    share_odds, share_reserve = odds_of(step_share), spent_reserve()
    right_odds, right_reserve = odds_of(p), spent_reserve()
    for site in range(start, stop, 2):
        fires, generator = rare_bits(halvings, generator)
        here, ahead = load(cells, site), load(cells, site + 1)
        hops = fires & (here ^ ahead if two_way else here & ~ahead)
        if step_share < 1:
            hops, share_reserve, generator = keep_sparse(hops, share_odds, share_reserve, generator)
        if two_way:
            goes_right, right_reserve, generator = keep_sparse(
                hops, right_odds, right_reserve, generator
            )
            hops = hops & (goes_right ^ ahead)
        store(cells, site, here ^ hops)
        store(cells, site + 1, ahead ^ hops)
    return generator


@inlined
def _exchange(
    cells: Words, site: int, fill: float, empty: float, generator: Generator
) -> tuple[Lanes, Lanes, Generator]:
    occupied = load(cells, site)
    filled, generator = keep(~occupied, fill, generator)
    emptied, generator = keep(occupied, empty, generator)
    store(cells, site, occupied ^ filled ^ emptied)
    return filled, emptied, generator


@inlined
def _count(flows: Words, counter: int, moved: Lanes, backwards: Lanes) -> None:
    """Add 1 to the histories that moved, or take 1 from those that moved backwards."""
    carry = moved
    for digit in range(counter, counter + _DIGITS):
        if not any_set(carry):
            break
        before = load(flows, digit)
        store(flows, digit, before ^ carry)
        carry = carry & (before ^ backwards)


@brief_kernel
def _count_bits(words: Words, counted: Words) -> NDArray[np.int64]:
    """For each row of the blocks, the number of histories whose bit is set."""
    blocks, rows, _ = words.shape
    totals = np.zeros(rows, np.int64)
    for block in range(blocks):
        for row in range(rows):
            total = 0
            for word in range(WORDS):
                total += popcount(words[block, row, word] & counted[block, word])
            totals[row] += total
    return totals


@brief_kernel
def _count_groups(words: Words, edges: NDArray[np.int64]) -> Floats:
    """For the histories between each two edges, how many have their bit set in each row."""
    totals = np.zeros((len(edges) - 1, words.shape[1]))
    for group in range(len(totals)):
        for word in range(edges[group] // 64, (edges[group + 1] + 63) // 64):
            low, high = max(edges[group] - 64 * word, 0), min(edges[group + 1] - 64 * word, 64)
            mask = ~np.uint64(0) >> np.uint64(64 - high + low) << np.uint64(low)
            column = words[word // WORDS, :, word % WORDS]
            for row in range(len(column)):
                totals[group, row] += popcount(column[row] & mask)
    return totals


@kernel
def _weigh_bits(words: Words, weights: Floats) -> Floats:
    """For each history, the sum of the weights of the rows in which its bit is set."""
    blocks, rows, _ = words.shape
    sums = np.zeros(blocks * BITS)
    for block in range(blocks):
        for row in range(rows):
            for word in range(WORDS):
                bits, weight = words[block, row, word], weights[row]
                if bits and weight:
                    first = block * BITS + 64 * word
                    for bit in range(64):
                        if bits >> np.uint64(bit) & np.uint64(1):
                            sums[first + bit] += weight
    return sums
