"""Objects that a release pickled still load, and its models run on as if never stored."""

import pickle

import pytest

import tldash as tl
from tests.support import ROOT

ROAD = tl.Road(6, 0.4, tl.Light(0.1, 0.3), p=0.9)
RING = tl.Ring(7, 3, lights={7: tl.Light(0.05)}, rates={2: 0.5})


@pytest.fixture
def stored():
    return pickle.loads((ROOT / "tests" / "stored" / "pickles" / "a0f7060.pickle").read_bytes())


def test_streets_and_results(stored):
    assert (stored["road"], stored["ring"]) == (ROAD, RING)
    assert hash(stored["ring"]) == hash(RING)
    assert isinstance(stored["warning"], tl.AccuracyWarning)
    assert isinstance(stored["prediction"], tl.Prediction)
    assert isinstance(stored["teeth"], tl.Teeth)
    state = stored["steady_state"]
    assert state.converged
    assert f"flux={state.flux}" in repr(state)


@pytest.mark.parametrize(
    "name", ["bit_sliced", "exact", "mean_field", "hydrodynamic", "master_equation"]
)
def test_a_model_runs_on(stored, name):
    old = stored[name]
    new = type(old)(old.road, None if old.road == RING else old.initial, **old.options)
    new.advance(5)
    for model in (old, new):
        model.advance(7)
    assert old.time == 12
    assert old.density == pytest.approx(new.density, abs=1e-12)
    assert old.crossings == pytest.approx(new.crossings, abs=1e-12)
