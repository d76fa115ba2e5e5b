"""The lattice mean field, which is also a discrete viscous Burgers equation."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tldash import _checks
from tldash._arrays import Floats, Integers
from tldash._errors import BadValue
from tldash.models._field import Field, clamped
from tldash.models._gates import close_gates
from tldash.models.compiling._compiler import kernel
from tldash.streets import Street, Timetable, drift_of, top_rate

MAX_D = 100
# A fifth of the longest step that keeps densities in [0, 1]; accuracy sets this, not stability.
_STEP_FRACTION = 0.2


class MeanField(Field):
    """dρ_k/dt = J_{k−1} − J_k, with the reservoirs as ρ_0 and ρ_{N+1}, and

        J_k = p ρ_k (1 − ρ_{k+1}) − q ρ_{k+1} (1 − ρ_k) − (D − ½)(ρ_{k+1} − ρ_k).

    A bond's rate multiplies J_k. D = ½ is the mean field proper.
    D must be at least (p − q)/2, or densities leave [0, 1].
    """

    def __init__(self, road: Street, initial: ArrayLike | None = None, D: float = 0.5) -> None:
        self._D = _checks.number("D", D, 0, MAX_D)
        super().__init__(road, initial)

    @property
    def D(self) -> float:
        return self._D

    def check_road(self, road: Street) -> None:
        least = drift_of(road.p) / 2
        if least - self._D > 1e-12:
            accepted = f"at least (p − q)/2 = {least:g} at p = {road.p:g}"
            raise BadValue(_checks.refusal("D", accepted, self._D))

    def _time_step(self) -> float:
        return _STEP_FRACTION / max(2 * self._D + drift_of(self._road.p), 1) / top_rate(self._road)

    def evolve(self, timetable: Timetable) -> None:
        _integrate(
            self._cells, self._flows, *timetable.arrays, self._road.p, self._D, self._time_step()
        )

    def seconds_per_time(self) -> float:
        return 2e-9 * (self._road.sites + 20) / self._time_step()

    @property
    def options(self) -> dict[str, Any]:
        return {"D": self._D}


@kernel
def _integrate(
    cells: Floats,
    flows: Floats,
    pieces: Floats,
    rates: Floats,
    gates: Integers,
    openness: Floats,
    is_ring: bool,
    p: float,
    D: float,
    longest_step: float,
) -> None:
    """Shu and Osher's third-order Runge–Kutta method, whose stages all stay in [0, 1]."""
    sites = len(cells) - 2
    stage = cells.copy()
    flux = np.empty(sites + 1)  # through each bond
    open_rates = rates.copy()
    # These views let every loop count from 0, which the compiler needs in order to vectorise it.
    density = cells[1:]
    stage_density = stage[1:]
    flux_out = flux[1:]
    for piece in range(len(pieces)):
        steps = math.ceil(pieces[piece, 0] / longest_step)
        dt = pieces[piece, 0] / steps
        stage[0] = pieces[piece, 1]
        stage[-1] = pieces[piece, 2]
        close_gates(open_rates, rates, gates, openness[piece], is_ring)
        for _ in range(steps):
            # Each stage takes an Euler step, and mixes that with the density at the step's start.
            for mixture, weight in ((1.0, 1 / 6), (1 / 4, 1 / 6), (2 / 3, 2 / 3)):
                if is_ring:
                    stage[0] = stage[sites]
                    stage[-1] = stage[1]
                for bond in range(sites + 1):
                    behind = stage[bond]
                    ahead = stage_density[bond]
                    hopping = p * behind * (1 - ahead) - (1 - p) * ahead * (1 - behind)
                    flux[bond] = open_rates[bond] * (hopping - (D - 0.5) * (ahead - behind))
                for site in range(sites):
                    euler = stage_density[site] + dt * (flux[site] - flux_out[site])
                    stage_density[site] = density[site] + mixture * (euler - density[site])
                flows[0] += weight * dt * flux[0]
                flows[1] += weight * dt * flux[sites]
            for site in range(sites):
                density[site] = stage_density[site] = clamped(stage_density[site])
