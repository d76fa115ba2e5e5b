"""What is on screen, as data."""

import math
from collections.abc import Sequence

import numpy as np
import xarray as xr

from tldash.measure._provenance import road_attributes, stamp
from tldash.models._monte_carlo import density_error
from tldash.playback._frame import Frame, Trace, sampled_sites
from tldash.playback.settings._street import road_of


def to_dataset(frame: Frame, traces: Sequence[Trace]) -> xr.Dataset:
    values, density = frame.values, frame.curves["monte_carlo"]
    site = np.arange(1, values["sites"] + 1)
    profiles = {"density": density, "density_error": density_error(density, frame.histories)}
    profiles |= {name: curve for name, curve in frame.curves.items() if name != "monte_carlo"}
    profiles["gamma"] = frame.gamma(site - 1)
    meter = dict.fromkeys(("flux", "flux_error", "mean_field_flux", "travel_time"), math.nan)
    meter |= {"cycles": 0, "is_settling": True}
    past = [trace for trace in traces if trace.time <= frame.time]
    return xr.Dataset(
        {
            **{name: ("site", curve.copy()) for name, curve in profiles.items()},
            "particles": ("site", frame.particles.copy()),
            **(vars(frame.reading) if frame.reading else meter),
            "inflow": ("past", [trace.inflow for trace in past]),
            "outflow": ("past", [trace.outflow for trace in past]),
            "space_time": (("past", "sampled_site"), [trace.density for trace in past]),
        },
        {
            "site": site,
            "time": frame.time,
            "phase": frame.cycles % 1,
            "past": [trace.time for trace in past],
            "sampled_site": sampled_sites(len(site)) + 1,
        },
        stamp()
        | road_attributes(road_of(values))
        | {name: values[name] for name in ("lam", "seed", "accuracy", "D")}
        | {"histories": frame.histories},
    )
