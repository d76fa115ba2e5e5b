"""Following every car of one history."""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from tldash import _checks
from tldash._checks import Floats
from tldash._errors import BadValue
from tldash.measure._progress import advance_with, progress_bar
from tldash.measure._record import MAX_VALUES, attributes_of, checked_times
from tldash.models._monte_carlo import MonteCarlo
from tldash.streets import Ring

# As a fraction of the mean travel time.
_MOST_UNCERTAINTY = 0.1


def trajectories(
    model: MonteCarlo, times: ArrayLike, history: int = 0, *, progress: bool = True
) -> xr.Dataset:
    """Advance `model` to each of `times`, and give `position(time, car)` and `travel_time(car)`.

    Cars keep their order, and are numbered from the front. `position` is the site, or NaN off the
    road. `travel_time` is from entering to leaving, as finely as `times` tell, and NaN for a car
    that was not seen to do both. On a ring it is the mean time of a lap, and `laps` counts them.
    It warns if `times` are further apart than a tenth of the mean travel time.
    """
    _checks.instance("model", model, MonteCarlo).particles(history)
    moments, sites = checked_times(times, model), model.road.sites
    attributes = attributes_of(model) | {"history": int(history)}
    queues, passed = [], np.empty(len(moments), int)
    with progress_bar(progress, "following", moments[-1] - model.time) as bar:
        for row, moment in enumerate(moments):
            advance_with(bar, model, float(moment))
            queues.append(np.flatnonzero(model.particles(history))[::-1] + 1.0)
            passed[row] = model.outflow_of(history)
    if isinstance(model.road, Ring):
        laps, rank = np.divmod(
            np.arange(len(queues[0])) - (passed - passed[0])[:, None], max(len(queues[0]), 1)
        )
        position = np.take_along_axis(np.array(queues), rank, axis=1)
        distance = position[-1] - position[0] - sites * laps[-1]
        travel_time = (
            sites * (moments[-1] - moments[0]) / np.where(distance >= sites, distance, np.nan)
        )
        extra = {"laps": (("time", "car"), -laps)}
    else:
        (position, travel_time), extra = _on_a_road(queues, passed - passed.min(), moments), {}
    return xr.Dataset(
        {"position": (("time", "car"), position), "travel_time": ("car", travel_time), **extra},
        {"time": moments, "car": np.arange(len(travel_time))},
        attributes,
    )


def _on_a_road(
    queues: list[np.ndarray], gone: np.ndarray, moments: Floats
) -> tuple[Floats, Floats]:
    come = gone + [len(queue) for queue in queues]
    if len(moments) * come.max() > MAX_VALUES:
        raise BadValue(
            f"times × cars must be at most {MAX_VALUES:,}; follow a shorter stretch of time"
        )
    position = np.full((len(moments), come.max()), np.nan)
    for row, queue in enumerate(queues):
        position[row, gone[row] : come[row]] = queue
    # Each car came, and went, at some time within one interval between two of the moments.
    middles = np.r_[np.nan, (moments[1:] + moments[:-1]) / 2, np.nan]
    lengths = np.r_[np.nan, np.diff(moments), np.nan]
    entered, left = (
        np.searchsorted(np.maximum.accumulate(count), np.arange(come.max()), "right")
        for count in (come, gone)
    )
    travel_time = middles[left] - middles[entered]
    _warn_if_coarse(travel_time, (lengths[entered] + lengths[left]) / 2)
    return position, np.where(travel_time > 0, travel_time, np.nan)


def _warn_if_coarse(travel_time: Floats, uncertainty: Floats) -> None:
    """A car that came and went within one interval has the travel time 0 here."""
    timed = ~np.isnan(travel_time)
    if uncertainty[timed].sum() > _MOST_UNCERTAINTY * travel_time[timed].sum():
        _checks.warn(
            f"times are too far apart for travel_time, which may be off by up to "
            f"{uncertainty[timed].max():g} for a car, and leaves out those that were never seen. "
            "Take closer times, or the mean travel_time of steady_state."
        )
