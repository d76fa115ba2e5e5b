"""Random masks for the bit-sliced engine: every bit is drawn on its own.

A generator is the tuple (a, b, c, counter) of Chris Doty-Humphrey's SFC64, one stream per lane.
It is passed in and handed back so that it stays in registers.
"""

import numpy as np
from numpy.typing import NDArray

from tldash.models._compiled import inlined
from tldash.models._lanes import Lanes, any_set, load, splat, store

Words = NDArray[np.uint64]
Generator = tuple[Lanes, Lanes, Lanes, Lanes]
# The first binary digits of a probability, and the value of the digits after them.
Odds = tuple[int, float]
# Bits drawn with the probability of those later digits, and which of them have been used.
Reserve = tuple[Lanes, Lanes]

_ROUNDS = 4


def seeded_states(seed: int, shape: tuple[int, ...]) -> Words:
    return np.random.PCG64(seed).random_raw(shape)


@inlined
def load_generator(states: Words, block: int) -> Generator:
    at = 4 * block
    return load(states, at), load(states, at + 1), load(states, at + 2), load(states, at + 3)


@inlined
def store_generator(states: Words, block: int, generator: Generator) -> None:
    store(states, 4 * block, generator[0])
    store(states, 4 * block + 1, generator[1])
    store(states, 4 * block + 2, generator[2])
    store(states, 4 * block + 3, generator[3])


@inlined
def fair_bits(generator: Generator) -> tuple[Lanes, Generator]:
    a, b, c, counter = generator
    bits = a + b + counter
    rotated = (c << splat(24)) | (c >> splat(40))
    return bits, (b ^ (b >> splat(11)), c + (c << splat(3)), rotated + bits, counter + splat(1))


@inlined
def rare_bits(halvings: int, generator: Generator) -> tuple[Lanes, Generator]:
    """Bits set with probability 2^−halvings, for 2, 3 or 4 halvings."""
    first, generator = fair_bits(generator)
    second, generator = fair_bits(generator)
    mask = first & second
    if halvings > 2:
        bits, generator = fair_bits(generator)
        mask = mask & bits
    if halvings > 3:
        bits, generator = fair_bits(generator)
        mask = mask & bits
    return mask, generator


@inlined
def keep(candidates: Lanes, probability: float, generator: Generator) -> tuple[Lanes, Generator]:
    """Keep each set bit with any probability.

    Round k settles half of the open bits, and keeps them if binary digit k is 1.
    """
    return keep_by_digits(candidates, digits_of(probability), 0, generator)


@inlined
def digits_of(probability: float) -> int:
    return min(int(probability * 2.0**62), 2**62 - 1) << 2


@inlined
def keep_by_digits(
    candidates: Lanes, digits: int, blind_rounds: int, generator: Generator
) -> tuple[Lanes, Generator]:
    """The first rounds do not ask whether they are needed, which a processor could not foresee."""
    kept = splat(0)
    while blind_rounds > 0 or (digits != 0 and any_set(candidates)):
        blind_rounds -= 1
        bits, generator = fair_bits(generator)
        kept = kept | (candidates & bits & splat(digits >> 63))
        candidates = candidates & ~bits
        digits <<= 1
    return kept, generator


@inlined
def odds_of(probability: float) -> Odds:
    digits = min(int(2**_ROUNDS * probability), 2**_ROUNDS - 1)
    return digits, 2**_ROUNDS * probability - digits


@inlined
def spent_reserve() -> Reserve:
    return splat(0), splat(-1)


@inlined
def keep_sparse(
    candidates: Lanes, odds: Odds, reserve: Reserve, generator: Generator
) -> tuple[Lanes, Reserve, Generator]:
    """The same as `keep`, in half the time when few bits are set.

    A fixed number of rounds settles all but a few bits. Those take their answer from a reserve,
    whose used bits are drawn again as soon as any of them would serve twice.
    """
    digits, rest = odds
    spare, used = reserve
    # The digits are taken last to first, so that a round which settles a bit has the last word.
    answer, settled = spare, splat(0)
    for place in range(_ROUNDS):
        bits, generator = fair_bits(generator)
        answer = answer | bits if digits >> place & 1 else answer & ~bits
        settled = settled | bits
    unsettled = candidates & ~settled
    if any_set(unsettled & used):
        fresh, generator = keep(used, rest, generator)
        spare = (spare & ~used) | fresh
        answer, used = (answer & settled) | (spare & unsettled), splat(0)
    return candidates & answer, (spare, used | unsettled), generator
