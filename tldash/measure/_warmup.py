"""An empty and a full start, and running them until neither remembers which it was."""

import inspect
import math
from typing import Any

import numpy as np
from tqdm import tqdm

from tldash import _checks
from tldash._checks import Floats
from tldash._errors import BadType
from tldash.measure._averages import middle_half
from tldash.measure._progress import advance_with
from tldash.models._model import Model
from tldash.models._monte_carlo import MAX_HISTORIES, MonteCarlo, mean_and_error
from tldash.streets import Ring, Street

_HISTORIES = 512
# The two starts have met when their mean densities differ by less than this, plus their noise.
MEETING_GAP = 1e-5
# Noise hides the last of the gap, so particles go on for this much longer.
_SAFETY = 1.5
# A settled bulk varies between histories about as much as independent sites would.
_WANDERING_VARIANCE = 3


def two_starts(road: Street, model: Any, seed: int, options: dict[str, Any]) -> list[Model]:
    if not (isinstance(model, type) and issubclass(model, Model)) or inspect.isabstract(model):
        raise BadType(_checks.refusal("model", "a model's class, such as tl.MeanField", model))
    accepted = [n for n in inspect.signature(model).parameters if n not in ("road", "initial")]
    for name in options.keys() - set(accepted):
        takes = ", ".join(accepted) or "none"
        raise BadType(f"{name} is no option for a {model.__name__} steady state; it takes {takes}")
    build: Any = model
    starts = _extremes(road)
    if not issubclass(model, MonteCarlo):
        return [build(road, initial, **options) for initial in starts]
    total = _checks.integer("histories", options.get("histories", _HISTORIES), 16, MAX_HISTORIES)
    seeds = np.random.default_rng(seed).integers(_checks.MAX_SEED, size=2)
    return [
        build(
            road, starts[full], **options | {"histories": (total + full) // 2, "seed": seeds[full]}
        )
        for full in (0, 1)
    ]


def _extremes(street: Street) -> tuple[Any, Any]:
    """Empty and full. A ring keeps its particles, so there they are spread evenly, and packed."""
    if not isinstance(street, Ring):
        return 0, 1
    site = np.arange(street.sites + 1)
    return np.diff(site * street.particles // street.sites), (site[1:] <= street.particles) * 1


def warm_up(pair: list[Model], stride: float, longest: float, bar: tqdm) -> bool:
    """Whether they meet by the time `longest`. They are compared after whole strides."""

    def advance_to(strides: int) -> None:
        for start in pair:
            advance_with(bar, start, min(strides * stride, longest))

    strides = 1
    while pair[0].time < longest:
        advance_to(strides)
        if _have_met(*pair):
            if isinstance(pair[0], MonteCarlo):
                advance_to(math.ceil(_SAFETY * strides))
            return True
        strides = math.ceil(1.4 * strides)
    return False


def shock_wanders(model: Model) -> bool:
    middle = middle_half(model.road.sites)
    most_if_independent = middle.max() / 4
    return bool(_sums(model, middle).var() > _WANDERING_VARIANCE * most_if_independent)


def _sums(model: Model, weights: Floats) -> Floats:
    """One weighted sum over the sites for each history; a deterministic model has just one."""
    if isinstance(model, MonteCarlo):
        return model.weighted_sums(weights)
    return np.array([model.density @ weights])


def _rings_have_met(spread: Model, packed: Model) -> bool:
    """The longest waves are the last to fade."""
    if not isinstance(spread, MonteCarlo):
        return bool(abs(spread.density - packed.density).mean() <= MEETING_GAP)
    angle = np.linspace(0, 2 * np.pi, spread.road.sites, endpoint=False)
    for wave in (np.cos(angle), np.sin(angle), np.cos(2 * angle), np.sin(2 * angle)):
        (a, a_error), (b, b_error) = (mean_and_error(_sums(m, wave)) for m in (spread, packed))
        if abs(a - b) > MEETING_GAP + 2.5 * math.hypot(a_error, b_error):
            return False
    return True


def _have_met(empty: Model, full: Model) -> bool:
    if isinstance(empty.road, Ring):
        return _rings_have_met(empty, full)
    evenly = np.full(empty.road.sites, 1 / empty.road.sites)
    (low, low_error), (high, high_error) = (mean_and_error(_sums(m, evenly)) for m in (empty, full))
    if isinstance(empty, MonteCarlo):
        return high - low <= MEETING_GAP + 2 * math.hypot(low_error, high_error)
    # At maximal current a field settles only as 1/t, but there the flux hardly feels the gap.
    at_the_top = abs(low - 0.5) < 5e-3 and abs(high - 0.5) < 5e-3
    return high - low <= MEETING_GAP or (at_the_top and low < 0.5 < high)
