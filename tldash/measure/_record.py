"""Recording a model as a labelled dataset."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from tldash import _checks
from tldash._arrays import Floats
from tldash._errors import BadValue, warn
from tldash.measure._progress import advance_with, progress_bar
from tldash.measure._provenance import road_attributes, road_from, stamp, subclass_named

# `repeat` finds a model by its name, among those that have been imported.
from tldash.models import _hydrodynamic, _master_equation, _mean_field, _monte_carlo  # noqa: F401
from tldash.models._ensemble import Ensemble, mean_and_error
from tldash.models._model import MAX_DURATION, Model

MAX_VALUES = 200_000_000

_DESCRIPTIONS = {
    "time": "time",
    "site": "site, counted from the left",
    "density": "mean occupation",
    "inflow": "mean net count through the left end since time 0",
    "outflow": "mean net count through the right end since time 0",
}


def record(model: Model, times: ArrayLike, *, progress: bool = True) -> xr.Dataset:
    """Advance `model` to each of `times`, and collect `density`, `inflow` and `outflow`.

    `times` are on the model's own clock, and increase. An `Ensemble` adds the standard
    error of each, as `density_error` and so on. The attributes are all that `repeat` needs.
    """
    _checks.instance("model", model, Model)
    moments = checked_times(times, model)
    attributes = attributes_of(model)
    columns = {name: np.empty((len(moments), *np.shape(v))) for name, v in _read(model).items()}
    with progress_bar(progress, "recording", moments[-1] - model.time) as bar:
        for row, moment in enumerate(moments):
            advance_with(bar, model, float(moment))
            for name, value in _read(model).items():
                columns[name][row] = value
    dataset = xr.Dataset(
        {name: (("time", "site")[: values.ndim], values) for name, values in columns.items()},
        {"time": moments, "site": np.arange(1, model.road.sites + 1)},
        attributes,
    )
    for name, description in _DESCRIPTIONS.items():
        dataset[name].attrs["long_name"] = description
        if f"{name}_error" in dataset:
            dataset[f"{name}_error"].attrs["long_name"] = f"standard error of {name}"
    return dataset


def repeat(recording: xr.Dataset, *, progress: bool = True) -> xr.Dataset:
    """Compute a recording again, from its attributes and its times alone.

    It warns if the numbers differ, as they do for particles that were advanced in several calls
    before the recording began, or for a recording that was cut down.
    """
    known = _checks.instance("recording", recording, xr.Dataset).attrs
    if "road_changed_at" in known:
        when = known["road_changed_at"]
        raise BadValue(f"recording cannot be repeated: its road was changed at time {when:g}")
    # `tldash run` has always stored `lam`.
    initial = known.get("initial", known.get("lam"))
    if initial is None or "model" not in known or "time" not in recording.coords:
        raise BadValue("recording must have `time`, and the attributes `model` and `initial`")
    kind: Callable[..., Model] = subclass_named(Model, known["model"], "model")
    options = {name: known[name] for name in inspect.signature(kind).parameters if name in known}
    model = kind(road_from(known), **options | {"initial": initial})
    model.advance(known.get("start_time", 0))
    again = record(model, recording.time.values, progress=progress)
    for name in again.keys() & recording.keys():
        new, old = xr.align(again[name], recording[name])
        if not np.allclose(new, old, rtol=1e-6, atol=1e-9, equal_nan=True):
            warn(f"The repeated recording differs from the original in {name}")
            break
    return again


def attributes_of(model: Model) -> dict[str, Any]:
    """All that it takes to run this model again, from where it stands now."""
    attributes = stamp() | road_attributes(model.running_road)
    attributes["model"] = type(model).__name__
    attributes |= model.options
    initial = model.initial
    attributes["initial"] = initial if np.ptp(initial) else float(initial[0])
    attributes["start_time"] = model.time
    if model.road_changed_at is not None:
        attributes["road_changed_at"] = model.road_changed_at
    return attributes


def check_recording_size(times: int, sites: int) -> None:
    if times * sites > MAX_VALUES:
        raise BadValue(f"times × sites must be at most {MAX_VALUES:,}, not {times:,} × {sites:,}")


def checked_times(times: ArrayLike, model: Model) -> Floats:
    moments = np.atleast_1d(_checks.array("times", times, 0, MAX_DURATION))
    if moments.ndim > 1 or not len(moments) or (np.diff(moments) <= 0).any():
        raise BadValue(_checks.refusal("times", "a list of increasing numbers", times))
    if moments[0] < model.time * (1 - 1e-12):
        raise BadValue(
            f"times must start at or after the model's time, {model.time:g}, not at {moments[0]:g}"
        )
    check_recording_size(len(moments), model.road.sites)
    return moments


def _read(model: Model) -> Mapping[str, Any]:
    values = {"density": model.density, "inflow": model.inflow, "outflow": model.outflow}
    if isinstance(model, Ensemble):
        values["density_error"] = model.density_error
        values["inflow_error"] = mean_and_error(model.inflows)[1]
        values["outflow_error"] = mean_and_error(model.outflows)[1]
    return values
