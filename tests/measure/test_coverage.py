"""The error bars themselves. `pytest -m slow -s` on this file prints docs/validation.md's table."""

import math

import numpy as np
import pytest
from scipy import stats

import tldash as tl

ROADS = 240
KINDS = ("slow", "fast", "detuned", "brief", "constant", "rare")
STREETS = ("road", "ring")


def random_road(kind, dice):
    def light(low, high, f=None):
        nu = 10 ** dice.uniform(math.log10(low), math.log10(high))
        return tl.Light(nu, f or dice.uniform(0.1, 0.9), dice.random())

    left, right = dice.uniform(0.05, 1), dice.uniform(0, 0.95)
    if kind in STREETS:
        sites, p, usual = (
            dice.integers(3, 9),
            dice.choice([1, dice.uniform(0.6, 1)]),
            light(0.02, 1),
        )
        bonds = [k for k in range(1, sites + (kind == "ring")) if dice.random() < 0.4]
        along = tl.green_wave(bonds, usual, dice.uniform(0.1, 1)), dice.uniform(0.2, 2, sites)
        if kind == "ring":
            return tl.Ring(sites, dice.integers(1, sites), p, *along)
        return tl.Road(sites, max(left, right), min(left, right), p, *along)
    if kind == "slow":
        right = light(0.001, 0.03)
    elif kind == "fast":
        right = light(0.1, 300)
    elif kind == "brief":
        right = light(0.003, 0.03, dice.choice([0.002, 0.02, 0.98, 0.998]))
    elif kind == "rare":
        left = 10 ** dice.uniform(-4, -2)
    elif kind == "detuned":
        left = light(0.02, 0.3)
        ratio = dice.choice([1.01, 1.05, 1.5, 2.02, math.sqrt(2), dice.uniform(0.3, 3)])
        right = light(left.nu * ratio, left.nu * ratio)
    return tl.Road(dice.integers(1, 9), left, right, dice.choice([1, dice.uniform(0.6, 1)]))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("accuracy", "kinds"), [("standard", KINDS), ("exact", KINDS), ("standard", STREETS)]
)
def test_the_exact_values_lie_within_two_errors_95_times_in_100(accuracy, kinds):
    dice, scores = np.random.default_rng(1), []
    for seed in range(ROADS):
        road = random_road(kinds[seed % len(kinds)], dice)
        exact = tl.steady_state(road, model=tl.MasterEquation, progress=False)
        state = tl.steady_state(road, seed, accuracy=accuracy, progress=False)
        site = dice.integers(road.sites)  # one, so that the trials are independent
        scores.append(
            [
                (state.flux - exact.flux) / state.flux_error,
                (state.bulk_density - exact.bulk_density) / state.bulk_density_error,
                (state.density - exact.density)[site] / state.density_error[site],
            ]
        )
        if kinds == STREETS:
            scores[-1].append((state.travel_time - exact.travel_time) / state.travel_time_error)
    sizes = np.abs(scores)
    covered = (sizes <= 2).sum(axis=0)
    print(f"\n{accuracy}: flux, bulk, site, travel {covered / ROADS}, worst {sizes.max(axis=0)}")
    least, most = stats.binom.interval(1 - 1e-4 / 3, ROADS, 0.9545)
    assert ((least <= covered) & (covered <= most)).all()
    assert sizes.max() < stats.t.isf(1e-4 / 2 / sizes.size, 63), "64 groups give each error"
