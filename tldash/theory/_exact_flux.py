"""The TASEP's stationary flux with constant ends (Derrida, Evans, Hakim and Pasquier, 1993)."""

import math
from dataclasses import replace

import numpy as np
from scipy.special import gammaln, logsumexp

from tldash.streets import (
    Light,
    Ring,
    Street,
    bond_rates,
    checked_street,
    drift_of,
    features,
    refuse_street,
)


def exact_flux(road: Street) -> float:
    """For a plain ring, or for a road with p = 1, constant ends, and rates only on those ends.

    The road has Z_{N−1}/Z_N, with α = ρ_L and β = 1 − ρ_R, each times its bond's rate.
    """
    sites, rates = checked_street(road).sites, bond_rates(road)
    if isinstance(road, Ring):
        refuse_street("exact_flux", features(road)[1:])
        return drift_of(road.p) * road.particles * (sites - road.particles) / (sites * (sites - 1))
    causes = features(replace(road, rates={k: r for k, r in road.rates.items() if 0 < k < sites}))
    causes += ["has p < 1"] * (road.p < 1)
    causes += ["has a light at an end"] * any(isinstance(e, Light) for e in (road.left, road.right))
    refuse_street("exact_flux", causes)
    alpha, beta = rates[0] * road.left, rates[-1] - rates[-1] * road.right
    if alpha == 0 or beta == 0:
        return 0.0
    return math.exp(_log_z(road.sites - 1, alpha, beta) - _log_z(road.sites, alpha, beta))


def _log_z(n: int, alpha: float, beta: float) -> float:
    """log Σ_m m (2n−1−m)!/(n! (n−m)!) Σ_k α^−k β^−(m−k). Z itself overflows near n = 500."""
    if n == 0:
        return 0.0
    m = np.arange(1, n + 1)
    ballots = np.log(m) + gammaln(2 * n - m) - gammaln(n + 1) - gammaln(n - m + 1)
    powers = np.arange(n + 1) * (math.log(beta) - math.log(alpha))
    return float(logsumexp(ballots + np.logaddexp.accumulate(powers)[1:] - m * math.log(beta)))
