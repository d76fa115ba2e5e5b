"""The inviscid Burgers equation, by Godunov's method."""

import numpy as np
from numpy.typing import ArrayLike

from tldash._checks import Floats
from tldash.models._compiled import Bonds, kernel
from tldash.models._field import Field, tidy
from tldash.streets import Light, Road, Street, Timetable, drift_of, top_rate

# How far the fastest wave moves in one step, in sites.
_COURANT = 0.9


class Hydrodynamic(Field):
    """The entropy solution of ∂ρ/∂t + ∂j/∂x = 0 with j = (p − q) ρ (1 − ρ), one cell per site.

    Unlike Γ it holds during the transient, so it shows where the jam's front should be. A rate
    multiplies its bond's flux. That is right for rates that vary slowly, but a single slow bond
    really passes more.
    """

    # Shorter steps would smear the profile more, so neither a read-out nor a light cuts one short.
    # A light passes its share of each step, and a read-out takes the unfinished step on a copy.

    def __init__(self, road: Street, initial: ArrayLike | None = None) -> None:
        super().__init__(road, initial)
        self._stepped_road: Street | None = None

    def evolve(self, timetable: Timetable) -> None:
        road, (duration, left, right) = self._road, timetable.pieces.T
        if road is not self._stepped_road and road != self._stepped_road:
            self._settled = self._cells.copy(), self._flows.copy()
            self._unfinished = np.zeros(len(timetable.gates) + 3)
        self._stepped_road, (cells, flows) = road, self._settled
        # An end's light is a gate too, before a reservoir that is always green.
        shares = np.ones((len(duration), len(self._unfinished)))
        shares[:, 3:] = timetable.green
        if isinstance(road, Road):
            cells[0], shares[:, 1] = (1, left) if isinstance(road.left, Light) else (road.left, 1)
            cells[-1], shares[:, 2] = (
                (0, 1 - right) if isinstance(road.right, Light) else (road.right, 1)
            )
        speed, gates = top_rate(road), np.concatenate(([0, road.sites], timetable.gates))
        street = timetable.rates / speed, gates, timetable.is_ring
        spans = duration * drift_of(road.p) * speed
        _integrate(cells, flows, self._unfinished, spans, shares, *street, self._cells, self._flows)

    def seconds_per_time(self) -> float:
        return 2e-9 * (self._road.sites + 20) * top_rate(self._road)


@kernel
def _integrate(
    cells: Floats,
    flows: Floats,
    unfinished: Floats,
    spans: Floats,
    shares: Floats,
    rates: Floats,
    gates: Bonds,
    is_ring: bool,
    shown_cells: Floats,
    shown_flows: Floats,
) -> None:
    """`unfinished` is how far the present step has come, and then the same for each gate."""
    moved = np.empty(len(rates))
    for piece in range(len(spans)):
        remaining = spans[piece]
        while remaining > 0:
            room = _COURANT - unfinished[0]
            for place in range(len(unfinished)):
                unfinished[place] += min(remaining, room) * shares[piece, place]
            if remaining >= room:
                _step(cells, flows, unfinished, rates, gates, is_ring, moved)
                unfinished.fill(0)
            remaining -= room
    for cell in range(len(cells)):
        shown_cells[cell] = cells[cell]
    shown_flows[0], shown_flows[1] = flows[0], flows[1]
    if unfinished[0] > 0:
        _step(shown_cells, shown_flows, unfinished, rates, gates, is_ring, moved)


@kernel
def _step(
    cells: Floats,
    flows: Floats,
    courant: Floats,
    rates: Floats,
    gates: Bonds,
    is_ring: bool,
    moved: Floats,
) -> None:
    sites, span = len(cells) - 2, courant[0]
    if is_ring:
        cells[-1] = cells[1]
    for bond in range(sites + 1):
        sending, receiving = min(cells[bond], 0.5), max(cells[bond + 1], 0.5)
        moved[bond] = span * rates[bond] * min(sending * (1 - sending), receiving * (1 - receiving))
    for gate in range(len(gates)):
        moved[gates[gate]] *= courant[gate + 1] / span
    if is_ring:
        moved[0] = moved[sites]
    for site in range(sites):
        cells[site + 1] = tidy(cells[site + 1] + moved[site] - moved[site + 1])
    flows[0] += moved[0]
    flows[1] += moved[sites]
