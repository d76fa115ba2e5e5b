"""The extremal principle: the phase that two reservoir densities select."""

from dataclasses import dataclass

from tldash.streets import EXCLUSION, drift_of


@dataclass(frozen=True)
class Prediction:
    """The steady state of a long road between the (effective) densities `left` and `right`.

    `phase` is "LD", "HD", "MC" or "coexistence". At coexistence a shock wanders over the road,
    and `bulk_density` is the mean of its two sides. If the measurement of a light has not
    `converged`, neither has the prediction, and `reason` says why.
    """

    phase: str
    flux: float
    bulk_density: float
    left: float
    right: float
    converged: bool = True
    reason: str = ""


def extremal_principle(left: float, right: float, p: float, margin: float = 0.0) -> Prediction:
    """`margin` is how near to ρ_L = 1 − ρ_R counts as on that line."""
    critical = EXCLUSION.critical_density
    # Two densities carry the same flux if they add up to a full road.
    imbalance = left + right - EXCLUSION.full_density
    if left >= critical >= right:
        return _phase("MC", critical, left, right, p)
    if abs(imbalance) <= margin + 1e-12 and left < critical < right:
        flux = drift_of(p) * EXCLUSION.flux(left)
        return Prediction("coexistence", flux, (left + right) / 2, left, right)
    if imbalance < 0 and left < critical:
        return _phase("LD", left, left, right, p)
    return _phase("HD", right, left, right, p)


def _phase(name: str, bulk: float, left: float, right: float, p: float) -> Prediction:
    return Prediction(name, drift_of(p) * EXCLUSION.flux(bulk), bulk, left, right)
