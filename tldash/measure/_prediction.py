"""Predicted phases: the extremal principle, fed with measured effective densities."""

import math
from dataclasses import replace
from functools import lru_cache
from typing import Unpack

from tldash import _checks
from tldash.measure._effective import EffectiveDensity, checked_drift, measure_light, warn_if_short
from tldash.measure._options import EffectiveOptions
from tldash.measure._starts import checked_model
from tldash.measure._steady import warn_unless_converged
from tldash.models._model import need_conservation
from tldash.streets import Light, Road, Signal, checked_street, features, refuse_street
from tldash.theory._phases import Prediction, extremal_principle


def predict(road: Road, seed: int | None = 1, **options: Unpack[EffectiveOptions]) -> Prediction:
    """The phase, flux and bulk density of a long road with the ends of `road`.

    Each light is measured once, by `effective_density` with `options`, and then remembered.
    Within two standard errors of the transition, the phase is "coexistence".
    """
    refuse_street("the extremal principle", features(checked_street(road)))
    if "model" in options:
        need_conservation(checked_model(options["model"]), "the extremal principle")
    prediction = forecast(road, _checks.seed(seed), **options)
    warn_unless_converged("The prediction", prediction)
    warn_if_short([road], "A prediction")
    return prediction


def predict_phase(road: Road, seed: int | None = 1, **options: Unpack[EffectiveOptions]) -> str:
    """The phase that `predict` gives: "LD", "HD", "MC" or "coexistence"."""
    return predict(road, seed, **options).phase


def forecast(road: Road, seed: int, **options: Unpack[EffectiveOptions]) -> Prediction:
    """`predict` for callers that warn by themselves."""
    checked_drift(road.p)
    reasons = []

    def as_reservoir(end: float | Signal, side: str) -> tuple[float, float]:
        """Its density, and the error of that."""
        if not isinstance(end, Signal):
            return end, 0.0
        if end.is_switching:
            # All phases of a light have the same effective density, so they share a measurement.
            signal = replace(end, phase=0) if type(end) is Light else end
            measured = measured_once(signal, road.p, seed, **options)
            on_the_right = measured.value
            error = measured.error
            if not measured.converged:
                reasons.append(f"for the {side} light, {measured.reason}")
        else:
            on_the_right = 1 - end.mean_openness
            error = 0.0
        return (1 - on_the_right if side == "left" else on_the_right), error

    left, left_error = as_reservoir(road.left, "left")
    right, right_error = as_reservoir(road.right, "right")
    prediction = extremal_principle(left, right, road.p, 2 * math.hypot(left_error, right_error))
    return replace(prediction, converged=not reasons, reason="; ".join(reasons))


@lru_cache(maxsize=1024)
def measured_once(
    light: Signal, p: float, seed: int, **options: Unpack[EffectiveOptions]
) -> EffectiveDensity:
    return measure_light(light, p, seed, **options)
