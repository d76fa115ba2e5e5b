"""The bit-sliced engine: one history in each bit of a vector of words."""

import math
from collections.abc import Callable
from functools import partial
from typing import ClassVar

import numpy as np

from tldash._arrays import Flags, Floats, Integers
from tldash.models._engine import RIGHT
from tldash.models.bit_slicing._counting import (
    COUNTER_DIGITS,
    DIGIT_VALUES,
    bits_of,
    count_bits,
    count_groups,
    weigh_bits,
)
from tldash.models.bit_slicing._lanes import BITS, WORDS, splat, store
from tldash.models.bit_slicing._layers import runner
from tldash.models.bit_slicing._random_bits import (
    Words,
    load_generator,
    seeded_states,
    store_generator,
    thin,
)
from tldash.models.bit_slicing._splitting import plan_layers, time_step
from tldash.models.bit_slicing._stretches import NO_STRETCHES, stretches_of
from tldash.models.compiling._compiler import kernel
from tldash.models.compiling._threads import run_in_parts
from tldash.streets import Street, Timetable, features, top_rate

_CACHE_LINE_WORDS = 8


class BitSlicedEngine:
    """An `Engine` with blocks of `BITS` histories.

    Each block runs through all layers of a plan while it is in the processor's cache.
    """

    MAX_CELLS: ClassVar[int] = 4_000_000_000

    def __init__(self, profile: Floats, histories: int, seed: int, halvings: int) -> None:
        self._halvings = halvings
        self._dt = time_step(halvings)
        blocks = math.ceil(histories / BITS)
        self._cells = _aligned_zeros((blocks, len(profile), WORDS))
        self._flows = _aligned_zeros((2, blocks, COUNTER_DIGITS, WORDS))
        self._states = seeded_states(seed, (blocks, 4, WORDS))
        self.keep_first(histories)
        _fill(self._cells, self._states, profile)

    def keep_first(self, histories: int) -> None:
        blocks = math.ceil(histories / BITS)
        self._histories = histories
        self._cells = self._cells[:blocks]
        self._states = self._states[:blocks]
        self._flows = np.ascontiguousarray(self._flows[:, :blocks])
        # The last block's spare histories run too, but are never counted.
        counted = np.packbits(np.arange(blocks * BITS) < histories, bitorder="little")
        self._counted = counted.view(np.uint64).reshape(blocks, WORDS)

    def place(self, draw: Callable[[int], Flags]) -> None:
        for block in self._cells:
            packed = np.packbits(draw(BITS).T, axis=1, bitorder="little")
            block[:] = np.ascontiguousarray(packed).view(np.uint64)

    def seconds_per_time(self, road: Street) -> float:
        words = len(self._cells) * WORDS * (road.sites + 30)
        plain = 3e-10 * words * self._halvings / self._dt * (1 if road.p == 1 else 2.5)
        if not features(road):
            return plain
        # A special bond costs three ordinary ones. Beside a rate above 1, every bond is thinned.
        fastest = top_rate(road)
        special_fraction = min((len(road.rates) + len(road.lights)) / road.sites, 1)
        return plain * fastest * (3 if fastest > 1 else 1 + 2 * special_fraction)

    def evolve(self, timetable: Timetable, road: Street, threads: int, seconds: float) -> None:
        fastest = top_rate(road)
        plan, open_times = plan_layers(
            timetable.pieces,
            timetable.rates,
            timetable.green,
            timetable.is_ring,
            self._dt,
            fastest,
            road.p,
        )
        if timetable.is_plain:
            stretches = NO_STRETCHES
        else:
            stretches = stretches_of(timetable, self._halvings, fastest)
        work = partial(
            runner(self._halvings, road.p < 1, timetable.is_plain),
            self._cells,
            self._flows,
            self._states,
            plan,
            open_times,
            *stretches,
            self._dt / fastest,
            road.p,
        )
        run_in_parts(work, len(self._cells), threads, seconds)

    def occupied(self) -> Integers:
        return count_bits(self._cells, self._counted)

    def group_counts(self, edges: Integers) -> Floats:
        return count_groups(self._cells, edges)

    def total_flow(self, end: int) -> float:
        return float(count_bits(self._flows[end], self._counted) @ DIGIT_VALUES)

    def flows(self, end: int) -> Floats:
        return weigh_bits(self._flows[end], DIGIT_VALUES)[: self._histories]

    def weighted_sums(self, weights: Floats) -> Floats:
        return weigh_bits(self._cells, weights)[: self._histories]

    def occupation(self, history: int) -> Flags:
        return bits_of(self._cells, history)

    def outflow_of(self, history: int) -> int:
        return int(bits_of(self._flows[RIGHT], history) @ DIGIT_VALUES)


def _aligned_zeros(shape: tuple[int, ...]) -> Words:
    """Zeros that start on a cache line, so that no vector straddles two."""
    size = math.prod(shape)
    words = np.zeros(size + _CACHE_LINE_WORDS, np.uint64)
    skipped = -words.ctypes.data // words.itemsize % _CACHE_LINE_WORDS
    return words[skipped : skipped + size].reshape(shape)


@kernel
def _fill(cells: Words, states: Words, profile: Floats) -> None:
    """Occupy each site on its own, with the profile's probability."""
    for block in range(len(cells)):
        generator = load_generator(states, block)
        for site in range(len(profile)):
            occupied, generator = thin(splat(-1), profile[site], generator)
            store(cells, block * len(profile) + site, occupied)
        store_generator(states, block, generator)
