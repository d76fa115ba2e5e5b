"""Γ, the sawtooth behind a slow light, in closed form.

Let y = −x/(p − q). The green that began `age` cycles ago has left a fan of density
min(1, ½ + y/(2 age)), and by the Lax–Hopf formula a shock separates each fan from the next older
one. The queue at a red light fits in as a fan of negative age.
"""

from typing import NamedTuple, overload

import numpy as np
from numpy.typing import ArrayLike

from tldash import _checks
from tldash._arrays import Floats
from tldash._errors import warn
from tldash.streets import Light, drift_of
from tldash.theory._slow_light import slow_light_density

# From here on Γ equals its limit to within rounding.
_FAR = 1e15


class Teeth(NamedTuple):
    """The shocks of Γ, nearest the light first. Γ jumps from `base` to `height` at `position`."""

    position: Floats
    height: Floats
    base: Floats


@overload
def gamma(x: float, phase: float = 0.0, f: float = 0.5, p: float = 1.0) -> float: ...
@overload
def gamma(x: ArrayLike, phase: float = 0.0, f: float = 0.5, p: float = 1.0) -> Floats: ...
def gamma(x: ArrayLike, phase: float = 0.0, f: float = 0.5, p: float = 1.0) -> float | Floats:
    """The density at `x` (in sites, divided by the period), `phase` cycles into the cycle.

    It holds for ν → 0, behind the jam's front. Downstream of a light along the road, or at its left
    end, x > 0 and Γ(x) = 1 − Γ(−x). The result has the shape of `x`.
    """
    curve = around_a_light(_checks.array("x", x), Light(0, f, phase), _drift_for_teeth(p))
    return curve[()]  # a number for a number, and an array for an array


def around_a_light(x: Floats, light: Light, drift: float) -> Floats:
    """Γ on both sides of a light, at its `phase`. Downstream it is the mirror image."""
    upstream = _sawtooth(abs(x), light, drift)
    return np.where(x > 0, 1 - upstream, upstream)


def _sawtooth(distance: Floats, light: Light, drift: float) -> Floats:
    if light.f in (0, 1) or drift == 0:  # no teeth, or teeth of no length
        return np.full_like(distance, slow_light_density(light.f))
    y = np.minimum(distance, _FAR * drift) / drift
    tau = light.phase_at(0)
    # Ages are a whole number plus tau. The youngest fan whose shock has passed y lies there.
    age = np.ceil(_age_of_shock(y, light.f) - tau) + tau
    return _fan(y, age)


def teeth(count: int = 5, phase: float = 0.0, f: float = 0.5, p: float = 1.0) -> Teeth:
    """The first `count` teeth of `gamma`. At phase 0 they are the paper's x_k/T, h_k and g_k.

    While the light is red, the first is the tail of its queue. For f = 0 or 1 there are none.
    """
    count = _checks.integer("count", count, 0, 10_000_000)
    drift = _drift_for_teeth(p)
    light = Light(0, f, phase)
    f = light.f
    tau = light.phase_at(0)
    youngest = tau - 1 if tau > f else tau  # at red, the queue is a fan of negative age
    age = youngest + np.arange(count if 0 < f < 1 else 0, dtype=np.float64)
    between_fans = np.sqrt((1 - f) * np.abs(age) * (age + 1))
    before_plateau = age + 1 - np.sqrt(f * (age + 1))
    y = np.where(f * (age + 1) >= 1, between_fans, before_plateau)
    return Teeth(position=-drift * y, height=_fan(y, age), base=_fan(y, age + 1))


def _drift_for_teeth(p: float) -> float:
    if drift_of(p) == 0:
        warn("Γ needs a drift: at p = 0.5 the particles only diffuse, and form no teeth")
    return drift_of(p)


def _age_of_shock(y: Floats, f: float) -> Floats:
    """The age at which a shock reaches y: the inverse of the positions in `teeth`."""
    between_fans = np.sqrt(0.25 + y**2 / (1 - f)) - 0.5
    before_plateau = y + f / 2 + np.sqrt(f * (y + f / 4)) - 1
    return np.where(f * y >= 1 - f, between_fans, before_plateau)


def _fan(y: Floats, age: Floats) -> Floats:
    return 0.5 + 0.5 * np.divide(y, age, out=np.ones_like(y), where=y < age)
