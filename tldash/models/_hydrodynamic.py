"""The inviscid Burgers equation, by Godunov's method."""

import numpy as np
from numpy.typing import ArrayLike

from tldash._arrays import Floats, Integers
from tldash.models._field import Field, clamped
from tldash.models.compiling._compiler import inlined, kernel
from tldash.streets import Road, Signal, Street, Timetable, drift_of, top_rate

# How far the fastest wave moves in one step, in sites.
_COURANT = 0.9
# Progress through a step is kept as such a distance: for the step itself, for the time in which
# the entrance and the exit were open, and then for that of each gate.
_STEP, _ENTRANCE, _EXIT, _FIRST_GATE = range(4)


class Hydrodynamic(Field):
    """The entropy solution of ∂ρ/∂t + ∂j/∂x = 0 with j = (p − q) ρ (1 − ρ), one cell per site.

    Unlike Γ it holds during the transient, so it shows where the jam's front should be. A rate
    multiplies its bond's flux. That is right for rates that vary slowly, but a single slow bond
    really passes more.
    """

    # Shorter steps would smear the profile more, so neither a read-out nor a signal cuts one short.
    # A signal passes its fraction of each step, and a read-out takes the unfinished step on a copy.

    def __init__(self, road: Street, initial: ArrayLike | None = None) -> None:
        super().__init__(road, initial)
        self._stepped_road: Street | None = None

    def evolve(self, timetable: Timetable) -> None:
        road = self._road
        if road is not self._stepped_road and road != self._stepped_road:
            # The cells and flows after the last whole step, and the progress through the next.
            self._settled = self._cells.copy(), self._flows.copy()
            self._unfinished = np.zeros(_FIRST_GATE + len(timetable.gates))
        self._stepped_road = road

        durations, left, right = timetable.pieces.T
        openness = np.ones((len(durations), len(self._unfinished)))
        openness[:, _FIRST_GATE:] = timetable.green
        reservoirs = np.column_stack([left, right])
        if isinstance(road, Road) and isinstance(road.left, Signal):
            openness[:, _ENTRANCE], reservoirs[:, 0] = _as_a_gate(road.left, left)
        if isinstance(road, Road) and isinstance(road.right, Signal):
            openness[:, _EXIT], holes = _as_a_gate(road.right, 1 - right)
            reservoirs[:, 1] = 1 - holes
        fastest = top_rate(road)
        _integrate(
            *self._settled,
            self._unfinished,
            durations * drift_of(road.p) * fastest,
            openness,
            reservoirs,
            timetable.rates / fastest,
            np.concatenate(([0, road.sites], timetable.gates)),
            timetable.is_ring,
            self._cells,
            self._flows,
        )

    def seconds_per_time(self) -> float:
        return 2e-9 * (self._road.sites + 20) * top_rate(self._road)


def _as_a_gate(signal: Signal, openness: Floats) -> tuple[Floats, Floats]:
    """An end's signal as the fraction of each piece for which it is open, and its openness then.

    In the inviscid limit no light is fast. So the averaged cycles of one that is only ever on or
    off pass their green fraction of a full green's flux, and do not act as a half-full reservoir.
    """
    if signal.is_on_off:
        return openness, np.ones_like(openness)
    return (openness > 0).astype(float), openness


@kernel
def _integrate(
    cells: Floats,
    flows: Floats,
    progress: Floats,
    distances: Floats,
    openness: Floats,
    reservoirs: Floats,
    rates: Floats,
    gates: Integers,
    is_ring: bool,
    shown_cells: Floats,
    shown_flows: Floats,
) -> None:
    """`distances` are how far the fastest wave moves in each piece."""
    moved = np.empty(len(rates))
    for piece in range(len(distances)):
        remaining = distances[piece]
        while remaining > 0:
            rest_of_step = _COURANT - progress[_STEP]
            distance = min(remaining, rest_of_step)
            entering = distance * openness[piece, _ENTRANCE]
            leaving = distance * openness[piece, _EXIT]
            cells[0] = _blended(cells[0], progress[_ENTRANCE], reservoirs[piece, 0], entering, 1)
            cells[-1] = _blended(cells[-1], progress[_EXIT], reservoirs[piece, 1], leaving, -1)
            for column in range(len(progress)):
                progress[column] += distance * openness[piece, column]
            if remaining >= rest_of_step:
                _step(cells, flows, progress, rates, gates, is_ring, moved)
                progress.fill(0)
            remaining -= rest_of_step
    for cell in range(len(cells)):
        shown_cells[cell] = cells[cell]
    shown_flows[0] = flows[0]
    shown_flows[1] = flows[1]
    if progress[_STEP] > 0:
        _step(shown_cells, shown_flows, progress, rates, gates, is_ring, moved)


@inlined
def _blended(old: float, old_weight: float, new: float, new_weight: float, side: int) -> float:
    """A reservoir's one density for a step in which it had two: that with their mean flux.

    `side` is 1 at the entrance, where no density above ½ offers more than ½ does. It is −1 at the
    exit, where the same holds below ½.
    """
    if new_weight == 0:
        return old
    if old_weight == 0 or old == new:
        return new
    # The flux is ¼ less the square of the distance from ½.
    old_deficit = max(side * (0.5 - old), 0) ** 2
    new_deficit = max(side * (0.5 - new), 0) ** 2
    deficit = (old_weight * old_deficit + new_weight * new_deficit) / (old_weight + new_weight)
    return 0.5 - side * deficit**0.5


@kernel
def _step(
    cells: Floats,
    flows: Floats,
    progress: Floats,
    rates: Floats,
    gates: Integers,
    is_ring: bool,
    moved: Floats,
) -> None:
    """A bond passes the lesser of the demand behind it and the supply ahead of it."""
    sites = len(cells) - 2
    distance = progress[_STEP]
    if is_ring:
        cells[0] = cells[sites]
        cells[-1] = cells[1]
    for bond in range(sites + 1):
        sending = min(cells[bond], 0.5)
        receiving = max(cells[bond + 1], 0.5)
        demand = sending * (1 - sending)
        supply = receiving * (1 - receiving)
        moved[bond] = distance * rates[bond] * min(demand, supply)
    for gate in range(len(gates)):  # the two ends are the first of them
        moved[gates[gate]] *= progress[_ENTRANCE + gate] / distance
    if is_ring:
        moved[0] = moved[sites]
    for site in range(sites):
        cells[site + 1] = clamped(cells[site + 1] + moved[site] - moved[site + 1])
    flows[0] += moved[0]
    flows[1] += moved[sites]
