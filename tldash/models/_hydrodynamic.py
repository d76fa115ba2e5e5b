"""The inviscid Burgers equation, by Godunov's method."""

import numpy as np
from numpy.typing import ArrayLike

from tldash._checks import Floats
from tldash.models._compiled import inlined, kernel
from tldash.models._field import Field, tidy
from tldash.streets import Light, Road, Timetable, drift_of

# How far the fastest wave moves in one step, in sites.
_COURANT = 0.9


class Hydrodynamic(Field):
    """The entropy solution of ∂ρ/∂t + ∂j/∂x = 0 with j = (p − q) ρ (1 − ρ), one cell per site.

    Unlike Γ it holds during the transient, so it shows where the jam's front should be.
    """

    # Shorter steps would smear the profile more, so neither a read-out nor a light cuts one short.
    # A light passes its share of each step, and a read-out takes the unfinished step on a copy.

    def __init__(self, road: Road, initial: ArrayLike = 0.5) -> None:
        super().__init__(road, initial)
        self._settled = self._cells.copy(), self._flows.copy()
        self._unfinished = np.zeros(3)  # for the left end, the inner bonds and the right end

    def evolve(self, timetable: Timetable) -> None:
        pieces = timetable.pieces
        (cells, flows), road = self._settled, self._road
        duration, left, right = pieces.T
        lit_left, lit_right = isinstance(road.left, Light), isinstance(road.right, Light)
        ghosts = 1.0 if lit_left else left[0], 0.0 if lit_right else right[0]
        if ghosts != (cells[0], cells[-1]):  # a new road
            cells[:], flows[:], self._unfinished[:] = self._cells, self._flows, 0
            cells[0], cells[-1] = ghosts
        open_shares = np.ones((len(pieces), 3))
        open_shares[:, 0], open_shares[:, 2] = (
            left if lit_left else 1,
            1 - right if lit_right else 1,
        )
        _integrate(cells, flows, self._unfinished, duration * drift_of(road.p), open_shares)
        self._cells[:], self._flows[:] = cells, flows
        _finish(self._cells, self._flows, self._unfinished)

    def seconds_per_time(self) -> float:
        return 2e-9 * (self._road.sites + 20)


@kernel
def _integrate(
    cells: Floats, flows: Floats, unfinished: Floats, spans: Floats, open_shares: Floats
) -> None:
    moved = np.empty(len(cells) - 1)
    for piece in range(len(spans)):
        remaining = spans[piece]
        while remaining > 0:
            room = _COURANT - unfinished[1]
            for place in range(3):
                unfinished[place] += min(remaining, room) * open_shares[piece, place]
            if remaining >= room:
                _step(cells, flows, unfinished, moved)
                unfinished[:] = 0
            remaining -= room


@kernel
def _finish(cells: Floats, flows: Floats, unfinished: Floats) -> None:
    _step(cells, flows, unfinished, np.empty(len(cells) - 1))


@inlined
def _step(cells: Floats, flows: Floats, courant: Floats, moved: Floats) -> None:
    sites = len(cells) - 2
    for bond in range(sites + 1):
        sending, receiving = min(cells[bond], 0.5), max(cells[bond + 1], 0.5)
        moved[bond] = min(sending * (1 - sending), receiving * (1 - receiving))
    entering, leaving = courant[0] * moved[0], courant[2] * moved[sites]
    moved *= courant[1]
    moved[0], moved[sites] = entering, leaving
    for site in range(sites):
        cells[site + 1] = tidy(cells[site + 1] + moved[site] - moved[site + 1])
    flows[0] += entering
    flows[1] += leaving
