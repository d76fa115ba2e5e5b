"""An empty and a full start, and running them until neither remembers which it was."""

import inspect
import math
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from tqdm import tqdm

from tldash import _checks
from tldash._checks import Floats
from tldash._errors import BadType
from tldash.measure._averages import middle_half
from tldash.measure._progress import advance_with
from tldash.models._hydrodynamic import Hydrodynamic
from tldash.models._mean_field import MeanField
from tldash.models._model import Model
from tldash.models._monte_carlo import MAX_HISTORIES, MonteCarlo, mean_and_error
from tldash.streets import Ring, Street, bond_rates, green_share

_HISTORIES = 512
# The two starts have met when their mean densities differ by less than this, plus their noise.
MEETING_GAP = 1e-5
# On a ring, that noise is so many errors of a wave, or of the worst of all sites.
_WAVE_ERRORS, _SITE_ERRORS = 2, 5.5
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
    starts = _extremes(road, model)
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


def _extremes(street: Street, model: type[Model]) -> tuple[Any, Any]:
    """Empty and full. A ring keeps its particles, so it starts uniform and packed instead."""
    if not isinstance(street, Ring):
        return 0, 1
    uniform = street.particles / street.sites
    if starts_steady(street, model):
        return uniform, uniform
    return uniform, (np.arange(street.sites) < street.particles).astype(float)


def starts_steady(street: Street, model: type[Model]) -> bool:
    """On a ring whose bonds are all alike, the uniform start is the steady state.

    That is known only of the exclusion process, so not of a user's model.
    """
    if not isinstance(street, Ring) or model not in (MonteCarlo, MeanField, Hydrodynamic):
        return False
    rates = bond_rates(street)
    has_lights = any(green_share(light) < 1 for light in street.lights.values())
    return bool(rates.min() == rates.max() > 0) and not has_lights


def warm_up(pair: list[Model], stride: float, longest: float, bar: tqdm) -> bool:
    """Whether they meet by the time `longest`. They are compared after whole strides."""

    def advance_to(strides: int) -> None:
        for start in pair:
            advance_with(bar, start, min(strides * stride, longest))

    if isinstance(pair[0].road, Ring):
        have_met = partial(_rings_have_met, pair[0], pair[1], first_waves=_waves(pair[0]))
    else:
        have_met = partial(_roads_have_met, *pair)
    strides = 1
    while pair[0].time < longest:
        advance_to(strides)
        if have_met():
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


def _waves(model: Model) -> NDArray[np.complex128]:
    """The amplitudes of a ring's two longest density waves, which are the last to fade.

    There is a row for each wave, and a column for each history.
    """
    angle = np.linspace(0, 2 * np.pi, model.road.sites, endpoint=False)
    return np.array(
        [_sums(model, np.cos(k * angle)) + 1j * _sums(model, np.sin(k * angle)) for k in (1, 2)]
    )


def _rings_have_met(uniform: Model, packed: Model, first_waves: NDArray[np.complex128]) -> bool:
    """No start of a ring bounds the others, so two may well agree before they have settled."""
    if not isinstance(uniform, MonteCarlo):
        mean = uniform.density.mean()
        gap = abs(uniform.density - packed.density).mean()
        return bool(gap <= MEETING_GAP * 2 * min(mean, 1 - mean) + 1e-15)
    waves = _waves(uniform)
    return (
        all(map(_have_one_mean, waves, _waves(packed)))
        and all(map(_are_uncorrelated, first_waves, waves))
        and _sites_agree(uniform, packed)
    )


def _have_one_mean(these: NDArray[np.complex128], those: NDArray[np.complex128]) -> bool:
    error = math.sqrt(these.var(ddof=1) / len(these) + those.var(ddof=1) / len(those))
    return bool(abs(these.mean() - those.mean()) <= MEETING_GAP + _WAVE_ERRORS * error)


def _are_uncorrelated(before: NDArray[np.complex128], after: NDArray[np.complex128]) -> bool:
    """Whether the histories have forgotten how their cars were first placed."""
    products = (after - after.mean()) * np.conj(before - before.mean())
    error = products.std(ddof=1) / math.sqrt(len(products))
    return bool(abs(products.mean()) <= MEETING_GAP + _WAVE_ERRORS * error)


def _sites_agree(one: MonteCarlo, other: Any) -> bool:
    """A short stretch between two slow bonds would hardly show in the long waves."""
    pooled = (one.density + other.density) / 2
    error = np.sqrt(pooled * (1 - pooled) * (1 / one.histories + 1 / other.histories))
    return bool((abs(one.density - other.density) <= _SITE_ERRORS * error).all())


def _roads_have_met(empty: Model, full: Model) -> bool:
    evenly = np.full(empty.road.sites, 1 / empty.road.sites)
    (low, low_error), (high, high_error) = (mean_and_error(_sums(m, evenly)) for m in (empty, full))
    if isinstance(empty, MonteCarlo):
        return high - low <= MEETING_GAP + 2 * math.hypot(low_error, high_error)
    # At maximal current a field settles only as 1/t, but there the flux hardly feels the gap.
    at_the_top = abs(low - 0.5) < 5e-3 and abs(high - 0.5) < 5e-3
    return high - low <= MEETING_GAP or (at_the_top and low < 0.5 < high)
