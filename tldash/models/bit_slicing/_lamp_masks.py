"""Lamps in the bit-sliced engine: a mask for each lamp has the histories in which it is green.

Each history looks at its lamps at its own moment within a layer, and these moments are spread
evenly. So if a lamp switches in mid-layer in all histories, the right fraction of them sees green.
"""

import numpy as np

from tldash._arrays import Floats
from tldash.models._lamps import (
    EARLIEST,
    IS_GREEN,
    LATEST,
    LampArrays,
    first_watched_site,
    run_lamp,
)
from tldash.models.bit_slicing._lanes import BITS, WORDS, popcount
from tldash.models.bit_slicing._random_bits import Words
from tldash.models.compiling._compiler import borrowing, inlined

# Each history's moment, as a fraction of the layer. The golden ratio spreads them evenly.
_MOMENTS = (0.5 + np.arange(BITS) * (5**0.5 - 1) / 2) % 1
_ONE = np.uint64(1)

Span = tuple[float, float]  # the start of a layer, and its length


@inlined
def read_masks(lamps: LampArrays, block: int, greens: Words, quiet_until: Floats) -> None:
    _, _, _, states, _ = lamps
    greens[:] = 0
    quiet_until[:] = -np.inf
    for lamp in range(len(greens)):
        for column in range(BITS):
            is_green = np.uint64(states[lamp, IS_GREEN, block * BITS + column])
            greens[lamp, column // 64] |= is_green << np.uint64(column % 64)


@borrowing
def update_masks(
    lamps: LampArrays,
    cells: Words,
    block: int,
    is_ring: bool,
    last: Span,
    now: Span,
    greens: Words,
    quiet_until: Floats,
) -> None:
    """Run the lamps on to the layer `now`. The sites have not changed since the `last` layer.

    In each word of a lamp with no detector, nothing switches before the time `quiet_until`.
    """
    bonds, detectors, _, states, _ = lamps
    sites = cells.shape[1]
    for lamp, bond in enumerate(bonds):
        for word in range(WORDS):
            if quiet_until[lamp, word] > now[0] + now[1]:
                continue
            detected = np.uint64(0)
            for site in range(first_watched_site(bond, detectors[lamp], sites, is_ring), bond):
                detected |= cells[block, site, word]
            first_column = np.uint64(64 * word)
            first_history = np.uint64(block * BITS) + first_column

            # Few histories switch in one layer. This loop finds them, several at a time.
            is_called = detected ^ greens[lamp, word]
            is_due = np.uint64(0)
            for index in range(64):
                bit = np.uint64(index)
                earliest = states[lamp, EARLIEST, first_history + bit]
                latest = states[lamp, LATEST, first_history + bit]
                end = earliest if is_called >> bit & _ONE else latest
                is_due |= np.uint64(end <= now[0] + _MOMENTS[first_column + bit] * now[1]) << bit

            while is_due:
                lowest = is_due & ~(is_due - _ONE)
                is_due ^= lowest
                column = 64 * word + popcount(lowest - _ONE)
                since = last[0] + _MOMENTS[column] * last[1]
                moment = now[0] + _MOMENTS[column] * now[1]
                is_detected = (detected & lowest) > 0
                if run_lamp(lamps, lamp, block * BITS + column, is_detected, since, moment):
                    greens[lamp, word] |= lowest
                else:
                    greens[lamp, word] &= ~lowest

            if detectors[lamp] == 0:
                soonest = np.inf
                for index in range(64):
                    soonest = min(soonest, states[lamp, LATEST, first_history + np.uint64(index)])
                quiet_until[lamp, word] = soonest
