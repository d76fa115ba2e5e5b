"""Γ, the sawtooth behind a slow light, in closed form.

Let y = −x/(p − q). The green that began `age` cycles ago has left a fan of density
min(1, ½ + y/(2 age)), and by the Lax–Hopf formula a shock separates each fan from the next older
one. The queue at a red light fits in as a fan of negative age.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tldash import _checks
from tldash._checks import Floats
from tldash.streets import Light, drift_of
from tldash.theory._slow_light import slow_light_density

# From here on Γ equals its limit to within rounding.
_FAR = 1e15


class Teeth(NamedTuple):
    """The shocks of Γ, nearest the light first. Γ jumps from `base` to `height` at `position`."""

    position: Floats
    height: Floats
    base: Floats


def gamma(x: ArrayLike, phase: float = 0.0, f: float = 0.5, p: float = 1.0) -> Any:
    """The density at `x` (in sites, divided by the period), `phase` cycles into the cycle.

    It holds for ν → 0, behind the jam's front. Downstream of a light along the road, or at its left
    end, x > 0 and Γ(x) = 1 − Γ(−x). The result has the shape of `x`.
    """
    return around_a_light(_checks.array("x", x), Light(0, f, phase), _drift_for_teeth(p))


def around_a_light(x: Floats, light: Light, drift: float) -> Any:
    upstream = sawtooth(abs(x), light, drift)
    return np.where(x > 0, 1 - upstream, upstream)[()]


def sawtooth(distance: Floats, light: Light, drift: float) -> Any:
    """Γ at these distances, at the light's phase."""
    if light.f in (0, 1) or drift == 0:  # no teeth, or teeth of no length
        return np.full_like(distance, slow_light_density(light.f))[()]
    y, tau = np.minimum(distance, _FAR * drift) / drift, light.phase_at(0)
    age = np.ceil(_age_of_shock(y, light.f) - tau) + tau
    return _fan(y, age)[()]


def teeth(count: int = 5, phase: float = 0.0, f: float = 0.5, p: float = 1.0) -> Teeth:
    """The first `count` teeth of `gamma`. At phase 0 they are the paper's x_k/T, h_k and g_k.

    While the light is red, the first is the tail of its queue. For f = 0 or 1 there are none.
    """
    count, drift = _checks.integer("count", count, 0, 10_000_000), _drift_for_teeth(p)
    light = Light(0, f, phase)
    f, tau = light.f, light.phase_at(0)
    age = np.arange(count if 0 < f < 1 else 0, dtype=np.float64) + tau - (tau > f)
    between_fans = np.sqrt((1 - f) * np.abs(age) * (age + 1))
    before_plateau = age + 1 - np.sqrt(f * (age + 1))
    y = np.where(f * (age + 1) >= 1, between_fans, before_plateau)
    return Teeth(position=-drift * y, height=_fan(y, age), base=_fan(y, age + 1))


def _drift_for_teeth(p: float) -> float:
    if drift_of(p) == 0:
        _checks.warn("Γ needs a drift: at p = 0.5 the particles only diffuse, and form no teeth")
    return drift_of(p)


def _age_of_shock(y: Floats, f: float) -> Floats:
    """The age at which a shock reaches y: the inverse of the positions in `teeth`."""
    between_fans = np.sqrt(0.25 + y**2 / (1 - f)) - 0.5
    before_plateau = y + f / 2 + np.sqrt(f * (y + f / 4)) - 1
    return np.where(f * y >= 1 - f, between_fans, before_plateau)


def _fan(y: Floats, age: Floats) -> Floats:
    return 0.5 + 0.5 * np.divide(y, age, out=np.ones_like(y), where=y < age)
