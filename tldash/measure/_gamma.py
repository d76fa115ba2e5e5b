"""Γ on the sites of a street, at a given time, where it holds."""

import numpy as np

from tldash._arrays import Floats
from tldash.measure._fundamental import fundamental_diagram
from tldash.models.cars._flow import flow_of
from tldash.streets import Light, Street, all_signals, drift_of

# Γ is a limit for slow lights, and says little about one with a shorter period than this.
_SHORTEST_PERIOD = 20
# Over a cycle's length, traffic counts as jammed if it is this far from critical to Γ's mean.
_JAMMED = 0.7


def gamma_along(street: Street, time: float, sites: Floats, coverage: Floats) -> Floats:
    """The coverage that Γ gives these sites. It is NaN where Γ does not hold.

    Γ needs one slow on–off light on an even road. It holds from there to the end of the jam behind
    it, and of the thin traffic beyond it, which the measured `coverage` shows.
    """
    curve = np.full(len(sites), np.nan)
    signals = all_signals(street)
    if len(signals) != 1 or any(rate != 1 for rate in street.rates.values()):
        return curve
    ((bond, light),) = signals.items()
    drift = drift_of(street.p)
    if (
        type(light) is not Light
        or not light.is_switching
        or light.period * drift < _SHORTEST_PERIOD
    ):
        return curve
    if street.rule.options.get("slowdown") == 1:  # nothing moves
        return curve

    diagram = fundamental_diagram(street.rule)
    critical = flow_of(street.rule).critical_density * street.rule.footprint
    distance = sites - 0.5 - bond
    full = diagram.gamma(distance / (light.period * drift), light.phase_at(time), light.f)
    tooth = max(round(diagram.tooth_spacing(light.f) * light.period * drift), 1)
    is_saturated = True
    for side in (np.flatnonzero(distance < 0)[::-1], np.flatnonzero(distance > 0)):
        # From the light outwards, for as long as the traffic departs from critical as Γ does.
        for first in range(0, len(side) if is_saturated else 0, max(tooth // 4, 1)):
            stretch = side[first : first + tooth]
            expected = (full[stretch] - critical).mean()
            ratio = (coverage[stretch] - critical).mean() / expected if expected else 1
            if not _JAMMED < ratio < 1 / _JAMMED:
                is_saturated = first > 0
                break
            curve[stretch] = full[stretch]
    return curve
