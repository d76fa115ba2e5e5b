"""Where a value lies on its slider."""

import math

from tldash.playback.settings._declarations import PARAMETERS

LOGARITHMIC = ("nu", "left_nu", "speed", "histories")
_WHOLE_STEPS = ("footprint", "v_max", "detector", "red", "min_green", "max_green")


def slider_range(name: str) -> tuple[float, float, float]:
    """The first and last position of a setting's slider, and the step between positions."""
    low, high = PARAMETERS[name].bounds
    step = 0.02 if name in LOGARITHMIC else 0.01
    if name in _WHOLE_STEPS:
        step = 1
    return slider_position(name, low), slider_position(name, high), step


def slider_position(name: str, value: float) -> float:
    return math.log10(value) if name in LOGARITHMIC else value


def slider_value(name: str, position: float) -> float:
    """Three digits are as fine as a slider can be set, and read well in a field or a link."""
    low, high = PARAMETERS[name].bounds
    value = 10**position if name in LOGARITHMIC else position
    return min(max(float(f"{value:.3g}"), low), high)
