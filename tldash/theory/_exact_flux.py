"""The TASEP's stationary flux with constant ends (Derrida, Evans, Hakim and Pasquier, 1993)."""

import math

import numpy as np
from scipy.special import gammaln, logsumexp

from tldash.streets import (
    Ring,
    Road,
    Signal,
    Street,
    bond_rates,
    checked_street,
    drift_of,
    features,
    refuse_street,
    street_refusal,
)


def exact_flux(road: Street) -> float:
    """For a plain ring, or for a road with p = 1, constant ends, and rates only on those ends.

    The road has Z_{N−1}/Z_N, with α = ρ_L and β = 1 − ρ_R, each times its bond's rate.
    """
    sites = checked_street(road).sites
    if isinstance(road, Ring):
        refuse_street("exact_flux", [cause for cause in features(road) if cause != "is a ring"])
        holes = sites - road.particles
        return drift_of(road.p) * road.particles * holes / (sites * (sites - 1))

    inner_rates = {bond: rate for bond, rate in road.rates.items() if 0 < bond < sites}
    causes = features(Road(sites, 0, 0, lights=road.lights, rates=inner_rates))
    if road.p < 1:
        causes.append("has p < 1")
    if isinstance(road.left, Signal) or isinstance(road.right, Signal):
        raise street_refusal("exact_flux", [*causes, "has a light at an end"])
    refuse_street("exact_flux", causes)

    rates = bond_rates(road)
    alpha = rates[0] * road.left
    beta = rates[-1] - rates[-1] * road.right
    if alpha == 0 or beta == 0:
        return 0.0
    return math.exp(_log_z(sites - 1, alpha, beta) - _log_z(sites, alpha, beta))


def _log_z(n: int, alpha: float, beta: float) -> float:
    """log Σ_m m (2n−1−m)!/(n! (n−m)!) Σ_k α^−k β^−(m−k). Z itself overflows near n = 500."""
    if n == 0:
        return 0.0
    m = np.arange(1, n + 1)
    log_ballot_numbers = np.log(m) + gammaln(2 * n - m) - gammaln(n + 1) - gammaln(n - m + 1)
    # The inner sum is β^−m Σ_k (β/α)^k, so all of them come from one running sum.
    log_ratios = np.arange(n + 1) * (math.log(beta) - math.log(alpha))
    log_running_sums = np.logaddexp.accumulate(log_ratios)[1:]
    return float(logsumexp(log_ballot_numbers + log_running_sums - m * math.log(beta)))
