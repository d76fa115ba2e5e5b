"""The embedded page's engine, held to the same reference values as the Python models."""

import numpy as np
import pytest

import tldash as tl
from tests.support import DENSITY_BIAS, FLUX_BIAS, reference, sigmas, standard_error
from tldash.embedding._page import _static

REPLAY = """([{ road, initial, D, samples }, histories]) => {
    const model = histories
        ? new Particles(road.sites, initial, histories, 1)
        : new MeanField(road.sites, initial, D);
    let now = 0;
    const total = () => model.density.reduce((a, b) => a + b);
    const before = total();
    return samples.map(({ time }) => {
        const turned = (end) => (end.nu ? { ...end, phase: end.phase + end.nu * now } : end);
        const [left, right] = [road.left, road.right].map(turned);
        model.advance({ p: road.p, left, right }, time - now);
        now = time;
        const net = model.inflows?.reduce((sum, n, i) => sum + n - model.flows[1][i], 0);
        return {
            density: [...model.density],
            outflow: histories ? [...model.outflows] : model.outflow,
            lost: total() - before - net / histories,
        };
    });
}"""


@pytest.fixture
def engine(page):
    exports = "Object.assign(window, { Particles, MeanField, gamma })"
    page.add_script_tag(content=f"{_static('engine.js')}\n{exports}", type="module")
    page.wait_for_function("window.gamma !== undefined")
    return page


@pytest.mark.parametrize("case", reference("exact_short_roads"))
def test_particles(engine, case):
    histories = 50_001
    z = sigmas((case["road"]["sites"] + 1) * len(case["samples"]))
    for got, sample in zip(
        engine.evaluate(REPLAY, [case, histories]), case["samples"], strict=True
    ):
        exact = np.array(sample["density"])
        allowed = z * np.sqrt(exact * (1 - exact) / histories) + DENSITY_BIAS["draft"]
        assert (abs(got["density"] - exact) <= allowed).all()
        allowed = z * standard_error(got["outflow"]) + FLUX_BIAS["draft"] * (sample["time"] + 5)
        assert abs(np.mean(got["outflow"]) - sample["outflow"]) <= allowed
        assert got["lost"] == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("case", reference("mean_field"))
def test_mean_field(engine, case):
    for got, sample in zip(engine.evaluate(REPLAY, [case, 0]), case["samples"], strict=True):
        assert got["density"] == pytest.approx(sample["density"], abs=1e-4)
        assert got["outflow"] == pytest.approx(sample["outflow"], abs=1e-4)


@pytest.mark.filterwarnings("ignore:Γ needs a drift")
def test_gamma(engine):
    x = np.linspace(-5, 0, 202).tolist()
    for arguments in [(t, f, p) for t in (0, 0.7) for f in (0, 0.2, 0.65, 1) for p in (0.5, 0.8)]:
        got = engine.evaluate("([x, rest]) => x.map((at) => gamma(at, ...rest))", [x, arguments])
        assert got == pytest.approx(tl.gamma(x, *arguments), abs=1e-12)
