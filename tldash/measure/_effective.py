"""The constant reservoir that passes as much as a given light."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from tldash import _checks
from tldash._errors import BadValue
from tldash.measure._steady import measure, warn_unless_converged
from tldash.streets import Light, Road, drift_of, switching_lights
from tldash.theory._slow_light import jam_density

_SITES, _FEWEST_SITES = 400, 20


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
    light: Light, p: float = 1.0, seed: int | None = 1, *, sites: int | None = None, **options: Any
) -> EffectiveDensity:
    """½ + sqrt(¼ − j/(p − q)), where j is measured behind `light` on a road that is kept full.

    A road of N sites can carry about 3/(8N) more than ¼, so it cannot tell densities within
    sqrt(3/(8N)) of ½ apart, and there `error` is at least that. `sites` is 400, or more for a
    very slow light. `options` go to `steady_state`.
    """
    result = measure_light(light, p, seed, sites=sites, **options)
    warn_unless_converged("The effective density", result)
    if sites is not None:
        warn_if_short([Road(sites, right=light)], "An effective density")
    return result


def shortest_road(road: Road) -> int:
    """The far end must lie beyond the distance T^(2/3) that a green's fluctuations reach."""
    periods = [min(light.period, 1e6) for light in switching_lights(road)]
    return max(_FEWEST_SITES, round(4 * max(periods, default=0) ** (2 / 3)))


def warn_if_short(roads: Iterable[Road], subject: str) -> None:
    if road := next((road for road in roads if road.sites < shortest_road(road)), None):
        _checks.warn(
            f"{subject} holds for a long road, here of {shortest_road(road):,} sites or more, "
            f"not {road.sites:,}; use steady_state for a short one"
        )


def measure_light(
    light: Light, p: float = 1.0, seed: int | None = 1, *, sites: int | None = None, **options: Any
) -> EffectiveDensity:
    """`effective_density` for callers that warn by themselves."""
    _checks.instance("light", light, Light)
    drift = checked_drift(p)
    if sites is None:
        sites = max(_SITES, shortest_road(Road(right=light)))
    road = Road(sites, left=1.0, right=light, p=p)
    state = measure(road, seed, False, **options)
    value, most, least = (jam_density(state.flux + s * state.flux_error, p) for s in (0, -1, 1))
    error = (most - least) / 2
    resolution = math.sqrt(3 / (8 * road.sites * drift))
    if value - 0.5 < resolution:
        error = max(error, resolution)
    return EffectiveDensity(
        value, error, state.flux, state.flux_error, state.converged, state.reason
    )


def checked_drift(p: float) -> float:
    if drift_of(p) == 0:
        accepted = "above 0.5 and up to 1 (with no drift there is no jam and there are no phases)"
        raise BadValue(_checks.refusal("p", accepted, p))
    return drift_of(p)
