"""The extremal principle: the phase that two reservoir densities select."""

from dataclasses import dataclass

from tldash.streets import EXCLUSION, Flow, drift_of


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


def extremal_principle(
    left: float, right: float, p: float, margin: float = 0.0, flow: Flow = EXCLUSION
) -> Prediction:
    """`margin` is how near to coexistence counts as on it, as a difference in `right`."""

    def predicted(phase: str, bulk: float, carrier: float) -> Prediction:
        return Prediction(phase, drift_of(p) * float(flow.flux(carrier)), bulk, left, right)

    critical = flow.critical_density
    if left >= critical >= right:
        return predicted("MC", critical, critical)
    # By how much the exit is denser than the jam that would pass just what the entrance sends.
    imbalance = right - flow.jam_density(flow.flux(left))
    if abs(imbalance) <= margin + 1e-12 and left < critical < right:
        return predicted("coexistence", (left + right) / 2, left)
    if imbalance < 0 and left < critical:
        return predicted("LD", left, left)
    return predicted("HD", right, right)
