"""The bit-sliced engine: one history in each bit of a vector of words."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import NDArray

from tldash._checks import Floats
from tldash.models._compiled import brief_kernel, kernel, share
from tldash.models._lanes import BITS, WORDS, popcount, splat, store
from tldash.models._layers import DIGITS, runner, special_bonds
from tldash.models._random_bits import (
    Words,
    keep,
    load_generator,
    seeded_states,
    store_generator,
)
from tldash.models._splitting import plan_layers, time_step
from tldash.streets import Street, Timetable, features, top_rate

_DIGIT_VALUES = 2.0 ** np.arange(DIGITS) * np.where(np.arange(DIGITS) < DIGITS - 1, 1, -1)
_NO_SPECIALS = np.zeros((0, 3), np.int64), np.zeros(0), 0


class BitSlicedEngine:
    """Blocks of `BITS` histories, each of which runs through all layers while it is in cache."""

    MAX_CELLS = 4_000_000_000

    def __init__(self, profile: Floats, histories: int, seed: int, halvings: int) -> None:
        self._halvings = halvings
        self._dt = time_step(halvings)
        blocks = math.ceil(histories / BITS)
        self._cells = _aligned_zeros((blocks, len(profile), WORDS))
        self._flows = _aligned_zeros((2, blocks, DIGITS, WORDS))
        self._states = seeded_states(seed, (blocks, 4, WORDS))
        self.keep_first(histories)
        _fill(self._cells, self._states, profile)

    def keep_first(self, histories: int) -> None:
        self._histories, blocks = histories, math.ceil(histories / BITS)
        self._cells, self._states = self._cells[:blocks], self._states[:blocks]
        self._flows = np.ascontiguousarray(self._flows[:, :blocks])
        # The last block's spare histories run too, but are never counted.
        counted = np.packbits(np.arange(blocks * BITS) < histories, bitorder="little")
        self._counted = counted.view(np.uint64).reshape(blocks, WORDS)

    def place(self, draw: Callable[[int], NDArray[np.bool_]]) -> None:
        for block in self._cells:
            packed = np.packbits(draw(BITS).T, axis=1, bitorder="little")
            block[:] = np.ascontiguousarray(packed).view(np.uint64)

    def seconds_per_time(self, road: Street) -> float:
        words = len(self._cells) * WORDS * (road.sites + 30)
        plain = 3e-10 * words * self._halvings / self._dt * (1 if road.p == 1 else 2.5)
        if not features(road):
            return plain
        speed, special = top_rate(road), (len(road.rates) + len(road.lights)) / road.sites
        return plain * speed * (3 if speed > 1 else 1 + 2 * min(special, 1))

    def evolve(self, timetable: Timetable, road: Street, threads: int, seconds: float) -> None:
        pieces, rates, _, green, is_ring = timetable.arrays
        speed, is_plain = top_rate(road), timetable.is_plain
        plan = plan_layers(pieces, rates, green, is_ring, self._dt, speed, road.p)
        specials = _NO_SPECIALS if is_plain else special_bonds(timetable, self._halvings, speed)
        run, state = (
            runner(self._halvings, road.p < 1, is_plain),
            (self._cells, self._flows, self._states),
        )
        work = partial(run, *state, *plan, *specials, is_ring, self._dt / speed, road.p)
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
        return _bits_of(self._cells, history)

    def outflow_of(self, history: int) -> int:
        return int(_bits_of(self._flows[1], history) @ _DIGIT_VALUES)


def _bits_of(words: Words, history: int) -> NDArray[np.bool_]:
    block, bit = divmod(history, BITS)
    return (words[block, :, bit // 64] & np.uint64(1 << bit % 64)) != 0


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
