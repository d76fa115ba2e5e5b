"""Reading any model history by history. One that is no `Ensemble` counts as a single history."""

import math
from typing import Any

import numpy as np

from tldash._arrays import Floats
from tldash.models._ensemble import Ensemble, group_edges, mean_and_error
from tldash.models._model import Model
from tldash.streets import all_signals

# A profile's error comes from the scatter between this many groups of each start's histories.
_GROUPS = 32


def outflows(model: Model) -> Floats:
    return np.array(model.outflows if isinstance(model, Ensemble) else [model.outflow], float)


def weighted_sums(model: Model, weights: Floats) -> Floats:
    """For each history, the sum over the sites of weight times density."""
    if isinstance(model, Ensemble):
        return model.weighted_sums(weights)
    return np.array([model.density @ weights])


def group_sizes(model: Model) -> Floats:
    histories = model.histories if isinstance(model, Ensemble) else 1
    return np.diff(group_edges(histories, min(_GROUPS, histories))).astype(float)


def group_counts(model: Model) -> Floats:
    """The particles on each site, with a row for each group."""
    if isinstance(model, Ensemble):
        return model.group_counts(min(_GROUPS, model.histories))
    return model.density[None, :]


class SignalMeter:
    """How each signal runs from now on. It measures only what a signal cannot tell by itself."""

    def __init__(self, pair: list[Model]) -> None:
        self._pair = pair
        self._since = pair[0].time
        self._signals = dict(sorted(all_signals(pair[0].road).items()))
        unknown = [
            bond
            for bond, each in self._signals.items()
            if each.controller and math.isnan(each.mean_openness)
        ]
        self._before = {bond: self._counters(bond) for bond in unknown}

    def read(self) -> dict[str, Any]:
        """The fields of a steady state that are by bond."""
        shares = {bond: float(signal.mean_openness) for bond, signal in self._signals.items()}
        cycles = {bond: float(signal.cycle_time) for bond, signal in self._signals.items()}
        share_errors = dict.fromkeys(shares, 0.0)
        cycle_errors = dict.fromkeys(shares, 0.0)
        duration = self._pair[0].time - self._since
        bias = self._pair[0].bias
        for bond, before in self._before.items():
            (share, share_error), (nu, nu_error) = map(
                mean_and_error, (self._counters(bond) - before) / duration
            )
            shares[bond] = share
            share_errors[bond] = math.hypot(share_error, bias * share)
            cycles[bond] = 1 / nu if nu else math.inf
            cycle_errors[bond] = math.hypot(nu_error / nu, bias) / nu if nu else math.inf
        return {
            "green_share": shares,
            "green_share_error": share_errors,
            "cycle_time": cycles,
            "cycle_time_error": cycle_errors,
        }

    def _counters(self, bond: int) -> Floats:
        """Each history's green time in one row, and its cycles in another."""
        lamps = [start.lamps[bond] for start in self._pair if isinstance(start, Ensemble)]
        return np.hstack([[lamp.green_time, lamp.cycles] for lamp in lamps])
