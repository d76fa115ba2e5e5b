"""What a saturated light passes in the limit ν → 0, and by how much a real one exceeds that."""

import math

from tldash import _checks
from tldash._errors import warn
from tldash.streets import EXCLUSION, Light, drift_of

# 2.3069 is minus the mean of the Tracy–Widom law of the Gaussian symplectic ensemble.
KPZ_AMPLITUDE = 2 ** (-4 / 3) * math.sqrt(2) * 2.3069
_MID_ROAD_AMPLITUDE = 2 ** (-4 / 3) * 1.7711  # likewise, of the unitary one
_SHORTEST_COLOUR = 10


def slow_light_flux(f: float = 0.5, p: float = 1.0) -> float:
    """f (p − q)/4: the greatest flux while the light is green, and none while it is red."""
    return _checks.number("f", f, 0, 1) * drift_of(p) * EXCLUSION.max_flux


def slow_light_density(f: float = 0.5) -> float:
    """(1 + sqrt(1 − f))/2, which Γ tends to far from the light."""
    return jam_density(slow_light_flux(f), 1.0)


def excess_flux(
    nu: float, f: float = 0.5, b: float | None = None, *, mid_road: bool = False
) -> float:
    """ν (c (f/ν)^(1/3) − b) with c = 1.295: about what a slow TASEP light passes above f/4.

    Each green drains a jam through an open exit, which is half-space KPZ growth. This is a
    scaling argument that measurements support for periods of 20 to 1,000, not a theorem. `b`
    is fitted, and lies between 1.1 and 1.5. It warns if the green or the red is shorter than 10.
    A `mid_road` light opens onto a road and not a reservoir, and has c = 0.703 and b near 0.45.
    """
    light = Light(nu, f)
    if b is not None:
        b = _checks.number("b", b)
    if min(light.f, 1 - light.f) < _SHORTEST_COLOUR * light.nu * (1 - 1e-9):
        warn(
            f"excess_flux holds only while green and red each last {_SHORTEST_COLOUR} or more, not "
            f"at nu = {light.nu:g} and f = {light.f:g}; measure it with steady_state"
        )
    return excess_law(light, b, _checks.flag("mid_road", mid_road))


def excess_law(light: Light, b: float | None = None, mid_road: bool = False) -> float:
    """`excess_flux`, with no checks and no warning."""
    c = _MID_ROAD_AMPLITUDE if mid_road else KPZ_AMPLITUDE
    if b is None:
        b = 0.45 if mid_road else 1.3
    return c * light.f ** (1 / 3) * light.nu ** (2 / 3) - light.nu * b


def jam_density(flux: float, p: float) -> float:
    """The density of at least ½ that carries `flux`, or the nearest one that can."""
    return EXCLUSION.jam_density(flux / drift_of(p))
