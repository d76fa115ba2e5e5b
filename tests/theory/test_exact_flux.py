import pytest

import tldash as tl


@pytest.mark.parametrize(("sites", "left", "right"), [(1, 0.3, 0.6), (6, 0.9, 0.2), (7, 0.3, 0.7)])
def test_against_the_master_equation(sites, left, right):
    road = tl.Road(sites, left, right)
    model = tl.MasterEquation(road)
    model.advance(500)
    assert tl.exact_flux(road) == pytest.approx(left * (1 - model.density[0]), abs=1e-10)


def test_ten_thousand_sites():
    n = 10_000
    assert tl.exact_flux(tl.Road(n, 1, 0)) == pytest.approx((n + 2) / (4 * n + 2), abs=1e-9)
    assert tl.exact_flux(tl.Road(n, 0.01, 0.3)) == pytest.approx(0.01 * 0.99, abs=1e-9)
    assert tl.exact_flux(tl.Road(n, 0.6, 0.8)) == pytest.approx(0.16, abs=1e-9)
    assert tl.exact_flux(tl.Road(n, 0.0, 0.8)) == 0
