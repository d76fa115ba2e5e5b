"""Predicted phases: the extremal principle, fed with measured effective densities."""

import math
from dataclasses import replace
from functools import lru_cache
from typing import Any

from tldash import _checks
from tldash.measure._effective import EffectiveDensity, checked_drift, measure_light, warn_if_short
from tldash.measure._steady import warn_unless_converged
from tldash.streets import Light, Road, checked_street, features, refuse_street
from tldash.theory._phases import Prediction, extremal_principle


def predict(road: Road, seed: int | None = 1, **options: Any) -> Prediction:
    """The phase, flux and bulk density of a long road with the ends of `road`.

    Each light is measured once, by `effective_density` with `options`, and then remembered.
    Within two standard errors of the transition, the phase is "coexistence".
    """
    refuse_street("the extremal principle", features(checked_street(road)))
    prediction = forecast(road, _checks.seed(seed), **options)
    warn_unless_converged("The prediction", prediction)
    warn_if_short([road], "A prediction")
    return prediction


def forecast(road: Road, seed: int, **options: Any) -> Prediction:
    """`predict` for callers that warn by themselves."""
    checked_drift(road.p)
    reasons = []

    def as_reservoir(end: float | Light, on_left: bool) -> tuple[float, float]:
        if not isinstance(end, Light):
            return end, 0.0
        if end.nu == 0 or end.f in (0, 1):
            return float(end.is_green(0) == on_left), 0.0
        measured = measured_once(Light(end.nu, end.f), road.p, seed, **options)
        if not measured.converged:
            reasons.append(f"for the {'left' if on_left else 'right'} light, {measured.reason}")
        return (1 - measured.value if on_left else measured.value), measured.error

    left, left_error = as_reservoir(road.left, on_left=True)
    right, right_error = as_reservoir(road.right, on_left=False)
    phase = extremal_principle(left, right, road.p, 2 * math.hypot(left_error, right_error))
    return replace(phase, converged=not reasons, reason="; ".join(reasons))


def predict_phase(road: Road, seed: int | None = 1, **options: Any) -> str:
    """ "LD", "HD", "MC" or "coexistence". See `predict`."""
    return predict(road, seed, **options).phase


@lru_cache(maxsize=1024)
def measured_once(light: Light, p: float, seed: int, **options: Any) -> EffectiveDensity:
    return measure_light(light, p, seed, **options)
