"""The probability of every configuration of a short road."""

import math
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse.linalg import expm_multiply

from tldash import _checks
from tldash._checks import Floats
from tldash.models._model import Model, initial_profile
from tldash.road import Road, _switch_rate

MAX_SITES = 18
# Up to this norm SciPy needs no estimate of it, which would draw from NumPy's global generator.
_MAX_NORM = 50


class MasterEquation(Model):
    """dP/dt = Q(t) P over all 2^N configurations: exact, with no noise, for up to 18 sites.

    Bit k of a configuration's index is site k. Two more entries of the vector add up the mean
    flow through each end.
    """

    def __init__(self, road: Road, initial: ArrayLike = 0.5) -> None:
        super().__init__(road)
        if road.sites > MAX_SITES:
            accepted = f"at most {MAX_SITES} for the master equation, which has 2^sites states"
            raise ValueError(_checks.refusal("sites", accepted, road.sites))
        probability = np.ones(1)
        for density in initial_profile(initial, road.sites):
            probability = np.kron([1 - density, density], probability)
        self._state = np.append(probability, [0.0, 0.0])

    @property
    def density(self) -> Floats:
        probability = self._state[:-2]
        occupied = [probability.reshape(-1, 2, 2**k)[:, 1].sum() for k in range(self._road.sites)]
        return np.clip(occupied, 0, 1)

    @property
    def inflow(self) -> float:
        return float(self._state[-2])

    @property
    def outflow(self) -> float:
        return float(self._state[-1])

    def _evolve(self, pieces: Floats) -> None:
        sites = self._road.sites
        for duration, left, right in pieces:
            rates = _rate_matrix(sites, self._road.p, left, right)
            steps = math.ceil(duration * 2 * (sites + 2) / _MAX_NORM)
            for _ in range(steps):
                self._state = expm_multiply(rates * (duration / steps), self._state)

    def _seconds_per_time(self) -> float:
        per_exponential = 1e-3 + 5e-8 * self._road.sites * len(self._state)
        return per_exponential * (1 + _switch_rate(self._road))


@lru_cache(maxsize=4)  # two lights make four pairs of colours
def _rate_matrix(sites: int, p: float, left: float, right: float) -> sparse.csr_array:
    states = np.arange(2**sites)
    occupied: list[Any] = [left, *((states >> site) & 1 for site in range(sites)), right]
    rows, rates = [], []
    for bond in range(sites + 1):
        here, ahead = occupied[bond], occupied[bond + 1]
        forward, backward = p * here * (1 - ahead), (1 - p) * ahead * (1 - here)
        both_sites = (3 << bond >> 1) % 2**sites
        rows += [states ^ both_sites, states]
        rates += [forward + backward, -(forward + backward)]
        if bond in (0, sites):
            rows.append(np.full_like(states, len(states) + (bond == sites)))
            rates.append(forward - backward)
    entries = np.concatenate(rates), (np.concatenate(rows), np.tile(states, len(rows)))
    matrix = sparse.csr_array(entries, shape=(len(states) + 2,) * 2)
    matrix.eliminate_zeros()
    return matrix
