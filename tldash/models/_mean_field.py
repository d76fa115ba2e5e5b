"""The lattice mean field, which is also a discrete viscous Burgers equation."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tldash import _checks
from tldash._checks import Floats
from tldash._errors import BadValue
from tldash.models._compiled import Bonds, close_gates, kernel
from tldash.models._field import Field, tidy
from tldash.streets import Street, Timetable, drift_of, top_rate

MAX_D = 100
# A fifth of the longest step that keeps densities in [0, 1]; accuracy sets this, not stability.
_STEP_SHARE = 0.2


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
        return _STEP_SHARE / max(2 * self._D + drift_of(self._road.p), 1) / top_rate(self._road)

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
    gates: Bonds,
    green: Floats,
    is_ring: bool,
    p: float,
    D: float,
    longest: float,
) -> None:
    """Shu and Osher's third-order Runge–Kutta method, whose stages all stay in [0, 1]."""
    sites = len(cells) - 2
    stage, current = cells.copy(), np.empty(sites + 1)
    open_rates = rates.copy()
    # Views, so that every loop counts from 0 and LLVM can vectorise it.
    density, behind, before, leaving = cells[1:], stage, stage[1:], current[1:]
    for piece in range(len(pieces)):
        steps = math.ceil(pieces[piece, 0] / longest)
        dt = pieces[piece, 0] / steps
        stage[0], stage[-1] = pieces[piece, 1], pieces[piece, 2]
        close_gates(open_rates, rates, gates, green[piece], is_ring)
        for _ in range(steps):
            for moved, weight in ((1.0, 1 / 6), (1 / 4, 1 / 6), (2 / 3, 2 / 3)):
                if is_ring:
                    stage[0], stage[-1] = stage[sites], stage[1]
                for bond in range(sites + 1):
                    here, ahead = behind[bond], before[bond]
                    hopping = p * here * (1 - ahead) - (1 - p) * ahead * (1 - here)
                    current[bond] = open_rates[bond] * (hopping - (D - 0.5) * (ahead - here))
                for site in range(sites):
                    euler = before[site] + dt * (current[site] - leaving[site])
                    before[site] = density[site] + moved * (euler - density[site])
                flows[0] += weight * dt * current[0]
                flows[1] += weight * dt * current[sites]
            for site in range(sites):
                density[site] = before[site] = tidy(before[site])
