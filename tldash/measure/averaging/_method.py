"""Choosing the quicker of two ways to a steady state of particles, and naming the way that ran."""

from collections.abc import Mapping
from typing import Any

from tldash.models._bit_sliced import seconds_per_history
from tldash.models._exact import ExactEngine, recursion_holds
from tldash.models._model import Model
from tldash.models._monte_carlo import HALVINGS, MonteCarlo, RecursiveMonteCarlo, engine_of
from tldash.models.exact._costs import seconds_of_attempts, seconds_of_recursion
from tldash.streets import EXCLUSION, Street

SOLVED = "solved directly"

# The time that the recursion covers in one go.
_STRETCH = 1000.0


def quickest(road: Street, model: type[Model], options: Mapping[str, Any]) -> type[Model]:
    """The recursion over particles takes `MonteCarlo`'s place where it costs less.

    It is exact, so it does for any accuracy. But one that is asked for by name is kept.
    """
    accuracy = options.get("accuracy")
    if model is not MonteCarlo or accuracy not in (None, "exact") or not recursion_holds(road):
        return model
    histories = options.get("histories", 0)
    if isinstance(histories, int) and road.sites * histories > ExactEngine.MAX_CELLS:
        return model
    if road.rule != EXCLUSION:
        return RecursiveMonteCarlo
    usual = (
        seconds_of_attempts(road) if accuracy else seconds_per_history(road, HALVINGS["standard"])
    )
    return RecursiveMonteCarlo if seconds_of_recursion(road, _STRETCH) < usual else model


def method_of(model: Model) -> str:
    """For a model that was run until it settled."""
    return engine_of(model).method(model.road) if isinstance(model, MonteCarlo) else "time steps"
