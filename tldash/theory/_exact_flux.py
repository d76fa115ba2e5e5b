"""The TASEP's stationary flux with constant ends (Derrida, Evans, Hakim and Pasquier, 1993)."""

import math

import numpy as np
from scipy.special import gammaln, logsumexp

from tldash import _checks
from tldash.streets import Light, Road


def exact_flux(road: Road) -> float:
    """Z_{N−1}/Z_N for a road with p = 1 and a constant density at each end."""
    _checks.instance("road", road, Road)
    if isinstance(road.left, Light) or isinstance(road.right, Light) or road.p != 1:
        raise ValueError(f"road must have p = 1 and a constant density at each end, not {road}")
    alpha, beta = road.left, 1 - road.right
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
