"""The bit-sliced engine's inner loops: one block of histories through all layers of a plan."""

import math
from functools import cache
from typing import Any

import numpy as np

from tldash._checks import Floats
from tldash.models._compiled import Bonds, inlined, kernel
from tldash.models._lanes import Lanes, any_set, load, store
from tldash.models._random_bits import (
    Generator,
    Words,
    digits_of,
    keep,
    keep_by_digits,
    keep_sparse,
    load_generator,
    odds_of,
    rare_bits,
    spent_reserve,
    store_generator,
)
from tldash.models._splitting import LEFT_FILL, RIGHT_FILL, SHARE, SPAN, time_step
from tldash.streets import Timetable

# Each history counts its net flow through an end in this many binary digits, two's complement.
DIGITS = 44
# A thinned bond has about eight bits to settle, and this many rounds mostly do.
_BLIND_ROUNDS = 6
_ALWAYS = -4  # the digits of 1

# The columns of a special bond: one with a light, a rate, or the joint of a ring.
_BOND, _GATE, _ODDS = range(3)


def special_bonds(timetable: Timetable, halvings: int, speed: float) -> tuple[Bonds, Floats, int]:
    """Their columns, their rates, and where the odd ones start. Bond N ends each kind."""
    sites = len(timetable.rates) - 1
    gate = np.full(sites + 1, -1)
    gate[timetable.gates] = range(len(timetable.gates))
    inner = np.flatnonzero(((timetable.rates != 1) | (gate >= 0))[1:-1]) + 1
    even, odd = (np.append(inner[inner % 2 == parity], sites) for parity in (0, 1))
    bonds = np.concatenate([even, odd])
    rates = timetable.rates[bonds]
    shares = np.expm1(-rates * time_step(halvings) / speed) * -(2.0**halvings)
    odds = np.where(shares > 1 - 1e-9, _ALWAYS, (shares.clip(0, 1) * 2.0**62).astype(np.int64) << 2)
    return np.column_stack([bonds, gate[bonds], odds]), rates, len(even)


@cache
def runner(halvings: int, two_way: bool, is_plain: bool) -> Any:
    """A kernel for each kind of road, so that a first start compiles only what it needs."""

    def run(
        cells: Words,
        flows: Words,
        states: Words,
        plan: Floats,
        opened: Floats,
        specials: Bonds,
        rates: Floats,
        first_odd: int,
        is_ring: bool,
        dt: float,
        p: float,
        first: int,
        last: int,
    ) -> None:
        blocks, sites, _ = cells.shape
        for block in range(first, last):
            generator = load_generator(states, block)
            left, right = block * sites, (block + 1) * sites - 1
            for layer in range(len(plan)):
                odd, span, step_share = layer % 2, plan[layer, SPAN], plan[layer, SHARE]
                site, row = left + 1 - odd, first_odd * odd
                joint = (1 + odd) * (is_ring and odd == sites % 2)  # in so many parts
                if not is_plain and joint == 2:
                    row = -1
                while True:
                    stop = right if is_plain else left + specials[row, _BOND] - 1
                    # Whole steps get a loop of their own, with no test and no register spilt.
                    if row >= 0 and site < stop:
                        if step_share < 1:
                            generator = _hop(
                                cells, site, stop, halvings, step_share, p, two_way, generator
                            )
                        else:
                            generator = _hop(
                                cells, site, stop, halvings, 1.0, p, two_way, generator
                            )
                    if is_plain:
                        break
                    at_joint = stop == right
                    if at_joint and not joint:
                        break
                    gate, odds = specials[row, _GATE], specials[row, _ODDS]
                    time = (span if gate < 0 else opened[layer, gate]) / (joint if at_joint else 1)
                    if time < dt * (1 - 1e-9):
                        odds = (
                            digits_of(-math.expm1(-rates[row] * time) * 2**halvings) if time else 0
                        )
                    if odds:
                        onward = left if at_joint else stop + 1
                        here, ahead = load(cells, stop), load(cells, onward)
                        hops, generator = _thinned_hops(
                            here, ahead, halvings, odds, p, two_way, generator
                        )
                        store(cells, stop, here ^ hops)
                        store(cells, onward, ahead ^ hops)
                        if at_joint:
                            _count(flows, (blocks + block) * DIGITS, hops, hops & ahead)
                    if row < 0:
                        row = first_odd
                    elif at_joint:
                        break
                    else:
                        site, row = stop + 2, row + 1
                for end in range(2):
                    column = RIGHT_FILL if end else LEFT_FILL
                    fill, empty = plan[layer, column], plan[layer, column + 1]
                    if fill > 0 or empty > 0:
                        site = right if end else left
                        filled, emptied, generator = _exchange(cells, site, fill, empty, generator)
                        counter = (end * blocks + block) * DIGITS
                        _count(flows, counter, filled | emptied, filled if end else emptied)
            store_generator(states, block, generator)

    return kernel(run)


@inlined
def _thinned_hops(
    here: Lanes,
    ahead: Lanes,
    halvings: int,
    odds: int,
    p: float,
    two_way: bool,
    generator: Generator,
) -> tuple[Lanes, Generator]:
    """The histories that hop, across a bond with odds of its own."""
    fires, generator = rare_bits(halvings, generator)
    hops = fires & (here ^ ahead if two_way else here & ~ahead)
    if odds != _ALWAYS:
        hops, generator = keep_by_digits(hops, odds, _BLIND_ROUNDS, generator)
    if two_way:
        goes_right, generator = keep_by_digits(hops, digits_of(p), _BLIND_ROUNDS, generator)
        hops = hops & (goes_right ^ ahead)
    return hops, generator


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
    for digit in range(counter, counter + DIGITS):
        if not any_set(carry):
            break
        before = load(flows, digit)
        store(flows, digit, before ^ carry)
        carry = carry & (before ^ backwards)
