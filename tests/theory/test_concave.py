import math

import numpy as np
import pytest

import tldash as tl


def skewed(rho):
    return rho * (1 - rho**2) / 2


@pytest.mark.parametrize("f", [0, 0.2, 0.5, 0.8, 1])
def test_a_parabola_gives_the_closed_form(f):
    theory, x = tl.ConcaveFlux(lambda rho: 0.5 * rho * (1 - rho)), np.linspace(-6, -1e-3, 997)
    for phase in (0, 0.3, 0.9):
        assert theory.gamma(x, phase, f) == pytest.approx(tl.gamma(x, phase, f, 0.75), abs=2e-5)
    assert theory.effective_density(f) == pytest.approx(tl.slow_light_density(f), abs=2e-5)
    assert theory.tooth_spacing(f) == pytest.approx(0.5 * math.sqrt(1 - f), abs=2e-5)


@pytest.mark.parametrize("f", [0.3, 0.6])
def test_a_skewed_flux_against_finite_volumes(f):
    period, sites, top = 1000, 4000, 1 / math.sqrt(3)
    theory, rho, passed = tl.ConcaveFlux(skewed), np.ones(sites + 2), 0
    for time in range(round(10.8 * period)):
        rho[-1] = time % period >= f * period
        flux = np.minimum(skewed(np.minimum(rho[:-1], top)), skewed(np.maximum(rho[1:], top)))
        rho[1:-1] -= np.diff(flux)
        passed += flux[-1] * (9 * period <= time < 10 * period)
    x = (np.arange(sites) + 0.5 - sites) / period
    assert abs(rho[1:-1] - theory.gamma(x, 0.8, f)).mean() < 1e-3
    assert skewed(theory.effective_density(f)) == pytest.approx(passed / period, rel=1e-6)
    rise = np.diff(rho[1:-1])
    shocks = [i for i in range(50, sites - 50) if rise[i] == rise[i - 50 : i + 50].max() > 1e-3]
    assert (shocks[1] - shocks[0]) / period == pytest.approx(theory.tooth_spacing(f), rel=0.02)


def test_j_may_take_scalars_only_and_have_a_corner():
    triangle = tl.ConcaveFlux(lambda rho: min(rho, (1 - rho) / 3))
    assert triangle.max_flux == pytest.approx(0.25)
    assert triangle.tooth_spacing() == pytest.approx(1 / 3)
    assert triangle.gamma([-0.05, -0.2, -0.4, -0.55]) == pytest.approx([1, 0.25, 1, 0.25])
