"""Simulate a road, and save the recording as NetCDF (.nc) or CSV (.csv)."""

import argparse
import math
from typing import Any

import numpy as np

import tldash as tl
from tldash import _checks
from tldash._commands.flags import add_settings, given_settings
from tldash.dashboard._settings import DEFAULTS, road_of

_MODELS = {
    "monte-carlo": ("MonteCarlo", ("histories", "seed", "accuracy")),
    "mean-field": ("MeanField", ("D",)),
    "hydrodynamic": ("Hydrodynamic", ()),
    "master-equation": ("MasterEquation", ()),
}
_ROAD = ("nu", "f", "lam", "rho_L", "sites", "p", "left_light", "left_nu", "left_f")
_OPTIONS = ("histories", "seed", "accuracy", "D")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    number: dict[str, Any] = {"type": _checks.read_number, "metavar": "X"}
    parser.add_argument("file", help="Where to write.")
    parser.add_argument("--model", default="monte-carlo", choices=_MODELS)
    parser.add_argument("--until", default=1000, help="The last time. Default: 1000.", **number)
    parser.add_argument("--every", help="Time between read-outs. Default: until/100.", **number)
    parser.add_argument("--rho-R", "--rho-r", help="A density in place of the light.", **number)
    parser.add_argument("--quiet", action="store_true", help="Show no progress.")
    add_settings(parser, (*_ROAD, *_OPTIONS))


def execute(options: argparse.Namespace) -> None:
    from tldash.measure._storage import dataset_destination

    target, given = dataset_destination(options.file), given_settings(options)
    kind, own_options = _MODELS[options.model]
    for name in given.keys() & set(_OPTIONS) - set(own_options):
        raise ValueError(f"--{name} has no meaning for --model {options.model}")
    values = {**DEFAULTS, "left_light": "left_nu" in given or "left_f" in given, **given}
    road = _road(values, options.rho_R)
    times = _times(options.until, options.every, road.sites)
    model = getattr(tl, kind)(road, values["lam"], **{name: values[name] for name in own_options})
    data = tl.record(model, times, progress=not options.quiet)
    tl.save(data.assign_attrs(lam=values["lam"]), target)
    print(f"Wrote {len(times):,} times × {road.sites:,} sites to {target}")


def _road(values: dict[str, Any], rho_R: Any) -> tl.Road:
    """The library's limits hold here, not the dashboard's, but errors name the flags."""
    for name in ("lam", "rho_L", "left_f"):
        _checks.number(name, values[name], 0, 1)
    _checks.number("left_nu", values["left_nu"], 0, tl.road._MAX_NU)
    road = road_of(values)
    if rho_R is None:
        return road
    return tl.Road(road.sites, road.left, _checks.number("rho_R", rho_R, 0, 1), road.p)


def _times(until: Any, every: Any, sites: int) -> _checks.Floats:
    from tldash.measure._record import check_recording_size
    from tldash.models._model import MAX_DURATION

    until = _checks.number("until", until, 1e-6, MAX_DURATION)
    every = until / 100 if every is None else _checks.number("every", every, 1e-9, until)
    before_the_last = math.ceil(until / every - 1e-9)
    check_recording_size(before_the_last + 1, sites)
    return np.append(np.arange(before_the_last) * every, until)
