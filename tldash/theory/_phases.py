"""The extremal principle: the phase that two reservoir densities select."""

from dataclasses import dataclass

from tldash.streets import drift_of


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
    imbalance = left + right - 1
    if left >= 0.5 >= right:
        phase, bulk = "MC", 0.5
    elif abs(imbalance) <= margin + 1e-12 and left < 0.5 < right:
        phase, bulk = "coexistence", (left + right) / 2
    elif imbalance < 0 and left < 0.5:
        phase, bulk = "LD", left
    else:
        phase, bulk = "HD", right
    carrier = left if phase == "coexistence" else bulk
    return Prediction(phase, drift_of(p) * carrier * (1 - carrier), bulk, left, right)
