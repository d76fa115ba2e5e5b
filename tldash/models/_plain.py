"""What a street does, as plainly as it can be said. The fast engines are tested against this.

It follows one history at a time and one hop at a time, by Gillespie's method. A new rule starts
here. It is hundreds of times slower than `MonteCarlo`.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tldash._arrays import Flags, Floats
from tldash.models._ensemble import Ensemble
from tldash.streets import Piece, Ring, Street, Timetable


class Hop(NamedTuple):
    bond: int
    direction: int  # +1 is to the right, and −1 to the left
    rate: float


class PlainMonteCarlo(Ensemble):
    runs_rings = True

    def __init__(
        self, road: Street, initial: ArrayLike | None = None, histories: int = 256, seed: int = 1
    ) -> None:
        super().__init__(road, initial, histories, seed)
        self._rng = np.random.default_rng(self.seed)
        self._occupations = self.draw_start(self._rng)
        self._crossings = np.zeros((self.histories, road.sites + 1))  # net, through each bond

    def evolve(self, timetable: Timetable) -> None:
        for piece in timetable:
            for history in range(self.histories):
                self._run(history, piece)

    def _run(self, history: int, piece: Piece) -> None:
        """Waits have no memory, so one that outlasts the piece can simply be dropped."""
        time = 0.0
        while hops := self._possible_hops(self._occupations[history].tolist(), piece):
            cumulative_rates = np.cumsum([hop.rate for hop in hops])
            total_rate = cumulative_rates[-1]
            time += self._rng.exponential(1 / total_rate)
            if time > piece.duration:
                return
            chosen = np.searchsorted(cumulative_rates, self._rng.random() * total_rate)
            self._make(hops[chosen], history)

    def _possible_hops(self, occupied: list[bool], piece: Piece) -> list[Hop]:
        """A particle hops right at rate p and left at rate 1 − p, but only onto an empty site."""
        p = self.road.p
        # Bond k lies between `cells[k]` and `cells[k + 1]`. A reservoir acts as a site that is
        # occupied with the probability of its density.
        if isinstance(self.road, Ring):
            cells: list[float] = [occupied[-1], *occupied, occupied[0]]
            bonds = range(1, self.road.sites + 1)
        else:
            cells = [piece.left, *occupied, piece.right]
            bonds = range(self.road.sites + 1)
        hops = []
        for bond in bonds:
            behind = cells[bond]
            ahead = cells[bond + 1]
            hops.append(Hop(bond, +1, piece.rates[bond] * p * behind * (1 - ahead)))
            hops.append(Hop(bond, -1, piece.rates[bond] * (1 - p) * ahead * (1 - behind)))
        return [hop for hop in hops if hop.rate > 0]

    def _make(self, hop: Hop, history: int) -> None:
        sites = self.road.sites
        is_ring = isinstance(self.road, Ring)
        # The array counts sites from 0, so bond k lies between its entries k − 1 and k.
        if hop.bond > 0:
            self._occupations[history, hop.bond - 1] = hop.direction < 0
        if hop.bond < sites or is_ring:
            self._occupations[history, hop.bond % sites] = hop.direction > 0
        self._crossings[history, hop.bond] += hop.direction

    @property
    def occupations(self) -> Flags:
        return self._occupations.copy()

    @property
    def inflows(self) -> Floats:
        """What enters a ring is what leaves it."""
        return self.outflows if isinstance(self.road, Ring) else self._crossings[:, 0].copy()

    @property
    def outflows(self) -> Floats:
        return self._crossings[:, -1].copy()

    def seconds_per_time(self) -> float:
        return 1e-6 * self.histories * (self.road.sites + 5) ** 2
