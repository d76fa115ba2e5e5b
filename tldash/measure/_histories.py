"""Reading any model history by history. One that is no `Ensemble` counts as a single history."""

import numpy as np

from tldash._arrays import Floats
from tldash.models._ensemble import Ensemble, group_edges
from tldash.models._model import Model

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
