"""What must hold for every model, on any road."""

import copy

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tldash as tl
from tests.support import DENSITY_BIAS, sigmas

pytestmark = pytest.mark.slow

fractions = st.floats(0, 1)
frequencies = st.sampled_from([0, 1e-300, 1e3, 1e6]) | st.floats(0.01, 5)
ends = fractions | st.builds(tl.Light, frequencies, fractions, st.floats(-2, 2))
roads = st.builds(tl.Road, st.integers(1, 6), ends, ends, st.floats(0.5, 1))
durations = st.lists(st.floats(0, 4), min_size=1, max_size=3)

MODELS = {
    "draft": lambda road, initial: tl.MonteCarlo(road, initial, 70, accuracy="draft"),
    "exact": lambda road, initial: tl.MonteCarlo(road, initial, 70, accuracy="exact"),
    "mean field": tl.MeanField,
    "least viscous": lambda road, initial: tl.MeanField(road, initial, D=road.p - 0.5),
    "hydrodynamic": tl.Hydrodynamic,
    "master equation": tl.MasterEquation,
}
every_model = pytest.mark.parametrize("build", MODELS.values(), ids=MODELS)


def mirrored(road):
    """Holes moving left are particles moving right."""

    def swap(end):
        return end if isinstance(end, tl.Light) else 1 - end

    return tl.Road(road.sites, swap(road.right), swap(road.left), road.p)


@every_model
@settings(max_examples=60)
@given(roads, fractions, durations)
def test_bounds_conservation_and_the_clock(build, road, initial, steps):
    model = build(road, initial)
    before = model.density.sum()
    for step in steps:
        due = model.time + step
        model.advance(step)
        assert model.time == due
        assert ((model.density >= 0) & (model.density <= 1)).all()
        assert model.density.sum() - before == pytest.approx(model.inflow - model.outflow, abs=1e-9)


@pytest.mark.parametrize("kind", [tl.MeanField, tl.Hydrodynamic, tl.MasterEquation])
@settings(max_examples=40)
@given(roads, fractions, st.floats(0, 6))
def test_particle_hole_symmetry(kind, road, initial, duration):
    particles, holes = kind(road, initial), kind(mirrored(road), 1 - initial)
    particles.advance(duration)
    holes.advance(duration)
    assert particles.density == pytest.approx(1 - holes.density[::-1], abs=1e-9)
    assert particles.inflow == pytest.approx(holes.outflow, abs=1e-9)


@pytest.mark.parametrize("accuracy", ["fine", "exact"])
@settings(max_examples=40)
@given(roads, fractions, st.floats(0, 6))
def test_particles_mirror_the_exact_holes(accuracy, road, initial, duration):
    particles = tl.MonteCarlo(road, initial, 20_000, accuracy=accuracy)
    holes = tl.MasterEquation(mirrored(road), 1 - initial)
    particles.advance(duration)
    holes.advance(duration)
    exact = 1 - holes.density[::-1]
    # Counts of a few histories are not Gaussian, hence the floor on the variance.
    error = np.sqrt(np.maximum(exact * (1 - exact), 1e-3) / 20_000)
    assert (abs(particles.density - exact) <= sigmas(240) * error + DENSITY_BIAS[accuracy]).all()


@every_model
def test_the_density_is_the_callers_own_copy(build):
    initial = np.array([0.0, 1.0, 1.0])
    model = build(tl.Road(3), initial)
    initial[:] = 0.5
    model.density[:] = 0.5
    assert model.density.tolist() == [0, 1, 1]


@every_model
def test_a_new_road_keeps_the_particles_and_the_lights_place(build):
    model = build(tl.Road(5, 1.0, tl.Light(0.1)), 1.0)
    model.advance(6)  # a tenth of a cycle into red
    density, outflow = model.density, model.outflow
    model.road = slower = tl.Road(5, 1.0, tl.Light(0.01))
    assert model.road == slower
    assert np.array_equal(model.density, density)
    model.advance(39.9)
    assert model.outflow == pytest.approx(outflow)
    model.advance(2)
    assert model.outflow > outflow + 0.1


@every_model
def test_a_copy_is_independent_and_goes_the_same_way(build):
    model = build(tl.Road(5, 0.8, tl.Light(0.1)), 0.3)
    model.advance(1)
    twin, before = copy.copy(model), (model.density.tolist(), model.outflow)
    twin.advance(7)
    assert (model.density.tolist(), model.outflow) == before
    model.advance(7)
    assert (model.density.tolist(), model.outflow) == (twin.density.tolist(), twin.outflow)


@pytest.mark.parametrize("kind", [tl.MeanField, tl.Hydrodynamic, tl.MasterEquation])
@settings(max_examples=30)
@given(roads, fractions, st.sampled_from([0.003, 0.1, 0.9, 1.7]), st.integers(2, 200))
def test_how_advance_is_cut_does_not_matter(kind, road, initial, step, count):
    if kind is not tl.MasterEquation:
        road = tl.Road(20 * road.sites, road.left, road.right, road.p)
    whole, cut = kind(road, initial), kind(road, initial)
    for _ in range(count):
        cut.advance(step)
    whole.advance(cut.time)
    assert cut.density == pytest.approx(whole.density, abs=1e-3)
    assert cut.outflow == pytest.approx(whole.outflow, abs=1e-3)


@pytest.mark.parametrize("nu", [0.01, 1, 100, 101, 1e6])
def test_inviscid_traffic_passes_f_over_4_at_any_frequency(nu):
    model = tl.Hydrodynamic(tl.Road(300, 1, tl.Light(nu, 0.3)), 1)
    model.advance(200)
    assert model.outflow == pytest.approx(200 * 0.3 / 4)
