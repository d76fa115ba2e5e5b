"""A frame as the few kilobytes that `static/follow.js` unpacks."""

import math
from base64 import b64encode
from typing import Any

import numpy as np

from tldash.dashboard._frame import STRIP_SITES, Frame, sampled_sites
from tldash.dashboard._settings import Values
from tldash.theory._slow_light import slow_light_density, slow_light_flux

_LEVELS = 2**16 - 1


def pack(frame: Frame, values: Values) -> dict[str, Any]:
    """`values` are the present settings, which may be newer than a held frame's."""
    then = frame.values
    sites = sampled_sites(then["sites"])
    curves = {name: curve[sites] for name, curve in frame.curves.items()}
    curves["gamma"] = frame.gamma(sites)
    if not values["show_burgers"]:
        del curves["burgers"]
    reading = frame.reading and {
        name: None if math.isnan(number) else number for name, number in vars(frame.reading).items()
    }
    left = {"green": frame.left_green, "nu": then["left_nu"], "f": then["left_f"]}
    arriving = 1 - slow_light_density(then["left_f"]) if then["left_light"] else then["rho_L"]
    return {
        **{name: then[name] for name in ("sites", "histories", "nu", "f", "D")},
        **{name: getattr(frame, name) for name in ("run", "time", "cycles", "inflow", "outflow")},
        "speed": values["speed"],
        "left": left if then["left_light"] else None,
        "unjammed": [arriving, then["lam"]],
        "slow_flux": slow_light_flux(values["f"], values["p"]),
        "curves": {n: _text((c * _LEVELS + 0.5).astype("<u2")) for n, c in curves.items()},
        "particles": _text(frame.particles[-STRIP_SITES:]),
        "reading": reading,
    }


def _text(array: np.ndarray) -> str:
    # Bokeh sends a binary buffer as two more messages, which costs more than base 64 does.
    return b64encode(array.tobytes()).decode()
