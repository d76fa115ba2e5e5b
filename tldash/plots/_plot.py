"""Telling what a result is, and handing it to the function that draws it."""

from collections.abc import Callable
from functools import partial

import xarray as xr
from matplotlib.axes import Axes

from tldash import _checks
from tldash._errors import BadType, BadValue
from tldash.measure._state import SteadyState
from tldash.plots._profiles import draw_cycle, draw_recording, draw_steady_state
from tldash.plots._street import draw_street, draw_trajectories
from tldash.plots._sweep import draw_sweep
from tldash.streets import Street


def plot(
    result: Street | SteadyState | xr.Dataset,
    ax: Axes | None = None,
    *,
    x: str | None = None,
    y: str | None = None,
) -> Axes:
    """Draw a street, a steady state, a cycle, a recording, trajectories or a sweep.

    It draws on the matplotlib axes `ax`, or on new ones, and returns them. Bands and bars are one
    standard error, and what has not converged is marked. A cycle and a recording show a few of
    their profiles; `result.sel(...)` chooses others.

    `y` names the variable to draw, such as "travel_time" for a sweep, "flux" for a cycle, or
    "outflow" for a recording. `x` names the parameter on a sweep's axis. Each value of its other
    parameters gets a line.
    """
    draw = _drawing_for(result.to_dataset() if isinstance(result, SteadyState) else result, x, y)
    if ax is None:
        from matplotlib import pyplot  # which chooses a window system, so it is not asked before

        _, ax = pyplot.subplots(figsize=(7.2, 4.2), layout="constrained")
    draw(_checks.instance("ax", ax, Axes))
    return ax


def _drawing_for(result: object, x: str | None, y: str | None) -> Callable[[Axes], None]:
    if not isinstance(result, Street | xr.Dataset):
        accepted = "a Road, a Ring, a SteadyState or a Dataset of tldash"
        raise BadType(_checks.refusal("result", accepted, result))
    if isinstance(result, Street):
        _refuse("a street", x=x, y=y)
        return partial(draw_street, result)
    if y is not None:
        _checks.choice("y", y, map(str, result.data_vars))
    is_a_sweep = "measure" in result.attrs and "method" not in result.attrs
    if is_a_sweep:
        return partial(draw_sweep, result, x, y)
    if "position" in result and "sites" in result.attrs:
        _refuse("trajectories", x=x, y=y)
        return partial(draw_trajectories, result)
    if "sites" not in result.attrs or "density" not in result:
        raise BadValue(
            "result must come from steady_state, steady_cycle, record, trajectories or sweep, "
            "and must still have its attributes"
        )
    _refuse("anything but a sweep", x=x)
    if "phase" in result.coords:
        return partial(draw_cycle, result, y)
    return partial(draw_recording if "time" in result.coords else draw_steady_state, result, y)


def _refuse(subject: str, **given: str | None) -> None:
    for name, value in given.items():
        if value is not None:
            raise BadValue(f"{name} has no meaning for a plot of {subject}")
