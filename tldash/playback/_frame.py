"""One moment of the running road, and the few kilobytes in which it travels."""

import math
from base64 import b64encode
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tldash._checks import Floats
from tldash.playback._meter import Reading
from tldash.playback.settings._settings import Values
from tldash.streets import Light, drift_of
from tldash.theory._gamma import around_a_light

# As many points as a plot can show. Sites are sampled, not averaged, so error bars stay true.
MAX_POINTS = 400
_LEVELS = 2**16 - 1
_SETTINGS_SENT = ("sites", "nu", "f", "D", "p", "lam", "rho_L", "rho_R", "ring")
_FIELDS_SENT = ("run", "time", "cycles", "inflow", "outflow", "passed", "histories")


@dataclass(frozen=True)
class Frame:
    run: int  # counts the restarts
    values: Values
    time: float
    cycles: float  # of the counted light since the start; the fraction is its phase
    histories: int  # a crowded server may run fewer than were asked for
    lights: Mapping[int, Light]
    passed: int  # the cars that have left in the history whose particles are shown
    curves: Mapping[str, Floats]
    particles: NDArray[np.bool_]
    inflow: float
    outflow: float
    reading: Reading | None

    def __post_init__(self) -> None:
        for array in (*self.curves.values(), self.particles):
            array.flags.writeable = False

    def gamma(self, sites: NDArray[np.int64]) -> Floats:
        """Γ of the nearest light at the middle of these sites, counted from 0. NaN if none."""
        curve, nearest = np.full(len(sites), np.nan), np.full(len(sites), np.inf)
        length = self.values["sites"]
        for bond, light in self.lights.items():
            x = sites + 0.5 - bond
            x = (x + length / 2) % length - length / 2 if self.values["ring"] else x
            now = Light(0, light.f, round(light.phase_at(self.time), 9))
            own = around_a_light(x * light.nu, now, drift_of(self.values["p"]))
            curve, nearest = np.where(abs(x) < nearest, own, curve), np.minimum(abs(x), nearest)
        return curve


@dataclass(frozen=True)
class Trace:
    """What the flux meter and the space–time picture keep of a past frame."""

    time: float
    inflow: float
    outflow: float
    density: Floats


@lru_cache(maxsize=256)
def sampled_sites(stop: int, start: int = 0) -> NDArray[np.int64]:
    points = min(stop - start, MAX_POINTS)
    return start + np.arange(points) * (stop - start - 1) // max(points - 1, 1)


def pack(frame: Frame, values: Values, window: tuple[int, int] | None = None) -> dict[str, Any]:
    """`values` are the present settings, which may be newer than a held frame's."""
    then, names = (
        frame.values,
        [n for n in frame.curves if n != "burgers" or values["show_burgers"]],
    )

    def curves(start: int, stop: int) -> dict[str, str]:
        sites = sampled_sites(stop, start)
        return {n: _text((frame.curves[n][sites] * _LEVELS + 0.5).astype("<u2")) for n in names}

    reading = frame.reading and {
        name: None if math.isnan(number) else number for name, number in vars(frame.reading).items()
    }
    is_close = window and 0 <= window[0] < window[1] <= then["sites"]
    return {
        **{name: then[name] for name in _SETTINGS_SENT},
        **{name: getattr(frame, name) for name in _FIELDS_SENT},
        "speed": values["speed"],
        "lights": [
            [k, v.nu, v.f, round(v.phase_at(frame.time), 9) % 1] for k, v in frame.lights.items()
        ],
        "curves": curves(0, then["sites"]),
        "close": {"window": window, "curves": curves(*window)} if window and is_close else None,
        "particles": _text(np.packbits(frame.particles, bitorder="little")),
        "reading": reading,
    }


def _text(array: np.ndarray) -> str:
    return b64encode(array.tobytes()).decode()
