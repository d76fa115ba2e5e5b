"""One moment of the running road, and the few kilobytes in which it travels."""

import math
from base64 import b64encode
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tldash._checks import Floats
from tldash.playback._meter import Reading
from tldash.playback._settings import Values
from tldash.streets import Light, drift_of
from tldash.theory._gamma import sawtooth
from tldash.theory._slow_light import slow_light_density, slow_light_flux

# As many points as a plot can show. Sites are sampled, not averaged, so error bars stay true.
MAX_POINTS = 400
STRIP_SITES = 100
_LEVELS = 2**16 - 1


@dataclass(frozen=True)
class Frame:
    run: int  # counts the restarts
    values: Values
    time: float
    cycles: float  # of the right light since the start; the fraction is its phase
    left_green: bool | None
    curves: Mapping[str, Floats]
    particles: NDArray[np.bool_]
    inflow: float
    outflow: float
    reading: Reading | None

    def __post_init__(self) -> None:
        for array in (*self.curves.values(), self.particles):
            array.flags.writeable = False

    def gamma(self, sites: NDArray[np.int64]) -> Floats:
        """Γ at the middle of these sites, counted from 0. The light is past the last one."""
        x = (sites + 0.5 - self.values["sites"]) * self.values["nu"]
        return sawtooth(-x, Light(0, self.values["f"], self.cycles), drift_of(self.values["p"]))


@dataclass(frozen=True)
class Trace:
    """What the flux meter and the space–time picture keep of a past frame."""

    time: float
    inflow: float
    outflow: float
    density: Floats


def sampled_sites(sites: int) -> NDArray[np.int64]:
    points = min(sites, MAX_POINTS)
    return np.arange(points) * (sites - 1) // (points - 1)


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
    return b64encode(array.tobytes()).decode()
