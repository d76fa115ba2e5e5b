"""One event after another, by Gillespie's method, for streets that have lamps.

A lamp may react to any hop, so the hops must be made in the order of time. The rates of all bonds
are the leaves of a binary tree, in which each node holds the sum of its two children. Choosing a
bond, or changing its rate, then takes log N steps.
"""

import numpy as np

from tldash._arrays import Flags, Floats, Integers
from tldash.models._engine import LEFT, RIGHT
from tldash.models._gates import close_gates
from tldash.models._lamps import LampArrays, first_watched_site, next_switch, run_lamp
from tldash.models.bit_slicing._random_bits import Words
from tldash.models.compiling._compiler import borrowing, inlined, kernel
from tldash.models.exact._attempts import Cells
from tldash.models.exact._generator import draw_exponential, draw_uniform, load_state, store_state

# What the rule needs to know beside the sites: p, the footprint, and whether it is a ring.
Street = tuple[float, int, bool]


@kernel
def run_events(
    cells: Cells,
    flows: Floats,
    states: Words,
    lamps: LampArrays,
    start: float,
    p: float,
    footprint: int,
    pieces: Floats,
    rates: Floats,
    gates: Integers,
    openness: Floats,
    is_ring: bool,
    first_history: int,
    stop_history: int,
) -> None:
    sites = cells.shape[1]
    street = (p, footprint, is_ring)
    leaves = 1
    while leaves <= sites:
        leaves *= 2
    tree = np.zeros(2 * leaves)
    open_rates = rates.copy()
    reservoirs = np.zeros(2)
    is_watched = _watched_bonds(lamps, sites, is_ring)

    for history in range(first_history, stop_history):
        road = cells[history]
        generator = load_state(states, history)
        time = start
        for piece in range(len(pieces)):
            stop = time + pieces[piece, 0]
            close_gates(open_rates, rates, gates, openness[piece], is_ring)
            reservoirs[LEFT] = pieces[piece, 1]
            reservoirs[RIGHT] = pieces[piece, 2]
            if piece == 0:
                for bond in range(sites + 1):
                    tree[leaves + bond] = _rate(road, bond, open_rates, reservoirs, street)
                for node in range(leaves - 1, 0, -1):
                    tree[node] = tree[2 * node] + tree[2 * node + 1]
            else:
                for bond in (0, sites):
                    _update(tree, road, bond, open_rates, reservoirs, street)
                for bond in gates:
                    _update(tree, road, bond, open_rates, reservoirs, street)

            switch = time  # when the lamps next need a look
            while time < stop:
                if switch <= time:
                    switch = _look_at_lamps(
                        lamps, history, time, tree, road, rates, open_rates, reservoirs, street
                    )
                exponential, generator = draw_exponential(generator)
                time += exponential / tree[1]
                if time >= min(switch, stop):  # waits have no memory, so this one can be dropped
                    time = min(switch, stop)
                    continue
                uniform, generator = draw_uniform(generator)
                bond = _chosen(tree, uniform)
                _hop(road, bond, is_ring, flows, history)
                behind = (bond - footprint - 1) % sites + 1 if is_ring else max(bond - footprint, 0)
                ahead = bond + 1 if bond < sites else (1 if is_ring else sites)
                for changed in (behind, bond, ahead):
                    _update(tree, road, changed, open_rates, reservoirs, street)
                if is_watched[bond]:
                    switch = time
        store_state(states, history, generator)


@inlined
def _watched_bonds(lamps: LampArrays, sites: int, is_ring: bool) -> Flags:
    """Those that lead into a detector, or out of it."""
    lamp_bonds, detectors, _, _, _ = lamps
    is_watched = np.zeros(sites + 1, np.bool_)
    for lamp, bond in enumerate(lamp_bonds):
        if detectors[lamp]:
            first = first_watched_site(bond, detectors[lamp], sites, is_ring)
            is_watched[bond] = True
            is_watched[first + sites if is_ring and first <= 0 else first] = True
    return is_watched


@borrowing
def _look_at_lamps(
    lamps: LampArrays,
    history: int,
    time: float,
    tree: Floats,
    road: Cells,
    rates: Floats,
    open_rates: Floats,
    reservoirs: Floats,
    street: Street,
) -> float:
    """Switch those that are due, and return the time of the next switch."""
    _, _, is_ring = street
    lamp_bonds, detectors, _, _, _ = lamps
    sites = len(road)
    earliest = np.inf
    for lamp, bond in enumerate(lamp_bonds):
        is_detected = False
        for site in range(first_watched_site(bond, detectors[lamp], sites, is_ring), bond):
            is_detected |= road[site] > 0
        is_green = run_lamp(lamps, lamp, history, is_detected, time, time)
        earliest = min(earliest, next_switch(lamps, lamp, history, is_detected, time))
        if bond == 0:
            reservoirs[LEFT] = is_green
        elif bond == sites and not is_ring:
            reservoirs[RIGHT] = not is_green
        else:
            open_rates[bond] = rates[bond] * is_green
        _update(tree, road, bond, open_rates, reservoirs, street)
    return earliest


@borrowing
def _rate(road: Cells, bond: int, open_rates: Floats, reservoirs: Floats, street: Street) -> float:
    """Of the one hop that may cross this bond now, in whichever direction."""
    p, footprint, is_ring = street
    sites = len(road)
    if bond == 0:
        behind = 0.0 if is_ring else reservoirs[LEFT]
        ahead = 0.0
        for site in range(0 if is_ring else min(footprint, sites)):
            ahead += road[site]
    else:
        behind = float(road[bond - 1])
        blocker = bond - 1 + footprint
        if blocker < sites or is_ring:
            ahead = float(road[blocker if blocker < sites else blocker - sites])
        else:
            ahead = reservoirs[RIGHT] if bond == sites else 0.0
    return open_rates[bond] * (p * behind * (1 - ahead) + (1 - p) * ahead * (1 - behind))


@borrowing
def _update(
    tree: Floats, road: Cells, bond: int, open_rates: Floats, reservoirs: Floats, street: Street
) -> None:
    node = np.uint64(len(tree) // 2 + bond)
    total = tree[node] = _rate(road, bond, open_rates, reservoirs, street)
    while node > 1:
        total += tree[node ^ np.uint64(1)]  # its sibling
        node >>= np.uint64(1)
        tree[node] = total


@borrowing
def _chosen(tree: Floats, uniform: float) -> int:
    """A bond, in proportion to its rate. Rounding must never lead to one whose rate is 0."""
    rest = uniform * tree[1]
    node = 1
    while 2 * node < len(tree):
        left = tree[np.uint64(2 * node)]
        goes_right = (rest >= left) & (tree[np.uint64(2 * node + 1)] > 0)
        rest -= left * goes_right
        node = 2 * node + goes_right
    return node - len(tree) // 2


@borrowing
def _hop(road: Cells, bond: int, is_ring: bool, flows: Floats, history: int) -> None:
    """The sites on both sides of the bond change."""
    sites = len(road)
    if bond == 0:
        flows[LEFT, history] += -1 if road[0] else 1
    else:
        if bond == sites:
            flows[RIGHT, history] += 1 if road[sites - 1] else -1
        road[bond - 1] ^= 1
    if bond < sites or is_ring:
        road[bond if bond < sites else 0] ^= 1
