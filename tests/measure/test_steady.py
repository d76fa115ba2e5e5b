import math

import pytest

import tldash as tl
from tests.support import FLUX_BIAS, reference, sigmas


def long_run_flux(road, period):
    model = tl.MasterEquation(road)
    model.advance(10 * period)
    before = model.outflow
    model.advance(period)
    return (model.outflow - before) / period


@pytest.mark.parametrize("options", [{"model": tl.MasterEquation}, {"accuracy": "exact"}])
def test_two_lights_are_averaged_over_their_common_period(options):
    road = tl.Road(5, tl.Light(0.08, 0.6), tl.Light(0.03, 0.4))
    state = tl.steady_state(road, **options)
    assert state.converged
    assert state.duration % 100 == pytest.approx(0)
    assert abs(state.flux - long_run_flux(road, 100)) <= sigmas() * state.flux_error + 1e-7


def test_lights_with_no_common_period_settle_too():
    road = tl.Road(100, tl.Light(0.1 / math.sqrt(2)), tl.Light(0.01))
    state = tl.steady_state(road, model=tl.MeanField)
    assert state.converged
    assert state.flux == pytest.approx(0.1498, abs=1e-4)


@pytest.mark.parametrize(
    ("period", "fluxes"), [(20, (0.1978, 0.2078, 0.2231)), (100, (0.1498, 0.1581, 0.1754))]
)
def test_viscous_burgers_fluxes_from_a_separate_implementation(period, fluxes):
    for D, flux in zip((0.5, 0.9, 2), fluxes, strict=True):
        measured = tl.effective_density(tl.Light(1 / period), model=tl.MeanField, D=D)
        assert measured.flux == pytest.approx(flux, abs=1e-4)


@pytest.mark.parametrize("model", [tl.MonteCarlo, tl.MeanField, tl.Hydrodynamic])
def test_maximal_current_converges_and_coexistence_does_not(model):
    top = tl.steady_state(tl.Road(200, 0.8, 0.2), model=model)
    assert top.converged
    assert top.bulk_density == pytest.approx(0.5, abs=sigmas() * top.bulk_density_error + 1e-9)
    for sites in (100, 300):
        assert not tl.steady_state(tl.Road(sites, 0.2, 0.8), model=model).converged


@pytest.mark.parametrize("nu", [0.0008, 0.001, 0.0015])
def test_a_tooth_in_mid_road_is_not_taken_for_a_wandering_shock(nu):
    assert tl.steady_state(tl.Road(400, 0.6, tl.Light(nu))).converged


def test_too_short_a_warmup_is_reported():
    state = tl.steady_state(tl.Road(400, 0.1), max_warmup=100)
    assert (state.converged, state.warmup) == (False, 100)


@pytest.mark.parametrize("row", reference("saturated_flux"), ids=lambda r: f"{r['nu']}-{r['f']}")
@pytest.mark.slow
def test_effective_density_against_the_reference(row):
    rho = tl.effective_density(tl.Light(row["nu"], row["f"]), sites=row["sites"])
    allowed = sigmas(13) * math.hypot(rho.flux_error, row["flux_error"]) + FLUX_BIAS["standard"]
    assert rho.converged
    assert abs(rho.flux - row["flux"]) <= allowed
    assert rho.value * (1 - rho.value) == pytest.approx(min(rho.flux, 0.25))


@pytest.mark.slow
def test_the_effective_density_is_the_bulk_density_for_partial_asymmetry_too():
    light = tl.Light(0.01)
    rho = tl.effective_density(light, p=0.8, accuracy="fine")
    state = tl.steady_state(tl.Road(400, 0.6, light, p=0.8), seed=2, accuracy="fine")
    # j = (p − q) ρ (1 − ρ) turns the flux's bias into the density's.
    bias = FLUX_BIAS["fine"] / (0.6 * (2 * rho.value - 1))
    allowed = sigmas() * math.hypot(rho.error, state.bulk_density_error) + bias
    assert abs(state.bulk_density - rho.value) <= allowed


@pytest.mark.parametrize(
    ("left", "right", "phase", "bulk"),
    [
        (0.2, 0.3, "LD", 0.2),
        (0.3, 0.6, "LD", 0.3),
        (0.6, 0.7, "HD", 0.7),
        (0.9, 0.6, "HD", 0.6),
        (0.5, 0.5, "MC", 0.5),
        (0.3, 0.7, "coexistence", 0.5),
        (0.3, tl.Light(0.1), "LD", 0.3),
        (0.3, tl.Light(0.01), "HD", 0.8),
        (0.8, tl.Light(5, 0.9), "MC", 0.5),
        (0.3, tl.Light(0, 0.5, 0.6), "HD", 1),
        (tl.Light(0.01), 0.5, "LD", 0.2),
        (tl.Light(0.01), tl.Light(0.01, phase=0.3), "coexistence", 0.5),
    ],
)
def test_predictions(left, right, phase, bulk):
    road = tl.Road(400, left, right)
    assert tl.predict_phase(road) == phase
    assert tl.predict(road).bulk_density == pytest.approx(bulk, abs=0.005)
