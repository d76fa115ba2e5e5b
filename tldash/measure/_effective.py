"""The constant reservoir that passes as much as a given light."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Unpack

from tldash import _checks
from tldash._errors import BadValue, warn
from tldash.measure._options import SteadyOptions
from tldash.measure._starts import checked_model
from tldash.measure._steady import measure, warn_unless_converged
from tldash.models._model import need_conservation
from tldash.streets import Road, Signal, checked_signal, drift_of, switching_signals
from tldash.theory._slow_light import jam_density

_SITES = 400
_FEWEST_SITES = 20


@dataclass(frozen=True)
class EffectiveDensity:
    """ρ_R^eff and the saturated flux it comes from. On the left, the light acts as 1 − `value`."""

    value: float
    error: float
    flux: float
    flux_error: float
    converged: bool
    reason: str = ""


def effective_density(
    light: Signal,
    p: float = 1.0,
    seed: int | None = 1,
    *,
    sites: int | None = None,
    **options: Unpack[SteadyOptions],
) -> EffectiveDensity:
    """The density of the constant reservoir that would pass as much as `light`, with its error.

    It is ½ + sqrt(¼ − j/(p − q)), where j is measured behind `light` on a road that is kept full.

    A road of N sites can carry about 3/(8N) more than ¼, so it cannot tell densities within
    sqrt(3/(8N)) of ½ apart, and there `error` is at least that. `sites` is 400, or more for a
    very slow light. `options` go to `steady_state`.
    """
    result = measure_light(light, p, seed, sites=sites, **options)
    warn_unless_converged("The effective density", result)
    if sites is not None:
        warn_if_short([Road(sites, right=light)], "An effective density")
    return result


def measure_light(
    light: Signal,
    p: float = 1.0,
    seed: int | None = 1,
    *,
    sites: int | None = None,
    **options: Unpack[SteadyOptions],
) -> EffectiveDensity:
    """`effective_density` for callers that warn by themselves."""
    checked_signal("light", light)
    drift = checked_drift(p)
    if "model" in options:
        need_conservation(checked_model(options["model"]), "an effective density")
    if sites is None:
        sites = max(_SITES, shortest_road(Road(right=light)))
    road = Road(sites, left=1.0, right=light, p=p)
    state = measure(road, seed, False, **options)

    value = jam_density(state.flux, p)
    most = jam_density(state.flux - state.flux_error, p)
    least = jam_density(state.flux + state.flux_error, p)
    error = (most - least) / 2
    resolution = math.sqrt(3 / (8 * road.sites * drift))
    if value - road.rule.critical_density < resolution:
        error = max(error, resolution)
    return EffectiveDensity(
        value, error, state.flux, state.flux_error, state.converged, state.reason
    )


def shortest_road(road: Road) -> int:
    """The far end must lie beyond the distance T^(2/3) that a green's fluctuations reach."""
    periods = [min(signal.period, 1e6) for signal in switching_signals(road)]
    return max(_FEWEST_SITES, round(4 * max(periods, default=0) ** (2 / 3)))


def warn_if_short(roads: Iterable[Road], subject: str) -> None:
    """Once, for the first of these roads that is too short."""
    for road in roads:
        if road.sites < shortest_road(road):
            warn(
                f"{subject} holds for a long road, here of {shortest_road(road):,} sites or more, "
                f"not {road.sites:,}; use steady_state for a short one"
            )
            return


def checked_drift(p: float) -> float:
    if drift_of(p) == 0:
        accepted = "above 0.5 and up to 1 (with no drift there is no jam and there are no phases)"
        raise BadValue(_checks.refusal("p", accepted, p))
    return drift_of(p)
