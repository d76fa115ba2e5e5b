"""Γ along a street, and where it holds. `view/scripts/gamma.js` does the same in the browser."""

import math

import numpy as np

from tldash._arrays import Floats
from tldash.measure._fundamental import fundamental_diagram
from tldash.playback._frame import Frame
from tldash.playback._thinning import drawn_sites
from tldash.playback.settings._traffic import kind_at
from tldash.streets import Light, Ring, drift_of
from tldash.theory._gamma import around_a_light
from tldash.theory._slow_light import slow_light_density

_SLOW_LIGHT = 0.02
# A density further than this from Γ counts against it, even if it is not like free traffic either.
_TOLERANCE = 0.12
_UPSTREAM = -1
_DOWNSTREAM = 1


def gamma_of_nearest_light(frame: Frame) -> Floats:
    """At every site, whether it holds there or not. It is NaN if there is no timer."""
    sites = frame.road.sites
    curve = np.full(sites, np.nan)
    nearest = np.full(sites, np.inf)
    for bond in _timers(frame):
        x = np.arange(sites) + 0.5 - bond
        if isinstance(frame.road, Ring):
            x = (x + sites / 2) % sites - sites / 2
        curve = np.where(abs(x) < nearest, _gamma(frame, bond, x), curve)
        nearest = np.minimum(abs(x), nearest)
    return curve


def gamma_where_it_holds(frame: Frame) -> Floats:
    """At every site, and NaN where it does not hold. It ends at the next light or slow spot."""
    road = frame.road
    slow_spots = [bond for bond, rate in road.rates.items() if rate != 1]
    obstacles = np.array([*frame.lights, *slow_spots])
    curve = np.full(road.sites, np.nan)
    for bond in _timers(frame):
        light = frame.lights[bond]
        if not 0 < light.nu <= _SLOW_LIGHT or road.p == 0.5:
            continue
        needs_a_jam = isinstance(road, Ring) or (len(frame.lights) > 1 and bond > 0)
        for side in (_UPSTREAM, _DOWNSTREAM):
            to_obstacles = _distances(frame, bond, side, obstacles)
            limit = to_obstacles[to_obstacles > 0].min(
                initial=min(road.sites, _horizon(frame, bond, side))
            )
            reach = _reach(frame, bond, side, limit)
            # Past a light with no jam behind it, an empty street or a platoon only looks like Γ.
            if side == _UPSTREAM and needs_a_jam and not reach:
                break
            distance = _distances(frame, bond, side, np.arange(road.sites) + 0.5)
            holds = (distance > 0) & (distance <= reach)
            curve[holds] = _gamma(frame, bond, side * distance[holds])
    return curve


def _timers(frame: Frame) -> list[int]:
    """The bonds of the lights that have a Γ."""
    return [bond for bond in frame.lights if kind_at(frame.values, bond) == "timer"]


def _horizon(frame: Frame, bond: int, side: int) -> float:
    """How far the first tooth has come since the light was last changed. Beyond it lie old ones."""
    light = frame.lights[bond]
    age = frame.time - frame.lights_since[bond]
    if not frame.values.has_usual_rule:  # as far as the fastest wave
        forwards = frame.road.rule.options.get("v_max", 1)
        return age * (frame.road.rule.footprint if side == _UPSTREAM else forwards)
    return drift_of(frame.road.p) * min(age, math.sqrt(1 - light.f) * (age + light.period))


def _reach(frame: Frame, bond: int, side: int, limit: float) -> float:
    """How far Γ holds on one side of a light.

    Up to there the mean field, or else the particles' mean, is most like Γ. Beyond it, that is more
    like traffic that the light has not touched.
    """
    sites = drawn_sites(frame.road, 0, frame.road.sites)
    distance = _distances(frame, bond, side, sites + 0.5)
    order = np.argsort(distance)
    order = order[(distance[order] > 0) & (distance[order] < limit)]
    distance = distance[order]
    density = frame.curves.get("mean_field", frame.curves["monte_carlo"])[sites[order]]
    free = _free_densities(frame, bond, side)
    from_free = abs(density[:, None] - free).min(axis=1, initial=_TOLERANCE)
    from_gamma = abs(density - _gamma(frame, bond, side * distance))
    gain = np.cumsum(from_free - from_gamma + 1e-9)
    if gain.max(initial=0) <= 0:
        return 0.0
    last = gain.argmax()
    # Among other lights, a platoon can pass for a tooth, though it fits less well.
    if _is_among_others(frame) and from_gamma[: last + 1].mean() > _TOLERANCE / 3:
        return 0.0
    return float(distance[last])


def _free_densities(frame: Frame, bond: int, side: int) -> list[float]:
    """Those that traffic may have where this light has not reached it."""
    values = frame.values
    free = [values.lam]
    if not values.has_usual_rule:
        return free
    if not values.ring and 0 not in frame.lights:
        free.append(values.rho_L)
        if side == _DOWNSTREAM:
            free.append(values.rho_R)
    if _is_among_others(frame):
        jam = slow_light_density(frame.lights[bond].f)
        free.append(1 - jam if side == _UPSTREAM else jam)
    return free


def _is_among_others(frame: Frame) -> bool:
    """On a ring, a light comes after itself."""
    return len(frame.lights) > 1 or isinstance(frame.road, Ring)


def _distances(frame: Frame, bond: int, side: int, positions: np.ndarray) -> Floats:
    """From a bond towards one side. On a road, those on the other side are negative."""
    distance = side * (positions - float(bond))
    return distance % frame.road.sites if isinstance(frame.road, Ring) else distance


def _gamma(frame: Frame, bond: int, x: Floats) -> Floats:
    """At x sites from the light on `bond`."""
    light = frame.lights[bond]
    now = Light(0, light.f, round(light.phase_at(frame.time), 9))
    if not frame.values.has_usual_rule:
        return fundamental_diagram(frame.road.rule).gamma(x * light.nu, now.phase, now.f)
    return around_a_light(x * light.nu, now, drift_of(frame.road.p))
