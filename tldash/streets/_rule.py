"""What moves on a street, and by which rule. Theory and measurements ask it, and assume nothing."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, TypeVar

from tldash._arrays import Floats

Density = TypeVar("Density", float, Floats)


class Rule(ABC):
    """What large-scale theory and error bars need to know of the particles.

    The hops themselves are in the models. `models/_plain.py` has them in their simplest form.
    """

    conserves_particles: ClassVar[bool]
    # Whether a fuller start stays fuller for ever, given the same random numbers. The term to look
    # up is monotone coupling. An empty and a full road then bound every other start.
    keeps_order: ClassVar[bool]

    @property
    @abstractmethod
    def footprint(self) -> int:
        """The sites that one particle covers."""

    @property
    def full_density(self) -> float:
        """The particles per site in a standing queue."""
        return 1 / self.footprint

    @property
    @abstractmethod
    def critical_density(self) -> float:
        """The density that carries the greatest flux."""

    @abstractmethod
    def flux(self, density: Density) -> Density:
        """j of uniform traffic for p = 1. For another p it is p − q times as large."""

    @abstractmethod
    def jam_density(self, flux: float) -> float:
        """The density above the critical one that carries `flux`, or the nearest one that can."""

    @property
    def max_flux(self) -> float:
        return self.flux(self.critical_density)


@dataclass(frozen=True)
class Exclusion(Rule):
    """A particle covers one site, and hops at random times, but only onto an empty site."""

    conserves_particles = True
    keeps_order = True

    @property
    def footprint(self) -> int:
        return 1

    @property
    def critical_density(self) -> float:
        return 0.5

    def flux(self, density: Density) -> Density:
        return density * (1 - density)

    def jam_density(self, flux: float) -> float:
        return 0.5 + math.sqrt(min(max(0.25 - flux, 0), 0.25))


EXCLUSION = Exclusion()
