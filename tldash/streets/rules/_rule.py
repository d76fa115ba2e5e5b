"""What moves on a street, and by which rule. Theory and measurements ask it, and assume nothing."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar, Literal, TypeVar

from tldash._arrays import Floats

Density = TypeVar("Density", float, Floats)
Side = Literal["left", "right"]


class Rule(ABC):
    """What streets, models and measurements need to know of the particles.

    The hops themselves are in the models. `models/_plain.py` has them in their simplest form.
    """

    # The sites that one particle covers. It is counted at the foremost of them.
    footprint: int = 1
    # Whether all particles move at once, at each whole unit of time.
    moves_in_steps: ClassVar[bool] = False

    @property
    @abstractmethod
    def keeps_order(self) -> bool:
        """Whether a fuller start stays fuller for ever, given the same random numbers.

        The term to look up is monotone coupling. An empty and a full road then bound all others.
        """

    @property
    @abstractmethod
    def in_words(self) -> str:
        """What a street has of it, such as "particles of 3 sites"."""

    @abstractmethod
    def check(self, p: float, top_rate: float) -> None:
        """Refuse a street's `p`, or its `top_rate`, if they have no meaning for this rule."""

    @abstractmethod
    def ring_flux(self, sites: int, particles: int) -> float | None:
        """The exact flux of `particles` on a plain ring of `sites`, or None if none is known."""

    @property
    def is_random(self) -> bool:
        """Whether chance has a part in how the particles move."""
        return True

    @property
    def full_density(self) -> float:
        """The particles per site in a standing queue."""
        return 1 / self.footprint

    @property
    def options(self) -> dict[str, Any]:
        """The arguments that make the same rule again."""
        return dict(vars(self))


class Flow(ABC):
    """A rule seen from far away: the flux of uniform traffic, and what a road's ends can pass.

    All of it is for p = 1. For another p, a flux is p − q times as large.
    """

    # Of a flux that was measured, as a fraction of the greatest.
    error: float = 0.0

    @property
    @abstractmethod
    def critical_density(self) -> float:
        """The density that carries the greatest flux."""

    @abstractmethod
    def flux(self, density: Density) -> Density:
        """The flux j of uniform traffic of this `density`."""

    @abstractmethod
    def free_density(self, flux: float) -> float:
        """The density below the critical one that carries `flux`, or the nearest one that can."""

    @abstractmethod
    def jam_density(self, flux: float) -> float:
        """The density above the critical one that carries `flux`, or the nearest one that can."""

    @abstractmethod
    def density_at_end(self, side: Side, reservoir: Density) -> Density:
        """The density of the endless road that acts as a `reservoir` does on this `side`."""

    @property
    def max_flux(self) -> float:
        return self.flux(self.critical_density)
