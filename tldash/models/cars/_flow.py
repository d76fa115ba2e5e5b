"""Cars seen from far away. What no formula gives is measured once, and then remembered."""

import math
from functools import cached_property, lru_cache
from typing import cast

import numpy as np

from tldash._arrays import Floats
from tldash._errors import BadValue, warn
from tldash.models._monte_carlo import MonteCarlo
from tldash.streets import Density, Flow, NagelSchreckenberg, Ring, Road, Rule, Side

# The flux is a polygon with this many sides.
_SIDES = 2**14
# Each ring has about this many cars or holes, whichever are fewer.
_RING_SIZE = 1000
_HISTORIES = 4
_DURATION = 6000
# A fit that misses a measured flux by this fraction of the greatest comes with a warning.
_POOR_FIT = 0.03


@lru_cache(maxsize=64)
def flow_of(rule: Rule) -> Flow:
    if isinstance(rule, Flow):
        return rule
    if isinstance(rule, NagelSchreckenberg):
        return CarFlow(rule)
    raise BadValue(f"rule must be one whose flux is known or can be measured, not {rule!r}")


class CarFlow(Flow):
    def __init__(self, rule: NagelSchreckenberg) -> None:
        if rule.slowdown == 1:
            raise BadValue("slowdown must be below 1 for a flux: at 1, no car ever leaves a queue")
        self._rule = rule
        self._densities = np.union1d(np.linspace(0, 1, _SIDES + 1), 1 / (rule.v_max + 1))
        rho = self._densities
        if rule.slowdown == 0:
            self._fluxes = np.minimum(rule.v_max * rho, 1 - rho)
        elif rule.v_max == 1:
            self._fluxes = (1 - np.sqrt(1 - 4 * (1 - rule.slowdown) * rho * (1 - rho))) / 2
        else:
            self._fluxes, self.error = _measured_flux(rule, rho)
        self._peak = int(self._fluxes.argmax())

    @property
    def critical_density(self) -> float:
        return float(self._densities[self._peak])

    def flux(self, density: Density) -> Density:
        return cast(Density, np.interp(density, self._densities, self._fluxes))

    def free_density(self, flux: float) -> float:
        return float(self._density_carrying("left", np.array(flux)))

    def jam_density(self, flux: float) -> float:
        return float(self._density_carrying("right", np.array(flux)))

    def _density_carrying(self, side: Side, flux: Floats) -> Floats:
        """An entrance feeds free traffic, and an exit holds back a jam."""
        branch = slice(self._peak + 1) if side == "left" else slice(None, self._peak - 1, -1)
        return np.interp(flux, self._fluxes[branch], self._densities[branch])

    def density_at_end(self, side: Side, reservoir: Density) -> Density:
        openness = np.asarray(reservoir if side == "left" else 1 - reservoir, float)
        return cast(Density, self._density_carrying(side, self._flux_through(side, openness)))

    def _flux_through(self, side: Side, openness: Floats) -> Floats:
        """Through an entrance onto an empty road, or through an exit from a full one."""
        moving = 1 - self._rule.slowdown
        if self._rule.v_max == 1:
            # This is de Gier and Nienhuis's solution. An exit must be open, and its car must move.
            rate = np.minimum(
                openness * (1 if side == "left" else moving), 1 - math.sqrt(1 - moving)
            )
            return rate / (1 + rate) if moving == 1 else rate * (moving - rate) / (moving - rate**2)
        if side == "right" and np.isin(openness, (0, 1)).all():
            return openness * self.max_flux
        grid, fluxes = self._entrance if side == "left" else self._exit
        return np.interp(openness, grid, fluxes)

    @cached_property
    def _entrance(self) -> tuple[Floats, Floats]:
        grid = np.linspace(0, 1, 41) ** 1.5
        roads = [Road(20 * self._rule.v_max, left, 0, rule=self._rule) for left in grid]
        return grid, np.array([_flux_on(road, 0, 128, 2000) for road in roads])

    @cached_property
    def _exit(self) -> tuple[Floats, Floats]:
        """The road is so long that it is still jammed when the measurement ends."""
        grid = np.linspace(0, 1, 21)
        roads = [Road(1200, 1, 1 - openness, rule=self._rule) for openness in grid[:-1]]
        return grid, np.array([*(_flux_on(road, 1, 256, 500) for road in roads), self.max_flux])


def _flux_on(street: Road | Ring, initial: float | None, histories: int, duration: int) -> float:
    """Over `duration`, after as long again. A ring's is the mean over its bonds."""
    model = MonteCarlo(street, initial, histories)
    counts = []
    for _ in range(2):
        model.advance(duration)
        counts.append(model.crossings.mean() if isinstance(street, Ring) else model.outflow)
    return float(counts[1] - counts[0]) / duration


def _measured_flux(rule: NagelSchreckenberg, wanted: Floats) -> tuple[Floats, float]:
    """A smooth concave fit at the `wanted` densities, and its typical error as a fraction.

    A hull through the measured points would have corners, and each would be a stair in Γ. So −j″
    is a sum of hats, which a least-squares fit gives weights of at least 0.
    """
    from scipy.optimize import nnls  # SciPy is slow to import

    # Cars jam somewhat below the density at which they could all just keep full speed.
    crowded = 1 / (rule.v_max + 1)
    near_the_peak = np.geomspace(0.1 * (1 - rule.slowdown), 1.3, 41) * crowded
    asked = np.append(near_the_peak, np.linspace(near_the_peak[-1], 1, 20)[1:-1])
    rings = [_ring_at(density, rule) for density in asked]
    densities = np.array([ring.particles / ring.sites for ring in rings])
    fluxes = np.array([_flux_on(ring, None, _HISTORIES, _DURATION) for ring in rings])

    knots = np.r_[0, densities[::2], 1]
    grid = np.union1d(wanted, knots)
    shapes = np.array([_bent_by(np.interp(grid, knots, hat), grid) for hat in np.eye(len(knots))])
    at_points = np.array([np.interp(densities, grid, shape) for shape in shapes])
    weights, _ = nnls(at_points.T, fluxes, maxiter=100 * len(knots))
    misses = (weights @ at_points - fluxes) / fluxes.max()
    if abs(misses).max() > _POOR_FIT:
        warn(
            f"The flux of {rule!r} is not concave: the nearest concave curve misses it by "
            f"{abs(misses).max():.0%} of its maximum, so Γ and Hydrodynamic are rough for it"
        )
    return np.interp(wanted, grid, weights @ shapes), max(float(misses.std()), 1 / _RING_SIZE)


def _ring_at(density: float, rule: NagelSchreckenberg) -> Ring:
    sites = min(round(_RING_SIZE / min(density, max(1 - density, 0.25))), 1_000_000)
    return Ring(sites, max(round(density * sites), 1), rule=rule)


def _bent_by(curvature: Floats, densities: Floats) -> Floats:
    """The curve that is 0 at both ends, peaks at 1, and bends downwards in this proportion."""
    widths = np.diff(densities)
    slopes = -np.cumsum(curvature[:-1] * (widths + np.append(0, widths[:-1])))
    curve = np.append(0, np.cumsum(slopes * widths))
    curve -= densities * curve[-1]
    return curve / curve.max()
