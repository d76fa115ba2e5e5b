"""The inviscid Burgers equation, by Godunov's method."""

import math

import numpy as np

from tldash._checks import Floats
from tldash.models._compiled import kernel
from tldash.models._field import Field, tidy
from tldash.road import _drift

# No wave is faster than one site per unit of time.
_TIME_STEP = 0.9


class Hydrodynamic(Field):
    """The entropy solution of ∂ρ/∂t + ∂j/∂x = 0 with j = (p − q) ρ (1 − ρ), one cell per site.

    Unlike Γ it holds during the transient, so it shows where the jam's front should be.
    """

    def _evolve(self, pieces: Floats) -> None:
        _integrate(self._cells, self._flows, pieces, _drift(self._road.p))

    def _seconds_per_time(self) -> float:
        return 2e-9 * (self._road.sites + 20)


@kernel
def _integrate(cells: Floats, flows: Floats, pieces: Floats, drift: float) -> None:
    sites = len(cells) - 2
    moved = np.empty(sites + 1)
    for piece in range(len(pieces)):
        steps = math.ceil(pieces[piece, 0] * drift / _TIME_STEP)
        cells[0], cells[-1] = pieces[piece, 1], pieces[piece, 2]
        for _ in range(steps):
            courant = pieces[piece, 0] * drift / steps
            for bond in range(sites + 1):
                sending, receiving = min(cells[bond], 0.5), max(cells[bond + 1], 0.5)
                demand, supply = sending * (1 - sending), receiving * (1 - receiving)
                moved[bond] = courant * min(demand, supply)
            for site in range(sites):
                cells[site + 1] = tidy(cells[site + 1] + moved[site] - moved[site + 1])
            flows[0] += moved[0]
            flows[1] += moved[sites]
