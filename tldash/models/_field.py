"""The state shared by the models that evolve a density profile instead of particles."""

import numpy as np
from numpy.typing import ArrayLike

from tldash._arrays import Floats
from tldash.models._model import Model
from tldash.models.compiling._compiler import inlined
from tldash.streets import Street, top_rate


class Field(Model):
    """A density on each site, which moves with no noise."""

    runs_rings = True

    def __init__(self, road: Street, initial: ArrayLike | None = None) -> None:
        super().__init__(road, initial)
        # There is one ghost cell at each end, so site k is entry k.
        self._cells = np.pad(self.initial, 1)
        self._flows = np.zeros(2)  # the counts through the entrance and the exit

    @property
    def density(self) -> Floats:
        return self._cells[1:-1].copy()

    @property
    def bias(self) -> float:
        return 1e-5

    def _takes_whole_steps(self) -> bool:
        return False

    def _seconds_and_advice(self, duration: float) -> tuple[float, str]:
        advice = "Take a shorter time."
        if top_rate(self._road) > 1:
            advice = (
                f"Its step follows the fastest rate, {top_rate(self._road):g}. MonteCarlo with "
                'accuracy="exact" does not, and nor does the steady_state of a MeanField with no '
                "signals."
            )
        return duration * self.seconds_per_time(), advice

    @property
    def inflow(self) -> float:
        return float(self._flows[0])

    @property
    def outflow(self) -> float:
        return float(self._flows[1])


@inlined
def clamped(density: float) -> float:
    """Undo rounding past 0 or 1, and drop the subnormal numbers that slow a processor down."""
    return 0.0 if density < 1e-100 else min(density, 1.0)
