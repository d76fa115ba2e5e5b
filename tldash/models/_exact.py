"""The exact engine: a Poisson number of attempts on random bonds, one history at a time.

Every bond is attempted at a constant rate, and an attempt does nothing if no particle can hop.
That is the same process in continuous time. The term to look up is uniformisation.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import ClassVar, NamedTuple

import numpy as np

from tldash._arrays import Flags, Floats, Integers
from tldash.models._attempts import count_occupied, fill, run_plain_road, run_street
from tldash.models._engine import RIGHT
from tldash.models.bit_slicing._random_bits import seeded_states
from tldash.models.compiling._threads import run_in_parts
from tldash.streets import Street, Timetable, bond_rates, features, switch_rate

# Threads share out the histories in blocks of this many.
_BLOCK = 64
_DRAWS_AT_ONCE = 2**20


class ExactEngine:
    """An `Engine` with one byte for each site and one generator for each history."""

    MAX_CELLS: ClassVar[int] = 500_000_000

    def __init__(self, profile: Floats, histories: int, seed: int) -> None:
        self._cells = np.empty((histories, len(profile)), np.uint8)
        self._flows = np.zeros((2, histories))
        self._states = seeded_states(seed, (histories, 4))
        self._clock = np.random.default_rng([seed, 1])  # draws the numbers of attempts
        fill(self._cells, self._states, profile)

    def place(self, draw: Callable[[int], Flags]) -> None:
        for start in range(0, len(self._cells), _BLOCK):
            block = self._cells[start : start + _BLOCK]
            block[:] = draw(len(block))

    def keep_first(self, histories: int) -> None:
        self._cells = self._cells[:histories]
        self._states = self._states[:histories]
        self._flows = self._flows[:, :histories].copy()

    def seconds_per_time(self, road: Street) -> float:
        histories = len(self._cells)
        switching = 5e-8 * switch_rate(road)
        if features(road):
            return histories * (6e-9 * (bond_rates(road).sum() + 20) + switching)
        return histories * (1.5e-9 * (road.sites + 20) + switching) * (1 if road.p == 1 else 2)

    def evolve(self, timetable: Timetable, road: Street, threads: int, seconds: float) -> None:
        histories = len(self._cells)
        durations = timetable.pieces[:, 0]
        run, attempt_rate = self._kernel_for(timetable, road)
        batch = max(_BLOCK, _DRAWS_AT_ONCE // len(durations))
        for first_history in range(0, histories, batch):
            size = min(batch, histories - first_history)
            # They are drawn here, in one order, so that the number of threads cannot matter.
            attempts = self._clock.poisson(attempt_rate * durations, (size, len(durations)))
            work = partial(_run_blocks, run, attempts, first_history)
            run_in_parts(work, math.ceil(size / _BLOCK), threads, seconds * size / histories)

    def _kernel_for(self, timetable: Timetable, road: Street) -> tuple[Callable[..., None], float]:
        """With the rate of attempts on all bonds together."""
        shared = (self._cells, self._flows, self._states, timetable.pieces, road.p)
        if timetable.is_plain:
            return partial(run_plain_road, *shared), road.sites + 1.0
        slots = _slots_of(timetable)
        # The last column is the gate of all bonds that have no signal.
        openness = np.column_stack([timetable.green, np.ones(len(timetable.pieces))])
        street = (slots.bonds, slots.gates, slots.probabilities, openness, timetable.is_ring)
        return partial(run_street, *shared, *street), slots.total_rate

    def occupied(self) -> Integers:
        return count_occupied(self._cells)

    def group_counts(self, edges: Integers) -> Floats:
        return np.add.reduceat(self._cells, edges[:-1], dtype=np.float64)

    def total_flow(self, end: int) -> float:
        return float(self._flows[end].sum())

    def flows(self, end: int) -> Floats:
        return self._flows[end].copy()

    def outflow_of(self, history: int) -> int:
        return int(self._flows[RIGHT, history])

    def weighted_sums(self, weights: Floats) -> Floats:
        return np.einsum("hs,s->h", self._cells, weights)

    def occupation(self, history: int) -> Flags:
        return self._cells[history].astype(bool)


def _run_blocks(
    run: Callable[..., None], attempts: Integers, first_history: int, first: int, stop: int
) -> None:
    run(attempts[first * _BLOCK : stop * _BLOCK], first_history + first * _BLOCK)


class _Slots(NamedTuple):
    """An attempt picks one slot, and all are equally likely. A fast bond has several."""

    bonds: Integers
    gates: Integers
    probabilities: Floats  # that an attempt counts, while the gate is open
    total_rate: float


def _slots_of(timetable: Timetable) -> _Slots:
    first_bond = int(timetable.is_ring)
    rates = timetable.rates[first_bond:]
    # With this rate for each slot, there are at most one and a half times as many slots as bonds.
    slot_rate = max(min(rates.max(), 2 * rates.mean()), 1e-300)
    counts = np.maximum(1, np.ceil(rates / slot_rate)).astype(int)
    bonds = np.repeat(np.arange(len(rates)) + first_bond, counts)
    gates = np.full(len(timetable.rates), len(timetable.gates))
    gates[timetable.gates] = range(len(timetable.gates))
    probabilities = np.repeat(rates / counts / slot_rate, counts)
    return _Slots(bonds, gates[bonds], probabilities, slot_rate * len(bonds))
